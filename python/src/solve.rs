//! Stating a problem or a table, and solving it.

use std::path::PathBuf;

use freeknot::front_end::FitOptions;
use freeknot::io::printable;
use freeknot::{Function, Problem, ProblemBuilder, SolveError, Solver, Table, TableBuilder};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::{Options, given};
use crate::refusal::{refusal, refusal_in_keywords};
use crate::solution::Solution;
use crate::work::Work;

/// What is asked of a table's fit, in a form that another thread can take.
struct TableRequest {
    solver: Solver,
    declared: FitOptions,
    on: Option<[String; 2]>,
    pins: [Option<String>; 2],
    fixed: Vec<String>,
    /// The keywords that give an x as a date, and as a duration.
    as_dates: Vec<String>,
    as_durations: Vec<String>,
}

impl TableRequest {
    fn new(options: &Options, work: &Work) -> PyResult<Self> {
        Ok(Self {
            solver: options.solver(work)?,
            declared: options.declared()?,
            on: options.get("on", "two numbers")?,
            pins: [options.text("left")?, options.text("right")?],
            fixed: options.texts("fixed")?,
            as_dates: options.texts("as_dates")?,
            as_durations: options.texts("as_durations")?,
        })
    }

    fn fit(self, mut table: TableBuilder, has_dates: bool) -> PyResult<Solution> {
        let [left, right] = self.pins;
        table = table.options(&self.declared).fixed(self.fixed);
        table = given(table, self.on, |table, [left, right]| table.on(left, right));
        table = given(given(table, left, TableBuilder::left), right, TableBuilder::right);
        if let Some(name) = self.as_durations.first().filter(|_| has_dates) {
            return Err(refusal(format!("{name} holds a duration, but x holds dates; add it to a date")));
        }
        let table = table.build().map_err(refusal_in_keywords)?;
        if let Some(name) = self.as_dates.first().filter(|_| !has_dates) {
            return Err(refusal(format!("{name} holds a date, but x does not hold dates")));
        }
        Ok(Solution::new(self.solver.fit_table(&table).map_err(solver_refusal)?, Some(&table)))
    }
}

fn solver_refusal(cause: SolveError) -> PyErr {
    match cause {
        SolveError::NoSize => refusal("say how many knots: give knots, tol, max_error, or a list to start"),
        _ => refusal_in_keywords(cause),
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
        request.fit(if has_dates { table.dates() } else { table }, has_dates)
    })
}

#[pyfunction]
pub fn fit_file(path: PathBuf, options: Bound<PyDict>) -> PyResult<Solution> {
    let (work, options) = (Work::new(options.py()), Options(options));
    let (reader, request) = (options.reader()?, TableRequest::new(&options, &work)?);
    work.run(move || {
        let unread = |cause| refusal(format!("cannot read {}: {cause}", printable(&path.to_string_lossy())));
        let data = reader.read_file(&path).map_err(unread)?;
        request.fit(data.table(), data.has_dates())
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
        (Some(target), ..) => Problem::fit(target).options(&options.declared()?),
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
