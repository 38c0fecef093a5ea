//! The sample files give their rows, and the command tells what it left out.
#![cfg(feature = "cli")]

use std::process::Command;

use serde_json::{Value, json};

use crate::shell::Folder;

/// The output of a fit of a sample file, or its refusal.
fn fit(name: &str, options: &[String]) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freeknot"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files"));
    let output = command.args(["fit", "-n", "0", "--data", name]).args(options).output().unwrap();
    let [summary, message] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() { Ok(summary) } else { Err(message) }
}

#[test]
fn each_sample_gives_its_rows_or_its_refusal() {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("../files/expected.json")).unwrap() {
        let name = case["file"].as_str().unwrap();
        let mut options: Vec<String> = serde_json::from_value(case["options"].clone()).unwrap();
        if let Some(cause) = case["or_refused"].as_str().filter(|_| name != "totals.csv") {
            let message = fit(name, &options).unwrap_err();
            assert!(message.contains(cause.trim_start_matches("(?i)")), "{message}");
            options.push("--decimal=comma".into());
        }
        let Some(rows) = serde_json::from_value::<Option<Vec<[f64; 2]>>>(case["rows"].clone()).unwrap() else {
            continue;
        };
        assert!(fit(name, &options).unwrap().contains(case["prints"].as_str().unwrap_or("x is")), "{name}");
        options.push("--json".into());
        let result: Value = serde_json::from_str(&fit(name, &options).unwrap()).unwrap();
        let expected: Vec<_> = rows.iter().map(|&[x, y]| [x, y, 1.0]).collect();
        assert_eq!(result["problem"]["samples"], json!(expected), "{name}");
    }
}

#[test]
fn sentinels_and_swings_get_a_note() {
    for (rows, knots, note, is_due) in [
        ("1,3\n2,-999\n3,4\n4,-999\n", 0, "2 rows have y = -999", true),
        ("1,0\n2,0\n3,-99.99\n4,0\n", 0, "1 row has y = -99.99", true),
        ("1,990\n2,999\n3,970\n", 0, "far from the rest", false),
        ("0,1\n0.01,1.1\n5,1.1\n5.01,1\n", 1, "swings to 26.05 at x = 2.505", true),
        ("0,0\n1,1\n3,1\n4,0\n", 1, "swings", false),
    ] {
        let summary = Folder::with("t.csv", format!("x,y\n{rows}")).output(&format!("fit --data t.csv -n {knots}"));
        assert_eq!(summary.contains(note), is_due, "{summary}");
    }
}

#[test]
fn markers_are_a_list_unless_the_comma_is_decimal() {
    let folder = Folder::with("t.csv", "x;y\n1;-99,99\n2;99\n3;4\n4;5\n5;-99\n");
    for (options, rows) in [("-99,99 --decimal comma", 4), ("99,-99", 3)] {
        assert_eq!(folder.json(&format!("fit --data t.csv -n 0 --missing {options}"))["problem"]["rows"], rows);
    }
}
