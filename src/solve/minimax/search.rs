//! The narrowest corridor that a given number of knots can pass.

use super::corridor::{Corridor, Gate, Halt, Width};
use super::path::Path;
use crate::solve::meter::StopSignal;

/// The least error is sought to this share times the squared number of cells, ...
const FINEST_PRECISION: f64 = 1e-11;
/// ... but at least to this share over that number, which is a small part of what one more knot gains.
const COARSEST_PRECISION: f64 = 0.05;
/// It is also sought to this share of the rounding, which is that of the worst place.
const ROUNDING_SHARE: f64 = 1.0 / 64.0;
/// One step aims at no more than this many times the cells of the last.
const MOST_GROWTH: f64 = 32.0;
/// It aims this share of the way short of the count, so that it rarely overshoots.
const CAUTION: f64 = 0.02;
/// Between rows, a spline may stray by at most this many times the range of the values, ...
const MOST_SLACK: f64 = 1e6;
/// ... and by this share of it if that lowers the error.
const HARMLESS_SLACK: f64 = 0.25;
/// The least slack is sought to this factor, and down to this share of the range.
const SLACK_PRECISION: f64 = 1.2;
const LEAST_SLACK: f64 = 1e-3;

pub(super) struct WidthSearch<'a, C> {
    pub corridor: &'a C,
    pub gates: Vec<Gate>,
    pub stop: &'a StopSignal,
}

impl<C: Corridor> WidthSearch<'_, C> {
    /// The path within `error`, free between any rows.
    pub(super) fn path(&self, error: f64, most_knots: usize) -> Result<Path, Halt> {
        let slack = MOST_SLACK * self.corridor.traits().spread.unwrap_or(0.0);
        self.path_within(Width { error, slack, is_monotone: false }, most_knots)
    }

    pub(super) fn path_within(&self, width: Width, most_knots: usize) -> Result<Path, Halt> {
        Path::through(self.corridor, &self.gates, width, most_knots)
    }

    /// Some path with at most `knots` knots, however wide.
    pub(super) fn any_path(&self, knots: usize) -> Result<Path, Halt> {
        let mut error = self.corridor.traits().rounding / f64::EPSILON;
        loop {
            match self.path(error, knots) {
                Err(_) if error < f64::MAX.sqrt() => error = (MOST_GROWTH * error).max(error * error),
                outcome => return outcome,
            }
        }
    }

    /// The path with the least error that `knots` knots allow. `best` is one that has no more.
    pub(super) fn narrowest(&self, mut best: Path, knots: usize, mut record: impl FnMut(&Path)) -> Path {
        let (traits, cells) = (self.corridor.traits(), (knots + 1) as f64);
        let precision = (FINEST_PRECISION * cells * cells).min(COARSEST_PRECISION / cells).max(traits.precision);
        let (mut too_narrow, mut step) = (traits.rounding / 2.0, 1.0 / cells);
        while best.width.error - too_narrow > precision * too_narrow + ROUNDING_SHARE * traits.rounding
            && !self.stop.is_raised()
        {
            // The error falls like the square of the number of cells. Near the count, steps double instead.
            let (error, have) = (best.width.error, (best.knots() + 1) as f64);
            let aim = (cells - CAUTION * (cells - have) - 1.0).min(MOST_GROWTH * have);
            let mut guess = error * (have / aim) * (have / aim);
            if aim <= have || guess <= too_narrow || guess > error / (1.0 + step) {
                guess = error / (1.0 + step);
            }
            let trial = Width { error: guess.max(too_narrow.sqrt() * error.sqrt()), ..best.width };
            match self.path_within(trial, knots) {
                Ok(path) => {
                    step *= if path.knots() == best.knots() { 2.0 + step } else { 1.0 };
                    best = path;
                    record(&best);
                }
                Err(_) => (too_narrow, step) = (trial.error, 2.0 * step),
            }
        }
        best
    }

    /// A path as narrow as `path` whose lines all keep to the direction of the walls, if that costs nothing.
    pub(super) fn monotone(&self, path: Path, knots: usize) -> Path {
        if self.gates.len() == 2 {
            return path;
        }
        self.monotone_within(path.width, knots).unwrap_or(path)
    }

    /// A path of this width whose lines all keep to the direction of the walls.
    pub(super) fn monotone_within(&self, width: Width, knots: usize) -> Result<Path, Halt> {
        self.path_within(Width { is_monotone: true, ..width }, knots)
    }

    /// For a table: `path` with so little slack that a lower error cannot be bought by swinging between the rows.
    pub(super) fn restrained(&self, path: Path, knots: usize) -> Path {
        let Some(spread) = self.corridor.traits().spread else { return path };
        let harmless = Width { slack: HARMLESS_SLACK * spread, ..path.width };
        self.path_within(harmless, knots).unwrap_or_else(|_| {
            let tight = self.nearest_to_rows(path, knots);
            self.path_within(Width { slack: SLACK_PRECISION * tight.width.slack, ..tight.width }, knots)
                .unwrap_or(tight)
        })
    }

    /// For a table: the path with the same error that strays least between the rows.
    pub(super) fn nearest_to_rows(&self, mut best: Path, knots: usize) -> Path {
        let Some(spread) = self.corridor.traits().spread else { return best };
        if let Ok(path) = self.path_within(Width { slack: 0.0, ..best.width }, knots) {
            return path;
        }
        let mut too_tight = LEAST_SLACK * spread;
        while best.width.slack > SLACK_PRECISION * too_tight && !self.stop.is_raised() {
            let slack = too_tight.sqrt() * best.width.slack.sqrt();
            match self.path_within(Width { slack, ..best.width }, knots) {
                Ok(path) => best = path,
                Err(_) => too_tight = slack,
            }
        }
        best
    }
}
