//! The fewest links through a corridor, breadth first: layer k holds the points that k links reach and no fewer do.

use super::beam::{Reached, choose};
use super::corridor::Corridor;
use super::link::{Cone, WholePoint};
use crate::solve::meter::Meter;

/// What one search may do.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub knots: usize,
    /// About this many points of each layer are followed.
    pub width: usize,
    /// Positive for a table that never falls, and negative for one that never rises.
    pub direction: i64,
}

pub(super) struct Outcome {
    pub nodes: Option<Vec<WholePoint>>,
    /// Whether every point was followed, so that no table with fewer knots was missed.
    pub is_exhaustive: bool,
    /// Whether the links ended before the corridor did.
    pub is_stuck: bool,
}

/// A point that was followed.
struct Node {
    column: usize,
    y: i64,
    parent: usize,
}

struct Search<'a> {
    corridor: &'a Corridor,
    nodes: Vec<Node>,
    /// For each column, the values reached so far, as increasing ranges that do not touch.
    seen: Vec<Vec<[i64; 2]>>,
    /// The layer that is being gathered.
    layer: Vec<Reached>,
    meter: &'a Meter,
}

/// Of the tables with the fewest knots that it finds, it returns the one that ends nearest to `last_value`.
pub(super) fn fewest_links(
    corridor: &Corridor,
    limits: Limits,
    last_value: i64,
    meter: &Meter,
    stop: impl Fn() -> bool,
) -> Outcome {
    let columns = &corridor.columns;
    let layer = vec![Reached { column: 0, values: columns[0].range, parent: 0 }];
    let mut search = Search { corridor, nodes: Vec::new(), seen: vec![Vec::new(); columns.len()], layer, meter };
    let mut outcome = Outcome { nodes: None, is_exhaustive: corridor.is_complete, is_stuck: false };
    // The farthest column of the last three layers, the oldest first.
    let mut fronts = [0; 3];
    for _ in 0..=limits.knots {
        let Some(&farthest) = search.layer.iter().max_by_key(|reached| reached.column) else {
            outcome.is_stuck = true;
            break;
        };
        fronts = [fronts[1], fronts[2], farthest.column];
        let slope = search.slope_to(farthest);
        let (chosen, is_all) = choose(&mut search.layer, columns, limits.width, fronts[0].min(fronts[2]), slope);
        outcome.is_exhaustive &= is_all;
        search.layer.clear();
        for Reached { column, values: [y, _], parent } in chosen {
            if stop() {
                return Outcome { is_exhaustive: false, ..outcome };
            }
            search.follow(Node { column, y, parent }, limits.direction);
        }
        let ends = search.layer.iter().filter(|reached| reached.column + 1 == columns.len());
        let ends = ends.map(|end| (last_value.clamp(end.values[0], end.values[1]), end.parent));
        if let Some((y, parent)) = ends.min_by_key(|(y, _)| y.abs_diff(last_value)) {
            outcome.nodes = Some(search.path_to(&Node { column: columns.len() - 1, y, parent }));
            break;
        }
    }
    outcome
}

impl Search<'_> {
    fn point(&self, node: &Node) -> WholePoint {
        WholePoint { x: self.corridor.columns[node.column].x, y: node.y }
    }

    fn slope_to(&self, reached: Reached) -> f64 {
        let Some(start) = self.nodes.get(reached.parent).map(|parent| self.point(parent)) else { return 0.0 };
        (reached.values[0] - start.y) as f64 / (self.corridor.columns[reached.column].x - start.x) as f64
    }

    fn path_to(&self, end: &Node) -> Vec<WholePoint> {
        let (mut path, mut node) = (vec![self.point(end)], end);
        while node.column > 0 {
            node = &self.nodes[node.parent];
            path.push(self.point(node));
        }
        path.reverse();
        path
    }

    /// Adds to the layer each new point that one link from `node` reaches.
    fn follow(&mut self, node: Node, direction: i64) {
        let Corridor { columns, floor, ceiling, .. } = self.corridor;
        let (mut cone, mut passed) = (Cone::new(self.point(&node), direction), columns[node.column].passed);
        for (index, column) in columns.iter().enumerate().skip(node.column + 1) {
            floor[passed[0]..column.passed[0]].iter().for_each(|&limit| cone.stay_above(limit));
            ceiling[passed[1]..column.passed[1]].iter().for_each(|&limit| cone.stay_below(limit));
            self.meter.spend(1 + (column.passed[0] - passed[0]) + (column.passed[1] - passed[1]));
            passed = column.passed;
            if !cone.is_open() {
                break;
            }
            if self.seen[index].first() != Some(&column.range)
                && let Some(values) = cone.ends(column.x, column.range)
            {
                let parent = self.nodes.len();
                mark(&mut self.seen[index], values, |values| {
                    self.layer.push(Reached { column: index, values, parent })
                });
            }
            if column.is_fixed {
                break;
            }
        }
        self.nodes.push(node);
    }
}

/// Adds a range to `seen`, and tells of each part of it that is new.
#[inline]
fn mark(seen: &mut Vec<[i64; 2]>, [low, high]: [i64; 2], mut on_new: impl FnMut([i64; 2])) {
    let first = seen.partition_point(|range| range[1] + 1 < low);
    let (mut end, mut next, mut union) = (first, low, [low, high]);
    while let Some(&[from, to]) = seen.get(end).filter(|range| range[0] <= high + 1) {
        if next < from {
            on_new([next, from - 1]);
        }
        (end, next, union) = (end + 1, to + 1, [union[0].min(from), union[1].max(to)]);
    }
    if next <= high {
        on_new([next, high]);
    }
    if end == first {
        seen.insert(first, union);
    } else {
        seen[first] = union;
        if end > first + 1 {
            seen.drain(first + 1..end);
        }
    }
}
