//! The fewest knots that bring the error down to a tolerance, by a run of the method for each count that is tried.

use super::SolveError;
use super::fitter::{Fitter, Found, run_with};
use super::history::History;
use super::meter::StopSignal;

/// Where knots crowd, an attempt has at most one more in so many than the one before.
const CROWDED_STRIDE: usize = 8;
/// However little the last attempt gained, the next expects this share of the order.
const LEAST_ORDER_SHARE: f64 = 1.0 / 16.0;
/// Errors that differ by less than this share may differ by rounding alone.
pub(super) const SAME_ERROR: f64 = 1e-9;
/// From this many knots on, the error's trend decides whether a tolerance can still be reached.
const TREND_KNOTS: usize = 100_000;
/// It rules out only what it misses by more than this factor.
const TREND_MARGIN: f64 = 1.01;

/// The counts of knots that are worth trying, and what is expected of their errors.
pub(super) struct Outlook {
    pub fewest: usize,
    pub most: usize,
    /// Beyond this count the knots crowd, so that more of them may raise the error.
    pub crowded: usize,
    /// The error is expected to fall like the number of cells to minus this power, but need not.
    pub order: f64,
    /// One attempt has at most this many times the cells of the one before.
    pub most_growth: f64,
    /// Whether the errors of large meshes foretell those of larger ones.
    pub has_trend: bool,
    /// An attempt that misses replaces the best so far if its error is below this share of that one's.
    pub worthwhile: f64,
}

impl Outlook {
    /// For errors that fall steadily with this order, down to rounding.
    pub(super) fn steady(fewest: usize, most: usize, order: f64) -> Self {
        Self { fewest, most, crowded: most, order, most_growth: 8.0, has_trend: false, worthwhile: 1.0 - SAME_ERROR }
    }
}

/// A fit that meets `tolerance` while one knot fewer does not. Failing that it is the one with the least error, and its
/// `floor` estimates the least error in reach.
pub(super) fn fewest_knots<F: Fitter>(
    fitter: &F,
    outlook: &Outlook,
    tolerance: f64,
    history: &mut History,
    stop: &StopSignal,
) -> Result<Found<F::Fit>, SolveError> {
    let trend = Trend::new(outlook.most);
    let mut attempts = Attempts { fitter, outlook, tolerance, history, stop, trend, best: Err(SolveError::NoSize) };
    attempts.search()?;
    let best = attempts.best?;
    Ok(Found { floor: attempts.trend.attainable.min(best.error), ..best })
}

/// A count, and its error.
type Tried = (usize, f64);

struct Attempts<'a, 'h, F: Fitter> {
    fitter: &'a F,
    outlook: &'a Outlook,
    tolerance: f64,
    /// That of the best fit.
    history: &'a mut History<'h>,
    stop: &'a StopSignal,
    trend: Trend,
    /// The best fit so far, or why there is none.
    best: Result<Found<F::Fit>, SolveError>,
}

impl<F: Fitter> Attempts<'_, '_, F> {
    /// Goes up until a count meets the tolerance, and then narrows the bracket.
    fn search(&mut self) -> Result<(), SolveError> {
        let Outlook { fewest, most, crowded, order, most_growth, .. } = *self.outlook;
        let (mut count, mut miss) = (fewest, None);
        loop {
            let (error, is_last) = self.attempt(count)?;
            if error <= self.tolerance {
                return miss.map_or(Ok(()), |miss| self.narrow(miss, (count, error)));
            }
            if is_last || count >= most || (self.best.is_ok() && self.stop.is_raised()) {
                return Ok(());
            }
            // If the last step gained less than the order promised, the next allows for that.
            let observed = miss.map_or(order, |before| observed_order(before, (count, error)));
            let growth = libm::pow(error / self.tolerance, 1.0 / observed.clamp(LEAST_ORDER_SHARE * order, order));
            let cells = (count + 1) as f64 * growth.min(most_growth);
            let furthest = crowded.max(count + 1 + count / CROWDED_STRIDE).min(most);
            miss = Some((count, error));
            count = (cells.ceil() as usize).saturating_sub(1).clamp(count + 1, furthest);
        }
    }

    /// Interpolation, with a bisection whenever two steps in a row have not halved the bracket.
    fn narrow(&mut self, mut miss: Tried, mut hit: Tried) -> Result<(), SolveError> {
        let mut slow_steps = 0;
        while hit.0 - miss.0 > 1 && !self.stop.is_raised() {
            let span = hit.0 - miss.0;
            let cells = (miss.0 + 1) as f64 * libm::pow(miss.1 / self.tolerance, 1.0 / observed_order(miss, hit));
            let interpolates = slow_steps < 2 && hit.1 > 0.0 && cells.is_finite();
            let guess = if interpolates { (cells - 1.0).ceil() as usize } else { miss.0 + span / 2 };
            let count = guess.clamp(miss.0 + 1, hit.0 - 1);
            match self.attempt(count)?.0 {
                error if error <= self.tolerance => hit = (count, error),
                error => miss = (count, error),
            }
            slow_steps = if 2 * (hit.0 - miss.0) <= span + 1 { 0 } else { slow_steps + 1 };
        }
        Ok(())
    }

    /// The error with this many knots, and whether it is known that more cannot reach the tolerance.
    fn attempt(&mut self, count: usize) -> Result<(f64, bool), SolveError> {
        let mut history = History::new(self.history.solver);
        let found = match run_with(self.fitter, count, &mut history) {
            Err(fault) if fault.misses_points() => {
                if self.best.is_err() {
                    self.best = Err(fault);
                }
                return Ok((f64::INFINITY, false));
            }
            found => found?,
        };
        let Found { error, floor, .. } = found;
        self.trend.add(count, error, floor);
        let bar = self.best.as_ref().map_or(f64::INFINITY, |best| self.outlook.worthwhile * best.error);
        if error <= self.tolerance || error < bar {
            (self.best, self.history.entries) = (Ok(found), history.entries);
        }
        Ok((error, error <= floor || (self.outlook.has_trend && self.trend.rules_out(self.tolerance))))
    }
}

/// The p for which the error falls like (n + 1)^−p between two pairs of a count and an error.
fn observed_order(fewer: Tried, more: Tried) -> f64 {
    libm::log(fewer.1 / more.1) / libm::log((more.0 + 1) as f64 / (fewer.0 + 1) as f64)
}

/// Carries the errors so far on to the most knots that are allowed.
struct Trend {
    most: usize,
    /// An attempt with about half the knots of the latest, or fewer.
    earlier: Tried,
    latest: usize,
    /// An estimate of the least error in reach.
    attainable: f64,
}

impl Trend {
    fn new(most: usize) -> Self {
        Self { most, earlier: (0, f64::INFINITY), latest: 0, attainable: f64::INFINITY }
    }

    fn add(&mut self, count: usize, error: f64, floor: f64) {
        let order = observed_order(self.earlier, (count, error)).clamp(0.0, 2.0);
        if count >= 2 * self.earlier.0 {
            self.earlier = (count, error);
        }
        self.latest = count;
        let extrapolated = error * libm::pow((count + 1) as f64 / (self.most + 1) as f64, order);
        self.attainable = extrapolated.max(floor).min(error);
    }

    fn rules_out(&self, tolerance: f64) -> bool {
        self.latest >= TREND_KNOTS && self.attainable > TREND_MARGIN * tolerance
    }
}
