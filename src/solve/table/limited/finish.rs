//! From a mesh in working units to a spline that keeps the limits exactly, and its errors.

use super::bow::back_on_points;
use super::exact;
use super::values::Limited;
use crate::problem::{LimitError, ProblemError};
use crate::solve::fitter::Found;
use crate::solve::nodes::{contains, is_increasing};
use crate::solve::table::fitter::TableFit;
use crate::solve::table::mesh::{Mesh, Values};
use crate::solve::table::plain::PlainFitter;
use crate::solve::{SolveError, Termination};
use crate::spline::Spline;

/// A single allowed slope may only be computable on nodes that are multiples of this, in working units.
const COARSE: f64 = 1.0 / (1u64 << 30) as f64;

pub(super) struct Finisher<'a> {
    pub plain: &'a PlainFitter<'a>,
}

impl Finisher<'_> {
    pub(super) fn meets_points(&self, mesh: &Mesh<Limited>) -> bool {
        let ([x, y], units) = (mesh.in_user_units(&mesh.positions()), mesh.sites.units);
        // Values are found one from another, so each takes on the rounding of the largest.
        let size = y.iter().fold(units.level.abs() + units.user_rise(1.0), |most, y| y.abs().max(most));
        exact::meets_points(self.plain.table, &x, &y, size * (mesh.cells.len() as f64).sqrt())
    }

    /// The mesh's spline with `knots` knots, measured on the rows.
    pub(super) fn finish(
        &self,
        mesh: &Mesh<Limited>,
        termination: Termination,
        knots: usize,
        may_move: bool,
        is_exhaustive: bool,
    ) -> Result<Found<TableFit>, SolveError> {
        let is_used = |&k: &usize| mesh.nodes[k].fixed || !Limited::is_idle(mesh, k);
        let used: Vec<_> = (0..mesh.nodes.len()).filter(is_used).map(|k| mesh.nodes[k]).collect();
        let spare = knots + 2 - used.len();
        // Idle knots may lie anywhere, and do least harm to the slopes where cells are wide.
        let mut nodes = mesh.spacing.padded(&used, spare);
        if mesh.knots() == knots && (nodes.len() < knots + 2 || !may_move) {
            nodes = mesh.positions();
        }
        if nodes.len() < knots + 2 {
            return Err(SolveError::TooFewFloats(knots));
        }
        let [low, high] = mesh.shape.slopes;
        let spline = match self.exact_spline(mesh, &nodes) {
            Ok(spline) => back_on_points(self.plain.table, mesh, spline, used),
            Err(SolveError::Limit(LimitError::BeyondPrecision)) if (high - low).is_finite() || mesh.has_level() => {
                let coarse = (low == high && may_move).then(|| self.coarse_spline(mesh, &nodes)).flatten();
                coarse.map_or_else(|| self.nearest_spline(mesh, &nodes), Ok)?
            }
            Err(fault) => return Err(fault),
        };
        let found = self.plain.measured(spline, spare, termination, is_exhaustive)?;
        let is_exact = found.error <= mesh.sites.units.residual_rounding();
        Ok(if is_exact { Found { termination: Termination::RoundingLevel, ..found } } else { found })
    }

    /// The error on the mesh's own nodes, if they can keep the limits.
    pub(super) fn error_of(&self, mesh: &Mesh<Limited>) -> Option<f64> {
        let nodes = self.meets_points(mesh).then(|| mesh.positions())?;
        let spline = match self.exact_spline(mesh, &nodes) {
            Err(SolveError::Limit(LimitError::BeyondPrecision)) => self.nearest_spline(mesh, &nodes).ok()?,
            exact => exact.ok()?,
        };
        Some(self.plain.measured(spline, 0, Termination::Converged, false).ok()?.error)
    }

    fn exact_spline(&self, mesh: &Mesh<Limited>, nodes: &[f64]) -> Result<Spline, SolveError> {
        let [x, y] = mesh.in_user_units(nodes);
        if !(y.iter().all(|y| y.is_finite()) && is_increasing(&x) && exact::keeps_spacing(self.plain.table, &x)) {
            return Err(ProblemError::OutOfRange.into());
        }
        let y = exact::rounded(self.plain.table, &x, y).ok_or(LimitError::BeyondPrecision)?;
        Ok(Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)?)
    }

    /// The same for a straight line, with its knots moved to round numbers.
    fn coarse_spline(&self, mesh: &Mesh<Limited>, nodes: &[f64]) -> Option<Spline> {
        let is_fixed = |x: f64| contains(&self.plain.bare, x);
        let coarse: Vec<f64> =
            nodes.iter().map(|&x| if is_fixed(x) { x } else { (x / COARSE).round() * COARSE }).collect();
        is_increasing(&coarse).then(|| self.exact_spline(mesh, &coarse).ok())?
    }

    /// For a range of slopes so narrow that no doubles were found to keep it: the values, merely rounded.
    fn nearest_spline(&self, mesh: &Mesh<Limited>, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let [x, mut y] = mesh.in_user_units(nodes);
        exact::pin_ends(self.plain.table, &mut y);
        Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)
    }
}
