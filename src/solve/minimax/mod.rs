//! The largest error: the fewest knots that keep within a band, and the least error for a number of knots.
//!
//! A greedy pass gives the fewest knots for one width (`corridor`, `path`). It is exact for a `function` and for a
//! table's `rows`. The least error is where that count steps (`search`), and `finish` turns the lines into floats.

mod corridor;
mod finish;
mod function;
mod path;
mod rows;
mod search;

use self::corridor::{Corridor, Gate, Halt};
use self::finish::{Finisher, Largest};
use self::function::FunctionCorridor;
use self::path::{Nodes, Path};
use self::rows::TableCorridor;
use self::search::WidthSearch;
use super::driver::{Driver, FirstMesh, Fitter, Found, Report, Run};
use super::history::{History, StopSignal};
use super::nodes::padded;
use super::options::MAX_KNOTS;
use super::table::row_notes;
use super::{Iteration, Origin, Solution, SolveError, Solver, Termination};
use crate::memory::has_room;
use crate::number::Units;
use crate::problem::{Measure, Problem, ProblemError, Requirements, Table, TableRecord};
use crate::spline::Spline;
use crate::target::Profile;

const BYTES_PER_KNOT: usize = 200;
/// A tolerance must be so many times the rounding noise.
const LEAST_TOLERANCE: f64 = 8.0;
/// A band this many times as wide needs a hundredth of the knots, which tells whether the limit is in reach.
const PREVIEW: f64 = 1e4;
/// The knots of the result when a tolerance needs more than the limit.
const CONSOLATION_KNOTS: usize = 10_000;
/// The band is narrowed at most so often for the rounding of the nodes.
const MOST_RETRIES: usize = 8;
/// At a tie, a table's error may pass the tolerance by this share, which is the rounding of its nodes.
const TIE: f64 = 1e-12;

impl Solver {
    pub(super) fn solve_for_largest_error(&self, problem: &Problem, measure: Measure) -> Result<Solution, SolveError> {
        if problem.penalty.is_some() {
            return Err(SolveError::OnlyForLeastSquares("a penalty"));
        }
        let corridor = FunctionCorridor::new(Profile::new(problem, measure)?, measure);
        let (units, origin) = (corridor.profile.units, Origin::Problem(Box::new(problem.clone())));
        let stop = &StopSignal::new(self);
        let fitter = BandFitter { corridor, units, requirements: &problem.requirements, origin, table: None, stop };
        Driver { solver: self, fitter: &fitter, stop }.solve()
    }

    pub(super) fn fit_table_for_largest_error(
        &self,
        table: &Table,
        record: TableRecord,
    ) -> Result<Solution, SolveError> {
        if !has_room(table.rows().len() * TableCorridor::BYTES_PER_ROW) {
            return Err(SolveError::TableOutOfMemory(table.rows().len()));
        }
        let (corridor, stop) = (TableCorridor::new(table, record.measure), &StopSignal::new(self));
        let (units, origin) = (corridor.units, Origin::Table(Box::new(record)));
        let fitter =
            BandFitter { corridor, units, requirements: &table.requirements, origin, table: Some(table), stop };
        Driver { solver: self, fitter: &fitter, stop }.solve()
    }
}

/// The largest error of any spline against a function, as `measure` defines it. It is infinite if a side is crossed.
pub(super) fn measure_function(problem: &Problem, measure: Measure, spline: &Spline) -> Option<f64> {
    let corridor = FunctionCorridor::new(Profile::new(problem, measure).ok()?, measure);
    Some(measure_in(&corridor, corridor.profile.units, measure, spline))
}

/// The same against the rows of a table.
pub(super) fn measure_table(table: &Table, measure: Measure, spline: &Spline) -> f64 {
    let corridor = TableCorridor::new(table, measure);
    measure_in(&corridor, corridor.units, measure, spline)
}

fn measure_in(corridor: &impl Corridor, units: Units, measure: Measure, spline: &Spline) -> f64 {
    let nodes = Nodes {
        x: spline.x().iter().map(|&x| units.working_x(x)).collect(),
        y: spline.y().iter().map(|&y| units.working_y(y)).collect(),
    };
    Finisher { corridor, gates: &[], side: measure.side }.measure(&nodes, 0.0).error
}

struct BandFitter<'a, C> {
    corridor: C,
    units: Units,
    requirements: &'a Requirements,
    origin: Origin,
    table: Option<&'a Table>,
    stop: &'a StopSignal,
}

struct BandFit {
    nodes: Nodes,
    largest: Largest,
    /// How many of its knots do not lower the error.
    spare: usize,
    note: Option<String>,
}

impl<C: Corridor> BandFitter<'_, C> {
    /// The search through the ends and the fixed knots, and through each zero of the scale if `holds_zeros`.
    fn search(&self, holds_zeros: bool) -> WidthSearch<'_, C> {
        let (span, values) = (self.requirements.span(), self.requirements.end_values());
        let mut gates: Vec<Gate> = [0, 1]
            .map(|side| Gate::new(self.units.working_x(span[side]), values[side].map(|y| self.units.working_y(y))))
            .into();
        let zeros = if holds_zeros { &self.corridor.traits().zeros[..] } else { &[] };
        gates.extend(zeros.iter().map(|&x| Gate::new(x, Some(0.0))));
        gates.extend(self.requirements.fixed_knots().into_iter().map(|x| Gate::new(self.units.working_x(x), None)));
        gates.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.pinned().is_none().cmp(&b.pinned().is_none())));
        gates.dedup_by_key(|gate| gate.x);
        WidthSearch { corridor: &self.corridor, gates, stop: self.stop }
    }

    /// Runs `attempt` with lines passing through the zeros of the scale, and if floats cannot do that, with knots on them.
    fn with_zeros(
        &self,
        mut attempt: impl FnMut(&WidthSearch<'_, C>) -> Result<BandFit, SolveError>,
    ) -> Result<Found<BandFit>, SolveError> {
        let has_zeros = !self.corridor.traits().zeros.is_empty();
        let mut fit = attempt(&self.search(false));
        if has_zeros && !fit.as_ref().is_ok_and(|fit| fit.largest.error.is_finite()) {
            fit = attempt(&self.search(true));
        }
        let fit = fit?;
        if !fit.largest.error.is_finite() {
            return Err(self.refusal(Halt::Closed(fit.largest.x)));
        }
        let is_exact = fit.largest.error <= LEAST_TOLERANCE * self.corridor.traits().noise;
        let termination = if is_exact { Termination::RoundingLevel } else { Termination::Converged };
        Ok(Found { error: fit.largest.error, rounding: 0.0, termination, fit })
    }

    fn refusal(&self, halt: Halt) -> SolveError {
        let zeros = &self.corridor.traits().zeros;
        let Halt::Closed(closed) = halt else {
            return zeros
                .first()
                .map_or(ProblemError::OutOfRange, |&x| ProblemError::RelativeAtZero { x: self.units.user_x(x) })
                .into();
        };
        let (x, span) = (self.units.user_x(closed), self.requirements.span());
        let is_near = |end: f64| (x - end).abs() <= f64::EPSILON.sqrt() * (span[1] - span[0]);
        match (0..2).find(|&side| is_near(span[side]) && self.requirements.end_values()[side].is_some()) {
            Some(side) => SolveError::PinBeyondBand(span[side]),
            None if zeros.contains(&closed) => ProblemError::RelativeAtZero { x }.into(),
            None => SolveError::JumpBeyondBand(x),
        }
    }

    /// The spline with `knots` knots and the least error, from a path that has no more.
    fn narrowest(
        &self,
        search: &WidthSearch<'_, C>,
        path: Path,
        knots: usize,
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let mut record = |path: &Path| {
            let energy = (0.5 * path.width.error * path.width.error).min(f64::MAX);
            history.push(Iteration { energy, knots: path.knots(), ..Iteration::default() });
        };
        record(&path);
        let path = search.nearest_to_rows(search.narrowest(path, knots, record), knots);
        let path = search.monotone(path, knots);
        let bends = path.nodes(self.corridor.traits().direction);
        let spare = knots + 2 - bends.x.len();
        let spline =
            padded(Spline::new(bends.x.clone(), bends.y.clone()).map_err(|_| ProblemError::OutOfRange)?, spare)?;
        let mut nodes = Nodes { x: spline.x().to_vec(), y: spline.y().to_vec() };
        let finisher = Finisher { corridor: &self.corridor, gates: &search.gates, side: self.origin.measure().side };
        finisher.mend(&mut nodes, &bends, path.width.error);
        Ok(BandFit { largest: finisher.measure(&nodes, path.width.error), nodes, spare, note: None })
    }

    /// The fit with the fewest knots whose error, rounding included, is within `tolerance`; or else the nearest to that.
    fn within(
        &self,
        search: &WidthSearch<'_, C>,
        tolerance: f64,
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let noise = LEAST_TOLERANCE * self.corridor.traits().noise;
        let (mut aim, mut first_count) = (tolerance.max(noise), None);
        let mut retry = 0;
        loop {
            // A tolerance below the noise is missed anyway, and is not worth a million knots.
            let path = if tolerance < noise {
                search.path(aim, CONSOLATION_KNOTS + search.gates.len())
            } else {
                self.affordable_path(search, aim)?
            };
            let path = match path {
                Ok(path) => path,
                Err(halt) => return self.beyond_reach(search, halt, history),
            };
            let knots = path.knots();
            let mut fit = self.narrowest(search, search.restrained(path, knots), knots, history)?;
            let excess = fit.largest.error - tolerance;
            if self.table.is_some() && excess > 0.0 && excess <= TIE * tolerance {
                fit.largest.error = tolerance;
            }
            if knots > *first_count.get_or_insert(knots) {
                fit.note = Some("fewer knots would reach the tolerance with nothing to spare for rounding".to_owned());
            }
            if fit.largest.error > tolerance && aim <= noise {
                fit.note = Some(format!("rounding in f64 keeps the error above about {noise:.1e}"));
            }
            if fit.largest.error <= tolerance
                || !excess.is_finite()
                || aim <= noise
                || retry == MOST_RETRIES
                || self.stop.was_seen()
            {
                return Ok(fit);
            }
            aim = (aim - (2.0 * excess + self.corridor.traits().noise) * f64::from(1 << retry)).max(noise);
            retry += 1;
        }
    }

    /// The greedy path, unless a wider band shows that it would pass the limit on knots or on memory.
    fn affordable_path(&self, search: &WidthSearch<'_, C>, error: f64) -> Result<Result<Path, Halt>, SolveError> {
        let growth = PREVIEW.sqrt() as usize;
        let expected = match self.table {
            Some(table) => table.rows().len(),
            None => match search.path(PREVIEW * error, MAX_KNOTS / growth + search.gates.len()) {
                Ok(preview) => growth * (preview.knots() + 2 - search.gates.len()),
                Err(Halt::TooManyKnots) => return Ok(Err(Halt::TooManyKnots)),
                Err(Halt::Closed(_)) => 0,
            },
        };
        if !has_room(self.bytes_needed(expected)) {
            return Err(SolveError::OutOfMemory(expected));
        }
        Ok(search.path(error, MAX_KNOTS))
    }

    /// What is left when no path is within a tolerance: a refusal, or a fit that misses it with a note on why.
    fn beyond_reach(
        &self,
        search: &WidthSearch<'_, C>,
        halt: Halt,
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let any = |knots: usize| search.any_path(knots).map_err(|halt| self.refusal(halt));
        let (path, knots, note) = match self.refusal(halt) {
            _ if halt == Halt::TooManyKnots => {
                let knots = CONSOLATION_KNOTS + search.gates.len();
                (
                    any(knots)?,
                    knots,
                    format!("the tolerance needs more than {MAX_KNOTS} knots, or is below the rounding in f64"),
                )
            }
            SolveError::JumpBeyondBand(x) if self.table.is_some() => {
                let path = search.narrowest(any(MAX_KNOTS)?, MAX_KNOTS, |_| {});
                let knots = path.knots();
                (path, knots, format!("the rows at x = {x:?} lie further apart than the band is wide"))
            }
            refusal => return Err(refusal),
        };
        Ok(BandFit { note: Some(note), ..self.narrowest(search, path, knots, history)? })
    }
}

impl<C: Corridor> Fitter for BandFitter<'_, C> {
    type Fit = BandFit;

    fn requirements(&self) -> &Requirements {
        self.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.saturating_mul(BYTES_PER_KNOT)
    }

    fn fit(&self, knots: usize, _: FirstMesh, history: &mut History) -> Result<Found<BandFit>, SolveError> {
        self.with_zeros(|search| {
            self.narrowest(search, search.any_path(knots).map_err(|halt| self.refusal(halt))?, knots, history)
        })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Option<Found<BandFit>>, SolveError> {
        self.with_zeros(|search| self.within(search, tolerance, history)).map(Some)
    }

    fn report(&self, Run { found, .. }: Run<BandFit>) -> Result<Report, SolveError> {
        let BandFit { nodes, largest, spare, note } = found.fit;
        // Adding zero turns −0 into 0.
        let x = nodes.x.into_iter().map(|x| self.units.user_x(x) + 0.0).collect();
        let y = nodes.y.into_iter().map(|y| self.units.user_y(y) + 0.0).collect();
        let spline = Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)?;
        let mut notes = self.table.map_or(Vec::new(), |table| row_notes(table, &spline));
        notes.extend(note);
        if spare > 0 {
            notes.push(format!("knots that cannot lower the error, put on the line through their neighbours: {spare}"));
        }
        Ok(Report {
            origin: self.origin.clone(),
            spline,
            fixed: self.requirements.fixed_knots(),
            error_is_estimate: false,
            max_error: Some(largest.error),
            relative_h1_error: None,
            uniform_error: None,
            notes,
        })
    }
}
