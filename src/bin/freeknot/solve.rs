//! `fit` and `solve`: from arguments to a problem and a solver, and from the solution to its outputs.

use std::path::Path;

use freeknot::{Expr, Problem, ProblemBuilder, Solution, Solver, Start, Termination};

use crate::args::{Common, FitArgs, OutputArgs, SolveArgs};
use crate::failure::Failure;
use crate::plot::{self, Subject};
use crate::progress::Progress;
use crate::{Outcome, data, numbers, open_result, outputs, print, summary, tell};

pub fn fit(args: FitArgs) -> Result<Outcome, Failure> {
    if let Some(path) = &args.data {
        return data::fit(path, args.table, args.common);
    }
    let target = args.target.unwrap_or_default();
    if target.parse::<Expr>().is_err() && Path::new(&target).is_file() {
        return Err(Failure::FileAsFormula(target));
    }
    run(given(Problem::fit(target.as_str()), args.weight, ProblemBuilder::weight), target, args.common)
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

/// Applies an option to a builder if it was given.
pub fn given<B, T>(builder: B, option: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match option {
        Some(value) => set(builder, value),
        None => builder,
    }
}

fn run(mut problem: ProblemBuilder, title: String, common: Common) -> Result<Outcome, Failure> {
    problem = given(problem, common.on.clone(), |problem, [left, right]| problem.on(left, right));
    problem = given(problem, common.left.clone(), ProblemBuilder::left);
    problem = given(problem, common.right.clone(), ProblemBuilder::right);
    problem = given(problem, common.penalty.clone(), ProblemBuilder::penalty);
    let problem = problem.fixed(common.fixed.iter().flat_map(|list| numbers::split(list))).build()?;
    outputs::check(None, common.output.paths())?;
    let solution = Progress::during(solver(&common)?, |solver| solver.solve(&problem))?;
    deliver(&solution, &Subject { title, table: None }, &common.output)
}

pub fn solver(common: &Common) -> Result<Solver, Failure> {
    let search = &common.search;
    let mut solver = Solver::new().method(search.method).seed(search.seed).damped(search.damped).idle(search.idle);
    solver = given(solver, common.knots, Solver::knots);
    solver = given(solver, common.tol, Solver::tolerance);
    solver = given(solver, search.iterations, Solver::iterations);
    solver = given(solver, search.tau, |solver, [first, second, third]| solver.thresholds(first, second, third));
    Ok(given(solver, search.start.as_deref().map(start).transpose()?, Solver::start))
}

/// A keyword, a list or a file, in that order: a file named `0.5` is reached as `./0.5`.
fn start(text: &str) -> Result<Start, Failure> {
    Ok(match (text, numbers::reals(text)) {
        ("auto", _) => Start::Auto,
        ("uniform", _) => Start::Uniform,
        (_, Ok(knots)) => Start::Knots(knots),
        _ if text == "-" || Path::new(text).exists() => {
            Start::Knots(open_result(Path::new(text))?.spline().knots().to_vec())
        }
        (_, Err(cause)) => return Err(Failure::Start(cause)),
    })
}

/// Writes the files first, so that a closed pipe loses nothing.
pub fn deliver(solution: &Solution, subject: &Subject, output: &OutputArgs) -> Result<Outcome, Failure> {
    let to_standard_output = output.output.as_ref().is_some_and(|path| path == "-");
    if let Some(path) = output.output.as_ref().filter(|_| !to_standard_output) {
        solution.save(path).map_err(|cause| Failure::Write { path: path.clone(), cause })?;
    }
    if output.output.as_ref().and_then(|path| path.extension()).is_some_and(|kind| kind == "csv" || kind == "c") {
        tell("note: -o saves JSON whatever the file's name; `freeknot export` turns that into CSV or C");
    }
    output.plot.iter().try_for_each(|path| plot::save(solution, subject, path))?;
    if output.json || to_standard_output {
        solution.notes().iter().for_each(|note| tell(&format!("note: {note}")));
        print(|out| solution.write_json(out))?;
    } else {
        print(|out| {
            if let Some((table, [x, y])) = &subject.table {
                writeln!(out, "{y:?} against {x:?}, {}", summary::counted(table.samples().len(), "row"))?;
            }
            summary::write(out, solution)
        })?;
    }
    Ok(if solution.termination() == Termination::ToleranceOutOfReach { Outcome::NotAchieved } else { Outcome::Done })
}
