//! Where the jumps of a are meant to be. Rounding can move the place at which a formula switches.

use crate::number::{Units, ulp};
use crate::problem::{Equation, Problem};
use crate::resolved::LARGEST_DOUBT_OF_BREAK;

/// Two spellings of one point, such as 0.3 and 3*0.1, are within this many floats.
const SAME_PLACE: f64 = 16.0;
/// Rounding is taken to move the jump of a closure, whose parts cannot be seen, by this share of the interval.
const CLOSURE_DOUBT: f64 = 1e-10;

/// Moves each jump, in working units, to a fixed knot that is within rounding of it, or else to the
/// shortest decimal that is.
pub(super) fn settle(jumps: &mut Vec<f64>, problem: &Problem, units: Units) {
    let Equation::Diffusion { a, .. } = &problem.equation else { return };
    let ([left, right], fixed) = (problem.interval(), problem.requirements.fixed_knots());
    for jump in jumps.iter_mut() {
        let x = units.user_x(*jump);
        let doubt = a.formula().map(|a| a.doubt_of_break(x, LARGEST_DOUBT_OF_BREAK * (right - left)));
        let reach = doubt.unwrap_or(CLOSURE_DOUBT * (right - left)).max(SAME_PLACE * ulp(x));
        let typed = fixed.iter().copied().find(|knot| (knot - x).abs() <= reach);
        let tidy = doubt.filter(|&doubt| doubt > SAME_PLACE * ulp(x)).map(|doubt| shortest_decimal(x, doubt));
        *jump = units.working_x(typed.or(tidy.filter(|&x| left < x && x < right)).unwrap_or(x));
    }
    jumps.sort_by(f64::total_cmp);
    jumps.dedup();
}

fn shortest_decimal(x: f64, reach: f64) -> f64 {
    let rounded = (0..f64::DIGITS as usize).filter_map(|digits| format!("{x:.digits$e}").parse::<f64>().ok());
    [0.0].into_iter().chain(rounded).find(|decimal| (decimal - x).abs() <= reach).unwrap_or(x)
}
