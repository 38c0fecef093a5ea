//! Evaluation in machine arithmetic, with an estimate of the rounding error.

use std::cmp::Ordering;
use std::f64::consts::{E, PI};

use super::graph::{Condition, Id, Node};
use super::{Constants, Expr};
use crate::number::{Elementary, Scalar, Wide};

/// A value, and an estimate of the rounding error that changes from one x to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    pub value: f64,
    pub rounding: f64,
}

impl Expr {
    /// The value at `x`: NaN where the formula is undefined. Parts may overflow `f64` if the whole
    /// does not.
    pub fn eval(&self, x: f64) -> f64 {
        self.evaluator().value(x)
    }

    /// Whether the value at `x` is too small for `f64`, but not zero.
    pub(crate) fn underflows_at(&self, x: f64) -> bool {
        let mut wide: Pass<'_, Wide> = Pass::new(self, &Constants::of(self));
        wide.run(x);
        wide.root() == 0.0 && wide.values[wide.values.len() - 1] != Wide::from(0.0)
    }

    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self)
    }
}

/// Evaluates one formula at many points. The parts without x are computed once.
pub(crate) struct Evaluator<'a> {
    plain: Pass<'a, f64>,
    /// Used at the points where a part overflows `f64`.
    wide: Option<Pass<'a, Wide>>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(expr: &'a Expr) -> Self {
        Self { plain: Pass::new(expr, expr.0.constants.get_or_init(|| Constants::of(expr))), wide: None }
    }

    /// The value at `x`: NaN where the formula is undefined.
    pub(crate) fn value(&mut self, x: f64) -> f64 {
        match self.run(x) {
            Some(wide) => wide.root(),
            None => self.plain.root(),
        }
    }

    pub(crate) fn sample(&mut self, x: f64) -> Sample {
        match self.run(x) {
            Some(wide) => wide.sample(false),
            None => self.plain.sample(false),
        }
    }

    /// A sample whose rounding includes that of the constants, which the 2.2 of x^2.2 magnifies by ln x. A constant
    /// that is added and is good to one rounding is left out: it may only shift x, however steep the formula.
    pub(crate) fn sample_as_typed(&mut self, x: f64) -> Sample {
        match self.run(x) {
            Some(wide) => wide.sample(true),
            None => self.plain.sample(true),
        }
    }

    /// The values of the nodes in plain `f64`, with those of `wanted` at `x`. They must be in order,
    /// and have their operands among them.
    pub(super) fn parts(&mut self, x: f64, wanted: impl Iterator<Item = Id>) -> &[f64] {
        let Pass { expr, values, .. } = &mut self.plain;
        for id in wanted.filter(|&id| expr.varies(id)) {
            values[id] = apply(&expr.nodes()[id], values, x);
        }
        values
    }

    /// The rounding error of every node at `x`, in plain `f64`.
    pub(super) fn rounding_of_parts(&mut self, x: f64) -> &[f64] {
        self.plain.run(x);
        self.plain.sample(false);
        &self.plain.rounding
    }

    /// Evaluates, and returns the wide pass if it was needed.
    fn run(&mut self, x: f64) -> Option<&mut Pass<'a, Wide>> {
        let expr = self.plain.expr;
        self.plain.run(x);
        let out_of_range = self.plain.values.iter().any(|value| value.is_infinite() || value.is_subnormal());
        if !(out_of_range || self.plain.is_doubtful || self.plain.root().is_nan()) {
            return None;
        }
        let wide = self.wide.get_or_insert_with(|| Pass::new(expr, &Constants::of(expr)));
        wide.run(x);
        Some(wide)
    }
}

impl<S: Scalar> Constants<S> {
    fn of(expr: &Expr) -> Self {
        let zero = S::from(0.0);
        let mut values = Vec::with_capacity(expr.nodes().len());
        let mut is_doubtful = false;
        for (id, node) in expr.nodes().iter().enumerate() {
            let value = if expr.varies(id) { zero } else { apply(node, &values, zero) };
            let typed_zero = matches!(node, Node::Literal(decimal) if decimal.digits().is_empty());
            is_doubtful |= value == zero && !expr.varies(id) && !typed_zero;
            values.push(value);
        }
        Self { values, is_doubtful }
    }
}

struct Pass<'a, S> {
    expr: &'a Expr,
    values: Vec<S>,
    /// Empty until a sample is asked for.
    rounding: Vec<S>,
    is_doubtful: bool,
}

impl<'a, S: Scalar> Pass<'a, S> {
    fn new(expr: &'a Expr, constants: &Constants<S>) -> Self {
        Self { expr, values: constants.values.clone(), rounding: Vec::new(), is_doubtful: constants.is_doubtful }
    }

    fn run(&mut self, x: f64) {
        for (id, node) in self.expr.nodes().iter().enumerate() {
            if self.expr.varies(id) {
                self.values[id] = apply(node, &self.values, x.into());
            }
        }
    }

    fn root(&self) -> f64 {
        self.values[self.values.len() - 1].narrow()
    }

    /// A running error analysis of the last run. The rounding of a constant is the same at every
    /// x, so it counts only `as_typed`.
    fn sample(&mut self, as_typed: bool) -> Sample {
        self.rounding.resize(self.values.len(), 0.0.into());
        for (id, node) in self.expr.nodes().iter().enumerate() {
            self.rounding[id] = match node {
                Node::X => 0.0.into(),
                _ if !(as_typed || self.expr.varies(id)) => 0.0.into(),
                Node::Literal(decimal) if decimal.to_small_integer().is_some() => 0.0.into(),
                _ => {
                    let own = size(self.values[id]) * (f64::EPSILON / 2.0).into() + S::UNDERFLOW.into();
                    self.inherited_rounding(node, self.values[id]) + own
                }
            };
        }
        let rounding = self.rounding[self.rounding.len() - 1].narrow();
        Sample { value: self.root(), rounding: if rounding.is_finite() { rounding + f64::UNDERFLOW } else { 0.0 } }
    }

    fn inherited_rounding(&self, node: &Node, value: S) -> S {
        let (values, rounding) = (&self.values, &self.rounding);
        let zero = S::from(0.0);
        // A difference quotient over several times the rounding, which rounding cannot swallow.
        let response = |a: Id, function: &dyn Fn(S) -> S| {
            if rounding[a] == zero {
                return zero;
            }
            let change = |side: f64| size(function(values[a] + rounding[a] * side.into()) - value) * 0.125.into();
            [8.0, -8.0].into_iter().map(change).find(|change| *change >= zero).unwrap_or(zero)
        };
        let of_term = |term: Id, other: Id| {
            let is_shift = !self.expr.varies(term) && self.expr.varies(other);
            let is_slight = is_shift && rounding[term] <= size(values[term]) * (2.0 * f64::EPSILON).into();
            if is_slight { zero } else { rounding[term] }
        };
        match *node {
            Node::X | Node::Pi | Node::E | Node::Literal(_) | Node::Call(Elementary::Sign, _) => zero,
            Node::Neg(a) => rounding[a],
            Node::Add(a, b) | Node::Sub(a, b) => of_term(a, b) + of_term(b, a),
            Node::Mul(a, b) => size(values[a]) * rounding[b] + size(values[b]) * rounding[a],
            Node::Div(a, b) => (rounding[a] + size(value) * rounding[b]) / size(values[b]),
            Node::IntegerPower(a, order) => response(a, &|base| base.power(f64::from(order).into())),
            Node::Power(a, b) => {
                response(a, &|base| base.power(values[b])) + response(b, &|exponent| values[a].power(exponent))
            }
            Node::Call(function, a) => response(a, &|argument| argument.call(function)),
            Node::Min(a, b) | Node::Max(a, b) => rounding[if value == values[a] { a } else { b }],
            Node::If { then, otherwise, .. } => rounding[if value == values[then] { then } else { otherwise }],
        }
    }
}

fn size<S: Scalar>(value: S) -> S {
    value.call(Elementary::Abs)
}

#[inline]
fn apply<S: Scalar>(node: &Node, values: &[S], x: S) -> S {
    let choose = |condition: Condition, then: Id, otherwise: Id| match values[condition.low]
        .partial_cmp(&values[condition.high])
    {
        Some(Ordering::Less) => values[then],
        Some(Ordering::Equal) if !condition.strict => values[then],
        Some(_) => values[otherwise],
        None => f64::NAN.into(),
    };
    match *node {
        Node::X => x,
        Node::Pi => PI.into(),
        Node::E => E.into(),
        Node::Literal(ref decimal) => S::literal(decimal),
        Node::Neg(a) => -values[a],
        Node::Add(a, b) => values[a] + values[b],
        Node::Sub(a, b) => values[a] - values[b],
        Node::Mul(a, b) => values[a] * values[b],
        Node::Div(a, b) => values[a] / values[b],
        Node::IntegerPower(a, order) => values[a].power(f64::from(order).into()),
        Node::Power(a, b) => values[a].power(values[b]),
        Node::Call(function, a) => values[a].call(function),
        Node::Min(low, high) => choose(Condition { low, high, strict: true }, low, high),
        Node::Max(low, high) => choose(Condition { low, high, strict: true }, high, low),
        Node::If { condition, then, otherwise } => choose(condition, then, otherwise),
    }
}
