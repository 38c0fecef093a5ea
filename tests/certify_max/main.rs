//! Certificates of the largest error: its enclosure, the verdict, and the fewest knots.
#![cfg(feature = "mpfr")]

#[path = "../support/mod.rs"]
mod support;

mod claims;
mod command;
mod counts;
#[path = "../largest_error/dice.rs"]
#[allow(dead_code, reason = "the bands are for other tests")]
mod dice;
mod enclosures;
mod fits;
mod points;
mod ranges;
mod verdicts;

use freeknot::certify::{Certificate, Certifier, LargestError, Verdict};
use freeknot::{Solution, Spline};
use serde_json::{Value, json};

/// The part of a result file that states a fit in the largest error. `more` adds keys.
fn fit(target: &str, [left, right]: [&str; 2], more: Value) -> Value {
    let mut problem = json!({"kind": "fit", "target": target, "on": [left, right], "norm": "max"});
    problem.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    problem
}

fn file(problem: &Value, spline: &Spline, error: f64, tolerance: Option<f64>) -> Value {
    json!({
        "format": 2, "problem": problem, "tolerance": tolerance, "error": error, "error_is_estimate": false,
        "iterations": 0, "termination": "converged", "x": spline.x(), "y": spline.y(),
    })
}

fn read(file: &Value) -> Solution {
    Solution::read_json(file.to_string().as_bytes()).unwrap()
}

fn certify(problem: &Value, spline: &Spline, error: f64, tolerance: Option<f64>) -> Certificate {
    Certifier::new().certify(&read(&file(problem, spline, error, tolerance))).unwrap()
}

fn spline(x: &[f64], y: &[f64]) -> Spline {
    Spline::new(x.to_vec(), y.to_vec()).unwrap()
}

/// The chords of `u` on equal cells, raised by `lift`.
fn chords(u: impl Fn(f64) -> f64, [left, right]: [f64; 2], cells: u32, lift: f64) -> Spline {
    let x: Vec<f64> = (0..=cells).map(|node| left + (right - left) * f64::from(node) / f64::from(cells)).collect();
    spline(&x, &x.iter().map(|&x| u(x) + lift).collect::<Vec<_>>())
}

#[track_caller]
fn with_verdict(certificate: Certificate, verdict: Verdict) -> LargestError {
    assert_eq!(certificate.verdict, verdict, "{}", certificate.reason);
    certificate.largest_error.unwrap()
}
