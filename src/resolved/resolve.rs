//! Splits an interval into panels on which each of several functions is a polynomial, up to its
//! own rounding error.

use super::gauss::ORDER;
use super::interpolant::{Accuracy, FEWEST_FLOATS, fit_one};
use super::limit::Approach;
use super::power_law::is_modelled;
use super::sampling::{PanelSamples, Probed};
use super::series::Series;
use super::span::Span;
use crate::number::{binary_exponent, ulp};
use crate::problem::{Coefficient, ProblemError, Role};

/// Panels close in on an anchor until they are this many halvings narrower than the interval, ...
pub(super) const DEPTH: i32 = 200;
/// ... and this many narrower than the anchor's size and its distance from the next.
const DEPTH_AT_ANCHOR: i32 = 100;
/// They go on while a bounded function has this share of its size still to go, ...
const UNSEEN_SHARE: f64 = 1e-3;
/// ... but no deeper than this, where the squares of slopes would overflow.
const GREATEST_DEPTH: i32 = 480;
/// The budget: panels, and operations spent on sampling them.
pub(super) const MOST_PANELS: usize = 1 << 17;
const MOST_OPERATIONS: usize = 24_000_000;
/// A formula with many breaks gets this many panels for each, if that takes at most so many operations.
const PANELS_PER_BREAK: usize = 16;
const MOST_OPERATIONS_FOR_BREAKS: usize = 600_000_000;
/// Past the budget, a function is accepted if at most this share of its square is unresolved.
const UNRESOLVED_SHARE: f64 = 1e-5;

/// N functions as piecewise polynomials.
#[derive(Clone, Debug)]
pub(super) struct Panels<const N: usize> {
    /// From left to right.
    pub spans: Vec<Span>,
    pub series: Vec<[Series; N]>,
    /// An estimate of each polynomial's error; zero where that is rounding.
    pub errors: Vec<[f64; N]>,
    /// The interior points at which a function may fail to be smooth.
    pub breaks: Vec<f64>,
    /// The innermost panels beside singularities. Each holds the functions' means there.
    pub slivers: Vec<Sliver<N>>,
    /// Where the budget ran out, if it did, with little left unresolved.
    pub exhausted: Option<(Role, f64)>,
}

impl<const N: usize> Panels<N> {
    /// Whether little of the function `k` is left unseen inside the slivers.
    pub(super) fn follows_to_its_limits(&self, k: usize) -> bool {
        let largest = self.series.iter().map(|series| series[k].size()).fold(0.0, f64::max);
        self.slivers.iter().all(|sliver| sliver.approaches[k].spread <= UNSEEN_SHARE * largest)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sliver<const N: usize> {
    pub anchor: f64,
    /// Each function's size goes like the distance from the anchor to this power.
    pub exponents: [f64; N],
    pub approaches: [Approach; N],
    /// The index of its panel.
    pub panel: usize,
    /// Whether the anchor is too near 0, for so wide an interval, to be told from it.
    pub is_blurred: bool,
}

/// A panel that waits for its samples.
struct Pending<const N: usize> {
    span: Span,
    /// The distance from the anchor to the next.
    room: f64,
    /// The same if a power law may hold beside the anchor, and else 0.
    room_for_law: f64,
    /// The errors on the panel that this one is half of.
    inherited: [f64; N],
}

struct Fitted<const N: usize> {
    span: Span,
    series: [Series; N],
    /// An estimate of each function's error; zero where it is resolved.
    errors: [f64; N],
    /// Whether halves would have a better relative accuracy.
    is_lopsided: bool,
    sliver: Option<Sliver<N>>,
}

struct Resolver<'a, const N: usize> {
    functions: Vec<Probed<'a>>,
    interval: [f64; 2],
    accuracy: Accuracy,
    budget: usize,
}

pub(super) fn resolve<const N: usize>(
    functions: [(Role, &Coefficient); N],
    interval: [f64; 2],
    accuracy: Accuracy,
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
    let mut resolver = Resolver { functions, interval, accuracy, budget: affordable(MOST_OPERATIONS).max(for_breaks) };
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
        let (mut done, mut stuck) = (Vec::new(), Vec::new());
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
                let is_resolved = fitted.errors == [0.0; N];
                if !exhausted && (fitted.is_lopsided || !is_resolved) {
                    let has_floats = is_modelled(&span, pending.room_for_law) || span.floats() >= 2.0 * FEWEST_FLOATS;
                    let mut is_last =
                        span.width() <= if is_resolved { self.least_width() } else { self.narrowest(&pending) };
                    if is_last && !span.touches_anchor() {
                        is_last = span.reach() > 16.0 * span.width() || span.width() <= self.least_width();
                    } else if is_last && !is_resolved {
                        let sliver = self.close(&pending, &mut fitted)?;
                        is_last = !self.hides_more(&span, &sliver);
                        (fitted.sliver, fitted.span.is_sliver) = (Some(sliver), true);
                    }
                    if !is_last && has_floats {
                        next.extend(self.halves(&pending, fitted.errors)?);
                        continue;
                    } else if !is_last && !is_resolved {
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
        let slivers =
            done.iter().zip(0..).filter_map(|(fitted, panel)| Some(Sliver { panel, ..fitted.sliver? })).collect();
        let (spans, series, errors) =
            done.into_iter().map(|fitted| (fitted.span, fitted.series, fitted.errors)).collect();
        let panels = Panels { spans, series, errors, breaks: breaks.clone(), slivers, exhausted };
        Ok((panels, self.hidden_breaks(stuck)?))
    }

    fn least_width(&self) -> f64 {
        libm::scalbn(self.interval[1] - self.interval[0], -GREATEST_DEPTH).max(f64::MIN_POSITIVE)
    }

    /// The width at which panels stop closing in on this anchor, unless more is to be seen.
    fn narrowest(&self, Pending { span, room, .. }: &Pending<N>) -> f64 {
        let own_scale = if span.anchor == 0.0 { *room } else { room.min(span.anchor.abs()) };
        let width = libm::scalbn(self.interval[1] - self.interval[0], -DEPTH);
        width.min(libm::scalbn(own_scale, -DEPTH_AT_ANCHOR)).max(self.least_width())
    }

    /// Whether panels should go on into a sliver at 0, as for x/(1 + x) on (0, 1e100).
    fn hides_more(&self, span: &Span, sliver: &Sliver<N>) -> bool {
        let hides = |k: usize| {
            let approach = &sliver.approaches[k];
            !approach.is_unbounded(sliver.exponents[k]) && approach.spread > UNSEEN_SHARE * self.functions[k].largest()
        };
        span.anchor == 0.0 && span.width() > self.least_width() && (0..N).any(hides)
    }

    fn halves(&mut self, pending: &Pending<N>, inherited: [f64; N]) -> Result<[Pending<N>; 2], ProblemError> {
        let (halves, mut room_for_law) = (pending.span.halves(), pending.room_for_law);
        if !is_modelled(&pending.span, room_for_law) && halves.iter().any(|half| is_modelled(half, room_for_law)) {
            for function in self.functions.iter_mut().filter(|function| function.constant.is_none()) {
                room_for_law = if function.follows_law(&pending.span)? { room_for_law } else { 0.0 };
            }
        }
        Ok(halves.map(|span| Pending { span, room: pending.room, room_for_law, inherited }))
    }

    /// Two panels between each pair of neighbouring breaks, which this also sorts and thins out.
    fn first_panels(&mut self, breaks: &mut Vec<f64>) -> Result<Vec<Pending<N>>, ProblemError> {
        let [left, right] = self.interval;
        let least = self.least_width();
        // Two spellings of one point, such as 0.3 and 3*0.1, differ by a few floats.
        let apart = |a: f64, b: f64| b - a > (16.0 * ulp(a.abs().max(b.abs()))).max(4.0 * least);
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
            panels.extend(spans.map(|span| Pending { span, room, room_for_law: room, inherited: [f64::INFINITY; N] }));
        }
        Ok(panels)
    }

    fn fit(&mut self, pending: &Pending<N>) -> Result<Fitted<N>, ProblemError> {
        let span = pending.span;
        let mut fitted =
            Fitted { span, series: [Series::constant(0.0); N], errors: [0.0; N], is_lopsided: false, sliver: None };
        let is_sparse = !is_modelled(&span, pending.room_for_law) && span.floats() < FEWEST_FLOATS / 4.0;
        for (k, function) in self.functions.iter_mut().enumerate() {
            let is_lopsided;
            (fitted.series[k], fitted.errors[k], is_lopsided) = match function.constant {
                Some(value) => (Series::constant(value), 0.0, false),
                None if is_sparse => (Series::constant(function.finite(span.point(0.0))?.value), 0.0, false),
                None => fit_one(function, &span, pending.room_for_law, pending.inherited[k], self.accuracy)?,
            };
            fitted.is_lopsided |= is_lopsided;
        }
        Ok(fitted)
    }

    /// Reads the functions' exponents off the innermost panel, and puts their means on it.
    fn close(&mut self, pending: &Pending<N>, fitted: &mut Fitted<N>) -> Result<Sliver<N>, ProblemError> {
        let span = pending.span;
        let (mut exponents, mut approaches) = ([0.0; N], [Approach::default(); N]);
        for (k, function) in self.functions.iter_mut().enumerate().filter(|(k, _)| fitted.errors[*k] > 0.0) {
            let PanelSamples { positions, samples } = function.on_panel(&span, pending.room_for_law)?;
            // The first and last node, as a share of the width from the anchor, and the value.
            let [one, other] = [0, ORDER - 1].map(|j| (0.5 + 0.5 * positions[j] * span.side(), samples[j].value));
            let exponent = libm::log(one.1 / other.1) / libm::log(one.0 / other.0);
            exponents[k] = if exponent.is_finite() { exponent } else { 0.0 };
            let outer = if one.0 > other.0 { one } else { other };
            let at_edge = outer.1 * libm::pow(outer.0, -exponents[k]);
            fitted.series[k] =
                Series::constant(if exponents[k] > -0.999 { at_edge / (1.0 + exponents[k]) } else { at_edge });
            approaches[k] = function.approach(&span, pending.room_for_law, &fitted.series[k])?;
        }
        let is_blurred = span.anchor != 0.0 && span.width() > ulp(span.anchor);
        Ok(Sliver { anchor: span.anchor, exponents, approaches, panel: 0, is_blurred })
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
