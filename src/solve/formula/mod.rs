//! Least squares for a formula, a closure or an equation: what Newton's method and the block schemes share.

mod density;
mod fitter;
mod interfaces;
mod objective;

pub(super) use density::Density;
pub(super) use fitter::solve;
pub(super) use objective::{Fit, LEAST_GAIN, MeshObjective, stands_for_jump};
