//! From a table and a size to a solution with its statistics. The size may be the count that the table supports.

use super::exhaustive::Exhaustive;
use super::fitter::{TableFitter, each_count_by_itself};
use super::held;
use super::jumps::JumpFitter;
use super::limited::LimitedFitter;
use super::plain::PlainFitter;
use super::sites::Sites;
use super::spacing::Spacing;
use super::tuning::MOST_STATIONS;
use crate::exhaustive::Stations;
use crate::memory::has_room;
use crate::note::Note;
use crate::problem::{LimitError, ProblemError, Table, TableRecord};
use crate::solve::driver::{drive, solution};
use crate::solve::history::History;
use crate::solve::meter::{Meter, StopSignal};
use crate::solve::options::Size;
use crate::solve::{SearchKind, Solution, SolveError, Solver, Start, Termination};
use crate::spline::Spline;
use crate::statistics::count::{Criterion, MOST_FREE_KNOTS};
use crate::statistics::{Band, Noise, Statistics, outliers};

/// A bound on the memory for the sites of a row, their tree, and the search's lists of them, and for its station.
const BYTES_PER_ROW: usize = 96;
const BYTES_PER_STATION: usize = 48;
/// The search's grids take at most this.
const BYTES_FOR_GRIDS: usize = 4 << 20;
/// The line through two rows that are almost at one x can be too steep for `f64` to follow across
/// a cell. If that spoils a fit, it is done again with rows this close, in working units, as one site.
const RESOLUTION: f64 = 1e-12;

pub(in crate::solve) fn fit(solver: &Solver, table: &Table, record: &TableRecord) -> Result<Solution, SolveError> {
    check_memory(table)?;
    let table = &*table.with_plain_errors()?;
    let mut solution = match solver.size {
        _ if matches!(solver.start, Some(Start::Knots(_))) => run(solver, table, record, None)?,
        Some(Size::Auto) => supported(solver, table, record)?,
        None if table.requirements.fixed.is_empty() => supported(solver, table, record)?,
        _ => run(solver, table, record, None)?,
    };
    if let Some(Size::Tolerance(tolerance)) = solver.size {
        let (noise, has_free_knots) =
            (Noise::of(table).error, solution.spline.knots().len() > table.requirements.fixed.len());
        solution.notes.extend((tolerance < noise && has_free_knots).then_some(Note::ToleranceBelowNoise { noise }));
        solution.notes.extend((solution.termination == Termination::WorkLimit).then_some(Note::FewerKnotsMightDo));
    }
    match statistics(table, record, &solution.spline) {
        Some((statistics, band, notes)) => {
            (solution.statistics, solution.band) = (Some(statistics), band);
            solution.notes.extend(notes);
        }
        None => solution.notes.push(Note::NoStatistics),
    }
    Ok(solution)
}

/// With many rows a profile is exact to first order, and under limits or with many knots that has to do.
fn statistics(table: &Table, record: &TableRecord, spline: &Spline) -> Option<(Statistics, Option<Band>, Vec<Note>)> {
    let (requirements, units) = (&table.requirements, table.units());
    let free_knots = spline.knots().len() - requirements.fixed.len();
    let has_followers = (2..=MOST_FREE_KNOTS).contains(&free_knots)
        && requirements.limits.is_empty()
        && table.rows().len() <= MOST_STATIONS;
    let sites = has_followers.then(|| Sites::new(table, 0.0, Meter::new(&StopSignal::new(&Solver::new()))));
    let plain =
        sites.as_ref().and_then(|sites| PlainFitter::new(table, record, Spacing::with_rows(sites, 0), None).ok());
    let mesh = plain.as_ref().and_then(|plain| Some(plain.mesh(&plain.sites.working_nodes(spline.x()).ok()?)));
    Statistics::of(table, spline, units, &|knot, x| held::cost(mesh.as_ref()?, knot, units.working_x(x)))
}

fn check_memory(table: &Table) -> Result<(), SolveError> {
    let rows = table.rows().len();
    let stations = if table.requirements.limits.jumps { rows } else { rows.min(MOST_STATIONS) };
    if has_room(rows * BYTES_PER_ROW + stations * BYTES_PER_STATION + BYTES_FOR_GRIDS) {
        Ok(())
    } else {
        Err(SolveError::TableOutOfMemory(rows))
    }
}

/// Outliers have no say in the count and the places of the knots. The values and the error are those of all rows.
fn supported(solver: &Solver, table: &Table, record: &TableRecord) -> Result<Solution, SolveError> {
    if !table.requirements.limits.level.numbers.is_empty() {
        return Err(LimitError::LevelNeedsCount.into());
    }
    let noise = Noise::of(table);
    let (outliers, criterion) = (noise.outliers(), Criterion::new(&noise));
    drop(noise);
    let mut solution = if outliers.is_empty() {
        run(solver, table, record, Some(criterion))?
    } else {
        let others = table.without_rows(&outliers);
        let criterion = Criterion::new(&Noise::of(&others));
        let chosen = run(solver, &others, record, Some(criterion))?;
        let start = Some(Start::Knots(chosen.counted_knots()));
        let on_mesh = Solver { size: None, start, iterations: Some(0), stop: None, ..solver.clone() };
        let mut whole = run(&on_mesh, table, record, None)?;
        (whole.criteria, whole.least_rows, whole.search) =
            (chosen.criteria, chosen.least_rows, Some(SearchKind::Heuristic));
        whole.termination =
            if chosen.termination == Termination::RoundingLevel { Termination::Converged } else { chosen.termination };
        whole.notes.push(outliers::note(table, &outliers));
        whole
    };
    if criterion.counts().count() == 1 && solution.termination != Termination::RoundingLevel {
        solution.notes.push(Note::NoKnotTried);
    }
    let most = table.requirements.fixed.len() + MOST_FREE_KNOTS;
    if solution.criteria.last().is_some_and(|score| score.knots == most) {
        solution.notes.push(Note::CountAtLimit { free_knots: MOST_FREE_KNOTS });
    }
    Ok(solution)
}

/// With the count that `criterion` prefers, or else with the solver's size.
fn run(
    solver: &Solver,
    table: &Table,
    record: &TableRecord,
    criterion: Option<Criterion>,
) -> Result<Solution, SolveError> {
    let (stop, limits) = (StopSignal::new(solver), &table.requirements.limits);
    let at_resolution = |resolution: f64| {
        check_memory(table)?;
        let sites = Sites::new(table, resolution, Meter::new(&stop));
        let spacing = Spacing::with_rows(&sites, criterion.map_or(0, |criterion| criterion.rows_in_cell()));
        let is_searched = resolution == 0.0
            && sites.x.len() <= MOST_STATIONS
            && solver.iterations.is_none()
            && matches!(solver.start, None | Some(Start::Auto));
        let stations = (is_searched || limits.jumps).then(|| Stations::of(table, sites.units, 1.0)).flatten();
        let exhaustive = stations.as_ref().map(|stations| Exhaustive { stations, is_hasty: false });
        let plain = PlainFitter::new(table, record, spacing, exhaustive)?;
        if limits.jumps {
            let stations = stations.as_ref().ok_or(ProblemError::OutOfRange)?;
            run_fitter(solver, &JumpFitter::new(&plain, stations)?, criterion, &stop)
        } else if limits.is_empty() {
            run_fitter(solver, &plain, criterion, &stop)
        } else {
            run_fitter(solver, &LimitedFitter::new(plain)?, criterion, &stop)
        }
    };
    let merged = || at_resolution(RESOLUTION).map(|fit| Solution { search: Some(SearchKind::Heuristic), ..fit });
    match at_resolution(0.0) {
        first if limits.jumps => first,
        Err(SolveError::TableBeyondPrecision) => merged(),
        Ok(first)
            if first.termination == Termination::RoundingLevel && first.error > table.units().residual_rounding() =>
        {
            Ok(merged().ok().filter(|other| other.error < first.error).unwrap_or(first))
        }
        other => other,
    }
}

fn run_fitter(
    solver: &Solver,
    fitter: &impl TableFitter,
    criterion: Option<Criterion>,
    stop: &StopSignal,
) -> Result<Solution, SolveError> {
    let Some(criterion) = criterion else { return drive(solver, fitter, stop) };
    let mut history = History::new(solver);
    let (found, criteria) = match solver.start {
        Some(Start::Uniform) => each_count_by_itself(fitter, criterion, &mut history)?,
        _ => fitter.fit_supported(criterion, &mut history)?,
    };
    Ok(Solution { criteria, least_rows: Some(criterion.rows_in_cell()), ..solution(fitter, found, history, stop)? })
}
