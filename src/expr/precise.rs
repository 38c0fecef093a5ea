//! Evaluation in MPFR, and the points where a formula is not smooth to the same precision.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Special};
use rug::ops::Pow;

use super::Expr;
use super::graph::{Condition, Id, Node};
use super::landmarks::Watch;
use crate::number::Elementary;

/// A sum that keeps fewer bits than this of its terms is rounding error, and counts as zero. The f
/// derived from a harmonic solution is such a sum, and no quadrature converges on rounding.
pub(crate) const ROUNDING_BITS: u32 = 10;
/// Reducing an angle above 2^this takes as many bits of π, so its sine counts as undefined.
const LARGEST_ANGLE_EXPONENT: i32 = 1 << 17;
/// A break that `f64` found is sought within this fraction of the interval from there.
const BRACKET: f64 = 1e-7;

/// Evaluates one formula at many points, rounding every operation to nearest.
#[derive(Clone, Debug)]
pub(crate) struct PreciseEvaluator {
    expr: Expr,
    precision: u32,
    /// The value of each node without x.
    constants: Vec<Option<Float>>,
}

impl PreciseEvaluator {
    pub(crate) fn new(expr: &Expr, precision: u32) -> Self {
        let mut evaluator = Self { expr: expr.clone(), precision, constants: vec![None; expr.nodes().len()] };
        let parts = evaluator.parts(&Float::new(precision));
        evaluator.constants = (0..).zip(parts).map(|(id, part)| (!expr.varies(id)).then_some(part)).collect();
        evaluator
    }

    /// The value at `x`: NaN where the formula is undefined.
    pub(crate) fn value(&self, x: &Float) -> Float {
        self.parts(x).swap_remove(self.constants.len() - 1)
    }

    /// The points between `left` and `right` where the formula may fail to be smooth. They are found
    /// in `f64` and refined by bisection; one point may be listed several times.
    pub(crate) fn breaks(&self, left: f64, right: f64) -> Vec<Float> {
        let watches: Vec<Watch> = self.expr.watches().into_iter().filter(|watch| watch.is_break).collect();
        let marks = self.expr.landmarks(left, right).into_iter().filter(|mark| mark.is_break).map(|mark| mark.x);
        let points: Vec<f64> = [left].into_iter().chain(marks).chain([right]).collect();
        let mut breaks = Vec::new();
        for around in points.windows(3) {
            let centre = Float::with_val(self.precision, around[1]);
            let reach = |neighbour: f64| ((neighbour - around[1]).abs() / 2.0).min(BRACKET * (right - left));
            let bracket = [centre.clone() - reach(around[0]), centre.clone() + reach(around[2])];
            let [low, middle, high] = [&bracket[0], &centre, &bracket[1]].map(|x| self.parts(x));
            let known = breaks.len();
            for watch in watches.iter().filter(|watch| sign(watch, &low) != sign(watch, &high)) {
                let is_exact = sign(watch, &middle) == Some(Ordering::Equal);
                breaks.push(if is_exact { centre.clone() } else { self.bisect(watch, bracket.clone()) });
            }
            if breaks.len() == known {
                breaks.push(centre);
            }
        }
        breaks
    }

    fn bisect(&self, watch: &Watch, [mut low, mut high]: [Float; 2]) -> Float {
        let sign_at = |x: &Float| sign(watch, &self.parts(x));
        let at_low = sign_at(&low);
        // The extra halvings reach a root as close to 0 as an f64 can be.
        for _ in 0..self.precision + f64::MAX_EXP as u32 {
            let middle = (low.clone() + &high) / 2u32;
            if middle <= low || middle >= high {
                break;
            }
            let end = if sign_at(&middle) == at_low { &mut low } else { &mut high };
            *end = middle;
        }
        high
    }

    fn parts(&self, x: &Float) -> Vec<Float> {
        let mut values = Vec::with_capacity(self.constants.len());
        for (node, constant) in self.expr.nodes().iter().zip(&self.constants) {
            values.push(constant.clone().unwrap_or_else(|| self.apply(node, &values, x)));
        }
        values
    }

    fn apply(&self, node: &Node, values: &[Float], x: &Float) -> Float {
        let undefined = || Float::with_val(self.precision, Special::Nan);
        let copy = |id: Id| values[id].clone();
        let choose =
            |condition: Condition, then, otherwise| match values[condition.low].partial_cmp(&values[condition.high]) {
                Some(order) => copy(if order.is_lt() || order.is_eq() && !condition.strict { then } else { otherwise }),
                None => undefined(),
            };
        match *node {
            Node::X => Float::with_val(self.precision, x),
            Node::Pi => Float::with_val(self.precision, Constant::Pi),
            Node::E => Float::with_val(self.precision, 1).exp(),
            Node::Literal(ref decimal) => Float::with_val(self.precision, decimal.to_rational()),
            Node::Neg(a) => -copy(a),
            Node::Add(a, b) => without_rounding(copy(a) + &values[b], &values[a]),
            Node::Sub(a, b) => without_rounding(copy(a) - &values[b], &values[a]),
            Node::Mul(a, b) => copy(a) * &values[b],
            Node::Div(a, b) => copy(a) / &values[b],
            // MPFR gives NaN⁰ = 1^NaN = 1, which would hide an undefined argument.
            Node::IntegerPower(a, _) if values[a].is_nan() => undefined(),
            Node::Power(a, b) if values[a].is_nan() || values[b].is_nan() => undefined(),
            Node::IntegerPower(a, order) => copy(a).pow(order),
            Node::Power(a, b) => copy(a).pow(&values[b]),
            Node::Call(Elementary::Sin | Elementary::Cos | Elementary::Tan, a)
                if values[a].get_exp() > Some(LARGEST_ANGLE_EXPONENT) =>
            {
                undefined()
            }
            Node::Call(function, a) => call(function, copy(a)),
            Node::Min(low, high) => choose(Condition { low, high, strict: true }, low, high),
            Node::Max(low, high) => choose(Condition { low, high, strict: true }, high, low),
            Node::If { condition, then, otherwise } => choose(condition, then, otherwise),
        }
    }
}

fn sign(watch: &Watch, parts: &[Float]) -> Option<Ordering> {
    watch.minus.map_or_else(|| parts[watch.plus].cmp0(), |minus| parts[watch.plus].partial_cmp(&parts[minus]))
}

fn without_rounding(sum: Float, term: &Float) -> Float {
    let cancelled = term.get_exp().zip(sum.get_exp()).map_or(0, |(before, after)| i64::from(before) - i64::from(after));
    if cancelled > i64::from(sum.prec() - ROUNDING_BITS) { Float::new(sum.prec()) } else { sum }
}

fn call(function: Elementary, argument: Float) -> Float {
    match function {
        Elementary::Sqrt => argument.sqrt(),
        Elementary::Cbrt => argument.cbrt(),
        Elementary::Exp => argument.exp(),
        Elementary::Expm1 => argument.exp_m1(),
        Elementary::Log1p => argument.ln_1p(),
        Elementary::Ln => argument.ln(),
        Elementary::Log2 => argument.log2(),
        Elementary::Log10 => argument.log10(),
        Elementary::Sin => argument.sin(),
        Elementary::Cos => argument.cos(),
        Elementary::Tan => argument.tan(),
        Elementary::Asin => argument.asin(),
        Elementary::Acos => argument.acos(),
        Elementary::Atan => argument.atan(),
        Elementary::Sinh => argument.sinh(),
        Elementary::Cosh => argument.cosh(),
        Elementary::Tanh => argument.tanh(),
        Elementary::Sech => argument.sech(),
        Elementary::Asinh => argument.asinh(),
        Elementary::Acosh => argument.acosh(),
        Elementary::Atanh => argument.atanh(),
        Elementary::Erf => argument.erf(),
        Elementary::Erfc => argument.erfc(),
        Elementary::Abs => argument.abs(),
        Elementary::Sign if argument.is_zero() => argument,
        Elementary::Sign => argument.signum(),
        Elementary::Relu if argument < 0 => Float::new(argument.prec()),
        Elementary::Relu => argument,
    }
}
