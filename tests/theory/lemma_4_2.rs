//! Lemma 4.2: the eigenvalue lower bounds for ℍ_Σ and ℍ_Λ.

use freeknot::Problem;
use freeknot::block::Point;
use freeknot::rug::Float;
use freeknot::theory::{Assembly, Floors, MatrixInequality, Model, lemma_4_2_lambda, lemma_4_2_sigma};

use crate::cases::{Case, ratio, taus, with_and_without_fixed_knots};
use crate::objectives::{BITS, number};

#[test]
fn sigma_bound_alias_lemma_4_3() {
    with_and_without_fixed_knots(100, proptest::strategy::Just(()), |case, ()| {
        assert!(lemma_4_2_sigma(&case.assembly(), &case.floors()).unwrap().holds());
        // With r₀ = 0 the bound says only that ℍ_Σ is semidefinite.
        [case.r0 > 0]
    });
}

#[test]
fn lambda_bound_alias_lemma_4_3() {
    with_and_without_fixed_knots(100, taus(), |case, tau| {
        let case = Case { is_fit: false, mu: case.mu.clone().max(ratio(1, 8)), ..case };
        assert!(lemma_4_2_lambda(&case.assembly(), &case.floors(), &tau).unwrap().holds());
        [tau < 1]
    });
}

/// a = r = 1 with 64 evenly spaced knots, where both bounds are nearly attained. The margins below
/// are 1e-4 or more and the condition numbers below 1e12, so 256 bits decide them.
fn uniform() -> (Assembly<Float>, Floors<Float>) {
    let model = Model::precise(&Problem::boundary_value(0).r(1).penalty(1).build().unwrap(), BITS).unwrap();
    let knots: Vec<Float> = (1..=64).map(|i| number(f64::from(i)) / 65).collect();
    (model.at(&Point::new(vec![number(1.0); 65], knots)).unwrap(), Floors::boundary_value(number(1.0), number(1.0)))
}

fn holds_when_scaled(bound: &MatrixInequality<Float>, factor: f64) -> bool {
    let mut scaled = bound.clone();
    scaled.right.apply(|entry| *entry *= factor);
    scaled.holds()
}

#[test]
fn sigma_bound_cannot_be_doubled_alias_lemma_4_3() {
    let (at, floors) = uniform();
    let bound = lemma_4_2_sigma(&at, &floors).unwrap();
    assert_eq!([1.0, 1.82, 1.84].map(|factor| holds_when_scaled(&bound, factor)), [true, true, false]);
}

/// At τ = 1 the right side is negative, so a factor below 1 tightens it.
#[test]
fn lambda_bound_is_attained_to_a_thousandth_alias_lemma_4_3() {
    let (at, floors) = uniform();
    let bound = lemma_4_2_lambda(&at, &floors, &number(1.0)).unwrap();
    assert_eq!([1.0, 0.9995, 0.999].map(|factor| holds_when_scaled(&bound, factor)), [true, true, false]);
}
