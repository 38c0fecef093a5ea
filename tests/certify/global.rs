//! `certify --global`, from outside. The steps of its proof are tested in `src/certify/global/tests.rs`.

use std::sync::{Arc, Mutex};

use freeknot::certify::{Certifier, CertifyError, GlobalBound, GlobalCertifier};
use freeknot::{Problem, ProblemBuilder, Solution, Solver, Spline, Start};
use proptest::prelude::*;

use crate::support::{for_all_counting, problem_of, reference};

fn solved(problem: ProblemBuilder, knots: usize) -> Solution {
    Solver::new().knots(knots).solve(&problem.build().unwrap()).unwrap()
}

fn bound(solution: &Solution, gap: f64) -> GlobalBound {
    GlobalCertifier::new().gap(gap).certify(solution).unwrap()
}

#[test]
fn closed_forms_are_bounded_from_below_and_closely() {
    // An even mesh is best for each: h²/√180 for the parabola in any units, and h/√12 for −u″ = 1.
    for (problem, least, gap) in [
        (Problem::fit("x^2"), 0.0625 / 180f64.sqrt(), 1e-9),
        (Problem::fit("1e-150*(x-1e3)^2").on(1000, 1001), 1e-150 * 0.0625 / 180f64.sqrt(), 1e-6),
        (
            Problem::fit("x^2").on(0, "pi").fixed(["pi/2"]),
            std::f64::consts::PI.powf(2.5) * 0.0625 / 180f64.sqrt(),
            1e-6,
        ),
        (Problem::boundary_value(1), 0.25 / 12f64.sqrt(), 1e-4),
        (Problem::boundary_value(1).right_flux(2).fixed([0.25]), 0.25 / 12f64.sqrt(), 1e-4),
    ] {
        let bound = bound(&solved(problem, 3), gap);
        assert!(bound.is_reached && bound.better.is_none(), "{bound:?}");
        assert!((1.0 - gap) * least <= bound.lower_bound && bound.lower_bound <= least, "{bound:?} for {least}");
    }
}

#[test]
fn the_reference_meshes_are_proved_best() {
    // The larger ones take seconds each; `FREEKNOT_TEST_EFFORT` adds them.
    let most = if crate::support::effort() > 1 { 20 } else { 8 };
    for row in reference("optima")
        .iter()
        .filter(|row| row["n"].as_u64().unwrap() <= most || row["name"] == "paper-layers" && row["n"] == 16)
    {
        let solution = solved(problem_of(row), row["n"].as_u64().unwrap() as usize);
        let bound = bound(&solution, if row["args"][0] == "fit" { 1e-6 } else { 1e-3 });
        assert!(
            bound.is_reached && bound.lower_bound <= row["best_known_error"].as_f64().unwrap() * (1.0 + 1e-12),
            "{row}: {bound:?}"
        );
    }
}

#[test]
fn all_end_conditions_and_infima_that_are_not_attained_close_the_gap() {
    for (problem, knots) in [
        (Problem::fit("x^2+sign(x-0.3)"), 4),
        (Problem::fit("exp(x)").left(3).right(2.7), 3),
        (Problem::fit("exp(x)").right(2.5).penalty(0.01), 3),
        (Problem::fit("sin(9*x)").weight("relu(x-0.2)").fixed([0.3, 0.35, 0.9]), 6),
        (Problem::fit("1+x^3").relative(true), 3),
        (Problem::boundary_value("exp(x)").r(1).left_flux(1).right_flux(-1), 3),
        (Problem::boundary_value("exp(x)").r("x").right(1).penalty(10), 3),
        (Problem::boundary_value(1).a("if(x<2/3,1,10)"), 4),
    ] {
        let bound = bound(&solved(problem, knots), 1e-3);
        assert!(bound.is_reached && bound.lower_bound <= bound.error, "{bound:?}");
    }
}

#[test]
fn no_spline_is_below_the_bound_from_a_poor_start() {
    let targets = ["sin(20*x^2)", "x^2+exp(-4000*(x-0.7)^2)", "abs(x-0.2)*cos(9*x)", "sin(7*x)+sign(x-0.6)/2"];
    let mesh = || {
        prop::collection::btree_set(1..200u8, 3)
            .prop_map(|steps| Vec::from_iter(steps.into_iter().map(|step| f64::from(step) / 201.0)))
    };
    let cases = (
        prop::sample::select(targets.to_vec()),
        prop::option::of(-1.0..1.0),
        any::<bool>(),
        [mesh(), mesh(), mesh(), mesh()],
        0..2usize,
    );
    for_all_counting(80, cases, |(target, left, is_fixed, meshes, iterations)| {
        let problem = Problem::fit(target).fixed(is_fixed.then_some(0.5));
        let problem = left.map_or(problem.clone(), |value: f64| problem.left(value)).build().unwrap();
        let from = |mesh: &Vec<f64>, iterations| {
            Solver::new().start(Start::Knots(mesh.clone())).iterations(iterations).solve(&problem).unwrap()
        };
        let poor = from(&meshes[0], 1000 * iterations);
        let bound = bound(&poor, 1e-3);
        assert!(meshes.iter().all(|mesh| bound.lower_bound <= from(mesh, 1000).error()), "{bound:?}");
        if let Some(better) = &bound.better {
            let error = from(&better.knots, 0).error();
            assert!(
                bound.lower_bound <= error && error < poor.error() && bound.lower_bound >= 0.99 * error,
                "{bound:?}"
            );
        }
        [bound.better.is_some()]
    });
}

#[test]
fn the_error_is_measured_and_not_taken_from_the_result() {
    let problem = Problem::fit("x^2").build().unwrap();
    let bound = GlobalCertifier::new()
        .certify_spline(&problem, &Spline::new(vec![0.0, 0.5, 1.0], vec![0.0; 3]).unwrap())
        .unwrap();
    // ∫ x⁴ = 1/5.
    assert!(
        !bound.is_reached && (bound.error - 0.2f64.sqrt()).abs() < 1e-12 && bound.reason.contains("values"),
        "{bound:?}"
    );
}

#[test]
fn a_search_that_falls_short_gives_its_bound_and_the_cause() {
    let (solution, gaps) = (solved(Problem::fit("x^2"), 5), Arc::new(Mutex::new(Vec::new())));
    let (seen, counted) = (Arc::clone(&gaps), Arc::clone(&gaps));
    let certifier = GlobalCertifier::new().gap(1e-9).observe(move |gap| seen.lock().unwrap().push(gap));
    let stopped = certifier.stop_when(move || counted.lock().unwrap().len() == 4).certify(&solution).unwrap();
    assert!(!stopped.is_reached && stopped.lower_bound > 0.0 && stopped.reason.contains("stopped"), "{stopped:?}");
    assert!(gaps.lock().unwrap().is_sorted_by(|earlier, later| earlier >= later));

    let vast = bound(&solved(Problem::fit("x^2"), 1000), 1e-3);
    assert!(vast.lower_bound == 0.0 && vast.reason.contains("limit of 400"), "{vast:?}");
    assert_eq!(bound(&solved(Problem::fit("abs(x-1/2)"), 2), 1e-3).lower_bound, 0.0);
}

#[test]
fn what_has_no_global_bound_is_refused() {
    let refusal = |solution: Solution, gap| GlobalCertifier::new().gap(gap).certify(&solution).unwrap_err();
    assert_eq!(refusal(solved(Problem::fit(|x: f64| x * x), 1), 0.1), CertifyError::NeedsFormulas);
    assert_eq!(
        refusal(solved(Problem::fit("x^2").norm(freeknot::Norm::Max), 1), 0.1),
        CertifyError::GlobalNeedsLeastSquares
    );
    assert_eq!(refusal(solved(Problem::fit("x^2"), 1), 0.0), CertifyError::Gap { gap: 0.0 });
    assert_eq!(refusal(solved(Problem::fit("x^2"), 1), 1.0), CertifyError::Gap { gap: 1.0 });
}

/// With γ = 1 the best spline for −u″ = 1 misses the right end by far. The interpolant has a small error and a high energy.
#[test]
fn with_a_penalty_a_small_error_is_not_taken_for_a_low_energy() {
    let problem = Problem::boundary_value(1).penalty(1).build().unwrap();
    let x = vec![0.0, 0.25, 0.5, 0.75, 1.0];
    let interpolant = Spline::new(x.clone(), x.iter().map(|x| x * (1.0 - x) / 2.0).collect()).unwrap();
    let bound = GlobalCertifier::new().certify_spline(&problem, &interpolant).unwrap();
    assert!(!bound.is_reached && bound.lower_bound <= 0.25 / 12f64.sqrt(), "{bound:?}");
}

#[test]
fn the_bound_and_the_error_are_for_one_problem() {
    let nearly_exact = solved(Problem::with_exact_solution("1e4*x+x*(1-x)/2").r(1).right_flux(9999.499), 3);
    let bound = bound(&nearly_exact, 1e-4);
    assert!(bound.lower_bound <= bound.error && bound.reason.contains("as typed"), "{bound:?}");
    let (pinned, free) = (Problem::fit("x^2").left(1).build().unwrap(), solved(Problem::fit("x^2"), 1));
    assert_eq!(GlobalCertifier::new().certify_spline(&pinned, free.spline()), Err(CertifyError::PinNotKept { x: 0.0 }));
}

/// No sample meets the spike, whose squared norm is 10⁴⁰ √(π/2) 10⁻²⁰.
#[test]
fn a_result_that_only_seems_exact_reaches_no_gap() {
    let spike = bound(&solved(Problem::fit("1e20*exp(-1e40*(x-0.3)^2)"), 1), 1e-3);
    assert!(!spike.is_reached && spike.gap == 1.0, "{spike:?}");
    assert!(spike.error > 1.1e10 || spike.reason.contains("only an estimate"), "{spike:?}");
    assert!(!bound(&solved(Problem::fit("1+1e-20*sin(20*x)"), 1), 1e-3).is_reached);
}

/// In doubles the kink's factor is 0, so samples take the even mesh for the best. The true error of its spline is above 1.
#[test]
fn a_mesh_is_not_called_better_for_what_samples_miss() {
    let problem = Problem::fit("x^2+100*((1e16+1)-1e16)*relu(x-0.9)").build().unwrap();
    let kinked = Spline::new(vec![0.0, 0.45, 0.9, 1.0], vec![-0.03375, 0.16875, 0.77625, 11.0]).unwrap();
    let bound = GlobalCertifier::new().gap(0.2).certify_spline(&problem, &kinked).unwrap();
    assert!(bound.error < 0.02 && bound.is_reached && bound.better.is_none(), "{bound:?}");
}

/// The even mesh is better than this spline, but its error is above 1, and not the 0.008 that samples show.
#[test]
fn a_better_mesh_has_its_enclosed_error() {
    let problem = Problem::fit("x^2+100*((1e16+1)-1e16)*relu(x-0.9)").build().unwrap();
    let poor = Spline::new(vec![0.0, 0.1, 0.2, 1.0], vec![9.0; 4]).unwrap();
    let bound = GlobalCertifier::new().stop_when(|| true).certify_spline(&problem, &poor).unwrap();
    assert!(bound.better.unwrap().error > 1.0);
}

#[test]
fn the_sentence_names_the_penalty_and_a_rival_that_seems_exact() {
    let line = Spline::new(vec![0.0, 0.7, 1.0], vec![0.0; 3]).unwrap();
    let reason = |problem: ProblemBuilder| {
        GlobalCertifier::new().gap(0.5).certify_spline(&problem.build().unwrap(), &line).unwrap().reason
    };
    assert!(reason(Problem::fit("abs(x-0.25)")).contains("another spline as exact"));
    assert!(reason(Problem::fit("x*(1-x)").right(0).penalty(9)).contains("unless it pays more penalty"));
    assert!(bound(&solved(Problem::boundary_value(1).penalty(9), 1), 0.5).reason.contains("lower energy"));
}

/// No interval shows that this weight is not negative.
#[test]
fn an_error_that_is_not_enclosed_is_marked() {
    let bound = bound(&solved(Problem::fit("x^2").weight("sin(x)^2+cos(x)^2-1+relu(x-0.1)+1e-300"), 1), 1e-3);
    assert!(bound.error_is_estimate && bound.lower_bound == 0.0 && !bound.reason.contains("This one has"), "{bound:?}");
}

/// The pin is 1, and 0 in doubles.
#[test]
fn a_fits_pins_are_taken_as_typed() {
    let bound = bound(&solved(Problem::fit("x^2").left("(1e16+1)-1e16"), 1), 1e-3);
    assert!(bound.lower_bound <= bound.error && bound.reason.contains("taken exactly"), "{bound:?}");
}

#[test]
fn an_error_that_overflows_is_refused() {
    let problem = Problem::boundary_value("1").build().unwrap();
    let wild = Spline::new(vec![0.0, 0.3, 0.6, 1.0], vec![0.0, 1e200, -1e200, 0.0]).unwrap();
    assert_eq!(GlobalCertifier::new().certify_spline(&problem, &wild), Err(CertifyError::ErrorOutOfRange));
}

/// One knot is spent on leaving the pin, and the others are even.
#[test]
fn a_cell_of_one_float_spoils_nothing() {
    for (knots, cells) in [(1, 1.0), (3, 3.0)] {
        let (bound, least) =
            (bound(&solved(Problem::fit("x^2").left(1), knots), 1e-6), 1.0 / (cells * cells * 180f64.sqrt()));
        assert!(bound.is_reached && bound.lower_bound <= least && bound.error < (1.0 + 1e-9) * least, "{bound:?}");
    }
}

/// The solver puts a knot on each jump of a. Here the flux is small at the jump, and that knot serves better elsewhere.
#[test]
fn a_better_mesh_need_not_have_a_knot_on_a_jump_of_a() {
    let problem = Problem::boundary_value(1).a("if(x<0.26,1,10)").build().unwrap();
    let solution = Solver::new().start(Start::Knots(vec![0.13, 0.26])).iterations(0).solve(&problem).unwrap();
    let better = bound(&solution, 1e-3).better.unwrap();
    let again = Solver::new().knots(2).start(Start::Knots(better.knots)).solve(solution.problem().unwrap()).unwrap();
    assert!(again.error() < 0.99 * solution.error() && again.fixed_knots().is_empty());
    assert!(bound(&again, 1e-3).lower_bound <= again.error());
}

/// For −3u″ = 6 on (0, 4) and γ = 6, u = x (4 − x), and the least energy is that of u + 4x/9. On the best mesh the squared
/// error is 3 (4 × 2²/3 + 4 (4/9)²), and a value e at the right end adds γ e² + 2 a u′ e = 6e² − 24e to twice the energy.
#[test]
fn with_a_penalty_the_bound_is_for_the_results_value_at_the_end() {
    let problem = Problem::boundary_value(6).a(3).on(0, 4).penalty(6).build().unwrap();
    let added = |e: f64| 6.0 * e * e - 24.0 * e;
    for end in [1.0, 3.5] {
        let spline = Spline::new(vec![0.0, 1.0, 4.0], vec![0.0, 2.0, end]).unwrap();
        let found = GlobalCertifier::new().certify_spline(&problem, &spline).unwrap();
        let least = (16.0 + 12.0 * (4.0_f64 / 9.0).powi(2) + added(16.0 / 9.0) - added(end)).sqrt();
        assert!(0.998 * least <= found.lower_bound && found.lower_bound <= least, "{least}: {found:?}");
    }
}

/// The best line for x² has the squared error 1/180 and the value 5/6 at 1, where its compliance is 4. A spring of
/// stiffness 2 that rests at 2 adds (7/6)²/(4 + 1/2), and the result's own penalty of 2 (1/4)² is taken off.
#[test]
fn a_fit_with_a_penalty_is_bounded_by_the_least_cost_less_its_own_penalty() {
    let problem = Problem::fit("x^2").right(2).penalty(2).build().unwrap();
    let spline = Spline::new(vec![0.0, 1.0], vec![0.0, 1.75]).unwrap();
    let found = GlobalCertifier::new().certify_spline(&problem, &spline).unwrap();
    let least = (1.0 / 180.0 + (7.0_f64 / 6.0).powi(2) / 4.5 - 0.125).sqrt();
    assert!(0.998 * least <= found.lower_bound && found.lower_bound <= least, "{least}: {found:?}");
}

#[test]
fn the_sentence_names_each_condition_of_the_claim() {
    let exact = || Problem::with_exact_solution("x^2");
    for (problem, clauses) in [
        (Problem::fit("x^2"), [false, false]),
        (Problem::fit("x^2").fixed([0.5]), [true, false]),
        (Problem::fit("x^2").left(0), [true, false]),
        (exact(), [true, false]),
        (exact().left(0), [true, true]),
        (Problem::boundary_value(1).left(0), [true, false]),
    ] {
        let GlobalBound { reason, is_reached, .. } = bound(&solved(problem, 1), 0.1);
        assert!(is_reached, "{reason}");
        assert_eq!(["same conditions", "as typed"].map(|words| reason.contains(words)), clauses, "{reason}");
    }
}

#[test]
fn a_spline_must_keep_the_conditions_of_the_claim() {
    let line = Spline::new(vec![0.0, 1.0], vec![0.0, 1.0]).unwrap();
    let outcome =
        |problem: ProblemBuilder| GlobalCertifier::new().certify_spline(&problem.build().unwrap(), &line).err();
    let parabola = || Problem::fit("x^2");
    assert_eq!(outcome(parabola().left(0).right(1)), None);
    assert_eq!(outcome(parabola().right(2)), Some(CertifyError::PinNotKept { x: 1.0 }));
    assert_eq!(outcome(parabola().left(2).right(1).penalty(1)), Some(CertifyError::PinNotKept { x: 0.0 }));
    assert_eq!(outcome(parabola().on(0, 2)), Some(CertifyError::Mismatch { x: 2.0 }));
    assert_eq!(outcome(parabola().fixed([0.5])), Some(CertifyError::Mismatch { x: 0.5 }));
}

#[test]
fn without_a_search_the_error_is_still_enclosed() {
    for problem in [Problem::fit("x"), Problem::boundary_value(0).right(1)] {
        let bound = bound(&solved(problem, 0), 1e-3);
        assert!(bound.error < 1e-15 && !bound.reason.contains("estimate"), "{bound:?}");
    }
}

#[test]
fn steps_offsets_layers_and_rough_coefficients_close_the_gap() {
    let layers = || Problem::boundary_value(1).a(1e-4).r(1);
    let paper = || Problem::with_exact_solution("tanh(1000*(x^2-1/4))-tanh(750)").a(1e-6).r(1).on(-1, 1);
    for (problem, knots) in [
        (Problem::fit("sign(x-0.3)"), 1),
        (Problem::fit("if(x<1/3,0,if(x<2/3,1,2))"), 3),
        (Problem::fit("1e11+exp(x)"), 2),
        (layers(), 1),
        (layers(), 3),
        (layers(), 5),
        (layers(), 9),
        (paper(), 3),
        (paper(), 15),
        (Problem::boundary_value(1).a("1.1+sin(40*x)"), 4),
        (Problem::boundary_value(1).a("if(x<0.3,1,if(x<0.31,1e-4,1))"), 2),
        (Problem::boundary_value(1).a("1+x^(-0.5)"), 3),
        (Problem::with_exact_solution("x^(2/3)"), 15),
    ] {
        let solution = solved(problem, knots);
        let bound = bound(&solution, 1e-3);
        assert!(bound.is_reached && bound.better.is_none() && bound.lower_bound <= solution.error(), "{bound:?}");
    }
}

/// h/√12 for −u″ = 1, and for a fit the enclosure with 128 bits.
#[test]
fn the_results_error_is_an_upper_bound() {
    assert!(bound(&solved(Problem::boundary_value(1), 3), 0.5).error >= 0.25 / 12f64.sqrt());
    let fit = solved(Problem::fit("exp(x)"), 2);
    assert!(bound(&fit, 0.5).error >= *Certifier::new().certify(&fit).unwrap().error.unwrap().low());
}
