//! A tolerance at or below the noise takes thousands of knots, too many for a search at each count. So a node
//! goes on every site, and the least useful are removed for as long as the tolerance allows.

use super::descent::Descent;
use super::mesh::Mesh;
use super::noise::Noise;
use super::resize::ascending;
use super::scan::Reach;
use super::search::{TableSearch, WHOLE};
use super::{TableFit, TableFitter};
use crate::memory::has_room;
use crate::solve::Start;
use crate::solve::driver::{Fitter, Found};
use crate::solve::history::History;
use crate::solve::options::MAX_KNOTS;

/// One batch removes at most one knot in this many, so that the losses stay about true.
const BATCH: usize = 6;
/// The most rounds of a descent and more removals.
const ROUNDS: usize = 6;
/// The work for the descents of all rounds.
const BUDGET: u64 = 150_000_000;
/// Thinning is for tolerances below this many times the noise, on at least so many sites.
const NEAR_NOISE: f64 = 1.002;
const FEWEST_SITES: usize = 1000;
/// It aims this share below the tolerance, since the search's sums and the rows differ by rounding.
const RESERVE: f64 = 1e-9;
/// A mesh of up to this many knots also gets so many global searches, each followed by more removals.
const MOST_SEARCHED: usize = 2000;
const SEARCHES: usize = 2;

impl TableFitter<'_> {
    /// A fit within `tolerance`, unless a search for each count suits the table or the solver's options better.
    pub(super) fn thinned_to(&self, tolerance: f64, history: &mut History) -> Option<Found<TableFit>> {
        let sites = self.sites.x.len();
        let is_long = (FEWEST_SITES..=MAX_KNOTS).contains(&sites) && has_room(self.bytes_needed(sites) / 2);
        let is_free = matches!(self.solver.start, None | Some(Start::Auto)) && self.solver.iterations.is_none();
        if !(is_long
            && is_free
            && self.least_error() < tolerance
            && tolerance < NEAR_NOISE * Noise::of(self.table).error)
        {
            return None;
        }
        let allowed = self.sites.cost(tolerance * (1.0 - RESERVE));
        let mut mesh = self.everywhere().thinned(allowed);
        if mesh.knots() <= WHOLE {
            return None;
        }
        for _ in 0..if mesh.knots() <= MOST_SEARCHED { SEARCHES } else { 0 } {
            let mut search = TableSearch::new(self.solver, mesh, history);
            search.globally();
            mesh = search.mesh.pruned(allowed);
            history.entries.clear();
        }
        let mut search = TableSearch::new(self.solver, mesh, history);
        let (termination, knots) = (search.locally(), search.mesh.knots());
        self.finish(search.mesh, termination, knots).ok().filter(|found| found.error <= tolerance)
    }
}

impl Mesh<'_> {
    /// The mesh with as few of these knots as keep the cost at most `allowed`, moved to better places.
    fn thinned(self, allowed: f64) -> Self {
        let mut mesh = self.pruned(allowed);
        let deadline = mesh.sites.work() + BUDGET;
        let descent = Descent { singles: Reach::UpTo(32), pairs: None, precision: 1e-4, ..Descent::quick(deadline) };
        for _ in 0..ROUNDS {
            if mesh.sites.is_before(deadline) {
                descent.pass(&mut mesh);
                mesh = mesh.pruned(allowed);
            }
        }
        mesh
    }

    fn pruned(mut self, allowed: f64) -> Self {
        let mut most = usize::MAX;
        while most > 0 && self.sites.is_before(u64::MAX) {
            let mut losses = self.losses();
            ascending(&mut losses);
            // Losses do not quite add up, so a batch spends only half of what is left.
            let mut left = (allowed - self.cost) / 2.0;
            let affordable = losses.iter().take_while(|loss| {
                left -= loss.0;
                left >= 0.0
            });
            let count = affordable.count().min(self.knots() / BATCH).clamp(1, most);
            let fewer = self.without_first(losses, count);
            if fewer.cost <= allowed && fewer.knots() < self.knots() {
                self = fewer;
            } else {
                most = count / 2;
            }
        }
        self
    }
}
