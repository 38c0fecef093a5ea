//! The forms in which statements are returned: both sides, not just a verdict.

use nalgebra::DMatrix;

use crate::linalg::dense::{self, Definiteness};
use crate::number::Real;

/// The claim `left` > `right` about two numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inequality<T> {
    /// The side that is claimed to be larger.
    pub left: T,
    /// The side that is claimed to be smaller.
    pub right: T,
}

impl<T: Real> Inequality<T> {
    /// Whether `left` > `right`.
    pub fn holds_strictly(&self) -> bool {
        self.left > self.right
    }
}

/// The claim vᵀ `left` v ≥ vᵀ `right` v for all v, about two symmetric matrices of one size.
///
/// It is decided by symmetric elimination. In rationals the verdict is a proof; in floats it can be
/// wrong when the margin is within the rounding errors, as it always is for a bound that is attained.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MatrixInequality<T: Real> {
    /// The side that is claimed to be larger.
    pub left: DMatrix<T>,
    /// The side that is claimed to be smaller.
    pub right: DMatrix<T>,
}

impl<T: Real> MatrixInequality<T> {
    /// The claim that `matrix` is SPD, once it holds strictly.
    pub(super) fn positive(matrix: DMatrix<T>) -> Self {
        Self { right: matrix.map(|entry| entry.lift(0.0)), left: matrix }
    }

    /// Whether `left` − `right` is positive semidefinite.
    pub fn holds(&self) -> bool {
        self.verdict() != Definiteness::Neither
    }

    /// Whether `left` − `right` is positive definite.
    pub fn holds_strictly(&self) -> bool {
        self.verdict() == Definiteness::Positive
    }

    /// The fields are public, so that a bound can be tightened; sizes that disagree make no claim.
    fn verdict(&self) -> Definiteness {
        if !self.left.is_square() || self.left.shape() != self.right.shape() {
            return Definiteness::Neither;
        }
        dense::definiteness(dense::difference(&self.left, &self.right))
    }
}

/// A condition at each moving knot that is sufficient for a matrix to be SPD.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sufficient<T: Real> {
    /// The condition at each moving knot, from left to right.
    pub conditions: Vec<Inequality<T>>,
    /// The matrix against zero. The statement is that this holds strictly if all conditions hold.
    pub conclusion: MatrixInequality<T>,
}

impl<T: Real> Sufficient<T> {
    /// Whether the condition holds at every moving knot.
    pub fn is_met(&self) -> bool {
        self.conditions.iter().all(Inequality::holds_strictly)
    }
}

/// Lemma 3.3's two claims about a splitting matrix M. One holds strictly just when the other does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Equivalence<T: Real> {
    /// M + Mᵀ against A.
    pub splitting: MatrixInequality<T>,
    /// A against EᵀA E for E = I − M⁻¹A. It holds strictly just when ‖E‖_A < 1.
    pub contraction: MatrixInequality<T>,
}
