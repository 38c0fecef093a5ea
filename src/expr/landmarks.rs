//! The points where a part of a formula changes sign or turns. Kinks, jumps, poles and the centres of
//! narrow layers lie there, and sampling the formula's value alone would miss some of them.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

use super::Expr;
use super::evaluate::Evaluator;
use super::graph::{Id, Node};
use super::grid::grid;
use crate::number::{Elementary, ulp};

/// Sign changes are looked for on a grid of so many cells, and beside earlier landmarks.
const GRID: usize = 1024;
/// A sign that changes within so many floats of a number with few bits may truly change at that number.
const FLOATS_TO_ROUND: u64 = 8;
/// Each round can see one more level of nesting, as in `if(abs(x - 0.3) < 1e-9, 1, 0)`.
const ROUNDS: usize = 4;
/// The search stops after evaluating this many nodes. What it leaves is found by sampling.
const BUDGET: usize = 40_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Landmark {
    pub x: f64,
    /// Whether the formula may fail to be smooth here.
    pub is_break: bool,
    /// Whether a part only turns here, and no sign changes.
    pub is_turn: bool,
}

/// The sign of `plus` − `minus`.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub plus: Id,
    pub minus: Option<Id>,
    pub is_break: bool,
}

impl Watch {
    fn sign(&self, parts: &[f64]) -> Option<Ordering> {
        parts[self.plus].partial_cmp(&self.minus.map_or(0.0, |minus| parts[minus]))
    }

    /// The nodes with x that the sign depends on, in order.
    fn cone(&self, formula: &Expr) -> Vec<Id> {
        let mut pending: BTreeSet<Id> = [self.plus].into_iter().chain(self.minus).collect();
        let mut cone = Vec::new();
        while let Some(id) = pending.pop_last() {
            if formula.varies(id) {
                cone.push(id);
                formula.nodes()[id].for_each_operand(|operand| pending.extend([operand]));
            }
        }
        cone.reverse();
        cone
    }
}

impl Expr {
    /// The landmarks strictly between `left` and `right`, in order.
    pub(crate) fn landmarks(&self, left: f64, right: f64) -> Vec<Landmark> {
        let watches = self.watches();
        if watches.is_empty() {
            return Vec::new();
        }
        let mut scan = SignScan { formula: self, evaluator: self.evaluator(), work: 0 };
        let (mut points, turns) = (grid(left, right, GRID), self.turns(left, right));
        points.extend(&turns);
        let mut found: Vec<Landmark> = Vec::new();
        points.sort_by(f64::total_cmp);
        let mut stretches: Vec<Range<usize>> = std::iter::once(0..points.len()).collect();
        for _ in 0..ROUNDS {
            let known = found.clone();
            for stretch in stretches {
                found.extend(
                    scan.sweep(&watches, &points[stretch]).into_iter().filter(|mark| left < mark.x && mark.x < right),
                );
            }
            found.sort_by(|a, b| a.x.total_cmp(&b.x).then(b.is_break.cmp(&a.is_break)));
            found.dedup_by_key(|mark| mark.x);
            let is_new = |&x: &f64| known.binary_search_by(|mark| mark.x.total_cmp(&x)).is_err();
            let new: Vec<f64> = found.iter().map(|mark| mark.x).filter(is_new).collect();
            points.extend(&new);
            points.sort_by(f64::total_cmp);
            points.dedup();
            stretches = around(&points, &new);
        }
        // Rounding leaves the place of a turn open to about half of the digits, so a sign that changes there says more.
        let is_new = |x: f64| {
            let doubt = f64::EPSILON.sqrt() * x.abs().max(f64::EPSILON.sqrt() * (right - left));
            let next = found.get(found.partition_point(|mark| mark.x < x - doubt));
            left < x && x < right && next.is_none_or(|mark| mark.x > x + doubt)
        };
        let new: Vec<f64> = turns.into_iter().filter(|&x| is_new(x)).collect();
        found.extend(new.into_iter().map(|x| Landmark { x, is_break: false, is_turn: true }));
        found.sort_by(|a, b| a.x.total_cmp(&b.x));
        found.dedup_by_key(|mark| mark.x);
        found
    }

    /// How far rounding may have moved a break at `x`, judged by the slopes within `step` of it.
    /// x + 273.15 < 273.45 changes sign some hundred floats from 0.3.
    pub(crate) fn doubt_of_break(&self, x: f64, step: f64) -> f64 {
        let mut evaluator = self.evaluator();
        let [before, after] = [x - step, x + step].map(|x| evaluator.parts(x, 0..self.nodes().len()).to_vec());
        let rounding = evaluator.rounding_of_parts(x);
        let mut doubt = 0.0;
        for watch in self.watches() {
            if watch.is_break && watch.sign(&before) != watch.sign(&after) {
                let of = |parts: &[f64]| (parts[watch.plus], watch.minus.map_or(0.0, |minus| parts[minus]));
                let (first, last, rounding) = (of(&before), of(&after), of(rounding));
                let rise = (last.0 - last.1) - (first.0 - first.1);
                // The constants are rounded too, by about as much as the parts that they are compared with.
                doubt = f64::max(doubt, 4.0 * (rounding.0 + rounding.1) * 2.0 * step / rise.abs());
            }
        }
        doubt.min(step)
    }

    /// Whether each break within a few floats of `x` is known to lie exactly there.
    pub(crate) fn breaks_exactly_at(&self, x: f64) -> bool {
        let (mut evaluator, step) = (self.evaluator(), FLOATS_TO_ROUND as f64 * ulp(x));
        let [before, after] = [x - step, x + step].map(|x| evaluator.parts(x, 0..self.nodes().len()).to_vec());
        let is_here = |watch: &Watch| watch.is_break && watch.sign(&before) != watch.sign(&after);
        self.watches().into_iter().filter(is_here).all(|watch| self.is_known_to_vanish(watch.plus, watch.minus, x))
    }

    pub(super) fn watches(&self) -> Vec<Watch> {
        use Elementary as F;
        // Whether a zero of the node may make the formula lose smoothness.
        let mut critical = vec![false; self.nodes().len()];
        let mut watches = Vec::new();
        for (id, node) in self.nodes().iter().enumerate().rev().filter(|(id, _)| self.varies(*id)) {
            let is_break = critical[id];
            let mut compare = |plus, minus| watches.push(Watch { plus, minus: Some(minus), is_break: true });
            match *node {
                Node::Min(a, b) | Node::Max(a, b) => compare(a, b),
                Node::If { condition, .. } => compare(condition.low, condition.high),
                Node::Div(a, b) => (critical[a], critical[b]) = (critical[a] || is_break, true),
                Node::IntegerPower(a, order) => critical[a] |= is_break || order < 0,
                Node::Power(a, _) => critical[a] = true,
                Node::Call(F::Sqrt | F::Cbrt | F::Ln | F::Log2 | F::Log10 | F::Abs | F::Sign | F::Relu, a) => {
                    critical[a] = true;
                }
                Node::Neg(_)
                | Node::Mul(..)
                | Node::Call(
                    F::Sinh | F::Tanh | F::Atan | F::Asin | F::Erf | F::Expm1 | F::Log1p | F::Asinh | F::Atanh,
                    _,
                ) => {
                    node.for_each_operand(|operand| critical[operand] |= is_break);
                }
                _ => {}
            }
            let is_tan = matches!(node, Node::Call(F::Tan, _));
            let has_own_zeros = matches!(
                node,
                Node::X | Node::Add(..) | Node::Sub(..) | Node::Call(F::Sin | F::Cos | F::Ln | F::Log2 | F::Log10, _)
            );
            let is_choice = matches!(node, Node::Min(..) | Node::Max(..) | Node::If { .. });
            let is_root = id == self.nodes().len() - 1;
            if is_tan || (has_own_zeros && !is_root) || (is_choice && is_break) {
                watches.push(Watch { plus: id, minus: None, is_break: is_break || is_tan });
            }
        }
        watches
    }
}

struct SignScan<'a> {
    formula: &'a Expr,
    evaluator: Evaluator<'a>,
    work: usize,
}

impl SignScan<'_> {
    fn sweep(&mut self, watches: &[Watch], points: &[f64]) -> Vec<Landmark> {
        let mut found = Vec::new();
        // For each watch, the last point at which it had a sign other than zero, and that sign.
        let mut last: Vec<Option<(f64, Ordering)>> = vec![None; watches.len()];
        let mut crossings = Vec::new();
        for &x in points {
            if self.work > BUDGET {
                break;
            }
            self.work += self.formula.nodes().len() - 1;
            let parts = self.evaluator.parts(x, 0..self.formula.nodes().len());
            for (watch, last) in watches.iter().zip(&mut last) {
                match (watch.sign(parts), *last) {
                    (Some(Ordering::Equal), Some(_)) if watch.is_break => {
                        found.push(Landmark { x, is_break: true, is_turn: false });
                        *last = None;
                    }
                    (Some(Ordering::Equal), _) => {}
                    (Some(sign), Some((before, previous))) if sign != previous => {
                        crossings.push((*watch, before, previous, x));
                        *last = Some((x, sign));
                    }
                    (sign, _) => *last = sign.map(|sign| (x, sign)),
                }
            }
        }
        // Breaks matter most, so they get the budget first.
        crossings.sort_by_key(|(watch, ..)| !watch.is_break);
        for (watch, low, sign, high) in crossings {
            if self.work <= BUDGET {
                found.push(Landmark {
                    x: self.bisect(watch, low, sign, high),
                    is_break: watch.is_break,
                    is_turn: false,
                });
            }
        }
        found
    }

    /// A zero between `low` and `high`, or else the first float past the change of sign.
    fn bisect(&mut self, watch: Watch, mut low: f64, sign_at_low: Ordering, mut high: f64) -> f64 {
        let cone = watch.cone(self.formula);
        loop {
            let middle = middle_float(low, high);
            if middle <= low || middle >= high {
                break;
            }
            self.work += cone.len();
            match watch.sign(self.evaluator.parts(middle, cone.iter().copied())) {
                Some(Ordering::Equal) => (low, high) = (middle, middle),
                Some(sign) if sign == sign_at_low => low = middle,
                _ => high = middle,
            }
        }
        // sin(pi*x) changes sign a float after 1.
        let round = f64::from_bits((high.to_bits() + FLOATS_TO_ROUND) & !(2 * FLOATS_TO_ROUND - 1));
        let is_round = round != high && round.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS;
        if is_round && self.formula.is_known_to_vanish(watch.plus, watch.minus, round) { round } else { high }
    }
}

/// The stretches of `points` from the one before each of the `new` ones to the one after. Both lists are in order.
fn around(points: &[f64], new: &[f64]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for &x in new {
        let index = points.partition_point(|&point| point < x);
        match stretches.last_mut() {
            Some(last) if last.end >= index => last.end = index + 2,
            _ => stretches.push(index - 1..index + 2),
        }
    }
    stretches
}

/// 0 if that lies between the two, and else the float that has as many floats on each side.
fn middle_float(low: f64, high: f64) -> f64 {
    if low < 0.0 && 0.0 < high {
        return 0.0;
    }
    f64::from_bits(low.abs().to_bits().midpoint(high.abs().to_bits())).copysign(low + high)
}
