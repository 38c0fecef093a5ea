//! A lower bound for the error of every spline with so many knots. `proofs-notes/global-bound.md` has the proof.
//!
//! Each free knot lies in a box of a `grid`. A `segment` between two boxes has a least cost, and the cheapest chain of
//! segments (`paths`) bounds every spline's. The `search` halves the boxes until that bound is near the result.
//! An `equation` is relaxed in many ways, each for one `branch` of the chains. Its `leaves` also give the `accuracy` of a
//! `saved` spline. A `table` has an exact search of its own.

mod accuracy;
mod bound;
mod branch;
mod data;
mod equation;
#[cfg(test)]
mod equation_tests;
mod grid;
mod leaf;
mod leaves;
mod moments;
mod options;
#[cfg(test)]
mod oracle;
mod paths;
mod piece;
mod prover;
mod rival;
mod saved;
mod search;
mod segment;
mod table;
#[cfg(test)]
mod tests;

pub use self::bound::{BetterMesh, GlobalBound};
pub use self::options::GlobalCertifier;
use self::prover::BoundProver;
pub(super) use self::saved::with_errors;
use super::CertifyError;
use super::rows::recorded_table;
use crate::integrals::Formulas;
use crate::problem::{Problem, Requirements};
use crate::resolved::{Coefficients, Target};
use crate::solve::{Origin, Solution};
use crate::spline::Spline;

impl GlobalCertifier {
    /// Bounds the error of every spline with as many knots as `solution`. A search that falls short is no error.
    ///
    /// # Errors
    /// If the solution is for a closure or the largest error, or for a table that it does not record or that has limits
    /// on slopes or widths; if its nodes lack an end, a fixed knot or a pinned value; if its problem cannot be solved; or
    /// if the gap or its error is out of range.
    pub fn certify(&self, solution: &Solution) -> Result<GlobalBound, CertifyError> {
        if solution.origin.measure().is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        if let Origin::Table(record) = &solution.origin {
            self.check_gap()?;
            let table = recorded_table(record)?;
            check_conditions(&table.requirements, solution.spline(), false)?;
            return table::certify(self, &table, solution);
        }
        self.certify_spline(solution.problem().ok_or(CertifyError::NeedsFormulas)?, solution.spline())
    }

    /// The same for a spline from any source.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_spline(&self, problem: &Problem, spline: &Spline) -> Result<GlobalBound, CertifyError> {
        self.check_gap()?;
        if problem.requirements.measure.is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        let formulas = Formulas::of(problem).map_err(|_| CertifyError::NeedsFormulas)?;
        check_conditions(&problem.requirements, spline, problem.penalty.is_some())?;
        let target =
            Coefficients::resolve(problem).and_then(|data| Target::new(&data)).map_err(CertifyError::Problem)?;
        target.exact(problem).map_err(CertifyError::Problem)?;
        BoundProver::new(self, problem, &target, spline).run(&formulas)
    }

    fn check_gap(&self) -> Result<(), CertifyError> {
        if self.gap > 0.0 && self.gap < 1.0 { Ok(()) } else { Err(CertifyError::Gap { gap: self.gap }) }
    }
}

/// Refuses a spline that is not among those that the bound is for.
fn check_conditions(requirements: &Requirements, spline: &Spline, has_penalty: bool) -> Result<(), CertifyError> {
    let (x, y, pins) = (spline.x(), spline.y(), requirements.end_values());
    for ((side, node), end) in [(0, 0), (1, x.len() - 1)].into_iter().zip(requirements.span()) {
        if x[node] != end {
            return Err(CertifyError::Mismatch { x: end });
        }
        if pins[side].is_some_and(|pinned| pinned != y[node]) && (side == 0 || !has_penalty) {
            return Err(CertifyError::PinNotKept { x: end });
        }
    }
    requirements
        .fixed_knots()
        .into_iter()
        .find(|knot| !x.contains(knot))
        .map_or(Ok(()), |x| Err(CertifyError::Mismatch { x }))
}
