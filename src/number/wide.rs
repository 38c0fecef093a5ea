//! Floats with 53 bits and a vast exponent range, for formulas such as cosh(1000x)/cosh(1000)
//! whose parts overflow `f64` although their value does not.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Decimal, Elementary, Scalar};

/// Beyond 2^±LIMIT a value becomes infinite or zero; exponents stay exact in `f64`.
const EXPONENT_LIMIT: f64 = 4e15;
/// Within 2^±ORDINARY, `f64` itself is safe.
const ORDINARY: f64 = 1000.0;
/// ln 2 − `LN_2`.
const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;

/// Beyond this, erfc nears underflow, and its asymptotic series has 16 digits after `ERFC_TERMS` terms.
const ERFC_TAIL: f64 = 26.0;
const ERFC_TERMS: u8 = 8;

/// `mantissa` × 2^`exponent`, with ½ ≤ |mantissa| < 1 unless it is zero or not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    exponent: f64,
}

impl Wide {
    fn new(mantissa: f64, exponent: f64) -> Self {
        let special = |mantissa| Self { mantissa, exponent: 0.0 };
        if mantissa == 0.0 || !mantissa.is_finite() {
            special(mantissa)
        } else if exponent > EXPONENT_LIMIT {
            special(mantissa * f64::INFINITY)
        } else if exponent < -EXPONENT_LIMIT {
            special(mantissa * 0.0)
        } else {
            let (mantissa, shift) = libm::frexp(mantissa);
            Self { mantissa, exponent: exponent + f64::from(shift) }
        }
    }

    fn is_ordinary(self) -> bool {
        self.exponent.abs() < ORDINARY
    }

    fn exp(argument: f64) -> Self {
        if !argument.is_finite() || argument.abs() < 690.0 {
            return libm::exp(argument).into();
        }
        let twos = (argument / LN_2).round();
        let rest = libm::fma(-twos, LN_2, argument) - twos * LN_2_REMAINDER;
        Self::new(libm::exp(rest.clamp(-2.0, 2.0)), twos)
    }

    fn ln(self) -> f64 {
        libm::log(self.mantissa) + self.exponent * LN_2
    }

    /// erfc x ~ e^(−x²)/(x√π) Σ (−1)ᵏ (2k − 1)!!/(2x²)ᵏ.
    fn erfc_tail(x: f64) -> Self {
        let series = (1..=ERFC_TERMS).rev().fold(1.0, |tail, k| 1.0 - tail * f64::from(2 * k - 1) / (2.0 * x * x));
        Self::exp(-x * x) * (0.5 * FRAC_2_SQRT_PI * series / x).into()
    }

    fn root(self, order: f64, function: Elementary) -> Self {
        let spare = self.exponent.rem_euclid(order);
        let mantissa = libm::scalbn(self.mantissa, spare as i32).call(function);
        Self::new(mantissa, (self.exponent - spare) / order)
    }

    fn integer_power(self, exponent: i32) -> Self {
        let mut result = Self::from(1.0);
        for bit in (0..u32::BITS - exponent.unsigned_abs().leading_zeros()).rev() {
            result = result * result;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                result = result * self;
            }
        }
        if exponent < 0 { Self::from(1.0) / result } else { result }
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

impl Scalar for Wide {
    const UNDERFLOW: f64 = 0.0;

    fn literal(decimal: &Decimal) -> Self {
        let nearest = decimal.to_f64();
        if nearest.is_normal() || decimal.digits().is_empty() {
            return nearest.into();
        }
        let length = decimal.digits().len() as i32;
        let fraction = Decimal::new(decimal.digits(), -length).to_f64();
        Self::from(fraction) * Self::from(10.0).integer_power(decimal.exponent() + length)
    }

    fn call(self, function: Elementary) -> Self {
        use Elementary as F;
        let narrow = self.narrow();
        let large = narrow.abs() > 690.0;
        match function {
            F::Exp => Self::exp(narrow),
            F::Expm1 if large && narrow > 0.0 => Self::exp(narrow),
            F::Erfc if narrow > ERFC_TAIL => Self::erfc_tail(narrow),
            F::Cosh if large => Self::exp(narrow.abs()) * 0.5.into(),
            F::Sinh if large => Self::exp(narrow.abs()) * 0.5f64.copysign(narrow).into(),
            F::Sech if large => Self::exp(-narrow.abs()) * 2.0.into(),
            F::Abs | F::Relu => Self::new(self.mantissa.call(function), self.exponent),
            F::Sign => self.mantissa.call(function).into(),
            _ if self.is_ordinary() => narrow.call(function).into(),
            F::Sqrt => self.root(2.0, function),
            F::Cbrt => self.root(3.0, function),
            F::Ln => self.ln().into(),
            F::Log2 => (self.ln() / LN_2).into(),
            F::Log10 => (self.ln() / LN_10).into(),
            F::Sin | F::Tan | F::Asin | F::Atan | F::Sinh | F::Tanh if self.exponent < 0.0 => self,
            F::Expm1 | F::Log1p | F::Asinh | F::Atanh if self.exponent < 0.0 => self,
            F::Log1p => self.ln().into(),
            F::Acosh if self.exponent > 0.0 => (self.ln() + LN_2).into(),
            F::Asinh => (self.call(F::Abs).ln() + LN_2).copysign(self.mantissa).into(),
            _ => narrow.call(function).into(),
        }
    }

    fn power(self, exponent: Self) -> Self {
        let order = exponent.narrow();
        let plain = self.narrow().power(order);
        if self.mantissa == 0.0 || !self.mantissa.is_finite() || (self.is_ordinary() && plain.is_normal()) {
            plain.into()
        } else if order.fract() == 0.0 && order.abs() < f64::from(i32::MAX) {
            self.integer_power(order as i32)
        } else {
            Self::exp(order * self.ln())
        }
    }

    fn narrow(self) -> f64 {
        libm::scalbn(self.mantissa, self.exponent.clamp(-2.0 * ORDINARY, 2.0 * ORDINARY) as i32)
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }
        (*self - *other).mantissa.partial_cmp(&0.0)
    }
}

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Add for Wide {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let exponent = match (self.mantissa == 0.0, other.mantissa == 0.0) {
            (true, _) => other.exponent,
            (_, true) => self.exponent,
            _ => self.exponent.max(other.exponent),
        };
        let aligned = |term: Self| Self { exponent: term.exponent - exponent, ..term }.narrow();
        Self::new(aligned(self) + aligned(other), exponent)
    }
}

impl Sub for Wide {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}
