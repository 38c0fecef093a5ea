//! One function's polynomial on one panel, and whether it is good enough.

use super::gauss::{ORDER, interpolate};
use super::power_law::is_modelled;
use super::sampling::{NEGLIGIBLE, PanelSamples, Probed};
use super::series::Series;
use super::span::Span;
use crate::expr::Sample;
use crate::problem::{Measure, ProblemError, Role};

/// A sampled panel needs this many floats, or rounding moves its nodes too far.
pub(super) const FEWEST_FLOATS: f64 = 2048.0;
/// A closure's error below this share of its size is rounding if halving the panel does not lower it.
const CLOSURE_ROUNDING: f64 = 1e-10;
/// What the sums in an interpolation lose when their terms are subnormal.
const UNDERFLOW_ROUNDING: f64 = 1024.0 * f64::MIN_POSITIVE * f64::EPSILON;
/// For a relative accuracy, a function's size may vary by this factor on a panel.
const MOST_IMBALANCE: f64 = 1e3;

/// What the errors of the polynomials must be small beside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Accuracy {
    /// The function's size on the panel.
    Absolute,
    /// Its size at each point, or beside a zero that of its tangent.
    Relative,
}

impl Accuracy {
    pub(super) fn of(measure: Measure) -> Self {
        if measure.relative { Self::Relative } else { Self::Absolute }
    }
}

/// One function's polynomial on one panel, its error, which is zero at the level of rounding, and whether it is lopsided.
pub(super) fn fit_one(
    function: &mut Probed<'_>,
    span: &Span,
    room_for_law: f64,
    inherited: f64,
    accuracy: Accuracy,
) -> Result<(Series, f64, bool), ProblemError> {
    let PanelSamples { positions, samples } = function.on_panel(span, room_for_law)?;
    let values = samples.map(|sample| sample.value);
    let coefficients = interpolate(&values, &positions);
    let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(least, most), &v| (least.min(v), most.max(v)));
    let tail = coefficients[ORDER - 2].abs().max(coefficients[ORDER - 1].abs());
    // A coefficient is a mean of the samples with weights of size up to about 4.
    let mut rounding = 4.0 * samples.iter().map(|sample| sample.rounding / ORDER as f64).sum::<f64>()
        + f64::EPSILON * (2.0 * most.max(-least) + 2.0 * (most - least))
        + if accuracy == Accuracy::Absolute { NEGLIGIBLE * function.typical } else { 0.0 }
        + UNDERFLOW_ROUNDING;
    if function.is_closure {
        // As if x were rounded once on its way in.
        rounding += 4.0 * (most - least) / span.floats().max(FEWEST_FLOATS);
        let size = if accuracy == Accuracy::Absolute { function.typical } else { most.max(-least) };
        if tail > inherited / 2.0 && tail < CLOSURE_ROUNDING * size {
            rounding = rounding.max(tail);
        }
    }
    // Dropping rounding keeps a straight target straight. A real term that small must stay, though.
    let series = Series::from_legendre(
        &coefficients,
        if tail <= rounding { rounding.min(4.0 * tail.max(rounding / 8.0)) } else { 0.0 },
    );
    if tail > rounding {
        return Ok((series, tail, false));
    }
    if is_modelled(span, room_for_law) {
        return Ok((series, 0.0, false));
    }
    let mut checks = function.checks(span)?;
    let misses = checks.iter().map(|&(t, sample)| (series.at(t) - sample.value).abs() - 8.0 * sample.rounding);
    // Between and beyond the nodes, rounding grows by the Lebesgue constant and by the dropped terms. But one node that is
    // lost in rounding must not excuse the miss of a whole spike.
    let is_real = |&miss: &f64| miss > 64.0 * rounding || (miss > 0.0 && miss > function.largest() / 2.0);
    let error = misses.filter(is_real).fold(0.0, f64::max);
    let lowest = values.iter().position(|&value| value == least).unwrap_or(0);
    let inner = |j: Option<usize>, end: f64| span.point(j.and_then(|j| positions.get(j).copied()).unwrap_or(end));
    if matches!(function.role, Role::Diffusion | Role::Weight | Role::Reaction) && least < most / 16.0 {
        function.check_dip(inner(lowest.checked_sub(1), -1.0), inner(Some(lowest + 1), 1.0))?;
    }
    checks.extend(positions.into_iter().zip(samples));
    Ok((series, error, accuracy == Accuracy::Relative && is_lopsided(function, span, &checks)?))
}

/// Whether the function is far smaller at one of these points than on the panel, and is known better there.
fn is_lopsided(function: &mut Probed<'_>, span: &Span, points: &[(f64, Sample)]) -> Result<bool, ProblemError> {
    let at_anchor = if span.touches_anchor() { function.optional(span.anchor)? } else { None };
    let is_zero = at_anchor.is_some_and(|sample| sample.value.abs() <= sample.rounding);
    let largest = points.iter().map(|(_, sample)| sample.value.abs()).fold(0.0, f64::max);
    let anchor_point = at_anchor.filter(|_| !is_zero).map(|sample| (-span.side(), sample));
    let is_small = |&(t, sample): &(f64, Sample)| {
        let expected = if is_zero { largest * (1.0 + span.side() * t) / 2.0 } else { largest };
        MOST_IMBALANCE * sample.value.abs() < expected && 16.0 * sample.rounding < f64::EPSILON * expected
    };
    Ok(points.iter().chain(&anchor_point).any(is_small))
}
