//! Splits an interval into panels on which each of several functions is a polynomial, up to its
//! own rounding error.

use super::gauss::{ORDER, interpolate};
use super::sampling::{PanelSamples, Probed, is_modelled};
use super::series::Series;
use super::span::Span;
use crate::number::{binary_exponent, ulp};
use crate::problem::{Coefficient, ProblemError, Role};

/// Panels close in on an anchor until they are this many halvings narrower than the interval.
pub(super) const DEPTH: i32 = 200;
/// A sampled panel needs this many floats, or rounding moves its nodes too far.
const FEWEST_FLOATS: f64 = 2048.0;
/// The budget: panels, and operations spent on sampling them.
pub(super) const MOST_PANELS: usize = 1 << 17;
const MOST_OPERATIONS: usize = 24_000_000;
/// A formula with many breaks gets this many panels for each, if that takes at most so many operations.
const PANELS_PER_BREAK: usize = 16;
const MOST_OPERATIONS_FOR_BREAKS: usize = 600_000_000;
/// Past the budget, a function is accepted if at most this share of its square is unresolved.
const UNRESOLVED_SHARE: f64 = 1e-5;
/// A closure's error below this share of its size is rounding if halving the panel does not lower it.
const CLOSURE_ROUNDING: f64 = 1e-10;
/// Tails are followed down to this share of a function's mean size, since a weight may magnify them.
pub(super) const NEGLIGIBLE: f64 = 1e-100;
/// What the sums in an interpolation lose when their terms are subnormal.
const UNDERFLOW_ROUNDING: f64 = 1024.0 * f64::MIN_POSITIVE * f64::EPSILON;

/// N functions as piecewise polynomials.
#[derive(Clone, Debug)]
pub(super) struct Panels<const N: usize> {
    /// From left to right.
    pub spans: Vec<Span>,
    pub series: Vec<[Series; N]>,
    /// The interior points at which a function may fail to be smooth.
    pub breaks: Vec<f64>,
    /// The innermost panels beside singularities. Each holds the functions' means there.
    pub slivers: Vec<Sliver<N>>,
    /// Where the budget ran out, if it did, with little left unresolved.
    pub exhausted: Option<(Role, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sliver<const N: usize> {
    pub anchor: f64,
    /// Each function's size goes like the distance from the anchor to this power.
    pub exponents: [f64; N],
}

/// A panel that waits for its samples.
struct Pending<const N: usize> {
    span: Span,
    /// The distance from the anchor to the next.
    room: f64,
    /// The errors on the panel that this one is half of.
    inherited: [f64; N],
}

struct Fitted<const N: usize> {
    span: Span,
    series: [Series; N],
    /// An estimate of each function's error; zero where it is resolved.
    errors: [f64; N],
}

struct Resolver<'a, const N: usize> {
    functions: Vec<Probed<'a>>,
    interval: [f64; 2],
    budget: usize,
}

/// The narrowest panel on this interval.
pub(super) fn narrowest([left, right]: [f64; 2]) -> f64 {
    libm::scalbn(right - left, -DEPTH).max(f64::MIN_POSITIVE)
}

pub(super) fn resolve<const N: usize>(
    functions: [(Role, &Coefficient); N],
    interval: [f64; 2],
) -> Result<Panels<N>, ProblemError> {
    let functions = functions.into_iter().map(|(role, function)| Probed::new(role, function, interval));
    let functions = functions.collect::<Result<Vec<_>, _>>()?;
    let cost: usize =
        functions.iter().filter(|function| function.constant.is_none()).map(|function| function.cost).sum();
    let marked = functions.iter().flat_map(|function| &function.landmarks).filter(|mark| mark.is_break);
    // The floats are densest at 0, which makes it the best of anchors.
    let mut breaks: Vec<f64> = marked.map(|mark| mark.x).chain([0.0]).collect();
    let affordable = |operations: usize| MOST_PANELS.min(operations / (ORDER * cost + 1));
    let for_breaks = (PANELS_PER_BREAK * breaks.len()).min(affordable(MOST_OPERATIONS_FOR_BREAKS));
    let mut resolver = Resolver { functions, interval, budget: affordable(MOST_OPERATIONS).max(for_breaks) };
    let (panels, hidden) = resolver.refine(&mut breaks)?;
    if hidden.is_empty() || panels.exhausted.is_some() {
        return Ok(panels);
    }
    breaks.extend(hidden);
    Ok(resolver.refine(&mut breaks)?.0)
}

impl<const N: usize> Resolver<'_, N> {
    /// The panels, and the breaks that sampling revealed.
    fn refine(&mut self, breaks: &mut Vec<f64>) -> Result<(Panels<N>, Vec<f64>), ProblemError> {
        let mut level = self.first_panels(breaks)?;
        let (mut done, mut slivers, mut stuck) = (Vec::new(), Vec::new(), Vec::new());
        let mut exhausted = false;
        if level.len() > self.budget {
            let role = self.functions.iter().max_by_key(|function| function.landmarks.len()).map(|f| f.role);
            return Err(ProblemError::TooManyBreaks { role: role.unwrap_or(Role::Target), breaks: breaks.len() });
        }
        while !level.is_empty() {
            exhausted = done.len() + 2 * level.len() > self.budget;
            let mut next = Vec::new();
            for pending in level {
                let (mut fitted, span) = (self.fit(&pending)?, pending.span);
                if fitted.errors != [0.0; N] && !exhausted {
                    if span.width() <= narrowest(self.interval) {
                        if span.touches_anchor() {
                            slivers.push(self.close(&pending, &mut fitted)?);
                        }
                    } else if is_modelled(&span, pending.room) || span.floats() >= 2.0 * FEWEST_FLOATS {
                        next.extend(span.halves().map(|span| Pending { span, inherited: fitted.errors, ..pending }));
                        continue;
                    } else {
                        stuck.push((span, fitted.errors));
                    }
                }
                done.push(fitted);
            }
            level = next;
        }
        done.sort_by(|a, b| {
            a.span.start.total_cmp(&b.span.start).then(a.span.start_error.total_cmp(&b.span.start_error))
        });
        let exhausted = if exhausted { self.judge_remainder(&done)? } else { None };
        let (spans, series) = done.into_iter().map(|fitted| (fitted.span, fitted.series)).unzip();
        let panels = Panels { spans, series, breaks: breaks.clone(), slivers, exhausted };
        Ok((panels, self.hidden_breaks(stuck)?))
    }

    /// Two panels between each pair of neighbouring breaks, which this also sorts and thins out.
    fn first_panels(&mut self, breaks: &mut Vec<f64>) -> Result<Vec<Pending<N>>, ProblemError> {
        let [left, right] = self.interval;
        // Two spellings of one point, such as 0.3 and 3*0.1, differ by a few floats.
        let apart = |a: f64, b: f64| b - a > (16.0 * ulp(a.abs().max(b.abs()))).max(4.0 * narrowest([left, right]));
        breaks.retain(|&x| apart(left, x) && apart(x, right));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| !apart(*earlier, *later));
        let anchors: Vec<f64> = [left].into_iter().chain(breaks.iter().copied()).chain([right]).collect();
        let mut panels = Vec::new();
        for pair in anchors.windows(2) {
            for function in &mut self.functions {
                function.optional(pair[0])?;
            }
            let (room, middle) = (pair[1] - pair[0], pair[0].midpoint(pair[1]));
            let spans = [Span::new(pair[0], 0.0, middle - pair[0]), Span::new(pair[1], middle - pair[1], 0.0)];
            panels.extend(spans.map(|span| Pending { span, room, inherited: [f64::INFINITY; N] }));
        }
        Ok(panels)
    }

    fn fit(&mut self, pending: &Pending<N>) -> Result<Fitted<N>, ProblemError> {
        let span = pending.span;
        let mut fitted = Fitted { span, series: [Series::constant(0.0); N], errors: [0.0; N] };
        let is_sparse = !is_modelled(&span, pending.room) && span.floats() < FEWEST_FLOATS / 4.0;
        for (k, function) in self.functions.iter_mut().enumerate() {
            (fitted.series[k], fitted.errors[k]) = match function.constant {
                Some(value) => (Series::constant(value), 0.0),
                None if is_sparse => (Series::constant(function.finite(span.point(0.0))?.value), 0.0),
                None => fit_one(function, pending, pending.inherited[k])?,
            };
        }
        Ok(fitted)
    }

    /// Reads the functions' exponents off the innermost panel, and puts their means on it.
    fn close(&mut self, pending: &Pending<N>, fitted: &mut Fitted<N>) -> Result<Sliver<N>, ProblemError> {
        let span = pending.span;
        let mut exponents = [0.0; N];
        for (k, function) in self.functions.iter_mut().enumerate().filter(|(k, _)| fitted.errors[*k] > 0.0) {
            let PanelSamples { positions, samples } = function.on_panel(&span, pending.room)?;
            // The first and last node, as a share of the width from the anchor, and the value.
            let [one, other] =
                [0, ORDER - 1].map(|j| (0.5 + 0.5 * positions[j] * (span.low + span.high).signum(), samples[j].value));
            let exponent = libm::log(one.1 / other.1) / libm::log(one.0 / other.0);
            exponents[k] = if exponent.is_finite() { exponent } else { 0.0 };
            let outer = if one.0 > other.0 { one } else { other };
            let at_edge = outer.1 * libm::pow(outer.0, -exponents[k]);
            fitted.series[k] =
                Series::constant(if exponents[k] > -0.999 { at_edge / (1.0 + exponents[k]) } else { at_edge });
        }
        Ok(Sliver { anchor: span.anchor, exponents })
    }

    /// The place of the largest step in each cluster of panels that could not be split further.
    fn hidden_breaks(&mut self, stuck: Vec<(Span, [f64; N])>) -> Result<Vec<f64>, ProblemError> {
        // A function that fails in more places than this is noisy, not broken.
        const MOST_SEARCHES: usize = 1024;
        let mut steps: Vec<(f64, f64)> = Vec::new();
        for (span, errors) in stuck.into_iter().filter(|(span, _)| !span.touches_anchor()).take(MOST_SEARCHES) {
            let Some(k) = errors.iter().position(|&error| error > 0.0) else { continue };
            let mut ends = [span.point(-1.0), span.point(1.0)];
            let mut values = [self.functions[k].value(ends[0])?, self.functions[k].value(ends[1])?];
            let size = |a: f64, b: f64| if (a - b).is_nan() { f64::INFINITY } else { (a - b).abs() };
            while ends[0].next_up() < ends[1] && ends[1] - ends[0] > f64::EPSILON * span.width() {
                let middle = ends[0].midpoint(ends[1]);
                let value = self.functions[k].value(middle)?;
                let side = usize::from(size(values[0], value) >= size(value, values[1]));
                (ends[side], values[side]) = (middle, value);
            }
            steps.push((ends[usize::from(values[0].is_finite())], size(values[0], values[1])));
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let clusters = steps.chunk_by(|a, b| b.0 - a.0 < 64.0 * FEWEST_FLOATS * ulp(a.0));
        Ok(clusters
            .filter_map(|cluster| cluster.iter().max_by(|a, b| a.1.total_cmp(&b.1)))
            .map(|step| step.0)
            .collect())
    }

    /// Decides whether what the budget left unresolved is small enough to go on.
    fn judge_remainder(&self, panels: &[Fitted<N>]) -> Result<Option<(Role, f64)>, ProblemError> {
        let length = self.interval[1] - self.interval[0];
        let mut exhausted = None;
        for (k, function) in self.functions.iter().enumerate() {
            let scale = -binary_exponent(function.typical);
            let square =
                |size: f64, panel: &Fitted<N>| libm::scalbn(size, scale).powi(2) * (panel.span.width() / length);
            let missing = |panel: &&Fitted<N>| square(panel.errors[k], panel);
            let Some(worst) =
                panels.iter().filter(|panel| panel.errors[k] > 0.0).max_by(|a, b| missing(a).total_cmp(&missing(b)))
            else {
                continue;
            };
            let (role, x) = (function.role, worst.span.point(0.0));
            let whole: f64 = panels
                .iter()
                .filter(|panel| panel.errors[k] == 0.0)
                .map(|panel| square(panel.series[k].middle(), panel))
                .sum();
            let share = panels.iter().map(|panel| missing(&panel)).sum::<f64>()
                / whole.max(libm::scalbn(function.typical, scale).powi(2));
            if share > UNRESOLVED_SHARE || share.is_nan() {
                return Err(ProblemError::Unresolved { role, x });
            }
            exhausted = Some((role, x));
        }
        Ok(exhausted)
    }
}

/// One function's polynomial on one panel, and its error: zero if that is at the level of rounding.
fn fit_one<const N: usize>(
    function: &mut Probed<'_>,
    pending: &Pending<N>,
    inherited: f64,
) -> Result<(Series, f64), ProblemError> {
    let span = &pending.span;
    let PanelSamples { positions, samples } = function.on_panel(span, pending.room)?;
    let values = samples.map(|sample| sample.value);
    let coefficients = interpolate(&values, &positions);
    let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(least, most), &v| (least.min(v), most.max(v)));
    let tail = coefficients[ORDER - 2].abs().max(coefficients[ORDER - 1].abs());
    // A coefficient is a mean of the samples with weights of size up to about 4.
    let mut rounding = 4.0 * samples.iter().map(|sample| sample.rounding / ORDER as f64).sum::<f64>()
        + f64::EPSILON * (2.0 * most.max(-least) + 2.0 * (most - least))
        + NEGLIGIBLE * function.typical
        + UNDERFLOW_ROUNDING;
    if function.is_closure {
        // As if x were rounded once on its way in.
        rounding += 4.0 * (most - least) / span.floats().max(FEWEST_FLOATS);
        if tail > inherited / 2.0 && tail < CLOSURE_ROUNDING * function.typical {
            rounding = rounding.max(tail);
        }
    }
    // Dropping rounding keeps a straight target straight. A real term that small must stay, though.
    let series = Series::from_legendre(
        &coefficients,
        if tail <= rounding { rounding.min(4.0 * tail.max(rounding / 8.0)) } else { 0.0 },
    );
    if tail > rounding {
        return Ok((series, tail));
    }
    if is_modelled(span, pending.room) {
        return Ok((series, 0.0));
    }
    let misses = function
        .checks(span)?
        .into_iter()
        .map(|(t, sample)| (series.at(t) - sample.value).abs() - 8.0 * sample.rounding);
    // Between and beyond the nodes, rounding grows by the Lebesgue constant and by the dropped terms.
    let error = misses.filter(|&miss| miss > 64.0 * rounding).fold(0.0, f64::max);
    let lowest = values.iter().position(|&value| value == least).unwrap_or(0);
    let inner = |j: Option<usize>, end: f64| span.point(j.and_then(|j| positions.get(j).copied()).unwrap_or(end));
    if matches!(function.role, Role::Diffusion | Role::Weight | Role::Reaction) && least < most / 16.0 {
        function.check_dip(inner(lowest.checked_sub(1), -1.0), inner(Some(lowest + 1), 1.0))?;
    }
    Ok((series, error))
}
