//! A column of dates. The order of day and month is settled by all its cells together.

use super::ReadError;
use super::choice::Choice;
use super::error::push;
use super::records::Record;
use crate::date::{DateOrder, Spelling, from_digits};
use crate::io::text::{decoded, excerpt};
use crate::note::ReadingNote;

#[derive(Default)]
pub(super) struct DateColumn {
    given: Option<DateOrder>,
    /// The rows whose value depends on the order.
    open: Vec<(usize, Spelling)>,
    /// The first cell that two orders read differently.
    doubtful: Option<(u64, String)>,
    /// For each of [`DateOrder::ALL`], the first cell that rules it out.
    ruled_out: [Option<(u64, String)>; 3],
    /// Whether a row that was kept has a year of two digits.
    has_short_year: bool,
}

impl DateColumn {
    pub(super) fn new(given: Option<DateOrder>) -> Self {
        Self { given, ..Self::default() }
    }

    /// The date of x, with the time of day from the columns after it. A second time belongs to something else.
    pub(super) fn read_row(&mut self, record: &Record, choice: &Choice) -> Option<Spelling> {
        let date = record.cell(choice.columns[0]?);
        if choice.clock.is_empty() {
            return self.read(date, record.line);
        }
        let mut cells = vec![date, record.cell(choice.clock.start)];
        let suffixes = choice.clock.clone().skip(1).map(|column| record.cell(column));
        cells.extend(suffixes.take_while(|cell| cell.first().is_some_and(|byte| !byte.is_ascii_digit())));
        self.read(cells.join(&b' ').trim_ascii(), record.line)
    }

    /// The date in a cell, which counts as evidence of the order even if its row is not kept.
    fn read(&mut self, cell: &[u8], line: u64) -> Option<Spelling> {
        let spelling = Spelling::read(&decoded(cell))?;
        if !spelling.is_settled() {
            let readings = DateOrder::ALL.map(|order| spelling.days(order));
            for (witness, _) in self.ruled_out.iter_mut().zip(readings).filter(|(_, days)| days.is_none()) {
                witness.get_or_insert_with(|| (line, excerpt(cell)));
            }
            if readings.iter().flatten().any(|&days| Some(days) != readings[0]) {
                self.doubtful.get_or_insert_with(|| (line, excerpt(cell)));
            }
        }
        Some(spelling)
    }

    /// The days of the row with this index, or a placeholder that [`settle`](Self::settle) replaces.
    pub(super) fn keep(&mut self, spelling: Spelling, index: usize, line: u64) -> Result<f64, ReadError> {
        self.has_short_year |= spelling.has_short_year();
        if !spelling.is_settled() {
            push(&mut self.open, (index, spelling), line)?;
        }
        Ok(spelling.days(DateOrder::DayMonthYear).unwrap_or(0.0))
    }

    /// Puts the open dates into `x`, and tells what was assumed.
    pub(super) fn settle(self, x: &mut [f64]) -> Result<Vec<ReadingNote>, ReadError> {
        let mut notes = Vec::from_iter(self.has_short_year.then_some(ReadingNote::ShortYears));
        if self.open.is_empty() {
            return Ok(notes);
        }
        let order = self.order()?;
        for (index, spelling) in self.open {
            x[index] = spelling.days(order).unwrap_or(x[index]);
        }
        notes.extend(self.given.is_none().then_some(ReadingNote::DateOrder(order)));
        Ok(notes)
    }

    fn order(&self) -> Result<DateOrder, ReadError> {
        let orders = DateOrder::ALL
            .into_iter()
            .zip(&self.ruled_out)
            .filter(|(order, _)| self.given.is_none_or(|given| given == *order));
        let mut possible: Vec<DateOrder> =
            orders.clone().filter(|(_, witness)| witness.is_none()).map(|(order, _)| order).collect();
        // Nearly every 30.01.24 is also a day of 2030. That reading is dropped where it scatters the rows more widely.
        if let [first, .., DateOrder::YearMonthDay] = possible[..]
            && self.span(DateOrder::YearMonthDay) > self.span(first)
        {
            possible.pop();
        }
        let Some(&first) = possible.first() else {
            let (line, text) = orders.filter_map(|(_, witness)| witness.clone()).max().unwrap_or_default();
            return Err(ReadError::DateOutOfOrder { line, text });
        };
        let agrees =
            |&order: &DateOrder| self.open.iter().all(|(_, spelling)| spelling.days(order) == spelling.days(first));
        if possible.iter().all(agrees) {
            return Ok(first);
        }
        let (line, text) = self.doubtful.clone().unwrap_or_default();
        Err(ReadError::AmbiguousDate { line, text })
    }

    fn span(&self, order: DateOrder) -> f64 {
        let days = || self.open.iter().filter_map(|(_, spelling)| spelling.days(order));
        days().fold(f64::MIN, f64::max) - days().fold(f64::MAX, f64::min)
    }
}

/// Whether every x looks like 20240131, a date without separators.
pub(super) fn are_run_together(x: &[f64]) -> bool {
    x.iter().all(|&number| from_digits(number).is_some())
}
