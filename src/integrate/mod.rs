//! Integrals of the problem's data over cells: adaptive, exact or enclosed.

mod curve;
mod data;
#[cfg(feature = "mpfr")]
mod enclosed;
#[cfg(feature = "mpfr")]
mod exact;
mod features;
#[cfg(feature = "mpfr")]
mod formulas;
mod galerkin;
mod gauss;
mod measure;
#[cfg(feature = "mpfr")]
mod precise;
mod resolve;
mod sampling;
mod series;
mod span;
mod summary;
#[cfg(feature = "mpfr")]
mod tanh_sinh;
mod target;
mod units;

pub use curve::Curve;
pub(crate) use data::Data;
#[cfg(feature = "mpfr")]
pub(crate) use enclosed::{Domain, EnclosedData, Model, Obstacle, enclose_number};
pub(crate) use features::{Bend, Features};
#[cfg(feature = "mpfr")]
pub use formulas::IntegralError;
pub(crate) use summary::{LineFit, SlopeFit, Summary};
pub(crate) use target::{CHUNK, Point, Target};
#[cfg(feature = "mpfr")]
pub(crate) use {exact::ExactData, formulas::Formulas, precise::PreciseData};

use crate::number::Number;
use crate::problem::{Constant, End, Problem};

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

/// An end condition, as a term of the energy.
#[derive(Clone, Debug)]
pub(crate) enum Boundary<T> {
    /// The value there is given, and is no unknown.
    Pinned(T),
    /// ½ `penalty` (v − `value`)² − `load` v.
    Natural { penalty: T, value: T, load: T },
}

impl<T: Number> Boundary<T> {
    /// Both ends of `problem`, with each of its constants brought into this arithmetic by `convert`.
    pub(crate) fn of<E>(
        problem: &Problem,
        precision: T::Precision,
        convert: impl Fn(&Constant) -> Result<T, E>,
    ) -> Result<[Self; 2], E> {
        let zero = || T::from_f64(0.0, precision);
        let end = |side: usize| {
            Ok(match (&problem.ends[side], problem.penalty.as_ref().filter(|_| side == 1)) {
                (End::Value(value), None) => Self::Pinned(convert(value)?),
                (End::Value(value), Some(gamma)) => {
                    Self::Natural { penalty: convert(gamma)?, value: convert(value)?, load: zero() }
                }
                (End::Free, _) => Self::Natural { penalty: zero(), value: zero(), load: zero() },
                (End::Flux(flux), _) => {
                    let load = if side == 0 { -convert(flux)? } else { convert(flux)? };
                    Self::Natural { penalty: zero(), value: zero(), load }
                }
            })
        };
        Ok([end(0)?, end(1)?])
    }
}
