//! The steps of a run, and why it ended.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Why a solver stopped. Whatever the reason, the solution holds a valid spline: the best iterate,
/// or for a block scheme that used up its iterations, the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Termination {
    /// The method ended by its own test. That is no proof, and a better mesh may exist elsewhere.
    ///
    /// - Newton's method on a formula or an equation: no step is predicted to gain more than 1e-12 of the energy.
    /// - A block scheme: a step moves no knot beyond rounding and leaves none idle, and the values are the best
    ///   for the knots.
    /// - Least squares on a table: a pass that tries to move every knot gains no more than rounding, or no function
    ///   could fit the rows better.
    /// - The largest error: the search for the least error has reached its precision.
    /// - Whole numbers: the search has ended. A note says if it was not exhaustive.
    Converged,
    /// The error is at the level of rounding, or further gains are hidden by it.
    RoundingLevel,
    /// The limit on iterations was reached.
    IterationLimit,
    /// No step could be found, although the gradient is not small.
    Stalled,
    /// The tolerance cannot be met; the solution has the least error that was attained.
    ToleranceOutOfReach,
    /// The caller's [condition](super::Solver::stop_when) ended the work.
    Stopped,
    /// The search on a table spent its own budget of work while the knots still gained. Any tolerance is met.
    WorkLimit,
}

impl fmt::Display for Termination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::RoundingLevel => "reached the level of rounding",
            Self::IterationLimit => "reached the iteration limit",
            Self::Stalled => "found no further step",
            Self::ToleranceOutOfReach => "the tolerance is out of reach",
            Self::Stopped => "was stopped",
            Self::WorkLimit => "spent its budget for refining the knots",
        })
    }
}

/// The state after one iteration. The first in a history is the starting mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The energy, less a constant that makes it half the squared error in the problem's norm, plus
    /// the penalty's share if there is one. It saturates at `f64::MAX`.
    pub energy: f64,
    /// The Euclidean norm of the energy's gradient by the knots that may move. It saturates too.
    pub gradient_norm: f64,
    /// The number of knots.
    pub knots: usize,
    /// The size of the paper's set S₁ of idle knots; 0 outside the block schemes.
    pub s1: usize,
    /// The size of the paper's set S₂ of knots that rest; 0 outside the block schemes.
    pub s2: usize,
    /// Whether a block scheme fell back on the Gauss–Newton matrix.
    pub gauss_newton: bool,
}
