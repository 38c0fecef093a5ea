//! Wide ranges, zeros and narrow spikes: each fit is proved, and each refusal names its true cause.

use freeknot::certify::Certifier;
use freeknot::certify::Verdict::Proved;
use freeknot::{Problem, ProblemBuilder, Side, Solution, Solver};

use crate::with_verdict;

#[track_caller]
fn proved(problem: ProblemBuilder, tolerance: f64) -> Solution {
    let fit = Solver::new().max_error(tolerance).solve(&problem.build().unwrap()).unwrap();
    assert!(fit.error() <= tolerance && fit.notes().is_empty(), "{fit}");
    with_verdict(Certifier::new().certify(&fit).unwrap(), Proved);
    fit
}

#[test]
fn a_side_holds_beside_a_zero() {
    for target in ["sin(x)", "tanh(x)", "atan(x)", "log1p(x)", "2^x-1", "1.0000000000001*x*exp(x)"] {
        for (side, left) in [(Side::Above, 0.0), (Side::Below, 0.0), (Side::Above, -0.5), (Side::Below, -0.5)] {
            proved(Problem::fit(target).on(left, 1).relative(true).side(side), 1e-3);
        }
    }
}

#[test]
fn sixty_decades_are_ordinary() {
    proved(Problem::fit("ln(x)").on("1e-30", "1e30"), 0.1);
    proved(Problem::fit("x^1e12"), 0.01);
    for (target, left, right) in [
        ("exp(x)", "-120", "120"),
        ("sqrt(x)", "1e-38", "1e38"),
        ("1/(1-x)", "0", "0.99999999999"),
        ("x^2.2", "1e-30", "1e30"),
        ("x^2+1e-20", "-1", "1"),
    ] {
        proved(Problem::fit(target).on(left, right).relative(true), 0.01);
    }
    assert!(proved(Problem::fit("x").on("1e-30", "1e30").relative(true), 0.01).spline().knots().is_empty());
}

#[test]
fn a_zero_that_doubles_blur_is_found_exactly() {
    proved(Problem::fit("cos(pi*x/2)").relative(true), 1e-3);
    proved(Problem::fit("sin(pi*x)").on(0, 3).relative(true), 1e-3);
}

#[test]
fn a_spike_is_found_where_a_part_of_the_formula_turns() {
    for target in ["exp(1e9*(sin(x)-1))", "sin(x)^1000000000", "if(x*exp(1-x)>1-1e-9,0.005,0)+(x*exp(1-x))^1e10"] {
        let fit = Solver::new().max_error(0.01).solve(&Problem::fit(target).on(0, 3).build().unwrap()).unwrap();
        assert!(fit.spline().y().iter().any(|&y| y > 0.98), "{fit}");
    }
    proved(Problem::fit("exp(1e9*(sin(x)-1))").on(0, 3), 0.01);
}

/// Each spike has the height 1, and doubles give it to a digit, or as a step.
#[test]
fn a_spike_that_rounding_blurs_is_not_called_met() {
    for exponent in 14..=20 {
        for spike in [format!("x^2+exp(-1e{exponent}*(1+cos(7*x)))"), format!("exp(1e{exponent}*(sin(2*x)-1))")] {
            match Solver::new().max_error(0.01).solve(&Problem::fit(&spike[..]).build().unwrap()) {
                Ok(fit) => assert!(fit.error() > 0.01 && fit.notes().concat().contains("rounding"), "{spike}: {fit}"),
                Err(refusal) => assert!(refusal.to_string().contains("jumps"), "{spike}: {refusal}"),
            }
        }
    }
}

#[test]
fn a_rounded_exponent_counts_in_the_error() {
    proved(Problem::fit("x^2.2").on(0, "1e30").side(Side::Below), 1e64);
}

#[test]
fn a_cusp_costs_no_needless_knot() {
    assert_eq!(proved(Problem::fit("abs(cos(1.5*x))^0.3").on(0, 2), 0.003).spline().knots().len(), 29);
}

#[test]
fn what_cannot_be_resolved_is_refused_for_its_true_cause() {
    for (problem, cause) in [
        (Problem::fit("log10(x)").on("1e-300", "1e300"), "from 1e-300 to 1e300 spans too many decades"),
        (Problem::fit("x/(1+x)").on(0, "1e200"), "spans too many decades"),
        (Problem::fit("cos(log10(x))"), "no limit at x = 0.0"),
        (Problem::fit("cos(log10(1-x))"), "no limit at x = 1.0"),
        (Problem::fit("1+cos(log10(3*x))"), "no limit at x = 0.0"),
        (Problem::fit("1e4+ln(x)"), "unbounded"),
        (Problem::fit("sin(x)/x^2"), "unbounded"),
        (Problem::fit("x^2").on(-1, 1).relative(true), "zero near x = 0.0"),
        (Problem::fit("x^5").relative(true), "zero near x = 0.0"),
        (Problem::fit("erf(x)*asinh(x)").on(-8, 8).relative(true), "zero near x = 0.0"),
        (Problem::fit("x*exp(-x)").on(0, 2000).relative(true), "too wide a range"),
        (Problem::fit("exp(x)").on(-600, 600).relative(true), "too wide a range"),
        (Problem::fit("cos(1.5707963267948966*x)").relative(true), "or within rounding of it"),
    ] {
        let refusal = Solver::new().max_error(0.1).solve(&problem.build().unwrap()).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn integers_take_limits_and_exact_values() {
    let whole = |problem: ProblemBuilder, tolerance| {
        let fit = Solver::new().max_error(tolerance).solve(&problem.integer(true).build().unwrap()).unwrap();
        with_verdict(Certifier::new().certify(&fit).unwrap(), Proved);
        fit
    };
    assert!((whole(Problem::fit("1000*sin(x)/x").on(-50, 50), 3.0).spline().eval(0.0) - 1000.0).abs() <= 3.5);
    let sine = whole(Problem::fit("1000*sin(pi*x/180)").on(0, 360).relative(true), 0.05);
    assert!(sine.spline().eval(180.0).abs() <= 0.5);
    for target in ["1/x", "abs(x)/x", "sqrt(x)"] {
        let problem = Problem::fit(target).on(-5, 5).integer(true).build().unwrap();
        assert!(Solver::new().max_error(1.0).solve(&problem).unwrap_err().to_string().contains("undefined"));
    }
}

#[test]
fn lines_that_span_decades_keep_their_digits() {
    for (target, left, right, side) in [
        ("x*ln(x)", "10", "1e60", None),
        ("x*ln(x)", "1e-30", "1e30", Some(Side::Below)),
        ("x^0.3*log1p(x)", "1e-30", "1e30", Some(Side::Above)),
    ] {
        proved(side.into_iter().fold(Problem::fit(target).on(left, right).relative(true), ProblemBuilder::side), 0.03);
    }
    let shown = proved(Problem::fit("sqrt(x)").on(1, "1e60"), 1e29).to_string();
    assert!(shown.contains(" 1.0000000 "), "{shown}");
}

#[test]
fn a_pin_on_the_target_is_kept_or_refused() {
    proved(Problem::fit("x^2.2").on(0, 10).left(0).side(Side::Above), 15.0);
    proved(Problem::fit("cos(3*pi*x/2)").on(-8, 8).right(1).side(Side::Above), 0.03);
    proved(Problem::fit("min(x,1)-0.5").on(0.1, 3).relative(true).side(Side::Below), 1e-3);
    let beside_zero = Problem::fit("sin(pi*x)").right(1e-16).relative(true).build().unwrap();
    assert!(Solver::new().max_error(0.01).solve(&beside_zero).unwrap_err().to_string().contains("pinned"));
}

#[test]
fn a_value_that_underflows_is_no_zero() {
    let tiny = || Problem::fit("exp(x-1e6)");
    proved(tiny().side(Side::Above), 1e-100);
    assert!(Solver::new().max_error(0.1).solve(&tiny().relative(true).build().unwrap()).is_err());
}
