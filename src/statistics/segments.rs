//! A fit as straight segments: the rows of each, and what holds its slope and its knots.

use crate::lines::LineFit;
use crate::number::Units;
use crate::problem::{Row, Table};
use crate::spline::Spline;

/// Rounding may move a node or a value by this share of itself.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Slopes or widths that differ by less than this share are the same.
pub(super) const SAME: f64 = 1e-9;

/// A slope in working units, and how far the rounding of its nodes may have moved it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    pub value: f64,
    rounding: f64,
}

impl Slope {
    pub(super) fn between(spline: &Spline, nodes: [usize; 2], units: Units) -> Self {
        let [left, right] = nodes.map(|node| spline.x()[node]);
        let [first, last] = nodes.map(|node| units.working_rise(spline.y()[node]));
        let width = units.working_x(right - left);
        let value = (last - first) / width;
        let size = first.abs().max(last.abs()).max(1.0) + value.abs() * units.working_x(left.abs().max(right.abs()));
        Self { value, rounding: ROUNDING * size / width + SAME * value.abs() }
    }

    pub(super) fn is(self, value: f64) -> bool {
        (self.value - value).abs() <= self.rounding
    }

    pub(super) fn equals(self, other: Self) -> bool {
        (self.value - other.value).abs() <= self.rounding + other.rounding
    }
}

/// How a segment's right end may move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Joint {
    Free,
    /// It is a fixed knot, a row beside a jump, or the end of the interval.
    Fixed,
    /// A limit holds it in place.
    Held,
}

/// One cell, or several between which the slope does not change. Its line has two unknowns: the value at
/// `centre`, and the rise over its width.
#[derive(Debug)]
pub(super) struct Segment {
    /// The indices of its first and last node.
    pub nodes: [usize; 2],
    pub ends: [f64; 2],
    pub slope: Slope,
    pub joint: Joint,
    /// The weight of the rows strictly between its ends, their mean share of the way from left to right, and Σ w (share − centre)².
    pub weight: f64,
    pub centre: f64,
    pub spread: f64,
}

impl Segment {
    fn new(nodes: [usize; 2], spline: &Spline, rows: &[Row], joint: Joint, units: Units) -> Self {
        let (ends, slope) = (nodes.map(|node| spline.x()[node]), Slope::between(spline, nodes, units));
        let (mut weight, mut centre, mut spread) = (0.0, 0.5, 0.0);
        for row in rows {
            let (share, added) = ((row.x - ends[0]) / (ends[1] - ends[0]), weight_of(row, units));
            if weight == 0.0 {
                centre = share;
            }
            let (distance, part) = (share - centre, added / (weight + added));
            spread += weight * part * distance * distance;
            centre += part * distance;
            weight += added;
        }
        Self { nodes, ends, slope, joint, weight, centre, spread }
    }

    pub(super) fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The factors of the two unknowns in the value at `x`.
    pub(super) fn value_at(&self, x: f64) -> [f64; 2] {
        [1.0, (x - self.ends[0]) / self.width() - self.centre]
    }

    /// The factors of four unknowns in this line less the next, where they meet. The knot moves by that
    /// over the change of slope.
    pub(super) fn gap_to(&self, next: &Self) -> [f64; 4] {
        [1.0, 1.0 - self.centre, -1.0, next.centre]
    }
}

pub(super) fn weight_of(row: &Row, units: Units) -> f64 {
    units.working_weight(row.weight).max(f64::MIN_POSITIVE)
}

/// The rows with x from `left` to `right`, both included.
pub(super) fn rows_within(table: &Table, [left, right]: [f64; 2]) -> &[Row] {
    let rows = &table.rows()[table.rows().partition_point(|row| row.x < left)..];
    &rows[..rows.partition_point(|row| row.x <= right)]
}

/// Splits the spline at each knot that is fixed or changes the slope.
pub(super) fn segments(table: &Table, spline: &Spline, units: Units) -> Vec<Segment> {
    let (x, fixed) = (spline.x(), table.requirements.fixed_knots());
    let (mut segments, mut first) = (Vec::new(), 0);
    for node in 1..x.len() {
        let is_fixed = node + 1 == x.len()
            || table.requirements.limits.jumps
            || fixed.binary_search_by(|knot| knot.total_cmp(&x[node])).is_ok();
        let slope = |nodes| Slope::between(spline, nodes, units);
        if is_fixed || !slope([first, node]).equals(slope([node, node + 1])) {
            let rows = rows_within(table, [x[first].next_up(), x[node].next_down()]);
            let joint = if is_fixed { Joint::Fixed } else { Joint::Free };
            segments.push(Segment::new([first, node], spline, rows, joint, units));
            first = node;
        }
    }
    segments
}

/// The rows at each distinct x, as a fit in working units whose origin is that x.
pub(super) fn site_fits(rows: &[Row], units: Units) -> impl Iterator<Item = LineFit> {
    let sample = move |row: &Row| LineFit {
        weight: weight_of(row, units),
        origin: units.working_x(row.x),
        mean: units.working_y(row.y),
        ..LineFit::default()
    };
    rows.chunk_by(|a, b| a.x == b.x)
        .map(move |rows| rows.iter().fold(LineFit::default(), |fit, row| fit.merge(&sample(row))))
}
