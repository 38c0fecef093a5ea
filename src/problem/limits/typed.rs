//! Limits as they were typed, and their check against each other.

use super::{Bend, Levels, LimitError, Limits, Segment, place};
use crate::problem::{Function, Requirements, Role, TableError};

/// A point counts as met if it is missed by this share of the sizes involved: a few roundings.
const POINT_ROUNDING: f64 = 4.0 * f64::EPSILON;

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
    pub level: Vec<Segment>,
    pub jumps: bool,
}

impl TypedLimits {
    /// Adds the limits to the other `requirements`, unless no spline could keep them all.
    pub(in crate::problem) fn impose(
        &self,
        requirements: &mut Requirements,
        has_dates: bool,
    ) -> Result<(), TableError> {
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
        requirements.limits = Limits {
            slope,
            bend: self.bend()?,
            through,
            min_width,
            min_rows: self.min_rows,
            level: self.levels(slope)?,
            jumps: self.jumps,
        };
        requirements.check_jumps()?;
        Ok(self.check_points(requirements, has_dates)?)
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

    fn levels(&self, slope: [Option<f64>; 2]) -> Result<Levels, LimitError> {
        let levels = Levels::of(&self.level);
        match slope.map(|limit| limit.unwrap_or(0.0)) {
            _ if levels.numbers.contains(&0) => Err(LimitError::NoSegmentZero),
            [low, high] if levels.is_any() && (low > 0.0 || high < 0.0) => {
                Err(LimitError::Contradiction("--level", "--slope"))
            }
            _ => Ok(levels),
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
