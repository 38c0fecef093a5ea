//! What the paper does not say. `proofs-notes/one-number.md` and `theorem-4.4.md` have the arguments.

use freeknot::Problem;
use freeknot::block::{Hessian, Objective, Point, Scheme};
use freeknot::nalgebra::{DMatrix, DVector};
use freeknot::rug::Rational;
use freeknot::theory::{Floors, Model, contraction, energy_norm, jacobian, theorem_3_4, theorem_4_4};

use crate::cases::{ratio, with_and_without_fixed_knots};
use crate::critical::margins;
use crate::matrices::{multiply, spd_matrices};
use crate::objectives::column;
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

/// F(θ) = ½ θᵀA θ.
struct Quadratic<'a>(&'a DMatrix<Rational>);

impl Objective<Rational> for Quadratic<'_> {
    fn derivatives(&self, point: &Point<Rational>) -> Option<(DVector<Rational>, DMatrix<Rational>)> {
        Some((multiply(self.0, &column(point)).column(0).into_owned(), self.0.clone()))
    }
}

/// The Jacobian of the scheme's real step, on the quadratic with this Hessian. That step is linear,
/// so column j is exactly its image of the j-th unit vector.
fn jacobian_from_steps(scheme: Scheme, hessian: &Hessian<Rational>) -> DMatrix<Rational> {
    let size = hessian.matrix().nrows();
    let image = |j: usize| {
        let unit = Vec::from_iter((0..size).map(|i| Rational::from(i32::from(i == j))));
        let (c, b) = unit.split_at(hessian.split());
        column(&scheme.step(&Quadratic(hessian.matrix()), &Point::new(c, b)).unwrap())
    };
    let images = Vec::from_iter((0..size).map(image));
    DMatrix::from_fn(size, size, |i, j| images[j][i].clone())
}

/// σ and the norms are exact bisections from [0, 1], so equal numbers get equal enclosures.
///
/// `jacobian` has one formula for both Gauss–Seidel schemes, so it cannot show that they agree. The
/// matrices come from `Scheme::step` instead, where each scheme has its own rule.
#[test]
fn one_number_is_the_norm_of_all_three_jacobians() {
    for_all_counting(100, spd_matrices(), |hessian| {
        // 1 − σ can be as small as the reciprocal of the condition number, 2⁻⁶⁷.
        let sigma = contraction(&hessian, 72).unwrap();
        let stepped = Scheme::ALL.map(|scheme| jacobian_from_steps(scheme, &hessian));
        let [nonlinear, linear, jacobi] = &stepped;
        assert_eq!(nonlinear, linear, "the Gauss–Seidel schemes differ");
        for matrix in [linear, jacobi] {
            assert_eq!(energy_norm(matrix, hessian.matrix(), 72).unwrap(), sigma);
        }
        assert_eq!(Scheme::ALL.map(|scheme| jacobian(scheme, &hessian).unwrap()), stepped);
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
