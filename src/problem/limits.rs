//! Limits on the shape and the cells of a table's fit.

use serde::{Deserialize, Serialize};

use super::{Function, Requirements, Role, TableError, is_default};
use crate::date::Date;

/// A point counts as met if it is missed by this share of the sizes involved: a few roundings.
const POINT_ROUNDING: f64 = 4.0 * f64::EPSILON;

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
}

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
}

impl Limits {
    pub(crate) fn is_empty(&self) -> bool {
        is_default(self)
    }

    /// The least and the greatest slope, infinite where free.
    pub(crate) fn slope_range(&self) -> [f64; 2] {
        [self.slope[0].unwrap_or(f64::NEG_INFINITY), self.slope[1].unwrap_or(f64::INFINITY)]
    }
}

impl Requirements {
    /// All that the spline must pass through, pinned ends included, in increasing order of x.
    pub(crate) fn points(&self) -> Vec<[f64; 2]> {
        let pins = self.span().into_iter().zip(self.end_values()).filter_map(|(x, y)| Some([x, y?]));
        let mut points: Vec<_> = pins.chain(self.limits.through.iter().copied()).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup();
        points
    }

    /// The options that give these points.
    pub(crate) fn options_of(&self, points: &[[f64; 2]]) -> String {
        let is_pin = |side: usize| self.end_values()[side].is_some_and(|y| points.contains(&[self.span()[side], y]));
        let is_through = self.limits.through.iter().any(|point| points.contains(point));
        let options = [("--left", is_pin(0)), ("--through", is_through), ("--right", is_pin(1))];
        options.iter().filter(|option| option.1).map(|option| option.0).collect::<Vec<_>>().join(" with ")
    }
}

/// An x as people typed it.
pub(crate) fn place(x: f64, has_dates: bool) -> String {
    Date::from_days(x).filter(|_| has_dates).map_or_else(|| format!("x = {x:?}"), |date| date.to_string())
}

/// The limits as a builder collects them.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypedLimits {
    pub increasing: bool,
    pub decreasing: bool,
    pub convex: bool,
    pub concave: bool,
    pub slope: [Option<Function>; 2],
    pub through: Vec<[Function; 2]>,
    pub min_width: Option<Function>,
    pub min_rows: usize,
}

impl TypedLimits {
    /// Adds the limits to the other `requirements`, unless no spline could keep them all.
    pub(super) fn impose(&self, requirements: &mut Requirements, has_dates: bool) -> Result<(), TableError> {
        let number = |typed: &Function, role: Role| typed.constant(role).map(|constant| constant.value);
        let optional =
            |typed: &Option<Function>, role: Role| typed.as_ref().map(|typed| number(typed, role)).transpose();
        let mut through = Vec::with_capacity(self.through.len());
        for [x, y] in &self.through {
            through.push([number(x, Role::Point)?, number(y, Role::Point)?]);
        }
        through.sort_by(|a, b| a[0].total_cmp(&b[0]));
        through.dedup();
        let min_width = optional(&self.min_width, Role::Width)?.unwrap_or_default();
        if min_width < 0.0 {
            return Err(LimitError::NegativeWidth(min_width).into());
        }
        let slope = self.slopes([optional(&self.slope[0], Role::Slope)?, optional(&self.slope[1], Role::Slope)?])?;
        requirements.limits = Limits { slope, bend: self.bend()?, through, min_width, min_rows: self.min_rows };
        let measure = requirements.measure;
        if let Some(option) = self.first_option().filter(|_| measure.is_max() || measure.integer) {
            return Err(LimitError::OnlyForLeastSquares(option).into());
        }
        Ok(self.check_points(requirements, has_dates)?)
    }

    fn first_option(&self) -> Option<&'static str> {
        let options = [
            ("--increasing", self.increasing),
            ("--decreasing", self.decreasing),
            ("--convex", self.convex),
            ("--concave", self.concave),
            ("--slope", self.slope.iter().any(Option::is_some)),
            ("--through", !self.through.is_empty()),
            ("--min-width", self.min_width.is_some()),
            ("--min-rows", self.min_rows > 0),
        ];
        options.into_iter().find(|option| option.1).map(|option| option.0)
    }

    fn slopes(&self, typed: [Option<f64>; 2]) -> Result<[Option<f64>; 2], LimitError> {
        match typed {
            _ if self.increasing && self.decreasing => Err(LimitError::Contradiction("--increasing", "--decreasing")),
            [Some(low), Some(high)] if low > high => Err(LimitError::EmptySlopes { low, high }),
            [_, Some(high)] if self.increasing && high < 0.0 => {
                Err(LimitError::Contradiction("--increasing", "--slope"))
            }
            [Some(low), _] if self.decreasing && low > 0.0 => Err(LimitError::Contradiction("--decreasing", "--slope")),
            [low, high] if self.increasing => Ok([Some(low.unwrap_or(0.0).max(0.0)), high]),
            [low, high] if self.decreasing => Ok([low, Some(high.unwrap_or(0.0).min(0.0))]),
            _ => Ok(typed),
        }
    }

    fn bend(&self) -> Result<Option<Bend>, LimitError> {
        match (self.convex, self.concave) {
            (true, true) => Err(LimitError::Contradiction("--convex", "--concave")),
            (convex, concave) => Ok(convex.then_some(Bend::Convex).or(concave.then_some(Bend::Concave))),
        }
    }

    /// Some function of the right shape meets the points just if their chords have that shape.
    fn check_points(&self, requirements: &Requirements, has_dates: bool) -> Result<(), LimitError> {
        let (limits, points, [left, right]) = (&requirements.limits, requirements.points(), requirements.span());
        let at = |point: [f64; 2]| place(point[0], has_dates);
        if let Some(&point) = points.iter().find(|point| point[0] < left || right < point[0]) {
            return Err(LimitError::PointOutside { x: at(point) });
        }
        if let Some(pair) = points.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
            return Err(LimitError::TwoValues { options: requirements.options_of(pair), x: at(pair[0]) });
        }
        let [low, high] = limits.slope_range();
        for pair in points.windows(2) {
            let (slope, doubt) = chord(pair[0], pair[1]);
            let limit = match slope {
                _ if self.increasing && slope < 0.0 => "--increasing",
                _ if self.decreasing && slope > 0.0 => "--decreasing",
                _ if slope + doubt < low || high < slope - doubt => "--slope",
                _ => continue,
            };
            let options = requirements.options_of(pair);
            return Err(LimitError::ChordForbidden { options, from: at(pair[0]), to: at(pair[1]), slope, limit });
        }
        let Some(bend) = limits.bend else { return Ok(()) };
        for three in points.windows(3) {
            let (before, after) = (chord(three[0], three[1]), chord(three[1], three[2]));
            if bend.sign() * (before.0 - after.0) > before.1 + after.1 {
                let options = requirements.options_of(three);
                return Err(LimitError::BendForbidden { options, x: at(three[1]), limit: bend.option() });
            }
        }
        Ok(())
    }
}

/// The slope from one point to another, and how much of it may be due to rounding their decimals.
fn chord([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> (f64, f64) {
    let slope = (y1 - y0) / (x1 - x0);
    (slope, POINT_ROUNDING * (y0.abs().max(y1.abs()) + slope.abs() * x0.abs().max(x1.abs())) / (x1 - x0))
}
