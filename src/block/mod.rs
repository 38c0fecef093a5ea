//! The paper's sections 2 and 3: three block Newton schemes for any twice differentiable F(c, b).

use std::fmt;

/// The outer iteration. Each first takes a Newton step in c, and they differ in the step in b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// NL-GS: H₂₂ and the gradient by b are evaluated at the new c.
    NonlinearGaussSeidel,
    /// L-GS: both are evaluated at the old c, and the gradient is corrected by H₂₁ times the step in c.
    LinearGaussSeidel,
    /// JB: both are evaluated at the old c.
    Jacobi,
}

impl Scheme {
    /// The three schemes, in the paper's order.
    pub const ALL: [Self; 3] = [Self::NonlinearGaussSeidel, Self::LinearGaussSeidel, Self::Jacobi];
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NonlinearGaussSeidel => "nl-gs",
            Self::LinearGaussSeidel => "l-gs",
            Self::Jacobi => "jacobi",
        })
    }
}
