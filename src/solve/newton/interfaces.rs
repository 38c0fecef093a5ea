//! Knots at the jumps of a. The squared error has a kink where a knot crosses one, so a descent treats it as a bound
//! that may be active: a step can stop there, and a knot leaves if the slope to one side is downhill.

use super::model::QuadraticModel;
use crate::assembly::LocalTerms;
use crate::lines::Spring;
use crate::solve::formula::MeshObjective;
use crate::solve::meter::Meter;

/// The slope to one side is taken at this share of the narrower cell from the jump.
const NUDGE: f64 = 1e-4;

/// The mesh after `moves`, with each knot stopped at the first jump on its way. `None` if no knot meets one.
pub(super) fn stopped(objective: &MeshObjective<'_>, x: &[f64], moves: &[f64]) -> Option<Vec<f64>> {
    let (jumps, mut is_stopped) = (&objective.features.interfaces, false);
    if jumps.is_empty() {
        return None;
    }
    let mut nodes = Vec::with_capacity(x.len());
    for (&from, &step) in x.iter().zip(moves) {
        let next = jumps.partition_point(|&jump| jump < from);
        let ahead = if step > 0.0 { jumps.get(next) } else { next.checked_sub(1).map(|before| &jumps[before]) };
        let met = ahead.filter(|&&jump| (jump - from).abs() <= step.abs());
        is_stopped |= met.is_some();
        nodes.push(met.copied().unwrap_or(from + step));
    }
    is_stopped.then_some(nodes)
}

/// The mesh with each knot that rests on a jump nudged downhill, if any has such a side.
pub(super) fn released(
    objective: &MeshObjective<'_>,
    x: &[f64],
    ends: &[Spring; 2],
    meter: &Meter,
) -> Option<Vec<f64>> {
    if objective.features.interfaces.is_empty() {
        return None;
    }
    let is_resting = |&node: &usize| objective.is_at_rest(x[node]) && !objective.is_fixed(x[node]);
    let resting: Vec<usize> = (1..x.len() - 1).filter(is_resting).collect();
    let (mut nodes, mut steepest, mut cells) = (x.to_vec(), vec![0.0; x.len()], Vec::new());
    for side in [-1.0, 1.0].into_iter().filter(|_| !resting.is_empty()) {
        let mut nudged = x.to_vec();
        for &node in &resting {
            nudged[node] += side * NUDGE * (x[node] - x[node - 1]).min(x[node + 1] - x[node]);
        }
        meter.spend(x.len());
        let fit = objective.fit_part(nudged, ends, &mut cells);
        let model = QuadraticModel::new(objective, &fit, &cells, ends, LocalTerms::default());
        for &node in &resting {
            let slope = side * model.gradient[2 * node + 1];
            if slope < steepest[node] {
                (nodes[node], steepest[node]) = (fit.x[node], slope);
            }
        }
    }
    (nodes != x).then_some(nodes)
}
