//! The exact form of a formula that is piecewise polynomial, with rational coefficients and breaks.

use std::cmp::Ordering;

use rug::Rational;

use super::Expr;
use super::graph::{Condition, Id, Node};
use super::polynomial::{Algebra, Inexact, Polynomial};
use crate::number::Elementary;

/// A polynomial that equals the formula strictly between two points.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub ends: [Rational; 2],
    pub polynomial: Polynomial,
}

/// Why a node has no polynomial on the span at hand.
#[derive(Clone)]
enum Obstacle {
    /// It depends on a sign that may change at this point.
    Break(Rational),
    Inexact(Inexact),
}

impl From<Inexact> for Obstacle {
    fn from(cause: Inexact) -> Self {
        Self::Inexact(cause)
    }
}

impl Expr {
    /// The pieces that cover `interval`, from left to right.
    pub(crate) fn pieces(&self, interval: &[Rational; 2]) -> Result<Vec<Piece>, Inexact> {
        let algebra = Algebra::default();
        let mut pieces = Vec::new();
        let mut pending = vec![interval.clone()];
        while let Some(ends) = pending.pop() {
            let mut span = Span { algebra: &algebra, ends: &ends, values: Vec::new() };
            for node in self.nodes() {
                // An obstacle counts only if it reaches the root: the branch not taken may have one.
                span.values.push(span.apply(node));
                algebra.charge(4, 0)?;
            }
            match span.operand(self.nodes().len() - 1).cloned() {
                Ok(polynomial) => pieces.push(Piece { ends, polynomial }),
                Err(Obstacle::Inexact(cause)) => return Err(cause),
                Err(Obstacle::Break(x)) => {
                    let [left, right] = ends;
                    pending.extend([[x.clone(), right], [left, x]]);
                }
            }
        }
        Ok(pieces)
    }

    /// The value of a formula without x.
    pub(crate) fn exact_constant(&self) -> Result<Rational, Inexact> {
        Ok(self.pieces(&[0.into(), 1.into()])?[0].polynomial.at(Rational::ZERO))
    }
}

struct Span<'a> {
    algebra: &'a Algebra,
    ends: &'a [Rational; 2],
    values: Vec<Result<Polynomial, Obstacle>>,
}

impl Span<'_> {
    fn operand(&self, id: Id) -> Result<&Polynomial, Obstacle> {
        self.values[id].as_ref().map_err(Clone::clone)
    }

    /// The sign that a polynomial has on the whole span.
    fn sign(&self, polynomial: &Polynomial) -> Result<Ordering, Obstacle> {
        let [left, right] = self.ends;
        match self.algebra.root(polynomial, left, right)? {
            Some(root) => Err(Obstacle::Break(root)),
            None => Ok(self.algebra.sign_at(polynomial, &((left.clone() + right) / 2u32))?),
        }
    }

    fn difference(&self, a: Id, b: Id) -> Result<Polynomial, Obstacle> {
        Ok(self.algebra.sum(self.operand(a)?, &self.operand(b)?.negated())?)
    }

    fn choose(&self, condition: Condition, then: Id, otherwise: Id) -> Result<Polynomial, Obstacle> {
        let margin = self.sign(&self.difference(condition.high, condition.low)?)?;
        self.operand(if margin.is_gt() || margin.is_eq() && !condition.strict { then } else { otherwise }).cloned()
    }

    fn apply(&self, node: &Node) -> Result<Polynomial, Obstacle> {
        let algebra = self.algebra;
        Ok(match *node {
            Node::X => Polynomial::vanishing_at(Rational::ZERO),
            Node::Literal(ref decimal) => algebra.admit(vec![decimal.to_rational()])?,
            Node::Neg(a) => algebra.product(&Polynomial::constant(-1), self.operand(a)?)?,
            Node::Add(a, b) => algebra.sum(self.operand(a)?, self.operand(b)?)?,
            Node::Sub(a, b) => self.difference(a, b)?,
            Node::Mul(a, b) => algebra.product(self.operand(a)?, self.operand(b)?)?,
            Node::Div(a, b) => algebra.quotient(self.operand(a)?, self.operand(b)?)?,
            Node::IntegerPower(a, order) => algebra.power(self.operand(a)?, &order.into())?,
            Node::Power(a, b) => {
                let exponent = self.operand(b)?;
                let order = exponent.at(Rational::ZERO);
                if exponent.degree() > 0 || !order.is_integer() {
                    return Err(Inexact::NotPolynomial.into());
                }
                algebra.power(self.operand(a)?, order.numer())?
            }
            Node::Call(function @ (Elementary::Abs | Elementary::Sign | Elementary::Relu), a) => {
                let argument = self.operand(a)?;
                let sign = self.sign(argument)? as i32;
                match function {
                    Elementary::Abs => algebra.product(&Polynomial::constant(sign), argument)?,
                    Elementary::Relu => algebra.product(&Polynomial::constant(sign.max(0)), argument)?,
                    _ => Polynomial::constant(sign),
                }
            }
            Node::Pi | Node::E | Node::Call(..) => return Err(Inexact::NotPolynomial.into()),
            Node::Min(low, high) => self.choose(Condition { low, high, strict: true }, low, high)?,
            Node::Max(low, high) => self.choose(Condition { low, high, strict: true }, high, low)?,
            Node::If { condition, then, otherwise } => self.choose(condition, then, otherwise)?,
        })
    }
}
