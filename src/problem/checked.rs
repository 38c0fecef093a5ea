//! A problem that has been read and checked.

use super::builder::Subject;
use super::{
    Coefficient, Constant, End, Equation, Function, Kind, Norm, ProblemBuilder, ProblemError, Requirements, Role,
    is_default,
};
use crate::expr::Expr;
use crate::number::ulp;

/// An interval must hold this many floats to be sampled.
const FEWEST_FLOATS: f64 = 65_536.0;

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

impl ProblemBuilder {
    /// Reads the formulas and checks the problem.
    ///
    /// # Errors
    /// If a part cannot be read, does not apply, or contradicts another. Faults that show only
    /// when the data are integrated, such as a pole, are reported by the solver.
    pub fn build(self) -> Result<Problem, ProblemError> {
        let interval = self.checked_interval()?;
        let equation = self.equation()?;
        let ends = [self.end(0, &equation, &interval)?, self.end(1, &equation, &interval)?];
        let penalty = self.penalty.as_ref().map(|gamma| gamma.constant(Role::Penalty)).transpose()?;
        if penalty.as_ref().is_some_and(|gamma| gamma.value <= 0.0) {
            return Err(ProblemError::BadPenalty);
        }
        if penalty.is_some() && !matches!(ends[1], End::Value(_)) {
            return Err(ProblemError::PenaltyWithoutValue);
        }
        if self.subject != Subject::Target && !is_default(&self.requirements.measure) {
            return Err(ProblemError::OnlyForFits);
        }
        let requirements = self.requirements.complete(interval, ends)?;
        Ok(Problem { typed: self, requirements, equation, penalty })
    }

    fn checked_interval(&self) -> Result<[Constant; 2], ProblemError> {
        let interval = self.requirements.interval([0.0, 1.0])?;
        let (left, right) = (interval[0].value, interval[1].value);
        let spacing = ulp(left).max(ulp(right)).max(f64::MIN_POSITIVE);
        if !(right - left).is_finite() || right - left < FEWEST_FLOATS * spacing {
            return Err(ProblemError::UnrepresentableInterval { left, right });
        }
        Ok(interval)
    }

    fn typed_weight(&self) -> Result<Coefficient, ProblemError> {
        self.weight
            .as_ref()
            .map_or(Ok(Coefficient::Formula(Expr::integer(1))), |weight| weight.coefficient(Role::Weight))
    }

    fn equation(&self) -> Result<Equation, ProblemError> {
        let or_default = |given: &Option<Function>, default: i32, role| {
            given.as_ref().map_or(Ok(Coefficient::Formula(Expr::integer(default))), |given| given.coefficient(role))
        };
        let refuse = |given: &Option<Function>, role| {
            given.as_ref().map_or(Ok(()), |_| Err(ProblemError::NotApplicable { role }))
        };
        if self.subject == Subject::Target {
            refuse(&self.a, Role::Diffusion)?;
            refuse(&self.r, Role::Reaction)?;
            self.fluxes.iter().try_for_each(|flux| refuse(flux, Role::Flux))?;
            let target = self.function.coefficient(Role::Target)?;
            let mut weight = self.typed_weight()?;
            if self.requirements.measure.relative {
                weight = weight.over_square_of(&target);
            }
            return Ok(Equation::Fit { target, weight });
        }
        refuse(&self.weight, Role::Weight)?;
        let (a, r) = (or_default(&self.a, 1, Role::Diffusion)?, or_default(&self.r, 0, Role::Reaction)?);
        if self.subject == Subject::Source {
            return Ok(Equation::Diffusion { a, r, f: self.function.coefficient(Role::Source)?, exact: None });
        }
        let formula = |given: &Coefficient, role| given.formula().cloned().ok_or(ProblemError::NeedsFormula { role });
        let u = formula(&self.function.coefficient(Role::Exact)?, Role::Exact)?;
        let flux = formula(&a, Role::Diffusion)?.times(&u.derivative());
        let f = formula(&r, Role::Reaction)?.times(&u).minus(&flux.derivative());
        Ok(Equation::Diffusion { a, r, f: Coefficient::Formula(f), exact: Some(u) })
    }

    fn end(&self, side: usize, equation: &Equation, interval: &[Constant; 2]) -> Result<End, ProblemError> {
        Ok(match (&self.requirements.values[side], &self.fluxes[side], equation) {
            (Some(_), Some(_), _) => return Err(ProblemError::ValueAndFlux),
            (Some(_), None, _) | (None, None, Equation::Fit { .. }) => self.requirements.end(side)?,
            (None, Some(flux), _) => End::Flux(flux.constant(Role::Flux)?),
            (None, None, Equation::Diffusion { exact: Some(u), .. }) => End::Value(end_value(u, interval, side)?),
            (None, None, Equation::Diffusion { .. }) => End::Value(Constant::new(Expr::integer(0), Role::EndValue)?),
        })
    }
}

/// u at an end. Where the formula gives 0·∞ there, as x ln x does at 0, u just inside serves.
fn end_value(u: &Expr, interval: &[Constant; 2], side: usize) -> Result<Constant, ProblemError> {
    let x = interval[side].value;
    let undefined = ProblemError::Undefined { role: Role::Exact, x };
    let at_end = u.at(&interval[side].formula);
    if !at_end.eval(0.0).is_nan() {
        return Constant::new(at_end, Role::Exact).map_err(|_| undefined);
    }
    let step = ulp(x).max(f64::MIN_POSITIVE);
    Function::from(u.eval(if side == 0 { x + step } else { x - step })).constant(Role::Exact).map_err(|_| undefined)
}
