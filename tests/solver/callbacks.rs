//! A caller that stops a run, and a closure that fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use freeknot::block::Scheme;
use freeknot::{Function, Method, Problem, ProblemError, Role, Solution, SolveError, Solver, Table, Termination};

/// Runs with a condition that holds from its `limit`-th call on, and counts the calls.
fn stopped_after(limit: usize, solver: &Solver, run: &dyn Fn(Solver) -> Solution) -> (Solution, usize) {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let solution = run(solver.clone().stop_when(move || counter.fetch_add(1, Relaxed) + 1 >= limit));
    (solution, calls.load(Relaxed))
}

#[test]
fn every_method_stops_when_asked_and_keeps_its_best_spline() {
    let problem = Problem::fit("sin(20*x^2)").build().unwrap();
    let x: Vec<f64> = (0..300).map(|i| f64::from(i) / 299.0).collect();
    let y: Vec<f64> = x.iter().map(|x| (20.0 * x * x).sin()).collect();
    let table = Table::from_columns(&x, &y).build().unwrap();
    let on_formula = |solver: Solver| solver.solve(&problem).unwrap();
    let on_table = |solver: Solver| solver.fit_table(&table).unwrap();
    let cases: [(Solver, &dyn Fn(Solver) -> Solution); 5] = [
        (Solver::new().knots(9), &on_formula),
        (Solver::new().tolerance(0.02), &on_formula),
        (Solver::new().knots(9).method(Method::Block(Scheme::NonlinearGaussSeidel)), &on_formula),
        (Solver::new().knots(9), &on_table),
        (Solver::new().tolerance(0.1), &on_table),
    ];
    for (solver, run) in cases {
        let (whole, calls) = stopped_after(usize::MAX, &solver, run);
        assert_eq!(whole.spline(), run(solver.clone()).spline(), "asking must not change the result");
        for limit in [1, calls / 3, calls - 1] {
            let (solution, asked) = stopped_after(limit, &solver, run);
            assert_eq!((solution.termination(), asked), (Termination::Stopped, limit), "{solver:?}");
            // The start is never lost: its energy is half its squared error.
            assert!(solution.error().powi(2) / 2.0 <= solution.history()[0].energy * (1.0 + 1e-12));
        }
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("call {0} failed")]
struct Broken(usize);

#[test]
fn the_first_error_of_a_closure_comes_back_as_itself() {
    // The jump makes the sampler search for it, so that each of its phases calls the closure.
    let solve = |failing: usize| {
        let calls = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&calls);
        let target = Function::fallible(move |x| match counter.fetch_add(1, Relaxed) {
            call if call >= failing => Err(Broken(call)),
            _ => Ok(if x < 0.3 { x * x } else { 1.0 }),
        });
        (Solver::new().knots(3).solve(&Problem::fit(target).build().unwrap()), calls.load(Relaxed))
    };
    let (solved, total) = solve(usize::MAX);
    assert!(solved.is_ok());
    for failing in (0..total).step_by(37) {
        let (Err(SolveError::Problem(ProblemError::Closure { role: Role::Target, cause, .. })), calls) = solve(failing)
        else {
            panic!("the error of call {failing} was lost");
        };
        assert_eq!((cause.get_ref().downcast_ref(), calls), (Some(&Broken(failing)), failing + 1));
    }
}
