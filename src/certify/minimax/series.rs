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

    fn between([low, high]: [f64; 2]) -> Interval {
        Interval::from_f64(low, 64).hull(&Interval::from_f64(high, 64))
    }

    fn ends(range: &Interval) -> [f64; 2] {
        [range.low().to_f64(), range.high().to_f64()]
    }

    #[test]
    fn series_follow_the_rules_for_polynomials() {
        let (f, g) = (series([2.0, 3.0, 5.0]), series([4.0, -7.0, 11.0]));
        let terms = |series: Series| series.0.iter().map(Interval::to_f64).collect::<Vec<_>>();
        assert_eq!(terms(f.minus(&g)), [-2.0, 10.0, -6.0]);
        assert_eq!(terms(f.times(&g)), [8.0, -2.0, 21.0]);
        assert_eq!(terms(f.times(&g).over(&g)), [2.0, 3.0, 5.0]);
    }

    #[test]
    fn only_common_zeros_cancel_and_three_terms_stay() {
        let pair = |terms: [f64; 4]| [0, 1].map(|_| Series(terms.map(|term| between([term; 2])).to_vec()));
        let quotient = |above, below| cancelled(pair(above), pair(below))[0].0.clone();
        assert_eq!(ends(&quotient([0.0, 6.0, 1.0, 1.0], [0.0, 2.0, 1.0, 1.0])[0]), [3.0; 2]);
        assert_eq!(ends(&quotient([0.0, 6.0, 1.0, 1.0], [2.0, 2.0, 1.0, 1.0])[0]), [0.0; 2]);
        assert!(!quotient([1.0, 6.0, 1.0, 1.0], [0.0, 2.0, 1.0, 1.0])[0].is_bounded());
        assert_eq!(quotient([0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 1.0, 1.0]).len(), 3);
    }

    #[test]
    fn the_ends_bound_a_function_only_as_far_as_its_shape_is_known() {
        let (rising, falling, either) = ([0.0, 1.0], [-1.0, 0.0], [-1.0, 1.0]);
        for (slope, bend, expected) in [
            (rising, either, [2.0, 3.0]),
            (falling, either, [2.0, 3.0]),
            (either, rising, [-9.0, 3.0]),
            (either, falling, [2.0, 9.0]),
            (either, either, [-9.0, 9.0]),
        ] {
            let over = Series([[-9.0, 9.0], slope, bend].map(between).to_vec());
            assert_eq!(ends(&range_by_shape(&over, [&between([2.0; 2]), &between([3.0; 2])])), expected);
        }
    }

    /// The extremes of a t + b t² for whole a and b up to 4 lie at the ends, or at multiples of 1/48.
    #[test]
    fn every_small_parabola_gets_its_exact_range() {
        for (a, b) in (-4..=4).flat_map(|a| (-4..=4).map(move |b| (f64::from(a), f64::from(b)))) {
            for reach in [[12, 36], [96, 0], [0, 24], [60, 144]] {
                let values = (-reach[0]..=reach[1]).map(|step| f64::from(step) / 48.0).map(|t| 5.0 + a * t + b * t * t);
                let expected = [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap());
                let (parabola, reach) = (series([5.0, a, b]), reach.map(|steps| between([f64::from(steps) / 48.0; 2])));
                let found = ends(&range_by_taylor(&parabola, &parabola, &reach));
                assert!((0..2).all(|end| (found[end] - expected[end]).abs() < 1e-12), "{a} {b}: {found:?}");
            }
        }
    }

    #[test]
    fn a_term_that_is_unknown_leaves_the_range_unknown() {
        for term in 0..3 {
            let mut parabola = series([1.0, 2.0, -1.0]);
            parabola.0[term] = Interval::unknown(64);
            assert!(!range_by_taylor(&parabola, &parabola, &[[0.0; 2]; 2].map(between)).is_defined());
        }
    }

    #[test]
    fn the_top_of_a_parabola_is_rounded_up() {
        let [a, b, reach] = [1.0, -3.0, 1.0].map(|value| between([value; 2]));
        assert!(rise(&a, &b, &reach) > rug::Rational::from((1, 12)));
    }
}
