//! Least squares for a formula, a closure or an equation: what Newton's method and the block schemes share.

mod density;
mod interfaces;
mod objective;

pub(super) use density::Density;
pub(super) use objective::{Fit, LEAST_GAIN, LEAST_WIDTH, MeshObjective, jump_width};

use super::driver::{Driver, FirstMesh, Fitter, Found, Outlook, Report, Run, Shortfall};
use super::history::{History, StopSignal};
use super::minimax::measure_function;
use super::nodes::{contains, is_increasing, uniform};
use super::options::MAX_KNOTS;
use super::{Iteration, Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::memory::BYTES_FOR_THREADS;
use crate::number::Readable;
use crate::number::ulp;
use crate::problem::{End, Kind, Norm, Problem, ProblemError, Requirements, Role};
use crate::resolved::{CHUNK, Coefficients, Target};
use crate::spline::Spline;

/// The γ with which the block schemes impose a pinned right end, unless the problem has its own.
const DEFAULT_PENALTY: &str = "1e4";
/// A bound on the memory that any method needs.
const BYTES_PER_KNOT: usize = 360;
/// A note tells of an earlier iterate, or of another mesh, whose energy is below this share of the result's.
const CLEARLY_LOWER: f64 = 0.98;
/// Among more knots than this, one that is ill spent on a jump of a costs only some 2 % of the error.
const MOST_KNOTS_TO_RECONSIDER: usize = 40;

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
        self.check()?;
        let measure = self.measure(&problem.requirements)?;
        if measure.integer {
            return self.solve_in_integers(problem);
        }
        if measure.is_max() {
            return self.solve_for_largest_error(&problem.typed.clone().norm(Norm::Max).build()?, measure);
        }
        if !measure.relative {
            return self.solve_by_least_squares(problem);
        }
        // The weight is then singular at each zero of the target.
        let mut solution = self.solve_by_least_squares(problem).map_err(|fault| match fault {
            SolveError::Problem(
                ProblemError::InfiniteEnergy { role: Role::Weight, x }
                | ProblemError::Undefined { role: Role::Weight, x },
            ) => ProblemError::RelativeAtZero { x }.into(),
            other => other,
        })?;
        solution.max_error = measure_function(problem, measure, &solution.spline).filter(|error| error.is_finite());
        Ok(solution)
    }

    fn solve_by_least_squares(&self, problem: &Problem) -> Result<Solution, SolveError> {
        let mut notes = Vec::new();
        let mut problem = problem.clone();
        let is_pinned = matches!(problem.requirements.ends[1], End::Value(_)) && problem.penalty.is_none();
        if self.method != Method::Newton && is_pinned {
            problem = problem.typed.penalty(DEFAULT_PENALTY).build()?;
            notes.push(format!(
                "the block schemes impose the right value by a penalty; this run used {DEFAULT_PENALTY}"
            ));
        }
        let coefficients = Coefficients::resolve(&problem)?;
        notes.extend(coefficients.note());
        let (target, stop) = (Target::new(&coefficients)?, StopSignal::new(self));
        let mut objective = MeshObjective::new(&target, stop.clone());
        interfaces::settle(&mut objective.features.interfaces, &problem, target.units);
        let fitter =
            FormulaFitter { solver: self, problem: &problem, objective, exact: target.exact(&problem)?, notes };
        Driver { solver: self, fitter: &fitter, stop: &stop }.solve()
    }
}

struct FormulaFitter<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    /// With no knot fixed yet.
    objective: MeshObjective<'a>,
    /// The problem's exact solution, which the search does not see.
    exact: Option<Target>,
    notes: Vec<String>,
}

impl FormulaFitter<'_> {
    /// What errors are reported against.
    fn truth(&self) -> &Target {
        self.exact.as_ref().unwrap_or(self.objective.target)
    }

    /// The problem's own fixed knots, in working units.
    fn own_knots(&self) -> Vec<f64> {
        let units = self.objective.target.units;
        self.requirements().fixed.iter().map(|knot| units.working_x(knot.value)).collect()
    }

    /// Those, and one at each jump of a if `count` allows.
    fn fixed_among(&self, count: usize) -> Vec<f64> {
        let own = self.own_knots();
        let mut all = [&own[..], &self.objective.features.interfaces].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        if all.len() <= count { all } else { own }
    }

    fn error_of(&self, fit: &Fit) -> f64 {
        let squared = match &self.exact {
            None => fit.errors.iter().sum(),
            Some(exact) => exact.squared_error(&fit.x, &fit.y),
        };
        self.truth().units.user_norm(squared)
    }

    fn shortfall_note(&self, Shortfall { attainable, .. }: Shortfall) -> String {
        let has_penalty = self.problem.kind() == Kind::BoundaryValue && self.problem.penalty.is_some();
        let limits = if has_penalty { "with this penalty and" } else { "in f64 with" };
        format!(
            "the least error attainable {limits} at most {} knots is about {:.2}",
            self.most_knots(),
            Readable(attainable)
        )
    }

    /// The slope of u jumps by the flux times the jump of 1/a. Where that flux is small, a knot serves better elsewhere.
    fn freer_mesh_note(&self, fit: &Fit) -> Option<String> {
        let (solver, knots, units) = (self.solver, fit.x.len() - 2, self.objective.target.units);
        let has_searched = solver.method == Method::Newton && matches!(solver.start, None | Some(Start::Auto));
        if !has_searched || solver.iterations.is_some() || knots > MOST_KNOTS_TO_RECONSIDER {
            return None;
        }
        let freer = MeshObjective { fixed: self.own_knots(), ..self.objective.clone() };
        let (other, _) = freer.search(knots, &mut History::new(&Solver { observer: None, ..solver.clone() }));
        (other.squared_error + fit.floor < CLEARLY_LOWER * fit.squared_error).then(|| {
            let start: Vec<String> = other.x[1..=knots].iter().map(|&x| format!("{:?}", units.user_x(x))).collect();
            format!(
                "little flux crosses a jump, so its knot serves better elsewhere: the error is {:.3} with -n {knots} \
                 --start={}",
                Readable(self.error_of(&other)),
                start.join(",")
            )
        })
    }

    fn jump_note(&self, fit: &Fit) -> Option<String> {
        let cell = fit.x.windows(2).find(|cell| cell[1] - cell[0] <= jump_width(cell[1]))?;
        let x = self.truth().units.user_x(cell[1]);
        (self.problem.kind() == Kind::Fit).then(|| {
            format!(
                "the spline jumps near x = {:.7}, as the target or a pinned end demands; the largest error leaves \
                 out such cells",
                Readable(x)
            )
        })
    }
}

fn rise_note(history: &[Iteration]) -> Option<String> {
    let (index, least) = history.iter().enumerate().min_by(|a, b| a.1.energy.total_cmp(&b.1.energy))?;
    let last = history.last().filter(|last| least.energy < CLEARLY_LOWER * last.energy)?;
    let factor = (last.energy / least.energy).min(f64::MAX);
    Some(format!(
        "full steps raised the energy to {:.2} times that of iteration {index}; stop there, or damp them",
        Readable(factor)
    ))
}

impl Fitter for FormulaFitter<'_> {
    /// With the knots that were held.
    type Fit = (Fit, Vec<f64>);

    fn requirements(&self) -> &Requirements {
        &self.problem.requirements
    }

    fn held_knots(&self) -> Vec<f64> {
        self.fixed_among(usize::MAX).into_iter().map(|x| self.objective.target.units.user_x(x)).collect()
    }

    fn most_knots(&self) -> usize {
        let [left, right] = self.objective.target.interval;
        MAX_KNOTS.min(((right - left) / (4.0 * ulp(left).max(ulp(right)))) as usize)
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.saturating_mul(BYTES_PER_KNOT) + if knots > CHUNK { BYTES_FOR_THREADS } else { 0 }
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let mut objective = MeshObjective { fixed: self.fixed_among(knots), ..self.objective.clone() };
        if let FirstMesh::Nodes(nodes) = &first {
            objective.fixed.retain(|&x| contains(nodes, self.objective.target.units.user_x(x)));
        }
        let (target, method) = (objective.target, self.solver.method);
        let start = match (first, method) {
            (FirstMesh::Default | FirstMesh::Auto, Method::Newton) => None,
            (FirstMesh::Auto, _) => Some(objective.auto_start(&Density::new(target, knots), knots).0),
            (FirstMesh::Default | FirstMesh::Uniform, _) => Some(uniform(target.interval, knots, &objective.fixed)),
            (FirstMesh::Nodes(nodes), _) => Some(nodes.into_iter().map(|x| target.units.working_x(x)).collect()),
        };
        let (fit, termination) = match (start, method) {
            (Some(x), _) if !is_increasing(&x) => return Err(SolveError::TooFewFloats(knots)),
            (None, _) => objective.search(knots, history),
            (Some(x), Method::Block(scheme)) => objective.run_block_scheme(x, scheme, self.solver, history),
            (Some(x), _) => objective.polish(x, history),
        };
        let (error, rounding) = (self.error_of(&fit), target.units.user_norm(fit.floor));
        Ok(Found { fit: (fit, objective.fixed), termination, error, rounding })
    }

    fn outlook(&self, _: f64) -> Outlook {
        let fewest = self.requirements().fixed.len();
        Outlook { fewest, most: self.most_knots(), order: self.problem.kind().order(), has_trend: true }
    }

    fn report(&self, Run { found, history, shortfall }: Run<Self::Fit>) -> Result<Report, SolveError> {
        let (truth, (fit, fixed)) = (self.truth(), found.fit);
        let others = truth.other_errors(&fit.x, &fit.y, jump_width);
        let even = uniform(truth.interval, fit.x.len() - 2, &[]);
        let uniform_error = if even == fit.x { found.error } else { self.error_of(&self.objective.fit(even)) };

        let mut notes = self.notes.clone();
        notes.extend(shortfall.map(|shortfall| self.shortfall_note(shortfall)));
        if fixed.len() > self.requirements().fixed.len() {
            notes.push("a knot was fixed at each jump of the coefficient a".to_owned());
            notes.extend(self.freer_mesh_note(&fit));
        }
        notes.extend(self.jump_note(&fit));
        notes.extend(rise_note(history).filter(|_| found.termination == Termination::IterationLimit));

        // Adding zero turns −0 into 0.
        let user_x = |nodes: Vec<f64>| nodes.into_iter().map(|x| truth.units.user_x(x) + 0.0).collect();
        let y = fit.y.into_iter().map(|y| truth.units.user_y(y) + 0.0).collect();
        Ok(Report {
            origin: Origin::Problem(Box::new(self.problem.clone())),
            spline: Spline::new(user_x(fit.x), y).map_err(|_| ProblemError::OutOfRange)?,
            fixed: user_x(fixed),
            error_is_estimate: self.exact.is_none() && self.problem.kind() == Kind::BoundaryValue,
            max_error: others.largest.map(|largest| truth.units.user_rise(largest)).filter(|error| error.is_finite()),
            relative_h1_error: others.relative_h1,
            uniform_error: uniform_error.is_finite().then_some(uniform_error),
            notes,
        })
    }
}
