//! When the exhaustive search is run on a table, and with how much work.

use super::mesh::{Mesh, Values};
use super::sites::Sites;
use super::tuning::{FEW_STATIONS, FULL_STEPS, PRICE, QUICK_STEPS, SAME_COST, STEPS_PER_MERGE};
use crate::exhaustive::{Partition, Pieces, Rules, Stations, least_steps, search};

#[derive(Clone, Copy)]
pub(super) struct Exhaustive<'a> {
    pub stations: &'a Stations<f64>,
    /// A hasty fit is one of many, or only a guess, and gets just the quick attempt.
    pub is_hasty: bool,
}

impl Exhaustive<'_> {
    pub(super) fn hasty(self) -> Self {
        Self { is_hasty: true, ..self }
    }

    /// The steps for the attempt that follows a heuristic search of so many merges.
    pub(super) fn full_steps(&self, merges: u64) -> u64 {
        match self.stations.len() {
            _ if self.is_hasty => 0,
            ..=FEW_STATIONS => FULL_STEPS,
            _ => (STEPS_PER_MERGE * merges).min(FULL_STEPS),
        }
    }

    /// Whether a fit that is not hasty might be exhaustive where a hasty one was not.
    pub(super) fn may_finish(&self, free_knots: usize) -> bool {
        !self.is_hasty && least_steps(self.stations.len(), free_knots) <= FULL_STEPS
    }

    /// The steps for the attempt that comes before any heuristic search.
    pub(super) fn quick_steps(&self) -> u64 {
        QUICK_STEPS[0] + QUICK_STEPS[1] * self.stations.len() as u64
    }

    /// The best of all meshes with at most `knots` knots and the spacing of `known`, unless that takes more `steps`.
    /// With it comes the cost up to which a mesh is as good, but for rounding.
    pub(super) fn best<'m, V: Values>(
        &self,
        known: &Mesh<'m, V>,
        knots: usize,
        steps: u64,
    ) -> Option<(Mesh<'m, V>, f64)> {
        let (stations, sites) = (self.stations, known.sites);
        let free = knots - known.fixed_knots();
        (least_steps(stations.len(), free) <= steps).then_some(())?;
        // A station leaves out the misses between its rows and its pin, which a mesh counts.
        let misses = stations.scatter - sites.scatter;
        let (doubt, rows) = (sites.rounding(known.cost), known.spacing.rows);
        let margin = SAME_COST * (known.cost + sites.scatter) + (free + 1) as f64 * PRICE * doubt;
        let rules = Rules {
            knots: free,
            rows,
            price: PRICE * doubt,
            doubt,
            ceiling: known.cost + known.rounding() - misses + margin,
        };
        let mut allowance = allowance(sites, steps);
        let rest = Partition::new(stations, Pieces::Any, free, rules.ceiling, &mut allowance)?;
        let best = search(stations, &rest, rules, &mut allowance)?;
        Some((known.edited(|_| false, best.knots?)?, sites.with_rounded_knots(best.cost + misses + margin)))
    }
}

/// Allows so many steps, unless the caller asks to stop.
pub(super) fn allowance(sites: &Sites, mut steps: u64) -> impl FnMut(usize) -> bool {
    move |taken| {
        steps = steps.saturating_sub(taken as u64);
        steps > 0 && !sites.meter.stop.is_raised()
    }
}
