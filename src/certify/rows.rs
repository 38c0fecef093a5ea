//! The error of a least-squares fit to a table, enclosed row by row.

use rug::float::Round;

use super::precision::checked_bits;
use super::{Bounds, Certificate, CertifyError, Verdict};
use crate::number::{Elementary, Interval, Number};
use crate::problem::{ProblemError, Table, TableRecord};
use crate::solve::Solution;
use crate::spline::Spline;

/// A product of two differences of like doubles is then exact, so an exact fit has the error 0.
pub(super) const BITS: u32 = 128;
/// A stated error is right if it is off by at most this share, beside the rounding of the values.
const STATED_TO: f64 = 1e-6;
/// That is this share of them.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(super) fn recorded_table(record: &TableRecord) -> Result<Table, CertifyError> {
    let table = record.table().filter(|table| table.samples().len() == record.rows);
    table.ok_or(CertifyError::RowsNotRecorded { rows: record.rows })
}

/// Σ w, which turns a sum of squares into a mean square.
pub(super) fn total_weight(table: &Table, bits: u32) -> Interval {
    table.rows().iter().fold(Interval::from_f64(0.0, bits), |sum, row| sum + Interval::from_f64(row.weight, bits))
}

/// The weighted root mean square of the residuals, each divided by its y if errors are relative.
pub(super) fn error(table: &Table, spline: &Spline, bits: u32) -> Result<Interval, CertifyError> {
    let (x, y, exact) = (spline.x(), spline.y(), |number: f64| Interval::from_f64(number, bits));
    let (mut sum, mut rows) = (exact(0.0), table.rows().iter());
    for (cell, count) in table.rows_in_cells(x).enumerate() {
        let mut squares = exact(0.0);
        for row in rows.by_ref().take(count) {
            // The residual times the cell's width.
            let mut miss = (exact(y[cell]) - exact(row.y)) * (exact(x[cell + 1]) - exact(row.x))
                + (exact(y[cell + 1]) - exact(row.y)) * (exact(row.x) - exact(x[cell]));
            if table.requirements.measure.relative {
                if row.y == 0.0 {
                    return Err(CertifyError::Problem(ProblemError::RelativeAtZero { x: row.x }));
                }
                miss = miss / exact(row.y);
            }
            squares = squares + miss.integer_power(2) * exact(row.weight);
        }
        sum = sum + squares / (exact(x[cell + 1]) - exact(x[cell])).integer_power(2);
    }
    Ok((sum / total_weight(table, bits)).call(Elementary::Sqrt))
}

pub(super) fn certify(
    solution: &Solution,
    record: &TableRecord,
    bits: Option<u32>,
) -> Result<Certificate, CertifyError> {
    let (bits, table) = (checked_bits(bits.unwrap_or(BITS))?, recorded_table(record)?);
    let (error, stated) = (error(&table, solution.spline(), bits)?, solution.error());
    let [low, high] = [error.low().to_f64_round(Round::Down), error.high().to_f64_round(Round::Up)];
    let slack = STATED_TO * stated + rounding(&table, solution.spline());
    let rows = format!("the error of this spline on the {} rows as they were read", record.rows);
    let (verdict, reason) = if stated - slack <= low && high <= stated + slack {
        (Verdict::Proved, format!("{rows} is the stated one, but for rounding"))
    } else if high < stated - slack || stated + slack < low {
        (Verdict::Refuted, format!("{rows} is not the stated {stated:?}"))
    } else {
        (Verdict::Undecided, format!("{bits} bits are too few to tell whether {rows} is the stated one"))
    };
    let error = Some(Bounds::of(&error));
    Ok(Certificate {
        verdict,
        reason,
        bits,
        fixed_indices: Vec::new(),
        error,
        max_error: None,
        accuracy: None,
        critical_point: None,
        largest_error: None,
    })
}

/// What the rounding of the values near each row may add to an error that is computed in doubles.
pub(super) fn rounding(table: &Table, spline: &Spline) -> f64 {
    let (x, y, mut rows) = (spline.x(), spline.y(), table.rows().iter());
    let heaviest = table.rows().iter().fold(0.0, |most, row| row.weight.max(most));
    let (mut norm, mut weight) = (0.0_f64, 0.0);
    for (cell, count) in table.rows_in_cells(x).enumerate() {
        for row in rows.by_ref().take(count) {
            let near = if row.x - x[cell] <= x[cell + 1] - row.x { y[cell] } else { y[cell + 1] };
            let unit = if table.requirements.measure.relative { row.y.abs() } else { 1.0 };
            norm = norm.hypot((row.weight / heaviest).sqrt() * ROUNDING * near.abs().max(row.y.abs()) / unit);
            weight += row.weight / heaviest;
        }
    }
    norm / weight.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::{Origin, Solver};

    /// The best line misses each row by 2⁻¹⁰.
    fn verdict(level: f64, stated_share: f64, bits: u32) -> Verdict {
        let (error, x) = (1.0 / 1024.0, [0.0, 1.0, 2.0, 3.0]);
        let table = Table::from_columns(&x, &[1.0, -1.0, -1.0, 1.0].map(|sign| level + sign * error)).build().unwrap();
        let fit = Solution { error: stated_share * error, ..Solver::new().knots(0).fit_table(&table).unwrap() };
        let Origin::Table(record) = &fit.origin else { panic!("it is a table's fit") };
        certify(&fit, record, Some(bits)).unwrap().verdict
    }

    #[test]
    fn a_stated_error_is_right_to_six_digits_or_refuted_or_left_open() {
        use Verdict::{Proved, Refuted, Undecided};
        let shares = [1.0 - 1.5e-6, 1.0 - 7e-7, 1.0 + 7e-7, 1.0 + 1.5e-6];
        assert_eq!(shares.map(|share| verdict(1.0, share, BITS)), [Refuted, Proved, Proved, Refuted]);
        // These errors are within a rounding of the last that is right, and 32 bits do not tell on which side.
        let edges = [1.0 / (1.0 + STATED_TO), 1.0 / (1.0 - STATED_TO)];
        assert_eq!(edges.map(|share| verdict(1e-3, share, 32)), [Undecided; 2]);
    }

    /// The rows are nearest to the nodes with the values 50, 90, 90 and 1.
    #[test]
    fn each_row_counts_with_the_larger_of_its_value_and_that_of_the_nearest_node() {
        let spline = Spline::new(vec![10.0, 20.0, 30.0], vec![50.0, -90.0, 1.0]).unwrap();
        let table =
            || Table::from_columns(&[14.0, 16.0, 24.0, 26.0], &[2.0, 3.0, 5.0, 7.0]).weights(&[2.0, 4.0, 8.0, 18.0]);
        for (is_relative, sizes) in [(false, [50.0, 90.0, 90.0, 7.0]), (true, [25.0, 30.0, 18.0, 1.0])] {
            let squares: f64 = sizes.iter().zip([2.0, 4.0, 8.0, 18.0]).map(|(size, weight)| weight * size * size).sum();
            let found = rounding(&table().relative(is_relative).build().unwrap(), &spline) / (64.0 * f64::EPSILON);
            assert!((found / (squares / 32.0).sqrt() - 1.0).abs() < 1e-12);
        }
    }
}
