//! A largest error in words and digits, for summaries and exports.

use crate::problem::Side;
use crate::solve::{Origin, Solution};

const BOUND_DIGITS: usize = 6;
/// So many digits tell any two doubles apart.
const ALL_DIGITS: usize = 17;

/// The least number of so many digits that reads back as `bound` or more. `bound` is not negative.
pub(super) fn rounded_up(bound: f64, digits: usize) -> String {
    let nearest = format!("{bound:.*e}", digits - 1);
    let raised = || {
        let (mantissa, exponent) = nearest.split_once('e')?;
        let next = (mantissa.replace('.', "").parse::<u64>().ok()? + 1).to_string();
        let exponent = exponent.parse::<i32>().ok()? + i32::from(next.len() > digits);
        Some(format!("{}.{}e{exponent}", &next[..1], &next[1..digits]))
    };
    nearest.parse().is_ok_and(|shown: f64| shown < bound).then(raised).flatten().unwrap_or(nearest)
}

/// `bound` rounded up, with enough digits not to pass a tolerance that it meets.
pub(super) fn bound_within(bound: f64, tolerance: Option<f64>) -> String {
    let limit = tolerance.filter(|&tolerance| bound <= tolerance).unwrap_or(f64::INFINITY);
    let is_within = |digits: &usize| rounded_up(bound, *digits).parse().is_ok_and(|shown: f64| shown <= limit);
    rounded_up(bound, (BOUND_DIGITS..ALL_DIGITS).find(is_within).unwrap_or(ALL_DIGITS))
}

/// Such as "weighted relative error".
pub(super) fn error_name(solution: &Solution) -> String {
    let weighted = if solution.is_weighted() { "weighted " } else { "" };
    format!("{weighted}{}error", if solution.is_relative() { "relative " } else { "" })
}

pub(super) fn side_phrase(solution: &Solution, side: Side) -> String {
    let target = if matches!(solution.origin, Origin::Table(_)) { "a row" } else { "the target" };
    format!("never {} {target}", if side == Side::Above { "below" } else { "above" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_round_up_but_not_past_their_tolerance() {
        let shown = [0.0, 1e-3, 1.2301, 9.991e-7, 1.239].map(|bound| rounded_up(bound, 3));
        assert_eq!(shown, ["0.00e0", "1.00e-3", "1.24e0", "1.00e-6", "1.24e0"]);
        assert_eq!(bound_within(0.333_333_21, None), "3.33334e-1");
        assert_eq!(bound_within(0.333_333_21, Some(1.0 / 3.0)), "3.333333e-1");
    }
}
