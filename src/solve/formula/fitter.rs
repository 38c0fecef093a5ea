//! From a problem to the runs of either method on it, and their report.

use super::{Density, Fit, MeshObjective, interfaces, stands_for_jump};
use crate::memory::BYTES_FOR_THREADS;
use crate::note::Note;
use crate::number::ulp;
use crate::problem::{End, Kind, Problem, ProblemError, Requirements};
use crate::resolved::{CHUNK, Coefficients, Target};
use crate::solve::driver::drive;
use crate::solve::error::MAX_KNOTS;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::meter::StopSignal;
use crate::solve::nodes::{is_increasing, uniform};
use crate::solve::tolerance::{Outlook, fewest_knots};
use crate::solve::{Iteration, Method, Origin, Solution, SolveError, Solver, Termination};
use crate::spline::Spline;

/// The γ with which the block schemes impose a pinned right end, unless the problem has its own.
const DEFAULT_PENALTY: &str = "1e4";
/// A bound on the memory that any method needs.
const BYTES_PER_KNOT: usize = 360;
/// A note tells of an earlier iterate whose energy is below this share of the result's.
const CLEARLY_LOWER: f64 = 0.98;
/// More knots are worth having for a tolerance that is out of reach if they bring the error below this share.
const WORTHWHILE: f64 = 0.999;

pub(in crate::solve) fn solve(solver: &Solver, problem: &Problem) -> Result<Solution, SolveError> {
    let (mut problem, mut notes) = (problem.clone(), Vec::new());
    let is_pinned = matches!(problem.requirements.ends[1], End::Value(_)) && problem.penalty.is_none();
    if solver.method != Method::Newton && is_pinned {
        problem = problem.typed.penalty(DEFAULT_PENALTY).build()?;
        notes.push(Note::DefaultPenalty { penalty: DEFAULT_PENALTY });
    }
    let coefficients = Coefficients::resolve(&problem)?;
    notes.extend(coefficients.note());
    let (target, stop) = (Target::new(&coefficients)?, StopSignal::new(solver));
    let mut objective = MeshObjective::new(&target, stop.clone());
    objective.fixed = problem.requirements.fixed.iter().map(|knot| target.units.working_x(knot.value)).collect();
    interfaces::settle(&mut objective.features.interfaces, &problem, target.units);
    drive(solver, &FormulaFitter { solver, problem: &problem, objective, exact: target.exact(&problem)?, notes }, &stop)
}

struct FormulaFitter<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    objective: MeshObjective<'a>,
    /// The problem's exact solution, which the search does not see.
    exact: Option<Target>,
    notes: Vec<Note>,
}

impl FormulaFitter<'_> {
    /// What errors are reported against.
    fn truth(&self) -> &Target {
        self.exact.as_ref().unwrap_or(self.objective.target)
    }

    fn error_of(&self, fit: &Fit) -> f64 {
        let squared = match &self.exact {
            None => fit.errors.iter().sum(),
            Some(exact) => exact.squared_error(&fit.x, &fit.y),
        };
        self.truth().units.user_norm(squared)
    }

    fn jump_note(&self, fit: &Fit) -> Option<Note> {
        let cell = fit.x.windows(2).find(|cell| stands_for_jump(&self.objective.features, [cell[0], cell[1]]))?;
        let x = self.truth().units.user_x(cell[1]);
        (self.problem.kind() == Kind::Fit).then_some(Note::SplineJumps { x })
    }
}

fn rise_note(history: &[Iteration]) -> Option<Note> {
    let (index, least) = history.iter().enumerate().min_by(|a, b| a.1.energy.total_cmp(&b.1.energy))?;
    let last = history.last().filter(|last| least.energy < CLEARLY_LOWER * last.energy)?;
    let factor = (last.energy / least.energy).min(f64::MAX);
    Some(Note::EnergyRose { factor, iteration: index })
}

impl Fitter for FormulaFitter<'_> {
    type Fit = Fit;

    fn requirements(&self) -> &Requirements {
        &self.problem.requirements
    }

    fn most_knots(&self) -> usize {
        let [left, right] = self.objective.target.interval;
        MAX_KNOTS.min(((right - left) / (4.0 * ulp(left).max(ulp(right)))) as usize)
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.saturating_mul(BYTES_PER_KNOT) + if knots > CHUNK { BYTES_FOR_THREADS } else { 0 }
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let (objective, target, method) = (&self.objective, self.objective.target, self.solver.method);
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
        let (error, floor) = (self.error_of(&fit), target.units.user_norm(fit.floor));
        Ok(Found { floor, ..Found::new(fit, termination, error) })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let (fewest, most, order) = (self.requirements().fixed.len(), self.most_knots(), self.problem.kind().order());
        let outlook = Outlook { has_trend: true, worthwhile: WORTHWHILE, ..Outlook::steady(fewest, most, order) };
        fewest_knots(self, &outlook, tolerance, history, &self.objective.stop)
    }

    fn report(&self, found: Found<Self::Fit>, history: &[Iteration]) -> Result<Report, SolveError> {
        let (truth, fit) = (self.truth(), found.fit);
        let fixed: Vec<f64> = fit.x.iter().copied().filter(|&x| self.objective.is_at_rest(x)).collect();
        let others = truth.other_errors(&fit.x, &fit.y, stands_for_jump);
        let even = uniform(truth.interval, fit.x.len() - 2, &[]);
        let uniform_error = if even == fit.x { found.error } else { self.error_of(&self.objective.fit(even)) };

        let mut notes = self.notes.clone();
        if found.termination == Termination::ToleranceOutOfReach {
            let has_penalty = self.problem.kind() == Kind::BoundaryValue && self.problem.penalty.is_some();
            notes.push(Note::LeastAttainable { error: found.floor, knots: self.most_knots(), has_penalty });
        }
        notes.extend((fixed.len() > self.requirements().fixed.len()).then_some(Note::KnotsAtJumps));
        notes.extend(self.jump_note(&fit));
        notes.extend(rise_note(history).filter(|_| found.termination == Termination::IterationLimit));

        // Adding zero turns −0 into 0.
        let user_x = |nodes: Vec<f64>| nodes.into_iter().map(|x| truth.units.user_x(x) + 0.0).collect();
        let y = fit.y.into_iter().map(|y| truth.units.user_y(y) + 0.0).collect();
        Ok(Report {
            search: None,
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
