//! From a path to a spline of floats that keeps its side, its zeros and its shape, and the error that it really has.

use super::corridor::{Corridor, Gate};
use super::path::Nodes;
use crate::number::ulp;
use crate::problem::Side;

/// A product of two numbers with this many bits is exact.
const HALF_BITS: u32 = 26;
/// A knot within this share of its cells from a zero is moved onto it.
const NEAR_ZERO: f64 = 1e-7;
/// Spare knots keep a bend exact only in runs up to this length. The nudge grows with its square.
const LONGEST_NUDGED_RUN: usize = 64;
/// The measuring of a weighted error converges quadratically, so this is ample.
const MOST_MEASUREMENTS: usize = 8;

/// The largest error of a spline, with an allowance for rounding, and where it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Largest {
    pub error: f64,
    pub x: f64,
}

pub(super) struct Finisher<'a, C> {
    pub corridor: &'a C,
    pub gates: &'a [Gate],
    pub side: Option<Side>,
}

impl<C: Corridor> Finisher<'_, C> {
    fn gate_at(&self, x: f64) -> Option<&Gate> {
        self.gates.get(self.gates.partition_point(|gate| gate.x < x)).filter(|gate| gate.x == x)
    }

    fn is_pinned(&self, x: f64) -> bool {
        self.gate_at(x).is_some_and(|gate| gate.pinned().is_some())
            || self.corridor.traits().zeros.binary_search_by(|zero| zero.total_cmp(&x)).is_ok()
    }

    /// Mends what rounding spoilt. `bends` are the nodes before any spare ones were added, and `error` is the path's.
    pub(super) fn mend(&self, nodes: &mut Nodes, bends: &Nodes, error: f64) {
        let direction = self.corridor.traits().direction;
        // Values that step back by no more than rounding are meant to be level.
        let is_monotone = direction != 0.0 && bends.y.windows(2).all(|y| direction * (y[0] - y[1]) <= 64.0 * ulp(y[0]));
        self.pass_through_zeros(nodes);
        match self.side {
            Some(side) => self.keep_to_side(nodes, if side == Side::Above { 1.0 } else { -1.0 }, error),
            None if self.corridor.traits().zeros.is_empty() => keep_bending_one_way(nodes, bends),
            None => {}
        }
        if is_monotone {
            // The value that gives way is the one that can without crossing the target.
            let from_left = (direction > 0.0) == (self.side != Some(Side::Below));
            for step in 1..nodes.x.len() {
                let (kept, moved) =
                    if from_left { (step - 1, step) } else { (nodes.x.len() - step, nodes.x.len() - step - 1) };
                let steps_back = direction * (nodes.y[kept.min(moved)] - nodes.y[kept.max(moved)]) > 0.0;
                if steps_back && !self.is_pinned(nodes.x[moved]) {
                    nodes.y[moved] = nodes.y[kept];
                }
            }
            // A level line from a pinned end stays on its side of a monotone target.
            let last = nodes.x.len() - 1;
            for (end, sign) in
                [(0, direction), (last, -direction)].into_iter().filter(|&(end, _)| self.is_pinned(nodes.x[end]))
            {
                let pinned = nodes.y[end];
                nodes.y[1..last].iter_mut().filter(|y| sign * (**y - pinned) < 0.0).for_each(|y| *y = pinned);
            }
        }
    }

    /// Makes the spline exactly zero where the scale is, if floats allow.
    fn pass_through_zeros(&self, Nodes { x, y }: &mut Nodes) {
        let zeros = &self.corridor.traits().zeros;
        for (index, &zero) in zeros.iter().enumerate() {
            let cell = x.partition_point(|&node| node <= zero).clamp(1, x.len() - 1) - 1;
            let near = if zero - x[cell] <= x[cell + 1] - zero { cell } else { cell + 1 };
            let is_free = |node: usize| self.gate_at(x[node]).is_none();
            let room = if is_free(near) { (x[near] - x[near - 1]).min(x[near + 1] - x[near]) } else { 0.0 };
            let shares_cell = [index.wrapping_sub(1), index + 1]
                .iter()
                .filter_map(|&other| zeros.get(other))
                .any(|other| (x[cell]..=x[cell + 1]).contains(other));
            if (zero - x[near]).abs() <= NEAR_ZERO * room {
                (x[near], y[near]) = (zero, 0.0);
            } else if shares_cell {
                (y[cell], y[cell + 1]) = (0.0, 0.0);
            } else {
                let slope = shortened((y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell]));
                let movable = [cell, cell + 1].map(|node| (node, is_free(node)));
                for (node, is_free) in
                    movable.into_iter().filter(|&(node, _)| !self.is_pinned(x[node])).collect::<Vec<_>>()
                {
                    x[node] = if is_free { zero + shortened(x[node] - zero) } else { x[node] };
                    y[node] = slope * (x[node] - zero);
                }
            }
        }
    }

    /// Moves each value to the side `sign` by what its cells need to clear the target and its rounding.
    fn keep_to_side(&self, Nodes { x, y }: &mut Nodes, sign: f64, error: f64) {
        let is_pinned: Vec<bool> = x.iter().map(|&x| self.is_pinned(x)).collect();
        let mut lifts = vec![0.0_f64; x.len()];
        self.corridor.visit_deviations(x, y, error, &mut |place| {
            let (cell, need) = (place.cell, place.blur - sign * place.miss);
            let share = (place.x - x[cell]) / (x[cell + 1] - x[cell]);
            for (node, other, share) in [(cell, cell + 1, 1.0 - share), (cell + 1, cell, share)] {
                // A line that is pinned on the target can only be turned. Half of the rounding's digits turn it enough.
                let least_share = (place.blur / (error * place.scale)).sqrt().min(1.0);
                let lever = if is_pinned[other] { share.max(least_share) } else { 1.0 };
                if need > 0.0 && lever > 0.0 && !is_pinned[node] && (share > 0.0 || is_pinned[other]) {
                    lifts[node] = lifts[node].max(need / lever + ulp(y[node]));
                }
            }
        });
        y.iter_mut().zip(lifts).for_each(|(y, lift)| *y += sign * lift);
    }

    /// The largest error. It is infinite where the spline misses a zero of the scale or crosses to the wrong side.
    pub(super) fn measure(&self, Nodes { x, y }: &Nodes, mut guess: f64) -> Largest {
        let sign = self.side.map_or(0.0, |side| if side == Side::Above { 1.0 } else { -1.0 });
        let mut largest = self.at_zeros(x, y);
        for _ in 0..MOST_MEASUREMENTS {
            self.corridor.visit_deviations(x, y, guess, &mut |place| {
                let crosses = sign * place.miss < -place.blur;
                let error = if crosses { f64::INFINITY } else { (place.miss.abs() + place.blur) / place.scale };
                if error > largest.error {
                    largest = Largest { error, x: place.x };
                }
            });
            // The places are right to second order in the guess's mistake.
            let is_settled =
                (largest.error - guess).abs() <= f64::EPSILON.sqrt() * guess + 4.0 * self.corridor.traits().noise;
            if is_settled || !largest.error.is_finite() || self.corridor.traits().spread.is_some() {
                break;
            }
            guess = largest.error;
        }
        largest
    }

    fn at_zeros(&self, x: &[f64], y: &[f64]) -> Largest {
        let mut largest = Largest { error: 0.0, x: x[0] };
        for &zero in &self.corridor.traits().zeros {
            let cell_of = |nodes_before: usize| nodes_before.clamp(1, x.len() - 1) - 1;
            let cells = [x.partition_point(|&node| node < zero), x.partition_point(|&node| node <= zero)].map(cell_of);
            let slopes = cells.map(|cell| (y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell]));
            // y₀ (x₁ − z) = y₁ (x₀ − z), with each product split into its rounded part and the rest.
            let product =
                |value: f64, node: f64| (value * (node - zero), value.mul_add(node - zero, -value * (node - zero)));
            let cell = cells[1];
            let passes = product(y[cell], x[cell + 1]) == product(y[cell + 1], x[cell]);
            let error = if passes { self.corridor.error_at_zero(zero, slopes) } else { f64::INFINITY };
            if error > largest.error {
                largest = Largest { error, x: zero };
            }
        }
        largest
    }
}

/// `number` with all but its first bits dropped.
fn shortened(number: f64) -> f64 {
    f64::from_bits(number.to_bits() & (u64::MAX << (f64::MANTISSA_DIGITS - HALF_BITS)))
}

/// If `bends` is convex or concave, bows each run of spare knots by some floats, so that rounding cannot reverse that.
fn keep_bending_one_way(nodes: &mut Nodes, bends: &Nodes) {
    let slopes: Vec<f64> =
        (1..bends.x.len()).map(|i| (bends.y[i] - bends.y[i - 1]) / (bends.x[i] - bends.x[i - 1])).collect();
    let Some(sign) = [1.0, -1.0].into_iter().find(|sign| slopes.is_sorted_by(|a, b| sign * a <= sign * b)) else {
        return;
    };
    let mut first = 0;
    for cell in 0..slopes.len() {
        let last = first + nodes.x[first..].partition_point(|&x| x < bends.x[cell + 1]);
        let unit = 4.0 * ulp(bends.y[cell].abs().max(bends.y[cell + 1].abs()));
        if last - first <= LONGEST_NUDGED_RUN && slopes[cell] != 0.0 && slopes.len() > 1 {
            (first + 1..last).for_each(|node| nodes.y[node] -= sign * unit * ((node - first) * (last - node)) as f64);
        }
        first = last;
    }
}
