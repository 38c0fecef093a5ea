//! Even meshes: a gate at each node, and no free knot.
//!
//! A mesh with more cells may be worse, as where it misses a kink, so each count is tried. Most fail where the one
//! before did, which a few cells around that place show. Others have no node in a *hurdle*, a stretch that no line crosses.

use std::ops::Range;

use super::corridor::{Corridor, Gate, Halt, Width};
use super::search::WidthSearch;
use crate::number::Units;
use crate::solve::SolveError;
use crate::spline::even::EvenMesh;

/// The most knots that a tolerance may need beyond the free ones. Each smaller count is tried, so this takes seconds.
pub(super) const MOST_EVEN_KNOTS: usize = 1 << 18;
/// Each end of a hurdle is sought in so many halvings, which tell the widths of any two counts apart.
const HALVINGS: u32 = MOST_EVEN_KNOTS.ilog2() + 1;

impl<C: Corridor> WidthSearch<'_, C> {
    /// The gate at a node: one of this search, or else a free one.
    fn gate_of(&self, mesh: &EvenMesh, node: usize, units: &Units) -> Gate {
        let x = units.working_x(mesh.node(node));
        let own = self.gates.get(self.gates.partition_point(|gate| gate.x < x));
        own.filter(|gate| gate.x == x).copied().unwrap_or(Gate::new(x, None))
    }

    /// The x of a gate of this search that is at no node.
    fn stray_gate(&self, mesh: &EvenMesh, units: &Units) -> Option<f64> {
        self.gates.iter().map(|gate| units.user_x(gate.x)).find(|&x| {
            let cell = mesh.cell_near(x);
            mesh.node(cell) != x && mesh.node(cell + 1) != x
        })
    }

    /// The search with a gate at each node.
    pub(super) fn on(&self, mesh: &EvenMesh, units: &Units) -> Result<Self, SolveError> {
        let gates: Vec<Gate> = (0..=mesh.cells).map(|node| self.gate_of(mesh, node, units)).collect();
        match self.stray_gate(mesh, units) {
            Some(zero) => Err(SolveError::ZeroBetweenEvenKnots(zero)),
            None if gates.is_sorted_by(|a, b| a.x < b.x) => Ok(Self { gates, ..*self }),
            None => Err(SolveError::TooFewFloats(mesh.cells - 1)),
        }
    }

    /// The search on the first of `meshes` that has a way through a corridor of this width.
    pub(super) fn on_first_open(
        &self,
        meshes: impl Iterator<Item = EvenMesh>,
        width: Width,
        units: &Units,
    ) -> Result<Self, Halt> {
        let (walls, mut obstacle) = (self.corridor.walls(width)?, units.user_x(self.gates[0].x));
        let (mut hurdles, mut failures) = (Vec::new(), 0_usize);
        for mesh in meshes.filter(|mesh| self.stray_gate(mesh, units).is_none()) {
            let is_in_one_cell = |[from, to]: [f64; 2]| {
                let cell = mesh.cell_near(f64::midpoint(from, to));
                mesh.node(cell) <= from && to <= mesh.node(cell + 1)
            };
            if hurdles.iter().copied().any(is_in_one_cell) {
                continue;
            }
            let Some(cell) = self.closed_near(&walls, &mesh, mesh.cell_near(obstacle), units) else {
                return self.on(&mesh, units).map_err(|_| Halt::TooManyKnots);
            };
            let ends = [cell, cell + 1].map(|node| mesh.node(node));
            (obstacle, failures) = (ends[0].midpoint(ends[1]), failures + 1);
            if failures.is_power_of_two() {
                hurdles.extend(self.hurdle_in(&walls, ends, units));
            }
            if self.stop.is_raised() {
                break;
            }
        }
        Err(Halt::TooManyKnots)
    }

    /// A short hurdle between these ends, if no line joins them.
    fn hurdle_in(&self, walls: &C::Walls, mut ends: [f64; 2], units: &Units) -> Option<[f64; 2]> {
        let is_closed = |ends: [f64; 2]| {
            ends[0] < ends[1]
                && self.corridor.cross(walls, ends.map(|x| Gate::new(units.working_x(x), None)), 0).is_err()
        };
        is_closed(ends).then_some(())?;
        for side in [1, 0] {
            let mut too_far = ends[1 - side];
            for _ in 0..HALVINGS {
                let mut shorter = ends;
                shorter[side] = ends[side].midpoint(too_far);
                if is_closed(shorter) { ends = shorter } else { too_far = shorter[side] }
            }
        }
        Some(ends)
    }

    /// A cell that no spline on the mesh passes. It is sought ever further around the cell `middle`.
    fn closed_near(&self, walls: &C::Walls, mesh: &EvenMesh, middle: usize, units: &Units) -> Option<usize> {
        let mut radius = 1;
        loop {
            let cells = middle.saturating_sub(radius)..(middle + radius).min(mesh.cells);
            let closed = self.first_closed(walls, mesh, cells.clone(), units);
            if closed.is_some() || cells.len() == mesh.cells {
                return closed;
            }
            radius *= 2;
        }
    }

    /// The first of these cells that no spline passes, even if it is free before them.
    fn first_closed(&self, walls: &C::Walls, mesh: &EvenMesh, cells: Range<usize>, units: &Units) -> Option<usize> {
        let mut start = self.gate_of(mesh, cells.start, units);
        for cell in cells {
            let end = self.gate_of(mesh, cell + 1, units);
            match (start.x < end.x).then(|| self.corridor.cross(walls, [start, end], 0)) {
                Some(Ok(passage)) => start = end.reached_at(passage.arrivals.map(|line| line.at(end.x))),
                _ => return Some(cell),
            }
        }
        None
    }
}
