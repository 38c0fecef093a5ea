//! A lower bound for the error of every spline with so many knots. `proofs-notes/global-bound.md` has the proof.
//!
//! Each free knot lies in a box of a `grid`. A `segment` between two boxes has a least cost, and the cheapest chain of
//! segments (`paths`) bounds every spline's. The `search` halves the boxes until that bound is near the result.

mod bound;
mod data;
mod equation;
mod grid;
mod moments;
#[cfg(test)]
mod oracle;
mod paths;
mod piece;
mod rival;
mod search;
mod segment;
mod task;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub use self::bound::{BetterMesh, GlobalBound};
use self::task::Task;
use super::CertifyError;
use crate::integrals::Formulas;
use crate::problem::Problem;
use crate::resolved::{Coefficients, Target};
use crate::solve::Solution;
use crate::spline::Spline;

const DEFAULT_GAP: f64 = 1e-3;

type Observer = Arc<dyn Fn(f64) + Send + Sync>;

/// Proves that no spline with as many knots is much better than a result, for a least-squares fit or an equation.
///
/// Only the problem is trusted. The bound holds whatever the result is; a poor one only leaves a wide gap.
///
/// ```
/// use freeknot::certify::GlobalCertifier;
/// use freeknot::{Problem, Solver};
///
/// let solution = Solver::new().knots(3).solve(&Problem::fit("x^2").build()?)?;
/// let bound = GlobalCertifier::new().gap(1e-6).certify(&solution)?;
/// // The best mesh for a parabola is even, and leaves the error h²/√180.
/// assert!(bound.is_reached && bound.lower_bound <= 0.0625 / 180f64.sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct GlobalCertifier {
    gap: f64,
    observer: Option<Observer>,
    stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Default for GlobalCertifier {
    fn default() -> Self {
        Self { gap: DEFAULT_GAP, observer: None, stop: None }
    }
}

impl fmt::Debug for GlobalCertifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GlobalCertifier").field("gap", &self.gap).finish_non_exhaustive()
    }
}

impl GlobalCertifier {
    /// A certifier that aims at a gap of 10⁻³.
    pub fn new() -> Self {
        Self::default()
    }

    /// The search ends once the bound is within this share of the result's error. It must be between 0 and 1.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Calls `observer` with the gap so far, after each round of the search.
    pub fn observe(self, observer: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Ends the search early, with the bound so far, once `condition` returns true. It is asked after each round.
    pub fn stop_when(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { stop: Some(Arc::new(condition)), ..self }
    }

    /// Bounds the error of every spline with as many knots as `solution`. A search that falls short is no error.
    ///
    /// # Errors
    /// If the solution is for a table, a closure or the largest error, if its nodes lack an end, a fixed knot or a
    /// pinned value, if its problem cannot be solved, or if the gap or its error is out of range.
    pub fn certify(&self, solution: &Solution) -> Result<GlobalBound, CertifyError> {
        if solution.origin.measure().is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        self.certify_spline(solution.problem().ok_or(CertifyError::NeedsFormulas)?, solution.spline())
    }

    /// The same for a spline from any source.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_spline(&self, problem: &Problem, spline: &Spline) -> Result<GlobalBound, CertifyError> {
        if !(self.gap > 0.0 && self.gap < 1.0) {
            return Err(CertifyError::Gap { gap: self.gap });
        }
        if problem.requirements.measure.is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        let formulas = Formulas::of(problem).map_err(|_| CertifyError::NeedsFormulas)?;
        check_conditions(problem, spline)?;
        let target =
            Coefficients::resolve(problem).and_then(|data| Target::new(&data)).map_err(CertifyError::Problem)?;
        target.exact(problem).map_err(CertifyError::Problem)?;
        Task::new(self, problem, &target, spline).run(&formulas)
    }
}

/// Refuses a spline that is not among those that the bound is for.
fn check_conditions(problem: &Problem, spline: &Spline) -> Result<(), CertifyError> {
    let (x, y, pins) = (spline.x(), spline.y(), problem.requirements.end_values());
    for ((side, node), end) in [(0, 0), (1, x.len() - 1)].into_iter().zip(problem.interval()) {
        if x[node] != end {
            return Err(CertifyError::Mismatch { x: end });
        }
        if pins[side].is_some_and(|pinned| pinned != y[node]) && (side == 0 || problem.penalty.is_none()) {
            return Err(CertifyError::PinNotKept { x: end });
        }
    }
    problem
        .requirements
        .fixed_knots()
        .into_iter()
        .find(|knot| !x.contains(knot))
        .map_or(Ok(()), |x| Err(CertifyError::Mismatch { x }))
}
