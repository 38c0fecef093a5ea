//! What the residuals say: the size of the noise, R², and whether the noise is independent and even.

use crate::note::Note;
use crate::number::Units;
use crate::problem::Table;
use crate::spline::Spline;

/// A correlation between neighbours below this widens the true intervals by less than a quarter.
const PLAIN_CORRELATION: f64 = 0.2;
/// It must also lie this many standard deviations above 0, as independent noise does in under 1 table of 150.
const PLAIN_EVIDENCE: f64 = 2.5;
/// The noise is plainly unequal if one of so many equal runs of rows has this many times the mean residual of another,
/// and the logarithm of that ratio is so many of its standard deviations.
const RUNS: usize = 4;
const PLAIN_RATIO: f64 = 2.0;
const RATIO_EVIDENCE: f64 = 4.0;
/// A run of up to so many rows can be met by chance, or by knots of its own.
const FEW_ROWS: f64 = 7.0;
/// The size of a normal deviate has a variance of π/2 − 1 times its squared mean.
const SIZE_VARIANCE: f64 = std::f64::consts::FRAC_PI_2 - 1.0;
/// Residuals below this share of the values are rounding, and no noise.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Weighted sums in working units.
#[derive(Default)]
pub(super) struct Residuals {
    pub squares: f64,
    /// Σ w (y − mean)².
    variation: f64,
    /// What rounding may contribute to `squares`.
    pub rounding: f64,
    /// With e = √w × the mean residual at each distinct x, and p the product of two neighbours: Σ e², Σ p and Σ p².
    site_squares: f64,
    products: f64,
    product_squares: f64,
    /// For each run, how many rows it has, and Σ √w |residual|.
    runs: [[f64; 2]; RUNS],
}

impl Residuals {
    pub(super) fn new(table: &Table, spline: &Spline, units: Units) -> Self {
        let (x, y) = (spline.x(), spline.y());
        let (mut sums, mut cell, mut previous) = (Self::default(), 0, 0.0);
        let (mut total_weight, mut total, mut passed) = (0.0, 0.0, 0);
        // Rows that share an x are sorted by y, so their order says nothing.
        for rows in table.rows().chunk_by(|a, b| a.x == b.x) {
            let place = rows[0].x;
            while cell + 2 < x.len() && x[cell + 1] <= place {
                cell += 1;
            }
            let near = if place - x[cell] <= x[cell + 1] - place { cell } else { cell + 1 };
            let rise = units.working_rise(y[cell + 1]) - units.working_rise(y[cell]);
            let width = x[cell + 1] - x[cell];
            let of_row = ROUNDING * (units.working_rise(y[near]).abs() + (rise * (place / width)).abs() + rise.abs());
            let (mut site_weight, mut site_sum) = (0.0, 0.0);
            let run = RUNS * passed / table.rows().len();
            passed += rows.len();
            for row in rows {
                let (weight, value) = (units.working_weight(row.weight), units.working_y(row.y));
                let residual =
                    units.working_rise(y[near]) - units.working_rise(row.y) + rise * ((place - x[near]) / width);
                sums.squares += weight * residual * residual;
                sums.variation += weight * value * value;
                sums.runs[run] = [sums.runs[run][0] + 1.0, sums.runs[run][1] + weight.sqrt() * residual.abs()];
                total += weight * value;
                site_weight += weight;
                site_sum += weight * residual;
            }
            total_weight += site_weight;
            sums.rounding += site_weight * of_row * of_row;
            let residual = site_sum / site_weight.max(f64::MIN_POSITIVE).sqrt();
            let product = residual * std::mem::replace(&mut previous, residual);
            sums.site_squares += residual * residual;
            sums.products += product;
            sums.product_squares += product * product;
        }
        // Working values count from the mean, so this only removes the mean's rounding.
        sums.variation -= total * total / total_weight;
        sums
    }

    pub(super) fn r_squared(&self) -> Option<f64> {
        Some(1.0 - self.squares / self.variation).filter(|share| self.variation > 0.0 && share.is_finite())
    }

    /// Warnings that the noise is not as the figures assume.
    pub(super) fn doubts(&self) -> impl Iterator<Item = Note> {
        self.autocorrelation_note().into_iter().chain(self.unequal_note())
    }

    fn unequal_note(&self) -> Option<Note> {
        let sizes = || self.runs.iter().filter(|run| run[0] > 0.0).map(|&[rows, sum]| (sum / rows, rows));
        let (least, most) = (sizes().min_by(|a, b| a.0.total_cmp(&b.0))?, sizes().max_by(|a, b| a.0.total_cmp(&b.0))?);
        let (ratio, deviation) = (most.0 / least.0, (SIZE_VARIANCE * (1.0 / least.1 + 1.0 / most.1)).sqrt());
        let is_plain = ratio > PLAIN_RATIO && libm::log(ratio) > RATIO_EVIDENCE * deviation && least.1 > FEW_ROWS;
        (is_plain && self.squares > self.rounding).then_some(Note::UnequalNoise)
    }

    /// A warning if neighbouring residuals plainly move together. Σ p over √Σ p² is about standard normal for
    /// independent noise, even if its size varies.
    fn autocorrelation_note(&self) -> Option<Note> {
        let correlation = self.products / self.site_squares;
        let is_plain = correlation > PLAIN_CORRELATION && self.products > PLAIN_EVIDENCE * self.product_squares.sqrt();
        (is_plain && self.site_squares > self.rounding).then_some(Note::Autocorrelated { correlation })
    }
}

/// The weighted root mean square and the largest size of the residuals, summed row by row.
pub(crate) fn errors_at_rows(table: &Table, spline: &Spline, units: Units) -> [f64; 2] {
    let (x, y) = (spline.x(), spline.y());
    let (mut cell, mut sum, mut largest) = (0, 0.0, 0.0_f64);
    for row in table.rows() {
        while cell + 2 < x.len() && x[cell + 1] <= row.x {
            cell += 1;
        }
        let near = if row.x - x[cell] <= x[cell + 1] - row.x { cell } else { cell + 1 };
        let rise = (units.working_rise(y[cell + 1]) - units.working_rise(y[cell]))
            * ((row.x - x[near]) / (x[cell + 1] - x[cell]));
        let residual = units.working_rise(y[near]) - units.working_rise(row.y) + rise;
        sum += units.working_weight(row.weight) * residual * residual;
        largest = largest.max(residual.abs());
    }
    [(sum / table.total_weight(units)).sqrt(), largest].map(|error| units.user_rise(error))
}
