//! What a table's reader assumed, or passed over.

use super::{Dialect, Omission};
use crate::date::DateOrder;

/// A remark of the reader. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq)]
pub enum ReadingNote {
    RowNames {
        header_line: u64,
    },
    ShortHeader {
        line: u64,
        names: usize,
    },
    LegacyHeader,
    DefaultColumns {
        columns: usize,
        x: usize,
        y: usize,
    },
    OneColumn,
    Clock {
        column: usize,
    },
    PointAsDecimal {
        line: u64,
        text: String,
    },
    /// Of x, y or the weight.
    PerCent {
        column: &'static str,
    },
    ShortYears,
    DateOrder(DateOrder),
    LikeDates {
        example: f64,
    },
    DateOrderUnused,
    TextAbove {
        first_row: u64,
    },
    /// Lines that a person may have meant as rows.
    LeftOut(Omission, Lines),
    BlankLines(Lines),
    LabelsLikeComments(Lines),
    LabelsLikeTotals(Lines),
    SumOfRows {
        line: u64,
    },
}

/// Some lines of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lines {
    pub count: usize,
    pub first: u64,
}

impl Lines {
    /// "1 row …, on line 7", or "3 rows …, the first on line 7".
    fn located(self, noun: &str, what: &str) -> String {
        match self {
            Self { count: 1, first } => format!("1 {noun} {what}, on line {first}"),
            Self { count, first } => format!("{count} {noun}s {what}, the first on line {first}"),
        }
    }
}

impl ReadingNote {
    pub(super) fn worded(&self, dialect: Dialect) -> String {
        match *self {
            Self::RowNames { header_line } => format!(
                "the header on line {header_line} is one name short; as in R, column 1 is taken for the names of the rows"
            ),
            Self::ShortHeader { line, names } => {
                format!("the header on line {line} is one name short; its names are given to columns 1 to {names}")
            }
            Self::LegacyHeader => "the header is not in UTF-8, so its names are shown as in Windows-1252".into(),
            Self::DefaultColumns { columns, x, y } => {
                format!("of {columns} columns, x is column {x} and y is column {y}")
            }
            Self::OneColumn => "there is one column, so x is the number of the row, from 1".into(),
            Self::Clock { column } => format!("the time of day in column {column} is added to x"),
            Self::PointAsDecimal { line, ref text } => format!(
                "the point in {text} on line {line} is read as a decimal mark; if it sets off thousands, give {}",
                dialect.given("decimal", "comma")
            ),
            Self::PerCent { column } => format!("{column} is in per cent: 10% is read as 10"),
            Self::ShortYears => "years of two digits are read as 1969 to 2068".into(),
            Self::DateOrder(DateOrder::DayMonthYear) => "the dates are read as day, month, year".into(),
            Self::DateOrder(DateOrder::MonthDayYear) => "the dates are read as month, day, year".into(),
            Self::DateOrder(DateOrder::YearMonthDay) => "the dates are read as year, month, day".into(),
            Self::LikeDates { example } => format!(
                "x looks like dates, such as {example}, but is read as plain numbers, which leap at the end of each \
                 month or year; {} reads dates",
                dialect.given("date_order", "ymd")
            ),
            Self::DateOrderUnused => "x is read as plain numbers, so the order of dates has no effect".into(),
            Self::TextAbove { first_row } => {
                format!("the data start on line {first_row}; the text above is passed over")
            }
            Self::LeftOut(Omission::Missing, lines) => {
                format!("skipped {}", lines.located("row", "with an empty or NaN cell"))
            }
            Self::LeftOut(Omission::CommentedRow, lines) => {
                format!("skipped {}", lines.located("row", "behind the sign of a comment"))
            }
            Self::LeftOut(Omission::Total, lines) => {
                format!("left out {}", lines.located("row", "of totals or other statistics"))
            }
            Self::LeftOut(reason, lines) => format!("passed over {}", lines.located("line", &reason.phrase(dialect))),
            Self::BlankLines(lines) => format!("x does not count {}", lines.located("line", "with nothing on it")),
            Self::LabelsLikeComments(lines) => {
                format!("fitted {}", lines.located("row", "with a label that starts like a comment"))
            }
            Self::LabelsLikeTotals(lines) => {
                format!("fitted {}", lines.located("row", "with a label that speaks of totals or statistics"))
            }
            Self::SumOfRows { line } => {
                format!("line {line} is fitted, although it is the sum of the rows above it and may hold totals")
            }
        }
    }
}
