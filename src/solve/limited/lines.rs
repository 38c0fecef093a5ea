//! Least-squares lines whose slopes are limited. As in `lines::meeting`, all that lies beyond a node acts as one
//! sample there. Here its cost goes along as that sample's residual, so every cost is that of the whole mesh.

use crate::lines::LineFit;
use crate::lines::meeting::spring_at;

/// Stands for a weight or a spread of 0. A merge would drop a weightless sample, and its cost with it.
const FAINT: f64 = 1e-200;

/// The squared error of the best line with this slope.
#[inline]
pub(super) fn tilted_cost(fit: &LineFit, slope: f64) -> f64 {
    fit.residual + fit.spread * (slope - fit.slope) * (slope - fit.slope)
}

/// The value of that line at `x`.
#[inline]
pub(super) fn value_at(fit: &LineFit, slope: f64, x: f64) -> f64 {
    fit.mean - slope * fit.centre_from(x)
}

#[inline]
pub(super) fn within(slope: f64, [low, high]: [f64; 2]) -> f64 {
    slope.max(low).min(high)
}

/// The squared error of the best line with a slope in this range.
#[inline]
pub(super) fn least_cost(fit: &LineFit, slopes: [f64; 2]) -> f64 {
    tilted_cost(fit, within(fit.slope, slopes))
}

/// The sample at `x` that stands for the line, whose slope is free or `held`.
#[inline]
pub(super) fn sample_at(fit: &LineFit, held: Option<f64>, x: f64) -> LineFit {
    let (weight, mean, residual) = match held {
        Some(slope) => (fit.weight, value_at(fit, slope, x), tilted_cost(fit, slope)),
        None => {
            let spring = spring_at(fit, x);
            (spring.stiffness, spring.rest, spring.cost)
        }
    };
    LineFit { weight: weight.max(FAINT), origin: x, mean, residual, ..LineFit::default() }
}

/// The same, with the slope held if it would leave this range.
#[inline]
pub(super) fn sample_within(fit: &LineFit, slopes: [f64; 2], x: f64) -> LineFit {
    sample_at(fit, Some(within(fit.slope, slopes)).filter(|&slope| slope != fit.slope), x)
}

/// The slope of the best line that is drawn with this `stiffness` to `value` at `x`.
#[inline]
pub(super) fn slope_towards(fit: &LineFit, x: f64, value: f64, stiffness: f64) -> f64 {
    let arm = -fit.centre_from(x);
    (fit.spread * fit.slope + stiffness * arm * (value - fit.mean)) / (fit.spread + stiffness * arm * arm).max(FAINT)
}

/// Where two lines with these slopes cross. Most accurate close to `near`.
#[inline]
pub(super) fn crossing([left, right]: [&LineFit; 2], slopes: [f64; 2], near: f64) -> f64 {
    near + (value_at(left, slopes[0], near) - value_at(right, slopes[1], near)) / (slopes[1] - slopes[0])
}

/// The least cost of two lines that meet at `x`, each with a slope in its range, and their slopes.
#[inline]
pub(super) fn joined(fits: [&LineFit; 2], ranges: [[f64; 2]; 2], x: f64) -> (f64, [f64; 2]) {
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
