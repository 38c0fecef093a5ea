//! Values that are known exactly without arbitrary precision: small fractions times a power of π.
//!
//! `f64` gives cos(π/2) as 6e-17, and cannot tell it from a number that is merely small. This can.

use super::Expr;
use super::graph::{Condition, Node};
use crate::number::{Decimal, Elementary};

/// `numerator`/`denominator` × π^`pi_power`, in lowest terms. Zero has the power 0.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Exact {
    numerator: i128,
    denominator: i128,
    pi_power: i32,
}

const ZERO: Exact = Exact { numerator: 0, denominator: 1, pi_power: 0 };
const ONE: Exact = Exact { numerator: 1, ..ZERO };

impl Exact {
    fn new(numerator: i128, denominator: i128, pi_power: i32) -> Option<Self> {
        let (mut divisor, mut rest) = (numerator.checked_abs()?, denominator.checked_abs()?);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let divisor = divisor * denominator.signum();
        let (numerator, denominator) = (numerator.checked_div(divisor)?, denominator / divisor);
        Some(Self { numerator, denominator, pi_power: if numerator == 0 { 0 } else { pi_power } })
    }

    fn whole(number: i128) -> Self {
        Self { numerator: number, ..ZERO }
    }

    fn of_float(value: f64) -> Option<Self> {
        let (mut scaled, mut denominator) = (value, 1_i128);
        while scaled.fract() != 0.0 {
            (scaled, denominator) = (2.0 * scaled, denominator.checked_mul(2)?);
        }
        (scaled.abs() < i128::MAX as f64).then_some(Self { numerator: scaled as i128, denominator, pi_power: 0 })
    }

    fn of_decimal(decimal: &Decimal) -> Option<Self> {
        let digits = if decimal.digits().is_empty() { 0 } else { decimal.digits().parse().ok()? };
        Self::whole(digits).times(Self::whole(10).power(decimal.exponent())?)
    }

    fn as_whole(self) -> Option<i128> {
        (self.denominator == 1 && self.pi_power == 0).then_some(self.numerator)
    }

    fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    fn plus(self, other: Self) -> Option<Self> {
        if self == ZERO || other == ZERO {
            return Some(if self == ZERO { other } else { self });
        }
        (self.pi_power == other.pi_power).then_some(())?;
        let first = self.numerator.checked_mul(other.denominator)?;
        let numerator = first.checked_add(other.numerator.checked_mul(self.denominator)?)?;
        Self::new(numerator, self.denominator.checked_mul(other.denominator)?, self.pi_power)
    }

    fn times(self, other: Self) -> Option<Self> {
        let numerator = self.numerator.checked_mul(other.numerator)?;
        let denominator = self.denominator.checked_mul(other.denominator)?;
        Self::new(numerator, denominator, self.pi_power.checked_add(other.pi_power)?)
    }

    fn power(self, order: i32) -> Option<Self> {
        let [above, below] = [self.numerator, self.denominator].map(|part| part.checked_pow(order.unsigned_abs()));
        let (numerator, denominator) = if order < 0 { (below?, above?) } else { (above?, below?) };
        Self::new(numerator, denominator, self.pi_power.checked_mul(order)?)
    }

    fn square_root(self) -> Option<Self> {
        let root = Self::new(self.numerator.checked_isqrt()?, self.denominator.checked_isqrt()?, self.pi_power / 2)?;
        (root.times(root)? == self).then_some(root)
    }

    /// The sine of this angle plus so many sixths of π, where that is rational.
    fn sine(self, sixths: i128) -> Option<Self> {
        let angle = self.times(Self { numerator: 6, denominator: 1, pi_power: -1 })?.as_whole()?;
        let doubled = [Some(0), Some(1), None, Some(2), None, Some(1)];
        let angle = (angle.rem_euclid(12) + sixths) % 12;
        Self::new(doubled[(angle % 6) as usize]?, if angle < 6 { 2 } else { -2 }, 0)
    }

    fn logarithm(self, base: i128) -> Option<Self> {
        let order = self.numerator.checked_ilog(base)? as i32 - self.denominator.checked_ilog(base)? as i32;
        (Self::whole(base).power(order)? == self).then(|| Self::whole(order.into()))
    }

    fn call(self, function: Elementary) -> Option<Self> {
        use Elementary as F;
        match function {
            F::Sin => self.sine(0),
            F::Cos => self.sine(3),
            F::Tan => self.sine(0)?.times(self.sine(3)?.power(-1)?),
            F::Sqrt => self.square_root(),
            F::Log2 => self.logarithm(2),
            F::Log10 => self.logarithm(10),
            F::Abs => Some(Self { numerator: self.numerator.abs(), ..self }),
            F::Sign => Some(Self::whole(self.numerator.signum())),
            F::Relu => Some(if self.numerator < 0 { ZERO } else { self }),
            F::Cbrt => (self == ZERO || self == ONE).then_some(self),
            F::Ln | F::Acos | F::Acosh => (self == ONE).then_some(ZERO),
            F::Exp | F::Cosh | F::Sech | F::Erfc => (self == ZERO).then_some(ONE),
            F::Expm1 | F::Log1p | F::Asin | F::Atan | F::Sinh | F::Tanh | F::Asinh | F::Atanh | F::Erf => {
                (self == ZERO).then_some(ZERO)
            }
        }
    }
}

impl Expr {
    /// Whether the formula as typed is known to have just this `value` at `x`. False may mean unknown.
    pub(crate) fn is_known_to_be(&self, value: f64, x: f64) -> bool {
        Exact::of_float(value).is_some_and(|value| self.exact_parts(x).pop().flatten() == Some(value))
    }

    /// The same for the value 0 of the node `plus`, less the node `minus`.
    pub(super) fn is_known_to_vanish(&self, plus: usize, minus: Option<usize>, x: f64) -> bool {
        let parts = self.exact_parts(x);
        parts[plus].is_some() && parts[plus] == minus.map_or(Some(ZERO), |minus| parts[minus])
    }

    fn exact_parts(&self, x: f64) -> Vec<Option<Exact>> {
        let mut evaluator = self.evaluator();
        let floats = evaluator.parts(x, 0..self.nodes().len());
        let mut parts = Vec::with_capacity(floats.len());
        for node in self.nodes() {
            parts.push(apply(node, &parts, floats, x));
        }
        parts
    }
}

/// `floats` tell whether an operand that is not known exactly is at least finite.
fn apply(node: &Node, parts: &[Option<Exact>], floats: &[f64], x: f64) -> Option<Exact> {
    let choose = |condition: Condition, then: usize, otherwise: usize| {
        let excess = parts[condition.low]?.plus(parts[condition.high]?.negated())?.numerator;
        parts[if excess < 0 || (excess == 0 && !condition.strict) { then } else { otherwise }]
    };
    let annuls = |factor: usize, other: usize| parts[factor] == Some(ZERO) && floats[other].is_finite();
    match *node {
        Node::X => Exact::of_float(x),
        Node::Pi => Some(Exact { pi_power: 1, ..ONE }),
        Node::E => None,
        Node::Literal(ref decimal) => Exact::of_decimal(decimal),
        Node::Neg(a) => Some(parts[a]?.negated()),
        Node::Add(a, b) => parts[a]?.plus(parts[b]?),
        Node::Sub(a, b) => parts[a]?.plus(parts[b]?.negated()),
        Node::Mul(a, b) if annuls(a, b) || annuls(b, a) => Some(ZERO),
        Node::Mul(a, b) => parts[a]?.times(parts[b]?),
        Node::Div(a, b) if annuls(a, b) && floats[b] != 0.0 && parts[b] != Some(ZERO) => Some(ZERO),
        Node::Div(a, b) => parts[a]?.times(parts[b]?.power(-1)?),
        Node::IntegerPower(a, order) => parts[a]?.power(order),
        Node::Power(a, b) if parts[a] == Some(ONE) || (parts[a] == Some(ZERO) && floats[b] > 0.0) => parts[a],
        Node::Power(a, b) => parts[a]?.power(parts[b]?.as_whole()?.try_into().ok()?),
        Node::Call(function, a) => parts[a]?.call(function),
        Node::Min(low, high) => choose(Condition { low, high, strict: true }, low, high),
        Node::Max(low, high) => choose(Condition { low, high, strict: true }, high, low),
        Node::If { condition, then, otherwise } => choose(condition, then, otherwise),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_values_are_told_from_near_ones() {
        for (formula, x, value, is_known) in [
            ("cos(pi*x/2)", 1.0, 0.0, true),
            ("cos(1.5707963267948966*x)", 1.0, 0.0, false),
            ("1000*sin(pi*x/180)", 210.0, -500.0, true),
            ("1000*cos(pi*x/180)", -60.0, 500.0, true),
            ("sin(pi*x/180)", 60.0, 0.8660254037844386, false),
            ("(x-0.25)*exp(x)", 0.25, 0.0, true),
            ("x-0.1", 0.1, 0.0, false),
            ("exp(x)-2.718281828459045", 1.0, 0.0, false),
            ("log10(x/1000)+sqrt(4*x/9)*3", 1.0, -1.0, true),
            ("sin(x)/x", 0.0, 0.0, false),
            ("x*ln(x)", 0.0, 0.0, false),
            ("tan(pi*x)", 0.5, 0.0, false),
            ("if(x<=1/2,2^(4*x),0)", 0.5, 4.0, true),
            ("x^1000", 3.0, f64::INFINITY, false),
        ] {
            assert_eq!(formula.parse::<Expr>().unwrap().is_known_to_be(value, x), is_known, "{formula}");
        }
    }
}
