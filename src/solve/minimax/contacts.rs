//! Single points at which a spline of floats cannot follow its formula: a contact that is no float, or a jump at an end.

use crate::problem::{Problem, Side};
use crate::resolved::{Profile, is_round};

/// In working units, where the target is about 1.
const LEAST_JUMP_AT_END: f64 = 1e-6;

/// A note for each promise that fails at a point, or holds only to rounding, for the formula as typed.
pub(super) fn notes(problem: &Problem, profile: &Profile, side: Option<Side>) -> Vec<String> {
    let mut notes = Vec::new();
    let Some(formula) = problem.target_and_weight().and_then(|(target, _)| target.formula()) else { return notes };
    let (units, requirements) = (profile.units, &problem.requirements);
    let end_patches = [&profile.patches[0], &profile.patches[profile.patches.len() - 1]];
    for ((x, pin), patch) in requirements.span().into_iter().zip(requirements.end_values()).zip(end_patches) {
        let distance = |value: f64| (units.working_y(value) - patch.at(units.working_x(x))[0]).abs();
        if (patch.uncertainty + LEAST_JUMP_AT_END..f64::INFINITY).contains(&distance(formula.eval(x))) {
            notes.push(format!(
                "the target jumps to {:?} at the very end, x = {x:?}, and the error leaves that point out, which \
                 `certify` does not; end the interval just short of it",
                formula.eval(x)
            ));
        }
        let (Some(pin), Some(side)) = (pin, side) else { continue };
        if distance(pin) <= patch.uncertainty && !(is_round(x) && is_round(pin)) {
            let way = if side == Side::Above { "higher" } else { "lower" };
            notes.push(format!(
                "the end at x = {x:?} is pinned on the target, but doubles hold that point only to rounding, so the \
                 spline may cross there by as much, which `certify` refutes; pin it a little {way}, or leave it free"
            ));
        }
    }
    if let Some(x) = profile.zeros.iter().map(|&zero| units.user_x(zero)).find(|&x| !is_round(x)) {
        notes.push(format!(
            "the spline is zero at the double {x:?}, and the target may be zero just beside it; within that rounding \
             the relative error has no bound, which `certify` refutes; shift x so that the zero is at 0"
        ));
    }
    notes
}
