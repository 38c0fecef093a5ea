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

/// m ln(SSE) + (p + 1) n ln m, for m rows and n free knots of p parameters each. A knot pays for one more, since it gains
/// more from noise than they would. The lowest wins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Criterion {
    rows: usize,
    sites: usize,
    fixed: usize,
    /// A knot adds its place and a slope, and a break a value too.
    parameters: usize,
    /// No count below this has a fit.
    fewest: usize,
    pins: usize,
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
        Self {
            rows: rows.len(),
            sites: rows.chunk_by(|a, b| a.x == b.x).count(),
            fixed: requirements.fixed.len(),
            parameters: if requirements.limits.jumps { 3 } else { 2 },
            fewest: requirements.fixed.len(),
            pins: requirements.end_values().iter().flatten().count(),
            log_weight: table.typed_weight.map_or_else(|| libm::log(heaviest) + libm::log(shares()), libm::log),
            rounding: noise.rounding.max(f64::MIN_POSITIVE),
            noise: noise.error,
        }
    }

    pub(crate) fn rows_in_cell(&self) -> usize {
        ROWS_IN_CELL - usize::from(self.rows < FEW_ROWS)
    }

    /// The counts, fixed knots included, that leave rows enough in each cell, and a row to spare.
    pub(crate) fn counts(&self) -> RangeInclusive<usize> {
        let by_cells = (self.rows / self.rows_in_cell()).saturating_sub(1);
        let free = by_cells
            .min(self.spare_rows().saturating_sub(1) / self.parameters)
            .min((self.sites + self.pins).saturating_sub(2));
        self.fewest..=self.fixed + free.min(MOST_FREE_KNOTS)
    }

    pub(crate) fn with_more_than(self, knots: usize) -> Self {
        Self { fewest: knots + 1, ..self }
    }

    /// The rows less the values that are fitted without any free knot.
    fn spare_rows(&self) -> usize {
        (self.rows + self.pins).saturating_sub(self.fixed + 2)
    }

    fn value(&self, knots: usize, error: f64) -> f64 {
        let rows = self.rows as f64;
        let log_sse = 2.0 * libm::log(error.max(self.rounding)) + self.log_weight;
        rows * log_sse + ((self.parameters + 1) * (knots - self.fixed)) as f64 * libm::log(rows)
    }

    /// The score of a fit with this root mean square error. A fit has none if it leaves so few degrees of
    /// freedom that it may be close by chance, unless it is exact.
    pub(crate) fn score(&self, knots: usize, error: f64) -> Option<CountScore> {
        let free = knots - self.fixed;
        let is_telling = free == 0 || self.spare_rows() >= (self.parameters + 1) * free + 2 || error <= self.rounding;
        (is_telling && error.is_finite()).then(|| CountScore { knots, error, criterion: self.value(knots, error) })
    }

    /// The scores of the counts from the least upwards, for as long as more knots might win. `fit` gives the error with
    /// a count, unless it has no fit with so many.
    pub(crate) fn compare(&self, mut fit: impl FnMut(usize) -> Option<f64>) -> Vec<CountScore> {
        let mut scores = Vec::new();
        for knots in self.counts() {
            if lowest(scores.iter().copied()).is_some_and(|best| !self.is_worth_trying(knots, &best)) {
                break;
            }
            scores.extend(fit(knots).and_then(|error| self.score(knots, error)));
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
