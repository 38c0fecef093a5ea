//! The count of the lines that are no rows.

use std::collections::BTreeMap;

use crate::note::{Lines, ReadingNote};
use crate::problem::Omission;

/// For each reason, how many lines and the first of them.
#[derive(Default)]
pub(super) struct Account(BTreeMap<Omission, (usize, u64)>);

impl Account {
    pub(super) fn add(&mut self, reason: Omission, lines: usize, line: u64) {
        if lines > 0 {
            let entry = self.0.entry(reason).or_insert((0, line));
            *entry = (entry.0 + lines, entry.1.min(line));
        }
    }

    pub(super) fn get(&self, reason: Omission) -> Option<(usize, u64)> {
        self.0.get(&reason).copied()
    }

    pub(super) fn counts(&self) -> BTreeMap<Omission, usize> {
        self.0.iter().map(|(&reason, &(count, _))| (reason, count)).collect()
    }

    /// A note for each kind of line that a person may have meant as a row.
    pub(super) fn notes(&self, first_row: u64) -> Vec<ReadingNote> {
        let note = |(&reason, &(count, first)): (&Omission, &(usize, u64))| match reason {
            Omission::Title => Some(ReadingNote::TextAbove { first_row }),
            Omission::Missing | Omission::CommentedRow | Omission::Total | Omission::Footnote => {
                Some(ReadingNote::LeftOut(reason, Lines { count, first }))
            }
            _ => None,
        };
        self.0.iter().filter_map(note).collect()
    }
}
