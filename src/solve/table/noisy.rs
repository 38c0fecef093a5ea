//! The global search on a long table whose residuals are mostly noise. It ends as soon as the evidence allows.
//!
//! If even the least useful knot saves far more than noise could give any knot, one coarse lattice that finds
//! nothing better settles the matter. Otherwise some knots follow noise, and finer lattices take turns with
//! perturbations.

use rand_chacha::ChaCha8Rng;

use super::descent::Descent;
use super::explore::{Explorer, Patience};
use super::lattice::{Lattice, Prices};
use super::mesh::{Mesh, Values};
use super::tuning::{
    CLEAR_GAINS, CLEAR_VARIANCES, COARSE_POINTS, COARSE_ROUGH_SITES, FINE, FINE_POINTS, IDLE_ROUNDS, LEAST_GAIN,
    MOSTLY_NOISE, PROVEN_POINTS, ROUGH_SITES, SLACK,
};
use crate::solve::meter::Deadline;

/// How closely a round looks.
struct Round {
    points_per_cell: usize,
    /// The most rough sites that join the lattice with their neighbours.
    rough_sites: usize,
    /// The meshes with up to this many knots more or fewer are resized and tried too.
    other_counts: usize,
    perturbs: bool,
}

const COARSE_ROUND: Round =
    Round { points_per_cell: COARSE_POINTS, rough_sites: COARSE_ROUGH_SITES, other_counts: 0, perturbs: false };
const FINE_ROUND: Round =
    Round { points_per_cell: FINE_POINTS, rough_sites: usize::MAX, other_counts: 1, perturbs: true };

/// Improves `best`, and reports each improvement for as long as `go_on` answers true. It gives up and returns
/// false if the first round leaves more than noise.
pub(super) fn explore_noisy<V: Values>(
    best: &mut Mesh<V>,
    knots: usize,
    deadline: Deadline,
    random: &mut ChaCha8Rng,
    mut go_on: impl FnMut(&Mesh<V>) -> bool,
) -> bool {
    let (sites, grid_size) = (best.sites, PROVEN_POINTS * knots);
    let rough = sites.roughest(best.range(0, best.cells.len()), ROUGH_SITES + knots);
    let descent = Descent { precision: FINE, ..Descent::quick(deadline) };
    let patience = Patience { rounds: (2 * knots / 5).clamp(2, IDLE_ROUNDS), perturbations: 1, deadline };
    let mut explorer = Explorer { random, knots, hints: &[], rough, seen: Vec::new(), grid_size, patience, descent };
    let (mut idle_rounds, mut prices, mut is_clear) = (0, None, true);
    while idle_rounds < if is_clear { 1 } else { patience.rounds } && !explorer.is_done(best) {
        let fresh = explorer.round(best, if is_clear { &COARSE_ROUND } else { &FINE_ROUND }, prices);
        let is_gain = fresh.cost < best.cost * (1.0 - LEAST_GAIN);
        idle_rounds = if is_gain { 0 } else { idle_rounds + 1 };
        if fresh.beats(best) {
            *best = fresh;
            if !go_on(best) {
                return true;
            }
        }
        if prices.is_none() && best.cost > MOSTLY_NOISE * sites.noise_cost() {
            return false;
        }
        if is_gain || prices.is_none() {
            let mut fewer = best.with_least_removed(1);
            descent.run(&mut fewer);
            let (loss, gain) =
                (fewer.cost - best.cost, best.with_best_added(1).map_or(0.0, |more| best.cost - more.cost));
            let (knot, variance) = (loss.max(gain).max(0.0), best.cost / sites.x.len() as f64);
            if is_clear && loss < CLEAR_VARIANCES * variance + CLEAR_GAINS * gain {
                (is_clear, idle_rounds) = (false, 0);
            }
            prices = Some(Prices { knot, slack: knot + SLACK * variance });
        }
    }
    true
}

impl Explorer<'_> {
    /// The best of `best` and of the descents from a fresh lattice around it.
    fn round<'a, V: Values>(&mut self, best: &Mesh<'a, V>, round: &Round, prices: Option<Prices>) -> Mesh<'a, V> {
        let (x, knots) = (&best.sites.x, best.knots());
        let mut points = best.spread_points(round.points_per_cell * best.cells.len(), || self.fraction());
        for (rank, &site) in self.rough.iter().take(round.rough_sites).enumerate() {
            points.extend(&x[site - 1..=site + 1]);
            // A spike whose tip is in a gap serves the rows on both sides of it.
            if round.perturbs && rank < knots {
                let around = &x[site.saturating_sub(2)..x.len().min(site + 3)];
                points.extend(around.windows(2).map(|gap| gap[0].midpoint(gap[1])).chain(around.iter().copied()));
            }
        }
        points.extend(self.proven_grid(best.sites));
        let (lattice, mut fresh) = (Lattice::searched(best, points, prices), best.clone());
        for count in knots.saturating_sub(round.other_counts)..=knots + round.other_counts {
            let Some(mut mesh) = lattice.mesh(count) else { continue };
            self.descent.run(&mut mesh);
            self.remember(&mesh);
            if count != self.knots {
                let Some(resized) = mesh.resized(self.knots, &self.descent) else { continue };
                mesh = resized;
                self.descent.run(&mut mesh);
            }
            if mesh.beats(&fresh) {
                fresh = mesh;
            }
        }
        if round.perturbs {
            self.perturb(&mut fresh);
        }
        fresh
    }
}
