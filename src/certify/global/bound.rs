//! What a global bound says.

use rug::Float;
use rug::float::Round;
use serde::{Serialize, Serializer};

use super::search::Ending;
use crate::problem::{Problem, Subject};

/// A proved lower bound for the error of every spline with as many knots as a result, and how near the result is to it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GlobalBound {
    /// No spline with these ends, these fixed knots and as many knots has a smaller error. With a penalty, that holds
    /// among the splines that have the result's value at the right end. For a table it is about those with the same jumps
    /// and least rows in a cell, as `reason` says. It serialises as a decimal string, rounded down.
    #[serde(serialize_with = "decimal_below")]
    pub lower_bound: f64,
    /// An upper bound for the result's error. Ends, fixed knots and end values are taken as typed, and not as the doubles
    /// that the result holds.
    pub error: f64,
    /// Whether `error` is only what samples show, because the formulas cannot be enclosed. The bound is then 0.
    pub error_is_estimate: bool,
    /// 1 − `lower_bound`/`error`, rounded up. It is 1 if the bound is 0, but 0 for a
    /// spline that is proved to meet every row of its table.
    pub gap: f64,
    /// Whether the gap is at most the one that was asked for.
    pub is_reached: bool,
    /// What was proved, in sentences that can be quoted, and why the gap is no smaller if it was missed.
    pub reason: String,
    /// A clearly better mesh, if the search met one.
    pub better: Option<BetterMesh>,
}

/// Knots that beat those of a result.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BetterMesh {
    /// The interior knots, fixed ones included, as [`Start::Knots`](crate::Start::Knots) takes them.
    pub knots: Vec<f64>,
    /// An estimate of the error with the best values on them.
    pub error: f64,
}

pub(super) fn decimal(number: f64, digits: usize, direction: Round) -> String {
    if number == 0.0 {
        "0".to_owned()
    } else {
        Float::with_val(f64::MANTISSA_DIGITS, number).to_string_radix_round(10, Some(digits), direction)
    }
}

fn decimal_below<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&decimal(*number, f64::DIGITS as usize + 2, Round::Down))
}

/// What kind of claim a bound is.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    /// Or breaks, if there are jumps.
    pub knots: usize,
    pub has_jumps: bool,
    /// The fewest rows in a cell beside a free knot.
    pub rows: usize,
    pub has_conditions: bool,
    /// Whether the result is judged with its conditions as typed, and not as the doubles that it holds.
    pub is_made_exact: bool,
    pub is_equation: bool,
    pub has_penalty: bool,
    pub may_differ_from_exact: bool,
}

/// Whether an end condition was typed beside an exact solution, which need only meet it to some digits.
pub(super) fn may_differ_from_exact(Problem { typed, .. }: &Problem) -> bool {
    typed.subject == Subject::Exact && typed.requirements.values.iter().chain(&typed.fluxes).any(Option::is_some)
}

pub(super) const AS_TYPED: &str = " Errors are against the solution with the end conditions as typed.";

impl Claim {
    /// What the claim is about, in the singular.
    fn splines(&self) -> String {
        let [whole, joint, part] = if self.has_jumps { ["fit", "jump", "piece"] } else { ["spline", "knot", "cell"] };
        let mut text = format!("{whole} with {} {joint}{}", self.knots, if self.knots == 1 { "" } else { "s" });
        if self.rows > 0 {
            let sites = if self.has_jumps { ", at two x or more," } else { "" };
            let rows =
                format!("at least {} row{}{sites} in each {part}", self.rows, if self.rows == 1 { "" } else { "s" });
            text += &format!("{} {rows}", if self.has_conditions { "," } else { " and" });
        }
        if self.has_conditions { text + " and the same conditions" } else { text }
    }
}

impl GlobalBound {
    pub(super) fn new(lower_bound: f64, error: f64, wanted_gap: f64, better: Option<BetterMesh>) -> Self {
        let gap = if 0.0 < lower_bound && lower_bound <= error {
            (1.0 - (lower_bound / error).next_down()).next_up().min(1.0)
        } else {
            1.0
        };
        let is_reached = gap <= wanted_gap;
        Self { lower_bound, error, error_is_estimate: false, gap, is_reached, reason: String::new(), better }
    }

    /// The same with its sentences. `shortfall` tells why the search ended, if it did not reach its goal.
    pub(super) fn explained(mut self, claim: Claim, shortfall: Option<String>) -> Self {
        // Enough digits to show the gap.
        let digits = (3.0 - self.gap.max(f64::EPSILON).log10().floor()).min(f64::DIGITS.into()) as usize;
        let (bound, gap) = (decimal(self.lower_bound, digits, Round::Down), decimal(self.gap, 2, Round::Up));
        let splines = claim.splines();
        let this = if claim.is_made_exact { "This one, with its conditions taken exactly," } else { "This one" };
        let error = decimal(self.error, digits, Round::Up);
        let result = match self.error_is_estimate {
            true => format!("This one's error is not enclosed; {error} is only an estimate"),
            false => format!("{this} has {error}, which is within a relative gap of {gap}"),
        };
        self.reason = match (claim.is_equation, claim.has_penalty) {
            // The bound 0 stands for no energy.
            (_, has_penalty) if !has_penalty || self.lower_bound == 0.0 => {
                format!("No {splines} has an error below {bound}. {result}.")
            }
            (false, _) => {
                format!("No {splines} has an error below {bound}, unless it pays more penalty than this one. {result}.")
            }
            (true, _) => format!(
                "No {splines} and this one's value at the right end has an error below {bound}, and no other has a lower energy than that would give. {result}."
            ),
        };
        if claim.may_differ_from_exact {
            self.reason += AS_TYPED;
        }
        if let Some(shortfall) = shortfall.filter(|_| !self.is_reached) {
            self.reason += &format!(" The gap that was asked for is missed: {shortfall}.");
        }
        self
    }
}

impl Ending {
    pub(super) fn explanation(self, has_better: bool) -> String {
        match self {
            Self::Reached if has_better => "a better mesh exists",
            Self::Reached => "the result's values are not the best for its knots, or rounding in f64 hides the rest",
            Self::Budget => "the search ran out of its budget",
            Self::NotTight => {
                "the relaxation on which the bound rests is not tight enough here, or rounding hides the rest"
            }
            Self::Stopped => "the search was stopped",
        }
        .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_is_rounded_up_and_is_1_where_nothing_is_known() {
        let gap = |lower_bound, error| GlobalBound::new(lower_bound, error, 0.5, None).gap;
        assert!(0.375 < gap(5.0, 8.0) && gap(5.0, 8.0) < 0.375 + 1e-15);
        assert_eq!([gap(0.0, 8.0), gap(0.0, 0.0), gap(9.0, 8.0), gap(1e-30, 8.0)], [1.0; 4]);
        assert!((3..200).all(|error| gap(1.0, error.into()) >= rug::Rational::from((error - 1, error))));
        let json = serde_json::to_value(GlobalBound::new(0.1, 1.0, 0.5, None)).unwrap();
        assert_eq!(json["lower_bound"], "1.0000000000000000e-1");
    }

    #[test]
    fn the_sentences_round_outwards_and_name_the_true_cause() {
        let plain = Claim { knots: 1, ..Claim::default() };
        let reason = |lower_bound, wanted_gap| {
            let cause = Ending::Reached.explanation(true);
            GlobalBound::new(lower_bound, 10.0 / 3.0, wanted_gap, None).explained(plain, Some(cause)).reason
        };
        assert_eq!(
            reason(8.0 / 3.0, 0.5),
            "No spline with 1 knot has an error below 2.666. This one has 3.334, which is within a relative gap of 2.1e-1."
        );
        assert!(reason(8.0 / 3.0, 0.1).ends_with("missed: a better mesh exists."));
        assert!(!Ending::Reached.explanation(false).contains("better mesh"));
    }

    #[test]
    fn the_bound_0_says_nothing_of_the_energy() {
        let claim = Claim { is_equation: true, has_penalty: true, ..Claim::default() };
        let reason = |lower_bound| GlobalBound::new(lower_bound, 1.0, 0.5, None).explained(claim, None).reason;
        assert!(reason(0.5).contains("lower energy") && !reason(0.0).contains("energy"));
    }
}
