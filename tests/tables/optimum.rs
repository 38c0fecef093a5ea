//! The fit is the best there is, and does not depend on units or on the order of the rows.

use freeknot::{Solution, Solver, Spline, Termination};

use crate::generate::{Random, Samples};
use crate::oracle::Oracle;
use crate::support::effort;

/// The oracle's basis has a condition number of up to 10⁶ on clustered rows, and y is about 1.
pub const ORACLE_ROUNDING: f64 = 1e-9;

fn assert_exhaustive(seed: u32, rows: usize, free: usize, constrained: bool) {
    let mut random = Random::new(seed);
    let samples = Samples::varied(&mut random, rows);
    let mut sometimes =
        |value: fn(&mut Random) -> f64| (constrained && random.below(2) == 0).then(|| value(&mut random));
    let ends = [sometimes(Random::noise), sometimes(Random::noise)];
    let fixed = Vec::from_iter(sometimes(|random| 0.1 + 0.8 * random.uniform()));
    let mut table = samples.table().fixed(fixed.clone());
    if let Some(value) = ends[0] {
        table = table.left(value);
    }
    if let Some(value) = ends[1] {
        table = table.right(value);
    }
    let fit = Solver::new().knots(free + fixed.len()).fit_table(&table.build().unwrap()).unwrap();
    let least = Oracle { samples: &samples, ends }.least_error(free, &fixed);
    let spline = fit.spline();
    assert!((fit.error() - least).abs() < ORACLE_ROUNDING, "seed {seed}: {} against {least}", fit.error());
    assert!((samples.error_of(|x| spline.eval(x)) - least).abs() < ORACLE_ROUNDING, "seed {seed}");
    assert_eq!(spline.knots().len(), free + fixed.len());
    assert!(fixed.iter().all(|knot| spline.knots().contains(knot)));
    assert!(
        ends[0].is_none_or(|value| spline.eval(0.0) == value) && ends[1].is_none_or(|value| spline.eval(1.0) == value)
    );
}

#[test]
fn one_or_two_knots_equal_an_exhaustive_search() {
    (0..300 * effort()).for_each(|seed| assert_exhaustive(seed, 3 + seed as usize % 23, 1 + seed as usize % 2, false));
}

#[test]
fn so_they_do_with_pinned_ends_and_a_fixed_knot() {
    (0..200 * effort()).for_each(|seed| assert_exhaustive(seed, 3 + seed as usize % 17, 1 + seed as usize % 2, true));
}

#[test]
fn three_or_four_knots_equal_an_exhaustive_search_too() {
    (0..12 * effort())
        .for_each(|seed| assert_exhaustive(seed, [18, 11][seed as usize % 2], 3 + seed as usize % 2, false));
}

#[test]
fn no_single_knot_has_a_better_place() {
    for seed in 0..3 * effort() {
        let samples = Samples::varied(&mut Random::new(seed), 80);
        let (fit, oracle) = (samples.fit(Solver::new().knots(7)), Oracle { samples: &samples, ends: [None; 2] });
        for moved in 0..7 {
            let mut others = fit.spline().knots().to_vec();
            others.remove(moved);
            assert!((fit.error() - oracle.least_error(1, &others)).abs() < ORACLE_ROUNDING, "seed {seed}");
        }
    }
}

/// A zigzag with uneven cells on (0, 1).
pub fn zigzag(random: &mut Random, knots: usize) -> Spline {
    let inner = (1..=knots).map(|k| (k as f64 + 0.6 * random.uniform() - 0.3) / (knots + 1) as f64);
    let x: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
    let y = (0..x.len()).map(|k| (k % 2) as f64 + 0.5 * random.uniform()).collect();
    Spline::new(x, y).unwrap()
}

#[test]
fn exact_broken_lines_are_recovered() {
    for (seed, (knots, rows)) in (0..).zip([(1, 10), (5, 60), (20, 400), (90, 3000), (20, 200_000)]) {
        let truth = zigzag(&mut Random::new(seed), knots);
        let samples = Samples::of((0..=rows).map(|i| f64::from(i) / f64::from(rows)), |x| truth.eval(x));
        let fit = samples.fit(Solver::new().knots(knots));
        assert_eq!(fit.termination(), Termination::RoundingLevel, "{knots} knots");
        // Slopes change by 1 or more, so a knot is about as accurate as the values.
        assert!(fit.spline().knots().iter().zip(truth.knots()).all(|(found, knot)| (found - knot).abs() < 1e-12));
    }
}

#[test]
fn noisy_tables_fit_better_than_the_line_they_came_from() {
    for (seed, (knots, rows)) in (0..).zip([(3, 50), (8, 300), (20, 1000), (50, 2000)]) {
        let mut random = Random::new(seed);
        let truth = zigzag(&mut random, knots);
        let x: Vec<f64> = (0..rows).map(|_| random.uniform()).collect();
        let samples = Samples::of(x, |x| truth.eval(x) + 0.1 * random.noise());
        let at_true_knots = Oracle { samples: &samples, ends: [None; 2] }.error_with(truth.knots());
        assert!(samples.fit(Solver::new().knots(knots)).error() < at_true_knots, "{knots} knots");
    }
}

#[test]
fn one_outlier_and_one_step_are_found_among_many_rows() {
    let level = |x: f64| if x == 31_337.0 { 50.0 } else { f64::from(x > 77_777.0) };
    let mut random = Random::new(1);
    let fit =
        Samples::of((0..100_000).map(f64::from), |x| level(x) + 0.01 * random.noise()).fit(Solver::new().knots(5));
    // Noise can draw a knot into the next gap, but no further.
    let expected = [31_336.0, 31_337.0, 31_338.0, 77_777.0, 77_778.0];
    assert!(fit.spline().knots().iter().zip(expected).all(|(knot, x)| (knot - x).abs() < 1.0), "{:?}", fit.spline());
}

#[test]
fn a_dense_parabola_gets_the_error_of_the_even_mesh() {
    let samples = Samples::of((0..40_000).map(|i| (f64::from(i) + 0.5) / 40_000.0), |x| x * x);
    let fit = samples.fit(Solver::new().knots(199));
    // The integral gives h²/√180. With 200 rows in a cell, the sum is within 3/200² of it.
    assert!((fit.error() * 200.0 * 200.0 * 180f64.sqrt() - 1.0).abs() < 1e-4, "{}", fit.error());
}

/// `other` is the fit after x became `shift` + `stretch` x, and y became `scale` y.
fn assert_same(fit: &Solution, other: &Solution, [shift, stretch, scale]: [f64; 3]) {
    // At 1.6e9, floats are 2.4e-7 apart. That moves the error only in second order.
    let moved = |(a, b): (&f64, &f64)| (a - (b - shift) / stretch).abs();
    assert!(fit.spline().x().iter().zip(other.spline().x()).all(|pair| moved(pair) < 1e-6), "{fit:?} {other:?}");
    assert!((other.error() / scale.abs() / fit.error() - 1.0).abs() < 1e-9);
}

#[test]
fn shifts_and_scales_leave_the_fit_the_same() {
    let mut random = Random::new(5);
    let noisy = Samples::of((0..300).map(f64::from), |x| (x / 30.0).sin() + 0.2 * random.noise());
    for (samples, knots) in [(Samples::peak(), 3), (Samples::peak(), 5), (Samples::peak(), 9), (noisy, 6)] {
        let fit = samples.fit(Solver::new().knots(knots));
        for change @ [shift, stretch, scale] in
            [[1.6e9, 1.0, 1.0], [0.0, 1.0, 1e-6], [0.0, 1e200, -1e250], [0.0, 1e-200, 1e-250]]
        {
            let mut changed = samples.clone();
            changed.x.iter_mut().for_each(|x| *x = shift + stretch * *x);
            changed.y.iter_mut().for_each(|y| *y *= scale);
            changed.weights.fill(stretch);
            assert_same(&fit, &changed.fit(Solver::new().knots(knots)), change);
        }
    }
}

#[test]
fn the_order_of_the_rows_changes_no_bit() {
    for seed in 0..8 * effort() {
        let samples = Samples::varied(&mut Random::new(seed), 60);
        let mut reversed = samples.clone();
        [&mut reversed.x, &mut reversed.y, &mut reversed.weights].into_iter().for_each(|column| column.reverse());
        assert_eq!(samples.fit(Solver::new().knots(4)).spline(), reversed.fit(Solver::new().knots(4)).spline());
    }
}
