//! Intervals with MPFR bounds, rounded outwards, and their four basic operations.
//!
//! An interval encloses the values of a real function on some set of arguments, and says how regular
//! the function is known to be there. `proofs-notes/certificate.md` states what each operation keeps.

mod budget;
mod fast;
mod functions;
mod quantity;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::Float;
use rug::float::Round::{self, Down, Up};
use rug::float::Special;
use rug::ops::{AddAssignRound, AssignRound, SubAssignRound};

use super::{Number, sealed::Sealed};
pub(crate) use budget::{Budget, Exhausted};
pub(crate) use fast::{FastInterval, down};
pub(crate) use quantity::Quantity;

/// What is known of a function on the whole of a closed set. Each level implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Regularity {
    /// It may be undefined somewhere. The bounds are then infinite.
    Unknown,
    Defined,
    Continuous,
    /// It agrees there with an analytic function.
    Smooth,
}

/// The real numbers from `low` to `high`. An infinite bound means that there is no bound.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    low: Float,
    high: Float,
    regularity: Regularity,
}

/// The [`Interval::size`] of what is unbounded; that of zero is its negative.
pub(crate) const UNBOUNDED_SIZE: i64 = 1 << 40;

fn rounded<T>(bits: u32, value: T, direction: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(bits, value, direction).0
}

/// Where an interval lies. Zero itself is set aside before this is asked.
#[derive(Clone, Copy)]
enum Side {
    Above,
    Below,
    Across,
}

impl Interval {
    fn new(low: Float, high: Float, regularity: Regularity) -> Self {
        let mut interval = Self { low, high, regularity };
        interval.settle(regularity);
        interval
    }

    /// Lowers the regularity to `limit`, and drops the bounds of what may be undefined.
    fn settle(&mut self, limit: Regularity) {
        self.regularity = self.regularity.min(limit);
        if !self.is_defined() || self.low.is_nan() || self.high.is_nan() {
            *self = Self::unknown(self.precision());
        }
    }

    pub(crate) fn unknown(bits: u32) -> Self {
        let [low, high] = [Special::NegInfinity, Special::Infinity].map(|bound| Float::with_val(bits, bound));
        Self { low, high, regularity: Regularity::Unknown }
    }

    /// The narrowest interval of this precision around a number.
    pub(crate) fn around<T: Copy>(value: T, bits: u32) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        Self::new(rounded(bits, value, Down), rounded(bits, value, Up), Regularity::Smooth)
    }

    /// The numbers from `low` to `high`, which must be in order.
    pub(crate) fn between(low: &Float, high: &Float, bits: u32) -> Self {
        debug_assert!(low <= high);
        Self::new(rounded(bits, low, Down), rounded(bits, high, Up), Regularity::Smooth)
    }

    pub(crate) fn low(&self) -> &Float {
        &self.low
    }

    pub(crate) fn high(&self) -> &Float {
        &self.high
    }

    pub(crate) fn regularity(&self) -> Regularity {
        self.regularity
    }

    pub(crate) fn is_defined(&self) -> bool {
        self.regularity >= Regularity::Defined
    }

    /// Whether both bounds are finite, which implies being defined.
    pub(crate) fn is_bounded(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.low.is_zero() && self.high.is_zero()
    }

    /// The same bounds, for a function that is no more regular than `limit`.
    pub(crate) fn at_most(mut self, limit: Regularity) -> Self {
        self.settle(limit);
        self
    }

    /// The same bounds for a function that is constant, and so smooth if it is defined.
    pub(crate) fn constant(mut self) -> Self {
        if self.is_defined() {
            self.regularity = Regularity::Smooth;
        }
        self
    }

    pub(crate) fn with_precision(&self, bits: u32) -> Self {
        Self::new(rounded(bits, &self.low, Down), rounded(bits, &self.high, Up), self.regularity)
    }

    /// A float near the middle, and within the bounds; zero if they are not finite.
    pub(crate) fn middle(&self) -> Float {
        if !self.is_bounded() {
            return Float::new(self.precision());
        }
        ((self.low.clone() >> 1u32) + (self.high.clone() >> 1u32)).clamp(&self.low, &self.high)
    }

    /// The interval that holds just [`middle`](Self::middle).
    pub(crate) fn centre(&self) -> Self {
        Self::around(&self.middle(), self.precision())
    }

    /// An upper bound on the absolute value.
    pub(crate) fn magnitude(&self) -> Float {
        self.low.clone().abs().max(&self.high.as_abs())
    }

    /// From minus to plus the [`magnitude`](Self::magnitude).
    pub(crate) fn symmetric(&self) -> Self {
        Self::new(-self.magnitude(), self.magnitude(), self.regularity)
    }

    /// Encloses `high` − `low`.
    pub(crate) fn width(&self) -> Self {
        let bound = |direction| rounded(self.precision(), &self.high - &self.low, direction);
        let low = if self.is_bounded() { bound(Down) } else { Float::new(self.precision()) };
        Self::new(low, bound(Up), Regularity::Smooth)
    }

    /// The least e with magnitude < 2ᵉ. It steers searches; no bound is computed from it.
    pub(crate) fn size(&self) -> i64 {
        let size = |bound: &Float| match bound.get_exp() {
            Some(exponent) => i64::from(exponent),
            None if bound.is_zero() => -UNBOUNDED_SIZE,
            None => UNBOUNDED_SIZE,
        };
        size(&self.low).max(size(&self.high))
    }

    /// One float wider on each side, so that the original lies in the interior.
    pub(crate) fn widened(mut self) -> Self {
        self.low.next_down();
        self.high.next_up();
        self
    }

    /// Everything from the lower bound upwards.
    pub(crate) fn and_above(&self) -> Self {
        Self::new(self.low.clone(), Float::with_val(self.precision(), Special::Infinity), self.regularity)
    }

    /// Encloses a function that takes, at each point, a value in one of the two.
    pub(crate) fn hull(&self, other: &Self) -> Self {
        let bits = self.precision();
        let low = rounded(bits, self.low.min_ref(&other.low), Down);
        let high = rounded(bits, self.high.max_ref(&other.high), Up);
        Self::new(low, high, self.regularity.min(other.regularity).min(Regularity::Defined))
    }

    /// The numbers in both of two enclosures of one number.
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let bits = self.precision();
        let low = rounded(bits, self.low.max_ref(&other.low), Down);
        Self::new(low, rounded(bits, self.high.min_ref(&other.high), Up), self.regularity.max(other.regularity))
    }

    fn side(&self) -> Side {
        match (self.low.cmp0(), self.high.cmp0()) {
            (Some(Ordering::Greater | Ordering::Equal), _) => Side::Above,
            (_, Some(Ordering::Less | Ordering::Equal)) => Side::Below,
            _ => Side::Across,
        }
    }

    /// Overwrites this interval with a·b, at its own precision and without allocating.
    pub(crate) fn assign_product(&mut self, a: &Self, b: &Self) {
        use Side::{Above, Across, Below};
        // The factors of the least and of the greatest product. Once zero is set aside, no pair is
        // 0 × ∞: a bound that is nearest to zero is paired only with another such.
        let (least, greatest) = match (a.side(), b.side()) {
            _ if a.is_zero() => ((&a.low, &a.low), (&a.low, &a.low)),
            _ if b.is_zero() => ((&b.low, &b.low), (&b.low, &b.low)),
            (Above, Above) => ((&a.low, &b.low), (&a.high, &b.high)),
            (Above, Below) => ((&a.high, &b.low), (&a.low, &b.high)),
            (Above, Across) => ((&a.high, &b.low), (&a.high, &b.high)),
            (Below, Above) => ((&a.low, &b.high), (&a.high, &b.low)),
            (Below, Below) => ((&a.high, &b.high), (&a.low, &b.low)),
            (Below, Across) => ((&a.low, &b.high), (&a.low, &b.low)),
            (Across, Above) => ((&a.low, &b.high), (&a.high, &b.high)),
            (Across, Below) => ((&a.high, &b.low), (&a.low, &b.low)),
            (Across, Across) => ((&a.low, &b.high), (&a.low, &b.low)),
        };
        self.low.assign_round(least.0 * least.1, Down);
        self.high.assign_round(greatest.0 * greatest.1, Up);
        if let (Across, Across) = (a.side(), b.side()) {
            let bits = self.precision();
            self.low.min_mut(&rounded(bits, &a.high * &b.low, Down));
            self.high.max_mut(&rounded(bits, &a.high * &b.high, Up));
        }
        self.regularity = a.regularity;
        self.settle(b.regularity);
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low, regularity: self.regularity }
    }
}

impl Add<&Self> for Interval {
    type Output = Self;
    fn add(mut self, other: &Self) -> Self {
        self.low.add_assign_round(&other.low, Down);
        self.high.add_assign_round(&other.high, Up);
        self.at_most(other.regularity)
    }
}

impl Sub<&Self> for Interval {
    type Output = Self;
    fn sub(mut self, other: &Self) -> Self {
        self.low.sub_assign_round(&other.high, Down);
        self.high.sub_assign_round(&other.low, Up);
        self.at_most(other.regularity)
    }
}

impl Mul<&Self> for Interval {
    type Output = Self;
    fn mul(self, other: &Self) -> Self {
        let mut product = Self::unknown(self.precision());
        product.assign_product(&self, other);
        product
    }
}

impl Div<&Self> for Interval {
    type Output = Self;
    fn div(self, divisor: &Self) -> Self {
        let bits = self.precision();
        match divisor.sign() {
            Some(Ordering::Greater) => {
                // A bound is pushed outwards by the small divisor if it points away from zero.
                let for_low = if self.low < 0 { &divisor.low } else { &divisor.high };
                let for_high = if self.high > 0 { &divisor.low } else { &divisor.high };
                let (low, high) = (rounded(bits, &self.low / for_low, Down), rounded(bits, &self.high / for_high, Up));
                Self::new(low, high, self.regularity.min(divisor.regularity))
            }
            Some(Ordering::Less) => -self / &-divisor.clone(),
            _ => Self::unknown(bits),
        }
    }
}

macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Interval {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.$method(&other)
            }
        }
    )*};
}
by_value!(Add add, Sub sub, Mul mul, Div div);

impl Sealed for Interval {}

/// A result has the precision of its left operand.
impl Number for Interval {
    type Precision = u32;

    fn precision(&self) -> u32 {
        self.low.prec()
    }

    fn from_f64(value: f64, bits: u32) -> Self {
        if value.is_finite() { Self::around(value, bits) } else { Self::unknown(bits) }
    }

    fn to_f64(&self) -> f64 {
        self.middle().to_f64()
    }

    fn sign(&self) -> Option<Ordering> {
        self.low.cmp0().filter(|sign| Some(*sign) == self.high.cmp0())
    }
}
