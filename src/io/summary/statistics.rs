//! The parts of a table's summary that say how sure the fit is.

use std::fmt::{self, Formatter};

use crate::date;
use crate::number::significant;
use crate::solve::Solution;

/// The criterion is shown for counts that differ from the choice by at most this.
const NEAR_COUNTS: usize = 3;
/// The ends of an interval are shown to this share of its width, or finer.
const INTERVAL_RESOLUTION: f64 = 0.05;
const LEAST_DIGITS: usize = 3;
/// The sums of a fit leave up to about this share of the values as rounding.
const VALUE_ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(super) fn write_criteria(out: &mut Formatter<'_>, solution: &Solution) -> fmt::Result {
    if solution.criteria().is_empty() {
        return Ok(());
    }
    let (chosen, counted) =
        solution.jumps().map_or((solution.spline.knots().len(), "knots"), |jumps| (jumps.len(), "jumps"));
    writeln!(out, "\n{counted:>16} {:>16} {:>16}", "error", "criterion")?;
    for score in solution.criteria().iter().filter(|score| score.knots.abs_diff(chosen) <= NEAR_COUNTS) {
        let mark = if score.knots == chosen { "  chosen: the least criterion" } else { "" };
        writeln!(out, "{:>16} {:>16} {:>16.1}{mark}", score.knots, significant(score.error, 6), score.criterion)?;
    }
    Ok(())
}

/// An interval with the digits that its width calls for, but no more than a node's. `node_resolution` is for dates.
pub(super) fn interval([low, high]: [f64; 2], node_digits: usize, node_resolution: Option<f64>) -> String {
    let step = INTERVAL_RESOLUTION * (high - low);
    let digits = (low.abs().max(high.abs()) / step).log10().ceil() + 1.0;
    let digits = (digits as usize).max(LEAST_DIGITS).min(node_digits);
    let resolution = node_resolution.map(|coarse| if step > 0.0 { step } else { coarse });
    [low, high].map(|end| date::shown(end, resolution, |end| significant(end, digits))).join(" to ")
}

/// How much of a node's value in a table's least-squares fit may be rounding. Values are found one from another, so
/// each takes on that of the largest. Weights can make a small value count, which then has only its own.
pub(super) fn rounding_near(solution: &Solution, node: usize) -> f64 {
    let y = solution.spline.y();
    let is_plain = solution.statistics().is_some() && !solution.is_relative() && !solution.is_weighted();
    let size = if is_plain { y.iter().fold(0.0, |most, y| y.abs().max(most)) } else { y[node].abs() };
    VALUE_ROUNDING * size
}

/// `places` are the nodes as shown, here and below.
pub(super) fn write_jumps(out: &mut Formatter<'_>, solution: &Solution, places: &[String]) -> fmt::Result {
    let Some(jumps) = solution.jumps().filter(|jumps| !jumps.is_empty()) else { return Ok(()) };
    let width = places.iter().map(String::len).max().unwrap_or(0).max("between".len());
    writeln!(out, "\n   jump  {:>width$}  {:>width$} {:>14}", "between", "and", "size")?;
    for ((number, jump), rows) in (1..).zip(jumps).zip(places[1..].chunks(2)) {
        writeln!(out, "{number:>7}  {:>width$}  {:>width$} {:>14}", rows[0], rows[1], significant(jump.size, 6))?;
    }
    Ok(())
}

pub(super) fn write_slopes(out: &mut Formatter<'_>, solution: &Solution, places: &[String]) -> fmt::Result {
    let Some(statistics) = solution.statistics() else { return Ok(()) };
    let width = places.iter().map(String::len).max().unwrap_or(0).max("from".len());
    let slope = if solution.has_dates() { "slope per day" } else { "slope" };
    writeln!(out, "\nsegment  {:>width$}  {:>width$} {slope:>14} {:>15}", "from", "to", "standard error")?;
    let entry = |value: Option<f64>, digits| value.map_or("none".to_owned(), |value| significant(value, digits));
    let y = solution.spline.y();
    // The cell across a jump is no segment of the data.
    let stride = if solution.jumps().is_some() { 2 } else { 1 };
    for (cell, ends) in places.windows(2).enumerate().step_by(stride) {
        let is_level = (y[cell + 1] - y[cell]).abs() <= rounding_near(solution, cell);
        let slope = entry(statistics.slopes[cell].map(|slope| if is_level { 0.0 } else { slope }), 6);
        let error = entry(statistics.slope_errors[cell], 3);
        writeln!(out, "{:>7}  {:>width$}  {:>width$} {slope:>14} {error:>15}", cell / stride + 1, ends[0], ends[1])?;
    }
    Ok(())
}
