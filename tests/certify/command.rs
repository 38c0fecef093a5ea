//! `freeknot certify`, from a saved result to an exit status.
#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::decimal;

/// The exit status, and all that was printed.
fn run(args: &[&str], input: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freeknot"));
    let mut child =
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn result(args: &str, input: &str) -> Value {
    let args: Vec<&str> = args.split(' ').chain(["--json"]).collect();
    // Notes may follow the JSON.
    serde_json::Deserializer::from_str(&run(&args, input).1).into_iter().next().unwrap().unwrap()
}

fn certify(result: &Value, options: &[&str]) -> (i32, String) {
    run(&[&["certify", "-"], options].concat(), &result.to_string())
}

fn certificate(result: &Value) -> (i32, Value) {
    let (status, text) = certify(result, &["--json"]);
    (status, serde_json::from_str(&text).unwrap())
}

fn holds(pair: &Value, value: &str) -> bool {
    let bound = |side: usize| decimal(pair[side].as_str().unwrap());
    bound(0) <= decimal(value) && decimal(value) <= bound(1)
}

#[test]
fn a_proof_has_status_0_and_the_keys_of_the_format() {
    let (status, proof) = certificate(&result("fit x^2 -n 4", ""));
    assert_eq!((status, &proof["verdict"], &proof["fixed_indices"]), (0, &json!("proved"), &json!([])));
    assert!(["0.2", "0.4", "0.6", "0.8"].iter().enumerate().all(|(i, knot)| holds(&proof["knots"][i], knot)));
    assert!(proof["reason"].is_string() && proof["contraction"][1].is_string());
    let (status, pinned) = certificate(&result("solve --f 1 -n 1", ""));
    assert_eq!((status, pinned.get("contraction")), (0, Some(&Value::Null)));
    assert!(holds(&pinned["energy"], "-0.03125"));
}

#[test]
fn the_summary_says_what_was_proved_and_that_it_is_local() {
    let (status, text) = certify(&result("fit exp(x) -n 4 --left 1", ""), &["--bits", "128"]);
    let text = text.replace('\n', " ");
    // ln 10 / −ln σ² is 2414.8 for the reference value σ = 0.99952335.
    let phrases =
        ["proved: a strict local minimiser", "proof is local", "about 2415 steps", "at 0 of 4 free knots", "128 bits"];
    assert!(status == 0 && phrases.iter().all(|phrase| text.contains(phrase)), "{text}");
}

#[test]
fn no_proof_has_status_1() {
    let (status, saddle) = certificate(&result("fit x^6 --on -1,1 --start 0 --iterations 0", ""));
    assert_eq!((status, &saddle["verdict"]), (1, &json!("refuted")));
    let (status, open) = certificate(&result("fit 2*x --start 0.5 --iterations 0", ""));
    assert_eq!((status, &open["verdict"], open.get("knots")), (1, &json!("undecided"), None));
}

#[test]
fn bad_input_has_status_2() {
    let (status, text) = certify(&result("fit --data - -n 1 --convex", "0,0\n1,1\n2,0\n3,2\n"), &["--global"]);
    assert!(status == 2 && text.contains("does not cover --convex"), "{text}");
    let (status, text) = certify(&result("fit x^2 -n 1", ""), &["--bits", "65537"]);
    assert!(status == 2 && text.contains("65536"), "{text}");
}

#[test]
fn an_edited_result_gets_no_false_proof() {
    let honest = result("fit x^2 --on -1,1 -n 1", "");
    let edited = |pointer: &str, value: Value| {
        let mut result = honest.clone();
        *result.pointer_mut(pointer).unwrap() = value;
        result
    };
    assert_eq!(certificate(&edited("/problem/target", json!("x^6"))).1["verdict"], "refuted");
    assert_eq!(certificate(&edited("/x/1", json!(0.9))).1["verdict"], "undecided");
    assert_eq!(certificate(&edited("/error", json!(0.0))), certificate(&honest));
    assert!(certificate(&edited("/y/1", json!(7.0))).1["value_distance"].as_f64().unwrap() > 7.0);
    assert_eq!(certify(&edited("/x/2", json!(2.0)), &[]).0, 2);
}

#[test]
fn a_saddle_stays_one_when_its_knot_is_marked_as_fixed() {
    let mut saddle = result("fit x^6 --on -1,1 --start 0 --iterations 0", "");
    saddle["fixed"] = json!([0.0]);
    assert_eq!(certificate(&saddle).1["verdict"], "refuted");
    let held = certificate(&result("fit x^6 --on -1,1 -n 1 --fixed 0", "")).1;
    assert!(held["verdict"] == "proved" && held["reason"].as_str().unwrap().contains("1 knot held fixed"));
}

#[test]
fn an_exact_solution_that_solves_nothing_is_refused() {
    let honest = result("solve --exact x^2 -n 1", "");
    for (key, value) in [("exact", "x^2+abs(x-0.3)"), ("exact", "x^2+sign(x-0.3)"), ("right", "5")] {
        let mut edited = honest.clone();
        edited["problem"][key] = json!(value);
        assert_eq!(certify(&edited, &[]).0, 2, "{value}");
    }
    let (status, text) = certify(&result("solve --exact x^2+1e-20*abs(x-0.3) -n 1", ""), &[]);
    assert!(status == 2 && text.contains("0.3"), "{text}");
}

#[test]
fn a_penalty_that_is_positive_only_by_rounding_gets_no_proof() {
    let (status, text) = certify(&result("fit x^2 -n 1 --right 1 --penalty 0.1+0.2-0.3-1e-17", ""), &[]);
    assert!(status == 1 && text.contains("penalty"), "{text}");
}

#[test]
fn a_global_bound_has_its_keys_and_sets_the_status() {
    let (status, text) = certify(&result("fit x^2 -n 1", ""), &["--global", "--gap", "1e-6", "--json"]);
    let proof: Value = serde_json::from_str(&text).unwrap();
    // The least error is 1/(4√180) = 0.01863389981….
    let bound = decimal(proof["global"]["lower_bound"].as_str().unwrap());
    assert!(status == 0 && proof["verdict"] == "proved" && 0.018_633_88 < bound && bound < 0.018_633_899_82, "{text}");
    assert!(proof["global"]["gap"].as_f64().unwrap() <= 1e-6);

    // No local minimiser has two knots on a jump, and the global bound does not need one.
    assert_eq!(certify(&result("fit x^2+sign(x-0.3) -n 3", ""), &["--global"]).0, 0);

    let poor = result("fit sin(20*x^2) --start 0.1,0.2 --iterations 0", "");
    let (status, text) = certify(&poor, &["--global"]);
    let start = text.split_whitespace().find(|word| word.starts_with("--start=")).unwrap();
    assert!(status == 1 && text.contains("No spline with 2 knots has an error below"), "{text}");
    assert_eq!(certify(&result(&format!("fit sin(20*x^2) {start}"), ""), &["--global"]).0, 0);
}

/// The best line through (0, 0), (1, 1) and (2, 0) is level at ⅓, and leaves the sum of squares ⅔.
#[test]
fn a_table_gets_its_error_and_its_bound() {
    let mut fit = result("fit --data - -n 0", "0,0\n1,1\n2,0\n");
    let (status, text) = certify(&fit, &["--global", "--json"]);
    let proof: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((status, &proof["verdict"], &proof["global"]["is_reached"]), (0, &json!("proved"), &json!(true)));
    assert!(
        [&proof["error"][0], &proof["error"][1]]
            .iter()
            .all(|end| end.as_str().unwrap().starts_with("4.71404520791031"))
    );
    fit["y"] = json!([0.0, 0.0]);
    let (status, edited) = certificate(&fit);
    assert_eq!((status, &edited["verdict"]), (1, &json!("refuted")));
    assert!(holds(&edited["error"], "0.577350269189625764509148780501957455647601751270126876018602326"));
}
