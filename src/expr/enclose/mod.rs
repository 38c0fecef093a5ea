//! Rigorous evaluation of a formula: its range, its Taylor coefficients and its growth beside a point.

mod breaks;
mod germ;
mod limits;
mod pointwise;
mod rule;
mod symbolic;
mod taylor;
#[cfg(test)]
mod tests;

use super::Expr;
use super::graph::{Condition, Graph, Id, Node};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity};
pub(crate) use breaks::Break;
pub(crate) use germ::Germ;
use rule::Rule;

/// A formula, prepared for evaluation in intervals of one precision.
pub(crate) struct Encloser {
    /// The formula's operations up to `root`, then those that only its Taylor coefficients need.
    nodes: Vec<Node>,
    root: Id,
    /// The value of each node that is free of x.
    constants: Vec<Option<Quantity>>,
    rules: Vec<Rule>,
    bits: u32,
}

/// The range of every node on one interval of arguments.
pub(crate) struct Ranges {
    nodes: Vec<Interval>,
    root: Id,
}

impl Ranges {
    /// The range of the whole formula.
    pub(crate) fn formula(&self) -> &Interval {
        &self.nodes[self.root]
    }
}

impl Encloser {
    pub(crate) fn new(formula: &Expr, bits: u32, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut encloser = Self { nodes: Vec::new(), root: 0, constants: Vec::new(), rules: Vec::new(), bits };
        let mut graph = Graph::default();
        let mut ids: Vec<Id> = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            let mut node = node.map_operands(|operand| ids[operand]);
            if let Node::Power(base, exponent) = node
                && let Some(order) = encloser.constants[exponent].as_ref().and_then(Quantity::small_integer)
            {
                node = Node::IntegerPower(base, order);
            }
            encloser.root = graph.push_after_helpers(node);
            ids.push(encloser.root);
            encloser.adopt(&graph, budget)?;
        }
        // A rule may need new nodes, and those need rules. Equal nodes are shared, so this ends.
        while let Some(constant) = encloser.constants.get(encloser.rules.len()) {
            let rule = if constant.is_some() { Rule::Constant } else { graph.rule(encloser.rules.len()) };
            encloser.rules.push(rule);
            encloser.adopt(&graph, budget)?;
        }
        Ok(encloser)
    }

    /// The value of a formula that is free of x; unknown for any other.
    pub(crate) fn constant(formula: &Expr, bits: u32, budget: &mut Budget) -> Result<Quantity, Exhausted> {
        let mut encloser = Self::new(formula, bits, budget)?;
        Ok(encloser.constants.swap_remove(encloser.root).unwrap_or_else(|| Quantity::within(Interval::unknown(bits))))
    }

    /// Takes over the nodes that are new in `graph`, and evaluates those that are free of x.
    fn adopt(&mut self, graph: &Graph, budget: &mut Budget) -> Result<(), Exhausted> {
        for id in self.nodes.len()..graph.len() {
            let node = graph.node(id);
            budget.spend(cost(node, self.bits), self.bits)?;
            self.constants.push(self.fold(node));
            self.nodes.push(node.clone());
        }
        Ok(())
    }

    fn fold(&self, node: &Node) -> Option<Quantity> {
        let mut is_constant = *node != Node::X;
        node.for_each_operand(|operand| is_constant &= self.constants[operand].is_some());
        is_constant.then_some(())?;
        let value = |id: Id| self.constants[id].as_ref();
        let unknown = Interval::unknown(self.bits);
        Some(match *node {
            Node::Literal(ref decimal) => Quantity::exactly(decimal.to_rational(), self.bits),
            Node::Neg(a) => value(a)?.negated(),
            Node::Add(a, b) => value(a)?.plus(value(b)?),
            Node::Sub(a, b) => value(a)?.plus(&value(b)?.negated()),
            Node::Mul(a, b) => value(a)?.times(value(b)?),
            Node::Div(a, b) => value(a)?.over(value(b)?),
            Node::IntegerPower(a, order) => value(a)?.integer_power(order),
            _ => Quantity::within(apply(node, |id| value(id).map_or(&unknown, Quantity::range), &unknown)),
        })
    }

    /// Encloses the formula's values for all arguments in `x`.
    pub(crate) fn range(&self, x: &Interval, budget: &mut Budget) -> Result<Interval, Exhausted> {
        Ok(self.evaluate(x, self.root + 1, budget)?.swap_remove(self.root))
    }

    /// The same for every node, as Taylor expansions need.
    pub(crate) fn ranges(&self, x: &Interval, budget: &mut Budget) -> Result<Ranges, Exhausted> {
        Ok(Ranges { nodes: self.evaluate(x, self.nodes.len(), budget)?, root: self.root })
    }

    fn evaluate(&self, x: &Interval, count: usize, budget: &mut Budget) -> Result<Vec<Interval>, Exhausted> {
        let x = x.with_precision(self.bits).constant();
        let mut ranges: Vec<Interval> = Vec::with_capacity(count);
        for (node, constant) in self.nodes[..count].iter().zip(&self.constants) {
            budget.spend(if constant.is_some() { 1 } else { cost(node, self.bits) }, self.bits)?;
            let range = match constant {
                Some(constant) => constant.range().clone(),
                None => apply(node, |id| &ranges[id], &x),
            };
            ranges.push(if range.is_point() { range.constant() } else { range });
        }
        Ok(ranges)
    }
}

/// About how many products one evaluation of a node costs. MPFR sums a long series for erf.
fn cost(node: &Node, bits: u32) -> usize {
    use Elementary as F;
    match node {
        Node::Call(F::Erf | F::Erfc, _) => 4 * bits as usize,
        Node::Power(..) => 400,
        Node::Call(F::Abs | F::Sign | F::Relu | F::Sqrt, _) => 4,
        Node::Call(..) | Node::E | Node::Pi => 100,
        Node::IntegerPower(_, order) => 4 * (u32::BITS - order.unsigned_abs().leading_zeros()) as usize + 1,
        _ => 2,
    }
}

/// Whether a condition holds throughout or fails throughout, given the ranges of its sides.
fn decide(condition: Condition, low: &Interval, high: &Interval) -> Option<bool> {
    if !(low.is_defined() && high.is_defined()) {
        return None;
    }
    let (holds, fails) = if condition.strict {
        (low.high() < high.low(), low.low() >= high.high())
    } else {
        (low.high() <= high.low(), low.low() > high.high())
    };
    (holds || fails).then_some(holds)
}

/// The range of one operation, from the ranges of its operands.
fn apply<'a>(node: &Node, range: impl Fn(Id) -> &'a Interval, x: &Interval) -> Interval {
    match *node {
        Node::X => x.clone(),
        Node::Pi => Interval::pi(x.precision()),
        Node::E => x.lift(1.0).call(Elementary::Exp),
        Node::Literal(ref decimal) => Interval::around(&decimal.to_rational(), x.precision()),
        Node::Neg(a) => -range(a).clone(),
        Node::Add(a, b) => range(a).clone() + range(b),
        Node::Sub(a, b) => range(a).clone() - range(b),
        Node::Mul(a, b) if a == b => range(a).integer_power(2),
        Node::Mul(a, b) => range(a).clone() * range(b),
        Node::Div(a, b) => range(a).clone() / range(b),
        Node::IntegerPower(a, order) => range(a).integer_power(order),
        Node::Power(a, b) => range(a).power(range(b)),
        Node::Call(function, a) => range(a).call(function),
        Node::Min(a, b) => range(a).min(range(b)),
        Node::Max(a, b) => range(a).max(range(b)),
        Node::If { condition, then, otherwise } => {
            let (low, high) = (range(condition.low), range(condition.high));
            match decide(condition, low, high) {
                Some(holds) => range(if holds { then } else { otherwise }).clone(),
                None => range(then).hull(range(otherwise)).at_most(low.regularity().min(high.regularity())),
            }
        }
    }
}
