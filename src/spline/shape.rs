//! The direction and the bend of a list of nodes, as `f64` computes them, and how to restore them after rounding.
//!
//! A `direction` is 1 for rising and −1 for falling. A `bend` is 1 for convex and −1 for concave. 0 asks for nothing.

pub(crate) fn slope(x: &[f64], y: &[f64], cell: usize) -> f64 {
    (y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell])
}

pub(crate) fn keeps_direction(y: &[f64], direction: f64) -> bool {
    y.is_sorted_by(|a, b| direction * a <= direction * b)
}

pub(crate) fn keeps_bend(x: &[f64], y: &[f64], bend: f64) -> bool {
    bend == 0.0 || (0..x.len() - 1).map(|cell| bend * slope(x, y, cell)).is_sorted()
}

/// Levels each step against `direction`, by raising one of its values if `side` is 1, and by lowering one if it is −1.
pub(crate) fn level_steps(y: &mut [f64], direction: f64, side: f64, may_move: impl Fn(usize) -> bool) {
    for step in 1..y.len() {
        let (kept, moved) = if direction == side { (step - 1, step) } else { (y.len() - step, y.len() - step - 1) };
        if side * y[moved] < side * y[kept] && may_move(moved) {
            y[moved] = y[kept];
        }
    }
}

/// The nodes of a hull. `is_corner` tells whether the middle one of three nodes bends the right way.
pub(crate) fn hull(x: &[f64], y: &[f64], is_corner: impl Fn([f64; 3], [f64; 3]) -> bool) -> (Vec<f64>, Vec<f64>) {
    let (mut nodes, mut values) = (Vec::new(), Vec::new());
    for (&x, &y) in x.iter().zip(y) {
        while let (&[.., x0, x1], &[.., y0, y1]) = (&nodes[..], &values[..])
            && !is_corner([x0, x1, x], [y0, y1, y])
        {
            nodes.pop();
            values.pop();
        }
        nodes.push(x);
        values.push(y);
    }
    (nodes, values)
}
