//! Damped Newton descent on all parameters, at O(n) a step. The damping follows the ratio of the actual
//! to the predicted gain, as in the method of Levenberg (1944) and Marquardt (1963).
//!
//! The values are solved for exactly on each mesh, so the step in the knots is Newton's for the
//! Schur complement. Damping penalises the relative change of each cell's width: that lets long
//! runs of knots move together, and treats a graded mesh like an even one.

use super::interfaces;
use super::model::{QuadraticModel, narrower_neighbour};
use crate::assembly::LocalTerms;
use crate::linalg::SymmetricBand;
use crate::lines::{CellFit, Spring};
use crate::solve::Termination;
use crate::solve::formula::{Fit, MeshObjective};
use crate::solve::meter::Meter;
use crate::solve::nodes::is_increasing;

/// The damping is in units of a cell's squared error, in which the Hessian is 3 to 10. The least value
/// leaves a linear rate of 1e-10, and at the most no step is left to take.
const LEAST_DAMPING: f64 = 1e-9;
const FIRST_DAMPING: f64 = 0.05;
const MOST_DAMPING: f64 = 1e12;
/// A step that gains this share of its prediction lowers the damping; one below the second raises it.
const GOOD_AGREEMENT: f64 = 0.6;
const POOR_AGREEMENT: f64 = 0.2;
/// The factors by which the damping changes: after a good step, a poor one, a matrix that is not SPD,
/// and a step that fails. After the last it is at least `DAMPING_AFTER_FAILURE`.
const FALL_IF_GOOD: f64 = 5.0;
const RISE_IF_POOR: f64 = 2.0;
const RISE_IF_INDEFINITE: f64 = 4.0;
const RISE_IF_FAILED: f64 = 6.0;
const DAMPING_AFTER_FAILURE: f64 = 20.0 * FIRST_DAMPING;
/// Each cell is damped as if it held at least this share of the mean squared error.
const LEAST_CELL_SHARE: f64 = 0.1;
/// Above this damping the values are damped too, by that share of their diagonal.
const HEAVY_DAMPING: f64 = 1e3;
const VALUE_DAMPING: f64 = 1e-9;
/// A value whose diagonal entry is below this is held.
const NEGLIGIBLE_DIAGONAL: f64 = 1e-280;

/// No step takes more than this share of a cell's width.
const MOST_SHRINKAGE: f64 = 0.75;
/// A step is computed at most this often with stronger guards, before it is simply shortened.
const GUARD_ROUNDS: usize = 4;
/// A guard grows by at most this factor in a round, and falls by the second with each step taken.
const MOST_GUARD_RISE: f64 = 100.0;
const GUARD_FALL: f64 = 8.0;

/// Once rounding hides the gains, the Newton decrement must fall by this factor to justify a step.
const HIDDEN_FALL: f64 = 8.0;
/// A predicted gain below this share of the squared error counts as convergence.
const CONVERGED_GAIN: f64 = 1e-12;
/// A direction of negative curvature is looked for with at most this damping.
const MOST_SADDLE_DAMPING: f64 = 10.0;
/// It is followed until the most strained cell has changed by one of these shares.
const SADDLE_STRAINS: [f64; 6] = [0.5, -0.5, 0.1, -0.1, 0.02, -0.02];
/// A cell beside a jump that is this much narrower than both neighbours is tried on the jump.
const NEAR_JUMP: f64 = 0.1;

/// When a descent ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub iterations: usize,
    /// A step predicted to gain less than this share of the squared error is not taken.
    pub gain: f64,
}

struct Descent<'a> {
    objective: &'a MeshObjective<'a>,
    ends: &'a [Spring; 2],
    fit: Fit,
    /// The cells of the last mesh that was tried.
    cells: Vec<CellFit>,
    model: QuadraticModel,
    damping: f64,
    /// More damping for the cells that a step would crush, so that they do not hold back the rest.
    guards: Vec<f64>,
    /// The gain that was predicted for the last step.
    last_predicted: f64,
    /// Counts the cells that are integrated.
    meter: &'a Meter,
}

/// A move of every node, and the fall in squared error that the model predicts for it.
struct Step {
    moves: Vec<f64>,
    predicted: f64,
}

impl MeshObjective<'_> {
    /// Descends from the nodes `x`. `observe` sees the start and each iterate, with its gradient's norm.
    pub(super) fn descend(
        &self,
        x: Vec<f64>,
        ends: &[Spring; 2],
        effort: Effort,
        meter: &Meter,
        observe: &mut dyn FnMut(&Fit, f64),
    ) -> (Fit, Termination) {
        let mut cells = Vec::new();
        let fit = self.fit_part(x, ends, &mut cells);
        let (model, guards) =
            (QuadraticModel::new(self, &fit, &cells, ends, LocalTerms::default()), vec![0.0; fit.errors.len()]);
        meter.spend(guards.len());
        let mut descent = Descent {
            objective: self,
            ends,
            meter,
            fit,
            cells,
            model,
            damping: LEAST_DAMPING,
            guards,
            last_predicted: f64::INFINITY,
        };
        let mut iterations = 0;
        let termination = loop {
            observe(&descent.fit, descent.model.gradient_norm());
            if iterations == effort.iterations {
                break Termination::IterationLimit;
            }
            if let Err(termination) = descent.advance(effort.gain) {
                break termination;
            }
            iterations += 1;
        };
        (descent.fit, termination)
    }
}

impl Descent<'_> {
    /// Takes one step, or says why there is none to take.
    fn advance(&mut self, least_gain: f64) -> Result<(), Termination> {
        let (present, rounding) = (self.fit.squared_error, self.objective.rounding(&self.fit));
        if present <= self.fit.floor {
            return Err(Termination::RoundingLevel);
        }
        if self.snap_to_jump() {
            return Ok(());
        }
        while self.damping < MOST_DAMPING {
            if self.meter.stop.is_raised() {
                return Err(Termination::Stopped);
            }
            let Some(Step { moves, predicted }) = self.guarded_step() else {
                self.damping = (RISE_IF_INDEFINITE * self.damping).max(FIRST_DAMPING);
                continue;
            };
            let is_hidden = predicted <= rounding;
            if predicted <= least_gain * present || (is_hidden && predicted > self.last_predicted / HIDDEN_FALL) {
                if predicted > least_gain.max(CONVERGED_GAIN) * present {
                    return Err(Termination::RoundingLevel);
                }
                return if self.leave_interfaces() || self.leave_saddle(rounding + least_gain * present) {
                    Ok(())
                } else {
                    Err(Termination::Converged)
                };
            }
            if self.accept(&moves, 1.0, if is_hidden { present + rounding } else { present }) {
                self.adapt_damping(if is_hidden { 1.0 } else { (present - self.fit.squared_error) / predicted });
                self.last_predicted = predicted;
                return Ok(());
            }
            let stopped = interfaces::stopped(self.objective, &self.fit.x, &moves);
            if stopped.is_some_and(|x| self.accept_mesh(x, present + rounding)) {
                self.last_predicted = f64::INFINITY;
                return Ok(());
            }
            self.damping = (RISE_IF_FAILED * self.damping).max(DAMPING_AFTER_FAILURE);
        }
        Err(Termination::Stalled)
    }

    /// After a step that gained this share of its prediction.
    fn adapt_damping(&mut self, agreement: f64) {
        self.damping = match agreement {
            GOOD_AGREEMENT.. if self.damping < FIRST_DAMPING => LEAST_DAMPING,
            GOOD_AGREEMENT.. => self.damping / FALL_IF_GOOD,
            POOR_AGREEMENT.. => self.damping,
            _ => (RISE_IF_POOR * self.damping).max(FIRST_DAMPING),
        };
        self.guards.iter_mut().for_each(|guard| *guard /= GUARD_FALL);
    }

    /// Moves the nodes by `scale` × `moves` if that brings the squared error below `ceiling`.
    fn accept(&mut self, moves: &[f64], scale: f64, ceiling: f64) -> bool {
        let x = self.fit.x.iter().zip(moves).map(|(x, step)| x + scale * step).collect();
        self.accept_mesh(x, ceiling)
    }

    fn accept_mesh(&mut self, x: Vec<f64>, ceiling: f64) -> bool {
        if !is_increasing(&x) {
            return false;
        }
        self.meter.spend(x.len());
        let fit = self.objective.fit_part(x, self.ends, &mut self.cells);
        let is_lower = fit.squared_error < ceiling;
        if is_lower {
            self.fit = fit;
            let spare = std::mem::take(&mut self.model.terms);
            self.model = QuadraticModel::new(self.objective, &self.fit, &self.cells, self.ends, spare);
        }
        is_lower
    }

    /// What the damping is measured in on each cell: its squared error, or a part of the mean if that is more.
    fn error_scales(&self) -> impl Iterator<Item = f64> {
        let least = LEAST_CELL_SHARE * self.fit.squared_error / self.fit.errors.len() as f64;
        self.fit.errors.iter().map(move |error| error + least)
    }

    /// The Hessian plus Σ (damping + guard) × squared error scale × (δh/h)² over the cells.
    fn damped_hessian(&self, damping: f64, guard_share: f64) -> SymmetricBand<f64> {
        let QuadraticModel { terms, moving, shear, .. } = &self.model;
        let mut hessian = terms.joint_hessian(moving, shear);
        let moves = |node: usize| node > 0 && moving.get(node - 1) == Some(&true);
        for (i, (cell, scale)) in terms.cells.iter().zip(self.error_scales()).enumerate() {
            let weight = (damping + guard_share * self.guards[i]) * scale / (cell.width * cell.width);
            // Rounding the values leaves this much rounding in each cᵢgᵢ. Without it as a floor, the rounding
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
                ..NEGLIGIBLE_DIAGONAL => hessian.hold(row),
                diagonal if damping > HEAVY_DAMPING => hessian.add(row, row, VALUE_DAMPING * diagonal),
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
                    *guard = ((*guard + self.damping + 1.0) * (2.0 * shrinkage).min(MOST_GUARD_RISE)).min(MOST_DAMPING);
                    worst = worst.max(shrinkage);
                }
            }
            rounds += 1;
            if worst == MOST_SHRINKAGE || rounds == GUARD_ROUNDS {
                let scale = MOST_SHRINKAGE / worst;
                moves.iter_mut().for_each(|step| *step *= scale);
                return Some(Step { moves, predicted: decrement * scale * (2.0 - scale) });
            }
        }
    }

    /// Moves those knots off the jumps of a that gain by it.
    fn leave_interfaces(&mut self) -> bool {
        let released = interfaces::released(self.objective, &self.fit.x, self.ends, self.meter);
        self.last_predicted = f64::INFINITY;
        released.is_some_and(|x| self.accept_mesh(x, self.fit.squared_error - 4.0 * self.objective.rounding(&self.fit)))
    }

    /// Where the gradient vanishes but the Hessian is indefinite, follows a direction of negative
    /// curvature, if that gains more than `least_gain`.
    fn leave_saddle(&mut self, least_gain: f64) -> bool {
        if self.damping == LEAST_DAMPING && self.guards.iter().all(|&guard| guard < LEAST_DAMPING) {
            return false;
        }
        // The most damped matrix that fails gives the most curved direction.
        let dampings = [self.damping.min(MOST_SADDLE_DAMPING) / FALL_IF_GOOD, LEAST_DAMPING];
        let Some(failure) = dampings.into_iter().find_map(|damping| self.damped_hessian(damping, 0.0).factor().err())
        else {
            return false;
        };
        let moves: Vec<f64> = failure.direction().into_iter().skip(1).step_by(2).collect();
        drop(failure);
        let strains =
            moves.windows(2).zip(&self.model.terms.cells).map(|(ends, cell)| (ends[1] - ends[0]).abs() / cell.width);
        let (strain, ceiling) = (strains.fold(0.0, f64::max), self.fit.squared_error - least_gain);
        self.damping = FIRST_DAMPING;
        for share in SADDLE_STRAINS {
            if self.accept(&moves, share / strain, ceiling) {
                return true;
            }
        }
        false
    }

    /// The squared error falls only linearly as two knots close in on a jump, so this puts them there.
    fn snap_to_jump(&mut self) -> bool {
        for &jump in &self.objective.features.jumps {
            let pair = self.objective.jump_nodes(jump);
            if let Some(cell) = self.cell_closing_on(jump, pair) {
                let mut snapped = self.fit.x.clone();
                snapped[cell..cell + 2].copy_from_slice(&pair);
                if self.accept_mesh(snapped, self.fit.squared_error) {
                    return true;
                }
            }
        }
        false
    }

    /// A narrow cell near `jump` whose nodes are free to move to `pair`.
    fn cell_closing_on(&self, jump: f64, pair: [f64; 2]) -> Option<usize> {
        let x = &self.fit.x;
        let after = x.partition_point(|&node| node < jump).clamp(1, x.len() - 1);
        let is_free = |node: usize, place: f64| {
            x[node] == place || (0 < node && node + 1 < x.len() && !self.objective.is_fixed(x[node]))
        };
        (after.saturating_sub(2)..(after + 1).min(x.len() - 1)).find(|&cell| {
            let width = x[cell + 1] - x[cell];
            let is_near = x[cell] - width <= jump && jump <= x[cell + 1] + width;
            let can_move = is_free(cell, pair[0]) && is_free(cell + 1, pair[1]) && x[cell..cell + 2] != pair;
            is_near && can_move && width < NEAR_JUMP * narrower_neighbour(x, cell)
        })
    }
}
