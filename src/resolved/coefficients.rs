//! A problem's coefficients, resolved once into panels and checked.

use std::convert::Infallible;

use super::gauss::FULL;
use super::interpolant::Accuracy;
use super::resolve::{Panels, resolve};
use super::series::Series;
use super::span::{Cursor, Span};
use crate::expr::Expr;
use crate::note::Note;
use crate::problem::{Boundary, Coefficient, Equation, Kind, Problem, ProblemError, Role};

/// A power within this of the border of integrability counts as on it; exponents are only estimates.
pub(super) const EXPONENT_MARGIN: f64 = 0.004;

/// The cube of a smaller share of the interval underflows, and a smaller share of a function is hardly resolved.
const LEAST_SHARE: f64 = 1e-95;
/// For a relative error both are resolved, so the target and the weight, its inverse square, need only not underflow.
const RELATIVE_SHARES: [f64; 2] = [1e-120, 1e-240];

/// The coefficients of a problem as piecewise polynomials.
#[derive(Clone, Debug)]
pub(crate) struct Coefficients {
    /// a, r and f; for a fit, 0, the weight and the target.
    pub(super) panels: Panels<3>,
    pub(super) interval: [f64; 2],
    pub ends: [Boundary<f64>; 2],
    pub kind: Kind,
}

impl Coefficients {
    pub(crate) fn resolve(problem: &Problem) -> Result<Self, ProblemError> {
        let zero = Coefficient::Formula(Expr::integer(0));
        let functions = match &problem.equation {
            Equation::Fit { target, weight } => [(Role::Source, &zero), (Role::Weight, weight), (Role::Target, target)],
            Equation::Diffusion { a, r, f, exact } => {
                [(Role::Diffusion, a), (Role::Reaction, r), (exact.as_ref().map_or(Role::Source, |_| Role::Exact), f)]
            }
        };
        let interval = problem.interval();
        let Ok(ends) = Boundary::of(problem, (), |constant, _| Ok::<_, Infallible>(constant.value));
        let accuracy = Accuracy::of(problem.requirements.measure);
        let data = Self { panels: resolve(functions, interval, accuracy)?, interval, ends, kind: problem.kind() };
        data.check(functions.map(|(role, _)| role), problem.penalty.is_some())?;
        if data.kind == Kind::Fit {
            data.check_range(accuracy)?;
        }
        Ok(data)
    }

    fn check(&self, roles: [Role; 3], has_penalty: bool) -> Result<(), ProblemError> {
        let is_pinned = self.ends.each_ref().map(|end| matches!(end, Boundary::Pinned(_)));
        let diverges = |exponent: f64| exponent <= -1.0 + EXPONENT_MARGIN;
        for sliver in &self.panels.slivers {
            let (x, [a, r, last]) = (sliver.anchor, sliver.exponents);
            // Such a power may end further in.
            if let Some(k) = (0..3).find(|&k| sliver.is_blurred && sliver.exponents[k] < -0.5 + EXPONENT_MARGIN) {
                let [left, right] = self.interval;
                return Err(ProblemError::TooManyDecades { role: roles[k], x, left, right });
            }
            if self.kind == Kind::Fit && !diverges(r) && diverges(r + 2.0 * last) {
                return Err(ProblemError::NotSquareIntegrable { role: Role::Target, x });
            }
            if a > EXPONENT_MARGIN {
                return Err(ProblemError::NotPositive { x, value: 0.0 });
            }
            // Where v is pinned, f need only have a square integrable antiderivative.
            let at_pin = (0..2).any(|side| is_pinned[side] && x == self.interval[side]);
            let source = match self.kind {
                Kind::Fit => 0.0,
                Kind::BoundaryValue if at_pin => 2.0 * (last + 1.0),
                Kind::BoundaryValue => last,
            };
            if let Some(k) = [a, r, source].into_iter().position(diverges) {
                return Err(ProblemError::InfiniteEnergy { role: roles[k], x });
            }
        }
        let is_held = self.kind == Kind::BoundaryValue && (is_pinned.contains(&true) || has_penalty);
        if !is_held && self.panels.series.iter().all(|[_, r, _]| r.size() == 0.0) {
            return Err(ProblemError::NotUnique { role: roles[1] });
        }
        Ok(())
    }

    /// Refuses a fit of which a part that counts is too narrow, or too small, for the sums of least squares.
    fn check_range(&self, accuracy: Accuracy) -> Result<(), ProblemError> {
        let [left, right] = self.interval;
        // The binary logarithms of each panel's share of the interval, of its weight and of its target.
        let logarithms = |(span, [_, r, u]): (&Span, &[Series; 3])| {
            [span.width() / (right - left), r.size(), u.size()].map(libm::log2)
        };
        let panels: Vec<[f64; 3]> = self.panels.spans.iter().zip(&self.panels.series).map(logarithms).collect();
        let most = |of: fn(&[f64; 3]) -> f64| panels.iter().map(of).fold(f64::NEG_INFINITY, f64::max);
        let (norm, weight, target) =
            (most(|[h, r, u]| h + r + 2.0 * u), most(|[h, r, _]| h + r), most(|[h, _, u]| h + u));
        let shares = if accuracy == Accuracy::Relative { RELATIVE_SHARES } else { [LEAST_SHARE; 2] };
        for (&[h, r, u], span) in panels.iter().zip(&self.panels.spans) {
            let x = span.point(0.0);
            if h + r + 2.0 * u <= norm + libm::log2(f64::EPSILON) {
                continue;
            } else if h < libm::log2(LEAST_SHARE) {
                return Err(ProblemError::TooManyDecades { role: Role::Target, x, left, right });
            }
            for (role, below, share) in [(Role::Target, u - target, shares[0]), (Role::Weight, r - weight, shares[1])] {
                if below < libm::log2(share) {
                    return Err(ProblemError::ValuesTooFarApart { role, x, share });
                }
            }
        }
        Ok(())
    }

    /// A remark for the user if the budget ran out.
    pub(crate) fn note(&self) -> Option<Note> {
        self.panels.exhausted.map(|(role, x)| Note::Unresolved { role, x })
    }

    /// a, r and the third coefficient at `x`, and a′ there.
    pub(crate) fn at(&self, x: f64) -> ([f64; 3], f64) {
        let (panel, t) = Cursor::new(&self.panels.spans).locate(x);
        let series = &self.panels.series[panel];
        (
            series.each_ref().map(|series| series.at(t)),
            series[0].slopes(&[t])[0] * 2.0 / self.panels.spans[panel].width(),
        )
    }

    /// Visits the Gauss points of a cell, with the rule's weight, the cell's two hats, and the coefficients.
    pub(crate) fn for_each_gauss_point(&self, left: f64, right: f64, mut visit: impl FnMut(f64, [f64; 2], [f64; 3])) {
        for (piece, distance) in Cursor::new(&self.panels.spans).pieces(left, right) {
            let span = &self.panels.spans[piece.panel];
            let t = piece.coordinates(span, &FULL.nodes);
            let values = self.panels.series[piece.panel].each_ref().map(|series| series.values(&t));
            // Each hat is measured from its own zero, which keeps it accurate against a singular f.
            let remaining = span.offset_of(right) - piece.offset - piece.length;
            let remaining = if piece.length == right - left { 0.0 } else { remaining };
            for (j, (node, weight)) in FULL.nodes.iter().zip(FULL.weights).enumerate() {
                let half = 0.5 * piece.length;
                let hats =
                    [remaining + half * (1.0 - node), distance + half * (1.0 + node)].map(|d| d / (right - left));
                visit(weight * piece.length, hats, values.each_ref().map(|values| values[j]));
            }
        }
    }
}
