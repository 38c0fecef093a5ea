//! Summaries, messages, exit statuses and files.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::{FREEKNOT, run, run_in};

fn transcript(lines: &[&str], status: i32) -> String {
    let entry = |line: &&str| {
        let ran = run(line);
        assert_eq!(ran.status, status, "{line}: {}", ran.errors);
        format!("$ freeknot {line}\n{}{}\n", ran.output, ran.errors)
    };
    lines.iter().map(entry).collect()
}

#[test]
fn summaries_are_as_reviewed() {
    let lines = [
        "fit -x^2 --on -1,1 -n 3",
        "fit sqrt(x) --tol 1e-2 --fixed 1/2",
        "fit sin(x) --on 0,2*pi -n 10^2 --iterations 0 --start uniform",
        "solve --a if(x<1/2,1,10) --f 1 -n 3",
        "solve --exact exp(x) -n 2 --method l-gs --iterations 5",
    ];
    insta::assert_snapshot!("summaries", transcript(&lines, 0));
}

#[test]
fn bad_input_gets_status_2_and_the_cause() {
    let lines = [
        "fit 2x+1 -n 3",
        "fit sin(y) -n 3",
        "fit x",
        "fit floor(x) -n 3",
        "fit x -n 3 -o same.png --plot same.png",
        "fit x -n 1e8",
        "fit x -n 3 --on 2,-1",
        "fit 1/x -n 3",
        "fit ln(x-0.5) -n 3",
        "fit x --start missing.json",
        "fit x -n 3 --damped",
        "fit x -n 3 -o missing/result.json",
        "solve --a x --f 1 -n 3",
        "solve --r -1 --f 1 -n 3",
        "solve --f 1 --left-flux 0 --right-flux 0 -n 3",
        "solve --exact abs(x-1/2) -n 3",
        "eval missing.json 0",
    ];
    insta::assert_snapshot!("errors", transcript(&lines, 2));
    for line in [
        "fit x -n -1",
        "fit x -n 2.5",
        "fit x -n 2 --tol 1",
        "fit x -n 2 --on 1",
        "solve -n 2",
        "solve --f 1 --exact x -n 2",
    ] {
        assert_eq!(run(line).status, 2, "{line}");
    }
}

#[test]
fn a_tolerance_out_of_reach_gets_status_1_and_a_result() {
    let ran = run("fit x/3 --tol 1e-40 --json");
    assert_eq!(ran.status, 1);
    assert_eq!(serde_json::from_str::<Value>(&ran.output).unwrap()["termination"], "tolerance-out-of-reach");
}

#[test]
fn a_saved_result_serves_eval_and_start() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str, input: &str| run_in(folder.path(), line, input);
    let printed = run("fit abs(x) --on -1,1 -n 1 --json -o v.json", "").output;
    assert_eq!(std::fs::read_to_string(folder.path().join("v.json")).unwrap(), printed);
    let result: Value = serde_json::from_str(&printed).unwrap();
    for key in ["format", "problem", "x", "y", "relu", "error", "error_is_estimate", "iterations", "termination"] {
        assert!(!result[key].is_null(), "{key}");
    }
    for ran in [run("eval v.json -0.5 1/4 -1", ""), run("eval v.json", "-0.5 1/4\r\n\n-1")] {
        let values: Vec<f64> = ran.output.lines().map(|line| line.parse().unwrap()).collect();
        approx::assert_abs_diff_eq!(&values[..], &[0.5, 0.25, 1.0][..], epsilon = 1e-15);
    }
    assert!(run("eval v.json 2", "").errors.contains("outside the interval"));
    assert_eq!(run("eval v.json", "0 nan").status, 2);
    assert!(run("fit x^2 --on -1,1 --start v.json", "").output.starts_with("1 knot "));
    for line in ["fit 1/x -n 1 -o v.json", "export v.json --as csv -o ./v.json", "fit --data v.json -n 1 -o v.json"] {
        assert_eq!(run(line, "").status, 2, "{line}");
    }
    assert!(run("fit v.json -n 1", "").errors.contains("--data v.json"));
    assert!(run("fit --tolerance 1 x", "").errors.contains("'--tolerance'"));
    assert_eq!(std::fs::read_to_string(folder.path().join("v.json")).unwrap(), printed);
}

#[test]
fn the_same_command_prints_the_same_bytes() {
    let line = "fit sin(20*x^2) -n 12 --method nl-gs --json";
    assert_eq!(run(line).output, run(line).output);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(FREEKNOT);
    let mut child = command
        .args(["fit", "x^2", "-n", "30000", "--json"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty());
}

#[cfg(not(feature = "mpfr"))]
#[test]
fn a_build_without_mpfr_says_how_to_get_certificates() {
    let ran = run("certify any.json");
    assert!(ran.status == 2 && ran.errors.contains("--features mpfr"), "{}", ran.errors);
}
