//! How far the features of a formula as typed, such as a jump at 0.3, may be from where floats put them.

use crate::problem::Coefficient;

/// A constant that x is compared or added to is off by a few roundings, and shifts the formula by this share of x.
pub(super) const SHIFT: f64 = 2.0 * f64::EPSILON;
/// A rounded number ends in so many zero bits only once in a million times.
const ROUND_BITS: u32 = 20;
/// Rounding is taken to move a break by at most this share of the interval.
pub(crate) const LARGEST_DOUBT_OF_BREAK: f64 = 1e-6;

/// A break that truly lies within `play` of `x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LooseBreak {
    pub x: f64,
    pub play: f64,
}

/// Whether a float has so few bits, as 3 and 0.25 do, that it is taken to be just the number that was typed.
pub(crate) fn is_round(number: f64) -> bool {
    number.to_bits().trailing_zeros() >= ROUND_BITS
}

/// The `breaks` of these functions, if they are formulas. A closure is a function of floats, and means nothing else.
pub(super) fn loose_breaks(functions: [&Coefficient; 2], [left, right]: [f64; 2], breaks: &[f64]) -> Vec<LooseBreak> {
    let [Some(first), Some(second)] = functions.map(Coefficient::formula) else { return Vec::new() };
    let reach = LARGEST_DOUBT_OF_BREAK * (right - left);
    let play = |x: f64| SHIFT * x.abs() + first.doubt_of_break(x, reach).max(second.doubt_of_break(x, reach));
    breaks.iter().map(|&x| LooseBreak { x, play: play(x) }).collect()
}
