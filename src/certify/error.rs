//! Why a request is refused.

use crate::integrals::Obstacle;
use crate::linalg::dense::MAX_BITS;
use crate::number::Exhausted;
use crate::problem::{MOST_RECORDED_ROWS, ProblemError};

pub(super) const MIN_BITS: u32 = 32;

/// Why a certificate cannot be attempted, or a formula enclosed. A proof that fails is no error: its
/// verdict is [`Undecided`](super::Verdict::Undecided).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum CertifyError {
    /// The result's problem has a closure.
    #[error("certificates are for formulas and tables, not for closures")]
    NeedsFormulas,
    /// The precision is out of range.
    #[error("the precision must be from {MIN_BITS} bits to the limit of {MAX_BITS}, not {bits}")]
    Bits { bits: u32 },
    /// The spline lacks an end of the problem's interval, or a fixed knot.
    #[error("the result does not belong to its problem: {x:?} is an end or a fixed knot of only one of them")]
    Mismatch { x: f64 },
    /// The problem's exact solution does not solve it.
    #[error(transparent)]
    Problem(ProblemError),
    /// The ends given to an enclosure are not numbers in increasing order.
    #[error("the ends could not be shown to be finite numbers in increasing order")]
    BadInterval,
    /// The formula may be undefined or too large. It may also be harmless, in a way that was not seen.
    #[error("the formula could not be shown to be defined and small enough near x = {x:?}")]
    NotEnclosed { x: f64 },
    /// The work would pass the budget.
    #[error("enclosing the formula at this precision ran out of its budget")]
    Budget,
    /// A result in the largest error is for a closure.
    #[error("a closure can only be sampled, so its largest error cannot be proved; give a formula")]
    Closure,
    /// A result is for a table that it does not hold.
    #[error(
        "the result does not record the {rows} rows of its table, so nothing can be proved; at most {MOST_RECORDED_ROWS} rows are recorded"
    )]
    RowsNotRecorded { rows: usize },
    /// The gap of a global bound is out of range.
    #[error("the gap must be above 0 and below 1, not {gap:?}")]
    Gap { gap: f64 },
    /// A global bound was asked for a result in the largest error.
    #[error(
        "the global bound is for least squares; for the largest error, the plain certificate proves the fewest knots"
    )]
    GlobalNeedsLeastSquares,
    /// The spline is so far from its target that `f64` cannot hold its squared error.
    #[error("the result's squared error is beyond the range of f64")]
    ErrorOutOfRange,
    /// A global bound was asked for a spline that misses a pinned value.
    #[error("the result does not belong to its problem: it lacks the value that is pinned at x = {x:?}")]
    PinNotKept { x: f64 },
    /// A global bound was asked for a table's fit with this limit.
    #[error("the global bound does not cover {0}; the bound for the same fit without it holds for this one too")]
    LimitNotCovered(&'static str),
    /// A global bound was asked for a spline that does not keep this limit of its table.
    #[error("the result does not belong to its problem: its knots do not keep {0}")]
    LimitNotKept(&'static str),
}

impl From<Exhausted> for CertifyError {
    fn from(Exhausted: Exhausted) -> Self {
        Self::Budget
    }
}

impl From<Obstacle> for CertifyError {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Budget | Obstacle::Unbounded | Obstacle::Unresolved(..) => Self::Budget,
            Obstacle::Number(_) | Obstacle::Disorder(_) => Self::BadInterval,
            Obstacle::Singular(_, x) | Obstacle::Rough(_, x) | Obstacle::Sign(_, x) | Obstacle::MayJump(x) => {
                Self::NotEnclosed { x }
            }
            Obstacle::Jumps(x) => Self::Problem(ProblemError::ExactJumps { x }),
        }
    }
}
