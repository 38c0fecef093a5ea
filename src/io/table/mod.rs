//! Tables as people save them.

mod cell;
mod error;
mod layout;
mod records;
mod text;

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

pub use self::cell::DecimalMark;
use self::cell::{Numbers, is_missing};
pub use self::error::ReadError;
use self::layout::Layout;
use self::records::{Record, Records, comment, read_line};
use self::text::{Text, excerpt};
use crate::problem::{MAX_ROWS, Provenance, Table, TableBuilder};

/// The layout is decided from this many lines that are not empty or comments, or this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 22;

/// Reads the columns of x, y and weights from delimited text.
///
/// It finds the encoding, the separator, the decimal mark and the header by itself, and refuses what
/// could be read in two ways. The source is streamed, so only the chosen columns take memory.
///
/// ```
/// let text = "Oven test\n\nTime;Note;Heat\n0;cold;20,5\n1;;\n2;;81,25\n";
/// let columns = freeknot::io::TableReader::new().x("time").y("3").read(text.as_bytes())?;
/// assert_eq!((columns.x(), columns.y()), (&[0.0, 2.0][..], &[20.5, 81.25][..]));
/// assert_eq!(columns.skipped_rows(), 1);
/// let table = columns.table().build()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableReader {
    wanted: [Option<String>; 3],
    decimal_mark: Option<DecimalMark>,
}

impl TableReader {
    /// A reader of the columns named x and y, or else of the first two.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of x: its name in any letter case, or else its number from 1.
    pub fn x(self, column: impl Into<String>) -> Self {
        self.with_column(0, column.into())
    }

    /// The column of y, chosen like that of [`x`](Self::x).
    pub fn y(self, column: impl Into<String>) -> Self {
        self.with_column(1, column.into())
    }

    /// The column of the weights, chosen like that of [`x`](Self::x). By default there is none.
    pub fn weights(self, column: impl Into<String>) -> Self {
        self.with_column(2, column.into())
    }

    fn with_column(mut self, role: usize, column: String) -> Self {
        self.wanted[role] = Some(column);
        self
    }

    /// The decimal mark, for a file that does not show it. The other mark may then set off thousands.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Reads a file, whose name goes into the result file of a fit.
    ///
    /// # Errors
    /// If it cannot be opened, and as [`read`](Self::read).
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Columns, ReadError> {
        let mut columns = self.read(File::open(&path)?)?;
        columns.provenance.file = Some(path.as_ref().display().to_string());
        Ok(columns)
    }

    /// Reads `source` to its end.
    ///
    /// # Errors
    /// If anything is unreadable or ambiguous; the error names the line and the cause.
    pub fn read(&self, source: impl Read) -> Result<Columns, ReadError> {
        let mut text = Text::new(source)?;
        let head = read_head(&mut text)?;
        let layout = Layout::of(&head)?;
        let chosen = layout.choose(&self.wanted, self.decimal_mark)?;
        let mut values: [Vec<f64>; 3] = Default::default();
        let mut numbers = Numbers::new(self.decimal_mark);
        let mut records = Records::new(head.as_slice().chain(text), layout.separator);
        let (mut record, mut skipped_rows, mut first_skipped) = (Record::default(), 0, None);
        while records.next(&mut record)? {
            let line = record.line;
            if line < layout.first_line {
                continue;
            }
            match read_row(&record, &layout, &chosen, &mut numbers)? {
                Some(_) if values[0].len() == MAX_ROWS => return Err(ReadError::TooManyRows { line }),
                Some(row) => values.iter_mut().zip(&row[..chosen.len()]).for_each(|(to, &value)| to.push(value)),
                None => (skipped_rows, first_skipped) = (skipped_rows + 1, first_skipped.or(Some(line))),
            }
        }
        numbers.check(layout.separator)?;
        let mut notes = self.remarks(&layout, &chosen);
        notes.extend(match (skipped_rows, first_skipped) {
            (_, None) => None,
            (rows, Some(line)) if values[0].is_empty() => return Err(ReadError::AllSkipped { rows, line }),
            (1, Some(line)) => Some(format!("skipped 1 row with an empty or NaN cell, on line {line}")),
            (rows, Some(line)) => {
                Some(format!("skipped {rows} rows with an empty or NaN cell, the first on line {line}"))
            }
        });
        let (columns, names) = chosen.iter().map(|&column| (column + 1, layout.label(column))).unzip();
        Ok(Columns { values, provenance: Provenance { file: None, columns, names, skipped_rows, notes } })
    }

    /// The choices that were made unasked.
    fn remarks(&self, layout: &Layout, chosen: &[usize]) -> Vec<String> {
        let mut notes = Vec::new();
        if layout.titles > 0 {
            notes.push(format!("the data start on line {}; the text above is passed over", layout.first_line));
        }
        if (0..layout.width).filter(|&column| !layout.is_padding(column)).count() > chosen.len()
            && self.wanted[..2].contains(&None)
        {
            notes.push(format!(
                "of {} columns, x is column {} and y is column {}",
                layout.width,
                chosen[0] + 1,
                chosen[1] + 1
            ));
        }
        if chosen.iter().any(|&column| str::from_utf8(layout.name(column)).is_err()) {
            notes.push("the header is not in UTF-8, so its names are shown as in Windows-1252".into());
        }
        notes
    }
}

fn read_head(text: &mut impl BufRead) -> Result<Vec<u8>, ReadError> {
    if text.fill_buf()?.contains(&0) {
        return Err(ReadError::NotText);
    }
    let (mut head, mut lines) = (Vec::new(), 0);
    while lines < HEAD_LINES && head.len() < HEAD_BYTES {
        let start = head.len();
        if !read_line(text, &mut head)? {
            break;
        }
        lines += usize::from(!head[start..].trim_ascii().is_empty() && comment(&head[start..]).is_none());
    }
    Ok(head)
}

/// The numbers in the chosen columns, or `None` if one is missing.
fn read_row(
    record: &Record,
    layout: &Layout,
    chosen: &[usize],
    numbers: &mut Numbers,
) -> Result<Option<[f64; 3]>, ReadError> {
    let line = record.line;
    record.check_quotes(layout.separator)?;
    // A row may leave off its last cells only where a header and real separators show which they are.
    let may_be_short =
        layout.has_header() && layout.separator != b' ' && chosen.iter().all(|&column| column < record.len());
    if (record.len() < layout.width && !may_be_short) || (record.len() > layout.width && record.width() > layout.width)
    {
        return Err(ReadError::Ragged { line, found: record.len(), expected: layout.width });
    }
    let (mut row, mut complete) = ([0.0; 3], true);
    for (role, &column) in chosen.iter().enumerate() {
        let cell = record.cell(column);
        match numbers.read(cell, line, role) {
            Some(weight) if role == 2 && weight < 0.0 => return Err(ReadError::NegativeWeight { line, weight }),
            Some(value) => row[role] = value,
            None if is_missing(cell) => complete = false,
            None => return Err(ReadError::NotANumber { line, column: column + 1, text: excerpt(cell) }),
        }
    }
    Ok(complete.then_some(row))
}

/// The numbers that a [`TableReader`] found, in the file's order. All are finite.
#[derive(Clone, Debug)]
pub struct Columns {
    values: [Vec<f64>; 3],
    provenance: Provenance,
}

impl Columns {
    /// The column of x.
    pub fn x(&self) -> &[f64] {
        &self.values[0]
    }

    /// The column of y.
    pub fn y(&self) -> &[f64] {
        &self.values[1]
    }

    /// The column of weights, if one was asked for.
    pub fn weights(&self) -> Option<&[f64]> {
        (self.names().len() == 3).then_some(&self.values[2])
    }

    /// The names of x, y and any weights. A column without one is called "column 1" and so on.
    pub fn names(&self) -> &[String] {
        &self.provenance.names
    }

    /// How many rows were skipped for an empty or NaN cell.
    pub fn skipped_rows(&self) -> usize {
        self.provenance.skipped_rows
    }

    /// What a person should be told: skipped rows, and choices that the reader made unasked.
    /// A fit of this table repeats them in its own notes.
    pub fn notes(&self) -> &[String] {
        &self.provenance.notes
    }

    /// Starts a [`Table`] with these columns.
    pub fn table(&self) -> TableBuilder<'_> {
        let mut builder = Table::from_columns(self.x(), self.y());
        builder.provenance = self.provenance.clone();
        match self.weights() {
            Some(weights) => builder.weights(weights),
            None => builder,
        }
    }
}
