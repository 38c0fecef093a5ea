//! The global search on a stretch with a few dozen knots: an iterated local search, as for a plain table.
//!
//! Each round starts afresh from the best mesh on a random grid, and shakes that out of its local minima. The
//! knots of the best minima met so far then form another grid, which combines their best parts.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::RngCore;

use super::descent::Descent;
use super::grid::best_on_grid;
use super::mesh::Mesh;
use super::resize::ascending;

/// A grid's best mesh is of no interest if it costs this many times the best so far.
const GRID_SLACK: f64 = 4.0;

/// How long an exploration goes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// It ends after this many rounds in a row without a gain.
    pub rounds: usize,
    /// A round ends after this many shakes for each knot without a gain.
    pub shakes: usize,
    /// A gain below this share of the cost is kept, but counts as none.
    pub least_gain: f64,
    /// The count of work at which it ends in any case.
    pub deadline: u64,
}

pub(super) struct Explorer<'r> {
    random: &'r mut ChaCha8Rng,
    /// The most knots that a mesh may have.
    knots: usize,
    /// The knots of the local minima so far: the cost of the mesh, x, and a key for the station or gap.
    seen: Vec<(f64, (f64, usize))>,
    /// Places where the data are likely to want a knot, which a random grid would miss.
    likely: Vec<f64>,
    grid_size: usize,
    patience: Patience,
    descent: Descent,
}

impl<'r> Explorer<'r> {
    pub(super) fn new(random: &'r mut ChaCha8Rng, knots: usize, likely: Vec<f64>, patience: Patience) -> Self {
        let (grid_size, mut descent) = (64 + 8 * knots, Descent::quick(patience.deadline));
        if patience.least_gain > 0.0 {
            // Moves of two knots at once cost the most, and mostly find smaller gains than that.
            descent = Descent { pairs: None, precision: patience.least_gain / 4.0, ..descent };
        }
        Self { random, knots, seen: Vec::new(), likely, grid_size, patience, descent }
    }

    /// Improves `best`, and reports each improvement for as long as `go_on` answers true.
    pub(super) fn explore(&mut self, best: &mut Mesh, mut go_on: impl FnMut(&Mesh) -> bool) {
        let (mut idle_rounds, mut is_first) = (0, true);
        while idle_rounds < self.patience.rounds && !self.is_done(best) {
            let points = self.random_grid(best);
            let mut fresh = self.descend_from_grid(best, points).unwrap_or_else(|| best.clone());
            if std::mem::take(&mut is_first) && best.beats(&fresh) {
                self.remember(&fresh);
                fresh = best.clone();
            }
            self.shake(&mut fresh);
            // Finding the best mesh again says more than finding a worse one.
            idle_rounds += if self.clearly_beats(best, &fresh) { 1 } else { 2 };
            self.remember(best);
            let points = self.proven_grid();
            if let Some(combined) =
                self.descend_from_grid(best, points).filter(|mesh| mesh.beats(&fresh) && mesh.beats(best))
            {
                fresh = combined;
                self.shake(&mut fresh);
            }
            if fresh.beats(best) {
                if self.clearly_beats(&fresh, best) {
                    idle_rounds = 0;
                }
                *best = fresh;
                if !go_on(best) {
                    return;
                }
            }
        }
    }

    fn clearly_beats(&self, mesh: &Mesh, other: &Mesh) -> bool {
        mesh.beats(other) && mesh.cost <= (1.0 - self.patience.least_gain) * other.cost
    }

    fn is_done(&self, mesh: &Mesh) -> bool {
        let fixed = mesh.knots() - mesh.free_knots().count();
        mesh.is_exact() || !mesh.task.is_before(self.patience.deadline) || fixed == self.knots
    }

    fn fraction(&mut self) -> f64 {
        f64::from(self.random.next_u32()) / 4_294_967_296.0
    }

    fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    pub(super) fn remember(&mut self, mesh: &Mesh) {
        let knots = mesh.free_knots().map(|k| &mesh.nodes[k]);
        self.seen.extend(
            knots.map(|node| (mesh.cost, (node.x, 2 * node.first + usize::from(node.is_on_station(mesh.task))))),
        );
    }

    /// The knots of the best minima so far, at most one on each station and one in each gap.
    fn proven_grid(&mut self) -> Vec<f64> {
        let mut taken = BTreeSet::new();
        ascending(&mut self.seen);
        self.seen.retain(|(_, (_, key))| taken.len() < self.grid_size && taken.insert(*key));
        self.seen.iter().map(|(_, (x, _))| *x).collect()
    }

    /// Candidates for knots: spread over the stations, over the gaps and over the interval, and at likely places.
    fn random_grid(&mut self, mesh: &Mesh) -> Vec<f64> {
        let (x, [left, right]) = (&mesh.task.x[mesh.nodes[0].first..mesh.nodes[mesh.cells()].first], mesh.interval());
        let (strata, mut points) = (x.len().min(self.grid_size * 5 / 8), Vec::new());
        for stratum in 0..strata {
            let station = (stratum * x.len() + self.below(x.len())) / strata;
            points.push(x[station]);
            if 2 * strata < self.grid_size && station > 0 {
                points.push(x[station] - (x[station] - x[station - 1]) * self.fraction());
            }
        }
        let strata = self.grid_size / 8;
        for stratum in 0..strata {
            points.push(left + (right - left) * ((stratum as f64 + self.fraction()) / strata as f64));
        }
        let share = self.grid_size as f64 / 4.0 / self.likely.len() as f64;
        for index in 0..self.likely.len() {
            if self.fraction() < share {
                points.push(self.likely[index]);
            }
        }
        points
    }

    fn descend_from_grid<'a>(&self, like: &Mesh<'a>, points: Vec<f64>) -> Option<Mesh<'a>> {
        like.task.is_before(self.patience.deadline).then_some(())?;
        let nodes = best_on_grid(like, points, self.knots.min(like.knots() + 2), GRID_SLACK * like.cost)?;
        let mut mesh = like.edited(|_| false, nodes)?.resized(self.knots, &self.descent.brief())?;
        self.descent.run(&mut mesh);
        Some(mesh)
    }

    /// Moves a few knots far away and descends, for as long as that pays now and then.
    fn shake(&mut self, mesh: &mut Mesh) {
        self.remember(mesh);
        let mut failures = 0;
        while failures < self.patience.shakes * mesh.cells() && !self.is_done(mesh) {
            failures += 1;
            let Some(mut trial) = self.shaken(mesh) else { continue };
            Descent { rival: mesh.cost, ..self.descent }.run(&mut trial);
            self.remember(&trial);
            if trial.beats(mesh) {
                if self.clearly_beats(&trial, mesh) {
                    failures = 0;
                }
                *mesh = trial;
            }
        }
    }

    /// The mesh with up to three knots moved: a bend takes one, a step two and an outlier three.
    fn shaken<'a>(&mut self, mesh: &Mesh<'a>) -> Option<Mesh<'a>> {
        let free: Vec<_> = mesh.free_knots().collect();
        let count = [1, 1, 2, 2, 3][self.below(5)];
        let moved = &free[self.below(free.len().saturating_sub(count) + 1)..];
        let kept = |k: usize| !moved.iter().take(count).any(|&other| other == k);
        let (brief, added) = (self.descent.brief(), self.random_knots(mesh, count));
        let mut trial = match self.below(4) {
            0 => mesh.thinned(kept),
            1 => mesh.edited(kept, added)?,
            _ => mesh.edited(|_| true, added.clone()).or_else(|| mesh.edited(kept, added))?,
        };
        brief.pass(&mut trial);
        trial.resized(self.knots, &brief)
    }

    /// `count` knots close together: on stations around a likely or a random one, or anywhere in two
    /// neighbouring cells.
    fn random_knots(&mut self, mesh: &Mesh, count: usize) -> Vec<f64> {
        let (x, stations) = (&mesh.task.x, mesh.nodes[0].first..mesh.nodes[mesh.cells()].first);
        let station = match self.below(3) {
            0 if !self.likely.is_empty() => {
                let index = self.below(self.likely.len());
                mesh.task.before(self.likely[index])
            }
            1 => stations.start + self.below(stations.len()),
            _ => {
                let cell = self.below(mesh.cells());
                let (left, right) = (mesh.nodes[cell].x, mesh.nodes[(cell + count.min(2)).min(mesh.cells())].x);
                return (0..count).map(|_| left + (right - left) * self.fraction()).collect();
            }
        };
        let spread = 1 << self.below(1 + (stations.len() / mesh.cells() + 1).ilog2() as usize);
        let around = [station.saturating_sub(1 + self.below(spread)), station, station + 1 + self.below(spread)];
        around[self.below(4 - count)..][..count].iter().map(|&station| x[station.min(x.len() - 1)]).collect()
    }
}
