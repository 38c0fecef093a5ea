//! A fit's target and the scale of its error, as piecewise polynomials: what the largest error needs.

use super::contact::{Contact, ContactSearch};
use super::interpolant::Accuracy;
use super::limit::LEAST_POWER;
use super::patch::{Patch, ROUNDINGS};
use super::places::{LooseBreak, SHIFT, loose_breaks};
use super::power_law::{MODEL_DISTANCES, is_modelled};
use super::resolve::{Panels, resolve};
use super::sampling::NEGLIGIBLE;
use super::series::Series;
use super::span::Span;
use super::wall::{Stretch, Wall};
use crate::expr::Expr;
use crate::number::{Elementary, Units, binary_exponent, ulp};
use crate::problem::{Coefficient, Measure, Problem, ProblemError, Role};

/// A rounded constant can shift a function by a rounding of x, which counts up to this many sizes.
const LARGEST_SHIFT: f64 = 1e3;
/// A weight counts as at least this share of its largest value, so that the scale stays finite.
const LEAST_WEIGHT: f64 = 1e-24;
/// At the end of a panel, a miss beyond this share of its size is taken for a jump.
const LEAST_JUMP: f64 = 1e-6;
/// A polynomial that the floats were too sparse to improve is within so many times its last terms of the function.
const UNRESOLVED_MARGIN: f64 = 8.0;
/// A function that has more than this share of its size still to go inside the innermost panel is refused.
const MOST_UNSEEN: f64 = 0.1;
/// A relative error is computed down to this share of the largest value, which leaves room for its rounding.
const LEAST_SHARE: f64 = 1e-240;
/// A root at the end of a panel can hide this many roundings from its samples. Some hundred were seen.
const UNSEEN_ROUNDINGS: f64 = 4096.0;
/// Rounding keeps a formula undefined for at most so many floats into its domain.
const FLOATS_TO_DOMAIN: f64 = 4.0;
/// The points of a panel at which its polynomial is compared with the function.
const PROBES: [f64; 4] = [-0.93, -0.31, 0.37, 0.89];

/// All is in `units`.
pub(crate) struct Profile {
    pub units: Units,
    pub patches: Vec<Patch>,
    /// Of the scale, in order.
    pub zeros: Vec<Contact>,
    /// The other contacts that a side must be kept at.
    pub pins: Vec<Contact>,
    /// The share of x by which rounded constants may have shifted u. It is 0 for a closure.
    pub shift: f64,
    /// In order.
    pub loose_breaks: Vec<LooseBreak>,
    /// Whether the weight is the same everywhere.
    pub is_evenly_weighted: bool,
}

impl Profile {
    pub(crate) fn new(problem: &Problem, measure: Measure) -> Result<Self, ProblemError> {
        let (u, weight) = problem.target_and_weight().ok_or(ProblemError::OnlyForFits)?;
        let interval = problem.interval();
        let scale = scale_of(u, &weight, measure, interval)?;
        let panels = resolve([(Role::Target, u), (Role::Target, &scale)], interval, Accuracy::of(measure))?;
        let largest = panels.series.iter().map(|[u, _]| u.size()).fold(0.0, f64::max);
        check_limits(&panels, measure, interval, largest)?;
        if measure.relative {
            check_range(&panels, u, largest)?;
        }
        let units = Units {
            length: binary_exponent(interval[1] - interval[0]),
            value: binary_exponent(largest),
            weight: 0,
            level: 0.0,
        };
        let ends = panels.spans.iter().skip(1).map(|span| span.start).chain([interval[1]]);
        let mut patches = Vec::with_capacity(panels.spans.len());
        let negligible = if measure.relative { 0.0 } else { NEGLIGIBLE * largest };
        for (((span, [series, scale]), end), unseen) in
            panels.spans.iter().zip(&panels.series).zip(ends).zip(unseen(&panels, largest))
        {
            patches.push(Patch {
                stretch: Stretch::new(&span.scaled(-units.length), units.working_x(end)),
                u: series.scaled(-units.value),
                scale: scale.scaled(-units.value),
                uncertainty: units.working_rise(uncertainty(u, span, series)?.max(unseen) + negligible),
            });
        }
        let is_evenly_weighted = weight.formula().is_some_and(Expr::is_constant);
        let mut loose_breaks = loose_breaks([u, &scale], interval, &panels.breaks);
        for place in &mut loose_breaks {
            *place = LooseBreak { x: units.working_x(place.x), play: units.working_x(place.play) };
        }
        let shift = if u.formula().is_some() { SHIFT } else { 0.0 };
        let mut profile =
            Self { units, patches, zeros: Vec::new(), pins: Vec::new(), shift, loose_breaks, is_evenly_weighted };
        if measure.relative {
            profile.zeros = ContactSearch::new(u, &profile.patches, units).zeros(&profile.wall(0.0, -1.0))?;
            profile.share_uncertainty_at_zeros();
        }
        if measure.side.is_some() {
            let (search, ends) = (ContactSearch::new(u, &profile.patches, units), problem.requirements.end_values());
            profile.pins = (0..2).filter_map(|end| search.pinned(interval[end], ends[end]?)).collect();
        }
        Ok(profile)
    }

    /// `of_u` × u + `of_scale` × the scale.
    pub(crate) fn wall(&self, of_u: f64, of_scale: f64) -> Wall {
        Wall::new(self.patches.iter().map(|patch| {
            (patch.stretch, patch.u.blend(of_u, &patch.scale, of_scale), patch.uncertainty_with(of_scale))
        }))
    }

    /// The walls meet at a zero, so a line passes there only if both sides allow for the same rounding.
    fn share_uncertainty_at_zeros(&mut self) {
        for zero in &self.zeros {
            let after = self.patches.partition_point(|patch| patch.start() < zero.x);
            if let Some([left, right]) = self.patches.get_mut(after.wrapping_sub(1)..=after) {
                let uncertainty = left.uncertainty.max(right.uncertainty);
                (left.uncertainty, right.uncertainty) = (uncertainty, uncertainty);
            }
        }
    }

    /// 1 if u never falls, −1 if it never rises, and else 0.
    pub(crate) fn direction(&self) -> f64 {
        let never_falls = |sign: f64| {
            let (mut highest, mut falls) = (f64::MIN, false);
            let [peaks, troughs] = [sign, -sign].map(|sign| self.wall(sign, 0.0));
            let mut turns = Vec::new();
            for wall in [peaks, troughs] {
                wall.visit_peaks(0.0, wall.span(), |peak| turns.push((peak.patch, peak.x)));
            }
            turns.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for (patch, x) in turns {
                let (value, uncertainty) = (sign * self.patches[patch].at(x)[0], self.patches[patch].uncertainty);
                falls |= value + uncertainty < highest;
                highest = highest.max(value - uncertainty);
            }
            !falls
        };
        [1.0, -1.0].into_iter().find(|&sign| never_falls(sign)).unwrap_or(0.0)
    }
}

fn scale_of(
    u: &Coefficient,
    weight: &Coefficient,
    measure: Measure,
    interval: [f64; 2],
) -> Result<Coefficient, ProblemError> {
    let panels = resolve([(Role::Weight, weight)], interval, Accuracy::Absolute)?;
    if let Some(sliver) = panels.slivers.iter().find(|sliver| sliver.exponents[0] < -LEAST_POWER) {
        return Err(ProblemError::Undefined { role: Role::Weight, x: sliver.anchor });
    }
    let largest = panels.series.iter().map(|[weight]| weight.size()).fold(0.0, f64::max);
    if largest == 0.0 {
        return Err(ProblemError::NotUnique { role: Role::Weight });
    }
    let (least, one) = (LEAST_WEIGHT * largest, Expr::integer(1));
    let as_formula = |u: &Expr, weight: &Expr| {
        let least = format!("{least:e}").parse().unwrap_or_else(|_| Expr::integer(0));
        let size = if measure.relative { u.call(Elementary::Abs) } else { Expr::integer(1) };
        size.over(&weight.at_least(&least).call(Elementary::Sqrt))
    };
    let size = if measure.relative { u } else { &Coefficient::Formula(one) };
    Ok(size.combined(weight, as_formula, move |u, weight| measure.scale(u, weight.max(least))))
}

/// Refuses a target that panels cannot follow to its limits.
fn check_limits(
    panels: &Panels<2>,
    measure: Measure,
    [left, right]: [f64; 2],
    largest: f64,
) -> Result<(), ProblemError> {
    if let Some((role, x)) = panels.exhausted {
        return Err(ProblemError::Unresolved { role, x });
    }
    for sliver in &panels.slivers {
        let (role, x, power, approach) = (Role::Target, sliver.anchor, sliver.exponents[0], sliver.approaches[0]);
        // A swing between its known bounds can look like growth, as for 1 + cos(ln x).
        let may_swing = approach.at_anchor.is_nan() && approach.spread <= 2.0 * largest;
        let (is_unbounded, is_vanishing) =
            (approach.is_unbounded(power) && !may_swing, measure.relative && power > LEAST_POWER);
        let is_settled = approach.last_change <= LEAST_JUMP * largest;
        let ends_elsewhere = is_settled && approach.spread > MOST_UNSEEN * largest;
        return Err(match () {
            () if sliver.is_blurred && (is_vanishing || approach.spread > LEAST_JUMP * largest) => {
                ProblemError::TooManyDecades { role, x, left, right }
            }
            () if is_unbounded => ProblemError::Unbounded { x },
            () if is_vanishing => ProblemError::RelativeAtZero { x },
            () if ends_elsewhere => ProblemError::TooManyDecades { role, x, left, right },
            () if !is_settled && approach.at_anchor.is_nan() => ProblemError::NoLimit { role, x },
            () => continue,
        });
    }
    Ok(())
}

/// Refuses a relative error where the target is too small beside its `largest` value, as it also is near a double zero.
fn check_range(panels: &Panels<2>, u: &Coefficient, largest: f64) -> Result<(), ProblemError> {
    let sizes = panels.spans.iter().zip(panels.series.iter().map(|[u, _]| u.size()));
    let mut small = sizes.filter(|&(_, size)| size < LEAST_SHARE * largest);
    let Some((lost, _)) = small.clone().find(|&(_, size)| size > 0.0) else { return Ok(()) };
    let x = lost.anchor;
    let reaches_anchor = small.any(|(span, _)| span.touches_anchor() && span.anchor == x && span.side() == lost.side());
    let is_zero =
        u.sampler().value(x).is_ok_and(|value| value == 0.0) && !u.formula().is_some_and(|u| u.underflows_at(x));
    Err(match reaches_anchor && is_zero {
        true => ProblemError::RelativeAtZero { x },
        false => ProblemError::ValuesTooFarApart { role: Role::Target, x: lost.point(0.0), share: LEAST_SHARE },
    })
}

/// For each panel, how far the target may be from its polynomial for more than rounding.
fn unseen(panels: &Panels<2>, largest: f64) -> Vec<f64> {
    let mut unseen: Vec<f64> = panels.errors.iter().map(|[error, _]| UNRESOLVED_MARGIN * error).collect();
    for sliver in &panels.slivers {
        let (approach, [series, _]) = (sliver.approaches[0], panels.series[sliver.panel]);
        // Once the function has settled, another value at the anchor is a jump.
        let is_on_its_way = approach.last_change > LEAST_JUMP * largest;
        let to_go = if is_on_its_way { (approach.at_anchor - series.middle()).abs() } else { 0.0 };
        unseen[sliver.panel] = 2.0 * approach.spread.max(to_go);
    }
    unseen
}

/// An estimate of how far `series` may be from the exact function on its panel.
fn uncertainty(u: &Coefficient, span: &Span, series: &Series) -> Result<f64, ProblemError> {
    let is_sliver = span.is_sliver;
    let (mut sampler, mut miss, mut steepest) = (u.sampler(), 0.0_f64, 0.0_f64);
    // Beside a singularity the floats may be too sparse to compare with, but its limit is there to see.
    let probes = PROBES.iter().filter(|_| !is_sliver && span.floats() > LARGEST_SHIFT).map(|&t| span.point(t));
    for x in probes.chain(is_sliver.then_some(span.anchor)) {
        let sample =
            sampler.sample_as_typed(x).map_err(|cause| ProblemError::Closure { role: Role::Target, x, cause })?;
        let t = span.coordinate(span.offset_of(x)).clamp(-1.0, 1.0);
        let distance = (series.at(t) - sample.value).abs();
        // At a jump the value may belong to the other side, and the sliver is then level.
        if distance.is_finite() && (!is_sliver || sample.value == 0.0 || distance <= LEAST_JUMP * series.size()) {
            miss = miss.max(distance.max(if sample.rounding.is_normal() { sample.rounding } else { 0.0 }));
        }
        steepest = steepest.max(series.slopes(&[t])[0].abs() * 2.0 / span.width());
    }
    if let Some(formula) = u.formula().filter(|_| span.touches_anchor()) {
        miss = miss.max(doubt_at_anchor(formula, span, series, miss + f64::EPSILON * series.size()));
    }
    // A closure's panels may stop short of a singular end, where their error is then largest.
    for x in [-1.0, 1.0].into_iter().filter(|_| u.formula().is_none()).map(|t| span.point(t)) {
        let t = span.coordinate(span.offset_of(x)).clamp(-1.0, 1.0);
        let distance = sampler.value(x).map_or(f64::NAN, |value| (series.at(t) - value).abs());
        if distance <= LEAST_JUMP * series.size() {
            miss = miss.max(distance);
        }
    }
    if series.size() == 0.0 && u.formula().is_some_and(|u| u.underflows_at(span.point(0.0))) {
        miss = miss.max(f64::MIN_POSITIVE);
    }
    let shift = (span.point(0.0).abs() * steepest).min(LARGEST_SHIFT * series.size());
    Ok(2.0 * miss + f64::EPSILON * ROUNDINGS * series.size() + SHIFT * shift)
}

/// How far a panel's polynomial may be from the formula's limit at its anchor, where a singularity is followed least
/// well. A distance that neither `rounding` nor the singularity explains is a jump, and does not count.
fn doubt_at_anchor(u: &Expr, span: &Span, series: &Series, rounding: f64) -> f64 {
    let inwards = span.side();
    let distance =
        |floats: f64| (u.eval(span.anchor + inwards * floats * ulp(span.anchor)) - series.at(-inwards)).abs();
    // At 0.1, the root of 0.01 − x² is that of a rounding, which may be negative.
    let nearest = if distance(0.0).is_finite() { distance(0.0) } else { distance(FLOATS_TO_DOMAIN) };
    // A power law has carried the values on from that far.
    let carried = if is_modelled(span, f64::MAX) { distance(MODEL_DISTANCES[0]) } else { 0.0 };
    if nearest <= carried.max(UNSEEN_ROUNDINGS * rounding) && nearest.is_finite() { nearest } else { 0.0 }
}
