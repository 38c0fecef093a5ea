//! What is minimised: a fit or a boundary value problem, with its end conditions.

mod builder;
mod error;
mod function;
mod table;
mod table_record;

pub use builder::ProblemBuilder;
pub(crate) use builder::Subject;
pub use error::{ProblemError, Role};
pub use function::Function;
pub(crate) use function::{Coefficient, Constant, Sampler};
pub(crate) use table::MAX_ROWS;
pub use table::{Table, TableBuilder, TableError};
pub(crate) use table_record::{Provenance, TableRecord};

use crate::expr::Expr;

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
    pub(crate) interval: [Constant; 2],
    pub(crate) equation: Equation,
    /// Left, then right.
    pub(crate) ends: [End; 2],
    /// If present, the right end is an [`End::Value`], imposed by this γ.
    pub(crate) penalty: Option<Constant>,
    /// In increasing order.
    pub(crate) fixed: Vec<Constant>,
}

#[derive(Clone, Debug)]
pub(crate) enum Equation {
    /// ½∫ weight (v − target)².
    Fit { target: Coefficient, weight: Coefficient },
    /// ½∫ (a v′² + r v²) − ∫ f v. If `exact` is given, f was derived from it.
    Diffusion { a: Coefficient, r: Coefficient, f: Coefficient, exact: Option<Expr> },
}

#[derive(Clone, Debug)]
pub(crate) enum End {
    Free,
    Value(Constant),
    /// a u′ = Q, which adds Q v to the energy at the left end and −Q v at the right.
    Flux(Constant),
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
        [self.interval[0].value, self.interval[1].value]
    }

    /// Whether this is a fit, as opposed to a boundary value problem.
    pub fn is_fit(&self) -> bool {
        matches!(self.equation, Equation::Fit { .. })
    }

    /// The γ that imposes the right end's value, if there is one.
    pub fn penalty(&self) -> Option<f64> {
        self.penalty.as_ref().map(|gamma| gamma.value)
    }
}
