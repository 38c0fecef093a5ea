//! Samples to fit, checked and sorted.

use std::fmt;

use rayon::slice::ParallelSliceMut;

use super::{Function, ProblemError, Provenance, Role};

/// The most rows that a table may have.
pub(crate) const MAX_ROWS: usize = 20_000_000;

/// Why samples do not make a [`Table`]. An `index` counts the given rows from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum TableError {
    /// The interval, an end value or a fixed knot is at fault.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The columns differ in length.
    #[error("x has {x} entries, but {column} has {entries}")]
    Length { x: usize, column: &'static str, entries: usize },
    /// The table is too long.
    #[error("{rows} rows pass the limit of {MAX_ROWS}")]
    TooManyRows { rows: usize },
    /// An entry is NaN or infinite.
    #[error("{column} is not a finite number at index {index}")]
    NotFinite { column: &'static str, index: usize },
    /// A weight is below zero.
    #[error("the weight at index {index} is negative")]
    NegativeWeight { index: usize },
    /// Nothing is left to fit.
    #[error("no row has a positive weight and lies in the interval")]
    NoRows,
    /// The rows span no interval, and none was given.
    #[error("every row has x = {x:?}; a fit needs two different x, or an interval")]
    OneAbscissa { x: f64 },
}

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
    interval: [f64; 2],
    pub(crate) ends: [Option<f64>; 2],
    /// In increasing order.
    pub(crate) fixed: Vec<f64>,
    /// How many rows were left out for a weight of zero, and for lying outside the interval.
    pub(crate) left_out: [usize; 2],
    pub(crate) provenance: Provenance,
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Table");
        fields.field("rows", &self.rows.len()).field("interval", &self.interval);
        fields.field("ends", &self.ends).field("fixed", &self.fixed).finish_non_exhaustive()
    }
}

impl Table {
    /// Starts a table with the samples (`x[i]`, `y[i]`).
    pub fn from_columns<'a>(x: &'a [f64], y: &'a [f64]) -> TableBuilder<'a> {
        let (values, provenance) = ([None, None], Provenance::default());
        TableBuilder { x, y, weights: None, interval: None, values, fixed: Vec::new(), provenance }
    }

    /// The left and right end.
    pub fn interval(&self) -> [f64; 2] {
        self.interval
    }

    /// The x, y and weight of each row that counts, in order of x.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + Clone + '_ {
        self.rows.iter().map(|row| [row.x, row.y, row.weight])
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }
}

/// Collects the parts of a [`Table`]. Nothing is checked until [`build`](Self::build).
///
/// Wherever a single number is wanted, a constant formula such as `"2*pi"` will do.
#[derive(Clone, Debug)]
#[must_use]
pub struct TableBuilder<'a> {
    x: &'a [f64],
    y: &'a [f64],
    weights: Option<&'a [f64]>,
    interval: Option<[Function; 2]>,
    values: [Option<Function>; 2],
    fixed: Vec<Function>,
    pub(crate) provenance: Provenance,
}

impl<'a> TableBuilder<'a> {
    /// The weight of each row's squared residual: 1/σ² for a standard deviation σ. The default is 1.
    /// Rows of weight 0 are left out.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// The interval. The default is the range of x. Rows outside it are left out.
    pub fn on(self, left: impl Into<Function>, right: impl Into<Function>) -> Self {
        Self { interval: Some([left.into(), right.into()]), ..self }
    }

    /// Pins the value at the interval's left end.
    pub fn left(mut self, value: impl Into<Function>) -> Self {
        self.values[0] = Some(value.into());
        self
    }

    /// Pins the value at the interval's right end.
    pub fn right(mut self, value: impl Into<Function>) -> Self {
        self.values[1] = Some(value.into());
        self
    }

    /// Knots that stay where they are, in any order.
    pub fn fixed(self, knots: impl IntoIterator<Item = impl Into<Function>>) -> Self {
        Self { fixed: knots.into_iter().map(Into::into).collect(), ..self }
    }

    /// Checks and sorts the rows.
    ///
    /// # Errors
    /// If an entry is not finite, a weight is negative, there are more than 2·10⁷ rows or none that
    /// counts, or the interval, an end value or a fixed knot makes no sense.
    pub fn build(self) -> Result<Table, TableError> {
        let mut rows = self.checked_rows()?;
        let given = rows.len();
        rows.retain(|row| row.weight > 0.0);
        let weighty = rows.len();
        rows.par_sort_unstable_by(|a, b| {
            a.x.total_cmp(&b.x).then_with(|| a.y.total_cmp(&b.y)).then_with(|| a.weight.total_cmp(&b.weight))
        });
        let interval @ [left, right] = self.checked_interval(&rows)?;
        rows.retain(|row| left <= row.x && row.x <= right);
        if rows.is_empty() {
            return Err(TableError::NoRows);
        }
        let end = |side: usize| self.values[side].as_ref().map(|value| number(value, Role::EndValue)).transpose();
        let ends = [end(0)?, end(1)?];
        let fixed = super::builder::fixed_knots(&self.fixed, interval)?.iter().map(|knot| knot.value).collect();
        let left_out = [given - weighty, weighty - rows.len()];
        Ok(Table { rows, interval, ends, fixed, left_out, provenance: self.provenance })
    }

    fn checked_rows(&self) -> Result<Vec<Row>, TableError> {
        let rows = self.x.len();
        if rows > MAX_ROWS {
            return Err(TableError::TooManyRows { rows });
        }
        let weights = self.weights.map(|weights| ("the weight column", weights));
        for (column, entries) in [("x", self.x), ("y", self.y)].into_iter().chain(weights) {
            if entries.len() != rows {
                return Err(TableError::Length { x: rows, column, entries: entries.len() });
            }
            if let Some(index) = entries.iter().position(|entry| !entry.is_finite()) {
                return Err(TableError::NotFinite { column, index });
            }
        }
        if let Some(index) = self.weights.and_then(|weights| weights.iter().position(|&weight| weight < 0.0)) {
            return Err(TableError::NegativeWeight { index });
        }
        // Adding 0 turns −0 into 0, so that equal numbers sort as equal.
        let row = |i: usize| Row { x: self.x[i] + 0.0, y: self.y[i] + 0.0, weight: self.weights.map_or(1.0, |w| w[i]) };
        Ok((0..rows).map(row).collect())
    }

    fn checked_interval(&self, sorted: &[Row]) -> Result<[f64; 2], TableError> {
        let [left, right] = match (&self.interval, sorted) {
            (Some([left, right]), _) => [number(left, Role::Interval)?, number(right, Role::Interval)?],
            (None, []) => return Err(TableError::NoRows),
            (None, [first, .., last]) if first.x < last.x => [first.x, last.x],
            (None, [first, ..]) => return Err(TableError::OneAbscissa { x: first.x }),
        };
        if left >= right {
            return Err(ProblemError::EmptyInterval { left, right }.into());
        }
        if !(right - left).is_normal() {
            return Err(ProblemError::UnrepresentableInterval { left, right }.into());
        }
        Ok([left, right])
    }
}

fn number(given: &Function, role: Role) -> Result<f64, ProblemError> {
    Ok(given.constant(role)?.value)
}
