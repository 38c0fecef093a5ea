//! The fewest knots for a given error.

use freeknot::{Problem, Solver, Termination};

use crate::{best, solve};

#[test]
fn a_parabola_needs_the_knots_that_its_closed_form_says() {
    for tolerance in [1.0, 1e-2, 1e-4, 1e-7] {
        // The error is 1/(√180 N²).
        let cells = (1.0 / (180f64.sqrt() * tolerance)).sqrt().ceil() as usize;
        assert_eq!(solve(Problem::fit("x^2"), Solver::new().tolerance(tolerance)).spline().knots().len(), cells - 1);
    }
}

#[test]
fn one_knot_fewer_misses() {
    let problems = [
        Problem::fit("sin(20*x^2)"),
        Problem::fit("sqrt(x)").fixed([0.5]),
        Problem::fit("exp(x)+sign(x-0.3)"),
        Problem::boundary_value(1).a(1e-4).r(1),
    ];
    for (problem, tolerance) in problems.iter().flat_map(|problem| [(problem, 1e-2), (problem, 1e-3)]) {
        let solution = solve(problem.clone(), Solver::new().tolerance(tolerance));
        assert!(solution.error() <= tolerance);
        assert!(best(problem.clone(), solution.spline().knots().len() - 1).error() > tolerance);
    }
}

#[test]
fn a_tolerance_below_rounding_is_out_of_reach() {
    for (target, attained) in [("exp(x)", 1e-12), ("x/3", 1e-16)] {
        let solution = solve(Problem::fit(target), Solver::new().tolerance(1e-30));
        assert_eq!(solution.termination(), Termination::ToleranceOutOfReach);
        assert!(solution.error() < attained && solution.notes()[0].contains("attainable"));
    }
}
