//! Limits on the shape and the cells of a table's fit.

mod error;
mod level;
mod typed;

use serde::{Deserialize, Serialize};

pub use self::error::LimitError;
pub(crate) use self::error::place;
pub(crate) use self::level::Levels;
pub use self::level::{Segment, SegmentError};
pub(crate) use self::typed::TypedLimits;
use super::is_default;

/// The one way in which a spline may bend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Bend {
    Convex,
    Concave,
}

impl Bend {
    /// The sign of each change of slope.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Convex { 1.0 } else { -1.0 }
    }

    fn option(self) -> &'static str {
        if self == Self::Convex { "--convex" } else { "--concave" }
    }
}

/// The limits, checked against each other. None is strict. A result file has these keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Limits {
    /// The least and the greatest slope. An increasing or decreasing spline has a 0 here.
    #[serde(skip_serializing_if = "is_default")]
    pub slope: [Option<f64>; 2],
    #[serde(skip_serializing_if = "is_default")]
    pub bend: Option<Bend>,
    /// The x and y of each point, in increasing order of x.
    #[serde(skip_serializing_if = "is_default")]
    pub through: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "is_default")]
    pub min_width: f64,
    /// A row on a knot counts for the cell to its right.
    #[serde(skip_serializing_if = "is_default")]
    pub min_rows: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub level: Levels,
    /// Whether the lines need not meet. The spline then has a knot on the rows to the left and right of each break.
    #[serde(skip_serializing_if = "is_default")]
    pub jumps: bool,
}

impl Limits {
    pub(crate) fn is_empty(&self) -> bool {
        is_default(self)
    }

    /// The flag of a limit on the slopes or the widths, if there is one.
    pub(crate) fn shape_option(&self) -> Option<&'static str> {
        match self.slope {
            _ if self.level.is_any() => Some("--level"),
            [Some(0.0), None] => Some("--increasing"),
            [None, Some(0.0)] => Some("--decreasing"),
            [None, None] => self.bend.map(Bend::option).or((self.min_width > 0.0).then_some("--min-width")),
            _ => Some("--slope"),
        }
    }

    /// The count that asks for a spline with so many knots.
    pub(crate) fn count_of(&self, knots: usize) -> usize {
        if self.jumps { knots / 2 } else { knots }
    }

    /// The range of the slope in one of so many cells.
    pub(crate) fn slopes_of(&self, cell: usize, cells: usize) -> [f64; 2] {
        if self.level.holds(cell, cell + 1 == cells) { [0.0; 2] } else { self.slope_range() }
    }

    /// The least and the greatest slope, infinite where free.
    pub(crate) fn slope_range(&self) -> [f64; 2] {
        [self.slope[0].unwrap_or(f64::NEG_INFINITY), self.slope[1].unwrap_or(f64::INFINITY)]
    }
}
