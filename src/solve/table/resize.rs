//! Adding knots where they gain most, and removing those that are missed least.

use super::descent::Descent;
use super::mesh::Mesh;
use super::scan::{Reach, Scan};
use crate::lines::carry;

/// Orders scores by their first 20 bits, so that rounding does not decide ties.
pub(super) fn ascending<T>(scored: &mut [(f64, T)]) {
    let coarse = |score: f64| f64::from_bits(score.to_bits() >> 32 << 32);
    scored.sort_by(|a, b| coarse(a.0).total_cmp(&coarse(b.0)));
}

impl Mesh<'_> {
    /// The mesh with up to `count` more knots, at most one in a cell.
    pub(super) fn with_best_added(&self, count: usize) -> Self {
        let [left, right] = self.springs();
        let offer = |cell: usize| {
            let springs = [&left[cell], &right[cell + 1]];
            let (cost, [x]) = Scan::new(self, cell, cell + 1, springs, Reach::UpTo(32)).one(f64::INFINITY)?;
            Some((cost - self.cost_between(cell, cell + 1, springs[0], springs[1]), x))
        };
        let mut offers: Vec<_> = (0..self.cells.len()).filter_map(offer).collect();
        ascending(&mut offers);
        self.edited(|_| true, offers.into_iter().take(count).map(|(_, x)| x))
    }

    /// For each free knot, how much the cost rises without it, and its index.
    pub(super) fn losses(&self) -> Vec<(f64, usize)> {
        let [left, right] = self.springs();
        let loss = |k: usize| {
            let merged = self.cells[k - 1].merge(&self.cells[k]);
            let without = carry(&left[k - 1], self.nodes[k - 1].x, &merged, self.nodes[k + 1].x).join(&right[k + 1]);
            ((without.cost - self.cost_between(k - 1, k + 1, &left[k - 1], &right[k + 1])).max(0.0), k)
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
        self.edited(|k| !removed[k], [])
    }

    /// Adds or removes knots in batches, with a pass of `descent` between them, until there are
    /// `knots` or no site is left to take one.
    pub(super) fn resized(mut self, knots: usize, descent: &Descent) -> Self {
        loop {
            let present = self.knots();
            let batch = present.abs_diff(knots).min(1 + present / 8);
            if batch == 0 {
                return self;
            }
            self = if present < knots { self.with_best_added(batch) } else { self.with_least_removed(batch) };
            if self.knots() == present {
                return self;
            }
            if self.knots() != knots && self.sites.is_before(descent.deadline) {
                descent.pass(&mut self);
            }
        }
    }

    /// The mesh with its free knots spread so that all are about equally useful. On smooth data a
    /// knot's loss grows with the fifth power of the spacing, and noise hardly enters it.
    pub(super) fn equidistributed(&self) -> Self {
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
        self.edited(|_| false, knots)
    }
}
