//! Least squares on a table. The squared error has a kink wherever a knot meets a sample, and noise gives
//! it many local minima, so this solver searches among samples and gaps instead of differentiating.
//!
//! A `mesh` of `node`s lies among the `sites`, and keeps a `spacing`. Its values are `free` or `limited`. A `search`
//! improves it by `descent`, whose moves come from a `scan`, and by `explore` and `noisy`, which `resize` it and try
//! grids and a `lattice`. The `ladder` and `thinning` do so for many counts at once. `plain` and `limited` are the two
//! fitters, and `size` tells them how many knots to use. `tuning` has the numbers.

mod descent;
mod explore;
mod free;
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
