//! The paper's blocks H₁₁, H₂₂ and H₁₂ in variables that make them banded.
//!
//! A change of c is given by the change z of the nodal values. A change p of the moving knots is
//! given by y, whose k-th entry is the sum of cᵢpᵢ over the first k + 1 moving knots. Neither mixes
//! the two blocks, so the block schemes and their rates are the same in (z, y) as in (c, b).
//! Every moving knot needs cᵢ ≠ 0.

use super::LocalTerms;
use crate::linalg::SymmetricBand;
use crate::number::Number;

/// Which matrix stands for the knot block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    /// H₂₂.
    Newton,
    /// The knot block of 𝒢: H₂₂ without gᵢ and γ.
    GaussNewton,
}

/// For each cell, the entry of y that applies there: that of the last moving knot on its left.
fn groups(moving: &[bool]) -> impl Iterator<Item = Option<usize>> {
    let counts = moving.iter().scan(0usize, |count, &moves| {
        *count += usize::from(moves);
        Some(*count)
    });
    std::iter::once(0).chain(counts).map(|count| count.checked_sub(1))
}

/// The nodes of the moving knots.
fn moving_nodes(moving: &[bool]) -> impl Iterator<Item = usize> {
    (1..).zip(moving).filter_map(|(node, &moves)| moves.then_some(node))
}

impl<T: Number> LocalTerms<T> {
    /// Fᵢ − Fᵢ₊₁ for the cell right of interior node i, with Fₙ₊₁ = 0.
    fn force_step(&self, node: usize) -> T {
        let kink = |node: usize| self.bend(node) * &self.knots[node - 1].a;
        let kinks = if node < self.knots.len() { kink(node) + kink(node + 1) } else { kink(node) };
        kinks * self.constant(0.5) - &self.cells[node].defect[0] - &self.cells[node].defect[1]
    }

    /// The paper's F₁, …, Fₙ, for which ∂F/∂bᵢ = cᵢFᵢ.
    pub(crate) fn forces(&self) -> Vec<T> {
        let mut forces: Vec<T> = (1..=self.knots.len()).map(|node| self.force_step(node)).collect();
        for knot in (1..forces.len()).rev() {
            forces[knot - 1] = forces[knot].clone() + &forces[knot - 1];
        }
        forces
    }

    /// The energy's gradient in y.
    pub(crate) fn knot_gradient(&self, moving: &[bool]) -> Vec<T> {
        let mut gradient = vec![self.constant(0.0); moving_nodes(moving).count()];
        for (cell, group) in groups(moving).enumerate() {
            if let Some(group) = group {
                gradient[group] = self.force_step(cell) + &gradient[group];
            }
        }
        gradient
    }

    /// The reduced knot block in y: Σ (gᵢ/cᵢ)(yₖ − yₖ₋₁)² + Σ_cells y² ∫ r + γ y_last².
    pub(crate) fn knot_block(&self, moving: &[bool], curvature: Curvature) -> SymmetricBand<T> {
        let size = moving_nodes(moving).count();
        let mut block = SymmetricBand::zeros(size, 1, &self.constant(0.0));
        for (cell, group) in self.cells.iter().zip(groups(moving)) {
            if let Some(group) = group {
                block.add(group, group, cell.mass[0].clone() + &cell.mass[1] + &cell.mass[1] + &cell.mass[2]);
            }
        }
        if curvature == Curvature::GaussNewton {
            return block;
        }
        for (group, node) in moving_nodes(moving).enumerate() {
            let ratio = self.knots[node - 1].g.clone() / self.bend(node);
            if let Some(before) = group.checked_sub(1) {
                block.add(before, before, ratio.clone());
                block.add(before, group, -ratio.clone());
            }
            block.add(group, group, ratio);
        }
        if let (Some(last), Some(gamma)) = (size.checked_sub(1), &self.penalties[1]) {
            block.add(last, last, gamma.clone());
        }
        block
    }

    /// Calls `add(node, group, term)` for the O(n) terms whose sums are the entries of H₁₂ in
    /// (z, y). The rows of pinned values are left out.
    pub(crate) fn coupling(&self, moving: &[bool], mut add: impl FnMut(usize, usize, T)) {
        let last = self.cells.len();
        let mut add = |node: usize, group: usize, term: T| {
            if !(node == 0 && self.penalties[0].is_none() || node == last && self.penalties[1].is_none()) {
                add(node, group, term);
            }
        };
        // −y ∫ r z on each cell, and −γ y z at the right end.
        for (i, (cell, group)) in self.cells.iter().zip(groups(moving)).enumerate() {
            let Some(group) = group else { continue };
            for j in [0, 1] {
                add(i + j, group, -(cell.mass[j].clone() + &cell.mass[j + 1]));
            }
            if let Some(gamma) = self.penalties[1].as_ref().filter(|_| i + 1 == last) {
                add(last, group, -gamma.clone());
            }
        }
        // (yₖ − yₖ₋₁) ((Fᵢ/cᵢ)(z′_right − z′_left) − a (z′_right + z′_left)/2) at each moving knot.
        let forces = self.forces();
        for (group, node) in moving_nodes(moving).enumerate() {
            let ratio = forces[node - 1].clone() / self.bend(node);
            let half_a = self.constant(0.5) * &self.knots[node - 1].a;
            let left = (ratio.clone() + &half_a) / &self.cells[node - 1].width;
            let right = (ratio - half_a) / &self.cells[node].width;
            let centre = -(left.clone() + &right);
            for (row, term) in [(node - 1, left), (node, centre), (node + 1, right)] {
                if let Some(before) = group.checked_sub(1) {
                    add(row, before, -term.clone());
                }
                add(row, group, term);
            }
        }
    }

    /// The step p of every knot, zero for those that do not move, from y.
    pub(crate) fn knot_steps(&self, moving: &[bool], y: &[T]) -> Vec<T> {
        let mut steps = vec![self.constant(0.0); self.knots.len()];
        for (group, node) in moving_nodes(moving).enumerate() {
            let rise = group.checked_sub(1).map_or(y[group].clone(), |before| y[group].clone() - &y[before]);
            steps[node - 1] = rise / self.bend(node);
        }
        steps
    }
}
