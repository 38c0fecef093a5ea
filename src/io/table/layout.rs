//! Where the data of a file begin. The lines are already split into cells.

use super::cells::Content;
use super::header::Header;
use super::numbers::number_in;
use super::records::{Record, WHOLE_LINE};
use super::separator::{Line, Split};
use super::shape::Shape;
use super::{DecimalMark, ReadError, TableReader};
use crate::io::text::{excerpt, spells_in_any_case};

/// Whole numbers that count up from one of these are years, which wide tables have for names.
const YEARS: std::ops::Range<f64> = 1700.0..2200.0;

/// How a file is laid out.
pub(super) struct Layout {
    pub shape: Shape,
    pub header: Header,
    /// The line of the first row of data.
    pub first_line: u64,
    /// The number of columns.
    pub width: usize,
}

impl Layout {
    /// The layout of a file that starts with `head`, and has this separator if that is known.
    pub(super) fn of(head: &[u8], separator: Option<u8>, options: &TableReader) -> Result<Self, ReadError> {
        let layout = Self::from_split(Split::best(head, separator, &options.markers)?, options);
        match layout {
            // With a decimal comma, 1,17 is one number.
            Err(ReadError::AmbiguousCommas { .. }) if options.decimal_mark == Some(DecimalMark::Comma) => {
                let single = Split::whole_lines(head, &options.markers)?;
                if single.rows().next().is_some() { Self::from_split(single, options) } else { layout }
            }
            other => other,
        }
    }

    fn from_split(split: Split, options: &TableReader) -> Result<Self, ReadError> {
        let shape = Shape::of(&split);
        let (mut comments, mut above): (Vec<Line>, Vec<Line>) =
            split.lines.into_iter().partition(|line| shape.is_comment(line));
        let first = first_row(&above, &shape, options).ok_or(ReadError::Empty)?;
        let rows: Vec<Record> = above.split_off(first).into_iter().map(|line| line.record).collect();
        let first_line = rows[0].line;
        comments.retain(|line| line.record.line < first_line);
        let header = Header::find(&above, &comments, &rows, &shape, options)?;
        if header.is_empty() && !options.has_chosen_both() {
            check_commas(above.last(), &rows, &shape, options.decimal_mark)?;
        }
        let filled = rows.iter().filter(|row| row.len() == shape.len()).map(Record::width).max().unwrap_or(0);
        let width = if header.is_empty() { shape.len() } else { header.width().max(filled) };
        Ok(Self { shape, header, first_line, width })
    }

    /// Whether a column has no name, and is empty or the row index that data frames save first.
    pub(super) fn is_padding(&self, column: usize) -> bool {
        let is_index = column == 0 && !self.header.is_empty() && self.width > 2;
        let is_empty = self.shape.columns.get(column).is_none_or(|&content| content == Content::Missing);
        self.header.name(column).is_empty() && (is_index || is_empty)
    }
}

/// The index of the first row of data, whether or not it can be read: a faulty one must be
/// reported, not taken for a title.
fn first_row(lines: &[Line], shape: &Shape, options: &TableReader) -> Option<usize> {
    let start = end_of_metadata(lines, shape);
    let first_that = |test: &dyn Fn(&Line) -> bool| (start..lines.len()).find(|&index| test(&lines[index]));
    let mut first = first_that(&|line| shape.is_row(line)).or_else(|| first_that(&|line| shape.has_value(line)))?;
    while let [above @ .., line] = &lines[start..first]
        && is_flawed_row(line, above, shape)
    {
        first -= 1;
    }
    let is_under_header = lines[..first].iter().any(|line| shape.is_header(line));
    let is_header = first + 1 < lines.len() && !is_under_header && has_numbers_for_names(&lines[first], options);
    Some(first + usize::from(is_header))
}

/// Whether a line right above the rows is one of them, although it is faulty or has no readings.
fn is_flawed_row(line: &Line, above: &[Line], shape: &Shape) -> bool {
    let is_under_header = above.iter().any(|line| shape.is_header(line));
    let starts_with_digit =
        shape.value_columns().take(1).any(|column| has_number_inside(line.record.cell(column), shape));
    let is_long_enough = line.record.len() >= shape.len();
    if shape.has_value(line) {
        // A header may have numbers for names, but then it is the only one, and starts with a word.
        let continues_table = is_under_header && (is_long_enough || line.content(0).is_value());
        return continues_table || (is_long_enough && starts_with_digit);
    }
    let opens_file = above.is_empty() && line.content(0) == Content::Missing;
    let has_no_readings = is_long_enough && !shape.has_word(line) && (is_under_header || opens_file);
    has_no_readings || (shape.len() == 1 && starts_with_digit)
}

/// The name of a single column may hold a digit, as CO2 does, so there it must come first.
fn has_number_inside(cell: &[u8], shape: &Shape) -> bool {
    cell.iter().take(if shape.len() == 1 { 1 } else { cell.len() }).any(u8::is_ascii_digit)
}

/// The index of a header that has lines above it which look like rows, but only describe the file; or else 0.
fn end_of_metadata(lines: &[Line], shape: &Shape) -> usize {
    let is_repeated =
        |index: usize| lines[..index].iter().any(|line| line.record.cells().eq(lines[index].record.cells()));
    let Some(first) = lines.iter().position(|line| shape.is_row(line)) else { return 0 };
    let Some(header) = (first..lines.len()).find(|&index| shape.is_header(&lines[index]) && !is_repeated(index)) else {
        return 0;
    };
    let (above, below) = lines.split_at(header);
    let rows = |lines: &[Line]| lines.iter().filter(|line| shape.is_row(line)).count();
    // Pairs of a key and a value, or one line of values under its own names, set off by an empty line.
    let are_pairs =
        above.iter().all(|line| !line.content(0).is_value() && (line.record.width() <= 2 || !shape.is_header(line)));
    let is_set_off = rows(above) == 1 && above[header - 1].record.line + 1 < below[0].record.line;
    let is_narrower = above.iter().all(|line| line.record.width() < below[0].record.width());
    let is_metadata = is_narrower || ((are_pairs || is_set_off) && rows(above) < rows(below));
    if is_metadata && rows(below) > 0 { header } else { 0 }
}

/// Whether a line that looks like a row is a header: `,0,1` as pandas writes it, a word and then years, or
/// one that holds a name that was asked for.
fn has_numbers_for_names(line: &Line, options: &TableReader) -> bool {
    let record = &line.record;
    let numbers: Option<Vec<f64>> = record.cells().skip(1).map(number_in).collect();
    let counts_up =
        numbers.filter(|numbers| numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)).unwrap_or_default();
    let is_numbered = match counts_up[..] {
        [0.0, ..] => record.cell(0).is_empty(),
        [first, _, ..] => YEARS.contains(&first) && !line.content(0).is_value(),
        _ => false,
    };
    let is_asked_for = |name: &String| {
        let is_position = name.trim().parse::<usize>().is_ok_and(|number| (1..=record.len()).contains(&number));
        !is_position && record.cells().any(|cell| spells_in_any_case(cell, name))
    };
    is_numbered || options.wanted.iter().flatten().any(is_asked_for)
}

/// Refuses rows without a header that may have been split inside their numbers, or should have been split.
fn check_commas(
    above: Option<&Line>,
    rows: &[Record],
    shape: &Shape,
    mark: Option<DecimalMark>,
) -> Result<(), ReadError> {
    let is_whole = |cell: &[u8]| cell.iter().all(|byte| b"0123456789+-".contains(byte));
    let has_lone_name = above.is_some_and(|Line { record, .. }| {
        record.line + 1 == rows[0].line && record.len() == 1 && !record.cell(0).contains(&b' ')
    });
    // Two whole numbers are x and y, unless something suggests one column of decimals.
    let is_fraction = |row: &Record| matches!(row.cell(1), [b'0', _, ..]);
    let suggests_one = has_lone_name || mark == Some(DecimalMark::Comma) || rows.iter().any(is_fraction);
    let is_splittable = |row: &Record| (row.width() > 2 || suggests_one) && row.cells().all(is_whole);
    let doubtful = match shape.separator {
        b',' => rows.first().filter(|_| rows.iter().all(is_splittable)),
        WHOLE_LINE if mark.is_none() => rows.iter().find(|row| row.text().contains(&b',') && !row.is_quoted(0)),
        _ => None,
    };
    doubtful.map_or(Ok(()), |row| Err(ReadError::AmbiguousCommas { line: row.line, text: excerpt(row.text()) }))
}
