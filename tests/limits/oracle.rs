//! Constrained least squares by brute force: dense equations for every set of active limits.

use freeknot::nalgebra::{DMatrix, DVector};

use crate::case::Case;

/// What a limit may be broken by, for the rounding of a dense solve.
const SLACK: f64 = 1e-9;

/// The weights of the nodes' values in the value at `at`.
fn hats(x: &[f64], at: f64) -> DVector<f64> {
    let cell = x.partition_point(|&node| node <= at).clamp(1, x.len() - 1) - 1;
    let (share, mut row) = ((at - x[cell]) / (x[cell + 1] - x[cell]), DVector::zeros(x.len()));
    (row[cell], row[cell + 1]) = (1.0 - share, share);
    row
}

/// The least root mean square error on these nodes of [0, 1], if some values keep the limits.
pub fn on_mesh(case: &Case, x: &[f64]) -> Option<f64> {
    case.has_room(x).then_some(())?;
    let (samples, size) = (&case.samples, x.len());
    let (mut gram, mut load) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for ((&at, &y), &weight) in samples.x.iter().zip(&samples.y).zip(&samples.weights) {
        let row = hats(x, at);
        gram += &row * row.transpose() * weight;
        load += row * (weight * y);
    }
    let pins = [0.0, 1.0].into_iter().zip(case.pins).filter_map(|(at, y)| Some([at, y?]));
    let equations: Vec<_> = pins.chain(case.through.iter().copied()).map(|[at, y]| (hats(x, at), y)).collect();
    // Each limit is row · values ≥ bound.
    let slope = |cell: usize| (hats(x, x[cell + 1]) - hats(x, x[cell])) / (x[cell + 1] - x[cell]);
    let mut limits = Vec::new();
    for cell in 0..size - 1 {
        limits.extend(case.slopes[0].map(|low| (slope(cell), low)));
        limits.extend(case.slopes[1].map(|high| (-slope(cell), -high)));
        limits.extend((cell > 0 && case.bend != 0.0).then(|| ((slope(cell) - slope(cell - 1)) * case.bend, 0.0)));
    }
    let error = |set: u32| {
        let chosen = limits.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1).map(|limit| limit.1);
        let active: Vec<_> = equations.iter().chain(chosen).collect();
        let mut matrix = gram.clone().resize(size + active.len(), size + active.len(), 0.0);
        let mut right = load.clone().resize_vertically(size + active.len(), 0.0);
        for (index, (row, bound)) in (size..).zip(active) {
            (0..size).for_each(|k| (matrix[(index, k)], matrix[(k, index)]) = (row[k], row[k]));
            right[index] = *bound;
        }
        let values = matrix.lu().solve(&right)?.rows(0, size).into_owned();
        let is_kept = limits.iter().all(|(row, bound)| row.dot(&values) >= bound - SLACK)
            && equations.iter().all(|(row, y)| (row.dot(&values) - y).abs() <= SLACK);
        is_kept.then(|| samples.error_of(|at| hats(x, at).dot(&values)))
    };
    let sets = (0..1u32 << limits.len()).filter(|set| set.count_ones() as usize + equations.len() <= size);
    sets.filter_map(error).min_by(f64::total_cmp)
}

/// The same over all meshes with one or two free knots on a grid.
pub fn on_grid(case: &Case, free: usize, steps: u32) -> Option<f64> {
    let even = (1..steps).map(|step| f64::from(step) / f64::from(steps));
    let grid: Vec<f64> = even.chain(case.samples.x.iter().copied()).collect();
    let choices: Vec<Vec<f64>> = match free {
        1 => grid.iter().map(|&a| vec![a]).collect(),
        _ => grid.iter().flat_map(|&a| grid.iter().filter(move |&&b| a < b).map(move |&b| vec![a, b])).collect(),
    };
    let error = |knots: Vec<f64>| {
        let mut x = [&[0.0, 1.0], &knots[..], &case.fixed].concat();
        x.sort_by(f64::total_cmp);
        on_mesh(case, &x)
    };
    choices.into_iter().filter_map(error).min_by(f64::total_cmp)
}
