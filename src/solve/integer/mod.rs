//! Tables of whole numbers with the least largest error. `proofs-notes/methods.md` describes the method.

mod beam;
mod corridor;
mod fitter;
mod inputs;
mod link;
mod plan;
mod rounded;
mod search;

use self::fitter::IntegerFitter;
use self::inputs::{Frame, Inputs, whole};
use self::link::WholePoint;
use self::rounded::RoundedFitter;
use super::driver::drive;
use super::error::MAX_INPUTS;
use super::meter::StopSignal;
use super::minimax::function_fitter;
use super::{Origin, Solution, SolveError, Solver};
use crate::problem::{Problem, Table, TableRecord};
use crate::spline::Spline;

pub(super) fn solve(solver: &Solver, problem: &Problem) -> Result<Solution, SolveError> {
    let (requirements, measure, stop) = (&problem.requirements, problem.requirements.measure, &StopSignal::new(solver));
    let (inputs, origin) = (Frame::new(requirements)?.width(), Origin::Problem(Box::new(problem.clone())));
    if !is_rounded(problem) {
        let inputs = Inputs::of_problem(problem, measure)?;
        return drive(solver, &IntegerFitter { inputs, requirements, origin, notes: Vec::new(), stop }, stop);
    }
    if measure.relative || measure.side.is_some() || !problem.target_and_weight().is_some_and(|fit| fit.1.is_one()) {
        return Err(SolveError::TooManyInputs(inputs));
    }
    let in_reals = problem.typed.clone().integer(false).build()?;
    drive(
        solver,
        &RoundedFitter { real: function_fitter(&in_reals, requirements.even_meshes(), stop)?, origin, inputs },
        stop,
    )
}

/// Whether the inputs are too many to visit, so that a fit in real numbers is rounded.
pub(super) fn is_rounded(problem: &Problem) -> bool {
    Frame::new(&problem.requirements).is_ok_and(|frame| frame.width() > MAX_INPUTS as u64)
}

pub(super) fn fit_table(solver: &Solver, table: &Table, record: TableRecord) -> Result<Solution, SolveError> {
    let (inputs, stop) = (Inputs::of_table(table, record.measure)?, &StopSignal::new(solver));
    let (origin, notes) = (Origin::Table(Box::new(record)), table.provenance.notes.typed().to_vec());
    drive(solver, &IntegerFitter { inputs, requirements: &table.requirements, origin, notes, stop }, stop)
}

/// The error of a spline in whole numbers, measured afresh. It is infinite if a side is crossed. `None` if its nodes
/// are not whole, its inputs are too many, or `origin` does not hold all of the problem.
pub(super) fn measure(origin: &Origin, spline: &Spline) -> Option<f64> {
    let inputs = match origin {
        Origin::Problem(problem) => Inputs::of_problem(problem, origin.measure()),
        Origin::Table(record) => Inputs::of_table(&record.table()?, origin.measure()),
        Origin::Unrecorded(_) => return None,
    };
    let point = |(&x, &y)| Some(WholePoint { x: whole("a node", x).ok()?, y: whole("a value", y).ok()? });
    let nodes: Vec<WholePoint> = spline.x().iter().zip(spline.y()).map(point).collect::<Option<_>>()?;
    Some(inputs.ok()?.errors(&nodes)[0])
}
