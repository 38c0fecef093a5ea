//! One run for a given number of knots: descent, and a search of all meshes or else of many.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::descent::{Descent, snap};
use super::exhaustive::Exhaustive;
use super::explore::{Explorer, Patience};
use super::mesh::{Mesh, Stretch, Values};
use super::noisy::explore_noisy;
use super::sites::Sites;
use super::tuning::{
    BATCH, BRIEF, BUDGET, BUDGET_PER_KNOT, EARLY_PARTS, IDLE_ROUNDS, LONG, MANY_SITES, MOST_BUDGETED_KNOTS,
    MOST_ITERATIONS, PART, PERTURBATIONS, SITES_PER_GRID, SPREADS, WHOLE,
};
use crate::solve::history::History;
use crate::solve::meter::Deadline;
use crate::solve::{Iteration, Solver, Termination};

/// A mesh on its way down, with the record of that way.
pub(super) struct Search<'a, 'r, 'h, V: Values> {
    pub mesh: Mesh<'a, V>,
    /// The mesh may have fewer, if it has no use for more.
    knots: usize,
    /// Other starts, and places that are likely to want a knot.
    pub rivals: Vec<Mesh<'a, V>>,
    pub hints: Vec<f64>,
    /// Whether no mesh is better than this one.
    pub is_best: bool,
    history: &'r mut History<'h>,
}

/// The work for a global search with this many knots, and for a last descent.
pub(super) fn budget(sites: &Sites, knots: usize) -> u64 {
    let base = if sites.x.len() < MANY_SITES { BUDGET } else { BUDGET / 2 };
    base + BUDGET_PER_KNOT * knots.min(MOST_BUDGETED_KNOTS) as u64
}

pub(super) fn deadline(sites: &Sites, knots: usize) -> Deadline {
    sites.meter.after(budget(sites, knots))
}

impl<'a, 'r, 'h, V: Values> Search<'a, 'r, 'h, V> {
    pub(super) fn new(mesh: Mesh<'a, V>, knots: usize, history: &'r mut History<'h>) -> Self {
        record(history, &mesh, knots);
        Self { mesh, knots, rivals: Vec::new(), hints: Vec::new(), is_best: false, history }
    }

    pub(super) fn solver(&self) -> &'h Solver {
        self.history.solver
    }

    /// Descends to the nearest local minimum.
    pub(super) fn locally(&mut self) -> Termination {
        self.finish(Descent::local(deadline(self.mesh.sites, self.knots)))
    }

    /// Looks for the lowest of all local minima, with this much work for the heuristics. The better a known mesh is, the
    /// sooner the `exhaustive` search ends, so that is tried both before and after them.
    pub(super) fn globally(&mut self, budget: u64, exhaustive: Option<Exhaustive>) -> Termination {
        let (sites, spent) = (self.mesh.sites, self.mesh.sites.meter.spent());
        let (quick, early) =
            (Descent::quick(sites.meter.after(budget)), || Descent::quick(sites.meter.after(budget / EARLY_PARTS)));
        self.spread();
        self.descend(early());
        for mut rival in std::mem::take(&mut self.rivals) {
            if self.may_go_on(quick.deadline) {
                Descent { rival: self.mesh.cost, ..early() }.run(&mut rival);
                self.hints.extend(rival.positions());
                self.offer(Some(rival));
            }
        }
        if let Some(termination) = exhaustive.and_then(|all| self.exhaust(all, all.quick_steps())) {
            return termination;
        }
        let mut random = ChaCha8Rng::seed_from_u64(self.history.solver.seed);
        if self.mesh.knots() > WHOLE {
            self.exchange(early());
            let mut offset = 0;
            while self.may_go_on(quick.deadline) && (self.explore_parts(offset, quick, &mut random) || offset == 0) {
                self.exchange(quick);
                offset += PART / 2 - 1;
            }
        } else {
            self.explore(quick.deadline, &mut random);
        }
        let termination = self.finish(Descent::thorough(self.mesh.knots(), deadline(sites, self.knots)));
        exhaustive.and_then(|all| self.exhaust(all, all.full_steps(sites.meter.spent() - spent))).unwrap_or(termination)
    }

    /// Moves to the best of all meshes, unless that takes more steps or `f64` cannot hold it.
    fn exhaust(&mut self, exhaustive: Exhaustive, steps: u64) -> Option<Termination> {
        (!self.is_exhaustive()).then_some(())?;
        let (best, least) = exhaustive.best(&self.mesh, self.knots, steps)?;
        if best.cost < self.mesh.cost - self.mesh.rounding() {
            self.mesh = best;
            record(self.history, &self.mesh, self.knots);
        }
        self.locally();
        self.is_best = self.mesh.cost <= least;
        self.is_best.then(|| self.termination(true))
    }

    /// Whether every mesh is accounted for. None is better than an exact fit, and without free knots there is just one.
    pub(super) fn is_exhaustive(&self) -> bool {
        let (sites, cost) = (self.mesh.sites, self.mesh.cost);
        self.knots == self.mesh.fixed_knots()
            || (sites.resolves(cost) && (self.is_best || cost <= sites.rounding(cost)))
    }

    /// Explores the whole mesh.
    fn explore(&mut self, deadline: Deadline, random: &mut ChaCha8Rng) {
        // A mesh with many knots to spare is explored as if it had only some.
        let (sites, asked, knots) = (self.mesh.sites.x.len(), self.knots, self.knots.min(self.mesh.knots() + WHOLE));
        // A lattice does not know which of its cells are level.
        let is_done = sites >= LONG
            && !self.mesh.has_level()
            && self.may_go_on(deadline)
            && explore_noisy(&mut self.mesh, knots, deadline, random, |mesh| record(self.history, mesh, asked));
        if !is_done && self.may_go_on(deadline) {
            let rounds = IDLE_ROUNDS + self.mesh.knots() / 2 + 2 * (1 + sites / SITES_PER_GRID).ilog2() as usize;
            let patience = Patience { rounds, perturbations: PERTURBATIONS, deadline };
            let mut explorer = Explorer::new(&self.mesh, knots, &self.hints, patience, random);
            explorer.explore(&mut self.mesh, |mesh| record(self.history, mesh, asked));
        }
    }

    fn may_go_on(&self, deadline: Deadline) -> bool {
        self.history.remaining() != Some(0) && self.mesh.is_before(deadline) && !self.mesh.is_exact()
    }

    /// Takes `trial` as the next iterate if it is better.
    fn offer(&mut self, trial: Option<Mesh<'a, V>>) -> bool {
        let Some(trial) = trial.filter(|trial| trial.beats(&self.mesh)) else { return false };
        self.mesh = trial;
        record(self.history, &self.mesh, self.knots);
        true
    }

    /// Tells whether the descent ended by itself.
    fn descend(&mut self, descent: Descent) -> bool {
        while self.may_go_on(descent.deadline) && self.history.iterations() < MOST_ITERATIONS {
            let before = self.mesh.cost;
            let worthwhile = descent.pass(&mut self.mesh);
            if before - self.mesh.cost > self.mesh.rounding() {
                record(self.history, &self.mesh, self.knots);
            }
            if !worthwhile {
                return self.mesh.is_before(descent.deadline);
            }
        }
        false
    }

    fn finish(&mut self, descent: Descent) -> Termination {
        let converged = self.descend(descent);
        if self.history.solver.iterations != Some(0) {
            let deadline = deadline(self.mesh.sites, self.knots);
            snap(&mut self.mesh, deadline);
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
        let mut trial = Some(self.mesh.clone());
        for _ in 0..SPREADS {
            if self.may_go_on(Deadline::NEVER) {
                trial = trial.and_then(|trial| trial.equidistributed());
                self.offer(trial.clone());
            }
        }
    }

    /// Adds a batch of knots and removes as many, in ever smaller batches.
    fn exchange(&mut self, descent: Descent) {
        let (brief, mut batch) = (descent.without_pairs(BRIEF), self.mesh.knots() / BATCH);
        while batch > 0 && self.may_go_on(descent.deadline) {
            let trial = self.mesh.with_best_added(batch).and_then(|mut trial| {
                brief.pass(&mut trial);
                trial = trial.resized(self.knots, &brief)?;
                brief.run(&mut trial);
                Some(trial)
            });
            if !self.offer(trial) {
                batch /= 2;
            }
        }
    }

    /// Explores one part after another, each behind what became of the one before. `offset` shifts their borders.
    fn explore_parts(&mut self, offset: usize, descent: Descent, random: &mut ChaCha8Rng) -> bool {
        let (mesh, mut from) = (&self.mesh, 0);
        let (stretches, mut left) = (V::stretches(mesh), mesh.ends[0]);
        let patience = Patience { rounds: 1, perturbations: 1, deadline: descent.deadline };
        let mut knots = Vec::with_capacity(mesh.nodes.len());
        while from < mesh.cells.len() {
            let to = (from + PART - (from + offset) % PART).min(mesh.cells.len());
            let stretch = stretches(from, to);
            let mut part = mesh.part(from, to, Stretch { sides: [left, stretch.sides[1]], ..stretch });
            if mesh.is_before(descent.deadline) {
                Explorer::new(&part, part.knots(), &self.hints, patience, random).explore(&mut part, |_| false);
            }
            left = V::stretches(&part)(part.cells.len(), part.cells.len()).sides[0];
            knots.extend(part.positions());
            from = to;
        }
        drop(stretches);
        let mut trial = mesh.edited(|_| false, knots).and_then(|trial| trial.resized(self.knots, &descent));
        trial.iter_mut().for_each(|trial| descent.run(trial));
        self.offer(trial)
    }
}

/// Adds `mesh` to the history in the user's units, and tells whether more iterations are allowed.
pub(super) fn record<V: Values>(history: &mut History, mesh: &Mesh<V>, knots: usize) -> bool {
    let (units, error) = (mesh.sites.units, mesh.sites.error(mesh.cost));
    let gradient_norm = mesh.gradient_norm() / (2.0 * mesh.sites.total_weight);
    history.push(Iteration {
        energy: (0.5 * error * error).min(f64::MAX),
        gradient_norm: units.user_rise(units.working_x(units.user_rise(gradient_norm))).min(f64::MAX),
        knots,
        ..Iteration::default()
    });
    history.remaining() != Some(0)
}
