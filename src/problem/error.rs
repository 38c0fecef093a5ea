//! Why a problem is refused.

use std::error::Error;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::expr::ParseError;
use crate::note::Role;

/// The error that a [fallible closure](super::Function::fallible) returned. Two are equal if they
/// have the same message.
#[derive(Clone, Debug)]
pub struct ClosureError(Arc<AssertUnwindSafe<Box<dyn Error + Send + Sync>>>);

impl ClosureError {
    pub(super) fn new(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(Arc::new(AssertUnwindSafe(error.into())))
    }

    /// The closure's own error. `downcast_ref` gives it its type back.
    pub fn get_ref(&self) -> &(dyn Error + Send + Sync + 'static) {
        &*self.0.0
    }
}

impl PartialEq for ClosureError {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl fmt::Display for ClosureError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.get_ref(), formatter)
    }
}

impl Error for ClosureError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.get_ref().source()
    }
}

/// Why a problem cannot be solved as stated. Each message says what its fields mean.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum ProblemError {
    /// A formula could not be read.
    #[error("cannot read {role}: {fault}")]
    Syntax { role: Role, fault: ParseError },
    /// A function stands where a number belongs.
    #[error("{role} must be a number, without x")]
    NotConstant { role: Role },
    /// A number is undefined or too large.
    #[error("{role} is undefined or beyond the range of f64")]
    NotFinite { role: Role },
    /// An option of a fit was given to a boundary value problem, or the reverse.
    #[error("{role} does not apply to this kind of problem")]
    NotApplicable { role: Role },
    /// A closure stands where a formula is needed.
    #[error("{role} must be a formula here, not a closure")]
    NeedsFormula { role: Role },
    /// The left end is not below the right end.
    #[error("the interval from {left:?} to {right:?} is empty")]
    EmptyInterval { left: f64, right: f64 },
    /// `f64` cannot sample the interval.
    #[error("the interval from {left:?} to {right:?} is too narrow or too wide for f64; shift or scale x")]
    UnrepresentableInterval { left: f64, right: f64 },
    /// One end has both a value and a flux.
    #[error("an end takes a value or a flux, not both")]
    ValueAndFlux,
    /// The penalty is not positive.
    #[error("the penalty must be positive")]
    BadPenalty,
    /// The penalty has nothing to impose.
    #[error("a penalty needs a value at the right end to impose")]
    PenaltyWithoutValue,
    /// A fixed knot is outside the interval or repeated.
    #[error("the fixed knot {x:?} is repeated or not strictly inside the interval")]
    BadFixedKnot { x: f64 },
    /// A function has no usable value somewhere.
    #[error("{role} is undefined or too large (beyond 1e304) at x = {x:?}")]
    Undefined { role: Role, x: f64 },
    /// The coefficient a is zero or negative somewhere.
    #[error("the coefficient a must be positive, but is {value:?} at x = {x:?}")]
    NotPositive { x: f64, value: f64 },
    /// The weight or the coefficient r is negative somewhere.
    #[error("{role} must not be negative, but is {value:?} at x = {x:?}")]
    Negative { role: Role, x: f64, value: f64 },
    /// The target is too singular.
    #[error("{role} is not square integrable near x = {x:?}")]
    NotSquareIntegrable { role: Role, x: f64 },
    /// A coefficient is too singular.
    #[error("{role} is too singular near x = {x:?}: the energy is not finite")]
    InfiniteEnergy { role: Role, x: f64 },
    /// The weight vanishes everywhere, or r does and both ends have a flux.
    #[error("the problem has no unique solution: {role} is zero everywhere, and no end values make up for it")]
    NotUnique { role: Role },
    /// The exact solution solves no equation of this form.
    #[error("the exact solution or its flux a u' jumps at x = {x:?}, so no function f gives it")]
    ExactJumps { x: f64 },
    /// An end condition contradicts the exact solution.
    #[error("the condition at x = {x:?} contradicts the exact solution")]
    ExactContradicted { x: f64 },
    /// Resolving the data ran out of budget.
    #[error("{role} varies too fast near x = {x:?}: resolving it ran out of its budget")]
    Unresolved { role: Role, x: f64 },
    /// The problem's numbers span more than `f64` can hold.
    #[error("the solution or its error is beyond the range of f64; scale the problem")]
    OutOfRange,
    /// Another norm or a relative error was asked of a boundary value problem.
    #[error("the largest error, a relative error, a side and whole numbers are for fits, not for equations")]
    OnlyForFits,
    /// A relative error is infinite there, whatever the spline.
    #[error(
        "the target is zero near x = {x:?}, or within rounding of it, so the relative error cannot be kept finite there; leave that place out, or use an absolute error"
    )]
    RelativeAtZero { x: f64 },
    /// The largest error is infinite, whatever the spline.
    #[error("the target is unbounded near x = {x:?}, so no spline has a finite largest error")]
    Unbounded { x: f64 },
    /// The formula is long, and has so many kinks or jumps that sampling between them passes the budget.
    #[error("{role} has {breaks} kinks or jumps, too many for a formula of its length; fit a table of its values")]
    TooManyBreaks { role: Role, breaks: usize },
    /// A closure returned an error, and was not called again.
    #[error("{role} failed at x = {x:?}: {cause}")]
    Closure { role: Role, x: f64, cause: ClosureError },
    /// The function still changes at a scale that is too fine for so wide an interval.
    #[error("the interval from {left:?} to {right:?} spans too many decades to follow {role} near x = {x:?}; split it")]
    TooManyDecades { role: Role, x: f64, left: f64, right: f64 },
    /// A relative error or a weight makes values count that are too many decades apart.
    #[error(
        "near x = {x:?} {role} counts, but is below {share:e} of its size elsewhere, which is too wide a range for f64; split the interval"
    )]
    ValuesTooFarApart { role: Role, x: f64, share: f64 },
    /// The function keeps swinging on its way to a point.
    #[error("{role} has no limit at x = {x:?} that f64 can find; end the interval short of it")]
    NoLimit { role: Role, x: f64 },
}
