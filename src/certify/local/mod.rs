//! The proof that a strict local minimiser, or a saddle, lies near a result.

mod contraction;
mod doubt;
mod findings;
mod proof;
mod spectrum;
mod start;

use rug::float::Round;

pub(super) use doubt::describe;
use doubt::{Doubt, MAX_KNOTS};
use proof::Prover;
use start::Start;

use super::precision::{DATA_BUDGET, checked_bits};
use super::{Bounds, Certificate, CertifyError, CriticalPoint, Verdict};
use crate::integrals::{EnclosedData, Formulas, Obstacle};
use crate::number::Budget;
use crate::problem::Problem;
use crate::spline::Spline;

/// Unless a precision is given, it is doubled at most this often.
const DOUBLINGS: u32 = 3;
/// The widths at which the precision stops rising. That of the knots shrinks with a short interval.
const KNOT_WIDTH: f64 = 1e-30;
const CONTRACTION_WIDTH: f64 = 1e-15;
/// The work on meshes is limited to a base, and so much more for each knot.
const MESH_BUDGET: [u64; 2] = [15_000_000, 20_000];

/// The local certificate, at this precision or else at one that rises as needed.
pub(super) fn certify(
    problem: &Problem,
    spline: &Spline,
    also_fixed: &[f64],
    bits: Option<u32>,
) -> Result<Certificate, CertifyError> {
    let formulas = Formulas::of(problem).map_err(|_| CertifyError::NeedsFormulas)?;
    let start = Start::new(problem, spline, also_fixed)?;
    let count = start.moving.len();
    let (first, doublings) = match bits {
        Some(bits) => (checked_bits(bits)?, 0),
        // Rounding is amplified about as the eighth power of the number of knots.
        None => (if count <= 100 { 192 } else { 256 }, DOUBLINGS),
    };
    let mesh_budget = Budget::new(MESH_BUDGET[0] + MESH_BUDGET[1] * count as u64);
    let mut candidate = Candidate { problem, formulas, start, data_budget: Budget::new(DATA_BUDGET), mesh_budget };
    let (mut bits, mut outcome) = (first, candidate.attempt(first));
    for _ in 0..doublings {
        if outcome
            .as_ref()
            .map_or_else(|doubt| !doubt.may_be_rounding(), |point| missed_aims(point, problem).is_empty())
        {
            break;
        }
        // A proof in hand, or a reason that says more than "out of budget", is not given up.
        match candidate.attempt(2 * bits) {
            Err(Doubt::Data(Obstacle::Budget | Obstacle::Unresolved(..))) => break,
            Err(_) if outcome.is_ok() => break,
            Ok(point) if outcome.as_ref().is_ok_and(|earlier| is_wider(&point, earlier)) => break,
            better => (bits, outcome) = (2 * bits, better),
        }
    }
    if let Err(Doubt::Data(jump @ Obstacle::Jumps(_))) = outcome {
        return Err(jump.into());
    }
    let fixed_indices: Vec<usize> = (0..count).filter(|&knot| !candidate.start.moving[knot]).collect();
    let claim = |point| {
        let mut claim = findings::reason(point, fixed_indices.len());
        // A precision that was asked for has no aim.
        if doublings > 0 {
            claim.extend(missed_aims(point, problem));
        }
        claim
    };
    let (verdict, reason) = match &outcome {
        Ok(point) if point.negative_eigenvalues == 0 => (Verdict::Proved, claim(point)),
        Ok(point) => (Verdict::Refuted, claim(point)),
        Err(doubt) => (Verdict::Undecided, doubt.to_string()),
    };
    Ok(Certificate {
        verdict,
        reason,
        bits,
        fixed_indices,
        critical_point: outcome.ok(),
        largest_error: None,
        error: None,
        max_error: None,
        accuracy: None,
    })
}

/// A clause for each enclosure that is wider than was aimed at.
fn missed_aims(point: &CriticalPoint, problem: &Problem) -> Vec<String> {
    let [left, right] = problem.interval();
    let width = |bounds: &Bounds| bounds.width().to_f64_round(Round::Up);
    let knots = point.knots.iter().map(width).fold(0.0, f64::max);
    let widths = [
        ("knots are", knots, KNOT_WIDTH * (right - left).min(1.0)),
        ("contraction is", point.contraction.as_ref().map_or(0.0, width), CONTRACTION_WIDTH),
    ];
    let mut clauses = Vec::new();
    for (what, width, aim) in widths {
        if width > aim {
            clauses.push(format!(
                "; the {what} enclosed only to a width of {}, which misses the aim of {aim:.0e}",
                findings::up(width)
            ));
        }
    }
    clauses
}

/// More bits give wider bounds if the budget ran out on the way.
fn is_wider(point: &CriticalPoint, earlier: &CriticalPoint) -> bool {
    let contractions = point.contraction.iter().zip(&earlier.contraction);
    let is_loose = |bounds: &Bounds| bounds.width() > CONTRACTION_WIDTH;
    point.knots.iter().zip(&earlier.knots).any(|(new, old)| new.width() > old.width())
        || contractions.into_iter().any(|(new, old)| is_loose(new) && new.width() > old.width())
}

/// One result to certify, and the work that is left for it.
struct Candidate<'a> {
    problem: &'a Problem,
    formulas: Formulas,
    start: Start<'a>,
    data_budget: Budget,
    mesh_budget: Budget,
}

impl Candidate<'_> {
    /// The whole proof, at one precision.
    fn attempt(&mut self, bits: u32) -> Result<CriticalPoint, Doubt> {
        if self.start.moving.len() > MAX_KNOTS {
            return Err(Doubt::TooManyKnots);
        }
        self.mesh_budget.spend(10 * self.start.moving.len(), bits)?;
        let knots = self.start.knots(bits, &mut self.data_budget)?;
        let data = EnclosedData::new(self.problem, &self.formulas, bits, &mut self.data_budget)?;
        let mut prover = Prover { data: &data, moving: &self.start.moving, budget: &mut self.mesh_budget };
        let centre = prover.refine(&knots)?;
        let point = prover.isolate(&centre)?;
        Ok(findings::describe(&point, &self.start, &data, &mut self.mesh_budget))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_aim_is_missed_only_by_a_wider_enclosure_and_only_if_the_precision_was_free() {
        let problem = Problem::fit("x^2").on(2, 2.5).left(4).build().unwrap();
        let guess = Spline::new(vec![2.0, 2.25, 2.5], vec![4.0, 5.0, 6.2]).unwrap();
        let [coarse, fine] = [Some(90), None].map(|bits| certify(&problem, &guess, &[], bits).unwrap());
        assert!(coarse.reason.ends_with("of its knots") && fine.reason.ends_with("of its knots"), "{}", fine.reason);
        let missed = missed_aims(&coarse.critical_point.unwrap(), &problem);
        assert!(missed[0].starts_with("; the knots are") && missed[0].ends_with("aim of 5e-31"), "{missed:?}");
    }
}
