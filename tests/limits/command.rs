//! The limits on the command line and in the result file.

use serde_json::json;

use crate::generate::Samples;
use crate::shell::Folder;

fn ramp() -> Folder {
    Folder::with("t.csv", Samples::of((0..=10).map(f64::from), |x| (x - 4.0).abs()).csv())
}

#[test]
fn contradictions_are_refused_by_name() {
    let folder = ramp();
    for (options, cause) in [
        ("--increasing --decreasing", "--increasing contradicts --decreasing"),
        ("--convex --concave", "--convex contradicts --concave"),
        ("--increasing --slope -2,-1", "--increasing contradicts --slope"),
        ("--decreasing --slope 1,", "--decreasing contradicts --slope"),
        ("--slope 2,1", "--slope takes the lower limit first"),
        ("--min-width -1", "--min-width must not be negative"),
        ("--through 11,0", "--through at x = 11.0 is outside"),
        ("--through 1,0 --through 1,2", "--through asks for two values"),
        ("--through 0,1 --left 2", "--left with --through asks for two values"),
        ("--left 1 --right 0 --increasing", "which --increasing forbids"),
        ("--through 1,0 --through 2,3 --slope ,2", "which --slope forbids"),
        ("--left 0 --through 5,1 --right 0 --convex", "a bend at x = 5.0 that --convex forbids"),
        ("--min-width 4", "with --min-width there is room for at most 1 knots"),
        ("--min-rows 4", "with --min-rows there is room for at most 1 knots"),
        ("--min-rows 12", "--min-rows asks for more than the stretch"),
        ("--min-width 2 --fixed 9", "--min-width asks for more than the stretch from x = 9.0"),
        ("--left 0 --through 2,1 --through 4,0 --through 6,1 --right 0", "with 2 knots was found that meets --left"),
        ("--min-width 2 --start 1,2 --iterations 0", "the starting mesh cannot keep --min-width"),
        ("--norm max --concave", "--concave is for least squares"),
    ] {
        folder.assert_refuses(&format!("fit --data t.csv -n 2 {options}"), cause);
    }
    folder.assert_refuses("fit x^2 -n 2 --min-rows 3", "--min-rows is for a table");
}

#[test]
fn the_result_records_its_limits_in_format_2() {
    let folder = ramp();
    let limits = "--increasing --slope ,0.5 --convex --through 5,2 --min-width 1 --min-rows 2";
    let result = folder.json(&format!("fit --data t.csv -n 2 {limits} -o r.json"));
    let recorded =
        json!({"slope": [0.0, 0.5], "bend": "convex", "through": [[5.0, 2.0]], "min_width": 1.0, "min_rows": 2});
    assert_eq!((&result["format"], &result["problem"]["limits"]), (&json!(2), &recorded));
    assert!((folder.output("eval r.json 5").trim().parse::<f64>().unwrap() - 2.0).abs() < 1e-14);
}

#[test]
fn a_point_may_have_a_date() {
    let folder = Folder::with("t.csv", "day,y\n2024-01-01,1\n2024-01-11,2\n2024-01-21,4\n2024-01-31,3\n");
    folder.output("fit --data t.csv -n 1 --through 2024-01-16,5 -o r.json");
    // The days since 1970 are rounded to 4e-12.
    assert!((folder.output("eval r.json 2024-01-16").trim().parse::<f64>().unwrap() - 5.0).abs() < 1e-11);
    folder.assert_refuses("fit --data t.csv -n 1 --through 2024-02-16,5", "at 2024-02-16 is outside");
}

#[test]
fn the_option_that_a_swing_names_cures_it() {
    let folder = Folder::with("t.csv", "x,y\n0,1\n0.01,1.1\n5,1.1\n5.01,1\n");
    let summary = folder.output("fit --data t.csv -n 1");
    let cure = summary.split_whitespace().find(|word| word.starts_with("--slope=")).unwrap();
    assert!(!folder.output(&format!("fit --data t.csv -n 1 {}", cure.trim_end_matches(','))).contains("swings"));
}
