//! From a mesh in working units to a spline that keeps the limits exactly, and its errors.

use super::mesh::Mesh;
use super::task::RIGID;
use super::{LimitedFitter, exact};
use crate::number::Readable;
use crate::problem::{LimitError, ProblemError};
use crate::solve::driver::Found;
use crate::solve::nodes::{is_increasing, uniform};
use crate::solve::table::{TableFit, measure};
use crate::solve::{SolveError, Termination};
use crate::spline::Spline;

/// A single allowed slope may only be computable on nodes that are multiples of this, in working units.
const COARSE: f64 = 1.0 / (1u64 << 30) as f64;

impl LimitedFitter<'_> {
    /// The mesh's function at the working nodes `x`, in the user's units.
    pub(super) fn in_user_units(&self, mesh: &Mesh, x: &[f64]) -> [Vec<f64>; 2] {
        let units = self.task.sites.units;
        let value = |&x: &f64| {
            let node = &mesh.nodes[mesh.nodes.partition_point(|node| node.x <= x) - 1];
            units.user_y(node.value + node.slope * (x - node.x))
        };
        [x.iter().map(|&x| units.user_x(x)).collect(), x.iter().map(value).collect()]
    }

    pub(super) fn meets_points(&self, mesh: &Mesh) -> bool {
        let ([x, y], units) = (self.in_user_units(mesh, &mesh.positions()), self.task.sites.units);
        // Values are found one from another, so each takes on the rounding of the largest.
        let size = y.iter().fold(units.level.abs() + units.user_rise(1.0), |most, y| y.abs().max(most));
        exact::meets_points(self.table, &x, &y, size * (mesh.cells() as f64).sqrt())
    }

    /// The mesh's spline with `knots` knots, measured on the rows.
    pub(super) fn finish(
        &self,
        mesh: Mesh,
        termination: Termination,
        knots: usize,
    ) -> Result<Found<TableFit>, SolveError> {
        let used: Vec<f64> = (0..mesh.nodes.len())
            .filter(|&k| mesh.nodes[k].fixed || !mesh.is_idle(k))
            .map(|k| mesh.nodes[k].x)
            .collect();
        let spare = knots + 2 - used.len();
        // Idle knots may lie anywhere, and do least harm to the slopes where cells are wide.
        let mut nodes = self.task.spacing.padded(&used, spare);
        let may_not_move = self.solver.iterations == Some(0);
        if mesh.knots() == knots && (nodes.len() < knots + 2 || may_not_move) {
            nodes = mesh.positions();
        }
        if nodes.len() < knots + 2 {
            return Err(SolveError::TooFewFloats(knots));
        }
        let [low, high] = self.task.slopes;
        let spline = match self.exact_spline(&mesh, &nodes) {
            Ok(spline) => self.back_on_points(spline, &used),
            Err(SolveError::Limit(LimitError::BeyondPrecision)) if (high - low).is_finite() => {
                let coarse = (low == high && !may_not_move).then(|| self.coarse_spline(&mesh, &nodes)).flatten();
                coarse.map_or_else(|| self.nearest_spline(&mesh, &nodes), Ok)?
            }
            Err(fault) => return Err(fault),
        };
        let [error, max_error] = measure(self.table, &spline);
        if !(error.is_finite() && max_error.is_finite()) {
            return Err(ProblemError::OutOfRange.into());
        }
        let termination = if error <= self.task.sites.blur() { Termination::RoundingLevel } else { termination };
        Ok(Found { fit: TableFit { spline, max_error, spare }, termination, error, rounding: 0.0 })
    }

    fn exact_spline(&self, mesh: &Mesh, nodes: &[f64]) -> Result<Spline, SolveError> {
        let [x, y] = self.in_user_units(mesh, nodes);
        if !(y.iter().all(|y| y.is_finite()) && is_increasing(&x) && exact::keeps_spacing(self.table, &x)) {
            return Err(ProblemError::OutOfRange.into());
        }
        let y = exact::rounded(self.table, &x, y).ok_or(LimitError::BeyondPrecision)?;
        Ok(Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)?)
    }

    /// The same for a straight line, with its knots moved to round numbers.
    fn coarse_spline(&self, mesh: &Mesh, nodes: &[f64]) -> Option<Spline> {
        let is_fixed = |x: f64| crate::solve::nodes::contains(self.task.bare, x);
        let coarse: Vec<f64> =
            nodes.iter().map(|&x| if is_fixed(x) { x } else { (x / COARSE).round() * COARSE }).collect();
        is_increasing(&coarse).then(|| self.exact_spline(mesh, &coarse).ok())?
    }

    /// For a range of slopes so narrow that no doubles were found to keep it: the values, merely rounded.
    fn nearest_spline(&self, mesh: &Mesh, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let [x, mut y] = self.in_user_units(mesh, nodes);
        exact::pin_ends(self.table, &mut y);
        Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)
    }

    /// Tells by how much the computed slopes of such a spline miss their limits.
    pub(super) fn rounded_slopes_note(&self, spline: &Spline) -> Option<String> {
        if exact::keeps_shape(self.table, spline.x(), spline.y()) {
            return None;
        }
        let [low, high] = self.table.requirements.limits.slope_range();
        let (mut excess, mut before) = (0.0_f64, None);
        for slope in spline.slopes() {
            let turn_back = self.task.bend * (before.replace(slope).unwrap_or(slope) - slope);
            excess = excess.max(low - slope).max(slope - high).max(turn_back);
        }
        Some(format!(
            "--slope leaves no room for the rounding of these values, so slopes that are computed from the nodes miss \
             their limits by up to {:.2}; a slightly wider range is kept exactly",
            Readable(excess)
        ))
    }

    /// The error of evenly spaced knots, if they can keep the limits.
    pub(super) fn uniform_error(&self, knots: usize) -> Option<f64> {
        let bare = self.task.bare;
        let nodes = uniform([bare[0], bare[bare.len() - 1]], knots, &[]);
        self.task.firmness.set(RIGID);
        let mesh =
            is_increasing(&nodes).then(|| Mesh::new(&self.task, &nodes)).filter(|mesh| self.meets_points(mesh))?;
        let spline = match self.exact_spline(&mesh, &nodes) {
            Err(SolveError::Limit(LimitError::BeyondPrecision)) => self.nearest_spline(&mesh, &nodes).ok()?,
            exact => exact.ok()?,
        };
        Some(measure(self.table, &spline)[0]).filter(|error| error.is_finite())
    }
}
