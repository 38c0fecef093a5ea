//! Theorem 4.4, and section 4.5's form of it with fixed knots, at exact critical points.

use freeknot::Problem;
use freeknot::block::Scheme;
use freeknot::theory::{Floors, Model, theorem_3_4, theorem_4_4};

use crate::cases::with_and_without_fixed_knots;
use crate::critical::margins;
use crate::objectives::{BITS, number};

#[test]
fn the_condition_implies_spd_and_contraction() {
    with_and_without_fixed_knots(90, margins(-1, 12), |case, margins| {
        let at = case.at_rest(&case.with_margins(&margins));
        let (theorem, hessian) = (theorem_4_4(&at, &case.floors()).unwrap(), at.hessian().unwrap());
        let expected = margins.iter().zip(&case.moving).filter(|(_, moves)| **moves).map(|(margin, _)| *margin > 0);
        assert!(theorem.conditions.iter().map(|condition| condition.holds_strictly()).eq(expected));
        assert_eq!(&theorem.conclusion.left, hessian.matrix());
        if theorem.is_met() {
            assert!(theorem.conclusion.holds_strictly());
            assert!(theorem_3_4(Scheme::NonlinearGaussSeidel, &hessian).unwrap().contraction.holds_strictly());
        }
        [theorem.is_met()]
    });
}

#[test]
fn two_natural_problems_meet_the_condition() {
    let nearly_linear = (Problem::fit("abs(x - 1/2) + x^2/20").left(0.5), vec![0.4999], Floors::fit(number(1.0)));
    let poisson = Problem::with_exact_solution("exp(x)").penalty(10_000);
    let poisson = (poisson, vec![0.38, 0.71], Floors::boundary_value(number(1.0), number(0.0)));
    for (problem, knots, floors) in [nearly_linear, poisson] {
        let model = Model::precise(&problem.build().unwrap(), BITS).unwrap();
        let point = model.critical_point(&knots.into_iter().map(number).collect::<Vec<_>>(), &number(1e-10)).unwrap();
        let theorem = theorem_4_4(&model.at(&point).unwrap(), &floors).unwrap();
        assert!(theorem.is_met() && theorem.conclusion.holds_strictly(), "{:?}", theorem.conditions);
    }
}
