//! Long tables whose residuals are noise, and tolerances near that noise.

use freeknot::{Solver, Termination};

use crate::count::{has_note, noisy_zigzag};
use crate::generate::{Random, Samples};
use crate::oracle::Oracle;

#[test]
fn the_short_search_beats_the_true_knots_also_with_some_to_spare() {
    for (seed, (knots, spare, rows)) in (0..).zip([(5, 0, 3000), (10, 0, 3000), (20, 0, 1000), (4, 3, 800)]) {
        let (truth, samples) = noisy_zigzag(&mut Random::new(seed), knots, rows, 0.2);
        let table = samples.table().on(0, 1).build().unwrap();
        let fit = Solver::new().knots(knots + spare).fit_table(&table).unwrap();
        assert!(fit.error() < Oracle { samples: &samples, ends: [None; 2] }.error_with(&truth), "{knots} knots");
    }
}

#[test]
fn a_tolerance_below_the_noise_is_met_with_a_note() {
    for (rows, tolerance) in [(60, 0.06), (30_000, 0.08)] {
        let samples = noisy_zigzag(&mut Random::new(7), 2, rows, 0.1).1;
        let fit = samples.fit(Solver::new().tolerance(tolerance));
        assert!(samples.error_of(|x| fit.spline().eval(x)) <= tolerance && has_note(&fit, "follow noise"));
        assert_ne!(fit.termination(), Termination::IterationLimit, "no limit was set");
        assert_eq!(has_note(&fit, "the tolerance is met"), fit.termination() == Termination::WorkLimit);
        // Knots that are placed blindly take one variance each out of the sum of squares.
        let blind = rows as f64 * (1.0 - (tolerance / 0.1).powi(2));
        assert!((fit.spline().knots().len() as f64) < blind / 2.0, "{}", fit.spline().knots().len());
    }
}

#[test]
fn a_tolerance_above_the_noise_or_on_exact_data_has_no_note() {
    let exact = |y: fn(f64) -> f64| Samples::of((0..60).map(f64::from), y);
    for (samples, tolerance) in [
        (noisy_zigzag(&mut Random::new(7), 2, 1500, 0.1).1, 0.11),
        (exact(|x| x * x), 0.5),
        (exact(|x| f64::from(x > 30.0)), 1e-9),
    ] {
        assert!(!has_note(&samples.fit(Solver::new().tolerance(tolerance)), "follow noise"), "{tolerance}");
    }
}
