//! Simulated tables whose optima are known, picked for the many local minima that they have.

use freeknot::{SearchKind, Solution, Solver, Start, Table};
use serde_json::json;

use crate::generate::{Random, Samples};
use crate::shell::Folder;
use crate::support::{hard_table, reference};

/// The optima were proved to 1.1e-10 of the sum of squares.
const SAME: f64 = 1e-9;

fn sum_of_squares(table: &Table, fit: &Solution) -> f64 {
    table.samples().map(|[x, y, weight]| weight * (fit.spline().eval(x) - y).powi(2)).sum()
}

#[test]
fn each_hard_table_gets_its_optimum() {
    for row in reference("tables") {
        let table = hard_table(&row);
        let fit = Solver::new().knots(row["knots"].as_u64().unwrap() as usize).fit_table(&table).unwrap();
        let excess = sum_of_squares(&table, &fit) / row["least_sse"].as_f64().unwrap() - 1.0;
        assert!(excess.abs() <= SAME && fit.search() == Some(SearchKind::Exhaustive), "{row}: {excess}");
    }
}

#[test]
fn auto_gets_the_best_mesh_with_three_rows_in_a_cell_and_says_so() {
    for (file, knots, least) in [("steps-13.csv", 4, 0.82642), ("bends-11.csv", 6, 0.031_113)] {
        let table = hard_table(&json!({ "file": file }));
        let fit = Solver::new().fit_table(&table).unwrap();
        assert_eq!((fit.spline().knots().len(), fit.least_rows()), (knots, Some(3)));
        // The values are known to five digits.
        assert!((sum_of_squares(&table, &fit) / least - 1.0).abs() < 2e-5, "{fit}");
        assert!(
            fit.to_string()
                .contains("exhaustive search: converged\namong the meshes with at least 3 rows in each cell")
        );
    }
}

#[test]
fn a_tolerance_just_above_the_optimum_takes_no_more_knots() {
    for row in reference("tables").into_iter().filter(|row| hard_table(row).samples().len() <= 500) {
        let table = hard_table(&row);
        let weight: f64 = table.samples().map(|row| row[2]).sum();
        let tolerance = (row["least_sse"].as_f64().unwrap() / weight).sqrt() * (1.0 + SAME);
        let fit = Solver::new().tolerance(tolerance).fit_table(&table).unwrap();
        assert_eq!(
            (json!(fit.spline().knots().len()), fit.search()),
            (row["knots"].clone(), Some(SearchKind::Exhaustive))
        );
    }
}

#[test]
fn what_does_not_cover_every_mesh_is_called_heuristic() {
    let mut random = Random::new(3);
    let mut samples = Samples::of((0..60).map(f64::from), |x| (x - 20.0).abs() + random.noise());
    let search = |samples: &Samples, solver: Solver| samples.fit(solver).search().unwrap();
    assert_eq!(search(&samples, Solver::new()), SearchKind::Exhaustive);
    let limited =
        Solver::new().knots(2).fit_table(&samples.table().increasing(true).min_width(9).build().unwrap()).unwrap();
    let mut others = vec![limited.search().unwrap()];
    for solver in [Solver::new().start(Start::Uniform), Solver::new().iterations(1), Solver::new().stop_when(|| true)] {
        others.push(search(&samples, solver.knots(2)));
    }
    samples.y[40] += 100.0;
    others.push(search(&samples, Solver::new()));
    assert_eq!(others, [SearchKind::Heuristic; 5]);
}

const TENT: [f64; 12] = [0.0, 1.1, 1.9, 3.2, 4.0, 3.1, 1.8, 1.1, 0.2, 2.0, 3.0, 5.0];

/// Heavy end rows act as pins, until their rounding hides all the others.
#[test]
fn a_fit_is_not_exhaustive_where_rounding_hides_the_light_rows() {
    let x: Vec<f64> = (0..12).map(f64::from).collect();
    let fit = |table: freeknot::TableBuilder| Solver::new().knots(2).fit_table(&table.build().unwrap()).unwrap();
    let pinned = fit(Table::from_columns(&x, &TENT).left(0).right(5));
    for decades in [8, 12, 20, 28, 32, 60] {
        let weights: Vec<f64> = (0..12).map(|row| if row % 11 == 0 { 10f64.powi(decades) } else { 1.0 }).collect();
        let heavy = fit(Table::from_columns(&x, &TENT).weights(&weights));
        let is_best = heavy.spline().knots().iter().zip(pinned.spline().knots()).all(|(a, b)| (a - b).abs() < 1e-6);
        let is_exhaustive = heavy.search() == Some(SearchKind::Exhaustive);
        assert!(if decades <= 12 { is_best && is_exhaustive } else { is_best || !is_exhaustive }, "{decades}: {heavy}");
    }
}

/// Near 1e15 a knot has only eight places between two rows.
#[test]
fn sparse_doubles_excuse_neither_a_higher_error_nor_a_missed_point() {
    let x = |from: f64| (0..12).map(|row| from + f64::from(row)).collect::<Vec<_>>();
    let fit =
        |from: f64| Solver::new().knots(2).fit_table(&Table::from_columns(&x(from), &TENT).build().unwrap()).unwrap();
    let (near, in_seconds, far) = (fit(0.0), fit(1.7e9), fit(1e15));
    assert!(far.error() > 1.001 * near.error() && far.search() == Some(SearchKind::Heuristic), "{far}");
    assert_eq!(in_seconds.search(), Some(SearchKind::Exhaustive));
    let through = Table::from_columns(&x(1e15), &TENT).through(1e15 + 4.0, 3).build().unwrap();
    let fit = Solver::new().knots(1).iterations(9999).fit_table(&through).unwrap();
    assert!((fit.spline().eval(1e15 + 4.0) - 3.0).abs() < 1e-12, "{fit}");
}

#[test]
fn the_summary_and_the_file_name_the_search() {
    let folder = Folder::with("t.csv", Samples::peak().csv());
    for (options, search) in [("", "exhaustive"), ("--start uniform", "heuristic")] {
        let summary = folder.output(&format!("fit --data t.csv -n 3 {options}"));
        assert!(summary.contains(&format!("{search} search")) && !summary.contains("newton"), "{summary}");
        assert_eq!(folder.json(&format!("fit --data t.csv -n 3 {options}"))["search"], search);
    }
}

/// Every mesh of the level half ties, unless knots without use are told from others.
#[test]
fn rows_on_one_line_do_not_keep_a_search_from_ending() {
    let mut random = Random::new(2);
    let samples =
        Samples::of(
            (0..600).map(f64::from),
            |x| if x < 400.0 { 0.0 } else { (x - 400.0) / 100.0 + 0.3 * random.noise() },
        );
    for rows in [0, 4] {
        let fit = Solver::new().knots(5).fit_table(&samples.table().min_rows(rows).build().unwrap()).unwrap();
        assert_eq!(fit.search(), Some(SearchKind::Exhaustive));
    }
}
