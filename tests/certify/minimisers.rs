//! Minimisers that are known from another program or in closed form.

use freeknot::certify::{Certifier, KnotCondition};
use freeknot::rug::Rational;
use freeknot::{Problem, Solver};

use crate::{certify_at, certify_solved, decimal, is_near, proved, support};

#[test]
fn every_reference_minimiser_is_proved_and_enclosed() {
    let rows = support::reference("minimisers");
    assert_eq!(rows.len(), 8);
    for row in rows {
        let knots: Vec<_> =
            row["knots"].as_array().unwrap().iter().map(|knot| decimal(knot.as_str().unwrap())).collect();
        let point = proved(certify_solved(support::problem_of(&row), knots.len()));
        // The reference has 50 digits of each knot and 40 of the contraction, all below 1.
        for (bounds, knot) in point.knots.iter().zip(&knots) {
            assert!(is_near(bounds, knot, 1e-50) && bounds.width() <= 1e-30, "{bounds} for {row}");
        }
        let (contraction, expected) = (point.contraction.unwrap(), decimal(row["contraction"].as_str().unwrap()));
        assert!(is_near(&contraction, &expected, 1e-40) && contraction.width() <= 1e-15, "{contraction} for {row}");
        assert!(*contraction.high() < 1);
        // The count comes from the upper bound, which has 1 − σ to better than 2^-22.
        let steps = -0.5 / expected.log10().to_f64();
        assert!((point.steps_per_digit.unwrap() / steps - 1.0).abs() < 1e-6);
    }
}

/// The best knots for a parabola are evenly spaced, and a cell's squared error is h⁵/180.
#[test]
fn a_parabola_has_its_closed_form_on_the_interval_as_typed() {
    for knots in [0, 1, 6, 150] {
        let point = proved(certify_solved(Problem::fit("x^2").on("0.1", "0.8"), knots));
        let h = Rational::from((7, 10 * (knots + 1)));
        let node = |i: usize| h.clone() * i + Rational::from((1, 10));
        assert!(point.knots.iter().zip(1..).all(|(knot, i)| knot.contains(&node(i))));
        assert!(
            point.values.iter().zip(0..).all(|(value, i)| value.contains(&(node(i).square() - h.clone().square() / 6)))
        );
        let energy = point.energy.unwrap();
        assert!(energy.contains(&(h.clone().square().square() * &h * (knots + 1) / 360)) && energy.width() < 1e-30);
        assert_eq!(point.contraction.is_some(), knots > 0);
        // gᵢ/cᵢ = −h/12, which is below −h/24.
        assert_eq!(point.theorem_4_4, vec![KnotCondition::Fails; knots]);
    }
}

/// For −u″ = f the best values interpolate u, and at a best knot u′ is the mean of the slopes beside it.
#[test]
fn unbounded_sources_have_their_closed_forms() {
    // u = x^(3/4) + α: with t = b^(1/4), 3/(2t) = 1/t + (1 − t³)/(1 − t⁴), so t³ + t² + t = 1.
    for (u, has_energy) in [("x^0.75", true), ("x^0.75+1", false)] {
        let problem = Problem::with_exact_solution(u).build().unwrap();
        let solution = Solver::new().knots(1).solve(&problem).unwrap();
        let point = proved(Certifier::new().bits(96).certify(&solution).unwrap());
        let [low, high] = [point.knots[0].low(), point.knots[0].high()].map(|b| {
            let t = (decimal("0") + b).sqrt().sqrt();
            ((t.clone() + 1u32) * &t + 1u32) * &t
        });
        assert!(low < 1 && high > 1 && high - low < 1e-15);
        assert_eq!((point.energy.is_some(), point.contraction), (has_energy, None));
    }
}

#[test]
fn an_end_value_that_is_only_a_limit_is_enclosed_as_that_limit() {
    let problem = Problem::with_exact_solution("x^2*ln(x)+1/3").build().unwrap();
    let point = proved(certify_at(&problem, &[]));
    assert!(point.values.iter().all(|value| value.contains(&Rational::from((1, 3))) && value.width() < 1e-50));
}

#[test]
fn fixed_knots_are_exact_and_reported() {
    let certificate = certify_solved(Problem::boundary_value(1).a("if(x<1/3,1,10)").right(1).fixed(["0.9"]), 4);
    let fixed = certificate.fixed_indices.clone();
    let point = proved(certificate);
    assert_eq!(fixed.len(), 2);
    for (index, place) in fixed.into_iter().zip([(1, 3), (9, 10)]) {
        assert!(point.knots[index].contains(&Rational::from(place)) && point.knots[index].width() < 1e-50);
        assert_eq!(point.theorem_4_4[index], KnotCondition::Fixed);
    }
    assert!(point.least_a.unwrap().contains(&1) && point.least_r.contains(&0));
}

#[test]
fn the_precision_rises_until_the_knots_are_narrow() {
    // Adding and removing 1e40 costs 133 bits.
    let problem = Problem::fit("(x^2+1e40)-1e40").build().unwrap();
    let certificate = certify_at(&problem, &[0.3, 0.7]);
    assert!(certificate.bits > 192);
    let point = proved(certificate);
    assert!(point.knots[0].contains(&Rational::from((1, 3))) && point.knots[0].width() <= 1e-30);
}

#[test]
fn the_units_do_not_matter() {
    for (target, right) in [("1e-200*x^2", 1.0), ("1e200*x^2", 1.0), ("x^2", 2f64.powi(-100)), ("x^2", 2f64.powi(40))] {
        let problem = Problem::fit(target).on(0, format!("2^({})", right.log2())).build().unwrap();
        let point = proved(certify_at(&problem, &[0.49 * right]));
        assert!(point.knots[0].contains(&(right / 2.0)) && point.knots[0].width() <= 1e-30 * right.min(1.0));
    }
}

#[test]
fn a_missed_aim_in_width_is_stated() {
    let certificate = certify_solved(Problem::fit("exp(x)").on(-1, 1).weight("1/sqrt(1-x^2)"), 4);
    assert!(certificate.reason.contains("misses the aim of 1e-30"), "{}", certificate.reason);
    assert!(proved(certificate).knots.iter().any(|knot| knot.width() > 1e-30));
    assert!(!certify_solved(Problem::fit("exp(x)"), 4).reason.contains("aim"));
}
