//! The band of one tolerance, reduced to what a search needs: the x at which knots may stand, and the limits between.

use super::inputs::{Inputs, LARGEST};
use super::link::{Cone, WholePoint, product};
use crate::memory::has_room;
use crate::solve::SolveError;

/// The resolution is lowered to keep the number of columns near this.
const MOST_COLUMNS: usize = 1 << 21;
const LEAST_RESOLUTION: usize = 16;
/// Near the end of a stretch, where a kink may need its knot at one exact x, columns are apart by their distance
/// from that end over this.
const GRADING: usize = 8;
/// A bound on the memory for a column, its limits and what the search keeps of it.
const BYTES_PER_COLUMN: usize = 400;

/// An x at which a node may stand.
pub(super) struct Column {
    pub x: i64,
    /// The least and the greatest value of that node.
    pub range: [i64; 2],
    /// Whether a node must stand here.
    pub is_fixed: bool,
    /// How many points of the floor, and of the ceiling, lie at or before this x.
    pub passed: [usize; 2],
}

pub(super) struct Corridor {
    pub columns: Vec<Column>,
    /// The least outputs. Between two columns only the corners of their upper hull are kept: a line that clears those
    /// clears all.
    pub floor: Vec<WholePoint>,
    /// The greatest outputs, likewise by their lower hull.
    pub ceiling: Vec<WholePoint>,
    /// Whether each x at which a node may stand is a column.
    pub is_complete: bool,
}

impl Corridor {
    /// With a column at each of `places`, which increase. `None` if some site allows no output.
    pub(super) fn new(inputs: &Inputs, tolerance: f64, places: Vec<i64>) -> Result<Option<Self>, SolveError> {
        if !has_room(places.len().saturating_mul(BYTES_PER_COLUMN)) {
            return Err(SolveError::InputsOutOfMemory(inputs.len()));
        }
        let is_even = inputs.frame.even.is_some();
        let is_complete = is_even || places.len() as u64 == inputs.frame.width();
        let (mut columns, mut floor, mut ceiling) = (Vec::with_capacity(places.len()), Vec::new(), Vec::new());
        let mut site = 0;
        for x in places {
            let (kept, mut own) = ([floor.len(), ceiling.len()], None);
            while site < inputs.len() && inputs.x(site) <= x {
                let (at, [low, high]) = (inputs.x(site), inputs.allowed(site, tolerance));
                if low > high {
                    return Ok(None);
                }
                extend_hull(&mut floor, kept[0], WholePoint { x: at, y: low }, 1);
                extend_hull(&mut ceiling, kept[1], WholePoint { x: at, y: high }, -1);
                own = (at == x).then_some([low, high]);
                site += 1;
            }
            let range = match (inputs.pin_at(x), own) {
                (Some(pin), Some([low, high])) if pin < low || pin > high => return Ok(None),
                (Some(pin), _) => [pin, pin],
                (None, Some(own)) => own,
                (None, None) => near_rows(inputs, tolerance, site, x),
            };
            let is_fixed = is_even || inputs.frame.fixed.binary_search(&x).is_ok();
            columns.push(Column { x, range, is_fixed, passed: [floor.len(), ceiling.len()] });
        }
        Ok(Some(Self { columns, floor, ceiling, is_complete }))
    }

    /// The steps that one walk from end to end takes.
    pub(super) fn size(&self) -> usize {
        self.columns.len() + self.floor.len() + self.ceiling.len()
    }
}

/// Adds a point to the upper (`sign` 1) or lower (−1) hull that follows the first `kept` points.
#[inline]
fn extend_hull(hull: &mut Vec<WholePoint>, kept: usize, point: WholePoint, sign: i64) {
    while let [.., a, b] = hull[kept..]
        && product(sign * (b.y - a.y), point.x - a.x) <= product(sign * (point.y - a.y), b.x - a.x)
    {
        hull.pop();
    }
    hull.push(point);
}

/// The sites that cut the band into stretches which one line from its middle can cross. They tell how long links are.
/// `None` if some site allows no output.
pub(super) fn stretches(inputs: &Inputs, tolerance: f64) -> Option<Vec<usize>> {
    let (mut breaks, mut site) = (vec![0], 0);
    loop {
        let [low, high] = inputs.allowed(site, tolerance);
        if low > high {
            return None;
        }
        if site + 1 == inputs.len() {
            return Some(breaks);
        }
        let mut cone = Cone::new(WholePoint { x: inputs.x(site), y: low.midpoint(high) }, 0);
        while site + 1 < inputs.len() {
            let (x, [low, high]) = (inputs.x(site + 1), inputs.allowed(site + 1, tolerance));
            if low > high {
                return None;
            }
            cone.stay_above(WholePoint { x, y: low });
            cone.stay_below(WholePoint { x, y: high });
            if !cone.is_open() {
                break;
            }
            site += 1;
        }
        breaks.push(site);
    }
}

/// The x of about `resolution` columns to a link. `breaks` are the [`stretches`] of a similar tolerance. Without a
/// resolution, they are the sites, the ends and the fixed knots.
pub(super) fn places(inputs: &Inputs, breaks: &[usize], resolution: Option<usize>) -> Vec<i64> {
    let resolution = resolution.map(|wanted| wanted.min(MOST_COLUMNS / breaks.len()).max(LEAST_RESOLUTION));
    let mut places = [&inputs.frame.span[..], &inputs.frame.fixed, &[inputs.x(inputs.len() - 1)]].concat();
    let mut fill = |from: i64, to: i64, parts: usize| {
        let parts = (to - from).min(parts as i64);
        places.extend((0..parts).map(|part| from + (product(to - from, part) / i128::from(parts)) as i64));
    };
    for stretch in breaks.windows(2) {
        let (mut site, length) = (stretch[0], stretch[1] - stretch[0]);
        let (stride, parts) = resolution.map_or((1, 1), |columns| (length / columns, columns.div_ceil(length)));
        while site < stretch[1] {
            fill(inputs.x(site), inputs.x(site + 1), parts);
            site += stride.min((site - stretch[0]).min(stretch[1] - site) / GRADING).max(1);
        }
    }
    fill(inputs.frame.span[0], inputs.x(0), resolution.unwrap_or(1));
    fill(inputs.x(inputs.len() - 1), inputs.frame.span[1], resolution.unwrap_or(1));
    places.sort_unstable();
    places.dedup();
    places
}

/// The values of a node at an `x` that has no row, and lies before the site `next`.
///
/// Between rows, it may leave their bands by as much as the target changes over a neighbouring gap, which a peak needs.
/// Beyond the rows, it may continue any line through the bands of the last two.
fn near_rows(inputs: &Inputs, tolerance: f64, next: usize, x: i64) -> [i64; 2] {
    let last = inputs.len() - 1;
    let right = next.max(1).min(last);
    let left = right.saturating_sub(1);
    let [first, second] = [left, right].map(|site| inputs.allowed(site, tolerance));
    let [low, high] = [first[0].min(second[0]), first[1].max(second[1])];
    let margin = if next == 0 || next > last {
        let distance = (inputs.x(0) - x).max(x - inputs.x(last));
        (high - low + 1) as f64 * distance as f64 / (inputs.x(right) - inputs.x(left)).max(1) as f64
    } else {
        let change = |from: usize, to: usize| (inputs.value(to) - inputs.value(from)).abs();
        change(left.saturating_sub(1), left).max(change(right, last.min(right + 1)))
    };
    let margin = margin.ceil() as i64;
    [low.saturating_sub(margin).max(-LARGEST), high.saturating_add(margin).min(LARGEST)]
}
