//! Section 4.3: when H₂₂ and the Gauss–Newton block are SPD.

use freeknot::rug::Rational;
use freeknot::theory::{gauss_newton_bound, h22_condition};

use crate::cases::{Case, ratio, with_and_without_fixed_knots};
use crate::critical::margins;

#[test]
fn the_condition_implies_that_h22_is_spd() {
    with_and_without_fixed_knots(90, margins(-1, 12), |case, margins| {
        // gᵢ/cᵢ lies around the threshold −r₀h̃ᵢ/4, or around 0 where that is the threshold.
        let size = |node: usize| if case.r0 > 0 { case.mass(node) / 4u32 } else { ratio(1, 1) };
        let at = case.at_rest(&case.with_ratios(|node| size(node) * &margins[node - 1] - case.mass(node) / 4u32));
        let statement = h22_condition(&at, &case.floors()).unwrap();
        assert_eq!(statement.is_met(), margins.iter().zip(&case.moving).all(|(margin, moves)| !moves || *margin > 0));
        assert!(!statement.is_met() || statement.conclusion.holds_strictly());
        [statement.is_met()]
    });
}

#[test]
fn gauss_newton_is_spd_just_when_no_coefficient_is_zero() {
    with_and_without_fixed_knots(150, proptest::bool::ANY, |mut case, silences| {
        case.r0 = case.r0.max(ratio(1, 4));
        if silences {
            case.bends[1 + case.moving.iter().position(|&moves| moves).unwrap()] = Rational::new();
        }
        let mut bound = gauss_newton_bound(&case.assembly(), &case.floors()).unwrap();
        assert!(bound.holds());
        bound.right.fill(Rational::new());
        assert_eq!(bound.holds_strictly(), !silences);
        [silences, !silences]
    });
}

/// So the fallback serves fits, as the paper says, and not pure diffusion.
#[test]
fn gauss_newton_vanishes_without_reaction() {
    with_and_without_fixed_knots(50, proptest::strategy::Just(()), |case, ()| {
        let case = Case { is_fit: false, mu: ratio(1, 1), r0: ratio(0, 1), varies: false, pins_left: true, ..case };
        assert!(case.assembly().gauss_newton().iter().all(Rational::is_zero));
        []
    });
}
