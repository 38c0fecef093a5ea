//! Keeps a convex or concave fit on its points.
//!
//! To keep the computed slopes in order, a straight stretch with knots in it must bend a little, which takes it off
//! the points. So the spline is written as a bow, which bends enough at each such knot, plus a rest. The rest solves
//! the same problem, through the points less the bow, and the sum needs no mending.

use super::exact;
use super::values::Limited;
use crate::lines::Shape;
use crate::problem::Table;
use crate::solve::table::mesh::{Mesh, nodes_at};
use crate::solve::table::node::Node;
use crate::spline::Spline;

/// A value is off by up to half so many roundings, so a knot needs a bend of so many over each of its cells' widths.
const BEND_ROUNDINGS: f64 = 4.0;
/// A point that is missed by no more roundings than this is left so.
const MET_ROUNDINGS: f64 = 4.0;

/// `spline`, or the same fit on the same nodes with values that meet the points better. It has the function of `mesh`,
/// which bends at the nodes that are `used`.
pub(super) fn back_on_points(table: &Table, mesh: &Mesh<Limited>, mut spline: Spline, used: Vec<Node>) -> Spline {
    let (sites, units, Shape { slopes, bend }) = (mesh.sites, mesh.sites.units, mesh.shape);
    let rounding = f64::EPSILON * spline.y().iter().fold(0.0, |most, y| y.abs().max(most));
    let is_met = |spline: &Spline| largest_miss(table, spline) <= MET_ROUNDINGS * rounding;
    if bend == 0.0 || is_met(&spline) {
        return spline;
    }
    let nodes: Vec<f64> = spline.x().iter().map(|&x| units.working_x(x)).collect();
    let values: Vec<f64> = spline.y().iter().map(|&y| units.working_rise(y)).collect();
    let bends = lacking_bends(&nodes, &values, bend, units.working_rise(rounding));
    // No slope of the bow is above its whole turn, and the rounding of a slope is not either.
    let margin = 2.0 * bends.iter().sum::<f64>().abs();
    let shape = Shape { slopes: [slopes[0] + margin, slopes[1] - margin], bend };
    let Some(bow) = bow_with(&nodes, &bends).filter(|_| shape.slopes[0] <= shape.slopes[1]) else { return spline };
    let points: Vec<_> = mesh.values.points.iter().map(|&(site, y)| (site, y - bow.eval(sites.x[site]))).collect();
    // Where the points dictate a knot's place, the rest has to bend at idle knots too.
    for rest_nodes in [used, nodes_at(sites, &nodes, &[])] {
        let rest = Mesh::new(Limited { points: &points, ..mesh.values }, mesh.spacing, rest_nodes, mesh.ends, shape);
        let [x, mut y] = rest.in_user_units(&nodes);
        for (y, &depth) in y.iter_mut().zip(bow.y()) {
            *y += units.user_rise(depth);
        }
        let is_finite = y.iter().all(|y| y.is_finite());
        if let Some(y) = is_finite.then(|| exact::rounded(table, &x, y)).flatten()
            && let Ok(bowed) = Spline::new(x, y)
            && largest_miss(table, &bowed) < largest_miss(table, &spline)
        {
            spline = bowed;
        }
        if is_met(&spline) {
            break;
        }
    }
    spline
}

/// It is infinite if a pinned end is not met exactly.
fn largest_miss(table: &Table, spline: &Spline) -> f64 {
    let (requirements, y) = (&table.requirements, spline.y());
    let mut ends = requirements.end_values().into_iter().zip([y[0], y[y.len() - 1]]);
    if ends.any(|(pin, end)| pin.is_some_and(|pin| pin != end)) {
        return f64::INFINITY;
    }
    requirements.limits.through.iter().map(|&[x, y]| (spline.eval(x) - y).abs()).fold(0.0, f64::max)
}

/// The change of slope to add at each node, so that rounding cannot turn it against `sign`.
fn lacking_bends(x: &[f64], y: &[f64], sign: f64, rounding: f64) -> Vec<f64> {
    let mut bends = vec![0.0; x.len()];
    for k in 1..x.len() - 1 {
        let [before, after] = [x[k] - x[k - 1], x[k + 1] - x[k]];
        let needed = BEND_ROUNDINGS * (rounding / before + rounding / after);
        // What the values show of the bend is itself off by up to that much.
        if sign * ((y[k + 1] - y[k]) / after - (y[k] - y[k - 1]) / before) < 2.0 * needed {
            bends[k] = sign * needed;
        }
    }
    bends
}

/// The spline with these changes of slope that is zero at both ends.
fn bow_with(x: &[f64], bends: &[f64]) -> Option<Spline> {
    let (left, right) = (x[0], x[x.len() - 1]);
    let mut slope: f64 = x.iter().zip(bends).map(|(x, bend)| -bend * ((right - x) / (right - left))).sum();
    let mut y = vec![0.0; x.len()];
    for k in 1..x.len() - 1 {
        y[k] = y[k - 1] + slope * (x[k] - x[k - 1]);
        slope += bends[k];
    }
    Spline::new(x.to_vec(), y).ok()
}
