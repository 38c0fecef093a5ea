//! The solver's options, the figures that it reports, odd tables and refusals.

use std::sync::{Arc, Mutex};

use freeknot::block::Scheme;
use freeknot::{Method, ProblemError, SolveError, Solver, Start, Table, TableError, Termination};

use crate::generate::{Random, Samples};
use crate::optimum::ORACLE_ROUNDING;
use crate::oracle::Oracle;
use crate::support::effort;

#[test]
fn the_reported_figures_are_those_of_the_spline() {
    for seed in 0..8 * effort() {
        let samples = Samples::varied(&mut Random::new(seed), 70);
        let seen = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&seen);
        let fit = samples.fit(Solver::new().knots(3).observe(move |iteration| sink.lock().unwrap().push(*iteration)));
        let residuals = samples.x.iter().zip(&samples.y).map(|(&x, y)| (fit.spline().eval(x) - y).abs());
        let uniform = Oracle { samples: &samples, ends: [None; 2] }.error_with(&[0.25, 0.5, 0.75]);
        let history = fit.history();
        for (reported, expected) in [
            (fit.max_error().unwrap(), residuals.fold(0.0, f64::max)),
            (fit.uniform_error().unwrap(), uniform),
            ((2.0 * history[fit.iterations()].energy).sqrt(), samples.error_of(|x| fit.spline().eval(x))),
        ] {
            assert!((reported - expected).abs() < ORACLE_ROUNDING, "seed {seed}: {reported} against {expected}");
        }
        assert!(history.is_sorted_by(|earlier, later| later.energy < earlier.energy));
        assert_eq!(history, *seen.lock().unwrap());
    }
}

#[test]
fn no_iterations_give_the_best_values_and_the_gradient_at_the_start() {
    let (samples, knots) = (Samples::peak(), [700.0, 852.5, 950.0]);
    let fit = samples.fit(Solver::new().start(Start::Knots(vec![950.0, 595.0, 700.0, 852.5])).iterations(0));
    assert_eq!(
        (fit.spline().knots(), fit.iterations(), fit.termination()),
        (&knots[..], 0, Termination::IterationLimit)
    );
    let oracle = Oracle { samples: &samples, ends: [None; 2] };
    assert!((fit.error() - oracle.error_with(&knots)).abs() < ORACLE_ROUNDING);
    let energy = |k: usize, step: f64| {
        let mut moved = knots;
        moved[k] += step;
        oracle.error_with(&moved).powi(2) / 2.0
    };
    let gradient = (0..3).map(|k| (energy(k, 1e-2) - energy(k, -1e-2)) / 2e-2).fold(0.0, f64::hypot);
    // Central differences err by about (step / cell)², which is 1e-8.
    assert!((fit.history()[0].gradient_norm / gradient - 1.0).abs() < 1e-6);
    let uniform = samples.fit(Solver::new().knots(3).start(Start::Uniform).iterations(0));
    assert_eq!(uniform.spline().knots(), [715.0, 835.0, 955.0]);
}

#[test]
fn the_limit_on_iterations_holds() {
    let samples = Samples::varied(&mut Random::new(3), 500);
    for (knots, start) in [(9, Start::Auto), (9, Start::Uniform), (70, Start::Auto)] {
        for limit in 0..3 {
            let fit = samples.fit(Solver::new().knots(knots).start(start.clone()).iterations(limit));
            assert!(fit.iterations() <= limit && fit.spline().knots().len() == knots);
        }
    }
}

#[test]
fn an_explicit_start_descends_into_its_own_valley() {
    // One knot can follow only one of the two bends, and the right one is sharper.
    let samples = Samples::of((0..=200).map(f64::from), |x| (20.0 - x).max(0.0) - 1.2 * (x - 180.0).max(0.0));
    let local = samples.fit(Solver::new().start(Start::Knots(vec![40.0])));
    let global = samples.fit(Solver::new().knots(1));
    let knot = local.spline().knots()[0];
    assert!(knot < 30.0 && global.spline().knots()[0] > 170.0 && global.error() < local.error());
    let oracle = Oracle { samples: &samples, ends: [None; 2] };
    assert!([-1e-3, 1e-3].iter().all(|step| oracle.error_with(&[knot + step]) > local.error()));
}

#[test]
fn one_knot_fewer_misses_the_tolerance() {
    let samples = Samples::peak();
    for tolerance in [1.0, 0.1, 0.02, 0.004] {
        let fit = samples.fit(Solver::new().tolerance(tolerance));
        assert!(fit.error() <= tolerance && fit.termination() == Termination::Converged);
        let fewer = fit.spline().knots().len().checked_sub(1);
        assert!(fewer.is_none_or(|knots| samples.fit(Solver::new().knots(knots)).error() > tolerance));
    }
}

#[test]
fn a_tolerance_below_the_scatter_is_out_of_reach() {
    let mut samples = Samples::of((0..2000).map(|i| f64::from(i / 2)), f64::sin);
    samples.y.iter_mut().zip([0.5, -0.5].iter().cycle()).for_each(|(y, offset)| *y += offset);
    let fit = samples.fit(Solver::new().tolerance(0.4));
    assert_eq!(fit.termination(), Termination::ToleranceOutOfReach);
    assert!((fit.error() - 0.5).abs() < 1e-14, "rounding of 2,000 terms");
    let pinned = Table::from_columns(&[0.0, 1.0, 2.0, 3.0], &[2.0, 5.0, 1.0, 7.0]).left(0).build().unwrap();
    let fit = Solver::new().tolerance(0.9).fit_table(&pinned).unwrap();
    assert_eq!((fit.termination(), fit.error()), (Termination::ToleranceOutOfReach, 1.0));
}

#[test]
fn more_knots_than_the_data_determine_interpolate_without_swinging() {
    let samples = Samples::of((0..12).map(|i| f64::from(i * i)), f64::sin);
    for knots in [10, 11, 30, 100_000] {
        let fit = samples.fit(Solver::new().knots(knots));
        assert_eq!(fit.spline().knots().len(), knots);
        assert!(fit.error() < 1e-15 && fit.spline().y().iter().all(|y| y.abs() <= 1.0));
    }
    // Here most cells are empty, and the others hold one row.
    let even = samples.fit(Solver::new().knots(500).start(Start::Uniform).iterations(0));
    assert!(even.error() < 1e-15 && even.spline().y().iter().all(|y| y.abs() < 1.1));
}

#[test]
fn level_and_tiny_tables_are_ordinary() {
    for samples in [
        Samples::of((0..50).map(f64::from), |_| 0.1),
        Samples::of([1.0, 2.0], |x| x),
        Samples::of([0.0, 3.0, 4.0], |_| 0.0),
    ] {
        for knots in [0, 1, 4] {
            let fit = samples.fit(Solver::new().knots(knots));
            assert_eq!(
                (fit.error(), fit.spline().knots().len(), fit.termination()),
                (0.0, knots, Termination::RoundingLevel)
            );
        }
    }
    let one_row = Table::from_columns(&[1.0], &[3.0]).on(0, 2).left(1).build().unwrap();
    assert_eq!(Solver::new().knots(0).fit_table(&one_row).unwrap().spline().y(), [1.0, 5.0]);
}

#[test]
fn rows_outside_the_interval_or_without_weight_are_left_out_aloud() {
    let (x, y, weights) = ([0.0, 1.0, 2.0, 3.0, 9.0], [1.0, 3.0, 99.0, 7.0, 99.0], [1.0, 2.0, 0.0, 1.0, 1.0]);
    let table = Table::from_columns(&x, &y).weights(&weights).on(-1, 4).build().unwrap();
    let fit = Solver::new().knots(0).fit_table(&table).unwrap();
    assert!((fit.spline().y()[0] + 1.0).abs() < 1e-14 && (fit.spline().y()[1] - 9.0).abs() < 1e-14, "a few roundings");
    assert!(matches!(fit.notes(), [zero, outside] if zero.ends_with("zero: 1") && outside.ends_with("interval: 1")));
}

#[test]
fn bad_tables_are_refused() {
    let (x, y) = ([0.0, 1.0, 2.0], [1.0, 0.0, 1.0]);
    let table = || Table::from_columns(&x, &y);
    for (builder, expected) in [
        (Table::from_columns(&x, &y[..2]), TableError::Length { x: 3, column: "y", entries: 2 }),
        (Table::from_columns(&x, &[0.0, f64::NAN, 0.0]), TableError::NotFinite { column: "y", index: 1 }),
        (Table::from_columns(&[], &[]), TableError::NoRows),
        (Table::from_columns(&[2.0; 3], &y), TableError::OneAbscissa { x: 2.0 }),
        (table().weights(&[1.0, 1.0, -1.0]), TableError::NegativeWeight { index: 2 }),
        (table().weights(&[0.0; 3]), TableError::NoRows),
        (table().on(5, 6), TableError::NoRows),
        (table().on(1, 1), ProblemError::EmptyInterval { left: 1.0, right: 1.0 }.into()),
        (table().fixed([2]), ProblemError::BadFixedKnot { x: 2.0 }.into()),
        (table().on(-1e308, 1e308), ProblemError::UnrepresentableInterval { left: -1e308, right: 1e308 }.into()),
    ] {
        assert_eq!(builder.build().unwrap_err(), expected);
    }
    let long = vec![0.0; 20_000_001];
    assert_eq!(Table::from_columns(&long, &long).build().unwrap_err(), TableError::TooManyRows { rows: long.len() });
}

#[test]
fn bad_options_are_refused() {
    let table = Table::from_columns(&[0.0, 1.0, 2.0], &[1.0, 0.0, 1.0]).fixed([0.5]).build().unwrap();
    for (solver, expected) in [
        (Solver::new().knots(0), SolveError::FewerThanFixed(1)),
        (Solver::new().knots(10_000_001), SolveError::TooManyKnots(10_000_001)),
        (Solver::new().tolerance(-1.0), SolveError::BadTolerance(-1.0)),
        (Solver::new().start(Start::Knots(vec![3.0])), SolveError::BadStart(3.0)),
        (Solver::new().start(Start::Knots(vec![1.0])).knots(1), SolveError::SizeConflict(2)),
        (Solver::new().knots(1).method(Method::Block(Scheme::Jacobi)), SolveError::BlockSchemeOnTable),
        (Solver::new().knots(1).damped(true), SolveError::BlockSchemeOnTable),
    ] {
        assert_eq!(solver.fit_table(&table).unwrap_err(), expected);
    }
    let narrow = Samples::of([1.0, 1f64.next_up()], |x| x).table().build().unwrap();
    assert_eq!(Solver::new().knots(1).fit_table(&narrow).unwrap_err(), SolveError::TooFewFloats(1));
    let steep = Table::from_columns(&[0.0, 1e-300], &[0.0, 1e300]).build().unwrap();
    assert_eq!(Solver::new().knots(0).fit_table(&steep).unwrap_err(), ProblemError::OutOfRange.into());
}

/// Numbers of either sign and of very different sizes, some of them next to each other.
fn wild_column(random: &mut Random, rows: usize) -> Vec<f64> {
    let (decades, mut previous) = ([0.0, 8.0, 20.0, 150.0, 320.0][random.below(5)], 1.0_f64);
    let entry = |_| {
        previous = match random.below(6) {
            0 => previous.next_up(),
            1 => random.below(4) as f64,
            _ => random.noise() * 10f64.powf((decades * (2.0 * random.uniform() - 1.0)).min(306.0)),
        };
        previous
    };
    (0..rows).map(entry).collect()
}

#[test]
fn wild_numbers_give_a_sound_fit_or_a_refusal() {
    let mut fitted = 0;
    for seed in 0..1000 * effort() {
        let mut random = Random::new(seed);
        let (rows, knots) = (2 + random.below(10), random.below(5));
        let [x, y, weights] = [(); 3].map(|()| wild_column(&mut random, rows));
        let weights: Vec<f64> = weights.iter().map(|weight| if seed % 2 == 0 { weight.abs() } else { 1.0 }).collect();
        let builder = Table::from_columns(&x, &y).weights(&weights);
        let Ok(table) = if seed % 3 == 0 { builder.left(0) } else { builder }.build() else { continue };
        match Solver::new()
            .knots(knots)
            .start(if seed % 5 == 0 { Start::Uniform } else { Start::Auto })
            .fit_table(&table)
        {
            Ok(fit) => {
                // The zero function is allowed, and the slack is for rounding.
                let largest = table.samples().fold(0.0, |largest, [_, y, _]| y.abs().max(largest));
                let bound = largest.min(fit.max_error().unwrap());
                assert!(fit.error() <= bound * (1.0 + 1e-9) + f64::MIN_POSITIVE, "seed {seed}");
                assert_eq!(fit.spline().knots().len(), knots, "seed {seed}");
                fitted += 1;
            }
            Err(error) => assert!(matches!(
                error,
                SolveError::TooFewFloats(_)
                    | SolveError::TableBeyondPrecision
                    | SolveError::Problem(ProblemError::OutOfRange)
            )),
        }
    }
    assert!(fitted >= 800 * effort(), "{fitted}");
}

#[test]
fn repeated_x_that_differ_by_rounding_do_no_harm() {
    // With seed 861 a cell holds just one such pair; with 583 two steep lines meet far from the rows.
    for seed in (0..100 * effort()).chain([583, 861]) {
        let mut random = Random::new(seed);
        let repeated = Samples::of((2..14).map(|i| f64::from(i / 2)), |_| random.noise());
        let mut jittered = repeated.clone();
        jittered.x.iter_mut().step_by(2).for_each(|x| *x = x.next_down());
        // A spline for the one table does as well on the other, but for rounding.
        let [exact, rounded] =
            [repeated, jittered].map(|samples| samples.fit(Solver::new().knots(1 + seed as usize % 4)));
        assert!(
            rounded.error() <= exact.error() + ORACLE_ROUNDING,
            "seed {seed}: {:?} {} {}",
            rounded.spline(),
            rounded.error(),
            exact.error(),
        );
    }
}
