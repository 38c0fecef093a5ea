//! The function F(c, b), its argument and its Hessian.

use nalgebra::{DMatrix, DVector};

use super::{BlockError, Breakdown};
use crate::linalg::dense::{self, MAX_BITS, MAX_DENSE_KNOTS};
use crate::number::Real;

/// A spline with n knots and a free left end has n + 2 linear parameters.
const MAX_BLOCK: usize = MAX_DENSE_KNOTS + 2;

/// The parameters θ = (c, b).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point<T> {
    /// The block that is updated first.
    pub c: Vec<T>,
    /// The block that is updated second.
    pub b: Vec<T>,
}

impl<T> Point<T> {
    /// The point with these blocks.
    pub fn new(c: impl Into<Vec<T>>, b: impl Into<Vec<T>>) -> Self {
        Self { c: c.into(), b: b.into() }
    }

    /// The entries of θ: those of c, then those of b.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.c.iter().chain(&self.b)
    }
}

/// A twice continuously differentiable F(c, b) on an open set. The schemes never need its value.
pub trait Objective<T: Real> {
    /// ∇F and ∇²F in the order θ = (c, b), or `None` outside the domain. Only the upper triangle of
    /// ∇²F is read.
    fn derivatives(&self, point: &Point<T>) -> Option<(DVector<T>, DMatrix<T>)>;
}

/// A finite symmetric matrix, split into the blocks of c and b.
#[derive(Clone, Debug, PartialEq)]
pub struct Hessian<T: Real> {
    matrix: DMatrix<T>,
    split: usize,
}

impl<T: Real> Hessian<T> {
    /// The symmetric matrix with the upper triangle of `matrix`. Its first `split` rows belong to c.
    ///
    /// # Errors
    /// If `matrix` is not square, has fewer than `split` rows, passes a limit or is not finite.
    pub fn new(matrix: &DMatrix<T>, split: usize) -> Result<Self, BlockError> {
        let size = matrix.nrows();
        check_square(matrix, size.max(split))?;
        check_size(split, size - split)?;
        let matrix = dense::symmetric(size, |i, j| matrix[(i, j)].clone());
        check_entries(&matrix)?;
        Ok(Self { matrix, split })
    }

    /// The whole matrix.
    pub fn matrix(&self) -> &DMatrix<T> {
        &self.matrix
    }

    /// The number of entries of c.
    pub fn split(&self) -> usize {
        self.split
    }

    /// H₁₁, the block of c.
    pub fn h11(&self) -> DMatrix<T> {
        self.matrix.view_range(..self.split, ..self.split).into_owned()
    }

    /// H₁₂, with a row for each entry of c. H₂₁ is its transpose.
    pub fn h12(&self) -> DMatrix<T> {
        self.matrix.view_range(..self.split, self.split..).into_owned()
    }

    /// H₂₂, the block of b.
    pub fn h22(&self) -> DMatrix<T> {
        self.matrix.view_range(self.split.., self.split..).into_owned()
    }
}

/// The checked derivatives at one point.
pub(super) struct Derivatives<T: Real> {
    pub by_c: Vec<T>,
    pub by_b: Vec<T>,
    pub hessian: Hessian<T>,
}

impl<T: Real> Derivatives<T> {
    pub(super) fn at(objective: &(impl Objective<T> + ?Sized), point: &Point<T>) -> Result<Self, BlockError> {
        let (split, size) = (point.c.len(), point.c.len() + point.b.len());
        check_size(split, point.b.len())?;
        check_entries(point.iter())?;
        let (gradient, hessian) = objective.derivatives(point).ok_or(Breakdown::OutsideDomain)?;
        if gradient.len() != size {
            return Err(BlockError::Shape { expected: size, found: gradient.len() });
        }
        check_square(&hessian, size)?;
        check_entries(&gradient)?;
        let (by_c, by_b) = gradient.as_slice().split_at(split);
        Ok(Self { by_c: by_c.to_vec(), by_b: by_b.to_vec(), hessian: Hessian::new(&hessian, split)? })
    }
}

pub(crate) fn check_size(first: usize, second: usize) -> Result<(), BlockError> {
    (1..=MAX_BLOCK).contains(&first.max(second)).then_some(()).ok_or(BlockError::Size)
}

pub(crate) fn check_square<T: Real>(matrix: &DMatrix<T>, expected: usize) -> Result<(), BlockError> {
    let wrong = [matrix.nrows(), matrix.ncols()].into_iter().find(|&found| found != expected);
    wrong.map_or(Ok(()), |found| Err(BlockError::Shape { expected, found }))
}

pub(crate) fn check_entries<'a, T: Real>(entries: impl IntoIterator<Item = &'a T>) -> Result<(), BlockError> {
    entries.into_iter().try_for_each(|entry| match entry {
        _ if entry.stored_bits() > MAX_BITS => Err(Breakdown::TooManyBits.into()),
        _ if !dense::is_finite(entry) => Err(Breakdown::NotFinite.into()),
        _ => Ok(()),
    })
}
