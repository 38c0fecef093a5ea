//! The value of a function at a single point where it is undefined, as sin(x)/x is at 0.

use super::interpolant::Accuracy;
use super::resolve::resolve;
use crate::problem::{Coefficient, Role};

/// The limits from both sides must agree to this share of the values around, and be known as well.
const AGREEMENT: f64 = 1e-6;

/// The limit of `function` at `x` from within `around`, if it has one.
pub(crate) fn limit_at(function: &Coefficient, x: f64, around: [f64; 2]) -> Option<f64> {
    let (mut limits, mut size, mut doubt) = (Vec::new(), 0.0_f64, 0.0_f64);
    for (side, t) in [([around[0], x], 1.0), ([x, around[1]], -1.0)].into_iter().filter(|(side, _)| side[0] < side[1]) {
        let panels = resolve([(Role::Target, function)], side, Accuracy::Absolute).ok()?;
        for sliver in panels.slivers.iter().filter(|sliver| sliver.anchor == x) {
            (!sliver.approaches[0].is_unbounded(sliver.exponents[0])).then_some(())?;
            doubt = doubt.max(sliver.approaches[0].spread);
        }
        let [nearest] = if t > 0.0 { panels.series.last()? } else { panels.series.first()? };
        limits.push(nearest.at(t));
        size = panels.series.iter().fold(size, |size, [series]| size.max(series.size()));
    }
    let (first, last) = (*limits.first()?, *limits.last()?);
    (doubt + (first - last).abs() <= AGREEMENT * size).then(|| first.midpoint(last))
}
