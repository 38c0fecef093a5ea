//! The largest error: the fewest knots that keep within a band, and the least error for a number of knots.
//!
//! A greedy pass gives the fewest knots for one width (`corridor`, `path`). It is exact for a `function`, by a
//! `walk`, and for a table's `rows`. The least error is where that count steps (`search`), and `finish` turns the lines into floats,
//! which keep a convex `shape`. `fitter` runs these steps, also on `even` meshes, and `contacts` tells where floats fall short.

mod contacts;
mod corridor;
mod even;
mod finish;
mod fitter;
mod function;
mod measure;
mod path;
mod rows;
mod search;
mod shape;
mod walk;

pub(super) use self::contacts::exact_contacts;
use self::fitter::BandFitter;
use self::function::FunctionCorridor;
pub(super) use self::measure::{clears_side, measure_at_whole_x, measure_function, measure_table};
use self::rows::TableCorridor;
use super::fitter::Fitter;
use super::meter::StopSignal;
use super::{Origin, SolveError};
use crate::memory::has_room;
use crate::problem::{Problem, Table, TableRecord};
use crate::resolved::Profile;
use crate::spline::even::EvenMeshes;

/// For a problem in the largest error, on one of the `even` meshes if there are any.
pub(super) fn function_fitter<'a>(
    problem: &'a Problem,
    even: Option<EvenMeshes>,
    stop: &'a StopSignal,
) -> Result<impl Fitter + 'a, SolveError> {
    let (requirements, measure) = (&problem.requirements, problem.requirements.measure);
    let corridor = FunctionCorridor::new(Profile::new(problem, measure)?, measure);
    let (units, origin) = (corridor.profile.units, Origin::Problem(Box::new(problem.clone())));
    let contacts = contacts::notes(problem, &corridor.profile, measure.side);
    Ok(BandFitter { corridor, units, requirements, even, origin, table: None, contacts, stop })
}

pub(super) fn table_fitter<'a>(
    table: &'a Table,
    record: TableRecord,
    stop: &'a StopSignal,
) -> Result<impl Fitter + 'a, SolveError> {
    if !has_room(table.rows().len() * TableCorridor::BYTES_PER_ROW) {
        return Err(SolveError::TableOutOfMemory(table.rows().len()));
    }
    let (corridor, requirements) = (TableCorridor::new(table, record.measure), &table.requirements);
    let (units, origin) = (corridor.units, Origin::Table(Box::new(record)));
    Ok(BandFitter {
        corridor,
        units,
        requirements,
        even: requirements.even_meshes(),
        origin,
        table: Some(table),
        contacts: Vec::new(),
        stop,
    })
}
