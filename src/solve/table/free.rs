//! The best values without limits on the slopes: one sweep of springs, in which a move of some knots costs no more
//! than their own cells.

use std::ops::Range;

use super::mesh::{Mesh, Stretch, Values};
use super::node::Node;
use super::sites::Sites;
use crate::lines::meeting::{as_sample, as_spring};
use crate::lines::{CellFit, LineFit, Shape, SlopeFit, Spring, best_values, carry};
use crate::solve::meter::Deadline;

/// A cell whose sites are few or huddled may leave values open. A cost on its rise, this small a share
/// of the lightest site's, then picks the flattest function and is lost in rounding otherwise.
pub(super) const FLATTENING: f64 = 1e-20;

#[derive(Clone, Copy)]
pub(super) struct Free;

impl Values for Free {
    type Solved = ();

    const IS_FREE: bool = true;

    #[inline]
    fn fit(self, sites: &Sites, range: Range<usize>) -> LineFit {
        sites.fit(range)
    }

    fn rounding(self, sites: &Sites, cost: f64) -> f64 {
        sites.rounding(cost)
    }

    fn solve(mesh: &mut Mesh<Self>) {
        mesh.cost = mesh.cost_between(0, mesh.cells.len(), mesh.end_springs());
    }

    fn at_nodes(mesh: &Mesh<Self>) -> Vec<f64> {
        values_at(mesh.sites, &mesh.positions(), &mesh.end_springs())
    }

    fn stretches<'m>(mesh: &'m Mesh<Self>) -> impl Fn(usize, usize) -> Stretch + 'm {
        let (mut left, right) = (vec![mesh.end_springs()[0]; mesh.nodes.len()], mesh.springs_from_right());
        for cell in 0..mesh.cells.len() {
            left[cell + 1] = mesh.carry_right(&left[cell], cell);
        }
        move |from, to| mesh.stretch(from, to, [left[from], right[to]])
    }

    fn is_idle(_: &Mesh<Self>, _: usize) -> bool {
        false
    }

    fn visit<'a, const N: usize>(
        mesh: &mut Mesh<'a, Self>,
        deadline: Deadline,
        wanted: impl Fn(&Node) -> bool,
        place: impl Fn(&mut Mesh<'a, Self>, usize, &Stretch) -> Option<[f64; N]>,
    ) {
        let (sites, mut left, right) = (mesh.sites, mesh.end_springs()[0], mesh.springs_from_right());
        for k in 1..mesh.nodes.len().saturating_sub(N) {
            if mesh.nodes[k..k + N].iter().all(|node| !node.fixed) && wanted(&mesh.nodes[k]) && mesh.is_before(deadline)
            {
                let stretch = mesh.stretch(k - 1, k + N, [left, right[k + N]]);
                if let Some(knots) = place(mesh, k, &stretch) {
                    for (node, x) in mesh.nodes[k..].iter_mut().zip(knots) {
                        *node = node.moved(sites, x);
                    }
                    for cell in k - 1..k + N {
                        mesh.cells[cell] = sites.fit(mesh.range(cell, cell + 1));
                    }
                }
            }
            left = mesh.carry_right(&left, k - 1);
        }
        Self::solve(mesh);
    }
}

impl Mesh<'_, Free> {
    fn end_springs(&self) -> [Spring; 2] {
        [0, 1].map(|side| as_spring(&self.ends[side], self.interval()[side]))
    }

    /// The costs of the springs are left out, so that a small change is not lost beside them.
    #[inline]
    fn stretch(&self, from: usize, to: usize, springs: [Spring; 2]) -> Stretch {
        let sides = [as_sample(&springs[0], self.nodes[from].x), as_sample(&springs[1], self.nodes[to].x)];
        let cost = self.cost_between(from, to, springs.map(|spring| Spring { cost: 0.0, ..spring }));
        Stretch { sides, shape: Shape::FREE, cost }
    }

    /// The least squared error of the cells between two nodes and of the springs on those nodes.
    #[inline]
    fn cost_between(&self, from: usize, to: usize, [left, right]: [Spring; 2]) -> f64 {
        (from..to).fold(left, |spring, cell| self.carry_right(&spring, cell)).join(&right).cost
    }

    #[inline]
    fn carry_right(&self, spring: &Spring, cell: usize) -> Spring {
        self.sites.meter.spend(2);
        carry(spring, self.nodes[cell].x, &self.cells[cell], self.nodes[cell + 1].x)
    }

    /// For each node, the spring of all that is right of it.
    fn springs_from_right(&self) -> Vec<Spring> {
        self.sites.meter.spend(2 * self.cells.len());
        let mut springs = vec![self.end_springs()[1]; self.nodes.len()];
        for (node, cell) in self.cells.iter().enumerate().rev() {
            springs[node] = carry(&springs[node + 1], self.nodes[node + 1].x, cell, self.nodes[node].x);
        }
        springs
    }
}

/// The best values at these nodes, in working units.
pub(super) fn values_at(sites: &Sites, nodes: &[f64], ends: &[Spring; 2]) -> Vec<f64> {
    let (mut first, mut cells) = (0, Vec::with_capacity(nodes.len() - 1));
    for cell in 0..nodes.len() - 1 {
        let end = if cell + 2 == nodes.len() { sites.x.len() } else { sites.before(nodes[cell + 1]) };
        let (range, width) = (std::mem::replace(&mut first, end)..end, nodes[cell + 1] - nodes[cell]);
        let values = sites.fit(range);
        let is_huddled = values.spread <= f64::EPSILON * values.weight * width * width;
        let weight = if is_huddled { FLATTENING * sites.least_weight * width * width } else { 0.0 };
        cells.push(CellFit { values, slopes: SlopeFit { weight, ..SlopeFit::default() } });
    }
    best_values(nodes, &cells, ends)
}
