//! Enclosed Taylor coefficients, and the bounds on a function that follow from them.

use rug::Float;

use crate::number::{Interval, Number};

/// Encloses f⁽ᵏ⁾/k! from k = 0, at one point or at every point of a stretch.
#[derive(Clone)]
pub(super) struct Series(pub Vec<Interval>);

impl Series {
    pub(super) fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own.clone() - other).collect())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let term = |k: usize, j: usize| self.0[j].clone() * &other.0[k - j];
        let coefficient = |k| (1..=k).fold(term(k, 0), |sum, j| sum + term(k, j));
        Self((0..self.0.len().min(other.0.len())).map(coefficient).collect())
    }

    pub(super) fn over(&self, divisor: &Self) -> Self {
        let mut quotient: Vec<Interval> = Vec::new();
        for k in 0..self.0.len().min(divisor.0.len()) {
            let rest = (0..k).fold(self.0[k].clone(), |rest, j| rest - quotient[j].clone() * &divisor.0[k - j]);
            quotient.push(rest / &divisor.0[0]);
        }
        Self(quotient)
    }
}

/// The quotient of two functions, each given at a point p and on a stretch that holds p, with their
/// common zeros at p cancelled. If f(p) = 0, coefficient k of f/(x − p) lies in coefficient k + 1 of f.
pub(super) fn cancelled(mut above: [Series; 2], mut below: [Series; 2]) -> [Series; 2] {
    let can_cancel = |f: &[Series; 2]| f[0].0.len() > 3 && f[0].0[0].is_zero();
    while can_cancel(&above) && can_cancel(&below) {
        for series in above.iter_mut().chain(&mut below) {
            series.0.remove(0);
        }
    }
    [0, 1].map(|part| above[part].over(&below[part]))
}

/// What two enclosures of the same values have in common.
pub(super) fn meet(a: &Interval, b: &Interval) -> Interval {
    if !(a.is_defined() && b.is_defined()) {
        return if a.is_defined() { a.clone() } else { b.clone() };
    }
    Interval::between(&a.low().clone().max(b.low()), &a.high().clone().min(b.high()), a.precision())
}

/// Encloses a function on a stretch from its values at the ends, if it is monotone, convex or concave.
pub(super) fn range_by_shape(over: &Series, ends: [&Interval; 2]) -> Interval {
    let (ends, [values, slope, bend]) = (ends[0].hull(ends[1]), [0, 1, 2].map(|k| &over.0[k]));
    let bound = if *slope.low() >= 0 || *slope.high() <= 0 {
        ends
    } else if *bend.low() >= 0 {
        -(-ends).and_above()
    } else if *bend.high() <= 0 {
        ends.and_above()
    } else {
        return values.clone();
    };
    meet(values, &bound)
}

/// Encloses f(m) + f′(m) t + ½f″(ξ) t², where t reaches as far as `reach` to the left and to the right.
pub(super) fn range_by_taylor(at: &Series, over: &Series, reach: &[Interval; 2]) -> Interval {
    let (value, slope, bend) = (&at.0[0], &at.0[1], &over.0[2]);
    if !(value.is_bounded() && slope.is_bounded() && bend.is_bounded()) {
        return Interval::unknown(value.precision());
    }
    let most =
        |slope: &Interval, bend: &Interval| rise(&-slope.clone(), bend, &reach[0]).max(&rise(slope, bend, &reach[1]));
    let (fall, rise) = (most(&-slope.clone(), &-bend.clone()), most(slope, bend));
    Interval::between(&-fall, &rise, value.precision()) + value
}

/// An upper bound on a t + b t² for t from 0 to `reach`.
fn rise(a: &Interval, b: &Interval, reach: &Interval) -> Float {
    let [a, b, reach] = [a, b, reach].map(|range| Interval::around(range.high(), range.precision()));
    let (zero, gain) = (Float::new(a.precision()), b.clone() * &reach);
    let may_turn = *a.high() > 0 && *b.high() < 0 && *(a.clone() + &gain + &gain).low() < 0;
    let top = if may_turn { a.clone() * &a / (b * a.lift(-4.0)) } else { (a + gain) * reach };
    zero.max(top.high())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(coefficients: [f64; 3]) -> Series {
        Series(coefficients.map(|value| Interval::from_f64(value, 64)).to_vec())
    }

    #[test]
    fn a_parabola_gets_its_exact_range() {
        // 1 + 2t − t² has its vertex at t = 1.
        let parabola = series([1.0, 2.0, -1.0]);
        for (reach, expected) in [([1.0, 0.5], [-2.0, 1.75]), ([0.0, 2.0], [1.0, 2.0]), ([0.0, 4.0], [-7.0, 2.0])] {
            let range = range_by_taylor(&parabola, &parabola, &reach.map(|reach| Interval::from_f64(reach, 64)));
            assert_eq!([range.low().to_f64(), range.high().to_f64()], expected);
        }
    }
}
