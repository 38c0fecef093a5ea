//! Proofs that the eigenvalues of a band matrix of intervals stay away from zero.
//!
//! The midpoint matrix is factorised in floating point, and only the residual of that factorisation
//! is bounded in intervals. So the factors may be as wrong as they like.

use rug::Float;

use crate::linalg::SymmetricBand;
use crate::number::{Interval, Number};

/// Steps of inverse iteration for the eigenvalue nearest to zero.
const ITERATIONS: usize = 6;
/// The gap that is put to the proof is 2^−this times the estimate, which can only be too large.
const SHIFT_BITS: u32 = 3;

/// A scaling S and a guess at how far the eigenvalues of S A S are from zero. Neither is trusted.
pub(super) struct Gap {
    /// The diagonal of S: powers of two.
    pub scales: Vec<Interval>,
    /// λ > 0, a single point.
    pub shift: Interval,
}

/// What holds for S A S with every symmetric A in a matrix of intervals.
pub(super) struct Inertia {
    /// It has this many negative eigenvalues.
    pub negative: usize,
    /// No eigenvalue is nearer to zero than the lower bound of this, which is positive.
    pub margin: Interval,
}

pub(super) fn midpoints(matrix: &SymmetricBand<Interval>) -> SymmetricBand<Float> {
    matrix.map(|_, _, entry| entry.middle())
}

impl Gap {
    pub(super) fn estimate(matrix: &SymmetricBand<Interval>) -> Option<Self> {
        let bits = matrix.get(0, 0).precision();
        let mut gap = Self { scales: scales(matrix), shift: Interval::from_f64(1.0, bits) };
        let factors = midpoints(&gap.scaled(matrix)).factor_indefinite()?;
        // The start has no symmetry, so that it has a share of every eigenvector.
        let start = |row: usize| Float::with_val(bits, 1.0 + (row as f64 * 0.618_033_988_749_895).fract());
        let mut vector: Vec<Float> = (0..matrix.size()).map(start).collect();
        let largest = |vector: &[Float]| vector.iter().fold(Float::new(bits), |most, entry| most.max(&entry.as_abs()));
        for _ in 0..ITERATIONS {
            let before = largest(&vector);
            vector = factors.solve(vector);
            gap.shift = Interval::around(&((before / largest(&vector)) >> SHIFT_BITS), bits);
        }
        (gap.shift.is_above_zero() && gap.shift.is_bounded()).then_some(gap)
    }

    fn scaled(&self, matrix: &SymmetricBand<Interval>) -> SymmetricBand<Interval> {
        matrix.map(|i, j, entry| entry.clone() * &self.scales[i] * &self.scales[j])
    }

    /// Proves the gap for `matrix`, which need not be the one that it was estimated from.
    ///
    /// If A − λI is within e of a nonsingular matrix with k negative eigenvalues, then all but k of A's
    /// are above λ − e. If the same holds for A + λI, those k are below e − λ.
    pub(super) fn prove(&self, matrix: &SymmetricBand<Interval>) -> Option<Inertia> {
        let scaled = self.scaled(matrix);
        let (negative, mut residual) = nearby_inertia(&scaled, &-self.shift.clone())?;
        if negative > 0 {
            let (_, other) = nearby_inertia(&scaled, &self.shift).filter(|(count, _)| *count == negative)?;
            residual = residual.max(&other);
        }
        let margin = self.shift.clone() - residual;
        margin.is_above_zero().then_some(Inertia { negative, margin })
    }
}

/// Powers of two that bring the diagonal near ±1. Where it may vanish, they do so for the rest of the row.
fn scales(matrix: &SymmetricBand<Interval>) -> Vec<Interval> {
    let bits = matrix.get(0, 0).precision();
    let mut exponents: Vec<i64> = Vec::with_capacity(matrix.size());
    for row in 0..matrix.size() {
        let size =
            |column: usize| Some(matrix.get(row, column)).filter(|entry| entry.is_invertible()).map(Interval::size);
        let beside = || matrix.columns_before(row).filter_map(|column| Some(size(column)? + exponents[column])).max();
        exponents.push(-size(row).map(|size| size / 2).or_else(beside).unwrap_or(0));
    }
    // The clamp keeps each scale a finite float above zero.
    let power = |exponent: i64| Float::with_val(bits, 1) << exponent.clamp(-(1 << 28), 1 << 28) as i32;
    exponents.into_iter().map(|exponent| Interval::around(&power(exponent), bits)).collect()
}

/// The number of negative eigenvalues of a nonsingular matrix L D Lᵀ, and an interval whose upper
/// bound is at least ‖A + `shift` I − L D Lᵀ‖₂ for every symmetric A in `matrix`.
fn nearby_inertia(matrix: &SymmetricBand<Interval>, shift: &Interval) -> Option<(usize, Interval)> {
    let bits = shift.precision();
    let shifted = matrix.map(|i, j, entry| if i == j { entry.clone() + shift } else { entry.clone() });
    let factors = midpoints(&shifted).factor_indefinite()?;
    let factors = factors.packed().map(|_, _, entry| Interval::around(entry, bits));
    // The 2-norm of a symmetric matrix is at most its largest sum of absolute values in a row.
    let mut sums = vec![shift.lift(0.0); matrix.size()];
    for i in 0..matrix.size() {
        let first = matrix.columns_before(i).start;
        // Row i of L D.
        let weighted =
            |k: usize| if k == i { factors.get(i, i).clone() } else { factors.get(i, k).clone() * factors.get(k, k) };
        let row: Vec<Interval> = (first..=i).map(weighted).collect();
        for j in first..=i {
            let product =
                (first..j).fold(row[j - first].clone(), |sum, k| sum + row[k - first].clone() * factors.get(j, k));
            let residual = (shifted.get(i, j).clone() - product).symmetric();
            if j < i {
                sums[j] = residual.clone() + &sums[j];
            }
            sums[i] = residual + &sums[i];
        }
    }
    let negative = (0..matrix.size()).filter(|&i| *factors.get(i, i).high() < 0).count();
    let norm = sums.iter().fold(shift.lift(0.0), |most, sum| most.max(sum));
    norm.is_bounded().then_some((negative, norm))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second difference matrix of size 9 minus `shift`, whose eigenvalues are 2 − 2 cos(kπ/10) − `shift`.
    fn laplacian(shift: &Interval) -> SymmetricBand<Interval> {
        let zeros = SymmetricBand::zeros(9, 2, &shift.lift(0.0));
        zeros.map(
            |i, j, zero| if i == j { zero.lift(2.0) - shift } else { zero.lift(if i == j + 1 { -1.0 } else { 0.0 }) },
        )
    }

    fn eigenvalue(k: u32) -> f64 {
        2.0 - 2.0 * (f64::from(k) * std::f64::consts::PI / 10.0).cos()
    }

    #[test]
    fn the_inertia_and_the_margin_agree_with_the_known_eigenvalues() {
        for shift in (0..42).map(|step| f64::from(step) / 10.0 - 0.053) {
            let matrix = laplacian(&Interval::from_f64(shift, 128));
            let gap = Gap::estimate(&matrix).unwrap();
            let inertia = gap.prove(&matrix).unwrap();
            assert_eq!(inertia.negative, (1..10).filter(|&k| eigenvalue(k) < shift).count());
            let nearest = (1..10).map(|k| (eigenvalue(k) - shift).abs()).fold(f64::MAX, f64::min);
            assert!(*inertia.margin.low() < nearest * gap.scales[0].to_f64().powi(2));
        }
    }

    #[test]
    fn an_enclosure_that_holds_a_singular_matrix_is_never_proved() {
        for k in 1..10 {
            let centre = Interval::from_f64(eigenvalue(k) - 0.01, 128);
            let gap = Gap::estimate(&laplacian(&centre)).unwrap();
            let around = |radius: f64| laplacian(&(centre.lift(radius).symmetric() + &centre));
            assert!(gap.prove(&around(1e-6)).is_some() && gap.prove(&around(0.0101)).is_none());
        }
    }

    /// With 1 on the diagonal and 0.6 beside it, the least eigenvalue is 1 − 1.2 cos(π/10) < 0. Either
    /// triangle of the residual alone sums to 0.6, which is below the shift.
    #[test]
    fn both_triangles_of_the_residual_count() {
        let one = Interval::from_f64(1.0, 128);
        let gap = Gap { scales: vec![one.clone(); 9], shift: one.lift(0.9) };
        let matrix = |radius: f64| {
            SymmetricBand::zeros(9, 1, &one)
                .map(|i, j, _| if i == j { one.clone() } else { one.lift(radius).symmetric() })
        };
        assert!(gap.prove(&matrix(0.4)).is_some() && gap.prove(&matrix(0.6)).is_none());
    }

    #[test]
    fn a_gap_that_is_guessed_too_wide_is_never_proved() {
        let matrix = laplacian(&Interval::from_f64(0.0, 128));
        let one = Interval::from_f64(1.0, 128);
        let guess = |shift: f64| Gap { scales: vec![one.clone(); 9], shift: one.lift(shift) };
        assert!(guess(0.99 * eigenvalue(1)).prove(&matrix).is_some());
        assert!(guess(1.01 * eigenvalue(1)).prove(&matrix).is_none());
    }
}
