//! rBN, full Newton, starting meshes, relocation and stopping.

mod error;
mod grid;
mod options;
mod solution;
mod sweep;

pub use error::SolveError;
pub use options::{Idle, Method, Solver, Start};
pub(crate) use solution::Origin;
pub use solution::{Iteration, Solution, Termination};
