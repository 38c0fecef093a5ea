//! The noise of a table, and the rows that stand far out of it, judged without any fit.

use super::sites::{blur, units_of};
use crate::problem::{Row, Table};

/// The robust variance comes from this share of the squares, the smallest. Their mean is `TRIMMED_MEAN` of the
/// variance if the noise is normal.
const KEPT: f64 = 0.9;
const TRIMMED_MEAN: f64 = 0.623;
/// A plain variance above this many times the robust one is due to bends, steps or outliers.
const MOST_EXCESS: f64 = 4.0;
/// A row is judged by the line through this many sites around it.
const WINDOW: usize = 11;
/// The largest of m normal deviates is about √(2 ln m). A wild row is this many deviations further out.
const MARGIN: f64 = 2.0;
/// Only sites within two of one that misses its neighbours' chord by this many deviations are judged.
const SUSPECT: f64 = 2.5;
/// A window is straight if its median residual is below this many deviations.
const STRAIGHT: f64 = 2.0;
/// Noise alone gives a median residual of this many deviations. More may be a slight bend, whose tip is up to
/// `TIP` times the excess off the line.
const NORMAL_MEDIAN: f64 = 0.675;
const TIP: f64 = 4.0;
/// In a window that bends, a wild row is this many times that excess further out.
const BEYOND_BEND: f64 = 25.0;
/// A site continues a line if it misses that by less than this share of what it misses the window's line by.
const IN_LINE: f64 = 0.25;
/// This many rows at one x, or in a run on one side of the line, bear each other out.
const CROWD: usize = 3;
/// If more than one row in this many is wild, such rows are part of the data's nature.
const RARITY: usize = 20;

/// A row or a site in working units.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
    weight: f64,
}

/// Estimates for one table. Variances are those of a row of weight 1, in working units.
pub(super) struct Noise<'a> {
    table: &'a Table,
    sites: Vec<Point>,
    /// For each site, how far it is from the chord of its neighbours, scaled to the variance of a row.
    misses: Vec<f64>,
    robust_variance: f64,
    /// The root mean square error that noise alone causes, in the user's units. It is 0 for exact or smooth data.
    pub error: f64,
    /// The error that rounding alone may cause.
    pub rounding: f64,
}

impl<'a> Noise<'a> {
    /// The estimate of Gasser, Sroka and Jennen-Steinmetz (1986), pooled with the scatter at repeated x.
    pub(super) fn of(table: &'a Table) -> Self {
        let units = units_of(table);
        let (mut sites, mut squares) = (Vec::new(), Vec::with_capacity(table.rows().len()));
        for rows in table.rows().chunk_by(|a, b| a.x == b.x) {
            let point = |row: &Row| Point {
                x: units.working_x(row.x),
                y: units.working_y(row.y),
                weight: units.working_weight(row.weight).max(f64::MIN_POSITIVE),
            };
            let mut site = point(&rows[0]);
            for row in rows[1..].iter().map(point) {
                let share = row.weight / (site.weight + row.weight);
                squares.push(site.weight * share * (row.y - site.y).powi(2));
                (site.y, site.weight) = (site.y + share * (row.y - site.y), site.weight + row.weight);
            }
            sites.push(site);
        }
        let mut misses = vec![0.0; sites.len()];
        for (miss, three) in misses.iter_mut().skip(1).zip(sites.windows(3)) {
            *miss = chord_miss(three);
        }
        // Noise makes neighbouring misses differ in sign, and curvature makes them agree.
        let is_rough = misses.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() < 0.0;
        let is_repeated = squares.len() >= sites.len();
        if !is_repeated {
            squares.extend(misses.iter().skip(1).take(sites.len().saturating_sub(2)).map(|miss| miss * miss));
        }
        let plain = mean(&squares);
        let kept = (KEPT * squares.len() as f64).ceil() as usize;
        if kept < squares.len() {
            squares.select_nth_unstable_by(kept, f64::total_cmp);
        }
        let robust_variance = mean(&squares[..kept]) / TRIMMED_MEAN;
        let variance = if is_rough || is_repeated { plain.min(MOST_EXCESS * robust_variance) } else { 0.0 };
        let total = || sites.iter().map(|site| site.weight).sum();
        let total = table.typed_weight.map_or_else(total, |total| units.working_weight(total));
        let (error, rounding) = (units.user_rise((variance * table.rows().len() as f64 / total).sqrt()), blur(units));
        Self { table, sites, misses, robust_variance, error: if error > rounding { error } else { 0.0 }, rounding }
    }

    /// The indices of the rows that are far from their neighbours, alone or in pairs, in increasing order.
    pub(super) fn wild_rows(&self) -> Vec<usize> {
        let (rows, units) = (self.table.rows(), units_of(self.table));
        let deviation = self.robust_variance.sqrt().max(units.working_rise(self.rounding));
        let limit = ((2.0 * libm::log(rows.len() as f64)).sqrt() + MARGIN) * deviation;
        // Each wild row, and whether it is too high.
        let mut wild: Vec<(usize, bool)> = Vec::new();
        let mut first = 0;
        for (site, group) in rows.chunk_by(|a, b| a.x == b.x).enumerate() {
            let expected = if group.len() >= CROWD {
                Some((median(&mut group.iter().map(|row| units.working_y(row.y)).collect::<Vec<_>>()), 0.0))
            } else {
                self.expected(site, deviation)
            };
            if let Some((value, allowance)) = expected {
                for (index, row) in (first..).zip(group) {
                    let miss = (units.working_y(row.y) - value) * units.working_weight(row.weight).sqrt();
                    if miss.abs() > limit + allowance {
                        wild.push((index, miss > 0.0));
                    }
                }
            }
            first += group.len();
        }
        let runs = wild.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1).filter(|run| run.len() < CROWD);
        let wild: Vec<_> = runs.flatten().map(|row| row.0).collect();
        if wild.len() <= (rows.len() / RARITY).max(CROWD - 1) && rows.len() > WINDOW { wild } else { Vec::new() }
    }

    /// The value at a suspect site by Siegel's repeated median line, which a few wild rows do not move, and
    /// how much further than noise a bend in the window may take a row from it.
    fn expected(&self, site: usize, deviation: f64) -> Option<(f64, f64)> {
        let near = &self.misses[site.saturating_sub(2)..self.sites.len().min(site + 3)];
        if self.sites.len() < WINDOW || near.iter().all(|miss| miss.abs() <= SUSPECT * deviation) {
            return None;
        }
        let start = site.saturating_sub(WINDOW / 2).min(self.sites.len() - WINDOW);
        let window: [Point; WINDOW] = std::array::from_fn(|k| self.sites[start + k]);
        let slope_from = |a: Point| {
            let mut slopes = window.map(|b| if a.x == b.x { f64::INFINITY } else { (b.y - a.y) / (b.x - a.x) });
            slopes.sort_unstable_by(f64::total_cmp);
            slopes[WINDOW / 2 - 1].midpoint(slopes[WINDOW / 2])
        };
        let slope = median(&mut window.map(slope_from));
        let carried = |point: Point| point.y + slope * (self.sites[site].x - point.x);
        let value = median(&mut window.map(carried));
        let bend = median(&mut window.map(|point| (carried(point) - value).abs() * point.weight.sqrt()));
        let excess = (bend - NORMAL_MEDIAN * deviation).max(0.0);
        // No cell has room for a bend at the first or last two sites.
        let tip = if site.min(self.sites.len() - 1 - site) < CROWD - 1 { 0.0 } else { TIP };
        let allowance = if bend < STRAIGHT * deviation { tip * excess } else { BEYOND_BEND * excess };
        // Across a wide gap the line says little.
        let reach = window.iter().map(|point| (point.x - self.sites[site].x).abs()).filter(|&gap| gap > 0.0);
        let is_remote = 2.0 * reach.fold(f64::INFINITY, f64::min) > window[WINDOW - 1].x - window[0].x;
        (value.is_finite() && !is_remote && !self.continues_a_side(site, value)).then_some((value, allowance))
    }

    /// Whether the three sites on either side lead to this one, as they do next to a sharp bend.
    fn continues_a_side(&self, site: usize, expected: f64) -> bool {
        let Point { x, y, .. } = self.sites[site];
        let leads = |pair: &[Point]| {
            let carried = pair[0].y + (pair[1].y - pair[0].y) * ((x - pair[0].x) / (pair[1].x - pair[0].x));
            (y - carried).abs() < IN_LINE * (y - expected).abs()
        };
        let sides = [site.checked_sub(3).map(|first| &self.sites[first..site]), self.sites.get(site + 1..site + 4)];
        sides.into_iter().flatten().any(|side| side.windows(2).all(leads))
    }
}

fn chord_miss(three: &[Point]) -> f64 {
    let (before, site, after) = (three[0], three[1], three[2]);
    let share = (site.x - before.x) / (after.x - before.x);
    let variance = 1.0 / site.weight + (1.0 - share).powi(2) / before.weight + share * share / after.weight;
    let miss = (site.y - before.y - share * (after.y - before.y)) / variance.sqrt();
    if miss.is_finite() { miss } else { 0.0 }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
