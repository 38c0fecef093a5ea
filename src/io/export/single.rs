//! Rounding a spline to single precision, so that it keeps its side, its direction and its bend.

use super::floats::{EvenGrid, FloatTable};
use super::{ExportError, FloatType};
use crate::problem::Side;
use crate::solve::{Origin, Solution};
use crate::spline::Spline;
use crate::spline::even::EvenMesh;
use crate::spline::shape::{hull, keeps_bend, level_steps};

/// A value moves to its side by this multiple of its rounding, since moving changes the rounding a little.
const CLEARANCE: f64 = 1.25;
/// The neighbours of an added zero move by so many roundings, which makes it a bend that their rounding cannot undo.
const BOW: f64 = 4.0;

fn nearest(number: f64) -> f64 {
    FloatType::Float.nearest(number)
}

/// The nearest float at or above `number` if `sign` is 1, and at or below it if `sign` is −1.
fn towards(sign: f64, number: f64) -> f64 {
    let float = (sign * number) as f32;
    sign * f64::from(if f64::from(float) < sign * number { float.next_up() } else { float }) + 0.0
}

pub(super) fn rounded(solution: &Solution) -> Result<FloatTable, ExportError> {
    let rounds_inputs = matches!(&solution.origin, Origin::Table(table)
        if table.samples.is_empty() || table.samples.iter().any(|&[x, ..]| nearest(x) != x));
    let exact = &solution.spline;
    check_range(exact)?;
    let even = solution.even_mesh().and_then(even_grid);
    let table = |x: &[f64], y: &[f64]| {
        let spline = Spline::new(x.to_vec(), y.to_vec()).map_err(|_| ExportError::BeyondFloat(x[0]))?;
        check_range(&spline).map(|()| FloatTable { float_type: FloatType::Float, spline, even, rounds_inputs })
    };
    // Each node slides along the spline, so that it costs the change of slope times its shift, not the slope.
    let mut x: Vec<f64> = match even {
        Some(EvenGrid { mesh, scale }) => (0..=mesh.cells).map(|node| mesh.span[0] + node as f64 / scale).collect(),
        None => exact.x().iter().map(|&x| nearest(x)).collect(),
    };
    let mut y: Vec<f64> = x.iter().map(|&x| exact.eval(x)).collect();
    for (node, pin) in [0, x.len() - 1].into_iter().zip(pins(solution)) {
        y[node] = if pin.is_some() { exact.y()[node] } else { y[node] };
    }
    let (bend, sign) = (exact.bend(), solution.side().map(|side| if side == Side::Above { 1.0 } else { -1.0 }));
    if solution.is_relative() && even.is_none() {
        (x, y) = with_zeros(&x, &y, exact, bend.unwrap_or(0.0));
    }
    match sign {
        Some(sign) => y = kept_to_side(&table(&x, &y)?, exact, sign, solution.is_relative()),
        None => y.iter_mut().for_each(|y| *y = nearest(*y)),
    }
    if let Some(direction) = exact.direction() {
        level_steps(&mut y, direction, sign.unwrap_or(1.0), |_| true);
    }
    if let Some(bend) = bend.filter(|_| even.is_none()) {
        // The knots that bend the wrong way are within rounding of the line that replaces them.
        (x, y) = hull(&x, &y, |x, y| keeps_bend(&x, &y, bend));
    }
    table(&x, &y)
}

/// `None` if the scale is beyond floats. It shrinks until the last float before the right end is in the last cell.
fn even_grid(mesh: EvenMesh) -> Option<EvenGrid> {
    let [left, right] = mesh.span.map(|end| end as f32);
    let mut scale = (mesh.cells as f64 / (f64::from(right) - f64::from(left))) as f32;
    if !(scale.is_normal() && (right - left).is_finite()) {
        return None;
    }
    while (right.next_down() - left) * scale >= mesh.cells as f32 {
        scale = scale.next_down();
    }
    Some(EvenGrid { mesh: EvenMesh { span: [left, right].map(f64::from), ..mesh }, scale: scale.into() })
}

fn pins(solution: &Solution) -> [Option<f64>; 2] {
    match &solution.origin {
        Origin::Problem(problem) => problem.requirements.end_values(),
        Origin::Table(table) => [table.left, table.right],
        Origin::Unrecorded(_) => [None; 2],
    }
}

fn check_range(spline: &Spline) -> Result<(), ExportError> {
    for (x, y) in spline.x().windows(2).zip(spline.y().windows(2)) {
        let (width, rise) = (nearest(x[1]) - nearest(x[0]), nearest(y[1]) - nearest(y[0]));
        if !(nearest(width).is_finite() && nearest(rise).is_finite()) {
            return Err(ExportError::BeyondFloat(x[0]));
        }
        if width == 0.0 {
            return Err(ExportError::NodesMerge(x[0], x[1]));
        }
    }
    // Some values may underflow, as in a tail, but not all.
    let largest = spline.y().iter().fold(0.0_f64, |most, y| y.abs().max(most));
    if largest > 0.0 && largest < f64::from(f32::MIN_POSITIVE) {
        Err(ExportError::BeyondFloat(spline.x()[0]))
    } else {
        Ok(())
    }
}

/// Adds a node where a line crosses zero: only from there can floats compute small values to a small relative error.
fn with_zeros(x: &[f64], y: &[f64], exact: &Spline, bend: f64) -> (Vec<f64>, Vec<f64>) {
    let mut nodes = vec![(x[0], y[0])];
    let bowed = |y: f64| y + bend * BOW * FloatType::Float.unit_roundoff() * y.abs();
    for (cell, (ends, values)) in exact.x().windows(2).zip(exact.y().windows(2)).enumerate() {
        let zero = nearest((ends[0] * values[1] - ends[1] * values[0]) / (values[1] - values[0]));
        if values[0] * values[1] < 0.0 && x[cell] < zero && zero < x[cell + 1] {
            nodes.pop();
            nodes.extend([(x[cell], bowed(y[cell])), (zero, 0.0), (x[cell + 1], bowed(y[cell + 1]))]);
        } else {
            nodes.push((x[cell + 1], y[cell + 1]));
        }
    }
    nodes.into_iter().unzip()
}

/// Floats for the values of `table` with which every output is on the side `sign` of `exact`.
fn kept_to_side(table: &FloatTable, exact: &Spline, sign: f64, keeps_zeros: bool) -> Vec<f64> {
    let (x, y) = (table.spline.x(), table.spline.y());
    let mut gaps = vec![0.0_f64; x.len()];
    // A node that slid cuts a corner of the spline. The corner is nearer to it than to any other node.
    for (&corner, &value) in exact.x().iter().zip(exact.y()) {
        let cell = table.spline.knots().partition_point(|&knot| knot <= corner);
        let share = (corner - x[cell]) / (x[cell + 1] - x[cell]);
        let (node, lever) = if share <= 0.5 { (cell, 1.0 - share) } else { (cell + 1, share) };
        gaps[node] = gaps[node].max(sign * (value - table.spline.eval(corner)) / lever);
    }
    let mut values = y.to_vec();
    for (node, rounding) in table.roundings().into_iter().enumerate() {
        // Moving its other end may tilt a level cell, which then rounds too.
        let rounding = rounding.max(FloatType::Float.unit_roundoff() * y[node].abs());
        let gap = gaps[node].max(sign * (exact.eval(x[node]) - y[node]));
        if !(keeps_zeros && y[node] == 0.0) {
            values[node] = towards(sign, y[node] + sign * (gap + CLEARANCE * rounding));
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The knot at 4 has slid to `knot`, which cuts off the corner of height 8. Raising one node by the gap at the corner,
    /// over that node's share there, brings it back.
    #[test]
    fn a_corner_that_is_cut_off_is_cleared() {
        for (sign, knot, values) in
            [(1.0, 5.0, [0.0, 7.5, 0.0]), (-1.0, 5.0, [0.0, 7.5, 0.0]), (1.0, 2.0, [0.0, 4.0, 0.0])]
        {
            let spline =
                |knot: f64, y: [f64; 3]| Spline::new(vec![10.0, 10.0 + knot, 30.0], y.map(|y| sign * (1.0 + y)).into());
            let (exact, slid) = (spline(4.0, [0.0, 8.0, 0.0]).unwrap(), spline(knot, values).unwrap());
            let table = FloatTable { float_type: FloatType::Float, spline: slid, even: None, rounds_inputs: false };
            let raised = Spline::new(table.spline.x().to_vec(), kept_to_side(&table, &exact, sign, false)).unwrap();
            for x in [10.0, 14.0, 30.0] {
                assert!((0.0..1e-5).contains(&(sign * (raised.eval(x) - exact.eval(x)))), "{raised:?} at {x}");
            }
        }
    }
}
