//! The best mesh so far for each count of knots. Each count starts from its neighbours, so the counts share work.

use std::collections::BTreeMap;

use super::descent::Descent;
use super::lattice::Lattice;
use super::mesh::Mesh;
use super::search::{TableSearch, deadline};
use super::{TableFit, TableFitter};
use crate::solve::SolveError;
use crate::solve::driver::Found;
use crate::solve::history::History;
use crate::solve::supported::{Choice, NEAR};
use crate::statistics::CountScore;
use crate::statistics::count::{Criterion, lowest};

/// The points of a lattice for each cell of the mesh that guides it.
const POINTS_PER_CELL: usize = 10;
/// A descent on the way up ends with a pass that gains less than this share of the cost.
const ROUGH: f64 = 1e-3;
/// Near the best count it goes on to this share.
const FINE: f64 = 1e-5;
/// The most counts that get a full search.
const MOST_SEARCHES: usize = 3;

impl TableFitter<'_> {
    /// The count that `criterion` prefers. Only the winner gets a full search, and the history is that search's.
    pub(super) fn climb(
        &self,
        criterion: &Criterion,
        history: &mut History,
    ) -> Result<Choice<Found<TableFit>>, SolveError> {
        let (mut ladder, mut searches) = (Ladder::climbed(*criterion, self.mesh(&self.bare)), 0);
        loop {
            history.entries.clear();
            let mut search = TableSearch::new(self.solver, ladder.best().clone(), history);
            let (termination, knots) = (search.globally(), search.mesh.knots());
            searches += 1;
            if searches == MOST_SEARCHES || ladder.confirms(&search.mesh) {
                let best = self.finish(search.mesh, termination, knots)?;
                return Ok(Choice { scores: ladder.scores(knots, best.error), best });
            }
        }
    }
}

struct Ladder<'a> {
    criterion: Criterion,
    meshes: BTreeMap<usize, Mesh<'a>>,
    /// The winner, or at first the mesh without free knots.
    best: CountScore,
    descent: Descent,
}

impl<'a> Ladder<'a> {
    /// Adds knots to `bare` one by one for as long as more might win, and settles the counts near the best.
    fn climbed(criterion: Criterion, bare: Mesh<'a>) -> Self {
        let best = CountScore { knots: bare.knots(), error: bare.sites.error(bare.cost), criterion: f64::INFINITY };
        let descent = Descent { precision: FINE, ..Descent::quick(deadline(&bare, bare.knots())) };
        let mut ladder = Self { criterion, meshes: BTreeMap::new(), best, descent };
        ladder.offer(bare.clone());
        let mut mesh = bare;
        while criterion.is_worth_trying(mesh.knots() + 1, &ladder.best) && mesh.sites.is_before(u64::MAX) {
            let (fewer, mut more) = (mesh.knots(), mesh.with_best_added(1));
            if more.knots() == fewer {
                break;
            }
            Descent { precision: ROUGH, ..descent }.run(&mut more);
            ladder.offer(more.clone());
            mesh = more;
        }
        // Knots that were added early may be of no use in the end.
        while mesh.knots() > ladder.best.knots.saturating_sub(NEAR) && mesh.free_knots().next().is_some() {
            mesh = mesh.with_least_removed(1);
            Descent { precision: ROUGH, ..descent }.run(&mut mesh);
            ladder.offer(mesh.clone());
        }
        ladder.settle(true);
        ladder
    }

    fn best(&self) -> &Mesh<'a> {
        &self.meshes[&self.best.knots]
    }

    /// Takes a mesh that had a search of its own, and tells whether it still wins once its neighbours have learnt from it.
    fn confirms(&mut self, searched: &Mesh<'a>) -> bool {
        self.descent.deadline = deadline(searched, searched.knots());
        self.offer(searched.clone());
        self.settle(false);
        self.best.knots == searched.knots()
    }

    /// The scores of the counts near that of `chosen`, which has this error on the rows.
    fn scores(&self, chosen: usize, error: f64) -> Vec<CountScore> {
        let near = self.meshes.range(chosen.saturating_sub(NEAR)..=chosen + NEAR);
        let score = |(&knots, mesh): (&usize, &Mesh)| {
            if knots == chosen { self.criterion.score(knots, error) } else { self.score(mesh) }
        };
        near.filter_map(score).collect()
    }

    fn score(&self, mesh: &Mesh) -> Option<CountScore> {
        self.criterion.score(mesh.knots(), mesh.sites.error(mesh.cost))
    }

    fn offer(&mut self, mesh: Mesh<'a>) {
        let is_new = self.meshes.get(&mesh.knots()).is_none_or(|known| mesh.cost < known.cost);
        if is_new && !mesh.is_thin() && self.criterion.counts().contains(&mesh.knots()) {
            self.meshes.insert(mesh.knots(), mesh);
            self.best = lowest(self.meshes.values().filter_map(|mesh| self.score(mesh))).unwrap_or(self.best);
        }
    }

    /// Improves the counts near the best from it, and if asked from a lattice, until the best count stays.
    fn settle(&mut self, with_lattice: bool) {
        let mut guide = None;
        while guide != Some(self.best.knots) && self.best().sites.is_before(self.descent.deadline) {
            guide = Some(self.best.knots);
            let best = self.best().clone();
            if with_lattice {
                let points = best.spread_points(POINTS_PER_CELL * (best.cells.len() + NEAR), || 0.5);
                let lattice = Lattice::searched(&best, points, None);
                for knots in best.knots().saturating_sub(NEAR)..=best.knots() + NEAR {
                    if let Some(mut mesh) = lattice.mesh(knots) {
                        self.descent.run(&mut mesh);
                        self.offer(mesh);
                    }
                }
            }
            for step in [Mesh::with_least_removed, Mesh::with_best_added] {
                let mut mesh = best.clone();
                for _ in 0..NEAR {
                    mesh = step(&mesh, 1);
                    self.descent.run(&mut mesh);
                    self.offer(mesh.clone());
                }
            }
        }
    }
}
