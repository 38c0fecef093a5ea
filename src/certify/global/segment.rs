//! What is known of a segment, the stretch from one free knot to the next, when each knot is known only to lie in a box.
//!
//! The *core* is the part between the two boxes, and the *slivers* are the rest. Fixed knots may cut the core into pieces.
//! Sections 4 and 5 of `proofs-notes/global-bound.md` derive the bounds.

use std::ops::Range;

use super::grid::Grid;
use super::moments::Moments;
use super::piece::{BestLine, Hold};
use crate::number::FastInterval as Fast;

/// A sliver's cost is counted only if that is worth more than this many times what counting it takes away.
const WORTHWHILE: f64 = 2.0;

/// A segment at one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct SegmentEnd {
    /// Encloses, on the box, the best spline of the segment minus the box's reference line.
    pub offset: Fast,
    /// Lower bounds for the costs of values and of slopes, if the line of this end covered the whole box.
    pub credits: [f64; 2],
    /// About what the whole box would cost, and what the bound loses for the sliver. They steer the search only.
    pub box_cost: f32,
    pub loss: f32,
}

impl SegmentEnd {
    pub(super) const UNKNOWN: Self = Self { offset: Fast::EVERYTHING, credits: [0.0; 2], box_cost: 0.0, loss: 0.0 };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SegmentBound {
    /// With the credits of the boxes, the sum of these along a path bounds its cost.
    pub cost: f64,
    /// A lower bound for the core alone.
    pub core_cost: f64,
    pub ends: [SegmentEnd; 2],
}

/// The core's best line, continued over a box.
struct Overhang {
    /// That line minus the box's reference.
    offset: Fast,
    credits: [f64; 2],
    /// Bounds the norm of the line's error on the box, and how far any sliver of it moves the best spline, in norm.
    error: Fast,
    drag: Fast,
    /// The root of the largest compliance on the box.
    reach: Fast,
}

impl Overhang {
    /// `is_hinged` if a fixed knot lies between the core and the box, so that the core does not hold the sliver's line.
    #[inline]
    fn new(line: &BestLine, moments: &Moments, ends: [Fast; 2], is_hinged: bool) -> Self {
        // The line is within ‖distance‖ ± ‖residual‖ of the target, where the distance is to the box's own reference.
        let part = |distance: Fast, weight: Fast, square: Fast| {
            let (mass, residual) = (weight.root(), Fast::from(square.root().high));
            let credit = (mass * distance.mignitude() - residual).not_negative().squared().low;
            (credit, mass * distance.magnitude() + residual, mass)
        };
        let mut overhang = Self {
            offset: Fast::EVERYTHING,
            credits: [0.0; 2],
            error: Fast::ZERO,
            drag: Fast::ZERO,
            reach: Fast::EVERYTHING,
        };
        if line.has_level {
            let [first, last] = ends.map(|x| line.at(x) - moments.values.reference.at(x));
            // The compliance is convex, so it is largest at an end.
            let reach = Fast::from(line.compliance(ends[0]).hull(line.compliance(ends[1])).root().high);
            let (credit, error, mass) = part(first.hull(last), moments.values.weight[0], moments.values.square);
            overhang =
                Self { offset: first.hull(last), credits: [credit, 0.0], error, drag: reach * mass * error, reach };
        }
        if let Some(slopes) = moments.slopes {
            let (credit, error, mass) = part(line.slope() - slopes.reference, slopes.weight, slopes.square);
            overhang.credits[1] = credit;
            (overhang.error, overhang.drag) =
                (overhang.error + error, overhang.drag + mass * error / line.rigidity.root());
        }
        if is_hinged {
            (overhang.offset, overhang.credits, overhang.drag) = (Fast::EVERYTHING, [0.0; 2], overhang.error);
        }
        overhang.drag = overhang.drag.magnitude().min(overhang.error.magnitude()).into();
        overhang
    }
}

/// Bounds segments on one grid. It is fastest when they come in order.
pub(super) struct Bounder<'a> {
    grid: &'a Grid,
    /// The last piece of the segment before, which the next often extends.
    latest: Option<(Range<usize>, Moments)>,
    pieces: Vec<(Moments, [Fast; 2])>,
}

impl<'a> Bounder<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        Self { grid, latest: None, pieces: Vec::new() }
    }

    /// The segment between two stations. Station 0 is the interval's left end, station i is box i − 1, and the last
    /// station is the right end.
    pub(super) fn bound(&mut self, stations: [usize; 2]) -> SegmentBound {
        let (grid, mut bound) = (self.grid, SegmentBound { cost: 0.0, core_cost: 0.0, ends: [SegmentEnd::UNKNOWN; 2] });
        if stations[1] <= stations[0] + 1 {
            return bound;
        }
        let core = [stations[0], stations[1] - 1];
        self.cut_into_pieces(core);
        let is_outer = [core[0] == 0, core[1] == grid.boxes.len()];
        let holds = [0, 1].map(|side| if is_outer[side] { grid.ends[side] } else { Hold::Free });
        // The sweep that ends at a free knot has seen all that holds the segment.
        let last_side = usize::from(is_outer[0] || !is_outer[1]);
        let (mut cost, last) = self.sweep(last_side, &holds[1 - last_side]);
        if let Some(line) = last.filter(|_| is_outer == [true; 2]) {
            cost = cost + line.cost_of_meeting(&holds[1], grid.borders[core[1]].place);
        }
        (bound.cost, bound.core_cost) = (cost.low.max(0.0), cost.low.max(0.0));
        let first =
            if is_outer.contains(&true) || self.pieces.len() == 1 { last } else { self.sweep(0, &Hold::Free).1 };
        let Some(lines) = first.zip(last).map(<[_; 2]>::from) else { return bound };
        let overhangs = [0, 1].map(|side| {
            let index = (!is_outer[side]).then(|| stations[side] - 1)?;
            let ends = [grid.borders[index].place, grid.borders[index + 1].place];
            Some(Overhang::new(&lines[side], &grid.boxes[index], ends, grid.borders[core[side]].is_fixed))
        });
        let drag = overhangs.iter().flatten().fold(Fast::ZERO, |sum, overhang| sum + overhang.drag);
        let mut counted_drag = Fast::ZERO;
        for (end, overhang) in bound.ends.iter_mut().zip(&overhangs) {
            let Some(overhang) = overhang else { continue };
            end.offset = overhang.offset + (overhang.reach * drag).symmetric();
            end.box_cost = overhang.error.squared().high as f32;
            let loss = (overhang.drag * overhang.drag).high;
            if overhang.credits[0] + overhang.credits[1] > WORTHWHILE * loss {
                (end.credits, end.loss) = (overhang.credits, 2.0 * loss as f32);
                counted_drag = counted_drag + overhang.drag;
            }
        }
        bound.cost = (Fast::from(bound.core_cost) - counted_drag.squared()).low;
        bound
    }

    /// Sets the pieces of the core between two borders.
    fn cut_into_pieces(&mut self, [first, last]: [usize; 2]) {
        let grid = self.grid;
        let inside = &grid.fixed[grid.fixed.partition_point(|&border| border <= first)
            ..grid.fixed.partition_point(|&border| border < last)];
        self.pieces.clear();
        let mut from = first;
        for &to in inside.iter().chain([&last]) {
            let moments = match self.latest.as_ref().filter(|(known, _)| known.start == from && known.end <= to) {
                Some((known, moments)) => grid.extended(Some(*moments), known.end..to),
                None => grid.extended(None, from..to),
            };
            if to == last {
                self.latest = Some((from..to, moments));
            }
            self.pieces.push((moments, [grid.borders[from].place, grid.borders[to].place]));
            from = to;
        }
    }

    /// Carries `hold` from the core's other end to `side`. It gives a lower bound for the core's cost, and the best
    /// line at that side if every piece's is unique.
    fn sweep(&self, side: usize, hold: &Hold) -> (Fast, Option<BestLine>) {
        let (mut cost, mut hold, mut line, mut is_unique) = (Fast::ZERO, Some(*hold), None, true);
        for step in 0..self.pieces.len() {
            let (moments, ends) = &self.pieces[if side == 1 { step } else { self.pieces.len() - 1 - step }];
            if step > 0 {
                hold = line.and_then(|line: BestLine| line.hold_at(ends[1 - side]));
            }
            // Cutting a piece loose from its neighbour only lowers the cost.
            is_unique &= hold.is_some();
            line = BestLine::of(moments, &hold.unwrap_or(Hold::Free), ends[1 - side]);
            cost = cost + line.map_or(Fast::ZERO, |line| line.cost);
        }
        (cost, line.filter(|_| is_unique))
    }
}
