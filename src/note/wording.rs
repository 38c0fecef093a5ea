//! The sentence of each note.

use super::{Dialect, Listed, NoEntry, Note, Swing};
use crate::date;
use crate::number::Readable;

/// Larger values are written with an exponent.
const LARGEST_WRITTEN_OUT: f64 = 1e20;

impl Note {
    /// The sentence, with options named as in `dialect`.
    pub fn worded(&self, dialect: Dialect) -> String {
        let auto = || dialect.given("knots", "auto");
        match *self {
            Self::Saved(ref text) => dialect.translate(text),

            Self::Reading(ref note) => note.worded(dialect),
            Self::MissingValues { rows } => format!("rows skipped for a missing value: {rows}"),
            Self::ZeroWeights { rows } => format!("rows left out for a weight of zero: {rows}"),
            Self::OutsideInterval { rows } => format!("rows left out for lying outside the interval: {rows}"),
            Self::Sentinel { value, rows } => sentinel(value, rows, dialect),
            Self::Outliers(Listed { count, ref first }) => format!(
                "outliers that count in the values and the error, but not in the choice of knots or its criterion: \
                 {count} (x = {}{})",
                joined(first),
                if count > first.len() { ", …" } else { "" }
            ),
            Self::Swing(ref swing) => swing.worded(dialect),

            Self::ToleranceBelowNoise { noise } => format!(
                "the tolerance is below the rows' noise, which is about {:.3}, so knots follow noise; {} finds those \
                 that the data support",
                Readable(noise),
                auto()
            ),
            Self::FewerKnotsMightDo => "the tolerance is met, but more work might have met it with fewer knots".into(),
            Self::NoKnotTried => format!(
                "the rows are too few to tell a bend from noise, so no free knot was tried; give {} to fit one",
                dialect.given("knots", "1")
            ),
            Self::CountAtLimit { free_knots } => format!(
                "auto tries at most {free_knots} free knots, and these data may support more; give {} or {}",
                dialect.option("knots"),
                dialect.option("tol")
            ),
            Self::UselessKnots { knots } => {
                format!("knots that the data have no use for, put on the line through their neighbours: {knots}")
            }
            Self::ScatterAboveTolerance { least } => {
                format!("rows that share an x, or lie on a pinned end, keep the error above {:.4}", Readable(least))
            }
            Self::LeastAttainable { error, knots, has_penalty } => format!(
                "the least error attainable {} at most {knots} knots is about {:.2}",
                if has_penalty { "with this penalty and" } else { "in f64 with" },
                Readable(error)
            ),

            Self::NoStatistics => "the statistics need more memory than the system allows".into(),
            Self::NoEntry { reason, ref knots, ref segments } => no_entry(reason, knots, segments),
            Self::ConstantValues => "no R²: y does not vary".into(),
            Self::Autocorrelated { correlation } => format!(
                "the residuals are autocorrelated ({:.2} between neighbours), which the intervals, the band and the \
                 p-value do not allow for, so they are too confident",
                Readable(correlation)
            ),
            Self::UnequalNoise => format!(
                "the noise is plainly unequal along x, which the intervals, the band, the p-value and a count from {} \
                 do not allow for; give {}, or {} if it grows with y",
                auto(),
                dialect.option("weights"),
                dialect.option("relative")
            ),
            Self::SlopesMissLimits { excess } => format!(
                "{} leaves no room for the rounding of these values, so slopes that are computed from the nodes miss \
                 their limits by up to {:.2}; a slightly wider range is kept exactly",
                dialect.option("slope"),
                Readable(excess)
            ),

            Self::DefaultPenalty { penalty } => {
                format!("the block schemes impose the right value by a penalty; this run used {penalty}")
            }
            Self::Unresolved { role, x } => format!(
                "resolving {role} ran out of its budget near x = {:.4}, so the errors are less accurate",
                Readable(x)
            ),
            Self::KnotsAtJumps => {
                "a knot came to rest on a jump of the coefficient a, and counts as fixed there".into()
            }
            Self::SplineJumps { x } => format!(
                "the spline jumps near x = {:.7}, as the target or a pinned end demands; the largest error leaves out \
                 such cells",
                Readable(x)
            ),
            Self::EnergyRose { factor, iteration } => format!(
                "full steps raised the energy to {:.2} times that of iteration {iteration}; stop there, or damp them",
                Readable(factor)
            ),

            Self::NothingToSpare => "fewer knots would reach the tolerance with nothing to spare for rounding".into(),
            Self::RoundingAboveTolerance { least } => {
                format!("rounding in f64 keeps the error above about {:.2}", Readable(least))
            }
            Self::BeyondMostKnots { knots } => {
                format!("the tolerance needs more than {knots} knots, or is below the rounding in f64")
            }
            Self::RowsWiderThanBand { place } => {
                format!("the rows at x = {place} lie further apart than the band is wide")
            }
            Self::StepBack { size, place } => format!(
                "the target is monotone, but the spline steps back by {:.2} after x = {place}; with these knots, \
                 no monotone one was found that does as well",
                Readable(size)
            ),
            Self::SpareKnots { knots } => {
                format!("knots that cannot lower the error, put on the line through their neighbours: {knots}")
            }
            Self::JumpAtEnd { x, value } => format!(
                "the target jumps to {value:?} at the very end, x = {x:?}, and the error leaves that point out, which \
                 `certify` does not; end the interval just short of it"
            ),
            Self::PinOnTarget { x, is_above } => format!(
                "the end at x = {x:?} is pinned on the target, but doubles hold that point only to rounding, so the \
                 spline may cross there by as much, which `certify` refutes; pin it a little {}, or leave it free",
                if is_above { "higher" } else { "lower" }
            ),
            Self::ZeroBesideDouble { x } => format!(
                "the spline is zero at the double {x:?}, and the target may be zero just beside it; within that \
                 rounding the relative error has no bound, which `certify` refutes; shift x so that the zero is at 0"
            ),

            Self::ErrorNotLeast => {
                "the search could not try every table, so this error is not known to be the least".into()
            }
            Self::CountNotFewest => {
                "the search could not try every table, so this count is not known to be the fewest".into()
            }
            Self::SameOutputs { knots } => format!("{knots} of the knots would give the same outputs"),
            Self::WiderType { knots_without } => format!(
                "some values need a wider integer type than the target; without them, {knots_without} knots were found"
            ),
            Self::RoundedFromReals => "the inputs are too many to check each, so a fit in real numbers was rounded: \
                                       the error is an upper bound, and the count is not known to be the fewest"
                .into(),
        }
    }
}

fn joined(list: &[impl ToString]) -> String {
    list.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

fn sentinel(value: f64, rows: usize, dialect: Dialect) -> String {
    let rows = if rows == 1 { "1 row has".to_owned() } else { format!("{rows} rows have") };
    let value = if value.abs() < LARGEST_WRITTEN_OUT { value.to_string() } else { format!("{value:e}") };
    let option = dialect.given("missing", &value);
    format!("{rows} y = {value}, far from the rest; if that means no reading, leave it out with {option}")
}

fn no_entry(reason: NoEntry, knots: &Listed<usize>, segments: &Listed<usize>) -> String {
    let mut parts = Vec::new();
    for (what, Listed { count, first }) in
        [("no interval for knot", knots), ("no standard error for the slope of segment", segments)]
    {
        match (count, count - first.len()) {
            (0, _) => {}
            (1, _) => parts.push(format!("{what} {}", joined(first))),
            (_, 0) => parts.push(format!("{what}s {}", joined(first))),
            (_, more) => parts.push(format!("{what}s {} and {more} more", joined(first))),
        }
    }
    let reason = match reason {
        NoEntry::Fixed => "fixed, not estimated",
        NoEntry::AtLimit => "held by an active limit",
        NoEntry::NoBend => "the slope does not change there",
        NoEntry::FewRows => "a cell has too few rows to determine its line",
        NoEntry::NoFreedom => "the fit leaves no degrees of freedom to estimate the noise",
        NoEntry::OutOfRange => "beyond the range of f64",
    };
    format!("{}: {reason}", parts.join(", and "))
}

impl Swing {
    fn worded(&self, dialect: Dialect) -> String {
        let ([low, high], gap) = (self.range, self.gap[1] - self.gap[0]);
        let short =
            |number: f64, digits: usize| format!("{number:.digits$e}").parse().map_or(number, |short: f64| short);
        let [knot, before, after] = [self.place.x, self.gap[0], self.gap[1]].map(|x| {
            let number = |x: f64| format!("{:?}", short(x, 3 + (x.abs() / gap).log10() as usize));
            date::shown(x, self.place.is_date.then_some(gap / 100.0), number)
        });
        let others = match self.others {
            0 => String::new(),
            1 => ", and at 1 more knot".to_owned(),
            more => format!(", and at {more} more knots"),
        };
        // At this slope, half the gap takes the fit no further than the range of the rows.
        let steepest = short(2.0 * (high - low) / gap, 1);
        let (slope, min_rows) =
            (dialect.given("slope", &format!("{:?},{steepest:?}", -steepest)), dialect.option("min_rows"));
        let cure = match self.takes_limits {
            true => format!("limit the slopes with {slope}, keep more rows in each cell with {min_rows}, or "),
            false => String::new(),
        };
        let [value, low, high] = [self.value, low, high].map(|y| short(y, 3));
        format!(
            "the fit swings to {value:?} at x = {knot}, between the rows at {before} and {after}, although the rows \
             nearby lie between {low:?} and {high:?}{others}; {cure}use fewer knots"
        )
    }
}
