//! Working units: the powers of two that bring a problem's numbers near 1. Scaling by them is exact,
//! so a solver behaves the same in any units, and squares neither overflow nor underflow.

/// The binary exponents of the units, and the value that counts as zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    pub length: i32,
    pub value: i32,
    /// Of r, or of a row's weight.
    pub weight: i32,
    pub level: f64,
}

/// `value` × 2^`exponent`, by one product where that power is a normal number.
#[inline]
fn shifted(value: f64, exponent: i32) -> f64 {
    match u64::try_from(exponent + f64::MAX_EXP - 1) {
        Ok(biased @ 1..=2046) => value * f64::from_bits(biased << (f64::MANTISSA_DIGITS - 1)),
        _ => libm::scalbn(value, exponent),
    }
}

impl Units {
    #[inline]
    pub(crate) fn working_x(&self, x: f64) -> f64 {
        shifted(x, -self.length)
    }

    #[inline]
    pub(crate) fn user_x(&self, x: f64) -> f64 {
        shifted(x, self.length)
    }

    #[inline]
    pub(crate) fn working_y(&self, y: f64) -> f64 {
        self.working_rise(y) - self.working_rise(self.level)
    }

    #[inline]
    pub(crate) fn user_y(&self, y: f64) -> f64 {
        self.user_rise(y + self.working_rise(self.level))
    }

    /// For a difference of two values, which the level does not enter.
    #[inline]
    pub(crate) fn working_rise(&self, rise: f64) -> f64 {
        shifted(rise, -self.value)
    }

    #[inline]
    pub(crate) fn user_rise(&self, rise: f64) -> f64 {
        shifted(rise, self.value)
    }

    #[inline]
    pub(crate) fn working_weight(&self, weight: f64) -> f64 {
        shifted(weight, -self.weight)
    }

    /// A generous bound on what rounding adds to the residual of a table's row, in the user's units.
    pub(crate) fn residual_rounding(&self) -> f64 {
        1e-14 * self.level.abs() + self.user_rise(1e-12)
    }

    /// The exponent for the coefficient a.
    pub(crate) fn diffusion(&self) -> i32 {
        self.weight + 2 * self.length
    }

    /// The exponent for the penalty γ.
    pub(crate) fn stiffness(&self) -> i32 {
        self.weight + self.length
    }

    /// The exponent for ∫ (a e′² + r e²).
    pub(crate) fn squared_norm(&self) -> i32 {
        self.stiffness() + 2 * self.value
    }

    /// The root of such an integral in the user's units, from the integral in these.
    pub(crate) fn user_norm(&self, squared: f64) -> f64 {
        shifted(shifted(squared, self.squared_norm().rem_euclid(2)).sqrt(), self.squared_norm().div_euclid(2))
    }
}
