//! Least-squares lines whose slopes are limited.

use super::meeting::{as_sample, joined_cost, spring_at};
use super::{LineFit, Link, Spring};

/// The spread of a line whose slope is held. No row weighs enough to turn it.
const HELD_SPREAD: f64 = 1e60;
/// Stands for a weight or a spread of 0. A merge would drop a weightless sample, and its cost with it.
const FAINT: f64 = 1e-200;

/// The slopes that lines may have, and how one may follow another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub slopes: [f64; 2],
    /// 1 for convex, −1 for concave, and otherwise 0.
    pub bend: f64,
}

/// All up to a node: its squared error by the value there, and the slope of its last line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub spring: Spring,
    slope: f64,
}

impl Shape {
    pub(crate) const FREE: Self = Self { slopes: [f64::NEG_INFINITY, f64::INFINITY], bend: 0.0 };

    pub(crate) const LEVEL: Self = Self { slopes: [0.0; 2], bend: 0.0 };

    #[inline]
    pub(crate) fn is_free(&self) -> bool {
        *self == Self::FREE
    }

    /// The end of the range of slopes that a line before narrows: 0 for the least, and 1 for the greatest.
    pub(crate) fn side_behind(&self) -> usize {
        usize::from(self.bend < 0.0)
    }

    #[inline]
    pub(crate) fn allows_turn(&self, from: f64, to: f64) -> bool {
        self.bend == 0.0 || self.bend * (to - from) >= 0.0
    }

    /// The squared error of the best line with an allowed slope.
    #[inline]
    pub(crate) fn least_cost(&self, fit: &LineFit) -> f64 {
        if self.is_free() { fit.residual } else { tilted_cost(fit, within(fit.slope, self.slopes)) }
    }

    /// The line, held at the limit that its slope would pass.
    #[inline]
    pub(crate) fn restrained(&self, fit: &LineFit) -> LineFit {
        if self.is_free() {
            *fit
        } else {
            held(fit, Some(within(fit.slope, self.slopes)).filter(|&slope| slope != fit.slope))
        }
    }

    /// The least cost of two lines that meet at `x`, unless they then turn the wrong way.
    #[inline(always)]
    pub(crate) fn joined_cost(&self, left: &LineFit, right: &LineFit, x: f64) -> Option<f64> {
        if self.is_free() {
            return Some(joined_cost(left, right, x));
        }
        let (cost, [before, after]) = joined_within([left, right], [self.slopes; 2], x);
        self.allows_turn(before, after).then_some(cost)
    }

    /// The start of a path, with `spring` for all before it.
    pub(crate) fn start(&self, spring: Spring) -> Arrival {
        Arrival { spring, slope: self.slopes[self.side_behind()] }
    }

    /// A path carried across a cell, which has this `link` and these `data`. A slope that would break a limit is held
    /// there. That ignores the pull of the lines that follow, so under limits the cost is only an estimate.
    #[inline(always)]
    pub(crate) fn advance(&self, from: &Arrival, link: &Link, data: &LineFit, cell: [f64; 2]) -> Arrival {
        if self.is_free() {
            Arrival { spring: link.advance(&from.spring), slope: 0.0 }
        } else {
            self.advance_held(from, data, cell)
        }
    }

    fn advance_held(&self, from: &Arrival, data: &LineFit, [left, right]: [f64; 2]) -> Arrival {
        let mut narrowed = *self;
        if self.bend != 0.0 {
            narrowed.slopes[self.side_behind()] = from.slope;
        }
        let line = narrowed.restrained(&as_sample(&from.spring, left).merge(data));
        let spring = spring_at(&line, right);
        Arrival { spring: Spring { cost: from.spring.cost + spring.cost, ..spring }, slope: line.slope }
    }
}

/// The line with its slope held at `slope`, if that is given.
#[inline]
pub(crate) fn held(fit: &LineFit, slope: Option<f64>) -> LineFit {
    slope.map_or(*fit, |slope| LineFit { slope, spread: HELD_SPREAD, residual: tilted_cost(fit, slope), ..*fit })
}

/// The same with the slope 0, also if it has no data yet.
#[inline]
pub(crate) fn level(fit: &LineFit) -> LineFit {
    LineFit { weight: fit.weight.max(FAINT), ..held(fit, Some(0.0)) }
}

/// The sample at `x` that stands for the line. Its residual is the line's.
#[inline]
pub(crate) fn sample_at(fit: &LineFit, x: f64) -> LineFit {
    let Spring { stiffness, rest, cost } = spring_at(fit, x);
    LineFit { weight: stiffness.max(FAINT), origin: x, mean: rest, residual: cost, ..LineFit::default() }
}

/// The squared error of the best line with this slope.
#[inline]
pub(crate) fn tilted_cost(fit: &LineFit, slope: f64) -> f64 {
    fit.residual + fit.spread * (slope - fit.slope) * (slope - fit.slope)
}

/// The value of that line at `x`.
#[inline]
pub(crate) fn value_at(fit: &LineFit, slope: f64, x: f64) -> f64 {
    fit.mean - slope * fit.centre_from(x)
}

#[inline]
fn within(slope: f64, [low, high]: [f64; 2]) -> f64 {
    slope.max(low).min(high)
}

/// The slope of the best line that is drawn with this `stiffness` to `value` at `x`.
#[inline]
pub(crate) fn slope_towards(fit: &LineFit, x: f64, value: f64, stiffness: f64) -> f64 {
    let arm = -fit.centre_from(x);
    (fit.spread * fit.slope + stiffness * arm * (value - fit.mean)) / (fit.spread + stiffness * arm * arm).max(FAINT)
}

/// The least cost of two lines that meet at `x`, each with a slope in its range, and their slopes.
#[inline]
pub(crate) fn joined_within(fits: [&LineFit; 2], ranges: [[f64; 2]; 2], x: f64) -> (f64, [f64; 2]) {
    let [left, right] = fits;
    let give = 1.0 / left.weight.max(FAINT) + 1.0 / right.weight.max(FAINT);
    let arms = fits.map(|fit| fit.centre_from(x));
    let turns = [arms[0] / left.spread.max(FAINT), arms[1] / right.spread.max(FAINT)];
    let miss = |slopes: [f64; 2]| value_at(left, slopes[0], x) - value_at(right, slopes[1], x);
    let gap = miss([left.slope, right.slope]);
    let force = gap / (give + arms[0] * turns[0] + arms[1] * turns[1]);
    let free = [left.slope + force * turns[0], right.slope - force * turns[1]];
    let held = [within(free[0], ranges[0]), within(free[1], ranges[1])];
    if held == free {
        return (left.residual + right.residual + force * gap, free);
    }
    // At the minimum, one of the slopes that left its range is on the limit that it passed.
    let mut best = (f64::INFINITY, held);
    for side in (0..2).filter(|&side| held[side] != free[side]) {
        let (other, mut slopes) = (1 - side, held);
        let value = value_at(fits[side], held[side], x);
        slopes[other] = within(slope_towards(fits[other], x, value, 1.0 / give), ranges[other]);
        let cost = tilted_cost(left, slopes[0]) + tilted_cost(right, slopes[1]) + miss(slopes) * miss(slopes) / give;
        if cost < best.0 {
            best = (cost, slopes);
        }
    }
    best
}
