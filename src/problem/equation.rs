//! The two energies that a problem may have.

use super::Coefficient;
use crate::expr::Expr;
use crate::number::Number;

#[derive(Clone, Debug)]
pub(crate) enum Equation {
    /// ½∫ weight (v − target)². For a relative error, the weight has been divided by the target's square.
    Fit { target: Coefficient, weight: Coefficient },
    /// ½∫ (a v′² + r v²) − ∫ f v. If `exact` is given, f was derived from it.
    Diffusion { a: Coefficient, r: Coefficient, f: Coefficient, exact: Option<Expr> },
}

/// Which of the two energies a problem has. It decides what the third coefficient, beside a and r, is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// a is 0, and the third coefficient is the target u.
    Fit,
    /// The third coefficient is f, and u has to be solved for.
    BoundaryValue,
}

impl Kind {
    /// The f of the energy's term −∫ f v, from r and the third coefficient.
    pub(crate) fn load<T: Number>(self, r: &T, third: &T) -> T {
        match self {
            Self::Fit => r.clone() * third,
            Self::BoundaryValue => third.clone(),
        }
    }

    /// The error falls like the number of cells to minus this power, where u is smooth.
    pub(crate) fn order(self) -> f64 {
        match self {
            Self::Fit => 2.0,
            Self::BoundaryValue => 1.0,
        }
    }
}
