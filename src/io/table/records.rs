//! Lines into cells. Nothing is dropped here, and nothing is interpreted.
//!
//! A CSV library would lose count of empty lines, and knows neither runs of spaces as a separator nor
//! padding around quotation marks.

use std::io::{self, BufRead, Read};
use std::ops::Range;

const LONGEST_LINE: usize = 1 << 24;
/// As a separator, a space stands for any run of spaces and tabs ...
pub(super) const SPACES: u8 = b' ';
/// ... and this for none.
pub(super) const WHOLE_LINE: u8 = b'\n';

/// Appends the next line with its end, and tells whether there was one.
pub(super) fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    match source.take(LONGEST_LINE as u64).read_until(b'\n', line)? {
        LONGEST_LINE => Err(io::Error::new(io::ErrorKind::InvalidData, "a line passes the limit of 16 MiB")),
        length => Ok(length > 0),
    }
}

/// What follows the sign of a comment, if the text starts with one.
pub(super) fn after_sign(text: &[u8]) -> Option<&[u8]> {
    match text.trim_ascii_start() {
        whole @ [b'#', rest @ ..] if !is_spreadsheet_error(whole) => Some(rest),
        [b'%' | 0x1a, rest @ ..] | [b'/', b'/', rest @ ..] | [b'`', b'`', b'`', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// Such a cell starts like a comment, but stands for a number.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    let word = text.iter().skip(1).take_while(|byte| byte.is_ascii_uppercase() || b"/0".contains(byte)).count();
    text.starts_with(b"#N/A") || (word >= 2 && matches!(text.get(word + 1), Some(b'!' | b'?')))
}

#[derive(Clone)]
struct Cell {
    bytes: Range<usize>,
    is_quoted: bool,
}

/// The cells of one line, or of several if a quoted cell runs on.
#[derive(Clone, Default)]
pub(super) struct Record {
    /// The lines, then copies of the cells in which a quotation mark was doubled.
    buffer: Vec<u8>,
    text_length: usize,
    cells: Vec<Cell>,
    /// The first line, from 1, and how many there are.
    pub line: u64,
    pub lines: usize,
    /// Whether a quoted cell ran on over other lines, and then did not end as a cell does.
    pub is_open: bool,
}

impl Record {
    /// The line as it stands in the file.
    pub(super) fn text(&self) -> &[u8] {
        &self.buffer[..self.text_length]
    }

    /// The number of cells, empty ones included.
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell without its padding and quotation marks; empty beyond the row's end.
    #[inline]
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], |cell| self.buffer[cell.bytes.clone()].trim_ascii())
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.cell(column))
    }

    pub(super) fn is_quoted(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| cell.is_quoted)
    }

    /// Whether the line starts with the sign of a comment. It may still be a row or a header.
    pub(super) fn is_signed(&self) -> bool {
        after_sign(self.text()).is_some()
    }

    /// Whether a quotation mark stands inside a cell, which suggests another separator.
    pub(super) fn has_stray_quote(&self) -> bool {
        self.is_open || (0..self.len()).any(|column| !self.is_quoted(column) && self.cell(column).contains(&b'"'))
    }

    /// Ends the record after the first `length` bytes of this cell, or before the cell if that leaves nothing.
    pub(super) fn cut(&mut self, column: usize, length: usize) {
        self.cells.truncate(column + usize::from(length > 0));
        if let Some(cell) = self.cells.get_mut(column) {
            cell.bytes.end = cell.bytes.start + length;
        }
    }

    /// Makes each doubled quotation mark in a quoted cell a single one.
    fn unescape(&mut self) {
        for cell in self.cells.iter_mut().filter(|cell| cell.is_quoted) {
            if self.buffer[cell.bytes.clone()].contains(&b'"') {
                let (mut at, start) = (cell.bytes.start, self.buffer.len());
                while at < cell.bytes.end {
                    self.buffer.push(self.buffer[at]);
                    at += if self.buffer[at] == b'"' { 2 } else { 1 };
                }
                cell.bytes = start..self.buffer.len();
            }
        }
    }
}

/// The records of a text whose lines end in `\n`.
pub(super) struct Records<R> {
    source: R,
    separator: u8,
    lines_read: u64,
}

impl<R: BufRead> Records<R> {
    pub(super) fn new(source: R, separator: u8) -> Self {
        Self { source, separator, lines_read: 0 }
    }

    /// Reads the next record into `record`, and tells whether there was one.
    pub(super) fn next(&mut self, record: &mut Record) -> io::Result<bool> {
        record.buffer.clear();
        record.cells.clear();
        (record.line, record.lines, record.is_open) = (self.lines_read + 1, 0, false);
        if !self.extend(record)? {
            return Ok(false);
        }
        let mut at = self.after_padding(record, 0);
        while self.separator != SPACES || at < record.text_length {
            let quoted = if record.text().get(at) == Some(&b'"') { self.quoted_cell(record, at)? } else { None };
            let end = quoted.unwrap_or_else(|| self.plain_cell(record, at));
            if end == record.text_length {
                break;
            }
            at = self.after_padding(record, end + 1);
        }
        record.unescape();
        Ok(true)
    }

    /// Appends one more line to the record's text.
    fn extend(&mut self, record: &mut Record) -> io::Result<bool> {
        let found = read_line(&mut self.source, &mut record.buffer)?;
        if found {
            record.text_length = record.buffer.len() - usize::from(record.buffer.ends_with(b"\n"));
            record.lines += 1;
            self.lines_read += 1;
        }
        Ok(found)
    }

    #[inline]
    fn is_separator(&self, byte: u8) -> bool {
        byte == self.separator || (byte == b'\t' && self.separator == SPACES)
    }

    #[inline]
    fn after_padding(&self, record: &Record, from: usize) -> usize {
        let is_padding = |&&byte: &&u8| byte == b' ' || (byte == b'\t' && self.separator != b'\t');
        from + record.text()[from..].iter().take_while(is_padding).count()
    }

    /// Adds the cell that starts here, and returns the place of the separator or end after it.
    #[inline]
    fn plain_cell(&self, record: &mut Record, start: usize) -> usize {
        let length = record.text()[start..].iter().position(|&byte| self.is_separator(byte));
        let end = length.map_or(record.text_length, |length| start + length);
        record.cells.push(Cell { bytes: start..end, is_quoted: false });
        end
    }

    /// The same for a cell that starts with a quotation mark; `None` if it does not end with one.
    fn quoted_cell(&mut self, record: &mut Record, start: usize) -> io::Result<Option<usize>> {
        let (mut at, lines) = (start + 1, record.lines);
        loop {
            match record.text().get(at..).unwrap_or_default() {
                [b'"', b'"', ..] => at += 2,
                [b'"', ..] => break,
                [_, ..] => at += 1,
                // A comment's quotation marks do not reach beyond its line.
                [] if record.is_signed() || record.text_length >= LONGEST_LINE => break,
                [] => {
                    if !self.extend(record)? {
                        break;
                    }
                }
            }
        }
        let end = if at == record.text_length || self.separator == SPACES {
            at + 1
        } else {
            self.after_padding(record, at + 1)
        };
        if end == record.text_length || record.text().get(end).is_some_and(|&byte| self.is_separator(byte)) {
            record.cells.push(Cell { bytes: start + 1..at, is_quoted: true });
            return Ok(Some(end));
        }
        record.is_open |= record.lines > lines;
        Ok(None)
    }

    pub(super) fn all(mut self) -> io::Result<Vec<Record>> {
        let (mut all, mut record) = (Vec::new(), Record::default());
        while self.next(&mut record)? {
            all.push(record.clone());
        }
        Ok(all)
    }
}
