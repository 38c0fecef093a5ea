//! The global search on a long table whose residuals are mostly noise. It ends as soon as the evidence allows.
//!
//! If even the least useful knot saves far more than noise could give any knot, one coarse lattice that finds
//! nothing better settles the matter. Otherwise some knots follow noise, and finer lattices take turns with shakes.

use rand_chacha::ChaCha8Rng;

use super::descent::Descent;
use super::explore::{Explorer, Patience};
use super::lattice::{Lattice, Prices};
use super::mesh::Mesh;

/// Residuals are mostly noise if they cost at most this many times its estimate.
const MOSTLY_NOISE: f64 = 1.2;
/// A knot is clear if it saves this many variances of a site, plus so many times what one more knot would.
const CLEAR_VARIANCES: f64 = 40.0;
const CLEAR_GAINS: f64 = 4.0;
/// A round that gains less than this share of the cost is idle.
const GAIN: f64 = 2e-4;
/// A descent ends with a pass that gains less than this share.
const PRECISION: f64 = 1e-5;
/// A path may fall behind by the price of one knot and this many variances.
const SLACK: f64 = 8.0;
/// The rough sites that are kept, beyond one for each knot.
const ROUGH_SITES: usize = 24;

/// How closely a round looks.
struct Round {
    points_per_cell: usize,
    /// The most rough sites that join the lattice with their neighbours.
    rough_sites: usize,
    /// The meshes with up to this many knots more or fewer are resized and tried too.
    other_counts: usize,
    shakes: bool,
}

const COARSE: Round = Round { points_per_cell: 10, rough_sites: 4, other_counts: 0, shakes: false };
const FINE: Round = Round { points_per_cell: 24, rough_sites: usize::MAX, other_counts: 1, shakes: true };

/// Improves `best`, and reports each improvement for as long as `go_on` answers true. It gives up and returns
/// false if the first round leaves more than noise.
pub(super) fn explore_noisy(
    best: &mut Mesh,
    deadline: u64,
    random: &mut ChaCha8Rng,
    mut go_on: impl FnMut(&Mesh) -> bool,
) -> bool {
    let (sites, knots) = (best.sites, best.knots());
    let rough = sites.roughest(best.range(0, best.cells.len()), ROUGH_SITES + knots);
    let descent = Descent { precision: PRECISION, ..Descent::quick(deadline) };
    let patience = Patience { rounds: (2 * knots / 5).clamp(2, 4), shakes: 1, deadline };
    let mut explorer = Explorer { random, rough, seen: Vec::new(), grid_size: 8 * knots, patience, descent };
    let (mut idle_rounds, mut prices, mut is_clear) = (0, None, true);
    while idle_rounds < if is_clear { 1 } else { patience.rounds } && !explorer.is_done(best) {
        let fresh = explorer.round(best, if is_clear { &COARSE } else { &FINE }, prices);
        let is_gain = fresh.cost < best.cost * (1.0 - GAIN);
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
            let (loss, gain) = (fewer.cost - best.cost, best.cost - best.with_best_added(1).cost);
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
    fn round<'a>(&mut self, best: &Mesh<'a>, round: &Round, prices: Option<Prices>) -> Mesh<'a> {
        let (x, knots) = (&best.sites.x, best.knots());
        let mut points = best.spread_points(round.points_per_cell * best.cells.len(), || self.fraction());
        for (rank, &site) in self.rough.iter().take(round.rough_sites).enumerate() {
            points.extend(&x[site - 1..=site + 1]);
            // A spike whose tip is in a gap serves the rows on both sides of it.
            if round.shakes && rank < knots {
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
            if count != knots {
                mesh = mesh.resized(knots, &self.descent);
                self.descent.run(&mut mesh);
            }
            if mesh.beats(&fresh) {
                fresh = mesh;
            }
        }
        if round.shakes {
            self.shake(&mut fresh);
        }
        fresh
    }
}
