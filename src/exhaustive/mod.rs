//! The best knots for a table, among all meshes. `proofs-notes/best-knots.md` has the argument.
//!
//! The table is a list of `stations`, and the best line of a `run` of them is known at each step. The `search` extends
//! each `prefix` of a spline by one line, which gives a `candidate`, and drops those that the `envelope` of the others
//! beats. A `partition` into lines that need not meet bounds what is still to come. All is written once, in `f64` for
//! the solver and in intervals for the proof.

mod candidate;
mod envelope;
mod partition;
mod prefix;
mod range;
mod run;
mod search;
mod stations;
#[cfg(all(test, feature = "mpfr"))]
mod step_tests;
#[cfg(all(test, feature = "mpfr"))]
mod tests;

#[cfg(feature = "mpfr")]
pub(crate) use partition::spoilt_blocks_bound;
pub(crate) use partition::{Partition, Pieces, least_steps};
pub(crate) use search::{Rules, search};
pub(crate) use stations::Stations;
