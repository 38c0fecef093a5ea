//! Lines into cells, without comments and empty rows.

use std::io::{self, BufRead, Read};

use csv::ByteRecord;

use super::ReadError;
use super::cell::{is_number, trimmed};

const LONGEST_LINE: u64 = 1 << 24;

/// Appends the next line with its end, and tells whether there was one.
pub(super) fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    match source.take(LONGEST_LINE).read_until(b'\n', line)? as u64 {
        LONGEST_LINE => Err(io::Error::new(io::ErrorKind::InvalidData, "a line passes the limit of 16 MiB")),
        length => Ok(length > 0),
    }
}

/// What follows the sign of a comment, if the line is one.
pub(super) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_start();
    let signs: [&[u8]; 5] = [b"#", b"%", b"//", b"```", b"\x1a"];
    signs.iter().find_map(|sign| line.strip_prefix(*sign)).filter(|_| !is_spreadsheet_error(line))
}

/// Such a cell starts like a comment, but stands for a number.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    let word = text.iter().skip(1).take_while(|byte| byte.is_ascii_uppercase() || b"/0".contains(byte)).count();
    text.starts_with(b"#N/A")
        || (text.starts_with(b"#") && word >= 2 && matches!(text.get(word + 1), Some(b'!' | b'?')))
}

/// The line without a comment after its numbers.
fn before_remark(line: &[u8]) -> &[u8] {
    if !line.contains(&b'#') || !line.trim_ascii_start().first().is_some_and(|byte| b"0123456789+-.".contains(byte)) {
        return line;
    }
    let mut unquoted = (1..line.len()).take_while(|&at| line[at] != b'"');
    let start = unquoted.find(|&at| line[at - 1] == b' ' && line[at] == b'#' && !is_spreadsheet_error(&line[at..]));
    &line[..start.unwrap_or(line.len())]
}

/// Lines as the csv crate needs them. It drops empty lines without counting them, so those and
/// comments become one blank cell. Where spaces separate, each run of them becomes one.
struct Tidy<R> {
    source: R,
    by_spaces: bool,
    line: Vec<u8>,
    ready: Vec<u8>,
    taken: usize,
}

impl<R: BufRead> Read for Tidy<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.ready.len() {
            self.ready.clear();
            self.taken = 0;
            while self.ready.len() < buffer.len() && read_line(&mut self.source, &mut self.line)? {
                let line = before_remark(self.line.strip_suffix(b"\n").unwrap_or(&self.line));
                if line.trim_ascii().is_empty() || comment(line).is_some() {
                    self.ready.push(b'\t');
                } else if self.by_spaces {
                    for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                        self.ready.extend(word);
                        self.ready.push(b' ');
                    }
                    self.ready.pop();
                } else {
                    self.ready.extend(line);
                }
                self.ready.push(b'\n');
                self.line.clear();
            }
        }
        let count = (&self.ready[self.taken..]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}

/// The cells of one row.
#[derive(Clone, Default)]
pub(super) struct Record {
    cells: ByteRecord,
    pub line: u64,
}

impl Record {
    /// The number of cells, empty ones included.
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell without its padding; empty beyond the row's end.
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        trimmed(self.cells.get(column).unwrap_or_default())
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().map(trimmed)
    }

    /// A quoted cell may have several lines. If one of them reads like a row, a stray quotation mark
    /// has swallowed it.
    pub(super) fn check_quotes(&self, separator: u8) -> Result<(), ReadError> {
        let is_row = |line: &[u8]| {
            let numbers: Vec<_> = line.split(|&byte| byte == separator).map(|cell| is_number(trimmed(cell))).collect();
            numbers.len() >= 2 && (numbers[0] || numbers.iter().filter(|&&is_number| is_number).count() >= 2)
        };
        let swallows = |cell: &[u8]| cell.split(|&byte| byte == b'\n').skip(1).any(is_row);
        if self.cells.as_slice().contains(&b'\n') && self.cells.iter().any(swallows) {
            return Err(ReadError::OpenQuote { line: self.line });
        }
        Ok(())
    }
}

/// The rows of a text that are not empty.
pub(super) struct Records<R>(csv::Reader<Tidy<R>>);

impl<R: BufRead> Records<R> {
    /// A space as the `separator` stands for any run of spaces and tabs.
    pub(super) fn new(source: R, separator: u8) -> Self {
        let tidy = Tidy { source, by_spaces: separator == b' ', line: Vec::new(), ready: Vec::new(), taken: 0 };
        Self(csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(tidy))
    }

    /// Reads the next row into `record`, and tells whether there was one.
    pub(super) fn next(&mut self, record: &mut Record) -> Result<bool, ReadError> {
        loop {
            record.line = self.0.position().line();
            // Records are read as bytes and may differ in length, so only the source can fail.
            let found = self.0.read_byte_record(&mut record.cells).map_err(io::Error::from)?;
            if !found || record.width() > 0 {
                return Ok(found);
            }
        }
    }

    pub(super) fn all(mut self) -> Result<Vec<Record>, ReadError> {
        let (mut all, mut record) = (Vec::new(), Record::default());
        while self.next(&mut record)? {
            all.push(record.clone());
        }
        Ok(all)
    }
}
