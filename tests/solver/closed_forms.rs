//! Problems whose answers are known in closed form. Unless a test says otherwise, 1e-9 allows for the
//! rounding that the panels of a singular or steep function add up to.

use approx::assert_relative_eq;
use freeknot::{Problem, Solver, Termination};

use crate::{best, even, largest_difference, solve};

/// The error of the best line through a function on (0, 1), from ∫u, ∫xu and ∫u².
fn line_error(mean: f64, moment: f64, square: f64) -> f64 {
    (square - mean * mean - 12.0 * (moment - mean / 2.0).powi(2)).sqrt()
}

#[test]
fn powers_are_integrated_at_either_end_and_inside() {
    for p in [-0.45, -0.25, 0.1, 0.5, 2.5] {
        let expected = line_error(1.0 / (p + 1.0), 1.0 / (p + 2.0), 1.0 / (2.0 * p + 1.0));
        for target in [format!("x^({p})"), format!("(1-x)^({p})")] {
            // Near 1 the power is read off three samples, and for p = −0.45 a third of ∫u² lies there.
            assert_relative_eq!(best(Problem::fit(target), 0).error(), expected, max_relative = 1e-7);
        }
        let mean = 1.0 / (p + 1.0);
        let inside = best(Problem::fit(format!("abs(x-3)^({p})")).on(2, 4), 0).error();
        assert_relative_eq!(inside, (2.0 / (2.0 * p + 1.0) - 2.0 * mean * mean).sqrt(), max_relative = 1e-7);
    }
    assert_relative_eq!(best(Problem::fit("ln(x)"), 0).error(), line_error(-1.0, -0.25, 2.0), max_relative = 1e-9);
}

#[test]
fn narrow_spikes_and_boxes_are_found_without_a_hint() {
    let root_pi = std::f64::consts::PI.sqrt();
    for width in [1e-3, 1e-6, 1e-9] {
        let (mass, square) = (root_pi * width, root_pi * width / 2f64.sqrt());
        let spike = best(Problem::fit(format!("exp(-((x-0.3)/{width:e})^2)")), 0);
        assert_relative_eq!(spike.error(), line_error(mass, 0.3 * mass, square), max_relative = 1e-9);
        let window = best(Problem::fit(format!("if(abs(x-0.3)<{width:e},1,0)")), 0);
        // The window's edges are known to one float of 5.6e-17.
        assert_relative_eq!(
            window.error(),
            line_error(2.0 * width, 0.6 * width, 2.0 * width),
            max_relative = 1e-16 / width
        );
    }
}

#[test]
fn a_closures_jumps_kinks_and_singularities_are_found_by_sampling() {
    type Pair = (fn(f64) -> f64, &'static str);
    let pairs: [Pair; 4] = [
        (|x| if x < 0.37 { x.exp() } else { -x * x }, "if(x<0.37,exp(x),-x^2)"),
        (|x| (x - 0.37).abs() + x.sin(), "abs(x-0.37)+sin(x)"),
        (|x| (x - 0.37).abs().sqrt(), "sqrt(abs(x-0.37))"),
        (|x| (x.exp() - 1.0) / x, "(exp(x)-1)/x"),
    ];
    for (closure, formula) in pairs {
        assert_relative_eq!(
            best(Problem::fit(closure), 6).error(),
            best(Problem::fit(formula), 6).error(),
            max_relative = 1e-7
        );
    }
    let layered = best(Problem::boundary_value(1).a(|x: f64| if x < 0.37 { 1.0 } else { 5.0 }).right(1), 4);
    assert_eq!(layered.fixed_knots(), [0.37]);
}

#[test]
fn a_piecewise_linear_target_is_reproduced() {
    for knots in [3, 4, 50] {
        let solution = best(Problem::fit("abs(x-0.3)+abs(x-0.71)-relu(x-0.9)"), knots);
        assert_eq!(solution.termination(), Termination::RoundingLevel);
        assert!(solution.error() < 1e-15 && solution.spline().knots().len() == knots);
        assert!([0.3, 0.71, 0.9].iter().all(|kink| solution.spline().knots().contains(kink)));
    }
    assert_eq!(best(Problem::fit(0), 5).error(), 0.0);
}

#[test]
fn a_jump_costs_two_knots_and_one_float() {
    let solution = best(Problem::fit("sign(x-0.3)"), 2);
    assert_eq!(solution.spline().knots(), [0.3f64.next_down(), 0.3]);
    // A ramp of height 2 beside the jump, one float wide.
    assert_relative_eq!(solution.error(), 2.0 * ((0.3 - 0.3f64.next_down()) / 3.0).sqrt(), max_relative = 1e-9);
    // Each half is then a parabola with three even cells.
    let parabolas = best(Problem::fit("x^2+if(x<1/2,0,1)"), 6);
    assert_relative_eq!(parabolas.error(), 1.0 / 36.0 / 180f64.sqrt(), max_relative = 1e-9);
}

#[test]
fn every_end_condition_gives_its_closed_form() {
    // −u″ = −2 with u = x²: nodal values are exact, and the error is h/√3.
    let parabola = || Problem::boundary_value(-2);
    for problem in [parabola().right(1), parabola().right_flux(2), parabola().left_flux(0).right(1)] {
        let solution = best(problem, 3);
        assert!(largest_difference(solution.spline().y(), &[0.0, 0.0625, 0.25, 0.5625, 1.0]) < 1e-9);
        assert_relative_eq!(solution.error(), 0.25 / 3f64.sqrt(), max_relative = 1e-9);
    }
    // With a penalty and f = 0, v = s x minimises s²/2 + γ(s − 1)²/2.
    let soft = even(Problem::boundary_value(0).right(1).penalty(3), 2);
    assert_relative_eq!(soft.spline().eval(1.0), 0.75, max_relative = 1e-14);
    // Two fluxes and r = 1 leave the constant solution.
    let level = best(Problem::boundary_value(5).r(1).left_flux(0).right_flux(0), 2);
    assert!(largest_difference(level.spline().y(), &[5.0; 4]) < 1e-13);
    // The best line through the origin for x² has the slope 3/4.
    assert_relative_eq!(best(Problem::fit("x^2").left(0), 0).spline().eval(1.0), 0.75, max_relative = 1e-14);
}

#[test]
fn estimates_match_true_errors_in_thin_layers_and_wild_coefficients() {
    let pairs = [
        (
            Problem::boundary_value(0).a(1e-8).r(1).right(1),
            Problem::with_exact_solution("sinh(1e4*x)/sinh(1e4)").a(1e-8).r(1),
        ),
        (
            Problem::boundary_value(0).a("exp(30*x)").left(1).right("exp(-30)"),
            Problem::with_exact_solution("exp(-30*x)").a("exp(30*x)"),
        ),
        (Problem::boundary_value("-1/x"), Problem::with_exact_solution("x*ln(x)")),
    ];
    for (from_f, from_u) in pairs {
        let (estimated, known) = (best(from_f, 12), best(from_u, 12));
        assert!(estimated.error_is_estimate() && !known.error_is_estimate());
        assert_relative_eq!(estimated.error(), known.error(), max_relative = 1e-7);
        assert_ne!(estimated.termination(), Termination::IterationLimit);
    }
}

#[test]
fn a_jump_in_a_gets_a_knot_if_there_is_one_to_spare() {
    let layered = || Problem::boundary_value(0).a("if(x<1/3,1,10)").right(1);
    let solution = best(layered(), 1);
    assert_eq!(solution.fixed_knots(), [1.0 / 3.0]);
    // Resistances 1/3 and 1/15 in series.
    assert_relative_eq!(solution.spline().y()[1], 5.0 / 6.0, max_relative = 1e-14);
    assert_eq!(best(layered(), 0).spline().y(), [0.0, 1.0]);
}

#[test]
fn fixed_knots_stay_and_the_rest_share_the_cells() {
    let solution = solve(Problem::fit("x^2").fixed(["1/4"]), Solver::new().knots(3));
    assert!(largest_difference(solution.spline().knots(), &[0.25, 0.5, 0.75]) < 1e-9);
    assert!(
        best(Problem::fit("exp(x)").fixed([0.99, 0.01]), 9)
            .spline()
            .knots()
            .iter()
            .filter(|&&x| x == 0.01 || x == 0.99)
            .count()
            == 2
    );
}

#[test]
fn many_knots_reach_the_asymptotic_limit() {
    // (∫ u″^(2/5))^(5/2) / (√720 N²) for eˣ; the next term is smaller by 1/N².
    let limit = (2.5 * 0.4f64.exp_m1()).powf(2.5) / (720f64.sqrt() * 30_001f64.powi(2));
    let solution = best(Problem::fit("exp(x)"), 30_000);
    assert_relative_eq!(solution.error(), limit, max_relative = 1e-5, epsilon = 0.0);
    assert_eq!(solution.termination(), Termination::RoundingLevel);
}

#[test]
fn other_norms_are_reported_where_they_are_finite() {
    let parabola = best(Problem::fit("x^2"), 3);
    assert_relative_eq!(parabola.max_error().unwrap(), 0.0625 / 6.0, max_relative = 1e-9);
    assert_relative_eq!(parabola.relative_h1_error().unwrap(), 0.125, max_relative = 1e-9);
    assert_eq!(best(Problem::fit("sqrt(x)"), 3).relative_h1_error(), None);
    assert_eq!(best(Problem::fit("ln(x)"), 3).max_error(), None);
    assert!(best(Problem::with_exact_solution("(1-x)^0.7"), 3).max_error().is_some());
}

#[test]
fn a_sum_of_500_kinks_is_recovered() {
    let kinks: Vec<f64> = (1..=500).map(|i| f64::from(20 * i - 10 + i * i % 7) / 10_000.0).collect();
    for term in ["relu(x-K)", "abs(x-K)", "if(x<K,0,x-K)"] {
        let weighted = |(kink, i): (&f64, i32)| {
            format!("{}*{}", [1, -2, 3, -1][i as usize % 4], term.replace('K', &kink.to_string()))
        };
        let target: Vec<String> = kinks.iter().zip(0..).map(weighted).collect();
        let solution = best(Problem::fit(target.join("+")), 500);
        assert!(solution.error() < 1e-9, "{term}: {}", solution.error());
        assert!(largest_difference(solution.spline().knots(), &kinks) < 1e-9, "{term}");
    }
}

#[test]
fn a_jump_of_a_gets_one_knot_however_rounding_blurs_it() {
    let blurred = || Problem::boundary_value(1).a("if(x+273.15<273.45,1,10)").right(1);
    let plain = best(Problem::boundary_value(1).a("if(x<0.3,1,10)").right(1), 5);
    for solution in [best(blurred(), 5), best(blurred().fixed([0.3]), 5)] {
        assert_eq!(solution.fixed_knots(), [0.3]);
        assert_relative_eq!(solution.error(), plain.error(), max_relative = 1e-9);
    }
    let irrational = Problem::boundary_value(1).a("if(x+1000<1000+pi/4,1,10)").fixed(["pi/4"]);
    assert_eq!(best(irrational, 5).fixed_knots(), [std::f64::consts::FRAC_PI_4]);
}

/// With zero ends the flux at the jump is small, and with a raised end it is large.
#[test]
fn a_jump_of_a_gets_a_knot_where_that_pays_or_is_asked_for() {
    let layered = || Problem::boundary_value(1).a("if(x<1/3,1,10)");
    let (free, held) = (best(layered(), 2), best(layered().fixed(["1/3"]), 2));
    assert!(free.fixed_knots().is_empty() && held.fixed_knots() == [1.0 / 3.0]);
    // `certify --global` proves both, to these digits.
    assert_relative_eq!(free.error(), 0.03828, max_relative = 2e-4);
    assert_relative_eq!(held.error(), 0.05693, max_relative = 2e-4);
    assert_eq!(best(layered().right(1), 2).fixed_knots(), [1.0 / 3.0]);
    // A descent alone comes to rest there, or leaves.
    for (problem, start, rests) in [(layered().right(1), 0.4, true), (layered(), 1.0 / 3.0, false)] {
        let solver = freeknot::Solver::new().start(freeknot::Start::Knots(vec![0.15, start]));
        let descended = solver.solve(&problem.build().unwrap()).unwrap();
        assert_eq!(descended.spline().knots().contains(&(1.0 / 3.0)), rests, "{descended}");
    }
}
