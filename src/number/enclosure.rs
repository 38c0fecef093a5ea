//! One code for a search and for its proof: a number is a double in the first, and an interval in the second.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A real number between two doubles. For `f64` both are the number as computed. A divisor must be above 0.
pub(crate) trait Enclosure:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// Whether the two bounds are always equal.
    const IS_POINT: bool;

    fn low(self) -> f64;

    fn high(self) -> f64;

    /// A double between the bounds.
    fn middle(self) -> f64;

    fn squared(self) -> Self;

    /// For a number that is known not to be negative: itself, and its root.
    fn not_negative(self) -> Self;

    fn root(self) -> Self;

    /// A lower bound for the exact result of one operation whose nearest double is this.
    fn below(nearest: f64) -> f64;
}

impl Enclosure for f64 {
    const IS_POINT: bool = true;

    #[inline]
    fn low(self) -> f64 {
        self
    }

    #[inline]
    fn high(self) -> f64 {
        self
    }

    #[inline]
    fn middle(self) -> f64 {
        self
    }

    #[inline]
    fn squared(self) -> Self {
        self * self
    }

    #[inline]
    fn not_negative(self) -> Self {
        if self < 0.0 { 0.0 } else { self }
    }

    #[inline]
    fn root(self) -> Self {
        self.not_negative().sqrt()
    }

    #[inline]
    fn below(nearest: f64) -> f64 {
        nearest
    }
}

/// `f64::min` in one instruction, where only `other` may be NaN.
#[inline]
pub(crate) fn lesser(number: f64, other: f64) -> f64 {
    if other < number { other } else { number }
}

#[inline]
pub(crate) fn greater(number: f64, other: f64) -> f64 {
    if other > number { other } else { number }
}
