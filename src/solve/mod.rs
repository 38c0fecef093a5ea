//! Finding the knots: a solver's options, one driver, and a folder for each method.

mod driver;
mod error;
mod formula;
mod grid;
mod history;
mod integer;
mod limited;
mod measure;
mod minimax;
mod newton;
mod nodes;
mod options;
mod reduced;
mod solution;
mod supported;
mod table;
mod tolerance;

pub use error::SolveError;
pub use options::{Idle, Method, Solver, Start};
pub(crate) use solution::Origin;
pub use solution::{Iteration, Solution, Termination};
