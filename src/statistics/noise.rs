//! The noise of a table, judged without any fit.

use crate::problem::{Row, Table};

/// The robust variance comes from this share of the squares, the smallest. Their mean is `TRIMMED_MEAN` of the
/// variance if the noise is normal.
const KEPT: f64 = 0.9;
const TRIMMED_MEAN: f64 = 0.623;
/// A plain variance above this many times the robust one is due to bends, steps or outliers.
const MOST_EXCESS: f64 = 4.0;

/// A row or a site in working units.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
}

/// Estimates for one table. Variances are those of a row of weight 1, in working units.
pub(crate) struct Noise<'a> {
    pub(super) table: &'a Table,
    pub(super) sites: Vec<Sample>,
    /// For each site, how far it is from the chord of its neighbours, scaled to the variance of a row.
    pub(super) misses: Vec<f64>,
    pub(super) robust_variance: f64,
    /// The root mean square error that noise alone causes, in the user's units. It is 0 for exact or smooth data.
    pub error: f64,
    /// The error that rounding alone may cause.
    pub rounding: f64,
}

impl<'a> Noise<'a> {
    /// The estimate of Gasser, Sroka and Jennen-Steinmetz (1986), pooled with the scatter at repeated x.
    pub(crate) fn of(table: &'a Table) -> Self {
        let units = table.units();
        let (mut sites, mut squares) = (Vec::new(), Vec::with_capacity(table.rows().len()));
        for rows in table.rows().chunk_by(|a, b| a.x == b.x) {
            let point = |row: &Row| Sample {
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
        let total = table.total_weight(units);
        let (error, rounding) =
            (units.user_rise((variance * table.rows().len() as f64 / total).sqrt()), units.residual_rounding());
        Self { table, sites, misses, robust_variance, error: if error > rounding { error } else { 0.0 }, rounding }
    }
}

fn chord_miss(three: &[Sample]) -> f64 {
    let (before, site, after) = (three[0], three[1], three[2]);
    let share = (site.x - before.x) / (after.x - before.x);
    let variance = 1.0 / site.weight + (1.0 - share).powi(2) / before.weight + share * share / after.weight;
    let miss = (site.y - before.y - share * (after.y - before.y)) / variance.sqrt();
    if miss.is_finite() { miss } else { 0.0 }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}
