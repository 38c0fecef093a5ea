//! Where knots may stand when each cell needs a width and some rows. Units are powers of two, so what holds
//! here in working units holds in the user's.

use std::collections::BinaryHeap;

use super::node::Node;
use super::sites::Sites;

/// The least step from 0. A subnormal one would not survive the change of units.
const LEAST_STEP: f64 = 1e-40;

#[derive(Clone, Copy)]
pub(super) struct Spacing<'a> {
    pub sites: &'a Sites,
    pub width: f64,
    /// The fewest rows in a cell beside a free knot, and in one between two fixed nodes.
    pub rows: usize,
    pub rows_if_fixed: usize,
    /// Whether the room for knots is limited, beyond a width that only keeps slopes clear of rounding, or their
    /// count tells which cells are level. A mesh then keeps knots without use.
    pub is_tight: bool,
}

impl<'a> Spacing<'a> {
    /// With no other demand than so many rows beside a free knot.
    pub(super) fn with_rows(sites: &'a Sites, rows: usize) -> Self {
        Self { sites, width: 0.0, rows, rows_if_fixed: 0, is_tight: rows > 0 }
    }

    pub(super) fn is_wide_enough(&self, left: &Node, right: &Node) -> bool {
        left.x < right.x && right.x - left.x >= self.width
    }

    #[inline]
    pub(super) fn allows(&self, left: &Node, right: &Node) -> bool {
        let least = if left.fixed && right.fixed { self.rows_if_fixed } else { self.rows };
        self.is_wide_enough(left, right) && (least == 0 || self.rows_before(right) - self.rows_before(left) >= least)
    }

    #[inline]
    fn rows_before(&self, node: &Node) -> usize {
        self.sites.rows_before[node.first] as usize
    }

    /// The first place for a knot after the node `left`, or infinity.
    #[inline]
    pub(super) fn next(&self, left: &Node) -> f64 {
        let right = beyond(left.x, self.width);
        if self.rows == 0 {
            return right;
        }
        let (needed, later) =
            (self.rows_before(left).saturating_add(self.rows), &self.sites.rows_before[left.first + 1..]);
        let last = left.first + count_while(later, |rows| rows < needed);
        self.sites.x.get(last).map_or(f64::INFINITY, |&x| right.max(x.next_up().max(x + LEAST_STEP)))
    }

    /// The last place for a knot before the node `right`, or minus infinity.
    #[inline]
    pub(super) fn previous(&self, right: &Node) -> f64 {
        let left = 0.0 - beyond(-right.x, self.width);
        if self.rows == 0 {
            return left;
        }
        let Some(others) = self.rows_before(right).checked_sub(self.rows) else { return f64::NEG_INFINITY };
        // Most sites have rows, so the one that is sought is seldom more than so many sites back.
        let near =
            Some(right.first.saturating_sub(self.rows)).filter(|&site| self.sites.rows_before[site] as usize <= others);
        let start = near.unwrap_or(0);
        left.min(self.sites.x[start + count_while(&self.sites.rows_before[start + 1..], |rows| rows <= others)])
    }

    fn knot_before(&self, right: &Node) -> Node {
        Node::free(self.sites, self.previous(right))
    }

    /// How many knots fit between two nodes, counted up to `most`.
    pub(super) fn room(&self, left: &Node, right: &Node, most: usize) -> usize {
        let places = std::iter::successors(Some(self.knot_before(right)), |knot| Some(self.knot_before(knot)));
        places.take(most).take_while(|knot| self.allows(left, knot)).count()
    }

    /// Moves the free nodes until every cell is allowed, and tells whether they then are. Without a demand, nodes that
    /// are out of order stay so.
    pub(super) fn arrange(&self, nodes: &mut [Node]) -> bool {
        let is_allowed = |nodes: &[Node]| nodes.windows(2).all(|cell| self.allows(&cell[0], &cell[1]));
        if is_allowed(nodes) {
            return true;
        }
        if self.width == 0.0 && self.rows == 0 {
            return false;
        }
        let mut latest = nodes.to_vec();
        for k in (0..nodes.len()).rev().filter(|&k| !nodes[k].fixed) {
            latest[k] = self.knot_before(&latest[k + 1]);
        }
        for k in 0..nodes.len() {
            if !nodes[k].fixed {
                nodes[k] = nodes[k].moved(self.sites, nodes[k].x.max(self.next(&nodes[k - 1])).min(latest[k].x));
            }
        }
        is_allowed(nodes)
    }

    /// The places of these nodes and of up to `extra` more, spread over the cells that have room.
    pub(super) fn padded(&self, nodes: &[Node], mut extra: usize) -> Vec<f64> {
        let (mut pieces, mut edges) = (vec![1; nodes.len() - 1], nodes[1..].to_vec());
        // Positive floats are in the order of their bits.
        let entry =
            |cell: usize, pieces: usize| (((nodes[cell + 1].x - nodes[cell].x) / pieces as f64).to_bits(), cell);
        let mut widest: BinaryHeap<_> = (0..nodes.len() - 1).map(|cell| entry(cell, 1)).collect();
        while extra > 0
            && let Some((_, cell)) = widest.pop()
        {
            edges[cell] = self.knot_before(&edges[cell]);
            if self.allows(&nodes[cell], &edges[cell]) {
                (pieces[cell], extra) = (pieces[cell] + 1, extra - 1);
                widest.push(entry(cell, pieces[cell]));
            }
        }
        let mut x = vec![nodes[0].x];
        for (ends, pieces) in nodes.windows(2).zip(pieces) {
            let place = |piece: usize| ends[0].x + (ends[1].x - ends[0].x) * (piece as f64 / pieces as f64);
            let mut cell = vec![Node { fixed: true, ..ends[0] }];
            cell.extend((1..pieces).map(|piece| Node::free(self.sites, place(piece))));
            cell.push(Node { fixed: true, ..ends[1] });
            self.arrange(&mut cell);
            x.extend(cell[1..].iter().map(|node| node.x));
        }
        x
    }
}

/// How many of these increasing counts pass the test, found in steps that double, since they are mostly few.
#[inline]
fn count_while(counts: &[u32], test: impl Fn(usize) -> bool) -> usize {
    let mut end = 1;
    while end < counts.len() && test(counts[end] as usize) {
        end *= 2;
    }
    counts[..end.min(counts.len())].partition_point(|&count| test(count as usize))
}

/// A float just far enough above `start` that their computed difference is at least `width`, and not 0.
#[inline]
fn beyond(start: f64, width: f64) -> f64 {
    let mut end = start + width;
    while end - start < width || (end == start && end.is_finite()) {
        end = end.next_up();
    }
    end
}
