//! Lists of nodes that need no problem: even ones, spare ones, and those that a caller gives.

use super::SolveError;
use crate::spline::Spline;

pub(super) fn contains(sorted: &[f64], x: f64) -> bool {
    sorted.get(sorted.partition_point(|&point| point < x)) == Some(&x)
}

pub(super) fn is_increasing(x: &[f64]) -> bool {
    x.windows(2).all(|pair| pair[0] < pair[1])
}

/// `knots` evenly spaced knots and the ends, with each of `fixed` in place of its nearest.
pub(super) fn uniform([left, right]: [f64; 2], knots: usize, fixed: &[f64]) -> Vec<f64> {
    let mut x = vec![left; knots + 2];
    x[knots + 1] = right;
    space_evenly(&mut x);
    let mut slots = vec![0];
    for (index, &knot) in fixed.iter().enumerate() {
        let nearest = ((knot - left) / (right - left) * (knots + 1) as f64).round() as usize;
        let slot = nearest.min(knots + 1 + index - fixed.len()).max(slots[index] + 1);
        x[slot] = knot;
        slots.push(slot);
    }
    slots.push(knots + 1);
    for pair in slots.windows(2) {
        if !is_increasing(&x[pair[0]..=pair[1]]) {
            space_evenly(&mut x[pair[0]..=pair[1]]);
        }
    }
    x
}

fn space_evenly(x: &mut [f64]) {
    let cells = x.len() - 1;
    let (left, right) = (x[0], x[cells]);
    (1..cells).for_each(|i| x[i] = left + (right - left) * (i as f64 / cells as f64));
}

/// The mesh of the listed knots, the fixed ones and the ends.
pub(super) fn listed([left, right]: [f64; 2], knots: &[f64], fixed: &[f64]) -> Result<Vec<f64>, SolveError> {
    let mut x: Vec<f64> = knots.iter().map(|knot| knot + 0.0).filter(|&knot| knot != left && knot != right).collect();
    x.sort_by(f64::total_cmp);
    let outside = x.iter().find(|&&knot| !(left < knot && knot < right));
    if let Some(&knot) = outside.or(x.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| &pair[0])) {
        return Err(SolveError::BadStart(knot));
    }
    x.extend(fixed.iter().chain(&[left, right]));
    x.sort_by(f64::total_cmp);
    x.dedup();
    Ok(x)
}

/// The same function with `extra` more knots, each stretch taking its share by length.
pub(super) fn padded(spline: Spline, extra: usize) -> Result<Spline, SolveError> {
    if extra == 0 {
        return Ok(spline);
    }
    let (x, y) = (spline.x(), spline.y());
    let (left, length) = (x[0], x[x.len() - 1] - x[0]);
    let (mut nodes, mut values, mut placed) = (vec![left], vec![y[0]], 0);
    for cell in 0..x.len() - 1 {
        let due = ((x[cell + 1] - left) / length * extra as f64).round() as usize;
        let pieces = (due - placed + 1) as f64;
        for piece in 1..=due - placed {
            let node = x[cell] + (x[cell + 1] - x[cell]) * (piece as f64 / pieces);
            nodes.push(node);
            values.push(y[cell] + (y[cell + 1] - y[cell]) * ((node - x[cell]) / (x[cell + 1] - x[cell])));
        }
        nodes.push(x[cell + 1]);
        values.push(y[cell + 1]);
        placed = due;
    }
    Spline::new(nodes, values).map_err(|_| SolveError::TooFewFloats(x.len() - 2 + extra))
}
