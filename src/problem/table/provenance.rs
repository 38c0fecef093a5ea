//! Where a table's rows came from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::note::{Notes, Omission};

/// Where the rows came from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Provenance {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The columns of x, y and any weights, from 1. 0 stands for the number of the row.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    /// The rows of the file that had an empty or NaN cell.
    pub skipped_rows: usize,
    /// How many lines of the file are no rows, by reason.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub left_out: BTreeMap<Omission, usize>,
    /// Whether x is in days since 1970.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub dates: bool,
    /// What there is to say of the rows. It becomes part of the solution's notes.
    #[serde(skip)]
    pub notes: Notes,
}
