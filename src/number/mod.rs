//! The arithmetic that the formulas are generic over.

mod decimal;
mod elementary;
mod enclosure;
#[cfg(feature = "mpfr")]
mod interval;
#[cfg(feature = "mpfr")]
mod multiprecision;
mod readable;
mod units;
mod wide;

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use decimal::{Decimal, MAX_DECIMAL_EXPONENT};
pub(crate) use elementary::{Elementary, Scalar};
pub(crate) use enclosure::{Enclosure, greater, lesser};
#[cfg(feature = "mpfr")]
pub(crate) use interval::{Budget, Exhausted, FastInterval, Interval, Quantity, Regularity, UNBOUNDED_SIZE, down};
pub use readable::Readable;
pub(crate) use readable::{significant, written_out};
pub(crate) use units::Units;
pub(crate) use wide::Wide;

pub(crate) mod sealed {
    pub trait Sealed {
        /// The bits that the number holds, where that can grow.
        fn stored_bits(&self) -> u32 {
            f64::MANTISSA_DIGITS
        }
    }
}

/// A field in which the paper's formulas can be evaluated: `f64` and, with the feature `mpfr`,
/// `rug::Rational` and `rug::Float`.
///
/// The trait is sealed.
pub trait Number:
    sealed::Sealed
    + Clone
    + Debug
    + Send
    + Sync
    + 'static
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
{
    /// Bits of mantissa for MPFR numbers, and `()` where there is no choice.
    type Precision: Copy + Debug + Send + Sync;

    /// The precision that this number carries.
    fn precision(&self) -> Self::Precision;

    /// A finite `value`, exactly if the precision is at least 53 bits.
    fn from_f64(value: f64, precision: Self::Precision) -> Self;

    /// An `f64` close to this number.
    fn to_f64(&self) -> f64;

    /// How this number compares with zero; `None` if that is undefined or cannot be told.
    fn sign(&self) -> Option<Ordering>;

    /// `value` at this number's precision.
    #[inline]
    fn lift(&self, value: f64) -> Self {
        Self::from_f64(value, self.precision())
    }

    /// Whether this number is known to be above zero.
    #[inline]
    fn is_above_zero(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    /// Whether this number is known to be safe to divide by.
    #[inline]
    fn is_invertible(&self) -> bool {
        matches!(self.sign(), Some(Ordering::Greater | Ordering::Less))
    }
}

/// A [`Number`] that is a single point of the real line, so that any two can be compared.
pub trait Real: Number + PartialOrd {
    /// The absolute value.
    #[inline]
    fn magnitude(&self) -> Self {
        match self.sign() {
            Some(Ordering::Less) => -self.clone(),
            _ => self.clone(),
        }
    }
}

impl sealed::Sealed for f64 {}

impl Number for f64 {
    type Precision = ();

    #[inline]
    fn precision(&self) {}

    #[inline]
    fn from_f64(value: f64, (): ()) -> Self {
        value
    }

    #[inline]
    fn to_f64(&self) -> f64 {
        *self
    }

    #[inline]
    fn sign(&self) -> Option<Ordering> {
        self.partial_cmp(&0.0)
    }
}

impl Real for f64 {}

/// The e with 2ᵉ ≤ |`value`| < 2ᵉ⁺¹, or 0 if there is none. Scaling by 2⁻ᵉ is exact.
pub(crate) fn binary_exponent(value: f64) -> i32 {
    if value == 0.0 || !value.is_finite() { 0 } else { libm::ilogb(value) }
}

/// The gap between |`value`| and the next `f64` above it.
pub(crate) fn ulp(value: f64) -> f64 {
    value.abs().next_up() - value.abs()
}
