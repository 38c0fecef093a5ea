//! Adding knots where they gain most, and removing those that are missed least.

use super::descent::Descent;
use super::mesh::{Mesh, Values};
use super::scan::{Reach, Scan};
use super::tuning::{BATCH, NEW_PLACES};

/// Orders scores by their first 20 bits, so that rounding does not decide ties.
pub(super) fn ascending<T>(scored: &mut [(f64, T)]) {
    let coarse = |score: f64| f64::from_bits(score.to_bits() >> 32 << 32);
    scored.sort_by(|a, b| coarse(a.0).total_cmp(&coarse(b.0)));
}

impl<V: Values> Mesh<'_, V> {
    /// The mesh with up to `count` more knots, at most one in a cell. `None` if no knot gains.
    pub(super) fn with_best_added(&self, count: usize) -> Option<Self> {
        let (stretches, rounding) = (V::stretches(self), self.rounding());
        let offer = |cell: usize| {
            let stretch = stretches(cell, cell + 1);
            let scan = Scan::new(self, cell, cell + 1, &stretch, Reach::UpTo(NEW_PLACES));
            scan.one(stretch.cost - rounding).map(|(cost, [x])| (cost - stretch.cost, x))
        };
        let mut offers: Vec<_> = (0..self.cells.len()).filter_map(offer).collect();
        ascending(&mut offers);
        let added = self.edited(|_| true, offers.into_iter().take(count).map(|(_, x)| x))?;
        (added.knots() > self.knots() && added.cost < self.cost).then_some(added)
    }

    /// For each free knot, how much the cost rises without it, and its index.
    pub(super) fn losses(&self) -> Vec<(f64, usize)> {
        let stretches = V::stretches(self);
        let loss = |k: usize| {
            let stretch = stretches(k - 1, k + 1);
            let line = stretch.sides[0].merge(&self.cells[k - 1].merge(&self.cells[k])).merge(&stretch.sides[1]);
            ((self.shape.least_cost(&line) - stretch.cost).max(0.0), k)
        };
        self.free_knots().map(loss).collect()
    }

    /// The mesh without up to `count` free knots, no two of them neighbours.
    pub(super) fn with_least_removed(&self, count: usize) -> Self {
        let mut losses = self.losses();
        ascending(&mut losses);
        self.without_first(losses, count)
    }

    /// The same, for losses that are in order.
    pub(super) fn without_first(&self, losses: Vec<(f64, usize)>, count: usize) -> Self {
        let (mut removed, mut wanted) = (vec![false; self.nodes.len()], count);
        for (_, k) in losses {
            if wanted > 0 && !removed[k - 1] && !removed[k + 1] {
                (removed[k], wanted) = (true, wanted - 1);
            }
        }
        self.keeping(|k| !removed[k])
    }

    /// The same function without the knots at which the limits keep it from bending.
    pub(super) fn without_idle(self) -> Self {
        let is_idle = |k: usize| V::is_idle(&self, k);
        if self.free_knots().any(is_idle) { self.keeping(|k| !is_idle(k)) } else { self }
    }

    /// Adds or removes knots in batches, with a pass of `descent` between them, until there are `knots` or no more
    /// would gain. Under a tight spacing, knots without use need room too, so there are `knots` then, or there is no mesh.
    pub(super) fn resized(self, knots: usize, descent: &Descent) -> Option<Self> {
        let mut mesh = self.without_idle();
        while mesh.knots() != knots {
            let batch = mesh.knots().abs_diff(knots).min(1 + mesh.knots() / BATCH);
            if mesh.knots() > knots {
                mesh = mesh.with_least_removed(batch);
            } else if let Some(more) = mesh.with_best_added(batch) {
                mesh = more;
            } else {
                break;
            }
            if mesh.knots() != knots && mesh.is_before(descent.deadline) {
                descent.pass(&mut mesh);
                mesh = mesh.without_idle();
            }
        }
        mesh.filled(knots)
    }

    /// Under a tight spacing, adds knots until there are `knots`. The others make way if they must.
    pub(super) fn filled(self, knots: usize) -> Option<Self> {
        if !self.spacing.is_tight || self.knots() == knots {
            return Some(self);
        }
        let mut mesh = self.edited(|_| true, self.spacing.padded(&self.nodes, knots - self.knots()))?;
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

    /// The mesh with its free knots spread so that all are about equally useful. On smooth data a
    /// knot's loss grows with the fifth power of the spacing, and noise hardly enters it.
    pub(super) fn equidistributed(&self) -> Option<Self> {
        let losses = self.losses();
        let mut shares = vec![0.0; self.cells.len()];
        for &(loss, k) in &losses {
            // A fixed neighbour has no loss of its own to add to the cell.
            shares[k - 1] += libm::pow(loss, 0.2) * if self.nodes[k - 1].fixed { 2.0 } else { 1.0 };
            shares[k] += libm::pow(loss, 0.2) * if self.nodes[k + 1].fixed { 2.0 } else { 1.0 };
        }
        let mut knots = Vec::with_capacity(losses.len());
        let mut from = 0;
        for to in (1..self.nodes.len()).filter(|&k| self.nodes[k].fixed) {
            let step = shares[from..to].iter().sum::<f64>() / (to - from) as f64;
            let (mut cell, mut passed) = (from, 0.0);
            for goal in (1..to - from).map(|index| index as f64 * step) {
                while cell + 1 < to && passed + shares[cell] < goal {
                    (cell, passed) = (cell + 1, passed + shares[cell]);
                }
                let (left, right) = (self.nodes[cell].x, self.nodes[cell + 1].x);
                knots.push(left + (right - left) * ((goal - passed) / shares[cell]));
            }
            from = to;
        }
        self.edited(|_| false, knots).filter(|spread| spread.knots() == self.knots())
    }
}
