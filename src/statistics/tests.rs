//! The banded covariance beside a dense one, whose unknowns are the values and the knots themselves.

use nalgebra::DMatrix;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::Statistics;
use crate::note::Dialect;
use crate::number::Units;
use crate::problem::{Table, TableBuilder};
use crate::spline::Spline;

const UNITS: Units = Units { length: 3, value: 1, weight: 1, level: 1.0 };
const NODES: [f64; 6] = [0.0, 2.1, 3.6, 5.1, 7.7, 10.0];
const ZIGZAG: [f64; 6] = [0.0, 3.0, 1.0, 2.0, 2.0, 5.0];

/// What the dense computation holds at its value.
#[derive(Clone, Copy)]
enum Hold {
    Node(usize),
    ValueAt(f64),
    Slope(usize),
    Width(usize),
    /// The change of slope at a node.
    Bend(usize),
}

/// x, y and the weights: two noisy rows at each quarter.
fn columns(spline: &Spline) -> [Vec<f64>; 3] {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut uniform = || f64::from(random.next_u32()) / 2f64.powi(32);
    let x: Vec<f64> = (0..82).map(|row| f64::from(row / 2) / 4.0).collect();
    let y = x.iter().map(|&x| spline.eval(x) + uniform() - 0.5).collect();
    let weights = x.iter().map(|_| 0.2 + 3.0 * uniform()).collect();
    [x, y, weights]
}

/// The standard errors of the slopes and of the knots, from the inverse of [JᵀWJ Cᵀ; C 0].
fn dense(table: &Table, spline: &Spline, holds: &[Hold]) -> [Vec<f64>; 2] {
    let (x, y, nodes) = (spline.x(), spline.y(), spline.x().len());
    let vector = |terms: &[(usize, f64)]| {
        let mut vector = DMatrix::zeros(2 * nodes, 1);
        terms.iter().for_each(|&(index, factor)| vector[index] = factor);
        vector
    };
    let width = |cell: usize| x[cell + 1] - x[cell];
    // Raising a cell's line at its two nodes: by their values, or by moving them against the slope.
    let raise = |cell: usize, a: f64, b: f64| {
        let slope = (y[cell + 1] - y[cell]) / width(cell);
        vector(&[(cell, a), (cell + 1, b), (nodes + cell, -slope * a), (nodes + cell + 1, -slope * b)])
    };
    let slope = |cell: usize| raise(cell, -1.0 / width(cell), 1.0 / width(cell));
    let value = |at: f64| {
        let side = |cell: usize| raise(cell, (x[cell + 1] - at) / width(cell), (at - x[cell]) / width(cell));
        (side(spline.knots().partition_point(|&x| x < at)) + side(spline.knots().partition_point(|&x| x <= at))) / 2.0
    };
    let holds = [holds, &[Hold::Node(0), Hold::Node(nodes - 1)]].concat();
    let (mut matrix, mut squares) = (DMatrix::zeros(2 * nodes + holds.len(), 2 * nodes + holds.len()), 0.0);
    for [x, y, weight] in table.samples() {
        let mut corner = matrix.view_mut((0, 0), (2 * nodes, 2 * nodes));
        corner += value(x) * value(x).transpose() * weight;
        squares += weight * (spline.eval(x) - y).powi(2);
    }
    for (index, hold) in holds.iter().enumerate() {
        let condition = match *hold {
            Hold::Node(node) => vector(&[(nodes + node, 1.0)]),
            Hold::ValueAt(x) => value(x),
            Hold::Slope(cell) => slope(cell),
            Hold::Width(cell) => vector(&[(nodes + cell, -1.0), (nodes + cell + 1, 1.0)]),
            Hold::Bend(node) => slope(node) - slope(node - 1),
        };
        for (unknown, &factor) in condition.iter().enumerate() {
            matrix[(unknown, 2 * nodes + index)] = factor;
            matrix[(2 * nodes + index, unknown)] = factor;
        }
    }
    let variance = squares / (table.samples().len() + holds.len() - 2 * nodes) as f64;
    let covariance = matrix.try_inverse().unwrap().view((0, 0), (2 * nodes, 2 * nodes)) * variance;
    let error = |sum: DMatrix<f64>| (sum.transpose() * &covariance * sum)[0].abs().sqrt();
    let knot = |node: usize| vector(&[(nodes + node, 1.0)]);
    [(0..nodes - 1).map(slope).map(error).collect(), (1..nodes - 1).map(knot).map(error).collect()]
}

/// `missing` lists the slopes and the knots, from 0, that must have no entry; a note must give `reason`.
#[track_caller]
fn check(
    [x, y]: [[f64; 6]; 2],
    require: fn(TableBuilder) -> TableBuilder,
    holds: &[Hold],
    missing: [&[usize]; 2],
    reason: &str,
) {
    let spline = Spline::new(x.into(), y.into()).unwrap();
    let [x, y, weights] = columns(&spline);
    let table = require(Table::from_columns(&x, &y).weights(&weights)).build().unwrap();
    let (found, _, notes) = Statistics::of(&table, &spline, UNITS, &|_, _| None).unwrap();
    let notes: Vec<String> = notes.iter().map(|note| note.worded(Dialect::Command)).collect();
    for ((found, expected), missing) in
        [found.slope_errors, found.knot_errors].iter().zip(dense(&table, &spline, holds)).zip(missing)
    {
        for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
            assert_eq!(found.is_none(), missing.contains(&index), "entry {index}: {notes:?}");
            // The variances agree to rounding, so an error of 0 agrees to its root.
            assert!(found.is_none_or(|found| (found - expected).abs() < 1e-7), "{index}: {found:?}, not {expected}");
        }
    }
    assert!(notes.concat().contains(reason) && notes.is_empty() == reason.is_empty(), "{notes:?}");
}

#[test]
fn weights_pins_points_and_fixed_knots_are_counted() {
    use Hold::*;
    let (line, none) = ([NODES, ZIGZAG], [&[][..]; 2]);
    check(line, |table| table, &[], none, "");
    check([[0.0, 2.0, 3.5, 5.1, 7.75, 10.0], ZIGZAG], |table| table, &[], none, "");
    check(line, |table| table.left(0).right(5), &[ValueAt(0.0), ValueAt(10.0)], none, "");
    check(line, |table| table.left(0).through(1.05, 1.5).through(6, 2), &[0.0, 1.05, 6.0].map(ValueAt), none, "");
    check(line, |table| table.fixed([3.6, 5.1]), &[Node(2), Node(3)], [&[], &[1, 2]], "knots 2, 3: fixed");
}

#[test]
fn active_limits_hold_their_entries_and_narrow_the_others() {
    use Hold::*;
    let (line, limit) = ([NODES, ZIGZAG], "active limit");
    check(line, |table| table.slope(Some(-9.0), Some(9.0)).min_width(1).min_rows(4), &[], [&[]; 2], "");
    check(
        [NODES, [0.0, 3.0, 3.0, 4.0, 4.0, 5.0]],
        |table| table.increasing(true),
        &[Slope(1), Slope(3)],
        [&[1, 3], &[]],
        limit,
    );
    check(line, |table| table.slope(None, Some(3.0 / 2.1)), &[Slope(0)], [&[0], &[]], limit);
    check(line, |table| table.through(2.1, 3), &[Node(1), ValueAt(2.1)], [&[], &[0]], limit);
    check(line, |table| table.min_width(1.5), &[Width(1), Width(2)], [&[], &[0, 1, 2]], limit);
    check(line, |table| table.min_width(1.5).fixed([5.1]), &[Node(1), Node(2), Node(3)], [&[], &[0, 1, 2]], limit);
    check([[0.0, 2.0, 3.4, 5.1, 7.7, 10.0], ZIGZAG], |table| table.min_rows(12), &[Node(1)], [&[], &[0]], limit);
    let bowl = [NODES, [4.2, 0.0, 0.0, 0.0, 2.0, 9.0]];
    check(bowl, |table| table.convex(true).fixed([3.6]), &[Node(2), Bend(2)], [&[], &[1]], "fixed");
    check(bowl, |table| table.convex(true), &[Node(2), Bend(2)], [&[], &[1]], "does not change");
}

#[test]
fn a_cell_with_too_few_rows_leaves_its_neighbours_their_entries() {
    use Hold::*;
    // The dense form holds as many knots as the narrow cell leaves open, which changes no other entry.
    let narrow = |left, right| [[0.0, 2.1, left, right, 7.7, 10.0], ZIGZAG];
    check(narrow(5.05, 5.2), |table| table, &[Node(2), Node(3)], [&[2], &[1, 2]], "too few rows");
    check(narrow(4.9, 5.2), |table| table, &[Node(2)], [&[2], &[1, 2]], "too few rows");
    check(narrow(5.0, 5.25), |table| table, &[], [&[2], &[1, 2]], "too few rows");
}
