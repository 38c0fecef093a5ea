//! Enclosures of one quantity, reached in different ways, must share a point.
//!
//! The input is three bytes, for the interval and the precision, and then a formula.
#![no_main]

use freeknot::Expr;
use freeknot::certify::{Bounds, enclose_integral, enclose_values};
use freeknot::rug::Float;
use freeknot::rug::float::Round;

/// Longer formulas make each run slow and show nothing new.
const LONGEST_FORMULA: usize = 80;
/// Ends are multiples of 1/12, so that some are floats, some are not, and 0 and ±1 are among them.
const DENOMINATOR: i32 = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [start, length, precision, text @ ..] = bytes else { return };
    let text = str::from_utf8(text).ok().filter(|text| text.len() <= LONGEST_FORMULA);
    let Some(formula) = text.and_then(|text| text.parse::<Expr>().ok()) else { return };
    let (left, length) = (i32::from(start % 32) - 16, i32::from(length % 24) + 1);
    let bits = 32 + u32::from(precision % 16);
    // In sevenths of the interval.
    let point = |k: i32| format!("({left}+{length}*{k}/7)/{DENOMINATOR}").parse::<Expr>().unwrap();
    let [left, cut, right] = [0, 3, 7].map(point);

    let range = enclose_values(&formula, [&left, &right], bits).ok();
    if let Some(range) = &range {
        for x in (0..=7).map(point) {
            let value = enclose_values(&formula, [&x, &x], 4 * bits).expect("defined on the whole, so at a point");
            assert_meet(range, value.low(), value.high());
        }
    }

    let Ok(whole) = enclose_integral(&formula, [&left, &right], bits) else { return };
    if let Some(range) = &range {
        let scaled = |bound: &Float, direction| {
            let product = Float::with_val_round(4 * bits, bound * length, direction).0;
            Float::with_val_round(4 * bits, &product / DENOMINATOR, direction).0
        };
        assert_meet(&whole, &scaled(range.low(), Round::Down), &scaled(range.high(), Round::Up));
    }
    // The parts have other panels, and errors that are far below those of the whole.
    let parts = [[&left, &cut], [&cut, &right]].map(|ends| enclose_integral(&formula, ends, bits + 24));
    if let [Ok(first), Ok(second)] = parts {
        let sum = |a: &Float, b: &Float, direction| Float::with_val_round(4 * bits, a + b, direction).0;
        assert_meet(&whole, &sum(first.low(), second.low(), Round::Down), &sum(first.high(), second.high(), Round::Up));
    }
});

fn assert_meet(bounds: &Bounds, low: &Float, high: &Float) {
    assert!(bounds.low() <= bounds.high() && low <= high);
    assert!(bounds.low() <= high && low <= bounds.high(), "{bounds} and [{low}, {high}] are disjoint");
}
