//! A knot's interval: the hull of the places at which it can be held without raising the squared error by too much.
//!
//! A scan tries every place. The other free knots follow in it to first order, which is to let their lines part. So only
//! the stretch between the two nearest of them matters, and all knots together take time linear in the rows. A few true
//! fits then correct its ends.

use super::model::Model;
use super::segments::{Joint, rows_within, site_fits};
use crate::lines::LineFit;
use crate::lines::meeting::{crossing, joined_cost};
use crate::lines::shape::{held, sample_at};

/// The weight of a point to pass through. A row weighs at most 2.
const POINT_WEIGHT: f64 = 1e22;
/// So many halvings find an end to 1e-15 of a gap.
const HALVINGS: usize = 50;
/// An end is corrected until it is within this share of its distance from the knot, by at most so many fits.
const PRECISION: f64 = 2e-3;
const MOST_FITS: usize = 10;
/// Before a fit has passed the bar, each goes at most this many times as far as the last.
const MOST_GROWTH: f64 = 2.0;

/// But for a constant, the least squared error in working units with the node of this index held at this x, while the
/// other knots follow. `None` if that is not to be had.
pub(crate) type HeldCost<'a> = &'a dyn Fn(usize, f64) -> Option<f64>;

/// The rows between two neighbouring nodes, where the knot under study does not count as one.
struct Cell {
    ends: [f64; 2],
    sites: Vec<LineFit>,
    /// The slope at which a limit holds the line left of the knot, and that right of it.
    holds: [Option<f64>; 2],
}

impl Cell {
    fn new(model: &Model, [first, last]: [usize; 2]) -> Self {
        let (table, units, [left, right]) =
            (model.table, model.units, [model.segments[first].ends[0], model.segments[last].ends[1]]);
        let within = [left, if last + 1 == model.segments.len() { right } else { right.next_down() }];
        let mut sites: Vec<_> = site_fits(rows_within(table, within), units).collect();
        for &[x, y] in model.active.points.iter().filter(|point| (within[0]..=within[1]).contains(&point[0])) {
            let point = LineFit {
                weight: POINT_WEIGHT,
                origin: units.working_x(x),
                mean: units.working_y(y),
                ..LineFit::default()
            };
            sites.insert(sites.partition_point(|site| site.origin < point.origin), point);
        }
        let holds = [first, last].map(|index| model.active.held_slope(&model.segments[index]));
        Self { ends: [left, right].map(|x| units.working_x(x)), sites, holds }
    }

    /// What this cell and all `beyond` one of its ends mean to the line at the other, if the knot is elsewhere.
    fn passed_on(&self, beyond: &LineFit, end: usize) -> LineFit {
        let line = self.sites.iter().fold(*beyond, |line, site| line.merge(site));
        sample_at(&held(&line, self.holds[0].or(self.holds[1])), self.ends[end])
    }

    /// Shows `visit` each gap, with the lines on its two sides.
    fn each_gap(&self, [mut left, after]: [LineFit; 2], mut visit: impl FnMut([f64; 2], &LineFit, &LineFit)) {
        let mut rights = vec![after; self.sites.len() + 1];
        for (site, fit) in self.sites.iter().enumerate().rev() {
            rights[site] = fit.merge(&rights[site + 1]);
        }
        let mut from = self.ends[0];
        for (site, right) in rights.iter().enumerate() {
            let next = self.sites.get(site);
            let to = next.map_or(self.ends[1], |site| site.origin);
            if from < to {
                visit([from, to], &held(&left, self.holds[0]), &held(right, self.holds[1]));
            }
            (left, from) = (next.map_or(left, |site| left.merge(site)), to);
        }
    }
}

/// For the knot at the right end of a segment, in the user's units. `allowance` is in working units.
pub(super) fn interval(model: &Model, index: usize, allowance: f64, held: HeldCost<'_>) -> [f64; 2] {
    let (segment, hull) = (&model.segments[index], scanned(model, index, allowance));
    let (node, knot, neighbours) =
        (segment.nodes[1], segment.ends[1], [segment.ends[0], model.segments[index + 1].ends[1]]);
    let Some(least) = held(node, knot) else { return hull };
    [0, 1].map(|side| {
        let place = |share: f64| knot + share * (neighbours[side] - knot);
        let rise = |share: f64| Some(((held(node, place(share))? - least).max(0.0) / allowance).sqrt());
        match corrected((hull[side] - knot) / (neighbours[side] - knot), rise) {
            Some(share) if share < 1.0 => place(share),
            Some(_) => neighbours[side],
            None => hull[side],
        }
    })
}

/// The share of the way to the neighbour at which `rise`, which is about linear, is 1. `None` if the guess is to stand.
fn corrected(mut share: f64, rise: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    (0.0 < share && share < 1.0).then_some(())?;
    let (mut below, mut above) = ([0.0; 2], None);
    for _ in 0..MOST_FITS {
        match rise(share).filter(|rise| rise.is_finite())? {
            rise if (rise - 1.0).abs() < PRECISION => break,
            rise if rise > 1.0 => above = Some([share, rise]),
            _ if share >= 1.0 - PRECISION => return Some(1.0),
            rise => below = [share, rise],
        }
        share = match above {
            Some([far, high]) => below[0] + (far - below[0]) * (1.0 - below[1]) / (high - below[1]),
            None => (share / below[1]).min(MOST_GROWTH * share).min(1.0 - PRECISION),
        };
    }
    Some(share)
}

fn scanned(model: &Model, index: usize, allowance: f64) -> [f64; 2] {
    let (segments, units) = (&model.segments, model.units);
    let own = Cell::new(model, [index, index + 1]);
    let is_still = |joint: usize| segments[joint].joint != Joint::Free;
    let first = (0..index).rfind(|&joint| !is_still(joint)).map_or(0, |joint| joint + 1);
    let last = (index + 1..segments.len()).find(|&joint| !is_still(joint)).unwrap_or(segments.len() - 1);
    let (home, other) = (index - first, |segment: usize| Cell::new(model, [segment; 2]));
    let cells: Vec<Cell> = (first..index).map(other).chain([own]).chain((index + 2..=last).map(other)).collect();
    let mut sides = vec![[LineFit::default(); 2]; cells.len()];
    for (before, after) in (1..cells.len()).zip((0..cells.len() - 1).rev()) {
        sides[before][0] = cells[before - 1].passed_on(&sides[before - 1][0], 1);
        sides[after][1] = cells[after + 1].passed_on(&sides[after + 1][1], 0);
    }

    let knot = units.working_x(segments[index].ends[1]);
    let line = |side: usize, sites: &[LineFit]| {
        held(&sites.iter().fold(sides[home][side], |line, site| line.merge(site)), cells[home].holds[side])
    };
    let (left, right) = cells[home].sites.split_at(cells[home].sites.partition_point(|site| site.origin < knot));
    let (bar, mut hull) = (joined_cost(&line(0, left), &line(1, right), knot) + allowance, [knot; 2]);
    // The knot may pass others that cannot move, unless that would hand a held slope to another segment.
    let stays_home = cells.iter().any(|cell| cell.holds != [None; 2]);
    for cell in (0..cells.len()).filter(|&cell| cell == home || !stays_home) {
        cells[cell].each_gap(sides[cell], |gap, left, right| {
            if let Some([low, high]) = part_below(bar, gap, left, right) {
                hull = [hull[0].min(low), hull[1].max(high)];
            }
        });
    }
    hull.map(|x| units.user_x(x))
}

/// The hull of the places in a gap at which the lines can meet for at most `bar`. The cost has one minimum or one
/// maximum there, so it passes `bar` once between a place below it and one above.
fn part_below(bar: f64, gap: [f64; 2], left: &LineFit, right: &LineFit) -> Option<[f64; 2]> {
    (left.residual + right.residual <= bar).then_some(())?;
    let is_below = |x: f64| joined_cost(left, right, x) <= bar;
    let meeting = crossing(left, right, gap[0]).filter(|x| (gap[0]..gap[1]).contains(x));
    let inside = gap.into_iter().chain(meeting).find(|&x| is_below(x))?;
    Some(gap.map(|end| {
        let (mut below, mut above) = (if is_below(end) { end } else { inside }, end);
        for _ in 0..if below == above { 0 } else { HALVINGS } {
            let middle = below.midpoint(above);
            *(if is_below(middle) { &mut below } else { &mut above }) = middle;
        }
        below
    }))
}
