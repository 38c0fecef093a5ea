//! Lemma 4.3: the lower bound for ∇²F and its condition for SPD. The eigenvalue bounds that it uses
//! are in `lemma_4_2.rs`.

use freeknot::block::Point;
use freeknot::theory::{Floors, Model, lemma_4_3, lemma_4_3_bound};
use freeknot::{Problem, rug::Rational};

use crate::cases::{ratio, shifted, taus, with_and_without_fixed_knots};
use crate::critical::margins;

#[test]
fn the_bound_holds_at_any_point() {
    with_and_without_fixed_knots(70, taus(), |case, tau| {
        let at = case.assembly();
        assert!(lemma_4_3_bound(&at, &case.floors(), &tau).unwrap().holds());
        [!at.forces().iter().all(Rational::is_zero)]
    });
}

/// The point is moved off a critical one, by the largest power of 4 at which the condition holds.
#[test]
fn the_condition_implies_spd_away_from_critical_points() {
    with_and_without_fixed_knots(80, (margins(1, 48), 9..16), |case, (margins, sixteenths)| {
        let (model, tau) = (Model::exact(&case.with_margins(&margins)).unwrap(), ratio(sixteenths, 16));
        let at = |quarterings: u32| model.at(&shifted(&case.point(), 0, &(ratio(1, 1) >> (2 * quarterings)))).unwrap();
        let lemma = |quarterings: u32| lemma_4_3(&at(quarterings), &case.floors(), &tau).unwrap();
        let first = Vec::from_iter(0..31).partition_point(|&quarterings| !lemma(quarterings).is_met()) as u32;
        let nearest = lemma(first);
        assert!(!nearest.is_met() || nearest.conclusion.holds_strictly());
        [nearest.is_met() && nearest.conditions.iter().any(|condition| condition.right > 0)]
    });
}

/// For a = 2, r = 3, f = −1 and v = σ(x − ¼), with τ = ½ and so h_min = h̃ = ¼:
/// g = 1, F = −¾ − 27/32 − 1 − ¾ and the two factors are 1/2048 + 1/16 and 1 + 1/32 − 32/3.
#[test]
fn both_sides_are_the_papers() {
    let model = Model::exact(&Problem::boundary_value(-1).a(2).r(3).penalty(1).build().unwrap()).unwrap();
    let at = model.at(&Point::new([ratio(0, 1), ratio(1, 1)], [ratio(1, 4)])).unwrap();
    let lemma = lemma_4_3(&at, &Floors::boundary_value(ratio(2, 1), ratio(3, 1)), &ratio(1, 2)).unwrap();
    assert_eq!(lemma.conditions[0].left, ratio(129, 2048) * ratio(-925, 96));
    assert_eq!(lemma.conditions[0].right, ratio(107, 32).square());
}
