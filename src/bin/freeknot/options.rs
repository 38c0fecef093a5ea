//! From the options that `fit` and `solve` share to a solver.

use std::path::Path;

use freeknot::{Solver, Start};

use crate::args::Common;
use crate::console::open_result;
use crate::failure::Failure;
use crate::given::given;
use crate::numbers;

pub fn solver(common: &Common, has_dates: bool) -> Result<Solver, Failure> {
    let search = &common.search;
    let mut solver = Solver::new().method(search.method).seed(search.seed).damped(search.damped).idle(search.idle);
    solver = given(solver, common.knots, |solver, knots| match knots {
        numbers::Knots::Auto => solver.auto_knots(),
        numbers::Knots::Count(count) => solver.knots(count),
    });
    solver = given(solver, common.tol, Solver::tolerance);
    solver = given(solver, search.iterations, Solver::iterations);
    solver = given(solver, search.tau, |solver, [first, second, third]| solver.thresholds(first, second, third));
    Ok(given(solver, search.start.as_deref().map(|text| start(text, has_dates)).transpose()?, Solver::start))
}

/// A keyword, a list or a file, in that order: a file named `0.5` is reached as `./0.5`.
fn start(text: &str, has_dates: bool) -> Result<Start, Failure> {
    Ok(match (text, numbers::abscissae(text, has_dates)) {
        ("auto", _) => Start::Auto,
        ("uniform", _) => Start::Uniform,
        (_, Ok(knots)) => Start::Knots(knots),
        _ if text == "-" || Path::new(text).exists() => Start::Knots(open_result(Path::new(text))?.counted_knots()),
        (_, Err(cause)) => return Err(Failure::Start(cause)),
    })
}
