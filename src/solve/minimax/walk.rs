//! The greedy way between the two walls of a function, link by link.

use super::corridor::{Gate, Halt, Link, Passage, SIGNS};
use crate::resolved::{Line, Wall};

/// Each round of the search for a resting line at least halves what is left; most need three.
const MOST_ROUNDS: usize = 1200;
/// Enough doublings and halvings to find a link of any length.
const MOST_HORIZONS: usize = 1200;

/// The way from one gate to the next, with at most `most_knots` knots between them.
pub(super) fn across(walls: &[Wall; 2], gates: [Gate; 2], most_knots: usize) -> Result<Passage, Halt> {
    let mut walk = Walk { walls, gates, from: [gates[0].x; 2], peaks: Default::default() };
    let (mut links, mut length, mut side) = (Vec::new(), gates[1].x - gates[0].x, 0);
    loop {
        let start = walk.start();
        let Some((rests_on, RestingLine { line, touches: [_, touch] }, cut)) = walk.longest_link(length, side)? else {
            return walk.arrive(links);
        };
        if links.len() == most_knots {
            return Err(Halt::TooManyKnots);
        }
        if cut <= start {
            return Err(Halt::Closed(cut));
        }
        links.push(Link { line: line.signed(SIGNS[rests_on]), knot_within: [touch, cut] });
        (side, length) = (rests_on, cut - start);
        (walk.from[side], walk.from[1 - side]) = (touch, cut);
    }
}

/// A point of a wall, as a floor.
#[derive(Clone, Copy)]
struct Peak {
    x: f64,
    y: f64,
    tolerance: f64,
}

impl Peak {
    /// A miss here, less what may be rounding. So the rounding of a large value hides no miss at a small one.
    #[inline]
    fn beyond_rounding(&self, miss: f64) -> f64 {
        miss - miss.min(self.tolerance / 4.0).max(-self.tolerance / 4.0)
    }
}

/// A line that touches the ceiling at the first x, and the floor at the second.
#[derive(Clone, Copy)]
struct RestingLine {
    line: Line,
    touches: [f64; 2],
}

impl RestingLine {
    /// It is given by its smaller value, which so keeps its digits however many decades the line spans.
    fn through(early: [f64; 2], late: [f64; 2]) -> Self {
        let [x, y] = if early[1].abs() < late[1].abs() { early } else { late };
        Self { line: Line { x, y, slope: (late[1] - early[1]) / (late[0] - early[0]) }, touches: [early[0], late[0]] }
    }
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
    fn longest_link(&mut self, length: f64, likely: usize) -> Result<Option<(usize, RestingLine, f64)>, Halt> {
        let (start, end) = (self.start(), self.gates[1].x);
        let (mut reached, mut beyond) = (start, f64::INFINITY);
        let mut horizon = (start + length).max(start.next_up()).min(end);
        for _ in 0..MOST_HORIZONS {
            let (sight, mut is_reached) = ((horizon + (horizon - start)).min(end), false);
            for side in [likely, 1 - likely] {
                let Some(resting) = self.resting_line(side, horizon) else { continue };
                let RestingLine { line, touches: [first_touch, last_touch] } = resting;
                // By construction the line clears the other wall up to its last touch, and its own from its first
                // touch to the horizon. Looking there again would only find rounding.
                if self.first_above(side, &line, [self.from[side], first_touch]).is_some() {
                    continue;
                }
                let cut = self.first_above(1 - side, &line.signed(-1.0), [last_touch, sight]);
                let until = cut.unwrap_or(sight);
                let exit = if until > horizon { self.first_above(side, &line, [horizon, until]) } else { None };
                match (exit, cut) {
                    (None, Some(cut)) => return Ok(Some((side, resting, cut))),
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
    /// `horizon`. `None` if the ceiling starts too late to matter.
    ///
    /// Its slope is the largest from a point of the ceiling to a later one of the floor. Each round takes the pair that
    /// the present line misses most, which is Newton's method for that quotient (Dinkelbach, 1967).
    fn resting_line(&mut self, side: usize, horizon: f64) -> Option<RestingLine> {
        let other = 1 - side;
        if self.from[other] >= horizon {
            return None;
        }
        let (early, late) = (self.walls[other].height_at(self.from[other]), self.walls[side].height_at(horizon));
        let mut resting = RestingLine::through([self.from[other], -early], [horizon, late]);
        for _ in 0..MOST_ROUNDS {
            let line = resting.line;
            self.find_peaks(side, line.slope, horizon);
            self.find_peaks(other, -line.slope, horizon);
            let [floor, ceiling] = [&self.peaks[side], &self.peaks[other]];
            let (mut passed, mut lowest): (usize, Option<(f64, &Peak)>) = (0, None);
            let mut worst: Option<(f64, &Peak, &Peak)> = None;
            for late in floor {
                while let Some(early) = ceiling.get(passed).filter(|early| early.x < late.x) {
                    let depth = early.beyond_rounding(early.y + line.at(early.x));
                    lowest = lowest.filter(|known| known.0 >= depth).or(Some((depth, early)));
                    passed += 1;
                }
                if let Some((depth, early)) = lowest {
                    let rounding = line.rounding_at(early.x) + line.rounding_at(late.x);
                    let miss = depth + late.beyond_rounding(late.y - line.at(late.x)) - rounding;
                    worst = worst.filter(|known| known.0 > miss).or(Some((miss, early, late)));
                }
            }
            let Some((_, early, late)) = worst.filter(|&(miss, ..)| miss > 0.0) else { break };
            resting = RestingLine::through([early.x, -early.y], [late.x, late.y]);
            if resting.line.slope <= line.slope {
                break;
            }
        }
        Some(resting)
    }

    fn arrive(&mut self, links: Vec<Link>) -> Result<Passage, Halt> {
        let end = self.gates[1].x;
        let [lowest, highest] =
            [0, 1].map(|side| self.resting_line(side, end).map(|resting| resting.line.signed(SIGNS[side])));
        // After a cut at the gate itself, which is then a single value, one line is all there is.
        let arrivals = lowest.or(highest).zip(highest.or(lowest)).ok_or(Halt::Closed(end))?;
        Ok(Passage { links, arrivals: arrivals.into() })
    }
}
