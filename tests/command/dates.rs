//! Options, summaries, exports and plots of a table with dates.

use crate::{folder_with, output_in, run_in};

/// y is the distance in days from 11 January 2024, which is day 19733.
fn january() -> tempfile::TempDir {
    folder_with(
        "t.csv",
        &(1..=31_i32).map(|day| format!("2024-01-{day:02},{}\n", (day - 11).abs())).collect::<String>(),
    )
}

#[test]
fn options_summaries_and_exports_speak_dates() {
    let folder = january();
    let output = |line: &str| output_in(folder.path(), line);
    let summary = output("fit --data t.csv --on 2024-01-05,2024-01-21 --fixed 2024-01-11 -o r.json");
    assert!(
        ["17 rows", "2024-01-05", "2024-01-11", "2024-01-21"].iter().all(|part| summary.contains(part)),
        "{summary}"
    );
    assert!(output("fit --data t.csv --start 2024-01-09T12:00 --iterations 0").contains("2024-01-09T12:00"));
    let csv = output("export r.json --as csv");
    let knot = csv.lines().nth(2).unwrap();
    assert!(knot.starts_with("19733.0,") && knot.ends_with(",2024-01-11"), "{csv}");
    assert!(output("export r.json --as c").contains("days since 1970-01-01"));
    for values in
        [output("eval r.json 2024-01-13T12:00"), run_in(folder.path(), "eval r.json", "13 Jan 2024 12:00\n").output]
    {
        // The fit is exact but for the rounding of numbers near 2e4.
        approx::assert_abs_diff_eq!(values.trim().parse::<f64>().unwrap(), 2.5, epsilon = 1e-10);
    }
    assert!(output("fit --data t.csv -n 1 --json").contains("\"format\": 2,"));
    assert!(run_in(folder.path(), "fit --data - -n 0 --json", "0,0\n1,1\n").output.contains("\"format\": 1,"));
}

#[test]
fn a_mistyped_date_is_not_taken_for_a_number() {
    let folder = january();
    output_in(folder.path(), "fit --data t.csv -n 1 -o r.json");
    for (line, cause) in [
        ("eval r.json 2024-02-30", "not a date"),
        ("eval r.json 2024-13-45", "not a date"),
        ("eval r.json 20240115", "not a date"),
        ("eval r.json 01/02/2024", "cannot be told apart"),
        ("eval r.json 2024", "2024-01-01"),
        ("fit --data t.csv -n 1 --on 2023-02-29,2024-01-20", "not a date"),
        ("fit --data t.csv --fixed 2024-01-32", "not a date"),
        ("fit --data t.csv --start 2024-01-32", "not a date"),
        ("fit --data t.csv --start 2025-01-01", "knot 2025-01-01"),
    ] {
        let ran = run_in(folder.path(), line, "");
        assert!(ran.status == 2 && ran.errors.contains(cause), "{line}: {}", ran.errors);
    }
}

#[test]
fn ticks_fall_on_round_dates_from_seconds_to_centuries() {
    for (first, last, tick) in [
        ("2024-01-01T10:00:01.13", "2024-01-01T10:00:01.71", "10:00:01.5"),
        ("2024-01-01T10:00:01", "2024-01-01T10:00:58", "10:00:30"),
        ("2024-01-01T01:10", "2024-01-01T20:10", "12:00"),
        ("2024-01-01", "2024-01-06", "2024-01-03"),
        ("2023-02-10", "2024-08-10", "2024-01"),
        ("1710-05-05", "2020-05-05", "1900"),
    ] {
        let folder = folder_with("t.csv", &format!("{first},0\n{last},1\n"));
        output_in(folder.path(), "fit --data t.csv -n 0 --plot p.svg");
        let svg = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
        assert!(svg.contains(&format!(">{tick}<")), "{first} to {last}");
    }
}
