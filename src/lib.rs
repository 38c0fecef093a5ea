//! The best continuous piecewise linear function with free knots.

mod number;

mod banded;

mod dense;

mod expr;

mod spline;

mod problem;

mod integrate;

mod assembly;

pub mod block;

mod solve;

pub mod theory;

#[cfg(feature = "mpfr")]
pub mod certify;

pub mod io;

pub use expr::{Expr, ParseError};
pub use integrate::Curve;
pub use number::{Number, Real};
pub use problem::{Function, Problem, ProblemBuilder, ProblemError, Role, Table, TableBuilder, TableError};
pub use solve::{Idle, Iteration, Method, Solution, SolveError, Solver, Start, Termination};
pub use spline::{Relu, Spline, SplineError};

/// The dense matrices of [`block`] and [`theory`].
pub use nalgebra;
/// The exact and multiprecision numbers of [`block`] and [`theory`].
#[cfg(feature = "mpfr")]
pub use rug;

#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;
