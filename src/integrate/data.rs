//! A problem's data, resolved once into panels and checked, and its integrals in `f64`.

use std::convert::Infallible;

use super::gauss::FULL;
use super::resolve::{Panels, resolve};
use super::series::Series;
use super::span::Cursor;
use super::{Boundary, CellIntegrals, MeshIntegrals, PointData};
use crate::expr::Expr;
use crate::problem::{Coefficient, Equation, Problem, ProblemError, Role};

/// A power within this of the border of integrability counts as on it; exponents are only estimates.
pub(super) const EXPONENT_MARGIN: f64 = 0.004;

/// The coefficients of a problem as piecewise polynomials.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    /// a, r and f; for a fit, 0, the weight and the target.
    pub(super) panels: Panels<3>,
    pub(super) interval: [f64; 2],
    pub(super) ends: [Boundary<f64>; 2],
    pub(super) is_fit: bool,
}

impl Data {
    pub(crate) fn resolve(problem: &Problem) -> Result<Self, ProblemError> {
        let zero = Coefficient::Formula(Expr::integer(0));
        let functions = match &problem.equation {
            Equation::Fit { target, weight } => [(Role::Source, &zero), (Role::Weight, weight), (Role::Target, target)],
            Equation::Diffusion { a, r, f, exact } => {
                [(Role::Diffusion, a), (Role::Reaction, r), (exact.as_ref().map_or(Role::Source, |_| Role::Exact), f)]
            }
        };
        let interval = problem.interval();
        let Ok(ends) = Boundary::of(problem, (), |constant| Ok::<_, Infallible>(constant.value));
        let data = Self { panels: resolve(functions, interval)?, interval, ends, is_fit: problem.is_fit() };
        data.check(functions.map(|(role, _)| role), problem.penalty.is_some())?;
        Ok(data)
    }

    fn check(&self, roles: [Role; 3], has_penalty: bool) -> Result<(), ProblemError> {
        let is_pinned = self.ends.each_ref().map(|end| matches!(end, Boundary::Pinned(_)));
        let diverges = |exponent: f64| exponent <= -1.0 + EXPONENT_MARGIN;
        for sliver in &self.panels.slivers {
            let (x, [a, r, last]) = (sliver.anchor, sliver.exponents);
            if self.is_fit && !diverges(r) && diverges(r + 2.0 * last) {
                return Err(ProblemError::NotSquareIntegrable { role: Role::Target, x });
            }
            if a > EXPONENT_MARGIN {
                return Err(ProblemError::NotPositive { x, value: 0.0 });
            }
            // Where v is pinned, f need only have a square integrable antiderivative.
            let at_pin = (0..2).any(|side| is_pinned[side] && x == self.interval[side]);
            let source = if at_pin { 2.0 * (last + 1.0) } else { last };
            if let Some(k) = [a, r, if self.is_fit { 0.0 } else { source }].into_iter().position(diverges) {
                return Err(ProblemError::InfiniteEnergy { role: roles[k], x });
            }
        }
        let is_held = !self.is_fit && (is_pinned.contains(&true) || has_penalty);
        if !is_held && self.panels.series.iter().all(|[_, r, _]| r.size() == 0.0) {
            return Err(ProblemError::NotUnique { role: roles[1] });
        }
        Ok(())
    }

    /// A remark for the user if the budget ran out.
    pub(crate) fn note(&self) -> Option<String> {
        let (role, x) = self.panels.exhausted?;
        Some(format!("resolving {role} ran out of its budget near x = {x:.3e}, so the errors are less accurate"))
    }

    /// The integrals on the mesh with these nodes, ends included.
    pub(crate) fn mesh_integrals(&self, nodes: &[f64]) -> MeshIntegrals<f64> {
        let mut cursor = Cursor::new(&self.panels.spans);
        let cells = nodes.windows(2).map(|cell| self.cell(&mut cursor, cell[0], cell[1])).collect();
        let knots = nodes[1..nodes.len() - 1].iter().map(|&x| {
            let (panel, t) = cursor.locate(x);
            let [a, r, last] = self.panels.series[panel].each_ref().map(|series| series.at(t));
            let a_slope = self.panels.series[panel][0].slopes(&[t])[0] * 2.0 / self.panels.spans[panel].width();
            PointData { a, a_slope, r, f: if self.is_fit { r * last } else { last } }
        });
        MeshIntegrals { knots: knots.collect(), nodes: nodes.to_vec(), cells, ends: self.ends.clone() }
    }

    fn cell(&self, cursor: &mut Cursor<'_>, left: f64, right: f64) -> CellIntegrals<f64> {
        let mut sums = CellIntegrals { diffusion: 0.0, mass: [0.0; 3], load: [0.0; 2], constant: 0.0 };
        for (piece, distance) in cursor.pieces(left, right) {
            let span = &self.panels.spans[piece.panel];
            let t = piece.coordinates(span, &FULL.nodes);
            let [a, r, last] = self.panels.series[piece.panel].each_ref().map(|series: &Series| series.values(&t));
            // Each hat is measured from its own zero, which keeps it accurate against a singular f.
            let remaining = span.offset_of(right) - piece.offset - piece.length;
            let remaining = if piece.length == right - left { 0.0 } else { remaining };
            for (j, (node, weight)) in FULL.nodes.iter().zip(FULL.weights).enumerate() {
                let (weight, half) = (weight * piece.length, 0.5 * piece.length);
                let hats =
                    [remaining + half * (1.0 - node), distance + half * (1.0 + node)].map(|d| d / (right - left));
                let f = if self.is_fit { r[j] * last[j] } else { last[j] };
                sums.diffusion += weight * a[j];
                (0..3).for_each(|k| sums.mass[k] += weight * r[j] * hats[k / 2] * hats[k.div_ceil(2)]);
                (0..2).for_each(|k| sums.load[k] += weight * f * hats[k]);
                sums.constant += if self.is_fit { 0.5 * weight * f * last[j] } else { 0.0 };
            }
        }
        sums
    }
}
