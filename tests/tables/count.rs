//! The count of knots that a table supports.

use freeknot::{Solution, SolveError, Solver, Start};
use serde_json::json;

use crate::generate::{Random, Samples};
use crate::optimum::zigzag;
use crate::support::{effort, hard_table};

/// A zigzag whose corners are about 1 apart in height, at even or random x.
pub fn noisy_zigzag(random: &mut Random, knots: usize, rows: usize, noise: f64) -> (Vec<f64>, Samples) {
    let (truth, is_even) = (zigzag(random, knots), random.below(2) == 0);
    let mut x: Vec<f64> =
        (0..rows).map(|i| if is_even { i as f64 / (rows - 1) as f64 } else { random.uniform() }).collect();
    x.sort_by(f64::total_cmp);
    (truth.knots().to_vec(), Samples::of(x, |x| truth.eval(x) + noise * random.noise()))
}

pub fn has_note(fit: &Solution, words: &str) -> bool {
    fit.notes().iter().any(|note| note.contains(words))
}

fn count(samples: &Samples) -> usize {
    samples.fit(Solver::new()).spline().knots().len()
}

#[test]
fn the_true_count_is_found_in_95_of_100_tables() {
    let tables = 108 * effort();
    let is_right = |&seed: &u32| {
        let mut random = Random::new(seed);
        let (knots, rows, noise) = (seed as usize % 9, 100 + random.below(501), [0.002, 0.03, 0.08][random.below(3)]);
        count(&noisy_zigzag(&mut random, knots, rows, noise).1) == knots
    };
    let right = (0..tables).filter(is_right).count();
    println!("{right} of {tables} zigzags get their count");
    assert!(100 * right >= 95 * tables as usize, "{right} of {tables}");
}

#[test]
fn two_wild_rows_get_no_knots_and_hide_none() {
    let places = [[50, 140], [80, 81], [0, 1], [198, 199], [0, 199], [100, 102], [1, 2]];
    for (seed, (rows, heights)) in
        (0..).zip(places.into_iter().flat_map(|rows| [[2.0, 2.0], [5.0, -3.0], [1e4, 1e4]].map(|by| (rows, by))))
    {
        let (truth, mut samples) = noisy_zigzag(&mut Random::new(seed), seed as usize % 4, 200, 0.03);
        rows.into_iter().zip(heights).for_each(|(row, height)| samples.y[row] += height);
        let fit = samples.fit(Solver::new());
        let knots = fit.spline().knots();
        // A knot's standard error is below 0.01 here.
        let is_near = knots.iter().zip(&truth).all(|(found, knot)| (found - knot).abs() < 0.04);
        assert!(knots.len() == truth.len() && is_near, "seed {seed}: {knots:?} against {truth:?}");
        assert!(has_note(&fit, "outliers"), "seed {seed}");
        assert!((fit.error() / samples.error_of(|x| fit.spline().eval(x)) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_sharp_bend_is_no_outlier() {
    for seed in 0..20 {
        let fit = noisy_zigzag(&mut Random::new(seed), 7, 150, 0.001).1.fit(Solver::new());
        assert!(!has_note(&fit, "outliers"), "seed {seed}: {:?}", fit.notes());
    }
}

#[test]
fn the_criterion_counts_rows_weights_and_free_knots() {
    let mut random = Random::new(3);
    let weight = |x: f64| 1.0 + x;
    let x = (0..120).map(|row| f64::from(row / 3));
    let mut samples = Samples::of(x, |x| (x - 10.0).abs() - (x - 25.5).abs() + 0.3 * random.noise() / weight(x).sqrt());
    samples.weights = samples.x.iter().map(|&x| weight(x)).collect();
    let table = samples.table().fixed([10.0]).left(-15.5).build().unwrap();
    assert_eq!(Solver::new().fit_table(&table).unwrap().spline().knots(), [10.0]);
    // An even start takes the way that any method can, with a run for each count.
    for solver in [Solver::new(), Solver::new().start(Start::Uniform)] {
        let fit = solver.auto_knots().fit_table(&table).unwrap();
        assert_eq!(fit.criteria().iter().map(|score| score.knots).collect::<Vec<_>>(), [1, 2, 3, 4]);
        assert_eq!((fit.spline().knots().len(), fit.criteria()[1].error), (2, fit.error()));
        // The noise is independent. One knot and the pin leave 120 − 4 degrees of freedom.
        let sse = fit.error().powi(2) * samples.weights.iter().sum::<f64>();
        assert!((fit.criteria()[1].criterion - 120.0 * sse.ln() - 3.0 * 120.0 / 116.0 * 120f64.ln()).abs() < 1e-9);
    }
}

#[test]
fn exact_and_tiny_tables_get_the_knots_that_they_show() {
    for rows in [2, 3, 4, 5, 8, 13, 100, 2000] {
        let of = |y: &dyn Fn(f64) -> f64| count(&Samples::of((0..rows).map(f64::from), y));
        assert_eq!([of(&|_| 0.0), of(&|_| 7.1), of(&|x| 0.1 * x + 3.0)], [0; 3], "{rows} rows");
        assert_eq!(of(&|x| (x - f64::from(rows / 2)).abs()), usize::from(rows >= 5), "{rows} rows");
    }
    assert_eq!(count(&noisy_zigzag(&mut Random::new(1), 12, 400, 0.0).1), 12);
}

#[test]
fn every_cell_keeps_three_rows() {
    for seed in 0..12 * effort() {
        let samples = Samples::varied(&mut Random::new(seed), 60);
        let fit = samples.fit(Solver::new());
        for cell in fit.spline().x().windows(2) {
            assert!(samples.x.iter().filter(|&x| (cell[0]..=cell[1]).contains(x)).count() >= 3, "seed {seed}");
        }
    }
}

#[test]
fn smooth_data_stop_at_the_cap_and_say_so() {
    let fit = Samples::of((0..400).map(f64::from), |x| (x / 40.0).sin()).fit(Solver::new());
    assert!(fit.spline().knots().len() == 50 && has_note(&fit, "at most 50"));
}

#[test]
fn a_starting_list_sets_the_count() {
    let (samples, listed) = (Samples::peak(), Solver::new().start(Start::Knots(vec![900.0])));
    assert!(samples.fit(listed.clone()).criteria().is_empty());
    let refusal = listed.auto_knots().fit_table(&samples.table().build().unwrap()).unwrap_err();
    assert_eq!(refusal, SolveError::SizeConflict(1));
}

fn default_fit(file: &str) -> Solution {
    Solver::new().fit_table(&hard_table(&json!({ "file": file }))).unwrap()
}

#[test]
fn correlated_noise_gets_no_knots_and_the_criterion_of_its_formula() {
    let (table, fit) = (hard_table(&json!({ "file": "ar1-straight.csv" })), default_fit("ar1-straight.csv"));
    assert!(fit.spline().knots().is_empty() && has_note(&fit, "autocorrelated"));
    let r: Vec<f64> = table.samples().map(|[x, y, _]| fit.spline().eval(x) - y).collect();
    let rho = r.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / r.iter().map(|r| r * r).sum::<f64>();
    let whitened = (1.0 - rho * rho) * r[0] * r[0] + r.windows(2).map(|r| (r[1] - rho * r[0]).powi(2)).sum::<f64>();
    let expected = 100.0 * whitened.ln() - (1.0 - rho * rho).ln() + 100f64.ln();
    assert!((fit.criteria()[0].criterion - expected).abs() < 1e-9);
}

#[test]
fn a_short_table_gets_a_plain_bend_and_no_other() {
    assert!((default_fit("v-six-rows.csv").spline().knots()[0] - 2.1895).abs() < 5e-5);
    assert!(default_fit("straight-ten-rows.csv").spline().knots().is_empty());
    assert!(has_note(
        &Samples::of([0.0, 1.0, 2.0, 3.0], |x| (x - 1.4).abs()).fit(Solver::new()),
        "no free knot was tried"
    ));
}

#[test]
fn a_bend_near_an_end_is_no_outlier() {
    for (file, knot, slope) in [("late-rise-exact.csv", 36.0, 5.0), ("late-rise-3.csv", 36.029, 5.075)] {
        let fit = default_fit(file);
        let ([found], Some(last)) = (fit.spline().knots(), fit.spline().slopes().last()) else { panic!("{fit}") };
        assert!((found - knot).abs() < 5e-4 && (last - slope).abs() < 5e-4 && !has_note(&fit, "outliers"), "{fit}");
    }
    for seed in 0..200 {
        let (mut random, rising) = (Random::new(seed), f64::from(2 + seed % 3));
        let (end, slope) = (if seed % 2 == 0 { 0.0 } else { 59.0 }, [0.5, 5.0, 1e4][seed as usize / 6 % 3]);
        let samples = Samples::of((0..60).map(f64::from), |x| {
            slope * (rising - (x - end).abs()).max(0.0) + 0.05 * random.normal()
        });
        assert!(!has_note(&samples.fit(Solver::new()), "outliers"), "seed {seed}");
    }
}
