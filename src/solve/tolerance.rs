//! The fewest knots that bring the error down to a tolerance.

use std::ops::RangeInclusive;

/// One attempt has at most this many times the cells of the one before.
const MOST_GROWTH: f64 = 8.0;

/// The outcome of solving with some number of knots.
pub(crate) struct Attempt<R> {
    pub result: R,
    pub error: f64,
    /// Whether it is known that more knots cannot reach the tolerance.
    pub is_last: bool,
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
    let (mut error, mut is_last) = (best.error, best.is_last);
    // The largest count known to miss, and its error.
    let mut miss = None;
    while error > tolerance {
        if is_last || count >= *counts.end() {
            return Ok((best.result, false));
        }
        // If the last step gained less than the order promised, the next allows for that.
        let observed = miss.map_or(order, |before| observed_order(before, (count, error)).clamp(order / 16.0, order));
        miss = Some((count, error));
        let growth = libm::pow(error / tolerance, 1.0 / observed).min(MOST_GROWTH);
        count = (((count + 1) as f64 * growth).ceil() as usize - 1).clamp(count + 1, *counts.end());
        let next = attempt(count)?;
        (error, is_last) = (next.error, next.is_last);
        if next.error < 0.999 * best.error || next.error <= tolerance {
            best = next;
        }
    }
    let Some(mut miss) = miss else { return Ok((best.result, true)) };
    // Interpolation, with a bisection whenever two steps in a row have not halved the bracket.
    let mut slow_steps = 0;
    while count - miss.0 > 1 {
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
pub(super) fn observed_order(fewer: (usize, f64), more: (usize, f64)) -> f64 {
    libm::log(fewer.1 / more.1) / libm::log((more.0 + 1) as f64 / (fewer.0 + 1) as f64)
}
