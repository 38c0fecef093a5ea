//! Moves of knots between regions of the mesh.
//!
//! Descent does not carry a knot across an inflection, a flat stretch or a fixed knot. So each region
//! between those is tried with one knot more and one fewer, and knots go from where they cost the
//! least to where they gain the most. This exchange is the crate's own heuristic.

use std::ops::Range;

use super::search::MeshSearch;
use crate::lines::Spring;
use crate::solve::formula::{Fit, MeshObjective};
use crate::solve::nodes::{contains, is_increasing};

/// A change is judged by a descent on its region and this many nodes on each side. Its effect on
/// the values falls by 2 + √3 from one node to the next.
const MARGIN: usize = 4;
/// Besides the regions, this many of the worst cells and of the least useful knots are tried.
const SINGLES: usize = 3;
/// How many of the most promising exchanges are tried in full before giving up: at least this, and
/// more with more regions, whose estimates then lie closer together.
const EXCHANGES: usize = 8;
/// A cell this much wider than both neighbours ends a region.
const WIDE_CELL: f64 = 1.05;
/// Edits that are near each other interact, by up to this many cells' squared error.
const INTERACTION: f64 = 4.0;
/// Slight tilts from left to right, which keep rounding from breaking ties between nodes, and between
/// regions that mirror or repeat each other.
const NODE_TILT: f64 = 1e-4;
const REGION_TILT: f64 = 1e-3;

/// New knots in place of some nodes: one more, or one fewer.
#[derive(Clone, Debug)]
struct Edit {
    nodes: Range<usize>,
    knots: Vec<f64>,
    /// The change of squared error, after a descent nearby.
    change: f64,
}

impl Edit {
    /// The nodes' stretch of the mesh with `count` knots, graded as before.
    fn respread(x: &[f64], nodes: Range<usize>, count: usize) -> Self {
        // Knots stand for equal shares of their region, whose bounds lie halfway to the next nodes.
        let position = |k: usize| nodes.start as f64 - 0.5 + (k as f64 + 0.5) * nodes.len() as f64 / count as f64;
        let at = |index: f64| x[index as usize] + index.fract() * (x[index as usize + 1] - x[index as usize]);
        Self { knots: (0..count).map(position).map(at).collect(), nodes, change: 0.0 }
    }

    fn insert(x: &[f64], knot: f64) -> Self {
        let after = x.partition_point(|&node| node <= knot).min(x.len() - 1);
        Self { nodes: after..after, knots: vec![knot], change: 0.0 }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.nodes.start < other.nodes.end && other.nodes.start < self.nodes.end
    }
}

/// The nodes in `window` after edits that do not overlap; `None` if two coincide.
fn apply(x: &[f64], window: Range<usize>, edits: &[&Edit]) -> Option<Vec<f64>> {
    let mut kept = vec![true; window.len()];
    edits.iter().flat_map(|edit| edit.nodes.clone()).for_each(|node| kept[node - window.start] = false);
    let mut nodes: Vec<f64> =
        x[window].iter().zip(kept).filter_map(|(&node, is_kept)| is_kept.then_some(node)).collect();
    nodes.extend(edits.iter().flat_map(|edit| &edit.knots));
    nodes.sort_by(f64::total_cmp);
    is_increasing(&nodes).then_some(nodes)
}

/// The change of slope at an interior node.
fn bend(fit: &Fit, node: usize) -> f64 {
    let slope = |cell: usize| (fit.y[cell + 1] - fit.y[cell]) / (fit.x[cell + 1] - fit.x[cell]);
    slope(node) - slope(node - 1)
}

/// Runs of free knots that bend the same way, also cut at each cell that is wider than both neighbours.
/// A knot on a jump of a is a run by itself.
fn regions(objective: &MeshObjective<'_>, fit: &Fit) -> Vec<Range<usize>> {
    let width = |cell: usize| fit.x[cell + 1] - fit.x[cell];
    let is_cut = |cell: usize| {
        bend(fit, cell) * bend(fit, cell + 1) <= 0.0 || width(cell) > WIDE_CELL * width(cell - 1).max(width(cell + 1))
    };
    let free: Vec<usize> = (1..fit.x.len() - 1).filter(|&node| !objective.is_fixed(fit.x[node])).collect();
    let rests = |node: usize| objective.is_at_rest(fit.x[node]);
    free.chunk_by(|&node, &next| next == node + 1 && !(is_cut(node) || rests(node) || rests(next)))
        .map(|run| run[0]..run[run.len() - 1] + 1)
        .collect()
}

/// The `SINGLES` indices with the least key.
fn least(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut keyed: Vec<(f64, usize)> =
        indices.map(|index| (key(index) * (1.0 + NODE_TILT * index as f64), index)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().take(SINGLES).map(|(_, index)| index).collect()
}

/// Each region with one knot more, the worst cells split, and a knot on each jump of a that has none.
fn additions(objective: &MeshObjective<'_>, fit: &Fit, regions: &[Range<usize>]) -> Vec<Edit> {
    let grown = regions.iter().map(|nodes| Edit::respread(&fit.x, nodes.clone(), nodes.len() + 1));
    let worst = least(0..fit.errors.len(), |cell| -fit.errors[cell]);
    let vacant = objective.features.interfaces.iter().filter(|&&jump| !contains(&fit.x, jump));
    let places = worst.into_iter().map(|cell| fit.x[cell].midpoint(fit.x[cell + 1])).chain(vacant.copied());
    grown.chain(places.map(|place| Edit::insert(&fit.x, place))).collect()
}

/// Each region with one knot fewer, and the least useful knots dropped.
fn removals(fit: &Fit, regions: &[Range<usize>]) -> Vec<Edit> {
    let x = &fit.x;
    let shrunk = regions.iter().map(|nodes| Edit::respread(x, nodes.clone(), nodes.len() - 1));
    // Without a knot, the spline changes by a hat of about this height.
    let height = |node: usize| bend(fit, node).abs() * (x[node] - x[node - 1]).min(x[node + 1] - x[node]);
    let in_company = regions.iter().filter(|nodes| nodes.len() > 1).flat_map(Range::clone);
    shrunk.chain(least(in_company, height).into_iter().map(|node| Edit::respread(x, node..node + 1, 0))).collect()
}

/// The sets of ranked edits that are worth a descent, the most promising first: all exchanges that
/// promise a gain at once, then up to `count` single ones whose change is below `slack`.
fn trials<'e>(additions: &'e [Edit], removals: &'e [Edit], count: usize, slack: f64) -> Vec<Vec<&'e Edit>> {
    let mut batch: Vec<&Edit> = Vec::new();
    for (addition, removal) in additions.iter().zip(removals).take_while(|(a, b)| a.change + b.change < 0.0) {
        if !addition.overlaps(removal) && batch.iter().all(|edit| !edit.overlaps(addition) && !edit.overlaps(removal)) {
            batch.extend([addition, removal]);
        }
    }
    let mut trials: Vec<Vec<&Edit>> = Vec::new();
    for addition in additions.iter().take(count) {
        for removal in removals.iter().take(count) {
            if !addition.overlaps(removal) && addition.change + removal.change < slack {
                trials.push(vec![addition, removal]);
            }
        }
    }
    trials.sort_by(|a, b| (a[0].change + a[1].change).total_cmp(&(b[0].change + b[1].change)));
    trials.truncate(count);
    if batch.len() > 2 {
        trials.insert(0, batch);
    }
    trials
}

impl MeshSearch<'_> {
    /// A better mesh with as many knots, if an exchange finds one.
    pub(super) fn relocate(&self, fit: &Fit) -> Option<Fit> {
        let regions = regions(self.objective, fit);
        let additions = self.ranked(fit, additions(self.objective, fit, &regions));
        let removals = self.ranked(fit, removals(fit, &regions));
        let count = (regions.len() * regions.len() / 2).clamp(EXCHANGES, 4 * EXCHANGES);
        let slack = INTERACTION * fit.squared_error / fit.errors.len() as f64;
        for edits in trials(&additions, &removals, count, slack) {
            if let Some(mesh) = apply(&fit.x, 0..fit.x.len(), &edits)
                && let Some(better) = self.improve(mesh, fit)
            {
                return Some(better);
            }
        }
        None
    }

    /// The edits with their changes of the squared error, the most favourable first.
    fn ranked(&self, fit: &Fit, edits: Vec<Edit>) -> Vec<Edit> {
        let (last, mut ranked) = (fit.x.len() - 1, Vec::with_capacity(edits.len()));
        for edit in edits {
            let (low, high) = (edit.nodes.start.saturating_sub(MARGIN + 1), (edit.nodes.end + MARGIN).min(last));
            let end = |side: usize, node: usize| {
                if node == side * last { self.objective.ends[side] } else { Spring::pinned(fit.y[node]) }
            };
            let ends = [end(0, low), end(1, high)];
            let before = fit.errors[low..high].iter().sum::<f64>() + ends[0].at(fit.y[low]) + ends[1].at(fit.y[high]);
            if let Some(nodes) = apply(&fit.x, low..high + 1, &[&edit])
                && let Some(after) = self.estimate(nodes, &ends)
            {
                let tilt = REGION_TILT * before / (high - low) as f64 * (edit.nodes.start as f64 / last as f64);
                ranked.push(Edit { change: after - before + tilt, ..edit });
            }
        }
        ranked.sort_by(|a, b| a.change.total_cmp(&b.change));
        ranked
    }
}
