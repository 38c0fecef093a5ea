//! From Python's keywords to the library's builders.

use std::collections::HashMap;

use freeknot::front_end::{FIT_OPTIONS, FitOptions, Setter};
use freeknot::io::{DecimalMark, TableReader};
use freeknot::{DateOrder, Idle, Method, Solver, Start};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::refusal::{refusal, refusal_in_keywords};
use crate::work::Work;

/// The keywords of one call. Python has already turned each number that may be a formula into text.
pub struct Options<'py>(pub Bound<'py, PyDict>);

/// Applies an option to a builder if it was given.
pub fn given<B, T>(builder: B, option: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match option {
        Some(value) => set(builder, value),
        None => builder,
    }
}

/// The kind of value of each declared option, by its keyword.
pub fn kinds() -> HashMap<String, &'static str> {
    let kind = |set: Setter| match set {
        Setter::Flag(_) => "flag",
        Setter::Word(..) => "word",
        Setter::Number(..) => "number",
        Setter::Count(..) => "count",
        Setter::Range(..) => "range",
        Setter::Point(..) => "points",
        Setter::Segments(..) => "segments",
    };
    FIT_OPTIONS.iter().map(|option| (option.keyword(), kind(option.set))).collect()
}

impl<'py> Options<'py> {
    pub fn raw(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get_item(name)?.filter(|value| !value.is_none()))
    }

    /// `expected` ends the sentence "`name` must be".
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, expected: &str) -> PyResult<Option<T>> {
        let extract = |value: Bound<'py, PyAny>| {
            value.extract().map_err(|_| refusal(format!("{name} must be {expected}, not {value:?}")))
        };
        self.raw(name)?.map(extract).transpose()
    }

    pub fn text(&self, name: &str) -> PyResult<Option<String>> {
        self.get(name, "a number or text")
    }

    pub fn texts(&self, name: &str) -> PyResult<Vec<String>> {
        Ok(self.get(name, "a list")?.unwrap_or_default())
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    pub fn count(&self, name: &str) -> PyResult<Option<usize>> {
        self.get(name, "a whole number, at least 0")
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let Some(value) = self.raw(name)? else { return Ok(None) };
        let word = value.extract::<String>().unwrap_or_default();
        let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        match choices.iter().find(|choice| choice.0 == word) {
            Some(choice) => Ok(Some(choice.1)),
            None => Err(refusal(format!("{name} must be one of {}, not {value:?}", words.join(", ")))),
        }
    }

    /// The options that the library declares.
    pub fn declared(&self) -> PyResult<FitOptions> {
        let mut fit = FitOptions::default();
        for option in FIT_OPTIONS {
            let name = &option.keyword();
            match option.set {
                Setter::Flag(set) if self.flag(name)? => set(&mut fit),
                Setter::Flag(_) => {}
                Setter::Word(words, set) => {
                    let choices: Vec<_> = words.iter().map(|&word| (word, word)).collect();
                    self.choice(name, &choices)?.into_iter().for_each(|word| set(&mut fit, word));
                }
                Setter::Number(_, set) => self.text(name)?.into_iter().for_each(|text| set(&mut fit, text.into())),
                Setter::Count(_, set) => self.count(name)?.into_iter().for_each(|count| set(&mut fit, count)),
                Setter::Range(_, set) => {
                    let range = self.get(name, "two numbers, each of which may be None")?;
                    range.into_iter().for_each(|range| set(&mut fit, range));
                }
                Setter::Segments(_, set) => {
                    for text in self.texts(name)?.iter().flat_map(|list| list.split(',')) {
                        set(&mut fit, text.parse().map_err(|fault| refusal(format!("{name}: {fault}")))?);
                    }
                }
                Setter::Point(_, set) => {
                    let points: Vec<[String; 2]> = self.get(name, "a list of points (x, y)")?.unwrap_or_default();
                    points.into_iter().for_each(|point| set(&mut fit, point.map(Into::into)));
                }
            }
        }
        if self.raw("max_error")?.is_some() { fit.for_max_error().map_err(refusal_in_keywords) } else { Ok(fit) }
    }

    pub fn solver(&self, work: &Work) -> PyResult<Solver> {
        let mut solver = self.sized()?.stop_when(work.stop_condition()).damped(self.flag("damped")?);
        let methods = ["newton", "nl-gs", "l-gs", "jacobi"].map(|name| (name, Method::named(name)));
        solver = given(solver, self.choice("method", &methods)?.flatten(), Solver::method);
        let idle = [("redistribute", Idle::Redistribute), ("remove", Idle::Remove)];
        solver = given(solver, self.choice("idle", &idle)?, Solver::idle);
        solver = given(solver, self.count("iterations")?, Solver::iterations);
        solver = given(solver, self.get("seed", "a whole number, at least 0")?, Solver::seed);
        let thresholds: Option<[f64; 3]> = self.get("tau", "three numbers")?;
        solver = given(solver, thresholds, |solver, [first, second, third]| solver.thresholds(first, second, third));
        let start = match self.text("start").ok().flatten().as_deref() {
            Some("auto") => Some(Start::Auto),
            Some("uniform") => Some(Start::Uniform),
            _ => self.get("start", "'auto', 'uniform', a list of knots or a result")?.map(Start::Knots),
        };
        Ok(given(solver, start, Solver::start))
    }

    fn sized(&self) -> PyResult<Solver> {
        let mut sizes = Vec::new();
        for name in ["knots", "tol", "max_error"] {
            sizes.extend(self.raw(name)?.map(|_| name));
        }
        let solver = Solver::new();
        match sizes[..] {
            [] => Ok(solver),
            ["knots"] if self.text("knots").ok().flatten().as_deref() == Some("auto") => Ok(solver.auto_knots()),
            ["knots"] => Ok(given(solver, self.get("knots", "a count or 'auto'")?, Solver::knots)),
            [tolerance] => Ok(given(solver, self.get(tolerance, "a number")?, Solver::tolerance)),
            [first, second, ..] => Err(refusal(format!("{first} cannot be combined with {second}"))),
        }
    }

    pub fn reader(&self) -> PyResult<TableReader> {
        let mut reader = given(TableReader::new(), self.text("x")?, TableReader::x);
        reader = given(reader, self.text("y")?, TableReader::y);
        reader = given(reader, self.text("weights")?, TableReader::weights);
        reader = given(reader, self.text("sheet")?, TableReader::sheet);
        let orders = ["dmy", "mdy", "ymd"].map(|name| (name, DateOrder::named(name)));
        reader = given(reader, self.choice("date_order", &orders)?.flatten(), TableReader::date_order);
        let marks = [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
        reader = given(reader, self.choice("decimal", &marks)?, TableReader::decimal_mark);
        for [column, value] in self.get::<Vec<[String; 2]>>("where", "a mapping")?.unwrap_or_default() {
            reader = reader.only_where(column, value);
        }
        Ok(reader.missing(self.texts("missing")?))
    }
}
