//! What is asked: a fit to a function or a table, or a boundary value problem.

mod boundary;
mod builder;
mod error;
mod function;
mod limits;
mod measure;
mod requirements;
mod table;

pub(crate) use boundary::Boundary;
#[cfg(feature = "mpfr")]
pub(crate) use boundary::EndNumber;
pub use builder::ProblemBuilder;
pub(crate) use builder::Subject;
pub use error::{ClosureError, ProblemError, Role};
pub use function::Function;
pub(crate) use function::{Coefficient, Constant, Sampler};
pub use limits::LimitError;
pub(crate) use limits::{Limits, TypedLimits, place};
pub(crate) use measure::{FitNorm, Measure, is_default};
pub use measure::{Norm, Side};
pub(crate) use requirements::{End, Requirements, TypedRequirements};
pub(crate) use table::{MAX_ROWS, Provenance, Row, TableRecord};
pub use table::{Omission, Table, TableBuilder, TableError};

use crate::expr::Expr;
use crate::number::Number;

/// An energy to minimise over continuous piecewise linear functions v.
///
/// ```
/// use freeknot::Problem;
///
/// let fit = Problem::fit("exp(x)").weight("exp(-x^2/2)").on(-4, 4).build()?;
/// let closure = Problem::fit(|x: f64| x.tanh()).on(-6, 6).build()?;
/// let layer = Problem::boundary_value(0).a(1e-4).r(1).left(1).build()?;
/// # Ok::<(), freeknot::ProblemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) typed: ProblemBuilder,
    pub(crate) requirements: Requirements,
    pub(crate) equation: Equation,
    /// If present, the right end is an [`End::Value`], imposed by this γ.
    pub(crate) penalty: Option<Constant>,
}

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

impl Problem {
    /// Weighted least squares: minimise ½∫ r (v − `target`)². The ends are free by default.
    pub fn fit(target: impl Into<Function>) -> ProblemBuilder {
        ProblemBuilder::new(Subject::Target, target.into())
    }

    /// The equation −(a u′)′ + r u = `f`: minimise ½∫ (a v′² + r v²) − ∫ f v. The ends are pinned
    /// to 0 by default.
    pub fn boundary_value(f: impl Into<Function>) -> ProblemBuilder {
        ProblemBuilder::new(Subject::Source, f.into())
    }

    /// The boundary value problem that `u` solves. f and the end values are derived from it, and
    /// errors are measured against it; the search does not see it. u, a and r must be formulas.
    pub fn with_exact_solution(u: impl Into<Function>) -> ProblemBuilder {
        ProblemBuilder::new(Subject::Exact, u.into())
    }

    /// The left and right end.
    pub fn interval(&self) -> [f64; 2] {
        self.requirements.span()
    }

    /// Whether this is a fit, as opposed to a boundary value problem.
    pub fn is_fit(&self) -> bool {
        self.kind() == Kind::Fit
    }

    pub(crate) fn kind(&self) -> Kind {
        match self.equation {
            Equation::Fit { .. } => Kind::Fit,
            Equation::Diffusion { .. } => Kind::BoundaryValue,
        }
    }

    pub(crate) fn norm(&self) -> Norm {
        self.requirements.measure.norm_or(if self.is_fit() { Norm::L2 } else { Norm::Energy })
    }

    /// The target of a fit, and its weight as typed.
    pub(crate) fn target_and_weight(&self) -> Option<(&Coefficient, Coefficient)> {
        let Equation::Fit { target, .. } = &self.equation else { return None };
        Some((target, self.typed.typed_weight().ok()?))
    }

    /// The γ that imposes the right end's value, if there is one.
    pub fn penalty(&self) -> Option<f64> {
        self.penalty.as_ref().map(|gamma| gamma.value)
    }
}
