//! Lines that need not meet. `tests/certify/tables.rs` compares them with enumeration.

use freeknot::{SearchKind, Solution, Solver, Start};

use crate::generate::{Random, Samples};
use crate::shell::Folder;

/// Lines of slope 1 that drop by 0.5 at 0.3 and by 0.2 at 0.8.
fn saw(rows: u32, noise: f64) -> Samples {
    let mut random = Random::new(rows);
    let drop = |x: f64| f64::from(x > 0.3) * 0.5 + f64::from(x > 0.8) * 0.2;
    Samples::of((0..rows).map(|row| (f64::from(row) + 0.5) / f64::from(rows)), |x| x - drop(x) + noise * random.noise())
}

fn with_jumps(samples: &Samples, solver: Solver) -> Solution {
    solver.fit_table(&samples.table().jumps(true).build().unwrap()).unwrap()
}

#[track_caller]
fn assert_finds_the_drops(fit: &Solution) {
    let jumps = fit.jumps().unwrap();
    assert_eq!(jumps.len(), 2, "{fit}");
    for (jump, [at, size]) in jumps.iter().zip([[0.3, -0.5], [0.8, -0.2]]) {
        assert!(jump.between[0] < at && at < jump.between[1] && (jump.size - size).abs() < 0.02, "{fit}");
    }
}

#[test]
fn a_count_a_tolerance_and_auto_find_the_drops_in_short_and_long_tables() {
    for (rows, search) in
        [(100, SearchKind::Exhaustive), (5000, SearchKind::Exhaustive), (200_000, SearchKind::Heuristic)]
    {
        let samples = saw(rows, 0.01);
        for solver in [Solver::new().knots(2), Solver::new().tolerance(0.015), Solver::new()] {
            let fit = with_jumps(&samples, solver);
            assert_finds_the_drops(&fit);
            assert_eq!(fit.search(), Some(search), "{fit}");
        }
    }
}

#[test]
fn a_start_names_the_breaks() {
    let (samples, start) = (saw(100, 0.0), Solver::new().start(Start::Knots(vec![0.28, 0.83])));
    assert_finds_the_drops(&with_jumps(&samples, start.clone()));
    assert_eq!(with_jumps(&samples, start.iterations(0)).spline().knots(), [0.275, 0.285, 0.825, 0.835]);
}

#[test]
fn an_outlier_gets_no_jumps_of_its_own() {
    let mut samples = saw(100, 0.01);
    samples.y[55] += 0.15;
    let fit = with_jumps(&samples, Solver::new());
    assert_finds_the_drops(&fit);
    assert_eq!(fit.search(), Some(SearchKind::Heuristic));
}

/// Each piece has 24 rows at whole x, so Σ (x − mean)² is 1150. Four values and one place leave 43 degrees of freedom.
#[test]
fn the_summary_and_the_file_describe_the_jump() {
    let folder = Folder::with("t.csv", include_str!("../hard-tables/jump.csv"));
    let (summary, least) = (folder.output("fit --data t.csv -n 1 --jumps -o t.json"), 50.447_247_f64);
    let fit = Solution::open(folder.path("t.json")).unwrap();
    assert!(fit.spline().knots() == [23.0, 24.0] && (48.0 * fit.error().powi(2) - least).abs() < 1e-6);
    let errors = &fit.statistics().unwrap().slope_errors;
    assert!([0, 2].iter().all(|&cell| (errors[cell].unwrap() - (least / 43.0 / 1150.0).sqrt()).abs() < 1e-8));
    assert!(summary.contains("1 jump by an exhaustive search") && fit.notes().is_empty(), "{summary}");
    assert!(summary.contains(&format!("23.000000  24.000000       {:.4}", fit.jumps().unwrap()[0].size)), "{summary}");
    let again = folder.json("fit --data t.csv --jumps --start t.json");
    assert!(again["format"] == 3 && again["x"] == serde_json::json!([0.0, 23.0, 24.0, 47.0]));
    let saved = Solution::read_json(&include_bytes!("../format-3/jumps.json")[..]).unwrap();
    assert_eq!((saved.jumps().unwrap()[0].between, saved.search()), ([23.0, 24.0], Some(SearchKind::Exhaustive)));
}

#[test]
fn what_does_not_go_with_jumps_is_refused_by_name() {
    let folder = Folder::with("t.csv", saw(20, 0.01).csv());
    for option in ["--increasing", "--convex", "--slope 1,2", "--through 0.5,0", "--min-width 0.1", "--fixed 0.5"] {
        let flag = option.split(' ').next().unwrap();
        folder.assert_refuses(
            &format!("fit --data t.csv --jumps {option}"),
            &format!("--jumps cannot be combined with {flag}"),
        );
    }
    folder.assert_refuses("fit --data t.csv --jumps --max-error 0.1", "--jumps is for least squares");
    folder.assert_refuses("fit x^2 --jumps -n 1", "--jumps");
    folder.assert_refuses("fit --data t.csv --jumps -n 10", "at most 9 breaks");
    folder.assert_refuses("fit --data t.csv --jumps -n 4 --min-rows 5", "at most 3 breaks");
    folder.assert_refuses("fit --data t.csv --jumps -n 201", "at most 200 breaks");
}
