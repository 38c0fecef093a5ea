//! Each claim of a result, kept and broken.

use std::f64::consts::FRAC_PI_2;

use freeknot::certify::Verdict::{Proved, Refuted, Undecided};
use freeknot::certify::{Certifier, CertifyError};
use freeknot::{Norm, Problem};
use serde_json::json;

use crate::{certify, chords, file, fit, read, spline, with_verdict};

const UNIT: [&str; 2] = ["0", "1"];
/// The chords of x² on quarters are at most this far above it.
const SAG: f64 = 1.0 / 64.0;

#[test]
fn the_stated_error_must_hold_and_meet_the_tolerance() {
    let (problem, v) = (fit("x^2", UNIT, json!({})), chords(|x| x * x, [0.0, 1.0], 4, 0.0));
    assert!(with_verdict(certify(&problem, &v, SAG, Some(SAG)), Proved).max_error.contains(&SAG));
    with_verdict(certify(&problem, &v, SAG * (1.0 - 0.9e-9), None), Proved);
    with_verdict(certify(&problem, &v, SAG * (1.0 - 1.1e-9), None), Refuted);
    assert_eq!(with_verdict(certify(&problem, &v, SAG, Some(SAG.next_down())), Refuted).fewest_knots, None);
    assert!(certify(&problem, &v, 2.0 * SAG, None).reason.contains("overstates"));
    assert!(!certify(&problem, &v, SAG, None).reason.contains("overstates"));
}

#[test]
fn a_moved_value_or_a_narrow_spike_is_refuted() {
    let v = chords(|x| x * x, [0.0, 1.0], 4, -SAG / 2.0);
    with_verdict(certify(&fit("x^2", UNIT, json!({})), &v, SAG / 2.0, None), Proved);
    for node in 0..5 {
        for step in [-1e-9, 1e-9] {
            let mut y = v.y().to_vec();
            y[node] += step;
            with_verdict(certify(&fit("x^2", UNIT, json!({})), &spline(v.x(), &y), SAG / 2.0, None), Refuted);
        }
    }
    for spike in [
        "exp(-((x-0.3137)/1e-9)^2)",
        "relu(1-abs(x-1/pi)/1e-9)",
        "if(abs(x-1/pi)<1e-9,1,0)",
        "1/(1+((x-0.3137)/1e-9)^2)",
    ] {
        let problem = fit(&format!("x^2+0.02*{spike}"), UNIT, json!({}));
        let largest = with_verdict(certify(&problem, &v, SAG / 2.0, None), Refuted);
        assert!((largest.worst_x - 0.316).abs() < 0.003 && largest.max_error.width() < 1e-4, "{spike}: {largest:?}");
    }
}

#[test]
fn a_side_holds_exactly() {
    let [above, below] = ["above", "below"].map(|side| fit("x^2", UNIT, json!({"side": side})));
    let lifted = |lift| chords(|x| x * x, [0.0, 1.0], 4, lift);
    with_verdict(certify(&above, &lifted(0.0), SAG, None), Proved);
    with_verdict(certify(&above, &lifted(-1e-300), SAG, None), Refuted);
    with_verdict(certify(&below, &lifted(-SAG), SAG, None), Proved);
    with_verdict(certify(&below, &lifted(-SAG + 1e-16), SAG, None), Refuted);
    // The crossing is far from the largest error, and only 1e-9 wide.
    let hidden = fit("x^2+0.005*exp(-((x-0.01)/1e-9)^2)", UNIT, json!({"side": "above"}));
    with_verdict(certify(&hidden, &lifted(1e-6), 1.0, None), Refuted);
}

#[test]
fn a_spline_may_touch_its_target() {
    for (target, side, y) in [
        ("sin(x)", "above", [0.0, 1.0]),
        ("sin(x)", "below", [0.0, 0.75]),
        ("sin(pi*x)", "below", [0.0, 0.0]),
        ("sqrt(x)", "below", [0.0, 1.0]),
        ("x^x", "above", [1.0, 1.0]),
        ("x^1.5", "above", [0.0, 1.0]),
        ("sin(x)/x", "above", [1.0, 1.0]),
        ("0.1*x+0.9*x^2", "above", [0.0, 1.0]),
        ("x*ln(x)", "above", [0.0, 0.0]),
        ("x*ln(x)+x^2-2*x", "above", [0.0, -1.0]),
    ] {
        let certificate = certify(&fit(target, UNIT, json!({"side": side})), &spline(&[0.0, 1.0], &y), 1.0, None);
        assert_eq!(certificate.verdict, Proved, "{target}: {}", certificate.reason);
    }
    for (target, side, y) in [("sqrt(x)", "above", [0.0, 1e6]), ("x*ln(x)", "below", [0.0, -20.0])] {
        with_verdict(certify(&fit(target, UNIT, json!({"side": side})), &spline(&[0.0, 1.0], &y), 1e7, None), Refuted);
    }
    // The chord reaches 1 before π/2.
    let problem = fit("sin(x)", ["0", "pi/2"], json!({"side": "below"}));
    with_verdict(certify(&problem, &spline(&[0.0, FRAC_PI_2], &[0.0, 1.0]), 1.0, None), Refuted);
}

#[test]
fn pinned_ends_and_fixed_knots_are_kept() {
    let problem = fit("x", UNIT, json!({"left": "0.1", "right": "1", "fixed": ["1/3"]}));
    let check = |knot: f64, y: [f64; 3]| certify(&problem, &spline(&[0.0, knot, 1.0], &y), 1.0, None);
    let third = 1.0 / 3.0;
    assert_eq!(check(third, [0.1, 0.3, 1.0]).fixed_indices, [0]);
    with_verdict(check(third, [0.1, 0.3, 1.0]), Proved);
    with_verdict(check(third.next_up(), [0.1, 0.3, 1.0]), Refuted);
    with_verdict(check(third, [0.1f64.next_up(), 0.3, 1.0]), Refuted);
    with_verdict(check(third, [0.1, 0.3, 1f64.next_down()]), Refuted);
}

#[test]
fn closures_and_strange_ends_are_refused() {
    let (certifier, v) = (Certifier::new(), spline(&[0.0, 1.0], &[0.0, 1.0]));
    let closure = Problem::fit(|x: f64| x).norm(Norm::Max).build().unwrap();
    assert_eq!(certifier.certify_spline(&closure, &v), Err(CertifyError::Closure));
    let unrecorded = file(&json!({"kind": "unrecorded", "norm": "max"}), &v, 0.0, None);
    assert_eq!(certifier.certify(&read(&unrecorded)), Err(CertifyError::Closure));
    let longer = Problem::fit("x").on(0, 2).norm(Norm::Max).build().unwrap();
    assert_eq!(certifier.certify_spline(&longer, &v), Err(CertifyError::Mismatch { x: 1.0 }));
}

#[test]
fn what_cannot_be_settled_is_undecided() {
    let zero = spline(&[0.0, 1.0], &[0.0, 0.0]);
    // The value at 1/π is 1, but no cut can fall there.
    let point = "if(x<=1/pi,if(x>=1/pi,1,0),0)";
    with_verdict(certify(&fit(point, UNIT, json!({})), &zero, 0.5, None), Undecided);
    with_verdict(certify(&fit(point, UNIT, json!({"side": "above"})), &zero, 1.0, None), Undecided);
    // It is 0, but no interval shows that before the budget runs out.
    with_verdict(certify(&fit("erf(x)+erf(-x)", UNIT, json!({})), &zero, 0.0, None), Undecided);
}

#[test]
fn an_end_that_f64_misplaces_is_taken_as_typed() {
    for end in ["1e16+1.5-1e16-1.5", "1e16+1.5-1e16-1.75"] {
        let empty = Problem::fit("0").on(0, end).norm(Norm::Max).build().unwrap();
        let outcome = Certifier::new().certify_spline(&empty, &spline(&empty.interval(), &[0.0; 2]));
        assert_eq!(outcome, Err(CertifyError::BadInterval));
    }
    // The typed end is ½, and in f64 it is 1. The knot is outside the interval.
    let problem = fit("0", ["0", "1e16+1.5-1e16-1"], json!({}));
    with_verdict(certify(&problem, &spline(&[0.0, 0.75, 1.0], &[0.0, 3.0, 0.0]), 2.5, None), Undecided);
}

#[test]
fn a_germ_is_taken_on_the_side_of_its_piece() {
    // At a distance t from the end, the target is t + t^1.5 and the spline is 1.001 t or 0.999 t.
    for (target, ends) in [("x+x*sqrt(x)", [0.0, 1.0]), ("1-x+(1-x)*sqrt(1-x)", [1.0, 0.0])] {
        for (slope, verdict) in [(0.999, Proved), (1.001, Refuted)] {
            let v = spline(&[0.0, 1.0], &ends.map(|end| end * slope));
            with_verdict(certify(&fit(target, UNIT, json!({"side": "below"})), &v, 2.0, None), verdict);
        }
    }
}

/// The best line for x² is x − ⅛, with the error ⅛.
#[test]
fn the_slack_of_the_stated_error_does_not_widen_the_tolerance() {
    let (problem, line) = (fit("x^2", ["0", "1"], json!({})), spline(&[0.0, 1.0], &[-0.125, 0.875]));
    with_verdict(certify(&problem, &line, 0.12499999995, Some(0.12499999995)), Refuted);
}

#[test]
fn the_sentence_names_a_weight_and_conditions() {
    let problem = fit("x^2", ["0", "1"], json!({"weight": "4", "left": "0", "right": "1"}));
    let reason = certify(&problem, &spline(&[0.0, 1.0], &[0.0, 1.0]), 0.5, Some(0.6)).reason;
    assert!(reason.starts_with("the weighted error") && reason.ends_with("under the same conditions"), "{reason}");
}

#[test]
fn the_sentence_says_just_what_was_proved() {
    let line = |y: [f64; 2]| spline(&[0.0, 1.0], &y);
    let reason = |more, y, error, tolerance| certify(&fit("x^2", UNIT, more), &line(y), error, tolerance).reason;
    assert_eq!(reason(json!({}), [0.0, 0.0], 1.0, None), "the error is at most 1.0000000000 on the whole interval");
    assert!(reason(json!({"side": "above"}), [0.0, 1.0], 0.25, None).ends_with("the spline is never below the target"));
    assert!(reason(json!({"side": "above"}), [0.0, 0.0], 1.0, None).starts_with("the spline is below the target"));
    let whole = reason(json!({"side": "below", "integer": true}), [0.0, 0.0], 1.0, None);
    assert!(whole.ends_with("at every whole x, and there the rounded output is never above the target"), "{whole}");
    assert!(reason(json!({}), [0.0, 0.0], 1.0, Some(2.0)).ends_with("meets the tolerance 2.0"));
    for more in [json!({"side": "below"}), json!({"left": "0"})] {
        assert!(reason(more, [0.0, 0.0], 1.0, Some(2.0)).ends_with("under the same conditions"));
    }
    let fixed = fit("x", UNIT, json!({"fixed": ["0.5"]}));
    assert!(certify(&fixed, &chords(|x| x, [0.0, 1.0], 2, 0.0), 1.0, Some(2.0)).reason.ends_with("same conditions"));
}

/// A tolerance as typed lies below the double after its own, which the error 1 may therefore pass or not.
#[test]
fn an_error_within_rounding_of_the_tolerance_is_not_refuted() {
    let check = |tolerance: f64| {
        certify(&fit("x^2", UNIT, json!({})), &spline(&[0.0, 1.0], &[0.0, 0.0]), tolerance, Some(tolerance))
    };
    assert!(!check(1.0).reason.contains("may pass"));
    with_verdict(check(1f64.next_down()), Proved);
    with_verdict(check(1f64.next_down().next_down()), Refuted);
}

#[test]
fn each_figure_of_a_reason_is_rounded_to_its_safe_side() {
    let reason =
        |more, error| certify(&fit("1/3", ["0", "1"], more), &spline(&[0.0, 1.0], &[0.0; 2]), error, None).reason;
    assert!(reason(json!({}), 0.4).contains("at most 3.3333333334e-1"));
    assert!(reason(json!({}), 0.3).contains("at least 3.3333333333e-1"));
    assert!(reason(json!({"side": "above"}), 0.4).contains("by 3.3333333333e-1 or more"));
}
