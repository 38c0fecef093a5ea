//! The fewest knots, where a closed form gives them. A line follows x² within E on a width of √(8E).

use freeknot::Spline;
use freeknot::certify::Verdict;
use serde_json::{Value, json};

use crate::{certify, chords, fit, spline, with_verdict};

/// A tolerance this much below a least error needs one knot more.
const JUST_BELOW: f64 = 1.0 - 1e-6;

/// The knots that are proved to be needed, given a spline that meets the tolerance with more.
#[track_caller]
fn needed(problem: &Value, fine: &Spline, tolerance: f64) -> usize {
    with_verdict(certify(problem, fine, tolerance, Some(tolerance)), Verdict::Proved).knots_needed.unwrap()
}

/// Checks that `least` is the least error of so many knots.
#[track_caller]
fn assert_step(problem: &Value, fine: &Spline, knots: usize, least: f64) {
    let tolerances = [least * (1.0 + 1e-15), least * JUST_BELOW];
    assert_eq!(tolerances.map(|tolerance| needed(problem, fine, tolerance)), [knots, knots + 1]);
}

fn parabola(more: Value) -> Value {
    fit("x^2", ["0", "1"], more)
}

fn fine_parabola() -> Spline {
    chords(|x| x * x, [0.0, 1.0], 64, 0.0)
}

#[test]
fn a_parabola_with_sides_and_weights() {
    assert_step(&parabola(json!({})), &fine_parabola(), 6, 1.0 / 392.0);
    assert_step(&parabola(json!({"side": "above"})), &fine_parabola(), 6, 1.0 / 196.0);
    assert_step(&parabola(json!({"weight": "9"})), &fine_parabola(), 6, 3.0 / 392.0);
    assert_step(&parabola(json!({"weight": "if(x<=0.5,1,0)"})), &fine_parabola(), 2, 1.0 / 288.0);
    let cap = fit("-x^2", ["0", "1"], json!({"side": "below"}));
    assert_step(&cap, &chords(|x| -x * x, [0.0, 1.0], 64, 0.0), 6, 1.0 / 196.0);
}

#[test]
fn pinned_ends_shorten_their_cells() {
    // From the parabola itself, a line touches the ceiling after √E and meets the floor √(2E) later.
    let width = 2.0 * (1.0 + 2f64.sqrt()) + 3.0 * 8f64.sqrt();
    assert_step(&parabola(json!({"left": "0", "right": "1"})), &fine_parabola(), 4, width.powi(-2));
}

#[test]
fn a_fixed_knot_is_a_free_bend_that_counts() {
    // A quarter in one cell, and the rest in three of the same width.
    let problem = parabola(json!({"fixed": ["0.25"]}));
    assert_eq!(needed(&problem, &fine_parabola(), 1.0 / 128.0), 3);
    assert_eq!(needed(&problem, &fine_parabola(), JUST_BELOW / 128.0), 5);
    assert_eq!(needed(&problem, &fine_parabola(), 1.0), 1);
}

#[test]
fn continuity_ties_the_cells_beside_a_fixed_knot() {
    // Apart, each half of x|x| has a line within 1/8. Both meet at 0 by symmetry, which pins them there.
    let problem = fit("x*abs(x)", ["-1", "1"], json!({"fixed": ["0"]}));
    assert_step(&problem, &chords(|x| x * x.abs(), [-1.0, 1.0], 64, 0.0), 1, (1.0 + 2f64.sqrt()).powi(-2));
}

#[test]
fn bends_of_both_kinds_and_relative_errors() {
    // The best line misses x³ by ¼, which one knot cannot better.
    let (cubic, fine) = (fit("x^3", ["-1", "1"], json!({})), chords(|x| x.powi(3), [-1.0, 1.0], 64, 0.0));
    assert_eq!([0.25, 0.25 * JUST_BELOW].map(|tolerance| needed(&cubic, &fine, tolerance)), [0, 2]);
    // From a to 2a, the best line misses 1/x by 1/17 of it.
    let reciprocal = fit("1/x", ["1", "16"], json!({"relative": true}));
    assert_step(&reciprocal, &chords(|x| 1.0 / x, [1.0, 16.0], 120, 0.0), 3, 1.0 / 17.0);
}

#[test]
fn a_narrow_feature_is_found() {
    let problem = fit("relu(1-abs(x-0.3137)/1e-9)", ["0", "1"], json!({}));
    let hat = spline(&[0.0, 0.3137 - 1e-9, 0.3137, 0.3137 + 1e-9, 1.0], &[0.0, 0.0, 1.0, 0.0, 0.0]);
    assert_eq!(needed(&problem, &hat, 0.01), 3);
}

#[test]
fn nothing_outside_the_typed_interval_forces_a_knot() {
    // The target is 0 up to 1/10, and over 500 at the double of that.
    let problem = fit("1e20*relu(x-0.1)", ["0", "0.1"], json!({}));
    assert_eq!(needed(&problem, &spline(&[0.0, 0.05, 0.1], &[0.0; 3]), 1.0), 0);
    let mirrored = fit("1e20*relu(-x-0.1)", ["-0.1", "0"], json!({}));
    assert_eq!(needed(&mirrored, &spline(&[-0.1, -0.05, 0.0], &[0.0; 3]), 1.0), 0);
}

#[test]
fn a_spare_knot_is_never_the_fewest() {
    let fewest = |v: &Spline, error, tolerance| {
        with_verdict(certify(&parabola(json!({})), v, error, tolerance), Verdict::Proved).fewest_knots
    };
    let (best, error) = (chords(|x| x * x, [0.0, 1.0], 4, -1.0 / 128.0), 1.0 / 128.0);
    assert_eq!(fewest(&best, error, Some(JUST_BELOW / 72.0)), Some(true));
    assert_ne!(fewest(&best, error, Some(1.0 / 72.0)), Some(true));
    // No knot can just be dropped here: the others must move.
    assert_eq!(fewest(&best, error, Some(1.0 / 71.0)), Some(false));
    assert_eq!(fewest(&best, error, None), None);
    let x = [0.0, 0.125, 0.25, 0.5, 0.75, 1.0];
    assert_eq!(fewest(&spline(&x, &x.map(|x| best.eval(x))), error, Some(0.01)), Some(false));
}

#[test]
fn ten_thousand_knots() {
    let (cells, error) = (10_001, 1.0 / (8.0 * 10_001f64.powi(2)));
    let best = chords(|x| x * x, [0.0, 1.0], cells, -error);
    let tolerance = error * (1.0 + 1e-4);
    let largest = with_verdict(certify(&parabola(json!({})), &best, error + 1e-15, Some(tolerance)), Verdict::Proved);
    assert_eq!((largest.fewest_knots, largest.knots_needed), (Some(true), Some(10_000)));
}
