//! A table in working units, with the best line of any run of its rows in logarithmic time.

use std::cell::Cell;
use std::ops::Range;

use crate::integrate::LineFit;
use crate::number::binary_exponent;
use crate::problem::{ProblemError, Table};

/// The sites under one leaf of the tree.
const LEAF: usize = 4;

/// Working units: x, y − `level` and the weights, each times a power of two that brings it near 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Units {
    pub x: f64,
    pub y: f64,
    pub level: f64,
    pub weight: f64,
}

impl Units {
    fn of(table: &Table) -> Self {
        let inverse = |size: f64| libm::scalbn(1.0, -binary_exponent(size).clamp(-1000, 1000));
        let rows = table.rows();
        let weight = inverse(rows.iter().fold(0.0, |most, row| row.weight.max(most)));
        let total: f64 = rows.iter().map(|row| row.weight * weight).sum();
        // The mean, taken relative to one row so that a constant column gives that constant.
        let half = rows[0].y / 2.0;
        let level =
            2.0 * (half + rows.iter().map(|row| row.weight * weight / total * (row.y / 2.0 - half)).sum::<f64>());
        let values = rows.iter().map(|row| row.y).chain(table.ends.into_iter().flatten());
        let reach = values.fold(0.0, |most, y| (y / 2.0 - level / 2.0).abs().max(most));
        let [left, right] = table.interval();
        Self { x: inverse(right - left), y: if reach > 0.0 { inverse(reach) } else { 1.0 }, level, weight }
    }

    /// These nodes in working units, unless one is so close to 0 that it would lose digits.
    pub(super) fn working_nodes(&self, nodes: &[f64]) -> Result<Vec<f64>, ProblemError> {
        let exact = |&x: &f64| Some(x * self.x).filter(|scaled| scaled / self.x == x).ok_or(ProblemError::OutOfRange);
        nodes.iter().map(exact).collect()
    }

    /// A generous bound on what rounding adds to a residual, in the user's units.
    pub(super) fn blur(&self) -> f64 {
        1e-14 * self.level.abs() + 1e-12 / self.y
    }

    pub(super) fn working_y(&self, y: f64) -> f64 {
        y * self.y - self.level * self.y
    }

    pub(super) fn user_y(&self, y: f64) -> f64 {
        (y + self.level * self.y) / self.y
    }
}

/// The distinct abscissae of a table, in increasing order. The rows at one site act as their mean.
pub(super) struct Sites {
    pub units: Units,
    pub x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
    /// A binary tree: entry k merges 2k and 2k + 1, and the second half holds the leaves.
    tree: Vec<LineFit>,
    /// The squared error of the rows about their sites' means, which no function can lower.
    pub scatter: f64,
    pub total_weight: f64,
    pub least_weight: f64,
    /// Σ w y², which sets the level of rounding.
    signal: f64,
    /// Work done so far, in merges of two fits. Budgets count this, so that no result depends on time.
    work: Cell<u64>,
}

impl Sites {
    /// Rows at most `resolution` apart in working units share a site.
    pub(super) fn new(table: &Table, resolution: f64) -> Self {
        let units = Units::of(table);
        let column = || Vec::with_capacity(table.rows().len());
        let (mut x, mut y, mut weights) = (column(), column(), column());
        let (mut scatter, mut signal) = (0.0, 0.0);
        for rows in table.rows().chunk_by(|a, b| b.x * units.x - a.x * units.x <= resolution) {
            let site = rows.iter().fold(LineFit::default(), |site, row| {
                let weight = (row.weight * units.weight).max(f64::MIN_POSITIVE);
                site.merge(&LineFit { weight, mean: units.working_y(row.y), ..LineFit::default() })
            });
            x.push(rows[0].x * units.x);
            y.push(site.mean);
            weights.push(site.weight);
            scatter += site.residual;
            signal += site.weight * site.mean * site.mean;
        }
        let (total_weight, least_weight) = (weights.iter().sum(), weights.iter().copied().fold(f64::MAX, f64::min));
        let (tree, work) = (Vec::new(), Cell::new(0));
        let mut sites = Self { units, x, y, weights, tree, scatter, total_weight, least_weight, signal, work };
        let leaves = sites.x.len() / LEAF;
        let mut tree = vec![LineFit::default(); 2 * leaves];
        for leaf in 0..leaves {
            tree[leaves + leaf] = sites.fit_directly(leaf * LEAF..(leaf + 1) * LEAF);
        }
        for entry in (1..leaves).rev() {
            tree[entry] = tree[2 * entry].merge(&tree[2 * entry + 1]);
        }
        sites.tree = tree;
        sites
    }

    /// The number of sites left of `x`.
    pub(super) fn before(&self, x: f64) -> usize {
        self.spend(self.x.len().ilog2() as usize / 3);
        self.x.partition_point(|&site| site < x)
    }

    /// The best line of these sites.
    pub(super) fn fit(&self, range: Range<usize>) -> LineFit {
        let (first, last) = (range.start.div_ceil(LEAF), range.end / LEAF);
        if first >= last {
            return self.fit_directly(range);
        }
        let mut left = self.fit_directly(range.start..first * LEAF);
        let mut right = self.fit_directly(last * LEAF..range.end);
        let (mut low, mut high) = (first + self.tree.len() / 2, last + self.tree.len() / 2);
        while low < high {
            if low % 2 == 1 {
                left = left.merge(&self.tree[low]);
            }
            if high % 2 == 1 {
                right = self.tree[high - 1].merge(&right);
            }
            (low, high) = (low.div_ceil(2), high / 2);
            self.spend(2);
        }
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
    pub(super) fn noise(&self, cost: f64) -> f64 {
        const BLUR: f64 = 16.0 * f64::EPSILON;
        1e-13 * cost + BLUR * (cost * self.signal).sqrt() + BLUR * BLUR * self.signal
    }

    /// The weighted root mean square error, in the user's units, of a fit with this cost at the sites.
    pub(super) fn error(&self, cost: f64) -> f64 {
        ((cost + self.scatter) / self.total_weight).sqrt() / self.units.y
    }

    #[inline]
    pub(super) fn spend(&self, merges: usize) {
        self.work.set(self.work.get() + merges as u64);
    }

    pub(super) fn work(&self) -> u64 {
        self.work.get()
    }
}
