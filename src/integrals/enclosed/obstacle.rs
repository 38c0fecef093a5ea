//! Why a problem's data cannot be enclosed.

use crate::number::Exhausted;
use crate::problem::Role;

/// Why something could not be enclosed. Each x is a place to look, not a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Obstacle {
    Budget,
    /// An error has no finite bound.
    Unbounded,
    /// The budget ran out while a function's error was largest there.
    Unresolved(Role, f64),
    /// A number of the problem is not known to be defined and finite, or the ends to be in order.
    Number(Role),
    /// A function is not known to be defined and integrable there.
    Singular(Role, f64),
    /// A function is not known to be regular enough at a free knot.
    Rough(Role, f64),
    /// The coefficient a is not known to be positive there, or r not to be negative.
    Sign(Role, f64),
    /// The nodes are not known to be in order there.
    Disorder(f64),
    /// The exact solution or its flux is not known to be continuous there.
    MayJump(f64),
    /// One of them is proved to jump there.
    Jumps(f64),
}

impl From<Exhausted> for Obstacle {
    fn from(Exhausted: Exhausted) -> Self {
        Self::Budget
    }
}
