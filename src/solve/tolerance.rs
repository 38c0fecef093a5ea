//! The fewest knots that bring the error down to a tolerance.

use std::ops::RangeInclusive;

/// One attempt has at most this many times the cells of the one before.
const MOST_GROWTH: f64 = 8.0;
/// From this many knots on, the error's trend decides whether a tolerance can still be reached.
const TREND_KNOTS: usize = 100_000;
/// It rules out only what it misses by more than this factor.
const TREND_MARGIN: f64 = 1.01;
/// An attempt that misses replaces the best so far if its error is below this share of that one's.
const WORTHWHILE: f64 = 0.999;

/// The outcome of solving with some number of knots.
pub(crate) struct Attempt<R> {
    pub result: R,
    pub error: f64,
    /// Whether it is known that more knots cannot reach the tolerance.
    pub is_last: bool,
    /// Whether the caller wants no further attempt.
    pub is_stopped: bool,
}

/// A result that meets `tolerance` while one knot fewer does not, and `true`; or the result with the
/// least error, and `false`. The error is expected to fall like (n + 1)^−`order`, but need not.
pub(crate) fn fewest_knots<R, E>(
    counts: RangeInclusive<usize>,
    tolerance: f64,
    order: f64,
    mut attempt: impl FnMut(usize) -> Result<Attempt<R>, E>,
) -> Result<(R, bool), E> {
    let mut count = *counts.start();
    let mut best = attempt(count)?;
    let (mut error, mut is_last, mut is_stopped) = (best.error, best.is_last, best.is_stopped);
    // The largest count known to miss, and its error.
    let mut miss = None;
    while error > tolerance {
        if is_last || is_stopped || count >= *counts.end() {
            return Ok((best.result, false));
        }
        // If the last step gained less than the order promised, the next allows for that.
        let observed = miss.map_or(order, |before| observed_order(before, (count, error)).clamp(order / 16.0, order));
        miss = Some((count, error));
        let growth = libm::pow(error / tolerance, 1.0 / observed).min(MOST_GROWTH);
        count = (((count + 1) as f64 * growth).ceil() as usize - 1).clamp(count + 1, *counts.end());
        let next = attempt(count)?;
        (error, is_last, is_stopped) = (next.error, next.is_last, next.is_stopped);
        if next.error < WORTHWHILE * best.error || next.error <= tolerance {
            best = next;
        }
    }
    let Some(mut miss) = miss else { return Ok((best.result, true)) };
    // Interpolation, with a bisection whenever two steps in a row have not halved the bracket.
    let mut slow_steps = 0;
    while count - miss.0 > 1 && !is_stopped {
        let span = count - miss.0;
        let cells =
            (miss.0 + 1) as f64 * libm::pow(miss.1 / tolerance, 1.0 / observed_order(miss, (count, best.error)));
        let guess = if slow_steps < 2 && best.error > 0.0 && cells.is_finite() {
            (cells - 1.0).ceil() as usize
        } else {
            miss.0 + span / 2
        };
        let trial = guess.clamp(miss.0 + 1, count - 1);
        let next = attempt(trial)?;
        is_stopped = next.is_stopped;
        if next.error <= tolerance {
            (count, best) = (trial, next);
        } else {
            miss = (trial, next.error);
        }
        slow_steps = if 2 * (count - miss.0) <= span + 1 { 0 } else { slow_steps + 1 };
    }
    Ok((best.result, true))
}

/// The p for which the error falls like (n + 1)^−p between two pairs of a count and an error.
fn observed_order(fewer: (usize, f64), more: (usize, f64)) -> f64 {
    libm::log(fewer.1 / more.1) / libm::log((more.0 + 1) as f64 / (fewer.0 + 1) as f64)
}

/// Carries the errors so far on to the most knots that are allowed.
pub(super) struct Trend {
    most: usize,
    /// An attempt with about half the knots of the latest, or fewer.
    earlier: (usize, f64),
    latest: usize,
    /// An estimate of the least error in reach.
    pub attainable: f64,
}

impl Trend {
    pub(super) fn new(most: usize) -> Self {
        Self { most, earlier: (0, f64::INFINITY), latest: 0, attainable: f64::INFINITY }
    }

    pub(super) fn add(&mut self, count: usize, error: f64, rounding: f64) {
        let order = observed_order(self.earlier, (count, error)).clamp(0.0, 2.0);
        if count >= 2 * self.earlier.0 {
            self.earlier = (count, error);
        }
        self.latest = count;
        let extrapolated = error * libm::pow((count + 1) as f64 / (self.most + 1) as f64, order);
        self.attainable = extrapolated.max(rounding).min(error);
    }

    pub(super) fn rules_out(&self, tolerance: f64) -> bool {
        self.latest >= TREND_KNOTS && self.attainable > TREND_MARGIN * tolerance
    }
}
