//! A table under limits. `proofs-notes/methods.md` describes the method.
//!
//! The `fitter` gives the search its `starts` and its `values`, which have an `active` set of limits. `finish` turns a
//! mesh into doubles that keep the limits `exact`ly, and with a `bow` stay on the points.

mod active;
mod bow;
mod exact;
mod finish;
mod fitter;
mod starts;
mod values;

pub(super) use self::fitter::LimitedFitter;
