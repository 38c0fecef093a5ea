//! The points at which a spline must meet its target exactly: zeros where the error is relative, and ends that are
//! pinned on the target. Beside one, only slopes tell the error and the side.

use super::patch::Patch;
use super::places::SHIFT;
use super::wall::Wall;
use crate::expr::Expr;
use crate::number::{Units, ulp};
use crate::problem::{Coefficient, ProblemError, Role};

/// A slope or a curvature is plain if it changes u by this share of its size across a panel.
const PLAIN: f64 = 1e-6;
/// A panel of fewer floats than this lies beside a singularity, and has no slope of the target's.
const FEWEST_FLOATS: f64 = 256.0;
/// A polynomial's slope is good to so many of its uncertainties across the panel: Markov's bound for the degree 15.
const MARKOV: f64 = 225.0;
/// If rounding leaves more than this share of a zero's slope open, the error beside it cannot be told.
const MOST_DOUBT: f64 = 1e-4;
/// A slope from the formula's derivative is good to this share.
const DERIVATIVE_DOUBT: f64 = 1e-13;

/// All is in working units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub x: f64,
    pub y: f64,
    /// Whether the formula as typed is known to have that value, and any corner, at that very float.
    pub is_exact: bool,
    /// To the left and to the right: bounds on the slope of each short chord of the target from there.
    pub slopes: [[f64; 2]; 2],
}

/// A target, as given and on its patches.
pub(super) struct ContactSearch<'a> {
    u: &'a Coefficient,
    derivative: Option<Expr>,
    patches: &'a [Patch],
    units: Units,
}

impl<'a> ContactSearch<'a> {
    pub(super) fn new(u: &'a Coefficient, patches: &'a [Patch], units: Units) -> Self {
        Self { u, derivative: u.formula().map(Expr::derivative), patches, units }
    }

    /// A line can keep a relative error at a zero only if that is simple, or part of a stretch of zeros, and a spline
    /// of floats only if it is at a float. `troughs` is minus the scale.
    pub(super) fn zeros(&self, troughs: &Wall) -> Result<Vec<Contact>, ProblemError> {
        let (mut lowest, mut zeros): (_, Vec<Contact>) = (Vec::new(), Vec::new());
        troughs.visit_peaks(0.0, troughs.span(), |peak| lowest.push(peak));
        for peak in lowest {
            let (patch, x) = (&self.patches[peak.patch], self.units.user_x(peak.x));
            let slope = patch.slopes_at(peak.x)[0].abs();
            let is_resolved = has_floats(patch, peak.x);
            let rounding = patch.uncertainty + if is_resolved { SHIFT * (slope * peak.x).abs() } else { 0.0 };
            if -peak.y / patch.scale.size() * patch.u.size() > 4.0 * rounding {
                continue;
            }
            let is_simple = is_resolved && slope / patch.stretch.per_length >= PLAIN * patch.u.size();
            let is_zero = match self.u.formula() {
                Some(u) => u.is_known_to_be(0.0, x) || (u.eval(x) == 0.0 && !u.underflows_at(x)),
                None => {
                    let failure = |cause| ProblemError::Closure { role: Role::Target, x, cause };
                    self.u.sampler().value(x).map_err(failure)? == 0.0
                }
            };
            if !(is_simple && is_zero) {
                return Err(ProblemError::RelativeAtZero { x });
            }
            if zeros.last().is_none_or(|last| last.x != peak.x) {
                let is_among_zeros = self.beside(peak.x).iter().all(|patch| patch.u.size() == 0.0);
                let contact = self.at(x, 0.0);
                if contact.slopes.iter().any(|[low, high]| high - low > MOST_DOUBT * high.abs()) {
                    return Err(ProblemError::RelativeAtZero { x });
                }
                zeros.push(Contact { is_exact: contact.is_exact || is_among_zeros, ..contact });
            }
        }
        Ok(zeros)
    }

    /// The contact at an end with this pin, if it is exact and the target has a slope there.
    pub(super) fn pinned(&self, x: f64, pin: f64) -> Option<Contact> {
        let (contact, slope) = (self.at(x, pin), self.derivative.as_ref()?.eval(x));
        let [low, high] = contact.slopes[0];
        (contact.is_exact && (low..=high).contains(&self.working_slope(slope))).then_some(contact)
    }

    fn at(&self, user_x: f64, user_y: f64) -> Contact {
        let (x, y) = (self.units.working_x(user_x), self.units.working_y(user_y));
        let is_exact =
            self.u.formula().is_some_and(|u| u.is_known_to_be(user_y, user_x) && u.breaks_exactly_at(user_x));
        let patches = self.beside(x);
        let slopes = [0, 1].map(|side| beyond_bend(self.slope_bounds(patches[side], x), patches[side], x, side == 1));
        Contact { x, y, is_exact, slopes }
    }

    /// The patches to the left and right of `x`. At an end, both are the one inside.
    fn beside(&self, x: f64) -> [&Patch; 2] {
        let after = self.patches.partition_point(|patch| patch.start() < x);
        [after.saturating_sub(1), after.min(self.patches.len() - 1)].map(|patch| &self.patches[patch])
    }

    fn working_slope(&self, slope: f64) -> f64 {
        libm::scalbn(slope, self.units.length - self.units.value)
    }

    /// Around the polynomial's slope. The derivative is nearer, unless it belongs to the other side of a kink.
    fn slope_bounds(&self, patch: &Patch, x: f64) -> [f64; 2] {
        let (slope, user_x) = (patch.slopes_at(x)[0], self.units.user_x(x));
        let doubt = if patch.u.size() == 0.0 { 0.0 } else { MARKOV * patch.uncertainty * patch.stretch.per_length };
        let of_derivative = |derivative: &Expr| {
            let sample = derivative.evaluator().sample_as_typed(user_x);
            let [value, rounding] = [sample.value, sample.rounding].map(|part| self.working_slope(part));
            let is_exact = value == 0.0 || derivative.is_known_to_be(sample.value, user_x);
            let own_doubt = if is_exact { 0.0 } else { DERIVATIVE_DOUBT * value.abs() + 4.0 * rounding };
            ((value - slope).abs() <= doubt && has_floats(patch, x)).then_some((value, own_doubt))
        };
        let (centre, doubt) = self.derivative.as_ref().and_then(of_derivative).unwrap_or((slope, doubt));
        [centre - doubt, centre + doubt]
    }
}

fn has_floats(patch: &Patch, x: f64) -> bool {
    FEWEST_FLOATS * ulp(x) * patch.stretch.per_length <= 2.0
}

/// Chords turn away from the tangent as the target bends. Where that way is not plain, both bounds give room.
fn beyond_bend([low, high]: [f64; 2], patch: &Patch, x: f64, is_right: bool) -> [f64; 2] {
    let (curvature, plain) = (patch.u.curvature(patch.stretch.coordinate(x)), PLAIN * patch.u.size());
    if curvature == 0.0 && patch.u.curvature(0.0) == 0.0 {
        return [low, high];
    }
    let (turn, room) = (if is_right { curvature } else { -curvature }, DERIVATIVE_DOUBT * low.abs());
    [if turn > plain { low } else { low - room }, if turn < -plain { high } else { high + room }]
}
