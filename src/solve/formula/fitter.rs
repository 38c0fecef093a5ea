//! From a problem to the runs of either method on it, and their report.

use super::{Density, Fit, MeshObjective, interfaces, jump_width};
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
use crate::solve::nodes::{contains, is_increasing, uniform};
use crate::solve::tolerance::{Outlook, fewest_knots};
use crate::solve::{Iteration, Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::spline::Spline;

/// The γ with which the block schemes impose a pinned right end, unless the problem has its own.
const DEFAULT_PENALTY: &str = "1e4";
/// A bound on the memory that any method needs.
const BYTES_PER_KNOT: usize = 360;
/// A note tells of an earlier iterate, or of another mesh, whose energy is below this share of the result's.
const CLEARLY_LOWER: f64 = 0.98;
/// Among more knots than this, one that is ill spent on a jump of a costs only some 2 % of the error.
const MOST_KNOTS_TO_RECONSIDER: usize = 40;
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
    interfaces::settle(&mut objective.features.interfaces, &problem, target.units);
    drive(solver, &FormulaFitter { solver, problem: &problem, objective, exact: target.exact(&problem)?, notes }, &stop)
}

struct FormulaFitter<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    /// With no knot fixed yet.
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

    /// The slope of u jumps by the flux times the jump of 1/a. Where that flux is small, a knot serves better elsewhere.
    fn freer_mesh_note(&self, fit: &Fit) -> Option<Note> {
        let (solver, knots, units) = (self.solver, fit.x.len() - 2, self.objective.target.units);
        let has_searched = solver.method == Method::Newton && matches!(solver.start, None | Some(Start::Auto));
        if !has_searched || solver.iterations.is_some() || knots > MOST_KNOTS_TO_RECONSIDER {
            return None;
        }
        let freer = MeshObjective { fixed: self.own_knots(), ..self.objective.clone() };
        let (other, _) = freer.search(knots, &mut History::new(&Solver { observer: None, ..solver.clone() }));
        (other.squared_error + fit.floor < CLEARLY_LOWER * fit.squared_error).then(|| Note::FreerMesh {
            error: self.error_of(&other),
            knots: other.x[1..=knots].iter().map(|&x| units.user_x(x)).collect(),
        })
    }

    fn jump_note(&self, fit: &Fit) -> Option<Note> {
        let cell = fit.x.windows(2).find(|cell| cell[1] - cell[0] <= jump_width(cell[1]))?;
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
        let (error, floor) = (self.error_of(&fit), target.units.user_norm(fit.floor));
        Ok(Found { floor, ..Found::new((fit, objective.fixed), termination, error) })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let (fewest, most, order) = (self.requirements().fixed.len(), self.most_knots(), self.problem.kind().order());
        let outlook = Outlook { has_trend: true, worthwhile: WORTHWHILE, ..Outlook::steady(fewest, most, order) };
        fewest_knots(self, &outlook, tolerance, history, &self.objective.stop)
    }

    fn report(&self, found: Found<Self::Fit>, history: &[Iteration]) -> Result<Report, SolveError> {
        let (truth, (fit, fixed)) = (self.truth(), found.fit);
        let others = truth.other_errors(&fit.x, &fit.y, jump_width);
        let even = uniform(truth.interval, fit.x.len() - 2, &[]);
        let uniform_error = if even == fit.x { found.error } else { self.error_of(&self.objective.fit(even)) };

        let mut notes = self.notes.clone();
        if found.termination == Termination::ToleranceOutOfReach {
            let has_penalty = self.problem.kind() == Kind::BoundaryValue && self.problem.penalty.is_some();
            notes.push(Note::LeastAttainable { error: found.floor, knots: self.most_knots(), has_penalty });
        }
        if fixed.len() > self.requirements().fixed.len() {
            notes.push(Note::KnotsAtJumps);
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
