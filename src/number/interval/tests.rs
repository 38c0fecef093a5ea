//! Containment and tightness of each operation, against exact rationals and MPFR with more bits.

use proptest::prelude::*;
use rug::float::Constant;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::Regularity::{Continuous, Defined, Smooth, Unknown};
use super::quantity::simplest_rational;
use super::{FastInterval, Interval, Quantity, UNBOUNDED_SIZE};
use crate::number::{Elementary as F, Number};
use crate::support::for_all;

/// The precision of reference values: so far above the intervals' that none rounds across a bound.
const REFERENCE_BITS: u32 = 400;

/// Intervals within ±16, among them points and ones that end at 0 or ±1.
fn interval(bits: u32) -> impl Strategy<Value = Interval> {
    let end = || prop_oneof![4 => -16.0..16.0, 4 => -1.0..1.0, 1 => -1e-9..1e-9, 2 => (-1..=1).prop_map(f64::from)];
    let width = prop_oneof![Just(0.0), 0.0..1e-6, 0.0..1.0];
    prop_oneof![(end(), end()), (end(), width).prop_map(|(low, width): (f64, f64)| (low, low + width))].prop_map(
        move |(a, b): (f64, f64)| {
            Interval::from_f64(a.min(b), bits).hull(&Interval::from_f64(a.max(b), bits)).constant()
        },
    )
}

fn pair() -> impl Strategy<Value = (Interval, Interval)> {
    (4u32..130).prop_flat_map(|bits| (interval(bits), interval(bits)))
}

fn span(low: f64, high: f64) -> Interval {
    Interval::between(&Float::with_val(64, low), &Float::with_val(64, high), 64)
}

/// The ends, some points between, and every multiple of π/2 inside: all places where a function turns.
fn samples(x: &Interval) -> Vec<Float> {
    let [low, high] = [x.low(), x.high()].map(|end| Float::with_val(REFERENCE_BITS, end));
    let between = (0..=8).map(|step| (high.clone() - &low) * step / 8 + &low);
    let turns = (-12..=12).map(|turn| Float::with_val(REFERENCE_BITS, Constant::Pi) * turn / 2);
    between.chain(turns.filter(|turn| low <= *turn && *turn <= high)).collect()
}

/// Asserts that `result` is the narrowest interval of its precision around all `values`.
fn assert_narrowest<T: std::fmt::Debug>(result: &Interval, values: &[T], what: &str)
where
    Float: PartialOrd<T>,
{
    let (mut above_low, mut below_high) = (result.low().clone(), result.high().clone());
    above_low.next_up();
    below_high.next_down();
    assert!(
        values.iter().all(|value| result.low() <= value && result.high() >= value),
        "{what}: {result:?} misses one of {values:?}"
    );
    assert!(values.iter().any(|value| above_low > *value), "{what}: the lower bound of {result:?} is slack");
    assert!(values.iter().any(|value| below_high < *value), "{what}: the upper bound of {result:?} is slack");
}

fn check_arithmetic((a, b): (Interval, Interval), result: &Interval, exact: impl Fn(Rational, &Rational) -> Rational) {
    let ends = |x: &Interval| [x.low(), x.high()].map(|end| end.to_rational().unwrap());
    let corners: Vec<Rational> = ends(&a).iter().flat_map(|x| ends(&b).map(|y| exact(x.clone(), &y))).collect();
    assert_narrowest(result, &corners, &format!("{a:?} and {b:?}"));
    assert_eq!(result.regularity(), Smooth);
}

fn reference(function: F, x: Float) -> Float {
    match function {
        F::Sqrt => x.sqrt(),
        F::Cbrt => x.cbrt(),
        F::Exp => x.exp(),
        F::Expm1 => (x.exp() - 1u32).max(&(Float::with_val(REFERENCE_BITS, 1e-100) - 1u32)),
        F::Log1p => (x + 1u32).ln(),
        F::Asinh => x.asinh(),
        F::Acosh => x.acosh(),
        F::Atanh => x.atanh(),
        F::Erfc => x.erfc().min(&(2 - Float::with_val(REFERENCE_BITS, 1e-100))),
        F::Ln => x.ln(),
        F::Log2 => x.log2(),
        F::Log10 => x.log10(),
        F::Sin => x.sin(),
        F::Cos => x.cos(),
        F::Tan => x.tan(),
        F::Asin => x.asin(),
        F::Acos => x.acos(),
        F::Atan => x.atan(),
        F::Sinh => x.sinh(),
        F::Cosh => x.cosh(),
        F::Tanh => x.tanh(),
        F::Sech => x.cosh().recip(),
        F::Erf => 1 - x.erfc().max(&Float::with_val(2, 1e-100)).min(&(2 - Float::with_val(REFERENCE_BITS, 1e-100))),
        F::Abs => x.abs(),
        F::Sign if x.is_zero() => x,
        F::Sign => x.signum(),
        F::Relu => x.max(&Float::new(2)),
    }
}

/// A pole, sampled at a rounded π/2, shows as a value beyond any that a float of the interval gives.
fn check_function(result: &Interval, values: &[Float], what: &str) {
    if values.iter().all(|value| value.is_finite() && value.clone().abs() < 1e110) {
        assert_narrowest(result, values, what);
        assert!(result.is_defined(), "{what}");
    } else {
        assert_eq!(result.regularity(), Unknown, "{what}");
    }
}

#[test]
fn sums_and_differences_are_the_narrowest_enclosures() {
    for_all(1000, pair(), |(a, b)| {
        check_arithmetic((a.clone(), b.clone()), &(a.clone() + &b), |x, y| x + y);
        check_arithmetic((a.clone(), b.clone()), &(a - &b), |x, y| x - y);
    });
}

#[test]
fn products_are_the_narrowest_enclosures() {
    for_all(1000, pair(), |(a, b)| {
        check_arithmetic((a.clone(), b.clone()), &(a * &b), |x, y| x * y);
    });
}

#[test]
fn quotients_are_the_narrowest_enclosures() {
    for_all(1000, pair(), |(a, b)| {
        let quotient = a.clone() / &b;
        if *b.low() <= 0 && *b.high() >= 0 {
            assert_eq!(quotient.regularity(), Unknown);
        } else {
            check_arithmetic((a, b), &quotient, |x, y| x / y);
        }
    });
}

#[test]
fn minima_and_maxima_are_the_narrowest_enclosures() {
    for_all(1000, pair(), |(a, b)| {
        let corners =
            |pick: fn(Float, &Float) -> Float| [pick(a.low().clone(), b.low()), pick(a.high().clone(), b.high())];
        assert_narrowest(&a.min(&b), &corners(Float::min), "min");
        assert_narrowest(&a.max(&b), &corners(Float::max), "max");
    });
}

#[test]
fn functions_give_the_narrowest_enclosures() {
    for_all(200, pair(), |(x, _)| {
        for (name, function) in F::NAMED {
            let values: Vec<Float> = samples(&x).into_iter().map(|x| reference(function, x)).collect();
            check_function(&x.call(function), &values, &format!("{name} of {x:?}"));
        }
    });
}

#[test]
fn powers_give_the_narrowest_enclosures() {
    for_all(200, (pair(), -5..=5), |((x, y), order)| {
        let values: Vec<Float> = samples(&x).into_iter().map(|x| x.pow(order)).collect();
        check_function(&x.integer_power(order), &values, &format!("{x:?} to the {order}"));
        if *x.low() < 0 || (*x.low() == 0 && *y.low() < 0) {
            assert_eq!(x.power(&y).regularity(), Unknown);
        } else {
            let orders = [y.low().clone(), y.middle(), y.high().clone()];
            let values: Vec<Float> =
                samples(&x).iter().flat_map(|x| orders.clone().map(|y| x.clone().pow(y))).collect();
            assert_narrowest(&x.power(&y), &values, &format!("{x:?} to the {y:?}"));
        }
    });
}

#[test]
fn the_simplest_fraction_has_the_least_denominator() {
    for_all(200, (-3000..3000i32, 0..40i32), |(low, width)| {
        let (low, high) = (Rational::from((low, 997)), Rational::from((low + width, 997)));
        let simplest = simplest_rational(low.clone(), high.clone());
        let least = (1i32..).find(|&denominator| (low.clone() * denominator).ceil() <= high.clone() * denominator);
        assert!(low <= simplest && simplest <= high);
        assert_eq!(simplest.denom().to_i32(), least);
    });
}

#[test]
fn regularity_follows_the_domain() {
    let (across, touching, inside) = (span(-0.5, 0.5), span(0.0, 1.0), span(0.25, 0.5));
    let table = [
        (F::Sqrt, [Unknown, Continuous, Smooth]),
        (F::Cbrt, [Continuous, Continuous, Smooth]),
        (F::Ln, [Unknown, Unknown, Smooth]),
        (F::Asin, [Smooth, Continuous, Smooth]),
        (F::Acos, [Smooth, Continuous, Smooth]),
        (F::Cosh, [Smooth, Smooth, Smooth]),
        (F::Cos, [Smooth, Smooth, Smooth]),
        (F::Abs, [Continuous, Smooth, Smooth]),
        (F::Relu, [Continuous, Smooth, Smooth]),
        (F::Sign, [Defined, Defined, Smooth]),
    ];
    for (function, expected) in table {
        assert_eq!([&across, &touching, &inside].map(|x| x.call(function).regularity()), expected, "{function:?}");
    }
    assert_eq!([span(1.0, 2.0), span(2.0, 3.0)].map(|x| x.call(F::Acosh).regularity()), [Continuous, Smooth]);
    assert_eq!(span(-1.0, 0.0).call(F::Asin).regularity(), Continuous);
    assert_eq!([&inside, &touching].map(|order| touching.power(order).regularity()), [Continuous, Defined]);
    assert_eq!([&across, &span(2.0, 3.0)].map(|other| inside.max(other).regularity()), [Continuous, Smooth]);
}

#[test]
fn no_operation_gains_regularity_from_a_jump_or_forgets_an_undefined_operand() {
    let (jumping, unknown) = (span(0.25, 0.5).at_most(Defined), Interval::unknown(64));
    for (name, function) in F::NAMED.into_iter().filter(|(_, function)| *function != F::Sign) {
        let jumping = if function == F::Acosh { span(2.0, 3.0).at_most(Defined) } else { jumping.clone() };
        assert_eq!([&jumping, &unknown].map(|x| x.call(function).regularity()), [Defined, Unknown], "{name}");
    }
    let (zero, one) = (span(0.0, 0.0), span(1.0, 1.0));
    for (x, level) in [(&jumping, Defined), (&unknown, Unknown)] {
        let results =
            [zero.clone() * x, x.clone() * &zero, one.clone() + x, one.clone() - x, one.clone() / x, one.power(x)];
        assert!(results.iter().all(|result| result.regularity() == level), "{results:?}");
    }
    assert!(
        !unknown.integer_power(0).is_defined()
            && !unknown.call(F::Sign).is_defined()
            && !one.max(&unknown).is_defined()
    );
}

#[test]
fn overflow_and_underflow_keep_the_true_value_inside() {
    let (huge, tiny) = (span(1e300, 1e300).call(F::Exp), span(-1e300, -1e300).call(F::Exp));
    assert!(huge.is_above_zero() && huge.low().is_finite() && !huge.is_bounded() && huge.is_defined());
    assert!(*tiny.low() == 0 && *tiny.high() > 0);
    // The true product and quotient are 1.
    for one in [huge.clone() * &tiny, huge.clone() / &huge] {
        assert!(one.is_defined() && *one.low() <= 1 && *one.high() >= 1, "{one:?}");
    }
    assert!((huge.clone() * span(0.0, 0.0)).is_zero());
    for vast in [huge, span(1e8, 1e8).call(F::Exp).centre()] {
        assert!(*vast.call(F::Sin).low() == -1 && !vast.call(F::Tan).is_defined());
    }
}

#[test]
fn fractions_stay_exact_until_they_grow_long() {
    let tenth = Quantity::exactly((1, 10).into(), 64);
    assert!(
        tenth.times(&Quantity::exactly(3.into(), 64)).plus(&Quantity::exactly((-3, 10).into(), 64)).range().is_zero()
    );
    let long = tenth.integer_power(5000);
    let exact = Rational::from((1, 10)).pow(5000);
    assert!(long.fraction().is_none() && *long.range().low() < exact && *long.range().high() > exact);
    assert!(!tenth.over(&tenth.plus(&tenth.negated())).range().is_defined());
}

#[test]
fn a_bound_that_is_no_number_or_a_factor_that_is_zero_is_not_passed_on() {
    let (zero, whole) = (span(0.0, 0.0), span(1.0, 1.0).and_above().symmetric());
    assert!((zero.clone() * &whole).is_zero() && (whole * &zero).is_zero());
    let [number, nan] = [1.0, f64::NAN].map(|bound| Float::with_val(64, bound));
    for (low, high) in [(&number, &nan), (&nan, &number)] {
        assert!(!Interval::new(low.clone(), high.clone(), Smooth).is_defined());
    }
    assert_eq!([zero.size(), span(-5.0, 1.0).size(), zero.and_above().size()], [-UNBOUNDED_SIZE, 3, UNBOUNDED_SIZE]);
}

/// With three bits, 1/3 lies between 5/16 and 3/8.
#[test]
fn each_change_of_precision_rounds_outwards() {
    let (third, thirds) = (Float::with_val(64, 1) / 3u32, span(1.0, 1.0) / span(3.0, 3.0));
    let coarse = |low: f64, high: f64| span(low, high).with_precision(3);
    let ends = |x: Interval| [x.low().to_f64(), x.high().to_f64()];
    for rounded in [
        Interval::around(&third, 3),
        Interval::between(&third, &third, 3),
        thirds.with_precision(3),
        coarse(0.0, 1.0).intersection(&thirds),
        coarse(0.0, 0.0).max(&thirds),
    ] {
        assert_eq!(ends(rounded), [0.3125, 0.375]);
    }
    assert_eq!([coarse(0.0, 0.0), coarse(1.0, 1.0)].map(|x| ends(x.hull(&thirds))), [[0.0, 0.375], [0.3125, 1.0]]);
    assert_eq!(ends(coarse(-0.0625, 1.0).width()), [1.0, 1.25]);
    assert_eq!(ends(coarse(1.0, 2.0).widened()), [0.875, 2.5]);
    assert_eq!(
        [ends(span(1.0, 2.0).and_above()), ends(span(1.0, 2.0).and_above().width())],
        [[1.0, f64::INFINITY], [0.0, f64::INFINITY]]
    );
    assert_eq!([span(-3.0, 2.0), span(-2.0, 3.0)].map(|x| ends(x.symmetric())), [[-3.0, 3.0]; 2]);
    assert_eq!([span(1.0, 3.0), span(2.0, 4.0)].map(|x| ends(x.intersection(&span(2.0, 3.0)))), [[2.0, 3.0]; 2]);
    let fast = FastInterval::scaled(&(thirds * span(4.0, 4.0)), 2);
    assert_eq!([fast.low, fast.high], [1.0 / 3.0, (1.0_f64 / 3.0).next_up()]);
}

#[test]
fn both_bounds_decide_what_an_interval_is() {
    let above = span(1.0, 1.0).and_above();
    assert!(span(0.0, 1.0).is_bounded() && !above.is_bounded() && !(-above).is_bounded());
    assert!(!span(0.0, 1.0).is_zero() && !span(-1.0, 0.0).is_zero() && !span(0.0, 1.0).is_point());
    let [left, right] = span(1.0, 3.0).halves().unwrap();
    assert_eq!([left.low(), left.high(), right.low(), right.high()].map(Float::to_f64), [1.0, 2.0, 2.0, 3.0]);
    for bits in [4, 5] {
        let neighbours = Interval::around(&Rational::from((1, 3)), bits);
        assert!(neighbours.halves().is_none() && neighbours.centre().is_point());
    }
}

#[test]
fn a_hull_and_a_middle_take_both_bounds() {
    let (low, high) = (FastInterval { low: 1.0, high: 2.0 }, FastInterval { low: 3.0, high: 5.0 });
    assert_eq!([low.hull(high), high.hull(low)], [FastInterval { low: 1.0, high: 5.0 }; 2]);
    assert_eq!(crate::number::Enclosure::middle(high), 4.0);
    for hull in [span(1.0, 2.0).hull(&span(3.0, 5.0)), span(3.0, 5.0).hull(&span(1.0, 2.0))] {
        assert!(*hull.low() == 1 && *hull.high() == 5);
    }
}
