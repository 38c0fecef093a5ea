//! The best values on a mesh under limits on the slopes and the bends: a convex quadratic programme, solved by
//! an active set method (Lawson and Hanson, *Solving Least Squares Problems*, chapter 23).
//!
//! An active limit holds a cell's slope, or keeps a knot straight. For a given set of them one sweep finds the
//! values, so each step takes time in proportion to the number of cells.

use super::values::{Limited, Solved};
use crate::lines::shape::{joined_within, sample_at, slope_towards, tilted_cost, value_at};
use crate::lines::{LineFit, Shape};
use crate::solve::meter::Deadline;
use crate::solve::table::free::FLATTENING;
use crate::solve::table::mesh::Mesh;

/// The work that careful steps may take on one mesh. Only thousands of knots can use it up.
const CAREFUL_WORK: u64 = 20_000_000;

/// A limit that may become active.
#[derive(Clone, Copy)]
enum Limit {
    Slope { cell: usize, side: usize },
    Bend { knot: usize },
}

impl Mesh<'_, Limited<'_>> {
    /// Sets the active limits, the values, the slopes and the cost.
    ///
    /// At first all broken limits become active at once, which is fast but may cycle. If a round gains nothing
    /// that way, they become active one by one as the slopes reach them, which always gains.
    pub(super) fn find_values(&mut self) {
        let (deadline, mut is_careful) = (self.sites.meter.after(CAREFUL_WORK), false);
        self.prepare();
        self.hold_all_broken();
        loop {
            self.sweep_from_right();
            let before = self.cost;
            if (is_careful && !self.is_before(deadline)) || !self.release() {
                return;
            }
            if is_careful {
                self.hold_one_by_one(deadline)
            } else {
                self.hold_all_broken()
            }
            let has_gained = self.cost < before - self.rounding() / 2.0;
            if !has_gained && std::mem::replace(&mut is_careful, true) {
                return self.sweep_from_right();
            }
        }
    }

    fn prepare(&mut self) {
        self.sites.meter.spend(self.nodes.len());
        self.solved = vec![Solved::default(); self.nodes.len()];
        (self.solved[0].before, self.solved[self.cells.len()].after) = (self.ends[0], self.ends[1]);
        for (k, cell) in self.cells.iter().enumerate() {
            let (faint, width) = (FLATTENING * self.sites.least_weight, self.nodes[k + 1].x - self.nodes[k].x);
            let (weight, spread) = ((FLATTENING * faint).max(f64::MIN_POSITIVE), faint * width * width);
            let level = LineFit { weight, origin: self.nodes[k].x, spread, ..LineFit::default() };
            self.solved[k].cell = if self.range(k, k + 1).len() < 2 { cell.merge(&level) } else { *cell };
        }
    }

    /// What the line of `cell` means to the one beyond its node `k`.
    #[inline]
    fn passed_on(&self, line: &LineFit, cell: usize, k: usize) -> LineFit {
        if self.nodes[k].straight {
            self.as_straight(cell, line)
        } else {
            sample_at(&self.as_held(cell, line), self.nodes[k].x)
        }
    }

    fn hold_all_broken(&mut self) {
        loop {
            self.sweep();
            let broken = self.broken();
            if broken.is_empty() {
                return;
            }
            broken.into_iter().for_each(|limit| self.activate(limit));
        }
    }

    /// Goes from the present slopes, which keep the limits, towards the best for the active ones.
    fn hold_one_by_one(&mut self, deadline: Deadline) {
        let mut slopes: Vec<f64> = self.solved.iter().map(|node| node.slope).collect();
        while self.is_before(deadline) {
            self.sweep();
            let share = |limit: Limit| {
                let slack = self.slack(limit, |cell| slopes[cell]).max(0.0);
                (slack / (slack - self.slack(limit, |cell| self.solved[cell].slope)), limit)
            };
            let shares: Vec<_> = self.broken().into_iter().map(share).collect();
            if shares.is_empty() {
                return;
            }
            let step = shares.iter().fold(1.0, |least, share| share.0.min(least));
            slopes.iter_mut().zip(&self.solved).for_each(|(slope, node)| *slope += step * (node.slope - *slope));
            shares.into_iter().filter(|share| share.0 <= step).for_each(|(_, limit)| self.activate(limit));
        }
        self.hold_all_broken();
    }

    /// By how much these slopes keep a limit.
    fn slack(&self, limit: Limit, slope: impl Fn(usize) -> f64) -> f64 {
        match limit {
            Limit::Slope { cell, side: 0 } => slope(cell) - self.shape.slopes[0],
            Limit::Slope { cell, .. } => self.shape.slopes[1] - slope(cell),
            Limit::Bend { knot } => self.shape.bend * (slope(knot) - slope(knot - 1)),
        }
    }

    /// Slopes that are in order can only leave their range at the first or the last cell.
    fn outer_limits(&self) -> [(usize, usize); 2] {
        let side = self.shape.side_behind();
        [(0, side), (self.cells.len() - 1, 1 - side)]
    }

    fn broken(&self) -> Vec<Limit> {
        let is_broken = |limit: &Limit| self.slack(*limit, |cell| self.solved[cell].slope) < 0.0;
        let slope = |(cell, side)| Limit::Slope { cell, side };
        if self.shape.bend == 0.0 {
            let is_free = |cell: &usize| self.nodes[*cell].held.is_none();
            let limits = (0..self.cells.len()).filter(is_free).flat_map(|cell| [(cell, 0), (cell, 1)]);
            return limits.map(slope).filter(is_broken).collect();
        }
        let outer = self.outer_limits().into_iter().filter(|limit| self.nodes[limit.0].held.is_none());
        (1..self.cells.len()).map(|knot| Limit::Bend { knot }).chain(outer.map(slope)).filter(is_broken).collect()
    }

    fn activate(&mut self, limit: Limit) {
        match limit {
            Limit::Slope { cell, side } => self.nodes[cell].held = Some(side as u8),
            Limit::Bend { knot } => self.nodes[knot].straight = true,
        }
    }

    /// With a limit on the bend, holds just the cells that share a line with a held first or last cell.
    fn share_holds(&mut self) {
        let [head, tail] =
            self.outer_limits().map(|(cell, side)| self.nodes[cell].held.filter(|&held| usize::from(held) == side));
        let (cells, nodes) = (self.cells.len(), &mut self.nodes);
        let first_bend = (1..cells).find(|&k| !nodes[k].straight).unwrap_or(cells);
        let last_bend = (1..cells).rfind(|&k| !nodes[k].straight).unwrap_or(0);
        for (cell, node) in nodes[..cells].iter_mut().enumerate() {
            node.held = head.filter(|_| cell < first_bend).or(tail.filter(|_| cell >= last_bend));
        }
    }

    /// The best values if the active limits are equations and the others are ignored.
    fn sweep(&mut self) {
        if self.shape.bend != 0.0 {
            self.share_holds();
        }
        let cells = self.cells.len();
        self.sites.meter.spend(3 * cells);
        for k in 1..cells {
            let line = self.solved[k - 1].before.merge(&self.solved[k - 1].cell);
            (self.solved[k].arriving, self.solved[k].before) = (line, self.passed_on(&line, k - 1, k));
        }
        let line = self.solved[cells - 1].before.merge(&self.solved[cells - 1].cell).merge(&self.solved[cells].after);
        let mut slope = self.held_slope(cells - 1).unwrap_or(line.slope);
        self.cost = tilted_cost(&line, slope);
        let whole_left = self.solved[cells - 1].before.merge(&self.solved[cells - 1].cell);
        self.solved[cells].before = self.passed_on(&whole_left, cells - 1, cells);
        self.solved[cells].value = value_at(&line, slope, self.nodes[cells].x);
        for cell in (0..cells).rev() {
            let (next, x) = (&self.solved[cell + 1], self.nodes[cell + 1].x);
            if cell + 1 < cells && !self.nodes[cell + 1].straight {
                let best = || slope_towards(&next.arriving, x, next.value, next.arriving.weight);
                slope = self.held_slope(cell).unwrap_or_else(best);
            }
            let value = next.value - slope * (x - self.nodes[cell].x);
            (self.solved[cell].slope, self.solved[cell].value) = (slope, value);
        }
    }

    fn sweep_from_right(&mut self) {
        self.sites.meter.spend(2 * self.cells.len());
        for k in (0..self.cells.len()).rev() {
            self.solved[k].after = self.passed_on(&self.solved[k].cell.merge(&self.solved[k + 1].after), k, k);
        }
    }

    /// Releases the limits that pull the wrong way, at most one on a line, and tells whether there were any.
    /// The test is what the release of each alone would gain, which heavy samples do not blur as they do a force.
    fn release(&mut self) -> bool {
        let (rounding, mut has_released, mut from) = (self.rounding(), false, 0);
        let [(_, head), (_, tail)] = self.outer_limits();
        for to in 1..=self.cells.len() {
            if self.nodes[to].straight {
                continue;
            }
            let (nodes, held) = (&self.solved, self.nodes[from].held.map(usize::from));
            let mut best = (rounding, None);
            if let Some(side) = held {
                self.sites.meter.spend(2);
                let line = nodes[from].before.merge(&nodes[from].cell).merge(&nodes[from + 1].after);
                let slack = self.slack(Limit::Slope { cell: from, side }, |_| line.slope);
                if slack > 0.0 && line.spread * slack * slack > rounding {
                    best = (line.spread * slack * slack, Some(from));
                }
            }
            let ranges = [head, tail]
                .map(|side| if held == Some(side) { [self.shape.slopes[side]; 2] } else { Shape::FREE.slopes });
            for (k, node) in nodes.iter().enumerate().take(to).skip(from + 1) {
                self.sites.meter.spend(2);
                let (cost, slopes) = joined_within([&node.before, &node.after], ranges, self.nodes[k].x);
                if self.shape.bend * (slopes[1] - slopes[0]) > 0.0 && self.cost - cost > best.0 {
                    best = (self.cost - cost, Some(k));
                }
            }
            match best.1 {
                Some(k) if k == from => self.nodes[from..to].iter_mut().for_each(|node| node.held = None),
                Some(k) => self.nodes[k].straight = false,
                None => {}
            }
            (has_released, from) = (has_released || best.1.is_some(), to);
        }
        has_released
    }
}
