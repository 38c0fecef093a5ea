//! How many knots a table supports: the criterion, and the counts that are worth comparing by it.

use std::ops::RangeInclusive;

use super::{CountScore, Noise};

/// The most free knots that are tried.
pub(crate) const MOST_FREE_KNOTS: usize = 50;
/// The fewest rows in a cell beside a free knot. A table of less than `FEW_ROWS` rows gets by with one less.
const ROWS_IN_CELL: usize = 3;
const FEW_ROWS: usize = 20;
/// So many counts beyond the best are always tried: a spike gains little before it has three knots.
const LOOK_AHEAD: usize = 3;
/// A solution keeps the scores of this many counts on each side of its own.
pub(crate) const NEAR_COUNTS: usize = 2;

/// What is left of a fit's squared error if each residual is predicted as ρ times the one before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Whitened {
    correlation: f64,
    share: f64,
}

impl Whitened {
    /// From √w times the mean residual at each distinct x, in order, and the squared error about those means.
    pub(crate) fn of(residuals: impl Iterator<Item = f64>, scatter: f64) -> Self {
        let (mut squares, mut products, mut first, mut last) = (0.0, 0.0, None, 0.0);
        for residual in residuals {
            (squares, products) = (squares + residual * residual, products + residual * last);
            (first, last) = (first.or(Some(residual)), residual);
        }
        let (rho, first) = (f64::max(products / squares, 0.0), first.unwrap_or(0.0));
        // (1 − ρ²) r₁² + Σ (rᵢ − ρ rᵢ₋₁)².
        let left = squares - 2.0 * rho * products + rho * rho * (squares - first * first - last * last);
        Self { correlation: rho, share: (scatter + left) / (scatter + squares) }
    }
}

/// −2 ln of the likelihood of m rows, and a price for each free knot. The lowest wins. `proofs-notes/methods.md` has the
/// formula and its reasons.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Criterion {
    rows: usize,
    fixed: usize,
    /// A knot adds its place and a slope, and a break a value too.
    parameters: usize,
    /// No count below this has a fit, and none above that has a use.
    fewest: usize,
    most_useful: usize,
    /// The rows less the values that are fitted without any free knot.
    freedom: usize,
    /// The logarithm of the sum of the weights, which turns a mean square into the SSE.
    log_weight: f64,
    /// Errors below this are rounding, and count as equal.
    rounding: f64,
    /// The error that noise alone is estimated to cause.
    noise: f64,
}

impl Criterion {
    pub(crate) fn new(noise: &Noise) -> Self {
        let (table, rows, requirements) = (noise.table, noise.table.rows(), &noise.table.requirements);
        let heaviest = rows.iter().fold(0.0, |most, row| row.weight.max(most));
        let shares = || rows.iter().map(|row| row.weight / heaviest).sum();
        let (fixed, pins) = (requirements.fixed.len(), requirements.end_values().iter().flatten().count());
        Self {
            rows: rows.len(),
            fixed,
            parameters: if requirements.limits.jumps { 3 } else { 2 },
            fewest: fixed,
            most_useful: fixed + (noise.sites.len() + pins).saturating_sub(2),
            freedom: (rows.len() + pins).saturating_sub(fixed + 2),
            log_weight: table.typed_weight.map_or_else(|| libm::log(heaviest) + libm::log(shares()), libm::log),
            rounding: noise.rounding.max(f64::MIN_POSITIVE),
            noise: noise.error,
        }
    }

    pub(crate) fn rows_in_cell(&self) -> usize {
        ROWS_IN_CELL - usize::from(self.rows < FEW_ROWS)
    }

    /// The counts, fixed knots included, that leave rows enough in each cell, and a degree of freedom.
    pub(crate) fn counts(&self) -> RangeInclusive<usize> {
        let by_cells = (self.rows / self.rows_in_cell()).saturating_sub(1);
        let free = by_cells.min(self.freedom.saturating_sub(1) / self.parameters).min(MOST_FREE_KNOTS);
        self.fewest..=(self.fixed + free).min(self.most_useful)
    }

    pub(crate) fn with_more_than(self, knots: usize) -> Self {
        Self { fewest: knots + 1, ..self }
    }

    /// For independent noise. A knot pays for one more parameter than it has, since it gains more from noise than they
    /// would. That gain grows as the rows over the degrees of freedom that the knot leaves.
    fn value(&self, knots: usize, error: f64) -> f64 {
        let rows = self.rows as f64;
        let gains: f64 =
            (1..=knots - self.fixed).map(|knot| rows / (self.freedom - self.parameters * knot) as f64).sum();
        let log_sse = 2.0 * libm::log(error.max(self.rounding)) + self.log_weight;
        rows * log_sse + (self.parameters + 1) as f64 * gains * libm::log(rows)
    }

    /// The score of a fit with this root mean square error, unless its count is out of range. The noise may be
    /// correlated, at the price of one parameter, if there is any: a curve without noise is no such noise.
    pub(crate) fn score(&self, knots: usize, error: f64, whitened: impl FnOnce() -> Whitened) -> Option<CountScore> {
        (self.counts().contains(&knots) && error.is_finite()).then_some(())?;
        let (mut criterion, rows) = (self.value(knots, error), self.rows as f64);
        if self.noise > 0.0 && error > self.rounding {
            let Whitened { correlation, share } = whitened();
            let change = rows * libm::log(share) - libm::log1p(-correlation * correlation) + libm::log(rows);
            criterion += if change.is_finite() { change.min(0.0) } else { 0.0 };
        }
        Some(CountScore { knots, error, criterion })
    }

    /// The scores of the counts from the least upwards, for as long as more knots might win. `fit` gives the score of
    /// a count, unless it has no fit with so many.
    pub(crate) fn compare(&self, mut fit: impl FnMut(usize) -> Option<CountScore>) -> Vec<CountScore> {
        let mut scores = Vec::new();
        for knots in self.counts() {
            if lowest(scores.iter().copied()).is_some_and(|best| !self.is_worth_trying(knots, &best)) {
                break;
            }
            scores.extend(fit(knots));
        }
        scores
    }

    /// Whether `knots` might beat `best`. A zigzag gains little from its first knots, so the counts go on for
    /// as long as a fit that left only noise would win.
    fn is_worth_trying(&self, knots: usize, best: &CountScore) -> bool {
        let reach = if best.error <= self.rounding { 1 } else { LOOK_AHEAD };
        knots <= best.knots + reach || self.value(knots, self.noise) < best.criterion
    }
}

/// The score with the lowest criterion, and of equals the first.
pub(crate) fn lowest(scores: impl IntoIterator<Item = CountScore>) -> Option<CountScore> {
    scores.into_iter().min_by(|a, b| a.criterion.total_cmp(&b.criterion))
}
