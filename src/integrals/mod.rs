//! Integrals of a problem's coefficients over cells, in each arithmetic.

#[cfg(feature = "mpfr")]
mod enclosed;
#[cfg(feature = "mpfr")]
mod exact;
pub(crate) mod float;
#[cfg(feature = "mpfr")]
mod formulas;
#[cfg(feature = "mpfr")]
mod precise;

#[cfg(feature = "mpfr")]
pub(crate) use enclosed::{Domain, EnclosedData, EnclosedFunction, Obstacle, Variation, enclose_number, jump_near};
#[cfg(feature = "mpfr")]
pub use formulas::IntegralError;
#[cfg(feature = "mpfr")]
pub(crate) use {exact::ExactData, formulas::Formulas, precise::PreciseData};

use crate::problem::Boundary;

/// The integrals over one cell, against the hats φ₀ and φ₁ that are 1 at its left and right end.
/// A fit is the case a = 0, r = weight and f = weight × target.
#[derive(Clone, Debug)]
pub(crate) struct CellIntegrals<T> {
    /// ∫ a.
    pub diffusion: T,
    /// ∫ r φ₀², ∫ r φ₀φ₁ and ∫ r φ₁², so that `mass[j + k]` is ∫ r φⱼφₖ.
    pub mass: [T; 3],
    /// ∫ f φ₀ and ∫ f φ₁.
    pub load: [T; 2],
    /// The part of the energy that is free of v: ½∫ r u² for a fit, else 0.
    pub constant: T,
}

/// The data at one knot.
#[derive(Clone, Debug)]
pub(crate) struct PointData<T> {
    pub a: T,
    /// a′.
    pub a_slope: T,
    pub r: T,
    pub f: T,
}

/// All that the energy and its derivatives need to know of the data on one mesh.
#[derive(Clone, Debug)]
pub(crate) struct MeshIntegrals<T> {
    /// The n + 2 nodes, ends included.
    pub nodes: Vec<T>,
    /// One for each of the n + 1 cells.
    pub cells: Vec<CellIntegrals<T>>,
    /// One for each of the n interior nodes.
    pub knots: Vec<PointData<T>>,
    /// Left, then right.
    pub ends: [Boundary<T>; 2],
}
