//! The functions of one argument that expressions may call, and their values in `f64`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Elementary {
    Sqrt,
    Cbrt,
    Exp,
    /// eˣ − 1.
    Expm1,
    Ln,
    /// ln(1 + x).
    Log1p,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Abs,
    /// −1, 0 or 1.
    Sign,
    Relu,
}

impl Elementary {
    pub(crate) const NAMED: [(&'static str, Self); 27] = [
        ("sqrt", Self::Sqrt),
        ("cbrt", Self::Cbrt),
        ("exp", Self::Exp),
        ("expm1", Self::Expm1),
        ("ln", Self::Ln),
        ("log", Self::Ln),
        ("log1p", Self::Log1p),
        ("log2", Self::Log2),
        ("log10", Self::Log10),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("sech", Self::Sech),
        ("asinh", Self::Asinh),
        ("acosh", Self::Acosh),
        ("atanh", Self::Atanh),
        ("erf", Self::Erf),
        ("erfc", Self::Erfc),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("relu", Self::Relu),
    ];
}

/// A machine number with 53 bits in which a whole expression can be evaluated.
pub(crate) trait Scalar:
    Copy
    + PartialOrd
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The rounding error of a result that underflows.
    const UNDERFLOW: f64;

    fn literal(decimal: &Decimal) -> Self;
    fn call(self, function: Elementary) -> Self;
    fn power(self, exponent: Self) -> Self;
    fn narrow(self) -> f64;
}

/// Through `libm`, whose results are the same on every platform.
impl Scalar for f64 {
    const UNDERFLOW: f64 = f64::MIN_POSITIVE * f64::EPSILON;

    fn literal(decimal: &Decimal) -> Self {
        decimal.to_f64()
    }

    #[inline]
    fn call(self, function: Elementary) -> Self {
        match function {
            Elementary::Sqrt => self.sqrt(),
            Elementary::Cbrt => libm::cbrt(self),
            Elementary::Exp => libm::exp(self),
            Elementary::Expm1 => libm::expm1(self),
            Elementary::Log1p => libm::log1p(self),
            Elementary::Ln => libm::log(self),
            Elementary::Log2 => libm::log2(self),
            Elementary::Log10 => libm::log10(self),
            Elementary::Sin => libm::sin(self),
            Elementary::Cos => libm::cos(self),
            Elementary::Tan => libm::tan(self),
            Elementary::Asin => libm::asin(self),
            Elementary::Acos => libm::acos(self),
            Elementary::Atan => libm::atan(self),
            Elementary::Sinh => libm::sinh(self),
            Elementary::Cosh => libm::cosh(self),
            Elementary::Tanh => libm::tanh(self),
            Elementary::Sech if self.abs() > 700.0 => 2.0 * libm::exp(-self.abs()),
            Elementary::Sech => 1.0 / libm::cosh(self),
            Elementary::Asinh => libm::asinh(self),
            Elementary::Acosh if self < 1.0 => f64::NAN,
            Elementary::Acosh => libm::acosh(self),
            Elementary::Atanh => libm::atanh(self),
            Elementary::Erf => libm::erf(self),
            Elementary::Erfc => libm::erfc(self),
            Elementary::Abs => self.abs(),
            Elementary::Sign if self == 0.0 => 0.0,
            Elementary::Sign => self.signum(),
            Elementary::Relu if self < 0.0 => 0.0,
            Elementary::Relu => self,
        }
    }

    #[inline]
    fn power(self, exponent: Self) -> Self {
        if exponent == 2.0 {
            self * self
        } else if self.is_nan() || exponent.is_nan() {
            // IEEE gives NaN⁰ = 1^NaN = 1, which would hide an undefined argument.
            f64::NAN
        } else {
            libm::pow(self, exponent)
        }
    }

    fn narrow(self) -> f64 {
        self
    }
}
