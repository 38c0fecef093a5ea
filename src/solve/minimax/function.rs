//! The corridor around a function. Tangents and cuts are found on the function itself, not on samples.

use super::corridor::{Corridor, Deviation, Gate, Halt, Passage, SIGNS, Traits, Width};
use super::walk;
use crate::problem::Measure;
use crate::resolved::{Line, Profile, Wall};

/// Beside a zero of the scale, the error is a quotient of roundings where the scale is below this many uncertainties.
const UNCERTAINTIES_BESIDE_ZERO: f64 = 1e10;
/// The slope of the scale is good to this share.
const SLOPE_ROUNDING: f64 = 1e-12;

pub(super) struct FunctionCorridor {
    pub profile: Profile,
    band: [f64; 2],
    traits: Traits,
}

impl FunctionCorridor {
    pub(super) fn new(profile: Profile, measure: Measure) -> Self {
        let scaled = profile.patches.iter().filter(|patch| patch.largest_scale() > 0.0);
        let traits = Traits {
            rounding: scaled.map(|patch| patch.uncertainty / patch.largest_scale()).fold(f64::MIN_POSITIVE, f64::max),
            precision: 0.0,
            zeros: profile.zeros.iter().map(|zero| zero.x).collect(),
            contacts: [&profile.zeros[..], &profile.pins].concat(),
            is_relative: measure.relative,
            direction: if profile.is_evenly_weighted { profile.direction() } else { 0.0 },
            spread: None,
        };
        Self { profile, band: measure.band(), traits }
    }

    fn wall(&self, side: usize, error: f64) -> Wall {
        self.profile.wall(SIGNS[side], SIGNS[side] * self.band[side] * error)
    }

    /// A patch may truly end a little beyond its float, and the spline moves on by its slope times that play.
    fn visit_loose_breaks(&self, wall: &Wall, x: &[f64], y: &[f64], visit: &mut dyn FnMut(Deviation)) {
        for place in &self.profile.loose_breaks {
            if self.traits.zeros.binary_search_by(|zero| zero.total_cmp(&place.x)).is_ok() {
                continue;
            }
            let first = x[1..].partition_point(|&node| node < place.x - place.play);
            for cell in (first..x.len() - 1).take_while(|&cell| x[cell] <= place.x + place.play) {
                let at = place.x.clamp(x[cell], x[cell + 1]);
                let line = line_of_cell(x, y, cell, at);
                let drift = line.slope.abs() * place.play.min(x[cell + 1] - x[cell]);
                wall.visit_peaks(0.0, [place.x; 2], |peak| {
                    let patch = &self.profile.patches[peak.patch];
                    let [u, scale] = patch.at(place.x);
                    let uncertainty = patch.uncertainty + line.rounding_at(at) + drift;
                    visit(Deviation { cell, x: at, miss: line.at(at) - u, uncertainty, scale: scale.max(0.0) });
                });
            }
        }
    }
}

impl Corridor for FunctionCorridor {
    type Walls = [Wall; 2];

    fn walls(&self, width: Width) -> Result<[Wall; 2], Halt> {
        for (before, after) in self.profile.patches.iter().zip(&self.profile.patches[1..]) {
            let x = after.start();
            let [[left, left_scale], [right, right_scale]] = [before.at(x), after.at(x)];
            let floor =
                (left + self.band[0] * width.error * left_scale).max(right + self.band[0] * width.error * right_scale);
            let ceiling =
                (left + self.band[1] * width.error * left_scale).min(right + self.band[1] * width.error * right_scale);
            if floor - ceiling > before.uncertainty_with(width.error) + after.uncertainty_with(width.error) {
                return Err(Halt::Closed(x));
            }
        }
        Ok([0, 1].map(|side| self.wall(side, width.error)))
    }

    fn cross(&self, walls: &[Wall; 2], mut gates: [Gate; 2], most_knots: usize) -> Result<Passage, Halt> {
        for gate in &mut gates {
            for (side, wall) in walls.iter().enumerate() {
                let (mut height, bound) = (f64::NEG_INFINITY, -gate.floor(1 - side));
                let mut rounding = 4.0 * f64::EPSILON * bound.abs();
                wall.visit_peaks(0.0, [gate.x; 2], |peak| {
                    (height, rounding) = (height.max(peak.y), rounding.max(4.0 * wall.tolerance(&peak)));
                });
                if height - bound > rounding {
                    return Err(Halt::Closed(gate.x));
                }
                // A pin on the wall may miss its polynomial by rounding. The way is then sought to the polynomial.
                if height > bound {
                    gate.values = [SIGNS[side] * height; 2];
                }
            }
        }
        walk::across(walls, gates, most_knots)
    }

    fn visit_deviations(&self, x: &[f64], y: &[f64], error: f64, visit: &mut dyn FnMut(Deviation)) {
        let walls = [0, 1].map(|side| self.wall(side, error));
        for cell in 0..x.len() - 1 {
            let slope = (y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell]);
            let zeros = &self.traits.zeros;
            let has_zero =
                zeros.get(zeros.partition_point(|&zero| zero < x[cell])).is_some_and(|&zero| zero <= x[cell + 1]);
            for (wall, sign) in walls.iter().zip(SIGNS) {
                wall.visit_peaks(sign * slope, [x[cell], x[cell + 1]], |peak| {
                    let (line, patch) = (line_of_cell(x, y, cell, peak.x), &self.profile.patches[peak.patch]);
                    let [u, scale] = patch.at(peak.x);
                    // To shift u is to shift the line the other way, whose slope is bounded even where that of u is not.
                    let drift = (slope * self.profile.shift * peak.x).abs();
                    let (miss, uncertainty) =
                        (line.at(peak.x) - u, patch.uncertainty + line.rounding_at(peak.x) + drift);
                    if !has_zero
                        || scale > UNCERTAINTIES_BESIDE_ZERO * uncertainty
                        || miss.abs() > scale.abs() + uncertainty
                    {
                        visit(Deviation { cell, x: peak.x, miss, uncertainty, scale: scale.max(0.0) });
                    }
                });
            }
        }
        self.visit_loose_breaks(&walls[0], x, y, visit);
    }

    fn error_at_zero(&self, zero: f64, slopes: [f64; 2]) -> f64 {
        let patches = &self.profile.patches;
        let after = patches.partition_point(|patch| patch.start() < zero);
        let is_last = after == patches.len();
        let bounds = self.profile.zeros[self.traits.zeros.partition_point(|&other| other < zero)].slopes;
        let sides = [(after.checked_sub(1), slopes[0], bounds[0]), ((!is_last).then_some(after), slopes[1], bounds[1])];
        let limit = |(patch, slope, [low, high]): (Option<usize>, f64, [f64; 2])| {
            let [u, scale] = patches[patch?].slopes_at(zero);
            Some(if slope == u && scale == 0.0 {
                0.0
            } else {
                ((slope - low).max(high - slope) + SLOPE_ROUNDING * u.abs()) / scale.abs()
            })
        };
        sides.into_iter().filter_map(limit).fold(0.0, f64::max)
    }

    fn traits(&self) -> &Traits {
        &self.traits
    }
}

/// A cell's line, given by the node that is nearer to `at`.
#[inline]
fn line_of_cell(x: &[f64], y: &[f64], cell: usize, at: f64) -> Line {
    let near = if at - x[cell] <= x[cell + 1] - at { cell } else { cell + 1 };
    Line { x: x[near], y: y[near], slope: (y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell]) }
}
