//! The best values on a given mesh, by one sweep from left to right and one back.
//!
//! This is Gaussian elimination on the tridiagonal finite element matrix, arranged so that it only
//! adds positive terms. It stays accurate on meshes graded over many orders of magnitude.

use super::{CellFit, LineFit};

/// The squared error `stiffness` (U − `rest`)² + `cost`, as a function of the value U at a node.
/// An infinite stiffness pins U.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spring {
    pub stiffness: f64,
    pub rest: f64,
    pub cost: f64,
}

impl Spring {
    pub(crate) const FREE: Self = Self { stiffness: 0.0, rest: 0.0, cost: 0.0 };

    pub(crate) fn pinned(value: f64) -> Self {
        Self { stiffness: f64::INFINITY, rest: value, cost: 0.0 }
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.stiffness == f64::INFINITY
    }

    /// The squared error at `value`, which a pinned spring takes to be its own.
    pub(crate) fn at(&self, value: f64) -> f64 {
        if self.is_pinned() {
            self.cost
        } else {
            self.cost + self.stiffness * (value - self.rest) * (value - self.rest)
        }
    }

    /// The sum of two springs on the same node.
    pub(crate) fn join(&self, other: &Self) -> Self {
        let (stiff, soft) = if other.stiffness >= self.stiffness { (other, self) } else { (self, other) };
        let stiffness = stiff.stiffness + soft.stiffness;
        let share = if soft.stiffness > 0.0 && !stiff.is_pinned() { soft.stiffness / stiffness } else { 0.0 };
        let rest = stiff.rest + share * (soft.rest - stiff.rest);
        Self { stiffness, rest, cost: stiff.at(rest) + soft.at(rest) }
    }
}

/// A cell's squared error eᵀK e + `residual`, where e is the end values minus those of its best line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    line: [f64; 2],
    /// K₀₀, K₀₁ and K₁₁.
    matrix: [f64; 3],
    determinant: f64,
    pub residual: f64,
}

impl Link {
    /// The link of the cell from `left` to `right`, whose data have this fit.
    #[inline]
    pub(crate) fn new(fit: &LineFit, left: f64, right: f64) -> Self {
        let width = right - left;
        let (before, after) =
            if fit.weight > 0.0 { (fit.centre_from(left), -fit.centre_from(right)) } else { (0.0, width) };
        let inverse = 1.0 / width;
        let (hat0, hat1, tilt) = (after * inverse, before * inverse, fit.spread * inverse * inverse);
        Self {
            line: [fit.mean - fit.slope * before, fit.mean + fit.slope * after],
            matrix: [fit.weight * hat0 * hat0 + tilt, fit.weight * hat0 * hat1 - tilt, fit.weight * hat1 * hat1 + tilt],
            determinant: fit.weight * tilt,
            residual: fit.residual,
        }
    }

    /// The least squared error up to the cell's right end, given that up to its left end.
    #[inline]
    pub(crate) fn advance(&self, left: &Spring) -> Spring {
        let [k00, k01, k11] = self.matrix;
        let (grip, slack) = self.shares(left);
        let miss = left.rest - self.line[0];
        let stiffness = if grip == 0.0 && slack == 0.0 { k11 } else { grip * k11 + slack * self.determinant };
        let (shift, strain) = if stiffness > 0.0 {
            (-k01 * grip * miss / stiffness, grip * (self.determinant / stiffness))
        } else {
            (0.0, grip * k00)
        };
        Spring { stiffness, rest: self.line[1] + shift, cost: left.cost + self.residual + strain * miss * miss }
    }

    /// The best value at the left end, given that at the right. If nothing decides, the cell is level.
    #[inline]
    pub(crate) fn left_value(&self, left: &Spring, right: f64) -> f64 {
        match self.shares(left) {
            _ if left.is_pinned() => left.rest,
            (0.0, 0.0) => right,
            (grip, slack) => {
                self.line[0] + grip * (left.rest - self.line[0]) - slack * self.matrix[1] * (right - self.line[1])
            }
        }
    }

    /// k/(k + K₀₀) and 1/(k + K₀₀) for the spring's stiffness k; zeros if that sum is negligible.
    #[inline]
    fn shares(&self, left: &Spring) -> (f64, f64) {
        let total = left.stiffness + self.matrix[0];
        if left.is_pinned() {
            (1.0, 0.0)
        } else if total >= f64::MIN_POSITIVE {
            let slack = 1.0 / total;
            (left.stiffness * slack, slack)
        } else {
            (0.0, 0.0)
        }
    }
}

/// Carries `spring` across a cell with these data, in either direction.
#[inline]
pub(crate) fn carry(spring: &Spring, from: f64, cell: &LineFit, to: f64) -> Spring {
    Link::new(cell, from, to).advance(spring)
}

/// The values at the nodes `x` that minimise the cells' squared error plus the springs at the ends.
pub(crate) fn best_values(x: &[f64], cells: &[CellFit], ends: &[Spring; 2]) -> Vec<f64> {
    let link = |cell: usize| Link::new(&cells[cell].combined(), x[cell], x[cell + 1]);
    let mut springs = Vec::with_capacity(x.len());
    springs.push(ends[0]);
    for cell in 0..cells.len() {
        springs.push(link(cell).advance(&springs[cell]));
    }
    let mut values = vec![ends[1].join(&springs[cells.len()]).rest; x.len()];
    for cell in (0..cells.len()).rev() {
        values[cell] = link(cell).left_value(&springs[cell], values[cell + 1]);
    }
    values
}
