//! Computer-assisted proofs about one result.
//!
//! The paper's block Newton methods converge locally if the Hessian at the minimiser is SPD. Its own
//! test for that rarely applies, and `f64` often cannot tell. A [`Certifier`] settles it in interval
//! arithmetic, for the problem exactly as it was typed. That claim is local: a better minimiser may
//! exist elsewhere. `proofs-notes/certificate.md` has the argument and what it trusts.
//!
//! A [`GlobalCertifier`] proves how much better any other mesh can be at most: see `proofs-notes/global-bound.md` for
//! formulas, and `proofs-notes/best-knots.md` for tables.
//!
//! Of a result in the largest error, a [`Certifier`] proves that error, and that no spline with fewer
//! knots meets the tolerance. `proofs-notes/largest-error.md` has that argument.

mod bounds;
mod certificate;
mod error;
mod formula;
mod global;
mod local;
mod minimax;
mod precision;
mod rows;

pub use bounds::Bounds;
pub use certificate::{Certificate, CriticalPoint, KnotCondition, LargestError, Verdict};
pub use error::CertifyError;
pub use formula::{enclose_integral, enclose_values};

use crate::problem::Problem;
use crate::solve::{Origin, Solution};
use crate::spline::Spline;
pub use global::{BetterMesh, GlobalBound, GlobalCertifier};

/// Encloses a result's error, and proves that a strict local minimiser, or a saddle, lies near its knots.
///
/// Only the problem is trusted. The result's knots are a guess, which Newton's method refines; if it
/// moves one by more than a quarter of a cell, the verdict is [`Verdict::Undecided`].
///
/// ```
/// use freeknot::certify::{Certifier, Verdict};
/// use freeknot::{Problem, Spline};
///
/// let problem = Problem::fit("x^2").build()?;
/// let guess = Spline::new(vec![0.0, 0.49, 1.0], vec![-0.04, 0.2, 0.96])?;
/// let certificate = Certifier::new().certify_spline(&problem, &guess)?;
/// assert_eq!(certificate.verdict, Verdict::Proved);
///
/// let minimiser = certificate.critical_point.unwrap();
/// assert!(minimiser.knots[0].contains(&0.5) && minimiser.knots[0].width() < 1e-30);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Certifier {
    bits: Option<u32>,
}

impl Certifier {
    /// A certifier that raises its precision, within a budget, until it has a verdict, the knots to
    /// 10⁻³⁰ and the contraction to 10⁻¹⁵.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works with just this many bits, from 32 to 65,536.
    pub fn bits(self, bits: u32) -> Self {
        Self { bits: Some(bits) }
    }

    /// Certifies a solution, with the problem's fixed knots held, and those that the solver fixed at jumps of a.
    ///
    /// A solution in [`Norm::Max`](crate::Norm::Max) gets a [`LargestError`] instead. One for a table by least
    /// squares gets its [`error`](Certificate::error) enclosed.
    ///
    /// # Errors
    /// If the solution has closures or is for a table that it does not record, if its nodes lack an end or a fixed knot, if its
    /// exact solution does not solve its problem, or if the precision is out of range.
    pub fn certify(&self, solution: &Solution) -> Result<Certificate, CertifyError> {
        if solution.origin.measure().is_max() {
            return minimax::certify(solution, self.bits);
        }
        if let Origin::Table(record) = &solution.origin {
            return rows::certify(solution, record, self.bits);
        }
        let problem = solution.problem().ok_or(CertifyError::NeedsFormulas)?;
        let certificate = local::certify(problem, solution.spline(), solution.fixed_knots(), self.bits)?;
        Ok(global::with_errors(certificate, problem, solution.spline()))
    }

    /// Certifies a spline from any source, with the problem's own fixed knots held.
    ///
    /// For a problem in [`Norm::Max`](crate::Norm::Max) this encloses the spline's error. The verdict is
    /// then [`Verdict::Proved`] if that is finite, and the side, the pinned ends and the fixed knots are kept.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_spline(&self, problem: &Problem, spline: &Spline) -> Result<Certificate, CertifyError> {
        if problem.requirements.measure.is_max() {
            return minimax::certify_spline(problem, spline, self.bits);
        }
        Ok(global::with_errors(local::certify(problem, spline, &[], self.bits)?, problem, spline))
    }
}
