//! Least squares on a table. The squared error has a kink wherever a knot meets a sample, and noise gives
//! it many local minima, so this solver searches among samples and gaps instead of differentiating.
//!
//! A `mesh` of `node`s lies among the `sites`, and keeps a `spacing`. Its values are `free` or `limited`. A `search`
//! improves it by `descent`, whose moves come from a `scan`, and then asks the `exhaustive` search for the best of all.
//! Where that is out of reach, `explore` and `noisy` `resize` it and try grids and a `lattice`. The `ladder` and
//! `thinning` serve many counts at once. `plain`, `limited` and `jumps` are each a `fitter`, and `size` tells them how
//! many knots to use. Its statistics ask for fits with a knot `held`.
//! `tuning` has the numbers.

mod descent;
mod exhaustive;
mod explore;
mod fitter;
mod free;
mod held;
mod jumps;
mod ladder;
mod lattice;
mod limited;
mod mesh;
mod node;
mod noisy;
mod plain;
mod resize;
mod scan;
mod search;
mod sites;
mod size;
mod spacing;
mod thinning;
mod tuning;

pub(super) use self::size::fit;
