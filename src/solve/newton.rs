//! Damped Newton descent on all parameters, at O(n) a step.
//!
//! The values are solved for exactly on each mesh, so the step in the knots is Newton's for the
//! Schur complement. Damping penalises the relative change of each cell's width: that lets long
//! runs of knots move together, and treats a graded mesh like an even one.

use super::Termination;
use super::landscape::{Fit, Landscape, is_increasing, jump_width};
use super::sweep::Spring;
use crate::assembly::LocalTerms;
use crate::banded::SymmetricBand;
use crate::integrate::Summary;
use crate::number::ulp;

/// The damping is in units of a cell's energy, in which the Hessian is 3 to 10. The least value
/// leaves a linear rate of 1e-10, and at the most no step is left to take.
const LEAST_DAMPING: f64 = 1e-9;
const FIRST_DAMPING: f64 = 0.05;
const MOST_DAMPING: f64 = 1e12;
/// No step takes more than this share of a cell's width.
const MOST_SHRINKAGE: f64 = 0.75;
/// A cell this much narrower than both neighbours has collapsed, and its knots rest.
const COLLAPSED: f64 = 1e-6;
/// A cell beside a jump that is this much narrower than both neighbours is tried on the jump.
const NEAR_JUMP: f64 = 0.1;

/// When a descent ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub iterations: usize,
    /// A step predicted to gain less than this share of the energy is not taken.
    pub gain: f64,
}

/// The end of a descent.
pub(super) struct Descended {
    pub fit: Fit,
    pub termination: Termination,
    /// The cells that were integrated on the way.
    pub work: usize,
}

struct Descent<'a> {
    landscape: &'a Landscape<'a>,
    ends: &'a [Spring; 2],
    fit: Fit,
    /// The summaries of the last mesh that was tried.
    cells: Vec<Summary>,
    model: Model,
    damping: f64,
    /// More damping for the cells that a step would crush, so that they do not hold back the rest.
    guards: Vec<f64>,
    work: usize,
}

/// The quadratic model of the energy at the current fit.
struct Model {
    terms: LocalTerms<f64>,
    moving: Vec<bool>,
    shear: Vec<f64>,
    gradient: Vec<f64>,
}

/// A move of every node, and the fall in energy that the model predicts for it.
struct Step {
    moves: Vec<f64>,
    predicted: f64,
}

impl Landscape<'_> {
    /// Descends from the nodes `x`. `observe` sees the start and each iterate, with its gradient's norm.
    pub(super) fn descend(
        &self,
        x: Vec<f64>,
        ends: &[Spring; 2],
        stop: Stop,
        observe: &mut dyn FnMut(&Fit, f64),
    ) -> Descended {
        let mut cells = Vec::new();
        let fit = self.fit_part(x, ends, &mut cells);
        let (model, guards) =
            (Model::new(self, &fit, &cells, ends, LocalTerms::default()), vec![0.0; fit.errors.len()]);
        let mut descent =
            Descent { landscape: self, ends, work: guards.len(), fit, cells, model, damping: LEAST_DAMPING, guards };
        let mut last_predicted = f64::INFINITY;
        let mut iterations = 0;
        let termination = loop {
            observe(&descent.fit, descent.model.gradient_norm());
            if iterations == stop.iterations {
                break Termination::IterationLimit;
            }
            if let Err(termination) = descent.advance(stop.gain, &mut last_predicted) {
                break termination;
            }
            iterations += 1;
        };
        Descended { fit: descent.fit, termination, work: descent.work }
    }
}

impl Descent<'_> {
    /// Takes one step, or says why there is none to take.
    fn advance(&mut self, least_gain: f64, last_predicted: &mut f64) -> Result<(), Termination> {
        let (energy, noise) = (self.fit.energy, self.landscape.noise(&self.fit));
        if energy <= self.fit.floor {
            return Err(Termination::RoundingLevel);
        }
        if self.snap_to_jump() {
            return Ok(());
        }
        while self.damping < MOST_DAMPING {
            let Some(step) = self.guarded_step() else {
                self.damping = (4.0 * self.damping).max(FIRST_DAMPING);
                continue;
            };
            // Once rounding hides the gains, the Newton decrement must fall fast to justify a step.
            let is_hidden = step.predicted <= noise;
            if step.predicted <= least_gain * energy || (is_hidden && step.predicted > *last_predicted / 8.0) {
                if step.predicted > least_gain.max(1e-12) * energy {
                    return Err(Termination::RoundingLevel);
                }
                return self.leave_saddle(noise + least_gain * energy).then_some(()).ok_or(Termination::Converged);
            }
            if self.accept(&step.moves, 1.0, if is_hidden { energy + noise } else { energy }) {
                let agreement = if is_hidden { 1.0 } else { (energy - self.fit.energy) / step.predicted };
                self.damping = match agreement {
                    0.6.. if self.damping < FIRST_DAMPING => LEAST_DAMPING,
                    0.6.. => self.damping / 5.0,
                    0.2.. => self.damping,
                    _ => (2.0 * self.damping).max(FIRST_DAMPING),
                };
                self.guards.iter_mut().for_each(|guard| *guard /= 8.0);
                *last_predicted = step.predicted;
                return Ok(());
            }
            self.damping = (6.0 * self.damping).max(20.0 * FIRST_DAMPING);
        }
        Err(Termination::Stalled)
    }

    /// Moves the nodes by `scale` × `moves` if that brings the energy below `ceiling`.
    fn accept(&mut self, moves: &[f64], scale: f64, ceiling: f64) -> bool {
        let x = self.fit.x.iter().zip(moves).map(|(x, step)| x + scale * step).collect();
        self.accept_mesh(x, ceiling)
    }

    fn accept_mesh(&mut self, x: Vec<f64>, ceiling: f64) -> bool {
        if !is_increasing(&x) {
            return false;
        }
        self.work += x.len();
        let fit = self.landscape.fit_part(x, self.ends, &mut self.cells);
        let is_lower = fit.energy < ceiling;
        if is_lower {
            self.fit = fit;
            let spare = std::mem::take(&mut self.model.terms);
            self.model = Model::new(self.landscape, &self.fit, &self.cells, self.ends, spare);
        }
        is_lower
    }

    /// What the damping is measured in on each cell: its energy, or a part of the mean if that is more.
    fn energy_scales(&self) -> impl Iterator<Item = f64> {
        let least = 0.1 * self.fit.energy / self.fit.errors.len() as f64;
        self.fit.errors.iter().map(move |error| error + least)
    }

    /// The Hessian plus Σ (damping + guard) × energy scale × (δh/h)² over the cells.
    fn damped_hessian(&self, damping: f64, guard_share: f64) -> SymmetricBand<f64> {
        let Model { terms, moving, shear, .. } = &self.model;
        let mut hessian = terms.joint_hessian(moving, shear);
        let moves = |node: usize| node > 0 && moving.get(node - 1) == Some(&true);
        for (i, (cell, scale)) in terms.cells.iter().zip(self.energy_scales()).enumerate() {
            let weight = (damping + guard_share * self.guards[i]) * scale / (cell.width * cell.width);
            // Rounding the values leaves this much noise in each cᵢgᵢ. Without it as a floor, the noise
            // would make the longest waves of a mesh of 10⁵ knots look like directions of descent.
            let rounding = |node: usize| {
                let from_g = terms.bend(node).abs() * (cell.mass[0] + 2.0 * cell.mass[1] + cell.mass[2]);
                4.0 * f64::EPSILON * self.fit.y[node].abs() * (from_g + terms.knots[node - 1].g.abs()) / cell.width
            };
            for node in [i, i + 1].into_iter().filter(|&node| moves(node)) {
                hessian.add(2 * node + 1, 2 * node + 1, weight + rounding(node));
            }
            if moves(i) && moves(i + 1) {
                hessian.add(2 * i + 1, 2 * i + 3, -weight);
            }
        }
        // Where the weight vanishes nothing decides a value, and rounding may hide what nearly does.
        for row in (0..hessian.size()).step_by(2) {
            match *hessian.get(row, row) {
                ..1e-280 => hessian.hold(row),
                diagonal if damping > 1e3 => hessian.add(row, row, 1e-9 * diagonal),
                _ => {}
            }
        }
        hessian
    }

    /// The damped Newton step, kept from crushing any cell. `None` if the matrix is not SPD.
    fn guarded_step(&mut self) -> Option<Step> {
        let mut rounds = 0;
        loop {
            let factors = self.damped_hessian(self.damping, 1.0).factor().ok()?;
            let solution = factors.solve(self.model.gradient.clone());
            let decrement: f64 = solution.iter().zip(&self.model.gradient).map(|(a, b)| a * b).sum();
            let mut moves: Vec<f64> = solution.iter().skip(1).step_by(2).map(|entry| -entry).collect();
            decrement.is_finite().then_some(())?;
            let mut worst = MOST_SHRINKAGE;
            for ((guard, cell), ends) in self.guards.iter_mut().zip(&self.model.terms.cells).zip(moves.windows(2)) {
                let shrinkage = (ends[0] - ends[1]) / cell.width;
                if shrinkage > MOST_SHRINKAGE {
                    *guard = ((*guard + self.damping + 1.0) * (2.0 * shrinkage).min(100.0)).min(MOST_DAMPING);
                    worst = worst.max(shrinkage);
                }
            }
            rounds += 1;
            if worst == MOST_SHRINKAGE || rounds == 4 {
                let scale = MOST_SHRINKAGE / worst;
                moves.iter_mut().for_each(|step| *step *= scale);
                return Some(Step { moves, predicted: decrement * scale * (2.0 - scale) });
            }
        }
    }

    /// Where the gradient vanishes but the Hessian is indefinite, follows a direction of negative
    /// curvature, if that gains more than `least_gain`.
    fn leave_saddle(&mut self, least_gain: f64) -> bool {
        if self.damping == LEAST_DAMPING && self.guards.iter().all(|&guard| guard < LEAST_DAMPING) {
            return false;
        }
        // The most damped matrix that fails gives the most curved direction.
        let dampings = [self.damping.min(10.0) / 5.0, LEAST_DAMPING];
        let Some(failure) = dampings.into_iter().find_map(|damping| self.damped_hessian(damping, 0.0).factor().err())
        else {
            return false;
        };
        let moves: Vec<f64> = failure.direction().into_iter().skip(1).step_by(2).collect();
        drop(failure);
        let strains =
            moves.windows(2).zip(&self.model.terms.cells).map(|(ends, cell)| (ends[1] - ends[0]).abs() / cell.width);
        let (strain, ceiling) = (strains.fold(0.0, f64::max), self.fit.energy - least_gain);
        let left =
            [0.5, -0.5, 0.1, -0.1, 0.02, -0.02].into_iter().any(|share| self.accept(&moves, share / strain, ceiling));
        self.damping = FIRST_DAMPING;
        left
    }

    /// The energy falls only linearly as two knots close in on a jump, so this puts them there.
    fn snap_to_jump(&mut self) -> bool {
        let landscape = self.landscape;
        landscape.features.jumps.iter().any(|&jump| {
            let x = &self.fit.x;
            let after = x.partition_point(|&node| node < jump).clamp(1, x.len() - 1);
            let pair = landscape.jump_nodes(jump);
            let is_free = |node: usize, place: f64| {
                x[node] == place || (0 < node && node + 1 < x.len() && !landscape.is_fixed(x[node]))
            };
            let Some(cell) = (after.saturating_sub(2)..(after + 1).min(x.len() - 1)).find(|&cell| {
                let width = x[cell + 1] - x[cell];
                let is_near = x[cell] - width <= jump && jump <= x[cell + 1] + width;
                let can_move = is_free(cell, pair[0]) && is_free(cell + 1, pair[1]) && x[cell..cell + 2] != pair;
                is_near && can_move && width < NEAR_JUMP * narrower_neighbour(x, cell)
            }) else {
                return false;
            };
            let mut snapped = x.clone();
            snapped[cell..cell + 2].copy_from_slice(&pair);
            self.accept_mesh(snapped, self.fit.energy)
        })
    }
}

fn narrower_neighbour(x: &[f64], cell: usize) -> f64 {
    let width = |cell: Option<usize>| cell.and_then(|cell| Some(x.get(cell + 1)? - x[cell])).unwrap_or(f64::INFINITY);
    width(cell.checked_sub(1)).min(width(Some(cell + 1)))
}

impl Model {
    /// The model at `fit`, in the memory of `terms`.
    fn new(
        landscape: &Landscape<'_>,
        fit: &Fit,
        cells: &[Summary],
        ends: &[Spring; 2],
        mut terms: LocalTerms<f64>,
    ) -> Self {
        let x = &fit.x;
        landscape.derive(x, &fit.y, cells, ends, &mut terms);
        let is_tight = |cell: usize| {
            let (width, size) = (x[cell + 1] - x[cell], x[cell].abs().max(x[cell + 1].abs()));
            let is_inner = cell > 0 && cell + 2 < x.len();
            let spans_jump = || landscape.features.jumps.iter().any(|&jump| x[cell..cell + 2].contains(&jump));
            width <= (4.0 * ulp(size)).max(1e-58)
                || (width <= jump_width(size) && spans_jump())
                || (is_inner && width < COLLAPSED * narrower_neighbour(x, cell))
        };
        let tight: Vec<bool> = (0..x.len() - 1).map(is_tight).collect();
        let moving: Vec<bool> =
            (1..x.len() - 1).map(|node| !(tight[node - 1] || tight[node] || landscape.is_fixed(x[node]))).collect();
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

    fn gradient_norm(&self) -> f64 {
        self.gradient.iter().map(|entry| entry * entry).sum::<f64>().sqrt()
    }
}
