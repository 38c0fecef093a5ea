//! What a solver returns.

use serde::{Deserialize, Serialize};

use super::{Iteration, Method, Termination};
use crate::note::{Note, Notes};
use crate::problem::{Measure, Norm, Problem, Side, TableRecord};
use crate::spline::Spline;
use crate::spline::even::EvenMesh;
use crate::statistics::{Band, BandError, CountScore, Statistics};

/// What a solution was computed for.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Problem(Box<Problem>),
    Table(Box<TableRecord>),
    /// A result file whose problem had closures.
    Unrecorded(Measure),
}

impl Origin {
    pub(crate) fn norm(&self) -> Option<Norm> {
        match self {
            Self::Problem(problem) => Some(problem.norm()),
            Self::Table(table) => Some(table.measure.norm_or(Norm::RootMeanSquare)),
            Self::Unrecorded(measure) => measure.is_max().then_some(Norm::Max),
        }
    }

    pub(crate) fn measure(&self) -> Measure {
        match self {
            Self::Problem(problem) => problem.requirements.measure,
            Self::Table(table) => table.measure,
            Self::Unrecorded(measure) => *measure,
        }
    }
}

/// How far the search for a table's knots went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SearchKind {
    /// Every mesh was accounted for, so none is better but for rounding. That was computed in `f64`, and is no proof.
    Exhaustive,
    /// A better mesh may exist.
    Heuristic,
}

/// A break between two lines of a fit with [jumps](crate::TableBuilder::jumps).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Jump {
    /// The x of the rows to its left and right. The data do not tell where between them it is.
    pub between: [f64; 2],
    /// The right line less the left one, midway between those rows.
    pub size: f64,
}

/// A spline, how good it is, and how it was found. The errors are `f64` estimates, not proofs.
///
/// It prints as the summary of the command.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) origin: Origin,
    pub(crate) spline: Spline,
    pub(crate) fixed: Vec<f64>,
    pub(crate) error: f64,
    /// The largest error that was asked for. Least squares records none.
    pub(crate) tolerance: Option<f64>,
    pub(crate) error_is_estimate: bool,
    pub(crate) max_error: Option<f64>,
    pub(crate) relative_h1_error: Option<f64>,
    pub(crate) uniform_error: Option<f64>,
    pub(crate) statistics: Option<Statistics>,
    /// A result file does not hold it.
    pub(crate) band: Option<Band>,
    pub(crate) criteria: Vec<CountScore>,
    pub(crate) search: Option<SearchKind>,
    pub(crate) least_rows: Option<usize>,
    pub(crate) method: Method,
    pub(crate) iterations: usize,
    pub(crate) termination: Termination,
    pub(crate) history: Vec<Iteration>,
    pub(crate) notes: Notes,
    /// Whether it was read from a file, whose nodes may have been edited since its errors were measured.
    pub(crate) is_from_file: bool,
}

impl Solution {
    /// The function that was found. Its values are the best for its knots.
    pub fn spline(&self) -> &Spline {
        &self.spline
    }

    /// The problem that was solved, with any penalty that the solver added. `None` for a table, and
    /// for a saved result whose problem had closures.
    pub fn problem(&self) -> Option<&Problem> {
        match &self.origin {
            Origin::Problem(problem) => Some(problem),
            _ => None,
        }
    }

    /// The norm of [`error`](Self::error). `None` for a saved result that does not record its problem.
    pub fn norm(&self) -> Option<Norm> {
        self.origin.norm()
    }

    /// The bound on the largest error that was asked for, if one was.
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// Whether the errors are divided by the size of the target.
    pub fn is_relative(&self) -> bool {
        self.origin.measure().relative
    }

    /// The side of the target on which the spline stays, if one was asked for.
    pub fn side(&self) -> Option<Side> {
        self.origin.measure().side
    }

    /// Whether cells of one width were asked for.
    pub fn spacing(&self) -> crate::Spacing {
        self.origin.measure().spacing
    }

    /// The mesh, if it was asked to be even and still is.
    pub(crate) fn even_mesh(&self) -> Option<EvenMesh> {
        let x = self.spline.x();
        self.origin.measure().even_meshes([x[0], x[x.len() - 1]])?.with_nodes(x)
    }

    /// Whether nodes, values, inputs and outputs are whole numbers.
    pub fn is_integer(&self) -> bool {
        self.origin.measure().integer
    }

    /// Whether x stands for [dates](crate::Date), as days since 1970.
    pub fn has_dates(&self) -> bool {
        matches!(&self.origin, Origin::Table(table) if table.provenance.dates)
    }

    /// The knots that were not free to move: those asked for, and those at jumps of a.
    pub fn fixed_knots(&self) -> &[f64] {
        &self.fixed
    }

    /// The error e in the problem's own norm: √∫ r e² for a fit, the weighted root mean square for
    /// a table, and √∫ (a e′² + r e²) for a boundary value problem. With [`Norm::Max`] it is the largest error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether the errors are measured against a computed solution of the equation, for want of an
    /// exact one.
    pub fn error_is_estimate(&self) -> bool {
        self.error_is_estimate
    }

    /// The largest |e| that sampling found, outside any cell that stands for a jump; `None` if the
    /// target is unbounded. For relative errors and in [`Norm::Max`](crate::Norm::Max) it is weighted.
    pub fn max_error(&self) -> Option<f64> {
        self.max_error
    }

    /// √∫ e′² over √∫ u′², where both are finite and the second is not zero.
    pub fn relative_h1_error(&self) -> Option<f64> {
        self.relative_h1_error
    }

    /// The error of the best spline with as many evenly spaced knots.
    pub fn uniform_error(&self) -> Option<f64> {
        self.uniform_error
    }

    /// Slopes, standard errors and R², for a table that was fitted by least squares.
    pub fn statistics(&self) -> Option<&Statistics> {
        self.statistics.as_ref()
    }

    /// The pointwise 95 % confidence band of a table's least-squares fit.
    ///
    /// ```
    /// use freeknot::{Solver, Table};
    ///
    /// let table = Table::from_columns(&[0.0, 1.0, 2.0, 3.0], &[0.1, 0.9, 1.9, 3.1]).build()?;
    /// let [low, high] = Solver::new().knots(0).fit_table(&table)?.band()?.at(1.5);
    /// assert!(low < 1.5 && 1.5 < high && high - low < 0.7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// For any other solution, for a file that does not record its rows, and for a fit without degrees of freedom.
    pub fn band(&self) -> Result<Band, BandError> {
        match (&self.band, &self.origin) {
            (Some(band), _) => Ok(band.clone()),
            (_, Origin::Table(record)) if !record.measure.is_max() => {
                let table = record.table().ok_or(BandError::RowsNotRecorded)?;
                Band::of(&*table.with_plain_errors().map_err(|_| BandError::NeedsTable)?, &self.spline)
            }
            _ => Err(BandError::NeedsTable),
        }
    }

    /// The counts of knots that were compared, in increasing order. Empty unless the solver chose the count
    /// that the data support.
    pub fn criteria(&self) -> &[CountScore] {
        &self.criteria
    }

    /// For a table that was fitted by least squares: whether every mesh was covered. `None` for anything else, and for a
    /// result file that does not say.
    pub fn search(&self) -> Option<SearchKind> {
        self.search
    }

    /// If the solver chose the count: the fewest rows that it let a cell beside a free knot have. Its
    /// [`search`](Self::search) was among such meshes only.
    pub fn least_rows(&self) -> Option<usize> {
        self.least_rows
    }

    /// The breaks of a fit with [jumps](crate::TableBuilder::jumps), from left to right. `None` for any other fit.
    pub fn jumps(&self) -> Option<Vec<Jump>> {
        let (x, y) = (self.spline.x(), self.spline.y());
        let jump = |left: usize| {
            let half_gap = (x[left + 1] - x[left]) / 2.0;
            let rise = |cell: usize| (y[cell + 1] - y[cell]) * (half_gap / (x[cell + 1] - x[cell]));
            Jump { between: [x[left], x[left + 1]], size: (y[left + 1] - rise(left + 1)) - (y[left] + rise(left - 1)) }
        };
        let has_jumps = matches!(&self.origin, Origin::Table(table) if table.limits.jumps) && x.len().is_multiple_of(2);
        has_jumps.then(|| (1..x.len() - 1).step_by(2).map(jump).collect())
    }

    /// The knots as a starting mesh gives them. That has one for each jump.
    #[doc(hidden)]
    pub fn counted_knots(&self) -> Vec<f64> {
        match self.jumps() {
            Some(jumps) => jumps.iter().map(|jump| jump.between[1]).collect(),
            None => self.spline.knots().to_vec(),
        }
    }

    /// The method that moved the knots.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of iterations that led from the start to this spline.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Why the solver stopped.
    pub fn termination(&self) -> Termination {
        self.termination
    }

    /// The start, then each iteration.
    pub fn history(&self) -> &[Iteration] {
        &self.history
    }

    /// Remarks for a person, such as a choice that the solver made unasked.
    pub fn notes(&self) -> &[String] {
        self.notes.texts()
    }

    /// The x, y and weight of each row that it records.
    #[doc(hidden)]
    pub fn recorded_rows(&self) -> &[[f64; 3]] {
        if let Origin::Table(table) = &self.origin { &table.samples } else { &[] }
    }

    /// The same solution without those, whose file is quick to write and read.
    #[doc(hidden)]
    #[must_use]
    pub fn without_rows(&self) -> Self {
        let mut brief = self.clone();
        if let Origin::Table(table) = &mut brief.origin {
            table.samples = Vec::new();
        }
        brief
    }

    /// The notes with their figures.
    #[doc(hidden)]
    pub fn typed_notes(&self) -> &[Note] {
        self.notes.typed()
    }
}
