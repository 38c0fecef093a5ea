//! Exact arithmetic of links: lines between whole points, whose outputs are rounded half up.

use std::collections::BinaryHeap;

use crate::spline::Spline;

/// Steeper than any link, and wider than any interval.
const HUGE: i64 = 1 << 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WholePoint {
    pub x: i64,
    pub y: i64,
}

#[inline]
pub(super) fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// ⌊numerator/denominator⌋ for a positive denominator, in `f64` where that serves, which divides faster.
#[inline]
fn floor_ratio(numerator: i128, denominator: i64) -> i128 {
    match i64::try_from(numerator) {
        // Below 2⁵³, a quotient that is not whole never rounds to a whole number.
        Ok(small) if small.unsigned_abs() < 1 << 53 => {
            let quotient = (small as f64 / denominator as f64) as i64;
            (quotient - i64::from(quotient * denominator > small)).into()
        }
        _ => numerator.div_euclid(denominator.into()),
    }
}

/// The output at `x` of the link from `start` to `end`.
#[inline]
pub(super) fn output(start: WholePoint, end: WholePoint, x: i64) -> i128 {
    let width = end.x - start.x;
    i128::from(start.y) + floor_ratio(product(2 * (end.y - start.y), x - start.x) + i128::from(width), 2 * width)
}

/// A slope, with a positive run.
#[derive(Clone, Copy)]
struct Slope {
    rise: i64,
    run: i64,
}

impl Slope {
    #[inline]
    fn is_below(self, other: Self) -> bool {
        product(self.rise, other.run) < product(other.rise, self.run)
    }
}

/// The slopes with which a line from the apex keeps all the limits so far: from `low` up to, but without, `high`.
pub(super) struct Cone {
    apex: WholePoint,
    low: Slope,
    high: Slope,
}

impl Cone {
    /// A positive `direction` admits no falling link, and a negative one no rising link.
    pub(super) fn new(apex: WholePoint, direction: i64) -> Self {
        let low = Slope { rise: if direction > 0 { 0 } else { -HUGE }, run: 1 };
        let high = if direction < 0 { Slope { rise: 1, run: HUGE } } else { Slope { rise: HUGE, run: 1 } };
        Self { apex, low, high }
    }

    /// The output at `limit.x` must be at least `limit.y`: the line is at or above y − ½.
    #[inline]
    pub(super) fn stay_above(&mut self, limit: WholePoint) {
        let slope = Slope { rise: 2 * (limit.y - self.apex.y) - 1, run: 2 * (limit.x - self.apex.x) };
        if self.low.is_below(slope) {
            self.low = slope;
        }
    }

    /// The output at `limit.x` must be at most `limit.y`: the line is below y + ½.
    #[inline]
    pub(super) fn stay_below(&mut self, limit: WholePoint) {
        let slope = Slope { rise: 2 * (limit.y - self.apex.y) + 1, run: 2 * (limit.x - self.apex.x) };
        if slope.is_below(self.high) {
            self.high = slope;
        }
    }

    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.low.is_below(self.high)
    }

    /// The least and the greatest of the values in `range` at which a link can end at `x`.
    #[inline]
    pub(super) fn ends(&self, x: i64, range: [i64; 2]) -> Option<[i64; 2]> {
        let first_on_or_above =
            |slope: Slope| i128::from(self.apex.y) - floor_ratio(product(-slope.rise, x - self.apex.x), slope.run);
        let low = first_on_or_above(self.low).max(range[0].into());
        let high = (first_on_or_above(self.high) - 1).min(range[1].into());
        (low <= high).then_some([low as i64, high as i64])
    }
}

/// Adds knots until there are `knots`, and changes no output. The interval must have room for them.
pub(super) fn padded(mut nodes: Vec<WholePoint>, knots: usize) -> Vec<WholePoint> {
    let entry = |start: WholePoint, end: WholePoint| (end.x - start.x, start, end);
    let mut links: BinaryHeap<_> = nodes.windows(2).map(|link| entry(link[0], link[1])).collect();
    while nodes.len() < knots + 2
        && let Some((2.., start, end)) = links.pop()
    {
        let middle = split(start, end);
        nodes.push(middle);
        links.extend([entry(start, middle), entry(middle, end)]);
    }
    nodes.sort_unstable();
    nodes
}

/// A knot that changes no output of a link whose width w is at least 2.
///
/// A whole point on the line serves. If there is none, there is one 1/w above it and one 1/w below. The line's values
/// are multiples of 1/w. For even w so are the thresholds of rounding, and lifting by less than 1/w reaches none. For
/// odd w only one value lies 1/(2w) above a threshold. It is halfway to the lower point, and so sinks just onto it.
fn split(start: WholePoint, end: WholePoint) -> WholePoint {
    let (width, rise) = (end.x - start.x, end.y - start.y);
    // Euclid's algorithm, keeping rise × factor ≡ divisor (mod w).
    let (mut divisor, mut factor, mut rest, mut next_factor) = (width, 0, rise.rem_euclid(width), 1);
    while rest != 0 {
        let quotient = divisor / rest;
        (divisor, factor, rest, next_factor) = (rest, next_factor, divisor % rest, factor - quotient * next_factor);
    }
    let offset = match divisor {
        1 if width % 2 == 0 => (-factor).rem_euclid(width),
        1 => factor.rem_euclid(width),
        _ => width / divisor * (divisor / 2),
    };
    WholePoint { x: start.x + offset, y: output(start, end, start.x + offset) as i64 }
}

pub(super) fn spline_through(nodes: &[WholePoint]) -> Spline {
    let (x, y) = nodes.iter().map(|node| (node.x as f64, node.y as f64)).unzip();
    Spline::new(x, y).expect("the nodes increase, and f64 holds them")
}
