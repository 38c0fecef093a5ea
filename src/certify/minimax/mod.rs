//! The proof of a result's largest error, and that it has the fewest knots for its tolerance.
//!
//! `proofs-notes/largest-error.md` has the argument.

mod corridor;
mod count;
mod points;
mod question;
mod search;
mod series;
mod sweep;
mod tally;
mod target;
mod witness;

use rug::Float;
use rug::float::Round;

use super::precision::checked_bits;
use super::rows::recorded_table;
use super::{Bounds, Certificate, CertifyError, LargestError, Verdict};
use crate::number::{Interval, Number};
use crate::problem::{Problem, Side};
use crate::solve::{Origin, Solution};
use crate::spline::Spline;
use question::{Question, Subject};
use tally::Tally;

const BITS: u32 = 128;
/// A stated error holds if the true one is larger by at most one part in so many.
const SLACK_PARTS: u32 = 1_000_000_000;
/// A stated error that is this many times the true one is remarked on.
const OVERSTATEMENT: f64 = 1.01;

/// What a result says of itself.
#[derive(Clone, Copy)]
struct Claim {
    error: f64,
    tolerance: Option<f64>,
}

pub(super) fn certify(solution: &Solution, bits: Option<u32>) -> Result<Certificate, CertifyError> {
    let bits = checked_bits(bits.unwrap_or(BITS))?;
    let claim = Some(Claim { error: solution.error(), tolerance: solution.tolerance() });
    match &solution.origin {
        Origin::Problem(problem) => prove(&Question::of_problem(problem, bits)?, solution.spline(), claim),
        Origin::Table(record) => prove(&Question::of_table(&recorded_table(record)?, bits), solution.spline(), claim),
        Origin::Unrecorded(_) => Err(CertifyError::Closure),
    }
}

pub(super) fn certify_spline(
    problem: &Problem,
    spline: &Spline,
    bits: Option<u32>,
) -> Result<Certificate, CertifyError> {
    prove(&Question::of_problem(problem, checked_bits(bits.unwrap_or(BITS))?)?, spline, None)
}

fn prove(question: &Question<'_>, spline: &Spline, claim: Option<Claim>) -> Result<Certificate, CertifyError> {
    let (x, knots) = (spline.x(), spline.knots().len());
    if let Some((x, _)) =
        [x[0], x[knots + 1]].into_iter().zip(question.requirements.span()).find(|(own, end)| own != end)
    {
        return Err(CertifyError::Mismatch { x });
    }
    // With nothing claimed, there is no need to resolve an error below the rounding of the values.
    let size =
        if question.requirements.measure.relative { 1.0 } else { spline.y().iter().fold(0.0, |a, y| y.abs().max(a)) };
    let aim = claim.map_or(f64::EPSILON * size, |claim| allowed(claim.error).low().to_f64_round(Round::Down));
    let tally = question.measure(spline, aim);
    let (verdict, mut reason) = judge(question, spline, &tally, claim);

    let mut largest = LargestError {
        max_error: Bounds::of(&Interval::between(&tally.low.0, &tally.high.0, question.bits)),
        worst_x: tally.low.1,
        fewest_knots: None,
        knots_needed: None,
    };
    // The proof of the count is about free knots.
    let is_counted = verdict == Verdict::Proved && question.requirements.even_meshes().is_none();
    if let Some(tolerance) = claim.and_then(|claim| claim.tolerance).filter(|_| is_counted) {
        let needed = count::knots_needed(question, spline, tolerance, &tally.places);
        largest.knots_needed = Some(needed);
        largest.fewest_knots = match needed >= knots {
            true => Some(true),
            false => count::fewer_suffice(question, spline, tolerance).then_some(false),
        };
        reason += &match largest.fewest_knots {
            Some(true) => {
                let terms = if question.has_conditions() { " under the same conditions" } else { "" };
                format!("; no spline with fewer knots meets the tolerance {tolerance:?}{terms}")
            }
            Some(false) => {
                format!("; but it is not the smallest: fewer knots meet the tolerance {tolerance:?}")
            }
            None => format!(
                "; but it is not proved to be the smallest: of its {knots} knots, the tolerance {tolerance:?} is only proved to need {needed}"
            ),
        };
    }
    let fixed = question.requirements.fixed_knots();
    let fixed_indices =
        (0..knots).filter(|&index| fixed.binary_search_by(|knot| knot.total_cmp(&x[index + 1])).is_ok()).collect();
    Ok(Certificate {
        error: None,
        max_error: None,
        accuracy: None,
        verdict,
        reason,
        bits: question.bits,
        fixed_indices,
        critical_point: None,
        largest_error: Some(largest),
    })
}

/// Encloses the largest true error for which a stated one holds.
fn allowed(error: f64) -> Interval {
    let stated = Interval::from_f64(error, BITS);
    stated.clone() / stated.lift(SLACK_PARTS.into()) + stated
}

/// A bound in a sentence, rounded away from what it bounds.
fn shown(bound: &Float, direction: Round) -> String {
    if bound.is_zero() { "0".to_owned() } else { bound.to_string_radix_round(10, Some(11), direction) }
}

fn judge(question: &Question<'_>, spline: &Spline, tally: &Tally, claim: Option<Claim>) -> (Verdict, String) {
    let measure = question.requirements.measure;
    let ((low, worst), (high, loosest)) = (&tally.low, &tally.high);
    let (at_least, at_most) = (shown(low, Round::Down), shown(high, Round::Up));
    let error = question.error_name();
    let [right_side, wrong_side] =
        if measure.side == Some(Side::Above) { ["above", "below"] } else { ["below", "above"] };

    if let Some(breach) = question.breach(spline) {
        return (Verdict::Refuted, breach);
    }
    if let Some((depth, x)) = &tally.crossing {
        let depth = shown(depth, Round::Down);
        return (Verdict::Refuted, format!("the spline is {wrong_side} the target near x = {x:?}, by {depth} or more"));
    }
    if let Some(Claim { error: stated, tolerance }) = claim {
        if low > allowed(stated).high() {
            let reason =
                format!("the {error} near x = {worst:?} is at least {at_least}, but the result states {stated:?}");
            return (Verdict::Refuted, reason);
        }
        if let Some(tolerance) = tolerance.filter(|&tolerance| stated > tolerance) {
            return (Verdict::Refuted, format!("the stated {error} {stated:?} is above the tolerance {tolerance:?}"));
        }
        // The tolerance as typed is below the next double. A table's rows are rounded too, so there ties count as met.
        let is_formula = matches!(question.subject, Subject::Formula { .. });
        if let Some(tolerance) = tolerance.filter(|tolerance| is_formula && *low > tolerance.next_up()) {
            let reason =
                format!("the {error} near x = {worst:?} is at least {at_least}, above the tolerance {tolerance:?}");
            return (Verdict::Refuted, reason);
        }
    }
    if question.has_too_many_inputs() {
        return (
            Verdict::Undecided,
            "the interval has too many whole numbers, or too large ones, to try each".to_owned(),
        );
    }
    if !high.is_finite() {
        let cause =
            "if a formula is undefined or unbounded there, end the interval before it; if not, the budget ran out";
        return (Verdict::Undecided, format!("the {error} could not be bounded near x = {loosest:?}: {cause}"));
    }
    if claim.is_some_and(|claim| high > allowed(claim.error).low()) {
        return (Verdict::Undecided, format!("the {error} near x = {loosest:?} could only be bounded by {at_most}"));
    }
    if let Some(x) = tally.open_side {
        return (
            Verdict::Undecided,
            format!("the spline could not be shown to stay {right_side} the target near x = {x:?}"),
        );
    }

    let place = match question.subject {
        Subject::Table(_) => "at every row of positive weight, read as doubles (nothing is proved between rows)",
        Subject::Formula { .. } if measure.integer => "at every whole x",
        Subject::Formula { .. } => "on the whole interval",
    };
    let mut reason = format!("the {error} is at most {at_most} {place}");
    if measure.side.is_some() {
        let subject = if measure.integer { "rounded output" } else { "spline" };
        reason += &format!(", and there the {subject} is never {wrong_side} the target");
    }
    if claim.and_then(|claim| claim.tolerance).is_some_and(|tolerance| *high > tolerance.next_up()) {
        reason += "; it may pass the tolerance, by at most 1e-9 of it";
    }
    if let Some(claim) = claim.filter(|claim| high.clone() * OVERSTATEMENT < claim.error) {
        reason += &format!("; the result overstates it as {:?}", claim.error);
    }
    (Verdict::Proved, reason)
}
