//! Good meshes among given points, by dynamic programming in a band around a mesh that guides it.
//!
//! The least cost up to a knot is a lower envelope of parabolas in the value there. Of those, a point keeps the
//! one that does best with each of a few probes: springs that guess at what lies to its right.

use super::mesh::{Mesh, Values};
use super::node::Node;
use super::tuning::{BAND, CEILING, GLANCE, MARGIN};
use crate::lines::meeting::{as_spring, spring_at};
use crate::lines::{Arrival, LineFit, Link, Spring, carry};

const LAYERS: usize = 2 * BAND + 1;
const PROBES: usize = 4;

/// What is known of the worth of a knot, which tells hopeless paths early.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// The cost that the least useful knot saves.
    pub knot: f64,
    /// How far a path may fall behind those with about as many knots as the guide.
    pub slack: f64,
}

/// A path that ends with a node on a point. Its cost includes a site on that point.
#[derive(Clone, Copy)]
struct State {
    path: Arrival,
    /// The cells so far.
    cells: usize,
    point: usize,
    parent: usize,
}

/// A point from which a cell may still start.
struct Opening {
    point: usize,
    states: std::ops::Range<usize>,
    /// The sites since that point.
    data: LineFit,
}

/// The best paths to one point with one number of cells.
#[derive(Clone, Copy)]
struct Layer {
    best: [(f64, State); PROBES],
    /// No path that costs more is of interest.
    bar: f64,
}

pub(super) struct Lattice<'a, 'g, V: Values> {
    guide: &'g Mesh<'a, V>,
    nodes: Vec<Node>,
    states: Vec<State>,
}

impl<'a, 'g, V: Values> Lattice<'a, 'g, V> {
    /// Searches `points` and the nodes of `guide`.
    pub(super) fn searched(guide: &'g Mesh<'a, V>, points: Vec<f64>, prices: Option<Prices>) -> Self {
        let (sites, nodes) = (guide.sites, guide.nodes_with(|_| true, points));
        let (stretches, last) = (V::stretches(guide), nodes.len() - 1);
        let right: Vec<Spring> =
            (0..guide.nodes.len()).map(|k| as_spring(&stretches(k, k).sides[1], guide.nodes[k].x)).collect();
        let start =
            State { path: guide.shape.start(as_spring(&guide.ends[0], nodes[0].x)), cells: 0, point: 0, parent: 0 };
        let margin = MARGIN * guide.cost / guide.range(0, guide.cells.len()).len().max(1) as f64;
        let mut states = vec![start];
        let mut openings = vec![Opening { point: 0, states: 0..1, data: LineFit::default() }];
        // The first site that is not yet in the openings, and the first node of the guide that is not yet passed.
        let (mut site, mut ahead) = (nodes[0].first, 1);
        for (point, node) in nodes.iter().enumerate().skip(1) {
            let end = node.first + usize::from(point < last && node.is_on_site(sites));
            let gap = guide.fit(std::mem::replace(&mut site, end)..end);
            let centre = ahead;
            ahead += usize::from(point < last && guide.nodes[ahead].x == node.x);
            let probes = if point == last {
                [right[guide.cells.len()]; PROBES]
            } else {
                probes(guide, &right, ahead, node.x, site)
            };
            let mut layers = [Layer { best: [(f64::INFINITY, start); PROBES], bar: f64::INFINITY }; LAYERS];
            for opening in openings.iter_mut().rev() {
                opening.data = opening.data.merge(&gap);
                let from = &nodes[opening.point];
                if !guide.spacing.allows(from, node) {
                    continue;
                }
                let mut link = None;
                for parent in opening.states.clone() {
                    let State { path, cells, .. } = &states[parent];
                    let Some(layer) = layers.get_mut((cells + 1 + BAND).wrapping_sub(centre)) else { continue };
                    if path.spring.cost + opening.data.residual < layer.bar {
                        let link = link.get_or_insert_with(|| Link::new(&opening.data, from.x, node.x));
                        let path = guide.shape.advance(path, link, &opening.data, [from.x, node.x]);
                        layer.offer(State { path, cells: cells + 1, point, parent }, &probes, margin);
                        sites.meter.spend(1);
                    }
                }
            }
            sites.meter.spend(2 * openings.len());
            let ceilings = ceilings(&layers, prices.filter(|_| point < last), guide.cost);
            // A path is beaten for good once one with a node here costs clearly less with as many cells as it has so far.
            openings.retain(|opening| {
                let is_alive = |state: &State| {
                    let (layer, cost) =
                        ((state.cells + BAND).wrapping_sub(centre), state.path.spring.cost + opening.data.residual);
                    let rival = layers.get(layer).map_or(f64::INFINITY, |layer| layer.best[0].0);
                    cost <= rival + margin
                        && ceilings.get(layer.wrapping_add(1)).is_some_and(|&ceiling| cost <= ceiling)
                };
                !node.fixed && states[opening.states.clone()].iter().any(is_alive)
            });
            let first = states.len();
            for (layer, ceiling) in layers.iter().zip(ceilings) {
                for (probe, &(score, state)) in layer.best.iter().enumerate() {
                    let is_new = layer.best[..probe].iter().all(|other| other.1.parent != state.parent);
                    if score.is_finite() && is_new && state.path.spring.cost <= ceiling.min(layer.best[0].0 + margin) {
                        states.push(state);
                    }
                }
            }
            openings.push(Opening { point, states: first..states.len(), data: LineFit::default() });
        }
        Self { guide, nodes, states }
    }

    /// The best mesh that was found with this many knots.
    pub(super) fn mesh(&self, knots: usize) -> Option<Mesh<'a, V>> {
        let mut finished = self.states.iter().rev().take_while(|state| state.point + 1 == self.nodes.len());
        let mut state = finished.find(|state| state.cells == knots + 1)?;
        let mut positions = Vec::with_capacity(knots + 1);
        while state.point > 0 {
            positions.push(self.nodes[state.point].x);
            state = &self.states[state.parent];
        }
        self.guide.edited(|_| false, positions)
    }
}

impl Layer {
    #[inline]
    fn offer(&mut self, state: State, probes: &[Spring; PROBES], margin: f64) {
        let Spring { stiffness, rest, cost } = state.path.spring;
        if cost >= self.bar {
            return;
        }
        let mut worst = 0.0_f64;
        for (best, probe) in self.best.iter_mut().zip(probes) {
            if cost < best.0 {
                let series = 1.0 / (1.0 / stiffness + 1.0 / probe.stiffness);
                let score = cost + series * (rest - probe.rest) * (rest - probe.rest);
                if score < best.0 {
                    *best = (score, state);
                }
            }
            worst = worst.max(best.0);
        }
        self.bar = worst.min(self.best[0].0 + margin);
    }
}

/// Nothing; the next few sites; and the guide from its next node on, and from the one after.
fn probes<V: Values>(guide: &Mesh<V>, right: &[Spring], ahead: usize, x: f64, site: usize) -> [Spring; PROBES] {
    let last = guide.cells.len();
    let glance = guide.fit(site..guide.nodes[last].first.min(site + GLANCE));
    let data = guide.fit(site..guide.nodes[ahead].first);
    let next = carry(&right[ahead], guide.nodes[ahead].x, &data, x);
    let later = match guide.cells.get(ahead) {
        Some(cell) => carry(&right[ahead + 1], guide.nodes[ahead + 1].x, &data.merge(cell), x),
        None => next,
    };
    [Spring::FREE, spring_at(&glance, x), next, later]
}

/// For each layer, the cost above which its paths are dropped.
fn ceilings(layers: &[Layer; LAYERS], prices: Option<Prices>, guide_cost: f64) -> [f64; LAYERS] {
    let Some(Prices { knot, slack }) = prices else { return [CEILING * guide_cost; LAYERS] };
    let reference = layers[BAND].best[0].0.min(layers[BAND + 1].best[0].0 + knot);
    std::array::from_fn(|layer| reference + slack + knot * (BAND as f64 - layer as f64))
}

impl<V: Values> Mesh<'_, V> {
    /// About `count` sites, or all: one from each of as many equal runs, at the share of it that `place` gives.
    pub(super) fn spread_points(&self, count: usize, mut place: impl FnMut() -> f64) -> Vec<f64> {
        let x = &self.sites.x[self.range(0, self.cells.len())];
        if x.len() <= count {
            return x.to_vec();
        }
        let site = |run: usize| x[(((run as f64 + place()) / count as f64 * x.len() as f64) as usize).min(x.len() - 1)];
        (0..count).map(site).collect()
    }
}
