//! Tables of whole numbers.

mod exhaustive;
mod large;
mod options;
#[path = "../support/mod.rs"]
mod support;

use freeknot::Solution;

/// The line from `start` to `end` at `x`, rounded half up.
fn rounded(start: [i64; 2], end: [i64; 2], x: i64) -> i64 {
    let [x0, y0, x1, y1, x] = [start[0], start[1], end[0], end[1], x].map(i128::from);
    (2 * (y0 * (x1 - x) + y1 * (x - x0)) + x1 - x0).div_euclid(2 * (x1 - x0)) as i64
}

/// The nodes, which must be whole.
fn nodes(solution: &Solution) -> Vec<[i64; 2]> {
    let spline = solution.spline();
    assert!(spline.x().iter().chain(spline.y()).all(|number| number.fract() == 0.0));
    spline.x().iter().zip(spline.y()).map(|(&x, &y)| [x as i64, y as i64]).collect()
}

/// Each input with its output.
fn outputs(solution: &Solution) -> impl Iterator<Item = [i64; 2]> {
    let nodes = nodes(solution);
    let links: Vec<_> = nodes.windows(2).map(|link| (link[0], link[1])).collect();
    let rest =
        links.into_iter().flat_map(|(start, end)| (start[0] + 1..=end[0]).map(move |x| [x, rounded(start, end, x)]));
    std::iter::once(nodes[0]).chain(rest)
}

fn largest_miss(solution: &Solution, target: impl Fn(f64) -> f64) -> f64 {
    outputs(solution).map(|[x, y]| (y as f64 - target(x as f64)).abs()).fold(0.0, f64::max)
}

fn knots(solution: &Solution) -> usize {
    solution.spline().knots().len()
}

fn has_note(solution: &Solution, words: &str) -> bool {
    solution.notes().iter().any(|note| note.contains(words))
}
