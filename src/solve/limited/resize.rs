//! Adding knots where they gain most, and removing those that are missed least.

use super::descent::Descent;
use super::lines::least_cost;
use super::mesh::Mesh;
use super::scan::{Reach, Scan};

/// Orders scores by their first 20 bits, so that rounding does not decide ties.
pub(super) fn ascending<T>(scored: &mut [(f64, T)]) {
    let coarse = |score: f64| f64::from_bits(score.to_bits() >> 32 << 32);
    scored.sort_by(|a, b| coarse(a.0).total_cmp(&coarse(b.0)));
}

impl Mesh<'_> {
    /// The mesh with up to `count` more knots, at most one in a cell. `None` if no knot gains.
    pub(super) fn with_best_added(&self, count: usize) -> Option<Self> {
        let offer = |cell: usize| {
            let (cost, [x]) = Scan::new(self, cell, cell + 1, Reach::UpTo(24)).one(self.cost - self.noise())?;
            Some((cost - self.cost, x))
        };
        let mut offers: Vec<_> = (0..self.cells()).filter_map(offer).collect();
        ascending(&mut offers);
        let added = self.edited(|_| true, offers.into_iter().take(count).map(|(_, x)| x))?;
        (added.cost < self.cost - self.noise()).then_some(added)
    }

    /// The mesh without up to `count` free knots, no two of them neighbours.
    fn with_least_removed(&self, count: usize) -> Self {
        let nodes = &self.nodes;
        let loss = |k: usize| {
            let line = nodes[k - 1].before.merge(&nodes[k - 1].cell).merge(&nodes[k].cell).merge(&nodes[k + 1].after);
            ((least_cost(&line, self.slopes) - self.cost).max(0.0), k)
        };
        self.task.spend(3 * self.cells());
        let mut losses: Vec<_> = self.free_knots().map(loss).collect();
        ascending(&mut losses);
        let (mut removed, mut wanted) = (vec![false; nodes.len()], count);
        for (_, k) in losses {
            if wanted > 0 && !removed[k - 1] && !removed[k + 1] {
                (removed[k], wanted) = (true, wanted - 1);
            }
        }
        self.thinned(|k| !removed[k])
    }

    /// The same function without the knots at which the limits keep it from bending.
    pub(super) fn without_idle(self) -> Self {
        if self.free_knots().any(|k| self.is_idle(k)) { self.thinned(|k| !self.is_idle(k)) } else { self }
    }

    /// The mesh with at most `knots` knots, which must not be fewer than the fixed ones.
    pub(super) fn reduced(mut self, knots: usize, descent: Option<&Descent>) -> Self {
        while self.knots() > knots {
            self = self.with_least_removed((self.knots() - knots).min(1 + self.knots() / 8));
            if let Some(descent) =
                descent.filter(|descent| self.knots() > knots && self.task.is_before(descent.deadline))
            {
                descent.pass(&mut self);
            }
        }
        self
    }

    /// Removes or adds knots in batches, with a pass of `descent` between them, until there are `knots` or no
    /// more would gain. Where the spacing is limited, knots without use need room too, so there are `knots` then.
    pub(super) fn resized(self, knots: usize, descent: &Descent) -> Option<Self> {
        let mut mesh = self.without_idle().reduced(knots, Some(descent));
        while mesh.knots() < knots && mesh.task.is_before(descent.deadline) {
            let Some(added) = mesh.with_best_added((knots - mesh.knots()).min(1 + mesh.knots() / 8)) else { break };
            mesh = added;
            if mesh.knots() < knots {
                descent.pass(&mut mesh);
                mesh = mesh.without_idle();
            }
        }
        mesh.filled(knots)
    }

    /// Where the spacing is limited, adds knots until there are `knots`. The others make way if they must.
    pub(super) fn filled(self, knots: usize) -> Option<Self> {
        if !self.task.spacing.is_limited || self.knots() == knots {
            return Some(self);
        }
        let mut mesh = self.edited(|_| true, self.task.spacing.padded(&self.positions(), knots - self.knots()))?;
        let mut batch = knots;
        while mesh.knots() < knots {
            let middle = |cell: &[f64]| (cell[0] - cell[1], cell[0] + (cell[1] - cell[0]) / 2.0);
            let mut middles: Vec<_> = mesh.positions().windows(2).map(middle).collect();
            ascending(&mut middles);
            batch = batch.min(knots - mesh.knots());
            let tries = if batch == 1 { middles.len() } else { 1 };
            let added = |cells: &[(f64, f64)]| mesh.edited(|_| true, cells.iter().map(|cell| cell.1));
            match middles.chunks(batch).take(tries).filter_map(added).find(|more| more.knots() > mesh.knots()) {
                Some(more) => mesh = more,
                None if batch > 1 => batch /= 2,
                None => return None,
            }
        }
        Some(mesh)
    }
}
