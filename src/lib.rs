//! The best continuous piecewise linear function with free knots: for a formula, for a table of
//! data, or for the solution of −(a u′)′ + r u = f.
//!
//! Such a function is a [`Spline`], and its *knots* are the x at which its slope changes.
//! State a [`Problem`] or a [`Table`], and give it to a [`Solver`]:
//!
//! ```
//! use freeknot::{Problem, Solver};
//!
//! let problem = Problem::fit("1/(1+25*x^2)").on(-1, 1).build()?;
//! let solution = Solver::new().tolerance(1e-3).solve(&problem)?;
//! assert!(solution.error() <= 1e-3);
//! assert!((solution.spline().eval(0.2) - 0.5).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [`Solution`] holds the spline, its errors, and why the solver stopped. By default the error is that of least
//! squares, and the knots are the best local minimum that a search met. [`Solver::max_error`] bounds the largest
//! error instead, with the fewest knots. [`Solver::fit_table`] fits data, and gives [`Statistics`].
//!
//! All of a solver's errors are `f64` estimates. Proofs come from `certify`.
//!
//! | module | what it is for |
//! |---|---|
//! | [`io`] | Reading tables, exporting source code, and the errors of result files. |
//! | [`block`] | The paper's three block Newton schemes, for any function F(c, b) of two blocks of unknowns. |
//! | [`theory`] | The paper's lemmas and theorems, evaluated on your problem. |
//! | `certify` | Proofs of a local minimiser, of a lower bound for every mesh, and of the largest error. |
//!
//! "The paper" is Cai, Doktorova, Falgout and Herrera, *Convergence Analysis of Block Newton Methods
//! for 1D Shallow Neural Network Approximation*, arXiv:2602.12559.
//!
//! # Features
//!
//! - `cli`, on by default: the `freeknot` command. A library user can turn it off.
//! - `xlsx`, which `cli` includes: [`io::TableReader`] reads Excel workbooks.
//! - `mpfr`: `certify`, and rational and MPFR arithmetic. It builds GMP and MPFR, which are under the
//!   LGPL and need `m4`. These pages show its items only if built with it: `cargo doc --open --features mpfr`.

mod assembly;
pub mod block;
#[cfg(feature = "mpfr")]
pub mod certify;
mod date;
mod exhaustive;
mod expr;
mod integrals;
pub mod io;
mod linalg;
mod lines;
mod memory;
#[allow(missing_docs, reason = "each note's sentence says what it and its fields mean")]
mod note;
mod number;
mod problem;
mod resolved;
mod solve;
mod spline;
mod statistics;

pub mod theory;

pub use date::{Date, DateError, DateOrder};
pub use expr::{Expr, ParseError};
pub use number::{Number, Real};
pub use problem::{
    ClosureError, Function, LimitError, Norm, Problem, ProblemBuilder, ProblemError, Role, Segment, SegmentError, Side,
    Spacing, Table, TableBuilder, TableError,
};
pub use resolved::Curve;
pub use solve::{Idle, Iteration, Jump, Method, SearchKind, Solution, SolveError, Solver, Start, Termination};
pub use spline::{Inverse, InverseError, Relu, Spline, SplineError};
pub use statistics::{Band, BandError, CountScore, Statistics};

/// What this project's command and Python package need beyond the public interface. Any release may change it.
#[doc(hidden)]
pub mod front_end {
    pub use crate::note::{Dialect, Note};
    pub use crate::problem::{FIT_OPTIONS, FitOption, FitOptions, NormConflict, Setter};
}

/// The dense matrices of [`block`] and [`theory`].
pub use nalgebra;
/// The exact and multiprecision numbers of [`block`] and [`theory`].
#[cfg(feature = "mpfr")]
pub use rug;

#[cfg(all(test, feature = "mpfr"))]
#[path = "../tests/support/mod.rs"]
mod support;

/// Compiles and runs the README's Rust example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
