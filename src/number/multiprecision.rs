//! Exact rationals and MPFR floats as [`Number`]s.

use std::cmp::Ordering;

use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::{Decimal, Number, Real, sealed::Sealed};

impl Sealed for Rational {
    fn stored_bits(&self) -> u32 {
        self.numer().significant_bits().max(self.denom().significant_bits())
    }
}

impl Number for Rational {
    type Precision = ();

    fn precision(&self) {}

    fn from_f64(value: f64, (): ()) -> Self {
        Rational::from_f64(value).unwrap_or_default()
    }

    fn to_f64(&self) -> f64 {
        Float::with_val(f64::MANTISSA_DIGITS, self).to_f64()
    }

    fn sign(&self) -> Option<Ordering> {
        Some(self.cmp0())
    }
}

impl Real for Rational {}

impl Sealed for Float {
    fn stored_bits(&self) -> u32 {
        self.prec()
    }
}

impl Number for Float {
    type Precision = u32;

    fn precision(&self) -> u32 {
        self.prec()
    }

    fn from_f64(value: f64, precision: u32) -> Self {
        Float::with_val(precision, value)
    }

    fn to_f64(&self) -> f64 {
        Float::to_f64(self)
    }

    fn sign(&self) -> Option<Ordering> {
        self.cmp0()
    }
}

impl Real for Float {}

impl Decimal {
    /// The literal's exact value.
    pub(crate) fn to_rational(&self) -> Rational {
        // The digits are ASCII digits by construction; zero has none.
        let digits = Integer::from_str_radix(self.digits(), 10).unwrap_or_default();
        Rational::from(10).pow(self.exponent()) * digits
    }
}
