//! The solvers, through the library.

mod block_schemes;
mod callbacks;
mod closed_forms;
mod expressions;
mod invariance;
mod newton;
mod optima;
mod ranges;
mod refusals;
mod result_file;
#[path = "../support/mod.rs"]
mod support;
mod tolerance;

use freeknot::{ProblemBuilder, Solution, Solver, Start};

fn solve(problem: ProblemBuilder, solver: Solver) -> Solution {
    solver.solve(&problem.build().unwrap()).unwrap()
}

fn best(problem: ProblemBuilder, knots: usize) -> Solution {
    solve(problem, Solver::new().knots(knots))
}

/// The best values on the even mesh.
fn even(problem: ProblemBuilder, knots: usize) -> Solution {
    solve(problem, Solver::new().knots(knots).start(Start::Uniform).iterations(0))
}

fn largest_difference(one: &[f64], other: &[f64]) -> f64 {
    assert_eq!(one.len(), other.len());
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
