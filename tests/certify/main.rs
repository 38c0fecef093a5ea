//! Certificates: enclosures, verdicts, and the command.
#![cfg(feature = "mpfr")]

#[path = "../support/mod.rs"]
mod support;

mod command;
mod dense;
mod errors;
mod global;
mod integrals;
mod jumps;
mod materials;
mod minimisers;
mod tables;
#[path = "../support/tiny.rs"]
mod tiny;
mod traps;

use freeknot::certify::{Bounds, Certificate, Certifier, CriticalPoint, Verdict};
use freeknot::rug::Float;
use freeknot::{Problem, ProblemBuilder, Solver, Spline, Table, TableBuilder};

/// A decimal, with more bits than any enclosure here has.
fn decimal(text: &str) -> Float {
    Float::with_val(2000, Float::parse(text).unwrap())
}

/// Whether `bounds` holds a number within `slack` of `value`.
fn is_near(bounds: &Bounds, value: &Float, slack: f64) -> bool {
    *bounds.low() <= value.clone() + slack && *bounds.high() >= value.clone() - slack
}

/// The certificate for a guess at the knots, with all values guessed to be 0.
fn certify_at(problem: &Problem, knots: &[f64]) -> Certificate {
    let [left, right] = problem.interval();
    let nodes = [&[left], knots, &[right]].concat();
    Certifier::new().certify_spline(problem, &Spline::new(nodes, vec![0.0; knots.len() + 2]).unwrap()).unwrap()
}

/// The certificate for the default solver's result.
fn certify_solved(problem: ProblemBuilder, knots: usize) -> Certificate {
    Certifier::new().certify(&Solver::new().knots(knots).solve(&problem.build().unwrap()).unwrap()).unwrap()
}

#[track_caller]
fn proved(certificate: Certificate) -> CriticalPoint {
    assert_eq!(certificate.verdict, Verdict::Proved, "{}", certificate.reason);
    certificate.critical_point.unwrap()
}

#[track_caller]
fn assert_undecided(certificate: &Certificate, cause: &str) {
    assert_eq!((certificate.verdict, &certificate.critical_point), (Verdict::Undecided, &None));
    assert!(certificate.reason.contains(cause), "{}", certificate.reason);
}
