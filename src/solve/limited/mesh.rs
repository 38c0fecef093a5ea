//! Knots that keep their spacing, and the least squared error that the limits allow on them.

use super::task::Task;
use crate::lines::LineFit;

/// A cell with fewer than two stations may leave values open. A cost on its rise, this small a share of the
/// lightest site's, then picks the flattest function and is lost in rounding otherwise.
const FLATTENING: f64 = 1e-20;
/// Costs that differ by less than this share count as the same minimum.
const SAME: f64 = 1e-6;

/// A node, and the cell to its right.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub x: f64,
    /// The first station of the cell. A station on a knot belongs to the cell on its right.
    pub first: usize,
    /// True of the ends too.
    pub fixed: bool,
    /// Which kinds of move were tried since the surroundings changed.
    pub tried: [bool; 3],
    pub cell: LineFit,
    /// The stations of which `cell` is the fit.
    fitted: [usize; 2],
    /// Whether the limit on the bend is active, so that one line runs through the node.
    pub straight: bool,
    /// The active limit of the cell's slope: 0 for the least, 1 for the greatest.
    pub held: Option<usize>,
    /// What all left of the node means to the line that leaves it, and the mirror image of that.
    pub before: LineFit,
    pub after: LineFit,
    pub value: f64,
    pub slope: f64,
}

/// A mesh on the whole table, or on a part of it.
#[derive(Clone)]
pub(super) struct Mesh<'a> {
    pub task: &'a Task<'a>,
    /// The first one's `before` and the last one's `after` stand for the rest of the table.
    pub nodes: Vec<Node>,
    pub slopes: [f64; 2],
    pub cost: f64,
}

impl<'a> Mesh<'a> {
    /// The mesh of the whole table with these increasing nodes, which include the fixed ones.
    pub(super) fn new(task: &'a Task<'a>, x: &[f64]) -> Self {
        let is_fixed = |x: f64| crate::solve::nodes::contains(task.bare, x);
        let mut nodes: Vec<_> = x.iter().map(|&x| Node { fixed: is_fixed(x), ..Node::free(task, x) }).collect();
        nodes[x.len() - 1].first = task.x.len();
        Self { task, nodes: Vec::new(), slopes: task.slopes, cost: 0.0 }.with_nodes(nodes)
    }

    /// The part between two nodes, which become its ends. It takes the active limits outside it as settled.
    pub(super) fn part(&self, from: usize, to: usize) -> Self {
        let mut nodes = self.nodes[from..=to].to_vec();
        for end in [0, to - from] {
            (nodes[end].fixed, nodes[end].straight) = (true, false);
        }
        (nodes[0].before.residual, nodes[to - from].after.residual) = (0.0, 0.0);
        Self { task: self.task, nodes: Vec::new(), slopes: self.slopes_between(from, to), cost: 0.0 }.with_nodes(nodes)
    }

    /// The same stretch with other nodes, whose active limits are the first guess at the new ones.
    pub(super) fn with_nodes(&self, mut nodes: Vec<Node>) -> Self {
        let last = nodes.len() - 1;
        for k in 0..last {
            let range = [nodes[k].first, nodes[k + 1].first];
            let (is_new, is_open) = (range != nodes[k].fitted, range[1] - range[0] < 2);
            if is_new || is_open {
                (nodes[k].cell, nodes[k].fitted) = (self.task.fit(range[0]..range[1]), range);
            }
            if is_open {
                let (faint, width) = (FLATTENING * self.task.sites.least_weight, nodes[k + 1].x - nodes[k].x);
                let (weight, spread) = ((FLATTENING * faint).max(f64::MIN_POSITIVE), faint * width * width);
                let level = LineFit { weight, origin: nodes[k].x, spread, ..LineFit::default() };
                nodes[k].cell = nodes[k].cell.merge(&level);
            }
            if is_new {
                nodes[k.saturating_sub(1)..=last.min(k + 2)].iter_mut().for_each(|node| node.tried = [false; 3]);
            }
        }
        let mut mesh = Self { task: self.task, nodes, slopes: self.slopes, cost: 0.0 };
        mesh.find_values();
        mesh
    }

    /// These nodes, moved to `x` or as near as the spacing allows. `None` if it has no room for them.
    pub(super) fn arranged(&self, mut nodes: Vec<Node>, mut x: Vec<f64>) -> Option<Self> {
        let mut from = 0;
        self.task.spend(nodes.len());
        for to in (1..nodes.len()).filter(|&k| nodes[k].fixed) {
            self.task.spacing.arrange(&mut x[from..=to]).then_some(())?;
            from = to;
        }
        for (node, x) in nodes.iter_mut().zip(x).filter(|(node, x)| node.x != *x) {
            let [low, high] = node.gap(self.task);
            (node.x, node.first) = (x, if low < x && x <= high { node.first } else { self.task.before(x) });
        }
        Some(self.with_nodes(nodes))
    }

    /// Moves the nodes towards `x` if that lowers the cost.
    pub(super) fn try_positions(&mut self, x: Vec<f64>) -> bool {
        if self.nodes.iter().zip(&x).all(|(node, &x)| node.x == x) {
            return false;
        }
        let better = self.arranged(self.nodes.clone(), x).filter(|trial| trial.cost < self.cost - self.noise() / 16.0);
        better.map(|trial| *self = trial).is_some()
    }

    /// The mesh with the nodes that are `kept`, and free knots at those of `added` that are inside it and new.
    /// Knots make way for each other. `None` if there is no room.
    pub(super) fn edited(&self, kept: impl Fn(usize) -> bool, added: impl IntoIterator<Item = f64>) -> Option<Self> {
        let [left, right] = self.interval();
        let mut nodes: Vec<_> =
            (0..self.nodes.len()).filter(|&k| self.nodes[k].fixed || kept(k)).map(|k| self.nodes[k]).collect();
        nodes.extend(added.into_iter().filter(|&x| left < x && x < right).map(|x| Node::free(self.task, x)));
        nodes.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)));
        nodes.dedup_by(|later, earlier| later.x == earlier.x);
        let x = nodes.iter().map(|node| node.x).collect();
        self.arranged(nodes, x)
    }

    /// The mesh with only the fixed nodes and those that are `kept`.
    pub(super) fn thinned(&self, kept: impl Fn(usize) -> bool) -> Self {
        self.with_nodes(
            (0..self.nodes.len()).filter(|&k| self.nodes[k].fixed || kept(k)).map(|k| self.nodes[k]).collect(),
        )
    }

    /// The range for the slopes between two nodes. With a limit on the bend, the lines beyond them narrow it.
    pub(super) fn slopes_between(&self, from: usize, to: usize) -> [f64; 2] {
        let (nodes, mut range) = (&self.nodes, self.slopes);
        if self.task.bend != 0.0 {
            let side = usize::from(self.task.bend < 0.0);
            if let Some(knot) = (1..=from).rev().find(|&k| !nodes[k].straight) {
                range[side] = nodes[knot - 1].slope;
            }
            if let Some(knot) = (to..self.cells()).find(|&k| !nodes[k].straight) {
                range[1 - side] = nodes[knot].slope;
            }
        }
        range
    }

    /// The slope at which a cell is held.
    #[inline]
    pub(super) fn held_slope(&self, cell: usize) -> Option<f64> {
        self.nodes[cell].held.map(|side| self.slopes[side])
    }

    /// Whether the limits keep the function from bending at this knot.
    pub(super) fn is_idle(&self, k: usize) -> bool {
        self.nodes[k - 1].slope == self.nodes[k].slope
    }

    pub(super) fn interval(&self) -> [f64; 2] {
        [self.nodes[0].x, self.nodes[self.cells()].x]
    }

    pub(super) fn positions(&self) -> Vec<f64> {
        self.nodes.iter().map(|node| node.x).collect()
    }

    pub(super) fn cells(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(super) fn knots(&self) -> usize {
        self.nodes.len() - 2
    }

    pub(super) fn free_knots(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.nodes.len()).filter(|&k| !self.nodes[k].fixed)
    }

    pub(super) fn noise(&self) -> f64 {
        self.task.noise(self.cost)
    }

    /// Whether the cost is zero but for rounding, so that nothing is left to gain.
    pub(super) fn is_exact(&self) -> bool {
        self.cost <= self.noise()
    }

    /// Whether this mesh has a clearly lower cost.
    pub(super) fn beats(&self, other: &Self) -> bool {
        self.cost < other.cost * (1.0 - SAME) - other.noise()
    }
}

impl Node {
    fn free(task: &Task, x: f64) -> Self {
        Self { x, first: task.before(x), ..Self::default() }
    }

    /// The last station before the node and the first that is not, or infinities.
    pub(super) fn gap(&self, task: &Task) -> [f64; 2] {
        let low = self.first.checked_sub(1).map_or(f64::NEG_INFINITY, |station| task.x[station]);
        [low, task.x.get(self.first).copied().unwrap_or(f64::INFINITY)]
    }

    pub(super) fn is_on_station(&self, task: &Task) -> bool {
        task.x.get(self.first) == Some(&self.x)
    }
}
