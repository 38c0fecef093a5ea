//! Bad input gets a typed error that names the cause and the place.

use freeknot::{Problem, ProblemBuilder, ProblemError as E, Role, SolveError, Solver, Start};

fn refusal(problem: ProblemBuilder) -> E {
    match problem.build().map_err(SolveError::from).and_then(|problem| Solver::new().knots(3).solve(&problem)) {
        Err(SolveError::Problem(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn contradictions_are_refused_when_the_problem_is_built() {
    let (fit, equation) = (|| Problem::fit("x"), || Problem::boundary_value(1));
    assert_eq!(refusal(fit().on(1, 1)), E::EmptyInterval { left: 1.0, right: 1.0 });
    assert!(matches!(refusal(fit().on(1, 1.0 + 1e-15)), E::UnrepresentableInterval { .. }));
    assert!(matches!(refusal(fit().on(-1e308, 1e308)), E::UnrepresentableInterval { .. }));
    assert_eq!(refusal(fit().on(0, "x")), E::NotConstant { role: Role::Interval });
    assert_eq!(refusal(fit().left(f64::NAN)), E::NotFinite { role: Role::EndValue });
    assert_eq!(refusal(fit().a(1)), E::NotApplicable { role: Role::Diffusion });
    assert_eq!(refusal(fit().penalty(1)), E::PenaltyWithoutValue);
    assert_eq!(refusal(equation().penalty(0)), E::BadPenalty);
    assert_eq!(refusal(fit().fixed([0.5, 0.5])), E::BadFixedKnot { x: 0.5 });
    assert_eq!(refusal(equation().left(0).left_flux(0)), E::ValueAndFlux);
    assert_eq!(refusal(Problem::with_exact_solution(|x: f64| x)), E::NeedsFormula { role: Role::Exact });
}

#[test]
fn signs_are_checked_even_where_they_fail_at_one_point() {
    let with_a = |a: &str| refusal(Problem::boundary_value(1).a(a));
    assert_eq!(with_a("x"), E::NotPositive { x: 0.0, value: 0.0 });
    assert_eq!(with_a("(x-0.3)^2"), E::NotPositive { x: 0.3, value: 0.0 });
    assert!(matches!(with_a("1+sin(5*x)"), E::NotPositive { x, .. } if (x - 0.3 * std::f64::consts::PI).abs() < 1e-7));
    assert!(matches!(with_a("1-2*exp(-1e12*(x-0.3)^2)"), E::NotPositive { x, .. } if (x - 0.3).abs() < 1e-6));
    assert!(
        matches!(refusal(Problem::fit("x").weight("0.999-x")), E::Negative { role: Role::Weight, x, .. } if x > 0.999)
    );
}

#[test]
fn undefined_and_too_singular_data_are_located() {
    assert!(
        matches!(refusal(Problem::fit("sqrt(abs(x-0.3)-1e-7)")), E::Undefined { x, .. } if (x - 0.3).abs() <= 1e-7)
    );
    assert!(matches!(refusal(Problem::fit("9^9^9^9*x")), E::Undefined { .. }));
    for (target, x) in [("1/sqrt(x)", 0.0), ("1/sqrt(1-x)", 1.0), ("1/(x-0.3)", 0.3)] {
        assert_eq!(refusal(Problem::fit(target)), E::NotSquareIntegrable { role: Role::Target, x });
    }
    assert_eq!(refusal(Problem::boundary_value("x^-1.5")), E::InfiniteEnergy { role: Role::Source, x: 0.0 });
    assert_eq!(refusal(Problem::boundary_value("1/x").left_flux(0)), E::InfiniteEnergy { role: Role::Source, x: 0.0 });
    assert!(matches!(refusal(Problem::fit("sin(1e9*x)")), E::Unresolved { role: Role::Target, .. }));
    assert_eq!(refusal(Problem::boundary_value(1e300).a(1e-300)), E::OutOfRange);
}

#[test]
fn problems_without_one_solution_are_refused() {
    assert_eq!(refusal(Problem::boundary_value(1).left_flux(0).right_flux(-1)), E::NotUnique { role: Role::Reaction });
    assert_eq!(refusal(Problem::fit("x").weight(0)), E::NotUnique { role: Role::Weight });
    assert_eq!(refusal(Problem::with_exact_solution("abs(x-0.5)")), E::ExactJumps { x: 0.5 });
    assert_eq!(refusal(Problem::with_exact_solution("exp(x)").right(3)), E::ExactContradicted { x: 1.0 });
}

#[test]
fn a_large_line_does_not_hide_a_jump_or_a_kink() {
    for u in ["1e6+sign(x-0.3)+x^3", "1e6*x+abs(x-0.3)+x^3", "1e9+relu(x-0.3)+x^3"] {
        assert_eq!(refusal(Problem::with_exact_solution(u)), E::ExactJumps { x: 0.3 }, "{u}");
    }
    assert_eq!(refusal(Problem::with_exact_solution("1e6+sign(x)+x^3")), E::ExactContradicted { x: 0.0 });
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let unsized_problem = Problem::fit("x^2").build().unwrap();
    assert_eq!(Solver::new().solve(&unsized_problem).unwrap_err(), SolveError::NoSize);
    let problem = Problem::fit("x^2").fixed([0.5]).build().unwrap();
    let listed = |knots: &[f64]| Solver::new().start(Start::Knots(knots.to_vec()));
    for (solver, expected) in [
        (Solver::new().knots(10_000_001), SolveError::TooManyKnots(10_000_001)),
        (Solver::new().knots(0), SolveError::FewerThanFixed(1)),
        (Solver::new().tolerance(0.0), SolveError::BadTolerance(0.0)),
        (Solver::new().knots(2).damped(true), SolveError::BlockOptions),
        (listed(&[0.2, 1.5]), SolveError::BadStart(1.5)),
        (listed(&[0.0, 0.2, 0.5, 1.0]).knots(4), SolveError::SizeConflict(2)),
    ] {
        assert_eq!(solver.solve(&problem).unwrap_err(), expected);
    }
}
