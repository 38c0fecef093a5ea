//! Two numbers between which a real number is proved to lie.

use std::fmt;

use rug::Float;
use rug::float::Round;
use serde::{Serialize, Serializer};

use crate::number::Interval;

/// A lower and an upper bound.
///
/// They print and serialise as two decimal strings, rounded outwards. A precision, as in `{:.20}`,
/// is the number of significant digits.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    low: Float,
    high: Float,
}

impl Bounds {
    pub(super) fn of(interval: &Interval) -> Self {
        Self { low: interval.low().clone(), high: interval.high().clone() }
    }

    /// The lower bound.
    pub fn low(&self) -> &Float {
        &self.low
    }

    /// The upper bound.
    pub fn high(&self) -> &Float {
        &self.high
    }

    /// The distance between the bounds, rounded up.
    pub fn width(&self) -> Float {
        Float::with_val_round(self.low.prec(), &self.high - &self.low, Round::Up).0
    }

    /// Whether `value` lies between the bounds. The comparison is exact.
    pub fn contains<T>(&self, value: &T) -> bool
    where
        Float: PartialOrd<T>,
    {
        self.low <= *value && self.high >= *value
    }

    /// By default MPFR prints so many digits that each decimal is within one float of its bound.
    fn decimals(&self, digits: Option<usize>) -> [String; 2] {
        [(&self.low, Round::Down), (&self.high, Round::Up)].map(|(bound, direction)| match bound.is_zero() {
            true => "0".to_owned(),
            false => bound.to_string_radix_round(10, digits, direction),
        })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = self.decimals(formatter.precision().map(|digits| digits.max(2)));
        write!(formatter, "[{low}, {high}]")
    }
}

impl Serialize for Bounds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.decimals(None).serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Number;

    #[test]
    fn bounds_hold_just_what_is_between_them_and_print_outwards() {
        let bounds = Bounds::of(&Interval::from_f64(1.25, 64).hull(&Interval::from_f64(2.125, 64)));
        assert_eq!([1.0, 1.25, 2.125, 3.0].map(|x| bounds.contains(&x)), [false, true, true, false]);
        assert_eq!((format!("{bounds:.2}"), bounds.width().to_f64()), ("[1.2, 2.2]".to_owned(), 0.875));
    }

    /// The proof of uniqueness covers one float more than the box, and must cover the printed box.
    #[test]
    fn decimals_are_outside_the_bounds_but_within_one_float() {
        for (bits, step) in (32..200).zip(-84..) {
            let third = Interval::from_f64(f64::from(step), bits) / Interval::from_f64(3e7, bits);
            for interval in [third, Interval::from_f64(2f64.powi(step), bits)] {
                let read = |text: String| Float::with_val(2000, Float::parse(text).unwrap());
                let ([low, high], wide) = (Bounds::of(&interval).decimals(None).map(read), interval.clone().widened());
                assert!(wide.low() <= &low && &low <= interval.low(), "{interval:?}");
                assert!(interval.high() <= &high && &high <= wide.high(), "{interval:?}");
            }
        }
    }

    #[test]
    fn a_width_is_rounded_up() {
        assert!(Bounds::of(&Interval::from_f64(-1e-30, 64).hull(&Interval::from_f64(1.0, 64))).width() > 1);
    }
}
