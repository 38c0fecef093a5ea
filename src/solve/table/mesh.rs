//! Knots among the sites of a table, and the least squared error that they allow.

use std::ops::Range;

use super::sites::Sites;
use crate::lines::meeting::{as_sample, joined_cost_slope};
use crate::lines::{LineFit, Spring, carry};

#[derive(Clone, Copy, Debug)]
pub(super) struct MeshNode {
    pub x: f64,
    /// The first site of the cell to the right. A site on a knot belongs to that cell.
    pub first: usize,
    /// True of the ends too.
    pub fixed: bool,
    /// Whether moving this knot alone, and with the next, was tried since its surroundings changed.
    pub tried: [bool; 2],
}

impl MeshNode {
    pub(super) fn free(sites: &Sites, x: f64) -> Self {
        Self { x, first: sites.before(x), fixed: false, tried: [false; 2] }
    }

    pub(super) fn moved(self, sites: &Sites, x: f64) -> Self {
        let [low, high] = self.gap(sites);
        Self { x, first: if x == self.x || (low < x && x <= high) { self.first } else { sites.before(x) }, ..self }
    }

    /// The last site before the node and the first that is not, or infinities.
    pub(super) fn gap(&self, sites: &Sites) -> [f64; 2] {
        let low = self.first.checked_sub(1).map_or(f64::NEG_INFINITY, |site| sites.x[site]);
        [low, sites.x.get(self.first).copied().unwrap_or(f64::INFINITY)]
    }

    pub(super) fn is_on_site(&self, sites: &Sites) -> bool {
        sites.x.get(self.first) == Some(&self.x)
    }
}

/// A mesh on the whole table, or on a part of it with springs for the rest.
#[derive(Clone)]
pub(super) struct Mesh<'a> {
    pub sites: &'a Sites,
    /// Strictly increasing, ends included.
    pub nodes: Vec<MeshNode>,
    pub cells: Vec<LineFit>,
    pub ends: [Spring; 2],
    /// The squared error at the sites with the best values.
    pub cost: f64,
}

impl<'a> Mesh<'a> {
    /// The mesh of the whole table with these increasing nodes, which include the `fixed` ones.
    pub(super) fn new(sites: &'a Sites, x: &[f64], fixed: &[f64], ends: [Spring; 2]) -> Self {
        let is_fixed = |x: f64| fixed.get(fixed.partition_point(|&knot| knot < x)) == Some(&x);
        let mut nodes: Vec<_> =
            x.iter().map(|&x| MeshNode { fixed: is_fixed(x), ..MeshNode::free(sites, x) }).collect();
        nodes[0].fixed = true;
        nodes[x.len() - 1] = MeshNode { first: sites.x.len(), fixed: true, ..nodes[x.len() - 1] };
        let cells = nodes.windows(2).map(|cell| sites.fit(cell[0].first..cell[1].first)).collect();
        Self { sites, nodes, cells, ends, cost: 0.0 }.costed()
    }

    /// The part between two nodes, which become its ends.
    pub(super) fn part(&self, from: usize, to: usize, ends: [Spring; 2]) -> Self {
        let mut nodes = self.nodes[from..=to].to_vec();
        (nodes[0].fixed, nodes[to - from].fixed) = (true, true);
        let ends = ends.map(|end| Spring { cost: 0.0, ..end });
        Self { sites: self.sites, nodes, cells: self.cells[from..to].to_vec(), ends, cost: 0.0 }.costed()
    }

    /// The same stretch with other nodes. Knots near a cell whose sites changed count as untried.
    pub(super) fn with_nodes(&self, mut nodes: Vec<MeshNode>) -> Self {
        let mut cells = Vec::with_capacity(nodes.len() - 1);
        let mut old = 0;
        for cell in 0..nodes.len() - 1 {
            let range = nodes[cell].first..nodes[cell + 1].first;
            while old + 1 < self.cells.len() && self.nodes[old + 1].first <= range.start {
                old += 1;
            }
            if range.is_empty() {
                cells.push(LineFit::default());
            } else if range == self.range(old, old + 1) {
                cells.push(self.cells[old]);
            } else {
                cells.push(self.sites.fit(range));
                wake(&mut nodes, cell, cell + 1);
            }
        }
        Self { sites: self.sites, nodes, cells, ends: self.ends, cost: 0.0 }.costed()
    }

    /// The same stretch with the nodes that are `kept`, and free knots at those of `added` that are
    /// inside it and new.
    pub(super) fn edited(&self, kept: impl Fn(usize) -> bool, added: impl IntoIterator<Item = f64>) -> Self {
        self.with_nodes(self.nodes_with(kept, added))
    }

    /// The nodes of [`Self::edited`].
    pub(super) fn nodes_with(
        &self,
        kept: impl Fn(usize) -> bool,
        added: impl IntoIterator<Item = f64>,
    ) -> Vec<MeshNode> {
        let [left, right] = self.interval();
        let mut nodes: Vec<_> =
            (0..self.nodes.len()).filter(|&k| self.nodes[k].fixed || kept(k)).map(|k| self.nodes[k]).collect();
        nodes.extend(added.into_iter().filter(|&x| left < x && x < right).map(|x| MeshNode::free(self.sites, x)));
        nodes.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)));
        nodes.dedup_by(|later, earlier| later.x == earlier.x);
        nodes
    }

    fn costed(mut self) -> Self {
        self.update_cost();
        self
    }

    pub(super) fn update_cost(&mut self) {
        self.cost = self.cost_between(0, self.cells.len(), &self.ends[0], &self.ends[1]);
    }

    /// The least squared error of the cells between two nodes and of the springs on those nodes.
    pub(super) fn cost_between(&self, from: usize, to: usize, left: &Spring, right: &Spring) -> f64 {
        (from..to).fold(*left, |spring, cell| self.carry_right(&spring, cell)).join(right).cost
    }

    #[inline]
    pub(super) fn carry_right(&self, spring: &Spring, cell: usize) -> Spring {
        self.sites.spend(2);
        carry(spring, self.nodes[cell].x, &self.cells[cell], self.nodes[cell + 1].x)
    }

    /// For each node, the spring of all that is left of it. The function may jump at `released` knots.
    pub(super) fn springs_from_left(&self, released: impl Fn(usize) -> bool) -> Vec<Spring> {
        let mut springs = vec![self.ends[0]; self.nodes.len()];
        for node in 1..springs.len() {
            springs[node] = if released(node) { Spring::FREE } else { self.carry_right(&springs[node - 1], node - 1) };
        }
        springs
    }

    /// The mirror image of [`Self::springs_from_left`].
    pub(super) fn springs_from_right(&self, released: impl Fn(usize) -> bool) -> Vec<Spring> {
        self.sites.spend(2 * self.cells.len());
        let mut springs = vec![self.ends[1]; self.nodes.len()];
        for (node, cell) in self.cells.iter().enumerate().rev() {
            let (from, to) = (self.nodes[node + 1].x, self.nodes[node].x);
            springs[node] = if released(node) { Spring::FREE } else { carry(&springs[node + 1], from, cell, to) };
        }
        springs
    }

    /// Both springs of each node, without their costs.
    pub(super) fn springs(&self) -> [Vec<Spring>; 2] {
        let mut springs = [self.springs_from_left(|_| false), self.springs_from_right(|_| false)];
        springs.iter_mut().flatten().for_each(|spring| spring.cost = 0.0);
        springs
    }

    /// The norm of the cost's gradient by the free knots inside gaps. On a site the cost has a kink.
    pub(super) fn gradient_norm(&self) -> f64 {
        let [left, right] = self.springs();
        let slope = |k: usize| {
            let before = as_sample(&left[k - 1], self.nodes[k - 1].x).merge(&self.cells[k - 1]);
            let after = as_sample(&right[k + 1], self.nodes[k + 1].x).merge(&self.cells[k]);
            joined_cost_slope(&before, &after, self.nodes[k].x)
        };
        self.free_knots().filter(|&k| !self.nodes[k].is_on_site(self.sites)).map(slope).fold(0.0, f64::hypot)
    }

    /// The sites between two nodes.
    pub(super) fn range(&self, from: usize, to: usize) -> Range<usize> {
        self.nodes[from].first..self.nodes[to].first
    }

    pub(super) fn interval(&self) -> [f64; 2] {
        [self.nodes[0].x, self.nodes[self.cells.len()].x]
    }

    pub(super) fn positions(&self) -> Vec<f64> {
        self.nodes.iter().map(|node| node.x).collect()
    }

    pub(super) fn knots(&self) -> usize {
        self.nodes.len() - 2
    }

    pub(super) fn free_knots(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.nodes.len()).filter(|&k| !self.nodes[k].fixed)
    }

    /// Whether some cell has fewer rows than the sites ask for.
    pub(super) fn is_thin(&self) -> bool {
        self.nodes.windows(2).any(|cell| self.sites.is_thin(&cell[0], &cell[1]))
    }

    pub(super) fn noise(&self) -> f64 {
        self.sites.noise(self.cost)
    }

    /// Whether the cost is zero but for rounding, so that nothing is left to gain.
    pub(super) fn is_exact(&self) -> bool {
        self.cost <= self.noise()
    }
}

/// Marks as untried the moves that feel a change of the nodes `from..=to`.
pub(super) fn wake(nodes: &mut [MeshNode], from: usize, to: usize) {
    let last = nodes.len() - 1;
    nodes[from.saturating_sub(1)..=last.min(to + 1)].iter_mut().for_each(|node| node.tried = [false; 2]);
    nodes[from.saturating_sub(2)].tried[1] = false;
}
