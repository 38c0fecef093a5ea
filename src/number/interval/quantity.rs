//! Real numbers that are kept exactly while they are short fractions, and enclosed otherwise.
//!
//! No interval can show that x − 0.1 vanishes at x = 0.1, which is what √(x − 0.1) needs there.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::Interval;
use crate::number::Number;

/// A fraction with more binary digits than this is only enclosed.
const LONGEST_FRACTION: u64 = 4096;

/// One real number.
#[derive(Clone, Debug)]
pub(crate) struct Quantity {
    range: Interval,
    fraction: Option<Rational>,
}

fn length(fraction: &Rational) -> u64 {
    u64::from(fraction.numer().significant_bits()) + u64::from(fraction.denom().significant_bits())
}

impl Quantity {
    pub(crate) fn exactly(fraction: Rational, bits: u32) -> Self {
        let range = Interval::around(&fraction, bits);
        Self { range, fraction: (length(&fraction) <= LONGEST_FRACTION).then_some(fraction) }
    }

    /// A number in `range`. If that is a single point, such as sin 0, the number is known exactly.
    pub(crate) fn within(range: Interval) -> Self {
        let is_short = range.is_zero() || range.size().unsigned_abs() <= LONGEST_FRACTION;
        match (range.is_point() && is_short).then(|| range.low.to_rational()).flatten() {
            Some(fraction) => Self::exactly(fraction, range.precision()),
            None => Self { range: range.constant(), fraction: None },
        }
    }

    pub(crate) fn range(&self) -> &Interval {
        &self.range
    }

    pub(crate) fn fraction(&self) -> Option<&Rational> {
        self.fraction.as_ref()
    }

    /// The value, if it is an integer whose negative fits the type too.
    pub(crate) fn small_integer(&self) -> Option<i32> {
        self.fraction().filter(|fraction| fraction.is_integer())?.numer().to_i32().filter(|&value| value > i32::MIN)
    }

    fn combine(&self, fraction: Option<Rational>, range: impl FnOnce(Interval) -> Interval) -> Self {
        match fraction {
            Some(fraction) => Self::exactly(fraction, self.range.precision()),
            None => Self::within(range(self.range.clone())),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        self.combine(self.fraction().map(|value| -value.clone()), |range| -range)
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.combine(self.fraction().zip(other.fraction()).map(|(a, b)| (a + b).into()), |range| range + &other.range)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.combine(self.fraction().zip(other.fraction()).map(|(a, b)| (a * b).into()), |range| range * &other.range)
    }

    pub(crate) fn over(&self, divisor: &Self) -> Self {
        let fractions = self.fraction().zip(divisor.fraction()).filter(|(_, divisor)| !divisor.is_zero());
        self.combine(fractions.map(|(a, b)| (a / b).into()), |range| range / &divisor.range)
    }

    pub(crate) fn integer_power(&self, order: i32) -> Self {
        let stays_short = |base: &&Rational| length(base) * u64::from(order.unsigned_abs()) <= LONGEST_FRACTION;
        let base = self.fraction().filter(stays_short).filter(|base| !base.is_zero());
        self.combine(base.map(|base| base.pow(order).into()), |range| range.integer_power(order))
    }
}

impl Interval {
    /// The fraction with the least denominator in this interval, if that is bounded.
    pub(crate) fn simplest_fraction(&self) -> Rational {
        let [low, high] = [self.low(), self.high()].map(|bound| bound.to_rational().unwrap_or_default());
        simplest_rational(low, high)
    }
}

/// The fraction with the least denominator from `low` to `high`, which must be in order.
pub(super) fn simplest_rational(mut low: Rational, mut high: Rational) -> Rational {
    if low <= 0 && high >= 0 {
        return Rational::new();
    }
    // The continued fractions of both ends agree until an integer lies between them.
    let mut shared: Vec<Integer> = Vec::new();
    while Integer::from(low.ceil_ref()) > high {
        let whole = Integer::from(low.floor_ref());
        (low, high) = ((high - &whole).recip(), (low - &whole).recip());
        shared.push(whole);
    }
    shared.into_iter().rev().fold(low.ceil(), |tail, whole| tail.recip() + whole)
}
