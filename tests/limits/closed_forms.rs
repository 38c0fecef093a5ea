//! Fits under limits whose answers are known.

use std::sync::atomic::{AtomicUsize, Ordering};

use approx::assert_abs_diff_eq;
use freeknot::{LimitError, SolveError, Solver, Termination};

use crate::case::Case;
use crate::generate::{Random, Samples};

fn on_unit_interval(steps: u32, y: impl FnMut(f64) -> f64) -> Samples {
    Samples::of((0..=steps).map(|step| f64::from(step) / f64::from(steps)), y)
}

/// The best increasing values, by pooling adjacent violators.
fn isotonic(y: &[f64]) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in y {
        let (mut sum, mut count) = (value, 1);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + last.0, count + last.1);
        }
        pools.push((sum, count));
    }
    pools.into_iter().flat_map(|(sum, count)| vec![sum / count as f64; count]).collect()
}

#[test]
fn enough_knots_give_the_isotonic_regression_and_no_tolerance_gets_below_it() {
    let mut random = Random::new(1);
    let samples = on_unit_interval(300, |x| x + 0.2 * random.noise());
    let (table, best) = (samples.table().increasing(true).build().unwrap(), isotonic(&samples.y));
    let least = samples.error_of(|x| best[(x * 300.0).round() as usize]);
    for (solver, termination) in [
        (Solver::new().knots(100), Termination::Converged),
        (Solver::new().knots(1000), Termination::Converged),
        (Solver::new().tolerance(0.9 * least), Termination::ToleranceOutOfReach),
    ] {
        let fit = solver.fit_table(&table).unwrap();
        assert_abs_diff_eq!(fit.error(), least, epsilon = 1e-12);
        assert!(fit.termination() == termination && fit.spline().y().is_sorted());
    }
}

#[test]
fn a_plain_fit_that_keeps_the_limits_is_the_answer() {
    let samples = on_unit_interval(50, |x| x.exp());
    let table = samples.table().increasing(true).convex(true).min_rows(2).min_width(0.01).build().unwrap();
    let solver = Solver::new().knots(4);
    assert_eq!(solver.fit_table(&table).unwrap().spline(), samples.fit(solver).spline());
}

#[test]
fn four_points_dictate_one_knot() {
    // The lines y = x and y = 2 − 2x cross at 2/3.
    let through = vec![[0.1, 0.1], [0.3, 0.3], [0.8, 0.4], [0.9, 0.2]];
    let case = Case { through, ..Case::plain(on_unit_interval(40, |x| (9.0 * x).sin())) };
    let fit = Solver::new().knots(1).fit_table(&case.table().unwrap()).unwrap();
    case.assert_kept_by(fit.spline());
    assert_abs_diff_eq!(fit.spline().knots()[0], 2.0 / 3.0, epsilon = 1e-14);
    let refusal = Solver::new().knots(0).fit_table(&case.table().unwrap()).unwrap_err();
    assert!(matches!(refusal, SolveError::Limit(LimitError::TooFewKnots { knots: 0, .. })));
    assert_eq!(Solver::new().tolerance(10.0).fit_table(&case.table().unwrap()).unwrap().spline().knots().len(), 1);
}

#[test]
fn a_convex_fit_of_a_concave_arch_is_straight_with_any_pins() {
    for pins in [[None, None], [Some(0.1), None], [None, Some(0.3)], [Some(0.1), Some(0.3)]] {
        let case = Case { bend: 1.0, pins, ..Case::plain(on_unit_interval(60, |x| 0.1 + 0.2 * x + x * (1.0 - x))) };
        let line = Solver::new().knots(0).fit_table(&Case { bend: 0.0, ..case.clone() }.table().unwrap()).unwrap();
        let fit = Solver::new().knots(37).fit_table(&case.table().unwrap()).unwrap();
        case.assert_kept_by(fit.spline());
        assert_abs_diff_eq!(fit.error(), line.error(), epsilon = 1e-12);
    }
}

#[test]
fn cells_without_slack_are_even() {
    let case = Case { min_width: 0.125, min_rows: 2, ..Case::plain(on_unit_interval(16, |x| x.powi(9))) };
    let fit = Solver::new().knots(7).fit_table(&case.table().unwrap()).unwrap();
    assert_eq!(fit.spline().x(), (0..=8).map(|k| f64::from(k) / 8.0).collect::<Vec<_>>());
}

#[test]
fn a_relative_error_under_limits_is_a_weighted_one() {
    let samples = on_unit_interval(40, |x| 2.0 + (7.0 * x).sin() + 3.0 * x);
    let weighted = Samples { weights: samples.y.iter().map(|y| 1.0 / y / y).collect(), ..samples.clone() };
    let [relative, plain] = [samples.table().relative(true), weighted.table()]
        .map(|table| Solver::new().knots(3).fit_table(&table.increasing(true).build().unwrap()).unwrap());
    assert!(samples.x.iter().all(|&x| (relative.spline().eval(x) - plain.spline().eval(x)).abs() < 1e-9));
}

#[test]
fn a_stopped_search_keeps_the_limits() {
    let mut random = Random::new(2);
    let samples = on_unit_interval(400, |x| (20.0 * x).sin() + 4.0 * x + 0.1 * random.noise());
    let case = Case { slopes: [Some(0.0), Some(9.0)], through: vec![[0.5, 2.0]], min_rows: 5, ..Case::plain(samples) };
    for patience in [0, 10, 1000] {
        let calls = AtomicUsize::new(0);
        let solver = Solver::new().knots(12).stop_when(move || calls.fetch_add(1, Ordering::Relaxed) >= patience);
        let fit = solver.fit_table(&case.table().unwrap()).unwrap();
        assert_eq!(fit.termination(), Termination::Stopped);
        case.assert_kept_by(fit.spline());
    }
}

#[test]
fn a_line_at_its_steepest_keeps_its_pin() {
    for (bend, side) in [(1.0, 0), (1.0, 1), (-1.0, 0), (-1.0, 1)] {
        for rise in [-5.0, 5.0] {
            let mut case = Case {
                bend,
                slopes: [Some(-0.22), Some(0.22)],
                ..Case::plain(on_unit_interval(30, |x| 1.8 + rise * (x - side as f64)))
            };
            case.pins[side] = Some(1.8);
            case.assert_kept_by(Solver::new().knots(7).fit_table(&case.table().unwrap()).unwrap().spline());
        }
    }
}

#[test]
fn the_supported_count_is_that_of_the_limited_shape() {
    // The data rise from 0.3 to 0.6. An increasing fit has no use for the dip around 0.8.
    let mut random = Random::new(3);
    let shape = |x: f64| x.clamp(0.3, 0.6) - (0.1 - (x - 0.85).abs()).max(0.0) / 10.0;
    let samples = on_unit_interval(400, |x| shape(x) + 0.001 * random.noise());
    let case = Case { slopes: [Some(0.0), None], ..Case::plain(samples) };
    let fit = Solver::new().fit_table(&case.table().unwrap()).unwrap();
    case.assert_kept_by(fit.spline());
    assert!(fit.spline().knots().len() < case.samples.fit(Solver::new()).spline().knots().len());
    assert_abs_diff_eq!(fit.spline().knots()[..2], [0.3, 0.6][..], epsilon = 0.01);
}

/// The best line of a given slope passes through the mean of the rows.
#[test]
fn a_single_slope_is_never_refused() {
    let mut rounded = 0;
    for (slope, level, bend) in [(0.3, 0.0, 0.0), (0.3, 1000.0, 0.0), (-1.0 / 3.0, 7.1, 1.0), (2.0, 0.1, -1.0)] {
        let samples = on_unit_interval(30, |x| level + (5.0 * x).sin());
        let mean = samples.y.iter().sum::<f64>() / 31.0;
        for (knots, fixed) in [(0, vec![]), (5, vec![]), (3, vec![0.37])] {
            let case = Case { slopes: [Some(slope); 2], bend, fixed, ..Case::plain(samples.clone()) };
            let fit = Solver::new().knots(knots).fit_table(&case.table().unwrap()).unwrap();
            for (x, y) in fit.spline().x().iter().zip(fit.spline().y()) {
                assert_abs_diff_eq!(*y, mean + slope * (x - 0.5), epsilon = 32.0 * f64::EPSILON * (1.0 + level));
            }
            let is_exact = fit.spline().slopes().all(|computed| computed == slope);
            assert_eq!(fit.notes().iter().any(|note| note.contains("miss their limits")), !is_exact);
            rounded += usize::from(!is_exact);
        }
    }
    // Near 1000 the doubles are 2⁻⁴³ apart, and 0.3 is no multiple of that.
    assert!((1..12).contains(&rounded), "{rounded}");
}

/// Against an arch the best spline that bends the other way is the line through the two points.
#[test]
fn a_straight_stretch_with_many_knots_stays_on_its_points() {
    for (bend, knots) in [(1.0, 40), (-1.0, 40), (1.0, 1000)] {
        let line = |x: f64| 0.1 + 0.7 * x;
        let samples = on_unit_interval(60, |x| line(x) + bend * (x - 0.21) * (0.83 - x));
        let through = vec![[0.21, line(0.21)], [0.83, line(0.83)]];
        let case = Case { bend, through, ..Case::plain(samples) };
        let fit = Solver::new().knots(knots).fit_table(&case.table().unwrap()).unwrap();
        case.assert_kept_by(fit.spline());
        // The bow that keeps the slopes in order is some roundings times the squared number of cells.
        assert_abs_diff_eq!(fit.error(), case.samples.error_of(line), epsilon = 1e-9);
    }
}

#[test]
fn a_limit_is_refused_when_the_solver_asks_for_the_largest_error() {
    let table = freeknot::Table::from_columns(&[0.0, 1.0, 2.0], &[0.0, 2.0, 1.0]).increasing(true).build().unwrap();
    let refusal = freeknot::Solver::new().max_error(0.1).fit_table(&table).unwrap_err();
    assert!(refusal.to_string().starts_with("--increasing is for least squares"), "{refusal}");
}
