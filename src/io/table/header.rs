//! The names of the columns.

use super::cells::Content;
use super::numbers::number_in;
use super::records::{Record, Records, SPACES, after_sign};
use super::separator::Line;
use super::shape::Shape;
use super::{DecimalMark, ReadError, TableReader};
use crate::io::text::{decoded, spells, spells_in_any_case};
use crate::note::ReadingNote;

/// So many lines above the data may hold names, and so many comments.
const MOST_LINES: usize = 4;
const MOST_COMMENTS: usize = 2;
/// A line with at least half of its cells among these holds units, and not names.
const UNITS: &str = "s ms µs us sec min h hr d m mm cm km µm um nm in ft g kg mg lb N kN Pa kPa MPa hPa bar psi K °C °F degC \
                     deg rad V mV A mA W kW J kJ Hz kHz MHz dB Ohm ppm ppb m/s km/h rpm l ml mL";

/// One line's name for each column.
#[derive(Clone)]
struct Names {
    line: u64,
    cells: Vec<Vec<u8>>,
}

impl Names {
    /// The cells of `record`, with `blanks` empty names inserted before the column `at`.
    fn new(record: &Record, line: u64, at: usize, blanks: usize) -> Self {
        let mut cells: Vec<Vec<u8>> = record.cells().take(record.width()).map(<[u8]>::to_vec).collect();
        let at = at.min(cells.len());
        cells.splice(at..at, vec![Vec::new(); blanks]);
        Self { line, cells }
    }

    fn has(&self, name: &str) -> bool {
        self.cells.iter().any(|cell| spells_in_any_case(cell, name))
    }

    /// Whether the line looks like the units under a header, or the rule under it.
    fn holds_units(&self) -> bool {
        let is_unit = |cell: &&Vec<u8>| cell.is_empty() || UNITS.split(' ').any(|unit| decoded(cell) == unit);
        self.cells.iter().any(|cell| matches!(cell[..], [b'(' | b'[' | b'-' | b'=', ..] | [b'%']))
            || 2 * self.cells.iter().filter(is_unit).count() >= self.cells.len()
    }
}

/// The lines that may name the columns, the likeliest first.
#[derive(Default)]
pub(super) struct Header {
    candidates: Vec<Names>,
    /// How names that are one short were lined up, if they were.
    pub note: Option<ReadingNote>,
}

impl Header {
    /// `above` and `comments` are the lines before the data, and `rows` the first rows.
    pub(super) fn find(
        above: &[Line],
        comments: &[Line],
        rows: &[Record],
        shape: &Shape,
        options: &TableReader,
    ) -> Result<Self, ReadError> {
        let filled = rows.iter().filter(|row| row.len() == shape.len()).map(Record::width).max().unwrap_or(shape.len());
        // With spaces, a line of more words than there are columns is a title.
        let fits = |record: &Record| {
            record.width() >= shape.len().min(2)
                && record.len() >= filled
                && (shape.separator != SPACES || record.len() == shape.len())
        };
        let lines = above.iter().rev().take(MOST_LINES).map(|line| &line.record).filter(|record| fits(record));
        let mut header =
            Self { candidates: lines.map(|record| Names::new(record, record.line, 0, 0)).collect(), note: None };
        if header.is_empty()
            && let Some(line) = above.last()
        {
            header.line_up_short(&line.record, rows, filled, shape, options)?;
        }
        for Line { record, .. } in comments.iter().rev().take(MOST_COMMENTS) {
            let bare = Records::new(after_sign(record.text()).unwrap_or_default(), shape.separator).all()?;
            // In "% RH" the sign is part of the name.
            let forms = if record.cell(0).starts_with(b"%") {
                [Some(record), bare.first()]
            } else {
                [bare.first(), Some(record)]
            };
            let is_header = |form: &&Record| {
                let sign_length = usize::from(form.is_signed() && shape.separator == SPACES);
                let has_first_name = form.cell(0).len() > sign_length;
                let has_no_number = form.cells().all(|cell| number_in(cell).is_none());
                fits(form) && form.len() <= shape.len() && has_first_name && has_no_number
            };
            header
                .candidates
                .extend(forms.into_iter().flatten().filter(is_header).map(|form| Names::new(form, record.line, 0, 0)));
        }
        let asked_for = |names: &Names| options.wanted.iter().flatten().filter(|name| names.has(name)).count();
        header.candidates.sort_by_key(|names| (std::cmp::Reverse(asked_for(names)), names.holds_units()));
        Ok(header)
    }

    /// Takes a line right above the data that has too few names as their header, if it is clear which columns lack one.
    fn line_up_short(
        &mut self,
        record: &Record,
        rows: &[Record],
        filled: usize,
        shape: &Shape,
        options: &TableReader,
    ) -> Result<(), ReadError> {
        let (lacking, line) = (filled.saturating_sub(record.len()), record.line);
        let has_row_names =
            shape.columns[0] == Content::Word || rows.iter().all(|row| row.is_quoted(0) && !row.is_quoted(filled - 1));
        let is_one_short = lacking == 1 && (record.width() >= 2 || (record.is_quoted(0) && has_row_names));
        let mut clocks = (0..shape.len()).map(|column| shape.clock_columns(column)).filter(|clocks| !clocks.is_empty());
        if let Some(clocks) = clocks.next().filter(|clocks| shape.separator == SPACES && clocks.len() == lacking) {
            self.candidates.push(Names::new(record, line, clocks.start, lacking));
            return Ok(());
        }
        let is_numbered = rows.iter().zip(1..).all(|(row, number)| row.cell(0) == number.to_string().as_bytes());
        let is_whole = |cell: &[u8]| cell.iter().all(|byte| b"0123456789+-".contains(byte));
        let is_by_position = options.wanted[..2]
            .iter()
            .all(|name| name.as_ref().is_some_and(|name| name.trim().parse::<usize>().is_ok()));
        let has_fraction = rows.iter().any(|row| matches!(row.cell(filled - 1), [b'0', _, ..]));
        let suggests_decimals =
            !options.has_chosen_both() || has_fraction || options.decimal_mark == Some(DecimalMark::Comma);
        let may_be_split =
            shape.separator == b',' && suggests_decimals && rows.iter().all(|row| row.cells().skip(1).all(is_whole));
        // R keeps the numbers of the rows that it selects or sorts, so these may be such numbers, or x.
        let has_r_separator = b" \t".contains(&shape.separator);
        let is_row_number =
            |row: &Record| matches!(row.cell(0), [b'1'..=b'9', rest @ ..] if rest.iter().all(u8::is_ascii_digit));
        let may_be_index = is_numbered || (has_r_separator && rows.iter().all(is_row_number));
        let has_few_names = is_one_short || (shape.separator == b',' && record.width() >= 2 && lacking > 0);
        let is_like_r = has_row_names || (is_numbered && has_r_separator);
        if is_one_short && is_like_r {
            self.candidates.push(Names::new(record, line, 0, 1));
            self.note = Some(ReadingNote::RowNames { header_line: line });
        } else if is_one_short && !may_be_index && !may_be_split {
            self.candidates.push(Names::new(record, line, 0, 0));
            self.note = Some(ReadingNote::ShortHeader { line, names: record.len() });
        } else if has_few_names && !is_by_position {
            let row = rows.iter().find(|row| row.width() > record.len()).unwrap_or(&rows[0]);
            return Err(ReadError::Ragged { line: row.line, found: row.width(), expected: record.len() });
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }

    /// The line of the names that are shown.
    pub(super) fn line(&self) -> Option<u64> {
        self.candidates.first().map(|names| names.line)
    }

    pub(super) fn width(&self) -> usize {
        self.candidates.first().map_or(0, |names| names.cells.len())
    }

    /// The bytes of a column's name; empty if it has none.
    pub(super) fn name(&self, column: usize) -> &[u8] {
        self.candidates.first().and_then(|names| names.cells.get(column)).map_or(&[], Vec::as_slice)
    }

    /// Whether the record is one of the header's lines again, as where files were joined.
    pub(super) fn is_repeated_by(&self, record: &Record) -> bool {
        let words = || record.cells().filter(|cell| !cell.is_empty());
        self.candidates.iter().any(|names| names.cells.iter().filter(|cell| !cell.is_empty()).eq(words()))
    }

    /// The column that has this name.
    pub(super) fn column(&self, name: &str) -> Result<Option<usize>, ReadError> {
        for Names { line, cells } in &self.candidates {
            let mut columns: Vec<_> =
                (0..cells.len()).filter(|&column| spells_in_any_case(&cells[column], name)).collect();
            // Names such as t and T differ only in case.
            if columns.len() > 1 {
                columns.retain(|&column| spells(&cells[column], name.trim()));
                if columns.len() != 1 {
                    return Err(ReadError::RepeatedName { line: *line, name: name.into() });
                }
            }
            if let [column] = columns[..] {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }
}
