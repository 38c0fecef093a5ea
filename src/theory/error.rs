//! Why a statement cannot be evaluated.

use crate::block::{BlockError, Breakdown};
#[cfg(feature = "mpfr")]
use crate::integrals::IntegralError;
use crate::linalg::dense::{MAX_BITS, MAX_DENSE_KNOTS};
use crate::problem::ProblemError;

/// Why a [`Model`](super::Model) or a statement refuses its input.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TheoryError {
    /// The problem itself is refused.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The data cannot be integrated in this arithmetic.
    #[cfg(feature = "mpfr")]
    #[error(transparent)]
    Integral(#[from] IntegralError),
    /// A size is wrong, a number is not finite or too long, or a diagonal block is singular.
    #[error(transparent)]
    Block(#[from] BlockError),
    /// The paper's parameters cannot hold the right end at a value.
    #[error("the paper imposes the value at the right end by a penalty: give the problem one")]
    NeedsPenalty,
    /// The precision is outside the limits.
    #[error("the precision must be between 53 and {MAX_BITS} bits")]
    Precision,
    /// There are too many knots for dense matrices.
    #[error("dense matrices have a limit of {MAX_DENSE_KNOTS} knots")]
    TooManyKnots,
    /// The knot at this x is out of order.
    #[error("the knots must increase strictly inside the interval and avoid the fixed ones, but one is at x = {0:?}")]
    Knots(f64),
    /// The lower bounds μ and r₀ do not suit the problem.
    #[error("the bounds need 0 < mu <= a and 0 <= r0 <= r everywhere, and a fit needs mu = 0 < r0")]
    Floors,
    /// τ is outside its range.
    #[error("tau must be above 0 and at most 1")]
    Tau,
    /// A fit has no matrix ℍ_Λ to bound.
    #[error("the bound on H_Lambda divides by mu, so it does not apply to a fit")]
    NoDiffusion,
    /// The moving knot at this x has the coefficient 0.
    #[error("the statement divides by the coefficient of each moving knot, which is 0 at x = {0:?}")]
    ZeroCoefficient(f64),
    /// The matrix that is to define a norm does not.
    #[error("the matrix A is not positive definite in this arithmetic")]
    NotPositiveDefinite,
    /// A matrix that is to be inverted has a zero pivot.
    #[error("the matrix to invert is singular in this arithmetic")]
    Singular,
    /// Newton's method did not reach the tolerance.
    #[error("Newton's method did not converge: start closer, or ask for less or use more bits")]
    NotConverged,
    /// The statement is false for a boundary value problem.
    #[error("the statement is about least-squares fits, so it does not apply to an equation")]
    NeedsFit,
}

impl From<Breakdown> for TheoryError {
    fn from(cause: Breakdown) -> Self {
        Self::Block(cause.into())
    }
}
