//! What is known of a segment, the stretch from one free knot to the next, when each knot is known only to lie in a box.
//!
//! The *core* is the part between the two boxes, and the *slivers* are the rest. Fixed knots may cut the core into pieces.
//! Sections 4 and 5 of `proofs-notes/global-bound.md` derive the bounds.

use std::ops::Range;

use super::grid::Grid;
use super::moments::Moments;
use super::piece::{BestLine, Hold};
use crate::number::{Enclosure, FastInterval as Fast, down};

/// A sliver's cost is counted only if that is worth more than this many times what counting it takes away.
const WORTHWHILE: f64 = 2.0;

/// A segment at one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct SegmentEnd {
    pub line: EndLine,
    /// Lower bounds for the costs of values and of slopes, if the line of this end covered the whole box.
    pub credits: [f64; 2],
    /// About what the whole box would cost, and what the bound loses for the sliver. They steer the search only.
    pub box_cost: f32,
    pub loss: f32,
}

impl SegmentEnd {
    pub(super) const UNKNOWN: Self = Self { line: EndLine::UNKNOWN, credits: [0.0; 2], box_cost: 0.0, loss: 0.0 };
}

/// The line of a segment's best function on the box at one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct EndLine {
    /// At both borders of the box.
    pub values: [Fast; 2],
    /// A function that is d outside of those values costs at least d²/this more than the segment's bound.
    pub compliance: f64,
}

impl EndLine {
    pub(super) const UNKNOWN: Self = Self { values: [Fast::EVERYTHING; 2], compliance: f64::INFINITY };

    /// A lower bound for the distance of two lines anywhere on their box.
    #[inline]
    pub(super) fn distance(&self, other: &Self) -> f64 {
        let above =
            |upper: &[Fast; 2], lower: &[Fast; 2]| (upper[0].low - lower[0].high).min(upper[1].low - lower[1].high);
        down(above(&self.values, &other.values).max(above(&other.values, &self.values))).max(0.0)
    }

    /// A lower bound for what it costs their two segments to meet.
    #[inline]
    pub(super) fn strain(&self, other: &Self) -> f64 {
        let distance = self.distance(other);
        down(down(distance * distance) / -down(-self.compliance - other.compliance)).max(0.0)
    }

    /// About what the strain would gain on a box without width.
    pub(super) fn lost_strain(&self, other: &Self) -> f64 {
        let middle = |line: &Self| line.values[0].middle().midpoint(line.values[1].middle());
        ((middle(self) - middle(other)).powi(2) / (self.compliance + other.compliance) - self.strain(other)).max(0.0)
    }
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
    /// That line at the box's borders.
    line: [Fast; 2],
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
            line: [Fast::EVERYTHING; 2],
            credits: [0.0; 2],
            error: Fast::ZERO,
            drag: Fast::ZERO,
            reach: Fast::EVERYTHING,
        };
        if line.has_level {
            let values = ends.map(|x| line.at(x));
            let [first, last] = [0, 1].map(|end| values[end] - moments.values.reference.at(ends[end]));
            // The compliance is convex, so it is largest at an end.
            let reach = Fast::from(line.compliance(ends[0]).hull(line.compliance(ends[1])).root().high);
            let (credit, error, mass) = part(first.hull(last), moments.values.weight[0], moments.values.square);
            overhang = Self { line: values, credits: [credit, 0.0], error, drag: reach * mass * error, reach };
        }
        if let Some(slopes) = moments.slopes {
            let (credit, error, mass) =
                part(line.slope() - slopes.reference, slopes.weight, slopes.square + slopes.hidden);
            overhang.credits[1] = credit;
            (overhang.error, overhang.drag) =
                (overhang.error + error, overhang.drag + mass * error / line.rigidity.root());
        }
        if is_hinged {
            (overhang.line, overhang.credits, overhang.drag) = ([Fast::EVERYTHING; 2], [0.0; 2], overhang.error);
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
        let mut bound = self.bound_with_hidden(stations);
        // Costs leave out what the leaves hide, but the credit of a break's box includes it.
        if let Some(hidden) = self.grid.boxes.get(stations[1] - 1).map(Moments::hidden).filter(|&hidden| hidden > 0.0) {
            bound.cost = (Fast::from(bound.cost) - hidden).low;
        }
        bound
    }

    fn bound_with_hidden(&mut self, stations: [usize; 2]) -> SegmentBound {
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
            let values = overhang.line.map(|value| value + (overhang.reach * drag).symmetric());
            end.line = EndLine { values, compliance: overhang.reach.squared().high };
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::grid::Border;
    use super::super::oracle::{Best, assert_near, holds, terms};
    use super::*;
    use crate::support::for_all_counting;

    const BOXES: usize = 9;

    /// The quantities of section 5 of the proof, for the box from `left` to `left` + 1.
    struct Sliver {
        drag: f64,
        credits: [f64; 2],
        /// ℓ at the borders, and √(max Y), if they are known.
        line: Option<([f64; 2], f64)>,
    }

    impl Sliver {
        fn of(best: &Best, moments: &Moments, left: f64, is_hinged: bool) -> Self {
            let (values, slopes) = (moments.values, moments.slopes.unwrap_or_default());
            let [first, last] = [left, left + 1.0].map(|x| best.at(x)[0] - values.reference.at(x.into()).low);
            let (range, tilt) = ([first.min(last), first.max(last)], (best.at(left + 0.5)[1] - slopes.reference).abs());
            let (least, most) = ([range[0].max(-range[1]).max(0.0), tilt], [range[1].max(-range[0]), tilt]);
            let reach = best.compliances(left)[0].max(best.compliances(left + 1.0)[0]).sqrt();
            let reaches = [reach, best.compliances(left + 0.5)[1].sqrt()];
            let masses = [values.weight[0], slopes.weight].map(|weight| weight.high.sqrt());
            let residuals = [values.square, slopes.square].map(|square| square.high.sqrt());
            let norms = [0, 1].map(|k| masses[k] * most[k] + residuals[k]);
            if is_hinged {
                return Self { drag: norms[0] + norms[1], credits: [0.0; 2], line: None };
            }
            Self {
                drag: (0..2).map(|k| masses[k] * reaches[k] * norms[k]).sum::<f64>().min(norms[0] + norms[1]),
                credits: [0, 1].map(|k| (masses[k] * least[k] - residuals[k]).max(0.0).powi(2)),
                line: best.has_level.then_some(([left, left + 1.0].map(|x| best.at(x)[0]), reach)),
            }
        }
    }

    /// It tells how many slivers were counted.
    fn compare(bound: &SegmentBound, best: &Best, slivers: [Option<Sliver>; 2]) -> usize {
        let drag: f64 = slivers.iter().flatten().map(|sliver| sliver.drag).sum();
        let mut counted = Vec::new();
        for (end, sliver) in bound.ends.iter().zip(slivers) {
            let Some(sliver) = sliver else { continue };
            if let Some((values, reach)) = sliver.line {
                for (found, value) in end.line.values.into_iter().zip(values) {
                    assert_near(found.low, value - reach * drag);
                    assert_near(found.high, value + reach * drag);
                }
                assert_near(end.line.compliance, reach * reach);
            } else {
                assert_eq!(end.line.values, [Fast::EVERYTHING; 2]);
            }
            if end.credits != [0.0; 2] {
                (0..2).for_each(|k| assert_near(end.credits[k], sliver.credits[k]));
                counted.push(sliver.drag);
            }
        }
        assert_near(bound.core_cost, best.cost);
        assert_near(bound.cost, best.cost - counted.iter().sum::<f64>().powi(2));
        counted.len()
    }

    #[test]
    fn every_segment_has_the_cost_the_credits_and_the_end_lines_of_the_proof() {
        // Values that weigh little in the outer boxes leave the slivers there worth counting.
        let cases = (terms(BOXES), [holds(), holds()], prop::collection::btree_set(1..BOXES, 0..3), any::<bool>());
        for_all_counting(200, cases, |(mut terms, ends, fixed, is_reversed)| {
            for term in terms.0.iter_mut().filter(|term| term.x < 1.0 || term.x > BOXES as f64 - 1.0) {
                (term.r, term.a) = (term.r / 30.0, term.a / 30.0);
            }
            let border = |index: usize| Border { is_fixed: fixed.contains(&index), ..Border::at(index as f64) };
            let grid = Grid::new(&mut terms, (0..=BOXES).map(border).collect(), ends).unwrap();
            let mut pairs: Vec<_> = (0..BOXES).flat_map(|from| (from + 1..=BOXES).map(move |to| [from, to])).collect();
            if is_reversed {
                pairs.reverse();
            }
            let (mut bounder, mut met) = (Bounder::new(&grid), [false; 3]);
            for core in pairs {
                let is_node = |border: &usize| core.contains(border) || fixed.contains(border);
                let nodes: Vec<f64> = (core[0]..=core[1]).filter(is_node).map(|border| border as f64).collect();
                let boxes = [core[0].checked_sub(1), Some(core[1]).filter(|&index| index < BOXES)];
                let best = terms.best(&nodes, [0, 1].map(|side| boxes[side].map_or(ends[side], |_| Hold::Free)));
                let slivers = [0, 1].map(|side| {
                    let index = boxes[side]?;
                    Some(Sliver::of(&best, &grid.boxes[index], index as f64, fixed.contains(&core[side])))
                });
                met[compare(&bounder.bound([core[0], core[1] + 1]), &best, slivers)] = true;
            }
            met
        });
    }

    #[test]
    fn two_lines_are_as_far_apart_as_at_the_nearer_border_unless_they_cross() {
        let line = |values: [f64; 2], compliance| EndLine {
            values: values.map(|low| Fast { low, high: low + 1.0 }),
            compliance,
        };
        let lower = line([0.0, 10.0], 2.0);
        for (values, distance) in [([4.0, 16.0], 3.0), ([9.0, 14.0], 3.0), ([4.0, 11.0], 0.0), ([4.0, 5.0], 0.0)] {
            let upper = line(values, 4.0);
            for (one, other) in [(&lower, &upper), (&upper, &lower)] {
                assert_near(one.distance(other), distance);
                assert_near(one.strain(other), distance * distance / 6.0);
            }
        }
        assert_eq!([EndLine::UNKNOWN.distance(&lower), EndLine::UNKNOWN.strain(&lower)], [0.0; 2]);
    }
}
