//! From a table and a size to a solution with its statistics. The size may be the count that the table supports.

use std::collections::BTreeMap;

use super::limited::LimitedFitter;
use super::plain::{Chosen, PlainFitter, TableFitter};
use super::sites::Sites;
use super::spacing::Spacing;
use crate::memory::has_room;
use crate::note::Note;
use crate::problem::{Table, TableRecord};
use crate::solve::driver::{drive, solution};
use crate::solve::fitter::run_with;
use crate::solve::history::History;
use crate::solve::meter::{Meter, StopSignal};
use crate::solve::options::Size;
use crate::solve::{Solution, SolveError, Solver, Start, Termination};
use crate::statistics::count::{Criterion, MOST_FREE_KNOTS, NEAR_COUNTS, lowest};
use crate::statistics::{Noise, Statistics, outliers};

/// A bound on the memory for the sites of a row, their tree, and the search's lists of them.
const BYTES_PER_ROW: usize = 96;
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
    let (statistics, notes) = Statistics::of(table, &solution.spline, table.units());
    solution.statistics = statistics;
    solution.notes.extend(notes);
    Ok(solution)
}

fn check_memory(table: &Table) -> Result<(), SolveError> {
    let rows = table.rows().len();
    if has_room(rows * BYTES_PER_ROW + BYTES_FOR_GRIDS) { Ok(()) } else { Err(SolveError::TableOutOfMemory(rows)) }
}

/// Outliers have no say in the count and the places of the knots. The values and the error are those of all rows.
fn supported(solver: &Solver, table: &Table, record: &TableRecord) -> Result<Solution, SolveError> {
    let noise = Noise::of(table);
    let (outliers, criterion) = (noise.outliers(), Criterion::new(&noise));
    drop(noise);
    let mut solution = if outliers.is_empty() {
        run(solver, table, record, Some(criterion))?
    } else {
        let others = table.without_rows(&outliers);
        let criterion = Criterion::new(&Noise::of(&others));
        let chosen = run(solver, &others, record, Some(criterion))?;
        let start = Some(Start::Knots(chosen.spline.knots().to_vec()));
        let on_mesh = Solver { size: None, start, iterations: Some(0), stop: None, ..solver.clone() };
        let mut whole = run(&on_mesh, table, record, None)?;
        whole.criteria = chosen.criteria;
        whole.termination =
            if chosen.termination == Termination::RoundingLevel { Termination::Converged } else { chosen.termination };
        whole.notes.push(outliers::note(table, &outliers));
        whole
    };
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
    let stop = StopSignal::new(solver);
    let at_resolution = |resolution: f64| {
        check_memory(table)?;
        let sites = Sites::new(table, resolution, Meter::new(&stop));
        let spacing = Spacing::with_rows(&sites, criterion.map_or(0, |criterion| criterion.rows_in_cell()));
        let plain = PlainFitter::new(table, record, spacing)?;
        match table.requirements.limits.is_empty() {
            true => run_fitter(solver, &plain, criterion, &stop),
            false => run_fitter(solver, &LimitedFitter::new(&plain)?, criterion, &stop),
        }
    };
    match at_resolution(0.0) {
        Err(SolveError::TableBeyondPrecision) => at_resolution(RESOLUTION),
        Ok(first)
            if first.termination == Termination::RoundingLevel && first.error > table.units().residual_rounding() =>
        {
            Ok(at_resolution(RESOLUTION).ok().filter(|other| other.error < first.error).unwrap_or(first))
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
        Some(Start::Uniform) => each_from_its_start(fitter, criterion, &mut history, stop)?,
        _ => fitter.fit_supported(criterion, &mut history)?,
    };
    Ok(Solution { criteria, ..solution(fitter, found, history, stop)? })
}

/// A count that is refused is passed over, since limits may rule out some counts only.
fn each_from_its_start(
    fitter: &impl TableFitter,
    criterion: Criterion,
    history: &mut History,
    stop: &StopSignal,
) -> Result<Chosen, SolveError> {
    let (mut runs, mut refusal) = (BTreeMap::new(), None);
    let mut scores = criterion.compare(|knots| {
        (runs.is_empty() || !stop.is_raised()).then_some(())?;
        let mut own = History::new(history.solver);
        let found = run_with(fitter, knots, &mut own).map_err(|fault| refusal = refusal.take().or(Some(fault))).ok()?;
        Some(runs.entry(knots).or_insert((found, own.entries)).0.error)
    });
    let winner = lowest(scores.iter().copied()).and_then(|winner| runs.remove_entry(&winner.knots));
    let (knots, (found, entries)) = winner.ok_or(refusal.unwrap_or(SolveError::NoSize))?;
    history.entries = entries;
    scores.retain(|score| score.knots.abs_diff(knots) <= NEAR_COUNTS);
    Ok((found, scores))
}
