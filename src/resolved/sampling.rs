//! Samples of one function: at the nodes of panels, and at probes that check what the nodes saw.

use std::array::from_fn;

use super::gauss::{FULL, ORDER};
use super::span::Span;
use crate::expr::{Landmark, Sample};
use crate::number::ulp;
use crate::problem::{Coefficient, ProblemError, Role, Sampler};

/// Evenly spaced probes. A closure gets more, since it has no landmarks.
const FORMULA_PROBES: usize = 512;
const CLOSURE_PROBES: usize = 8192;
/// Probes close in on at most this many landmarks.
const MOST_LADDERS: usize = 256;
/// Each kind of probe gets at most about this many operations, so a huge formula gets fewer probes.
const PROBE_OPERATIONS: usize = 8_000_000;
/// Larger values leave no room for the sums that are formed from them.
const LARGEST_VALUE: f64 = 1e304;

/// Within this many floats of an anchor, a [`PowerLaw`] takes the place of sampling.
const MODEL_REACH: f64 = 16_384.0;
/// The law is fitted at these distances, in floats; each is `MODEL_RATIO` times the one before.
pub(super) const MODEL_DISTANCES: [f64; 3] = [4096.0, 32_768.0, 262_144.0];
const MODEL_RATIO: f64 = 8.0;

/// A function, with what is needed to resolve it.
pub(super) struct Probed<'a> {
    pub role: Role,
    pub is_closure: bool,
    /// The value, if it is the same everywhere.
    pub constant: Option<f64>,
    /// The mean absolute value at the even probes.
    pub typical: f64,
    pub landmarks: Vec<Landmark>,
    /// The operations in one sample.
    pub cost: usize,
    sampler: Sampler<'a>,
    /// In increasing order of x.
    probes: Vec<(f64, Sample)>,
}

/// The samples on one panel.
pub(super) struct PanelSamples {
    pub positions: [f64; ORDER],
    pub samples: [Sample; ORDER],
}

impl<'a> Probed<'a> {
    pub(super) fn new(role: Role, function: &'a Coefficient, [left, right]: [f64; 2]) -> Result<Self, ProblemError> {
        let formula = function.formula();
        let mut probed = Self {
            role,
            is_closure: formula.is_none(),
            constant: None,
            typical: 0.0,
            landmarks: function.landmarks(left, right),
            cost: formula.map_or(8, |formula| formula.nodes().len()),
            sampler: function.sampler(),
            probes: Vec::new(),
        };
        if formula.is_some_and(|formula| formula.is_constant()) {
            probed.constant = Some(probed.finite(left)?.value);
        } else {
            probed.probe_evenly(left, right)?;
            probed.probe_landmarks(left, right)?;
            probed.probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        Ok(probed)
    }

    fn affordable_probes(&self) -> usize {
        (PROBE_OPERATIONS / self.cost).max(8)
    }

    fn probe_evenly(&mut self, left: f64, right: f64) -> Result<(), ProblemError> {
        let count = if self.is_closure { CLOSURE_PROBES } else { FORMULA_PROBES.min(self.affordable_probes()) };
        let spacing = (right - left) / count as f64;
        let points = (0..count).map(|i| left + spacing * (i as f64 + 0.5));
        self.sampler.announce(points.clone());
        for x in points {
            // One undefined point is harmless, as sin(x)/x shows; a stretch of them is not.
            let (x, sample) = match self.optional(x)? {
                Some(sample) => (x, sample),
                None => (x + spacing / 64.0, self.finite(x + spacing / 64.0)?),
            };
            self.typical += sample.value.abs() / count as f64;
            self.probes.push((x, sample));
        }
        Ok(())
    }

    /// Probes each landmark and end, and points that close in on it from both sides.
    fn probe_landmarks(&mut self, left: f64, right: f64) -> Result<(), ProblemError> {
        // A closure's cancellation near an end would look like a feature, so its ladder is short.
        let rungs = if self.is_closure { 4..11 } else { 4..23 };
        let centres: Vec<f64> = [left, right].into_iter().chain(self.landmarks.iter().map(|mark| mark.x)).collect();
        let ladders = MOST_LADDERS.min(self.affordable_probes() / (2 * rungs.len()));
        for (index, centre) in centres.into_iter().take(self.affordable_probes()).enumerate() {
            let steps = rungs.clone().filter(|_| index < ladders).map(|rung| libm::scalbn(right - left, -2 * rung));
            let ladder = steps.flat_map(|step| [centre - step, centre + step]).filter(|&x| left < x && x < right);
            for x in ladder.chain([centre]) {
                if let Some(sample) = self.optional(x)? {
                    self.probes.push((x, sample));
                }
            }
        }
        Ok(())
    }

    /// The sample at `x` if it is finite. It is an error if it has a sign that the role forbids.
    pub(super) fn optional(&mut self, x: f64) -> Result<Option<Sample>, ProblemError> {
        let sample = self.sampler.sample(x).map_err(|cause| ProblemError::Closure { role: self.role, x, cause })?;
        let value = sample.value;
        match self.role {
            Role::Diffusion if value <= 0.0 => Err(ProblemError::NotPositive { x, value }),
            Role::Weight | Role::Reaction if value < -4.0 * sample.rounding => {
                Err(ProblemError::Negative { role: self.role, x, value })
            }
            _ => Ok((value.abs() <= LARGEST_VALUE).then_some(sample)),
        }
    }

    pub(super) fn finite(&mut self, x: f64) -> Result<Sample, ProblemError> {
        self.optional(x)?.ok_or(ProblemError::Undefined { role: self.role, x })
    }

    /// The plain value, which may be anything.
    pub(super) fn value(&mut self, x: f64) -> Result<f64, ProblemError> {
        self.sampler.value(x).map_err(|cause| ProblemError::Closure { role: self.role, x, cause })
    }

    /// Samples a panel. `room` is the distance from its anchor to the next.
    pub(super) fn on_panel(&mut self, span: &Span, room: f64) -> Result<PanelSamples, ProblemError> {
        let mut samples = [Sample::default(); ORDER];
        if is_modelled(span, room) {
            let law = PowerLaw::fit(self, span.anchor, (span.low + span.high).signum())?;
            let samples = FULL.nodes.map(|t| law.sample((span.low + 0.5 * span.width() * (1.0 + t)).abs()));
            if samples.iter().all(|sample| sample.value.abs() <= LARGEST_VALUE) {
                return Ok(PanelSamples { positions: FULL.nodes, samples });
            }
            return Err(ProblemError::Undefined { role: self.role, x: span.anchor });
        }
        let points = FULL.nodes.map(|t| span.point(t));
        self.sampler.announce(points);
        for (sample, &x) in samples.iter_mut().zip(&points) {
            *sample = self.finite(x)?;
        }
        Ok(PanelSamples { positions: from_fn(|j| span.coordinate(span.offset_of(points[j]))), samples })
    }

    /// The probes on a panel and samples at its ends, as coordinates and samples. Those too close to
    /// the anchor to tell its sides apart are left out.
    pub(super) fn checks(&mut self, span: &Span) -> Result<Vec<(f64, Sample)>, ProblemError> {
        let ends = [span.point(-1.0), span.point(1.0)];
        let is_clear = |x: f64| (x - span.anchor).abs() > MODEL_DISTANCES[0] * ulp(span.anchor);
        let first = self.probes.partition_point(|probe| probe.0 < ends[0]);
        let inside = self.probes[first..].iter().take_while(|probe| probe.0 <= ends[1]);
        let mut checks: Vec<(f64, Sample)> = inside.filter(|probe| is_clear(probe.0)).copied().collect();
        for x in ends.into_iter().filter(|&x| is_clear(x)) {
            checks.extend(self.optional(x)?.map(|sample| (x, sample)));
        }
        checks.iter_mut().for_each(|check| check.0 = span.coordinate(span.offset_of(check.0)));
        Ok(checks)
    }

    /// Follows a dip of a coefficient between `low` and `high` to its bottom, where the sign may fail.
    pub(super) fn check_dip(&mut self, mut low: f64, mut high: f64) -> Result<(), ProblemError> {
        // Near a smooth minimum, (2/3)⁴⁸ of the width changes the value by less than rounding.
        for _ in 0..48 {
            let thirds = [low + (high - low) / 3.0, high - (high - low) / 3.0];
            let (Some(first), Some(second)) = (self.optional(thirds[0])?, self.optional(thirds[1])?) else { break };
            if self.role == Role::Diffusion && first.value <= first.rounding {
                return Err(ProblemError::NotPositive { x: thirds[0], value: 0.0 });
            }
            if first.value < second.value { high = thirds[1] } else { low = thirds[0] }
        }
        Ok(())
    }
}

/// Whether the floats on this panel are too sparse to sample, so that a power law serves.
pub(super) fn is_modelled(span: &Span, room: f64) -> bool {
    let spacing = ulp(span.anchor);
    span.reach() <= MODEL_REACH * spacing && room >= 2.0 * MODEL_DISTANCES[2] * spacing
}

/// g(d) = `value` + `rise` ((d/`distance`)ᵖ − 1)/(8ᵖ − 1) at the distance d from an anchor: a
/// constant plus a power, or plus a logarithm as p → 0. It gives a singularity at x = 1 the
/// accuracy that the dense floats give one at x = 0.
struct PowerLaw {
    distance: f64,
    value: f64,
    rise: f64,
    exponent: f64,
}

impl PowerLaw {
    fn fit(function: &mut Probed<'_>, anchor: f64, side: f64) -> Result<Self, ProblemError> {
        let distances = MODEL_DISTANCES.map(|floats| floats * ulp(anchor));
        let mut at = |distance: f64| function.finite(anchor + side * distance);
        let (near, middle, far) = (at(distances[0])?, at(distances[1])?, at(distances[2])?);
        let rise = middle.value - near.value;
        let exponent = libm::log((far.value - middle.value) / rise) / libm::log(MODEL_RATIO);
        let is_clear = exponent.is_finite() && rise.abs() > 16.0 * (near.rounding + f64::EPSILON * near.value.abs());
        let (rise, exponent) =
            if is_clear { (rise, if exponent == 0.0 { f64::EPSILON } else { exponent }) } else { (0.0, 1.0) };
        Ok(Self { distance: distances[0], value: near.value, rise, exponent })
    }

    fn sample(&self, distance: f64) -> Sample {
        let logarithm = self.exponent * libm::log(distance / self.distance);
        let change = self.rise * libm::expm1(logarithm) / libm::expm1(self.exponent * libm::log(MODEL_RATIO));
        let rounding = f64::EPSILON * (self.value.abs() + change.abs() * (2.0 + logarithm.max(0.0)));
        Sample { value: self.value + change, rounding }
    }
}
