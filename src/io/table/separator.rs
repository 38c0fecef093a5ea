//! Which separator splits the top of a file best.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::ReadError;
use super::cells::{Content, Markers, cut_remark};
use super::records::{Record, Records, SPACES, WHOLE_LINE};
use crate::io::text::excerpt;

/// A record, and what each of its cells holds.
pub(super) struct Line {
    pub record: Record,
    pub contents: Vec<Content>,
}

impl Line {
    pub(super) fn new(record: Record, markers: &Markers) -> Self {
        Self { contents: record.cells().map(|cell| markers.content(cell)).collect(), record }
    }

    pub(super) fn content(&self, column: usize) -> Content {
        self.contents.get(column).copied().unwrap_or(Content::Missing)
    }

    fn count(&self, wanted: impl Fn(Content) -> bool) -> usize {
        self.contents.iter().filter(|&&content| wanted(content)).count()
    }

    /// Whether it has a value, and room for `values` of them.
    fn has_values(&self, values: usize) -> bool {
        self.count(Content::is_value) > 0
            && self.count(|content| content.is_value() || content == Content::Missing) >= values
    }
}

/// The lines at the top of a file that are not blank, split by one separator.
pub(super) struct Split {
    pub separator: u8,
    pub lines: Vec<Line>,
    /// The indices of the lines that look like rows. They decide the shape of the table.
    voters: Vec<usize>,
}

impl Split {
    fn new(head: &[u8], separator: u8, markers: &Markers, with_signed: bool) -> Result<Self, ReadError> {
        let (mut lines, mut voters) = (Vec::new(), Vec::new());
        for mut record in Records::new(head, separator).all()?.into_iter().filter(|record| record.width() > 0) {
            cut_remark(&mut record, separator, (separator == WHOLE_LINE).then_some(1));
            let line = Line::new(record, markers);
            if line.has_values(if separator == WHOLE_LINE { 1 } else { 2 }) && (with_signed || !line.record.is_signed())
            {
                voters.push(lines.len());
            }
            lines.push(line);
        }
        Ok(Self { separator, lines, voters })
    }

    /// The best split that has rows. Lines that start like comments vote only if no others do.
    pub(super) fn best(head: &[u8], separator: Option<u8>, markers: &Markers) -> Result<Self, ReadError> {
        for with_signed in [false, true] {
            let split = match separator {
                Some(separator) => Self::new(head, separator, markers, with_signed)?,
                None => Self::by_best_separator(head, markers, with_signed)?,
            };
            let lone = split.lines.iter().filter(|line| line.record.len() == 1 && line.has_values(1)).count();
            if lone > split.voters.len() && !split.has_header() {
                return Self::whole_lines(head, markers);
            }
            if !split.voters.is_empty() {
                return Ok(split);
            }
        }
        let lines = Self::whole_lines(head, markers)?.lines;
        let mut unsigned = lines.iter().map(|line| &line.record).filter(|record| !record.is_signed());
        let first = unsigned.next().ok_or(ReadError::Empty)?;
        let shown = unsigned.next().unwrap_or(first);
        Err(ReadError::NoNumbers { line: shown.line, text: excerpt(shown.text()) })
    }

    /// The split for a single column.
    pub(super) fn whole_lines(head: &[u8], markers: &Markers) -> Result<Self, ReadError> {
        Self::new(head, WHOLE_LINE, markers, false)
    }

    fn by_best_separator(head: &[u8], markers: &Markers, with_signed: bool) -> Result<Self, ReadError> {
        let spaces = Self::new(head, SPACES, markers, with_signed)?;
        let mut others = Vec::new();
        for separator in b"|,;\t".iter().copied().filter(|separator| head.contains(separator)) {
            let split = Self::new(head, separator, markers, with_signed)?;
            let is_aligned_by_tabs =
                separator == b'\t' && !split.is_even() && spaces.is_even() && spaces.voters.len() >= split.voters.len();
            if !is_aligned_by_tabs && !split.voters.is_empty() {
                others.push(split);
            }
        }
        let most = others.iter().chain([&spaces]).map(|split| split.voters.len()).max().unwrap_or(0);
        let rank = |split: &Self| {
            let (rows, strays) = (split.voters.len(), split.rows().filter(|row| row.record.has_stray_quote()).count());
            // Commas and spaces also occur inside cells.
            let is_rare = !b", ".contains(&split.separator);
            (2 * rows > most, 2 * strays <= rows, split.has_header(), is_rare, Reverse(split.odd_cells() / rows.max(1)))
        };
        Ok(others.into_iter().fold(spaces, |best, split| if rank(&split) >= rank(&best) { split } else { best }))
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &Line> {
        self.voters.iter().map(|&index| &self.lines[index])
    }

    fn is_even(&self) -> bool {
        self.rows().zip(self.rows().skip(1)).all(|(row, next)| row.record.len() == next.record.len())
    }

    /// The words in the rows, and the numbers that need a space for their thousands.
    fn odd_cells(&self) -> usize {
        let is_odd = |&(cell, &content): &(&[u8], &Content)| {
            content == Content::Word || (content == Content::Number && cell.contains(&b' '))
        };
        self.rows().map(|row| row.record.cells().zip(&row.contents).filter(is_odd).count()).sum()
    }

    /// Whether a line without values stands above the rows, with as many cells as they have.
    fn has_header(&self) -> bool {
        let (above, length) = (&self.lines[..self.voters.first().copied().unwrap_or(0)], self.usual_length());
        above.iter().any(|line| {
            line.record.len() == length && line.record.width() >= 2 && !line.record.is_signed() && !line.has_values(1)
        })
    }

    /// The most common number of cells in a row.
    pub(super) fn usual_length(&self) -> usize {
        let mut counts = BTreeMap::new();
        self.rows().for_each(|row| *counts.entry(row.record.len()).or_insert(0) += 1);
        counts.into_iter().max_by_key(|&(length, count)| (count, Reverse(length))).map_or(0, |(length, _)| length)
    }
}
