//! rBN: the reference iterates, Figure 1, and the sets S₁ and S₂.

use std::fmt::Write;

use freeknot::block::Scheme;
use freeknot::{Idle, Method, Problem, Solution, Solver, Start};

use crate::support::{figure_one, option, problem_of, reference};
use crate::{largest_difference, solve};

fn nl_gs() -> Solver {
    Solver::new().method(Method::Block(Scheme::NonlinearGaussSeidel))
}

/// Four digits, which hold on any processor.
fn trace(solution: &Solution, every: usize) -> String {
    let mut text = String::from("step     energy   gradient  S1  S2\n");
    for (step, state) in solution.history().iter().enumerate().step_by(every) {
        writeln!(text, "{step:4} {:10.3e} {:10.2e} {:3} {:3}", state.energy, state.gradient_norm, state.s1, state.s2)
            .unwrap();
    }
    text + &format!("knots {:.4?}\n", solution.spline().knots())
}

#[test]
fn three_steps_of_each_scheme_match_the_reference() {
    for row in reference("iterates") {
        let method = Method::named(option(&row, "method").unwrap()).unwrap();
        let start = option(&row, "start").unwrap().split(',').map(|knot| knot.parse().unwrap()).collect();
        let solution = solve(problem_of(&row), Solver::new().method(method).start(Start::Knots(start)).iterations(3));
        let expected: Vec<f64> = serde_json::from_value(row["knots"].clone()).unwrap();
        assert!(largest_difference(solution.spline().knots(), &expected) < 1e-9, "{}", row["args"]);
    }
}

#[test]
fn figure_one_is_reproduced() {
    let run = |solver: Solver| solve(figure_one(), solver.knots(16));
    assert_eq!(format!("{:.3}", run(nl_gs().iterations(0)).relative_h1_error().unwrap()), "0.988");
    let mut errors: Vec<f64> = (0..20).map(|seed| run(nl_gs().seed(seed)).relative_h1_error().unwrap()).collect();
    assert!(errors[0] <= 0.173);
    errors.sort_by(f64::total_cmp);
    assert!(errors[10] <= 0.173, "{errors:?}");
    let solution = run(nl_gs());
    assert_eq!(solution.problem().unwrap().penalty(), Some(1e4));
    insta::assert_snapshot!("figure_one", trace(&solution, 10));
}

#[test]
fn each_schemes_trace_is_as_reviewed() {
    for scheme in Scheme::ALL {
        let solver =
            Solver::new().method(Method::Block(scheme)).start(Start::Knots(vec![0.2, 0.55, 0.7])).iterations(8);
        insta::assert_snapshot!(format!("trace_{scheme}"), trace(&solve(Problem::fit("exp(x)").left(1), solver), 1));
    }
}

#[test]
fn idle_knots_are_redistributed_by_seed_or_removed() {
    // Left of the fixed knot the solution is straight, so the three knots there have c = 0.
    let problem = || Problem::boundary_value("if(x<1/2,0,exp(x))").fixed([0.5]);
    let one_step = |solver: Solver| solve(problem(), solver.knots(7).iterations(1));
    let (removed, moved) = (one_step(nl_gs().idle(Idle::Remove)), one_step(nl_gs()));
    assert_eq!((removed.history()[1].s1, removed.spline().knots().len()), (3, 4));
    assert_eq!((moved.history()[1].s1, moved.spline().knots().len()), (3, 7));
    assert_eq!(moved.spline(), one_step(nl_gs()).spline());
    assert_ne!(moved.spline(), one_step(nl_gs().seed(1)).spline());
}

#[test]
fn knots_of_s2_rest_in_both_forms() {
    // With a = 1 and r = 0, |g|/a is |f|: 0.25, 0.5 and 0.75 at the knots.
    let solution = solve(Problem::boundary_value("x"), nl_gs().knots(3).thresholds(0.0, 0.3, 0.0).iterations(1));
    assert_eq!((solution.history()[1].s2, solution.spline().knots()[0]), (1, 0.25));
    assert_ne!(solution.spline().knots()[1], 0.5);
    // a′ does not exist at 0.5.
    let creased = solve(Problem::boundary_value("exp(x)").a("1+abs(x-0.5)"), nl_gs().knots(3).iterations(1));
    assert_eq!((creased.history()[1].s2, creased.spline().knots()[1]), (1, 0.5));
    // On an even mesh a fit has g/c ≈ −h/12 = −1/48, so τ₃ = 48 is the border.
    let resting = |tau3: f64| {
        solve(Problem::fit("exp(x)"), nl_gs().knots(3).thresholds(0.0, 0.0, tau3).iterations(1)).history()[1].s2
    };
    assert_eq!((resting(40.0), resting(60.0)), (0, 3));
}

#[test]
fn damped_steps_only_lower_the_energy() {
    for scheme in Scheme::ALL {
        let solution =
            solve(figure_one(), Solver::new().method(Method::Block(scheme)).damped(true).knots(16).iterations(30));
        assert!(solution.history().windows(2).all(|pair| pair[1].energy <= pair[0].energy));
        assert!(solution.error() < solution.uniform_error().unwrap());
    }
}
