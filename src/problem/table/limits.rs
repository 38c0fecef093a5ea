//! The methods with which a table's builder takes limits. `docs/limits.md` describes them.

use super::TableBuilder;
use crate::problem::{Function, Segment};

/// Limits on a least-squares fit. They hold exactly, for the slopes (y₁ − y₀)/(x₁ − x₀) and the widths x₁ − x₀ that
/// `f64` computes from the nodes. None is strict.
///
/// ```
/// use freeknot::{Solver, Table};
///
/// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 1.0, 2.2, 2.0, 1.8]);
/// let table = Table::from_columns(&x, &y).increasing(true).through(0, 0).build()?;
/// let fit = Solver::new().knots(1).fit_table(&table)?;
/// assert!((fit.spline().knots()[0] - 2.0).abs() < 1e-9 && (fit.spline().eval(3.5) - 2.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl TableBuilder<'_> {
    /// Whether no slope may be below 0.
    pub fn increasing(mut self, increasing: bool) -> Self {
        self.limits.increasing = increasing;
        self
    }

    /// Whether no slope may be above 0.
    pub fn decreasing(mut self, decreasing: bool) -> Self {
        self.limits.decreasing = decreasing;
        self
    }

    /// Whether no slope may be below the one before it.
    pub fn convex(mut self, convex: bool) -> Self {
        self.limits.convex = convex;
        self
    }

    /// Whether no slope may be above the one before it.
    pub fn concave(mut self, concave: bool) -> Self {
        self.limits.concave = concave;
        self
    }

    /// The least and the greatest slope. `None` leaves a side free. Where x holds dates, slopes are per day.
    pub fn slope(mut self, low: Option<f64>, high: Option<f64>) -> Self {
        self.limits.slope = [low, high].map(|limit| limit.map(Function::from));
        self
    }

    /// The segments whose slope is 0. If the solver is to choose the count, they can only be the first and the last.
    ///
    /// ```
    /// use freeknot::{Segment, Solver, Table};
    ///
    /// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 2.0, 4.0, 5.1, 4.9]);
    /// let plateau = Solver::new().knots(1).fit_table(&Table::from_columns(&x, &y).level([Segment::Last]).build()?)?;
    /// assert!((plateau.spline().knots()[0] - 2.5).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn level(mut self, segments: impl IntoIterator<Item = Segment>) -> Self {
        self.limits.level = segments.into_iter().collect();
        self
    }

    /// Adds a point that the spline passes through, to a few roundings. It needs no knot there.
    pub fn through(mut self, x: impl Into<Function>, y: impl Into<Function>) -> Self {
        self.limits.through.push([x.into(), y.into()]);
        self
    }

    /// The least width of a cell. Where x holds dates, it is in days.
    pub fn min_width(mut self, width: impl Into<Function>) -> Self {
        self.limits.min_width = Some(width.into());
        self
    }

    /// The fewest rows in a cell. A row on a knot counts for the cell to its right.
    pub fn min_rows(mut self, rows: usize) -> Self {
        self.limits.min_rows = rows;
        self
    }

    /// Whether the lines need not meet. A count or a starting mesh is then one of breaks. The result is an ordinary
    /// spline with two knots for each break, on the rows to its left and right. Of the other limits, only
    /// [`min_rows`](Self::min_rows) goes with it.
    ///
    /// ```
    /// use freeknot::{Solver, Table};
    ///
    /// let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0], [0.0, 1.0, 2.0, 8.0, 9.0, 10.0]);
    /// let fit = Solver::new().knots(1).fit_table(&Table::from_columns(&x, &y).jumps(true).build()?)?;
    /// let jump = fit.jumps().unwrap()[0];
    /// assert!(jump.between == [2.0, 3.0] && (jump.size - 5.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn jumps(mut self, jumps: bool) -> Self {
        self.limits.jumps = jumps;
        self
    }
}
