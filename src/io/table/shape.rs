//! What the rows of a table have in common, and the tests of a line against that.

use super::cells::Content;
use super::records::{SPACES, after_sign};
use super::separator::{Line, Split};

pub(super) struct Shape {
    pub separator: u8,
    /// What each cell of a usual row mostly holds; `Missing` only if it never holds anything else.
    pub columns: Vec<Content>,
}

impl Shape {
    pub(super) fn of(split: &Split) -> Self {
        let length = split.usual_length();
        let usual = |column: usize| {
            let count = |content: &Content| {
                split.rows().filter(|row| row.record.len() >= length && row.content(column) == *content).count()
            };
            // The last wins a tie.
            let present = [Content::Word, Content::Clock, Content::Date, Content::Number]
                .into_iter()
                .filter(|content| count(content) > 0);
            present.max_by_key(count).unwrap_or(Content::Missing)
        };
        Self { separator: split.separator, columns: (0..length).map(usual).collect() }
    }

    pub(super) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn holds_values(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|content| content.is_value())
    }

    pub(super) fn value_columns(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&column| self.holds_values(column))
    }

    /// The columns after this one that hold its time of day, if it holds dates.
    pub(super) fn clock_columns(&self, column: usize) -> std::ops::Range<usize> {
        let is_date = self.columns.get(column) == Some(&Content::Date);
        let clocks = self.columns.iter().skip(column + 1).take_while(|&&content| is_date && content == Content::Clock);
        column + 1..column + 1 + clocks.count()
    }

    pub(super) fn has_value(&self, line: &Line) -> bool {
        self.value_columns().any(|column| line.content(column).is_value())
    }

    pub(super) fn has_word(&self, line: &Line) -> bool {
        self.value_columns().any(|column| line.content(column) == Content::Word)
    }

    /// Whether the line is a row beyond doubt.
    pub(super) fn is_row(&self, line: &Line) -> bool {
        line.record.len() == self.len() && self.has_value(line) && !self.has_word(line)
    }

    /// Whether the line has a word of its own over each column of values. The first may be an unnamed index.
    pub(super) fn is_header(&self, line: &Line) -> bool {
        let named =
            self.value_columns().filter(|&column| column > 0 || self.len() == 1 || !line.record.cell(0).is_empty());
        let mut names: Vec<&[u8]> = named.clone().map(|column| line.record.cell(column)).collect();
        names.sort_unstable();
        !names.is_empty()
            && names.windows(2).all(|pair| pair[0] != pair[1])
            && named.into_iter().all(|column| line.content(column) == Content::Word)
    }

    /// Whether the line is a comment, and not a row whose label starts like one.
    pub(super) fn is_comment(&self, line: &Line) -> bool {
        let Some(rest) = after_sign(line.record.text()) else { return false };
        let is_labelled_row = !self.holds_values(0) && line.record.len() == self.len() && self.has_value(line);
        let is_label = match rest {
            // "% fat" and "# 3" are labels, but "# A" is how a row is commented out.
            [b' ', next, ..] => {
                let is_hash = line.record.cell(0).starts_with(b"#");
                self.separator != SPACES && !self.has_word(line) && (!is_hash || next.is_ascii_digit())
            }
            _ => self.separator != SPACES || line.record.cell(0).len() > 1,
        };
        !(is_labelled_row && is_label)
    }
}
