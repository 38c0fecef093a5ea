//! Samples of one function: at the nodes of panels, and at probes that check what the nodes saw.

use std::array::from_fn;

use super::gauss::{FULL, ORDER};
use super::limit::Approach;
use super::power_law::{CHECK_DISTANCES, MODEL_DISTANCES, PowerLaw, is_modelled};
use super::series::Series;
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

/// Towards 0, where a feature may lie at any scale, the probes go on in steps of so many halvings, ...
const DEEP_STRIDE: i32 = 8;
/// ... until rounding takes this share of the values.
const LOST_SHARE: f64 = 1e-3;
/// Tails are followed down to this share of a function's mean size, since a weight may magnify them.
pub(super) const NEGLIGIBLE: f64 = 1e-100;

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
        let marks = self.landmarks.iter().map(|mark| (mark.x, mark.is_turn));
        let centres: Vec<_> = [(left, false), (right, false)].into_iter().chain(marks).collect();
        let ladders = MOST_LADDERS.min(self.affordable_probes() / (2 * rungs.len()));
        for (index, (centre, is_turn)) in centres.into_iter().take(self.affordable_probes()).enumerate() {
            let steps = rungs.clone().filter(|_| index < ladders).map(|rung| libm::scalbn(right - left, -2 * rung));
            let ladder = steps.flat_map(|step| [centre - step, centre + step]).filter(|&x| left < x && x < right);
            for x in ladder.chain([centre]) {
                let Some(mut sample) = self.optional(x)? else { continue };
                // A spike must be seen even if rounding blurs its height. The panels then find how much it does.
                if is_turn && x == centre {
                    sample.rounding = sample.rounding.min(LOST_SHARE * sample.value.abs().max(self.typical));
                }
                self.probes.push((x, sample));
            }
            let is_lost_in_interval = centre != 0.0 && centre.abs() < f64::EPSILON * (right - left);
            if index < ladders && (is_lost_in_interval || !self.is_closure) {
                let last_step = libm::scalbn(right - left, -2 * (rungs.end - 1));
                let least_step = libm::scalbn(centre.abs(), -2 * rungs.end).max(f64::MIN_POSITIVE);
                for side in [-1.0, 1.0].into_iter().filter(|&side| centre != if side < 0.0 { left } else { right }) {
                    self.probe_deeply(centre, side * last_step, least_step, [left, right])?;
                }
            }
        }
        Ok(())
    }

    /// Goes on from the last `step` of a ladder, for a centre that is small beside the interval.
    fn probe_deeply(
        &mut self,
        centre: f64,
        mut step: f64,
        least: f64,
        [left, right]: [f64; 2],
    ) -> Result<(), ProblemError> {
        loop {
            step = libm::scalbn(step, -DEEP_STRIDE);
            let x = centre + step;
            if step.abs() < least {
                return Ok(());
            }
            if left < x && x < right {
                let sample = self.sample(x)?;
                let is_clear = sample.rounding <= LOST_SHARE * sample.value.abs().max(self.typical) + f64::MIN_POSITIVE;
                if !(is_clear && sample.value.abs() <= LARGEST_VALUE) {
                    return Ok(());
                }
                self.probes.push((x, sample));
            }
        }
    }

    fn sample(&mut self, x: f64) -> Result<Sample, ProblemError> {
        self.sampler.sample(x).map_err(|cause| ProblemError::Closure { role: self.role, x, cause })
    }

    /// The largest size at the probes.
    pub(super) fn largest(&self) -> f64 {
        self.probes.iter().map(|probe| probe.1.value.abs()).fold(0.0, f64::max)
    }

    /// The sample at `x` if it is finite. It is an error if it has a sign that the role forbids.
    pub(super) fn optional(&mut self, x: f64) -> Result<Option<Sample>, ProblemError> {
        let sample = self.sample(x)?;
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
            let law = self.law(span, MODEL_DISTANCES)?;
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

    fn law(&mut self, span: &Span, floats: [f64; 3]) -> Result<PowerLaw, ProblemError> {
        let distances = floats.map(|floats| floats * ulp(span.anchor));
        let [near, middle, far] = distances.map(|distance| self.finite(span.anchor + span.side() * distance));
        Ok(PowerLaw::through(distances[0], [near?, middle?, far?]))
    }

    /// Whether a power law holds beside this panel's anchor, as far as floats can tell.
    pub(super) fn follows_law(&mut self, span: &Span) -> Result<bool, ProblemError> {
        let law = self.law(span, MODEL_DISTANCES)?;
        match self.law(span, CHECK_DISTANCES) {
            Ok(nearer) => Ok(!law.gives_way_to(&nearer)),
            Err(fault @ ProblemError::Closure { .. }) => Err(fault),
            // Rounding has moved the end of the domain.
            Err(_) => Ok(true),
        }
    }

    /// What the function does inside the innermost panel, on which `series` stands for it.
    pub(super) fn approach(&mut self, span: &Span, room: f64, series: &Series) -> Result<Approach, ProblemError> {
        let at_anchor = self.value(span.anchor)?;
        if !is_modelled(span, room) {
            let distance = |probe: &(f64, Sample)| (span.side() * (probe.0 - span.anchor), probe.1);
            let mut inside: Vec<_> = self.probes.iter().map(distance).collect();
            inside.retain(|probe| 0.0 < probe.0 && probe.0 < span.width());
            inside.sort_by(|a, b| b.0.total_cmp(&a.0));
            return Ok(Approach::of_samples(&inside, series, at_anchor));
        }
        let law = self.law(span, MODEL_DISTANCES)?;
        let mut spread = (law.sample(libm::scalbn(span.width(), -DEEP_STRIDE)).value - series.middle()).abs();
        for distance in CHECK_DISTANCES.map(|floats| floats * ulp(span.anchor)) {
            let sample = self.sample(span.anchor + span.side() * distance)?;
            spread = spread.max((law.sample(distance).value - sample.value).abs() - sample.rounding);
        }
        Ok(Approach { spread, last_change: spread, last_power: None, at_anchor })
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
