//! Knots among the sites of a table, and the least squared error that they allow.
//!
//! The search gets that error from the trait [`Values`], so one search serves plain and limited tables.

use std::ops::Range;

use super::node::{Node, wake};
use super::sites::Sites;
use super::spacing::Spacing;
use super::tuning::SAME;
use crate::lines::meeting::joined_cost_slope;
use crate::lines::shape::{held, level};
use crate::lines::{LineFit, Shape};
use crate::solve::meter::Deadline;
use crate::solve::nodes::contains;

/// The best values on a mesh, and their cost.
pub(super) trait Values: Copy {
    /// What it keeps of the values with each mesh.
    type Solved: Clone + Default;

    /// Whether nothing limits the values. Only then does a [`Stretch`] give the true cost of any knots inside it: the
    /// active limits outside it are taken as settled.
    const IS_FREE: bool;

    /// The best line of these sites.
    fn fit(self, sites: &Sites, range: Range<usize>) -> LineFit;

    /// Whether the cell with this index has the slope 0.
    fn is_level(self, _cell: usize, _is_last: bool) -> bool {
        false
    }

    /// The same for the part of a mesh from this cell on.
    fn for_part(self, _first_cell: usize, _has_last: bool) -> Self {
        self
    }

    /// How much of `cost` may be rounding.
    fn rounding(self, sites: &Sites, cost: f64) -> f64;

    /// Sets the cost of a mesh, and any active limits. Those that its nodes have are a first guess.
    fn solve(mesh: &mut Mesh<Self>);

    /// The best value at each node of a whole mesh.
    fn at_nodes(mesh: &Mesh<Self>) -> Vec<f64>;

    /// Gives the stretch between any two nodes.
    fn stretches<'m>(mesh: &'m Mesh<Self>) -> impl Fn(usize, usize) -> Stretch + 'm;

    /// Whether the limits keep the function from bending at this knot.
    fn is_idle(mesh: &Mesh<Self>, k: usize) -> bool;

    /// From left to right, offers each run of `N` free knots that is `wanted` to `place`, by its first index and with
    /// the stretch around it. Moves them to the answer, unless the cost would rise.
    fn visit<'a, const N: usize>(
        mesh: &mut Mesh<'a, Self>,
        deadline: Deadline,
        wanted: impl Fn(&Node) -> bool,
        place: impl Fn(&mut Mesh<'a, Self>, usize, &Stretch) -> Option<[f64; N]>,
    );
}

/// What the rest of a mesh means to the cells between two of its nodes.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    /// All left of the first node and all right of the last, each as samples of the line that it touches.
    pub sides: [LineFit; 2],
    /// What the lines beyond leave of the limits.
    pub shape: Shape,
    /// The present cost of the cells and the sides.
    pub cost: f64,
}

/// A mesh on the whole table, or on a part of it. It always keeps its spacing.
#[derive(Clone)]
pub(super) struct Mesh<'a, V: Values> {
    pub values: V,
    pub sites: &'a Sites,
    pub spacing: &'a Spacing<'a>,
    /// Strictly increasing, ends included.
    pub nodes: Vec<Node>,
    pub cells: Vec<LineFit>,
    /// What stands for all beyond each end: a pin, or the rest of the table.
    pub ends: [LineFit; 2],
    pub shape: Shape,
    /// The squared error at the sites with the best values.
    pub cost: f64,
    pub solved: V::Solved,
}

/// The nodes of the whole table at these increasing places, which include the `fixed` ones.
pub(super) fn nodes_at(sites: &Sites, x: &[f64], fixed: &[f64]) -> Vec<Node> {
    let mut nodes: Vec<_> = x.iter().map(|&x| Node { fixed: contains(fixed, x), ..Node::free(sites, x) }).collect();
    nodes[x.len() - 1].first = sites.x.len();
    nodes
}

impl<'a, V: Values> Mesh<'a, V> {
    pub(super) fn new(values: V, spacing: &'a Spacing, nodes: Vec<Node>, ends: [LineFit; 2], shape: Shape) -> Self {
        let cells = nodes.windows(2).map(|cell| values.fit(spacing.sites, cell[0].first..cell[1].first)).collect();
        Self { values, sites: spacing.sites, spacing, nodes, cells, ends, shape, cost: 0.0, solved: Default::default() }
            .solved()
    }

    fn solved(mut self) -> Self {
        V::solve(&mut self);
        self
    }

    /// The part between two nodes, which become its ends.
    pub(super) fn part(&self, from: usize, to: usize, Stretch { sides, shape, .. }: Stretch) -> Self {
        let mut nodes = self.nodes[from..=to].to_vec();
        for end in [0, to - from] {
            (nodes[end].fixed, nodes[end].straight) = (true, false);
        }
        let (cells, ends) = (self.cells[from..to].to_vec(), sides.map(|side| LineFit { residual: 0.0, ..side }));
        let values = self.values.for_part(from, to == self.cells.len());
        Self { values, nodes, cells, ends, shape, solved: Default::default(), ..*self }.solved()
    }

    /// The same stretch with other nodes, which keep the spacing. Knots near a cell whose sites changed count as untried.
    pub(super) fn with_nodes(&self, mut nodes: Vec<Node>) -> Self {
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
                cells.push(self.fit(range));
                wake(&mut nodes, cell, cell + 1);
            }
        }
        Self { nodes, cells, solved: Default::default(), ..*self }.solved()
    }

    /// The same for any nodes. Knots make way for each other. `None` if there is no room.
    fn arranged(&self, mut nodes: Vec<Node>) -> Option<Self> {
        self.spacing.arrange(&mut nodes).then(|| self.with_nodes(nodes))
    }

    /// The mesh with its nodes at `x`, or as near as the spacing allows, unless that is where they are.
    pub(super) fn moved(&self, x: &[f64]) -> Option<Self> {
        self.nodes.iter().zip(x).any(|(node, &x)| node.x != x).then_some(())?;
        self.arranged(self.nodes.iter().zip(x).map(|(node, &x)| node.moved(self.sites, x)).collect())
    }

    /// The mesh with only the fixed nodes and those that are `kept`.
    pub(super) fn keeping(&self, kept: impl Fn(usize) -> bool) -> Self {
        self.with_nodes(self.nodes_with(kept, []))
    }

    /// The same, and free knots at those of `added` that are inside it and new. `None` if there is no room.
    pub(super) fn edited(&self, kept: impl Fn(usize) -> bool, added: impl IntoIterator<Item = f64>) -> Option<Self> {
        self.arranged(self.nodes_with(kept, added))
    }

    /// The nodes of [`Self::edited`], before they make way for each other.
    pub(super) fn nodes_with(&self, kept: impl Fn(usize) -> bool, added: impl IntoIterator<Item = f64>) -> Vec<Node> {
        let [left, right] = self.interval();
        let mut nodes: Vec<_> =
            (0..self.nodes.len()).filter(|&k| self.nodes[k].fixed || kept(k)).map(|k| self.nodes[k]).collect();
        nodes.extend(added.into_iter().filter(|&x| left < x && x < right).map(|x| Node::free(self.sites, x)));
        nodes.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)));
        nodes.dedup_by(|later, earlier| later.x == earlier.x);
        nodes
    }

    #[inline]
    pub(super) fn fit(&self, range: Range<usize>) -> LineFit {
        self.values.fit(self.sites, range)
    }

    /// A line for this cell, with its slope held if a limit on that is active.
    #[inline]
    pub(super) fn as_held(&self, cell: usize, line: &LineFit) -> LineFit {
        if V::IS_FREE { *line } else { held(line, self.held_slope(cell)) }
    }

    /// The same for a line that runs on into the next cell, which may hold it in its turn.
    #[inline]
    pub(super) fn as_straight(&self, cell: usize, line: &LineFit) -> LineFit {
        if self.is_level(cell) { level(line) } else { *line }
    }

    #[inline]
    pub(super) fn held_slope(&self, cell: usize) -> Option<f64> {
        if self.is_level(cell) {
            Some(0.0)
        } else {
            self.nodes[cell].held.map(|side| self.shape.slopes[usize::from(side)])
        }
    }

    #[inline]
    pub(super) fn is_level(&self, cell: usize) -> bool {
        self.values.is_level(cell, cell + 1 == self.cells.len())
    }

    pub(super) fn has_level(&self) -> bool {
        (0..self.cells.len()).any(|cell| self.is_level(cell))
    }

    /// The nearest that a knot may come to its neighbour.
    pub(super) fn limit_towards(&self, k: usize, neighbour: usize) -> f64 {
        let node = &self.nodes[neighbour];
        if neighbour < k { self.spacing.next(node) } else { self.spacing.previous(node) }
    }

    /// Whether a knot stands at the limit of the spacing, but for rounding.
    pub(super) fn is_blocked(&self, k: usize) -> bool {
        const AT_LIMIT: f64 = 1e-9;
        let x = self.nodes[k].x;
        let is_at_limit = |j: usize| (self.limit_towards(k, j) - x).abs() <= AT_LIMIT * (self.nodes[j].x - x).abs();
        self.spacing.is_tight && (is_at_limit(k - 1) || is_at_limit(k + 1))
    }

    /// The norm of the cost's gradient by the knots that can move both ways inside a gap. On a site the cost has a kink.
    pub(super) fn gradient_norm(&self) -> f64 {
        let stretches = V::stretches(self);
        let slope = |k: usize| {
            let [before, after] = stretches(k - 1, k + 1).sides;
            let (before, after) = (before.merge(&self.cells[k - 1]), after.merge(&self.cells[k]));
            joined_cost_slope(&self.as_held(k - 1, &before), &self.as_held(k, &after), self.nodes[k].x)
        };
        let is_smooth =
            |&k: &usize| !(self.nodes[k].is_on_site(self.sites) || V::is_idle(self, k) || self.is_blocked(k));
        self.free_knots().filter(is_smooth).map(slope).fold(0.0, f64::hypot)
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

    pub(super) fn fixed_knots(&self) -> usize {
        self.knots() - self.free_knots().count()
    }

    pub(super) fn free_knots(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.nodes.len()).filter(|&k| !self.nodes[k].fixed)
    }

    /// How much of the cost may be rounding.
    pub(super) fn rounding(&self) -> f64 {
        self.values.rounding(self.sites, self.cost)
    }

    /// Whether the cost is zero but for rounding, so that nothing is left to gain.
    pub(super) fn is_exact(&self) -> bool {
        self.cost <= self.rounding()
    }

    /// Whether this mesh has a clearly lower cost.
    pub(super) fn beats(&self, other: &Self) -> bool {
        self.cost < other.cost * (1.0 - SAME) - other.rounding()
    }

    pub(super) fn is_before(&self, deadline: Deadline) -> bool {
        self.sites.meter.is_before(deadline)
    }
}
