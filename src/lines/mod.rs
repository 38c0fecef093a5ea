//! Least squares with straight lines on stretches, which the solvers for formulas and for tables share.

mod fit;
pub(crate) mod meeting;
pub(crate) mod shape;
mod sweep;
mod tree;

pub(crate) use fit::{CellFit, LineFit, SlopeFit};
pub(crate) use shape::{Arrival, Shape};
pub(crate) use sweep::{Link, Spring, best_values, carry};
pub(crate) use tree::MergeTree;
