//! Section 2: each scheme's step against its definition, and every way in which a run can end.

use freeknot::Real;
use freeknot::block::{BlockError, Breakdown, Objective, Point, Scheme, Stop};
use freeknot::nalgebra::{DMatrix, DVector};
use freeknot::rug::Rational;

use crate::cases::ratio;
use crate::objectives::{Exponentials, number};
use crate::support::for_all;

struct Given<F>(F);

impl<T: Real, F: Fn(&Point<T>) -> Option<(Vec<T>, Vec<T>)>> Objective<T> for Given<F> {
    fn derivatives(&self, point: &Point<T>) -> Option<(DVector<T>, DMatrix<T>)> {
        let (gradient, hessian) = self.0(point)?;
        let size = hessian.len().isqrt();
        Some((DVector::from_vec(gradient), DMatrix::from_row_slice(size, size, &hessian)))
    }
}

/// F = (c² + b² + c²b²)/2 − c − 2b.
fn quartic() -> impl Objective<Rational> {
    Given(|point: &Point<Rational>| {
        let (c, b) = (&point.c[0], &point.b[0]);
        let (h11, h22, h12) = (b.clone().square() + 1u32, c.clone().square() + 1u32, c.clone() * b * 2u32);
        Some((vec![h11.clone() * c - 1u32, h22.clone() * b - 2u32], vec![h11, h12.clone(), h12, h22]))
    })
}

/// From (3, 1) the new c is ½. NL-GS then gives b = 2/(1 + ¼), Jacobi 2/(1 + 9), and L-GS adds
/// −H₂₁(½ − 3)/H₂₂ = 15/10 to that.
#[test]
fn one_step_of_each_scheme_worked_out() {
    let from = Point::new([ratio(3, 1)], [ratio(1, 1)]);
    for (scheme, b) in Scheme::ALL.into_iter().zip([ratio(8, 5), ratio(17, 10), ratio(1, 5)]) {
        assert_eq!(scheme.step(&quartic(), &from), Ok(Point::new([ratio(1, 2)], [b])));
    }
}

#[test]
fn every_scheme_finds_the_minimiser_in_mpfr() {
    for_all(4, Exponentials::any(), |objective| {
        for scheme in Scheme::ALL {
            let run = scheme.iterate(&objective, objective.level(0.01), &number(1e-20), 10_000).unwrap();
            assert_eq!(run.stop, Stop::SmallStep);
            // The distance is at most the last step over 1 − σ, and the condition number is below 100.
            assert!(run.point.iter().all(|entry| entry.clone().abs() < 1e-17), "{run:?}");
        }
    });
}

#[test]
fn either_block_may_be_empty_or_indefinite() {
    // F = xy − x − 2y has a zero diagonal, and its saddle at (2, 1).
    let saddle = Given(|point: &Point<f64>| {
        let theta: Vec<f64> = point.iter().copied().collect();
        Some((vec![theta[1] - 1.0, theta[0] - 2.0], vec![0.0, 1.0, 1.0, 0.0]))
    });
    for scheme in Scheme::ALL {
        assert_eq!(scheme.step(&saddle, &Point::new([0.0, 0.0], [])), Ok(Point::new([2.0, 1.0], [])));
        assert_eq!(scheme.step(&saddle, &Point::new([], [0.0, 0.0])), Ok(Point::new([], [2.0, 1.0])));
        assert_eq!(scheme.step(&saddle, &Point::new([0.0], [0.0])), Err(Breakdown::SingularH11.into()));
    }
}

#[test]
fn a_breakdown_keeps_the_last_valid_iterate() {
    let start = Point::new([1.0], [1.0]);
    let stop = |gradient: f64, h22: f64| {
        let objective =
            Given(|point: &Point<f64>| (point.b[0] > 0.0).then(|| (vec![0.0, gradient], vec![1.0, 0.0, 0.0, h22])));
        let run = Scheme::Jacobi.iterate(&objective, start.clone(), &0.0, 5).unwrap();
        (run.stop, run.steps, run.point.b[0])
    };
    assert_eq!(stop(0.375, 1.0), (Stop::Breakdown(Breakdown::OutsideDomain), 2, 0.25));
    assert_eq!(stop(1.0, 0.0), (Stop::Breakdown(Breakdown::SingularH22), 0, 1.0));
    assert_eq!(stop(1e300, 1e-300), (Stop::Breakdown(Breakdown::NotFinite), 0, 1.0));
    assert_eq!(stop(-1.0, 1.0), (Stop::StepLimit, 5, 6.0));
    assert_eq!(stop(0.0, 1.0), (Stop::SmallStep, 1, 1.0));
}

#[test]
fn exact_iterates_stop_before_they_fill_the_memory() {
    let run = Scheme::Jacobi.iterate(&quartic(), Point::new([ratio(2, 1)], [ratio(1, 1)]), &ratio(0, 1), 1000).unwrap();
    assert_eq!(run.stop, Stop::Breakdown(Breakdown::TooManyBits));
}

#[test]
fn bad_input_is_refused() {
    let wrong = Given(|_: &Point<f64>| Some((vec![0.0; 2], vec![1.0])));
    let refusal = |c: Vec<f64>, b: Vec<f64>, tolerance| {
        Scheme::Jacobi.iterate(&wrong, Point::new(c, b), &tolerance, 1).unwrap_err()
    };
    assert_eq!(refusal(vec![0.0], vec![], 0.0), BlockError::Shape { expected: 1, found: 2 });
    assert_eq!(refusal(vec![0.0], vec![0.0], 0.0), BlockError::Shape { expected: 2, found: 1 });
    assert_eq!(refusal(vec![], vec![], 0.0), BlockError::Size);
    assert_eq!(refusal(vec![0.0], vec![0.0; 2003], 0.0), BlockError::Size);
    assert_eq!(refusal(vec![f64::NAN], vec![], 0.0), Breakdown::NotFinite.into());
    assert_eq!(refusal(vec![0.0], vec![], f64::NAN), BlockError::Tolerance);
}
