//! The default method for formulas and equations: damped Newton descents inside a global search.

mod descent;
mod interfaces;
mod model;
mod relocate;
mod search;
