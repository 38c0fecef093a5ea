//! Formulas as users type them: parse, differentiate, evaluate.

mod coq;
mod derive;
#[cfg(feature = "mpfr")]
mod enclose;
mod evaluate;
mod exact;
mod graph;
mod grid;
mod landmarks;
mod parse;
#[cfg(feature = "mpfr")]
mod piecewise;
#[cfg(feature = "mpfr")]
mod polynomial;
#[cfg(feature = "mpfr")]
mod precise;
mod turns;

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

pub(crate) use coq::COQ_DEFINITIONS;
#[cfg(feature = "mpfr")]
pub(crate) use enclose::{Break, Encloser, Germ, Ranges};
pub(crate) use evaluate::{Evaluator, Sample};
use graph::{Graph, Id, Node};
pub(crate) use landmarks::Landmark;
pub use parse::ParseError;
#[cfg(feature = "mpfr")]
pub(crate) use {
    piecewise::Piece,
    polynomial::Inexact,
    precise::{PreciseEvaluator, ROUNDING_BITS},
};

/// A formula in `x`. Its decimal literals are exact: `0.1` is one tenth.
///
/// ```
/// let cubic: freeknot::Expr = "-x^3 + 2*x".parse()?;
/// assert_eq!(cubic.eval(2.0), -4.0);
/// assert_eq!(cubic.derivative().eval(2.0), -10.0);
/// # Ok::<(), freeknot::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Expr(Arc<Formula>);

struct Formula {
    /// As typed; a derived formula has no text.
    text: Option<String>,
    nodes: Vec<Node>,
    varies: Vec<bool>,
    constants: OnceLock<Constants<f64>>,
}

/// The value of each node that is free of x, and zero for the others.
struct Constants<S> {
    values: Vec<S>,
    /// Whether one of them may have underflowed to zero.
    is_doubtful: bool,
}

impl Expr {
    fn new(text: Option<String>, nodes: Vec<Node>) -> Self {
        let mut varies: Vec<bool> = Vec::with_capacity(nodes.len());
        for node in &nodes {
            let mut has_x = *node == Node::X;
            node.for_each_operand(|operand| has_x |= varies[operand]);
            varies.push(has_x);
        }
        Self(Arc::new(Formula { text, nodes, varies, constants: OnceLock::new() }))
    }

    fn derived(build: impl FnOnce(&mut Graph) -> Id) -> Self {
        let mut graph = Graph::default();
        let root = build(&mut graph);
        Self::new(None, graph.finish(root))
    }

    /// The symbolic derivative, valid wherever this formula is smooth.
    pub fn derivative(&self) -> Self {
        Self::derived(|graph| {
            let root = graph.import(self.nodes(), None);
            graph.derivative(root)
        })
    }

    /// Whether the formula is free of `x`.
    pub fn is_constant(&self) -> bool {
        !self.varies(self.nodes().len() - 1)
    }

    /// The formula as typed; `None` for one that was derived from others.
    pub fn text(&self) -> Option<&str> {
        self.0.text.as_deref()
    }

    /// The operations in order of evaluation. The last is the formula's value.
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    /// Whether a node depends on x.
    #[inline]
    pub(crate) fn varies(&self, id: Id) -> bool {
        self.0.varies[id]
    }

    pub(crate) fn integer(value: i32) -> Self {
        Self::derived(|graph| graph.integer(value))
    }

    /// This formula with `argument` in place of x.
    pub(crate) fn at(&self, argument: &Self) -> Self {
        Self::derived(|graph| {
            let argument = graph.import(argument.nodes(), None);
            graph.import(self.nodes(), Some(argument))
        })
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.join(other, Graph::product)
    }

    pub(crate) fn over(&self, other: &Self) -> Self {
        self.join(other, |graph, a, b| graph.push(Node::Div(a, b)))
    }

    pub(crate) fn at_least(&self, other: &Self) -> Self {
        self.join(other, |graph, a, b| graph.push(Node::Max(a, b)))
    }

    /// `function` of this formula.
    pub(crate) fn call(&self, function: crate::number::Elementary) -> Self {
        self.join(self, |graph, a, _| graph.push(Node::Call(function, a)))
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.join(other, |graph, a, b| graph.push(Node::Sub(a, b)))
    }

    fn join(&self, other: &Self, operation: impl FnOnce(&mut Graph, Id, Id) -> Id) -> Self {
        Self::derived(|graph| {
            let (a, b) = (graph.import(self.nodes(), None), graph.import(other.nodes(), None));
            operation(graph, a, b)
        })
    }
}

impl FromStr for Expr {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Ok(Self::new(Some(text.to_owned()), parse::parse(text)?))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.text() {
            Some(text) => write!(formatter, "Expr({text:?})"),
            None => write!(formatter, "Expr(derived, {} operations)", self.nodes().len()),
        }
    }
}
