//! Why limits are refused.

use crate::date::Date;

/// Why no spline keeps a table's limits. Places are given as text, since they may be dates.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's message")]
pub enum LimitError {
    /// These two options exclude each other.
    #[error("{0} contradicts {1}")]
    Contradiction(&'static str, &'static str),
    /// The least slope is above the greatest.
    #[error("--slope takes the lower limit first, but {low:?} is above {high:?}")]
    EmptySlopes { low: f64, high: f64 },
    /// The least width is below zero.
    #[error("--min-width must not be negative, but is {0:?}")]
    NegativeWidth(f64),
    /// This limit was given together with the largest error.
    #[error(
        "{0} is for least squares, and cannot be combined with the largest error, which keeps a monotone or convex \
         target's shape by itself where that costs nothing"
    )]
    OnlyForLeastSquares(&'static str),
    /// A point lies outside the interval.
    #[error("the point of --through at {x} is outside the interval; widen that with --on")]
    PointOutside { x: String },
    /// Two points, or a point and a pinned end, differ at one x.
    #[error("{options} asks for two values at {x}")]
    TwoValues { options: String, x: String },
    /// The chord of two points is too steep or too flat.
    #[error("{options} needs the slope {slope:?} from {from} to {to}, which {limit} forbids")]
    ChordForbidden { options: String, from: String, to: String, slope: f64, limit: &'static str },
    /// Three points bend the wrong way.
    #[error("{options} needs a bend at {x} that {limit} forbids")]
    BendForbidden { options: String, x: String, limit: &'static str },
    /// The cell between two ends or fixed knots is too narrow, or has too few rows.
    #[error("{limit} asks for more than the stretch from {from} to {to} has, between the ends and any --fixed knots")]
    StretchTooSmall { limit: &'static str, from: String, to: String },
    /// There is no room for so many cells.
    #[error("with {limit} there is room for at most {most} knots, not {knots}")]
    TooManyKnots { limit: &'static str, most: usize, knots: usize },
    /// The search found no spline through the points.
    #[error(
        "no spline with {knots} knots was found that meets {options} and keeps the other limits; allow more knots, or ease a limit"
    )]
    TooFewKnots { options: String, knots: usize },
    /// The starting mesh cannot keep the limits, and may not move.
    #[error("the starting mesh cannot keep {0}, and --iterations 0 forbids to move it")]
    BadStart(&'static str),
    /// The descent from a given start found no spline through the points.
    #[error(
        "the starting mesh does not lead to a spline that meets {options} and keeps the other limits; try --start auto"
    )]
    StartMissesPoints { options: String },
    /// The slopes that `f64` computes from the nodes cannot be made to keep the limits.
    #[error("--slope leaves no room for the rounding of these values; widen its range a little")]
    BeyondPrecision,
    /// This option was given together with jumps.
    #[error("--jumps cannot be combined with {0}")]
    NotWithJumps(&'static str),
    /// There is no room for so many pieces.
    #[error("with {options} this table can have at most {most} breaks, not {jumps}; each line needs two different x")]
    TooManyJumps { options: &'static str, most: usize, jumps: usize },
    /// So many jumps pass the limit.
    #[error("--jumps fits at most {most} breaks, not {jumps}")]
    JumpsPassLimit { most: usize, jumps: usize },
    /// A level segment has the number 0.
    #[error("--level counts the segments from 1")]
    NoSegmentZero,
    /// A level segment has a number that the spline does not reach.
    #[error("--level names segment {segment}, but {knots} knots make only {} segments", knots + 1)]
    NoSuchSegment { segment: usize, knots: usize },
    /// A level segment has a number, while the solver is to choose the count.
    #[error("with -n auto, --level takes only first and last; for a segment's number, give the count of knots")]
    LevelNeedsCount,
}

/// An x as people typed it.
pub(crate) fn place(x: f64, has_dates: bool) -> String {
    Date::from_days(x).filter(|_| has_dates).map_or_else(|| format!("x = {x:?}"), |date| date.to_string())
}
