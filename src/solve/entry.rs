//! The two ways in, and the choice of the method.

use super::driver::drive;
use super::meter::StopSignal;
use super::{Solution, SolveError, Solver, combinations, formula, integer, minimax, table};
use crate::problem::{Norm, Problem, ProblemError, Role, Table, TableRecord};

impl Solver {
    /// Finds the best spline that this solver can for a fit or a boundary value problem.
    ///
    /// ```
    /// use freeknot::{Problem, Solver};
    ///
    /// let solution = Solver::new().knots(3).solve(&Problem::fit("x^2").build()?)?;
    /// // The best mesh for a parabola is even, and leaves the error h²/√180.
    /// assert!((solution.spline().knots()[0] - 0.25).abs() < 1e-9);
    /// assert!((solution.error() - 0.0625 / 180f64.sqrt()).abs() < 1e-15);
    /// # Ok::<(), freeknot::SolveError>(())
    /// ```
    ///
    /// # Errors
    /// If the options contradict each other, or the problem's data are undefined somewhere, have the
    /// wrong sign or are too singular. A numerical stop is no error: see [`Solution::termination`].
    pub fn solve(&self, problem: &Problem) -> Result<Solution, SolveError> {
        let measure = combinations::for_problem(self, problem)?;
        if measure.is_max() {
            let (problem, stop) = (problem.typed.clone().norm(Norm::Max).build()?, StopSignal::new(self));
            return match measure.integer {
                true => integer::solve(self, &problem),
                false => {
                    drive(self, &minimax::function_fitter(&problem, problem.requirements.even_meshes(), &stop)?, &stop)
                }
            };
        }
        if !measure.relative {
            return formula::solve(self, problem);
        }
        // The weight is then singular at each zero of the target.
        let mut solution = formula::solve(self, problem).map_err(|fault| match fault {
            SolveError::Problem(
                ProblemError::InfiniteEnergy { role: Role::Weight, x }
                | ProblemError::Undefined { role: Role::Weight, x },
            ) => ProblemError::RelativeAtZero { x }.into(),
            other => other,
        })?;
        solution.max_error =
            minimax::measure_function(problem, measure, &solution.spline).filter(|error| error.is_finite());
        Ok(solution)
    }

    /// Fits a table: by weighted least squares, unless the largest error was asked for.
    ///
    /// By least squares, [`Solution::search`] tells whether the knots are the best of all. They are, but for rounding,
    /// on up to 1,000 different x and on longer tables where that is cheap, unless it would take more than about a
    /// second. Limits on the slopes or the widths, a starting mesh and a limit on iterations leave it to heuristics.
    ///
    /// Knots that the data have no use for lie on the line through their neighbours. Without a size or fixed knots,
    /// the count is that of [`auto_knots`](Self::auto_knots).
    ///
    /// ```
    /// use freeknot::{Solver, Table};
    ///
    /// let x: Vec<f64> = (0..100).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x - 20.5).abs() + (x - 70.0).abs()).collect();
    /// let fit = Solver::new().tolerance(1e-9).fit_table(&Table::from_columns(&x, &y).build()?)?;
    /// assert_eq!(fit.spline().knots().len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the size or the start makes no sense, if a block scheme was chosen, or if `f64` has
    /// too little range or precision for the fit.
    pub fn fit_table(&self, table: &Table) -> Result<Solution, SolveError> {
        self.fit_rows(table).map_err(|fault| if table.has_dates() { fault.dated() } else { fault })
    }

    fn fit_rows(&self, table: &Table) -> Result<Solution, SolveError> {
        let measure = combinations::for_table(self, table)?;
        let mut record = TableRecord::of(table);
        record.measure = measure;
        if measure.integer {
            return integer::fit_table(self, table, record);
        }
        if measure.is_max() {
            let stop = StopSignal::new(self);
            return drive(self, &minimax::table_fitter(table, record, &stop)?, &stop);
        }
        let mut solution = table::fit(self, table, &record)?;
        if measure.relative {
            solution.max_error = Some(minimax::measure_table(table, measure, &solution.spline));
        }
        Ok(solution)
    }
}
