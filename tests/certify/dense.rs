//! Certificates against the paper's dense matrices in MPFR, which share no integral, Hessian or
//! eigenvalue code with them.

use std::collections::BTreeSet;

use freeknot::certify::{Certifier, KnotCondition, Verdict};
use freeknot::rug::Float;
use freeknot::theory::{self, Floors, Model};
use freeknot::{Problem, ProblemBuilder, Solver, Spline};
use proptest::prelude::*;

use crate::support::for_all_counting;
use crate::{is_near, proved};

const BITS: u32 = 160;
/// What the dense results are good to: 160 bits are 48 digits, and the ReLU basis loses some.
const SLACK: f64 = 1e-32;

/// Returns at how many knots Theorem 4.4's condition holds. `mu` and `r0` are the infima of a and r.
fn compare(problem: ProblemBuilder, knots: usize, mu: Option<f64>, r0: f64) -> usize {
    let problem = problem.build().unwrap();
    let solution = Solver::new().knots(knots).solve(&problem).unwrap();
    let point = proved(Certifier::new().certify(&solution).unwrap());
    let free: Vec<usize> = (0..knots).filter(|&i| point.theorem_4_4[i] != KnotCondition::Fixed).collect();

    let model = Model::precise(&problem, BITS).unwrap();
    let number = |value: f64| Float::with_val(BITS, value);
    let start: Vec<Float> = free.iter().map(|&i| number(solution.spline().knots()[i])).collect();
    let critical = model.critical_point(&start, &number(1e-20)).unwrap();
    let at = model.at(&critical).unwrap();
    assert!(free.iter().zip(&critical.b).all(|(&i, knot)| is_near(&point.knots[i], knot, SLACK)), "{problem:?}");
    assert!(is_near(point.energy.as_ref().unwrap(), &at.energy(), SLACK), "{problem:?}");
    let ([sigma, _], contraction) =
        (theory::contraction(&at.hessian().unwrap(), 80).unwrap(), point.contraction.unwrap());
    assert!(is_near(&contraction, &sigma, 2f64.powi(-80)) && contraction.width() < 1e-15, "{problem:?}");

    assert!(point.least_r.contains(&r0) && point.least_a.zip(mu).is_none_or(|(least, mu)| least.contains(&mu)));
    let floors = mu.map_or(Floors::fit(number(r0)), |mu| Floors::boundary_value(number(mu), number(r0)));
    let conditions = theory::theorem_4_4(&at, &floors).unwrap().conditions;
    let expected = conditions
        .iter()
        .map(|condition| if condition.holds_strictly() { KnotCondition::Holds } else { KnotCondition::Fails });
    assert!(free.iter().map(|&i| point.theorem_4_4[i]).eq(expected), "{problem:?}");
    conditions.iter().filter(|condition| condition.holds_strictly()).count()
}

#[test]
fn fits_agree_for_every_end_condition() {
    compare(Problem::fit("sin(3*x)").weight("1+x"), 3, None, 1.0);
    compare(Problem::fit("exp(x)").left("1.01").right("2.7").penalty("0.1"), 2, None, 1.0);
    compare(Problem::fit("x^4").fixed(["0.1", "0.2", "1/3", "0.9"]), 7, None, 1.0);
    assert_eq!(compare(Problem::fit("abs(x-1/2)+x^2/20"), 1, None, 1.0), 1);
}

#[test]
fn boundary_value_problems_agree_for_every_end_condition() {
    let variable = || Problem::boundary_value("exp(2*x)").a("1+x^2").r("2+x");
    compare(variable().left_flux("0.3").right_flux(-1), 3, Some(1.0), 2.0);
    compare(variable().left("0.1").right_flux(-2), 2, Some(1.0), 2.0);
    compare(variable().left_flux(0).right(-1).penalty(7).fixed(["0.95"]), 3, Some(1.0), 2.0);
    compare(
        Problem::boundary_value("1+x").a("if(x<1/3,1,4)").r("abs(x-0.7)").fixed(["1/3"]).penalty(100),
        4,
        Some(1.0),
        0.0,
    );
    assert_eq!(compare(Problem::with_exact_solution("exp(x)").penalty(10_000), 3, Some(1.0), 0.0), 3);
    let mixed = compare(
        Problem::with_exact_solution("tanh(20*x-10)").a("0.0009765625").r(1).penalty(10),
        6,
        Some(0.0009765625),
        1.0,
    );
    assert!((1..6).contains(&mixed), "{mixed}");
}

/// Random guesses for random polynomials lead to minimisers, saddles and nothing at all.
#[test]
fn no_verdict_contradicts_the_dense_hessian() {
    // An even target makes 0 a critical knot, and often a saddle.
    let even = (Just(2), Just(BTreeSet::from([0])));
    let shapes = prop_oneof![2 => even, 1 => (Just(1), proptest::collection::btree_set(-19..=19, 1..=2))];
    let guesses = (proptest::collection::vec(-9..=9, 4), shapes);
    let check = |(coefficients, (stride, guess)): (Vec<i32>, (usize, BTreeSet<i32>))| {
        let terms: Vec<String> = coefficients
            .iter()
            .zip((2..).step_by(stride))
            .map(|(factor, power)| format!("({factor})*x^{power}"))
            .collect();
        let problem = Problem::fit(terms.join("+")).on(-1, 1).build().unwrap();
        // Few guesses are near a critical point, so most are first moved to within 0.001 of one.
        let guess: Vec<f64> = guess.into_iter().map(|knot| f64::from(knot) / 20.0).collect();
        let moved = Model::new(&problem).unwrap().critical_point(&guess, &1e-6).ok();
        let guess = moved.map_or(guess, |point| point.b.iter().map(|knot| 0.999 * knot).collect());
        let nodes = [&[-1.0], &guess[..], &[1.0]].concat();
        let spline = Spline::new(nodes.clone(), nodes).unwrap();
        let certificate = Certifier::new().bits(BITS).certify_spline(&problem, &spline).unwrap();
        let Some(point) = certificate.critical_point else { return [false; 2] };
        let model = Model::precise(&problem, 2 * BITS).unwrap();
        let start: Vec<Float> = point.knots.iter().map(|knot| knot.low().clone()).collect();
        let critical = model.critical_point(&start, &Float::with_val(BITS, 1e-45)).unwrap();
        for ((bounds, knot), guess) in point.knots.iter().zip(&critical.b).zip(spline.knots()) {
            // The dense knots have twice the bits.
            assert!(is_near(bounds, knot, 1e-80) && (knot.clone() - guess).abs() <= point.knot_distance);
        }
        let hessian = model.at(&critical).unwrap().hessian().unwrap();
        let is_proved = certificate.verdict == Verdict::Proved;
        assert_eq!(is_proved, theory::contraction(&hessian, 1).is_ok());
        [is_proved, !is_proved]
    };
    for_all_counting(300, guesses, check);
}
