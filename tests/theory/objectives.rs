//! A nonlinear F that is no spline, and smooth problems at their minimisers.

use freeknot::Problem;
use freeknot::block::{Hessian, Objective, Point};
use freeknot::nalgebra::{DMatrix, DVector};
use freeknot::rug::Float;
use freeknot::theory::Model;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::matrices::multiply;

pub const BITS: u32 = 256;

pub fn number(value: f64) -> Float {
    Float::with_val(BITS, value)
}

/// F(θ) = Σₖ (exp(tₖ) − tₖ) for t = W θ. The rows of the identity are among those of W, so F is
/// strictly convex, and least at 0.
#[derive(Clone, Debug)]
pub struct Exponentials {
    weights: DMatrix<Float>,
    split: usize,
}

impl Exponentials {
    /// With blocks of 1 to 4 entries each.
    pub fn any() -> impl Strategy<Value = Self> {
        (1..=4usize, 1..=4usize, vec(prop_oneof![-8..0, 1..9], 24)).prop_map(|(split, rest, entries)| {
            let size = split + rest;
            let weight = |k: usize, j: usize| {
                if k < size { f64::from(k == j) } else { f64::from(entries[8 * (k - size) + j]) / 4.0 }
            };
            Self { weights: DMatrix::from_fn(size + 3, size, |k, j| number(weight(k, j))), split }
        })
    }

    /// The point whose entries all equal `value`.
    pub fn level(&self, value: f64) -> Point<Float> {
        Point::new(vec![number(value); self.split], vec![number(value); self.weights.ncols() - self.split])
    }
}

impl Objective<Float> for Exponentials {
    fn derivatives(&self, point: &Point<Float>) -> Option<(DVector<Float>, DMatrix<Float>)> {
        let (t, transposed) = (multiply(&self.weights, &column(point)), self.weights.transpose());
        let gradient = multiply(&transposed, &t.map(Float::exp_m1));
        let growth = t.map(Float::exp);
        let hessian = multiply(&transposed, &self.weights.map_with_location(|k, _, weight| weight * &growth[k]));
        Some((gradient.column(0).into_owned(), hessian))
    }
}

pub fn column<T: freeknot::Real>(point: &Point<T>) -> DMatrix<T> {
    DMatrix::from_iterator(point.iter().count(), 1, point.iter().cloned())
}

pub fn hessian_at<T: freeknot::Real>(objective: &impl Objective<T>, point: &Point<T>) -> Hessian<T> {
    Hessian::new(&objective.derivatives(point).unwrap().1, point.c.len()).unwrap()
}

/// Fits and boundary value problems with smooth data, each with a minimiser to 60 digits.
pub fn smooth_minimisers() -> Vec<(Model<Float>, Point<Float>)> {
    let problems = [
        (Problem::fit("exp(x)").left(1), vec![0.5]),
        (Problem::fit("x^2 + x^3").weight("1 + x"), vec![0.4, 0.7]),
        (Problem::fit("x^2 + x^4/4").left(0).fixed([0.5]), vec![0.25, 0.75]),
        (Problem::with_exact_solution("x^2 + x^3/3").a("1 + x").r(1).penalty(10), vec![0.4, 0.7]),
        (Problem::boundary_value("1 + x").r("x").left_flux(1).right_flux(-1), vec![0.5]),
    ];
    let minimise = |(builder, knots): (freeknot::ProblemBuilder, Vec<f64>)| {
        let model = Model::precise(&builder.build().unwrap(), BITS).unwrap();
        let point = model.critical_point(&knots.into_iter().map(number).collect::<Vec<_>>(), &number(1e-35)).unwrap();
        (model, point)
    };
    problems.into_iter().map(minimise).collect()
}
