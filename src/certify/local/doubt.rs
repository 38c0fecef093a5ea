//! Why a local proof may stay undecided.

use crate::integrals::Obstacle;
use crate::number::Exhausted;
use crate::problem::Role;

pub(super) const MAX_KNOTS: usize = 10_000;

/// Why nothing is claimed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(super) enum Doubt {
    #[error("{}{}", describe(.0), advice_on_bits(.0))]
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

/// Only a local proof has a precision to choose.
fn advice_on_bits(obstacle: &Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Budget => "; fewer bits or fewer knots need less",
        Obstacle::Unresolved(..) => "; fewer bits need less",
        _ => "",
    }
}

pub(in crate::certify) fn describe(obstacle: &Obstacle) -> String {
    match *obstacle {
        Obstacle::Budget => "the work ran out of its budget".to_owned(),
        Obstacle::Unbounded => {
            "no finite bound was found, since the values are too large or f is too singular".to_owned()
        }
        Obstacle::Unresolved(role, x) => format!("resolving {role} ran out of its budget near x = {x:?}"),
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
        Obstacle::MayJump(x) | Obstacle::Jumps(x) => format!(
            "the exact solution u and its flux a u' could not be shown to be continuous near x = {x:?}; give f in its place"
        ),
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
