//! Why a file is not read.

use std::io;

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
    #[error("this is not text in UTF-8, UTF-16 or a legacy code page; save the table as CSV")]
    NotText,
    /// There is nothing but empty lines and comments.
    #[error("there are no rows")]
    Empty,
    /// No row near the top has two numbers.
    #[error(
        "no row has two numbers separated by a comma, semicolon, tab or spaces; line {line} reads {text:?} \
         (dates, times and units are not read)"
    )]
    NoNumbers { line: u64, text: String },
    /// Every row lacks a value.
    #[error("each of the {rows} rows has an empty or NaN cell in a chosen column, the first on line {line}")]
    AllSkipped { rows: usize, line: u64 },
    /// No column has this name or number.
    #[error("there is no column {name:?}; the columns are {known}")]
    NoSuchColumn { name: String, known: String },
    /// Two columns have this name.
    #[error("line {line}: more than one column is named {name:?}; choose it by number")]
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
    #[error("line {line}, column {column}: {text:?} is not a finite number; mend it, or choose another column")]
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
}
