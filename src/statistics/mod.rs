//! What a table's fit means: its noise and outliers, how many knots it supports, and how sure it is.

mod band;
mod bend;
pub(crate) mod count;
mod covariance;
mod errors;
mod limits;
mod model;
mod noise;
pub(crate) mod outliers;
mod profile;
mod residuals;
mod segments;
pub(crate) mod swing;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::band::{Band, BandError};
pub(crate) use self::noise::Noise;
pub(crate) use self::residuals::errors_at_rows;

/// How well the rows of a table determine its least-squares fit. `docs/statistics.md` explains each figure.
///
/// The figures assume a true broken line with this many knots, and independent noise whose variance is
/// inversely proportional to the weight. An entry that cannot be estimated is `None`, and one of the
/// solution's [notes](crate::Solution::notes) says why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// 1 less the squared error over that of the best constant.
    pub r_squared: Option<f64>,
    /// The slope of each segment, from left to right. For dates it is per day.
    pub slopes: Vec<Option<f64>>,
    /// The standard error of each slope.
    pub slope_errors: Vec<Option<f64>>,
    /// The standard error of each knot's x.
    pub knot_errors: Vec<Option<f64>>,
    /// The ends of a 95 % confidence interval for each knot's x, from the profile of the squared error. It need not
    /// be symmetric, and is cut off at the table's range of x.
    pub knot_intervals: Vec<Option<[f64; 2]>>,
    /// The chance that one knot would gain as much as it does on these rows, if they were a straight line with such
    /// noise. It does not depend on the fit. `None` for fewer than five rows or three different x.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bend_p_value: Option<f64>,
}

/// One count of knots that was tried for a table, when the solver chose the count. Its numbers are finite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CountScore {
    /// The number of knots.
    pub knots: usize,
    /// The error of the best fit that was found with so many.
    pub error: f64,
    /// The error weighed against the number of knots. The least wins.
    pub criterion: f64,
}
