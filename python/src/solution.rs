//! A result, as Python's `Result` holds it.

use std::path::PathBuf;
use std::sync::Arc;

use freeknot::Table;
use freeknot::front_end::Dialect;
use freeknot::io::{Export, ExportError, FloatType, Language, write_whole};
use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::{Options, given};
use crate::refusal::{refusal, refusal_in_keywords};
use crate::work::Work;

/// Of a longer table, rows at even steps are kept for the plot.
const MOST_PLOTTED_ROWS: usize = 10_000;

type Array<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "freeknot._native")]
pub struct Solution {
    pub inner: Arc<freeknot::Solution>,
    rows: Vec<[f64; 3]>,
}

impl Solution {
    pub fn new(solution: freeknot::Solution, table: Option<&Table>) -> Self {
        let rows = match table {
            Some(table) => thinned(table.samples()),
            None => thinned(solution.recorded_rows().iter().copied()),
        };
        Self { inner: Arc::new(solution), rows }
    }
}

fn thinned(rows: impl ExactSizeIterator<Item = [f64; 3]>) -> Vec<[f64; 3]> {
    let step = rows.len().div_ceil(MOST_PLOTTED_ROWS).max(1);
    rows.step_by(step).collect()
}

fn json_of(solution: &freeknot::Solution) -> PyResult<Vec<u8>> {
    let mut bytes = Vec::new();
    solution.write_json(&mut bytes)?;
    Ok(bytes)
}

fn whole(number: f64) -> PyResult<i64> {
    match number.fract() == 0.0 {
        true => Ok(number as i64),
        false => Err(refusal(format!("an integer result takes whole numbers, not {number:?}"))),
    }
}

#[pymethods]
impl Solution {
    #[staticmethod]
    fn from_json(bytes: &[u8]) -> PyResult<Self> {
        Ok(Self::new(freeknot::Solution::read_json(bytes).map_err(refusal)?, None))
    }

    fn to_json(&self) -> PyResult<Vec<u8>> {
        json_of(&self.inner)
    }

    fn to_json_without_rows(&self) -> PyResult<Vec<u8>> {
        json_of(&self.inner.without_rows())
    }

    #[staticmethod]
    fn write_whole(path: PathBuf, bytes: &[u8]) -> PyResult<()> {
        Ok(write_whole(&path, |file| file.write_all(bytes))?)
    }

    fn summary(&self) -> String {
        self.inner.summary(Dialect::Python)
    }

    fn notes(&self) -> Vec<String> {
        self.inner.typed_notes().iter().map(|note| note.worded(Dialect::Python)).collect()
    }

    /// The notes that warrant a warning.
    fn warnings(&self) -> Vec<String> {
        let unasked = self.inner.typed_notes().iter().filter(|note| !note.is_as_asked());
        unasked.map(|note| note.worded(Dialect::Python)).collect()
    }

    fn jumps(&self) -> Option<Vec<([f64; 2], f64)>> {
        Some(self.inner.jumps()?.into_iter().map(|jump| (jump.between, jump.size)).collect())
    }

    fn counted_knots(&self) -> Vec<f64> {
        self.inner.counted_knots()
    }

    fn has_dates(&self) -> bool {
        self.inner.has_dates()
    }

    fn is_integer(&self) -> bool {
        self.inner.is_integer()
    }

    /// The nodes, the values and the slopes.
    fn arrays<'py>(&self, py: Python<'py>) -> [Array<'py>; 3] {
        let spline = self.inner.spline();
        [
            PyArray1::from_slice(py, spline.x()),
            PyArray1::from_slice(py, spline.y()),
            PyArray1::from_iter(py, spline.slopes()),
        ]
    }

    /// The x and y of the rows to plot.
    fn rows<'py>(&self, py: Python<'py>) -> [Array<'py>; 2] {
        [0, 1].map(|column| PyArray1::from_iter(py, self.rows.iter().map(|row| row[column])))
    }

    /// The function that was approximated, if the result records it.
    fn target(&self, py: Python<'_>, points: Vec<f64>) -> PyResult<Option<Vec<f64>>> {
        let solution = Arc::clone(&self.inner);
        Work::new(py).run(move || {
            let curve = solution.problem().and_then(|problem| problem.curve().ok());
            Ok(curve.map(|curve| points.iter().map(|&x| curve.eval(x)).collect()))
        })
    }

    fn eval_in_place(&self, mut points: PyReadwriteArray1<f64>) -> PyResult<()> {
        let py = points.py();
        let points = points.as_slice_mut()?;
        py.detach(|| self.inner.spline().eval_in_place(points));
        Ok(())
    }

    /// The lower and the upper edges.
    fn band<'py>(&self, points: PyReadonlyArray1<'py, f64>) -> PyResult<[Array<'py>; 2]> {
        let band = self.inner.band().map_err(refusal)?;
        let edges: Vec<_> = points.as_array().iter().map(|&x| band.at(x)).collect();
        Ok([0, 1].map(|side| PyArray1::from_iter(points.py(), edges.iter().map(|edge| edge[side]))))
    }

    fn eval_integers<'py>(&self, points: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let output = |&x: &f64| {
            self.inner.spline().eval_integer(whole(x)?).ok_or_else(|| refusal("the result's nodes are not whole"))
        };
        Ok(PyArray1::from_vec(points.py(), points.as_array().iter().map(output).collect::<PyResult<_>>()?))
    }

    fn invert_in_place(&self, mut values: PyReadwriteArray1<f64>, clamp: bool) -> PyResult<()> {
        let inverse = self.inner.spline().inverse().map_err(refusal)?.clamp(clamp);
        for y in values.as_slice_mut()? {
            *y = match self.inner.is_integer() {
                true => inverse.eval_integer(whole(*y)?).map_err(refusal)? as f64,
                false if y.is_nan() => *y,
                false => inverse.eval(*y).map_err(refusal)?,
            };
        }
        Ok(())
    }

    /// The text, and any warnings about it.
    fn export(&self, options: Bound<PyDict>) -> PyResult<(Vec<u8>, Vec<String>)> {
        let (options, mut text) = (Options(options), Vec::new());
        let float_type = options.choice("type", &[("double", FloatType::Double), ("float", FloatType::Float)])?;
        let formats =
            [("csv", None), ("c", Some(Language::C)), ("rust", Some(Language::Rust)), ("coq", Some(Language::Coq))];
        let Some(language) = options.choice("format", &formats)?.flatten() else {
            if options.flag("clamp")? || float_type.is_some() {
                return Err(refusal("clamp and type cannot be combined with the format csv"));
            }
            self.inner.write_csv(&mut text)?;
            return Ok((text, Vec::new()));
        };
        let export = given(Export::new(language).clamp(options.flag("clamp")?), options.text("name")?, Export::name);
        let code = given(export, float_type, Export::float_type).code(&self.inner).map_err(|fault| match fault {
            ExportError::TypeOfIntegers | ExportError::OptionOfCode => refusal_in_keywords(fault),
            _ => refusal(fault),
        })?;
        code.write(&mut text)?;
        Ok((text, code.warnings().to_vec()))
    }
}
