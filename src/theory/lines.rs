//! Beyond the paper: at a critical point of a fit, each piece is the best line for its own cell.
//!
//! The bound for every mesh rests on this. `proofs-notes/best-lines.md` has the proof.

use super::TheoryError;
use crate::assembly::Assembly;
use crate::integrals::MeshIntegrals;
use crate::linalg::dense;
use crate::number::Real;
use crate::problem::Boundary;

/// The claim `pieces` = `best`. Both have a line for each cell from left to right, given by its
/// values at the cell's two ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestLines<T> {
    /// The network on each cell.
    pub pieces: Vec<[T; 2]>,
    /// The lines of least energy, if neighbours need not meet at a moving knot.
    pub best: Vec<[T; 2]>,
}

impl<T: Real> BestLines<T> {
    /// Whether the two sides are equal. Floats rarely are: use [`holds_within`](Self::holds_within).
    pub fn holds(&self) -> bool {
        self.pieces == self.best
    }

    /// Whether no piece is further than `tolerance` from its best line, anywhere on its cell.
    pub fn holds_within(&self, tolerance: &T) -> bool {
        let mut values = self.pieces.iter().flatten().zip(self.best.iter().flatten());
        self.pieces.len() == self.best.len()
            && values.all(|(piece, best)| (piece.clone() - best).magnitude() <= *tolerance)
    }
}

/// At a critical point of a fit where no moving knot has cᵢ = 0, each piece is the best line for
/// its own cell.
///
/// At a pinned end it is the best of the lines that keep the value, and a penalty counts towards the
/// last cell's energy. Cells that fixed knots tie together are best as a group, among the broken
/// lines that are continuous at those knots.
///
/// Both sides are returned at every θ. The hypothesis is that the [gradient](Assembly::gradient)
/// vanishes and those cᵢ do not; without either part the claim can fail.
///
/// ```
/// use freeknot::Problem;
/// use freeknot::theory::{Model, best_lines};
///
/// // The best lines for a parabola meet only if the knot is in the middle.
/// let model = Model::new(&Problem::fit("x^2").build()?)?;
/// assert!(best_lines(&model.at(&model.best_on(&[0.5])?)?)?.holds_within(&1e-12));
/// assert!(!best_lines(&model.at(&model.best_on(&[0.4])?)?)?.holds_within(&1e-2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the problem is not a fit, or the weight vanishes on so much that the best lines are not unique.
pub fn best_lines<T: Real>(at: &Assembly<T>) -> Result<BestLines<T>, TheoryError> {
    let mesh = at.mesh();
    if mesh.cells.iter().any(|cell| cell.diffusion.is_above_zero()) {
        return Err(TheoryError::NeedsFit);
    }
    let (mut best, mut first) = (Vec::with_capacity(mesh.cells.len()), 0);
    for &last in at.moving_nodes().iter().chain([&mesh.cells.len()]) {
        let values = group(mesh, first, last).best_values().filter(|values| values.iter().all(dense::is_finite));
        best.extend(lines(&values.ok_or(TheoryError::Singular)?));
        first = last;
    }
    Ok(BestLines { pieces: lines(&at.values()), best })
}

/// The fit on the cells between two nodes. It keeps the condition at an end of the interval, and has
/// none at a knot.
fn group<T: Real>(mesh: &MeshIntegrals<T>, first: usize, last: usize) -> MeshIntegrals<T> {
    let zero = || mesh.nodes[0].lift(0.0);
    let end = |side: usize, is_outer: bool| {
        if is_outer {
            mesh.ends[side].clone()
        } else {
            Boundary::Natural { penalty: zero(), value: zero(), load: zero() }
        }
    };
    MeshIntegrals {
        nodes: mesh.nodes[first..=last].to_vec(),
        cells: mesh.cells[first..last].to_vec(),
        knots: mesh.knots[first..last - 1].to_vec(),
        ends: [end(0, first == 0), end(1, last == mesh.cells.len())],
    }
}

fn lines<T: Clone>(values: &[T]) -> Vec<[T; 2]> {
    values.windows(2).map(|ends| [ends[0].clone(), ends[1].clone()]).collect()
}
