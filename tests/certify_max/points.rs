//! Tables and whole numbers.

use freeknot::certify::Verdict::{Proved, Refuted, Undecided};
use freeknot::certify::{Certifier, CertifyError};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::for_all_counting;
use crate::{certify, file, fit, read, spline, with_verdict};

fn table(samples: &[[f64; 3]], more: Value) -> Value {
    let on = [samples[0][0], samples[samples.len() - 1][0]];
    let mut problem =
        json!({"kind": "table", "rows": samples.len(), "fingerprint": "", "on": on, "norm": "max", "samples": samples});
    problem.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    problem
}

#[test]
fn a_table_is_judged_at_its_rows() {
    let rows = [[0.0, 0.0, 1.0], [1.0, 1.0, 1.0], [2.0, 4.0, 4.0], [2.0, 3.5, 1.0], [3.0, 3.0, 1.0]];
    // Between two rows the spline may be anywhere.
    let v = spline(&[0.0, 0.5, 1.0, 3.0], &[0.0, 99.0, 1.0, 3.0]);
    assert!(with_verdict(certify(&table(&rows, json!({})), &v, 4.0, None), Proved).max_error.contains(&4));
    with_verdict(certify(&table(&rows, json!({})), &v, 3.99, None), Refuted);
    let relative = table(&rows, json!({"relative": true, "side": "below"}));
    assert!(with_verdict(certify(&relative, &v, 1.0, None), Proved).max_error.contains(&1));
    with_verdict(certify(&relative, &spline(&[0.0, 3.0], &[-1e-300, 3.0]), 1e300, None), Refuted);
    // The double nearest to 1/3 is below it.
    let third = table(&[[0.0, 0.0, 1.0], [1.0, 1.0 / 3.0, 1.0], [3.0, 1.0, 1.0]], json!({"side": "below"}));
    with_verdict(certify(&third, &spline(&[0.0, 3.0], &[0.0, 1.0]), 1.0, None), Refuted);
}

#[test]
fn a_table_without_its_rows_is_refused() {
    let mut problem = table(&[[0.0, 0.0, 1.0], [1.0, 1.0, 1.0]], json!({"rows": 5000}));
    for _ in 0..2 {
        let result = read(&file(&problem, &spline(&[0.0, 1.0], &[0.0, 1.0]), 0.0, None));
        assert_eq!(Certifier::new().certify(&result), Err(CertifyError::RowsNotRecorded { rows: 5000 }));
        problem["samples"] = json!([]);
    }
}

/// Rows within the tolerance of a known spline never need more knots than that has.
#[test]
fn the_count_never_passes_that_of_a_spline_in_the_band() {
    let inputs = (prop::collection::vec(-8..8, 3..8), prop::collection::vec(-4..=4, 29), any::<u8>(), any::<bool>());
    for_all_counting(300, inputs, |(values, noise, held, is_pinned): (Vec<i32>, Vec<i32>, u8, bool)| {
        let x: Vec<f64> = (0..values.len()).map(|node| 4.0 * node as f64).collect();
        let v = spline(&x, &values.into_iter().map(f64::from).collect::<Vec<_>>());
        let row = |i: usize| [i as f64, v.eval(i as f64) + f64::from(noise[i]) / 4.0, 1.0];
        let rows: Vec<[f64; 3]> = (0..4 * x.len() - 3).map(row).collect();
        let fixed: Vec<f64> =
            (0..).zip(v.knots()).filter(|(bit, _)| held >> bit & 1 == 1).map(|(_, &knot)| knot).collect();
        let problem = table(&rows, json!({"fixed": fixed, "left": is_pinned.then_some(v.y()[0])}));
        let needed = with_verdict(certify(&problem, &v, 1.0, Some(1.0)), Proved).knots_needed.unwrap();
        assert!(needed <= v.knots().len());
        [needed == v.knots().len() && needed > fixed.len()]
    });
}

#[test]
fn whole_outputs_are_rounded_half_up() {
    let whole = |target, side: Option<&str>| fit(target, ["0", "4"], json!({"integer": true, "side": side}));
    // The outputs are 0, 1, 1, 2, 2 and 0, 0, −1, −1, −2.
    let (rising, falling) = (spline(&[0.0, 4.0], &[0.0, 2.0]), spline(&[0.0, 4.0], &[0.0, -2.0]));
    assert!(with_verdict(certify(&whole("x/2", Some("above")), &rising, 0.5, None), Proved).max_error.contains(&0.5));
    with_verdict(certify(&whole("-x/2", Some("above")), &falling, 0.5, None), Proved);
    with_verdict(certify(&whole("x/2", None), &rising, 0.49, None), Refuted);
    // Only whole x count, and there this wave is exactly zero.
    with_verdict(certify(&whole("x/2+9*sin(pi*x)", Some("above")), &rising, 0.5, None), Proved);
    with_verdict(certify(&whole("2*sin(x)/x", None), &spline(&[0.0, 4.0], &[2.0, 0.0]), 1.0, None), Proved);
    with_verdict(certify(&whole("x/2", None), &spline(&[0.0, 4.0], &[0.0, 2.25]), 9.0, None), Refuted);
    let wide = fit("x", ["0", "2^32"], json!({"integer": true}));
    with_verdict(certify(&wide, &spline(&[0.0, 4294967296.0], &[0.0, 4294967296.0]), 0.0, None), Undecided);
}

#[test]
fn rounding_may_save_a_knot() {
    let count = |target, v| {
        let problem = fit(target, ["0", "2"], json!({"integer": true}));
        let largest = with_verdict(certify(&problem, &spline(&[0.0, 1.0, 2.0], v), 0.0, Some(0.1)), Proved);
        (largest.knots_needed, largest.fewest_knots)
    };
    // The line from 0 to 1 gives 0, 1, 1.
    assert_eq!(count("min(x,1)", &[0.0, 1.0, 1.0]), (Some(0), Some(false)));
    assert_eq!(count("3*abs(x-1)", &[3.0, 0.0, 3.0]), (Some(1), Some(true)));
}

#[test]
fn a_whole_number_beside_the_interval_does_not_count() {
    let problem = fit("if(x<=1,9,x)", ["1+1e-50", "10"], json!({"integer": true}));
    assert_ne!(certify(&problem, &spline(&[1.0, 10.0], &[1.0, 10.0]), 0.0, None).verdict, Refuted);

    let problem = fit("abs(x-5000000001)", ["5000000001", "5000000011"], json!({"integer": true}));
    let exact = crate::read(&crate::file(&problem, &spline(&[5000000001.0, 5000000011.0], &[0.0, 10.0]), 0.0, None));
    assert_ne!(freeknot::certify::Certifier::new().bits(32).certify(&exact).unwrap().verdict, Refuted);
}

#[test]
fn a_row_may_pass_the_tolerance_by_the_slack_and_the_sentence_says_so() {
    let (tolerance, zero) = (1.0 - 1e-10, spline(&[0.0, 1.0], &[0.0, 0.0]));
    for (weight, name) in [(1.0, "the error"), (0.5, "the weighted error")] {
        let problem = table(&[[0.0, 0.0, weight], [1.0, 1.0, 1.0]], json!({}));
        let reason = certify(&problem, &zero, tolerance, Some(tolerance)).reason;
        assert!(reason.starts_with(name) && reason.contains("may pass the tolerance"), "{reason}");
    }
}

#[test]
fn a_relative_error_at_a_zero_row_is_infinite_unless_the_row_is_met() {
    let problem = table(&[[0.0, 0.0, 1.0], [1.0, 2.0, 1.0]], json!({"relative": true}));
    let check = |left: f64| certify(&problem, &spline(&[0.0, 1.0], &[left, 3.0]), 0.5, None);
    assert!(with_verdict(check(0.0), Proved).max_error.contains(&0.5));
    with_verdict(check(1e-300), Refuted);
}

#[test]
fn every_whole_number_of_the_interval_counts_and_no_other() {
    let zero = |left: f64, right: f64| spline(&[left, right], &[0.0, 0.0]);
    for (target, largest) in [("x", 7), ("9-x", 6), ("3*relu(1-abs(x-5))", 3)] {
        let problem = fit(target, ["3", "7"], json!({"integer": true}));
        assert!(with_verdict(certify(&problem, &zero(3.0, 7.0), 9.0, None), Proved).max_error.contains(&largest));
    }
    // Beyond 2⁵³ not every whole number is a double.
    let (left, right) = (2f64.powi(53), 2f64.powi(53) + 131074.0);
    let vast = fit("9*relu(1-abs(x-2^53-1))", ["2^53", "2^53+2^17+2"], json!({"integer": true}));
    assert!(with_verdict(certify(&vast, &zero(left, right), 0.0, None), Undecided).max_error.contains(&9));
}

/// At an end only the limit from inside counts, and elsewhere both do.
#[test]
fn a_whole_number_without_a_value_counts_by_its_limits() {
    let step = |sign: &str| format!("1{sign}x/abs(x)");
    for (target, [left, right], verdict) in [
        (step("-"), [0.0, 2.0], Proved),
        (step("+"), [-2.0, 0.0], Proved),
        (step("+") + "*relu(1-abs(x))-abs(sign(x))", [-2.0, 2.0], Undecided),
    ] {
        let problem = fit(&target, [&left.to_string(), &right.to_string()], json!({"integer": true}));
        with_verdict(certify(&problem, &spline(&[left, right], &[0.0, 0.0]), 0.5, None), verdict);
    }
}
