//! The form in which formulas are held: a list of operations, each on earlier ones.
//!
//! Equal subexpressions are stored once, so a derivative is at most a fixed multiple larger than
//! its formula, and every walk is a loop, never a recursion.

use std::collections::HashMap;

use crate::number::{Decimal, Elementary};

/// A position in the list of nodes.
pub(crate) type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    X,
    Pi,
    E,
    Literal(Decimal),
    Neg(Id),
    Add(Id, Id),
    Sub(Id, Id),
    Mul(Id, Id),
    Div(Id, Id),
    /// A power whose exponent is a literal integer. Anything defined, to the power 0, is 1.
    IntegerPower(Id, i32),
    /// Any other power. A negative base needs an exponent that is an integer.
    Power(Id, Id),
    Call(Elementary, Id),
    Min(Id, Id),
    Max(Id, Id),
    /// `then` where the condition holds, else `otherwise`. The branch not taken may be undefined.
    If {
        condition: Condition,
        then: Id,
        otherwise: Id,
    },
}

/// `low < high` if strict, else `low <= high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub low: Id,
    pub high: Id,
    pub strict: bool,
}

impl Node {
    /// The same operation on other operands.
    pub(super) fn map_operands(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        match *self {
            Self::X | Self::Pi | Self::E | Self::Literal(_) => self.clone(),
            Self::Neg(a) => Self::Neg(map(a)),
            Self::Add(a, b) => Self::Add(map(a), map(b)),
            Self::Sub(a, b) => Self::Sub(map(a), map(b)),
            Self::Mul(a, b) => Self::Mul(map(a), map(b)),
            Self::Div(a, b) => Self::Div(map(a), map(b)),
            Self::IntegerPower(a, k) => Self::IntegerPower(map(a), k),
            Self::Power(a, b) => Self::Power(map(a), map(b)),
            Self::Call(function, a) => Self::Call(function, map(a)),
            Self::Min(a, b) => Self::Min(map(a), map(b)),
            Self::Max(a, b) => Self::Max(map(a), map(b)),
            Self::If { condition, then, otherwise } => Self::If {
                condition: Condition { low: map(condition.low), high: map(condition.high), ..condition },
                then: map(then),
                otherwise: map(otherwise),
            },
        }
    }

    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(Id)) {
        self.map_operands(|operand| {
            visit(operand);
            operand
        });
    }
}

/// A list of nodes under construction.
#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Graph {
    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    #[cfg(feature = "mpfr")]
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn push(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub(super) fn integer(&mut self, value: i32) -> Id {
        let magnitude = self.push(Node::Literal(Decimal::new(&value.unsigned_abs().to_string(), 0)));
        if value < 0 { self.push(Node::Neg(magnitude)) } else { magnitude }
    }

    /// The value of a literal integer, with or without a minus sign.
    pub(super) fn as_integer(&self, id: Id) -> Option<i32> {
        let literal = |id: Id| match &self.nodes[id] {
            Node::Literal(decimal) => decimal.to_small_integer(),
            _ => None,
        };
        match self.nodes[id] {
            Node::Neg(inner) => literal(inner).map(|value| -value),
            _ => literal(id),
        }
    }

    /// Copies a formula in, with `x` replaced if asked, and returns its root.
    pub(super) fn import(&mut self, nodes: &[Node], x: Option<Id>) -> Id {
        let mut ids: Vec<Id> = Vec::with_capacity(nodes.len());
        for node in nodes {
            ids.push(match (node, x) {
                (Node::X, Some(replacement)) => replacement,
                _ => self.push(node.map_operands(|operand| ids[operand])),
            });
        }
        ids[nodes.len() - 1]
    }

    /// The nodes that `root` needs, ending with `root`.
    pub(super) fn finish(&self, root: Id) -> Vec<Node> {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            if needed[id] {
                self.nodes[id].for_each_operand(|operand| needed[operand] = true);
            }
        }
        let mut renumbered = vec![0; root + 1];
        let mut kept = Vec::new();
        for id in (0..=root).filter(|&id| needed[id]) {
            renumbered[id] = kept.len();
            kept.push(self.nodes[id].map_operands(|operand| renumbered[operand]));
        }
        kept
    }
}
