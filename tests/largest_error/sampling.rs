//! A spline's error against a function, by samples alone.

use freeknot::Spline;

/// So many points in each cell, and some that close in on both of its nodes.
pub fn points(spline: &Spline, per_cell: usize) -> Vec<f64> {
    let mut points = spline.x().to_vec();
    for cell in spline.x().windows(2) {
        let width = cell[1] - cell[0];
        points.extend((1..per_cell).map(|step| cell[0] + width * step as f64 / per_cell as f64));
        points.extend((3..7).map(|power| width / 10f64.powi(power)).flat_map(|gap| [cell[0] + gap, cell[1] - gap]));
    }
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The largest value at the sorted `points`, with each local maximum refined by ternary search. NaN is passed over.
pub fn largest(points: &[f64], function: impl Fn(f64) -> f64) -> f64 {
    let values: Vec<f64> = points.iter().map(|&x| function(x)).collect();
    let mut largest = values.iter().copied().fold(f64::MIN, f64::max);
    for index in (1..points.len() - 1).filter(|&i| values[i - 1] < values[i] && values[i] >= values[i + 1]) {
        let (mut left, mut right) = (points[index - 1], points[index + 1]);
        for _ in 0..40 {
            let inner = [left + (right - left) / 3.0, right - (right - left) / 3.0];
            let [first, second] = inner.map(&function);
            (left, right) = if first < second { (inner[0], right) } else { (left, inner[1]) };
            largest = largest.max(first).max(second);
        }
    }
    largest
}

/// How far the spline lies below and above the target at most, in units of `scale`.
pub fn reach(spline: &Spline, target: impl Fn(f64) -> f64, scale: impl Fn(f64) -> f64) -> [f64; 2] {
    let points = points(spline, 200);
    [-1.0, 1.0].map(|sign| largest(&points, |x| sign * (spline.eval(x) - target(x)) / scale(x)))
}
