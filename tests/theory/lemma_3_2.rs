//! Lemma 3.2 and Remark 3.5: J_G = I − B⁻¹∇²F, against differences of the real map G.

use freeknot::Real;
use freeknot::block::{Objective, Point, Scheme};
use freeknot::nalgebra::DMatrix;
use freeknot::rug::Float;
use freeknot::theory::{Model, jacobian, theorem_4_4};

use crate::cases::{Family, convert, shifted};
use crate::critical::margins;
use crate::matrices::largest;
use crate::objectives::{BITS, Exponentials, column, hessian_at, smooth_minimisers};
use crate::support::for_all_counting;

/// A forward difference with the step 2⁻¹⁰⁰ = 8e-31 errs by that times G″, and by 2⁻²⁵⁶/2⁻¹⁰⁰ times
/// a condition number. This leaves 1e15 for G″.
const TOLERANCE: f64 = 1e-15;

/// The largest difference between the formula and the differences of G.
fn discrepancy<T: Real>(scheme: Scheme, objective: &impl Objective<T>, point: &Point<T>) -> f64 {
    let step = point.c[0].lift(2f64.powi(-100));
    let image = |from: &Point<T>| column(&scheme.step(objective, from).unwrap());
    let centre = image(point);
    let moved: Vec<DMatrix<T>> = (0..centre.len()).map(|j| image(&shifted(point, j, &step))).collect();
    let formula = jacobian(scheme, &hessian_at(objective, point)).unwrap();
    largest(&formula.map_with_location(|i, j, entry| (moved[j][i].clone() - &centre[i]) / &step - entry))
}

fn assert_formula_holds(objective: &impl Objective<Float>, point: &Point<Float>) {
    for scheme in Scheme::ALL {
        let error = discrepancy(scheme, objective, point);
        assert!(error < TOLERANCE, "{scheme}: {error:e}");
    }
}

#[test]
fn the_formula_holds_at_minimisers_of_smooth_problems() {
    for (model, point) in smooth_minimisers() {
        assert_formula_holds(&model, &point);
    }
}

#[test]
fn the_formula_holds_at_random_minimisers() {
    for family in Family::both(2, 2) {
        for_all_counting(50, (family.cases(), margins(1, 16)), |(case, margins)| {
            let problem = case.with_margins(&margins);
            let point = convert(&case.point(), |entry| Float::with_val(BITS, entry));
            assert_formula_holds(&Model::precise(&problem, BITS).unwrap(), &point);
            [theorem_4_4(&case.at_rest(&problem), &case.floors()).unwrap().conclusion.holds_strictly()]
        });
    }
}

#[test]
fn the_formula_holds_for_a_function_that_is_no_spline_but_only_at_its_minimiser() {
    for_all_counting(50, Exponentials::any(), |objective| {
        assert_formula_holds(&objective, &objective.level(0.0));
        // The missing term is B⁻¹B′B⁻¹∇F, of the order of the distance from the minimiser.
        assert!(Scheme::ALL.into_iter().all(|scheme| discrepancy(scheme, &objective, &objective.level(0.25)) > 1e-3));
        [true]
    });
}

#[test]
fn the_formula_fails_away_from_a_fixed_point_of_a_spline() {
    for (model, point) in smooth_minimisers().into_iter().skip(1) {
        let moved = shifted(&point, point.c.len(), &Float::with_val(BITS, 0.01));
        assert!(Scheme::ALL.into_iter().all(|scheme| discrepancy(scheme, &model, &moved) > 1e-3));
    }
}
