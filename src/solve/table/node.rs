//! A node among the sites.

use super::sites::Sites;

/// The kinds of move, as indices of [`Node::tried`]. Those before it move one knot and two.
pub(super) const PUSH: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub x: f64,
    /// The first site of the cell to the right. A site on a knot belongs to that cell.
    pub first: usize,
    /// True of the ends too.
    pub fixed: bool,
    /// Which kinds of move were tried since the surroundings changed.
    pub tried: [bool; 3],
    /// Whether a limit on the bend is active, so that one line runs through the node.
    pub straight: bool,
    /// The active limit of the slope in the cell to the right: 0 for the least, 1 for the greatest.
    pub held: Option<u8>,
}

impl Node {
    pub(super) fn free(sites: &Sites, x: f64) -> Self {
        Self { x, first: sites.before(x), ..Self::default() }
    }

    pub(super) fn moved(self, sites: &Sites, x: f64) -> Self {
        let [low, high] = self.gap(sites);
        Self { x, first: if x == self.x || (low < x && x <= high) { self.first } else { sites.before(x) }, ..self }
    }

    /// The last site before the node and the first that is not, or infinities.
    #[inline]
    pub(super) fn gap(&self, sites: &Sites) -> [f64; 2] {
        let low = self.first.checked_sub(1).map_or(f64::NEG_INFINITY, |site| sites.x[site]);
        [low, sites.x.get(self.first).copied().unwrap_or(f64::INFINITY)]
    }

    pub(super) fn is_on_site(&self, sites: &Sites) -> bool {
        sites.x.get(self.first) == Some(&self.x)
    }
}

/// Marks as untried the moves that feel a change of the nodes `from..=to`.
pub(super) fn wake(nodes: &mut [Node], from: usize, to: usize) {
    let last = nodes.len() - 1;
    nodes[from.saturating_sub(1)..=last.min(to + 1)].iter_mut().for_each(|node| node.tried = [false; 3]);
    nodes[from.saturating_sub(2)].tried[1] = false;
}
