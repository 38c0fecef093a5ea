//! What a reader found.

use crate::problem::{Omission, Provenance, Table, TableBuilder};

/// The numbers that a [`TableReader`](super::TableReader) found, in the file's order. All are finite.
#[derive(Clone, Debug)]
pub struct Columns {
    pub(super) values: [Vec<f64>; 3],
    pub(super) provenance: Provenance,
}

impl Columns {
    /// The column of x.
    pub fn x(&self) -> &[f64] {
        &self.values[0]
    }

    /// The column of y.
    pub fn y(&self) -> &[f64] {
        &self.values[1]
    }

    /// The column of weights, if one was asked for.
    pub fn weights(&self) -> Option<&[f64]> {
        (self.names().len() == 3).then_some(&self.values[2])
    }

    /// The names of x, y and any weights. A column without one is called "column 1" and so on.
    pub fn names(&self) -> &[String] {
        &self.provenance.names
    }

    /// Whether x was read as [dates](crate::Date).
    pub fn has_dates(&self) -> bool {
        self.provenance.dates
    }

    /// How many lines of the source are no rows, by reason. With the rows, they add up to all its lines.
    pub fn left_out(&self) -> impl Iterator<Item = (Omission, usize)> + '_ {
        self.provenance.left_out.iter().map(|(&reason, &lines)| (reason, lines))
    }

    /// How many rows were skipped for a missing value.
    pub fn skipped_rows(&self) -> usize {
        self.provenance.skipped_rows
    }

    /// What a person should be told: skipped rows, and choices that the reader made unasked.
    /// A fit of this table repeats them in its own notes.
    pub fn notes(&self) -> &[String] {
        self.provenance.notes.texts()
    }

    /// Starts a [`Table`] with these columns.
    pub fn table(&self) -> TableBuilder<'_> {
        let mut builder = Table::from_columns(self.x(), self.y());
        builder.provenance = self.provenance.clone();
        match self.weights() {
            Some(weights) => builder.weights(weights),
            None => builder,
        }
    }
}
