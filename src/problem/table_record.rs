//! What a solution remembers of its table.

use serde::{Deserialize, Serialize};

use super::Table;

/// A table of at most this many rows is recorded in full.
const MOST_RECORDED_ROWS: usize = 1000;

/// Where the rows came from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Provenance {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The columns of x, y and any weights, from 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    /// The rows of the file that had an empty or NaN cell.
    pub skipped_rows: usize,
    /// What the reader has to say. It becomes part of the solution's notes.
    #[serde(skip)]
    pub notes: Vec<String>,
}

/// A small table in full, or enough to find a large one again and to know that it is the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TableRecord {
    #[serde(flatten)]
    provenance: Provenance,
    /// How many rows count.
    rows: usize,
    fingerprint: String,
    pub on: [f64; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    left: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fixed: Vec<f64>,
    /// The x, y and weight of each row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<[f64; 3]>,
}

impl TableRecord {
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
            samples: if rows <= MOST_RECORDED_ROWS { table.samples().collect() } else { Vec::new() },
        }
    }
}
