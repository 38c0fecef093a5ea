//! The best values on a mesh under limits on the slopes and the bends: a convex quadratic programme, solved by
//! an active set method (Lawson and Hanson, *Solving Least Squares Problems*, chapter 23).
//!
//! An active limit holds a cell's slope, or keeps a knot straight. For a given set of them one sweep finds the
//! values, so each step takes time in proportion to the number of cells.

use super::lines::{joined, sample_at, slope_towards, tilted_cost, value_at};
use super::mesh::Mesh;

/// The work that careful steps may take on one mesh. Only thousands of knots can use it up.
const CAREFUL_WORK: u64 = 20_000_000;
const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A limit that may become active.
#[derive(Clone, Copy)]
enum Limit {
    Slope { cell: usize, side: usize },
    Bend { knot: usize },
}

impl Mesh<'_> {
    /// Sets the active limits, the values, the slopes and the cost.
    ///
    /// At first all broken limits become active at once, which is fast but may cycle. If a round gains nothing
    /// that way, they become active one by one as the slopes reach them, which always gains.
    pub(super) fn find_values(&mut self) {
        let (deadline, mut is_careful) = (self.task.after(CAREFUL_WORK), false);
        self.hold_all_broken();
        loop {
            self.sweep_from_right();
            let before = self.cost;
            if (is_careful && !self.task.is_before(deadline)) || !self.release() {
                return;
            }
            if is_careful {
                self.hold_one_by_one(deadline)
            } else {
                self.hold_all_broken()
            }
            let has_gained = self.cost < before - self.noise() / 2.0;
            if !has_gained && std::mem::replace(&mut is_careful, true) {
                return self.sweep_from_right();
            }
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
    fn hold_one_by_one(&mut self, deadline: u64) {
        let mut slopes: Vec<f64> = self.nodes.iter().map(|node| node.slope).collect();
        while self.task.is_before(deadline) {
            self.sweep();
            let share = |limit: Limit| {
                let slack = self.slack(limit, |cell| slopes[cell]).max(0.0);
                (slack / (slack - self.slack(limit, |cell| self.nodes[cell].slope)), limit)
            };
            let shares: Vec<_> = self.broken().into_iter().map(share).collect();
            if shares.is_empty() {
                return;
            }
            let step = shares.iter().fold(1.0, |least, share| share.0.min(least));
            slopes.iter_mut().zip(&self.nodes).for_each(|(slope, node)| *slope += step * (node.slope - *slope));
            shares.into_iter().filter(|share| share.0 <= step).for_each(|(_, limit)| self.activate(limit));
        }
        self.hold_all_broken();
    }

    /// By how much these slopes keep a limit.
    fn slack(&self, limit: Limit, slope: impl Fn(usize) -> f64) -> f64 {
        match limit {
            Limit::Slope { cell, side: 0 } => slope(cell) - self.slopes[0],
            Limit::Slope { cell, .. } => self.slopes[1] - slope(cell),
            Limit::Bend { knot } => self.task.bend * (slope(knot) - slope(knot - 1)),
        }
    }

    /// Slopes that are in order can only leave their range at the first or the last cell.
    fn outer_limits(&self) -> [(usize, usize); 2] {
        let side = usize::from(self.task.bend < 0.0);
        [(0, side), (self.cells() - 1, 1 - side)]
    }

    fn broken(&self) -> Vec<Limit> {
        let is_broken = |limit: &Limit| self.slack(*limit, |cell| self.nodes[cell].slope) < 0.0;
        let slope = |(cell, side)| Limit::Slope { cell, side };
        if self.task.bend == 0.0 {
            let is_free = |cell: &usize| self.nodes[*cell].held.is_none();
            let limits = (0..self.cells()).filter(is_free).flat_map(|cell| [(cell, 0), (cell, 1)]);
            return limits.map(slope).filter(is_broken).collect();
        }
        let outer = self.outer_limits().into_iter().filter(|limit| self.nodes[limit.0].held.is_none());
        (1..self.cells()).map(|knot| Limit::Bend { knot }).chain(outer.map(slope)).filter(is_broken).collect()
    }

    fn activate(&mut self, limit: Limit) {
        match limit {
            Limit::Slope { cell, side } => self.nodes[cell].held = Some(side),
            Limit::Bend { knot } => self.nodes[knot].straight = true,
        }
    }

    /// With a limit on the bend, holds just the cells that share a line with a held first or last cell.
    fn share_holds(&mut self) {
        let [head, tail] = self.outer_limits().map(|(cell, side)| self.nodes[cell].held.filter(|&held| held == side));
        let (cells, nodes) = (self.cells(), &mut self.nodes);
        let first_bend = (1..cells).find(|&k| !nodes[k].straight).unwrap_or(cells);
        let last_bend = (1..cells).rfind(|&k| !nodes[k].straight).unwrap_or(0);
        for (cell, node) in nodes[..cells].iter_mut().enumerate() {
            node.held = head.filter(|_| cell < first_bend).or(tail.filter(|_| cell >= last_bend));
        }
    }

    /// The best values if the active limits are equations and the others are ignored.
    fn sweep(&mut self) {
        if self.task.bend != 0.0 {
            self.share_holds();
        }
        let cells = self.cells();
        self.task.spend(3 * cells);
        // Until the sweep from the right, a knot's `after` keeps the line that ends at it.
        for k in 1..cells {
            let (line, held) = (self.nodes[k - 1].before.merge(&self.nodes[k - 1].cell), self.held_slope(k - 1));
            let node = &mut self.nodes[k];
            (node.after, node.before) = (line, if node.straight { line } else { sample_at(&line, held, node.x) });
        }
        let line = self.nodes[cells - 1].before.merge(&self.nodes[cells - 1].cell).merge(&self.nodes[cells].after);
        let mut slope = self.held_slope(cells - 1).unwrap_or(line.slope);
        self.cost = tilted_cost(&line, slope);
        self.nodes[cells].value = value_at(&line, slope, self.nodes[cells].x);
        for cell in (0..cells).rev() {
            let next = &self.nodes[cell + 1];
            if cell + 1 < cells && !next.straight {
                let best = || slope_towards(&next.after, next.x, next.value, next.after.weight);
                slope = self.held_slope(cell).unwrap_or_else(best);
            }
            let value = next.value - slope * (next.x - self.nodes[cell].x);
            (self.nodes[cell].slope, self.nodes[cell].value) = (slope, value);
        }
    }

    fn sweep_from_right(&mut self) {
        self.task.spend(2 * self.cells());
        for k in (1..self.cells()).rev() {
            let (line, held) = (self.nodes[k].cell.merge(&self.nodes[k + 1].after), self.held_slope(k));
            let node = &mut self.nodes[k];
            node.after = if node.straight { line } else { sample_at(&line, held, node.x) };
        }
    }

    /// Releases the limits that pull the wrong way, at most one on a line, and tells whether there were any.
    /// The test is what the release of each alone would gain, which heavy samples do not blur as they do a force.
    fn release(&mut self) -> bool {
        let (noise, mut has_released, mut from) = (self.noise(), false, 0);
        let [(_, head), (_, tail)] = self.outer_limits();
        for to in 1..=self.cells() {
            if self.nodes[to].straight {
                continue;
            }
            let (nodes, held) = (&self.nodes, self.nodes[from].held);
            let mut best = (noise, None);
            if let Some(side) = held {
                self.task.spend(2);
                let line = nodes[from].before.merge(&nodes[from].cell).merge(&nodes[from + 1].after);
                let slack = self.slack(Limit::Slope { cell: from, side }, |_| line.slope);
                if slack > 0.0 && line.spread * slack * slack > noise {
                    best = (line.spread * slack * slack, Some(from));
                }
            }
            let ranges = [head, tail].map(|side| if held == Some(side) { [self.slopes[side]; 2] } else { FREE });
            for (k, node) in nodes.iter().enumerate().take(to).skip(from + 1) {
                self.task.spend(2);
                let (cost, slopes) = joined([&node.before, &node.after], ranges, node.x);
                if self.task.bend * (slopes[1] - slopes[0]) > 0.0 && self.cost - cost > best.0 {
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
