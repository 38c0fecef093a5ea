//! How often the count, the intervals, the band and the p-value are right, with x even in [0, 1] and unit noise.
//!
//! With `FREEKNOT_TEST_EFFORT=5` these are the 2,000 runs of `docs/statistics.md`, and `--nocapture` prints its figures.

use freeknot::{Solution, Solver, Spline};

use crate::count::has_note;
use crate::generate::{Random, Samples};
use crate::support::effort;

const KNOT: f64 = 0.45;

/// Rows, the change of slope at the knot, and the correlation of neighbouring noise.
type Case = (u32, f64, f64);

fn truth(x: f64, bend: f64) -> f64 {
    1.0 + 2.0 * x + bend * (x - KNOT).max(0.0)
}

fn drawn(random: &mut Random, (rows, bend, correlation): Case) -> Samples {
    let mut noise = random.normal();
    Samples::of((0..rows).map(|row| f64::from(row) / f64::from(rows - 1)), |x| {
        noise = correlation * noise + (1.0 - correlation * correlation).sqrt() * random.normal();
        truth(x, bend) + noise
    })
}

/// Asserts that the percentage of fits with a property is in a range, but for two of its standard deviations.
#[track_caller]
fn assert_share(what: &str, case: Case, solver: &Solver, [low, high]: [f64; 2], property: impl Fn(&Solution) -> bool) {
    let (runs, mut random) = (400 * effort(), Random::new(case.0 + case.1 as u32));
    let share = 100.0 * (0..runs).filter(|_| property(&drawn(&mut random, case).fit(solver.clone()))).count() as f64
        / f64::from(runs);
    let doubt = |share: f64| 2.0 * (share * (100.0 - share) / f64::from(runs)).sqrt();
    println!("{what}, {case:?}: {share:.1} %");
    assert!(low - doubt(low) <= share && share <= high + doubt(high), "{what}, {case:?}: {share} %");
}

#[test]
fn a_straight_line_seldom_gets_a_knot() {
    let has_knot = |fit: &Solution| !fit.spline().knots().is_empty();
    for rows in [5, 6, 7, 8, 9, 10, 12, 15, 19, 20, 30, 100] {
        assert_share("false knot", (rows, 0.0, 0.0), &Solver::new(), [0.0, 6.0], has_knot);
    }
    assert_share("false knot", (100, 0.0, 0.7), &Solver::new(), [0.0, 10.0], has_knot);
    assert_share("false knot", (40, 0.0, 0.7), &Solver::new(), [0.0, 20.0], has_knot);
}

#[test]
fn one_bend_gets_one_knot() {
    for (case, least) in [((15, 30.0, 0.0), 88.0), ((100, 12.0, 0.0), 97.0), ((100, 30.0, 0.7), 85.0)] {
        assert_share("right count", case, &Solver::new(), [least, 100.0], |fit| fit.spline().knots().len() == 1);
    }
}

#[test]
fn intervals_cover_clear_and_weak_bends() {
    let covers = |fit: &Solution| {
        fit.statistics().unwrap().knot_intervals[0].is_some_and(|[low, high]| (low..=high).contains(&KNOT))
    };
    for (rows, bend, least) in
        [(15, 30.0, 93.0), (100, 50.0, 93.0), (100, 12.0, 93.0), (1000, 4.0, 93.0), (15, 10.0, 89.0), (100, 4.0, 89.0)]
    {
        assert_share("interval", (rows, bend, 0.0), &Solver::new().knots(1), [least, 98.0], covers);
    }
    assert_share("interval", (100, 30.0, 0.7), &Solver::new().knots(1), [0.0, 100.0], covers);
}

#[test]
fn intervals_cover_both_knots_of_a_short_zigzag() {
    let (truth, mut random) =
        (Spline::new(vec![0.0, 0.31, 0.66, 1.0], vec![0.0, 10.0, 0.0, 10.0]).unwrap(), Random::new(1));
    let mut covered = 0;
    for _ in 0..200 * effort() {
        let fit = Samples::of((0..30).map(|row| f64::from(row) / 29.0), |x| truth.eval(x) + random.normal())
            .fit(Solver::new().knots(2));
        let intervals = fit.statistics().unwrap().knot_intervals.iter().zip(truth.knots());
        covered += intervals
            .filter(|(interval, knot)| interval.is_some_and(|[low, high]| (low..=high).contains(*knot)))
            .count();
    }
    let share = covered as f64 / f64::from(4 * effort());
    println!("interval, two knots on 30 rows: {share:.1} %");
    assert!((91.0..=98.0).contains(&share));
}

#[test]
fn the_band_covers_the_line_away_from_the_knot() {
    for (rows, bend) in [(15, 30.0), (100, 50.0), (100, 12.0)] {
        for (x, least) in [(0.0, 92.0), (0.2, 92.0), (KNOT, 85.0), (0.7, 92.0), (1.0, 92.0)] {
            let covers = |fit: &Solution| matches!(fit.band().unwrap().at(x), [low, high] if (low..=high).contains(&truth(x, bend)));
            assert_share(&format!("band at {x}"), (rows, bend, 0.0), &Solver::new().knots(1), [least, 98.0], covers);
        }
    }
}

#[test]
fn the_p_value_of_a_straight_line_is_uniform() {
    for rows in [7, 15, 40, 100, 1000] {
        for (level, range) in [(0.05, [4.0, 6.0]), (0.3, [28.0, 32.0])] {
            let is_below = |fit: &Solution| fit.statistics().unwrap().bend_p_value.unwrap() < level;
            assert_share(&format!("p below {level}"), (rows, 0.0, 0.0), &Solver::new().knots(0), range, is_below);
        }
    }
}

#[test]
fn correlated_noise_gets_its_note_and_plain_noise_seldom_any() {
    assert_share("note", (100, 30.0, 0.7), &Solver::new(), [90.0, 100.0], |fit| has_note(fit, "autocorrelated"));
    for rows in [15, 40, 100, 400] {
        assert_share("note", (rows, 30.0, 0.0), &Solver::new().knots(1), [0.0, 1.5], |fit| {
            has_note(fit, "do not allow")
        });
    }
}
