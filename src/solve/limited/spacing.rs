//! Where knots may stand when each cell needs a width and some rows. Units are powers of two, so what holds
//! here in working units holds in the user's.

use std::collections::BinaryHeap;

use crate::problem::Table;
use crate::solve::nodes::contains;
use crate::solve::table::Sites;

/// Without a limit, cells keep this width unless stations are closer. Rounding blurs a narrower one's slope.
const NARROWEST: f64 = 1e-7;
/// The least step from 0. A subnormal one would not survive the change of units.
const LEAST_STEP: f64 = 1e-40;

#[derive(Clone)]
pub(super) struct Spacing {
    width: f64,
    /// The fewest rows beside a free knot, which may be more than was typed if the count is to be chosen.
    rows: usize,
    typed_rows: usize,
    /// The x of each row, if `rows` is positive.
    x: Vec<f64>,
    /// The ends and the fixed knots.
    bare: Vec<f64>,
    /// Whether there is any limit but [`NARROWEST`].
    pub is_limited: bool,
}

impl Spacing {
    pub(super) fn new(table: &Table, sites: &Sites, stations: &[f64], bare: &[f64]) -> Self {
        let (limits, units) = (&table.requirements.limits, sites.units);
        let least_rows = limits.min_rows.max(sites.least_rows);
        let gaps = stations.windows(2).chain(bare.windows(2)).map(|pair| (pair[1] - pair[0]) / 2.0);
        let rows = if least_rows > 0 { table.rows() } else { &[] };
        Self {
            width: units.working_x(limits.min_width).max(gaps.fold(NARROWEST, f64::min)),
            rows: least_rows,
            typed_rows: limits.min_rows,
            x: rows.iter().map(|row| units.working_x(row.x)).collect(),
            bare: bare.to_vec(),
            is_limited: limits.min_width > 0.0 || least_rows > 0,
        }
    }

    fn rows_before(&self, node: f64) -> usize {
        if node == self.bare[self.bare.len() - 1] { self.x.len() } else { self.x.partition_point(|&row| row < node) }
    }

    pub(super) fn is_wide_enough(&self, left: f64, right: f64) -> bool {
        left < right && right - left >= self.width
    }

    pub(super) fn allows(&self, left: f64, right: f64) -> bool {
        let has_rows = |least: usize| self.rows_before(right) - self.rows_before(left) >= least;
        let is_fixed = || contains(&self.bare, left) && contains(&self.bare, right);
        self.is_wide_enough(left, right)
            && (self.rows == 0 || has_rows(self.rows) || (is_fixed() && has_rows(self.typed_rows)))
    }

    /// The first place for a knot after the node `left`, or infinity.
    pub(super) fn next(&self, left: f64) -> f64 {
        let right = beyond(left, self.width);
        if self.rows == 0 {
            return right;
        }
        let last = self.x.get(self.rows_before(left).saturating_add(self.rows - 1));
        last.map_or(f64::INFINITY, |&row| right.max(row.next_up().max(row + LEAST_STEP)))
    }

    /// The last place for a knot before the node `right`, or minus infinity.
    pub(super) fn previous(&self, right: f64) -> f64 {
        let left = 0.0 - beyond(-right, self.width);
        if self.rows == 0 {
            return left;
        }
        self.rows_before(right).checked_sub(self.rows).map_or(f64::NEG_INFINITY, |first| left.min(self.x[first]))
    }

    /// How many knots fit between two nodes, counted up to `most`.
    pub(super) fn room(&self, left: f64, right: f64, most: usize) -> usize {
        let places = std::iter::successors(Some(self.previous(right)), |&knot| Some(self.previous(knot)));
        places.take(most).take_while(|&knot| self.allows(left, knot)).count()
    }

    /// Moves the inner nodes until every cell is allowed, and tells whether there is room for that.
    pub(super) fn arrange(&self, x: &mut [f64]) -> bool {
        if x.windows(2).all(|cell| self.allows(cell[0], cell[1])) {
            return true;
        }
        let mut latest = x.to_vec();
        for k in (1..x.len() - 1).rev() {
            latest[k] = self.previous(latest[k + 1]);
        }
        for k in 1..x.len() - 1 {
            x[k] = x[k].max(self.next(x[k - 1])).min(latest[k]);
        }
        self.allows(x[0], latest[1])
    }

    /// The same nodes with up to `extra` more, spread over the cells that have room.
    pub(super) fn padded(&self, x: &[f64], mut extra: usize) -> Vec<f64> {
        let (mut pieces, mut edges) = (vec![1; x.len() - 1], x[1..].to_vec());
        // Positive floats are in the order of their bits.
        let entry = |cell: usize, pieces: usize| (((x[cell + 1] - x[cell]) / pieces as f64).to_bits(), cell);
        let mut widest: BinaryHeap<_> = (0..x.len() - 1).map(|cell| entry(cell, 1)).collect();
        while extra > 0
            && let Some((_, cell)) = widest.pop()
        {
            edges[cell] = self.previous(edges[cell]);
            if self.allows(x[cell], edges[cell]) {
                (pieces[cell], extra) = (pieces[cell] + 1, extra - 1);
                widest.push(entry(cell, pieces[cell]));
            }
        }
        let mut nodes = vec![x[0]];
        for (cell, pieces) in x.windows(2).zip(pieces) {
            let start = nodes.len() - 1;
            nodes.extend((1..pieces).map(|piece| cell[0] + (cell[1] - cell[0]) * (piece as f64 / pieces as f64)));
            nodes.push(cell[1]);
            self.arrange(&mut nodes[start..]);
        }
        nodes
    }
}

/// A float just far enough above `start` that their computed difference is at least `width`.
fn beyond(start: f64, width: f64) -> f64 {
    let mut end = start + width;
    while end - start < width {
        end = end.next_up();
    }
    end
}
