//! A problem as typed.

use super::measure::measure_methods;
use super::{FitOptions, Function, TypedRequirements};

/// The function that a problem starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Target,
    Source,
    Exact,
}

/// Collects the parts of a [`Problem`](super::Problem). Nothing is checked until [`build`](Self::build).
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

    /// Takes the measure from a front end's options.
    #[doc(hidden)]
    pub fn options(mut self, options: &FitOptions) -> Self {
        self.requirements.measure = options.measure;
        self
    }
}
