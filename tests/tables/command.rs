//! `freeknot fit --data`.

use freeknot::{Solution, Solver, Table};
use serde_json::{Value, json};

use crate::generate::Samples;
use crate::shell::Folder;

#[test]
fn a_file_and_standard_input_give_the_fit_of_the_library() {
    let peak = Samples::peak();
    let folder = Folder::with("peak.csv", peak.csv());
    folder.write("stdin", peak.text("Title\r\n\r\nHeat;T\r\n", |x, y| format!("{y};{x}\r\n").replace('.', ",")));
    let fit = peak.fit(Solver::new().knots(4));
    for arguments in ["fit --data peak.csv -n 4", "fit --data - --x t --y 1 -n 4"] {
        let result = folder.json(arguments);
        assert_eq!([&result["x"], &result["y"]], [&json!(fit.spline().x()), &json!(fit.spline().y())]);
    }
    assert_eq!(folder.output("fit --data peak.csv -n 7"), folder.output("fit --data peak.csv -n 7"));
}

#[test]
fn the_result_records_enough_to_rebuild_a_small_table() {
    let folder = Folder::with("t.csv", "w,t,u\n2,3,1\n1,0,0.5\n1,1,\n3,1,2\n1,2,2\n1,5,0\n");
    let arguments = "fit --data t.csv --x t --y u --weights w --on -1,6 --left 1/4 --fixed 2.5 -n 2";
    let [summary, _] = folder.run(&format!("{arguments} -o t.json"), 0);
    assert!(summary.starts_with("\"u\" against \"t\", 5 rows") && summary.contains("skipped 1 row"), "{summary}");
    assert!(folder.run(&format!("{arguments} --json"), 0)[1].contains("skipped 1 row"));

    let result: Value = serde_json::from_str(&folder.text("t.json")).unwrap();
    let problem = &result["problem"];
    for (key, value) in
        [("kind", json!("table")), ("file", json!("t.csv")), ("columns", json!([2, 3, 1])), ("skipped_rows", json!(1))]
    {
        assert_eq!(problem[key], value);
    }
    let number = |value: &Value| value.as_f64().unwrap();
    let column =
        |index: usize| Vec::from_iter(problem["samples"].as_array().unwrap().iter().map(|row| number(&row[index])));
    let (x, y, weights) = (column(0), column(1), column(2));
    let table = Table::from_columns(&x, &y).weights(&weights).on(number(&problem["on"][0]), number(&problem["on"][1]));
    let table = table.left(number(&problem["left"])).fixed([number(&problem["fixed"][0])]).build().unwrap();
    let saved = Solution::open(folder.path("t.json")).unwrap();
    assert_eq!(Solver::new().knots(2).fit_table(&table).unwrap().spline(), saved.spline());
    let mut again = Vec::new();
    saved.write_json(&mut again).unwrap();
    assert_eq!(again, folder.text("t.json").as_bytes());
}

#[test]
fn a_long_table_is_recorded_by_its_fingerprint() {
    let mut samples = Samples::of((0..100_001).map(f64::from), f64::sqrt);
    let problem =
        |samples: &Samples| Folder::with("t.csv", samples.csv()).json("fit --data t.csv -n 0")["problem"].take();
    let first = problem(&samples);
    assert!(first["rows"] == 100_001 && first.to_string().len() < 300);
    samples.x.reverse();
    samples.y.reverse();
    assert_eq!(problem(&samples), first);
    samples.y[77] = samples.y[77].next_up();
    assert_ne!(problem(&samples)["fingerprint"], first["fingerprint"]);
}

#[test]
fn a_tolerance_out_of_reach_ends_with_status_1() {
    let [summary, _] = Folder::with("t.csv", "0,0\n0,1\n1,0\n1,1\n").run("fit --data t.csv --tol 0.1", 1);
    assert!(summary.contains("out of reach") && summary.contains("above 0.5000"), "{summary}");
}

#[test]
fn bad_input_ends_with_status_2_and_its_cause() {
    let folder = Folder::with("t.csv", "x,y\n0,1\n1,0\n2,2\n");
    folder.write("marks.csv", "995;1\n1.005;2\n");
    folder.write("stdin", "x,y\n0,1\n1,!\n");
    for (arguments, cause) in [
        ("fit --data none.csv -n 1", "cannot read none.csv"),
        ("fit --data . -n 1", "cannot read ."),
        ("fit --data - -n 1", "standard input: line 3, column 2"),
        ("fit --data marks.csv -n 0", "--decimal comma"),
        ("fit --data t.csv --norm max", "-n N"),
        ("fit --data t.csv --norm max -n auto", "`auto` chooses"),
        ("fit x^2 -n auto", "`auto` chooses"),
        ("fit --data t.csv -n 1 --y z", "no column \"z\""),
        ("fit --data t.csv -n 1 --fixed 3", "fixed knot 3.0"),
        ("fit --data t.csv -n 1 --method nl-gs", "for formulas"),
        ("fit --data t.csv -n 1 --weight x", "--weight"),
        ("fit --data t.csv -n 1 --penalty 1", "--penalty"),
        ("fit x --data t.csv -n 1", "--data"),
        ("fit x --y 2 -n 1", "--y"),
    ] {
        folder.assert_refuses(arguments, cause);
    }
    assert_eq!(folder.json("fit --data marks.csv -n 0 --decimal comma")["x"], json!([995.0, 1005.0]));
}
