//! The points where a part of a formula turns. A spike can lie there with no change of sign, as in
//! exp(1e9 (sin x − 1)).

use super::Expr;
use super::evaluate::Evaluator;
use super::graph::{Id, Node};
use super::grid::grid;

/// The cells of the first grid.
const GRID: usize = 256;
/// A grid is too coarse for a part that turns at more than this share of its points. The next is that much finer.
const CROWDING: usize = 8;
/// The search stops after evaluating this many nodes.
const BUDGET: usize = 4_000_000;
/// A smaller change than this share of a part's value may be rounding.
const LEAST_CHANGE: f64 = 64.0 * f64::EPSILON;
/// Beside each end the grid gets one more point, at this share of its spacing.
const BESIDE_END: f64 = 1e-4;
/// The golden section, and enough of its steps to go from the grid to neighbouring floats.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
const GOLDEN_STEPS: usize = 64;

/// Between the ends, the node `id` times `sign` has a maximum.
struct Bracket {
    id: Id,
    sign: f64,
    ends: [f64; 2],
}

/// A part's way along the grid so far.
#[derive(Clone, Copy)]
struct Trend {
    /// 1 while it rises, −1 while it falls, and 0 before it has done either.
    sign: f64,
    /// Its furthest value that way, and the point of the grid before the one that has it.
    record: f64,
    before: f64,
}

impl Expr {
    /// The places between `left` and `right` at which an operand of a nonlinear operation turns.
    pub(super) fn turns(&self, left: f64, right: f64) -> Vec<f64> {
        let (parts, cost) = (self.parts_that_may_turn(), self.nodes().len());
        if parts.is_empty() {
            return Vec::new();
        }
        let (mut evaluator, mut count) = (self.evaluator(), GRID);
        let mut brackets = loop {
            let brackets = self.brackets(&mut evaluator, &parts, left, right, count);
            let is_crowded = brackets.iter().any(|of_part| of_part.len() > count / CROWDING);
            count *= CROWDING;
            if !is_crowded || count * cost > BUDGET {
                break brackets.into_iter().flatten().collect::<Vec<_>>();
            }
        };
        brackets.truncate(BUDGET / (GOLDEN_STEPS * cost));
        brackets.iter().map(|bracket| summit(&mut evaluator, bracket)).collect()
    }

    /// Those operands, but for the ones that are plainly linear.
    fn parts_that_may_turn(&self) -> Vec<Id> {
        let (mut is_linear, mut parts): (Vec<bool>, Vec<Id>) = (Vec::new(), Vec::new());
        for (id, node) in self.nodes().iter().enumerate() {
            is_linear.push(match *node {
                _ if !self.varies(id) => true,
                Node::X => true,
                Node::Neg(a) => is_linear[a],
                Node::Add(a, b) | Node::Sub(a, b) => is_linear[a] && is_linear[b],
                Node::Mul(a, b) => is_linear[a] && is_linear[b] && !(self.varies(a) && self.varies(b)),
                Node::Div(a, b) => is_linear[a] && !self.varies(b),
                _ => false,
            });
            match *node {
                Node::Div(_, a) | Node::IntegerPower(a, _) | Node::Call(_, a) => parts.push(a),
                Node::Power(a, b) | Node::Min(a, b) | Node::Max(a, b) => parts.extend([a, b]),
                Node::If { condition, .. } => parts.extend([condition.low, condition.high]),
                _ => {}
            }
        }
        parts.retain(|&id| !is_linear[id]);
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// For each part, its turns on a grid of `count` cells.
    fn brackets(
        &self,
        evaluator: &mut Evaluator<'_>,
        parts: &[Id],
        left: f64,
        right: f64,
        count: usize,
    ) -> Vec<Vec<Bracket>> {
        let (mut points, margin) = (grid(left, right, count), BESIDE_END * (right - left) / count as f64);
        points.extend([left + margin, right - margin]);
        points.sort_by(f64::total_cmp);
        let mut brackets: Vec<Vec<Bracket>> = parts.iter().map(|_| Vec::new()).collect();
        let (mut trends, mut before) = (vec![Trend { sign: 0.0, record: f64::NAN, before: left }; parts.len()], left);
        for x in points {
            let values = evaluator.parts(x, 0..self.nodes().len());
            for ((&id, trend), found) in parts.iter().zip(&mut trends).zip(&mut brackets) {
                let (record, change) = (values[id], values[id] - trend.record);
                if !change.is_finite() {
                    *trend = Trend { sign: 0.0, record, before };
                } else if change * trend.sign > 0.0 {
                    *trend = Trend { record, before, ..*trend };
                } else if change.abs() > LEAST_CHANGE * record.abs() {
                    if trend.sign != 0.0 {
                        found.push(Bracket { id, sign: trend.sign, ends: [trend.before, x] });
                    }
                    *trend = Trend { sign: change.signum(), record, before };
                }
            }
            before = x;
        }
        brackets
    }
}

/// The maximum in a bracket, by golden sections.
fn summit(evaluator: &mut Evaluator<'_>, &Bracket { id, sign, ends }: &Bracket) -> f64 {
    let mut height = |x: f64| sign * evaluator.parts(x, 0..=id)[id];
    let [mut near, mut far] = ends;
    let mut best = near + GOLDEN * (far - near);
    let mut highest = height(best);
    for _ in 0..GOLDEN_STEPS {
        let trial = best + GOLDEN * (far - best);
        let value = height(trial);
        if value > highest {
            (near, best, highest) = (best, trial, value);
        } else {
            (near, far) = (trial, near);
        }
    }
    best
}
