//! The fit, linearised. Where the slope changes, to move a knot is to let its two lines part. So each segment
//! has a line of its own, and whatever holds a knot, a slope or a value is a linear condition on these lines.

use super::covariance::{EXACT, Equations};
use super::limits::Active;
use super::segments::{Joint, Segment, rows_within, segments, weight_of};
use crate::number::Units;
use crate::problem::Table;
use crate::spline::Spline;

pub(super) struct Model<'a> {
    pub table: &'a Table,
    pub units: Units,
    pub segments: Vec<Segment>,
    pub active: Active<'a>,
}

impl<'a> Model<'a> {
    pub(super) fn new(table: &'a Table, spline: &Spline, units: Units) -> Self {
        let (mut segments, active) = (segments(table, spline, units), Active::new(table, units));
        active.hold_knots(&mut segments);
        Self { table, units, segments, active }
    }

    /// The change of slope at the right end of a segment, in working units.
    pub(super) fn bend(&self, index: usize) -> f64 {
        self.segments[index + 1].slope.value - self.segments[index].slope.value
    }

    /// Whether the left and the right end of a segment are knots that may move.
    pub(super) fn free_ends(&self, index: usize) -> [bool; 2] {
        [index.checked_sub(1), Some(index)].map(|at| at.is_some_and(|at| self.segments[at].joint == Joint::Free))
    }

    /// Whether a segment needs a row on a free knot to make up two different x. The least move loses that row.
    pub(super) fn leans_on_a_knot(&self, index: usize) -> bool {
        let ([left, right], [is_left_free, is_right_free]) = (self.segments[index].ends, self.free_ends(index));
        let own =
            [if is_left_free { left.next_up() } else { left }, if is_right_free { right.next_down() } else { right }];
        let rows = rows_within(self.table, own);
        rows.first().map(|row| row.x) == rows.last().map(|row| row.x)
            && rows.len() < rows_within(self.table, [left, right]).len()
    }

    fn weight_at(&self, x: f64) -> f64 {
        rows_within(self.table, [x, x]).iter().map(|row| weight_of(row, self.units)).sum()
    }

    pub(super) fn equations(&self) -> Equations {
        let mut equations = Equations::new(2 * self.segments.len());
        for index in 0..self.segments.len() {
            self.add_conditions(index, &mut equations);
            self.add_rows(index, &mut equations);
        }
        equations
    }

    fn add_conditions(&self, index: usize, equations: &mut Equations) {
        let mut hold = |factors: &[f64]| equations.add(2 * index, factors, EXACT);
        let segment = &self.segments[index];
        for &[x, _] in self.active.points_within(segment.ends) {
            hold(&segment.value_at(x));
        }
        if self.active.held_slope(segment).is_some() {
            hold(&[0.0, 1.0]);
        }
        let Some(next) = self.segments.get(index + 1) else { return };
        let gap = segment.gap_to(next);
        if segment.joint != Joint::Free {
            hold(&gap);
        }
        if self.active.holds_straight(segment, next) {
            hold(&[0.0, 1.0, 0.0, -segment.width() / next.width()]);
        }
        if self.active.holds_width(next) && self.free_ends(index + 1) == [true; 2] {
            // Both knots of the next segment move by the same distance.
            let ratio = self.bend(index) / self.bend(index + 1);
            let far = next.gap_to(&self.segments[index + 2]).map(|factor| ratio * factor);
            hold(&[gap[0], gap[1], gap[2] - far[0], gap[3] - far[1], -far[2], -far[3]]);
        }
    }

    fn add_rows(&self, index: usize, equations: &mut Equations) {
        let mut observe = |factors: &[f64], weight: f64| equations.add(2 * index, factors, weight);
        let segment = &self.segments[index];
        observe(&[1.0, 0.0], segment.weight);
        observe(&[0.0, 1.0], segment.spread);
        let [left, right] = segment.ends;
        if index == 0 {
            observe(&segment.value_at(left), self.weight_at(left));
        }
        match self.segments.get(index + 1) {
            None => observe(&segment.value_at(right), self.weight_at(right)),
            // A row on a knot sees the mean of both lines: the mean of the two one-sided derivatives.
            Some(next) => {
                let ([a, b], [c, d]) = (segment.value_at(right), next.value_at(right));
                observe(&[a, b, c, d].map(|factor| factor / 2.0), self.weight_at(right));
            }
        }
    }
}
