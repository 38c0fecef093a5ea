//! How far the features of a formula as typed, such as a jump at 0.3, may be from where floats put them.

use crate::problem::Coefficient;

/// A constant that x is compared or added to is off by a few roundings, and shifts the formula by this share of x.
pub(super) const SHIFT: f64 = 2.0 * f64::EPSILON;
/// Rounding is taken to move a break by at most this share of the interval.
pub(crate) const LARGEST_DOUBT_OF_BREAK: f64 = 1e-6;

/// A break that truly lies within `play` of `x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LooseBreak {
    pub x: f64,
    pub play: f64,
}

/// The `breaks` of these functions, if they are formulas. A closure is a function of floats, and means nothing else.
pub(super) fn loose_breaks(functions: [&Coefficient; 2], [left, right]: [f64; 2], breaks: &[f64]) -> Vec<LooseBreak> {
    let [Some(first), Some(second)] = functions.map(Coefficient::formula) else { return Vec::new() };
    let play = |x: f64| {
        let reach = (LARGEST_DOUBT_OF_BREAK * (right - left)).min(if x == 0.0 { f64::MAX } else { x.abs() / 2.0 });
        SHIFT * x.abs() + first.doubt_of_break(x, reach).max(second.doubt_of_break(x, reach))
    };
    breaks.iter().map(|&x| LooseBreak { x, play: play(x) }).collect()
}
