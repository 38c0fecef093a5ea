//! The best fit with one knot held elsewhere, which the statistics ask for.

use super::descent::Descent;
use super::free::Free;
use super::mesh::{Mesh, Values};
use super::search::deadline;
use super::tuning::FOLLOWERS;

/// The cost of the cells near a knot that is held at `x`, between its neighbours, after those knots have followed it.
/// Only differences of such costs have a meaning.
pub(super) fn cost(mesh: &Mesh<Free>, knot: usize, x: f64) -> Option<f64> {
    let (from, to) = (knot.saturating_sub(FOLLOWERS + 1), (knot + FOLLOWERS + 1).min(mesh.cells.len()));
    let mut part = mesh.part(from, to, Free::stretches(mesh)(from, to));
    part.nodes[knot - from].fixed = true;
    let mut positions = part.positions();
    if std::mem::replace(&mut positions[knot - from], x) != x {
        part = part.moved(&positions)?;
    }
    Descent::quick(deadline(mesh.sites, 0)).run(&mut part);
    Some(part.cost)
}
