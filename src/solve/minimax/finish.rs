//! From a path to a spline of floats that keeps its side, its zeros and its shape, and the error that it really has.

use super::corridor::{Corridor, Gate};
use super::path::Nodes;
use crate::number::ulp;
use crate::problem::Side;
use crate::spline::shape::{keeps_direction, level_steps};

/// A product of two numbers with this many bits is exact.
const HALF_BITS: u32 = 26;
/// A knot within this share of its cells from a zero is moved onto it.
const NEAR_ZERO: f64 = 1e-7;
/// A row that is zero is a tie at every tolerance. It is met within this share of the values.
const ROW_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A node beside a contact clears the tangent by so many floats, which covers the rounding of its distance and of an export.
const SLOPE_FLOATS: f64 = 16.0;
/// Values that step back by no more than so many floats of the largest are meant to be level.
const LEVEL_FLOATS: f64 = 64.0;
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

    fn is_table(&self) -> bool {
        self.corridor.traits().spread.is_some()
    }

    fn is_pinned(&self, x: f64) -> bool {
        self.gate_at(x).is_some_and(|gate| gate.pinned().is_some())
            || self.corridor.traits().zeros.binary_search_by(|zero| zero.total_cmp(&x)).is_ok()
    }

    /// 1 if the spline must stay above the target, −1 if below, and else 0.
    pub(super) fn side_sign(&self) -> f64 {
        self.side.map_or(0.0, |side| if side == Side::Above { 1.0 } else { -1.0 })
    }

    /// Mends what rounding spoilt. `error` is the path's, and `direction` the one to keep, or 0.
    pub(super) fn mended(&self, mut nodes: Nodes, error: f64, direction: f64) -> Nodes {
        let is_monotone = direction != 0.0
            && nodes.y.windows(2).all(|y| direction * (y[0] - y[1]) <= LEVEL_FLOATS * ulp(y[0].abs().max(1.0)));
        self.pass_through_zeros(&mut nodes);
        if self.side.is_some() {
            self.keep_to_side(&mut nodes, self.side_sign(), error);
        }
        if is_monotone {
            self.keep_direction(&mut nodes, direction);
        }
        nodes
    }

    /// The hull of `nodes` on their own mesh, convex for a `sign` of 1 and concave for −1, also after rounding.
    pub(super) fn bent_one_way(&self, nodes: &Nodes, sign: f64, error: f64) -> Nodes {
        let direction = self.corridor.traits().direction;
        let mut hull = self.mended(nodes.hull(sign, error), error, direction);
        let bows = hull.bows(&nodes.x, error);
        let is_monotone = direction != 0.0 && keeps_direction(&hull.y, direction);
        if self.side_sign() == sign {
            // The bows sag towards the target, so their ends make room. A level cell stays level.
            let lift = |node: usize| bows[node.saturating_sub(1)].max(bows[node.min(bows.len() - 1)]);
            let mut first = 0;
            for level in hull.y.chunk_by_mut(|a, b| a == b) {
                let run = first..first + level.len();
                first = run.end;
                if !hull.x[run.clone()].iter().any(|&x| self.is_pinned(x)) {
                    level.fill(level[0] + sign * run.map(lift).fold(0.0, f64::max));
                }
            }
        }
        let mut nodes = hull.bowed(&nodes.x, &bows, sign);
        if is_monotone {
            self.keep_direction(&mut nodes, direction);
        }
        nodes
    }

    /// Levels each step against `direction`.
    fn keep_direction(&self, nodes: &mut Nodes, direction: f64) {
        // The value that gives way is the one that can without crossing the target.
        let (side, last) = (if self.side == Some(Side::Below) { -1.0 } else { 1.0 }, nodes.x.len() - 1);
        level_steps(&mut nodes.y, direction, side, |node| !self.is_pinned(nodes.x[node]));
        // A level line from a pinned end stays on its side of a monotone target.
        for (end, sign) in [(0, direction), (last, -direction)] {
            if self.is_pinned(nodes.x[end]) {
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
            if (zero - x[near]).abs() <= if self.is_table() { ROW_ROUNDING } else { NEAR_ZERO } * room {
                (x[near], y[near]) = (zero, 0.0);
            } else if self.is_table() {
                continue;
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
        let mut is_pinned: Vec<bool> = x.iter().map(|&x| self.is_pinned(x)).collect();
        for &zero in &self.corridor.traits().zeros {
            // A line that passes exactly through a zero cannot be moved.
            let after = x.partition_point(|&node| node < zero);
            if x[after] != zero && !self.is_table() {
                is_pinned[after - 1..=after].fill(true);
            }
        }
        let mut lifts = vec![0.0_f64; x.len()];
        self.corridor.visit_deviations(x, y, error, &mut |place| {
            let (cell, need) = (place.cell, place.uncertainty - sign * place.miss);
            let [before, after] = [place.x - x[cell], x[cell + 1] - place.x].map(|part| part / (x[cell + 1] - x[cell]));
            for (node, other, share, rest) in [(cell, cell + 1, after, before), (cell + 1, cell, before, after)] {
                // A line that is pinned on the target can only be turned. Half of the rounding's digits turn it enough.
                let least_share = (place.uncertainty / (error * place.scale)).sqrt().min(1.0);
                let lever = if is_pinned[other] {
                    share.max(least_share)
                } else if self.corridor.traits().is_relative && y[node] * y[other].signum() > 0.0 {
                    // Each value moves by the same share of itself.
                    share + rest * (y[other] / y[node])
                } else {
                    1.0
                };
                if need > 0.0 && lever > 0.0 && !is_pinned[node] && (share > 0.0 || is_pinned[other]) {
                    lifts[node] = lifts[node].max(need / lever + ulp(y[node]));
                }
            }
        });
        for (node, shortfall, float) in self.shortfalls_beside_contacts(x, y, sign) {
            if shortfall > -SLOPE_FLOATS * float && !is_pinned[node] {
                lifts[node] = lifts[node].max(shortfall + SLOPE_FLOATS * float);
            }
        }
        y.iter_mut().zip(lifts).for_each(|(y, lift)| *y += sign * lift);
    }

    /// Beside a contact only the slopes tell the side. These are the nodes on each side of each contact, by how much
    /// each falls short of the side `sign` of the tangent, and the size of a float there.
    fn shortfalls_beside_contacts(&self, x: &[f64], y: &[f64], sign: f64) -> Vec<(usize, f64, f64)> {
        let mut shortfalls = Vec::new();
        for contact in &self.corridor.traits().contacts {
            let first = x.partition_point(|&node| node < contact.x);
            if x.get(first) == Some(&contact.x) && y[first] != contact.y {
                continue;
            }
            let after = Some(x.partition_point(|&node| node <= contact.x)).filter(|&node| node < x.len());
            let [left, right] = contact.slopes;
            for (node, bounds, is_upper) in [(first.checked_sub(1), left, sign < 0.0), (after, right, sign > 0.0)] {
                let Some(node) = node else { continue };
                // A pin on the target is met to rounding, which has its own note.
                let is_pin = self.gate_at(x[node]).is_some_and(|gate| gate.pinned().is_some());
                let slope = bounds[usize::from(is_upper != is_pin)];
                let shortfall = sign * slope.mul_add(x[node] - contact.x, contact.y - y[node]);
                shortfalls.push((node, shortfall, ulp(y[node].abs().max(contact.y.abs()))));
            }
        }
        shortfalls
    }

    /// The largest error. It is infinite where the spline misses a zero of the scale or crosses to the wrong side.
    pub(super) fn measure(&self, Nodes { x, y }: &Nodes, mut guess: f64) -> Largest {
        let sign = self.side_sign();
        let mut largest = self.at_zeros(x, y);
        if let Some(&(node, ..)) =
            self.shortfalls_beside_contacts(x, y, sign).iter().find(|shortfall| shortfall.1 > 0.0)
        {
            return Largest { error: f64::INFINITY, x: x[node] };
        }
        for _ in 0..MOST_MEASUREMENTS {
            self.corridor.visit_deviations(x, y, guess, &mut |place| {
                let crosses = sign * place.miss < -place.uncertainty;
                let error = if crosses { f64::INFINITY } else { (place.miss.abs() + place.uncertainty) / place.scale };
                if error > largest.error {
                    largest = Largest { error, x: place.x };
                }
            });
            // The places are right to second order in the guess's mistake.
            let is_settled =
                (largest.error - guess).abs() <= f64::EPSILON.sqrt() * guess + 4.0 * self.corridor.traits().rounding;
            if is_settled || !largest.error.is_finite() || self.is_table() {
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
            let passes = if self.is_table() {
                let value = y[cell] + slopes[1] * (zero - x[cell]);
                value.abs() <= ROW_ROUNDING * y[cell].abs().max(y[cell + 1].abs()).max(1.0)
            } else {
                let is_exact = |node: f64| (node - zero) + zero == node && node - (node - zero) == zero;
                let ends = [(y[cell], x[cell + 1]), (y[cell + 1], x[cell])];
                ends.iter().all(|&(value, node)| value == 0.0 || is_exact(node))
                    && product(ends[0].0, ends[0].1) == product(ends[1].0, ends[1].1)
            };
            let error = if passes { self.corridor.error_at_zero(zero, slopes) } else { f64::INFINITY };
            if error > largest.error {
                largest = Largest { error, x: zero };
            }
        }
        largest
    }
}

/// `number` rounded to its first bits.
fn shortened(number: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - HALF_BITS;
    f64::from_bits((number.to_bits() + (1 << (dropped - 1))) & (u64::MAX << dropped))
}
