//! Samples to fit, checked and sorted.

mod builder;
mod error;
mod limits;
mod provenance;
mod record;
mod sentinels;

use std::borrow::Cow;
use std::fmt;

pub use self::builder::TableBuilder;
pub(crate) use self::error::MAX_ROWS;
pub use self::error::TableError;
pub(crate) use self::provenance::Provenance;
pub(crate) use self::record::MOST_RECORDED_ROWS;
pub(crate) use self::record::TableRecord;
use super::{ProblemError, Requirements};
use crate::number::{Units, binary_exponent};

/// Units stay within 2^±this, so that their inverses are normal numbers too.
const LARGEST_EXPONENT: i32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Row {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
}

/// Samples to fit: minimise Σ wᵢ (v(xᵢ) − yᵢ)² over continuous piecewise linear functions v.
///
/// The rows may come in any order, which has no effect on the result, and x may repeat.
///
/// ```
/// use freeknot::{Solver, Table};
///
/// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 1.0, 2.0, 2.0, 1.0]);
/// let table = Table::from_columns(&x, &y).left(0).build()?;
/// let fit = Solver::new().knots(1).fit_table(&table)?;
/// assert!((fit.spline().knots()[0] - 2.5).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Table {
    /// Sorted, inside the interval, with positive weights.
    rows: Vec<Row>,
    pub(crate) requirements: Requirements,
    /// The sum of the weights as they were given, if those of the rows have been changed since.
    pub(crate) typed_weight: Option<f64>,
    pub(crate) provenance: Provenance,
    /// The flag of the first limit that was given, for a refusal to name.
    pub(crate) first_limit: Option<&'static str>,
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Table");
        fields.field("rows", &self.rows.len()).field("interval", &self.interval());
        fields.field("ends", &self.requirements.end_values());
        fields.field("fixed", &self.requirements.fixed_knots()).finish_non_exhaustive()
    }
}

impl Table {
    /// The left and right end.
    pub fn interval(&self) -> [f64; 2] {
        self.requirements.span()
    }

    /// Whether x holds [dates](crate::Date), as days since 1970.
    pub fn has_dates(&self) -> bool {
        self.provenance.dates
    }

    /// The x, y and weight of each row that counts, in order of x.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + Clone + '_ {
        self.rows.iter().map(|row| [row.x, row.y, row.weight])
    }

    /// The table whose plain squared errors are this one's relative ones: each weight is divided by y².
    pub(crate) fn with_plain_errors(&self) -> Result<Cow<'_, Self>, ProblemError> {
        if !self.requirements.measure.relative {
            return Ok(Cow::Borrowed(self));
        }
        let mut table = Self { typed_weight: Some(self.rows.iter().map(|row| row.weight).sum()), ..self.clone() };
        for row in &mut table.rows {
            row.weight = row.weight / row.y / row.y;
            if !row.weight.is_normal() {
                return Err(if row.y == 0.0 {
                    ProblemError::RelativeAtZero { x: row.x }
                } else {
                    ProblemError::OutOfRange
                });
            }
        }
        Ok(Cow::Owned(table))
    }

    /// The same table, on the same interval, without the rows of these increasing indices.
    pub(crate) fn without_rows(&self, indices: &[usize]) -> Self {
        let mut table = self.clone();
        let mut index = 0..;
        table.rows.retain(|_| index.next().is_some_and(|row| indices.binary_search(&row).is_err()));
        table.typed_weight = self.typed_weight.map(|total| total * (table.rows.len() as f64 / self.rows.len() as f64));
        table
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// How many rows each cell of a mesh has. A row on a knot counts for the cell to its right.
    pub(crate) fn rows_in_cells<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
        let before = move |k: usize| self.rows.partition_point(|row| k + 1 == x.len() || row.x < x[k]);
        (1..x.len()).map(move |k| before(k) - before(k - 1))
    }

    /// The units in which the interval, the values about their mean and the weights are near 1.
    pub(crate) fn units(&self) -> Units {
        let exponent = |size: f64| binary_exponent(size).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
        let (rows, [left, right]) = (self.rows(), self.interval());
        let weight = exponent(rows.iter().fold(0.0, |most, row| row.weight.max(most)));
        let mut units = Units { length: exponent(right - left), value: 0, weight, level: 0.0 };
        let total: f64 = rows.iter().map(|row| units.working_weight(row.weight)).sum();
        // The mean, taken relative to one row so that a constant column gives that constant.
        let half = rows[0].y / 2.0;
        let offset: f64 = rows.iter().map(|row| units.working_weight(row.weight) / total * (row.y / 2.0 - half)).sum();
        units.level = 2.0 * (half + offset);
        let values = rows.iter().map(|row| row.y).chain(self.requirements.end_values().into_iter().flatten());
        units.value = exponent(values.fold(0.0, |most, y| (y / 2.0 - units.level / 2.0).abs().max(most)));
        units
    }

    /// What a sum of squares is divided by to give the mean square, in working units.
    pub(crate) fn total_weight(&self, units: Units) -> f64 {
        let sum = || self.rows.iter().map(|row| units.working_weight(row.weight)).sum();
        self.typed_weight.map_or_else(sum, |total| units.working_weight(total))
    }
}
