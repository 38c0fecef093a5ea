//! One run for a given number of knots: the starts, the global search and the last descent.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::descent::{Descent, snap};
use super::explore::{Explorer, Patience};
use super::mesh::Mesh;
use super::task::Task;
use crate::solve::history::History;
use crate::solve::{Iteration, Termination};

/// The most knots that are explored together. Longer meshes are explored part by part.
const WHOLE: usize = 24;
/// The cells of one such part.
const PART: usize = 12;
/// The work allowed for the global search, in merges of two fits: so much for each cell, within these bounds.
const BUDGET_PER_CELL: u64 = 800_000;
const BUDGET: [u64; 2] = [4_000_000, 40_000_000];
/// The work allowed for the last descent.
const LAST_BUDGET: u64 = 40_000_000;
/// The patience of a full search.
const ROUNDS: usize = 12;
const SHAKES: usize = 3;
/// A table is long with so many stations for each cell, and for so many cells at least. Its noise makes countless minima
/// that differ by less than `LONG_GAIN` of the cost, which the search does not chase.
const LONG_CELL: usize = 32;
const LONG_CELLS: usize = 12;
const LONG_GAIN: f64 = 2e-4;
const LONG_ROUNDS: usize = 8;
/// A survey gets one in this many parts of the budget.
const SURVEY_SHARE: u64 = 8;
/// The dense start has a knot on about so many stations at most, or on four for each knot that is asked for.
const DENSE: usize = 1024;

/// How hard the global search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Enough to compare counts of knots.
    Survey,
    Full,
}

/// A mesh on its way down, with the record of that way.
pub(super) struct Search<'a, 'r, 'h> {
    pub mesh: Mesh<'a>,
    /// The mesh may have fewer, unless the spacing is limited.
    knots: usize,
    /// The other starts, and places where the data are likely to want a knot.
    rivals: Vec<Mesh<'a>>,
    likely: Vec<f64>,
    /// Whether no function of the right shape does better.
    is_optimal: bool,
    history: &'r mut History<'h>,
}

impl<'a, 'r, 'h> Search<'a, 'r, 'h> {
    pub(super) fn new(mesh: Mesh<'a>, knots: usize, history: &'r mut History<'h>) -> Self {
        record(history, &mesh, knots);
        Self { mesh, knots, rivals: Vec::new(), likely: Vec::new(), is_optimal: false, history }
    }

    /// Starts from the best of three meshes: with the `plain` knots, grown from knots at the points, and thinned
    /// from a knot on every station.
    pub(super) fn started(
        task: &'a Task<'a>,
        knots: usize,
        plain: &[f64],
        history: &'r mut History<'h>,
    ) -> Option<Self> {
        let bare = Mesh::new(task, task.bare);
        let brief = || Descent::quick(task.after(budget(knots) / 8)).brief();
        let points: Vec<f64> = task.points.iter().map(|point| task.x[point.0]).collect();
        let (mut likely, mut starts) = ([plain, &points].concat(), Vec::new());
        if !task.spacing.is_limited && (task.has_shape() || knots >= task.x.len()) {
            let stride = task.x.len().div_ceil(DENSE.max(4 * knots));
            let mut x: Vec<f64> = task.x.iter().step_by(stride).chain(task.bare).chain(&points).copied().collect();
            x.sort_by(f64::total_cmp);
            x.dedup();
            let dense = Mesh::new(task, &x).without_idle();
            if stride == 1 && dense.knots() <= knots {
                return Some(Self { is_optimal: true, ..Self::new(dense, knots, history) });
            }
            let dense = dense.reduced(2 * knots + 8, None);
            likely.extend(dense.positions());
            starts.extend(dense.resized(knots, &brief()));
        }
        for added in [plain, &points] {
            let mesh = bare.edited(|_| false, added.iter().copied()).unwrap_or_else(|| bare.clone());
            starts.extend(mesh.resized(knots, &brief()));
        }
        starts.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let best = starts.pop()?;
        Some(Self { rivals: starts, likely, ..Self::new(best, knots, history) })
    }

    /// Descends to the nearest local minimum.
    pub(super) fn locally(&mut self) -> Termination {
        self.finish(Descent::local(self.mesh.task.after(LAST_BUDGET)))
    }

    /// Looks for the lowest of all local minima.
    pub(super) fn globally(&mut self, seed: u64, effort: Effort) -> Termination {
        if self.is_optimal {
            return Termination::Converged;
        }
        let (task, knots) = (self.mesh.task, self.knots);
        let work = if effort == Effort::Full { budget(knots) } else { budget(knots) / SURVEY_SHARE };
        let (quick, mut random) = (Descent::quick(task.after(work)), ChaCha8Rng::seed_from_u64(seed));
        let early = || Descent::quick(task.after(work / 8));
        self.descend(early());
        let mut rivals = std::mem::take(&mut self.rivals);
        for rival in &mut rivals {
            if self.may_go_on(quick.deadline) {
                Descent { rival: self.mesh.cost, ..early() }.run(rival);
                self.offer(Some(rival.clone()));
            }
        }
        if self.mesh.knots() > WHOLE {
            let mut offset = 0;
            self.exchange(early());
            while self.may_go_on(quick.deadline) && (self.explore_parts(offset, quick, &mut random) || offset == 0) {
                self.exchange(quick);
                offset += PART / 2 - 1;
            }
        } else if self.may_go_on(quick.deadline) {
            let (rounds, shakes, least_gain) = match effort {
                Effort::Survey => (1, 1, 0.0),
                Effort::Full if task.x.len() >= LONG_CELL * (knots + 1).max(LONG_CELLS) => (LONG_ROUNDS, 1, LONG_GAIN),
                Effort::Full => (ROUNDS, SHAKES, 0.0),
            };
            let patience = Patience { rounds, shakes, least_gain, deadline: quick.deadline };
            let mut explorer =
                Explorer::new(&mut random, knots.min(self.most_at_once()), self.likely.clone(), patience);
            rivals.iter().for_each(|rival| explorer.remember(rival));
            explorer.explore(&mut self.mesh, |mesh| record(self.history, mesh, knots));
        }
        if effort == Effort::Survey {
            return self.finish(Descent::quick(task.after(work)));
        }
        self.finish(Descent::thorough(self.mesh.knots(), task.after(LAST_BUDGET)))
    }

    /// A mesh with many knots to spare is explored as if it had only some.
    fn most_at_once(&self) -> usize {
        self.mesh.knots() + WHOLE
    }

    fn may_go_on(&self, deadline: u64) -> bool {
        self.history.remaining() != Some(0) && self.mesh.task.is_before(deadline) && !self.mesh.is_exact()
    }

    /// Takes `trial` as the next iterate if it is better.
    fn offer(&mut self, trial: Option<Mesh<'a>>) -> bool {
        let Some(trial) = trial.filter(|trial| trial.beats(&self.mesh)) else { return false };
        self.mesh = trial;
        record(self.history, &self.mesh, self.knots);
        true
    }

    /// Tells whether the descent ended by itself.
    fn descend(&mut self, descent: Descent) -> bool {
        while self.may_go_on(descent.deadline) {
            let before = self.mesh.cost;
            let worthwhile = descent.pass(&mut self.mesh);
            if before - self.mesh.cost > self.mesh.noise() {
                record(self.history, &self.mesh, self.knots);
            }
            if !worthwhile {
                return self.mesh.task.is_before(descent.deadline);
            }
        }
        self.mesh.is_exact()
    }

    fn finish(&mut self, descent: Descent) -> Termination {
        let converged = self.descend(descent);
        if self.history.remaining() != Some(0) {
            snap(&mut self.mesh, descent.deadline);
        }
        if converged { Termination::Converged } else { self.history.limit_reached() }
    }

    /// Adds a batch of knots and removes as many, in ever smaller batches.
    fn exchange(&mut self, descent: Descent) {
        let (brief, mut batch) = (descent.brief(), self.mesh.knots() / 8);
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

    /// Explores one part after another. `offset` shifts their borders.
    fn explore_parts(&mut self, offset: usize, descent: Descent, random: &mut ChaCha8Rng) -> bool {
        let (mut from, mut has_gained) = (0, false);
        while from < self.mesh.cells() && self.may_go_on(descent.deadline) {
            let mesh = &self.mesh;
            let to = (from + PART - if from == 0 { offset % PART } else { 0 }).min(mesh.cells());
            // Each part gets its share of the work that is left.
            let share =
                descent.deadline.saturating_sub(mesh.task.after(0)) * (to - from) as u64 / (mesh.cells() - from) as u64;
            let patience = Patience { rounds: 1, shakes: 1, least_gain: 0.0, deadline: mesh.task.after(share) };
            let mut part = mesh.part(from, to);
            let [left, right] = part.interval();
            let likely = self.likely.iter().copied().filter(|&x| left < x && x < right).collect();
            let knots = part.knots() + (self.knots - mesh.knots()).min(2);
            Explorer::new(random, knots, likely, patience).explore(&mut part, |_| false);
            let is_taken = self.offer(mesh.edited(|k| k <= from || to <= k, part.positions()));
            (from, has_gained) = (if is_taken { from + part.cells() } else { to }, has_gained || is_taken);
        }
        self.descend(descent);
        has_gained
    }
}

fn budget(knots: usize) -> u64 {
    (BUDGET_PER_CELL * (knots as u64 + 1)).clamp(BUDGET[0], BUDGET[1])
}

/// Adds `mesh` to the history in the user's units, and tells whether more iterations are allowed.
fn record(history: &mut History, mesh: &Mesh, knots: usize) -> bool {
    let sites = mesh.task.sites;
    let (units, error) = (sites.units, sites.error(mesh.cost));
    let gradient_norm = mesh.gradient_norm() / (2.0 * sites.total_weight);
    history.push(Iteration {
        energy: (0.5 * error * error).min(f64::MAX),
        gradient_norm: units.user_rise(units.working_x(units.user_rise(gradient_norm))).min(f64::MAX),
        knots,
        ..Iteration::default()
    });
    history.remaining() != Some(0)
}
