//! Dense linear algebra over any [`Real`]. nalgebra stores `rug` numbers but cannot compute with them.

use std::cmp::Ordering;

use nalgebra::{DMatrix, DVector};

use crate::number::{Number, Real};

/// The most knots in anything dense.
pub(crate) const MAX_DENSE_KNOTS: usize = 2_000;
/// The most bits in a float's mantissa, or in the numerator or denominator of a rational.
pub(crate) const MAX_BITS: u32 = 65_536;

/// The sign of a symmetric matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definiteness {
    Positive,
    /// Positive semidefinite and singular.
    Semidefinite,
    /// Some vector gives a negative form, or an entry is not finite.
    Neither,
}

/// ∞ − ∞ is undefined, and every finite number minus itself is zero.
pub(crate) fn is_finite<T: Number>(value: &T) -> bool {
    (value.clone() - value).sign() == Some(Ordering::Equal)
}

pub(crate) fn difference<T: Real>(left: &DMatrix<T>, right: &DMatrix<T>) -> DMatrix<T> {
    left.zip_map(right, |left, right| left - right)
}

/// `left` must have at least one column.
pub(crate) fn product<T: Real>(left: &DMatrix<T>, right: &DMatrix<T>) -> DMatrix<T> {
    DMatrix::from_fn(left.nrows(), right.ncols(), |i, j| {
        let term = |k: usize| left[(i, k)].clone() * &right[(k, j)];
        (1..left.ncols()).fold(term(0), |sum, k| sum + term(k))
    })
}

/// The symmetric matrix with these entries (i, j) for i ≤ j.
pub(crate) fn symmetric<T: Real>(size: usize, upper: impl Fn(usize, usize) -> T) -> DMatrix<T> {
    DMatrix::from_fn(size, size, |i, j| upper(i.min(j), i.max(j)))
}

/// X with `matrix` X = `sides`, by elimination with row exchanges. `None` if a pivot is zero, which
/// in exact arithmetic means that `matrix` is singular.
pub(crate) fn solve<T: Real>(mut matrix: DMatrix<T>, mut sides: DMatrix<T>) -> Option<DMatrix<T>> {
    let size = matrix.nrows();
    for k in 0..size {
        let larger = |best: usize, row: usize| matrix[(row, k)].magnitude() > matrix[(best, k)].magnitude();
        let row = (k + 1..size).fold(k, |best, row| if larger(best, row) { row } else { best });
        matrix.swap_rows(k, row);
        sides.swap_rows(k, row);
        let pivot = Some(&matrix[(k, k)]).filter(|pivot| pivot.is_invertible())?;
        let multipliers: Vec<T> = (k + 1..size).map(|i| matrix[(i, k)].clone() / pivot).collect();
        for (target, first_column) in [(&mut matrix, k + 1), (&mut sides, 0)] {
            for j in first_column..target.ncols() {
                for (i, multiplier) in (k + 1..).zip(&multipliers) {
                    target[(i, j)] = -(multiplier.clone() * &target[(k, j)]) + &target[(i, j)];
                }
            }
        }
    }
    for j in 0..sides.ncols() {
        for k in (0..size).rev() {
            sides[(k, j)] = sides[(k, j)].clone() / &matrix[(k, k)];
            for i in 0..k {
                sides[(i, j)] = -(matrix[(i, k)].clone() * &sides[(k, j)]) + &sides[(i, j)];
            }
        }
    }
    Some(sides)
}

/// [`solve`] for one right side.
pub(crate) fn solve_vector<T: Real>(matrix: DMatrix<T>, side: &[T]) -> Option<DVector<T>> {
    let solution = solve(matrix, DMatrix::from_column_slice(side.len(), 1, side))?;
    Some(DVector::from_column_slice(solution.as_slice()))
}

/// By symmetric elimination on the lower triangle; exact if the arithmetic is.
///
/// Elimination is a congruence, so it keeps the signs. A zero pivot is allowed only with a zero
/// column, since [[0, s], [s, t]] is indefinite unless s = 0.
pub(crate) fn definiteness<T: Real>(mut matrix: DMatrix<T>) -> Definiteness {
    let size = matrix.nrows();
    let mut verdict = Definiteness::Positive;
    for k in 0..size {
        let pivot = matrix[(k, k)].clone();
        if (k..size).all(|i| matrix[(i, k)].sign() == Some(Ordering::Equal)) {
            verdict = Definiteness::Semidefinite;
            continue;
        }
        if !(pivot.is_above_zero() && is_finite(&pivot)) {
            return Definiteness::Neither;
        }
        for j in k + 1..size {
            let multiplier = matrix[(j, k)].clone() / &pivot;
            for i in j..size {
                matrix[(i, j)] = -(multiplier.clone() * &matrix[(i, k)]) + &matrix[(i, j)];
            }
        }
    }
    verdict
}

pub(crate) fn is_positive_definite<T: Real>(matrix: DMatrix<T>) -> bool {
    definiteness(matrix) == Definiteness::Positive
}

#[cfg(all(test, feature = "mpfr"))]
mod tests {
    use proptest::collection::vec;
    use rug::Rational;

    use super::*;
    use crate::support::for_all_counting;

    /// By Sylvester's law, XᵀD X has the signs of D for any invertible X: here a unit triangular
    /// matrix with its columns rotated.
    #[test]
    fn definiteness_is_that_of_a_congruent_diagonal() {
        let inputs = (vec(-1..=4i32, 1..6), vec(-2..=2, 25), 0..5usize);
        for_all_counting(400, inputs, |(diagonal, entries, rotation)| {
            let size = diagonal.len();
            let triangular = |i: usize, j: usize| if i < j { entries[5 * i + j] } else { i32::from(i == j) };
            let x = DMatrix::from_fn(size, size, |i, j| Rational::from(triangular(i, (j + rotation) % size)));
            let matrix = product(&x.transpose(), &x.map_with_location(|i, _, entry| entry * diagonal[i]));
            let signs = [Definiteness::Neither, Definiteness::Semidefinite, Definiteness::Positive];
            let expected = signs[(diagonal.iter().min().unwrap().signum() + 1) as usize];
            assert_eq!(definiteness(matrix), expected);
            signs.map(|sign| sign == expected)
        });
    }

    #[test]
    fn a_zero_pivot_with_a_coupling_is_indefinite_and_so_is_a_non_number() {
        for entries in [[0.0, 1.0, 1.0, 1.0], [1.0, f64::NAN, f64::NAN, 1.0], [f64::INFINITY, 0.0, 0.0, 1.0]] {
            assert_eq!(definiteness(DMatrix::from_row_slice(2, 2, &entries)), Definiteness::Neither);
        }
    }
}
