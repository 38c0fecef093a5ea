//! A table in working units, with the best line of any run of its rows in logarithmic time.

use std::ops::Range;

use super::tuning::SLIGHT;
use crate::lines::{LineFit, MergeTree};
use crate::number::Units;
use crate::problem::{ProblemError, Table};
use crate::solve::meter::Meter;
use crate::statistics::count::Whitened;

/// The sites under one leaf of the tree.
const LEAF: usize = 4;

/// The distinct abscissae of a table, in increasing order. The rows at one site act as their mean. Under
/// limits, each point to pass through is a site too, which may have no rows.
pub(super) struct Sites {
    pub units: Units,
    pub x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
    /// How many rows are left of each site, and last how many there are.
    pub rows_before: Vec<u32>,
    tree: MergeTree<LineFit>,
    /// The squared error of the rows about their sites' means, which no function can lower.
    pub scatter: f64,
    pub total_weight: f64,
    pub least_weight: f64,
    /// Σ w y², which sets the level of rounding.
    pub signal: f64,
    pub meter: Meter,
}

impl Sites {
    /// Rows at most `resolution` apart in working units share a site.
    pub(super) fn new(table: &Table, resolution: f64, meter: Meter) -> Self {
        let (units, requirements) = (table.units(), &table.requirements);
        let column = || Vec::with_capacity(table.rows().len());
        let mut sites = Self {
            units,
            x: column(),
            y: column(),
            weights: column(),
            rows_before: vec![0],
            tree: MergeTree::default(),
            scatter: 0.0,
            total_weight: table.total_weight(units),
            least_weight: f64::MAX,
            signal: 0.0,
            meter,
        };
        let points = if requirements.limits.is_empty() { Vec::new() } else { requirements.points() };
        let mut points = points.into_iter().map(|[x, y]| [units.working_x(x), units.working_y(y)]).peekable();
        for rows in table.rows().chunk_by(|a, b| units.working_x(b.x) - units.working_x(a.x) <= resolution) {
            let x = units.working_x(rows[0].x);
            while let Some(point) = points.next_if(|point| point[0] < x) {
                sites.push(point, 0.0, 0);
            }
            points.next_if(|point| point[0] == x);
            let site = rows.iter().fold(LineFit::default(), |site, row| {
                let weight = units.working_weight(row.weight).max(f64::MIN_POSITIVE);
                site.merge(&LineFit { weight, mean: units.working_y(row.y), ..LineFit::default() })
            });
            sites.push([x, site.mean], site.weight, rows.len());
            sites.scatter += site.residual;
            sites.least_weight = sites.least_weight.min(site.weight);
        }
        points.for_each(|point| sites.push(point, 0.0, 0));
        let leaves = (0..sites.x.len() / LEAF).map(|leaf| sites.fit_directly(leaf * LEAF..(leaf + 1) * LEAF));
        sites.tree = MergeTree::new(leaves, LineFit::merge);
        sites
    }

    fn push(&mut self, [x, y]: [f64; 2], weight: f64, rows: usize) {
        self.rows_before.push(self.rows_before[self.x.len()] + rows as u32);
        self.x.push(x);
        self.y.push(y);
        self.weights.push(weight);
        self.signal += weight * y * y;
    }

    /// These nodes in working units, unless one is so close to 0 that it would lose digits.
    pub(super) fn working_nodes(&self, nodes: &[f64]) -> Result<Vec<f64>, ProblemError> {
        let exact = |&x: &f64| Some(self.units.working_x(x)).filter(|&scaled| self.units.user_x(scaled) == x);
        nodes.iter().map(exact).collect::<Option<_>>().ok_or(ProblemError::OutOfRange)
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

    /// For the spline with these nodes and values.
    pub(super) fn whitened(&self, x: &[f64], y: &[f64]) -> Whitened {
        let mut cell = 0;
        let residual = |site: usize| {
            while cell + 2 < x.len() && x[cell + 1] <= self.x[site] {
                cell += 1;
            }
            let value = y[cell] + (y[cell + 1] - y[cell]) * ((self.x[site] - x[cell]) / (x[cell + 1] - x[cell]));
            self.weights[site].sqrt() * (value - self.y[site])
        };
        Whitened::of((0..self.x.len()).filter(|&site| self.weights[site] > 0.0).map(residual), self.scatter)
    }

    /// The number of sites left of `x`.
    pub(super) fn before(&self, x: f64) -> usize {
        self.meter.spend(self.x.len().ilog2() as usize / 3);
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
        self.tree.cover(first..last, |early, late| {
            if let Some(early) = early {
                left = left.merge(early);
            }
            if let Some(late) = late {
                right = late.merge(&right);
            }
            self.meter.spend(2);
        });
        left.merge(&right)
    }

    #[inline]
    fn fit_directly(&self, range: Range<usize>) -> LineFit {
        self.meter.spend(range.len());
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
    pub(super) fn rounding(&self, cost: f64) -> f64 {
        const OF_RESIDUAL: f64 = 16.0 * f64::EPSILON;
        1e-13 * cost + OF_RESIDUAL * (cost * self.signal).sqrt() + OF_RESIDUAL * OF_RESIDUAL * self.signal
    }

    /// What a cost may become when the knots are rounded to doubles, if a line can span the values within a mean gap.
    /// More than a slight change is no mere rounding.
    pub(super) fn with_rounded_knots(&self, cost: f64) -> f64 {
        let reach = self.x[0].abs().max(self.x[self.x.len() - 1].abs());
        let share = (f64::EPSILON * reach * self.x.len() as f64).min(SLIGHT);
        (cost.max(0.0).sqrt() + share * self.signal.sqrt()).powi(2)
    }

    /// Whether the rounding at the heavy rows leaves the light ones a say in this cost. Working values are near 1.
    pub(super) fn resolves(&self, cost: f64) -> bool {
        self.rounding(cost) <= SLIGHT * (cost + self.least_weight)
    }

    /// The weighted root mean square error, in the user's units, of a fit with this cost at the sites.
    pub(super) fn error(&self, cost: f64) -> f64 {
        self.units.user_rise(((cost + self.scatter) / self.total_weight).sqrt())
    }

    /// The inverse of [`Self::error`].
    pub(super) fn cost(&self, error: f64) -> f64 {
        self.units.working_rise(error).powi(2) * self.total_weight - self.scatter
    }
}
