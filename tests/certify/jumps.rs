//! Where a coefficient jumps, and that a formula does not, are proved and never taken from `f64`.

use freeknot::certify::{Certificate, Certifier, CertifyError, KnotCondition};
use freeknot::rug::Float;
use freeknot::rug::float::Constant;
use freeknot::{Problem, ProblemError, Spline};

use crate::{assert_undecided, certify_at, certify_solved, decimal, is_near, proved};

fn pi() -> Float {
    Float::with_val(2000, Constant::Pi)
}

/// The certificate for an exact solution on (0, 1), with no knot.
fn certify_exact(u: &str) -> Result<Certificate, CertifyError> {
    let line = Spline::new(vec![0.0, 1.0], vec![0.0; 2]).unwrap();
    Certifier::new().certify_spline(&Problem::with_exact_solution(u).build().unwrap(), &line)
}

#[test]
fn a_knot_is_held_at_the_jump_itself() {
    for (a, places) in [
        ("if(x+273.15<273.45,1,10)", vec![decimal("0.3")]),
        ("if(x+1e6<1e6+0.3,1,10)", vec![decimal("0.3")]),
        ("if(x<0.3,1,10)+if(10*x<3,1,2)", vec![decimal("0.3")]),
        ("if((x-0.3)^3<0,1,10)", vec![decimal("0.3")]),
        ("if(x<0.3,1,2+sqrt(x-0.3))", vec![decimal("0.3")]),
        ("if(abs(x-0.5)<0.4,1,10)", vec![decimal("0.1"), decimal("0.9")]),
        ("if(x+1000<1000+pi/4,1,10)", vec![pi() / 4]),
        ("if(x^2<0.5,1,10)", vec![decimal("0.5").sqrt()]),
        ("2+sign(sin(7*x))", vec![pi() / 7, pi() * 2 / 7]),
    ] {
        let certificate = certify_solved(Problem::boundary_value(1).a(a).right(3), 5);
        let held = certificate.fixed_indices.clone();
        assert_eq!(held.len(), places.len(), "{a}");
        let point = proved(certificate);
        for (index, place) in held.into_iter().zip(&places) {
            let knot = &point.knots[index];
            assert!(knot.contains(place) && knot.width() < 1e-50, "{a}: {knot}");
        }
    }
}

/// With r = 0 and even cells h where a = μ is constant, g/c and a²(1/h₋ + 1/h₊)/(2μ) are both a/h.
#[test]
fn an_inequality_that_is_an_equality_does_not_hold() {
    let point = proved(certify_solved(Problem::boundary_value(1).a("if(abs(x-0.5)<0.4,1,10)"), 5));
    let [fixed, equal] = [KnotCondition::Fixed, KnotCondition::Undecided];
    assert_eq!(point.theorem_4_4, [fixed, equal, equal, equal, fixed]);
}

/// Each fault is too small for `f64`, so only the intervals can refuse it.
#[test]
fn an_exact_solution_with_a_tiny_jump_or_kink_is_refused() {
    for (u, place) in [
        ("1e20+sign(x-0.3)+x^3", 0.3),
        ("1e20*x+abs(x-0.3)+x^3", 0.3),
        ("x^3+1e-20*relu(x-0.5)", 0.5),
        ("x^3+1e-20*max(x^2,0.5)", 0.5f64.sqrt()),
        ("x^3+1e-20*if(abs(x-0.3)<1e-25,1,0)", 0.3),
        ("x^3+1e-20*sign(x)", 0.0),
        ("x^3+1e-20*if(x<1,0,1)", 1.0),
    ] {
        let refusal = certify_exact(u);
        let Err(CertifyError::Problem(ProblemError::ExactJumps { x })) = refusal else { panic!("{u}: {refusal:?}") };
        assert!((x - place).abs() < 1e-15, "{u}: {x}");
    }
}

#[test]
fn a_jump_that_intervals_cannot_see_or_locate_is_not_proved_away() {
    for jump in [
        // Below every precision, at a fraction and at a point with no closed form.
        "1e-900*sign(x-0.3)",
        "1e-900*sign(cos(x)-x)",
        // Two switches that no precision tells apart, whose jumps would cancel at one point.
        "sign(x-0.3)-sign(x-0.3-1e-900)",
        // A switch with no slope, and jumps with no switch.
        "1e-20*sign((x-0.3)^3)",
        "1e-20*atan(1/(x-0.3))",
        "1e-20*(x-0.3)/abs(x-0.3)",
        "1e-20*0^relu(x-0.3)",
        // A jump that is nearer to an end than any precision.
        "if(x<1e-900,0,1e-20)",
    ] {
        match certify_exact(&format!("x^3+1+{jump}")) {
            Ok(certificate) => assert_undecided(&certificate, "continuous near x"),
            Err(error) => assert!(matches!(error, CertifyError::Problem(ProblemError::ExactJumps { .. })), "{jump}"),
        }
    }
}

#[test]
fn exact_solutions_in_pieces_are_proved() {
    for u in [
        "abs(x-0.3)^3",
        "1e6+abs(x-0.3)^3",
        "abs(x-pi/4)^2.5",
        "abs(sin(5*x))^3",
        "relu(x-0.3)^2+exp(x)",
        "if(x<0.5,sin(x),sin(0.5)+cos(0.5)*(x-0.5)-(x-0.5)^2)",
        "if(x<0.3,0,(x-0.3)^2.5)+exp(x)",
        "(x-0.5)^2*ln(abs(x-0.5))+exp(x)",
        "x^0.7",
        "x*ln(x)",
    ] {
        let certificate = certify_exact(u).unwrap();
        assert!(certificate.critical_point.is_some(), "{u}: {}", certificate.reason);
    }
}

/// With r = 0 and a constant on each cell, the best values are those of u.
#[test]
fn two_materials_have_their_exact_value_at_the_interface() {
    for (a, u, value) in [
        ("if(x+273.15<273.45,1,10)", "if(x<0.3,x^2,0.09+(x^2-0.09)/10)", decimal("0.09")),
        ("if(x<pi/4,1,10)", "if(x<pi/4,sin(x),sin(pi/4)+(sin(x)-sin(pi/4))/10)", decimal("0.5").sqrt()),
    ] {
        let point = proved(certify_solved(Problem::with_exact_solution(u).a(a), 1));
        assert!(point.values[1].contains(&value) && point.values[1].width() < 1e-30, "{u}");
    }
}

/// Each is t² + |t| about the middle. With the knot there, each cell has the squared error 1/180.
#[test]
fn a_continuous_choice_is_proved_with_a_knot_on_its_switch() {
    for (target, middle, place) in [
        ("x^2+abs(x)", "0", decimal("0")),
        ("if(x<0,x^2-x,x^2+x)", "0", decimal("0")),
        ("x^2+x*sign(x)", "0", decimal("0")),
        ("(x-0.3)^2+if(x<=0.3,0.3-x,x-0.3)", "0.3", decimal("0.3")),
        ("(x-pi)^2+if(x>pi,x-pi,pi-x)", "pi", pi()),
    ] {
        let problem = Problem::fit(target).on(format!("{middle}-1"), format!("{middle}+1")).build().unwrap();
        let point = proved(certify_at(&problem, &[place.to_f64()]));
        assert!(point.knots[0].contains(&place), "{target}");
        assert!(is_near(&point.energy.unwrap(), &(decimal("1") / 180), 0.0), "{target}");
    }
}
