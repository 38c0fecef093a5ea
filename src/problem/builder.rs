//! A problem as typed, and its translation into a checked [`Problem`].

use super::measure::measure_methods;
use super::{
    Coefficient, Constant, End, Equation, Function, Problem, ProblemError, Role, TypedRequirements, is_default,
};
use crate::expr::Expr;
use crate::number::ulp;

/// An interval must hold this many floats to be sampled.
const FEWEST_FLOATS: f64 = 65_536.0;

/// The function that a problem starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Target,
    Source,
    Exact,
}

/// Collects the parts of a [`Problem`]. Nothing is checked until [`build`](Self::build).
///
/// Wherever a number is wanted, a constant formula such as `"2*pi"` will do.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    pub(crate) subject: Subject,
    pub(crate) function: Function,
    pub(crate) requirements: TypedRequirements,
    pub(crate) weight: Option<Function>,
    pub(crate) a: Option<Function>,
    pub(crate) r: Option<Function>,
    pub(crate) fluxes: [Option<Function>; 2],
    pub(crate) penalty: Option<Function>,
}

impl ProblemBuilder {
    pub(crate) fn new(subject: Subject, function: Function) -> Self {
        Self {
            subject,
            function,
            requirements: TypedRequirements::default(),
            weight: None,
            a: None,
            r: None,
            fluxes: [None, None],
            penalty: None,
        }
        .on(0, 1)
    }

    /// The interval. The default is (0, 1).
    pub fn on(mut self, left: impl Into<Function>, right: impl Into<Function>) -> Self {
        self.requirements.interval = Some([left.into(), right.into()]);
        self
    }

    /// The weight r ≥ 0 of a fit. The default is 1.
    pub fn weight(self, weight: impl Into<Function>) -> Self {
        Self { weight: Some(weight.into()), ..self }
    }

    /// The diffusion coefficient a > 0 of a boundary value problem. The default is 1.
    pub fn a(self, a: impl Into<Function>) -> Self {
        Self { a: Some(a.into()), ..self }
    }

    /// The reaction coefficient r ≥ 0 of a boundary value problem. The default is 0.
    pub fn r(self, r: impl Into<Function>) -> Self {
        Self { r: Some(r.into()), ..self }
    }

    /// Pins the value at the left end.
    pub fn left(mut self, value: impl Into<Function>) -> Self {
        self.requirements.values[0] = Some(value.into());
        self
    }

    /// Pins the value at the right end.
    pub fn right(mut self, value: impl Into<Function>) -> Self {
        self.requirements.values[1] = Some(value.into());
        self
    }

    /// Sets a u′ at the left end of a boundary value problem, in place of a value.
    pub fn left_flux(mut self, flux: impl Into<Function>) -> Self {
        self.fluxes[0] = Some(flux.into());
        self
    }

    /// Sets a u′ at the right end of a boundary value problem, in place of a value.
    pub fn right_flux(mut self, flux: impl Into<Function>) -> Self {
        self.fluxes[1] = Some(flux.into());
        self
    }

    /// Imposes the right value β by the paper's term ½γ(v − β)² instead of exactly.
    pub fn penalty(self, gamma: impl Into<Function>) -> Self {
        Self { penalty: Some(gamma.into()), ..self }
    }

    /// Knots that stay where they are, in any order.
    pub fn fixed(mut self, knots: impl IntoIterator<Item = impl Into<Function>>) -> Self {
        self.requirements.fixed = knots.into_iter().map(Into::into).collect();
        self
    }

    measure_methods!();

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

    pub(super) fn typed_weight(&self) -> Result<Coefficient, ProblemError> {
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
