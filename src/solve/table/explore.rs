//! The global search on a stretch with a few dozen knots: an iterated local search.
//!
//! Each round starts afresh from the best mesh on a random grid, and shakes that out of its local
//! minima. The knots of the best minima met so far then form another grid, which combines their best parts.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::RngCore;

use super::descent::Descent;

use super::mesh::{Mesh, MeshNode};
use super::resize::ascending;
use super::sites::Sites;
use crate::lines::CellFit;
use crate::solve::grid::Grid;

/// Costs that differ by less than this share count as the same minimum: a quick descent stops
/// about so far above it.
const SAME: f64 = 1e-6;

/// How long an exploration goes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// It ends after this many rounds in a row without a gain.
    pub rounds: usize,
    /// A round ends after this many shakes for each free knot without a gain.
    pub shakes: usize,
    /// The count of work at which it ends in any case.
    pub deadline: u64,
}

impl Mesh<'_> {
    /// Whether this mesh has as many knots as `other`, and a clearly lower cost.
    pub(super) fn beats(&self, other: &Self) -> bool {
        self.knots() == other.knots() && self.cost < other.cost * (1.0 - SAME) - other.noise() && !self.is_thin()
    }
}

/// Improves `best`, and reports each improvement for as long as `go_on` answers true.
pub(super) fn explore(
    best: &mut Mesh,
    patience: Patience,
    random: &mut ChaCha8Rng,
    mut go_on: impl FnMut(&Mesh) -> bool,
) {
    let grid_size = (96 + 16 * best.knots()).min(512);
    let rough = best.sites.roughest(best.range(0, best.cells.len()), grid_size / 8);
    let descent = Descent::quick(patience.deadline);
    let mut explorer = Explorer { random, rough, seen: Vec::new(), grid_size, patience, descent };
    let mut idle_rounds = 0;
    while idle_rounds < patience.rounds && !explorer.is_done(best) {
        let points = explorer.random_grid(best);
        let mut fresh = explorer.best_on_grid(best, points, 2, 4.0).unwrap_or_else(|| best.clone());
        explorer.shake(&mut fresh);
        // Finding the best mesh again says more than finding a worse one.
        idle_rounds += if best.beats(&fresh) { 1 } else { 2 };
        explorer.remember(best);
        let points = explorer.proven_grid(best.sites);
        let combined = explorer.best_on_grid(best, points, 3, 1.0);
        if let Some(combined) = combined.filter(|mesh| mesh.beats(&fresh) && mesh.beats(best)) {
            fresh = combined;
            explorer.shake(&mut fresh);
        }
        if fresh.beats(best) {
            (*best, idle_rounds) = (fresh, 0);
            if !go_on(best) {
                return;
            }
        }
    }
}

pub(super) struct Explorer<'r> {
    pub random: &'r mut ChaCha8Rng,
    /// Sites that stand out from their neighbours, which a random grid would miss.
    pub rough: Vec<usize>,
    /// The knots of the local minima so far, each with the cost of its mesh.
    pub seen: Vec<(f64, MeshNode)>,
    pub grid_size: usize,
    pub patience: Patience,
    pub descent: Descent,
}

impl Explorer<'_> {
    pub(super) fn is_done(&self, mesh: &Mesh) -> bool {
        mesh.is_exact() || !mesh.sites.is_before(self.patience.deadline) || mesh.free_knots().next().is_none()
    }

    pub(super) fn fraction(&mut self) -> f64 {
        f64::from(self.random.next_u32()) / 4_294_967_296.0
    }

    fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    pub(super) fn remember(&mut self, mesh: &Mesh) {
        self.seen.extend(mesh.free_knots().map(|k| (mesh.cost, mesh.nodes[k])));
    }

    /// The knots of the best minima so far, at most one on each site and one in each gap.
    pub(super) fn proven_grid(&mut self, sites: &Sites) -> Vec<f64> {
        let mut taken = BTreeSet::new();
        ascending(&mut self.seen);
        self.seen
            .retain(|(_, node)| taken.len() < self.grid_size && taken.insert((node.first, node.is_on_site(sites))));
        self.seen.iter().map(|(_, node)| node.x).collect()
    }

    /// Candidates for knots: spread evenly over the sites and over the interval, and at rough sites.
    fn random_grid(&mut self, mesh: &Mesh) -> Vec<f64> {
        let (all, size) = (&mesh.sites.x, self.grid_size);
        let x = &all[mesh.range(0, mesh.cells.len())];
        let mut points = Vec::new();
        if x.len() <= size * 3 / 4 {
            points.extend(x);
            let between = (size - x.len()).min(4 * x.len().saturating_sub(1));
            for stratum in 0..between {
                let place = (stratum as f64 + self.fraction()) / between as f64 * (x.len() - 1) as f64;
                let site = (place as usize).min(x.len() - 2);
                points.push(x[site] + (place - site as f64) * (x[site + 1] - x[site]));
            }
        } else {
            let strata = size * 5 / 8;
            points.extend((0..strata).map(|stratum| x[(stratum * x.len() + self.below(x.len())) / strata]));
            points.extend(self.rough.iter().flat_map(|&site| &all[site - 1..=site + 1]));
            points.extend([x[1], x[x.len() - 2]]);
        }
        let ([left, right], strata) = (mesh.interval(), size / 16);
        for stratum in 0..strata {
            let point = left + (right - left) * ((stratum as f64 + self.fraction()) / strata as f64);
            let next = x.partition_point(|&site| site < point);
            points.push(point);
            // The edges of a wide gap are likely knots too.
            if (1..x.len()).contains(&next) && x[next] - x[next - 1] > (right - left) / size as f64 {
                points.extend(&x[next - 1..=next]);
            }
        }
        points
    }

    /// The descent from the best mesh on these points, unless that costs over `slack` times as much
    /// as `like`, whose fixed knots and number of knots it shares.
    fn best_on_grid<'a>(&self, like: &Mesh<'a>, points: Vec<f64>, beam: usize, slack: f64) -> Option<Mesh<'a>> {
        let fine = like.edited(|_| false, points);
        let gaps: Vec<_> = fine.cells.iter().map(|&values| CellFit { values, ..CellFit::default() }).collect();
        let required: Vec<_> = fine.nodes.iter().map(|node| node.fixed).collect();
        like.sites.spend(gaps.len() * gaps.len() * (4 + like.knots()) / 8);
        let grid = Grid { points: &fine.positions(), gaps: &gaps, required: &required, ends: like.ends };
        let mut mesh = like.edited(|_| false, grid.search(like.knots(), beam, slack * like.cost * (1.0 + SAME))?);
        self.descent.run(&mut mesh);
        Some(mesh)
    }

    /// Moves a few knots far away and descends, for as long as that pays now and then.
    pub(super) fn shake(&mut self, mesh: &mut Mesh) {
        self.remember(mesh);
        let mut failures = 0;
        while failures < self.patience.shakes * mesh.free_knots().count() && !self.is_done(mesh) {
            let mut trial = self.shaken(mesh);
            Descent { rival: mesh.cost, ..self.descent }.run(&mut trial);
            self.remember(&trial);
            failures += 1;
            if trial.beats(mesh) {
                (*mesh, failures) = (trial, 0);
            }
        }
    }

    /// The mesh with up to three knots moved: a bend takes one, a step two and an outlier three.
    fn shaken<'a>(&mut self, mesh: &Mesh<'a>) -> Mesh<'a> {
        let free: Vec<_> = mesh.free_knots().collect();
        let count = [1, 1, 2, 2, 3][self.below(5)].min(free.len());
        let start = self.below(free.len() - count + 1);
        let kept = |k: usize| !free[start..start + count].contains(&k);
        let brief = Descent { pairs: None, precision: 1e-4, ..self.descent };
        let mut trial = match self.below(4) {
            0 => mesh.edited(kept, []),
            1 => mesh.edited(kept, self.random_knots(mesh, count)),
            _ => mesh.edited(|_| true, self.random_knots(mesh, count)),
        };
        brief.pass(&mut trial);
        trial.resized(mesh.knots(), &brief)
    }

    /// `count` knots close together: on sites around a rough or a random one, or anywhere in two
    /// neighbouring cells.
    fn random_knots(&mut self, mesh: &Mesh, count: usize) -> Vec<f64> {
        let x = &mesh.sites.x;
        let range = mesh.range(0, mesh.cells.len());
        let kind = self.below(3);
        if kind < 2 && !self.rough.is_empty() {
            let rank = (self.fraction().powi(2) * self.rough.len() as f64) as usize;
            let site = if kind == 0 { self.rough[rank] } else { range.start + self.below(range.len()) };
            let spread = 1 << self.below(1 + (range.len() / mesh.cells.len() + 1).ilog2() as usize);
            let around = [site.saturating_sub(1 + self.below(spread)), site, site + 1 + self.below(spread)];
            return around[self.below(4 - count)..][..count].iter().map(|&site| x[site.min(x.len() - 1)]).collect();
        }
        let cell = self.below(mesh.cells.len());
        let (left, right) = (mesh.nodes[cell].x, mesh.nodes[(cell + count.min(2)).min(mesh.cells.len())].x);
        (0..count).map(|_| left + (right - left) * self.fraction()).collect()
    }
}
