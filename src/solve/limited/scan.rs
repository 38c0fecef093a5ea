//! A good place for one knot, or for two, between two nodes that stay.
//!
//! As without limits, a knot is best where the two sides' own lines cross, or else on an end of its gap. The
//! lines here keep their range of slopes. The active limits elsewhere are taken as settled, so a place is a
//! proposal, which the mesh's true cost must confirm.

use super::lines::{crossing, joined, least_cost, sample_within, within};
use super::mesh::Mesh;
use super::task::Task;
use crate::lines::LineFit;

/// Which ways to divide the stations are tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// Those next to the present knots.
    Adjacent,
    /// All if there are at most this many. Otherwise about as many, denser near the present knots.
    UpTo(usize),
}

/// A division of the stations.
struct Cut {
    /// The gap between the two sides, as far as the spacing allows a knot in it.
    gap: [f64; 2],
    /// Which of its ends are candidates.
    ends: [bool; 2],
    /// The stations from the cut before to this one.
    block: LineFit,
    left: LineFit,
    right: LineFit,
}

pub(super) struct Scan<'a> {
    task: &'a Task<'a>,
    cuts: Vec<Cut>,
    slopes: [f64; 2],
    /// A later candidate must win by this much, so that rounding does not decide ties.
    margin: f64,
}

impl<'a> Scan<'a> {
    pub(super) fn new(mesh: &Mesh<'a>, from: usize, to: usize, reach: Reach) -> Self {
        let (task, start, end) = (mesh.task, &mesh.nodes[from], &mesh.nodes[to]);
        let (low, high) = (task.spacing.next(start.x), task.spacing.previous(end.x));
        let (mut left, mut previous) = (start.before, start.first);
        let cut = |index: usize| {
            let block = task.fit(std::mem::replace(&mut previous, index)..index);
            left = left.merge(&block);
            let below = index.checked_sub(1).map_or(f64::NEG_INFINITY, |station| task.x[station]);
            let above = task.x.get(index).copied().unwrap_or(f64::INFINITY);
            let ends = [below < low && task.spacing.is_limited, above <= high || task.spacing.is_limited];
            Cut { gap: [below.max(low), above.min(high)], ends, block, left, right: LineFit::default() }
        };
        let present = mesh.nodes[from + 1..to].iter().map(|node| node.first);
        let indices = if low <= high { indices([task.before(low), task.before(high)], present, reach) } else { vec![] };
        let mut cuts: Vec<_> = indices.into_iter().map(cut).collect();
        let mut right = task.fit(previous..end.first).merge(&end.after);
        for cut in cuts.iter_mut().rev() {
            cut.right = right;
            right = cut.block.merge(&right);
        }
        task.spend(3 * cuts.len());
        Self { task, cuts, slopes: mesh.slopes_between(from, to), margin: mesh.noise() }
    }

    /// The cost and place of the best single knot, if it costs less than `bar`.
    pub(super) fn one(&self, mut bar: f64) -> Option<(f64, [f64; 1])> {
        let mut best = None;
        for cut in &self.cuts {
            if let Some((cost, x)) = self.best_in(cut.gap, cut.ends, [&cut.left, &cut.right], bar) {
                (best, bar) = (Some((cost, [x])), cost - self.margin);
            }
        }
        best
    }

    /// The same for two knots.
    pub(super) fn two(&self, mut bar: f64) -> Option<(f64, [f64; 2])> {
        let (mut best, spacing) = (None, &self.task.spacing);
        for (index, first) in self.cuts.iter().enumerate() {
            let (mut middle, earliest) = (LineFit::default(), spacing.next(first.gap[0]));
            let outer = least_cost(&first.left, self.slopes);
            for second in &self.cuts[index + 1..] {
                middle = middle.merge(&second.block);
                self.task.spend(1);
                // Three lines that need not meet bound the cost from below.
                let floor = outer + least_cost(&middle, self.slopes);
                if floor >= bar {
                    break;
                }
                if second.gap[1] < earliest || floor + least_cost(&second.right, self.slopes) >= bar {
                    continue;
                }
                let crossed = self.crossing_in(first.gap, [&first.left, &middle]);
                for x in [first.ends[1].then_some(first.gap[1]), crossed].into_iter().flatten() {
                    self.task.spend(3);
                    let (tied, low) = (sample_within(&first.left, self.slopes, x).merge(&middle), spacing.next(x));
                    let gap = [second.gap[0].max(low), second.gap[1]];
                    let ends = [low > second.gap[0] && spacing.is_limited, second.ends[1]];
                    if gap[0] <= gap[1]
                        && self.task.bend * (tied.slope - first.left.slope) >= 0.0
                        && let Some((cost, other)) = self.best_in(gap, ends, [&tied, &second.right], bar)
                    {
                        (best, bar) = (Some((cost, [x, other])), cost - self.margin);
                    }
                }
            }
        }
        best
    }

    /// Where the lines cross by themselves, if that is inside the gap and they bend the right way.
    #[inline]
    fn crossing_in(&self, gap: [f64; 2], fits: [&LineFit; 2]) -> Option<f64> {
        let slopes = fits.map(|fit| within(fit.slope, self.slopes));
        let x = crossing(fits, slopes, gap[1]);
        let is_determined = fits[0].spread > 0.0 && fits[1].spread > 0.0;
        (is_determined && gap[0] < x && x < gap[1] && self.task.bend * (slopes[1] - slopes[0]) >= 0.0).then_some(x)
    }

    #[inline]
    fn best_in(&self, gap: [f64; 2], ends: [bool; 2], fits: [&LineFit; 2], bar: f64) -> Option<(f64, f64)> {
        let floor = least_cost(fits[0], self.slopes) + least_cost(fits[1], self.slopes);
        if floor >= bar {
            return None;
        }
        self.task.spend(2);
        if let Some(x) = self.crossing_in(gap, fits) {
            return Some((floor, x));
        }
        let (mut best, mut bar) = (None, bar);
        for end in (0..2).filter(|&end| ends[end]) {
            let (cost, slopes) = joined(fits, [self.slopes; 2], gap[end]);
            if cost < bar && self.task.bend * (slopes[1] - slopes[0]) >= 0.0 {
                (best, bar) = (Some((cost, gap[end])), cost);
            }
        }
        best
    }
}

/// The first station right of each cut, in increasing order from `low` to `high`.
fn indices([low, high]: [usize; 2], present: impl Iterator<Item = usize>, reach: Reach) -> Vec<usize> {
    let (mut indices, furthest) = match reach {
        Reach::UpTo(limit) if high - low <= limit => return (low..=high).collect(),
        Reach::UpTo(limit) => {
            let stride = (high - low).div_ceil(limit / 2);
            ((low..high).step_by(stride).chain([low + 1, high - 1, high]).collect(), stride)
        }
        Reach::Adjacent => (Vec::new(), 1),
    };
    for first in present {
        let steps = std::iter::successors(Some(0), |step| Some((2 * step).max(1))).take_while(|&step| step <= furthest);
        indices.extend(steps.flat_map(|step| [first.saturating_sub(step), first + step]));
    }
    indices.retain(|index| (low..=high).contains(index));
    indices.sort_unstable();
    indices.dedup();
    indices
}
