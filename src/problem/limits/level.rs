//! The segments of a table's fit that are to be level.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One of the straight parts of a spline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Segment {
    /// The leftmost.
    First,
    /// The rightmost, however many there are.
    Last,
    /// Counted from 1, left to right.
    Number(usize),
}

/// This text names no [`Segment`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a segment is first, last or a number from 1, not {0:?}")]
pub struct SegmentError(String);

/// Reads `first`, `last` or a number from 1.
impl FromStr for Segment {
    type Err = SegmentError;

    fn from_str(text: &str) -> Result<Self, SegmentError> {
        match (text.trim(), text.trim().parse()) {
            ("first", _) => Ok(Self::First),
            ("last", _) => Ok(Self::Last),
            (_, Ok(number @ 1..)) => Ok(Self::Number(number)),
            _ => Err(SegmentError(text.to_owned())),
        }
    }
}

/// A result file has these keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Levels {
    pub first: bool,
    pub last: bool,
    /// Counted from 1, in increasing order.
    pub numbers: Vec<usize>,
}

impl Levels {
    pub(super) fn of(segments: &[Segment]) -> Self {
        let number = |segment: &Segment| if let Segment::Number(number) = segment { Some(*number) } else { None };
        let mut numbers: Vec<_> = segments.iter().filter_map(number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        Self { first: segments.contains(&Segment::First), last: segments.contains(&Segment::Last), numbers }
    }

    pub(crate) fn is_any(&self) -> bool {
        self.first || self.last || !self.numbers.is_empty()
    }

    /// For a cell that is counted from 0.
    #[inline]
    pub(crate) fn holds(&self, cell: usize, is_last: bool) -> bool {
        (self.first && cell == 0) || (self.last && is_last) || self.numbers.contains(&(cell + 1))
    }

    /// The fewest knots with which each numbered segment exists.
    pub(crate) fn fewest_knots(&self) -> usize {
        self.numbers.last().map_or(0, |number| number.saturating_sub(1))
    }
}
