//! Results for which a careless argument would give a false proof.

use freeknot::certify::{Certifier, CertifyError, Verdict};
use freeknot::rug::Rational;
use freeknot::{Problem, ProblemBuilder, Solver, Spline, Start};

use crate::{assert_undecided, certify_at, certify_solved, proved};

fn built(problem: ProblemBuilder) -> Problem {
    problem.build().unwrap()
}

/// x³ is a saddle too: c₁ = 0 puts a zero on the Hessian's diagonal, beside F₁ = −1/20.
#[test]
fn symmetric_saddles_are_refuted() {
    for target in ["x^6", "x^3"] {
        let start = Solver::new().knots(1).start(Start::Uniform).iterations(0);
        let certificate =
            Certifier::new().certify(&start.solve(&built(Problem::fit(target).on(-1, 1))).unwrap()).unwrap();
        assert_eq!(certificate.verdict, Verdict::Refuted, "{}", certificate.reason);
        let saddle = certificate.critical_point.unwrap();
        assert!(saddle.knots[0].contains(&0) && saddle.negative_eigenvalues == 1 && saddle.contraction.is_none());
    }
}

#[test]
fn minimisers_that_are_not_isolated_are_undecided() {
    for (problem, knots) in [
        (Problem::fit("2*x+1"), &[0.5][..]),
        (Problem::fit("x/3+0.1"), &[0.2, 0.7]),
        (Problem::fit(0), &[0.5]),
        (Problem::fit("abs(x-1/2)"), &[0.5, 0.8]),
        (Problem::boundary_value(0).right(1), &[0.5]),
    ] {
        assert_undecided(&certify_at(&built(problem), knots), "nonsingular");
    }
    assert_undecided(&certify_at(&built(Problem::fit("x^2").weight("relu(x-1/2)")), &[0.25, 0.75]), "unique");
}

#[test]
fn a_free_knot_on_a_jump_has_no_proof_and_a_fixed_one_has() {
    // By symmetry the gradient vanishes at 0, from either side.
    for problem in [
        Problem::fit("x^2+sign(x)/100"),
        Problem::fit("if(x<=0,x^2,x^2+1e-40)"),
        Problem::boundary_value(1).a("1+abs(x)"),
    ] {
        let problem = problem.on(-1, 1);
        assert_undecided(&certify_at(&built(problem.clone()), &[0.0]), "make that knot a fixed one");
        assert!(proved(certify_at(&built(problem.fixed([0])), &[0.0])).contraction.is_none());
    }
    // Here Newton's method ends on the jump, which is too small for the arithmetic to feel.
    assert_undecided(&certify_at(&built(Problem::fit("x^2+1e-900*sign(x-1/3)")), &[0.33, 0.67]), "fixed one");
}

/// The spike adds ½∫ sech²(10⁹ t) dt = 10⁻⁹ to the energy 1/5760, and takes π 10⁻⁹ (v − x²) = π 10⁻⁹/48 away.
#[test]
fn a_spike_that_no_sample_sees_is_in_the_energy() {
    let problem = built(Problem::fit("x^2+sech(1e9*(x-1/4))"));
    let energy = proved(certify_at(&problem, &[0.5])).energy.unwrap();
    let expected = 1.0 / 5760.0 + 1e-9 * (1.0 - std::f64::consts::PI / 48.0);
    // The next term is of the order of the squared area of the spike over a cell's width.
    assert!(*energy.low() > expected - 1e-15 && *energy.high() < expected + 1e-15, "{energy}");
}

#[test]
fn coefficients_of_the_wrong_sign_on_a_sliver_are_found() {
    let dip = "1-2*exp(-1e24*(x-0.3)^2)";
    assert_undecided(&certify_at(&built(Problem::boundary_value(1).a(dip)), &[0.5]), "coefficient a");
    assert_undecided(&certify_at(&built(Problem::boundary_value(1).a("x")), &[0.5]), "coefficient a");
    assert_undecided(&certify_at(&built(Problem::boundary_value(1).r(dip)), &[0.5]), "coefficient r");
    assert_undecided(&certify_at(&built(Problem::fit("x^2").weight("x-1e-30")), &[0.5]), "the weight");
    assert!(proved(certify_solved(Problem::fit("x^2").weight("x-x^2"), 1)).knots[0].contains(&0.5));
}

#[test]
fn a_result_is_only_a_guess_and_its_distance_is_stated() {
    let problem = built(Problem::fit("x^2"));
    let certificate = certify_at(&problem, &[0.5625]);
    assert!(
        certificate.reason.contains("9.6e-1 of the result's values and 6.3e-2 of its knots"),
        "{}",
        certificate.reason
    );
    let point = proved(certificate);
    assert!(point.knot_distance >= 0.0625 && point.value_distance >= Rational::from((23, 24)));
    assert_undecided(&certify_at(&problem, &[0.8]), "no critical point was found near the result");
}

#[test]
fn vast_requests_end_with_a_reason() {
    let line = Spline::new(vec![0.0, 0.5, 1.0], vec![0.0; 3]).unwrap();
    let with_bits =
        |target: &str, bits| Certifier::new().bits(bits).certify_spline(&built(Problem::fit(target)), &line);
    assert_undecided(&with_bits("erf(x)", 65_536).unwrap(), "budget");
    assert_undecided(&with_bits("x^2+9^9^9^9", 128).unwrap(), "could not be shown to be defined");
    assert_undecided(&with_bits("1/sqrt(x)", 64).unwrap(), "integrable near x");
    assert_eq!(with_bits("x^2", 65_537), Err(CertifyError::Bits { bits: 65_537 }));
    assert_eq!(with_bits("x^2", 0), Err(CertifyError::Bits { bits: 0 }));
    let many: Vec<f64> = (1..=10_001).map(|i| f64::from(i) / 10_002.0).collect();
    assert_undecided(&certify_at(&built(Problem::fit("x^2")), &many), "limit of 10000 knots");
}

#[test]
fn closures_and_foreign_splines_are_refused() {
    let line = Spline::new(vec![0.0, 1.0], vec![0.0; 2]).unwrap();
    let refusal = |problem| Certifier::new().certify_spline(&built(problem), &line).unwrap_err();
    assert_eq!(refusal(Problem::fit(|x: f64| x * x)), CertifyError::NeedsFormulas);
    assert_eq!(refusal(Problem::fit("x^2").on(0, 2)), CertifyError::Mismatch { x: 2.0 });
    assert_eq!(refusal(Problem::fit("x^2").fixed([0.5])), CertifyError::Mismatch { x: 0.5 });
}
