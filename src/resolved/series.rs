//! The polynomials that stand for functions on one panel.

use std::array::from_fn;
use std::sync::LazyLock;

use super::gauss::ORDER;

/// The coefficients of Pₖ in powers of t. They are exact in `f64`.
static LEGENDRE_POWERS: LazyLock<[[f64; ORDER]; ORDER]> = LazyLock::new(|| {
    let mut rows = [[0.0; ORDER]; ORDER];
    (rows[0][0], rows[1][1]) = (1.0, 1.0);
    for k in 2..ORDER {
        rows[k] = from_fn(|power| {
            let raised = power.checked_sub(1).map_or(0.0, |lower| rows[k - 1][lower]);
            ((2 * k - 1) as f64 * raised - (k - 1) as f64 * rows[k - 2][power]) / k as f64
        });
    }
    rows
});

/// Σ `powers[k]` tᵏ for t in (−1, 1). A resolved function's coefficients fall fast enough for this
/// basis to be accurate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    powers: [f64; ORDER],
    /// At least 1; the later powers are zero.
    length: usize,
}

impl Series {
    pub(super) fn constant(value: f64) -> Self {
        Self { powers: from_fn(|k| if k == 0 { value } else { 0.0 }), length: 1 }
    }

    /// From Legendre coefficients, without the trailing ones of size at most `negligible`.
    pub(super) fn from_legendre(coefficients: &[f64; ORDER], negligible: f64) -> Self {
        let length = coefficients.iter().rposition(|c| c.abs() > negligible).map_or(1, |last| last + 1);
        let powers = from_fn(|power| (power..length).rev().map(|k| coefficients[k] * LEGENDRE_POWERS[k][power]).sum());
        Self { powers, length }
    }

    /// The value at t = 0.
    pub(super) fn middle(&self) -> f64 {
        self.powers[0]
    }

    /// A bound on the absolute value.
    pub(super) fn size(&self) -> f64 {
        self.powers.iter().map(|c| c.abs()).sum()
    }

    #[inline]
    pub(super) fn at(&self, t: f64) -> f64 {
        self.values(&[t])[0]
    }

    #[inline]
    pub(super) fn values<const N: usize>(&self, t: &[f64; N]) -> [f64; N] {
        self.variation(t).map(|change| change + self.powers[0])
    }

    /// The values minus [`middle`](Self::middle), without the rounding that adding it brings.
    #[inline]
    pub(super) fn variation<const N: usize>(&self, t: &[f64; N]) -> [f64; N] {
        let mut sums = [0.0; N];
        for coefficient in self.powers[1..self.length].iter().rev() {
            sums = from_fn(|i| (sums[i] + coefficient) * t[i]);
        }
        sums
    }

    /// The derivative by t at each point.
    #[inline]
    pub(super) fn slopes<const N: usize>(&self, t: &[f64; N]) -> [f64; N] {
        let mut sums = [0.0; N];
        for k in (1..self.length).rev() {
            let coefficient = self.powers[k] * k as f64;
            sums = from_fn(|i| sums[i] * t[i] + coefficient);
        }
        sums
    }

    /// The second derivative by t.
    pub(super) fn curvature(&self, t: f64) -> f64 {
        (2..self.length).rev().fold(0.0, |sum, k| sum * t + self.powers[k] * (k * (k - 1)) as f64)
    }

    /// The value, and the first and second derivative by t.
    #[inline]
    pub(super) fn jet(&self, t: f64) -> [f64; 3] {
        let (mut value, mut slope, mut half_curvature) = (0.0, 0.0, 0.0);
        for coefficient in self.powers[..self.length].iter().rev() {
            (value, slope, half_curvature) = (value * t + coefficient, slope * t + value, half_curvature * t + slope);
        }
        [value, slope, 2.0 * half_curvature]
    }

    /// Whether the square term outweighs all that could change the curvature's sign.
    pub(super) fn keeps_its_bend(&self) -> bool {
        (3..self.length).map(|k| (self.powers[k] * (k * (k - 1)) as f64).abs()).sum::<f64>()
            <= 2.0 * self.powers[2].abs()
    }

    /// `own` × this series + `theirs` × `other`.
    pub(super) fn blend(&self, own: f64, other: &Self, theirs: f64) -> Self {
        Self {
            powers: from_fn(|k| own * self.powers[k] + theirs * other.powers[k]),
            length: self.length.max(other.length),
        }
    }

    /// The series with this value at t = 0 and the derivative `factor` × `self`, less its top term
    /// if there is no room for that.
    pub(super) fn antiderivative(&self, middle: f64, factor: f64) -> Self {
        let powers = from_fn(|k| if k == 0 { middle } else { factor * self.powers[k - 1] / k as f64 });
        Self { powers, length: (self.length + 1).min(ORDER) }
    }

    /// This series times 2^`exponent`.
    pub(super) fn scaled(&self, exponent: i32) -> Self {
        Self { powers: self.powers.map(|c| libm::scalbn(c, exponent)), ..*self }
    }

    /// The same function on the left and right half of the panel, each in its own t.
    pub(super) fn halves(&self) -> [Self; 2] {
        [-0.5, 0.5].map(|centre| {
            let mut powers = self.powers;
            for done in 0..self.length {
                (done..self.length - 1).rev().for_each(|k| powers[k] += centre * powers[k + 1]);
            }
            Self { powers: from_fn(|k| libm::scalbn(powers[k], -(k as i32))), ..*self }
        })
    }
}

/// A target and its coefficients on one panel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub u: Series,
    pub a: Series,
    pub r: Series,
    /// Zero in a fit, and in the target made from an exact solution.
    pub f: Series,
}
