//! `fit` and `solve`: from arguments to a problem, and on to its solution.

use std::path::Path;

use freeknot::{Expr, Problem, ProblemBuilder};

use crate::args::{Common, FitArgs, SolveArgs};
use crate::deliver::deliver;
use crate::failure::{Failure, Outcome};
use crate::given::given;
use crate::options::solver;
use crate::plot::Subject;
use crate::progress::Progress;
use crate::{data, numbers, outputs};

pub fn fit(mut args: FitArgs) -> Result<Outcome, Failure> {
    let mut options = args.declared.0;
    if args.max_error.is_some() {
        (args.common.tol, options) = (args.max_error, options.for_max_error()?);
    }
    if let Some(path) = &args.data {
        return data::fit(path, args.table, &options, args.common);
    }
    if let Some(flag) = options.first_limit() {
        return Err(Failure::OnlyForTables(flag));
    }
    let target = args.target.unwrap_or_default();
    if target.parse::<Expr>().is_err() && Path::new(&target).is_file() {
        return Err(Failure::FileAsFormula(target));
    }
    let problem = Problem::fit(target.as_str()).options(&options);
    run(given(problem, args.weight, ProblemBuilder::weight), target, args.common)
}

pub fn solve(args: SolveArgs) -> Result<Outcome, Failure> {
    let title = match (&args.given.exact, &args.given.f) {
        (Some(exact), _) => format!("u = {exact}"),
        (_, f) => format!("−(a u′)′ + r u = {}", f.as_deref().unwrap_or_default()),
    };
    let mut problem = match args.given.exact {
        Some(exact) => Problem::with_exact_solution(exact),
        None => Problem::boundary_value(args.given.f.unwrap_or_default()),
    };
    problem = given(problem, args.a, ProblemBuilder::a);
    problem = given(problem, args.r, ProblemBuilder::r);
    problem = given(problem, args.left_flux, ProblemBuilder::left_flux);
    run(given(problem, args.right_flux, ProblemBuilder::right_flux), title, args.common)
}

fn run(mut problem: ProblemBuilder, title: String, common: Common) -> Result<Outcome, Failure> {
    problem = given(problem, common.on.clone(), |problem, [left, right]| problem.on(left, right));
    problem = given(problem, common.left.clone(), ProblemBuilder::left);
    problem = given(problem, common.right.clone(), ProblemBuilder::right);
    problem = given(problem, common.penalty.clone(), ProblemBuilder::penalty);
    let problem = problem.fixed(common.fixed.iter().flat_map(|list| numbers::split(list))).build()?;
    common.output.scales.check_interval(problem.interval())?;
    outputs::check(None, common.output.paths())?;
    let solution = Progress::during(solver(&common, false)?, |solver| solver.solve(&problem))?;
    deliver(&solution, &Subject { title, table: None, has_start: common.search.start.is_some() }, &common.output)
}
