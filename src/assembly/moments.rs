//! The local terms, the energy and the best values from the data's moments.
//!
//! Moments cancel where v is close to u, so this way is for exact and long numbers. The `f64` solver
//! works from errors instead.

use super::{CellTerms, KnotTerms, LocalTerms};
use crate::integrals::MeshIntegrals;
use crate::linalg::SymmetricBand;
use crate::number::Number;
use crate::problem::Boundary;

impl<T: Number> LocalTerms<T> {
    /// The terms at the spline that has these `values` at the mesh's nodes.
    pub(crate) fn new(mesh: &MeshIntegrals<T>, values: &[T]) -> Self {
        let mut cells: Vec<CellTerms<T>> = Vec::with_capacity(mesh.cells.len());
        for (i, integrals) in mesh.cells.iter().enumerate() {
            let width = mesh.nodes[i + 1].clone() - &mesh.nodes[i];
            let slope = (values[i + 1].clone() - &values[i]) / &width;
            let mean_a = integrals.diffusion.clone() / &width;
            let defect = [0, 1].map(|j| {
                let residual = integrals.mass[j].clone() * &values[i] + integrals.mass[j + 1].clone() * &values[i + 1]
                    - &integrals.load[j];
                let knot = (i + j).checked_sub(1).and_then(|knot| mesh.knots.get(knot));
                let flux = knot.map_or(mean_a.clone(), |knot| mean_a.clone() - &knot.a) * &slope;
                if j == 0 { residual - flux } else { residual + flux }
            });
            cells.push(CellTerms { stiffness: mean_a / &width, width, slope, mass: integrals.mass.clone(), defect });
        }
        let penalties = [(0, 0), (1, cells.len() - 1)].map(|(side, cell)| match &mesh.ends[side] {
            Boundary::Pinned(_) => None,
            Boundary::Natural { penalty, value, load } => {
                let pull = (values[cell + side].clone() - value) * penalty - load;
                cells[cell].defect[side] = pull + &cells[cell].defect[side];
                Some(penalty.clone())
            }
        });
        let mut terms = Self { cells, knots: Vec::new(), penalties };
        terms.knots = (mesh.knots.iter().zip(1..))
            .map(|(data, node)| KnotTerms {
                a: data.a.clone(),
                g: data.r.clone() * &values[node] - &data.f - terms.mean_slope(node) * &data.a_slope,
            })
            .collect();
        terms
    }

    /// H₁₁ in z: the finite element matrix, with the identity's rows for pinned values.
    pub(crate) fn value_block(&self) -> SymmetricBand<T> {
        let mut block = SymmetricBand::zeros(self.cells.len() + 1, 1, &self.constant(0.0));
        for (i, cell) in self.cells.iter().enumerate() {
            for (j, k) in [(0, 0), (0, 1), (1, 1)] {
                block.add(i + j, i + k, cell.element(j, k));
            }
        }
        self.impose_ends(&mut block, [0, self.cells.len()]);
        block
    }
}

impl<T: Number> MeshIntegrals<T> {
    /// The energy F of the spline that has these `values` at the nodes.
    #[cfg(feature = "mpfr")]
    pub(crate) fn energy(&self, values: &[T]) -> T {
        let half = values[0].lift(0.5);
        let mut energy = half.lift(0.0);
        for (i, cell) in self.cells.iter().enumerate() {
            let (left, right) = (&values[i], &values[i + 1]);
            let slope = (right.clone() - left) / (self.nodes[i + 1].clone() - &self.nodes[i]);
            let squares = slope.clone() * &slope * &cell.diffusion
                + left.clone() * left * &cell.mass[0]
                + right.clone() * right * &cell.mass[2];
            energy = energy + squares * &half + left.clone() * right * &cell.mass[1] + &cell.constant
                - left.clone() * &cell.load[0]
                - right.clone() * &cell.load[1];
        }
        for (end, at_end) in self.ends.iter().zip([&values[0], &values[values.len() - 1]]) {
            if let Boundary::Natural { penalty, value, load } = end {
                let miss = at_end.clone() - value;
                energy = energy + miss.clone() * &miss * penalty * &half - at_end.clone() * load;
            }
        }
        energy
    }

    /// The values that minimise the energy on this mesh; `None` if they are not known to be unique.
    pub(crate) fn best_values(&self) -> Option<Vec<T>> {
        let mut start = vec![self.nodes[0].lift(0.0); self.nodes.len()];
        for (end, node) in self.ends.iter().zip([0, self.cells.len()]) {
            if let Boundary::Pinned(value) = end {
                start[node] = value.clone();
            }
        }
        let terms = LocalTerms::new(self, &start);
        let gradient = (0..start.len()).map(|node| terms.value_gradient(node)).collect();
        let step = terms.value_block().factor().ok()?.solve(gradient);
        Some(start.into_iter().zip(step).map(|(value, step)| value - step).collect())
    }
}
