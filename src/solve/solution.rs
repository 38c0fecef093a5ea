//! What a solver returns.

use super::{Iteration, Method, Termination};
use crate::note::{Note, Notes};
use crate::problem::{Measure, Norm, Problem, Side, TableRecord};
use crate::spline::Spline;
use crate::statistics::{CountScore, Statistics};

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
    pub(crate) criteria: Vec<CountScore>,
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
    /// target is unbounded.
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

    /// The counts of knots that were compared, in increasing order. Empty unless the solver chose the count
    /// that the data support.
    pub fn criteria(&self) -> &[CountScore] {
        &self.criteria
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

    /// The same, with their figures.
    #[doc(hidden)]
    pub fn typed_notes(&self) -> &[Note] {
        self.notes.typed()
    }
}
