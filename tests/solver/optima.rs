//! Every row of `optima.json`, with errors checked by a quadrature that shares nothing with the crate's.
//!
//! `tests/reference/optima.json` was computed in NumPy, without this crate. A row's `uniform_error` is that
//! of the best values on the even mesh. Its `best_known_error` is the least that up to 600 restarts of a
//! Newton solver found, so it is an upper bound for the least error, and may be beaten.

use approx::assert_relative_eq;
use freeknot::{Expr, Problem, Spline};
use serde_json::Value;

use crate::support::{figure_one, option, problem_of, reference};
use crate::{best, even};

/// ∫ g from `left` to `right` by the tanh-sinh rule, which copes with a singularity at `left` = 0.
fn tanh_sinh(g: &impl Fn(f64) -> f64, left: f64, right: f64) -> f64 {
    let term = |k: i32| {
        let t = f64::from(k) / 6.0;
        let share = 1.0 / (1.0 + (-std::f64::consts::PI * t.sinh()).exp());
        let x = left + (right - left) * share;
        if left < x && x < right { g(x) * share * (1.0 - share) * std::f64::consts::PI * t.cosh() / 6.0 } else { 0.0 }
    };
    (right - left) * (-24..=18).map(term).sum::<f64>()
}

/// The error in the row's norm, on stretches short enough for the narrowest layer of any row.
fn true_error(row: &Value, spline: &Spline) -> f64 {
    let formula = |text: &str| text.parse::<Expr>().unwrap();
    let (is_fit, u) = (row["args"][0] == "fit", formula(row["exact"].as_str().unwrap()));
    let a = formula(option(row, "a").unwrap_or("0"));
    let r = formula(option(row, if is_fit { "weight" } else { "r" }).unwrap_or("1"));
    let (slope_of_u, x) = (u.derivative(), spline.x());
    let mut total = 0.0;
    for (cell, slope) in x.windows(2).zip(spline.slopes()) {
        let density = |t: f64| {
            let by_slope = if is_fit { 0.0 } else { a.eval(t) * (slope - slope_of_u.eval(t)).powi(2) };
            by_slope + r.eval(t) * (spline.eval(t) - u.eval(t)).powi(2)
        };
        let parts = ((cell[1] - cell[0]) / (x[x.len() - 1] - x[0]) * 1000.0).ceil();
        let bound = |part: usize| cell[0] + (cell[1] - cell[0]) * part as f64 / parts;
        total += (0..parts as usize).map(|part| tanh_sinh(&density, bound(part), bound(part + 1))).sum::<f64>();
    }
    total.sqrt()
}

fn knots_of(row: &Value) -> usize {
    row["n"].as_u64().unwrap() as usize
}

/// The error to reach is the row's, within 0.1 %. The error to report is that of [`true_error`].
#[test]
fn the_default_solver_reaches_every_best_known_error_and_reports_it_truly() {
    for row in reference("optima") {
        let solution = best(problem_of(&row), knots_of(&row));
        let (error, known) = (true_error(&row, solution.spline()), row["best_known_error"].as_f64().unwrap());
        assert_eq!(solution.spline().knots().len(), knots_of(&row));
        assert!(error <= 1.001 * known, "{} n = {}: {error} against {known}", row["name"], row["n"]);
        // A fit must report five digits; the estimates of boundary value problems keep them too.
        assert_relative_eq!(solution.error(), error, max_relative = 1e-5, epsilon = 0.0);
        assert_eq!(solution.error_is_estimate(), row["args"][0] == "solve");
    }
}

/// The expected error is the row's. No search enters, only two quadratures, so one more digit is asked.
#[test]
fn the_values_on_the_even_mesh_give_every_uniform_error() {
    for row in reference("optima") {
        let expected = row["uniform_error"].as_f64().unwrap();
        let solution = even(problem_of(&row), knots_of(&row));
        assert_relative_eq!(true_error(&row, solution.spline()), expected, max_relative = 1e-6, epsilon = 0.0);
        assert_relative_eq!(solution.uniform_error().unwrap(), expected, max_relative = 1e-6, epsilon = 0.0);
    }
}

/// On the row's mesh, NumPy's best values and Gauss quadrature give ‖u′ − v′‖/‖u′‖ = 0.126882. The
/// paper's 0.173 is that of an iterate, not of the best mesh.
#[test]
fn the_papers_example_reaches_its_best_mesh_from_f_as_from_the_exact_solution() {
    let row = reference("optima").into_iter().find(|row| row["name"] == "paper-layers").unwrap();
    for problem in [problem_of(&row), figure_one()] {
        // The tolerance is one unit of the last digit.
        assert_relative_eq!(best(problem, 16).relative_h1_error().unwrap(), 0.12688, epsilon = 1e-5);
    }
}

/// Replacing x by 1 − x changes no error, so the row's is expected. Both are the ends of searches, among
/// as many as 1,000 knots, so they need agree only to a tenth of the 0.1 % that a search is allowed.
#[test]
fn the_mirror_image_of_a_singular_problem_is_as_good() {
    for row in reference("optima").into_iter().filter(|row| row["name"] == "power" || row["name"] == "sqrt") {
        let mirrored = match row["name"] == "power" {
            true => Problem::boundary_value("0.21*(1-x)^-1.3").left(1),
            false => Problem::fit("sqrt(1-x)"),
        };
        let known = row["best_known_error"].as_f64().unwrap();
        assert_relative_eq!(best(mirrored, knots_of(&row)).error(), known, max_relative = 1e-4, epsilon = 0.0);
    }
}

#[test]
#[should_panic(expected = "unknown option --wieght=x")]
fn a_reference_row_with_an_unknown_option_is_not_read_as_another_problem() {
    let _ = crate::support::problem_of(&serde_json::json!({"args": ["fit", "x^2", "--wieght=x", "-n", "1"]}));
}
