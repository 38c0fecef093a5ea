//! The result file. `docs/result-file.md` describes the format.

mod error;
mod format;
mod layout;
mod record;

use std::borrow::Cow;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use self::error::ResultError;
use self::layout::KeyPerLine;
pub(super) use self::record::Record;
use super::text::Text;
use super::write_whole;
use crate::note::Note;
use crate::solve::{Iteration, Method, Origin, SearchKind, Solution, Termination};
use crate::spline::Spline;
use crate::statistics::{CountScore, Statistics};

#[derive(Serialize, Deserialize)]
struct File<'a> {
    #[serde(deserialize_with = "format::known")]
    format: u64,
    problem: Record,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    error: f64,
    error_is_estimate: bool,
    max_error: Option<f64>,
    relative_h1_error: Option<f64>,
    uniform_error: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    statistics: Option<Cow<'a, Statistics>>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    criteria: Cow<'a, [CountScore]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    search: Option<SearchKind>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    least_rows: Option<usize>,
    method: Option<String>,
    iterations: usize,
    termination: Termination,
    #[serde(default)]
    notes: Cow<'a, [String]>,
    #[serde(default)]
    fixed: Cow<'a, [f64]>,
    x: Cow<'a, [f64]>,
    y: Cow<'a, [f64]>,
    /// It follows from `x` and `y`, so it is not read back.
    #[serde(skip_deserializing)]
    relu: Network,
    #[serde(default)]
    history: Cow<'a, [Iteration]>,
}

#[derive(Default, Serialize)]
struct Network {
    alpha: f64,
    c: Vec<f64>,
    b: Vec<f64>,
}

impl Solution {
    /// Writes the result file's JSON. Every number reads back to the same bits.
    ///
    /// # Errors
    /// If `writer` fails.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        let relu = self.spline.relu();
        let file = File {
            format: format::needed_by(self),
            problem: Record::of(&self.origin),
            tolerance: self.tolerance,
            error: self.error,
            error_is_estimate: self.error_is_estimate,
            max_error: self.max_error,
            relative_h1_error: self.relative_h1_error,
            uniform_error: self.uniform_error,
            statistics: self.statistics.as_ref().map(Cow::Borrowed),
            criteria: Cow::Borrowed(&self.criteria),
            search: self.search,
            least_rows: self.least_rows,
            method: Some(self.method.to_string()),
            iterations: self.iterations,
            termination: self.termination,
            notes: Cow::Borrowed(self.notes()),
            fixed: Cow::Borrowed(&self.fixed),
            x: self.spline.x().into(),
            y: self.spline.y().into(),
            relu: Network { alpha: relu.alpha, c: relu.c, b: relu.b },
            history: Cow::Borrowed(&self.history),
        };
        let mut writer = BufWriter::new(writer);
        file.serialize(&mut serde_json::Serializer::with_formatter(&mut writer, KeyPerLine::default()))?;
        writer.flush()
    }

    /// Reads a result file's JSON, in UTF-8 or UTF-16. The errors and the history are taken as the file states them.
    ///
    /// ```
    /// use freeknot::{Problem, Solution, Solver};
    ///
    /// let solution = Solver::new().knots(4).solve(&Problem::fit("exp(x)").build()?)?;
    /// let mut json = Vec::new();
    /// solution.write_json(&mut json)?;
    /// assert_eq!(Solution::read_json(&json[..])?.spline(), solution.spline());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the text is cut short, is not a result of a known format, or contradicts itself.
    pub fn read_json(reader: impl Read) -> Result<Self, ResultError> {
        let reader = BufReader::new(Text::new(reader)?);
        let file: File<'_> = serde_json::from_reader(reader).map_err(|error| match error.is_io() {
            true => ResultError::Io(error.into()),
            false => ResultError::Malformed(error.to_string()),
        })?;
        let method = file.method.map_or(Some(Method::Newton), |name| Method::named(&name));
        // Knots may have been added or removed by hand.
        let statistics = file.statistics.filter(|statistics| statistics.has_knots(file.x.len().saturating_sub(2)));
        let solution = Self {
            origin: file.problem.into_origin()?,
            spline: Spline::new(file.x.into_owned(), file.y.into_owned())?,
            fixed: file.fixed.into_owned(),
            tolerance: file.tolerance,
            error: file.error,
            error_is_estimate: file.error_is_estimate,
            max_error: file.max_error,
            relative_h1_error: file.relative_h1_error,
            uniform_error: file.uniform_error,
            statistics: statistics.map(Cow::into_owned),
            band: None,
            criteria: file.criteria.into_owned(),
            search: file.search,
            least_rows: file.least_rows,
            method: method.ok_or(ResultError::Inconsistent("`method` names no method"))?,
            iterations: file.iterations,
            termination: file.termination,
            history: file.history.into_owned(),
            notes: file.notes.into_owned().into_iter().map(Note::Saved).collect(),
            is_from_file: true,
        };
        let x = solution.spline.x();
        let interval = match &solution.origin {
            Origin::Table(table) => Some(table.on),
            _ => solution.problem().map(|problem| problem.interval()),
        };
        if interval.is_some_and(|interval| interval != [x[0], x[x.len() - 1]]) {
            return Err(ResultError::Inconsistent("`x` does not span the problem's interval"));
        }
        Ok(solution)
    }

    /// Saves the result file. An existing file is replaced whole or left untouched.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        write_whole(path, |writer| self.write_json(writer))
    }

    /// Opens a result file.
    ///
    /// # Errors
    /// As [`read_json`](Self::read_json), or if the file cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ResultError> {
        Self::read_json(std::fs::File::open(path)?)
    }
}
