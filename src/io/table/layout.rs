//! What the top of a file shows: its separator, its header and where its rows begin.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::ReadError;
use super::cell::{DecimalMark, is_missing, is_number};
use super::records::{Record, Records, comment};
use super::text::{decoded, excerpt, spells};

/// The top of a file, split by one separator.
struct Split {
    separator: u8,
    records: Vec<Record>,
    /// The indices of the records that have two numbers or more.
    numeric: Vec<usize>,
}

impl Split {
    fn new(head: &[u8], separator: u8) -> Result<Self, ReadError> {
        let records = Records::new(head, separator).all()?;
        let has_two = |record: &Record| record.cells().filter(|cell| is_number(cell)).nth(1).is_some();
        Ok(Self { separator, numeric: (0..records.len()).filter(|&row| has_two(&records[row])).collect(), records })
    }

    /// Commas and spaces also occur inside cells, so a tab or a semicolon wins if it does half as well.
    fn best(head: &[u8]) -> Result<Self, ReadError> {
        let [tab, semicolon, comma, space] = b"\t;, ".map(|separator| Self::new(head, separator));
        let (tab, semicolon, comma, space) = (tab?, semicolon?, comma?, space?);
        let words = |split: &Self| split.rows().flat_map(Record::cells).filter(|cell| !is_number(cell)).count();
        let is_aligned_by_tabs = !tab.is_even() && space.is_even() && space.numeric.len() >= tab.numeric.len();
        let rare = if semicolon.numeric.len() > tab.numeric.len() || is_aligned_by_tabs { semicolon } else { tab };
        let rank = |split: &Self| (split.numeric.len(), Reverse(words(split)));
        let common = if rank(&space) > rank(&comma) { space } else { comma };
        Ok(if 2 * rare.numeric.len() > common.numeric.len() { rare } else { common })
    }

    fn rows(&self) -> impl Iterator<Item = &Record> {
        self.numeric.iter().map(|&row| &self.records[row])
    }

    fn is_even(&self) -> bool {
        self.rows().zip(self.rows().skip(1)).all(|(row, next)| row.len() == next.len())
    }

    /// The most common number of cells in a row.
    fn usual_length(&self) -> usize {
        let mut counts = BTreeMap::new();
        self.rows().for_each(|row| *counts.entry(row.len()).or_insert(0) += 1);
        counts.into_iter().max_by_key(|&(length, count)| (count, Reverse(length))).map_or(0, |(length, _)| length)
    }

    /// The index of the first row of data, whether or not it can be read: a faulty one must be
    /// reported, not taken for a title. There is at least one numeric row.
    fn first_row(&self, length: usize) -> usize {
        let numbers = |column: usize| self.rows().filter(|row| is_number(row.cell(column))).count();
        let mut columns: Vec<_> = (0..length).filter(|&column| 2 * numbers(column) > self.numeric.len()).collect();
        if columns.is_empty() {
            columns.extend(0..length);
        }
        let has_number = |row: &Record| columns.iter().any(|&column| is_number(row.cell(column)));
        let is_blank = |row: &Record| columns.iter().all(|&column| is_missing(row.cell(column)));
        let leads =
            |row: &Record| is_number(row.cell(columns[0])) || (is_missing(row.cell(columns[0])) && has_number(row));
        let mut first = self.records.iter().position(leads).unwrap_or(self.numeric[0]);
        while let [above @ .., row] = &self.records[..first] {
            let is_header = |row: &Record| row.width() >= 2 && row.len() >= length && !has_number(row);
            // A header may have numbers for names, but then it is the only one, and starts with a word.
            let is_faulty =
                has_number(row) && (above.iter().any(is_header) || row.cell(columns[0]).iter().any(u8::is_ascii_digit));
            if row.len() < length || !(is_faulty || is_blank(row)) {
                break;
            }
            first -= 1;
        }
        first
    }
}

/// How a file is laid out.
pub(super) struct Layout {
    pub separator: u8,
    /// The line of the first row of data.
    pub first_line: u64,
    /// The number of columns.
    pub width: usize,
    /// The lines of text above the data that are neither a header nor a comment.
    pub titles: usize,
    /// The rows that may name the columns, the likeliest first.
    headers: Vec<Record>,
    /// The first rows of data.
    rows: Vec<Record>,
    /// A line of names right above the data that has too few cells to be their header.
    short_header: Option<Record>,
    /// Whether the line right above the data is one word, as the header of a single column is.
    has_lone_name: bool,
}

impl Layout {
    /// The layout of a file that starts with `head`.
    pub(super) fn of(head: &[u8]) -> Result<Self, ReadError> {
        let split = Split::best(head)?;
        let separator = split.separator;
        split.records.iter().try_for_each(|record| record.check_quotes(separator))?;
        let lines = || head.split(|&byte| byte == b'\n');
        if split.numeric.is_empty() {
            let line = split.records.get(1).or(split.records.first()).ok_or(ReadError::Empty)?.line;
            return Err(ReadError::NoNumbers {
                line,
                text: excerpt(lines().nth(line as usize - 1).unwrap_or_default()),
            });
        }
        let length = split.usual_length();
        let (first, mut above) = (split.first_row(length), split.records);
        let rows = above.split_off(first);
        let first_line = rows[0].line;
        let filled = rows.iter().filter(|row| row.len() == length).map(Record::width).max().unwrap_or(length);
        // With spaces, a line of more words than there are columns is a title.
        let fits = |row: &Record| row.width() >= 2 && row.len() >= filled && (separator != b' ' || row.len() == length);
        let mut headers: Vec<_> = above.iter().rev().take(3).filter(|row| fits(row)).cloned().collect();
        if headers.len() >= 2 && holds_units(&headers[0]) {
            headers.swap(0, 1);
        }
        let titles = above.len() - headers.len();
        let is_short =
            |row: &Record| row.width() >= 2 && row.len() < filled && (separator == b',' || row.len() + 1 == filled);
        let is_lone = |row: &Record| row.line + 1 == first_line && row.len() == 1 && !row.cell(0).contains(&b' ');
        let has_lone_name = above.last().is_some_and(is_lone);
        let short_header = above.pop().filter(is_short);
        if headers.is_empty() {
            let remark = (1..first_line).zip(lines()).filter_map(|(line, text)| Some((line, comment(text)?))).last();
            if let Some((line, text)) = remark {
                headers = Records::new(text, separator).all()?;
                headers.retain(|row| fits(row) && row.len() <= length && !row.cells().any(is_number));
                headers.iter_mut().for_each(|row| row.line = line);
            }
        }
        let width = headers.first().map_or(length, |header| header.width().max(filled));
        Ok(Self { separator, first_line, width, titles, headers, rows, short_header, has_lone_name })
    }

    pub(super) fn has_header(&self) -> bool {
        !self.headers.is_empty()
    }

    /// The bytes of a column's name; empty if it has none.
    pub(super) fn name(&self, column: usize) -> &[u8] {
        self.headers.first().map_or(&[], |header| header.cell(column))
    }

    /// A column's name, or else its number.
    pub(super) fn label(&self, column: usize) -> String {
        if self.name(column).is_empty() { format!("column {}", column + 1) } else { decoded(self.name(column)).into() }
    }

    fn named(&self, name: &str) -> Result<Option<usize>, ReadError> {
        for header in &self.headers {
            let mut columns: Vec<_> = (0..header.width()).filter(|&column| spells(header.cell(column), name)).collect();
            // Names such as t and T differ only in case.
            if columns.len() > 1 {
                columns.retain(|&column| decoded(header.cell(column)) == name.trim());
                if columns.len() != 1 {
                    return Err(ReadError::RepeatedName { line: header.line, name: name.into() });
                }
            }
            if let [column] = columns[..] {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    fn find(&self, name: &str) -> Result<usize, ReadError> {
        let number = name.trim().parse::<usize>().ok().filter(|number| (1..=self.width).contains(number));
        self.named(name)?.or(number.map(|number| number - 1)).ok_or_else(|| self.no_such_column(name))
    }

    fn no_such_column(&self, name: &str) -> ReadError {
        const LISTED: usize = 20;
        let mut known = format!("numbered 1 to {}", self.width);
        if self.has_header() {
            let names: Vec<_> =
                (0..self.width.min(LISTED)).map(|column| format!("{:?}", excerpt(self.name(column)))).collect();
            known += &format!(" and named {}{}", names.join(", "), if self.width > LISTED { ", …" } else { "" });
        }
        ReadError::NoSuchColumn { name: name.into(), known }
    }

    /// The columns of x, y and, if wanted, the weights. One that is not chosen is the column of its
    /// own name if both x and y have one, or else the first that is left.
    pub(super) fn choose(
        &self,
        wanted: &[Option<String>; 3],
        mark: Option<DecimalMark>,
    ) -> Result<Vec<usize>, ReadError> {
        self.check_alignment(wanted[0].is_some() && wanted[1].is_some(), mark)?;
        let mut chosen = wanted
            .iter()
            .map(|name| name.as_ref().map(|name| self.find(name)).transpose())
            .collect::<Result<Vec<_>, _>>()?;
        let own = [self.named("x").ok().flatten(), self.named("y").ok().flatten()];
        for role in 0..2 {
            if chosen[role].is_none() {
                let preferred = own[role].filter(|_| own[1 - role].is_some() || wanted[1 - role].is_some());
                // The weights do not push x or y to another column: that would fit something else.
                let is_weights = |column: &usize| chosen[2] == Some(*column);
                if let Some(column) = preferred.filter(is_weights).or(chosen[2].filter(|_| self.width == 2)) {
                    return Err(ReadError::ChosenTwice { column: column + 1 });
                }
                let mut candidates =
                    preferred.into_iter().chain((0..self.width).filter(|&column| !self.is_padding(column)));
                let column = candidates.find(|&column| !chosen.contains(&Some(column)));
                chosen[role] = Some(column.ok_or_else(|| self.no_such_column(["x", "y"][role]))?);
            }
        }
        let chosen: Vec<_> = chosen.into_iter().flatten().collect();
        match (1..chosen.len()).find(|&role| chosen[..role].contains(&chosen[role])) {
            Some(role) => Err(ReadError::ChosenTwice { column: chosen[role] + 1 }),
            None => Ok(chosen),
        }
    }

    /// Whether a column has no name, and is empty or the row index that data frames save first.
    pub(super) fn is_padding(&self, column: usize) -> bool {
        let is_index = column == 0 && self.has_header() && self.width > 2;
        self.name(column).is_empty() && (is_index || self.rows.iter().all(|row| row.cell(column).is_empty()))
    }

    /// Refuses rows that may have been split inside their numbers, or shifted against their header.
    fn check_alignment(&self, chosen: bool, mark: Option<DecimalMark>) -> Result<(), ReadError> {
        if let Some(header) = self.short_header.as_ref().filter(|_| self.separator == b',' || !chosen) {
            let row = self.rows.iter().find(|row| row.width() > header.len()).unwrap_or(&self.rows[0]);
            return Err(ReadError::Ragged { line: row.line, found: row.width(), expected: header.len() });
        }
        let is_whole = |cell: &[u8]| cell.iter().all(|byte| b"0123456789+-".contains(byte));
        // Two whole numbers are x and y, unless something suggests one column of decimals.
        let is_fraction = |row: &Record| matches!(row.cell(1), [b'0', _, ..]);
        let suggests_one = self.has_lone_name || mark == Some(DecimalMark::Comma) || self.rows.iter().any(is_fraction);
        let is_splittable = |row: &Record| (row.width() > 2 || suggests_one) && row.cells().all(is_whole);
        let could_be_split = self.separator == b',' && self.rows.iter().all(is_splittable);
        if could_be_split && !chosen && !self.has_header() {
            let text = excerpt(&self.rows[0].cells().collect::<Vec<_>>().join(&b','));
            return Err(ReadError::AmbiguousCommas { line: self.first_line, text });
        }
        Ok(())
    }
}

/// Whether a row looks like the units under a header, or the rule under it.
fn holds_units(row: &Record) -> bool {
    row.cells().any(|cell| matches!(cell, [b'(' | b'[' | b'-' | b'%', ..]))
}
