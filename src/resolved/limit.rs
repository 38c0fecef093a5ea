//! What a function does on its last way to an anchor, closer in than any panel follows it.

use super::series::Series;
use crate::expr::Sample;

/// A function that goes like a power beyond ± this beside a point is taken to vanish or to blow up there.
pub(super) const LEAST_POWER: f64 = 1e-3;

/// Of one function, on one side of an anchor.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Approach {
    /// How far the values that were seen there lie from the innermost panel's polynomial.
    pub spread: f64,
    /// How much the function still changed between the last two of them.
    pub last_change: f64,
    /// The power of the distance that its size follows there, if two values were seen.
    pub last_power: Option<f64>,
    /// The value at the anchor itself, which may be anything.
    pub at_anchor: f64,
}

impl Approach {
    /// From the distances and samples inside the panel, the nearest last.
    pub(super) fn of_samples(samples: &[(f64, Sample)], series: &Series, at_anchor: f64) -> Self {
        let beyond_rounding = |sample: &Sample, from: f64| ((sample.value - from).abs() - sample.rounding).max(0.0);
        let spread = samples.iter().map(|(_, sample)| beyond_rounding(sample, series.middle())).fold(0.0, f64::max);
        let [.., (far, outer), (near, inner)] = samples else {
            return Self { spread, last_change: spread, last_power: None, at_anchor };
        };
        let power = libm::log(inner.value / outer.value) / libm::log(near / far);
        let last_power = Some(if power.is_finite() { power } else { 0.0 });
        Self { spread, last_change: beyond_rounding(inner, outer.value), last_power, at_anchor }
    }

    /// Whether the function grows without bound, if it goes like this power on the panel.
    pub(super) fn is_unbounded(&self, power: f64) -> bool {
        self.last_power.unwrap_or(power) < -LEAST_POWER || self.at_anchor.is_infinite()
    }
}
