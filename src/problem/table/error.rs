//! Why samples are refused.

use crate::date::{Date, DateError};
use crate::problem::{LimitError, ProblemError};

/// The most rows that a table may have.
pub(crate) const MAX_ROWS: usize = 20_000_000;

/// Why samples do not make a [`Table`](super::Table). An `index` counts the given rows from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum TableError {
    /// The interval, an end value or a fixed knot is at fault.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The columns differ in length.
    #[error("x has {x} entries, but {column} has {entries}")]
    Length { x: usize, column: &'static str, entries: usize },
    /// The table is too long.
    #[error("{rows} rows pass the limit of {MAX_ROWS}")]
    TooManyRows { rows: usize },
    /// An entry is NaN or infinite.
    #[error("{column} is not a finite number at index {index}")]
    NotFinite { column: &'static str, index: usize },
    /// A weight is below zero.
    #[error("the weight at index {index} is negative")]
    NegativeWeight { index: usize },
    /// Nothing is left to fit.
    #[error("no row has a positive weight and lies in the interval")]
    NoRows,
    /// The rows span no interval, and none was given.
    #[error("every row has x = {x:?}; a fit needs two different x, or an interval")]
    OneAbscissa { x: f64 },
    /// No spline can keep the limits.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// An end of the interval or a fixed knot is at fault as a date.
    #[error(transparent)]
    Date(#[from] DateError),
    /// A fixed knot is outside the interval or repeated, where x holds dates.
    #[error("the fixed knot {date} is repeated or not strictly inside the interval")]
    BadFixedDate { date: Date },
    /// The left end is not before the right end, where x holds dates.
    #[error("the interval from {left} to {right} is empty")]
    EmptyPeriod { left: Date, right: Date },
    /// The system refuses the memory.
    #[error("{rows} rows need more memory than the system allows")]
    OutOfMemory { rows: usize },
}

impl TableError {
    /// The same fault, told in dates.
    pub(super) fn dated(self) -> Self {
        let dated = || match self {
            Self::Problem(ProblemError::BadFixedKnot { x }) => Some(Self::BadFixedDate { date: Date::from_days(x)? }),
            Self::Problem(ProblemError::EmptyInterval { left, right }) => {
                Some(Self::EmptyPeriod { left: Date::from_days(left)?, right: Date::from_days(right)? })
            }
            _ => None,
        };
        dated().unwrap_or(self)
    }
}
