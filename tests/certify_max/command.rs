//! `freeknot certify` on results in the largest error.
#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{args, reference};
use crate::{chords, file, fit};

/// The exit status, and what was printed.
fn run(args: &[&str], input: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freeknot"));
    let mut child = command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn certificate(result: &Value) -> (i32, Value) {
    let (status, printed) = run(&["certify", "-", "--json"], &result.to_string());
    (status, serde_json::from_str(&printed).unwrap())
}

#[test]
fn success_needs_the_error_and_the_count() {
    let (problem, v) = (fit("x^2", ["0", "1"], json!({})), chords(|x| x * x, [0.0, 1.0], 2, -1.0 / 32.0));
    for (error, tolerance, status, fewest, words) in [
        (0.03125, Some(0.1), 0, json!(true), "fewest knots   yes"),
        (0.03125, Some(1.0), 1, json!(false), "fewest knots   no;"),
        (0.03125, Some(0.125), 1, json!(null), "fewest knots   not proved; at least 0 needed"),
        (0.03125, None, 0, json!(null), "proved: the error is at most 3.125"),
        (0.03, Some(0.1), 1, json!(null), "refuted: "),
    ] {
        let result = file(&problem, &v, error, tolerance);
        let (found, certificate) = certificate(&result);
        assert_eq!((found, certificate.get("fewest_knots")), (status, Some(&fewest)), "{certificate}");
        assert_eq!(certificate["max_error"][0].as_str().unwrap().parse(), Ok(0.03125));
        let printed = run(&["certify", "-"], &result.to_string()).1;
        assert!(printed.contains(words), "{printed}");
    }
}

#[test]
fn every_reference_corridor_is_proved() {
    for row in reference("corridors") {
        let result: Value = serde_json::from_str(&run(&[&args(&row)[..], &["--json"]].concat(), "").1).unwrap();
        let (status, certificate) = certificate(&result);
        let fewest = if result["tolerance"].is_null() { json!(null) } else { json!(true) };
        assert_eq!((status, &certificate["fewest_knots"]), (0, &fewest), "{row}: {certificate}");
        assert!(fewest.is_null() || certificate["knots_needed"].as_u64() <= row["knots"].as_u64(), "{row}");
    }
}
