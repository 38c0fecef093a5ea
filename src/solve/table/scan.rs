//! The best place for one knot, or for two, between two nodes that stay.
//!
//! While a knot stays inside a gap between sites, each site keeps its side. The best such knot is
//! where the two sides' own lines cross; if they do not cross in the gap, it is on one of its ends.
//! So finitely many candidates hold the exact minimum (Hudson, *Fitting segmented curves whose join
//! points have to be estimated*, 1966). Under limits, the lines keep their range of slopes.

use std::marker::PhantomData;

use super::mesh::{Mesh, Stretch, Values};
use super::node::Node;
use super::spacing::Spacing;
use crate::lines::meeting::{as_sample, crossing, joined_cost, spring_at};
use crate::lines::{LineFit, Shape};

/// Which ways to divide the sites are tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// Those next to the present knots.
    Adjacent,
    /// All if there are at most this many. Otherwise about as many, denser near the present knots.
    UpTo(usize),
}

/// The places for a knot that divide the sites alike: on one site, or in the gap before it.
#[derive(Clone, Copy)]
struct Gap {
    /// That site.
    index: usize,
    range: [f64; 2],
    /// Which ends of the range can take a knot.
    ends: [bool; 2],
}

impl Gap {
    /// What the spacing leaves of it between these limits, if anything.
    #[inline]
    fn within(self, [low, high]: [f64; 2], spacing: &Spacing) -> Option<Self> {
        let is_cut = [low > self.range[0], high < self.range[1]];
        if is_cut == [false; 2] {
            return Some(self);
        }
        let range = [self.range[0].max(low), self.range[1].min(high)];
        let ends = [0, 1].map(|end| if is_cut[end] { spacing.is_tight } else { self.ends[end] });
        (range[0] < range[1] || (range[0] == range[1] && (is_cut[0] || self.ends[0]))).then_some(Self {
            range,
            ends,
            ..self
        })
    }

    fn node(&self, x: f64) -> Node {
        Node { x, first: self.index, ..Node::default() }
    }

    /// Whether joining these lines anywhere in the gap adds more than `room` to their cost. If they do not cross
    /// there, the least is at one of its ends: miss² / (1/w + arm²/spread, summed over both), here without a division.
    #[inline]
    fn is_dearer(&self, left: &LineFit, right: &LineFit, room: f64) -> bool {
        let (weights, spreads) = (left.weight * right.weight, left.spread * right.spread);
        let at = |x: f64| {
            let (a, b) = (left.centre_from(x), right.centre_from(x));
            let miss = (left.mean - left.slope * a) - (right.mean - right.slope * b);
            let give = (left.weight + right.weight) * spreads + weights * (a * a * right.spread + b * b * left.spread);
            (miss, miss * miss * weights * spreads > room * give + f64::MIN_POSITIVE)
        };
        let (low, high) = (at(self.range[0]), at(self.range[1]));
        low.1 && high.1 && low.0 * high.0 > 0.0
    }
}

/// A division of the sites.
struct Cut {
    gap: Gap,
    /// The sites from the cut before to this one.
    block: LineFit,
    left: LineFit,
    right: LineFit,
    /// The least costs of those two lines by themselves.
    floors: [f64; 2],
}

/// The stretch between two nodes, ready to have the knots inside it replaced.
pub(super) struct Scan<'a, V> {
    spacing: &'a Spacing<'a>,
    limited_shape: Shape,
    values: PhantomData<V>,
    cuts: Vec<Cut>,
    /// The line between two knots before it has any sites.
    middle: LineFit,
    /// A later candidate must win by this much, so that rounding does not decide ties.
    margin: f64,
}

impl<'a, V: Values> Scan<'a, V> {
    pub(super) fn new(mesh: &Mesh<'a, V>, from: usize, to: usize, stretch: &Stretch, reach: Reach) -> Self {
        let (spacing, range) = (mesh.spacing, mesh.range(from, to));
        let limits = [spacing.next(&mesh.nodes[from]), spacing.previous(&mesh.nodes[to])];
        let (mut left, mut previous) = (stretch.sides[0], range.start);
        let indices = cut_indices(mesh, from, to, reach);
        let mut cuts = Vec::with_capacity(indices.len());
        for index in indices {
            let range = Node { first: index, ..Node::default() }.gap(mesh.sites);
            if let Some(gap) = (Gap { index, range, ends: [false, true] }).within(limits, spacing) {
                let block = mesh.fit(std::mem::replace(&mut previous, index)..index);
                left = left.merge(&block);
                cuts.push(Cut { gap, block, left, right: LineFit::default(), floors: [0.0; 2] });
            }
        }
        let middle = if to == from + 3 { mesh.as_straight(from + 1, &LineFit::default()) } else { LineFit::default() };
        let mut scan =
            Self { spacing, limited_shape: stretch.shape, values: PhantomData, cuts, middle, margin: mesh.rounding() };
        let shape = scan.shape();
        let mut right = mesh.fit(previous..range.end).merge(&stretch.sides[1]);
        for cut in scan.cuts.iter_mut().rev() {
            (cut.right, cut.floors) = (right, [shape.least_cost(&cut.left), shape.least_cost(&right)]);
            right = cut.block.merge(&right);
        }
        mesh.sites.meter.spend(3 * scan.cuts.len());
        scan
    }

    /// For free values it is a constant, which takes the tests of slopes out of the inner loops.
    #[inline]
    fn shape(&self) -> Shape {
        if V::IS_FREE { Shape::FREE } else { self.limited_shape }
    }

    /// The cost and place of the best single knot, if it costs less than `bar`.
    pub(super) fn one(&self, mut bar: f64) -> Option<(f64, [f64; 1])> {
        let mut best = None;
        for cut in &self.cuts {
            if cut.floors[0] + cut.floors[1] < bar
                && let Some((cost, x)) = self.best_in(&cut.gap, &cut.left, &cut.right)
                && cost < bar
            {
                (best, bar) = (Some((cost, [x])), cost - self.margin);
            }
        }
        best
    }

    /// The same for two knots. Two in one gap need no trial: they do no better than on its ends.
    pub(super) fn two(&self, mut bar: f64) -> Option<(f64, [f64; 2])> {
        // Before this cut, the sites right of the second knot cost too much by themselves.
        let earliest = self.cuts.iter().position(|cut| cut.floors[1] < bar)?;
        let mut bridges = vec![self.middle; earliest.max(1)];
        for index in (0..bridges.len() - 1).rev() {
            bridges[index] = self.cuts[index + 1].block.merge(&bridges[index + 1]);
        }
        let (mut best, mut work) = (None, earliest);
        for (index, first) in self.cuts.iter().enumerate() {
            let mut middle = bridges.get(index).copied().unwrap_or(self.middle);
            if first.floors[0] + middle.residual >= bar {
                continue;
            }
            for second in &self.cuts[earliest.max(index + 1)..] {
                middle = middle.merge(&second.block);
                work += 1;
                // Three lines that need not meet bound the cost from below.
                let floor = first.floors[0] + self.shape().least_cost(&middle);
                if floor >= bar {
                    break;
                }
                // So do three that meet at one of the knots, but have free slopes.
                let room = bar - first.left.residual - middle.residual - second.right.residual;
                if floor + second.floors[1] >= bar
                    || first.gap.is_dearer(&first.left, &middle, room)
                    || second.gap.is_dearer(&middle, &second.right, room)
                {
                    continue;
                }
                work += 4;
                for (cost, knots) in self.pairs(first, &middle, second).into_iter().flatten() {
                    if cost < bar {
                        (best, bar) = (Some((cost, knots)), cost - self.margin);
                    }
                }
            }
        }
        self.spacing.sites.meter.spend(work);
        best
    }

    /// The best two knots at two cuts: with the first on its site, with the first where its lines cross, and with the
    /// second on its site.
    #[inline]
    fn pairs(&self, first: &Cut, middle: &LineFit, second: &Cut) -> [Option<(f64, [f64; 2])>; 3] {
        let (spacing, [left, right]) =
            (self.spacing, [&first.left, &second.right].map(|line| self.shape().restrained(line)));
        let tied = |outer: &LineFit, x: f64| as_sample(&spring_at(outer, x), x).merge(middle);
        let first_at = |a: f64| {
            let (gap, line) =
                (second.gap.within([spacing.next(&first.gap.node(a)), f64::INFINITY], spacing)?, tied(&left, a));
            self.shape().allows_turn(left.slope, line.slope).then_some(())?;
            self.best_in(&gap, &line, &second.right).map(|(cost, b)| (cost + left.residual, [a, b]))
        };
        let second_at = |b: f64| {
            let (gap, line) = (
                first.gap.within([f64::NEG_INFINITY, spacing.previous(&second.gap.node(b))], spacing)?,
                tied(&right, b),
            );
            self.shape().allows_turn(line.slope, right.slope).then_some(())?;
            self.best_in(&gap, &first.left, &line).map(|(cost, a)| (cost + right.residual, [a, b]))
        };
        [
            first.gap.ends[1].then_some(first.gap.range[1]).and_then(first_at),
            self.crossing_in(&first.gap, &left, &self.shape().restrained(middle)).and_then(first_at),
            second.gap.ends[1].then_some(second.gap.range[1]).and_then(second_at),
        ]
    }

    /// Where two restrained lines cross by themselves, if that is inside the gap and they turn the right way.
    #[inline]
    fn crossing_in(&self, gap: &Gap, left: &LineFit, right: &LineFit) -> Option<f64> {
        let is_inside = |&x: &f64| gap.range[0] < x && x < gap.range[1];
        crossing(left, right, gap.range[1])
            .filter(|x| is_inside(x) && self.shape().allows_turn(left.slope, right.slope))
    }

    /// The cost and place of the best knot in a gap between these lines. A crossing is rounded to a float, which is not
    /// free if a line is very steep, so it is priced like the ends.
    #[inline]
    fn best_in(&self, gap: &Gap, left: &LineFit, right: &LineFit) -> Option<(f64, f64)> {
        let on_end = |end: usize| {
            Some((gap.ends[end].then(|| self.shape().joined_cost(left, right, gap.range[end]))??, gap.range[end]))
        };
        let lines = [left, right].map(|line| self.shape().restrained(line));
        let inside = self.crossing_in(gap, &lines[0], &lines[1]).map(|x| (joined_cost(&lines[0], &lines[1], x), x));
        let mut best = on_end(1);
        for other in [inside, on_end(0)].into_iter().flatten() {
            best = best.filter(|best| best.0 <= other.0).or(Some(other));
        }
        best
    }
}

/// The first site right of each cut, in increasing order.
fn cut_indices<V: Values>(mesh: &Mesh<V>, from: usize, to: usize, reach: Reach) -> Vec<usize> {
    let range = mesh.range(from, to);
    let (mut indices, furthest) = match reach {
        Reach::UpTo(limit) if range.len() <= limit => return (range.start..=range.end).collect(),
        Reach::UpTo(limit) => {
            let stride = range.len().div_ceil(limit / 2);
            ((range.start + 1..range.end).step_by(stride).chain([range.end - 1]).collect(), stride)
        }
        Reach::Adjacent => (Vec::new(), 1),
    };
    for node in &mesh.nodes[from + 1..to] {
        let steps = std::iter::successors(Some(0), |step| Some((2 * step).max(1))).take_while(|&step| step <= furthest);
        indices.extend(steps.flat_map(|step| [node.first.saturating_sub(step), node.first + step]));
    }
    if mesh.spacing.is_tight {
        let limits = [mesh.spacing.next(&mesh.nodes[from]), mesh.spacing.previous(&mesh.nodes[to])];
        indices.extend(limits.map(|x| mesh.sites.before(x)));
    }
    indices.retain(|index| (range.start..=range.end).contains(index));
    indices.sort_unstable();
    indices.dedup();
    indices
}
