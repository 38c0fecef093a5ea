//! The global search on a stretch with a few dozen knots: an iterated local search.
//!
//! Each round starts afresh from the best mesh on a random grid, and perturbs that out of its local
//! minima. The knots of the best minima met so far then form another grid, which combines their best parts.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::RngCore;

use super::descent::Descent;
use super::mesh::{Mesh, Values};
use super::node::Node;
use super::resize::ascending;
use super::sites::Sites;
use super::tuning::{BRIEF, GRID_POINTS, KNOTS_MOVED, PROVEN_GRID, RANDOM_GRID, SAME};
use crate::lines::CellFit;
use crate::lines::meeting::as_spring;
use crate::solve::grid::Grid;
use crate::solve::meter::Deadline;

/// How long an exploration goes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// It ends after this many rounds in a row without a gain.
    pub rounds: usize,
    /// A round ends after this many perturbations for each free knot without a gain.
    pub perturbations: usize,
    pub deadline: Deadline,
}

pub(super) struct Explorer<'r> {
    pub random: &'r mut ChaCha8Rng,
    /// The most knots that a mesh may have.
    pub knots: usize,
    /// Places that are likely to want a knot, which join every random grid.
    pub hints: &'r [f64],
    /// Sites that stand out from their neighbours, which a random grid would miss.
    pub rough: Vec<usize>,
    /// The knots of the local minima so far, each with the cost of its mesh.
    pub seen: Vec<(f64, Node)>,
    pub grid_size: usize,
    pub patience: Patience,
    pub descent: Descent,
}

impl<'r> Explorer<'r> {
    pub(super) fn new<V: Values>(
        mesh: &Mesh<V>,
        knots: usize,
        hints: &'r [f64],
        patience: Patience,
        random: &'r mut ChaCha8Rng,
    ) -> Self {
        let grid_size = (GRID_POINTS[0] + GRID_POINTS[1] * mesh.knots()).min(GRID_POINTS[2]);
        let (rough, descent) =
            (mesh.sites.roughest(mesh.range(0, mesh.cells.len()), grid_size / 8), Descent::quick(patience.deadline));
        Self { random, knots, hints, rough, seen: Vec::new(), grid_size, patience, descent }
    }

    /// Improves `best`, and reports each improvement for as long as `go_on` answers true.
    pub(super) fn explore<V: Values>(&mut self, best: &mut Mesh<V>, mut go_on: impl FnMut(&Mesh<V>) -> bool) {
        let mut idle_rounds = 0;
        while idle_rounds < self.patience.rounds && !self.is_done(best) {
            let points = self.random_grid(best);
            let mut fresh = self.best_on_grid(best, points, RANDOM_GRID).unwrap_or_else(|| best.clone());
            self.perturb(&mut fresh);
            // Finding the best mesh again says more than finding a worse one.
            idle_rounds += if best.beats(&fresh) { 1 } else { 2 };
            self.remember(best);
            let points = self.proven_grid(best.sites);
            let combined = self.best_on_grid(best, points, PROVEN_GRID);
            if let Some(combined) = combined.filter(|mesh| mesh.beats(&fresh) && mesh.beats(best)) {
                fresh = combined;
                self.perturb(&mut fresh);
            }
            if fresh.beats(best) {
                (*best, idle_rounds) = (fresh, 0);
                if !go_on(best) {
                    return;
                }
            }
        }
    }

    pub(super) fn is_done<V: Values>(&self, mesh: &Mesh<V>) -> bool {
        mesh.is_exact() || !mesh.is_before(self.patience.deadline) || self.free_knots(mesh) == 0
    }

    /// How many free knots the mesh may have.
    fn free_knots<V: Values>(&self, mesh: &Mesh<V>) -> usize {
        self.knots - mesh.fixed_knots()
    }

    pub(super) fn fraction(&mut self) -> f64 {
        f64::from(self.random.next_u32()) / 4_294_967_296.0
    }

    fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    pub(super) fn remember<V: Values>(&mut self, mesh: &Mesh<V>) {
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

    /// Candidates for knots: spread evenly over the sites and over the interval, at rough sites, and the hints.
    fn random_grid<V: Values>(&mut self, mesh: &Mesh<V>) -> Vec<f64> {
        let (all, size) = (&mesh.sites.x, self.grid_size);
        let x = &all[mesh.range(0, mesh.cells.len())];
        let mut points = self.hints.to_vec();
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

    /// The descent from the best mesh on these points, unless that costs over `slack` times as much as `like`, whose
    /// fixed knots it shares.
    fn best_on_grid<'a, V: Values>(
        &self,
        like: &Mesh<'a, V>,
        points: Vec<f64>,
        (beam, slack): (usize, f64),
    ) -> Option<Mesh<'a, V>> {
        like.is_before(self.patience.deadline).then_some(())?;
        // A mesh that has no use for all its knots is offered two more, which make a step.
        let (nodes, knots) = (like.nodes_with(|_| false, points), self.knots.min(like.knots() + 2));
        let gap = |ends: &[Node]| CellFit { values: like.fit(ends[0].first..ends[1].first), ..CellFit::default() };
        let gaps: Vec<_> = nodes.windows(2).map(gap).collect();
        let (points, required): (Vec<_>, Vec<_>) = nodes.iter().map(|node| (node.x, node.fixed)).unzip();
        let work_of_step = if like.shape.is_free() { 1 } else { 3 };
        like.sites.meter.spend(gaps.len() * gaps.len() * (4 + work_of_step * knots) / 8);
        let ends = [0, 1].map(|side| as_spring(&like.ends[side], like.interval()[side]));
        let level_cells: Vec<_> = (0..=knots).filter(|&cell| like.values.is_level(cell, cell == knots)).collect();
        let grid = Grid {
            points: &points,
            gaps: &gaps,
            required: &required,
            ends,
            shape: like.shape,
            level_cells: &level_cells,
        };
        let allows = |left: usize, right: usize| like.spacing.allows(&nodes[left], &nodes[right]);
        let found = grid.search(knots, beam, slack * like.cost * (1.0 + SAME), allows)?;
        let mut mesh = like.edited(|_| false, found)?.resized(self.knots, &self.descent.without_pairs(BRIEF))?;
        self.descent.run(&mut mesh);
        Some(mesh)
    }

    /// Moves a few knots far away and descends, for as long as that pays now and then.
    pub(super) fn perturb<V: Values>(&mut self, mesh: &mut Mesh<V>) {
        self.remember(mesh);
        let mut failures = 0;
        while failures < self.patience.perturbations * mesh.free_knots().count().max(1) && !self.is_done(mesh) {
            failures += 1;
            let Some(mut trial) = self.perturbed(mesh) else { continue };
            Descent { rival: mesh.cost, ..self.descent }.run(&mut trial);
            self.remember(&trial);
            if trial.beats(mesh) {
                (*mesh, failures) = (trial, 0);
            }
        }
    }

    /// The mesh with a few knots moved: taken out first, or after others were put in.
    fn perturbed<'a, V: Values>(&mut self, mesh: &Mesh<'a, V>) -> Option<Mesh<'a, V>> {
        let free: Vec<_> = mesh.free_knots().collect();
        let count = KNOTS_MOVED[self.below(KNOTS_MOVED.len())].min(self.free_knots(mesh));
        let moved = &free[self.below(free.len().saturating_sub(count) + 1)..];
        let kept = |k: usize| !moved.iter().take(count).any(|&other| other == k);
        let mut trial = match self.below(4) {
            0 => mesh.keeping(kept),
            1 => mesh.edited(kept, self.random_knots(mesh, count))?,
            _ => {
                let added = self.random_knots(mesh, count);
                mesh.edited(|_| true, added.clone()).or_else(|| mesh.edited(kept, added))?
            }
        };
        let brief = self.descent.without_pairs(BRIEF);
        brief.pass(&mut trial);
        trial.resized(self.knots, &brief)
    }

    /// `count` knots close together: on sites around a rough or a random one, or anywhere in two
    /// neighbouring cells.
    fn random_knots<V: Values>(&mut self, mesh: &Mesh<V>, count: usize) -> Vec<f64> {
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
