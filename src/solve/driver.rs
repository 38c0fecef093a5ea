//! From a solver's size and start to a run of any method, and from that run to a solution.

use super::error::MAX_KNOTS;
use super::fitter::{FirstMesh, Fitter, Found, run_from, run_with};
use super::history::History;
use super::meter::StopSignal;
use super::nodes::{contains, listed};
use super::options::Size;
use super::{Method, Solution, SolveError, Solver, Start, Termination};
use crate::problem::{ProblemError, Requirements};
use crate::spline::Spline;

/// For a count, a tolerance or a list of knots.
pub(super) fn drive(solver: &Solver, fitter: &impl Fitter, stop: &StopSignal) -> Result<Solution, SolveError> {
    let mut history = History::new(solver);
    let found = match (&solver.start, solver.size) {
        (Some(Start::Knots(knots)), _) => run_from_list(fitter, knots, &mut history)?,
        (_, Some(Size::Auto)) => return Err(SolveError::AutoNeedsTable),
        (_, Some(Size::Knots(count))) => run_with(fitter, count, &mut history)?,
        (_, Some(Size::Tolerance(tolerance))) => {
            let found = fitter.fit_within(tolerance, &mut history)?;
            if found.error <= tolerance {
                found
            } else {
                Found { termination: Termination::ToleranceOutOfReach, ..found }
            }
        }
        (_, None) => match fitter.requirements().fixed.len() {
            0 => return Err(SolveError::NoSize),
            fixed => run_with(fitter, fixed, &mut history)?,
        },
    };
    solution(fitter, found, history, stop)
}

fn run_from_list<F: Fitter>(fitter: &F, knots: &[f64], history: &mut History) -> Result<Found<F::Fit>, SolveError> {
    let (requirements, size) = (fitter.requirements(), history.solver.size);
    let nodes = listed(requirements.span(), knots, &requirements.fixed_knots())?;
    let count = nodes.len() - 2;
    if count > MAX_KNOTS {
        return Err(SolveError::TooManyKnots(count));
    }
    if size.is_some_and(|size| size != Size::Knots(count)) {
        return Err(SolveError::SizeConflict(count));
    }
    run_from(fitter, count, FirstMesh::Nodes(nodes), history)
}

pub(super) fn solution<F: Fitter>(
    fitter: &F,
    mut found: Found<F::Fit>,
    history: History,
    stop: &StopSignal,
) -> Result<Solution, SolveError> {
    if stop.was_seen() {
        found.termination = Termination::Stopped;
    }
    let (solver, error, termination) = (history.solver, found.error, found.termination);
    let report = fitter.report(found, &history.entries)?;
    let is_max = report.origin.measure().is_max();
    Ok(Solution {
        tolerance: match solver.size {
            Some(Size::Tolerance(tolerance)) if is_max => Some(tolerance),
            _ => None,
        },
        origin: report.origin,
        spline: as_required(report.spline, fitter.requirements())?,
        fixed: report.fixed,
        error,
        error_is_estimate: report.error_is_estimate,
        max_error: report.max_error,
        relative_h1_error: report.relative_h1_error,
        uniform_error: report.uniform_error,
        statistics: None,
        band: None,
        criteria: Vec::new(),
        search: report.search,
        least_rows: None,
        method: if is_max { Method::Corridor } else { solver.method },
        iterations: history.iterations(),
        termination,
        history: history.entries,
        notes: report.notes.into_iter().collect(),
        is_from_file: false,
    })
}

/// In working units, an x that is far smaller than the others loses digits. This gives the ends theirs back.
fn as_required(spline: Spline, requirements: &Requirements) -> Result<Spline, ProblemError> {
    if !requirements.fixed.iter().all(|knot| contains(spline.x(), knot.value)) {
        return Err(ProblemError::OutOfRange);
    }
    let (ends, span) = ([0, spline.x().len() - 1], requirements.span());
    if ends.map(|node| spline.x()[node]) == span {
        return Ok(spline);
    }
    let mut x = spline.x().to_vec();
    [x[ends[0]], x[ends[1]]] = span;
    Spline::new(x, spline.y().to_vec()).map_err(|_| ProblemError::OutOfRange)
}
