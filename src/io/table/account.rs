//! The count of the lines that are no rows.

use std::collections::BTreeMap;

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
    pub(super) fn notes(&self, first_row: u64) -> Vec<String> {
        let mut notes = Vec::new();
        for (reason, &(count, line)) in &self.0 {
            let (verb, noun, what) = match reason {
                Omission::Title => {
                    notes.push(format!("the data start on line {first_row}; the text above is passed over"));
                    continue;
                }
                Omission::Missing => ("skipped", "row", "with an empty or NaN cell"),
                Omission::CommentedRow => ("skipped", "row", "behind the sign of a comment"),
                Omission::Total => ("left out", "row", "of totals or other statistics"),
                Omission::Footnote => ("passed over", "line", "of text below the data"),
                _ => continue,
            };
            notes.push(format!("{verb} {}", located(count, noun, what, line)));
        }
        notes
    }
}

/// "1 row …, on line 7", or "3 rows …, the first on line 7".
pub(super) fn located(count: usize, noun: &str, what: &str, line: u64) -> String {
    if count == 1 {
        format!("1 {noun} {what}, on line {line}")
    } else {
        format!("{count} {noun}s {what}, the first on line {line}")
    }
}
