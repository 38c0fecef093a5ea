//! What the paper does not say. `proofs-notes/one-number.md` and `theorem-4.4.md` have the arguments.

use freeknot::Problem;
use freeknot::block::{Hessian, Scheme};
use freeknot::rug::Rational;
use freeknot::theory::{Floors, Model, contraction, energy_norm, jacobian, theorem_3_4, theorem_4_4};

use crate::cases::{ratio, with_and_without_fixed_knots};
use crate::critical::margins;
use crate::matrices::spd_matrices;
use crate::support::for_all_counting;

/// Remark 3.5's matrix is the Hessian with its off-diagonal blocks negated, so it has the same signs.
#[test]
fn the_jacobi_condition_is_automatic() {
    for_all_counting(100, spd_matrices(), |hessian| {
        let claim = theorem_3_4(Scheme::Jacobi, &hessian).unwrap().splitting;
        let remark =
            Hessian::new(&claim.left.zip_map(&claim.right, |left, right| left - right), hessian.split()).unwrap();
        assert_eq!((remark.h11(), remark.h22()), (hessian.h11(), hessian.h22()));
        assert_eq!(remark.h12(), hessian.h12().map(|entry| -entry));
        assert!(claim.holds_strictly());
        [!hessian.h12().iter().all(Rational::is_zero)]
    });
}

/// Both are exact bisections from [0, 1], so equal numbers get equal enclosures.
#[test]
fn one_number_is_the_norm_of_all_three_jacobians() {
    for_all_counting(100, spd_matrices(), |hessian| {
        // 1 − σ can be as small as the reciprocal of the condition number, 2⁻⁶⁷.
        let sigma = contraction(&hessian, 72).unwrap();
        for scheme in [Scheme::LinearGaussSeidel, Scheme::Jacobi] {
            assert_eq!(energy_norm(&jacobian(scheme, &hessian).unwrap(), hessian.matrix(), 72).unwrap(), sigma);
        }
        assert_eq!(jacobian(Scheme::NonlinearGaussSeidel, &hessian), jacobian(Scheme::LinearGaussSeidel, &hessian));
        assert!(sigma[1] < 1);
        [sigma[0] > 0]
    });
}

#[test]
fn the_hessian_is_often_spd_where_theorem_4_4_fails() {
    with_and_without_fixed_knots(100, margins(-4, 0), |case, margins| {
        let theorem = theorem_4_4(&case.at_rest(&case.with_margins(&margins)), &case.floors()).unwrap();
        assert!(theorem.conditions.iter().all(|condition| !condition.holds_strictly()));
        [theorem.conclusion.holds_strictly()]
    });
}

/// The uniform mesh is best for x², with the error h²P₂/6 on each cell. So gᵢ = −h²/6 and cᵢ = 2h,
/// and the condition's left side is −h/12 + h/24.
#[test]
fn theorem_4_4_fails_at_every_knot_of_the_best_fit_to_a_parabola() {
    let model = Model::exact(&Problem::fit("x^2").build().unwrap()).unwrap();
    for cells in 2..=12 {
        let at = model.at(&model.best_on(&Vec::from_iter((1..cells).map(|i| ratio(i, cells)))).unwrap()).unwrap();
        assert!(at.gradient().iter().all(Rational::is_zero));
        let theorem = theorem_4_4(&at, &Floors::fit(ratio(1, 1))).unwrap();
        assert!(
            theorem.conditions.iter().all(|condition| condition.left == ratio(-1, 24 * cells) && condition.right == 0)
        );
        assert!(theorem.conclusion.holds_strictly());
    }
}
