//! The parts of a problem.

use std::fmt;

/// The part of a problem that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The function to fit.
    Target,
    /// The weight of a fit.
    Weight,
    /// The coefficient a.
    Diffusion,
    /// The coefficient r.
    Reaction,
    /// The right-hand side f.
    Source,
    /// The exact solution.
    Exact,
    /// An end of the interval.
    Interval,
    /// The value at an end.
    EndValue,
    /// The value of a u′ at an end.
    Flux,
    /// The penalty γ.
    Penalty,
    /// A fixed knot.
    FixedKnot,
    /// A limit on the slopes.
    Slope,
    /// The x or y of a point to pass through.
    Point,
    /// The least width of a cell.
    Width,
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Target => "the target",
            Self::Weight => "the weight",
            Self::Diffusion => "the coefficient a",
            Self::Reaction => "the coefficient r",
            Self::Source => "the right-hand side f",
            Self::Exact => "the exact solution",
            Self::Interval => "an end of the interval",
            Self::EndValue => "an end value",
            Self::Flux => "an end flux",
            Self::Penalty => "the penalty",
            Self::FixedKnot => "a fixed knot",
            Self::Slope => "a limit of --slope",
            Self::Point => "a number of --through",
            Self::Width => "--min-width",
        })
    }
}
