//! The lines of a file that are no rows.

use serde::{Deserialize, Serialize};

use super::Dialect;

/// Why a line of a file is not a row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Omission {
    /// It names the columns or their units, at the top or again further down.
    Header,
    /// It is other text above the data.
    Title,
    /// It starts with the sign of a comment.
    Comment,
    /// It is a comment that would be a row without its sign.
    CommentedRow,
    /// It has nothing in any cell.
    Blank,
    /// It continues a quoted cell of the line before.
    Continuation,
    /// A chosen column has no reading.
    Missing,
    /// It fails a condition on the rows.
    Filtered,
    /// It holds totals or other statistics of the rows.
    Total,
    /// It is text below the data.
    Footnote,
}

impl Omission {
    /// What follows a count of such lines.
    pub(crate) fn phrase(self, dialect: Dialect) -> String {
        let phrase = match self {
            Self::Header => "of header",
            Self::Title => "of text above the data",
            Self::Comment => "of comments",
            Self::CommentedRow => "commented out",
            Self::Blank => "empty",
            Self::Continuation => "within quoted cells",
            Self::Missing => "with a missing value",
            Self::Filtered => return format!("not matching {}", dialect.option("where")),
            Self::Total => "of totals",
            Self::Footnote => "of text below the data",
        };
        phrase.to_owned()
    }
}
