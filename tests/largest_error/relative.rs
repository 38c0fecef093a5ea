//! Relative least squares is least squares with the weight 1/u².

use approx::assert_relative_eq;
use freeknot::{Problem, ProblemError, SolveError, Solver, Table};

#[test]
fn a_function_is_fitted_as_with_that_weight() {
    let weighted = Problem::fit("exp(3*x)").weight("(1+x)*exp(-6*x)");
    let solve = |problem: freeknot::ProblemBuilder| Solver::new().knots(4).solve(&problem.build().unwrap()).unwrap();
    let expected = solve(weighted).error();
    for problem in [Problem::fit("exp(3*x)"), Problem::fit(|x: f64| (3.0 * x).exp())] {
        assert_relative_eq!(solve(problem.weight("1+x").relative(true)).error(), expected, max_relative = 1e-8);
    }
}

#[test]
fn a_table_is_fitted_as_with_those_weights() {
    let x: Vec<f64> = (0..40).map(f64::from).collect();
    let y: Vec<f64> = x.iter().map(|x| -(x / 8.0).exp() * (1.0 + 0.05 * (7.0 * x).sin())).collect();
    let given: Vec<f64> = x.iter().map(|x| 1.0 + x % 3.0).collect();
    let divided: Vec<f64> = given.iter().zip(&y).map(|(weight, y)| weight / (y * y)).collect();
    let relative = Table::from_columns(&x, &y).weights(&given).relative(true).build().unwrap();
    let weighted = Table::from_columns(&x, &y).weights(&divided).build().unwrap();
    let [fit, expected] = [&relative, &weighted].map(|table| Solver::new().knots(2).fit_table(table).unwrap());
    let errors = || x.iter().zip(&y).map(|(&x, y)| (expected.spline().eval(x) / y - 1.0).abs());
    let mean =
        errors().zip(&given).map(|(error, weight)| weight * error * error).sum::<f64>() / given.iter().sum::<f64>();
    assert_relative_eq!(fit.error(), mean.sqrt(), max_relative = 1e-9);
    let reached = Solver::new().tolerance(1.001 * fit.error()).fit_table(&relative).unwrap();
    assert_eq!(reached.spline().knots().len(), 2);
}

#[test]
fn any_zero_is_refused() {
    for (formula, zero) in
        [("sin(x)", 0.0), ("x-0.25", 0.25), ("(x-0.5)^2", 0.5), ("cos(2*x)", std::f64::consts::FRAC_PI_4)]
    {
        let fault = Solver::new().knots(3).solve(&Problem::fit(formula).relative(true).build().unwrap()).unwrap_err();
        let SolveError::Problem(ProblemError::RelativeAtZero { x }) = fault else { panic!("{formula}: {fault}") };
        assert!((x - zero).abs() < 1e-4, "{formula}: {x}");
    }
}
