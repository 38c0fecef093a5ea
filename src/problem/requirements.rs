//! What a formula, an equation and a table all ask of a spline: its norm, interval, ends and fixed knots.

use super::{Constant, Function, LimitError, Limits, Measure, ProblemError, Role};
use crate::spline::even::EvenMeshes;

/// The condition at one end.
#[derive(Clone, Debug)]
pub(crate) enum End {
    Free,
    Value(Constant),
    /// a u′ = Q, which adds Q v to the energy at the left end and −Q v at the right.
    Flux(Constant),
}

/// The requirements as a builder collects them.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypedRequirements {
    pub interval: Option<[Function; 2]>,
    /// At the left end, then at the right.
    pub values: [Option<Function>; 2],
    pub fixed: Vec<Function>,
    pub measure: Measure,
}

/// The requirements, checked against each other.
#[derive(Clone, Debug)]
pub(crate) struct Requirements {
    pub measure: Measure,
    pub interval: [Constant; 2],
    /// Left, then right.
    pub ends: [End; 2],
    /// In increasing order, strictly inside the interval.
    pub fixed: Vec<Constant>,
    /// Only a table has any.
    pub limits: Limits,
}

impl TypedRequirements {
    /// The interval, or `default` if none was typed.
    pub(super) fn interval(&self, default: [f64; 2]) -> Result<[Constant; 2], ProblemError> {
        let typed = self.interval.clone().unwrap_or_else(|| default.map(Function::from));
        let interval = [typed[0].constant(Role::Interval)?, typed[1].constant(Role::Interval)?];
        let (left, right) = (interval[0].value, interval[1].value);
        if left < right { Ok(interval) } else { Err(ProblemError::EmptyInterval { left, right }) }
    }

    /// The end with its typed value, or else free.
    pub(super) fn end(&self, side: usize) -> Result<End, ProblemError> {
        self.values[side].as_ref().map_or(Ok(End::Free), |value| value.constant(Role::EndValue).map(End::Value))
    }

    /// Adds the fixed knots, which must differ and lie strictly inside the interval.
    pub(super) fn complete(&self, interval: [Constant; 2], ends: [End; 2]) -> Result<Requirements, ProblemError> {
        let mut fixed = self.fixed.iter().map(|knot| knot.constant(Role::FixedKnot)).collect::<Result<Vec<_>, _>>()?;
        fixed.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut previous = interval[0].value;
        for &Constant { value: x, .. } in &fixed {
            if x <= previous || x >= interval[1].value {
                return Err(ProblemError::BadFixedKnot { x });
            }
            previous = x;
        }
        Ok(Requirements { measure: self.measure, interval, ends, fixed, limits: Limits::default() })
    }
}

impl Requirements {
    /// The left and right end.
    pub(crate) fn span(&self) -> [f64; 2] {
        self.interval.each_ref().map(|end| end.value)
    }

    /// The value at each end that has one.
    pub(crate) fn end_values(&self) -> [Option<f64>; 2] {
        self.ends.each_ref().map(|end| if let End::Value(value) = end { Some(value.value) } else { None })
    }

    pub(crate) fn even_meshes(&self) -> Option<EvenMeshes> {
        self.measure.even_meshes(self.span())
    }

    pub(crate) fn fixed_knots(&self) -> Vec<f64> {
        self.fixed.iter().map(|knot| knot.value).collect()
    }

    /// All that the spline must pass through, pinned ends included, in increasing order of x.
    pub(crate) fn points(&self) -> Vec<[f64; 2]> {
        let pins = self.span().into_iter().zip(self.end_values()).filter_map(|(x, y)| Some([x, y?]));
        let mut points: Vec<_> = pins.chain(self.limits.through.iter().copied()).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup();
        points
    }

    /// Refuses what does not go with jumps.
    pub(crate) fn check_jumps(&self) -> Result<(), LimitError> {
        let through = (!self.limits.through.is_empty()).then_some("--through");
        let other = self.limits.shape_option().or(through).or((!self.fixed.is_empty()).then_some("--fixed"));
        other.filter(|_| self.limits.jumps).map_or(Ok(()), |other| Err(LimitError::NotWithJumps(other)))
    }

    /// The options that give these points.
    pub(crate) fn options_of(&self, points: &[[f64; 2]]) -> String {
        let is_pin = |side: usize| self.end_values()[side].is_some_and(|y| points.contains(&[self.span()[side], y]));
        let is_through = self.limits.through.iter().any(|point| points.contains(point));
        let options = [("--left", is_pin(0)), ("--through", is_through), ("--right", is_pin(1))];
        options.iter().filter(|option| option.1).map(|option| option.0).collect::<Vec<_>>().join(" with ")
    }
}
