//! Every record of a file becomes a row, is counted with the reason why it is none, or is an error.

use super::account::Account;
use super::cells::{Content, check_quotes, cut_remark};
use super::choice::Choice;
use super::dates::{DateColumn, are_run_together};
use super::error::push;
use super::layout::Layout;
use super::numbers::Numbers;
use super::records::{Record, Records, SPACES, WHOLE_LINE, after_sign};
use super::separator::Line;
use super::{Columns, ReadError, TableReader, totals};
use crate::date::{DateOrder, from_digits};
use crate::io::text::excerpt;
use crate::note::{Lines, Note, ReadingNote};
use crate::problem::{MAX_ROWS, Omission, Provenance};

pub(super) struct Rows<'a> {
    options: &'a TableReader,
    layout: &'a Layout,
    choice: Choice,
    /// The columns that may hold a row's label.
    label_columns: Vec<usize>,
    values: [Vec<f64>; 3],
    numbers: Numbers,
    dates: Option<DateColumn>,
    account: Account,
    /// How many rows have been met, with or without their readings, and the line of the last that was kept.
    met: usize,
    last_line: u64,
    /// The index and the line of each row whose label speaks of totals.
    labelled: Vec<(usize, u64)>,
    ends_with_everyday_word: bool,
    /// How many rows were kept although they start like a comment, and the first of them.
    signed: Option<(usize, u64)>,
    /// What is wrong with the first line of text since the last row. It is an error if another row follows.
    footnote: Option<ReadError>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(layout: &'a Layout, options: &'a TableReader) -> Result<Self, ReadError> {
        let choice = Choice::new(layout, options)?;
        let has_dates = choice.columns[0].and_then(|x| layout.shape.columns.get(x)) == Some(&Content::Date);
        Ok(Self {
            options,
            layout,
            label_columns: (0..layout.width).filter(|&column| !choice.uses(column)).collect(),
            choice,
            values: Default::default(),
            numbers: Numbers::new(options.decimal_mark),
            dates: has_dates.then(|| DateColumn::new(options.date_order)),
            account: Account::default(),
            met: 0,
            last_line: 0,
            labelled: Vec::new(),
            ends_with_everyday_word: false,
            signed: None,
            footnote: None,
        })
    }

    pub(super) fn take(&mut self, record: &mut Record) -> Result<(), ReadError> {
        if record.lines > 1 {
            check_quotes(record, self.layout.shape.separator)?;
            self.account.add(Omission::Continuation, record.lines - 1, record.line + 1);
        }
        let omission = match self.not_data(record) {
            Some(reason) => Some(reason),
            None => {
                cut_remark(record, self.layout.shape.separator, Some(self.layout.width));
                match self.read(record) {
                    Ok(omission) => self.footnote.take().map_or(Ok(omission), Err)?,
                    Err(fault) => Some(self.excuse(record, fault)?),
                }
            }
        };
        if let Some(reason) = omission {
            self.account.add(reason, 1, record.line);
        }
        Ok(())
    }

    /// Why a record is no row, if its place or its first sign shows that.
    fn not_data(&self, record: &Record) -> Option<Omission> {
        let Layout { shape, header, first_line, .. } = self.layout;
        let is_above = record.line < *first_line;
        let line = |record: &Record| Line::new(record.clone(), &self.options.markers);
        if record.width() == 0 && (is_above || !record.is_quoted(0)) {
            Some(Omission::Blank)
        } else if header.line() == Some(record.line) {
            Some(Omission::Header)
        } else if record.is_signed() && shape.is_comment(&line(record)) {
            let bare = Records::new(after_sign(record.text())?, shape.separator).all().unwrap_or_default();
            let is_row = bare.first().is_some_and(|bare| shape.is_row(&line(bare)));
            Some(if is_row { Omission::CommentedRow } else { Omission::Comment })
        } else {
            let is_under_header = header.line().is_some_and(|names| names < record.line);
            is_above.then_some(if is_under_header { Omission::Header } else { Omission::Title })
        }
    }

    /// Keeps the record as a row, or tells why it is left out.
    fn read(&mut self, record: &Record) -> Result<Option<Omission>, ReadError> {
        self.check_length(record)?;
        let (line, markers) = (record.line, &self.options.markers);
        let date = self.dates.as_mut().and_then(|dates| dates.read_row(record, &self.choice));
        if !self.choice.filters.iter().all(|filter| filter.admits(record)) {
            return Ok(Some(Omission::Filtered));
        }
        let (mut row, mut is_complete) = ([(self.met + 1) as f64, 0.0, 0.0], true);
        for (role, column) in self.choice.columns.into_iter().enumerate() {
            let Some(column) = column.filter(|_| role > 0 || date.is_none()) else { continue };
            let (cell, wants_date) = (record.cell(column), role == 0 && self.dates.is_some());
            match if wants_date { None } else { self.numbers.read(cell, line, role) } {
                Some(value) if markers.holds_number(value) => is_complete = false,
                Some(weight) if role == 2 && weight < 0.0 => return Err(ReadError::NegativeWeight { line, weight }),
                Some(value) => row[role] = value,
                None if markers.is_missing(cell) => is_complete = false,
                None if wants_date => {
                    return Err(ReadError::NotADate { line, column: column + 1, text: excerpt(cell) });
                }
                None => return Err(ReadError::NotANumber { line, column: column + 1, text: excerpt(cell) }),
            }
        }
        self.met += 1;
        if !is_complete {
            return Ok(Some(Omission::Missing));
        }
        if let Some((dates, date)) = self.dates.as_mut().zip(date) {
            row[0] = dates.keep(date, self.values[0].len(), line)?;
        }
        self.keep(row, record).map(|()| None)
    }

    fn check_length(&self, record: &Record) -> Result<(), ReadError> {
        let Layout { shape, header, width, .. } = self.layout;
        // A row may leave off its last cells only where a header and real separators show which they are.
        let may_be_short = || {
            !header.is_empty()
                && shape.separator != SPACES
                && self.choice.columns.iter().flatten().all(|&column| column < record.len())
        };
        let is_too_short = record.len() < *width && !may_be_short();
        let is_too_long = record.len() > *width && record.width() > *width;
        if is_too_short || is_too_long {
            return Err(ReadError::Ragged { line: record.line, found: record.len(), expected: *width });
        }
        // The rows are numbered only because no other column was seen to hold anything.
        if self.choice.columns[0].is_none()
            && self.label_columns.iter().any(|&column| !self.options.markers.is_missing(record.cell(column)))
        {
            return Err(ReadError::Ragged { line: record.line, found: record.width(), expected: 1 });
        }
        Ok(())
    }

    fn keep(&mut self, row: [f64; 3], record: &Record) -> Result<(), ReadError> {
        let (index, line) = (self.values[0].len(), record.line);
        if index == MAX_ROWS {
            return Err(ReadError::TooManyRows { line });
        }
        if let Some(label) =
            self.label_columns.iter().map(|&column| record.cell(column)).find(|cell| totals::is_label(cell))
        {
            self.ends_with_everyday_word = totals::is_everyday_word(label);
            push(&mut self.labelled, (index, line), line)?;
        }
        if record.is_signed() {
            self.signed.get_or_insert((0, line)).0 += 1;
        }
        self.last_line = line;
        let columns = 2 + usize::from(self.choice.columns[2].is_some());
        self.values[..columns].iter_mut().zip(row).try_for_each(|(column, value)| push(column, value, line))
    }

    /// The reason to pass over a record that cannot be read as a row, or else its fault.
    fn excuse(&mut self, record: &Record, fault: ReadError) -> Result<Omission, ReadError> {
        if !matches!(fault, ReadError::Ragged { .. } | ReadError::NotANumber { .. } | ReadError::NotADate { .. }) {
            return Err(fault);
        }
        let (shape, line) = (&self.layout.shape, Line::new(record.clone(), &self.options.markers));
        if self.layout.header.is_repeated_by(record) {
            return Ok(Omission::Header);
        }
        if totals::is_label(record.cell(0)) && shape.holds_values(0) {
            return Ok(Omission::Total);
        }
        let has_reading = self.choice.columns.iter().flatten().any(|&column| line.content(column).is_value());
        let is_prose = line.content(0) == Content::Word
            && !record.cell(0).first().is_some_and(|byte| b"0123456789+-.<>".contains(byte));
        let is_unlike_rows = !has_reading || (shape.holds_values(0) && record.len() != shape.len());
        if is_prose && is_unlike_rows && self.met > 0 {
            self.footnote.get_or_insert(fault);
            return Ok(Omission::Footnote);
        }
        Err(fault)
    }

    pub(super) fn finish(mut self) -> Result<Columns, ReadError> {
        let mut notes = self.choice.notes(self.layout, self.options);
        notes.extend(std::mem::take(&mut self.numbers).check(self.layout.shape.separator)?);
        if self.values[0].is_empty() {
            return Err(match (self.account.get(Omission::Missing), self.account.get(Omission::Filtered)) {
                (Some((rows, line)), _) => ReadError::AllSkipped { rows, line },
                (None, Some((rows, _))) => ReadError::NoMatch { rows },
                (None, None) => ReadError::Empty,
            });
        }
        let mut dates = self.dates.is_some();
        if let Some(column) = self.dates.take() {
            notes.extend(column.settle(&mut self.values[0])?);
        }
        notes.extend(self.leave_out_totals());
        if !dates && are_run_together(&self.values[0]) {
            dates = self.options.date_order == Some(DateOrder::YearMonthDay);
            notes.extend(self.run_together(dates));
        } else if !dates && self.options.date_order.is_some() {
            notes.push(ReadingNote::DateOrderUnused);
        }
        notes.extend(self.account.notes(self.layout.first_line));
        notes.extend(self.signed.map(|(count, first)| ReadingNote::LabelsLikeComments(Lines { count, first })));
        if let Some((count, first)) =
            self.account.get(Omission::Blank).filter(|_| self.layout.shape.separator == WHOLE_LINE)
        {
            notes.push(ReadingNote::BlankLines(Lines { count, first }));
        }
        let (columns, names) = self.choice.labels(self.layout);
        let skipped_rows = self.account.get(Omission::Missing).map_or(0, |(rows, _)| rows);
        let provenance = Provenance {
            columns,
            names,
            skipped_rows,
            left_out: self.account.counts(),
            dates,
            notes: notes.into_iter().map(Note::Reading).collect(),
            ..Provenance::default()
        };
        Ok(Columns { values: self.values, provenance })
    }

    /// Turns numbers such as 20240131 into dates if `convert`, and else returns a note.
    fn run_together(&mut self, convert: bool) -> Option<ReadingNote> {
        let x = &mut self.values[0];
        if convert {
            x.iter_mut().for_each(|x| *x = from_digits(*x).unwrap_or(*x));
            return None;
        }
        Some(ReadingNote::LikeDates { example: x[0] })
    }

    /// Drops the rows of totals, and returns a note on any that was kept in doubt.
    fn leave_out_totals(&mut self) -> Option<ReadingNote> {
        let (rows, mut doubt) = (self.values[0].len(), None);
        let is_labelled_last = self.labelled.last().is_some_and(|&(index, _)| index + 1 == rows);
        if !is_labelled_last && totals::ends_with_sum(&self.values[0], &self.values[1]) {
            let holds_words = |&column: &usize| self.layout.shape.columns.get(column) == Some(&Content::Word);
            if rows > totals::FEWEST_BEYOND_CHANCE && self.label_columns.iter().any(holds_words) {
                self.labelled.push((rows - 1, self.last_line));
                self.ends_with_everyday_word = false;
            } else {
                doubt = Some(ReadingNote::SumOfRows { line: self.last_line });
            }
        }
        let indices: Vec<usize> = self.labelled.iter().map(|&(index, _)| index).collect();
        let (mut dropped, mut kept) = (Vec::new(), None);
        for (&(index, line), is_total) in
            self.labelled.iter().zip(totals::judge(&indices, &self.values[1], self.ends_with_everyday_word))
        {
            if is_total {
                dropped.push(index);
                self.account.add(Omission::Total, 1, line);
            } else {
                kept.get_or_insert((0, line)).0 += 1;
            }
        }
        for column in self.values.iter_mut().filter(|_| !dropped.is_empty()) {
            let mut indices = 0..;
            column.retain(|_| indices.next().is_some_and(|index| dropped.binary_search(&index).is_err()));
        }
        let kept = kept.filter(|_| self.labelled.len() < rows);
        doubt.or(kept.map(|(count, first)| ReadingNote::LabelsLikeTotals(Lines { count, first })))
    }
}
