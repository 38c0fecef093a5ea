//! From a least-squares table to its size: the count that it supports, and what a tolerance means beside its noise.

use super::noise::Noise;
use crate::date::Date;
use crate::number::Readable;
use crate::problem::Table;
use crate::solve::options::Size;
use crate::solve::{Solution, SolveError, Solver, Start, Termination};
use crate::statistics::count::{Criterion, MOST_FREE_KNOTS};

/// A note names at most this many wild rows.
const MOST_NAMED: usize = 5;

/// Runs `fit`, with a criterion if the count is to be chosen.
pub(super) fn with_size(
    solver: &Solver,
    table: &Table,
    fit: impl Fn(&Solver, &Table) -> Result<Solution, SolveError>,
) -> Result<Solution, SolveError> {
    let has_list = matches!(solver.start, Some(Start::Knots(_)));
    match solver.size {
        Some(Size::Auto) => supported(solver, table, fit),
        None if !has_list && table.requirements.fixed.is_empty() => supported(solver, table, fit),
        Some(Size::Tolerance(tolerance)) => {
            let (noise, mut solution) = (Noise::of(table).error, fit(solver, table)?);
            if tolerance < noise && solution.spline.knots().len() > table.requirements.fixed.len() {
                solution.notes.push(format!(
                    "the tolerance is below the rows' noise, which is about {:.3}, so knots follow noise; \
                    -n auto finds those that the data support",
                    Readable(noise)
                ));
            }
            if solution.termination == Termination::WorkLimit {
                solution
                    .notes
                    .push("the tolerance is met, but more work might have met it with fewer knots".to_owned());
            }
            Ok(solution)
        }
        _ => fit(solver, table),
    }
}

/// Wild rows have no say in the count and the places of the knots. The values and the error are those of all rows.
fn supported(
    solver: &Solver,
    table: &Table,
    fit: impl Fn(&Solver, &Table) -> Result<Solution, SolveError>,
) -> Result<Solution, SolveError> {
    let choose = |table: &Table, noise: Noise| {
        let size = Size::Supported(Criterion::new(table, noise.rounding, noise.error));
        drop(noise);
        fit(&Solver { size: Some(size), ..solver.clone() }, table)
    };
    let noise = Noise::of(table);
    let wild = noise.wild_rows();
    let mut solution = if wild.is_empty() {
        choose(table, noise)?
    } else {
        drop(noise);
        let tame = table.without_rows(&wild);
        let chosen = choose(&tame, Noise::of(&tame))?;
        let start = Some(Start::Knots(chosen.spline.knots().to_vec()));
        let mut whole = fit(&Solver { size: None, start, iterations: Some(0), stop: None, ..solver.clone() }, table)?;
        whole.criteria = chosen.criteria;
        whole.termination =
            if chosen.termination == Termination::RoundingLevel { Termination::Converged } else { chosen.termination };
        whole.notes.push(wild_note(table, &wild));
        whole
    };
    let most = table.requirements.fixed.len() + MOST_FREE_KNOTS;
    if solution.criteria.last().is_some_and(|score| score.knots == most) {
        solution.notes.push(format!(
            "auto tries at most {MOST_FREE_KNOTS} free knots, and these data may support more; give -n or --tol"
        ));
    }
    Ok(solution)
}

fn wild_note(table: &Table, wild: &[usize]) -> String {
    let name = |&row: &usize| {
        let x = table.rows()[row].x;
        Date::from_days(x).filter(|_| table.has_dates()).map_or_else(|| format!("{x:?}"), |date| date.to_string())
    };
    let places: Vec<_> = wild.iter().take(MOST_NAMED).map(name).collect();
    format!(
        "outliers that count in the values and the error, but not in the choice of knots or its criterion: {} (x = {}{})",
        wild.len(),
        places.join(", "),
        if wild.len() > MOST_NAMED { ", …" } else { "" }
    )
}
