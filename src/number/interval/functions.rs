//! The functions of the expression language on intervals.
//!
//! MPFR rounds each value correctly in the direction asked for, so a range needs only the places
//! where the function turns. An argument that leaves the domain gives [`Regularity::Unknown`].

use std::cmp::Ordering;

use rug::Float;
use rug::float::Round::{self, Down, Up};
use rug::float::{Constant, Special};
use rug::ops::{Pow, PowAssignRound};

use super::{Interval, Regularity, rounded};
use crate::number::{Elementary, Number};

/// Sine and cosine are only said to lie in [−1, 1] for arguments this many binary digits longer than
/// the precision: reducing them would need π to that length.
const LONGEST_REDUCTION: i64 = 1024;

impl Interval {
    pub(crate) fn pi(bits: u32) -> Self {
        Self::around(Constant::Pi, bits)
    }

    /// The range of a function that rises on this interval; `function` rounds its value in place.
    fn rising(&self, function: impl Fn(&mut Float, Round) -> Ordering) -> Self {
        let (mut low, mut high) = (self.low.clone(), self.high.clone());
        function(&mut low, Down);
        function(&mut high, Up);
        Self::new(low, high, self.regularity)
    }

    fn falling(&self, function: impl Fn(&mut Float, Round) -> Ordering) -> Self {
        let (mut low, mut high) = (self.high.clone(), self.low.clone());
        function(&mut low, Down);
        function(&mut high, Up);
        Self::new(low, high, self.regularity)
    }

    /// Marks a result whose function is continuous throughout, but smooth only if `smooth`.
    fn smooth_if(self, smooth: bool) -> Self {
        if smooth { self } else { self.at_most(Regularity::Continuous) }
    }

    pub(crate) fn call(&self, function: Elementary) -> Self {
        use Elementary as F;
        let unknown = || Self::unknown(self.precision());
        let inside_unit = || self.low > -1 && self.high < 1;
        match function {
            _ if !self.is_defined() => unknown(),
            F::Sqrt if self.low < 0 => unknown(),
            F::Ln | F::Log2 | F::Log10 if self.low <= 0 => unknown(),
            F::Asin | F::Acos if self.low < -1 || self.high > 1 => unknown(),
            F::Log1p if self.low <= -1 => unknown(),
            F::Acosh if self.low < 1 => unknown(),
            F::Atanh if !inside_unit() => unknown(),
            F::Tan if !self.call(F::Cos).is_invertible() => unknown(),
            F::Sqrt => self.rising(Float::sqrt_round).smooth_if(self.is_above_zero()),
            F::Cbrt => self.rising(Float::cbrt_round).smooth_if(self.is_invertible()),
            F::Exp => self.rising(Float::exp_round),
            F::Expm1 => self.rising(Float::exp_m1_round),
            F::Log1p => self.rising(Float::ln_1p_round),
            F::Ln => self.rising(Float::ln_round),
            F::Log2 => self.rising(Float::log2_round),
            F::Log10 => self.rising(Float::log10_round),
            F::Sin | F::Cos => self.wave(function == F::Cos).constant().at_most(self.regularity),
            F::Tan => self.rising(Float::tan_round),
            F::Asin => self.rising(Float::asin_round).smooth_if(inside_unit()),
            F::Acos => self.falling(Float::acos_round).smooth_if(inside_unit()),
            F::Atan => self.rising(Float::atan_round),
            F::Sinh => self.rising(Float::sinh_round),
            F::Cosh => self.folded().rising(Float::cosh_round),
            F::Tanh => self.rising(Float::tanh_round),
            F::Sech => self.folded().falling(Float::sech_round),
            F::Asinh => self.rising(Float::asinh_round),
            F::Acosh => self.rising(Float::acosh_round).smooth_if(self.low > 1),
            F::Atanh => self.rising(Float::atanh_round),
            F::Erf => self.rising(Float::erf_round),
            F::Erfc => self.falling(Float::erfc_round),
            F::Abs => self.folded().smooth_if(self.low >= 0 || self.high <= 0),
            F::Sign => {
                let sign = |bound: &Float| Float::with_val(self.precision(), bound.cmp0().map_or(0, |sign| sign as i8));
                let regularity = if self.sign().is_some() { Regularity::Smooth } else { Regularity::Defined };
                Self::new(sign(&self.low), sign(&self.high), regularity)
            }
            F::Relu => self.max(&self.lift(0.0)),
        }
    }

    /// The range of the absolute value, with the regularity unchanged, as for a smooth even function.
    fn folded(&self) -> Self {
        if self.low >= 0 {
            self.clone()
        } else if self.high <= 0 {
            -self.clone()
        } else {
            Self::new(Float::new(self.precision()), self.magnitude(), self.regularity)
        }
    }

    /// The bounds of the cosine, or else of the sine.
    fn wave(&self, cosine: bool) -> Self {
        let bits = self.precision();
        let whole = || self.lift(1.0).symmetric();
        let width = self.width().high;
        if width > 7 || self.size() > i64::from(bits) + LONGEST_REDUCTION {
            return whole();
        }
        if width > 3 {
            let half = |half: Self| half.wave(cosine);
            return self.halves().map_or_else(whole, |[left, right]| half(left).hull(&half(right)));
        }
        // The turning points are π apart, so there is at most one, and the slope changes sign at it.
        let [(first, first_slope), (last, last_slope)] = [&self.low, &self.high].map(|x| {
            let [sin, cos] = sine_and_cosine(x);
            if cosine { (cos, -sin) } else { (sin, cos) }
        });
        let mut range = first.hull(&last);
        if first_slope.high > 0 && last_slope.low < 0 {
            range.high = Float::with_val(bits, 1);
        }
        if first_slope.low < 0 && last_slope.high > 0 {
            range.low = Float::with_val(bits, -1);
        }
        range
    }

    /// The parts left and right of the middle, if both are smaller than the whole.
    pub(crate) fn halves(&self) -> Option<[Self; 2]> {
        let middle = self.middle();
        (self.low < middle && middle < self.high).then(|| {
            [(&self.low, &middle), (&middle, &self.high)].map(|(low, high)| Self::between(low, high, self.precision()))
        })
    }

    pub(crate) fn max(&self, other: &Self) -> Self {
        let bits = self.precision();
        let regularity = match () {
            () if !(self.is_defined() && other.is_defined()) => Regularity::Unknown,
            () if self.low >= other.high => self.regularity,
            () if other.low >= self.high => other.regularity,
            () => self.regularity.min(other.regularity).min(Regularity::Continuous),
        };
        let low = rounded(bits, self.low.max_ref(&other.low), Down);
        Self::new(low, rounded(bits, self.high.max_ref(&other.high), Up), regularity)
    }

    pub(crate) fn min(&self, other: &Self) -> Self {
        -(-self.clone()).max(&-other.clone())
    }

    /// Anything defined, to the power 0, is 1.
    pub(crate) fn integer_power(&self, order: i32) -> Self {
        let power = |base: &mut Float, direction| base.pow_assign_round(order, direction);
        match (order.cmp(&0), order % 2 == 0) {
            (Ordering::Equal, _) if self.is_defined() => self.lift(1.0),
            (Ordering::Greater, true) => self.folded().rising(power),
            (Ordering::Greater, false) => self.rising(power),
            (Ordering::Less, true) if self.is_invertible() => self.folded().falling(power),
            (Ordering::Less, false) if self.is_invertible() => self.falling(power),
            _ => Self::unknown(self.precision()),
        }
    }

    /// A power of a base that is not negative, with 0⁰ = 1. It is monotone in each argument while
    /// the other is held, so its extremes are at the corners.
    pub(crate) fn power(&self, exponent: &Self) -> Self {
        let bits = self.precision();
        let regularity = match (self.low.cmp0(), exponent.low.cmp0()) {
            (Some(Ordering::Greater), _) => Regularity::Smooth,
            (Some(Ordering::Equal), Some(Ordering::Greater)) => Regularity::Continuous,
            (Some(Ordering::Equal), Some(Ordering::Equal)) => Regularity::Defined,
            _ => return Self::unknown(bits),
        };
        let [mut low, mut high] = [Special::Infinity, Special::Zero].map(|start| Float::with_val(bits, start));
        for base in self.corners() {
            for order in exponent.corners() {
                let corner = above(Float::with_val_round(bits, base.pow(order), Down));
                low.min_mut(&corner.low);
                high.max_mut(&corner.high);
            }
        }
        Self::new(low, high, regularity.min(self.regularity).min(exponent.regularity))
    }

    fn corners(&self) -> impl Iterator<Item = &Float> {
        [&self.low, &self.high].into_iter().take(if self.is_point() { 1 } else { 2 })
    }
}

/// The enclosure of a value that MPFR has rounded down: if that changed it, it is below the next float.
fn above((low, rounding): (Float, Ordering)) -> Interval {
    let mut high = low.clone();
    if rounding != Ordering::Equal {
        high.next_up();
    }
    Interval::new(low, high, Regularity::Smooth)
}

fn sine_and_cosine(x: &Float) -> [Interval; 2] {
    let (mut sine, mut cosine) = (x.clone(), x.clone());
    let roundings = sine.sin_cos_round(&mut cosine, Down);
    [above((sine, roundings.0)), above((cosine, roundings.1))]
}
