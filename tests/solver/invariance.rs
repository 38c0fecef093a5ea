//! Units, and the number of threads, change nothing.

use freeknot::block::Scheme;
use freeknot::{Method, Problem, ProblemBuilder, Solver};

use crate::{best, largest_difference, solve};

/// The knots as shares of the interval.
fn shares(problem: ProblemBuilder, solver: &Solver) -> Vec<f64> {
    let solution = solve(problem, solver.clone());
    let x = solution.spline().x();
    x.iter().map(|node| (node - x[0]) / (x[x.len() - 1] - x[0])).collect()
}

#[test]
fn scaling_stretching_and_shifting_leave_the_knots() {
    // Symmetric and periodic targets have several best meshes, and rounding must not choose.
    let targets = ["1/(1+25*(2*T-1)^2)", "tanh(12*T-6)", "sin(20*T^2)", "sqrt(T)", "sin(4*pi*T)", "exp(T)+sign(T-0.3)"];
    for (target, knots) in targets.into_iter().flat_map(|target| [1, 4, 5, 10, 20, 33].map(|knots| (target, knots))) {
        let (with, solver) = (|t: &str| target.replace('T', t), Solver::new().knots(knots));
        let plain = shares(Problem::fit(with("x")), &solver);
        for changed in [
            Problem::fit(format!("1e-30*({})", with("x"))),
            Problem::fit(with("(x/1e9)")).on(0, 1e9),
            Problem::fit(with("((x-1.6e9)/1000)")).on(1.6e9, "1.6e9+1000"),
        ] {
            assert!(largest_difference(&shares(changed.clone(), &solver), &plain) < 1e-5, "{knots} knots, {changed:?}");
        }
    }
}

#[test]
fn boundary_value_problems_and_block_schemes_follow_their_units_too() {
    for method in [Method::Newton, Method::Block(Scheme::NonlinearGaussSeidel)] {
        // Full steps magnify rounding as they wander, so few are taken.
        let solver = Solver::new().knots(7).method(method).iterations(6);
        let plain = shares(Problem::boundary_value("exp(x)").a(0.01).r(1).right_flux(0), &solver);
        let changed = Problem::boundary_value("1e-30*exp(x/1e9)").a(1e16).r(1).right_flux(0).on(0, 1e9);
        assert!(largest_difference(&shares(changed, &solver), &plain) < 1e-5);
    }
}

#[test]
fn values_near_overflow_and_underflow_scale_the_error() {
    let plain = best(Problem::fit("x^3"), 3).error();
    for scale in [1e300, 1e-300] {
        approx::assert_relative_eq!(
            best(Problem::fit(format!("{scale:e}*x^3")), 3).error() / scale,
            plain,
            max_relative = 1e-12
        );
    }
}

#[test]
fn one_thread_and_three_give_the_same_bits() {
    let run = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| best(Problem::fit("tanh(x)").on(-6, 6), 25_000))
    };
    assert_eq!(run(1).spline(), run(3).spline());
}
