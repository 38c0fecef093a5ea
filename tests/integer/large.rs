//! Tables of the sizes that firmware has, checked at every input.

use std::f64::consts::PI;

use freeknot::{Norm, Problem, Solution, Solver, Table};

use crate::support::{args, option, reference};
use crate::{has_note, knots, largest_miss, nodes, outputs, rounded};

fn solve(target: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static, last: f64, tolerance: f64) -> Solution {
    let problem = Problem::fit(target).on(0, last).integer(true).build().unwrap();
    let solution = Solver::new().max_error(tolerance).solve(&problem).unwrap();
    assert!(solution.error() <= tolerance);
    assert_eq!(solution.error(), largest_miss(&solution, target));
    solution
}

#[test]
fn reference_rows_need_no_more_knots_than_listed() {
    let targets: [fn(f64) -> f64; 4] = [
        |x| 16384.0 * (PI * x / 32768.0).sin(),
        |x| 32767.0 * (PI * x / 16384.0).sin(),
        |x| 10.0 * (1.0 / (1.0 / 298.15 + (0.047 * x / (1024.0 - x)).ln() / 3950.0) - 273.15),
        |x| 255.0 * (x / 255.0).powf(2.2),
    ];
    let rows = reference("integers");
    assert_eq!(rows.len(), targets.len());
    for (row, target) in rows.iter().zip(targets) {
        let (left, right) = option(row, "on").unwrap().split_once(',').unwrap();
        let tolerance: f64 = option(row, "max-error").unwrap().parse().unwrap();
        let problem = Problem::fit(args(row)[1]).on(left, right).integer(true).build().unwrap();
        let solution = Solver::new().max_error(tolerance).solve(&problem).unwrap();
        // The last row is met with one knot fewer, by an error of exactly 1.
        assert!(knots(&solution) as u64 <= row["knots"].as_u64().unwrap(), "{row}");
        // Two libraries' sines may differ in their last bits.
        assert!(solution.error() <= tolerance && (solution.error() - largest_miss(&solution, target)).abs() < 1e-10);
        assert!(outputs(&solution).all(|[x, y]| solution.spline().eval_integer(x) == Some(y)));
    }
}

#[test]
fn a_sine_that_fills_sixteen_bits_stays_within_them_or_says_why_not() {
    let fits = [4.0, 10.0].map(|tolerance| {
        let solution = solve(|x| 32767.0 * (PI * x / 16384.0).sin(), 32767.0, tolerance);
        let fits = nodes(&solution).iter().all(|&[_, y]| i16::try_from(y).is_ok());
        assert_ne!(fits, has_note(&solution, "wider integer type"));
        fits
    });
    assert!(fits.contains(&true));
}

/// With real numbers, c x² on n cells of width h has the least error c h²/8.
#[test]
fn a_wide_band_round_a_parabola_needs_the_knots_of_the_closed_form() {
    let last = f64::from(1 << 20);
    let least = |cells: f64| (last / cells).powi(2) / 256.0 / 8.0;
    for cells in [3.0, 40.0, 300.0] {
        let solution = solve(|x| x * x / 256.0, last, least(cells / 1.004));
        assert_eq!(knots(&solution) as f64, (cells / 1.004).ceil() - 1.0);
        // Knots are placed to a thousandth of a cell, and the error goes with the square of its width.
        assert!(solution.error() < 1.003 * least(knots(&solution) as f64 + 1.0), "{}", solution.error());
        assert!(has_note(&solution, "not known to be the fewest"));
    }
}

#[test]
fn kinks_and_jumps_among_many_inputs_get_their_exact_knots() {
    let kink = solve(|x| 3.0 * (x - 123_457.0).abs(), 300_000.0, 1000.0);
    assert_eq!((kink.spline().knots(), kink.error()), (&[123_457.0][..], 0.0));
    let jump = solve(|x| if x < 77_777.0 { 0.0 } else { 5000.0 }, 300_000.0, 10.0);
    assert_eq!((jump.spline().knots(), jump.error()), (&[77_776.0, 77_777.0][..], 0.0));
}

#[test]
fn monotone_targets_give_monotone_tables() {
    for sign in [1.0, -1.0] {
        for tolerance in [0.5, 3.0, 40.0, 200.0] {
            let solution = solve(move |x| sign * 1000.0 * ((x - 700.0) / 50.0).tanh(), 2047.0, tolerance);
            assert!(solution.spline().slopes().all(|slope| sign * slope >= 0.0), "{:?}", solution.spline());
        }
    }
}

#[test]
fn a_table_with_huge_gaps_gets_its_peak_between_two_rows() {
    let x = [0.0, 1e12, 2e12, 4e12, 5e12, 6e12];
    let y = x.map(|x: f64| 3e15 - 1e3 * (x - 3e12).abs());
    let table = Table::from_columns(&x, &y).integer(true).build().unwrap();
    let solution = Solver::new().max_error(1e13).fit_table(&table).unwrap();
    assert_eq!(knots(&solution), 1);
    let miss = |(x, y): (f64, f64)| (solution.spline().eval_integer(x as i64).unwrap() as f64 - y).abs();
    assert_eq!(solution.error(), x.into_iter().zip(y).map(miss).fold(0.0, f64::max));
}

#[test]
fn inputs_of_32_bits_get_a_rounded_fit_with_a_bound() {
    let last = f64::from(u32::MAX);
    let problem = Problem::fit("x^2/2^33").on(0, last).integer(true).norm(Norm::Max).build().unwrap();
    // 100 cells have the least real error h²/2³⁶ = 26843.5, and 99 have 27388.6.
    for solver in [Solver::new().max_error(27_000.0), Solver::new().knots(99)] {
        let solution = solver.solve(&problem).unwrap();
        assert!(knots(&solution) == 99 && solution.error() < 26_845.0 && has_note(&solution, "upper bound"));
        assert!(solution.is_integer() && solution.tolerance().is_none_or(|tolerance| tolerance == 27_000.0));
        for link in nodes(&solution).windows(2) {
            // A parabola's error peaks at the ends and the middle of a cell.
            let middle = link[0][0].midpoint(link[1][0]);
            for x in [link[0][0], link[1][0]].into_iter().chain(middle - 1000..middle + 1000) {
                let miss = rounded(link[0], link[1], x) as f64 - (x as f64).powi(2) / 2f64.powi(33);
                assert!(miss.abs() <= solution.error());
            }
        }
    }
}
