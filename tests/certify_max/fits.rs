//! What the solver states, against the proof.

use freeknot::certify::Certifier;
use freeknot::certify::Verdict::{Proved, Refuted};
use freeknot::{Problem, ProblemBuilder, Side, Solution, Solver};

use crate::with_verdict;

fn within(problem: ProblemBuilder, tolerance: f64) -> Solution {
    Solver::new().max_error(tolerance).solve(&problem.build().unwrap()).unwrap()
}

fn warns(fit: &Solution) -> bool {
    fit.notes().iter().any(|note| note.contains("`certify` refutes"))
}

#[test]
fn the_error_holds_where_a_steep_line_meets_a_jump_that_is_no_float() {
    for (target, weight) in [
        ("if(abs(x-0.5)<0.1,1,0)", "if(abs(x-0.5)<0.2,0,1)"),
        ("if(x<0.3,0,1)", "if(abs(x-0.3)<1e-7,0,1)"),
        ("if(x<0.3,0,1)", "if(abs(x+273.15-273.45)<1e-3,0,1)"),
    ] {
        for side in [None, Some(Side::Above), Some(Side::Below)] {
            let fit = within(side.into_iter().fold(Problem::fit(target).weight(weight), ProblemBuilder::side), 0.1);
            with_verdict(Certifier::new().certify(&fit).unwrap(), Proved);
        }
    }
}

#[test]
fn the_error_holds_where_a_rounded_constant_shifts_a_steep_target() {
    for (target, left, right) in [
        ("(x-1000000.1)^2", 1e6, 1e6 + 1.0),
        ("sqrt(0.49-x^2)", -0.7, 0.7),
        ("sqrt(0.01-x^2)", -0.1, 0.1),
        ("5+sqrt(x-0.1)", 0.1, 1.0),
        ("sqrt(abs(x-0.3))", 0.0, 1.0),
        ("tanh(1e6*(x-0.3))", 0.0, 1.0),
        ("min(1,max(0,1e9*(x-0.3)))", 0.0, 1.0),
    ] {
        for side in [None, Some(Side::Above), Some(Side::Below)] {
            let fit = within(side.into_iter().fold(Problem::fit(target).on(left, right), ProblemBuilder::side), 0.01);
            with_verdict(Certifier::new().certify(&fit).unwrap(), Proved);
        }
    }
}

/// The double below π/2 has a sine below 1, so no spline that is 1 there is below the sine. And x − 0.1 is not 0
/// at the double nearest to 0.1.
#[test]
fn a_note_tells_of_a_contact_that_doubles_cannot_hold() {
    let sine = || Problem::fit("sin(x)").on(0, "pi/2").left(0).side(Side::Below);
    for (problem, verdict) in [
        (sine().right(1), Refuted),
        (sine().right(0.999999), Proved),
        (sine(), Proved),
        (Problem::fit("exp(x)").right("e").side(Side::Above), Refuted),
        (Problem::fit("x^2").left(0).right(1).side(Side::Above), Proved),
        (Problem::fit("(x-0.1)*exp(x)").relative(true), Refuted),
        (Problem::fit("(x-0.25)*exp(x)").relative(true), Proved),
    ] {
        let fit = within(problem, 1e-2);
        assert_eq!(warns(&fit), verdict == Refuted, "{fit}");
        with_verdict(Certifier::new().certify(&fit).unwrap(), verdict);
    }
}

#[test]
fn a_note_tells_of_a_jump_at_the_very_end() {
    for (target, jumps) in
        [("if(x<1,0,1)", true), ("x^1e17", true), ("x+sign(x)", true), ("x^0.1", false), ("sin(x)/x", false)]
    {
        let fit = within(Problem::fit(target), 1e-2);
        assert_eq!(fit.notes().iter().any(|note| note.contains("the very end")), jumps, "{fit}");
    }
}
