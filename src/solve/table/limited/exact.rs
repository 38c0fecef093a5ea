//! Makes the limits hold in `f64`, for the slopes (y₁ − y₀)/(x₁ − x₀) of the nodes as they are saved.
//!
//! The best values keep a limit only to rounding. Here each is moved by the few floats that it takes.

use crate::note::Note;
use crate::problem::Table;
use crate::solve::table::tuning::SLIGHT;
use crate::spline::Spline;
use crate::spline::shape::{keeps_bend, slope};

/// A point is met if it is missed by at most this share of the sizes that enter the value there.
const POINT_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A straight line sags by up to 4^this roundings, to give its knots room.
const DEEPEST_SAG: i32 = 20;

fn has_shape(x: &[f64], y: &[f64], range: impl Fn(usize) -> [f64; 2], bend: f64) -> bool {
    (0..x.len() - 1).all(|cell| (range(cell)[0]..=range(cell)[1]).contains(&slope(x, y, cell)))
        && keeps_bend(x, y, bend)
}

fn bend_of(table: &Table) -> f64 {
    table.requirements.limits.bend.map_or(0.0, |bend| bend.sign())
}

fn cell_of(x: &[f64], at: f64) -> usize {
    x.partition_point(|&node| node <= at).clamp(1, x.len() - 1) - 1
}

pub(super) fn keeps_shape(table: &Table, x: &[f64], y: &[f64]) -> bool {
    has_shape(x, y, |cell| table.requirements.limits.slopes_of(cell, x.len() - 1), bend_of(table))
}

pub(super) fn keeps_spacing(table: &Table, x: &[f64]) -> bool {
    let limits = &table.requirements.limits;
    x.windows(2)
        .zip(table.rows_in_cells(x))
        .all(|(cell, rows)| cell[1] - cell[0] >= limits.min_width && rows >= limits.min_rows)
}

/// Whether the points are met to rounding. `size` is that of the table's values.
pub(super) fn meets_points(table: &Table, x: &[f64], y: &[f64], size: f64) -> bool {
    table.requirements.points().into_iter().all(|[at, value]| {
        let cell = cell_of(x, at);
        // A value takes on the rounding of the knots next to it, times the slopes there.
        let near = cell.saturating_sub(1)..(cell + 2).min(x.len() - 1);
        let sizes = near.map(|cell| y[cell].abs() + y[cell + 1].abs()).fold(size, f64::max);
        let (slope, reach) = (slope(x, y, cell), x[cell].abs().max(x[cell + 1].abs()));
        let of_knots = (POINT_ROUNDING * slope.abs() * reach).min(SLIGHT * sizes);
        (y[cell] + slope * (at - x[cell]) - value).abs() <= POINT_ROUNDING * sizes + of_knots
    })
}

pub(super) fn pin_ends(table: &Table, y: &mut [f64]) {
    for (node, pin) in [0, y.len() - 1].into_iter().zip(table.requirements.end_values()) {
        y[node] = pin.unwrap_or(y[node]);
    }
}

/// Values near `y` that keep the shape exactly, and the pinned ends too unless they leave no room for rounding.
pub(super) fn rounded(table: &Table, x: &[f64], mut y: Vec<f64>) -> Option<Vec<f64>> {
    let (limits, pins) = (&table.requirements.limits, table.requirements.end_values());
    for cell in (0..x.len() - 1).filter(|&cell| limits.level.holds(cell, cell + 2 == x.len())) {
        y[cell + 1] = y[cell];
    }
    for [at, value] in table.requirements.points() {
        // A point on a node or a level stretch can be met exactly.
        let cell = cell_of(x, at);
        let node = cell + usize::from(at == x[cell + 1]);
        if at == x[node] || y[cell] == y[cell + 1] {
            let first = (0..node).rfind(|&k| y[k] != y[node]).map_or(0, |k| k + 1);
            let end = (node..y.len()).find(|&k| y[k] != y[node]).unwrap_or(y.len());
            y[first..end].fill(value);
        }
    }
    pin_ends(table, &mut y);
    let negated = |y: Vec<f64>| y.into_iter().map(|y| 0.0 - y).collect::<Vec<_>>();
    let pinned = pins.map(|pin| pin.is_some());
    let range = |cell: usize| limits.slopes_of(cell, x.len() - 1);
    match bend_of(table) {
        0.0 => within_range(x, y, range, pinned[1]),
        1.0 => convex(x, &y, range, pinned),
        _ => convex(x, &negated(y), |cell| [-range(cell)[1], -range(cell)[0]], pinned).map(negated),
    }
}

/// Moves the value at the node `moved` until the cell between it and `kept` has a slope of at least `limit`, or
/// for a negative `sign` of at most that.
fn tilt(x: &[f64], y: &mut [f64], [kept, moved]: [usize; 2], limit: f64, sign: f64) {
    let is_broken = |y: &[f64]| sign * slope(x, y, kept.min(moved)) < sign * limit;
    if is_broken(y) {
        let (rise, way) = (limit * (x[moved] - x[kept]), if kept < moved { sign } else { -sign });
        y[moved] = y[kept] + rise;
        let mut step = (f64::EPSILON / 4.0 * y[moved].abs().max(rise.abs())).max(f64::MIN_POSITIVE);
        while is_broken(y) {
            y[moved] += way * step;
            step *= 2.0;
        }
    }
}

/// Each value follows the one before it. If the right end is pinned, each then follows the one after it.
fn within_range(
    x: &[f64],
    mut y: Vec<f64>,
    range: impl Fn(usize) -> [f64; 2],
    is_right_pinned: bool,
) -> Option<Vec<f64>> {
    let follow = |y: &mut [f64], nodes: [usize; 2]| {
        let [low, high] = range(nodes[0].min(nodes[1]));
        tilt(x, y, nodes, low, 1.0);
        tilt(x, y, nodes, high, -1.0);
    };
    let (last, right) = (x.len() - 1, y[x.len() - 1]);
    (0..last).for_each(|cell| follow(&mut y, [cell, cell + 1]));
    if is_right_pinned {
        y[last] = right;
        (0..last).rev().for_each(|cell| follow(&mut y, [cell + 1, cell]));
    }
    has_shape(x, &y, range, 0.0).then_some(y)
}

/// Values are only raised, from both ends towards a pivot, whose bend takes up what that adds to the slopes.
fn convex(x: &[f64], y: &[f64], range: impl Fn(usize) -> [f64; 2], pinned: [bool; 2]) -> Option<Vec<f64>> {
    let last = x.len() - 1;
    let raised = |pivot: usize, sag: f64| {
        let depth = |k: usize| {
            let end = if k < pivot || pivot == last { x[0] } else { x[last] };
            if sag > 0.0 { sag * ((x[k] - end) / (x[pivot] - end)) } else { 0.0 }
        };
        let mut y: Vec<f64> = (0..=last).map(|k| y[k] - depth(k)).collect();
        for cell in 0..pivot {
            let least = if cell == 0 { range(0)[0] } else { slope(x, &y, cell - 1).max(range(cell)[0]) };
            tilt(x, &mut y, [cell, cell + 1], least, 1.0);
        }
        for cell in (pivot..last).rev() {
            let greatest = if cell + 1 == last { range(cell)[1] } else { slope(x, &y, cell + 1).min(range(cell)[1]) };
            tilt(x, &mut y, [cell + 1, cell], greatest, -1.0);
        }
        has_shape(x, &y, &range, 1.0).then_some(y)
    };
    let sharpness = |k: usize| (slope(x, y, k) - slope(x, y, k - 1)) * (x[k] - x[k - 1]).min(x[k + 1] - x[k]);
    let sharpest = (1..last).max_by(|&a, &b| sharpness(a).total_cmp(&sharpness(b)));
    let rounding = f64::EPSILON * y.iter().fold(0.0, |most, y| y.abs().max(most));
    // A straight line has no bend to do that. It gets one, or is tilted a little at a free end.
    let ends = [(last, !pinned[1]), (0, !pinned[0]), (last / 2, last > 1)];
    let pivots = || ends.into_iter().filter(|end| end.1).map(|end| end.0);
    let sags = std::iter::once(0.0).chain((0..DEEPEST_SAG).map(|power| rounding * 4f64.powi(power)));
    let trials = sags.flat_map(|sag| pivots().map(move |pivot| (pivot, sag)));
    let sharpest = sharpest.into_iter().map(|pivot| (pivot, 0.0));
    sharpest.chain(trials).chain([(last, 0.0), (0, 0.0)]).find_map(|(pivot, sag)| raised(pivot, sag))
}

/// Tells by how much the computed slopes miss their limits, where no doubles were found that keep them.
pub(super) fn missed_slopes_note(table: &Table, spline: &Spline) -> Option<Note> {
    if keeps_shape(table, spline.x(), spline.y()) {
        return None;
    }
    let (mut excess, mut before) = (0.0_f64, None);
    for (cell, slope) in spline.slopes().enumerate() {
        let [low, high] = table.requirements.limits.slopes_of(cell, spline.x().len() - 1);
        let turn_back = bend_of(table) * (before.replace(slope).unwrap_or(slope) - slope);
        excess = excess.max(low - slope).max(slope - high).max(turn_back);
    }
    Some(Note::SlopesMissLimits { excess })
}
