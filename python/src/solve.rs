//! Stating a problem or a table, and solving it.

use std::path::PathBuf;

use freeknot::io::printable;
use freeknot::{Function, Problem, ProblemBuilder, SolveError, Solver, Table, TableBuilder};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::{Measure, Options, given};
use crate::refusal;
use crate::solution::Solution;
use crate::work::Work;

/// What is asked of a table's fit, in a form that another thread can take.
struct TableRequest {
    solver: Solver,
    measure: Measure,
    on: Option<[String; 2]>,
    pins: [Option<String>; 2],
    fixed: Vec<String>,
    increasing: bool,
    decreasing: bool,
    convex: bool,
    concave: bool,
    slope: Option<[Option<f64>; 2]>,
    through: Vec<[String; 2]>,
    min_width: Option<String>,
    min_rows: Option<usize>,
}

impl TableRequest {
    fn new(options: &Options, work: &Work) -> PyResult<Self> {
        Ok(Self {
            solver: options.solver(work)?,
            measure: options.measure()?,
            on: options.get("on", "two numbers")?,
            pins: [options.text("left")?, options.text("right")?],
            fixed: options.texts("fixed")?,
            increasing: options.flag("increasing")?,
            decreasing: options.flag("decreasing")?,
            convex: options.flag("convex")?,
            concave: options.flag("concave")?,
            slope: options.get("slope", "two numbers, each of which may be None")?,
            through: options.get("through", "a list of points (x, y)")?.unwrap_or_default(),
            min_width: options.text("min_width")?,
            min_rows: options.count("min_rows")?,
        })
    }

    fn fit(self, mut table: TableBuilder) -> PyResult<Solution> {
        let (measure, [left, right]) = (self.measure, self.pins);
        table = table.norm(measure.norm).relative(measure.relative).integer(measure.integer).fixed(self.fixed);
        table = given(table, measure.side, TableBuilder::side);
        table = given(table, self.on, |table, [left, right]| table.on(left, right));
        table = given(given(table, left, TableBuilder::left), right, TableBuilder::right);
        table = table.increasing(self.increasing).decreasing(self.decreasing).convex(self.convex).concave(self.concave);
        table = given(table, self.slope, |table, [low, high]| table.slope(low, high));
        table = self.through.into_iter().fold(table, |table, [x, y]| table.through(x, y));
        table = given(table, self.min_width, TableBuilder::min_width);
        let table = given(table, self.min_rows, TableBuilder::min_rows).build().map_err(refusal)?;
        Ok(Solution::new(self.solver.fit_table(&table).map_err(solver_refusal)?, Some(&table)))
    }
}

fn solver_refusal(cause: SolveError) -> PyErr {
    match cause {
        SolveError::NoSize => refusal("say how many knots: give knots, tol, max_error, or a list to start"),
        _ => refusal(cause),
    }
}

#[pyfunction]
pub fn fit_columns(
    x: PyReadonlyArray1<f64>,
    y: PyReadonlyArray1<f64>,
    weights: Option<PyReadonlyArray1<f64>>,
    has_dates: bool,
    options: Bound<PyDict>,
) -> PyResult<Solution> {
    let work = Work::new(options.py());
    let request = TableRequest::new(&Options(options), &work)?;
    // Copies, since Python may change its arrays once the lock is released.
    let (x, y) = (x.as_array().to_vec(), y.as_array().to_vec());
    let weights = weights.map(|weights| weights.as_array().to_vec());
    work.run(move || {
        let table = given(Table::from_columns(&x, &y).skip_missing(), weights.as_deref(), TableBuilder::weights);
        request.fit(if has_dates { table.dates() } else { table })
    })
}

#[pyfunction]
pub fn fit_file(path: PathBuf, options: Bound<PyDict>) -> PyResult<Solution> {
    let (work, options) = (Work::new(options.py()), Options(options));
    let (reader, request) = (options.reader()?, TableRequest::new(&options, &work)?);
    work.run(move || {
        let unread = |cause| refusal(format!("cannot read {}: {cause}", printable(&path.to_string_lossy())));
        request.fit(reader.read_file(&path).map_err(unread)?.table())
    })
}

/// A fit if there is a `target`, and else an equation.
#[pyfunction]
pub fn solve(options: Bound<PyDict>) -> PyResult<Solution> {
    let (mut work, options) = (Work::new(options.py()), Options(options));
    let mut function = |name: &str| -> PyResult<Option<Function>> {
        match options.raw(name)? {
            Some(callable) if callable.is_callable() => Ok(Some(work.function(callable))),
            _ => Ok(options.text(name)?.map(Function::from)),
        }
    };
    let mut problem = match (function("target")?, function("f")?, function("exact")?) {
        (Some(target), ..) => {
            let measure = options.measure()?;
            let problem = Problem::fit(target).norm(measure.norm).relative(measure.relative).integer(measure.integer);
            given(problem, measure.side, ProblemBuilder::side)
        }
        (None, Some(f), None) => Problem::boundary_value(f),
        (None, None, Some(exact)) => Problem::with_exact_solution(exact),
        _ => return Err(refusal("give either f or exact")),
    };
    problem = given(problem, function("weight")?, ProblemBuilder::weight);
    problem = given(problem, function("a")?, ProblemBuilder::a);
    problem = given(problem, function("r")?, ProblemBuilder::r);
    problem = given(problem, options.text("left")?, ProblemBuilder::left);
    problem = given(problem, options.text("right")?, ProblemBuilder::right);
    problem = given(problem, options.text("left_flux")?, ProblemBuilder::left_flux);
    problem = given(problem, options.text("right_flux")?, ProblemBuilder::right_flux);
    problem = given(problem, options.text("penalty")?, ProblemBuilder::penalty);
    let on: Option<[String; 2]> = options.get("on", "two numbers")?;
    problem = given(problem, on, |problem, [left, right]| problem.on(left, right)).fixed(options.texts("fixed")?);
    let solver = options.solver(&work)?;
    work.run(move || {
        let problem = problem.build().map_err(refusal)?;
        Ok(Solution::new(solver.solve(&problem).map_err(solver_refusal)?, None))
    })
}
