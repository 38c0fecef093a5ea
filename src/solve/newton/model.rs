//! The gradient and the Hessian's terms at one fit, and which knots can move there.

use crate::assembly::LocalTerms;
use crate::lines::{CellFit, Spring};
use crate::number::ulp;
use crate::solve::formula::{Fit, MeshObjective, stands_for_jump};

/// A cell this much narrower than both neighbours has collapsed, and its knots rest.
const COLLAPSED: f64 = 1e-6;
/// So do those of a cell that holds no more floats than this.
const FEWEST_FLOATS: f64 = 4.0;

/// The quadratic model of the squared error at the current fit.
pub(super) struct QuadraticModel {
    pub terms: LocalTerms<f64>,
    pub moving: Vec<bool>,
    pub shear: Vec<f64>,
    pub gradient: Vec<f64>,
}

pub(super) fn narrower_neighbour(x: &[f64], cell: usize) -> f64 {
    let width = |cell: Option<usize>| cell.and_then(|cell| Some(x.get(cell + 1)? - x[cell])).unwrap_or(f64::INFINITY);
    width(cell.checked_sub(1)).min(width(Some(cell + 1)))
}

impl QuadraticModel {
    /// The model at `fit`, in the memory of `terms`.
    pub(super) fn new(
        objective: &MeshObjective<'_>,
        fit: &Fit,
        cells: &[CellFit],
        ends: &[Spring; 2],
        mut terms: LocalTerms<f64>,
    ) -> Self {
        let x = &fit.x;
        objective.derive(x, &fit.y, cells, ends, &mut terms);
        let is_tight = |cell: usize| {
            let (width, size) = (x[cell + 1] - x[cell], x[cell].abs().max(x[cell + 1].abs()));
            let is_inner = cell > 0 && cell + 2 < x.len();
            width <= (FEWEST_FLOATS * ulp(size)).max(objective.least_width)
                || stands_for_jump(&objective.features, [x[cell], x[cell + 1]])
                || (is_inner && width < COLLAPSED * narrower_neighbour(x, cell))
        };
        let tight: Vec<bool> = (0..x.len() - 1).map(is_tight).collect();
        let moving: Vec<bool> =
            (1..x.len() - 1).map(|node| !(tight[node - 1] || tight[node] || objective.is_at_rest(x[node]))).collect();
        // A knot slides along the stiffer of its two cells, so that a far stiffer one cancels nothing.
        let shear = terms.cells.windows(2).map(|pair| {
            let [left, right] = [pair[0].stiffness + pair[0].mass[2], pair[1].stiffness + pair[1].mass[0]];
            let (stiff, soft) = if left >= right { (&pair[0], &pair[1]) } else { (&pair[1], &pair[0]) };
            stiff.slope + (soft.slope - stiff.slope) * left.min(right) / (left + right).max(f64::MIN_POSITIVE)
        });
        let shear: Vec<f64> = shear.collect();
        let mut gradient = terms.joint_gradient(&moving, &shear);
        // The values are the best already; what is left of their gradient is rounding.
        gradient.iter_mut().step_by(2).for_each(|entry| *entry = 0.0);
        Self { terms, moving, shear, gradient }
    }

    pub(super) fn gradient_norm(&self) -> f64 {
        self.gradient.iter().map(|entry| entry * entry).sum::<f64>().sqrt()
    }
}
