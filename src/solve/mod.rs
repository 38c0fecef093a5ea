//! Finding the knots.
//!
//! `entry` chooses a method, each of which has a folder and is a `fitter`. The `driver` runs it, and builds the
//! `solution`.

mod combinations;
mod driver;
mod entry;
mod error;
mod fitter;
mod formula;
mod grid;
mod history;
mod integer;
mod iteration;
mod measure;
mod meter;
mod minimax;
mod newton;
mod nodes;
mod options;
mod reduced;
mod solution;
mod table;
mod tolerance;

pub use error::SolveError;
pub use iteration::{Iteration, Termination};
#[cfg(feature = "mpfr")]
pub(crate) use options::Callback;
pub use options::{Idle, Method, Solver, Start};
pub(crate) use solution::Origin;
pub use solution::{Jump, SearchKind, Solution};
