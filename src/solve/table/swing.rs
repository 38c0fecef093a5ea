//! Nothing holds a fit between the rows, so two steep lines can meet far from the data.

use crate::date;
use crate::problem::Table;
use crate::spline::Spline;

/// A knot swings if it lies beyond the rows of its two cells by more than this many times their range.
const FAR: f64 = 2.0;

/// A note on the knot that swings furthest, if any does.
pub(super) fn note(table: &Table, spline: &Spline) -> Option<String> {
    let (rows, x, y) = (table.rows(), spline.x(), spline.y());
    let mut swings = Vec::new();
    for knot in 1..x.len() - 1 {
        // The rows of both cells, and the nearest on each side.
        let first = rows.partition_point(|row| row.x < x[knot - 1]).saturating_sub(1);
        let near = &rows[first..rows.len().min(rows.partition_point(|row| row.x <= x[knot + 1]) + 1)];
        let [low, high] = near.iter().fold([f64::MAX, f64::MIN], |[low, high], row| [low.min(row.y), high.max(row.y)]);
        let (excess, next) = ((low - y[knot]).max(y[knot] - high), rows.partition_point(|row| row.x < x[knot]));
        let is_between_rows = next > 0 && rows.get(next).is_some_and(|row| row.x > x[knot]);
        if is_between_rows && low < high && excess > FAR * (high - low) {
            swings.push((excess, knot, next, [low, high]));
        }
    }
    let &(_, knot, next, [low, high]) = swings.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let gap = rows[next].x - rows[next - 1].x;
    let short = |number: f64, digits: usize| format!("{number:.digits$e}").parse().map_or(number, |short: f64| short);
    let place = |x: f64| {
        date::shown(x, table.has_dates().then_some(gap / 100.0), |x| {
            format!("{:?}", short(x, 3 + (x.abs() / gap).log10() as usize))
        })
    };
    let others = match swings.len() - 1 {
        0 => String::new(),
        more => format!(", and at {more} more {}", if more == 1 { "knot" } else { "knots" }),
    };
    // At this slope, half the gap takes the fit no further than the range of the rows.
    let steepest = short(2.0 * (high - low) / gap, 1);
    let cure = match table.requirements.measure.is_max() {
        true => String::new(),
        false => format!(
            "limit the slopes with --slope={:?},{steepest:?}, keep more rows in each cell with --min-rows, or ",
            -steepest
        ),
    };
    Some(format!(
        "the fit swings to {:?} at x = {}, between the rows at {} and {}, although the rows nearby lie between {:?} and {:?}{others}; {cure}use fewer knots",
        short(y[knot], 3),
        place(x[knot]),
        place(rows[next - 1].x),
        place(rows[next].x),
        short(low, 3),
        short(high, 3),
    ))
}
