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
mod options;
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

pub use self::columns::Columns;
pub use self::error::ReadError;
use self::layout::Layout;
pub use self::numbers::DecimalMark;
pub use self::options::TableReader;
use self::records::{Record, Records, after_sign, read_line};
use self::rows::Rows;
use super::text::Text;

/// The first bytes of a ZIP archive, which a workbook is.
const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// The layout is decided from this many lines that are not empty or comments, or this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 22;

impl TableReader {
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
