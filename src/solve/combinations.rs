//! Which options go together. Each check gives the measure that the solver is to apply.

use super::error::MAX_KNOTS;
use super::options::Size;
use super::{Idle, Method, SolveError, Solver, Start};
use crate::problem::{LimitError, Measure, Problem, Requirements, Spacing, Table};

pub(super) fn for_problem(solver: &Solver, problem: &Problem) -> Result<Measure, SolveError> {
    if has_block_options(solver) && !matches!(solver.method, Method::Block(_)) {
        return Err(SolveError::BlockOptions);
    }
    let measure = for_any(solver, &problem.requirements)?;
    if measure.is_max() && problem.penalty.is_some() {
        return Err(SolveError::OnlyForLeastSquares("a penalty"));
    }
    Ok(measure)
}

pub(super) fn for_table(solver: &Solver, table: &Table) -> Result<Measure, SolveError> {
    if has_block_options(solver) || matches!(solver.method, Method::Block(_)) {
        return Err(SolveError::BlockSchemeOnTable);
    }
    let measure = for_any(solver, &table.requirements)?;
    match table.first_limit {
        Some(flag) if measure.is_max() => Err(LimitError::OnlyForLeastSquares(flag).into()),
        _ => Ok(measure),
    }
}

fn has_block_options(solver: &Solver) -> bool {
    solver.damped || solver.idle != Idle::default() || solver.thresholds.is_some()
}

fn for_any(solver: &Solver, requirements: &Requirements) -> Result<Measure, SolveError> {
    use SolveError::{OnlyForLargestError, OnlyForLeastSquares};

    let measure = if solver.wants_max_norm { requirements.measure.in_max_norm() } else { requirements.measure };
    let (is_max, has_start) = (measure.is_max(), solver.start.as_ref().is_some_and(|start| *start != Start::Auto));
    let is_even = measure.spacing == Spacing::Even;
    Err(match solver.size {
        _ if solver.thresholds.iter().flatten().any(|tau| !(tau.is_finite() && *tau >= 0.0)) => {
            SolveError::BadThresholds
        }
        Some(Size::Knots(count)) if count > MAX_KNOTS => SolveError::TooManyKnots(count),
        Some(Size::Tolerance(error)) if !(error.is_finite() && error > 0.0) => SolveError::BadTolerance(error),
        _ if is_max && matches!(solver.method, Method::Block(_)) => OnlyForLeastSquares("a block scheme"),
        _ if is_max && has_start => OnlyForLeastSquares("a starting mesh"),
        _ if is_max && solver.iterations.is_some() => OnlyForLeastSquares("a limit on iterations"),
        _ if !is_max && measure.side.is_some() => OnlyForLargestError("a side"),
        _ if !is_max && measure.integer => OnlyForLargestError("a table of integers"),
        _ if !is_max && is_even => OnlyForLargestError("even spacing"),
        _ if is_even && !requirements.fixed.is_empty() => SolveError::FixedInEvenMesh,
        _ if !is_max && solver.method == Method::Corridor => OnlyForLargestError("the corridor method"),
        _ => return Ok(measure),
    })
}
