//! The best values under limits, as the search sees them.
//!
//! A point to pass through acts as a very heavy sample. So every mesh has a cost, and one that cannot meet
//! the points has a high cost, which leads the search to those that can.

use std::ops::Range;

use crate::lines::shape::level;
use crate::lines::{LineFit, Shape};
use crate::problem::Levels;
use crate::solve::meter::Deadline;
use crate::solve::table::mesh::{Mesh, Stretch, Values};
use crate::solve::table::node::Node;
use crate::solve::table::sites::Sites;

/// The weight of a point during the search, over that of all rows. Its rounding stays out of the cost.
pub(super) const FIRM: f64 = 1e12;
/// The same for the final values. A point then yields by less than rounding.
pub(super) const RIGID: f64 = 1e22;

#[derive(Clone, Copy)]
pub(super) struct Limited<'a> {
    /// The site and the value of each point, pinned ends included.
    pub points: &'a [(usize, f64)],
    pub point_weight: f64,
    /// The weighted mean of the rows' y².
    pub mean_square: f64,
    pub levels: &'a Levels,
    /// Where the mesh lies in the whole one: the index of its first cell, and whether it has the last.
    pub part: (usize, bool),
}

/// The solution at a node, and in the cell to its right.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Solved {
    /// The cell's data, with a faint pull towards a level line if they leave it open.
    pub cell: LineFit,
    /// What all left of the node means to the line that leaves it, and the mirror image of that. Their costs go along as
    /// residuals, so every cost is that of the whole mesh.
    pub before: LineFit,
    pub after: LineFit,
    /// All left of the node, as data of the line that ends at it.
    pub arriving: LineFit,
    pub value: f64,
    pub slope: f64,
}

impl Values for Limited<'_> {
    type Solved = Vec<Solved>;

    const IS_FREE: bool = false;

    fn fit(self, sites: &Sites, range: Range<usize>) -> LineFit {
        let (mut fit, first) = (sites.fit(range.clone()), self.points.partition_point(|point| point.0 < range.start));
        for &(site, mean) in self.points[first..].iter().take_while(|point| point.0 < range.end) {
            fit = fit.merge(&LineFit { weight: self.point_weight, origin: sites.x[site], mean, ..LineFit::default() });
        }
        fit
    }

    #[inline]
    fn is_level(self, cell: usize, is_last: bool) -> bool {
        self.levels.holds(self.part.0 + cell, is_last && self.part.1)
    }

    fn for_part(self, first_cell: usize, has_last: bool) -> Self {
        Self { part: (self.part.0 + first_cell, self.part.1 && has_last), ..self }
    }

    fn rounding(self, sites: &Sites, cost: f64) -> f64 {
        // The value at a point is found from its own and from those of the rows that weigh most.
        let squares: f64 = self.points.iter().map(|point| point.1 * point.1 + self.mean_square).sum();
        sites.rounding(cost) + squares * self.point_weight * f64::EPSILON * f64::EPSILON
    }

    fn solve(mesh: &mut Mesh<Self>) {
        mesh.find_values();
    }

    fn at_nodes(mesh: &Mesh<Self>) -> Vec<f64> {
        mesh.solved.iter().map(|node| node.value).collect()
    }

    fn stretches<'m>(mesh: &'m Mesh<Self>) -> impl Fn(usize, usize) -> Stretch + 'm {
        |from, to| {
            let mut sides = [mesh.solved[from].before, mesh.solved[to].after];
            // A level cell that is to be split stays so on its left, unless it is level for being the last.
            if from < to && mesh.values.is_level(from, false) {
                sides[0] = level(&sides[0]);
            }
            if from < to && mesh.is_level(to - 1) && (from + 1 < to || !mesh.values.is_level(from, false)) {
                sides[1] = level(&sides[1]);
            }
            Stretch { sides, shape: mesh.shape_between(from, to), cost: mesh.cost }
        }
    }

    fn is_idle(mesh: &Mesh<Self>, k: usize) -> bool {
        // A knot that does not bend still tells which segments are level.
        !mesh.values.levels.is_any() && mesh.solved[k - 1].slope == mesh.solved[k].slope
    }

    fn visit<'a, const N: usize>(
        mesh: &mut Mesh<'a, Self>,
        deadline: Deadline,
        wanted: impl Fn(&Node) -> bool,
        place: impl Fn(&mut Mesh<'a, Self>, usize, &Stretch) -> Option<[f64; N]>,
    ) {
        for k in 1..mesh.nodes.len().saturating_sub(N) {
            if mesh.nodes[k..k + N].iter().all(|node| !node.fixed) && wanted(&mesh.nodes[k]) && mesh.is_before(deadline)
            {
                let stretch = Self::stretches(mesh)(k - 1, k + N);
                let Some(knots) = place(mesh, k, &stretch) else { continue };
                let mut x = mesh.positions();
                x[k..k + N].copy_from_slice(&knots);
                if let Some(moved) = mesh.moved(&x).filter(|moved| moved.cost <= mesh.cost + mesh.rounding()) {
                    *mesh = moved;
                }
            }
        }
    }
}

impl Mesh<'_, Limited<'_>> {
    /// The function at the working nodes `x`, in the user's units.
    pub(super) fn in_user_units(&self, x: &[f64]) -> [Vec<f64>; 2] {
        let units = self.sites.units;
        let value = |&x: &f64| {
            let k = self.nodes.partition_point(|node| node.x <= x) - 1;
            units.user_y(self.solved[k].value + self.solved[k].slope * (x - self.nodes[k].x))
        };
        [x.iter().map(|&x| units.user_x(x)).collect(), x.iter().map(value).collect()]
    }

    /// With a limit on the bend, the lines beyond two nodes narrow the range for the slopes between them.
    fn shape_between(&self, from: usize, to: usize) -> Shape {
        let (mut shape, side) = (self.shape, self.shape.side_behind());
        if shape.bend != 0.0 {
            if let Some(knot) = (1..=from).rev().find(|&k| !self.nodes[k].straight) {
                shape.slopes[side] = self.solved[knot - 1].slope;
            }
            if let Some(knot) = (to..self.cells.len()).find(|&k| !self.nodes[k].straight) {
                shape.slopes[1 - side] = self.solved[knot].slope;
            }
        }
        shape
    }
}
