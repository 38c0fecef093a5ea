//! What a solution remembers of its table.

use serde::{Deserialize, Serialize};

use super::{Provenance, Table};
use crate::problem::{Limits, Measure};

/// A table of at most this many rows is recorded in full.
pub(crate) const MOST_RECORDED_ROWS: usize = 100_000;

/// A small table in full, or enough to find a large one again and to know that it is the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TableRecord {
    #[serde(flatten)]
    pub provenance: Provenance,
    /// How many rows count.
    pub rows: usize,
    fingerprint: String,
    pub on: [f64; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fixed: Vec<f64>,
    #[serde(flatten)]
    pub measure: Measure,
    #[serde(default, skip_serializing_if = "Limits::is_empty")]
    pub limits: Limits,
    /// The x, y and weight of each row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<[f64; 3]>,
}

impl TableRecord {
    /// The table again, if its rows were recorded.
    pub(crate) fn table(&self) -> Option<Table> {
        let [x, y, weights] = [0, 1, 2].map(|column| self.samples.iter().map(|row| row[column]).collect::<Vec<_>>());
        let mut builder = Table::from_columns(&x, &y).weights(&weights).on(self.on[0], self.on[1]).fixed(&self.fixed);
        builder.requirements.values = [self.left, self.right].map(|value| value.map(Into::into));
        builder.requirements.measure = self.measure;
        let mut table = builder.build().ok()?;
        table.requirements.limits = self.limits.clone();
        table.requirements.check_jumps().ok().map(|()| table)
    }

    pub(crate) fn of(table: &Table) -> Self {
        // 64-bit FNV-1a of the sorted samples as little-endian doubles.
        let bytes = table.samples().flatten().flat_map(f64::to_le_bytes);
        let hash =
            bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        let (rows, [left, right]) = (table.rows().len(), table.requirements.end_values());
        Self {
            provenance: table.provenance.clone(),
            rows,
            fingerprint: format!("{hash:016x}"),
            on: table.interval(),
            left,
            right,
            fixed: table.requirements.fixed_knots(),
            measure: table.requirements.measure,
            limits: table.requirements.limits.clone(),
            samples: if rows <= MOST_RECORDED_ROWS { table.samples().collect() } else { Vec::new() },
        }
    }
}
