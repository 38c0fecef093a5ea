//! The result file: what is written reads back, and what a release saved keeps opening.

use freeknot::io::write_whole;
use freeknot::{Problem, Solution};
use serde_json::Value;

use crate::best;

fn json(solution: &Solution) -> Vec<u8> {
    let mut bytes = Vec::new();
    solution.write_json(&mut bytes).unwrap();
    bytes
}

/// Every key of `saved` is in `written`, with the same value.
fn assert_contains(written: &Value, saved: &Value) {
    match saved {
        Value::Object(keys) => keys.iter().for_each(|(key, value)| assert_contains(&written[key], value)),
        _ => assert_eq!(written, saved),
    }
}

#[test]
fn files_of_format_1_open_whole() {
    assert_open_whole(1, 4);
}

#[test]
fn files_of_format_2_open_whole() {
    assert_open_whole(2, 1);
}

#[test]
fn files_of_format_3_open_whole() {
    assert_open_whole(3, 2);
}

fn assert_open_whole(format: u8, least_files: usize) {
    let folder = std::fs::read_dir(format!("{}/tests/format-{format}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= least_files);
    for path in paths {
        let written = serde_json::from_slice(&json(&Solution::open(&path).unwrap())).unwrap();
        assert_contains(&written, &serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap());
    }
}

#[test]
fn a_result_reads_back_to_the_same_bytes() {
    for problem in [
        Problem::fit("exp(x)").weight("1+x").on("1/3", "pi").right(20).penalty(5).fixed(["sqrt(2)"]),
        Problem::boundary_value("x").a("if(x<0.4,1,3)").r(2).left_flux(-1),
        Problem::fit(|x: f64| x.exp()),
    ] {
        let bytes = json(&best(problem, 40));
        assert_eq!(json(&Solution::read_json(&bytes[..]).unwrap()), bytes);
    }
}

#[test]
fn the_network_is_the_same_function() {
    let solution = best(Problem::fit("sin(3*x)").on(-1, 2), 7);
    let relu = solution.spline().relu();
    for x in [-1.0, -0.3, 0.9, 2.0] {
        let network = relu.alpha + relu.c.iter().zip(&relu.b).map(|(c, b)| c * f64::max(x - b, 0.0)).sum::<f64>();
        // Eight terms of size up to 10 are summed.
        approx::assert_abs_diff_eq!(network, solution.spline().eval(x), epsilon = 1e-14);
    }
}

#[test]
fn cut_and_edited_files_are_refused() {
    let text = String::from_utf8(json(&best(Problem::fit("x^2"), 1))).unwrap();
    assert!((0..text.trim_end().len()).all(|length| Solution::read_json(&text.as_bytes()[..length]).is_err()));
    for (from, to, cause) in [
        ("\"format\": 1", "\"format\": 4", "has format 4"),
        ("\"x\": [0.0,", "\"x\": [0.9,", "not strictly increasing"),
        ("\"x\": [0.0,", "\"x\": [0.1,", "does not span"),
        ("\"y\": [", "\"y\": [1,", "4 values"),
        ("x^2", "x^", "column 3"),
    ] {
        let message = Solution::read_json(text.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    std::fs::write(&path, "old").unwrap();
    assert!(write_whole(&path, |writer| writer.write_all(b"half").and(Err(std::io::Error::other("full")))).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    write_whole(&path, |writer| writer.write_all(b"new")).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "new");
}
