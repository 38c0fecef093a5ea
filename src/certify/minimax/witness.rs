//! The check, in exact arithmetic, that a corridor forces so many knots.
//!
//! A knot bends a spline up or down. With no upward bend between a and c, a spline is concave there,
//! so at c it is not above the line through its floor at a and its ceiling at b, for any b between.

use rug::Rational;

use super::corridor::Gate;

/// Which way a knot turns the spline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Bend {
    Up,
    Down,
}

impl Bend {
    /// The gate as it is, or mirrored in the x-axis, so that this bend is upward.
    pub(super) fn view(self, gate: Gate) -> Gate {
        if self == Self::Up { gate } else { Gate { x: gate.x, low: -gate.high, high: -gate.low } }
    }
}

/// Three points a < b < c, between the outer two of which a bend may be needed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub bend: Bend,
    pub x: [f64; 3],
}

/// Links, one of which at least must have its bend. Each hands a bound to the next, at a fixed knot.
pub(super) type Witness = Vec<Link>;

/// How many knots every spline through the gates has, beside those that are `fixed`, which are in order.
pub(super) fn forced_knots(witnesses: &[Witness], fixed: &[f64], mut gate: impl FnMut(f64) -> Gate) -> usize {
    let valid: Vec<&Witness> = witnesses.iter().filter(|witness| is_valid(witness, fixed, &mut gate)).collect();
    // One knot could serve two links of the same bend that overlap.
    let mut links: Vec<&Link> = valid.iter().copied().flatten().collect();
    links.sort_by(|a, b| a.bend.cmp(&b.bend).then(a.x[0].total_cmp(&b.x[0])));
    let are_apart = links.windows(2).all(|pair| pair[0].bend != pair[1].bend || pair[0].x[2] <= pair[1].x[0]);
    if are_apart { valid.len() } else { 0 }
}

fn is_valid(witness: &[Link], fixed: &[f64], gate: &mut impl FnMut(f64) -> Gate) -> bool {
    let is_sound = |&Link { x: [a, b, c], .. }: &Link| {
        let next_fixed = fixed.get(fixed.partition_point(|&knot| knot <= a));
        a < b && b < c && next_fixed.is_none_or(|&knot| knot >= c)
    };
    let are_joined = |pair: &[Link]| pair[0].x[2] == pair[1].x[0] && pair[0].bend != pair[1].bend;
    witness.iter().all(is_sound) && witness.windows(2).all(are_joined) && is_missed(witness, gate) == Some(true)
}

/// Whether a spline with none of the links' bends misses the last gate. `None` if a bound is lacking.
fn is_missed(witness: &[Link], gate: &mut impl FnMut(f64) -> Gate) -> Option<bool> {
    let (first, last) = (witness.first()?, witness.last()?);
    let mut floor = Rational::from_f64(first.bend.view(gate(first.x[0])).low)?;
    for link in witness {
        let [a, b, c] = link.x.map(Rational::from_f64);
        let (a, ceiling) = (a?, Rational::from_f64(link.bend.view(gate(link.x[1])).high)?);
        let reach = (ceiling - &floor) * (c? - &a) / (b? - &a) + floor;
        // A ceiling for this link is a floor for the next, which is seen in the mirror.
        floor = -reach;
    }
    Some(-floor < Rational::from_f64(last.bend.view(gate(last.x[2])).low)?)
}

#[cfg(test)]
mod tests {
    use super::Bend::{Down, Up};
    use super::*;

    fn count(witnesses: &[&[(Bend, [f64; 3])]], fixed: &[f64], band: f64, u: impl Fn(f64) -> f64) -> usize {
        let links = |witness: &&[(Bend, [f64; 3])]| witness.iter().map(|&(bend, x)| Link { bend, x }).collect();
        let witnesses: Vec<Witness> = witnesses.iter().map(links).collect();
        forced_knots(&witnesses, fixed, |x| Gate { x, low: u(x) - band, high: u(x) + band })
    }

    /// On a cell of width 2 the best line misses x² by ½.
    #[test]
    fn a_witness_needs_a_strict_miss_of_the_right_bend() {
        let one = |bend, x, band| count(&[&[(bend, x)]], &[], band, |x| x * x);
        assert_eq!(one(Up, [0.0, 1.0, 2.0], 0.499), 1);
        assert_eq!(one(Up, [0.0, 1.0, 2.0], 0.5), 0);
        assert_eq!(one(Down, [0.0, 1.0, 2.0], 0.1), 0);
        assert_eq!(one(Down, [0.0, 4.0, 2.0], 0.1), 0);
        assert_eq!(one(Up, [0.0, 0.0, 2.0], 0.1), 0);
        assert_eq!(one(Up, [0.0, 1.0, 2.0], f64::INFINITY), 0);
    }

    /// One knot follows |x| exactly.
    #[test]
    fn no_knot_is_counted_twice() {
        let (first, second) = ([(Up, [-2.0, 0.0, 1.0])], [(Up, [-1.0, 0.0, 2.0])]);
        assert_eq!(count(&[&first], &[], 0.0, f64::abs), 1);
        assert_eq!(count(&[&first, &second], &[], 0.0, f64::abs), 0);
        assert_eq!(count(&[&first], &[0.0], 0.0, f64::abs), 0);
        assert_eq!(count(&[&first], &[-2.0, 1.0], 0.0, f64::abs), 1);
    }

    /// A line within ½ of x|x| on [−2, 0] ends at ½, and one on [0, 2] starts at −½.
    #[test]
    fn links_join_only_at_one_point_and_with_opposite_bends() {
        let (left, right) = ((Down, [-2.0, -1.0, 0.0]), (Up, [0.0, 1.0, 2.0]));
        let odd = |x: f64| x * x.abs();
        assert_eq!(count(&[&[left], &[right]], &[0.0], 0.5, odd), 0);
        assert_eq!(count(&[&[left, right]], &[0.0], 0.5, odd), 1);
        // A line needs no knot.
        assert_eq!(count(&[&[left, (Up, [-3.0, 1.0, 2.0])]], &[], 0.0, |x| x), 0);
        assert_eq!(count(&[&[(Up, left.1), right]], &[], 0.0, |_| -1.0), 0);
    }
}
