//! The squared error as a function of the mesh alone: the values are always the best for it. This is
//! Golub and Pereyra's variable projection (1973).
//!
//! Everything here is in the target's working units. The squared error is twice the paper's F, less
//! a constant.

use crate::assembly::{CellTerms, KnotTerms, LocalTerms};
use crate::lines::{CellFit, Spring, best_values};
use crate::number::ulp;
use crate::problem::Boundary;
use crate::resolved::{Features, PointValues, Target};
use crate::solve::Iteration;
use crate::solve::meter::StopSignal;
use crate::solve::nodes::contains;

/// One mesh beats another if its squared error is lower by this share.
pub(in crate::solve) const LEAST_GAIN: f64 = 1e-6;

/// What stays the same while knots move.
#[derive(Clone)]
pub(in crate::solve) struct MeshObjective<'a> {
    pub target: &'a Target,
    pub ends: [Spring; 2],
    pub features: Features,
    /// The knots that may not move, in increasing order.
    pub fixed: Vec<f64>,
    /// No knot is moved into a narrower cell.
    pub least_width: f64,
    pub stop: StopSignal,
}

/// A spline on a mesh, or on a part of one.
#[derive(Clone, Debug)]
pub(in crate::solve) struct Fit {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Each cell's share of the squared error.
    pub errors: Vec<f64>,
    pub squared_error: f64,
    /// The squared error that rounding the values alone may cause.
    pub floor: f64,
}

/// The width of the cell that stands for a jump at `x`: one float, or near 0 as good as one.
fn jump_width(x: f64) -> f64 {
    ulp(x).max(f64::EPSILON / 256.0)
}

pub(in crate::solve) fn stands_for_jump(features: &Features, [left, right]: [f64; 2]) -> bool {
    let width = jump_width(left.abs().max(right.abs()));
    right - left <= width && features.jumps.iter().any(|&jump| (left - width..=right + width).contains(&jump))
}

impl<'a> MeshObjective<'a> {
    pub(in crate::solve) fn new(target: &'a Target, stop: StopSignal) -> Self {
        let fluxes: Vec<f64> = target.points(&target.interval).map(|point| point.flux).collect();
        // u meets the end conditions exactly, so a flux leaves nothing, and a penalty leaves
        // γ e² + 2 a u′ e: a spring whose rest is off by a u′/γ.
        let ends = [0, 1].map(|side| match target.ends[side] {
            Boundary::Pinned(value) => Spring::pinned(value),
            Boundary::Natural { penalty: 0.0, .. } => Spring::FREE,
            Boundary::Natural { penalty, value, .. } => {
                Spring { stiffness: penalty, rest: value - fluxes[side] / penalty, cost: 0.0 }
            }
        });
        Self { target, ends, features: target.features(), fixed: Vec::new(), least_width: target.least_width(), stop }
    }

    /// The best spline on the whole mesh `x`.
    pub(in crate::solve) fn fit(&self, x: Vec<f64>) -> Fit {
        self.fit_part(x, &self.ends, &mut Vec::new())
    }

    /// The best spline on the nodes `x` with these ends. `cells` gets the fits of its cells: at
    /// a million knots, fresh memory for each step would cost a third as much as the step.
    pub(in crate::solve) fn fit_part(&self, x: Vec<f64>, ends: &[Spring; 2], cells: &mut Vec<CellFit>) -> Fit {
        self.target.fit_cells_into(&x, cells);
        let y = best_values(&x, cells, ends);
        let mut fit = Fit { errors: Vec::with_capacity(cells.len()), squared_error: 0.0, floor: 0.0, x, y };
        for (cell, (x, y)) in cells.iter().zip(fit.x.windows(2).zip(fit.y.windows(2))) {
            fit.errors.push(cell.squared_error([x[0], x[1]], [y[0], y[1]]));
            let stiffness = cell.values.weight + cell.slopes.weight / ((x[1] - x[0]) * (x[1] - x[0]));
            fit.floor += 4.0 * f64::EPSILON * f64::EPSILON * stiffness * (y[0] * y[0] + y[1] * y[1]);
        }
        fit.squared_error = fit.errors.iter().sum::<f64>() + ends[0].at(fit.y[0]) + ends[1].at(fit.y[cells.len()]);
        fit
    }

    /// The size below which differences of this fit's squared error mean nothing. Each residual is off by a
    /// few roundings of u, independently from cell to cell, and the sum is rounded too.
    pub(in crate::solve) fn rounding(&self, fit: &Fit) -> f64 {
        let cells = fit.errors.len() as f64;
        let residuals = 16.0 * (fit.squared_error * self.target.squared_norm() / cells).sqrt();
        f64::EPSILON * (residuals + 4.0 * fit.squared_error * cells.sqrt()) + fit.floor
    }

    /// Sets `terms` to the energy's derivatives at any spline, from errors and not from differences of integrals.
    pub(in crate::solve) fn derive(
        &self,
        x: &[f64],
        y: &[f64],
        cells: &[CellFit],
        ends: &[Spring; 2],
        terms: &mut LocalTerms<f64>,
    ) {
        terms.cells.clear();
        terms.cells.extend((0..cells.len()).map(|i| cell_terms(&cells[i], [x[i], x[i + 1]], [y[i], y[i + 1]])));
        terms.knots.clear();
        terms.knots.reserve_exact(cells.len() - 1);
        terms.penalties = ends.map(|end| (!end.is_pinned()).then_some(end.stiffness));
        for (PointValues { u, flux, a, a_slope, r, imbalance }, node) in self.target.points(&x[1..cells.len()]).zip(1..)
        {
            terms.cells[node - 1].defect[1] -= a * terms.cells[node - 1].slope - flux;
            terms.cells[node].defect[0] += a * terms.cells[node].slope - flux;
            terms.knots.push(KnotTerms { a, g: r * (y[node] - u) - imbalance - a_slope * terms.mean_slope(node) });
        }
        for (side, cell) in [(0, 0), (1, cells.len() - 1)].into_iter().filter(|(side, _)| !ends[*side].is_pinned()) {
            terms.cells[cell].defect[side] += ends[side].stiffness * (y[cell + side] - ends[side].rest);
        }
    }

    pub(in crate::solve) fn is_fixed(&self, x: f64) -> bool {
        contains(&self.fixed, x)
    }

    /// Whether a knot is fixed, or stands on a jump of a. The squared error has a kink there, which may hold it.
    pub(in crate::solve) fn is_at_rest(&self, x: f64) -> bool {
        self.is_fixed(x) || contains(&self.features.interfaces, x)
    }

    /// The nodes that let a spline jump at `x`: a pair, or one beside an end.
    pub(in crate::solve) fn jump_nodes(&self, x: f64) -> [f64; 2] {
        if x == self.target.interval[0] { [x, x + jump_width(x)] } else { [x - jump_width(x), x] }
    }

    /// A record for the history, in the problem's units.
    pub(in crate::solve) fn record(&self, fit: &Fit, gradient_norm: f64) -> Iteration {
        let units = self.target.units;
        Iteration {
            energy: libm::scalbn(fit.squared_error, units.squared_norm() - 1).min(f64::MAX),
            gradient_norm: libm::scalbn(gradient_norm, units.squared_norm() - units.length).min(f64::MAX),
            knots: fit.x.len() - 2,
            ..Iteration::default()
        }
    }
}

/// A cell's terms, with ∫ (a e′φⱼ′ + r e φⱼ) as its defects so far.
#[inline]
fn cell_terms(cell: &CellFit, x: [f64; 2], y: [f64; 2]) -> CellTerms<f64> {
    let (values, slopes) = (&cell.values, &cell.slopes);
    let width = x[1] - x[0];
    let (slope, inverse) = ((y[1] - y[0]) / width, 1.0 / width);
    let hats = [-values.centre_from(x[1]) * inverse, values.centre_from(x[0]) * inverse];
    let push = values.weight * (y[0] - values.mean + slope * values.centre_from(x[0]));
    let twist = (values.spread * (slope - values.slope) + slopes.weight * (slope - slopes.slope)) * inverse;
    let tilt = values.spread * inverse * inverse;
    let mass = |j: usize, k: usize| values.weight * hats[j] * hats[k];
    CellTerms {
        width,
        slope,
        stiffness: slopes.weight * inverse * inverse,
        mass: [mass(0, 0) + tilt, mass(0, 1) - tilt, mass(1, 1) + tilt],
        defect: [push * hats[0] - twist, push * hats[1] + twist],
    }
}
