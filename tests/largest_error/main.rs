//! Fits for the largest error, and relative errors.

mod closed_forms;
mod dice;
mod even;
mod exhaustive;
mod formula_case;
mod formulas;
mod options;
mod refusals;
mod relative;
mod sampling;
#[path = "../support/mod.rs"]
mod support;
mod table_case;
mod tables;

use freeknot::{Norm, ProblemBuilder, Solution, Solver, TableBuilder};
use proptest::prelude::{Strategy, any};

fn within(problem: ProblemBuilder, tolerance: f64) -> Solution {
    Solver::new().max_error(tolerance).solve(&problem.build().unwrap()).unwrap()
}

fn with_knots(problem: ProblemBuilder, knots: usize) -> Solution {
    Solver::new().knots(knots).solve(&problem.norm(Norm::Max).build().unwrap()).unwrap()
}

fn table_within(table: TableBuilder<'_>, tolerance: f64) -> Solution {
    Solver::new().max_error(tolerance).fit_table(&table.build().unwrap()).unwrap()
}

fn knots(solution: &Solution) -> usize {
    solution.spline().knots().len()
}

fn has_note(solution: &Solution, words: &str) -> bool {
    solution.notes().iter().any(|note| note.contains(words))
}

/// Enough bytes for any case.
fn bytes() -> impl Strategy<Value = Vec<u8>> {
    proptest::collection::vec(any::<u8>(), 64)
}
