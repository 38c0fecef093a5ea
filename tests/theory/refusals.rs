//! Bad input to the theory gets a typed error.

use freeknot::block::{BlockError, Breakdown, Hessian, Point};
use freeknot::nalgebra::DMatrix;
use freeknot::rug::{Float, Rational};
use freeknot::theory::{self, Floors, IntegralError, Model, TheoryError};
use freeknot::{Problem, ProblemError, Role};

use crate::cases::ratio;

fn fit(target: &str) -> Problem {
    Problem::fit(target).build().unwrap()
}

#[test]
fn formulas_without_an_exact_form() {
    let role = Role::Target;
    let refusal = |target: &str| Model::exact(&fit(target)).unwrap_err();
    for target in ["exp(x)", "pi*x", "1/(1 + x)", "x^0.5", "2^x", "1/0"] {
        assert_eq!(refusal(target), IntegralError::NotPolynomial { role }.into(), "{target}");
    }
    assert_eq!(refusal("abs(x^2 - 1/2)"), IntegralError::IrrationalBreak { role }.into());
    let sawtooth = (0..40).fold("x".to_owned(), |inner, _| format!("abs(2*{inner} - 1)"));
    for target in ["9^9^9^9", "x^999999999", "(1 + x)^200", "1e10000*1e10000*x", "(1e300 + x/7)^100", &sawtooth] {
        assert_eq!(refusal(target), IntegralError::TooLarge { role }.into(), "{target}");
    }
}

#[test]
fn problems_that_have_no_model() {
    let closure = Problem::fit(|x: f64| x).build().unwrap();
    assert_eq!(Model::precise(&closure, 64).unwrap_err(), ProblemError::NeedsFormula { role: Role::Target }.into());
    assert_eq!(Model::new(&Problem::boundary_value(1).build().unwrap()).unwrap_err(), TheoryError::NeedsPenalty);
    let costly = Model::precise(&Problem::fit("exp(x)").build().unwrap(), 2049).unwrap();
    assert!(costly.best_on(&[]).unwrap_err().to_string().contains("limit of 2048 bits"));
    for bits in [0, 52, 65_537] {
        assert_eq!(Model::precise(&fit("x"), bits).unwrap_err(), TheoryError::Precision);
    }
    let negative = Problem::fit("x").weight("x - 1/2").build().unwrap();
    assert!(matches!(Model::exact(&negative), Err(TheoryError::Problem(ProblemError::Negative { .. }))));
    assert!(matches!(Model::precise(&fit("1/x"), 64), Err(TheoryError::Problem(_))));
}

#[test]
fn points_outside_the_domain() {
    let model = Model::new(&Problem::fit("x^2").left(0).fixed([0.5]).build().unwrap()).unwrap();
    let refusal = |b: &[f64]| model.at(&Point::new(vec![1.0; b.len() + 2], b)).unwrap_err();
    for (knots, x) in [(&[0.0][..], 0.0), (&[1.5], 1.5), (&[0.5], 0.5), (&[0.3, 0.2], 0.2)] {
        assert_eq!(refusal(knots), TheoryError::Knots(x));
    }
    assert_eq!(refusal(&[f64::NAN]), Breakdown::NotFinite.into());
    assert_eq!(refusal(&[0.1; 2000]), TheoryError::TooManyKnots);
    assert_eq!(model.at(&Point::new([1.0], [])).unwrap_err(), BlockError::Shape { expected: 2, found: 1 }.into());
    assert_eq!(model.at(&Point::new([1e200, 1.0], [])).unwrap_err(), Breakdown::NotFinite.into());
    assert_eq!(model.critical_point(&[0.2], &-1.0).unwrap_err(), TheoryError::NotConverged);
}

#[test]
fn a_knot_may_move_on_a_kink_but_not_on_a_jump() {
    for (target, is_smooth) in [("abs(x - 0.1)", true), ("sign(x - 0.1)", false)] {
        let expected = (!is_smooth).then_some(IntegralError::NotSmooth { x: 0.1 }.into());
        assert_eq!(Model::exact(&fit(target)).unwrap().best_on(&[ratio(1, 10)]).err(), expected);
        for target in [target, &format!("{target} + exp(x)")] {
            let model = Model::precise(&fit(target), 64).unwrap();
            assert_eq!(model.best_on(&[Float::with_val(64, ratio(1, 10))]).err(), expected, "{target}");
        }
    }
    let held = Model::exact(&Problem::fit("sign(x - 0.1)").fixed([0.1]).build().unwrap()).unwrap();
    assert!(held.best_on(&[ratio(1, 2)]).is_ok());
}

#[test]
fn hypotheses_that_do_not_hold() {
    let at = Model::exact(&fit("x^2")).unwrap().at(&Point::new(vec![Rational::new(); 3], [ratio(1, 2)])).unwrap();
    let (one, floors) = (ratio(1, 1), Floors::fit(ratio(1, 1)));
    for wrong in [Floors::fit(ratio(0, 1)), Floors::fit(ratio(2, 1)), Floors::boundary_value(one.clone(), one.clone())]
    {
        assert_eq!(theory::lemma_4_2_sigma(&at, &wrong), Err(TheoryError::Floors));
    }
    for tau in [ratio(0, 1), ratio(3, 2)] {
        assert_eq!(theory::lemma_4_3(&at, &floors, &tau), Err(TheoryError::Tau));
    }
    assert_eq!(theory::lemma_4_2_lambda(&at, &floors, &one), Err(TheoryError::NoDiffusion));
    assert_eq!(theory::theorem_4_4(&at, &floors), Err(TheoryError::ZeroCoefficient(0.5)));
    assert!(!theory::lemma_4_3(&at, &floors, &one).unwrap().is_met());
    assert_eq!(theory::contraction(&at.hessian().unwrap(), 10), Err(TheoryError::NotPositiveDefinite));
}

#[test]
fn matrices_that_do_not_fit() {
    let (identity, zero) = (DMatrix::<f64>::identity(2, 2), DMatrix::zeros(2, 2));
    assert_eq!(theory::lemma_3_3(&identity, &zero), Err(TheoryError::Singular));
    assert_eq!(
        theory::lemma_3_3(&identity, &DMatrix::zeros(2, 3)),
        Err(BlockError::Shape { expected: 2, found: 3 }.into())
    );
    assert_eq!(theory::energy_norm(&(&identity * 1e200), &identity, 10), Err(Breakdown::NotFinite.into()));
    assert_eq!(theory::energy_norm(&zero, &identity, 65_537), Err(Breakdown::TooManyBits.into()));
    assert_eq!(Hessian::new(&identity, 3), Err(BlockError::Shape { expected: 3, found: 2 }));
    assert_eq!(Hessian::new(&DMatrix::<f64>::zeros(0, 0), 0), Err(BlockError::Size));
}
