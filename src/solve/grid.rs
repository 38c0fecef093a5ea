//! A global search for knots among the points of a grid, by dynamic programming, as in Fearnhead,
//! Maidstone and Letchford's CPOP (2019).
//!
//! The least squared error up to a knot is a lower envelope of parabolas in the value there. The
//! search keeps the few lowest of them, so its answer is a start for a descent, not an optimum.

use crate::lines::{Arrival, CellFit, Link, Shape, Spring};

/// Candidate nodes, and the data between them.
pub(crate) struct Grid<'a> {
    /// Increasing, ends included.
    pub points: &'a [f64],
    /// One for each pair of neighbouring points.
    pub gaps: &'a [CellFit],
    /// For each point, whether it must be a knot.
    pub required: &'a [bool],
    pub ends: [Spring; 2],
    pub shape: Shape,
    /// The cells whose slope is 0, counted from 0.
    pub level_cells: &'a [usize],
}

#[derive(Clone, Copy)]
struct State {
    path: Arrival,
    /// The index of the state at the node before.
    parent: usize,
}

impl Grid<'_> {
    /// A good mesh with this many interior knots, ends included; `None` if there is none. Each knot
    /// and position keeps `beam` parabolas. `ceiling` is a squared error that some mesh is known to
    /// reach: the lower it is, the faster the search. `allows` tells whether a cell may join two of the points.
    pub(crate) fn search(
        &self,
        knots: usize,
        beam: usize,
        ceiling: f64,
        allows: impl Fn(usize, usize) -> bool,
    ) -> Option<Vec<f64>> {
        let (points, layers) = (self.points.len(), knots + 2);
        if points < layers {
            return None;
        }
        let slot = |point: usize, layer: usize| (point * layers + layer) * beam;
        let unreached = State { path: self.shape.start(Spring { cost: f64::INFINITY, ..Spring::FREE }), parent: 0 };
        let mut states = vec![unreached; points * layers * beam];
        states[0].path = self.shape.start(self.ends[0]);
        // Most cells gain nothing, and two short lists show that: each slot's least cost, and the cost to beat at `right`.
        let (mut least, mut bars) = (vec![f64::INFINITY; points * layers], vec![ceiling; layers]);
        least[0] = self.ends[0].cost;
        for right in 1..points {
            bars.fill(ceiling);
            let is_end = right + 1 == points;
            let reachable =
                if is_end { layers - 1..layers } else { (layers + right).saturating_sub(points).max(1)..layers - 1 };
            let (earlier, current) = states.split_at_mut(slot(right, 0));
            let mut data = CellFit::default();
            for left in (0..right).rev() {
                data = self.gaps[left].merge(&data);
                let (line, cell) = (data.combined(), [self.points[left], self.points[right]]);
                let (link, floor) = (Link::new(&line, cell[0], cell[1]), self.shape.least_cost(&line));
                if floor > ceiling {
                    break;
                }
                let layers_after =
                    if allows(left, right) { reachable.start..reachable.end.min(left + 2) } else { 0..0 };
                for layer in layers_after {
                    if least[left * layers + layer - 1] + floor > bars[layer] {
                        continue;
                    }
                    let kept = &mut current[layer * beam..][..beam];
                    let first = slot(left, layer - 1);
                    let shape = if self.level_cells.contains(&(layer - 1)) { &Shape::LEVEL } else { &self.shape };
                    for (parent, State { path, .. }) in (first..).zip(&earlier[first..first + beam]) {
                        if path.spring.cost + floor > bars[layer] {
                            break;
                        }
                        let mut path = shape.advance(path, &link, &line, cell);
                        if is_end {
                            path.spring = path.spring.join(&self.ends[1]);
                        }
                        keep(kept, State { path, parent });
                        bars[layer] = kept[beam - 1].path.spring.cost.min(ceiling);
                    }
                    least[right * layers + layer] = kept[0].path.spring.cost;
                }
                if self.required[left] {
                    break;
                }
            }
        }
        let mut index = slot(points - 1, layers - 1);
        states[index].path.spring.cost.is_finite().then_some(())?;
        let mut mesh = vec![0.0; layers];
        for node in mesh.iter_mut().rev() {
            *node = self.points[index / (layers * beam)];
            index = states[index].parent;
        }
        Some(mesh)
    }
}

/// Puts `state` into the list, which is sorted by cost, if it beats the last.
#[inline]
fn keep(kept: &mut [State], state: State) {
    if let Some(place) = kept.iter().position(|other| state.path.spring.cost < other.path.spring.cost) {
        kept.copy_within(place..kept.len() - 1, place + 1);
        kept[place] = state;
    }
}
