//! The largest error: the fewest knots that keep within a band, and the least error for a number of knots.
//!
//! A greedy pass gives the fewest knots for one width (`corridor`, `path`). It is exact for a `function` and for a
//! table's `rows`. The least error is where that count steps (`search`), and `finish` turns the lines into floats,
//! which keep a convex `shape`. `fitter` runs these steps, and `contacts` tells where floats fall short.

mod contacts;
mod corridor;
mod finish;
mod fitter;
mod function;
mod path;
mod rows;
mod search;
mod shape;

use self::corridor::Corridor;
use self::finish::Finisher;
use self::fitter::BandFitter;
use self::function::FunctionCorridor;
use self::path::Nodes;
use self::rows::TableCorridor;
use super::fitter::Fitter;
use super::meter::StopSignal;
use super::{Origin, SolveError};
use crate::memory::has_room;
use crate::number::Units;
use crate::problem::{Measure, Problem, Table, TableRecord};
use crate::resolved::Profile;
use crate::spline::Spline;

/// For a problem in the largest error.
pub(super) fn function_fitter<'a>(problem: &'a Problem, stop: &'a StopSignal) -> Result<impl Fitter + 'a, SolveError> {
    let (requirements, measure) = (&problem.requirements, problem.requirements.measure);
    let corridor = FunctionCorridor::new(Profile::new(problem, measure)?, measure);
    let (units, origin) = (corridor.profile.units, Origin::Problem(Box::new(problem.clone())));
    let contacts = contacts::notes(problem, &corridor.profile, measure.side);
    Ok(BandFitter { corridor, units, requirements, origin, table: None, contacts, stop })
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
    Ok(BandFitter { corridor, units, requirements, origin, table: Some(table), contacts: Vec::new(), stop })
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
