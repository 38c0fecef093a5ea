//! Refusals, stopping, spare knots and tables with gaps.

use freeknot::{
    Function, Norm, Problem, ProblemBuilder, ProblemError, Role, Side, SolveError, Solver, Table, Termination,
};

use crate::{knots, largest_miss, outputs, rounded};

fn fit(target: impl Into<Function>) -> ProblemBuilder {
    Problem::fit(target).on(0, 100).integer(true).norm(Norm::Max)
}

#[test]
fn each_refusal_names_its_cause() {
    let within = |problem: ProblemBuilder, error| Solver::new().max_error(error).solve(&problem.build().unwrap());
    let with = |problem: ProblemBuilder, count| Solver::new().knots(count).solve(&problem.build().unwrap());
    let not_whole = |what, number| SolveError::NotWhole { what, number };
    let table = Table::from_columns(&[0.0, 1.5, 3.0], &[0.0; 3]).integer(true).build().unwrap();
    let repeats = Table::from_columns(&[0.0, 1.0, 1.0], &[0.0, 0.0, 3.0]).integer(true).build().unwrap();
    let cases = [
        (within(fit("x").on(0, 2.5), 1.0), not_whole("each end of the interval", 2.5)),
        (within(fit("x").left(0.5), 1.0), not_whole("a pinned value", 0.5)),
        (within(fit("x").fixed([7.5]), 1.0), not_whole("a fixed knot", 7.5)),
        (Solver::new().max_error(1.0).fit_table(&table), not_whole("each x of the table", 1.5)),
        (Solver::new().max_error(1.0).fit_table(&repeats), SolveError::NoWholeOutput(1.0)),
        (within(fit("x/4"), 0.3), SolveError::NoWholeOutput(2.0)),
        (within(fit("x").right(90), 5.0), SolveError::PinBeyondBand(100.0)),
        (within(fit("1.5*2^x"), 1.0), SolveError::BeyondWholeNumbers(53.0)),
        (within(fit("1/(x-7)"), 1.0), ProblemError::Undefined { role: Role::Target, x: 7.0 }.into()),
        (
            within(fit("x").weight("3-x"), 1.0),
            ProblemError::Negative { role: Role::Weight, x: 4.0, value: -1.0 }.into(),
        ),
        (within(fit("x").on(0, 4_294_967_295.0).side(Side::Above), 9.0), SolveError::TooManyInputs(1 << 32)),
        (with(fit("x"), 100), SolveError::TooFewWholeNumbers(99)),
        (with(fit("x*(100-x)").left(0).right(0).side(Side::Above), 0), SolveError::TooFewForAnyError(1)),
        (with(fit("x").norm(Norm::L2), 1), SolveError::OnlyForLargestError("a table of integers")),
    ];
    for (result, refusal) in cases {
        assert_eq!(result.unwrap_err(), refusal);
    }
    let sensor = Function::fallible(|x| if x < 42.0 { Ok(x) } else { Err("out of range") });
    assert!(within(fit(sensor), 1.0).unwrap_err().to_string().ends_with("x = 42.0: out of range"));
}

#[test]
fn a_relative_error_meets_a_zero_exactly() {
    let solution = Solver::new().max_error(0.05).solve(&fit("(x-30)^2").relative(true).build().unwrap()).unwrap();
    assert!(outputs(&solution).all(|[x, y]| 20 * (y - (x - 30).pow(2)).abs() <= (x - 30).pow(2)));
}

#[test]
fn a_stopped_search_returns_a_table_within_the_tolerance() {
    let problem = fit("x^2/64").on(0, 5000).build().unwrap();
    let solution = Solver::new().max_error(20.0).stop_when(|| true).solve(&problem).unwrap();
    assert_eq!((solution.termination(), solution.history().len()), (Termination::Stopped, 1));
    assert!(largest_miss(&solution, |x| x * x / 64.0) <= 20.0);
}

#[test]
fn spare_knots_change_no_output() {
    for width in 2..20 {
        for rise in -width..=width {
            let target = move |x: f64| rounded([0, 0], [width, rise], x as i64) as f64;
            let problem = fit(target).on(0, width as f64).build().unwrap();
            for count in [1, width as usize / 2, width as usize - 1] {
                let solution = Solver::new().knots(count).solve(&problem).unwrap();
                assert_eq!((knots(&solution), largest_miss(&solution, target)), (count, 0.0));
            }
        }
    }
}

#[test]
fn a_table_stays_near_its_rows_between_them() {
    let x = [0.0, 1.0, 500.0, 501.0, 1000.0, 1001.0];
    let table = Table::from_columns(&x, &[0.0, 10.0, 0.0, -10.0, 0.0, 10.0]).integer(true).build().unwrap();
    let solution = Solver::new().max_error(1.0).fit_table(&table).unwrap();
    // Lines through the pairs of rows would meet at heights of thousands.
    assert!(solution.error() <= 1.0 && outputs(&solution).all(|[_, y]| y.abs() <= 21), "{:?}", solution.spline());
}

#[test]
fn lines_continue_beyond_the_rows() {
    let table = Table::from_columns(&[10.0, 11.0, 12.0], &[70.0, 77.0, 84.0]).on(0, 100).integer(true);
    let solution = Solver::new().max_error(0.5).fit_table(&table.build().unwrap()).unwrap();
    assert_eq!((knots(&solution), solution.error()), (0, 0.0));
}
