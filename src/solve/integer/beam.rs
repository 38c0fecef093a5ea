//! Which points of a layer to follow, when they are too many.
//!
//! Where the target bends one way, the farthest points lead on best. Where the bend changes, the best lie further
//! back on the edge of what was reached, which runs along the farthest link.

use std::cmp::Reverse;

use super::corridor::Column;
use super::link::product;

/// A range of values in one column, all reached by a link from one node.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub column: usize,
    pub values: [i64; 2],
    pub parent: usize,
}

impl Reached {
    fn count(&self) -> i64 {
        self.values[1] - self.values[0] + 1
    }

    fn only(&self, y: i64) -> Self {
        Self { values: [y, y], ..*self }
    }
}

/// About `width` single points of a layer, and whether those are all. If not, none is before the column `from`.
/// `slope` is that of the farthest link.
pub(super) fn choose(
    layer: &mut Vec<Reached>,
    columns: &[Column],
    width: usize,
    from: usize,
    slope: f64,
) -> (Vec<Reached>, bool) {
    let mut chosen = Vec::new();
    let is_all = layer.iter().fold(0, |sum: i64, reached| sum.saturating_add(reached.count())) <= width as i64;
    if is_all {
        layer.iter().for_each(|all| chosen.extend((all.values[0]..=all.values[1]).map(|y| all.only(y))));
    } else {
        layer.retain(|reached| reached.column >= from);
        layer.sort_unstable_by_key(|reached| (Reverse(reached.column), reached.values[0]));
        // A column that links cannot pass is all of the edge.
        let is_wall = layer[0].column == 0 || columns[layer[0].column].is_fixed;
        for column in layer.chunk_by(|a, b| a.column == b.column) {
            if chosen.len() >= width / 2 {
                break;
            }
            spread(column, if is_wall { width | 1 } else { (width / 8).max(2) }, &mut chosen);
        }
        edges(layer, columns, width / 4, slope, &mut chosen);
    }
    chosen.sort_unstable_by_key(|point| (Reverse(point.column), point.values[0]));
    chosen.dedup_by_key(|point| (point.column, point.values[0]));
    (chosen, is_all)
}

/// Takes at most `most` of a column's points, evenly, with the lowest and the highest.
fn spread(column: &[Reached], most: usize, chosen: &mut Vec<Reached>) {
    let total: i64 = column.iter().map(Reached::count).sum();
    let taken = total.min(most as i64);
    let (mut range, mut before) = (0, 0);
    for pick in 0..taken {
        let rank = (product(total - 1, pick) / i128::from(taken - 1).max(1)) as i64;
        while rank >= before + column[range].count() {
            before += column[range].count();
            range += 1;
        }
        chosen.push(column[range].only(column[range].values[0] + rank - before));
    }
}

/// Takes the lowest and the highest point, as seen along `slope`, of each of `groups` groups of columns. The groups
/// widen from the front to the back.
fn edges(layer: &[Reached], columns: &[Column], groups: usize, slope: f64, chosen: &mut Vec<Reached>) {
    let (front, mut rest) = (layer[0], layer);
    let depth = (front.column - layer[layer.len() - 1].column) as f64;
    let height = |reached: &Reached, end: usize| {
        let run = columns[reached.column].x - columns[front.column].x;
        (reached.values[end] - front.values[0]) as f64 - slope * run as f64
    };
    for group in 1..=groups {
        let back = ((depth * (group as f64 / groups as f64).powi(2)) as usize).max(group - 1);
        let members;
        (members, rest) = rest.split_at(rest.partition_point(|reached| front.column - reached.column <= back));
        let lowest = members.iter().min_by(|a, b| height(a, 0).total_cmp(&height(b, 0)));
        let highest = members.iter().max_by(|a, b| height(a, 1).total_cmp(&height(b, 1)));
        chosen.extend(lowest.map(|reached| reached.only(reached.values[0])));
        chosen.extend(highest.map(|reached| reached.only(reached.values[1])));
    }
}
