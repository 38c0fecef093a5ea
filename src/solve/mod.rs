//! rBN, full Newton, starting meshes, relocation and stopping.

mod error;
mod grid;
mod landscape;
mod newton;
mod options;
mod reduced;
mod relocate;
mod run;
mod search;
mod solution;
mod start;
mod sweep;
mod table;
mod tolerance;

pub use error::SolveError;
pub use options::{Idle, Method, Solver, Start};
pub(crate) use solution::Origin;
pub use solution::{Iteration, Solution, Termination};
