//! What no spline can meet is refused, with the place.

use freeknot::{Problem, ProblemBuilder, ProblemError, Side, SolveError, Solver, Table, Termination};

use crate::{has_note, within};

fn refusal(problem: ProblemBuilder) -> SolveError {
    Solver::new().max_error(0.01).solve(&problem.build().unwrap()).unwrap_err()
}

#[test]
fn a_jump_beyond_the_band() {
    assert_eq!(refusal(Problem::fit("if(x<0.25,x^2,x^2+0.03)")), SolveError::JumpBeyondBand(0.25));
    assert_eq!(refusal(Problem::fit("if(x<0.25,0,0.015)").side(Side::Above)), SolveError::JumpBeyondBand(0.25));
    let step = refusal(Problem::fit(|x: f64| if x < 0.3 { 0.0 } else { 1.0 }));
    assert!(matches!(step, SolveError::JumpBeyondBand(x) if (x - 0.3).abs() < 1e-9), "{step}");
}

#[test]
fn a_relative_error_at_a_zero_that_no_line_follows() {
    for (formula, zero) in [("(x-1)^2", 1.0), ("sqrt(x)", 0.0), ("cos(x)", std::f64::consts::FRAC_PI_2)] {
        let fault = refusal(Problem::fit(formula).on(0, 2).relative(true));
        let SolveError::Problem(ProblemError::RelativeAtZero { x }) = fault else { panic!("{formula}: {fault}") };
        assert!((x - zero).abs() < 1e-6, "{formula}: {x}");
    }
}

#[test]
fn a_pin_outside_the_band() {
    assert_eq!(refusal(Problem::fit("x^2").left(0.5)), SolveError::PinBeyondBand(0.0));
    assert_eq!(refusal(Problem::fit("x^2").right(0.999).side(Side::Above)), SolveError::PinBeyondBand(1.0));
    assert_eq!(refusal(Problem::fit("sqrt(x)").left(0).side(Side::Above)), SolveError::PinBeyondBand(0.0));
}

#[test]
fn a_pole() {
    for (formula, pole) in [("ln(x)", 0.0), ("1/(x-0.25)", 0.25), ("(1-x)^-0.1", 1.0)] {
        assert_eq!(refusal(Problem::fit(formula)), ProblemError::Unbounded { x: pole }.into());
    }
}

#[test]
fn a_table_names_its_place_as_a_number_or_a_date() {
    let (x, y) = ([19_000.0, 19_001.0, 19_002.0], [1.0, 0.0, 2.0]);
    let table = Table::from_columns(&x, &y);
    let (largest, squares) = (Solver::new().max_error(0.1), Solver::new().knots(0));
    for (table, solver, number, date) in [
        (table.clone().left(5), &largest, "19000", "2022-01-08"),
        (table.clone().relative(true), &squares, "19001", "2022-01-09"),
    ] {
        for (table, place) in [(table.clone(), number), (table.dates(), date)] {
            let text = solver.fit_table(&table.build().unwrap()).unwrap_err().to_string();
            assert!(text.contains(place), "{text}");
        }
    }
}

#[test]
fn a_tolerance_below_rounding_is_out_of_reach() {
    let fit = within(Problem::fit("x/3"), 1e-40);
    assert!(fit.termination() == Termination::ToleranceOutOfReach && has_note(&fit, "rounding"));
}

#[test]
fn a_chord_cannot_stay_above_a_concave_target() {
    let problem = Problem::fit("x*(1-x)").left(0).right(0).side(Side::Above).norm(freeknot::Norm::Max).build().unwrap();
    assert_eq!(Solver::new().knots(0).solve(&problem).unwrap_err(), SolveError::TooFewKnotsForSide);
    assert!((Solver::new().knots(1).solve(&problem).unwrap().error() - 0.25).abs() < 1e-6);
}

/// Near 1e9 the doubles are 1.2e-7 apart, so rounding a constant moves a line of slope 2 by up to as much.
#[test]
fn a_tolerance_below_the_rounding_of_x_is_out_of_reach() {
    let fit = within(Problem::fit("(x-1000000000.1)^2").on(1e9, 1e9 + 1.0), 1e-7);
    assert!(fit.termination() == Termination::ToleranceOutOfReach && has_note(&fit, "rounding"), "{fit}");
}
