//! Band matrices and their factorisations, over any [`Number`].

use crate::number::{Number, Real};

/// A symmetric matrix that is zero more than `bandwidth` places from its diagonal.
#[derive(Clone, Debug)]
pub(crate) struct SymmetricBand<T> {
    bandwidth: usize,
    /// Row i holds the entries (i, i), (i, i − 1), …, (i, i − bandwidth).
    entries: Vec<T>,
}

/// A = L D Lᵀ with D invertible, stored with D on the diagonal of L.
#[derive(Clone, Debug)]
pub(crate) struct Ldl<T>(SymmetricBand<T>);

/// A factorisation that stopped at a pivot not known to be positive.
#[derive(Clone, Debug)]
pub(crate) struct NotPositive<T> {
    partial: SymmetricBand<T>,
    row: usize,
}

impl<T: Number> SymmetricBand<T> {
    pub(crate) fn zeros(size: usize, bandwidth: usize, zero: &T) -> Self {
        Self { bandwidth, entries: vec![zero.clone(); size * (bandwidth + 1)] }
    }

    pub(crate) fn size(&self) -> usize {
        self.entries.len() / (self.bandwidth + 1)
    }

    /// The columns of `row` that are in the band and left of the diagonal.
    #[inline]
    pub(crate) fn columns_before(&self, row: usize) -> std::ops::Range<usize> {
        row.saturating_sub(self.bandwidth)..row
    }

    #[inline]
    fn index(&self, i: usize, j: usize) -> usize {
        debug_assert!(i.abs_diff(j) <= self.bandwidth);
        i.max(j) * (self.bandwidth + 1) + i.abs_diff(j)
    }

    /// The entry (i, j), which must be in the band.
    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> &T {
        &self.entries[self.index(i, j)]
    }

    /// Sets the entry (i, j), and with it (j, i).
    #[inline]
    pub(crate) fn set(&mut self, i: usize, j: usize, value: T) {
        let index = self.index(i, j);
        self.entries[index] = value;
    }

    /// Adds to the entry (i, j), and with it to (j, i).
    #[inline]
    pub(crate) fn add(&mut self, i: usize, j: usize, value: T) {
        self.set(i, j, value + self.get(i, j));
    }

    /// Replaces a row and column by those of the identity, which holds that unknown still.
    pub(crate) fn hold(&mut self, unknown: usize) {
        let zero = self.entries[0].lift(0.0);
        for other in unknown.saturating_sub(self.bandwidth)..self.size().min(unknown + self.bandwidth + 1) {
            self.set(unknown, other, zero.clone());
        }
        self.set(unknown, unknown, zero.lift(1.0));
    }

    /// Factorises without pivoting. In exact arithmetic this succeeds just for SPD matrices.
    pub(crate) fn factor(self) -> Result<Ldl<T>, NotPositive<T>> {
        self.factor_while(T::is_above_zero)
    }

    /// The same with pivots of either sign, which may be unstable. `None` if one is zero.
    #[cfg(feature = "mpfr")]
    pub(crate) fn factor_indefinite(self) -> Option<Ldl<T>> {
        self.factor_while(T::is_invertible).ok()
    }

    /// The matrix with `change(i, j, entry)` for each entry of the band with j ≤ i.
    #[cfg(feature = "mpfr")]
    pub(crate) fn map<U: Number>(&self, change: impl Fn(usize, usize, &T) -> U) -> SymmetricBand<U> {
        let entry = |(index, entry): (usize, &T)| {
            let (row, offset) = (index / (self.bandwidth + 1), index % (self.bandwidth + 1));
            // The first rows have places left of column 0, which are never read.
            change(row, row.saturating_sub(offset), entry)
        };
        SymmetricBand { bandwidth: self.bandwidth, entries: self.entries.iter().enumerate().map(entry).collect() }
    }

    fn factor_while(mut self, is_usable: impl Fn(&T) -> bool) -> Result<Ldl<T>, NotPositive<T>> {
        for row in 0..self.size() {
            let columns = self.columns_before(row);
            // First the row of L D, then the row of L and the pivot.
            for j in columns.clone() {
                let mut entry = self.get(row, j).clone();
                for k in columns.start..j {
                    entry = entry - self.get(row, k).clone() * self.get(j, k);
                }
                self.set(row, j, entry);
            }
            let mut pivot = self.get(row, row).clone();
            for j in columns {
                let multiplier = self.get(row, j).clone() / self.get(j, j);
                pivot = pivot - multiplier.clone() * self.get(row, j);
                self.set(row, j, multiplier);
            }
            let usable = is_usable(&pivot);
            self.set(row, row, pivot);
            if !usable {
                return Err(NotPositive { partial: self, row });
            }
        }
        Ok(Ldl(self))
    }

    /// Overwrites `vector` with L⁻ᵀ `vector`, where L is the leading block of the same size.
    fn back_substitute(&self, vector: &mut [T]) {
        for row in (0..vector.len()).rev() {
            for j in self.columns_before(row) {
                vector[j] = vector[j].clone() - self.get(row, j).clone() * &vector[row];
            }
        }
    }
}

impl<T: Number> Ldl<T> {
    /// D on the diagonal, and L below it.
    #[cfg(feature = "mpfr")]
    pub(crate) fn packed(&self) -> &SymmetricBand<T> {
        &self.0
    }

    pub(crate) fn solve(&self, mut vector: Vec<T>) -> Vec<T> {
        let factors = &self.0;
        for row in 0..vector.len() {
            for j in factors.columns_before(row) {
                vector[row] = vector[row].clone() - factors.get(row, j).clone() * &vector[j];
            }
        }
        for (row, entry) in vector.iter_mut().enumerate() {
            *entry = entry.clone() / factors.get(row, row);
        }
        factors.back_substitute(&mut vector);
        vector
    }
}

impl<T: Number> NotPositive<T> {
    /// A vector d for which dᵀA d is the pivot that stopped the factorisation.
    pub(crate) fn direction(&self) -> Vec<T> {
        let zero = self.partial.entries[0].lift(0.0);
        let mut direction = vec![zero.clone(); self.partial.size()];
        direction[self.row] = zero.lift(1.0);
        self.partial.back_substitute(&mut direction[..=self.row]);
        direction
    }
}

impl<T: Real> SymmetricBand<T> {
    /// Solves a tridiagonal system that may be indefinite, with row exchanges. `None` if singular.
    pub(crate) fn solve_tridiagonal(&self, right_side: Vec<T>) -> Option<Vec<T>> {
        debug_assert_eq!(self.bandwidth, 1);
        let size = self.size();
        let Some(zero) = right_side.first().map(|entry| entry.lift(0.0)) else {
            return Some(right_side);
        };
        let above = |row: usize| if row + 1 < size { self.get(row, row + 1).clone() } else { zero.clone() };
        // A row is its entries in three columns from the pivot's, then its right side.
        let mut upper: Vec<[T; 4]> = Vec::with_capacity(size);
        let mut current = [self.get(0, 0).clone(), above(0), zero.clone(), right_side[0].clone()];
        for (row, load) in right_side.iter().enumerate().skip(1) {
            let mut next = [above(row - 1), self.get(row, row).clone(), above(row), load.clone()];
            if next[0].magnitude() > current[0].magnitude() {
                std::mem::swap(&mut current, &mut next);
            }
            let multiplier = current[0].is_invertible().then(|| next[0].clone() / &current[0])?;
            let reduced = |k: usize| next[k].clone() - multiplier.clone() * &current[k];
            let following = [reduced(1), reduced(2), zero.clone(), reduced(3)];
            upper.push(std::mem::replace(&mut current, following));
        }
        current[0].is_invertible().then_some(())?;
        upper.push(current);
        let mut solution = right_side;
        let (mut first, mut second) = (zero.clone(), zero.clone());
        for (row, [pivot, near, far, load]) in upper.into_iter().enumerate().rev() {
            solution[row] = (load - near * &first - far * &second) / pivot;
            second = std::mem::replace(&mut first, solution[row].clone());
        }
        Some(solution)
    }
}

#[cfg(all(test, feature = "mpfr"))]
mod tests {
    use nalgebra::DMatrix;
    use proptest::collection::vec;
    use rug::Rational;

    use super::SymmetricBand;
    use crate::linalg::dense;
    use crate::support::for_all_counting;

    /// One matrix in both forms. `shift` is added to its diagonal.
    fn matrices(
        size: usize,
        bandwidth: usize,
        entries: &[i32],
        shift: i32,
    ) -> (SymmetricBand<Rational>, DMatrix<Rational>) {
        let entry = |i: usize, j: usize| match j - i {
            0 => entries[4 * i] + shift,
            offset if offset <= bandwidth => entries[4 * i + offset],
            _ => 0,
        };
        let mut band = SymmetricBand::zeros(size, bandwidth, &Rational::new());
        for i in 0..size {
            (i..size.min(i + bandwidth + 1)).for_each(|j| band.add(j, i, entry(i, j).into()));
        }
        (band, dense::symmetric(size, |i, j| entry(i, j).into()))
    }

    fn times(matrix: &DMatrix<Rational>, vector: &[Rational]) -> Vec<Rational> {
        dense::product(matrix, &DMatrix::from_column_slice(vector.len(), 1, vector)).as_slice().to_vec()
    }

    fn counting(size: usize) -> Vec<Rational> {
        (1..=size).map(Rational::from).collect()
    }

    #[test]
    fn a_matrix_has_a_factor_or_else_a_direction_without_positive_curvature() {
        for_all_counting(300, (1..8usize, 0..4usize, vec(-2..=2, 32), 0..6), |(size, bandwidth, entries, shift)| {
            let (band, matrix) = matrices(size, bandwidth, &entries, shift);
            let outcome = band.factor();
            assert_eq!(outcome.is_ok(), dense::is_positive_definite(matrix.clone()));
            match &outcome {
                Ok(factors) => assert_eq!(factors.solve(times(&matrix, &counting(size))), counting(size)),
                Err(failure) => {
                    let direction = failure.direction();
                    let form: Rational =
                        times(&matrix, &direction).into_iter().zip(&direction).map(|(a, b)| a * b).sum();
                    assert!(form <= 0 && direction[failure.row] == 1);
                    assert_eq!(&form, failure.partial.get(failure.row, failure.row));
                }
            }
            [outcome.is_ok(), outcome.is_err()]
        });
    }

    #[test]
    fn a_tridiagonal_system_is_solved_unless_its_determinant_vanishes() {
        for_all_counting(300, (1..8usize, vec(-1..=1, 32)), |(size, entries)| {
            let (band, matrix) = matrices(size, 1, &entries, 0);
            // The three-term recurrence for the leading minors.
            let next = |(before, last): (i32, i32), i: usize| {
                (last, entries[4 * i] * last - entries[4 * i - 3].pow(2) * before)
            };
            let is_regular = (1..size).fold((1, entries[0]), next).1 != 0;
            let side = times(&matrix, &counting(size));
            assert_eq!(dense::solve_vector(matrix, &side).is_some(), is_regular);
            assert_eq!(band.solve_tridiagonal(side), is_regular.then(|| counting(size)));
            [is_regular, !is_regular]
        });
    }

    #[test]
    fn a_tiny_pivot_is_exchanged() {
        let mut band = SymmetricBand::zeros(2, 1, &0.0);
        [(0, 0, 1e-20), (0, 1, 1.0), (1, 1, 1.0)].into_iter().for_each(|(i, j, entry)| band.set(i, j, entry));
        assert_eq!(band.solve_tridiagonal(vec![1.0, 2.0]), Some(vec![1.0, 1.0]));
    }

    #[test]
    fn a_held_unknown_is_cut_off_from_the_others() {
        for unknown in 0..6 {
            let (mut band, matrix) = matrices(6, 3, &[1; 32], 8);
            band.hold(unknown);
            let held = matrix
                .map_with_location(|i, j, entry| if i == unknown || j == unknown { (i == j).into() } else { entry });
            assert_eq!(band.factor().unwrap().solve(times(&held, &counting(6))), counting(6));
        }
    }
}
