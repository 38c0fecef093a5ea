//! The quantities on each cell and at each knot from which every banded form is put together.
//!
//! Nodes are numbered 0 to n + 1, and cell i lies between nodes i and i + 1. On a cell, j = 0 is
//! the left end and j = 1 the right, and νⱼ is −1 and +1. `proofs-notes/banded-forms.md` derives
//! the formulas.

use crate::linalg::SymmetricBand;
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
    /// Dⱼ = ∫ (a v′φⱼ′ + (r v − f) φⱼ) − νⱼ a(xⱼ) s. At an end of the interval the last term gives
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
