//! The rows that stand far out of a table's noise, judged without any fit.

use super::noise::{Noise, Sample};
use crate::note::{Listed, Note, Place};
use crate::problem::Table;

/// A row is judged by the line through this many sites around it.
const WINDOW: usize = 11;
/// The largest of m normal deviates is about √(2 ln m). An outlier is this many deviations further out.
const MARGIN: f64 = 2.0;
/// Only sites within two of one that misses its neighbours' chord by this many deviations are judged.
const SUSPECT: f64 = 2.5;
/// Noise alone leaves a window a median residual below this many deviations. Where it is more, the data curve, and an
/// outlier is `BEYOND_BEND` times the excess further out.
const STRAIGHT: f64 = 1.5;
const BEYOND_BEND: f64 = 25.0;
/// Two close sites lead anywhere within their noise. So a third is in line with them only if it misses their line by less
/// than an outlier does, or than this share of what it misses the window's line by.
const IN_LINE: f64 = 0.5;
/// This many rows at one x, or in a run on one side of the line, bear each other out.
const CROWD: usize = 3;
/// If more than one row in this many is an outlier, such rows are part of the data's nature.
const RARITY: usize = 20;
/// A note names at most this many outliers.
const MOST_NAMED: usize = 5;

impl Noise<'_> {
    /// The indices of the rows that are far from their neighbours, alone or in pairs, in increasing order.
    pub(crate) fn outliers(&self) -> Vec<usize> {
        let (rows, units) = (self.table.rows(), self.table.units());
        let deviation = self.robust_variance.sqrt().max(units.working_rise(self.rounding));
        let limit = ((2.0 * libm::log(rows.len() as f64)).sqrt() + MARGIN) * deviation;
        // Each outlier, and whether it is too high.
        let mut outliers: Vec<(usize, bool)> = Vec::new();
        let mut first = 0;
        for (site, group) in rows.chunk_by(|a, b| a.x == b.x).enumerate() {
            let expected = if group.len() >= CROWD {
                Some((median(&mut group.iter().map(|row| units.working_y(row.y)).collect::<Vec<_>>()), 0.0))
            } else {
                self.expected(site, deviation, limit)
            };
            if let Some((value, allowance)) = expected {
                for (index, row) in (first..).zip(group) {
                    let miss = (units.working_y(row.y) - value) * units.working_weight(row.weight).sqrt();
                    if miss.abs() > limit + allowance {
                        outliers.push((index, miss > 0.0));
                    }
                }
            }
            first += group.len();
        }
        let runs = outliers.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1).filter(|run| run.len() < CROWD);
        let outliers: Vec<_> = runs.flatten().map(|row| row.0).collect();
        if outliers.len() <= (rows.len() / RARITY).max(CROWD - 1) && rows.len() > WINDOW {
            outliers
        } else {
            Vec::new()
        }
    }

    /// The value at a suspect site by Siegel's repeated median line, which a few outliers do not move, and
    /// how much further than noise a bend in the window may take a row from it.
    fn expected(&self, site: usize, deviation: f64, limit: f64) -> Option<(f64, f64)> {
        let near = &self.misses[site.saturating_sub(2)..self.sites.len().min(site + 3)];
        if self.sites.len() < WINDOW || near.iter().all(|miss| miss.abs() <= SUSPECT * deviation) {
            return None;
        }
        let start = site.saturating_sub(WINDOW / 2).min(self.sites.len() - WINDOW);
        let window: [Sample; WINDOW] = std::array::from_fn(|k| self.sites[start + k]);
        let slope_from = |a: Sample| {
            let mut slopes = window.map(|b| if a.x == b.x { f64::INFINITY } else { (b.y - a.y) / (b.x - a.x) });
            slopes.sort_unstable_by(f64::total_cmp);
            slopes[WINDOW / 2 - 1].midpoint(slopes[WINDOW / 2])
        };
        let slope = median(&mut window.map(slope_from));
        let carried = |point: Sample| point.y + slope * (self.sites[site].x - point.x);
        let value = median(&mut window.map(carried));
        let bend = median(&mut window.map(|point| (carried(point) - value).abs() * point.weight.sqrt()));
        let allowance = BEYOND_BEND * (bend - STRAIGHT * deviation).max(0.0);
        // Across a wide gap the line says little.
        let reach = window.iter().map(|point| (point.x - self.sites[site].x).abs()).filter(|&gap| gap > 0.0);
        let is_remote = 2.0 * reach.fold(f64::INFINITY, f64::min) > window[WINDOW - 1].x - window[0].x;
        (value.is_finite() && !is_remote && !self.is_in_line(site, value, limit)).then_some((value, allowance))
    }

    /// Whether a site is one of three in a row on a line, as each is on a broken line with three in each cell.
    fn is_in_line(&self, site: usize, expected: f64, limit: f64) -> bool {
        let Sample { x, y, weight } = self.sites[site];
        let near = (IN_LINE * (y - expected).abs()).max(limit / weight.sqrt());
        let leads_here = |first: usize| {
            let [a, b] = [[1, 2], [0, 2], [0, 1]][site - first].map(|other| self.sites[first + other]);
            self.misses[first + 1].abs() < limit && (y - a.y - (b.y - a.y) * ((x - a.x) / (b.x - a.x))).abs() < near
        };
        (site.saturating_sub(2)..=site.min(self.sites.len() - 3)).any(leads_here)
    }
}

pub(crate) fn note(table: &Table, outliers: &[usize]) -> Note {
    let place = |&row: &usize| Place { x: table.rows()[row].x, is_date: table.has_dates() };
    Note::Outliers(Listed { count: outliers.len(), first: outliers.iter().take(MOST_NAMED).map(place).collect() })
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
