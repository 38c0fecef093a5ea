//! Samples as they were given, and their translation into a checked [`Table`].

use rayon::slice::ParallelSliceMut;

use super::{MAX_ROWS, Provenance, Row, Table, TableError, sentinels};
use crate::date::Date;
use crate::memory::{BYTES_FOR_THREADS, has_room};
use crate::note::Note;
use crate::problem::measure::measure_methods;
use crate::problem::{Constant, FitOptions, Function, LimitError, ProblemError, TypedLimits, TypedRequirements};

/// Fewer rows are sorted before threads would have started.
const PARALLEL_ROWS: usize = 50_000;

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
    pub(super) requirements: TypedRequirements,
    pub(super) limits: TypedLimits,
    pub(crate) provenance: Provenance,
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

    /// Takes the measure and the limits from a front end's options.
    #[doc(hidden)]
    pub fn options(mut self, options: &FitOptions) -> Self {
        (self.requirements.measure, self.limits) = (options.measure, options.limits.clone());
        self
    }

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
            self.provenance.notes.push(Note::MissingValues { rows: skipped });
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
        let is_least_squares = !(requirements.measure.is_max() || requirements.measure.integer);
        if let Some(flag) = self.limits.first_flag().filter(|_| !is_least_squares) {
            return Err(LimitError::OnlyForLeastSquares(flag).into());
        }
        self.limits.impose(&mut requirements, self.provenance.dates)?;
        let (notes, weightless, outside) = (&mut self.provenance.notes, given - weighty, weighty - rows.len());
        notes.extend(sentinels::notes(&rows));
        notes.extend((weightless > 0).then_some(Note::ZeroWeights { rows: weightless }));
        notes.extend((outside > 0).then_some(Note::OutsideInterval { rows: outside }));
        Ok(Table {
            rows,
            requirements,
            typed_weight: None,
            provenance: self.provenance,
            first_limit: self.limits.first_flag(),
        })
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
