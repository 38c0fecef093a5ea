//! The corridor around a function. Tangents and cuts are found on the function itself, not on samples.

use super::corridor::{Corridor, Deviation, Gate, Halt, Link, Passage, SIGNS, Traits, Width};
use crate::problem::Measure;
use crate::resolved::{Line, Profile, Wall};

/// Each round of the search for a resting line at least halves what is left; most need three.
const MOST_ROUNDS: usize = 100;
/// Enough doublings and halvings to find a link of any length.
const MOST_HORIZONS: usize = 400;
/// Beside a zero of the scale, the error is a quotient of roundings where the scale is below this many uncertainties.
const UNCERTAINTIES_BESIDE_ZERO: f64 = 1e10;
/// A slope from a panel's polynomial is good to this share.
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
            zeros: profile.zeros.clone(),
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

    fn cross(&self, walls: &[Wall; 2], gates: [Gate; 2], most_knots: usize) -> Result<Passage, Halt> {
        for (gate, side) in gates.iter().flat_map(|gate| [(gate, 0), (gate, 1)]) {
            let bound = Line { x: gate.x, y: -gate.floor(1 - side), slope: 0.0 };
            if bound.y.is_finite() && walls[side].first_above(&bound, [gate.x; 2]).is_some() {
                return Err(Halt::Closed(gate.x));
            }
        }
        let mut walk = Walk { walls, gates, from: [gates[0].x; 2], peaks: Default::default() };
        let (mut links, mut length, mut side) = (Vec::new(), gates[1].x - gates[0].x, 0);
        loop {
            let start = walk.start();
            let Some((rests_on, line, cut)) = walk.longest_link(length, side)? else { return walk.arrive(links) };
            if links.len() == most_knots {
                return Err(Halt::TooManyKnots);
            }
            if cut <= start {
                return Err(Halt::Closed(cut));
            }
            links.push(Link { line: line.signed(SIGNS[rests_on]), knot_within: [line.x, cut] });
            (side, length) = (rests_on, cut - start);
            (walk.from[side], walk.from[1 - side]) = (line.x, cut);
        }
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
        let sides = [(after.checked_sub(1), slopes[0]), ((!is_last).then_some(after), slopes[1])];
        let limit = |(patch, slope): (Option<usize>, f64)| {
            let [u, scale] = patches[patch?].slopes_at(zero);
            Some(if slope == u && scale == 0.0 {
                0.0
            } else {
                ((slope - u).abs() + SLOPE_ROUNDING * u.abs()) / scale.abs()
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

/// A point of a wall, as a floor.
#[derive(Clone, Copy)]
struct Peak {
    x: f64,
    y: f64,
    tolerance: f64,
}

/// The way from one gate to the next, under way.
struct Walk<'a> {
    walls: &'a [Wall; 2],
    gates: [Gate; 2],
    /// Where each wall starts to bind the present link.
    from: [f64; 2],
    /// Room for the peaks of both walls.
    peaks: [Vec<Peak>; 2],
}

impl Walk<'_> {
    fn start(&self) -> f64 {
        self.from[0].max(self.from[1])
    }

    /// The line that gets furthest, with the side on which it rests, and its cut; `None` if a line gets through.
    ///
    /// A line is that one if it touches one wall, then the other, and then leaves through the first. It is looked for
    /// among the extreme lines up to a horizon, which is moved until it lies between the second touch and the cut.
    fn longest_link(&mut self, length: f64, likely: usize) -> Result<Option<(usize, Line, f64)>, Halt> {
        let (start, end) = (self.start(), self.gates[1].x);
        let (mut reached, mut beyond) = (start, f64::INFINITY);
        let mut horizon = (start + length).max(start.next_up()).min(end);
        for _ in 0..MOST_HORIZONS {
            let (sight, mut is_reached) = ((horizon + (horizon - start)).min(end), false);
            for side in [likely, 1 - likely] {
                let Some((first_touch, line)) = self.resting_line(side, horizon) else { continue };
                // By construction the line clears the other wall up to its last touch, and its own from its first
                // touch to the horizon. Looking there again would only find rounding.
                if self.first_above(side, &line, [self.from[side], first_touch]).is_some() {
                    continue;
                }
                let cut = self.first_above(1 - side, &line.signed(-1.0), [line.x, sight]);
                let until = cut.unwrap_or(sight);
                let exit = if until > horizon { self.first_above(side, &line, [horizon, until]) } else { None };
                match (exit, cut) {
                    (None, Some(cut)) => return Ok(Some((side, line, cut))),
                    (None, None) if sight == end => return Ok(None),
                    (exit, _) => (reached, is_reached) = (reached.max(exit.unwrap_or(sight)), true),
                }
            }
            beyond = if is_reached { beyond } else { horizon };
            let next = if is_reached { reached + (reached - start) } else { f64::MAX };
            let next = next.min(reached.midpoint(beyond.min(f64::MAX))).min(end);
            if next == horizon || next <= start {
                break;
            }
            horizon = next;
        }
        Err(Halt::Closed(reached))
    }

    fn first_above(&self, side: usize, line: &Line, [from, to]: [f64; 2]) -> Option<f64> {
        if from > to {
            return None;
        }
        let is_above = |gate: &&Gate| {
            (from..=to).contains(&gate.x)
                && gate.floor(side) - line.at(gate.x) > self.gate_tolerance(gate) + 2.0 * line.rounding_at(gate.x)
        };
        let [first, last] = [&self.gates[0], &self.gates[1]].map(|gate| Some(gate).filter(is_above).map(|gate| gate.x));
        first.or_else(|| self.walls[side].first_above(line, [from, to])).or(last)
    }

    fn gate_tolerance(&self, gate: &Gate) -> f64 {
        self.walls[0].tolerance_at(gate.x)
    }

    /// Sets the peaks of one wall against lines of this slope, up to `to`.
    fn find_peaks(&mut self, side: usize, slope: f64, to: f64) {
        let (wall, from) = (&self.walls[side], self.from[side]);
        let [first, last] = self.gates.map(|gate| {
            let binds = (from..=to).contains(&gate.x) && gate.floor(side).is_finite();
            binds.then(|| Peak { x: gate.x, y: gate.floor(side), tolerance: self.gate_tolerance(&gate) })
        });
        let peaks = &mut self.peaks[side];
        peaks.clear();
        peaks.extend(first);
        wall.visit_peaks(slope, [from, to], |point| {
            peaks.push(Peak { x: point.x, y: point.y, tolerance: wall.tolerance(&point) })
        });
        peaks.extend(last);
    }

    /// With `side` as the floor: the flattest line that passes under the ceiling and later over the floor, up to
    /// `horizon`. It is given by its touch of the floor, and comes after the x of its touch of the ceiling. `None` if the ceiling starts too late to matter.
    ///
    /// Its slope is the largest from a point of the ceiling to a later one of the floor. Each round takes the pair that
    /// the present line misses most, which is Newton's method for that quotient (Dinkelbach, 1967).
    fn resting_line(&mut self, side: usize, horizon: f64) -> Option<(f64, Line)> {
        let other = 1 - side;
        if self.from[other] >= horizon {
            return None;
        }
        let (early, late) = (self.walls[other].height_at(self.from[other]), self.walls[side].height_at(horizon));
        let mut line = Line { x: horizon, y: late, slope: (late + early) / (horizon - self.from[other]) };
        let mut first_touch = self.from[other];
        for _ in 0..MOST_ROUNDS {
            self.find_peaks(side, line.slope, horizon);
            self.find_peaks(other, -line.slope, horizon);
            let [floor, ceiling] = [&self.peaks[side], &self.peaks[other]];
            let (mut passed, mut lowest): (usize, Option<(f64, &Peak)>) = (0, None);
            let mut worst: Option<(f64, &Peak, &Peak)> = None;
            for late in floor {
                while let Some(early) = ceiling.get(passed).filter(|early| early.x < late.x) {
                    let depth = early.y + line.at(early.x) - early.tolerance / 4.0;
                    lowest = lowest.filter(|known| known.0 >= depth).or(Some((depth, early)));
                    passed += 1;
                }
                if let Some((depth, early)) = lowest {
                    let miss = depth + (late.y - line.at(late.x) - late.tolerance / 4.0);
                    worst = worst.filter(|known| known.0 > miss).or(Some((miss, early, late)));
                }
            }
            let Some((_, early, late)) = worst.filter(|&(miss, ..)| miss > 0.0) else { break };
            let slope = (late.y + early.y) / (late.x - early.x);
            let is_stuck = slope <= line.slope;
            (first_touch, line) = (early.x, Line { x: late.x, y: late.y, slope });
            if is_stuck {
                break;
            }
        }
        Some((first_touch, line))
    }

    fn arrive(&mut self, links: Vec<Link>) -> Result<Passage, Halt> {
        let end = self.gates[1].x;
        let [lowest, highest] =
            [0, 1].map(|side| self.resting_line(side, end).map(|(_, line)| line.signed(SIGNS[side])));
        // After a cut at the gate itself, which is then a single value, one line is all there is.
        let arrivals = lowest.or(highest).zip(highest.or(lowest)).ok_or(Halt::Closed(end))?;
        Ok(Passage { links, arrivals: arrivals.into() })
    }
}
