//! Why a block step was refused or could not be completed.

use crate::linalg::dense::{MAX_BITS, MAX_DENSE_KNOTS};

/// Why the map G has no value at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Breakdown {
    /// The objective returned `None`.
    #[error("the point is outside the domain of F")]
    OutsideDomain,
    /// A parameter, a derivative or a step is infinite or undefined.
    #[error("a number is infinite or undefined")]
    NotFinite,
    /// Elimination met a zero pivot in H₁₁.
    #[error("the block H11 is singular")]
    SingularH11,
    /// Elimination met a zero pivot in H₂₂.
    #[error("the block H22 is singular")]
    SingularH22,
    /// A number is too long. Exact iterates grow by a factor in length with every step.
    #[error("a number passes the limit of {MAX_BITS} bits")]
    TooManyBits,
}

/// Why a block scheme refuses its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BlockError {
    /// A vector or matrix has the wrong size.
    #[error("a vector or matrix has {found} rows or columns where {expected} are needed")]
    Shape {
        /// The size that is needed.
        expected: usize,
        /// The size that was given.
        found: usize,
    },
    /// There are no parameters, or a block is larger than that of a spline with 2,000 knots.
    #[error("dense matrices need at least one parameter, and have a limit of {MAX_DENSE_KNOTS} knots")]
    Size,
    /// The tolerance is negative or undefined.
    #[error("the tolerance must not be negative")]
    Tolerance,
    /// The given point, or the one step asked for, is not valid.
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
}
