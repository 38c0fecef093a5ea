//! The enclosure of the largest error, against closed forms and against sampling.

use std::f64::consts::{E, FRAC_PI_2, PI};

use freeknot::certify::{Certifier, Verdict};
use freeknot::{Expr, Norm, Problem, ProblemBuilder, Spline};
use proptest::prelude::*;

use crate::support::for_all;
use crate::{chords, spline, with_verdict};

/// The bounds aim at 1e-12 of the error, and each closed form is rounded a few times.
const CLOSENESS: f64 = 2e-12;

#[track_caller]
fn bounds(problem: ProblemBuilder, spline: &Spline) -> [f64; 2] {
    let certificate = Certifier::new().certify_spline(&problem.norm(Norm::Max).build().unwrap(), spline).unwrap();
    let largest = with_verdict(certificate, Verdict::Proved);
    assert_eq!(largest.fewest_knots, None);
    [largest.max_error.low().to_f64(), largest.max_error.high().to_f64()]
}

#[track_caller]
fn assert_error(problem: ProblemBuilder, spline: &Spline, expected: f64) {
    let found = bounds(problem, spline);
    assert!(found.iter().all(|bound| (bound - expected).abs() <= CLOSENESS * expected), "{found:?} for {expected:e}");
}

fn line([left, right]: [f64; 2]) -> Spline {
    spline(&[0.0, 1.0], &[left, right])
}

#[test]
fn smooth_targets() {
    assert_error(Problem::fit("x^2"), &chords(|x| x * x, [0.0, 1.0], 8, 0.0), 1.0 / 256.0);
    assert_error(Problem::fit("x^3"), &line([0.0, 1.0]), 2.0 / 27f64.sqrt());
    assert_error(Problem::fit("sin(40*x)*3"), &line([0.5, 0.5]), 3.5);
    assert_error(Problem::fit("exp(x)"), &line([1.0, 3.0]), 2.0 * 2f64.ln() - 1.0);
    assert_error(Problem::fit("x/3*3"), &line([0.0, 2.0]), 1.0);
}

#[test]
fn singular_ends() {
    assert_error(Problem::fit("sqrt(x)"), &line([0.0, 1.0]), 0.25);
    assert_error(Problem::fit("x*ln(x)"), &line([0.0, 0.0]), 1.0 / E);
    assert_error(Problem::fit("x*ln(x)"), &line([-1.0, 0.0]), 1.0);
    assert_error(Problem::fit("if(x>0,x*ln(x),0)"), &line([0.0, 0.0]), 1.0 / E);
    assert_error(Problem::fit("x^x"), &line([1.0, 1.0]), 1.0 - (-1.0 / E).exp());
    assert_error(Problem::fit("x^0.1"), &line([1.0, 1.0]), 1.0);
    assert_error(Problem::fit("sqrt(1-x^2)"), &line([1.0, 0.0]), 2f64.sqrt() - 1.0);
    assert_error(Problem::fit("sqrt(x-0.1)").on("0.1", 1), &spline(&[0.1, 1.0], &[1.0, 1.0]), 1.0);
}

#[test]
fn kinks_and_jumps() {
    assert_error(Problem::fit("abs(x-0.3)"), &line([1.0, 1.0]), 1.0);
    assert_error(Problem::fit("sqrt(abs(x-0.3))"), &line([1.0, 1.0]), 1.0);
    assert_error(Problem::fit("if(x<1/pi,0,1)"), &line([0.0, 1.0]), 1.0 - 1.0 / PI);
    assert_error(Problem::fit("sign(x-0.3)"), &line([-1.0, 1.0]), 1.4);
}

#[test]
fn a_value_at_one_point_counts() {
    assert_error(Problem::fit("if(x>0,x*ln(x),5)"), &line([0.0, 0.0]), 5.0);
    assert_error(Problem::fit("if(x>0,x*ln(x),5)"), &line([-1.0, 0.0]), 6.0);
    // The value at 1/10 cannot be found in floats, and the limit there must not stand for it.
    let problem = Problem::fit("if(x>0.1,(x-0.1)*ln(x-0.1),5)").on("0.1", 1).norm(Norm::Max).build().unwrap();
    let certificate = Certifier::new().certify_spline(&problem, &spline(&[0.1, 1.0], &[0.0, 0.0])).unwrap();
    assert!(certificate.largest_error.unwrap().max_error.contains(&5));
}

#[test]
fn removable_points() {
    let zero = spline(&[-1.0, 2.0], &[0.0, 0.0]);
    assert_error(Problem::fit("sin(x)/x").on(-1, 2), &zero, 1.0);
    assert_error(Problem::fit("(1-cos(x))/x^2").on(-1, 2), &zero, 0.5);
    assert_error(Problem::fit("(sin(x-0.1)/(x-0.1))^2+1").on(-1, 2), &zero, 2.0);
    assert_error(Problem::fit("x/(exp(x)-1)"), &line([0.0, 0.0]), 1.0);
}

#[test]
fn relative_errors_and_weights() {
    // x/sin x is largest at the far end, and 2x/tan x at the zero.
    assert_error(Problem::fit("sin(x)").relative(true), &line([0.0, 1.0]), 1.0 / 1f64.sin() - 1.0);
    assert_error(Problem::fit("tan(x)").relative(true).on(-1, 1), &spline(&[-1.0, 1.0], &[-2.0, 2.0]), 1.0);
    assert_error(Problem::fit("relu(x)").relative(true).on(-1, 1), &spline(&[-1.0, 0.0, 1.0], &[0.0, 0.0, 2.0]), 1.0);
    assert_error(Problem::fit("-1/x").relative(true).on(1, 2), &spline(&[1.0, 2.0], &[-1.0, -0.5]), 0.125);
    assert_error(Problem::fit("1-x").weight("x"), &line([0.0, 0.0]), 2.0 / 27f64.sqrt());
    assert_error(Problem::fit("x").weight("if(x<0.25,4,0)"), &line([0.0, 0.0]), 0.5);
}

#[test]
fn ten_decades() {
    // The chord of 1/x from a to 2a is at most 1/8 too high.
    let x: Vec<f64> = (-17..=17).map(|power| 2f64.powi(power)).collect();
    let y: Vec<f64> = x.iter().map(|x| 1.0 / x).collect();
    assert_error(Problem::fit("1/x").relative(true).on(x[0], x[34]), &spline(&x, &y), 0.125);
}

#[test]
fn the_interval_is_the_one_that_was_typed() {
    // π/2 is 6.123233995736766e-17 beyond its double, and 1/10 is 0.2 × 2⁻⁵⁵ before its own.
    let ramp = |target: &str| Problem::fit(target).on(0, "pi/2");
    assert_error(ramp("relu(x-884279719003555/2^49)"), &spline(&[0.0, FRAC_PI_2], &[0.0, 0.0]), 6.123233995736766e-17);
    let flat = |left, right| spline(&[left, right], &[0.0, 0.0]);
    assert_error(Problem::fit("relu(3602879701896397/2^55-x)").on("0.1", 1), &flat(0.1, 1.0), 0.2 * 2f64.powi(-55));
    assert_error(Problem::fit("1+1e20*relu(x-0.1)").on(0, "0.1"), &flat(0.0, 0.1), 1.0);
}

#[test]
fn what_is_unbounded_or_undefined_is_not_proved() {
    let targets = ["1/(x-0.3)", "ln(x)", "sin(x)/x^2", "sqrt(0.5-x)", "sqrt(abs(x-0.3)-1e-12)", "1/(1/relu(x-0.5))"];
    let problems = targets.map(Problem::fit).into_iter().chain([Problem::fit("x-0.3").relative(true)]);
    for problem in problems.chain([Problem::fit("x").weight("x-1e-9")]) {
        let problem = problem.norm(Norm::Max).build().unwrap();
        let certificate = Certifier::new().certify_spline(&problem, &line([1.0, 1.0])).unwrap();
        assert!(with_verdict(certificate, Verdict::Undecided).max_error.high().is_infinite());
    }
}

#[test]
fn the_bounds_agree_with_dense_sampling() {
    const SAMPLES: u32 = 20_000;
    let inputs = (1.0..30.0, 0.0..1.0, prop::collection::vec(2.0..6.0, 2..6), any::<bool>());
    for_all(60, inputs, |(rate, kink, values, relative): (f64, f64, Vec<f64>, bool)| {
        let u: Expr = format!("3+sin({rate}*x)*exp(-x)+abs(x-{kink})").parse().unwrap();
        let v = spline(chords(|x| x, [0.0, 1.0], values.len() as u32 - 1, 0.0).x(), &values);
        let error = |x: f64| (v.eval(x) - u.eval(x)).abs() * (1.0 + x).sqrt() / if relative { u.eval(x) } else { 1.0 };
        let places = (0..=SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES)).chain(v.x().to_vec()).chain([kink]);
        let sampled = places.map(error).fold(0.0, f64::max);
        let [low, high] = bounds(Problem::fit(&u).weight("1+x").relative(relative), &v);
        // With every corner sampled, h²/8 times a second derivative below 3,000 is the most that is missed.
        assert!(
            sampled <= high + 1e-14 && low <= sampled + 1e-6 && high - low <= CLOSENESS * high,
            "{sampled} {low} {high}"
        );
    });
}
