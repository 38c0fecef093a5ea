//! How the Taylor coefficients of each operation follow from those of others.
//!
//! Every operation that is smooth on an interval is there a sum, a product, a quotient, or a
//! function y with y′ = s·u′ for two other nodes s and u. Each has a recurrence.

use crate::expr::graph::{Graph, Id, Node};
use crate::number::Elementary;

/// How a node's coefficients follow from others. Only `slope` may be a later node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    Constant,
    Variable,
    Same(Id),
    Negative(Id),
    Sum(Id, Id),
    Difference(Id, Id),
    Product(Id, Id),
    Quotient(Id, Id),
    /// y′ = `slope` × `inner`′.
    Chain {
        inner: Id,
        slope: Id,
    },
    /// The node picks one of its operands; which, depends on the interval.
    Choice,
    /// The node is not known to be smooth.
    Broken,
}

impl Graph {
    /// Pushes a node behind those whose coefficients of the same order its rule reads.
    pub(super) fn push_after_helpers(&mut self, node: Node) -> Id {
        match node {
            Node::IntegerPower(base, order) => drop(self.power_rule(base, order)),
            Node::Power(base, exponent) => drop(self.logarithm_of_power(base, exponent)),
            _ => {}
        }
        self.push(node)
    }

    /// By squaring, which never divides by a base that may vanish.
    fn power_rule(&mut self, base: Id, order: i32) -> Rule {
        let power = |graph: &mut Self, order| match order {
            1 => base,
            _ => graph.push_after_helpers(Node::IntegerPower(base, order)),
        };
        match order {
            0 => Rule::Constant,
            1 => Rule::Same(base),
            ..0 => Rule::Quotient(self.integer(1), power(self, -order)),
            _ if order % 2 == 1 => Rule::Product(power(self, order - 1), base),
            _ => {
                let half = power(self, order / 2);
                Rule::Product(half, half)
            }
        }
    }

    fn logarithm_of_power(&mut self, base: Id, exponent: Id) -> Id {
        let logarithm = self.push(Node::Call(Elementary::Ln, base));
        self.push(Node::Mul(exponent, logarithm))
    }

    /// The rule of a node that depends on x.
    pub(super) fn rule(&mut self, id: Id) -> Rule {
        match *self.node(id) {
            Node::X => Rule::Variable,
            Node::Pi | Node::E | Node::Literal(_) => Rule::Constant,
            Node::Neg(a) => Rule::Negative(a),
            Node::Add(a, b) => Rule::Sum(a, b),
            Node::Sub(a, b) => Rule::Difference(a, b),
            Node::Mul(a, b) => Rule::Product(a, b),
            Node::Div(a, b) => Rule::Quotient(a, b),
            Node::IntegerPower(base, order) => self.power_rule(base, order),
            Node::Power(base, exponent) => Rule::Chain { inner: self.logarithm_of_power(base, exponent), slope: id },
            Node::Call(Elementary::Abs | Elementary::Sign | Elementary::Relu, _) => Rule::Choice,
            Node::Call(function, inner) => {
                self.outer_slope(function, inner, id).map_or(Rule::Broken, |slope| Rule::Chain { inner, slope })
            }
            Node::Min(..) | Node::Max(..) | Node::If { .. } => Rule::Choice,
        }
    }
}
