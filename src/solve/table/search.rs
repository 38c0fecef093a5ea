//! One run for a given number of knots: start, descent, global search and the exact last step.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::descent::{Descent, snap};
use super::explore::{Patience, explore};
use super::mesh::Mesh;
use super::noisy::explore_noisy;
use crate::solve::history::History;
use crate::solve::{Iteration, Solver, Termination};

/// The most knots that are explored together. Longer meshes are explored part by part.
pub(super) const WHOLE: usize = 40;
/// From this many sites on, a gain of a fraction of one row's variance is too small a share of the error to search for.
const LONG: usize = 500;
/// The cells of one such part.
const PART: usize = 16;
/// The work allowed for the global search, and again for the last descent, in merges of two fits.
const BUDGET: u64 = 40_000_000;
/// From this many sites on, that budget is halved: a merge waits longer for memory, and what is left
/// to find, noise, is a smaller share of the error.
const MANY_SITES: usize = 1 << 17;
/// What each knot adds to that, so that a long mesh gets some passes too.
const BUDGET_PER_KNOT: u64 = 1_000;

/// A descent that needs more is crawling along a valley whose floor `f64` cannot reach.
const MOST_ITERATIONS: usize = 10_000;

/// A mesh on its way down, with the record of that way.
pub(super) struct TableSearch<'a, 'r, 'h> {
    solver: &'a Solver,
    pub mesh: Mesh<'a>,
    history: &'r mut History<'h>,
}

impl<'a, 'r, 'h> TableSearch<'a, 'r, 'h> {
    pub(super) fn new(solver: &'a Solver, mesh: Mesh<'a>, history: &'r mut History<'h>) -> Self {
        record(history, &mesh);
        Self { solver, mesh, history }
    }

    /// Starts from `bare`, which has only the fixed knots, with knots added greedily.
    pub(super) fn grown(solver: &'a Solver, bare: Mesh<'a>, knots: usize, history: &'r mut History<'h>) -> Self {
        let brief = Descent { pairs: None, precision: 1e-3, ..Descent::quick(deadline(&bare, knots)) };
        Self::new(solver, bare.resized(knots, &brief), history)
    }

    /// Descends to the nearest local minimum.
    pub(super) fn locally(&mut self) -> Termination {
        self.finish(Descent::local(deadline(&self.mesh, self.mesh.knots())))
    }

    /// Looks for the lowest of all local minima.
    pub(super) fn globally(&mut self) -> Termination {
        let knots = self.mesh.knots();
        let quick = Descent::quick(deadline(&self.mesh, knots));
        // The first descents may take a quarter of the budget each.
        let early = |mesh: &Mesh| Descent::quick(mesh.sites.work() + budget(mesh, knots) / 4);
        let mut random = ChaCha8Rng::seed_from_u64(self.solver.seed);
        self.spread();
        self.descend(early(&self.mesh));
        if knots > WHOLE {
            self.exchange(early(&self.mesh));
            let mut offset = 0;
            while self.may_go_on(quick.deadline) && (self.explore_parts(offset, quick, &mut random) || offset == 0) {
                self.exchange(quick);
                offset += PART / 2 - 1;
            }
        } else if self.may_go_on(quick.deadline) && self.explore_noisy(quick.deadline, &mut random) {
            return self.finish(Descent::after_noise(knots, deadline(&self.mesh, knots)));
        } else if self.may_go_on(quick.deadline) {
            // The more sites there are for each point of a grid, the more one round can miss.
            let rounds = 4 + knots / 2 + 2 * (1 + self.mesh.sites.x.len() / 128).ilog2() as usize;
            let patience = Patience { rounds, shakes: 4, deadline: quick.deadline };
            explore(&mut self.mesh, patience, &mut random, |mesh| record(self.history, mesh));
        }
        self.finish(Descent::thorough(knots, deadline(&self.mesh, knots)))
    }

    fn explore_noisy(&mut self, deadline: u64, random: &mut ChaCha8Rng) -> bool {
        self.mesh.sites.x.len() >= LONG
            && explore_noisy(&mut self.mesh, deadline, random, |mesh| record(self.history, mesh))
    }

    fn may_go_on(&self, deadline: u64) -> bool {
        self.history.remaining() != Some(0) && self.mesh.sites.is_before(deadline) && !self.mesh.is_exact()
    }

    /// Takes `trial` as the next iterate if it is better.
    fn offer(&mut self, trial: Mesh<'a>) -> bool {
        let better = trial.beats(&self.mesh);
        if better {
            self.mesh = trial;
            record(self.history, &self.mesh);
        }
        better
    }

    /// Tells whether the descent ended by itself.
    fn descend(&mut self, descent: Descent) -> bool {
        while self.may_go_on(descent.deadline) && self.history.iterations() < MOST_ITERATIONS {
            let before = self.mesh.cost;
            let worthwhile = descent.pass(&mut self.mesh);
            if before - self.mesh.cost > self.mesh.noise() {
                record(self.history, &self.mesh);
            }
            if !worthwhile {
                return true;
            }
        }
        false
    }

    fn finish(&mut self, descent: Descent) -> Termination {
        let converged = self.descend(descent);
        if self.solver.iterations != Some(0) {
            snap(&mut self.mesh);
        }
        self.termination(converged)
    }

    pub(super) fn termination(&self, converged: bool) -> Termination {
        match converged {
            _ if self.mesh.is_exact() && self.mesh.sites.scatter == 0.0 => Termination::RoundingLevel,
            false if !self.mesh.is_exact() => self.history.limit_reached(),
            _ => Termination::Converged,
        }
    }

    /// Spreads the knots by their usefulness, which descent does only slowly when they are many.
    fn spread(&mut self) {
        let mut trial = self.mesh.clone();
        for _ in 0..4 {
            if self.may_go_on(u64::MAX) {
                trial = trial.equidistributed();
                self.offer(trial.clone());
            }
        }
    }

    /// Adds a batch of knots and removes as many, in ever smaller batches.
    fn exchange(&mut self, descent: Descent) {
        let brief = Descent { pairs: None, precision: 1e-4, ..descent };
        let mut batch = self.mesh.knots() / 8;
        while batch > 0 && self.may_go_on(descent.deadline) {
            let mut trial = self.mesh.with_best_added(batch);
            brief.pass(&mut trial);
            trial = trial.resized(self.mesh.knots(), &brief);
            brief.run(&mut trial);
            if !self.offer(trial) {
                batch /= 2;
            }
        }
    }

    /// Explores one part after another, with the rest as springs. `offset` shifts their borders.
    fn explore_parts(&mut self, offset: usize, descent: Descent, random: &mut ChaCha8Rng) -> bool {
        let (mesh, mut from) = (&self.mesh, 0);
        let (right, mut left) = (mesh.springs_from_right(|_| false), mesh.ends[0]);
        let patience = Patience { rounds: 1, shakes: 1, deadline: descent.deadline };
        let mut knots = Vec::with_capacity(mesh.nodes.len());
        while from < mesh.cells.len() {
            let to = (from + PART - (from + offset) % PART).min(mesh.cells.len());
            let mut part = mesh.part(from, to, [left, right[to]]);
            if mesh.sites.is_before(descent.deadline) {
                explore(&mut part, patience, random, |_| false);
            }
            left = part.springs_from_left(|_| false)[part.cells.len()];
            knots.extend(part.positions());
            from = to;
        }
        let mut trial = mesh.edited(|_| false, knots);
        descent.run(&mut trial);
        self.offer(trial)
    }
}

fn budget(mesh: &Mesh, knots: usize) -> u64 {
    let base = if mesh.sites.x.len() < MANY_SITES { BUDGET } else { BUDGET / 2 };
    base + BUDGET_PER_KNOT * (knots as u64).min(200_000)
}

pub(super) fn deadline(mesh: &Mesh, knots: usize) -> u64 {
    mesh.sites.work() + budget(mesh, knots)
}

/// Adds `mesh` to the history in the user's units, and tells whether more iterations are allowed.
fn record(history: &mut History, mesh: &Mesh) -> bool {
    let (units, error) = (mesh.sites.units, mesh.sites.error(mesh.cost));
    let gradient_norm = mesh.gradient_norm() / (2.0 * mesh.sites.total_weight);
    history.push(Iteration {
        energy: (0.5 * error * error).min(f64::MAX),
        gradient_norm: units.user_rise(units.working_x(units.user_rise(gradient_norm))).min(f64::MAX),
        knots: mesh.knots(),
        ..Iteration::default()
    });
    history.remaining() != Some(0)
}
