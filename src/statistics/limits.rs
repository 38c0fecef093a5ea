//! Which of a table's limits are active: met with equality, so that they and not the rows decide.

use super::segments::{Joint, SAME, Segment, rows_within};
use crate::number::{Units, ulp};
use crate::problem::{Limits, Table};

/// A knot that a limit has placed may lie so many floats beside that place.
const FLOATS_OF_SLACK: f64 = 8.0;

pub(super) struct Active<'a> {
    table: &'a Table,
    limits: &'a Limits,
    /// The pinned ends and the points to pass through, in increasing order of x.
    pub points: Vec<[f64; 2]>,
    /// The limits on the slopes, in working units.
    slopes: [Option<f64>; 2],
}

/// Places on a segment that are this close are the same.
fn slack(segment: &Segment) -> f64 {
    SAME * segment.width() + FLOATS_OF_SLACK * ulp(segment.ends[0].abs().max(segment.ends[1].abs()))
}

impl<'a> Active<'a> {
    pub(super) fn new(table: &'a Table, units: Units) -> Self {
        let limits = &table.requirements.limits;
        let slopes = limits.slope.map(|limit| limit.map(|slope| libm::scalbn(slope, units.length - units.value)));
        Self { table, limits, points: table.requirements.points(), slopes }
    }

    /// The points of a segment. One on a knot belongs to the segment on its left.
    pub(super) fn points_within(&self, [left, right]: [f64; 2]) -> &[[f64; 2]] {
        let first = if left == self.table.interval()[0] { 0 } else { self.points.partition_point(|&[x, _]| x <= left) };
        &self.points[first..self.points.partition_point(|&[x, _]| x <= right)]
    }

    /// The slope in working units, if a limit holds it.
    pub(super) fn held_slope(&self, segment: &Segment) -> Option<f64> {
        let is_last = segment.ends[1] == self.table.interval()[1];
        let is_level = (segment.nodes[0]..segment.nodes[1]).any(|cell| self.limits.level.holds(cell, is_last));
        is_level.then_some(0.0).or(self.slopes.into_iter().flatten().find(|&limit| segment.slope.is(limit)))
    }

    /// Whether convexity or concavity keeps the fit from bending at the fixed knot between two segments.
    pub(super) fn holds_straight(&self, segment: &Segment, next: &Segment) -> bool {
        self.limits.bend.is_some() && segment.joint == Joint::Fixed && segment.slope.equals(next.slope)
    }

    pub(super) fn holds_width(&self, segment: &Segment) -> bool {
        self.limits.min_width > 0.0 && segment.width() <= self.limits.min_width + slack(segment)
    }

    /// Whether a knot lies on a point, or at a row that one of its segments cannot spare.
    fn holds_knot(&self, segment: &Segment, next: &Segment) -> bool {
        let (knot, slack) = (segment.ends[1], slack(segment).min(slack(next)));
        let is_on_point = self
            .points
            .get(self.points.partition_point(|&[x, _]| x < knot - slack))
            .is_some_and(|&[x, _]| x <= knot + slack);
        // A row on a knot counts for the cell to its right.
        let count = |[left, right]: [f64; 2]| {
            let is_end = right == self.table.interval()[1];
            rows_within(self.table, [left, if is_end { right } else { right.next_down() }]).len()
        };
        let needs = |whole: [f64; 2], rest: [f64; 2]| count(rest) < count(whole).min(self.limits.min_rows);
        is_on_point
            || needs(segment.ends, [segment.ends[0], knot - slack])
            || needs(next.ends, [knot + slack, next.ends[1]])
    }

    /// Marks the knots that cannot move at all. The least width passes that on from knot to knot.
    pub(super) fn hold_knots(&self, segments: &mut [Segment]) {
        let knots = segments.len() - 1;
        for knot in 0..knots {
            let (segment, next) = (&segments[knot], &segments[knot + 1]);
            let is_tied = self.holds_width(segment) && (knot == 0 || segments[knot - 1].joint != Joint::Free);
            if segment.joint == Joint::Free && (is_tied || self.holds_knot(segment, next)) {
                segments[knot].joint = Joint::Held;
            }
        }
        for knot in (0..knots).rev() {
            let next = &segments[knot + 1];
            if segments[knot].joint == Joint::Free && next.joint != Joint::Free && self.holds_width(next) {
                segments[knot].joint = Joint::Held;
            }
        }
    }
}
