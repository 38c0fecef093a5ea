//! The versions of the result file, and which one a result needs.

use serde::Deserialize;

use crate::problem::is_default;
use crate::solve::{Origin, Solution, Termination};

const LATEST: u64 = 3;

/// The earliest format whose reader would not misunderstand this result.
pub(super) fn needed_by(solution: &Solution) -> u64 {
    let has_later_limits =
        matches!(&solution.origin, Origin::Table(table) if table.limits.jumps || table.limits.level.is_any());
    if has_later_limits || !is_default(&solution.spacing()) {
        return 3;
    }
    let has_limits = matches!(&solution.origin, Origin::Table(table) if !table.limits.is_empty());
    let has_later_problem = solution.has_dates() || has_limits || !is_default(&solution.origin.measure());
    if has_later_problem || solution.termination == Termination::WorkLimit { 2 } else { 1 }
}

/// Stops at an unknown format, before its other keys can cause a more confusing error.
pub(super) fn known<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    match u64::deserialize(deserializer)? {
        format if (1..=LATEST).contains(&format) => Ok(format),
        other => Err(serde::de::Error::custom(format!("it has format {other}"))),
    }
}
