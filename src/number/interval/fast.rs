//! Intervals with `f64` bounds, for searches that need millions of operations.
//!
//! Each bound is rounded to nearest, as IEEE 754 prescribes, and then moved outwards by at least one float.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::float::Round;

use super::Interval;
use crate::number::{Enclosure, greater, lesser};

/// Every result is also widened by this. It covers underflow, and keeps products of bounds from becoming
/// subnormal, which is slow.
const TINY: f64 = 1e-120;

/// A float that is not above any real number that rounds to `nearest`. NaN gives −∞.
#[inline]
pub(crate) fn down(nearest: f64) -> f64 {
    (nearest - (nearest.abs() * f64::EPSILON + TINY)).max(f64::NEG_INFINITY)
}

#[inline]
fn up(nearest: f64) -> f64 {
    -down(-nearest)
}

/// The real numbers from `low` to `high`. Neither is NaN, and an infinite one means that there is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FastInterval {
    pub low: f64,
    pub high: f64,
}

impl FastInterval {
    pub(crate) const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub(crate) const EVERYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    #[inline]
    fn outwards(low: f64, high: f64) -> Self {
        Self { low: down(low), high: up(high) }
    }

    /// Encloses `interval` × 2^−`exponent`.
    pub(crate) fn scaled(interval: &Interval, exponent: i32) -> Self {
        let bound = |bound: &rug::Float, direction| (bound.clone() >> exponent).to_f64_round(direction);
        Self { low: bound(interval.low(), Round::Down), high: bound(interval.high(), Round::Up) }
    }

    /// From minus to plus the magnitude.
    #[inline]
    pub(crate) fn symmetric(self) -> Self {
        Self { low: -self.magnitude(), high: self.magnitude() }
    }

    /// The largest absolute value.
    #[inline]
    pub(crate) fn magnitude(self) -> f64 {
        greater(self.high, -self.low)
    }

    /// The least absolute value.
    #[inline]
    pub(crate) fn mignitude(self) -> f64 {
        greater(greater(self.low, -self.high), 0.0)
    }

    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl Enclosure for FastInterval {
    const IS_POINT: bool = false;

    #[inline]
    fn low(self) -> f64 {
        self.low
    }

    #[inline]
    fn high(self) -> f64 {
        self.high
    }

    /// A float between the bounds, or 0 if they are not finite.
    #[inline]
    fn middle(self) -> f64 {
        Some(0.5 * self.low + 0.5 * self.high).filter(|middle| middle.is_finite()).unwrap_or(0.0)
    }

    #[inline]
    fn squared(self) -> Self {
        Self::outwards(self.mignitude() * self.mignitude(), self.magnitude() * self.magnitude()).not_negative()
    }

    /// Encloses max(0, x).
    #[inline]
    fn not_negative(self) -> Self {
        Self { low: self.low.max(0.0), high: self.high.max(0.0) }
    }

    /// The root of a number that is known not to be negative.
    #[inline]
    fn root(self) -> Self {
        Self::outwards(self.low.max(0.0).sqrt(), self.high.max(0.0).sqrt()).not_negative()
    }

    #[inline]
    fn below(nearest: f64) -> f64 {
        down(nearest)
    }
}

impl From<f64> for FastInterval {
    #[inline]
    fn from(point: f64) -> Self {
        if point.is_finite() { Self { low: point, high: point } } else { Self::EVERYTHING }
    }
}

impl Neg for FastInterval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl<T: Into<Self>> Add<T> for FastInterval {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::outwards(self.low + other.low, self.high + other.high)
    }
}

impl<T: Into<Self>> Sub<T> for FastInterval {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Self>> Mul<T> for FastInterval {
    type Output = Self;

    /// `lesser` and `greater` pass over the NaN of 0 × ∞. That corner stands for 0, which the outward step or another corner covers.
    #[inline]
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let corners = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        Self::outwards(
            corners.into_iter().fold(f64::INFINITY, lesser),
            corners.into_iter().fold(f64::NEG_INFINITY, greater),
        )
    }
}

impl<T: Into<Self>> Div<T> for FastInterval {
    type Output = Self;

    /// Nothing is known of a quotient unless the divisor is above zero.
    #[inline]
    fn div(self, divisor: T) -> Self {
        let divisor = divisor.into();
        if divisor.low > 0.0 {
            self.mul(Self::outwards(1.0 / divisor.high, 1.0 / divisor.low))
        } else {
            Self::EVERYTHING
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Rational;

    use super::*;
    use crate::support::for_all;

    fn holds(interval: FastInterval, exact: &Rational) -> bool {
        interval.low <= *exact && interval.high >= *exact
    }

    #[test]
    fn every_operation_encloses_the_exact_result_at_each_corner() {
        let float = || {
            prop_oneof![
                prop::num::f64::NORMAL
                    | prop::num::f64::SUBNORMAL
                    | prop::num::f64::ZERO
                    | prop::num::f64::POSITIVE
                    | prop::num::f64::NEGATIVE,
                -3.0..3.0
            ]
        };
        for_all(3000, [float(), float(), float(), float()], |[a, b, c, d]| {
            let [first, second] = [(a, b), (c, d)].map(|(a, b)| FastInterval::from(a).hull(b.into()));
            for (x, y) in [(a, c), (a, d), (b, c), (b, d)] {
                let [x, y] = [x, y].map(|float| Rational::from_f64(float).unwrap());
                assert!(holds(first + second, &(x.clone() + &y)) && holds(first - second, &(x.clone() - &y)));
                assert!(holds(first * second, &(x.clone() * &y)) && holds(first.squared(), &x.clone().square()));
                assert!(y.is_zero() || holds(first / second, &(x.clone() / &y)));
                let [low, high] =
                    [first.root().low, first.root().high].map(|bound| Rational::from_f64(bound).unwrap().square());
                assert!(x < 0 || (low <= x && x <= high));
            }
        });
    }

    #[test]
    fn unbounded_operands_lose_no_value() {
        let above = FastInterval { low: 0.0, high: f64::INFINITY };
        for product in [above * 0.0, above * above, FastInterval::EVERYTHING * 0.0, -above * above, above - above] {
            assert!(product.mignitude() == 0.0, "{product:?}");
        }
    }
}
