//! Linear algebra for the tests, written apart from the library's, and random SPD matrices.

use freeknot::Real;
use freeknot::block::Hessian;
use freeknot::nalgebra::DMatrix;
use freeknot::rug::ops::Pow;
use freeknot::rug::{Float, Rational};
use proptest::collection::vec;
use proptest::prelude::*;

pub fn multiply<T: Real>(left: &DMatrix<T>, right: &DMatrix<T>) -> DMatrix<T> {
    DMatrix::from_fn(left.nrows(), right.ncols(), |i, j| {
        let (row, column) = (left.row(i), right.column(j));
        row.iter().zip(&column).map(|(a, b)| a.clone() * b).reduce(|sum, term| sum + term).unwrap()
    })
}

/// vᵀA v for a column v.
pub fn form<T: Real>(a: &DMatrix<T>, v: &DMatrix<T>) -> T {
    multiply(&v.transpose(), &multiply(a, v))[(0, 0)].clone()
}

/// The largest magnitude, which is NaN if any is.
pub fn largest<'a, T: Real>(entries: impl IntoIterator<Item = &'a T>) -> f64 {
    entries.into_iter().map(|entry| entry.to_f64().abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The largest difference of entries, relative to the largest entry of `expected`.
pub fn distance<T: Real>(found: &DMatrix<T>, expected: &DMatrix<T>) -> f64 {
    largest(&found.zip_map(expected, |found, expected| found - expected)) / largest(expected)
}

pub fn float(bits: u32, text: &str) -> Float {
    Float::with_val(bits, Float::parse(text).unwrap())
}

/// Q D Qᵀ for a reflection Q, split anywhere. D has the entries 1 and 10⁻ᵏ and others between, so
/// the condition number is exactly 10ᵏ, for k up to 20.
pub fn spd_matrices() -> impl Strategy<Value = Hessian<Rational>> {
    let rows = vec((prop_oneof![-9..0, 1..10], 0..=20i32), 2..=6);
    (rows, prop_oneof![0..=20i32, Just(20)], any::<prop::sample::Index>()).prop_map(|(rows, decades, split)| {
        let size = rows.len();
        let length: i32 = rows.iter().map(|(entry, _)| entry * entry).sum();
        let q = DMatrix::from_fn(size, size, |i, j| {
            i32::from(i == j) - Rational::from((2 * rows[i].0 * rows[j].0, length))
        });
        let decade = |k: usize| [0, decades].get(k).copied().unwrap_or(rows[k].1.min(decades));
        let scaled = q.map_with_location(|_, k, entry| entry * Rational::from(10).pow(-decade(k)));
        Hessian::new(&multiply(&scaled, &q.transpose()), split.index(size + 1)).unwrap()
    })
}
