//! A table in working units, with the best line of any run of its rows in logarithmic time.

use std::cell::Cell;
use std::ops::Range;

use super::mesh::MeshNode;
use crate::lines::{LineFit, MergeTree};
use crate::number::{Units, binary_exponent};
use crate::problem::{ProblemError, Table};
use crate::solve::history::StopSignal;

/// The sites under one leaf of the tree.
const LEAF: usize = 4;
/// Units stay within 2^±this, so that their inverses are normal numbers too.
const LARGEST_EXPONENT: i32 = 1000;

/// The units of a table: its interval, its values about their mean and its weights are near 1.
pub(in crate::solve) fn units_of(table: &Table) -> Units {
    let exponent = |size: f64| binary_exponent(size).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
    let (rows, [left, right]) = (table.rows(), table.interval());
    let weight = exponent(rows.iter().fold(0.0, |most, row| row.weight.max(most)));
    let mut units = Units { length: exponent(right - left), value: 0, weight, level: 0.0 };
    let total: f64 = rows.iter().map(|row| units.working_weight(row.weight)).sum();
    // The mean, taken relative to one row so that a constant column gives that constant.
    let half = rows[0].y / 2.0;
    let offset: f64 = rows.iter().map(|row| units.working_weight(row.weight) / total * (row.y / 2.0 - half)).sum();
    units.level = 2.0 * (half + offset);
    let values = rows.iter().map(|row| row.y).chain(table.requirements.end_values().into_iter().flatten());
    units.value = exponent(values.fold(0.0, |most, y| (y / 2.0 - units.level / 2.0).abs().max(most)));
    units
}

/// A generous bound on what rounding adds to a residual, in the user's units.
pub(super) fn blur(units: Units) -> f64 {
    1e-14 * units.level.abs() + units.user_rise(1e-12)
}

/// The distinct abscissae of a table, in increasing order. The rows at one site act as their mean.
pub(in crate::solve) struct Sites {
    pub units: Units,
    pub x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
    /// The rows at each site, counted up to 255.
    rows: Vec<u8>,
    /// The fewest rows that the search leaves in a cell beside a free knot.
    pub least_rows: usize,
    tree: MergeTree<LineFit>,
    /// The squared error of the rows about their sites' means, which no function can lower.
    pub scatter: f64,
    pub total_weight: f64,
    pub least_weight: f64,
    /// Σ w y², which sets the level of rounding.
    signal: f64,
    /// Work done so far, in merges of two fits. Budgets count this, so that no result depends on time.
    work: Cell<u64>,
    stop: StopSignal,
}

impl Sites {
    /// Rows at most `resolution` apart in working units share a site.
    pub(super) fn new(table: &Table, resolution: f64, stop: StopSignal) -> Self {
        let units = units_of(table);
        let column = || Vec::with_capacity(table.rows().len());
        let (mut x, mut y, mut weights) = (column(), column(), column());
        let (mut scatter, mut signal, mut counts) = (0.0, 0.0, Vec::new());
        for rows in table.rows().chunk_by(|a, b| units.working_x(b.x) - units.working_x(a.x) <= resolution) {
            let site = rows.iter().fold(LineFit::default(), |site, row| {
                let weight = units.working_weight(row.weight).max(f64::MIN_POSITIVE);
                site.merge(&LineFit { weight, mean: units.working_y(row.y), ..LineFit::default() })
            });
            x.push(units.working_x(rows[0].x));
            y.push(site.mean);
            weights.push(site.weight);
            counts.push(u8::try_from(rows.len()).unwrap_or(u8::MAX));
            scatter += site.residual;
            signal += site.weight * site.mean * site.mean;
        }
        let total_weight = table.typed_weight.map_or_else(|| weights.iter().sum(), |total| units.working_weight(total));
        let least_weight = weights.iter().copied().fold(f64::MAX, f64::min);
        let (tree, work) = (MergeTree::default(), Cell::new(0));
        let mut sites = Self {
            units,
            x,
            y,
            weights,
            rows: counts,
            least_rows: 0,
            tree,
            scatter,
            total_weight,
            least_weight,
            signal,
            work,
            stop,
        };
        let leaves = (0..sites.x.len() / LEAF).map(|leaf| sites.fit_directly(leaf * LEAF..(leaf + 1) * LEAF));
        sites.tree = MergeTree::new(leaves, LineFit::merge);
        sites
    }

    /// These nodes in working units, unless one is so close to 0 that it would lose digits.
    pub(in crate::solve) fn working_nodes(&self, nodes: &[f64]) -> Result<Vec<f64>, ProblemError> {
        let exact = |&x: &f64| Some(self.units.working_x(x)).filter(|&scaled| self.units.user_x(scaled) == x);
        nodes.iter().map(exact).collect::<Option<_>>().ok_or(ProblemError::OutOfRange)
    }

    pub(in crate::solve) fn blur(&self) -> f64 {
        blur(self.units)
    }

    /// Whether these sites hold too few rows for a cell beside a free knot.
    #[inline]
    pub(super) fn are_few(&self, range: Range<usize>) -> bool {
        range.len() < self.least_rows && range.map(|site| usize::from(self.rows[site])).sum::<usize>() < self.least_rows
    }

    /// Whether the cell between these nodes has too few rows.
    #[inline]
    pub(super) fn is_thin(&self, left: &MeshNode, right: &MeshNode) -> bool {
        self.are_few(left.first..right.first) && !(left.fixed && right.fixed)
    }

    /// An estimate of the cost that noise alone causes at all sites, from how far each is off its neighbours' chord.
    pub(super) fn noise_cost(&self) -> f64 {
        let (x, y, w) = (&self.x, &self.y, &self.weights);
        let square = |i: usize| {
            let share = (x[i] - x[i - 1]) / (x[i + 1] - x[i - 1]);
            let miss = y[i] - y[i - 1] - share * (y[i + 1] - y[i - 1]);
            miss * miss / (1.0 / w[i] + (1.0 - share).powi(2) / w[i - 1] + share * share / w[i + 1])
        };
        (1..x.len().saturating_sub(1)).map(square).sum()
    }

    /// The number of sites left of `x`.
    pub(super) fn before(&self, x: f64) -> usize {
        self.spend(self.x.len().ilog2() as usize / 3);
        self.x.partition_point(|&site| site < x)
    }

    /// The best line of these sites.
    pub(in crate::solve) fn fit(&self, range: Range<usize>) -> LineFit {
        let (first, last) = (range.start.div_ceil(LEAF), range.end / LEAF);
        if first >= last {
            return self.fit_directly(range);
        }
        let mut left = self.fit_directly(range.start..first * LEAF);
        let mut right = self.fit_directly(last * LEAF..range.end);
        self.tree.cover(first..last, |early, late| {
            if let Some(early) = early {
                left = left.merge(early);
            }
            if let Some(late) = late {
                right = late.merge(&right);
            }
            self.spend(2);
        });
        left.merge(&right)
    }

    #[inline]
    fn fit_directly(&self, range: Range<usize>) -> LineFit {
        self.spend(range.len());
        range.fold(LineFit::default(), |fit, site| {
            let (weight, origin, mean) = (self.weights[site], self.x[site], self.y[site]);
            fit.merge(&LineFit { weight, origin, mean, ..LineFit::default() })
        })
    }

    /// Up to `count` sites of `range` that lie furthest from the chord of their neighbours, furthest
    /// first: outliers and the edges of steps.
    pub(super) fn roughest(&self, range: Range<usize>, count: usize) -> Vec<usize> {
        let (x, y) = (&self.x, &self.y);
        let roughness = |i: usize| {
            let miss = y[i] - y[i - 1] - (y[i + 1] - y[i - 1]) * ((x[i] - x[i - 1]) / (x[i + 1] - x[i - 1]));
            // Single precision keeps ties, which are common in rounded data, from hanging on the units.
            (-(self.weights[i] * miss * miss / self.signal) as f32, i as u32)
        };
        let mut scores: Vec<_> = (range.start + 1..range.end.saturating_sub(1)).map(roughness).collect();
        let order = |a: &(f32, u32), b: &(f32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if count < scores.len() {
            scores.select_nth_unstable_by(count, order);
            scores.truncate(count);
        }
        scores.sort_unstable_by(order);
        scores.into_iter().map(|(_, site)| site as usize).collect()
    }

    /// How much of a squared error `cost` may be rounding: each residual is off by some units in
    /// the last place of y, and the sum by some of its own.
    pub(in crate::solve) fn noise(&self, cost: f64) -> f64 {
        const BLUR: f64 = 16.0 * f64::EPSILON;
        1e-13 * cost + BLUR * (cost * self.signal).sqrt() + BLUR * BLUR * self.signal
    }

    /// The weighted root mean square error, in the user's units, of a fit with this cost at the sites.
    pub(in crate::solve) fn error(&self, cost: f64) -> f64 {
        self.units.user_rise(((cost + self.scatter) / self.total_weight).sqrt())
    }

    /// The inverse of [`Self::error`].
    pub(super) fn cost(&self, error: f64) -> f64 {
        self.units.working_rise(error).powi(2) * self.total_weight - self.scatter
    }

    #[inline]
    pub(super) fn spend(&self, merges: usize) {
        self.work.set(self.work.get() + merges as u64);
    }

    pub(super) fn work(&self) -> u64 {
        self.work.get()
    }

    /// Whether the count of work is below `deadline`, and the caller has not asked to stop.
    pub(super) fn is_before(&self, deadline: u64) -> bool {
        self.work() < deadline && !self.stop.is_raised()
    }
}
