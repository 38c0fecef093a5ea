//! How the default method descends.

use freeknot::{Problem, Solver, Start, Termination};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::{effort, problem_of, reference};
use crate::{best, largest_difference, solve};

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

#[test]
fn it_converges_quadratically() {
    let solution = solve(Problem::fit("exp(3*x)"), Solver::new().start(Start::Knots(vec![0.33, 0.6, 0.8])));
    let gradients: Vec<f64> =
        solution.history().iter().map(|step| step.gradient_norm / solution.history()[0].gradient_norm).collect();
    assert_eq!(solution.termination(), Termination::Converged);
    assert!(gradients.len() <= 6 && gradients[gradients.len() - 1] < 1e-8, "{gradients:?}");
    // Above rounding, each is about the square of the one before.
    assert!(gradients.windows(2).all(|pair| pair[1] < (pair[0] * pair[0]).max(1e-11)), "{gradients:?}");
}

#[test]
fn it_leaves_saddles() {
    for target in ["x^6", "x^3"] {
        let from = |knot: f64, limit: usize| {
            solve(Problem::fit(target).on(-1, 1), Solver::new().start(Start::Knots(vec![knot])).iterations(limit))
        };
        assert!(from(0.0, 0).history()[0].gradient_norm < 1e-14);
        let scanned = (-99..100).map(|step| from(f64::from(step) / 100.0, 0).error()).fold(f64::MAX, f64::min);
        assert!(from(0.0, 100).error() <= scanned && scanned < from(0.0, 0).error(), "{target}");
    }
}

#[test]
fn an_iteration_limit_is_kept_and_named() {
    for limit in 0..4 {
        let solution = solve(Problem::fit("sin(20*x^2)"), Solver::new().knots(9).iterations(limit));
        assert_eq!((solution.iterations(), solution.termination()), (limit, Termination::IterationLimit));
    }
}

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

#[test]
fn wavy_targets_reach_the_best_of_many_random_restarts() {
    // Each bound is the least error of some thousand local descents from perturbed meshes.
    let sine = Problem::with_exact_solution("sin(25*x)");
    for (problem, knots, least) in [
        (Problem::fit("sin(30*x)"), 12, 0.073_592_1),
        (Problem::fit("sin(47*x)"), 4, 0.617_494_3),
        (sine, 17, 4.773359),
    ] {
        assert!(best(problem, knots).error() <= least, "{knots}");
    }
}
