//! Which columns are read, and which rows.

use super::layout::Layout;
use super::numbers::number_in;
use super::records::Record;
use super::{ReadError, TableReader};
use crate::io::printable::quoted;
use crate::io::text::{decoded, excerpt, spells};
use crate::note::ReadingNote;

/// A message lists at most so many names.
const MOST_LISTED: usize = 20;

/// The values of which a column must hold one.
pub(super) struct Filter {
    pub column: usize,
    values: Vec<(String, Option<f64>)>,
}

impl Filter {
    pub(super) fn admits(&self, record: &Record) -> bool {
        let cell = record.cell(self.column);
        self.values.iter().any(|(text, number)| spells(cell, text) || (number.is_some() && number_in(cell) == *number))
    }
}

pub(super) struct Choice {
    /// The columns of x, y and the weights. Without one for x, the rows are numbered from 1.
    pub columns: [Option<usize>; 3],
    /// The columns that hold the time of day of x's date.
    pub clock: std::ops::Range<usize>,
    pub filters: Vec<Filter>,
}

impl Choice {
    /// A column that is not chosen is the one of its own name if both x and y have one, or else the first that is left.
    pub(super) fn new(layout: &Layout, options: &TableReader) -> Result<Self, ReadError> {
        let mut choice = Self { columns: [None; 3], clock: 0..0, filters: filters(layout, options)? };
        for (column, name) in choice.columns.iter_mut().zip(&options.wanted) {
            *column = name.as_ref().map(|name| find(layout, name)).transpose()?;
        }
        let own = ["x", "y"].map(|name| layout.header.column(name).ok().flatten());
        let is_single = (0..layout.width).filter(|&column| !layout.is_padding(column)).count() == 1;
        for role in usize::from(is_single)..2 {
            if choice.columns[role].is_none() {
                let preferred = own[role].filter(|_| own[1 - role].is_some() || options.wanted[1 - role].is_some());
                choice.columns[role] = Some(choice.by_default(layout, preferred, ["x", "y"][role])?);
            }
            choice.clock = choice.columns[0].map_or(0..0, |x| layout.shape.clock_columns(x));
        }
        let chosen: Vec<usize> = choice.columns.into_iter().flatten().collect();
        match (1..chosen.len()).find(|&role| chosen[..role].contains(&chosen[role])) {
            Some(role) => Err(ReadError::ChosenTwice { column: chosen[role] + 1 }),
            None => Ok(choice),
        }
    }

    fn by_default(&self, layout: &Layout, preferred: Option<usize>, role: &str) -> Result<usize, ReadError> {
        // The weights do not push x or y to another column: that would fit something else.
        let weights = self.columns[2];
        if let Some(column) = weights.filter(|&column| preferred == Some(column) || layout.width == 2) {
            return Err(ReadError::ChosenTwice { column: column + 1 });
        }
        let others = (0..layout.width).filter(|&column| !layout.is_padding(column) && !self.uses(column));
        let preferred = preferred.filter(|column| !self.columns.contains(&Some(*column)));
        preferred.into_iter().chain(others).next().ok_or_else(|| no_such_column(layout, role))
    }

    /// Whether a column is read, or is tested by a filter.
    pub(super) fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
            || self.clock.contains(&column)
            || self.filters.iter().any(|filter| filter.column == column)
    }

    /// The number from 1 and the name of x, y and any weights.
    pub(super) fn labels(&self, layout: &Layout) -> (Vec<usize>, Vec<String>) {
        let label = |column: &Option<usize>| match column.map(|column| (column + 1, layout.header.name(column))) {
            None => (0, "row".to_owned()),
            Some((number, [])) => (number, format!("column {number}")),
            Some((number, name)) => (number, decoded(name).into_owned()),
        };
        self.columns[..2 + usize::from(self.columns[2].is_some())].iter().map(label).unzip()
    }

    /// The choices that were made unasked.
    pub(super) fn notes(&self, layout: &Layout, options: &TableReader) -> Vec<ReadingNote> {
        let mut notes = Vec::from_iter(layout.header.note.clone());
        let has_spare = (0..layout.width).any(|column| !layout.is_padding(column) && !self.uses(column));
        match self.columns {
            [Some(x), Some(y), _] if has_spare && !options.has_chosen_both() => {
                notes.push(ReadingNote::DefaultColumns { columns: layout.width, x: x + 1, y: y + 1 });
            }
            [None, ..] => notes.push(ReadingNote::OneColumn),
            _ => {}
        }
        if !self.clock.is_empty() {
            notes.push(ReadingNote::Clock { column: self.clock.start + 1 });
        }
        if self.columns.iter().flatten().any(|&column| str::from_utf8(layout.header.name(column)).is_err()) {
            notes.push(ReadingNote::LegacyHeader);
        }
        notes
    }
}

fn filters(layout: &Layout, options: &TableReader) -> Result<Vec<Filter>, ReadError> {
    let mut filters: Vec<Filter> = Vec::new();
    for (name, value) in &options.conditions {
        let (column, value) = (find(layout, name)?, (value.trim().to_owned(), number_in(value.trim().as_bytes())));
        match filters.iter_mut().find(|filter| filter.column == column) {
            Some(filter) => filter.values.push(value),
            None => filters.push(Filter { column, values: vec![value] }),
        }
    }
    Ok(filters)
}

fn find(layout: &Layout, name: &str) -> Result<usize, ReadError> {
    let number = name.trim().parse::<usize>().ok().filter(|number| (1..=layout.width).contains(number));
    layout.header.column(name)?.or(number.map(|number| number - 1)).ok_or_else(|| no_such_column(layout, name))
}

fn no_such_column(layout: &Layout, name: &str) -> ReadError {
    let mut known = format!("numbered 1 to {}", layout.width);
    if !layout.header.is_empty() {
        let names: Vec<_> =
            (0..layout.width.min(MOST_LISTED)).map(|column| quoted(&excerpt(layout.header.name(column)))).collect();
        known += &format!(" and named {}{}", names.join(", "), if layout.width > MOST_LISTED { ", …" } else { "" });
    }
    ReadError::NoSuchColumn { name: name.into(), known }
}
