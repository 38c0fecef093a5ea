//! What a cell holds: a number, a date, a time of day, no reading, or a word.

use super::ReadError;
use super::numbers::number_in;
use super::records::{Record, SPACES, WHOLE_LINE, after_sign};
use crate::date::{Spelling, is_clock};
use crate::io::text::{decoded, spells_in_any_case};

const MISSING_WORDS: [&str; 11] =
    ["nan", "-nan", "na", "<na>", "n/a", "n.a.", "#n/a", "nat", "null", "none", "missing"];
/// Any run of these means no reading, as `--`, `***` and `.` do, and so does an empty cell.
const MISSING_SIGNS: [char; 9] = ['-', '?', '*', '.', '_', ':', '–', '—', '…'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Number,
    Date,
    /// A time of day, which may belong to the date on its left.
    Clock,
    Missing,
    Word,
}

impl Content {
    pub(super) fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }
}

/// The user's own ways to say that there is no reading.
#[derive(Clone, Debug, Default)]
pub(super) struct Markers {
    numbers: Vec<f64>,
    words: Vec<String>,
}

impl Markers {
    pub(super) fn add(&mut self, marker: String) {
        match number_in(marker.trim().as_bytes()) {
            Some(number) => self.numbers.push(number),
            None => self.words.push(marker),
        }
    }

    #[inline]
    pub(super) fn holds_number(&self, value: f64) -> bool {
        self.numbers.contains(&value)
    }

    /// Whether a cell that is not a value says that there is none.
    pub(super) fn is_missing(&self, cell: &[u8]) -> bool {
        decoded(cell).trim().chars().all(|symbol| MISSING_SIGNS.contains(&symbol))
            || MISSING_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
            || self.words.iter().any(|word| spells_in_any_case(cell, word))
    }

    pub(super) fn content(&self, cell: &[u8]) -> Content {
        match cell {
            _ if number_in(cell).is_some() => Content::Number,
            _ if self.is_missing(cell) => Content::Missing,
            _ if Spelling::read(&decoded(cell)).is_some() => Content::Date,
            _ if is_clock(&decoded(cell)) => Content::Clock,
            _ => Content::Word,
        }
    }
}

/// Cuts a remark such as `# checked` off the end of a record. A `#` can also be part of a label, so
/// it starts a remark only after a number, and never where that would leave fewer than `width` cells.
pub(super) fn cut_remark(record: &mut Record, separator: u8, width: Option<usize>) {
    if !record.text().contains(&b'#') {
        return;
    }
    for column in (0..record.len()).filter(|&column| !record.is_quoted(column)) {
        let cell = record.cell(column);
        let Some(start) = cell.iter().position(|&byte| byte == b'#').filter(|&at| after_sign(&cell[at..]).is_some())
        else {
            continue;
        };
        let is_remark = match (start, width) {
            (0, _) if column == 0 => false,
            (0, Some(width)) => column >= width,
            (0, None) => {
                let ends_numbers = || record.cells().skip(column).all(|cell| number_in(cell).is_none());
                separator == SPACES && number_in(record.cell(column - 1)).is_some() && (cell == b"#" || ends_numbers())
            }
            _ => {
                let fills_row = width.map_or(column > 0, |width| column + 1 >= width);
                fills_row && cell[start - 1] == b' ' && number_in(cell[..start].trim_ascii()).is_some()
            }
        };
        if is_remark {
            return record.cut(column, start);
        }
    }
}

/// A quoted cell may have several lines. If one of them reads like a row, a stray quotation mark
/// has swallowed it.
pub(super) fn check_quotes(record: &Record, separator: u8) -> Result<(), ReadError> {
    let is_row = |line: &[u8]| {
        let numbers: Vec<_> =
            line.split(|&byte| byte == separator).map(|cell| number_in(cell.trim_ascii()).is_some()).collect();
        (numbers.len() >= 2 || separator == WHOLE_LINE)
            && (numbers[0] || numbers.iter().filter(|&&is_number| is_number).count() >= 2)
    };
    let swallows = |cell: &[u8]| cell.split(|&byte| byte == b'\n').skip(1).any(is_row);
    if record.is_open || record.cells().any(swallows) {
        Err(ReadError::OpenQuote { line: record.line })
    } else {
        Ok(())
    }
}
