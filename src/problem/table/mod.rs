//! Samples to fit, checked and sorted.

mod limits;
mod record;
mod sentinels;

use std::borrow::Cow;
use std::fmt;

use rayon::slice::ParallelSliceMut;

pub use self::record::Omission;
pub(crate) use self::record::{Provenance, TableRecord};
use super::measure::measure_methods;
use super::{Constant, Function, LimitError, ProblemError, Requirements, TypedLimits, TypedRequirements};
use crate::date::{Date, DateError};
use crate::memory::{BYTES_FOR_THREADS, has_room};

/// The most rows that a table may have.
pub(crate) const MAX_ROWS: usize = 20_000_000;
/// Fewer rows are sorted before threads would have started.
const PARALLEL_ROWS: usize = 50_000;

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
    /// No spline can keep the limits.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// An end of the interval or a fixed knot is at fault as a date.
    #[error(transparent)]
    Date(#[from] DateError),
    /// A fixed knot is outside the interval or repeated, where x holds dates.
    #[error("the fixed knot {date} is repeated or not strictly inside the interval")]
    BadFixedDate { date: Date },
    /// The left end is not before the right end, where x holds dates.
    #[error("the interval from {left} to {right} is empty")]
    EmptyPeriod { left: Date, right: Date },
    /// The system refuses the memory.
    #[error("{rows} rows need more memory than the system allows")]
    OutOfMemory { rows: usize },
}

impl TableError {
    /// The same fault, told in dates.
    fn dated(self) -> Self {
        let dated = || match self {
            Self::Problem(ProblemError::BadFixedKnot { x }) => Some(Self::BadFixedDate { date: Date::from_days(x)? }),
            Self::Problem(ProblemError::EmptyInterval { left, right }) => {
                Some(Self::EmptyPeriod { left: Date::from_days(left)?, right: Date::from_days(right)? })
            }
            _ => None,
        };
        dated().unwrap_or(self)
    }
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
    pub(crate) requirements: Requirements,
    /// How many rows were left out for a weight of zero, and for lying outside the interval.
    pub(crate) left_out: [usize; 2],
    /// The sum of the weights as they were given, if those of the rows have been changed since.
    pub(crate) typed_weight: Option<f64>,
    pub(crate) provenance: Provenance,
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
    /// Starts a table with the samples (`x[i]`, `y[i]`).
    pub fn from_columns<'a>(x: &'a [f64], y: &'a [f64]) -> TableBuilder<'a> {
        TableBuilder {
            x,
            y,
            weights: None,
            skips_missing: false,
            requirements: TypedRequirements::default(),
            limits: TypedLimits::default(),
            provenance: Provenance::default(),
        }
    }

    /// The left and right end.
    pub fn interval(&self) -> [f64; 2] {
        self.requirements.span()
    }

    /// Whether x holds [dates](Date), as days since 1970.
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
    skips_missing: bool,
    requirements: TypedRequirements,
    limits: TypedLimits,
    pub(crate) provenance: Provenance,
}

impl<'a> TableBuilder<'a> {
    /// The weight of each row's squared residual: 1/σ² for a standard deviation σ. The default is 1.
    /// Rows of weight 0 are left out.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Takes NaN to mean no reading. Such rows are then skipped with a note, and not refused.
    ///
    /// ```
    /// let table = freeknot::Table::from_columns(&[0.0, 1.0, 2.0], &[5.0, f64::NAN, 7.0]).skip_missing().build()?;
    /// assert_eq!(table.samples().len(), 2);
    /// # Ok::<(), freeknot::TableError>(())
    /// ```
    pub fn skip_missing(self) -> Self {
        Self { skips_missing: true, ..self }
    }

    /// Says that x holds [dates](Date), as days since 1970. The interval and the fixed knots may then be
    /// typed as dates, and summaries show dates.
    pub fn dates(mut self) -> Self {
        self.provenance.dates = true;
        self
    }

    /// The interval. The default is the range of x. Rows outside it are left out.
    pub fn on(mut self, left: impl Into<Function>, right: impl Into<Function>) -> Self {
        self.requirements.interval = Some([left.into(), right.into()]);
        self
    }

    /// Pins the value at the interval's left end.
    pub fn left(mut self, value: impl Into<Function>) -> Self {
        self.requirements.values[0] = Some(value.into());
        self
    }

    /// Pins the value at the interval's right end.
    pub fn right(mut self, value: impl Into<Function>) -> Self {
        self.requirements.values[1] = Some(value.into());
        self
    }

    /// Knots that stay where they are, in any order.
    pub fn fixed(mut self, knots: impl IntoIterator<Item = impl Into<Function>>) -> Self {
        self.requirements.fixed = knots.into_iter().map(Into::into).collect();
        self
    }

    measure_methods!();

    /// Checks and sorts the rows.
    ///
    /// # Errors
    /// If an entry is not finite, a weight is negative, there are more than 2·10⁷ rows or none that
    /// counts, or the interval, an end value or a fixed knot makes no sense, or the limits contradict each other.
    pub fn build(self) -> Result<Table, TableError> {
        let has_dates = self.provenance.dates;
        self.checked().map_err(|fault| if has_dates { fault.dated() } else { fault })
    }

    fn checked(mut self) -> Result<Table, TableError> {
        let TypedRequirements { interval, fixed, .. } = &mut self.requirements;
        let points = self.limits.through.iter_mut().map(|[x, _]| x);
        for place in interval.iter_mut().flatten().chain(fixed).chain(points) {
            if let Some(date) = Date::typed(place.text().unwrap_or_default(), self.provenance.dates)? {
                *place = date.days().into();
            }
        }
        let mut rows = self.checked_rows()?;
        rows.retain(|row| !(row.x.is_nan() || row.y.is_nan() || row.weight.is_nan()));
        if let skipped @ 1.. = self.x.len() - rows.len() {
            self.provenance.skipped_rows += skipped;
            self.provenance.notes.push(format!("rows skipped for a missing value: {skipped}"));
        }
        let given = rows.len();
        rows.retain(|row| row.weight > 0.0);
        let weighty = rows.len();
        let order = |a: &Row, b: &Row| {
            a.x.total_cmp(&b.x).then_with(|| a.y.total_cmp(&b.y)).then_with(|| a.weight.total_cmp(&b.weight))
        };
        if rows.len() >= PARALLEL_ROWS && has_room(BYTES_FOR_THREADS) {
            rows.par_sort_unstable_by(order);
        } else {
            rows.sort_unstable_by(order);
        }
        let interval = self.checked_interval(&rows)?;
        rows.retain(|row| interval[0].value <= row.x && row.x <= interval[1].value);
        if rows.is_empty() {
            return Err(TableError::NoRows);
        }
        let ends = [self.requirements.end(0)?, self.requirements.end(1)?];
        let mut requirements = self.requirements.complete(interval, ends)?;
        self.limits.impose(&mut requirements, self.provenance.dates)?;
        let left_out = [given - weighty, weighty - rows.len()];
        self.provenance.notes.extend(sentinels::notes(&rows));
        Ok(Table { rows, requirements, left_out, typed_weight: None, provenance: self.provenance })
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
            let is_bad = |entry: &f64| if self.skips_missing { entry.is_infinite() } else { !entry.is_finite() };
            if let Some(index) = entries.iter().position(is_bad) {
                return Err(TableError::NotFinite { column, index });
            }
        }
        if let Some(index) = self.weights.and_then(|weights| weights.iter().position(|&weight| weight < 0.0)) {
            return Err(TableError::NegativeWeight { index });
        }
        if !has_room(rows * size_of::<Row>()) {
            return Err(TableError::OutOfMemory { rows });
        }
        // Adding 0 turns −0 into 0, so that equal numbers sort as equal.
        let row = |i: usize| Row { x: self.x[i] + 0.0, y: self.y[i] + 0.0, weight: self.weights.map_or(1.0, |w| w[i]) };
        Ok((0..rows).map(row).collect())
    }

    fn checked_interval(&self, sorted: &[Row]) -> Result<[Constant; 2], TableError> {
        let range = match (&self.requirements.interval, sorted) {
            (None, []) => return Err(TableError::NoRows),
            (None, [first, .., last]) if first.x < last.x => [first.x, last.x],
            (None, [first, ..]) => return Err(TableError::OneAbscissa { x: first.x }),
            (Some(_), _) => Default::default(),
        };
        let interval = self.requirements.interval(range)?;
        let (left, right) = (interval[0].value, interval[1].value);
        if !(right - left).is_normal() {
            return Err(ProblemError::UnrepresentableInterval { left, right }.into());
        }
        Ok(interval)
    }
}
