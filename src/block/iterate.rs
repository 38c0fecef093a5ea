//! The map G of each scheme, and its fixed-point iteration.

use nalgebra::DMatrix;

use super::objective::{Derivatives, check_entries};
use super::{BlockError, Breakdown, Objective, Point, Scheme};
use crate::linalg::dense;
use crate::number::Real;

/// Why an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The last step changed no parameter by more than the tolerance. At a linear rate ρ, the limit
    /// is still about ρ/(1 − ρ) such steps away.
    SmallStep,
    /// All the steps allowed were taken.
    StepLimit,
    /// The next step could not be taken, or led to a point that is not valid.
    Breakdown(Breakdown),
}

/// The outcome of [`Scheme::iterate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run<T> {
    /// The last iterate at which F has finite derivatives.
    pub point: Point<T>,
    /// How many steps led there.
    pub steps: usize,
    /// Why there were no more.
    pub stop: Stop,
}

impl Scheme {
    /// The paper's G(θ): one full step from `point`. The result may lie outside the domain of F.
    ///
    /// # Errors
    /// If sizes disagree or pass a limit, or G is not defined at `point`.
    pub fn step<T: Real>(
        self,
        objective: &(impl Objective<T> + ?Sized),
        point: &Point<T>,
    ) -> Result<Point<T>, BlockError> {
        self.advance(objective, point, &Derivatives::at(objective, point)?)
    }

    /// Repeats θ ← G(θ) until no parameter changes by more than `tolerance`, at most `limit` times.
    ///
    /// # Errors
    /// If sizes disagree or pass a limit, or `start` is not valid. A later breakdown is no error: the
    /// [`Run`] names it and holds the last valid iterate.
    pub fn iterate<T: Real>(
        self,
        objective: &(impl Objective<T> + ?Sized),
        start: Point<T>,
        tolerance: &T,
        limit: usize,
    ) -> Result<Run<T>, BlockError> {
        if !tolerance.sign().is_some_and(|sign| sign.is_ge()) {
            return Err(BlockError::Tolerance);
        }
        let mut here = Derivatives::at(objective, &start)?;
        let mut run = Run { point: start, steps: 0, stop: Stop::StepLimit };
        while run.steps < limit {
            let attempt = self.advance(objective, &run.point, &here);
            let (there, next) = match attempt.and_then(|next| Ok((Derivatives::at(objective, &next)?, next))) {
                Ok(valid) => valid,
                Err(BlockError::Breakdown(cause)) => return Ok(Run { stop: Stop::Breakdown(cause), ..run }),
                Err(error) => return Err(error),
            };
            let is_small =
                next.iter().zip(run.point.iter()).all(|(new, old)| (new.clone() - old).magnitude() <= *tolerance);
            (here, run.point, run.steps) = (there, next, run.steps + 1);
            if is_small {
                return Ok(Run { stop: Stop::SmallStep, ..run });
            }
        }
        Ok(run)
    }

    fn advance<T: Real>(
        self,
        objective: &(impl Objective<T> + ?Sized),
        point: &Point<T>,
        here: &Derivatives<T>,
    ) -> Result<Point<T>, BlockError> {
        let c = newton(&point.c, here.hessian.h11(), &here.by_c, Breakdown::SingularH11)?;
        let (h22, gradient) = match self {
            Self::NonlinearGaussSeidel => {
                let halfway = Derivatives::at(objective, &Point::new(c.clone(), point.b.clone()))?;
                (halfway.hessian.h22(), halfway.by_b)
            }
            // ∇_b F + H₂₁ (G₁ − c).
            Self::LinearGaussSeidel => {
                let h12 = here.hessian.h12();
                let change = |i: usize, j: usize| (c[i].clone() - &point.c[i]) * &h12[(i, j)];
                let corrected = |j: usize| (0..c.len()).fold(here.by_b[j].clone(), |sum, i| sum + change(i, j));
                (here.hessian.h22(), (0..point.b.len()).map(corrected).collect())
            }
            Self::Jacobi => (here.hessian.h22(), here.by_b.clone()),
        };
        Ok(Point { c, b: newton(&point.b, h22, &gradient, Breakdown::SingularH22)? })
    }
}

/// `from` − `block`⁻¹ `gradient`.
fn newton<T: Real>(from: &[T], block: DMatrix<T>, gradient: &[T], singular: Breakdown) -> Result<Vec<T>, BlockError> {
    let step = dense::solve_vector(block, gradient).ok_or(singular)?;
    let to: Vec<T> = from.iter().zip(&step).map(|(entry, step)| entry.clone() - step).collect();
    check_entries(&to)?;
    Ok(to)
}
