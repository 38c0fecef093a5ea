//! The corridor through the rows of a table. Two convex hulls keep the extreme lines, in one pass
//! (O'Rourke, *An on-line algorithm for fitting straight lines between data ranges*, 1981).

use super::corridor::{Corridor, Deviation, Gate, Halt, Link, Passage, SIGNS, Traits, Width};
use crate::number::{Units, binary_exponent};
use crate::problem::{Measure, Table};
use crate::resolved::Line;

/// A pass costs more on a long table, so the least error is sought to this share for each row.
const PRECISION_PER_ROW: f64 = 1e-12;

#[derive(Clone, Copy)]
struct Sample {
    x: f64,
    y: f64,
    scale: f64,
}

pub(super) struct TableCorridor {
    pub units: Units,
    samples: Vec<Sample>,
    band: [f64; 2],
    traits: Traits,
}

/// The bounds at one x, each as a floor.
#[derive(Clone, Copy)]
struct Opening {
    x: f64,
    tight: [f64; 2],
    /// Between two openings, the spline stays within the straight lines through these.
    loose: [f64; 2],
}

impl TableCorridor {
    pub(super) const BYTES_PER_ROW: usize = 64;

    pub(super) fn new(table: &Table, measure: Measure) -> Self {
        let (rows, [left, right]) = (table.rows(), table.interval());
        let values = || rows.iter().map(|row| row.y).chain(table.requirements.end_values().into_iter().flatten());
        let largest = values().fold(0.0, |most, y| y.abs().max(most));
        let units =
            Units { length: binary_exponent(right - left), value: binary_exponent(largest), weight: 0, level: 0.0 };
        let sample = |x, y, weight| Sample {
            x: units.working_x(x),
            y: units.working_y(y),
            scale: units.working_rise(measure.scale(y, weight)),
        };
        let samples: Vec<Sample> = rows.iter().map(|row| sample(row.x, row.y, row.weight)).collect();
        let [low, high] =
            values().map(|y| units.working_y(y)).fold([f64::MAX, f64::MIN], |[low, high], y| [low.min(y), high.max(y)]);
        let keeps_to = |sign: &f64| {
            rows.windows(2).all(|pair| pair[0].weight == pair[1].weight && sign * pair[0].y <= sign * pair[1].y)
        };
        let mut zeros: Vec<f64> = samples.iter().filter(|sample| sample.scale == 0.0).map(|sample| sample.x).collect();
        zeros.dedup();
        let scaled = samples.iter().filter(|sample| sample.scale > 0.0);
        let traits = Traits {
            rounding: scaled
                .map(|sample| f64::EPSILON * sample.y.abs() / sample.scale)
                .fold(f64::MIN_POSITIVE, f64::max),
            precision: PRECISION_PER_ROW * rows.len() as f64,
            zeros,
            contacts: Vec::new(),
            is_relative: measure.relative,
            direction: SIGNS.into_iter().find(keeps_to).unwrap_or(0.0),
            spread: Some(high - low),
        };
        Self { units, samples, band: measure.band(), traits }
    }

    /// The opening of rows that share an x.
    #[inline]
    fn opening(&self, rows: &[Sample], width: Width) -> Opening {
        let mut tight = [f64::NEG_INFINITY; 2];
        for row in rows {
            tight =
                [0, 1].map(|side| tight[side].max(SIGNS[side] * (row.y + self.band[side] * width.error * row.scale)));
        }
        Opening { x: rows[0].x, tight, loose: tight.map(|bound| bound - width.slack) }
    }

    /// The opening at a gate, which need not be at a row.
    fn opening_at(&self, gate: Gate, width: Width) -> Opening {
        let site = |index: usize| {
            let x = self.samples[index].x;
            let range = self.samples.partition_point(|row| row.x < x)..self.samples.partition_point(|row| row.x <= x);
            self.opening(&self.samples[range], width)
        };
        let next = self.samples.partition_point(|row| row.x < gate.x);
        let (before, after) = (site(next.saturating_sub(1)), site(next.min(self.samples.len() - 1)));
        let mut opening = after;
        if after.x != gate.x {
            let share = if after.x > before.x { (gate.x - before.x) / (after.x - before.x) } else { 0.0 };
            let loose = [0, 1].map(|side| before.loose[side] + share * (after.loose[side] - before.loose[side]));
            // A pinned value counts as a row.
            let loose = gate.pinned().map_or(loose, |value| SIGNS.map(|sign| sign * value - width.slack));
            opening = Opening { x: gate.x, tight: loose, loose };
            if width.is_monotone {
                // A rising spline stays over the floor of the row before it, and under the ceiling of the next.
                let sides = if self.traits.direction > 0.0 { [0, 1] } else { [1, 0] };
                for (side, row, binds) in [(sides[0], before, before.x < gate.x), (sides[1], after, gate.x < after.x)] {
                    if binds {
                        opening.tight[side] = opening.tight[side].max(row.tight[side]);
                    }
                }
            }
        }
        Opening { tight: [0, 1].map(|side| opening.tight[side].max(gate.floor(side))), ..opening }
    }
}

impl Corridor for TableCorridor {
    type Walls = Width;

    fn walls(&self, width: Width) -> Result<Width, Halt> {
        Ok(width)
    }

    fn cross(&self, &width: &Width, gates: [Gate; 2], most_knots: usize) -> Result<Passage, Halt> {
        let inside = self.samples.partition_point(|row| row.x <= gates[0].x)
            ..self.samples.partition_point(|row| row.x < gates[1].x);
        let rows = self.samples[inside].chunk_by(|a, b| a.x == b.x).map(|rows| self.opening(rows, width));
        let [first, last] = gates.map(|gate| self.opening_at(gate, width));
        let (mut lines, mut links, mut previous) = (Lines::default(), Vec::new(), first);
        for opening in [first].into_iter().chain(rows).chain([last]) {
            if opening.tight[0] + opening.tight[1] > 8.0 * f64::EPSILON * opening.tight[0].abs() {
                return Err(Halt::Closed(opening.x));
            }
            if let Some(link) = lines.cut_off_by(&previous, &opening) {
                if links.len() == most_knots {
                    return Err(Halt::TooManyKnots);
                }
                links.push(link);
            }
            lines.add(&opening);
            previous = opening;
        }
        let [lowest, highest] = [0, 1].map(|side| lines.extreme(side).map(|line| line.signed(SIGNS[side])));
        Ok(Passage { links, arrivals: lowest.zip(highest).ok_or(Halt::Closed(last.x))?.into() })
    }

    fn visit_deviations(&self, x: &[f64], y: &[f64], _: f64, visit: &mut dyn FnMut(Deviation)) {
        let mut cell = 0;
        for row in self.samples.iter().filter(|row| row.scale > 0.0) {
            while cell + 2 < x.len() && x[cell + 1] <= row.x {
                cell += 1;
            }
            let near = if row.x - x[cell] <= x[cell + 1] - row.x { cell } else { cell + 1 };
            let rise = (y[cell + 1] - y[cell]) * ((row.x - x[near]) / (x[cell + 1] - x[cell]));
            let uncertainty = 4.0 * f64::EPSILON * rise.abs();
            visit(Deviation { cell, x: row.x, miss: (y[near] - row.y) + rise, uncertainty, scale: row.scale });
        }
    }

    fn error_at_zero(&self, _: f64, _: [f64; 2]) -> f64 {
        0.0
    }

    fn traits(&self) -> &Traits {
        &self.traits
    }
}

type Vertex = (f64, f64);

/// The lines that pass all openings of the present link. Each side is kept as a floor.
#[derive(Default)]
struct Lines {
    /// The upper convex hull of each side's points.
    hulls: [Vec<Vertex>; 2],
    /// The vertex of each hull before which no extreme line can touch it any more.
    fronts: [usize; 2],
    /// For each side, the flattest line, given by its last touch of that side.
    resting: [Option<Line>; 2],
}

impl Lines {
    /// If no line passes `next`, ends the link with the one that comes nearest, and starts another.
    #[inline]
    fn cut_off_by(&mut self, previous: &Opening, next: &Opening) -> Option<Link> {
        let is_cut = |side: usize| {
            let bound = next.tight[1 - side];
            self.resting[side]
                .filter(|line| {
                    line.at(next.x) + bound > 2.0 * line.rounding_at(next.x) + 2.0 * f64::EPSILON * bound.abs()
                })
                .map(|line| (side, line))
        };
        let (side, line) = is_cut(0).or_else(|| is_cut(1))?;
        let other = 1 - side;
        let passed = self.hulls[side].partition_point(|point| point.0 <= line.x);
        self.hulls[side].splice(..passed, [(line.x, line.y)]);
        self.hulls[other].clear();
        (self.fronts, self.resting) = ([0; 2], [None; 2]);
        // The line may leave through the loose wall before it gets to the opening.
        let [inside, outside] = [previous, next].map(|opening| line.at(opening.x) + opening.loose[other]);
        let exit = previous.x + (next.x - previous.x) * (inside.min(0.0) / (inside.min(0.0) - outside));
        let cut = if outside > 0.0 && exit < next.x { exit.max(line.x) } else { next.x };
        if cut < next.x {
            self.rest_on(other, (cut, -line.at(cut)));
            self.push(other, (cut, -line.at(cut)));
        }
        Some(Link { line: line.signed(SIGNS[side]), knot_within: [line.x, cut] })
    }

    #[inline]
    fn add(&mut self, opening: &Opening) {
        (0..2).for_each(|side| self.rest_on(side, (opening.x, opening.tight[side])));
        (0..2).for_each(|side| self.push(side, (opening.x, opening.tight[side])));
    }

    /// Lifts the flattest line of a side onto a new point of it, if that is above.
    #[inline]
    fn rest_on(&mut self, side: usize, (x, y): Vertex) {
        if self.resting[side].is_some_and(|line| line.at(x) >= y) {
            return;
        }
        let (hull, front) = (&self.hulls[1 - side], &mut self.fronts[1 - side]);
        let slope =
            |vertex: usize| hull.get(vertex).filter(|point| point.0 < x).map(|point| (y + point.1) / (x - point.0));
        let Some(mut steepest) = slope(*front) else { return };
        while let Some(next) = slope(*front + 1).filter(|&next| next >= steepest) {
            (*front, steepest) = (*front + 1, next);
        }
        self.resting[side] = Some(Line { x, y, slope: steepest });
    }

    #[inline]
    fn push(&mut self, side: usize, (x, y): Vertex) {
        let hull = &mut self.hulls[side];
        while let [.., (x0, y0), (x1, y1)] = hull[..]
            && (y1 - y0) * (x - x1) <= (y - y1) * (x1 - x0)
        {
            hull.pop();
        }
        self.fronts[side] = self.fronts[side].min(hull.len().saturating_sub(1));
        hull.push((x, y));
    }

    /// The line that ends nearest to a side. If the other side has no earlier point, it is the hull's last edge.
    fn extreme(&self, side: usize) -> Option<Line> {
        self.resting[side].or_else(|| match self.hulls[side][..] {
            [.., (x0, y0), (x, y)] => Some(Line { x, y, slope: (y - y0) / (x - x0) }),
            _ => None,
        })
    }
}
