//! A tolerance at or below the noise takes thousands of knots, too many for a search at each count. So a node
//! goes on every site, and the least useful are removed for as long as the tolerance allows.

use super::descent::Descent;
use super::free::Free;
use super::mesh::Mesh;
use super::resize::ascending;
use super::scan::Reach;
use super::search::{Search, budget};
use super::tuning::{
    BRIEF, MOST_SEARCHED, NEW_PLACES, SEARCHES_AFTER_THINNING, THINNING_BATCH, THINNING_BUDGET, THINNING_ROUNDS, WHOLE,
};
use crate::solve::history::History;
use crate::solve::meter::Deadline;

/// A mesh whose cost is at most `allowed`, unless it has so few knots that a search for each count does better.
pub(super) fn thin<'a>(everywhere: Mesh<'a, Free>, allowed: f64, history: &mut History) -> Option<Mesh<'a, Free>> {
    let mut mesh = Some(everywhere.thinned(allowed)).filter(|mesh| mesh.knots() > WHOLE)?;
    for _ in 0..if mesh.knots() <= MOST_SEARCHED { SEARCHES_AFTER_THINNING } else { 0 } {
        let (sites, knots) = (mesh.sites, mesh.knots());
        let mut search = Search::new(mesh, knots, history);
        search.globally(budget(sites, knots), None);
        mesh = search.mesh.pruned(allowed);
        history.entries.clear();
    }
    Some(mesh)
}

impl Mesh<'_, Free> {
    /// The mesh with as few of these knots as keep the cost at most `allowed`, moved to better places.
    fn thinned(self, allowed: f64) -> Self {
        let mut mesh = self.pruned(allowed);
        let deadline = mesh.sites.meter.after(THINNING_BUDGET);
        let descent = Descent { singles: Reach::UpTo(NEW_PLACES), ..Descent::quick(deadline).without_pairs(BRIEF) };
        for _ in 0..THINNING_ROUNDS {
            if mesh.is_before(deadline) {
                descent.pass(&mut mesh);
                mesh = mesh.pruned(allowed);
            }
        }
        mesh
    }

    fn pruned(mut self, allowed: f64) -> Self {
        let mut most = usize::MAX;
        while most > 0 && self.is_before(Deadline::NEVER) {
            let mut losses = self.losses();
            ascending(&mut losses);
            // Losses do not quite add up, so a batch spends only half of what is left.
            let mut left = (allowed - self.cost) / 2.0;
            let affordable = losses.iter().take_while(|loss| {
                left -= loss.0;
                left >= 0.0
            });
            let count = affordable.count().min(self.knots() / THINNING_BATCH).clamp(1, most);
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
