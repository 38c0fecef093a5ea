//! The sample files give their rows, and the command tells what it left out.
#![cfg(feature = "cli")]

use serde_json::{Value, json};

use crate::shell::Folder;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn each_sample_gives_its_rows_or_its_refusal() {
    for case in serde_json::from_slice::<Vec<Value>>(&sample("expected.json")).unwrap() {
        let name = case["file"].as_str().unwrap();
        let options: Vec<String> = serde_json::from_value(case["options"].clone()).unwrap();
        let (folder, mut command) =
            (Folder::with(name, sample(name)), format!("fit --data {name} -n 0 {}", options.join(" ")));
        if name == "german-thousands.csv" {
            folder.assert_refuses(&command, "decimal");
            command += " --decimal comma";
        }
        let Some(rows) = serde_json::from_value::<Option<Vec<[f64; 2]>>>(case["rows"].clone()).unwrap() else {
            folder.assert_refuses(&command, case["or_refused"].as_str().unwrap().trim_start_matches("(?i)"));
            continue;
        };
        let expected: Vec<_> = rows.iter().map(|&[x, y]| [x, y, 1.0]).collect();
        assert_eq!(folder.json(&command)["problem"]["samples"], json!(expected), "{name}");
        assert!(case["prints"].as_str().is_none_or(|text| folder.output(&command).contains(text)), "{name}");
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
    for (options, rows) in [("-99,99 --decimal comma", 4), ("4,5", 3)] {
        assert_eq!(folder.json(&format!("fit --data t.csv -n 0 --missing {options}"))["problem"]["rows"], rows);
    }
}
