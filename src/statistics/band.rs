//! The confidence band of a fitted line.

use std::sync::Arc;

use super::covariance::Covariance;
use super::segments::Segment;
use crate::problem::MOST_RECORDED_ROWS;
use crate::spline::Spline;

/// The pointwise 95 % confidence band of a table's least-squares fit: at any one x, it holds the true line's value in
/// about 95 of 100 repeated measurements. It is not a range for single rows. It assumes what
/// [`Statistics`](crate::Statistics) do, and is less sure within a knot's interval.
#[derive(Clone, Debug)]
pub struct Band(pub(super) Arc<Parts>);

#[derive(Debug)]
pub(super) struct Parts {
    pub spline: Spline,
    pub segments: Vec<Segment>,
    /// For each segment, whether the least move of a knot would leave it too few rows.
    pub is_unsteady: Vec<bool>,
    pub covariance: Covariance,
    /// Half the width for a variance of 1, in the user's units.
    pub reach: f64,
}

impl Band {
    /// The lower and the upper edge at `x`. Outside the interval the end segments continue. The edges are infinite where
    /// the rows do not determine the line.
    pub fn at(&self, x: f64) -> [f64; 2] {
        let Parts { spline, segments, is_unsteady, covariance, reach } = &*self.0;
        let index = segments[1..].partition_point(|segment| segment.ends[0] <= x);
        let variance = covariance.variance(2 * index, &segments[index].value_at(x)).filter(|_| !is_unsteady[index]);
        let value = spline.eval(x);
        match variance.map(|variance| reach * variance.sqrt()) {
            _ if x.is_nan() => [x; 2],
            Some(reach) if reach.is_finite() && value.is_finite() => [value - reach, value + reach],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }
}

/// Why a solution has no [`Band`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BandError {
    /// It is no least-squares fit to a table.
    #[error("a confidence band is for a table that was fitted by least squares")]
    NeedsTable,
    /// It comes from a file that does not hold its rows.
    #[error(
        "the result does not record the rows of its table, which the band needs; at most {MOST_RECORDED_ROWS} are recorded"
    )]
    RowsNotRecorded,
    /// It has as many unknowns as rows.
    #[error("the fit leaves no degrees of freedom to estimate the noise, so it has no band")]
    NoFreedom,
    /// The system refuses the memory.
    #[error("the band needs more memory than the system allows")]
    OutOfMemory,
}
