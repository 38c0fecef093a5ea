//! Why a request is refused, and why a proof may stay undecided.

use super::{MAX_BITS, MAX_KNOTS, MIN_BITS};
use crate::integrate::Obstacle;
use crate::number::Exhausted;
use crate::problem::{ProblemError, Role};

/// Why a certificate cannot be attempted, or a formula enclosed. A proof that fails is no error: its
/// verdict is [`Undecided`](super::Verdict::Undecided).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum CertifyError {
    /// The result is a fit to a table, or its problem has a closure.
    #[error("certificates are for formulas, not for tables or closures")]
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
}

/// Why nothing is claimed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(super) enum Doubt {
    #[error("{}", describe(.0))]
    Data(Obstacle),
    #[error("certificates have a limit of {MAX_KNOTS} knots")]
    TooManyKnots,
    #[error("the best values on the result's knots could not be shown to be unique")]
    Values,
    #[error(
        "no critical point was found near the result: Newton's method moves the knot at {0:?} by more than a \
         quarter of a cell; either the solver had not converged, or the energy falls until two nodes meet"
    )]
    Far(f64),
    #[error(
        "the Hessian could not be shown to be nonsingular at this precision; no precision will do if a knot could as \
         well be elsewhere, as on a straight stretch of the target"
    )]
    Singular,
    #[error("the gradient could not be made small enough to isolate a critical point")]
    NotIsolated,
}

impl Doubt {
    /// Whether more bits could remove it.
    pub(super) fn may_be_rounding(&self) -> bool {
        matches!(
            self,
            Self::Values | Self::Singular | Self::NotIsolated | Self::Data(Obstacle::Disorder(_) | Obstacle::Number(_))
        )
    }
}

fn describe(obstacle: &Obstacle) -> String {
    match *obstacle {
        Obstacle::Budget => "the work ran out of its budget; fewer bits or fewer knots need less".to_owned(),
        Obstacle::Unresolved(role, x) => {
            format!("resolving {role} at this precision ran out of its budget near x = {x:?}; fewer bits need less")
        }
        Obstacle::Number(Role::Penalty) => "the penalty could not be shown to be positive".to_owned(),
        Obstacle::Number(role) => format!("{role} could not be enclosed"),
        Obstacle::Singular(role, x) => format!("{role} could not be shown to be defined and integrable near x = {x:?}"),
        Obstacle::Rough(role, x) => format!(
            "{role} may jump or be singular at the free knot {x:?}, where the energy then has no Hessian; make that \
             knot a fixed one"
        ),
        Obstacle::Sign(Role::Diffusion, x) => {
            format!("the coefficient a could not be shown to stay above a positive bound near x = {x:?}")
        }
        Obstacle::Sign(role, x) => format!("{role} could not be shown to be defined and not negative near x = {x:?}"),
        Obstacle::Disorder(x) => format!("the nodes near x = {x:?} could not be kept apart"),
    }
}

impl From<Obstacle> for Doubt {
    fn from(obstacle: Obstacle) -> Self {
        Self::Data(obstacle)
    }
}

impl From<Exhausted> for Doubt {
    fn from(Exhausted: Exhausted) -> Self {
        Self::Data(Obstacle::Budget)
    }
}

impl From<Exhausted> for CertifyError {
    fn from(Exhausted: Exhausted) -> Self {
        Self::Budget
    }
}

impl From<Obstacle> for CertifyError {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Budget | Obstacle::Unresolved(..) => Self::Budget,
            Obstacle::Number(_) | Obstacle::Disorder(_) => Self::BadInterval,
            Obstacle::Singular(_, x) | Obstacle::Rough(_, x) | Obstacle::Sign(_, x) => Self::NotEnclosed { x },
        }
    }
}
