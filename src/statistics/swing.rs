//! Nothing holds a fit between the rows, so two steep lines can meet far from the data.

use crate::note::{Note, Place, Swing};
use crate::problem::Table;
use crate::spline::Spline;

/// A knot swings if it lies beyond the rows of its two cells by more than this many times their range.
const FAR: f64 = 2.0;

/// A note on the knot that swings furthest, if any does.
pub(crate) fn note(table: &Table, spline: &Spline) -> Option<Note> {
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
    let &(_, knot, next, range) = swings.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Note::Swing(Swing {
        place: Place { x: x[knot], is_date: table.has_dates() },
        value: y[knot],
        gap: [rows[next - 1].x, rows[next].x],
        range,
        others: swings.len() - 1,
        takes_limits: !table.requirements.measure.is_max(),
    }))
}
