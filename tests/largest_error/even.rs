//! Even cells: the fewest for a tolerance, and the least error for a count.

#[cfg(feature = "mpfr")]
use freeknot::certify::{Certifier, Verdict};
use freeknot::{Norm, Problem, ProblemBuilder, Side, Solution, SolveError, Solver, Spacing, Table};

use crate::{has_note, knots, table_within, with_knots, within};

fn even(target: &str, left: f64, right: f64) -> ProblemBuilder {
    Problem::fit(target).on(left, right).spacing(Spacing::Even)
}

#[track_caller]
fn assert_even_and_proved(fit: &Solution) {
    let x = fit.spline().x();
    assert!(x.windows(2).all(|cell| ((cell[1] - cell[0]) / (x[1] - x[0]) - 1.0).abs() < 1e-9), "{fit}");
    let mut file = Vec::new();
    fit.write_json(&mut file).unwrap();
    assert!(String::from_utf8_lossy(&file).contains("\"format\": 3"));
    let opened = Solution::read_json(&file[..]).unwrap();
    assert_eq!(opened.spacing(), Spacing::Even);
    #[cfg(feature = "mpfr")]
    assert_eq!(Certifier::new().certify(&opened).unwrap().verdict, Verdict::Proved);
}

/// The entries were found by a separate prototype.
#[test]
fn the_usual_tables_have_the_fewest_entries() {
    for (problem, tolerance, entries) in [
        (even("sin(x)", 0.0, std::f64::consts::FRAC_PI_2), 1e-5, 126),
        (even("tanh(x)", 0.0, 8.0), 1e-4, 177),
        (even("x*(1+erf(x/sqrt(2)))/2", -8.0, 8.0), 1e-3, 114),
        (even("if(x<=0.0031308,12.92*x,1.055*x^(1/2.4)-0.055)", 0.0, 1.0), 1e-3, 209),
    ] {
        let fit = within(problem, tolerance);
        assert!(knots(&fit) + 2 == entries && fit.error() <= tolerance && fit.notes().is_empty(), "{fit}");
        assert_even_and_proved(&fit);
    }
}

/// The best line on a cell of width h misses x² by h²/8, and √x by √h/8 on the first.
#[test]
fn closed_forms_hold_with_sides_pins_and_singular_ends() {
    let error = |problem, knots| with_knots(problem, knots).error();
    assert!((error(even("x^2", 0.0, 2.0), 3) / (0.25 / 8.0) - 1.0).abs() < 1e-9);
    // A line that is pinned on the target is turned clear of it by the root of the rounding.
    assert!((error(even("x^2", 0.0, 2.0).side(Side::Above).left(0), 3) / (0.25 / 4.0) - 1.0).abs() < 1e-6);
    assert_eq!(knots(&within(even("sqrt(x)", 0.0, 1.0), 1.0 / 8.0 / 4000.5_f64.sqrt())) + 1, 4001);
    assert!(has_note(&within(even("sqrt(x)", 0.0, 1.0), 1e-5), "needs more than 262144 knots"));
}

/// The error does not fall with each count, since a kink is met by some meshes and missed by finer ones.
#[test]
fn no_smaller_count_meets_the_tolerance() {
    for target in ["abs(x-0.3)", "abs(x-0.618)+x^2", "sqrt(abs(x-0.41))", "sin(25*x^2)", "exp(-900*(x-0.77)^2)"] {
        let errors: Vec<f64> = (0..60).map(|knots| with_knots(even(target, 0.0, 1.0), knots).error()).collect();
        for tolerance in errors.iter().step_by(7).map(|error| 1.001 * error + 1e-9) {
            let fewest = errors.iter().position(|&error| error <= tolerance).unwrap();
            assert_eq!(knots(&within(even(target, 0.0, 1.0), tolerance)), fewest, "{target} within {tolerance}");
        }
    }
}

#[test]
fn values_do_not_zigzag_where_the_band_has_room() {
    let fit = within(even("exp(-x^2)", -9.0, 9.0), 1e-3);
    assert!(fit.spline().x().iter().zip(fit.spline().y()).all(|(x, y)| x.abs() < 5.0 || y.abs() < 1e-6), "{fit}");
}

#[test]
fn a_table_with_kinks_at_thirds_gets_three_cells() {
    let x: Vec<f64> = (0..=100).map(|row| 0.09 * f64::from(row)).collect();
    let y: Vec<f64> = x.iter().map(|x| (x - 3.0).abs() - 2.0 * (x - 6.0).abs()).collect();
    let fit = table_within(Table::from_columns(&x, &y).spacing(Spacing::Even), 1e-9);
    assert_eq!(knots(&fit), 2);
    assert_even_and_proved(&fit);
}

/// Against all values within 2 of the target, on each width in turn.
#[test]
fn whole_numbers_get_the_widest_cells_that_serve() {
    for (amplitude, right) in [(40, 63), (90, 64), (25, 50), (200, 37)] {
        let target = |x: i64| f64::from(amplitude) * (x as f64 / 19.0).sin();
        let least_error = |width: usize| {
            let nodes: Vec<i64> = (0..right).step_by(width).chain([right]).collect();
            let values = |x: i64| (-2..=2).map(move |step| target(x).round() + f64::from(step));
            let mut best: Vec<f64> = vec![0.0; 5];
            for cell in nodes.windows(2) {
                let error = |from: f64, to: f64| {
                    let line = |x: i64| from + (to - from) * (x - cell[0]) as f64 / (cell[1] - cell[0]) as f64;
                    (cell[0]..=cell[1]).map(|x| ((line(x) + 0.5).floor() - target(x)).abs()).fold(0.0, f64::max)
                };
                let reach = |to| {
                    values(cell[0]).zip(&best).map(|(from, &so_far)| error(from, to).max(so_far)).fold(9.0, f64::min)
                };
                best = values(cell[1]).map(reach).collect();
            }
            (nodes.len() - 2, best.into_iter().fold(9.0, f64::min))
        };
        let (count, error) =
            [64, 32, 16, 8, 4, 2, 1].map(least_error).into_iter().find(|table| table.1 <= 1.2).unwrap();
        let fit = within(even(&format!("{amplitude}*sin(x/19)"), 0.0, right as f64).integer(true), 1.2);
        assert!(knots(&fit) == count && (fit.error() - error).abs() < 1e-12 && fit.notes().is_empty(), "{fit}");
        #[cfg(feature = "mpfr")]
        assert_eq!(Certifier::new().certify(&fit).unwrap().verdict, Verdict::Proved);
    }
    let rounded = within(even("x^2/2^32", 0.0, 4_294_967_295.0).integer(true), 500.0);
    assert!(rounded.spline().knots().iter().zip(1..).all(|(&x, knot)| x == f64::from(knot) * 2f64.powi(21)));
}

#[test]
fn what_cannot_be_even_is_refused() {
    let refusal =
        |problem: ProblemBuilder, knots| Solver::new().knots(knots).solve(&problem.build().unwrap()).unwrap_err();
    let sine = || even("100*sin(x)", -1.0, 254.0).norm(Norm::Max);
    assert_eq!(refusal(even("x^2", 0.0, 1.0), 3), SolveError::OnlyForLargestError("even spacing"));
    assert_eq!(refusal(sine().fixed([7]), 3), SolveError::FixedInEvenMesh);
    assert_eq!(refusal(sine().integer(true), 16), SolveError::NoEvenTable(31));
    assert_eq!(
        refusal(even("sin(x)", -1.0, 1.3).norm(Norm::Max).relative(true), 10),
        SolveError::ZeroBetweenEvenKnots(0.0)
    );
}

#[cfg(feature = "mpfr")]
#[test]
fn what_is_not_even_is_refuted() {
    let free = with_knots(Problem::fit("exp(x)"), 3);
    let problem = even("exp(x)", 0.0, 1.0).norm(Norm::Max).build().unwrap();
    assert_eq!(Certifier::new().certify_spline(&problem, free.spline()).unwrap().verdict, Verdict::Refuted);
}
