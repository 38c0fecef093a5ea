//! For inputs too many to visit: a fit in real numbers, rounded, with a bound on what the rounding adds.

use super::inputs::{Frame, LARGEST};
use super::link::{WholePoint, padded};
use super::spline_through;
use crate::problem::Problem;
use crate::solve::options::Size;
use crate::solve::{Origin, Solution, SolveError, Solver};
use crate::spline::Spline;

/// Rounding the values adds up to ½, and so does rounding the output. The rest is for moving the knots.
const FIRST_RESERVE: f64 = 1.001;
const MOST_ATTEMPTS: usize = 6;
/// A bound on the rounding in the difference of two splines' values, as a share of the largest.
const EVALUATION_ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(super) fn solve(solver: &Solver, problem: Problem, frame: &Frame) -> Result<Solution, SolveError> {
    let (measure, refusal) = (problem.requirements.measure, SolveError::TooManyInputs(frame.width()));
    if measure.relative || measure.side.is_some() || !problem.target_and_weight().is_some_and(|fit| fit.1.is_one()) {
        return Err(refusal);
    }
    let real_problem = problem.typed.clone().integer(false).build()?;
    let tolerance = if let Some(Size::Tolerance(tolerance)) = solver.size { Some(tolerance) } else { None };
    let mut reserve = FIRST_RESERVE;
    for _ in 0..MOST_ATTEMPTS {
        let mut real = match tolerance {
            Some(tolerance) if tolerance <= reserve => break,
            Some(tolerance) => solver.clone().max_error(tolerance - reserve).solve(&real_problem)?,
            None => solver.solve(&real_problem)?,
        };
        let nodes = whole_nodes(&real.spline)?;
        let added = distance(&real.spline, &spline_through(&nodes)) + 0.5;
        let error = real.error + added;
        if tolerance.is_some_and(|tolerance| error > tolerance) {
            reserve = added.max(1.5 * reserve);
            continue;
        }
        // Knots that were rounded to one x are made up for, if their number was asked for.
        let knots = if tolerance.is_some() { 0 } else { real.spline.knots().len() };
        real.notes.push(
            "the inputs are too many to check each, so a fit in real numbers was rounded: the error is an upper bound, \
             and the count is not known to be the fewest"
                .to_owned(),
        );
        let (origin, spline) = (Origin::Problem(Box::new(problem)), spline_through(&padded(nodes, knots)));
        return Ok(Solution { origin, spline, error, max_error: Some(error), tolerance, uniform_error: None, ..real });
    }
    Err(refusal)
}

fn whole_nodes(real: &Spline) -> Result<Vec<WholePoint>, SolveError> {
    let mut nodes = Vec::with_capacity(real.x().len());
    for x in real.x().iter().map(|x| x.round()) {
        let y = real.eval(x).round();
        if y.abs() > LARGEST as f64 {
            return Err(SolveError::BeyondWholeNumbers(x));
        }
        nodes.push(WholePoint { x: x as i64, y: y as i64 });
    }
    nodes.dedup();
    Ok(nodes)
}

/// A bound on the difference at whole x. It is linear between the whole neighbours of the real nodes.
fn distance(real: &Spline, whole: &Spline) -> f64 {
    let corners = real.x().iter().flat_map(|x| [x.floor(), x.ceil()]);
    let largest = real.y().iter().fold(0.0, |largest, y| y.abs().max(largest));
    corners.map(|x| (real.eval(x) - whole.eval(x)).abs()).fold(0.0, f64::max) + EVALUATION_ROUNDING * largest
}
