//! Tables as people save them.
//!
//! The top of a file is split into cells (`records`) by each likely separator, of which one wins
//! (`separator`). Its rows give the table's `shape`, against which the `layout` and the `header` are found.
//! Then `rows` reads the whole file, and accounts for every line.

mod account;
mod cells;
mod choice;
mod columns;
mod dates;
mod error;
mod header;
mod layout;
mod numbers;
mod records;
mod rows;
mod separator;
mod shape;
mod totals;
#[cfg(feature = "xlsx")]
mod workbook;

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

use self::cells::Markers;
pub use self::columns::Columns;
pub use self::error::ReadError;
use self::layout::Layout;
pub use self::numbers::DecimalMark;
use self::records::{Record, Records, after_sign, read_line};
use self::rows::Rows;
use super::text::Text;
use crate::date::DateOrder;

/// The first bytes of a ZIP archive, which a workbook is.
const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// The layout is decided from this many lines that are not empty or comments, or this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 22;

/// Reads the columns of x, y and weights from delimited text, or with the feature `xlsx` from a workbook.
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
    date_order: Option<DateOrder>,
    markers: Markers,
    conditions: Vec<(String, String)>,
    sheet: Option<String>,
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

    /// The order of day, month and year, for dates that do not show it.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// More numbers or words that mean no reading, in any chosen column.
    pub fn missing(mut self, markers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        markers.into_iter().for_each(|marker| self.markers.add(marker.into()));
        self
    }

    /// Reads only the rows that have `value` in `column`. Of several values for one column any will do, and
    /// conditions on different columns must all hold.
    #[doc(alias = "where")]
    pub fn only_where(mut self, column: impl Into<String>, value: impl Into<String>) -> Self {
        self.conditions.push((column.into(), value.into()));
        self
    }

    /// The sheet of a workbook: its name, or else its number from 1. By default the only one with numbers.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    fn has_chosen_both(&self) -> bool {
        self.wanted[0].is_some() && self.wanted[1].is_some()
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
    pub fn read(&self, mut source: impl Read) -> Result<Columns, ReadError> {
        let mut start = Vec::new();
        source.by_ref().take(ZIP_MARK.len() as u64).read_to_end(&mut start)?;
        let source = start.as_slice().chain(source);
        match (start == ZIP_MARK, &self.sheet) {
            #[cfg(feature = "xlsx")]
            (true, _) => {
                let sheet = workbook::sheet(source, self)?;
                let mut columns = self.read_text(sheet.text.as_bytes(), Some(b'\t'))?;
                columns.provenance.sheet = Some(sheet.name);
                Ok(columns)
            }
            (false, Some(_)) => Err(ReadError::NotAWorkbook),
            _ => self.read_text(source, None),
        }
    }

    fn read_text(&self, source: impl Read, separator: Option<u8>) -> Result<Columns, ReadError> {
        let mut text = Text::new(source)?;
        let head = read_head(&mut text)?;
        let layout = Layout::of(&head, separator, self)?;
        let mut rows = Rows::new(&layout, self)?;
        let (mut records, mut record) =
            (Records::new(head.as_slice().chain(text), layout.shape.separator), Record::default());
        while records.next(&mut record)? {
            rows.take(&mut record)?;
        }
        rows.finish()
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
        lines += usize::from(!head[start..].trim_ascii().is_empty() && after_sign(&head[start..]).is_none());
    }
    Ok(head)
}
