//! Single points at which a spline of floats cannot follow its formula: a contact that is no float, or a jump at an end.

use crate::note::{Dialect, Note};
use crate::problem::{Problem, Side};
use crate::resolved::Profile;

/// In working units, where the target is about 1.
const LEAST_JUMP_AT_END: f64 = 1e-6;

/// The x at which a spline must meet the formula exactly, in order. The error tells why a proof cannot start from there.
pub(in crate::solve) fn exact_contacts(problem: &Problem) -> Result<Vec<f64>, String> {
    let measure = problem.requirements.measure;
    let profile = Profile::new(problem, measure).map_err(|fault| fault.to_string())?;
    if let Some(note) = notes(problem, &profile, measure.side).first() {
        return Err(note.worded(Dialect::Command));
    }
    let Some(formula) = problem.target_and_weight().and_then(|(target, _)| target.formula()) else {
        return Ok(Vec::new());
    };
    let mut places: Vec<f64> = profile.zeros.iter().map(|zero| profile.units.user_x(zero.x)).collect();
    let pins = problem.requirements.points().into_iter().filter(|_| measure.side.is_some());
    places.extend(pins.filter(|&[x, y]| formula.is_known_to_be(y, x)).map(|[x, _]| x));
    let derivative = formula.derivative();
    if let Some(x) = places.iter().find(|&&x| !derivative.eval(x).is_finite()) {
        return Err(format!("the spline touches the target at x = {x:?}, where that has no finite derivative"));
    }
    places.sort_by(f64::total_cmp);
    places.dedup();
    Ok(places)
}

/// A note for each promise that fails at a point, or holds only to rounding, for the formula as typed.
pub(super) fn notes(problem: &Problem, profile: &Profile, side: Option<Side>) -> Vec<Note> {
    let mut notes = Vec::new();
    let Some(formula) = problem.target_and_weight().and_then(|(target, _)| target.formula()) else { return notes };
    let (units, requirements) = (profile.units, &problem.requirements);
    let end_patches = [&profile.patches[0], &profile.patches[profile.patches.len() - 1]];
    for ((end, pin), patch) in requirements.interval.iter().zip(requirements.end_values()).zip(end_patches) {
        let x = end.value;
        let distance = |value: f64| (units.working_y(value) - patch.at(units.working_x(x))[0]).abs();
        if (patch.uncertainty + LEAST_JUMP_AT_END..f64::INFINITY).contains(&distance(formula.eval(x))) {
            notes.push(Note::JumpAtEnd { x, value: formula.eval(x) });
        }
        let (Some(pin), Some(side)) = (pin, side) else { continue };
        let is_exact_contact = end.formula.is_known_to_be(x, 0.0) && formula.is_known_to_be(pin, x);
        if distance(pin) <= patch.uncertainty && !is_exact_contact {
            notes.push(Note::PinOnTarget { x, is_above: side == Side::Above });
        }
    }
    if let Some(zero) = profile.zeros.iter().find(|zero| !zero.is_exact) {
        notes.push(Note::ZeroBesideDouble { x: units.user_x(zero.x) });
    }
    notes
}
