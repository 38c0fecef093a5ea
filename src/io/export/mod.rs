//! A spline for other tools: a table of its nodes, or source code.
//!
//! `floats` and `integers` put the nodes into a type, and `claim` says what error that leaves. `stored` lays the floats
//! out, `lookup` plans the search for a cell, and `c` and `rust` spell it all. `coq` writes a proof in place of code.
//! Numbers are written with the fewest digits that read back to the same bits.

mod c;
mod claim;
mod coq;
mod csv;
mod error;
mod floats;
mod integers;
mod lookup;
mod rust;
mod single;
mod stored;
#[cfg(all(test, feature = "mpfr"))]
mod tests;
mod types;

use std::io::{self, BufWriter, Write};

use self::claim::{Claim, outside};
pub use self::error::ExportError;
use self::floats::FloatTable;
use self::integers::{Cells, IntegerTable};
use self::stored::Stored;
use self::types::Array;
pub use self::types::{FloatType, Language};
use super::result::Record;
use crate::solve::Solution;

/// The options for exporting a solution as a function in source code.
///
/// ```
/// use freeknot::io::{Export, FloatType, Language};
/// use freeknot::{Norm, Problem, Solver};
///
/// let fit = Solver::new().tolerance(1e-3).solve(&Problem::fit("exp(x)").norm(Norm::Max).build()?)?;
/// let code = Export::new(Language::Rust).name("fast_exp").float_type(FloatType::Float).clamp(true).code(&fit)?;
/// assert!(code.error_bound().is_some_and(|bound| bound <= 1e-3) && code.warnings().is_empty());
/// let mut source = Vec::new();
/// code.write(&mut source)?;
/// assert!(String::from_utf8(source)?.contains("pub fn fast_exp(x: f32) -> f32"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Export {
    language: Language,
    name: String,
    float_type: Option<FloatType>,
    clamp: bool,
}

impl Export {
    /// The defaults for this language.
    pub fn new(language: Language) -> Self {
        Self { language, name: "freeknot_eval".to_owned(), float_type: None, clamp: false }
    }

    /// The name of the function. The default is `freeknot_eval`.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The type of the table, the argument and the arithmetic. The default is [`FloatType::Double`]. A solution in
    /// whole numbers takes none: it gets the narrowest integers that serve.
    pub fn float_type(self, float_type: FloatType) -> Self {
        Self { float_type: Some(float_type), ..self }
    }

    /// Whether the end values hold outside the interval. By default the end cells' lines continue, except in whole
    /// numbers, where they could overflow.
    pub fn clamp(self, clamp: bool) -> Self {
        Self { clamp, ..self }
    }

    /// Puts the solution's nodes into the type, and measures the error that they then have.
    ///
    /// # Errors
    /// If the name is not allowed, or the type cannot hold the spline.
    pub fn code(&self, solution: &Solution) -> Result<Code, ExportError> {
        let is_reserved = match self.language {
            Language::C => c::is_reserved(&self.name, solution.is_integer()),
            Language::Rust => rust::is_reserved(&self.name),
            Language::Coq => false,
        };
        if is_reserved || !is_identifier(&self.name) {
            return Err(ExportError::Name { name: self.name.clone(), language: self.language });
        }
        if self.language == Language::Coq {
            return self.proof(solution);
        }
        let (nodes, claim) = match (solution.is_integer(), self.float_type) {
            (true, Some(_)) => return Err(ExportError::TypeOfIntegers),
            (true, None) => (Nodes::Integers(IntegerTable::new(solution)?), Claim::of_integers(solution)),
            (false, float_type) => {
                let table = float_table(solution, float_type.unwrap_or(FloatType::Double))?;
                (Nodes::Floats(Stored::new(&table, self.language, self.clamp)?), Claim::of_floats(solution, &table))
            }
        };
        let size = format!("Its tables take {} bytes.", bytes(&nodes.arrays()));
        let comment = comment(solution, [&claim.sentences()[..], &[size]].concat());
        Ok(Code { options: self.clone(), nodes, comment, claim })
    }

    fn proof(&self, solution: &Solution) -> Result<Code, ExportError> {
        if self.clamp || self.float_type.is_some() {
            return Err(ExportError::OptionOfCode);
        }
        let (source, bound) = coq::proof(&self.name, solution)?;
        let claim = Claim::of_proof(solution, bound);
        Ok(Code {
            options: self.clone(),
            nodes: Nodes::Proof(source),
            comment: comment(solution, claim.sentences()),
            claim,
        })
    }
}

fn float_table(solution: &Solution, float_type: FloatType) -> Result<FloatTable, ExportError> {
    match float_type {
        FloatType::Float => single::rounded(solution),
        FloatType::Double => Ok(FloatTable::in_doubles(solution)),
    }
}

fn bytes(arrays: &[&Array]) -> usize {
    arrays.iter().map(|array| array.bytes()).sum()
}

/// How much memory the exports of a solution to C take, for its summary.
pub(super) fn sizes(solution: &Solution) -> Option<String> {
    if !solution.is_integer() {
        let size = |real: FloatType| {
            let stored = Stored::new(&float_table(solution, real).ok()?, Language::C, false).ok()?;
            Some(format!("{} bytes as {}", bytes(&stored.arrays()), real.c_name()))
        };
        return Some([FloatType::Float, FloatType::Double].into_iter().filter_map(size).collect::<Vec<_>>().join(", "));
    }
    let table = IntegerTable::new(solution).ok()?;
    let (x, y) = (table.x_type.c_name(), table.y_type.c_name());
    Some(match &table.cells {
        Cells::Even { .. } => format!("{} bytes  (y as {y})", table.values.bytes()),
        Cells::Free { nodes, lookup } => {
            let index = lookup.array().map_or(String::new(), |index| format!(", and {} for an index", index.bytes()));
            format!("{} bytes  (x as {x}, y as {y}){index}", bytes(&[nodes, &table.values]))
        }
    })
}

#[derive(Clone, Debug)]
enum Nodes {
    Floats(Stored),
    Integers(IntegerTable),
    Proof(String),
}

impl Nodes {
    fn arrays(&self) -> Vec<&Array> {
        match self {
            Self::Floats(stored) => stored.arrays(),
            Self::Integers(table) => table.arrays(),
            Self::Proof(_) => Vec::new(),
        }
    }
}

/// A function in source code, ready to be written, and what is known of its error.
#[derive(Clone, Debug)]
pub struct Code {
    options: Export,
    nodes: Nodes,
    claim: Claim,
    comment: Vec<String>,
}

impl Code {
    /// With [`Norm::Max`](crate::Norm::Max): a bound on the error of the code's outputs, with all rounding in its
    /// type. It rests on a measurement in `f64`, and is no proof. `None` if the problem is not at hand, or if
    /// rounding leaves a relative error unbounded. For [`Language::Coq`] it is the bound of the theorem.
    pub fn error_bound(&self) -> Option<f64> {
        self.claim.bound
    }

    /// The size of its static tables, with any index.
    pub fn bytes(&self) -> usize {
        bytes(&self.nodes.arrays())
    }

    /// Where the code falls short of the problem's tolerance or side, for a person. Its comment says the same.
    pub fn warnings(&self) -> &[String] {
        &self.claim.warnings
    }

    /// Writes the source, with a comment at the top that states the problem and the error.
    ///
    /// # Errors
    /// Those of `sink`.
    pub fn write(&self, sink: impl Write) -> io::Result<()> {
        let (Export { language, name, clamp, .. }, mut sink) = (&self.options, BufWriter::new(sink));
        for line in &self.comment {
            match language {
                Language::C => writeln!(sink, "/* {line} */")?,
                Language::Rust => writeln!(sink, "// {line}")?,
                // Comments nest there, and hold strings.
                Language::Coq => {
                    writeln!(sink, "(* {} *)", line.replace("(*", "( *").replace("*)", "* )").replace('"', "'"))?
                }
            }
        }
        let (arrays, outside) = (self.nodes.arrays(), outside(*clamp || matches!(self.nodes, Nodes::Integers(_))));
        match (language, &self.nodes) {
            (_, Nodes::Proof(source)) => write!(sink, "\n{source}")?,
            (Language::C, Nodes::Floats(table)) => {
                c::write(&mut sink, name, &arrays, &c::float_function(name, table, outside))?
            }
            (Language::C, Nodes::Integers(table)) => {
                c::write(&mut sink, name, &arrays, &c::integer_function(name, table, outside))?
            }
            (Language::Rust, Nodes::Floats(table)) => rust::write_floats(&mut sink, name, table, outside)?,
            (Language::Rust, Nodes::Integers(table)) => rust::write_integers(&mut sink, name, table, outside)?,
            // It always has a proof.
            (Language::Coq, _) => {}
        }
        sink.flush()
    }
}

impl Solution {
    /// Writes C99 source that needs no library, and defines `double name(double x)` with the arithmetic
    /// of [`Spline::eval`](crate::Spline::eval). A comment at the top states the problem and the error. For a
    /// solution that was read from a file, the error is measured again, or else left out. [`Export`] has more choices.
    ///
    /// ```
    /// let fit = freeknot::Solver::new().knots(8).solve(&freeknot::Problem::fit("exp(x)").build()?)?;
    /// let mut source = Vec::new();
    /// fit.write_c("fast_exp", &mut source)?;
    /// assert!(String::from_utf8(source)?.contains("double fast_exp(double x)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `sink`, and [`io::ErrorKind::InvalidInput`] before anything is written if `name` is no
    /// identifier, or is a keyword, or for any other [`ExportError`].
    pub fn write_c(&self, name: &str, sink: impl Write) -> io::Result<()> {
        let code = Export::new(Language::C).name(name).code(self);
        code.map_err(|cause| io::Error::new(io::ErrorKind::InvalidInput, cause))?.write(sink)
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|symbol| symbol.is_ascii_alphanumeric() || symbol == '_')
}

/// The lines of the comment at the top.
fn comment(solution: &Solution, sentences: Vec<String>) -> Vec<String> {
    let mut lines = vec!["A piecewise linear function, written by freeknot.".to_owned()];
    lines.extend(sentences);
    if solution.has_dates() {
        lines.push("x is a date, in days since 1970-01-01 00:00 UTC.".to_owned());
    }
    let mut problem = Record::of(&solution.origin);
    if let Record::Table(table) = &mut problem {
        table.samples.clear();
    }
    lines.extend(serde_json::to_string(&problem).ok().map(|json| format!("The problem: {}", commented(&json))));
    lines
}

/// One line of text in printable ASCII, with a space inside each `/*`, `*/` and `??` (a trigraph).
fn commented(line: &str) -> String {
    let mut text = String::new();
    for symbol in line.chars() {
        if matches!((text.chars().next_back(), symbol), (Some('/'), '*') | (Some('*'), '/') | (Some('?'), '?')) {
            text.push(' ');
        }
        match symbol {
            ' '..='~' => text.push(symbol),
            _ => text.push_str(&format!("<U+{:04X}>", u32::from(symbol))),
        }
    }
    text
}
