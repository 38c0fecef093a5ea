//! The three block schemes on a function that is no spline: fitting c·exp(b·t) to three points.

use freeknot::block::{Hessian, Objective, Point, Scheme};
use freeknot::nalgebra::{DMatrix, DVector};
use freeknot::theory::contraction;

/// F(c, b) = ½ Σ (c·exp(b·t) − y)² over the points (t, y).
struct Decay([(f64, f64); 3]);

impl Objective<f64> for Decay {
    fn derivatives(&self, point: &Point<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
        let (c, b) = (point.c[0], point.b[0]);
        let (mut gradient, mut hessian) = (DVector::zeros(2), DMatrix::zeros(2, 2));
        for (t, y) in self.0 {
            let growth = (b * t).exp();
            let residual = c * growth - y;
            let first = DVector::from_vec(vec![growth, c * t * growth]);
            let second = DMatrix::from_row_slice(2, 2, &[0.0, t * growth, t * growth, c * t * t * growth]);
            hessian += &first * first.transpose() + second * residual;
            gradient += first * residual;
        }
        Some((gradient, hessian))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let decay = Decay([(0.0, 2.0), (1.0, 1.2), (2.0, 0.75)]);
    for scheme in Scheme::ALL {
        let run = scheme.iterate(&decay, Point::new([1.8], [-0.45]), &1e-12, 200)?;
        let (_, hessian) = decay.derivatives(&run.point).ok_or("outside the domain")?;
        let [_, sigma] = contraction(&Hessian::new(&hessian, 1)?, 20)?;
        let (c, b) = (run.point.c[0], run.point.b[0]);
        println!("{scheme}: c = {c:.9}, b = {b:.9} after {} steps ({:?}); sigma = {sigma:.4}", run.steps, run.stop);
    }
    Ok(())
}
