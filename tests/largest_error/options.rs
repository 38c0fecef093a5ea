//! Stopping, options that conflict, and result files.

use std::sync::atomic::{AtomicUsize, Ordering};

use freeknot::block::Scheme;
use freeknot::{Method, Norm, Problem, Side, Solution, SolveError, Solver, Start, Table, Termination};

use crate::sampling::reach;
use crate::{table_within, within};

#[test]
fn a_stopped_search_returns_a_spline_with_its_true_error() {
    let problem = Problem::fit("exp(x)").norm(Norm::Max).build().unwrap();
    for (solver, questions) in
        [(Solver::new().knots(40), 0), (Solver::new().knots(40), 3), (Solver::new().tolerance(1e-4), 0)]
    {
        let asked = AtomicUsize::new(0);
        let fit = solver.stop_when(move || asked.fetch_add(1, Ordering::Relaxed) >= questions).solve(&problem).unwrap();
        assert_eq!(fit.termination(), Termination::Stopped);
        let [below, above] = reach(fit.spline(), f64::exp, |_| 1.0);
        assert!((1.0 - 1e-6..=1.0).contains(&(below.max(above) / fit.error())));
        assert!(fit.error() <= fit.tolerance().unwrap_or(f64::MAX));
    }
}

#[test]
fn options_of_the_other_norm_are_refused() {
    let (problem, largest) = (Problem::fit("x^2"), Solver::new().max_error(0.1));
    let solve = |solver: &Solver, problem: freeknot::ProblemBuilder| solver.solve(&problem.build().unwrap());
    for outcome in [
        solve(&largest.clone().method(Method::Block(Scheme::ALL[0])), problem.clone()),
        solve(&largest.clone().start(Start::Uniform), problem.clone()),
        solve(&largest.clone().iterations(3), problem.clone()),
        solve(&largest, problem.clone().right(1).penalty(10)),
    ] {
        assert!(matches!(outcome, Err(SolveError::OnlyForLeastSquares(_))), "{outcome:?}");
    }
    let sided = solve(&Solver::new().knots(2), problem.side(Side::Above));
    assert!(matches!(sided, Err(SolveError::OnlyForLargestError(_))));
    assert!(solve(&largest, Problem::boundary_value("1")).unwrap_err().to_string().contains("for fits"));
}

#[test]
fn a_result_comes_back_from_its_file() {
    let (x, y) = ([1.0, 2.0, 3.0, 4.0], [1.0, 4.0, 9.0, 16.0]);
    for fit in [
        within(Problem::fit("exp(x)").relative(true).side(Side::Below).left(1).fixed([0.5]), 1e-3),
        table_within(Table::from_columns(&x, &y).side(Side::Above), 0.1),
        Solver::new().knots(2).solve(&Problem::fit("exp(x)").relative(true).build().unwrap()).unwrap(),
    ] {
        let mut file = Vec::new();
        fit.write_json(&mut file).unwrap();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&file).unwrap()["format"], 2);
        let read = Solution::read_json(&file[..]).unwrap();
        let facts = |fit: &Solution| (fit.error(), fit.norm(), fit.tolerance(), fit.side(), fit.is_relative());
        assert_eq!((facts(&read), read.spline()), (facts(&fit), fit.spline()));
    }
}

#[test]
fn a_saved_problem_is_solved_alike() {
    let saved = Solution::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-2/largest-error.json")).unwrap();
    assert_eq!((saved.norm(), saved.side(), saved.is_relative()), (Some(Norm::Max), Some(Side::Above), true));
    let again = Solver::new().tolerance(saved.tolerance().unwrap()).solve(saved.problem().unwrap()).unwrap();
    assert_eq!(again.spline().knots().len(), saved.spline().knots().len());
    assert!((again.error() / saved.error() - 1.0).abs() < 1e-6);
}
