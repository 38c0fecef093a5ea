//! Least squares on a table. The energy has a kink wherever a knot meets a sample, and noise gives
//! it many local minima, so this solver searches among samples and gaps instead of differentiating.

mod descent;
mod explore;
mod line;
mod mesh;
mod resize;
mod scan;
mod search;
mod sites;
mod values;

use self::mesh::Mesh;
use self::search::Search;
use self::sites::Sites;
use super::options::{MAX_KNOTS, Size};
use super::sweep::Spring;
use super::{Idle, Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::problem::{ProblemError, Table};
use crate::spline::Spline;

impl Solver {
    /// Fits a table by weighted least squares.
    ///
    /// The values are the best for the knots, and no small move of a knot lowers the error. With the
    /// default start the search is global, but only a heuristic beyond two knots. Knots that the data
    /// have no use for lie on the line through their neighbours.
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
    /// If the size or the start makes no sense, if a block scheme was chosen, or if a slope or an
    /// error of the fit is beyond the range of `f64`.
    pub fn fit_table(&self, table: &Table) -> Result<Solution, SolveError> {
        if self.method != Method::Newton || self.damped || self.idle != Idle::default() || self.thresholds.is_some() {
            return Err(SolveError::BlockSchemeOnTable);
        }
        let fitter = Fitter::new(self, table)?;
        let mut solution = match self.size {
            Some(Size::Knots(n)) if n <= MAX_KNOTS => fitter.run(n)?,
            _ => return Err(SolveError::NoSize),
        };
        let _ = Start::Auto;
        solution.uniform_error = None;
        Ok(solution)
    }
}

/// A table and a solver's choices, in working units.
struct Fitter<'a> {
    solver: &'a Solver,
    table: &'a Table,
    sites: Sites,
    /// The ends, with the fixed knots between them.
    bare: Vec<f64>,
    ends: [Spring; 2],
}

impl<'a> Fitter<'a> {
    fn new(solver: &'a Solver, table: &'a Table) -> Result<Self, SolveError> {
        let sites = Sites::new(table);
        let [left, right] = table.interval();
        let bare = sites.units.working_nodes(&[&[left], &table.fixed[..], &[right]].concat())?;
        let ends = table.ends.map(|end| end.map_or(Spring::FREE, |value| Spring::pinned(sites.units.working_y(value))));
        Ok(Self { solver, table, sites, bare, ends })
    }

    fn mesh(&self, nodes: &[f64]) -> Mesh<'_> {
        Mesh::new(&self.sites, nodes, &self.bare, self.ends)
    }

    /// The number of knots that puts a node on every site, and so reaches the least possible error.
    fn most_useful_knots(&self) -> usize {
        let x = &self.sites.x;
        x.len() + self.bare.iter().filter(|&&node| x.get(self.sites.before(node)) != Some(&node)).count() - 2
    }

    fn run(&self, knots: usize) -> Result<Solution, SolveError> {
        let bare = self.mesh(&self.bare);
        let mut search = if knots >= self.most_useful_knots() {
            Search::new(self.solver, bare.edited(|_| true, self.sites.x.iter().copied()))
        } else {
            Search::grown(self.solver, bare, knots)
        };
        let termination = search.globally();
        self.solution(search, termination, knots)
    }

    /// The best spline on these nodes, in the user's units.
    fn spline(&self, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let units = self.sites.units;
        let mut y: Vec<_> =
            values::values_at(&self.sites, nodes, &self.ends).into_iter().map(|y| units.user_y(y)).collect();
        for (node, end) in [0, nodes.len() - 1].into_iter().zip(self.table.ends) {
            y[node] = end.unwrap_or(y[node]);
        }
        Spline::new(nodes.iter().map(|x| x / units.x).collect(), y).map_err(|_| ProblemError::OutOfRange)
    }

    fn solution(&self, search: Search, termination: Termination, knots: usize) -> Result<Solution, SolveError> {
        let Search { mesh, history, .. } = search;
        let (nodes, spare) = (mesh.positions(), knots - mesh.knots());
        drop(mesh);
        let spline = values::padded(self.spline(&nodes)?, spare)?;
        let [error, max_error] = values::errors(self.table, &self.sites, &spline);
        if !(error.is_finite() && max_error.is_finite()) {
            return Err(ProblemError::OutOfRange.into());
        }
        let [weightless, outside] = self.table.left_out;
        let notes = [
            (weightless, "rows left out for a weight of zero"),
            (outside, "rows left out for lying outside the interval"),
            (spare, "knots that the data have no use for, put on the line through their neighbours"),
        ];
        Ok(Solution {
            origin: Origin::Table(Box::new(self.table.clone())),
            spline,
            fixed: self.table.fixed.clone(),
            error,
            error_is_estimate: false,
            max_error: Some(max_error),
            relative_h1_error: None,
            uniform_error: None,
            method: Method::Newton,
            iterations: history.len() - 1,
            termination,
            history,
            notes: notes.iter().filter(|note| note.0 > 0).map(|(count, what)| format!("{what}: {count}")).collect(),
        })
    }
}
