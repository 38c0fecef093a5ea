//! The best mesh so far for each count of knots. Each count starts from its neighbours, so the counts share work.

use std::collections::BTreeMap;

use super::descent::Descent;
use super::fitter::{Chosen, TableFit, score};
use super::lattice::Lattice;
use super::mesh::{Mesh, Values};
use super::search::deadline;
use super::tuning::{COARSE_POINTS, FINE, MOST_SEARCHES, ROUGH};
use crate::solve::fitter::Found;
use crate::solve::meter::Deadline;
use crate::statistics::CountScore;
use crate::statistics::count::{Criterion, NEAR_COUNTS, lowest};

pub(super) struct Ladder<'a, V: Values> {
    criterion: Criterion,
    meshes: BTreeMap<usize, (Mesh<'a, V>, CountScore)>,
    /// The winning count.
    best: usize,
    descent: Descent,
    /// How many counts had a full search.
    searches: usize,
}

impl<'a, V: Values> Ladder<'a, V> {
    /// Adds knots to `bare` one by one for as long as more might win, and settles the counts near the best. Any `guess`
    /// competes too.
    pub(super) fn climbed(criterion: Criterion, bare: Mesh<'a, V>, guess: Option<Mesh<'a, V>>) -> Self {
        let descent = Descent { precision: FINE, ..Descent::quick(deadline(bare.sites, bare.knots())) };
        let rough = Descent { precision: ROUGH, ..descent };
        let mut ladder = Self { criterion, meshes: BTreeMap::new(), best: bare.knots(), descent, searches: 0 };
        let mut mesh = bare;
        criterion.compare(|knots| {
            if knots > mesh.knots() {
                (knots == mesh.knots() + 1 && mesh.is_before(Deadline::NEVER)).then_some(())?;
                // Between two level ends, one knot gains nothing.
                mesh = mesh.with_best_added(1).or_else(|| mesh.has_level().then(|| mesh.clone().filled(knots))?)?;
                rough.run(&mut mesh);
            }
            ladder.offer(mesh.clone());
            ladder.meshes.get(&knots).map(|known| known.1)
        });
        ladder.descend_from(guess);
        // Knots that were added early may be of no use in the end.
        while mesh.knots() > ladder.best.saturating_sub(NEAR_COUNTS) && mesh.free_knots().next().is_some() {
            mesh = mesh.with_least_removed(1);
            rough.run(&mut mesh);
            ladder.offer(mesh.clone());
        }
        ladder.settle(true);
        ladder
    }

    pub(super) fn best(&self) -> &Mesh<'a, V> {
        &self.meshes[&self.best].0
    }

    /// Takes the best mesh after a search of its own, and tells whether its count is to stand: it still wins once its
    /// neighbours have learnt from it, or enough counts were searched.
    pub(super) fn confirms(&mut self, searched: &Mesh<'a, V>) -> bool {
        self.searches += 1;
        self.descent.deadline = deadline(searched.sites, searched.knots());
        self.offer(searched.clone());
        if self.searches < MOST_SEARCHES {
            self.settle(false);
        }
        self.searches >= MOST_SEARCHES || self.best == searched.knots()
    }

    /// Forgets a count that has no fit after all, and all below it. Tells whether any is left.
    pub(super) fn rule_out(&mut self, knots: usize) -> bool {
        self.meshes.retain(|&count, _| count > knots);
        self.criterion = self.criterion.with_more_than(knots);
        self.choose()
    }

    /// The fit with the `chosen` count, and the scores of the counts near it.
    pub(super) fn scored(&self, found: Found<TableFit>, chosen: usize) -> Chosen {
        let own = score(&self.criterion, self.best().sites, chosen, &found);
        let near = self.meshes.range(chosen.saturating_sub(NEAR_COUNTS)..=chosen + NEAR_COUNTS);
        (found, near.filter_map(|(&knots, known)| if knots == chosen { own } else { Some(known.1) }).collect())
    }

    fn choose(&mut self) -> bool {
        let winner = lowest(self.meshes.values().map(|known| known.1));
        winner.map(|winner| self.best = winner.knots).is_some()
    }

    fn offer(&mut self, mesh: Mesh<'a, V>) {
        let (sites, is_new) =
            (mesh.sites, self.meshes.get(&mesh.knots()).is_none_or(|known| mesh.cost < known.0.cost - mesh.rounding()));
        let whitened = || sites.whitened(&mesh.positions(), &V::at_nodes(&mesh));
        if is_new && let Some(score) = self.criterion.score(mesh.knots(), sites.error(mesh.cost), whitened) {
            self.meshes.insert(mesh.knots(), (mesh, score));
            self.choose();
        }
    }

    fn descend_from(&mut self, start: Option<Mesh<'a, V>>) -> Option<Mesh<'a, V>> {
        let mut mesh = start?;
        self.descent.run(&mut mesh);
        self.offer(mesh.clone());
        Some(mesh)
    }

    /// Improves the counts near the best from it, and if asked from a lattice, until the best count stays.
    fn settle(&mut self, with_lattice: bool) {
        let mut guide = None;
        while guide != Some(self.best) && self.best().is_before(self.descent.deadline) {
            guide = Some(self.best);
            let best = self.best().clone();
            if with_lattice {
                let points = best.spread_points(COARSE_POINTS * (best.cells.len() + NEAR_COUNTS), || 0.5);
                let lattice = Lattice::searched(&best, points, None);
                for knots in best.knots().saturating_sub(NEAR_COUNTS)..=best.knots() + NEAR_COUNTS {
                    self.descend_from(lattice.mesh(knots));
                }
            }
            let (mut fewer, mut more) = (Some(best.clone()), Some(best));
            for _ in 0..NEAR_COUNTS {
                fewer = self.descend_from(fewer.map(|mesh| mesh.with_least_removed(1)));
                more = self.descend_from(more.and_then(|mesh| mesh.with_best_added(1)));
            }
        }
    }
}
