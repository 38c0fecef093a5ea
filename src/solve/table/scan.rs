//! The best place for one knot, or for two, between two nodes that stay.
//!
//! While a knot stays inside a gap between sites, each site keeps its side. The best such knot is
//! where the two sides' own lines cross; if they do not cross in the gap, it is on one of its ends.
//! So finitely many candidates hold the exact minimum (Hudson, *Fitting segmented curves whose join
//! points have to be estimated*, 1966).

use super::mesh::Mesh;
use super::sites::Sites;
use crate::lines::meeting::{as_sample, crossing, joined_cost, spring_at};
use crate::lines::{LineFit, Spring};

/// Which ways to divide the sites are tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// Those next to the present knots.
    Adjacent,
    /// All if there are at most this many. Otherwise about as many, denser near the present knots.
    UpTo(usize),
}

/// A division of the sites, for a knot on the first site right of it or in the gap before that.
struct Cut {
    /// That site.
    index: usize,
    gap: [f64; 2],
    /// Whether the gap ends at a site that can take a knot.
    has_site: bool,
    /// The sites from the cut before to this one.
    block: LineFit,
    left: LineFit,
    right: LineFit,
}

impl Cut {
    #[inline]
    fn crossing(&self, left: &LineFit, right: &LineFit) -> Option<f64> {
        crossing(left, right, self.gap[1]).filter(|&x| self.gap[0] < x && x < self.gap[1])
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
        let (low, high) = (at(self.gap[0]), at(self.gap[1]));
        low.1 && high.1 && low.0 * high.0 > 0.0
    }

    /// The cost and place of the best knot at this cut between these lines. A crossing is rounded to
    /// a float, which is not free if a line is very steep, so it is priced like the site.
    #[inline]
    fn best(&self, left: &LineFit, right: &LineFit) -> Option<(f64, f64)> {
        let priced = |x: f64| (joined_cost(left, right, x), x);
        let on_site = self.has_site.then(|| priced(self.gap[1]));
        let in_gap = self.crossing(left, right).map(priced);
        in_gap.filter(|inside| on_site.is_none_or(|site| inside.0 < site.0)).or(on_site)
    }
}

/// The stretch between two nodes, ready to have the knots inside it replaced.
pub(super) struct Scan<'a> {
    sites: &'a Sites,
    cuts: Vec<Cut>,
    /// A later candidate must win by this much, so that rounding does not decide ties.
    margin: f64,
}

impl<'a> Scan<'a> {
    /// `springs` stand for all beyond the nodes `from` and `to`. Their costs are left out.
    pub(super) fn new(mesh: &Mesh<'a>, from: usize, to: usize, springs: [&Spring; 2], reach: Reach) -> Self {
        let (sites, range) = (mesh.sites, mesh.range(from, to));
        let (low, high) = (mesh.nodes[from].x, mesh.nodes[to].x);
        let (mut left, mut previous) = (as_sample(springs[0], low), range.start);
        let cut = |index: usize| {
            let block = sites.fit(std::mem::replace(&mut previous, index)..index);
            left = left.merge(&block);
            let start = if index > range.start { sites.x[index - 1] } else { low };
            let end = if index < range.end { sites.x[index] } else { high };
            Cut { index, gap: [start, end], has_site: low < end && end < high, block, left, right: LineFit::default() }
        };
        let has_room = |&index: &usize| !sites.are_few(range.start..index) && !sites.are_few(index..range.end);
        let mut indices = cut_indices(mesh, from, to, reach);
        indices.retain(has_room);
        let mut cuts: Vec<_> = indices.into_iter().map(cut).collect();
        let mut right = sites.fit(previous..range.end).merge(&as_sample(springs[1], high));
        for cut in cuts.iter_mut().rev() {
            cut.right = right;
            right = cut.block.merge(&right);
        }
        sites.spend(3 * cuts.len());
        Self { sites, cuts, margin: mesh.noise() }
    }

    /// The cost and place of the best single knot, if it costs less than `bar`.
    pub(super) fn one(&self, mut bar: f64) -> Option<(f64, [f64; 1])> {
        let mut best = None;
        for cut in &self.cuts {
            if cut.left.residual + cut.right.residual < bar
                && let Some((cost, x)) = cut.best(&cut.left, &cut.right)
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
        let earliest = self.cuts.iter().position(|cut| cut.right.residual < bar)?;
        let mut bridges = vec![LineFit::default(); earliest.max(1)];
        for index in (0..bridges.len() - 1).rev() {
            bridges[index] = self.cuts[index + 1].block.merge(&bridges[index + 1]);
        }
        let (mut best, mut work) = (None, earliest);
        for (index, first) in self.cuts.iter().enumerate() {
            let mut middle = bridges.get(index).copied().unwrap_or_default();
            if first.left.residual + middle.residual >= bar {
                continue;
            }
            for second in &self.cuts[earliest.max(index + 1)..] {
                middle = middle.merge(&second.block);
                work += 1;
                // Three lines that need not meet bound the cost from below.
                let floor = first.left.residual + middle.residual;
                if floor >= bar {
                    break;
                }
                let room = bar - floor - second.right.residual;
                if room <= 0.0
                    || first.is_dearer(&first.left, &middle, room)
                    || second.is_dearer(&middle, &second.right, room)
                    || self.sites.are_few(first.index..second.index)
                {
                    continue;
                }
                work += 4;
                for (cost, knots) in pairs(first, &middle, second).into_iter().flatten() {
                    if cost < bar && knots[0] < knots[1] {
                        (best, bar) = (Some((cost, knots)), cost - self.margin);
                    }
                }
            }
        }
        self.sites.spend(work);
        best
    }
}

/// The best two knots at two cuts: with the first on its site, with the first where its lines
/// cross, and with the second on its site.
#[inline]
fn pairs(first: &Cut, middle: &LineFit, second: &Cut) -> [Option<(f64, [f64; 2])>; 3] {
    let (left, right) = (&first.left, &second.right);
    let tied = |outer: &LineFit, x: f64| as_sample(&spring_at(outer, x), x).merge(middle);
    let first_at = |a: f64| second.best(&tied(left, a), right).map(|(cost, b)| (cost + left.residual, [a, b]));
    let second_at = |b: f64| first.best(left, &tied(right, b)).map(|(cost, a)| (cost + right.residual, [a, b]));
    [
        first.has_site.then_some(first.gap[1]).and_then(first_at),
        first.crossing(left, middle).and_then(first_at),
        second.has_site.then_some(second.gap[1]).and_then(second_at),
    ]
}

/// The first site right of each cut, in increasing order.
fn cut_indices(mesh: &Mesh, from: usize, to: usize, reach: Reach) -> Vec<usize> {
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
    indices.retain(|index| (range.start..=range.end).contains(index));
    indices.sort_unstable();
    indices.dedup();
    indices
}
