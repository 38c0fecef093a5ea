//! What exported code says of its own error.

use super::FloatType;
use super::floats::{FloatTable, on_interval};
use crate::io::bound::{bound_within, error_name, rounded_up, side_phrase};
use crate::problem::Side;
use crate::solve::{Origin, Solution};
use crate::spline::Spline;

const NOT_STATED: &str = "Its error is not stated: the result file does not hold what is needed to measure it.";
const NOT_PROVED: &str = "This is measured in doubles, not proved; `freeknot certify` proves the result's error.";
/// The digits of a bound on rounding.
const ROUNDING_DIGITS: usize = 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Claim {
    /// On the largest error of the outputs, if that is the norm.
    pub bound: Option<f64>,
    /// Whole sentences.
    statements: Vec<String>,
    pub warnings: Vec<String>,
}

impl Claim {
    /// For the comment.
    pub(super) fn sentences(&self) -> Vec<String> {
        let warnings = self.warnings.iter().map(|warning| format!("Beware: {warning}."));
        self.statements.iter().cloned().chain(warnings).collect()
    }

    pub(super) fn of_proof(solution: &Solution, bound: f64) -> Self {
        let statement =
            "The last theorem bounds its error. `coqc` checks that, with Coq 8.16 and Coq Interval 4.6.".to_owned();
        let is_kept = solution.present_errors().is_some_and(|errors| errors.error <= bound);
        let warning = "the nodes do not have the error or the side that the result states, so Coq should reject this";
        Self {
            bound: Some(bound),
            statements: vec![statement],
            warnings: Vec::from_iter((!is_kept).then(|| warning.to_owned())),
        }
    }

    pub(super) fn of_integers(solution: &Solution) -> Self {
        let mut claim = Self::default();
        match solution.present_errors() {
            Some(errors) => claim.state_bound(solution, errors.error, "Its"),
            None => claim.state_unmeasured(solution),
        }
        let fitted = |side| format!("It was fitted to be {}.", side_phrase(solution, side));
        claim.statements.extend(solution.side().map(fitted));
        claim
    }

    pub(super) fn of_floats(solution: &Solution, table: &FloatTable) -> Self {
        let (mut claim, exact) = (Self::default(), &solution.spline);
        let interval = [exact.x()[0], exact.x()[exact.x().len() - 1]];
        let (Some(rounded), Some(envelopes)) = (on_interval(&table.spline, interval), table.envelopes(interval)) else {
            claim.warnings.push("the values are so large that rounding may overflow".to_owned());
            return claim;
        };
        let rounding = table.roundings().into_iter().fold(0.0, f64::max);
        if solution.origin.measure().is_max() {
            claim.state_largest(solution, table.float_type, &rounded, &envelopes, rounding);
        } else {
            claim.state_squares(solution, table.float_type, &rounded, rounding);
        }
        let reach = distance(exact, &envelopes[0]).max(distance(exact, &envelopes[1]));
        let is_absolute = !solution.is_relative() && !solution.is_weighted();
        let may_exceed =
            |&tolerance: &f64| !solution.holds_problem() && is_absolute && solution.error + reach > tolerance;
        claim
            .warnings
            .extend(solution.tolerance.filter(may_exceed).map(|tolerance| excess(solution.error + reach, tolerance)));
        let reach = rounded_up(reach, ROUNDING_DIGITS);
        let name = table.float_type.c_name();
        claim
            .statements
            .push(format!("Rounding in {name} keeps it within {reach} of the result's spline, barring underflow."));
        claim
    }

    fn state_squares(&mut self, solution: &Solution, float_type: FloatType, rounded: &Spline, rounding: f64) {
        let errors =
            if float_type == FloatType::Double { solution.present_errors() } else { solution.errors_of(rounded) };
        let Some(errors) = errors else { return self.statements.push(NOT_STATED.to_owned()) };
        let (kind, rounding) = if solution.is_relative() { ("relative error", 0.0) } else { ("error", rounding) };
        let largest =
            errors.largest.map(|largest| format!(", and its largest {kind} about {:.2e}", largest + rounding));
        let largest = largest.unwrap_or_default();
        self.statements.push(format!("Its {kind} in the problem's norm is about {:.3e}{largest}.", errors.error));
    }

    /// At each x the error is largest on one of the envelopes, so theirs bounds that of every output.
    fn state_largest(
        &mut self,
        solution: &Solution,
        float_type: FloatType,
        rounded: &Spline,
        envelopes: &[Spline; 2],
        rounding: f64,
    ) {
        let worst = |side: Option<Side>| {
            let [lower, upper] = envelopes.each_ref().map(|envelope| solution.largest_error_of(envelope, side));
            Some(lower?.max(upper?))
        };
        let (subject, rounding) = (format!("In {}, its", float_type.c_name()), rounded_up(rounding, ROUNDING_DIGITS));
        let side = solution.side();
        let is_clear = side.is_none() || envelopes.iter().all(|envelope| solution.is_side_cleared_by(envelope));
        if let Some(bound) = worst(side).filter(|_| is_clear) {
            self.state_bound(solution, bound, &subject);
            return self.statements.extend(side.map(|side| format!("It is {}.", side_phrase(solution, side))));
        }
        if let Some(bound) = side.and_then(|_| worst(None)) {
            self.state_bound(solution, bound, &subject);
        } else if let Some(bound) = solution.largest_error_of(rounded, None) {
            self.state_bound(solution, bound, "In exact arithmetic, its");
            self.bound = None;
            self.warnings
                .push(format!("rounding adds up to {rounding}, which beside a zero is no small relative error"));
        } else {
            return self.state_unmeasured(solution);
        }
        match side.map(|side| solution.largest_error_of(rounded, Some(side))) {
            Some(Some(_)) => self.warnings.push(format!("rounding may take it to the wrong side by up to {rounding}")),
            Some(None) => self.warnings.push("it crosses to the wrong side".to_owned()),
            None => {}
        }
    }

    fn state_bound(&mut self, solution: &Solution, bound: f64, subject: &str) {
        let place = match (&solution.origin, solution.is_integer()) {
            (Origin::Table(_), _) => "at the table's rows",
            (_, true) => "at the whole x of the interval",
            (_, false) => "on the interval",
        };
        let (name, shown) = (error_name(solution), bound_within(bound, solution.tolerance));
        self.bound = Some(bound);
        self.statements.push(format!("{subject} {name} {place} is at most {shown}."));
        match solution.tolerance {
            Some(tolerance) if bound > tolerance => self.warnings.push(excess(bound, tolerance)),
            Some(tolerance) => self.statements.push(format!("That is within the tolerance {tolerance:e}.")),
            None => {}
        }
        self.statements.push(NOT_PROVED.to_owned());
    }

    /// For a largest error that is infinite, or whose problem is not at hand.
    fn state_unmeasured(&mut self, solution: &Solution) {
        if solution.holds_problem() {
            let cause = "it crosses to the wrong side, or misses a zero that a relative error must meet";
            self.warnings.push(format!("no bound on the error holds: {cause}"));
        } else {
            let (name, error) = (error_name(solution), bound_within(solution.error, solution.tolerance));
            self.statements.push(format!("The result gives its spline's {name} as {error}."));
            self.statements
                .push("That was not measured again, since the result does not hold the whole problem.".to_owned());
        }
    }
}

fn excess(bound: f64, tolerance: f64) -> String {
    format!(
        "the error may exceed the tolerance {tolerance:e}, by up to {}",
        rounded_up(bound - tolerance, ROUNDING_DIGITS)
    )
}

/// The largest distance of two splines on one interval. It is at a node of one of them.
fn distance(first: &Spline, second: &Spline) -> f64 {
    first.x().iter().chain(second.x()).map(|&x| (first.eval(x) - second.eval(x)).abs()).fold(0.0, f64::max)
}

/// What a function does outside the interval.
pub(super) fn outside(clamp: bool) -> &'static str {
    if clamp {
        "Outside the interval, the end values hold."
    } else {
        "Outside the interval, the nearest cell's line continues."
    }
}
