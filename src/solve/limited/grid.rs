//! A good mesh among the points of a grid, by dynamic programming as in `solve::grid`.
//!
//! The spacing is kept exactly. A line whose slope would leave its range, or bend the wrong way, is held there.
//! That ignores the pull of the lines that follow, so the answer is a start for a descent, not an optimum.

use super::lines::{least_cost, sample_within, within};
use super::mesh::Mesh;
use crate::lines::LineFit;

/// How many ways to reach a point with a number of knots are kept.
const BEAM: usize = 2;

/// All up to a knot: the sample that stands for it, and the slope of the last line.
#[derive(Clone, Copy)]
struct State {
    cost: f64,
    weight: f64,
    mean: f64,
    slope: f64,
    /// The index of the state at the node before.
    parent: usize,
}

/// The nodes of a good mesh with `knots` knots among `points` and the fixed nodes of `like`, unless that costs
/// more than `ceiling`.
pub(super) fn best_on_grid(like: &Mesh, mut points: Vec<f64>, knots: usize, ceiling: f64) -> Option<Vec<f64>> {
    let (task, [left_end, right_end]) = (like.task, like.interval());
    let fixed: Vec<f64> = like.nodes.iter().filter(|node| node.fixed).map(|node| node.x).collect();
    points.retain(|&x| left_end < x && x < right_end);
    points.extend(&fixed);
    points.sort_by(f64::total_cmp);
    points.dedup();
    let (count, layers, ends) = (points.len(), knots + 2, [&like.nodes[0], &like.nodes[like.cells()]]);
    let mut firsts: Vec<_> = points.iter().map(|&x| task.before(x)).collect();
    firsts[count - 1] = ends[1].first;
    let gaps: Vec<_> = firsts.windows(2).map(|pair| task.fit(pair[0]..pair[1])).collect();
    let required: Vec<_> = points.iter().map(|x| fixed.contains(x)).collect();

    let (slot, side) = (|point: usize, layer: usize| (point * layers + layer) * BEAM, usize::from(task.bend < 0.0));
    let unreached = State { cost: f64::INFINITY, weight: 0.0, mean: 0.0, slope: like.slopes[side], parent: 0 };
    let mut states = vec![unreached; count * layers * BEAM];
    states[0].cost = 0.0;
    for right in 1..count {
        let is_end = right + 1 == count;
        let reachable =
            if is_end { layers - 1..layers } else { (layers + right).saturating_sub(count).max(1)..layers - 1 };
        let (earlier, current) = states.split_at_mut(slot(right, 0));
        let (mut data, latest) =
            (if is_end { ends[1].after } else { LineFit::default() }, task.spacing.previous(points[right]));
        for left in (0..right).rev() {
            data = gaps[left].merge(&data);
            if left == 0 {
                data = ends[0].before.merge(&data);
            }
            let floor = least_cost(&data, like.slopes);
            if floor > ceiling {
                break;
            }
            task.spend(1 + reachable.len() / 4);
            for layer in (reachable.start..reachable.end.min(left + 2)).filter(|_| points[left] <= latest) {
                let (kept, first) = (&mut current[layer * BEAM..][..BEAM], slot(left, layer - 1));
                for (parent, state) in (first..).zip(&earlier[first..first + BEAM]) {
                    if state.cost + floor >= kept[BEAM - 1].cost.min(ceiling) {
                        break;
                    }
                    task.spend(1);
                    let State { weight, mean, cost: residual, .. } = *state;
                    let line =
                        LineFit { weight, origin: points[left], mean, residual, ..LineFit::default() }.merge(&data);
                    let mut slopes = like.slopes;
                    if task.bend != 0.0 {
                        slopes[side] = state.slope;
                    }
                    let cost = least_cost(&line, slopes);
                    if let Some(place) = kept.iter().position(|other| cost < other.cost) {
                        let LineFit { weight, mean, .. } = sample_within(&line, slopes, points[right]);
                        kept.copy_within(place..BEAM - 1, place + 1);
                        kept[place] = State { cost, weight, mean, slope: within(line.slope, slopes), parent };
                    }
                }
            }
            if required[left] {
                break;
            }
        }
    }
    let mut index = slot(count - 1, layers - 1);
    states[index].cost.is_finite().then_some(())?;
    let mut nodes = vec![0.0; layers];
    for node in nodes.iter_mut().rev() {
        *node = points[index / (layers * BEAM)];
        index = states[index].parent;
    }
    Some(nodes)
}
