//! The gradient and Hessian in nodal values and knots together, for full Newton steps.
//!
//! Node i has the unknowns 2i and 2i + 1: zᵢ = δUᵢ − shearᵢ δbᵢ and δbᵢ. A shear of zero gives the
//! plain variables (U, b). A shear near v′(bᵢ) lets a knot slide along the graph, which keeps the
//! entries from cancelling where v is steep.

use super::LocalTerms;
use crate::linalg::SymmetricBand;
use crate::number::Number;

impl<T: Number> LocalTerms<T> {
    /// The gradient, with zeros for what is pinned or not `moving`. Both `moving` and `shear` have
    /// one entry for each interior knot.
    pub(crate) fn joint_gradient(&self, moving: &[bool], shear: &[T]) -> Vec<T> {
        let mut gradient = Vec::with_capacity(2 * self.cells.len() + 2);
        for node in 0..=self.cells.len() {
            let by_value = self.value_gradient(node);
            let by_knot = if is_moving(moving, node) {
                let imbalance = self.cells[node - 1].defect[1].clone() - &self.cells[node].defect[0];
                imbalance * self.bend(node) * self.constant(0.5)
                    - (self.mean_slope(node) - &shear[node - 1]) * &by_value
            } else {
                self.constant(0.0)
            };
            gradient.extend([by_value, by_knot]);
        }
        gradient
    }

    /// The Hessian, with the identity's rows for what is pinned or not `moving`.
    ///
    /// With wⱼ = δUⱼ − s δxⱼ on each cell, its quadratic form is
    /// Σ_cells (wᵀK w − 2 (w₁ − w₀)(D₀δx₀ + D₁δx₁)/h) + Σ_knots cᵢgᵢ δbᵢ² + the penalties.
    pub(crate) fn joint_hessian(&self, moving: &[bool], shear: &[T]) -> SymmetricBand<T> {
        let last = self.cells.len();
        let mut hessian = SymmetricBand::zeros(2 * last + 2, 3, &self.constant(0.0));
        for (i, cell) in self.cells.iter().enumerate() {
            // wⱼ = zⱼ + tiltⱼ δxⱼ.
            let tilt = [i, i + 1].map(|node| is_moving(moving, node).then(|| shear[node - 1].clone() - &cell.slope));
            let rate = [0, 1].map(|k| cell.defect[k].clone() / &cell.width);
            // νⱼ Dₖ / h.
            let lean = |j: usize, k: usize| if j == 0 { -rate[k].clone() } else { rate[k].clone() };
            for (j, k) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let (row, column) = (2 * (i + j), 2 * (i + k));
                if j <= k {
                    hessian.add(row, column, cell.element(j, k));
                }
                let Some(tilt_k) = &tilt[k] else { continue };
                let mixed = cell.element(j, k) * tilt_k - lean(j, k);
                if let Some(tilt_j) = tilt[j].as_ref().filter(|_| j <= k) {
                    hessian.add(row + 1, column + 1, mixed.clone() * tilt_j - lean(k, j) * tilt_k);
                }
                hessian.add(row, column + 1, mixed);
            }
        }
        for node in 0..=last {
            let own =
                if is_moving(moving, node) { self.bend(node) * &self.knots[node - 1].g } else { self.constant(1.0) };
            hessian.add(2 * node + 1, 2 * node + 1, own);
        }
        self.impose_ends(&mut hessian, [0, 2 * last]);
        hessian
    }
}

#[inline]
fn is_moving(moving: &[bool], node: usize) -> bool {
    node.checked_sub(1).and_then(|knot| moving.get(knot)) == Some(&true)
}
