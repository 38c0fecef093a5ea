//! Theorems 3.1 and 3.4: the rates at which the real iteration converges, against the predicted ones.

use freeknot::block::{Objective, Point, Scheme};
use freeknot::nalgebra::DMatrix;
use freeknot::rug::Float;
use freeknot::theory::{contraction, jacobian};

use crate::cases::shifted;
use crate::matrices::{form, multiply};
use crate::objectives::{Exponentials, column, hessian_at, number, smooth_minimisers};
use crate::support::for_all_counting;

/// ‖θᵏ − θ*‖_A for k = 0, 1, …, from a start 1e-25 away along `direction`.
fn errors(
    scheme: Scheme,
    objective: &impl Objective<Float>,
    best: &Point<Float>,
    direction: &DMatrix<Float>,
    steps: usize,
) -> Vec<Float> {
    let (a, centre) = (hessian_at(objective, best), column(best));
    let length = form(a.matrix(), direction).sqrt();
    let start =
        (0..centre.len()).fold(best.clone(), |point, i| shifted(&point, i, &(number(1e-25) * &direction[i] / &length)));
    let iterates = std::iter::successors(Some(start), |point| scheme.step(objective, point).ok());
    let error = |point: Point<Float>| form(a.matrix(), &column(&point).zip_map(&centre, |own, best| own - best)).sqrt();
    iterates.take(steps + 1).map(error).collect()
}

/// Returns σ.
fn assert_rates(objective: &impl Objective<Float>, best: &Point<Float>) -> Float {
    let hessian = hessian_at(objective, best);
    let [_, sigma] = contraction(&hessian, 64).unwrap();
    let start = DMatrix::from_fn(best.iter().count(), 1, |i, _| number(i as f64 + 1.0).sin());
    for scheme in Scheme::ALL {
        // Theorem 3.1: each step gains at least σ + ε, where ε is of the order of the distance.
        let observed = errors(scheme, objective, best, &start, 3);
        assert!(observed.len() == 4 && observed.is_sorted_by(|old, new| *new <= old.clone() * &sigma * (1.0 + 1e-15)));
        // In the long run, the error lies along J^k v. With k = 2²⁰, other eigenvalues shift the rate
        // by less than 1/k. It is σ² in one Gauss–Seidel step, and in two of Jacobi.
        let power = (0..20).fold(jacobian(scheme, &hessian).unwrap(), |power, _| multiply(&power, &power));
        let steps = if scheme == Scheme::Jacobi { 2 } else { 1 };
        let late = errors(scheme, objective, best, &multiply(&power, &start), steps);
        let rate = late[steps].clone() / &late[0];
        assert!((rate.clone() / &sigma / &sigma - 1u32).abs() < 1e-6, "{scheme}: {rate} for σ = {sigma}");
    }
    sigma
}

#[test]
fn splines_converge_at_the_predicted_rates() {
    for (model, point) in smooth_minimisers() {
        assert!(assert_rates(&model, &point) < 1);
    }
}

#[test]
fn other_functions_converge_at_the_predicted_rates() {
    for_all_counting(60, Exponentials::any(), |objective| {
        // Uncoupled blocks are solved in one step, and have no rate.
        let is_coupled = !hessian_at(&objective, &objective.level(0.0)).h12().iter().all(Float::is_zero);
        [is_coupled && assert_rates(&objective, &objective.level(0.0)) < 1]
    });
}
