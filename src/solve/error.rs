//! Why a solver refuses to start.

use super::options::MAX_KNOTS;
use crate::problem::ProblemError;

/// Bad input to a [`Solver`](super::Solver). A numerical stop is no error: see
/// [`Termination`](super::Termination).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem itself is at fault.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// Nothing says how many knots to use.
    #[error("give a number of knots, a tolerance, or a list of starting knots")]
    NoSize,
    /// This many knots pass the limit.
    #[error("{0} knots pass the limit of {MAX_KNOTS}")]
    TooManyKnots(usize),
    /// The system refuses the memory for this many knots.
    #[error("{0} knots need more memory than the system allows")]
    OutOfMemory(usize),
    /// The system refuses the memory for a table of this many rows.
    #[error("{0} rows need more memory than the system allows")]
    TableOutOfMemory(usize),
    /// The interval does not hold this many distinct floats.
    #[error("the interval holds too few floats for {0} knots")]
    TooFewFloats(usize),
    /// This many knots are fixed, which is more than were asked for.
    #[error("the number of knots includes the fixed ones, so it must be at least {0}")]
    FewerThanFixed(usize),
    /// This tolerance is not a positive number.
    #[error("the tolerance must be a positive number, not {0:?}")]
    BadTolerance(f64),
    /// A threshold is negative or not finite.
    #[error("the thresholds must be finite and not negative")]
    BadThresholds,
    /// This starting knot is outside the interval, or repeated.
    #[error("the starting knot {0:?} is repeated or outside the interval")]
    BadStart(f64),
    /// The starting list sets this number of knots, and another size was asked for too.
    #[error("the starting mesh sets the number of knots to {0}; drop the other size")]
    SizeConflict(usize),
    /// An option of the block schemes was given to another method.
    #[error("damping, idle knots and thresholds are options of the block schemes nl-gs, l-gs and jacobi")]
    BlockOptions,
    /// A block scheme, or one of its options, was asked to fit a table.
    #[error("the block schemes nl-gs, l-gs and jacobi and their options are for formulas, not for tables")]
    BlockSchemeOnTable,
    /// This option was given together with the largest error.
    #[error("{0} is for least squares, and cannot be combined with the largest error")]
    OnlyForLeastSquares(&'static str),
    /// This option was given without the largest error.
    #[error("{0} needs the largest error as the norm (--norm max or --max-error)")]
    OnlyForLargestError(&'static str),
    /// No continuous function stays within the tolerance at this x.
    #[error("the target jumps at x = {0:?} by more than the band allows; no continuous function can follow it")]
    JumpBeyondBand(f64),
    /// The end at this x is pinned beyond the tolerance, or on the wrong side.
    #[error("the value that is pinned at x = {0:?} is outside the band, or no line can leave it inside the band")]
    PinBeyondBand(f64),
    /// Rounding spoils the fit of a table.
    #[error("the table's weights, or its gaps in x, span more orders of magnitude than f64 can fit; transform them")]
    TableBeyondPrecision,
}
