//! The values v that a spline may have at a station.

use crate::number::{Enclosure, greater, lesser};

/// From the first to the second. It is empty if they are out of order, or hold no number.
pub(super) type Range = [f64; 2];

pub(super) const EVERY: Range = [f64::NEG_INFINITY, f64::INFINITY];
const NONE: Range = [f64::INFINITY, f64::NEG_INFINITY];

#[inline]
pub(super) fn is_empty([low, high]: Range) -> bool {
    low > high || low == f64::INFINITY || high == f64::NEG_INFINITY
}

#[inline]
pub(super) fn common(first: Range, second: Range) -> Range {
    [greater(first[0], second[0]), lesser(first[1], second[1])]
}

/// Two ranges that rounding may keep apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Values {
    /// The best spline can pass only here.
    pub possible: Range,
    /// A spline with the stated cost surely passes here.
    pub sure: Range,
}

/// The function `value` + `slope` (v − `centre`).
#[derive(Clone, Copy)]
pub(super) struct Affine<S> {
    pub value: S,
    pub slope: S,
    pub centre: S,
}

impl<S: Enclosure> Affine<S> {
    #[inline]
    pub(super) fn at(&self, v: S) -> S {
        self.value + self.slope * (v - self.centre)
    }

    /// Within `window`: where it may be at least `bound`, and where it surely is. With `is_upper`, at most.
    #[inline]
    fn keeps(&self, bound: S, is_upper: bool, window: Range) -> [Range; 2] {
        let (room, slope) = if is_upper { (bound - self.value, -self.slope) } else { (self.value - bound, self.slope) };
        if slope.low() > 0.0 {
            let edge = self.centre - room / slope;
            return [[edge.low(), f64::INFINITY], [edge.high(), f64::INFINITY]];
        }
        if slope.high() < 0.0 {
            let edge = self.centre + room / -slope;
            return [[f64::NEG_INFINITY, edge.high()], [f64::NEG_INFINITY, edge.low()]];
        }
        let is_level = slope.low() == 0.0 && slope.high() == 0.0;
        let ends = window.map(|v| if is_level { room } else { room + slope * (S::from(v) - self.centre) });
        let (may, does) = (ends.iter().any(|end| end.high() >= 0.0), ends.iter().all(|end| end.low() >= 0.0));
        [may, does].map(|holds| if holds { EVERY } else { NONE })
    }
}

impl Values {
    pub(super) const ALL: Self = Self { possible: EVERY, sure: EVERY };

    pub(super) fn unsure(self) -> Self {
        Self { sure: NONE, ..self }
    }

    #[inline]
    pub(super) fn within(self, range: Range) -> Self {
        Self { possible: common(self.possible, range), sure: common(self.sure, range) }
    }

    /// Those at which `function` is at least `bound`, or with `is_upper` at most.
    #[inline]
    pub(super) fn keeping<S: Enclosure>(self, function: &Affine<S>, bound: S, is_upper: bool) -> Self {
        let [possible, sure] = function.keeps(bound, is_upper, self.possible);
        Self { possible: common(self.possible, possible), sure: common(self.sure, sure) }
    }

    /// Those that `function` takes to one of the `earlier` values.
    #[inline]
    pub(super) fn leading_to<S: Enclosure>(mut self, function: &Affine<S>, earlier: &Self) -> Self {
        if is_empty(earlier.sure) {
            self = self.unsure();
        }
        for (side, is_upper) in [(0, false), (1, true)] {
            let (window, keeps) = (self.possible, |bound: f64, window| function.keeps(bound.into(), is_upper, window));
            if earlier.possible[side].is_finite() {
                self.possible = common(self.possible, keeps(earlier.possible[side], window)[0]);
            }
            if S::IS_POINT {
                self.sure = self.possible;
            } else if earlier.sure[side].is_finite() {
                self.sure = common(self.sure, keeps(earlier.sure[side], window)[1]);
            }
        }
        self.within(self.possible)
    }
}

#[cfg(all(test, feature = "mpfr"))]
mod tests {
    use super::*;
    use crate::number::FastInterval;

    /// The function is v plus a number from 0 to 1.
    #[test]
    fn doubt_widens_what_is_possible_and_narrows_what_is_sure() {
        let function = Affine { value: FastInterval { low: 0.0, high: 1.0 }, slope: 1.0.into(), centre: 0.0.into() };
        let rounded = |Values { possible, sure }| [possible, sure].map(|range: Range| range.map(f64::round));
        let earlier = Values { possible: [2.0, 9.0], sure: [3.0, 7.0] };
        assert_eq!(rounded(Values::ALL.leading_to(&function, &earlier)), [[1.0, 9.0], [3.0, 6.0]]);
        assert!(is_empty(Values::ALL.leading_to(&function, &earlier.unsure()).sure));
        let below = Values::ALL.keeping(&function, 5.0.into(), true);
        let vague = Affine { value: FastInterval::EVERYTHING, ..function };
        assert!(is_empty(Values::ALL.keeping(&vague, 5.0.into(), true).sure));
        assert_eq!(rounded(below).map(|range| range[1]), [5.0, 4.0]);
    }

    #[test]
    fn a_point_is_not_empty_and_only_the_slope_0_is_level() {
        assert_eq!(
            [[1.0, 1.0], [2.0, 1.0], [f64::INFINITY; 2], [f64::NEG_INFINITY; 2]].map(is_empty),
            [false, true, true, true]
        );
        for (low, high, may_reach) in [(0.0, 0.0, false), (0.0, 1.0, true), (-1.0, 0.0, true)] {
            let function = Affine { value: 0.0.into(), slope: FastInterval { low, high }, centre: 0.0.into() };
            let kept = Values::ALL.within([-2.0, 2.0]).keeping(&function, 1.0.into(), false);
            assert!(is_empty(kept.possible) != may_reach && is_empty(kept.sure));
        }
    }
}
