//! How the default method descends.

use freeknot::{Problem, ProblemBuilder, Solver, Start, Termination};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::{effort, problem_of, reference};
use crate::{best, largest_difference, solve};

/// The knots of `tests/reference/minimisers.json` come from Newton's method in mpmath, at 70 digits.
#[test]
fn it_finds_the_reference_minimisers() {
    for row in reference("minimisers") {
        let knots: Vec<f64> =
            row["knots"].as_array().unwrap().iter().map(|knot| knot.as_str().unwrap().parse().unwrap()).collect();
        let solution = best(problem_of(&row), knots.len());
        // The last step is skipped when it would gain under 1e-20 of the energy, so move by 1e-10.
        assert!(largest_difference(solution.spline().knots(), &knots) < 1e-9, "{}", row["args"]);
    }
}

/// Plain Newton steps in mpmath, on the closed form of this energy, reduce the gradient to 0.16, 2.7e-3,
/// 1.7e-6 and 2.7e-12 of its first value. So four steps pass 1e-8, and a fifth reaches rounding. Each
/// figure is below the square of the one before.
#[test]
fn it_converges_quadratically() {
    let solution = solve(Problem::fit("exp(3*x)"), Solver::new().start(Start::Knots(vec![0.33, 0.6, 0.8])));
    let gradients: Vec<f64> =
        solution.history().iter().map(|step| step.gradient_norm / solution.history()[0].gradient_norm).collect();
    assert_eq!(solution.termination(), Termination::Converged);
    assert!(gradients.len() <= 6 && gradients[gradients.len() - 1] < 1e-8, "{gradients:?}");
    // Rounding is allowed 1e-11, since the first gradient is a small difference of its terms.
    assert!(gradients.windows(2).all(|pair| pair[1] < (pair[0] * pair[0]).max(1e-11)), "{gradients:?}");
}

/// The least error in a fit of xᵖ on (−1, 1) with one knot at b, in closed form.
///
/// The splines are spanned by 1, x and the ramp max(0, x − b). The first two are orthogonal, with the
/// squared norms 2 and 2/3. The ramp less its projection on them has the squared norm (1 − b²)³/24.
fn error_with_one_knot(p: i32, b: f64) -> f64 {
    // ∫ xᵏ from `left` to 1, and ∫ xᵏ × the ramp.
    let moment = |k: i32, left: f64| (1.0 - left.powi(k + 1)) / f64::from(k + 1);
    let ramp = |k: i32| moment(k + 1, b) - b * moment(k, b);
    let (level, slope) = (moment(p, -1.0) / 2.0, moment(p + 1, -1.0) * 1.5);
    let error_of_line = moment(2 * p, -1.0) - 2.0 * level * level - slope * slope / 1.5;
    let gain_of_knot = (ramp(p) - level * ramp(0) - slope * ramp(1)).powi(2) * 24.0 / (1.0 - b * b).powi(3);
    (error_of_line - gain_of_knot).sqrt()
}

/// Both targets are symmetric, so a knot at 0 is critical. The error to reach is the least of the
/// closed form on a grid of knots. That it is below the closed form at 0 shows that the start is not best.
#[test]
fn it_leaves_saddles() {
    for power in [6, 3] {
        let after = |limit: usize| {
            let problem = Problem::fit(format!("x^{power}")).on(-1, 1);
            solve(problem, Solver::new().start(Start::Knots(vec![0.0])).iterations(limit))
        };
        // The gradient is 0 but for some tens of roundings, in terms below 1.
        assert!(after(0).history()[0].gradient_norm < 1e-14);
        let on_grid = (-99..100).map(|step| error_with_one_knot(power, f64::from(step) / 100.0));
        let scanned = on_grid.fold(f64::MAX, f64::min);
        assert!(after(100).error() <= scanned && scanned < error_with_one_knot(power, 0.0), "x^{power}");
    }
}

/// The expected count is the limit itself. The target is wavy enough to need more than three steps.
#[test]
fn an_iteration_limit_is_kept_and_named() {
    for limit in 0..4 {
        let solution = solve(Problem::fit("sin(20*x^2)"), Solver::new().knots(9).iterations(limit));
        assert_eq!((solution.iterations(), solution.termination()), (limit, Termination::IterationLimit));
    }
}

/// No value is expected here. The method promises that no step raises the energy, and that the search
/// does as well as a descent from any start, within the 0.1 % that `optima.rs` allows.
#[test]
fn descents_never_raise_the_energy_and_the_search_beats_them() {
    let waves = (-2.0..2.0, 1.0..15.0, 0.0..6.0, -2.0..2.0);
    let cases = (waves, any::<bool>(), prop::collection::btree_set(1..200u32, 1..10));
    let config = Config { cases: 150 * effort(), failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome =
        runner.run(&cases, |((size, frequency, phase, growth), is_fit, places): ((f64, f64, f64, f64), _, _)| {
            let u = format!("({size})*sin({frequency}*x+{phase})+exp(({growth})*x)");
            let problem = if is_fit { Problem::fit(u) } else { Problem::with_exact_solution(u).a("0.01+x^2").r(1) };
            let knots: Vec<f64> = places.into_iter().map(|place| f64::from(place) / 200.0).collect();
            let local = solve(problem.clone(), Solver::new().start(Start::Knots(knots.clone())));
            prop_assert_ne!(local.termination(), Termination::IterationLimit);
            // Rounding u leaves 1e-16 ‖u‖/‖e‖ in an energy.
            prop_assert!(local.history().windows(2).all(|pair| pair[1].energy <= pair[0].energy * (1.0 + 1e-9)));
            prop_assert!(best(problem, knots.len()).error() <= 1.001 * local.error());
            Ok(())
        });
    outcome.unwrap();
}

/// The root of ∫ `residual(x, v, v′)`² for the broken line v through these points.
///
/// Simpson's rule on 4,000 parts of each cell errs by under 1e-10 of the result for the waves below.
fn norm_along(x: &[f64], y: &[f64], residual: impl Fn(f64, f64, f64) -> f64) -> f64 {
    const PARTS: u32 = 4000;
    let of_cell = |(x, y): (&[f64], &[f64])| {
        let (step, slope) = ((x[1] - x[0]) / f64::from(PARTS), (y[1] - y[0]) / (x[1] - x[0]));
        let square = |k: f64| residual(x[0] + k * step, y[0] + k * step * slope, slope).powi(2);
        let part = |k: f64| (square(k) + 4.0 * square(k + 0.5) + square(k + 1.0)) * step / 6.0;
        (0..PARTS).map(f64::from).map(part).sum::<f64>()
    };
    x.windows(2).zip(y.windows(2)).map(of_cell).sum::<f64>().sqrt()
}

/// Each bound is the error of the spline beside it, rounded up, and the test integrates that error itself.
///
/// The splines were found without this crate, by SciPy on closed forms of the integrals. For each fit,
/// it is the best of 1,500 descents by L-BFGS-B from random meshes. The equation is −u″ = f, whose best
/// values are those of u. Its mesh is the best on a grid of 1,200 cells, by dynamic programming, refined by BFGS.
#[test]
fn wavy_targets_reach_the_best_of_many_random_restarts() {
    let check = |problem: ProblemBuilder, nodes: &[f64], attained: f64, bound: f64| {
        // The bounds have at least six digits.
        assert!(attained <= bound && bound < attained * (1.0 + 1e-6), "{attained} against {bound}");
        assert!(best(problem, nodes.len() - 2).error() <= bound, "{bound}");
    };

    let x = [
        0.0, 0.054958, 0.15674, 0.261848, 0.366509, 0.471263, 0.575793, 0.681824, 0.773487, 0.803322, 0.8738, 0.90699,
        0.974283, 1.0,
    ];
    let y = [
        0.13112, 1.17639, -1.22071, 1.21517, -1.2159, 1.21617, -1.21346, 1.23194, -1.00253, -0.92351, 0.9632, 0.95513,
        -0.86253, -1.03647,
    ];
    check(Problem::fit("sin(30*x)"), &x, norm_along(&x, &y, |x, v, _| v - (30.0 * x).sin()), 0.073_592_1);

    let x = [0.0, 0.731343, 0.769409, 0.836195, 0.893695, 1.0];
    let y = [0.05824, 0.05714, -1.19397, 1.23549, -0.96509, 1.20356];
    check(Problem::fit("sin(47*x)"), &x, norm_along(&x, &y, |x, v, _| v - (47.0 * x).sin()), 0.617_494_3);

    let x = [
        0.0, 0.037801, 0.061924, 0.085811, 0.171233, 0.204262, 0.298027, 0.330401, 0.423608, 0.45603, 0.549278,
        0.581697, 0.674938, 0.707353, 0.800646, 0.833121, 0.925699, 0.957344, 1.0,
    ];
    let y = x.map(|x: f64| (25.0 * x).sin());
    let attained = norm_along(&x, &y, |x, _, slope| slope - 25.0 * (25.0 * x).cos());
    check(Problem::with_exact_solution("sin(25*x)"), &x, attained, 4.773359);
}
