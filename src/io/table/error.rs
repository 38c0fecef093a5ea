//! Why a file is not read.

use std::io;

use crate::io::printable::quoted;
use crate::problem::MAX_ROWS;

/// Why text cannot be read as a table. Lines and columns count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum ReadError {
    /// The source failed, or one line is longer than 16 MiB.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The bytes are no text in a known encoding.
    #[error("this is not text in UTF-8, UTF-16 or a legacy code page; save the table as CSV or .xlsx")]
    NotText,
    /// There is nothing but empty lines and comments.
    #[error("there are no rows")]
    Empty,
    /// No row near the top has two numbers, or a date and a number, and there is no single column of numbers.
    #[error(
        "no row has two numbers, or a date and a number, separated by a comma, semicolon, tab or spaces; line {line} reads {}",
        quoted(text)
    )]
    NoNumbers { line: u64, text: String },
    /// Every row lacks a value.
    #[error("each of the {rows} rows has an empty or NaN cell in a chosen column, the first on line {line}")]
    AllSkipped { rows: usize, line: u64 },
    /// No column has this name or number.
    #[error("there is no column {}; the columns are {known}", quoted(name))]
    NoSuchColumn { name: String, known: String },
    /// Two columns have this name.
    #[error("line {line}: more than one column is named {}; choose it by number", quoted(name))]
    RepeatedName { line: u64, name: String },
    /// One column would serve as both x and y, or as the weights too.
    #[error("column {column} is chosen twice")]
    ChosenTwice { column: usize },
    /// A row does not line up with the header or the other rows.
    #[error(
        "line {line} has {found} cells where {expected} are expected; a cell is missing, or one holds the separator"
    )]
    Ragged { line: u64, found: usize, expected: usize },
    /// Without a header, whole numbers between commas can be read in two ways.
    #[error("line {line}: the commas in {text:?} may be decimal commas; add a header, or choose the columns x and y")]
    AmbiguousCommas { line: u64, text: String },
    /// A quoted cell runs on over other rows.
    #[error("line {line}: a quotation mark is not closed before the next row")]
    OpenQuote { line: u64 },
    /// A cell holds something else than a number.
    #[error("line {line}, column {column}: {} is not a finite number; mend it, or choose another column", quoted(text))]
    NotANumber { line: u64, column: usize, text: String },
    /// A weight is below zero.
    #[error("line {line}: the weight {weight:?} is negative")]
    NegativeWeight { line: u64, weight: f64 },
    /// The file does not show whether a mark stands for decimals or for thousands.
    #[error("line {line}: the mark in {text:?} may set off decimals or thousands; say which is the decimal mark")]
    AmbiguousMark { line: u64, text: String },
    /// The file has both decimal points and decimal commas, or groups of thousands that look so.
    #[error(
        "line {line} has a comma in {text:?}, but line {other_line} has a point in {other_text:?}; \
         if one of them sets off thousands, say which is the decimal mark"
    )]
    MixedMarks { line: u64, text: String, other_line: u64, other_text: String },
    /// The table is too long.
    #[error("line {line}: the table passes the limit of {MAX_ROWS} rows")]
    TooManyRows { line: u64 },
    /// The system refuses the memory.
    #[error("line {line}: the table needs more memory than the system allows")]
    OutOfMemory { line: u64 },
    /// A column has percentages or a currency in some cells only.
    #[error(
        "line {line} has {}, but line {other_line} has {} in the same column; give all cells one unit",
        quoted(text),
        quoted(other_text)
    )]
    MixedUnits { line: u64, text: String, other_line: u64, other_text: String },
    /// A cell in a column of dates holds something else.
    #[error(
        "line {line}, column {column}: {} is not a date like the others; mend it, or choose another column",
        quoted(text)
    )]
    NotADate { line: u64, column: usize, text: String },
    /// No date in the file shows the order of its parts.
    #[error(
        "line {line}: day, month and year cannot be told apart in {}, or in any other date; give their order",
        quoted(text)
    )]
    AmbiguousDate { line: u64, text: String },
    /// A date is impossible in the order that was given, or that earlier dates have.
    #[error("line {line}: {} is no date in the order of day and month that holds for the others", quoted(text))]
    DateOutOfOrder { line: u64, text: String },
    /// The conditions on the rows leave none.
    #[error("none of the {rows} rows has the value that was asked for; values match exactly, in the same letter case")]
    NoMatch { rows: usize },
    /// A ZIP archive cannot be read as a workbook.
    #[error("this is not text, and not a whole .xlsx workbook: {cause}")]
    Workbook { cause: String },
    /// A sheet was asked for in a file that is text.
    #[error("a sheet was named, but this is not a workbook")]
    NotAWorkbook,
    /// No sheet has this name or number.
    #[error("there is no sheet {}; the sheets are {known}", quoted(name))]
    NoSuchSheet { name: String, known: String },
    /// More than one sheet could be meant.
    #[error("the sheets {known} all hold numbers; name one")]
    SeveralSheets { known: String },
}

/// Adds an entry, unless the system refuses the memory.
#[inline]
pub(super) fn push<T>(list: &mut Vec<T>, entry: T, line: u64) -> Result<(), ReadError> {
    list.try_reserve(1).map_err(|_| ReadError::OutOfMemory { line })?;
    list.push(entry);
    Ok(())
}
