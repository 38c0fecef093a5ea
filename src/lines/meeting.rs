//! Two least-squares lines that must meet at a knot.
//!
//! All that lies beyond a node acts on the next cell like one more sample there, with the spring's
//! stiffness as its weight. So each side of a knot is a single [`LineFit`].

use super::{LineFit, Spring};

/// The weight that stands for a pinned value. Samples weigh at most 2, so it yields less than rounding.
const PINNED: f64 = 1e60;

/// The sample at `x` that pulls like `spring`. The spring's cost is left out.
#[inline]
pub(crate) fn as_sample(spring: &Spring, x: f64) -> LineFit {
    LineFit { weight: spring.stiffness.min(PINNED), origin: x, mean: spring.rest, ..LineFit::default() }
}

/// The inverse of [`as_sample`], for any line.
#[inline]
pub(crate) fn as_spring(line: &LineFit, x: f64) -> Spring {
    if line.weight >= PINNED { Spring::pinned(line.mean) } else { Spring { cost: 0.0, ..spring_at(line, x) } }
}

#[inline]
fn value(line: &LineFit, x: f64) -> f64 {
    line.mean - line.slope * line.centre_from(x)
}

/// Moving the line's value at `x` by d costs d² over this. Infinite if the samples leave it open.
#[inline]
fn compliance(line: &LineFit, x: f64) -> f64 {
    let arm = line.centre_from(x);
    1.0 / line.weight + if arm == 0.0 { 0.0 } else { arm * (arm / line.spread) }
}

/// The line's squared error as a function of its value at `x`.
#[inline]
pub(crate) fn spring_at(line: &LineFit, x: f64) -> Spring {
    Spring { stiffness: 1.0 / compliance(line, x), rest: value(line, x), cost: line.residual }
}

/// The squared error of both lines when they are made to meet at `x`.
#[inline]
pub(crate) fn joined_cost(left: &LineFit, right: &LineFit, x: f64) -> f64 {
    let miss = value(left, x) - value(right, x);
    left.residual + right.residual + miss * miss / (compliance(left, x) + compliance(right, x))
}

/// The derivative of [`joined_cost`] by `x`.
pub(crate) fn joined_cost_slope(left: &LineFit, right: &LineFit, x: f64) -> f64 {
    if !(left.spread > 0.0 && right.spread > 0.0) {
        return 0.0;
    }
    let force = (value(left, x) - value(right, x)) / (compliance(left, x) + compliance(right, x));
    let lever = left.centre_from(x) / left.spread + right.centre_from(x) / right.spread;
    2.0 * force * (left.slope - right.slope + force * lever)
}

/// Where the lines meet by themselves, if the samples determine both. Most accurate close to `near`.
#[inline]
pub(crate) fn crossing(left: &LineFit, right: &LineFit, near: f64) -> Option<f64> {
    let x = near + (value(left, near) - value(right, near)) / (right.slope - left.slope);
    (left.spread > 0.0 && right.spread > 0.0 && x.is_finite()).then_some(x)
}
