//! A problem's data as formulas, which is what exact and multiprecision integration start from.

use crate::expr::Expr;
use crate::linalg::dense::MAX_BITS;
use crate::problem::{Coefficient, Equation, Kind, Problem, ProblemError, Role};

/// Why a problem's data have no integrals in rationals or in MPFR.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum IntegralError {
    /// Rationals serve only for polynomial pieces with rational coefficients.
    #[error("{role} is not a rational number or a piecewise polynomial with rational coefficients; use MPFR")]
    NotPolynomial { role: Role },
    /// Rationals serve only for pieces that meet at rational points.
    #[error("{role} changes its form at an irrational point; use MPFR")]
    IrrationalBreak { role: Role },
    /// An exact value is too large, or takes too long to compute.
    #[error("the exact form of {role} passes the limit of degree 256, of {MAX_BITS} bits or of work")]
    TooLarge { role: Role },
    /// The knots are too long for polynomials of this degree.
    #[error("the exact integrals at these knots would pass the limit of a million bits")]
    KnotsTooLong,
    /// The quadrature did not reach the precision within its budget.
    #[error("the integrals near x = {x:?} did not converge to this precision within their budget")]
    NotConverged { x: f64 },
    /// The data need quadrature, and the precision is above this limit for it.
    #[error("data that are not piecewise polynomial have a limit of {limit} bits")]
    TooPrecise { limit: u32 },
    /// F is not twice differentiable by a knot where the data jump.
    #[error("a moving knot is at x = {x:?}, where a, a', r or f jumps or is undefined; make it a fixed knot")]
    NotSmooth { x: f64 },
}

#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    pub a: Expr,
    pub r: Expr,
    /// The target u of a fit, whose f is r u; else f.
    pub subject: Expr,
    pub kind: Kind,
}

impl Formulas {
    pub(crate) fn of(problem: &Problem) -> Result<Self, ProblemError> {
        let formula = |given: &Coefficient, role| given.formula().cloned().ok_or(ProblemError::NeedsFormula { role });
        let (a, r, subject) = match &problem.equation {
            Equation::Fit { target, weight } => {
                (Expr::integer(0), formula(weight, Role::Weight)?, formula(target, Role::Target)?)
            }
            Equation::Diffusion { a, r, f, .. } => {
                (formula(a, Role::Diffusion)?, formula(r, Role::Reaction)?, formula(f, Role::Source)?)
            }
        };
        Ok(Self { a, r, subject, kind: problem.kind() })
    }

    /// The f of the energy ½∫ (a v′² + r v²) − ∫ f v + ½∫ s.
    pub(super) fn load(&self) -> Expr {
        match self.kind {
            Kind::Fit => self.r.times(&self.subject),
            Kind::BoundaryValue => self.subject.clone(),
        }
    }

    /// The s of that energy. The square stands by itself, so that an enclosure sees its sign.
    pub(super) fn square(&self) -> Expr {
        match self.kind {
            Kind::Fit => self.r.times(&self.subject.times(&self.subject)),
            Kind::BoundaryValue => Expr::integer(0),
        }
    }

    /// What the user calls r and the subject.
    pub(super) fn roles(&self) -> [Role; 2] {
        match self.kind {
            Kind::Fit => [Role::Weight, Role::Target],
            Kind::BoundaryValue => [Role::Reaction, Role::Source],
        }
    }
}
