//! The greedy way through a whole corridor, from gate to gate, and its nodes.
//!
//! A fixed knot is a bend that costs nothing. Reaching it with the fewest links is best: one more knot just behind
//! it does all that one more before it could. So only the range of values that those links can reach is carried on.

use super::corridor::{Corridor, Gate, Halt, Link, Passage, Width};
use crate::number::ulp;
use crate::resolved::Line;

const FAR_SMALLER: f64 = 1e-3;

pub(super) struct Path {
    pub width: Width,
    /// Each with the gate that it starts from.
    passages: Vec<(Gate, Passage)>,
    end: Gate,
}

/// Nodes and values in working units.
pub(super) struct Nodes {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Path {
    /// The way through `gates` with the fewest knots, if there are at most `most_knots`. Inner gates count as knots.
    pub(super) fn through<C: Corridor>(
        corridor: &C,
        gates: &[Gate],
        width: Width,
        most_knots: usize,
    ) -> Result<Self, Halt> {
        let walls = corridor.walls(width)?;
        let mut spare = most_knots.checked_sub(gates.len() - 2).ok_or(Halt::TooManyKnots)?;
        let (mut passages, mut start) = (Vec::with_capacity(gates.len() - 1), gates[0]);
        for &gate in &gates[1..] {
            let passage = corridor.cross(&walls, [start, gate], spare)?;
            spare -= passage.links.len();
            let [mut lowest, mut highest] = passage.arrivals.map(|line| line.at(gate.x));
            match corridor.traits().direction {
                _ if !(width.is_monotone && passage.links.is_empty()) => {}
                1.0 if start.values[0] > gate.values[1] => return Err(Halt::Closed(gate.x)),
                -1.0 if start.values[1] < gate.values[0] => return Err(Halt::Closed(gate.x)),
                1.0 => lowest = lowest.max(start.values[0]).min(highest),
                _ => highest = highest.min(start.values[1]).max(lowest),
            }
            passages.push((start, passage));
            start = gate.reached_at([lowest, highest]);
        }
        Ok(Self { width, passages, end: start })
    }

    pub(super) fn knots(&self) -> usize {
        self.passages.iter().map(|(_, passage)| passage.links.len() + 1).sum::<usize>() - 1
    }

    /// The nodes, found from right to left. Where the walls keep to a `direction`, so do the lines that are free to.
    /// A line between two gates starts in the middle of its gate if it `passes` from there, and so ends any zigzag.
    pub(super) fn nodes(&self, direction: f64, passes: impl Fn([Gate; 2]) -> bool) -> Nodes {
        let mut nodes = Nodes { x: vec![self.end.x], y: vec![self.end.values[0].midpoint(self.end.values[1])] };
        for (start, passage) in self.passages.iter().rev() {
            let (x, y) = (nodes.x[nodes.x.len() - 1], nodes.y[nodes.y.len() - 1]);
            let middle = start.values[0].midpoint(start.values[1]);
            let mut line = arrival(passage, x, y);
            if middle.is_finite() && passes([Gate::new(start.x, Some(middle)), Gate::new(x, Some(y))]) {
                line = Line { x: start.x, y: middle, slope: (y - middle) / (x - start.x) };
            }
            // Between such walls, a level line serves wherever one that runs against them does.
            let may_level = !passage.links.is_empty() || (start.values[0]..=start.values[1]).contains(&y);
            if direction * line.slope < 0.0 && may_level {
                line = Line { x, y, slope: 0.0 };
            }
            for link in passage.links.iter().rev() {
                let (x, y) = meeting(link, &line);
                if start.x < x && x < nodes.x[nodes.x.len() - 1] {
                    nodes.x.push(x);
                    nodes.y.push(y);
                }
                line = link.line;
            }
            nodes.x.push(start.x);
            nodes.y.push(line.at(start.x).clamp(start.values[0], start.values[1]));
        }
        nodes.x.reverse();
        nodes.y.reverse();
        nodes
    }
}

/// The last line of a passage that ends at (`x`, `y`).
fn arrival(passage: &Passage, x: f64, y: f64) -> Line {
    let [lowest, highest] = passage.arrivals;
    let (room, rounding) = (highest.at(x) - lowest.at(x), lowest.rounding_at(x) + highest.rounding_at(x));
    let share = if room > 8.0 * rounding { ((y - lowest.at(x)) / room).clamp(0.0, 1.0) } else { 0.5 };
    let slope = lowest.slope + share * (highest.slope - lowest.slope);
    // A value that is far smaller than y would lose its digits if it were computed from y.
    let small = if lowest.y.abs() < highest.y.abs() { lowest.x } else { highest.x };
    let at_small = lowest.at(small) + share * (highest.at(small) - lowest.at(small));
    if at_small.abs() < FAR_SMALLER * y.abs() && small < x {
        return Line { x: small, y: at_small, slope: (y - at_small) / (x - small) };
    }
    Line { x, y, slope }
}

/// Where a link meets the next line. The flatter of the two gives the value, since x is rounded, unless it is given
/// far away.
fn meeting(link: &Link, next: &Line) -> (f64, f64) {
    let ([from, to], line) = (link.knot_within, &link.line);
    let mut x = to;
    loop {
        let crossing = x + (next.at(x) - line.at(x)) / (line.slope - next.slope);
        let before = std::mem::replace(&mut x, if crossing.is_nan() { to } else { crossing.clamp(from, to) });
        // A step to a far smaller x has cancelled its digits.
        if x.abs() >= FAR_SMALLER * before.abs() || crossing.is_nan() {
            break;
        }
    }
    let doubt = |line: &Line| line.rounding_at(x) * FAR_SMALLER + line.slope.abs() * ulp(x);
    (x, if doubt(line) <= doubt(next) { line.at(x) } else { next.at(x) })
}
