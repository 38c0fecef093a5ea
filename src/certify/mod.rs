//! Computer-assisted proofs about one result.
//!
//! The paper's block Newton methods converge locally if the Hessian at the minimiser is SPD. Its own
//! test for that rarely applies, and `f64` often cannot tell. A [`Certifier`] settles it in interval
//! arithmetic, for the problem exactly as it was typed. Every claim is local: a better minimiser may
//! exist elsewhere. `proofs-notes/certificate.md` has the argument and what it trusts.

mod bounds;
mod certificate;
mod contraction;
mod error;
mod findings;
mod formula;
mod proof;
mod spectrum;
mod start;

pub use bounds::Bounds;
pub use certificate::{Certificate, CriticalPoint, KnotCondition, Verdict};
pub use error::CertifyError;
pub use formula::{enclose_integral, enclose_values};

use crate::dense::MAX_BITS;
use crate::integrate::{EnclosedData, Formulas, Obstacle};
use crate::number::Budget;
use crate::problem::Problem;
use crate::solve::Solution;
use crate::spline::Spline;
use error::Doubt;
use proof::Prover;
use start::Start;

const MIN_BITS: u32 = 32;
const MAX_KNOTS: usize = 10_000;
/// Unless a precision is given, it is doubled at most this often.
const DOUBLINGS: u32 = 3;
/// The widths at which the precision stops rising. That of the knots shrinks with a short interval.
const KNOT_WIDTH: f64 = 1e-30;
const CONTRACTION_WIDTH: f64 = 1e-15;
/// The work for resolving the data, at all precisions together: a few seconds.
const DATA_BUDGET: u64 = 30_000_000;
/// The work on meshes is limited to a base, and so much more for each knot.
const MESH_BUDGET: [u64; 2] = [15_000_000, 20_000];

fn checked_bits(bits: u32) -> Result<u32, CertifyError> {
    if (MIN_BITS..=MAX_BITS).contains(&bits) { Ok(bits) } else { Err(CertifyError::Bits { bits }) }
}

/// Proves that a strict local minimiser, or a saddle, lies near a result's knots.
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
    /// # Errors
    /// If the solution is for a table or has closures, if its nodes lack an end or a fixed knot, if its
    /// exact solution does not solve its problem, or if the precision is out of range.
    pub fn certify(&self, solution: &Solution) -> Result<Certificate, CertifyError> {
        let problem = solution.problem().ok_or(CertifyError::NeedsFormulas)?;
        self.run(problem, solution.spline(), solution.fixed_knots())
    }

    /// Certifies a spline from any source, with the problem's own fixed knots held.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_spline(&self, problem: &Problem, spline: &Spline) -> Result<Certificate, CertifyError> {
        self.run(problem, spline, &[])
    }

    fn run(&self, problem: &Problem, spline: &Spline, also_fixed: &[f64]) -> Result<Certificate, CertifyError> {
        let formulas = Formulas::of(problem).map_err(|_| CertifyError::NeedsFormulas)?;
        let start = Start::new(problem, spline, also_fixed)?;
        let count = start.moving.len();
        let (first, doublings) = match self.bits {
            Some(bits) => (checked_bits(bits)?, 0),
            // Rounding is amplified about as the eighth power of the number of knots.
            None => (if count <= 100 { 192 } else { 256 }, DOUBLINGS),
        };
        let mesh_budget = Budget::new(MESH_BUDGET[0] + MESH_BUDGET[1] * count as u64);
        let mut task = Task { problem, formulas, start, data_budget: Budget::new(DATA_BUDGET), mesh_budget };
        let (mut bits, mut outcome) = (first, task.attempt(first));
        for _ in 0..doublings {
            if outcome.as_ref().map_or_else(|doubt| !doubt.may_be_rounding(), |point| is_narrow(point, problem)) {
                break;
            }
            // A proof in hand, or a reason that says more than "out of budget", is not given up.
            match task.attempt(2 * bits) {
                Err(Doubt::Data(Obstacle::Budget | Obstacle::Unresolved(..))) => break,
                Err(_) if outcome.is_ok() => break,
                Ok(point) if outcome.as_ref().is_ok_and(|earlier| is_wider(&point, earlier)) => break,
                better => (bits, outcome) = (2 * bits, better),
            }
        }
        let fixed_indices: Vec<usize> = (0..count).filter(|&knot| !task.start.moving[knot]).collect();
        let claim = |point| findings::reason(point, fixed_indices.len(), problem);
        let (verdict, reason) = match &outcome {
            Ok(point) if point.negative_eigenvalues == 0 => (Verdict::Proved, claim(point)),
            Ok(point) => (Verdict::Refuted, claim(point)),
            Err(doubt) => (Verdict::Undecided, doubt.to_string()),
        };
        Ok(Certificate { verdict, reason, bits, fixed_indices, critical_point: outcome.ok() })
    }
}

fn is_narrow(point: &CriticalPoint, problem: &Problem) -> bool {
    let [left, right] = problem.interval();
    point.knots.iter().all(|knot| knot.width() / (right - left).min(1.0) <= KNOT_WIDTH)
        && point.contraction.as_ref().is_none_or(|contraction| contraction.width() <= CONTRACTION_WIDTH)
}

/// More bits give wider bounds if the budget ran out on the way.
fn is_wider(point: &CriticalPoint, earlier: &CriticalPoint) -> bool {
    let contractions = point.contraction.iter().zip(&earlier.contraction);
    let is_loose = |bounds: &Bounds| bounds.width() > CONTRACTION_WIDTH;
    point.knots.iter().zip(&earlier.knots).any(|(new, old)| new.width() > old.width())
        || contractions.into_iter().any(|(new, old)| is_loose(new) && new.width() > old.width())
}

/// One result to certify, and the work that is left for it.
struct Task<'a> {
    problem: &'a Problem,
    formulas: Formulas,
    start: Start<'a>,
    data_budget: Budget,
    mesh_budget: Budget,
}

impl Task<'_> {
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
