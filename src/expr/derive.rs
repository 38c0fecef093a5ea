//! Symbolic derivatives. They hold wherever the formula is smooth: a jump contributes no delta.

use super::graph::{Condition, Graph, Id, Node};
use crate::number::Elementary;

/// A derivative; `None` is zero.
type Slope = Option<Id>;

impl Graph {
    pub(super) fn derivative(&mut self, root: Id) -> Id {
        let mut slopes: Vec<Slope> = Vec::with_capacity(root + 1);
        for id in 0..=root {
            let slope = self.slope(id, &slopes);
            slopes.push(slope);
        }
        self.or_zero(slopes[root])
    }

    fn slope(&mut self, id: Id, slopes: &[Slope]) -> Slope {
        match *self.node(id) {
            Node::X => Some(self.integer(1)),
            Node::Pi | Node::E | Node::Literal(_) | Node::IntegerPower(_, 0) => None,
            Node::Neg(a) => self.difference(None, slopes[a]),
            Node::Add(a, b) => self.sum(slopes[a], slopes[b]),
            Node::Sub(a, b) => self.difference(slopes[a], slopes[b]),
            Node::Mul(a, b) => {
                let (first, second) = (self.chain(b, slopes[a]), self.chain(a, slopes[b]));
                self.sum(first, second)
            }
            // (a/b)′ = (a′ − (a/b) b′)/b, which does not square b.
            Node::Div(a, b) => {
                let correction = self.chain(id, slopes[b]);
                let numerator = self.difference(slopes[a], correction)?;
                Some(self.push(Node::Div(numerator, b)))
            }
            Node::IntegerPower(a, 1) => slopes[a],
            Node::IntegerPower(a, order) => {
                let lowered = if order == 2 { a } else { self.push(Node::IntegerPower(a, order - 1)) };
                let order = self.integer(order);
                let outer = self.product(order, lowered);
                self.chain(outer, slopes[a])
            }
            // (aᵇ)′ = b aᵇ⁻¹ a′ + aᵇ ln a b′.
            Node::Power(a, b) => {
                let one = self.integer(1);
                let exponent = self.push(Node::Sub(b, one));
                let lowered = self.push(Node::Power(a, exponent));
                let logarithm = self.push(Node::Call(Elementary::Ln, a));
                let (by_base, by_exponent) = (self.product(b, lowered), self.product(id, logarithm));
                let (first, second) = (self.chain(by_base, slopes[a]), self.chain(by_exponent, slopes[b]));
                self.sum(first, second)
            }
            Node::Call(Elementary::Relu, a) => {
                let zero = self.integer(0);
                self.choice(Condition { low: zero, high: a, strict: true }, slopes[a], None)
            }
            Node::Call(function, a) => {
                let outer = self.outer_slope(function, a, id)?;
                self.chain(outer, slopes[a])
            }
            Node::Min(a, b) => self.choice(Condition { low: a, high: b, strict: true }, slopes[a], slopes[b]),
            Node::Max(a, b) => self.choice(Condition { low: b, high: a, strict: true }, slopes[a], slopes[b]),
            Node::If { condition, then, otherwise } => self.choice(condition, slopes[then], slopes[otherwise]),
        }
    }

    /// f′(a), where `value` is f(a).
    pub(super) fn outer_slope(&mut self, function: Elementary, a: Id, value: Id) -> Slope {
        use Elementary as F;
        let one = self.integer(1);
        let square = self.push(Node::IntegerPower(a, 2));
        let node = match function {
            F::Sign | F::Relu => return None,
            F::Exp => return Some(value),
            F::Expm1 => Node::Call(F::Exp, a),
            F::Log1p => Node::Div(one, self.push(Node::Add(one, a))),
            F::Asinh | F::Acosh => {
                let radicand =
                    self.push(if function == F::Asinh { Node::Add(square, one) } else { Node::Sub(square, one) });
                Node::Div(one, self.push(Node::Call(F::Sqrt, radicand)))
            }
            F::Atanh => Node::Div(one, self.push(Node::Sub(one, square))),
            F::Sqrt => Node::Div(one, self.multiple(2, value)),
            F::Cbrt => {
                let squared = self.push(Node::IntegerPower(value, 2));
                Node::Div(one, self.multiple(3, squared))
            }
            F::Ln => Node::Div(one, a),
            F::Log2 | F::Log10 => {
                let base = self.integer(if function == F::Log2 { 2 } else { 10 });
                let logarithm = self.push(Node::Call(F::Ln, base));
                Node::Div(one, self.product(logarithm, a))
            }
            F::Sin => Node::Call(F::Cos, a),
            F::Cos => Node::Neg(self.push(Node::Call(F::Sin, a))),
            F::Tan => Node::Add(one, self.push(Node::IntegerPower(value, 2))),
            F::Asin | F::Acos => {
                let radicand = self.push(Node::Sub(one, square));
                let sign = self.integer(if function == F::Asin { 1 } else { -1 });
                Node::Div(sign, self.push(Node::Call(F::Sqrt, radicand)))
            }
            F::Atan => Node::Div(one, self.push(Node::Add(one, square))),
            F::Sinh => Node::Call(F::Cosh, a),
            F::Cosh => Node::Call(F::Sinh, a),
            // sech², since 1 − tanh² cancels in the tails.
            F::Tanh => Node::IntegerPower(self.push(Node::Call(F::Sech, a)), 2),
            F::Sech => {
                let tanh = self.push(Node::Call(F::Tanh, a));
                Node::Neg(self.product(value, tanh))
            }
            F::Erf | F::Erfc => {
                let exponent = self.push(Node::Neg(square));
                let bell = self.push(Node::Call(F::Exp, exponent));
                let pi = self.push(Node::Pi);
                Node::Div(
                    self.multiple(if function == F::Erf { 2 } else { -2 }, bell),
                    self.push(Node::Call(F::Sqrt, pi)),
                )
            }
            F::Abs => Node::Call(F::Sign, a),
        };
        Some(self.push(node))
    }

    /// `outer` × `inner`. Where `inner` is zero by a condition the product is too, even if `outer`
    /// is infinite there, as it is for relu(x)^0.5 left of 0.
    fn chain(&mut self, outer: Id, inner: Slope) -> Slope {
        let inner = inner?;
        if let Node::If { condition, then, otherwise } = *self.node(inner) {
            let branches = [then, otherwise].map(|branch| (self.as_integer(branch) != Some(0)).then_some(branch));
            if branches.contains(&None) {
                let [then, otherwise] = branches.map(|branch| branch.map(|branch| self.product(outer, branch)));
                return self.choice(condition, then, otherwise);
            }
        }
        Some(self.product(outer, inner))
    }

    pub(super) fn product(&mut self, a: Id, b: Id) -> Id {
        match (self.as_integer(a), self.as_integer(b)) {
            (Some(1), _) => b,
            (_, Some(1)) => a,
            _ => self.push(Node::Mul(a, b)),
        }
    }

    fn multiple(&mut self, factor: i32, a: Id) -> Id {
        let factor = self.integer(factor);
        self.product(factor, a)
    }

    fn sum(&mut self, a: Slope, b: Slope) -> Slope {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.push(Node::Add(a, b))),
            _ => a.or(b),
        }
    }

    fn difference(&mut self, a: Slope, b: Slope) -> Slope {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.push(Node::Sub(a, b))),
            (None, Some(b)) => Some(self.push(Node::Neg(b))),
            (a, None) => a,
        }
    }

    fn choice(&mut self, condition: Condition, then: Slope, otherwise: Slope) -> Slope {
        then.or(otherwise)?;
        let (then, otherwise) = (self.or_zero(then), self.or_zero(otherwise));
        Some(self.push(Node::If { condition, then, otherwise }))
    }

    fn or_zero(&mut self, slope: Slope) -> Id {
        slope.unwrap_or_else(|| self.integer(0))
    }
}
