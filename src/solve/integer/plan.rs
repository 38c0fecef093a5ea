//! Which searches to run: for the fewest knots, then for the least error, within a budget of steps.

use super::corridor::{Corridor, places, stretches};
use super::inputs::Inputs;
use super::link::WholePoint;
use super::search::{Limits, fewest_links};
use crate::solve::error::MAX_KNOTS;
use crate::solve::history::History;
use crate::solve::meter::{Meter, StopSignal};
use crate::solve::{Iteration, SolveError};
use crate::spline::even::EvenMeshes;

/// How hard one search tries.
#[derive(Clone, Copy)]
struct Effort {
    /// Columns to a link.
    resolution: usize,
    /// The steps of one walk along the corridor, times the width.
    steps: usize,
    widths: [usize; 2],
    /// No search for a lower error starts after this many steps with this effort.
    budget: u64,
}

const QUICK: Effort = Effort { resolution: 256, steps: 1_000_000, widths: [12, 64], budget: 400_000_000 };
/// For short links, where luck with rounding decides: every x is a column, and many points are followed.
const WIDE: Effort = Effort { resolution: 1024, steps: 25_000_000, widths: [16, 2048], budget: 40_000_000 };
/// For longer links, where the spacing of the columns costs most.
const FINE: Effort = Effort { resolution: 4096, steps: 5_000_000, widths: [12, 256], budget: 60_000_000 };
/// Making a corridor costs as much as this many steps for each site.
const STEPS_PER_SITE: usize = 3;
/// Stretches serve for tolerances within this share of their own.
const SIMILAR: f64 = 0.1;
/// The first step down is as if the table had this many more cells: in the quick searches, and in those that follow.
const FIRST_EXTRA_CELLS: [f64; 2] = [0.25, 0.004];
/// Bisection ends when it knows the least error to this share.
const PRECISION: f64 = 1e-4;
/// The lower end of a bisection is taken to be at least this share of its upper end.
const DEEPEST_CUT: f64 = 1.0 / 64.0;
/// Outputs are rounded, so an error this small means that the target is almost whole. Then none at all is tried.
const ALMOST_EXACT: f64 = 0.25;

/// A table that was found.
pub(super) struct Candidate {
    pub nodes: Vec<WholePoint>,
    pub error: f64,
    /// The largest distance from the target, with no scale.
    pub distance: f64,
}

impl Candidate {
    pub(super) fn knots(&self) -> usize {
        self.nodes.len() - 2
    }
}

pub(super) struct Planner<'a, 'h> {
    inputs: &'a Inputs,
    meter: Meter,
    history: &'a mut History<'h>,
    /// Whether there is a table to return, so that the work may be stopped.
    has_table: bool,
    /// The latest stretches, with their tolerance.
    breaks: Option<(f64, Vec<usize>)>,
    /// Whether the last search missed nothing.
    pub was_exhaustive: bool,
}

impl<'a, 'h> Planner<'a, 'h> {
    pub(super) fn new(inputs: &'a Inputs, stop: &StopSignal, history: &'a mut History<'h>) -> Self {
        Self { inputs, meter: Meter::new(stop), history, has_table: false, breaks: None, was_exhaustive: false }
    }

    /// A table within `tolerance`: any with at most `enough` knots, or else the fewest that are found.
    pub(super) fn fewest_knots(&mut self, tolerance: f64, enough: usize) -> Result<Candidate, SolveError> {
        self.inputs.check(tolerance)?;
        if let Some(meshes) = self.inputs.frame.even {
            return self.coarsest(meshes, tolerance, enough);
        }
        let first = self.search(tolerance, usize::MAX, QUICK, 0)?;
        let first = first.expect("each site allows an output, and a link joins any two at neighbouring sites");
        self.has_table = true;
        self.was_exhaustive |= first.knots() == self.inputs.frame.fixed.len();
        if self.was_exhaustive || first.knots() <= enough {
            return Ok(first);
        }
        Ok(self.search(tolerance, first.knots() - 1, self.thorough(first.knots()), 0)?.unwrap_or(first))
    }

    /// The even table within `tolerance` that has the fewest knots, but at least `enough`.
    fn coarsest(&mut self, meshes: EvenMeshes, tolerance: f64, enough: usize) -> Result<Candidate, SolveError> {
        let mut is_fewest = true;
        for knots in meshes.from(enough + 1).map(|mesh| mesh.cells - 1) {
            if knots > MAX_KNOTS {
                return Err(SolveError::TooManyKnots(knots));
            }
            if let Some(table) = self.search(tolerance, knots, self.thorough(knots), 0)? {
                (self.has_table, self.was_exhaustive) = (true, is_fewest);
                return Ok(table);
            }
            is_fewest &= self.was_exhaustive;
        }
        unreachable!("each site allows an output, and the finest mesh has a node at each")
    }

    /// The least error that is found with at most `knots`, starting from a table that has no more. If `may_shrink`,
    /// a table with fewer lowers that number.
    pub(super) fn least_error(
        &mut self,
        mut best: Candidate,
        mut knots: usize,
        may_shrink: bool,
    ) -> Result<Candidate, SolveError> {
        self.was_exhaustive = false;
        for (effort, extra_cells) in [QUICK, self.thorough(knots)].into_iter().zip(FIRST_EXTRA_CELLS) {
            if !self.was_exhaustive {
                best = self.tighten(best, &mut knots, may_shrink, effort, extra_cells)?;
            }
        }
        let is_least = self.was_exhaustive || best.error == 0.0;
        let direction = self.inputs.direction();
        if best.nodes.windows(2).any(|link| (link[1].y - link[0].y) * direction < 0) {
            best = self.search(best.error, knots, self.thorough(knots), direction)?.unwrap_or(best);
        }
        self.was_exhaustive = is_least;
        Ok(best)
    }

    fn thorough(&self, knots: usize) -> Effort {
        if self.inputs.frame.width() / (knots as u64 + 1) > WIDE.resolution as u64 { FINE } else { WIDE }
    }

    /// Lowers the tolerance in growing steps until a search fails, then bisects. Errors take finitely many values, so
    /// exhaustive searches go on until one fails just below the best.
    fn tighten(
        &mut self,
        mut best: Candidate,
        knots: &mut usize,
        may_shrink: bool,
        effort: Effort,
        mut extra_cells: f64,
    ) -> Result<Candidate, SolveError> {
        let deadline = self.meter.after(effort.budget);
        let mut failed = None;
        if best.distance < ALMOST_EXACT {
            best = self.search(0.0, *knots, effort, 0)?.unwrap_or(best);
        }
        while best.error > 0.0 && self.meter.is_before(deadline) {
            let just_below = best.error.next_down();
            let tolerance = match failed {
                // The error falls like the square of the number of cells.
                None => best.error * ((best.knots() + 1) as f64 / (*knots as f64 + 1.0 + extra_cells)).powi(2),
                Some(low) if low >= best.error * (1.0 - PRECISION) && !self.was_exhaustive => return Ok(best),
                Some(low) if low >= best.error * (1.0 - PRECISION) => just_below,
                Some(low) => f64::max(low, DEEPEST_CUT * best.error).sqrt() * best.error.sqrt(),
            };
            let tolerance = tolerance.min(just_below);
            extra_cells *= 4.0;
            match self.search(tolerance, *knots, effort, 0)? {
                Some(better) => {
                    best = better;
                    failed = failed.filter(|&low| low < best.error);
                    *knots = if may_shrink { best.knots() } else { *knots };
                }
                None if tolerance == just_below => return Ok(best),
                None => failed = Some(tolerance),
            }
        }
        self.was_exhaustive = best.error == 0.0;
        Ok(best)
    }

    fn search(
        &mut self,
        tolerance: f64,
        knots: usize,
        effort: Effort,
        direction: i64,
    ) -> Result<Option<Candidate>, SolveError> {
        let (inputs, meter, has_table) = (self.inputs, &self.meter, self.has_table);
        let stop = || has_table && meter.stop.is_raised();
        let last_value = inputs.value(inputs.len() - 1).round() as i64;
        self.was_exhaustive = false;
        let mesh = inputs.frame.even.and_then(|meshes| meshes.at_least(knots + 1));
        if mesh.is_none()
            && !self.breaks.as_ref().is_some_and(|(own, _)| (own - tolerance).abs() <= SIMILAR * tolerance)
        {
            self.breaks = stretches(inputs, tolerance).map(|breaks| (tolerance, breaks));
            meter.spend(STEPS_PER_SITE * inputs.len());
        }
        // Links between thinned columns can get stuck. Those between all sites cannot.
        for resolution in [Some(effort.resolution), None] {
            if stop() {
                break;
            }
            meter.spend(STEPS_PER_SITE * inputs.len());
            let corridor = match (mesh, &self.breaks) {
                (Some(mesh), _) => Corridor::new(inputs, tolerance, mesh.nodes().map(|x| x as i64).collect())?,
                (None, Some((_, breaks))) => Corridor::new(inputs, tolerance, places(inputs, breaks, resolution))?,
                (None, None) => None,
            };
            let Some(corridor) = corridor else {
                self.was_exhaustive = true;
                break;
            };
            let width = (effort.steps / corridor.size()).clamp(effort.widths[0], effort.widths[1]);
            let outcome = fewest_links(&corridor, Limits { knots, width, direction }, last_value, meter, stop);
            self.was_exhaustive = outcome.is_exhaustive;
            if let Some(nodes) = outcome.nodes {
                let [error, distance] = inputs.errors(&nodes);
                let energy = (0.5 * error * error).min(f64::MAX);
                self.history.push(Iteration { energy, knots: nodes.len() - 2, ..Iteration::default() });
                return Ok(Some(Candidate { nodes, error, distance }));
            }
            if !outcome.is_stuck || has_table || mesh.is_some() {
                break;
            }
        }
        Ok(None)
    }
}
