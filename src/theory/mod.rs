//! Each statement of the paper as a function that returns both sides of its inequality.
//!
//! A [`Model`] is a problem's energy in `f64` or, with the feature `mpfr`, in exact rationals or in
//! MPFR. At a point it gives an [`Assembly`], the paper's matrices, which the statements take.
//! Verdicts in rationals are proofs for that point. Verdicts in floats are evidence only, and these
//! Hessians are so ill conditioned that `f64` often gets them wrong.
//!
//! The symbols are the paper's. Knot bᵢ changes the slope by cᵢ, and lies between cells of the widths
//! hᵢ₋₁ and hᵢ. The smaller of those is h̃ᵢ, and the least of all is h_min. SPD means symmetric positive
//! definite. `proofs-notes/notation.md` defines the rest, and the notes beside it prove each statement.
//!
//! | statement | function |
//! |---|---|
//! | Theorem 3.1 | [`energy_norm`] of [`jacobian`]; [`contraction`] |
//! | Lemma 3.2 | [`jacobian`], [`splitting`] |
//! | Lemma 3.3 | [`lemma_3_3`] |
//! | Theorem 3.4, Remark 3.5 | [`theorem_3_4`] |
//! | Lemma 4.1 | [`Assembly::h12`] |
//! | Lemma 4.2, the eigenvalue bounds behind Lemma 4.3 | [`lemma_4_2_sigma`], [`lemma_4_2_lambda`] |
//! | Lemma 4.3 | [`lemma_4_3_bound`], [`lemma_4_3`] |
//! | Theorem 4.4 | [`theorem_4_4`] |
//! | Section 4.3 | [`h22_condition`], [`gauss_newton_bound`] |
//! | Section 4.5 | all of these, on a problem with [fixed knots](crate::ProblemBuilder::fixed) |
//! | beyond the paper: each piece of a fit is the best line for its cell | [`best_lines`] |
//!
//! ```
//! use freeknot::Problem;
//! use freeknot::theory::{Floors, Model, contraction, theorem_4_4};
//!
//! let model = Model::new(&Problem::fit("exp(x)").left(1).build()?)?;
//! let at = model.at(&model.critical_point(&[0.5], &1e-10)?)?;
//!
//! // The theorem's condition fails, yet the Hessian is SPD and the schemes contract.
//! let theorem = theorem_4_4(&at, &Floors::fit(1.0))?;
//! assert!(!theorem.is_met() && theorem.conclusion.holds_strictly());
//! let [_, sigma] = contraction(&at.hessian()?, 20)?;
//! assert!((sigma - 0.9709).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod convergence;
mod error;
mod inequality;
mod lines;
mod model;

pub use bounds::{
    Floors, gauss_newton_bound, h22_condition, lemma_4_2_lambda, lemma_4_2_sigma, lemma_4_3, lemma_4_3_bound,
    theorem_4_4,
};
pub use convergence::{contraction, energy_norm, jacobian, lemma_3_3, splitting, theorem_3_4};
pub use error::TheoryError;
pub use inequality::{Equivalence, Inequality, MatrixInequality, Sufficient};
pub use lines::{BestLines, best_lines};
pub use model::Model;

pub use crate::assembly::Assembly;
#[cfg(feature = "mpfr")]
pub use crate::integrals::IntegralError;
