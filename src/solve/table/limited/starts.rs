//! Where a search under limits starts.

use super::values::Limited;
use crate::solve::history::History;
use crate::solve::meter::Deadline;
use crate::solve::table::descent::Descent;
use crate::solve::table::mesh::Mesh;
use crate::solve::table::search::Search;
use crate::solve::table::tuning::{BRIEF, DENSE_SITES, DENSE_SPARE, EARLY_PARTS};

/// A search from the best of three meshes: thinned from a knot on every site, with the `guess`ed knots, and grown from
/// knots at the points.
pub(super) fn started<'a, 'r, 'h>(
    bare: &Mesh<'a, Limited<'a>>,
    knots: usize,
    guess: &[f64],
    budget: u64,
    history: &'r mut History<'h>,
) -> Option<Search<'a, 'r, 'h, Limited<'a>>> {
    let sites = bare.sites;
    let brief = || Descent::quick(sites.meter.after(budget / EARLY_PARTS)).without_pairs(BRIEF);
    let points: Vec<f64> = bare.values.points.iter().map(|point| sites.x[point.0]).collect();
    let (mut hints, mut starts) = ([guess, &points].concat(), Vec::new());
    if !bare.spacing.is_tight && (!bare.shape.is_free() || knots >= sites.x.len()) {
        let stride = sites.x.len().div_ceil(DENSE_SITES[0].max(DENSE_SITES[1] * knots));
        let places = sites.x.iter().step_by(stride).chain(&points).copied();
        let dense = bare.with_nodes(bare.nodes_with(|_| true, places)).without_idle();
        if stride == 1 && dense.knots() <= knots {
            // No function of the right shape does better.
            let mut search = Search::new(dense, knots, history);
            search.is_best = true;
            return Some(search);
        }
        let fewer = dense.knots().min(2 * knots + DENSE_SPARE);
        let dense = dense.resized(fewer, &Descent::quick(Deadline::PAST))?;
        hints.extend(dense.positions());
        starts.extend(dense.resized(knots, &brief()));
    }
    for added in [guess, &points] {
        let mesh = bare.edited(|_| false, added.iter().copied()).unwrap_or_else(|| bare.clone());
        starts.extend(mesh.resized(knots, &brief()));
    }
    starts.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    let mut search = Search::new(starts.pop()?, knots, history);
    (search.rivals, search.hints) = (starts, hints);
    Some(search)
}
