//! A function beside an anchor other than 0, where the floats are too sparse to sample it.

use super::span::Span;
use crate::expr::Sample;
use crate::number::ulp;

/// Within this many floats of an anchor, a [`PowerLaw`] takes the place of sampling.
const MODEL_REACH: f64 = 16_384.0;
/// The law is fitted at these distances, in floats; each is `MODEL_RATIO` times the one before.
pub(super) const MODEL_DISTANCES: [f64; 3] = [4096.0, 32_768.0, 262_144.0];
const MODEL_RATIO: f64 = 8.0;
/// It is checked at these.
pub(super) const CHECK_DISTANCES: [f64; 3] = [32.0, 256.0, 2048.0];
/// If the exponent is higher by this much there, the function is steep but smooth, as x^1e12 is at 1.
const SMOOTHING: f64 = 0.25;

/// Whether the floats on this panel are too sparse to sample, so that a power law serves. `room` is the distance
/// from the anchor within which a law may hold.
pub(super) fn is_modelled(span: &Span, room: f64) -> bool {
    let spacing = ulp(span.anchor);
    span.reach() <= MODEL_REACH * spacing && room >= 2.0 * MODEL_DISTANCES[2] * spacing
}

/// g(d) = `value` + `rise` ((d/`distance`)ᵖ − 1)/(8ᵖ − 1) at the distance d from an anchor: a
/// constant plus a power, or plus a logarithm as p → 0. It gives a singularity at x = 1 the
/// accuracy that the dense floats give one at x = 0.
pub(super) struct PowerLaw {
    distance: f64,
    value: f64,
    rise: f64,
    exponent: f64,
}

impl PowerLaw {
    /// Through the samples at `distance`, and at 8 and 64 times that.
    pub(super) fn through(distance: f64, [near, middle, far]: [Sample; 3]) -> Self {
        let rise = middle.value - near.value;
        let exponent = libm::log((far.value - middle.value) / rise) / libm::log(MODEL_RATIO);
        let is_clear = exponent.is_finite() && rise.abs() > 16.0 * (near.rounding + f64::EPSILON * near.value.abs());
        let (rise, exponent) =
            if is_clear { (rise, if exponent == 0.0 { f64::EPSILON } else { exponent }) } else { (0.0, 1.0) };
        Self { distance, value: near.value, rise, exponent }
    }

    /// Whether the law that holds `nearer` to the anchor is plainly a smoother one, or level where this one soars.
    pub(super) fn gives_way_to(&self, nearer: &Self) -> bool {
        if nearer.rise == 0.0 {
            return self.rise != 0.0 && self.exponent < -SMOOTHING;
        }
        self.rise == 0.0 || nearer.exponent > self.exponent + SMOOTHING
    }

    pub(super) fn sample(&self, distance: f64) -> Sample {
        let logarithm = self.exponent * libm::log(distance / self.distance);
        let change = self.rise * libm::expm1(logarithm) / libm::expm1(self.exponent * libm::log(MODEL_RATIO));
        let rounding = f64::EPSILON * (self.value.abs() + change.abs() * (2.0 + logarithm.max(0.0)));
        Sample { value: self.value + change, rounding }
    }
}
