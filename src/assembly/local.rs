//! The quantities on each cell and at each knot from which every banded form is put together.
//!
//! Nodes are numbered 0 to n + 1, and cell i lies between nodes i and i + 1. On a cell, j = 0 is
//! the left end and j = 1 the right, and σⱼ is −1 and +1. `proofs-notes/banded-forms.md` derives
//! the formulas.

use crate::banded::SymmetricBand;
use crate::integrate::{Boundary, MeshIntegrals};
use crate::number::Number;

#[derive(Clone, Debug)]
pub(crate) struct CellTerms<T> {
    pub width: T,
    /// s = v′.
    pub slope: T,
    /// ∫ a / h².
    pub stiffness: T,
    /// `mass[j + k]` is ∫ r φⱼφₖ.
    pub mass: [T; 3],
    /// Dⱼ = ∫ (a v′φⱼ′ + (r v − f) φⱼ) − σⱼ a(xⱼ) s. At an end of the interval the last term gives
    /// way to the derivative of that end's term in the energy.
    pub defect: [T; 2],
}

impl<T: Number> CellTerms<T> {
    /// Kⱼₖ = ∫ (a φⱼ′φₖ′ + r φⱼφₖ).
    #[inline]
    pub(super) fn element(&self, j: usize, k: usize) -> T {
        let mass = self.mass[j + k].clone();
        if j == k { mass + &self.stiffness } else { mass - &self.stiffness }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct KnotTerms<T> {
    pub a: T,
    /// The paper's gᵢ = r v − f − a′v′, with v′ the mean of the slopes on both sides.
    pub g: T,
}

/// The energy's first and second derivatives at one spline, in local form.
#[derive(Clone, Debug)]
pub(crate) struct LocalTerms<T> {
    pub cells: Vec<CellTerms<T>>,
    /// `knots[i − 1]` belongs to node i.
    pub knots: Vec<KnotTerms<T>>,
    /// The penalty at each end, which may be zero; `None` where the value is pinned.
    pub penalties: [Option<T>; 2],
}

impl<T> Default for LocalTerms<T> {
    fn default() -> Self {
        Self { cells: Vec::new(), knots: Vec::new(), penalties: [None, None] }
    }
}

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

    #[inline]
    pub(super) fn constant(&self, value: f64) -> T {
        self.cells[0].width.lift(value)
    }

    /// The paper's cᵢ at an interior node: the change of slope.
    #[inline]
    pub(crate) fn bend(&self, node: usize) -> T {
        self.cells[node].slope.clone() - &self.cells[node - 1].slope
    }

    /// v′ at an interior node, with H(0) = ½.
    #[inline]
    pub(crate) fn mean_slope(&self, node: usize) -> T {
        (self.cells[node].slope.clone() + &self.cells[node - 1].slope) * self.constant(0.5)
    }

    /// The energy's derivative by the value at a node; zero where that is pinned.
    #[inline]
    pub(crate) fn value_gradient(&self, node: usize) -> T {
        let end = |side: usize, cell: usize| match self.penalties[side] {
            Some(_) => self.cells[cell].defect[side].clone(),
            None => self.constant(0.0),
        };
        match node {
            0 => end(0, 0),
            _ if node == self.cells.len() => end(1, node - 1),
            _ => {
                self.cells[node - 1].defect[1].clone() + &self.cells[node].defect[0]
                    - self.bend(node) * &self.knots[node - 1].a
            }
        }
    }

    /// Adds the penalties to a matrix, and holds the pinned values. `rows` are those of the end values.
    pub(super) fn impose_ends(&self, matrix: &mut SymmetricBand<T>, rows: [usize; 2]) {
        for (penalty, row) in self.penalties.iter().zip(rows) {
            match penalty {
                Some(penalty) => matrix.add(row, row, penalty.clone()),
                None => matrix.hold(row),
            }
        }
    }
}

impl<T: Number> MeshIntegrals<T> {
    /// The energy F of the spline that has these `values` at the nodes.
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
