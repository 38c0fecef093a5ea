//! What a bound at every single x needs: exact values, quotients as such, and where cases switch.

use rug::Rational;

use super::symbolic::{Symbolic, SymbolicEvaluator};
use super::{Encloser, Ranges, cost};
use crate::expr::Expr;
use crate::expr::graph::{Graph, Id, Node};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity};

impl Expr {
    /// The value at `x`. It is a fraction wherever algebra shows that, as for sin πx at 1.
    pub(crate) fn exact_value(&self, x: &Rational, bits: u32, budget: &mut Budget) -> Result<Quantity, Exhausted> {
        let value = SymbolicEvaluator::default().value(self, &Symbolic::fraction(x.clone(), bits), budget)?;
        Ok(match value.form.fraction().filter(|_| value.range.is_bounded()) {
            Some(fraction) => Quantity::exactly(fraction, bits),
            None => Quantity::within(value.range),
        })
    }

    /// The formula with exp(b ln a) for each aᵇ whose exponent varies. Wherever that is defined, they are equal.
    pub(crate) fn with_exponentials(&self) -> Self {
        Self::derived(|graph| {
            let mut ids: Vec<Id> = Vec::new();
            for node in self.nodes() {
                let node = match *node {
                    Node::Power(base, exponent) if self.varies(exponent) => {
                        let logarithm = graph.push(Node::Call(Elementary::Ln, ids[base]));
                        Node::Call(Elementary::Exp, graph.push(Node::Mul(ids[exponent], logarithm)))
                    }
                    _ => node.map_operands(|operand| ids[operand]),
                };
                ids.push(graph.push(node));
            }
            ids[ids.len() - 1]
        })
    }

    /// A numerator and a denominator, with the divisions outside any function brought into one.
    /// Where both are defined, the formula is defined just if the denominator is not zero.
    pub(crate) fn as_quotient(&self) -> [Self; 2] {
        let mut graph = Graph::default();
        let one = graph.integer(1);
        let mut whole: Vec<Id> = Vec::new();
        let mut parts: Vec<[Id; 2]> = Vec::new();
        for node in self.nodes() {
            let id = graph.push(node.map_operands(|operand| whole[operand]));
            let mut times = |a: Id, b: Id| if b == one { a } else { graph.push(Node::Mul(a, b)) };
            // The divisor's own denominator stays below the line, since it must not vanish either.
            let mut divide = |[a, b]: [Id; 2], [c, d]: [Id; 2]| {
                let (ad, bc) = (times(a, d), times(b, c));
                [times(ad, d), times(bc, d)]
            };
            let part = match *node {
                Node::Neg(a) => [graph.push(Node::Neg(parts[a][0])), parts[a][1]],
                Node::Add(a, b) | Node::Sub(a, b) => {
                    let ([a, b], [c, d]) = (parts[a], parts[b]);
                    let (ad, cb, bd) = (times(a, d), times(c, b), times(b, d));
                    [graph.push(if matches!(node, Node::Add(..)) { Node::Add(ad, cb) } else { Node::Sub(ad, cb) }), bd]
                }
                Node::Mul(a, b) => [0, 1].map(|part| times(parts[a][part], parts[b][part])),
                Node::Div(a, b) => divide(parts[a], parts[b]),
                Node::IntegerPower(a, order) if order > 0 => {
                    parts[a].map(|part| graph.push(Node::IntegerPower(part, order)))
                }
                Node::IntegerPower(a, order) if order < 0 && order > i32::MIN => {
                    divide([one, one], parts[a]).map(|part| graph.push(Node::IntegerPower(part, -order)))
                }
                _ => [id, one],
            };
            whole.push(id);
            parts.push(part);
        }
        parts[parts.len() - 1].map(|root| Self::new(None, graph.finish(root)))
    }
}

impl Encloser {
    /// The ranges at one point, with fractions kept exact, so that x − 0.1 is zero at 0.1.
    pub(crate) fn exact_ranges(&self, x: &Quantity, budget: &mut Budget) -> Result<Ranges, Exhausted> {
        let mut at = Self { nodes: Vec::new(), root: 0, constants: Vec::new(), rules: Vec::new(), bits: self.bits };
        for node in &self.nodes {
            budget.spend(cost(node, self.bits), self.bits)?;
            // Only x itself does not fold, since every earlier node has a value.
            at.constants.push(Some(at.fold(node).unwrap_or_else(|| x.clone())));
        }
        Ok(Ranges {
            nodes: at.constants.iter().flatten().map(|value| value.range().clone()).collect(),
            root: self.root,
        })
    }

    /// Whether an `if`, a sign or a power of zero may change its case at `x`. If none does, the
    /// formula's value there, should it have one, is its limit.
    pub(crate) fn may_switch(&self, x: &Interval, budget: &mut Budget) -> Result<bool, Exhausted> {
        let ranges = self.evaluate(x, self.root + 1, budget)?;
        Ok(self.nodes[..=self.root].iter().any(|node| match *node {
            Node::If { condition, .. } => !(ranges[condition.high].clone() - &ranges[condition.low]).is_invertible(),
            Node::Call(Elementary::Sign, a) => !ranges[a].is_invertible(),
            Node::Power(a, b) => !ranges[a].is_invertible() && !ranges[b].is_invertible(),
            _ => false,
        }))
    }
}
