//! From a tolerance or a number of knots to a fit, a note on why it falls short, or a refusal.

use super::corridor::{Corridor, Gate, Halt, SIGNS, Width};
use super::even::MOST_EVEN_KNOTS;
use super::finish::{Finisher, Largest};
use super::path::{Nodes, Path};
use super::search::WidthSearch;
use crate::memory::has_room;
use crate::note::{Note, Place};
use crate::number::Units;
use crate::problem::{ProblemError, Requirements, Table};
use crate::solve::error::MAX_KNOTS;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::meter::StopSignal;
use crate::solve::nodes::padded;
use crate::solve::{Iteration, Origin, SolveError, Termination};
use crate::spline::Spline;
use crate::spline::even::EvenMeshes;
use crate::spline::shape::{keeps_bend, keeps_direction};
use crate::statistics::swing;

const BYTES_PER_KNOT: usize = 200;
/// A tolerance must be so many times the rounding error.
const LEAST_TOLERANCE: f64 = 8.0;
/// A band this many times as wide needs a hundredth of the knots, which tells whether the limit is in reach.
const PREVIEW: f64 = 1e4;
/// The knots of the result when a tolerance needs more than the limit.
const KNOTS_IF_OUT_OF_REACH: usize = 10_000;
/// The band is narrowed at most so often for the rounding of the nodes.
const MOST_RETRIES: usize = 8;
/// At a tie, a table's error may pass the tolerance by the rounding of its rows and nodes, within these shares of it.
const TIE: [f64; 2] = [1e-12, 1e-9];
/// A shape may raise the error by this many roundings, which its bows need, within these shares of the error.
const SHAPE_ROUNDINGS: f64 = 2000.0;
const SHAPE_COST: [f64; 2] = [1e-7, 1e-4];

pub(super) struct BandFitter<'a, C> {
    pub corridor: C,
    pub units: Units,
    pub requirements: &'a Requirements,
    /// The meshes to choose from, if they must be even.
    pub even: Option<EvenMeshes>,
    pub origin: Origin,
    pub table: Option<&'a Table>,
    /// The notes on single points that floats cannot follow.
    pub contacts: Vec<Note>,
    pub stop: &'a StopSignal,
}

pub(super) struct BandFit {
    nodes: Nodes,
    largest: Largest,
    /// How many of its knots do not lower the error.
    spare: usize,
    note: Option<Note>,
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
        let zeros = &self.corridor.traits().zeros;
        for (end, pin) in self.requirements.span().into_iter().zip(self.requirements.end_values()) {
            if pin.is_some_and(|pin| pin != 0.0) && zeros.contains(&self.units.working_x(end)) {
                return Err(SolveError::PinBeyondBand(end));
            }
        }
        let has_zeros = !zeros.is_empty();
        let mut fit = attempt(&self.search(false));
        if has_zeros && !fit.as_ref().is_ok_and(|fit| fit.largest.error.is_finite()) {
            fit = attempt(&self.search(true));
        }
        let fit = fit?;
        if !fit.largest.error.is_finite() {
            return Err(self.refusal(Halt::Closed(fit.largest.x)));
        }
        let error = fit.largest.error;
        let is_exact = error <= LEAST_TOLERANCE * self.corridor.traits().rounding;
        let termination = if is_exact { Termination::RoundingLevel } else { Termination::Converged };
        Ok(Found::new(fit, termination, error))
    }

    fn refusal(&self, halt: Halt) -> SolveError {
        let zeros = &self.corridor.traits().zeros;
        let Halt::Closed(closed) = halt else {
            let at_zero = |&x: &f64| ProblemError::RelativeAtZero { x: self.units.user_x(x) };
            return zeros.first().map_or(ProblemError::OutOfRange, at_zero).into();
        };
        let (x, span) = (self.units.user_x(closed), self.requirements.span());
        let is_near = |end: f64| (x - end).abs() <= f64::EPSILON.sqrt() * (span[1] - span[0]);
        match (0..2).find(|&side| is_near(span[side]) && self.requirements.end_values()[side].is_some()) {
            Some(side) => SolveError::PinBeyondBand(span[side]),
            None if zeros.contains(&closed) => ProblemError::RelativeAtZero { x }.into(),
            None => SolveError::JumpBeyondBand(x),
        }
    }

    /// The spline with `knots` knots and the least error, from a path that has no more. Its shape costs no error
    /// beyond `limit`.
    fn narrowest(
        &self,
        search: &WidthSearch<'_, C>,
        path: Path,
        (knots, limit): (usize, f64),
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let mut record = |path: &Path| {
            let energy = (0.5 * path.width.error * path.width.error).min(f64::MAX);
            history.push(Iteration { energy, knots: path.knots(), ..Iteration::default() });
        };
        record(&path);
        let path = search.nearest_to_rows(search.narrowest(path, knots, record), knots);
        self.finished(search, path, knots, limit)
    }

    /// The path as a spline of floats, which is monotone and bends one way if that costs no more than rounding.
    fn finished(
        &self,
        search: &WidthSearch<'_, C>,
        path: Path,
        knots: usize,
        limit: f64,
    ) -> Result<BandFit, SolveError> {
        let (traits, error) = (self.corridor.traits(), path.width.error);
        let finisher = Finisher { corridor: &self.corridor, gates: &search.gates, side: self.origin.measure().side };
        let measured = |nodes, spare| BandFit { largest: finisher.measure(&nodes, error), nodes, spare, note: None };
        let filled = |path: &Path, direction: f64| {
            let walls = self.even.and_then(|_| self.corridor.walls(path.width).ok());
            let bends = path.nodes(direction, |gates| {
                walls.as_ref().is_some_and(|walls| self.corridor.cross(walls, gates, 0).is_ok())
            });
            let spare = knots + 2 - bends.x.len();
            let spline = padded(Spline::new(bends.x, bends.y).map_err(|_| ProblemError::OutOfRange)?, spare)?;
            let nodes = Nodes { x: spline.x().to_vec(), y: spline.y().to_vec() };
            Ok::<_, SolveError>(measured(finisher.mended(nodes, error, direction), spare))
        };
        let mut fit = filled(&path, 0.0)?;
        let (least, for_bows) = (fit.largest.error, SHAPE_ROUNDINGS * traits.rounding);
        let is_exact = least <= LEAST_TOLERANCE * traits.rounding;
        let cost = if is_exact { for_bows } else { for_bows.clamp(SHAPE_COST[0] * least, SHAPE_COST[1] * least) };
        let is_free = |other: &BandFit| other.largest.error <= (least + cost).min(limit.max(least));
        if !keeps_direction(&fit.nodes.y, traits.direction) {
            let level = filled(&search.monotone(path, knots), traits.direction);
            fit = level.ok().filter(is_free).unwrap_or(fit);
        }
        if traits.zeros.is_empty() && !SIGNS.iter().any(|&sign| keeps_bend(&fit.nodes.x, &fit.nodes.y, sign)) {
            let mut hulls =
                SIGNS.iter().map(|&sign| measured(finisher.bent_one_way(&fit.nodes, sign, error), fit.spare));
            fit = hulls.find(is_free).unwrap_or(fit);
        }
        Ok(fit)
    }

    /// The fit with the fewest knots whose error, rounding included, is within `tolerance`; or else the nearest to that.
    fn within(
        &self,
        search: &WidthSearch<'_, C>,
        tolerance: f64,
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let rounding = LEAST_TOLERANCE * self.corridor.traits().rounding;
        let tie = self.table.map_or(0.0, |_| rounding.clamp(TIE[0] * tolerance, TIE[1] * tolerance));
        let (mut aim, mut first_count) = (tolerance.max(rounding), None);
        let (mut retry, mut missed) = (0, None);
        loop {
            // A tolerance below the rounding is missed anyway, and is not worth a million knots.
            let path = if tolerance < rounding {
                search.path(aim, KNOTS_IF_OUT_OF_REACH + search.gates.len())
            } else {
                self.affordable_path(search, aim)?
            };
            let (on_mesh, path) = match path.and_then(|path| self.evened(search, path)) {
                Ok(found) => found,
                // If only the narrowed band is closed, rounding is at fault, and not the target.
                Err(halt) => return missed.map_or_else(|| self.beyond_reach(search, halt, history), Ok),
            };
            let (search, knots, limit) = (on_mesh.as_ref().unwrap_or(search), path.knots(), tolerance + tie);
            let path = search.restrained(path, knots);
            let width = path.width;
            let mut fit = self.narrowest(search, path, (knots, limit), history)?;
            if !keeps_direction(&fit.nodes.y, self.corridor.traits().direction) {
                fit = self.monotone_fit(search, width, (knots, limit), history).unwrap_or(fit);
            }
            let excess = fit.largest.error - tolerance;
            if excess > 0.0 && excess <= tie {
                fit.largest.error = tolerance;
            }
            if knots > *first_count.get_or_insert(knots) {
                fit.note = Some(Note::NothingToSpare);
            }
            // What rounding adds to the band does not shrink with it.
            let added = fit.largest.error - aim;
            let is_hopeless = aim <= rounding || added >= tolerance;
            if fit.largest.error > tolerance {
                fit.note = Some(Note::RoundingAboveTolerance { least: rounding.max(added) });
            }
            if fit.largest.error <= tolerance || !excess.is_finite() || is_hopeless || retry == MOST_RETRIES {
                return Ok(fit);
            }
            let narrower = aim - (2.0 * excess + self.corridor.traits().rounding) * f64::from(1 << retry);
            aim = narrower.max((tolerance - added) / 2.0).max(rounding);
            (retry, missed) = (retry + 1, Some(fit));
        }
    }

    /// If the mesh must be even: the search on the coarsest that is open at the width of `path`, and its own path. No
    /// even mesh has fewer knots than a free one.
    fn evened<'s>(&self, search: &WidthSearch<'s, C>, path: Path) -> Result<(Option<WidthSearch<'s, C>>, Path), Halt> {
        let Some(meshes) = self.even else { return Ok((None, path)) };
        let meshes = meshes
            .from(path.knots() + 1)
            .take_while(|mesh| mesh.cells <= MAX_KNOTS.min(path.knots() + MOST_EVEN_KNOTS) + 1);
        let on_mesh = search.on_first_open(meshes, path.width, &self.units)?;
        let path = on_mesh.path_within(path.width, on_mesh.gates.len() - 2)?;
        Ok((Some(on_mesh), path))
    }

    /// The least error with `knots` knots.
    fn with_count(
        &self,
        search: &WidthSearch<'_, C>,
        knots: usize,
        history: &mut History,
    ) -> Result<BandFit, SolveError> {
        let on_mesh =
            self.even.map(|meshes| search.on(&SolveError::unless_even(meshes, knots)?, &self.units)).transpose()?;
        let search = on_mesh.as_ref().unwrap_or(search);
        let path = search.any_path(knots).map_err(|halt| self.refusal(halt))?;
        self.narrowest(search, path, (knots, f64::MAX), history)
    }

    /// The best monotone spline with `knots` knots, if its error is within `limit`. A step back between two close
    /// fixed knots can lower the error, but is not worth that where a tolerance is met without it.
    fn monotone_fit(
        &self,
        search: &WidthSearch<'_, C>,
        width: Width,
        (knots, limit): (usize, f64),
        history: &mut History,
    ) -> Option<BandFit> {
        let (path, recorded) = (search.monotone_within(width, knots).ok()?, history.entries.len());
        let fit = self.narrowest(search, path, (knots, limit), history).ok();
        let fit = fit.filter(|fit| {
            fit.largest.error <= limit && keeps_direction(&fit.nodes.y, self.corridor.traits().direction)
        });
        history.entries.drain(if fit.is_some() { 0..recorded } else { recorded..history.entries.len() });
        fit
    }

    /// A note on the first step against a monotone target, where fixed or even knots invite one.
    fn step_back_note(&self, spline: &Spline) -> Option<Note> {
        let (direction, y) = (self.corridor.traits().direction, spline.y());
        let cell = y.windows(2).position(|y| direction * y[1] < direction * y[0])?;
        (!self.requirements.fixed.is_empty() || self.even.is_some())
            .then(|| Note::StepBack { size: (y[cell + 1] - y[cell]).abs(), place: self.place(spline.x()[cell]) })
    }

    fn place(&self, x: f64) -> Place {
        Place { x, is_date: self.table.is_some_and(Table::has_dates) }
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
        let (knots, note) = match self.refusal(halt) {
            _ if halt == Halt::TooManyKnots => {
                let most = if self.even.is_some() { MOST_EVEN_KNOTS } else { MAX_KNOTS };
                (KNOTS_IF_OUT_OF_REACH + search.gates.len(), Note::BeyondMostKnots { knots: most })
            }
            SolveError::JumpBeyondBand(x) if self.table.is_some() => {
                let any = search.any_path(MAX_KNOTS).map_err(|halt| self.refusal(halt))?;
                (search.narrowest(any, MAX_KNOTS, |_| {}).knots(), Note::RowsWiderThanBand { place: self.place(x) })
            }
            refusal => return Err(refusal),
        };
        let knots = self.even.and_then(|meshes| meshes.at_least(knots + 1)).map_or(knots, |mesh| mesh.cells - 1);
        Ok(BandFit { note: (!self.stop.is_raised()).then_some(note), ..self.with_count(search, knots, history)? })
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
        let found = self.with_zeros(|search| self.with_count(search, knots, history));
        // With a free end, a band that is wide enough always has a way through.
        let is_held =
            self.origin.measure().side.is_some() && self.requirements.end_values().iter().all(Option::is_some);
        found.map_err(|fault| match fault {
            SolveError::JumpBeyondBand(_) | SolveError::Problem(ProblemError::OutOfRange) if is_held => {
                SolveError::TooFewKnotsForSide
            }
            other => other,
        })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<BandFit>, SolveError> {
        self.with_zeros(|search| self.within(search, tolerance, history))
    }

    fn report(&self, found: Found<BandFit>, _: &[Iteration]) -> Result<Report, SolveError> {
        let BandFit { nodes, largest, spare, note } = found.fit;
        // Adding zero turns −0 into 0.
        let x = nodes.x.into_iter().map(|x| self.units.user_x(x) + 0.0).collect();
        let y = nodes.y.into_iter().map(|y| self.units.user_y(y) + 0.0).collect();
        let spline = Spline::new(x, y).map_err(|_| ProblemError::OutOfRange)?;
        let mut notes = self.table.map_or(Vec::new(), |table| table.provenance.notes.typed().to_vec());
        notes.extend(self.table.and_then(|table| swing::note(table, &spline)));
        notes.extend(note);
        notes.extend(self.step_back_note(&spline));
        notes.extend((spare > 0).then_some(Note::SpareKnots { knots: spare }));
        notes.extend(self.contacts.iter().cloned());
        Ok(Report::new(self.origin.clone(), self.requirements, spline, largest.error, notes))
    }
}
