//! `--log-x` and `--log-y`.

use clap::Args;
use freeknot::io::Readable;
use freeknot::{Spline, Table};

use super::axis::{Axis, extent};
use super::chart::{Coordinates, nodes};

/// A line that the axes bend is drawn through so many points: one for each pixel of a PNG.
const CURVE_POINTS: u32 = 1200;

#[derive(Args, Clone, Copy)]
pub struct Scales {
    /// Give the plot a logarithmic x axis
    #[arg(long, requires = "plot")]
    log_x: bool,
    /// Give the plot's top panel a logarithmic y axis
    #[arg(long, requires = "plot")]
    log_y: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum ScaleError {
    #[error("--log-x needs positive x, but the interval starts at {}", Readable(*.0))]
    X(f64),
    #[error("--log-x cannot show dates")]
    Dates,
    #[error("--log-y needs positive values, but the least is {:.4}", Readable(*.0))]
    Y(f64),
}

impl Scales {
    /// Refuses a table that the axes cannot show, before any work can be lost on it.
    pub fn check_table(self, table: &Table) -> Result<(), ScaleError> {
        if self.log_x && table.has_dates() {
            return Err(ScaleError::Dates);
        }
        self.check_interval(table.interval())?;
        self.check_values(table.samples().map(|[_, y, _]| y))
    }

    pub fn check_interval(self, [left, _]: [f64; 2]) -> Result<(), ScaleError> {
        if self.log_x && left <= 0.0 { Err(ScaleError::X(left)) } else { Ok(()) }
    }

    pub(super) fn check_values(self, values: impl Iterator<Item = f64>) -> Result<(), ScaleError> {
        let least = self.log_y.then(|| extent(values)[0]);
        least.filter(|&least| least <= 0.0).map_or(Ok(()), |least| Err(ScaleError::Y(least)))
    }

    pub(super) fn x_axis(self, range: [f64; 2], has_dates: bool, ticks: f64) -> Axis {
        match Axis::calendar(range, ticks).filter(|_| has_dates) {
            Some(calendar) => calendar,
            None if self.log_x => Axis::logarithmic(range, ticks),
            None => Axis::linear(range, ticks),
        }
    }

    /// A spline or a band that falls to 0 runs off the bottom of a logarithmic axis.
    pub(super) fn y_axis(self, values: impl Iterator<Item = f64>, ticks: f64) -> Axis {
        match self.log_y {
            true => Axis::logarithmic(extent(values.filter(|&y| y > 0.0)), ticks),
            false => Axis::linear(extent(values), ticks),
        }
    }

    /// Abscissae at even distances in the picture, if the axes bend straight lines.
    pub(super) fn across(self, [left, right]: [f64; 2]) -> impl Iterator<Item = f64> {
        let count = if self.log_x || self.log_y { CURVE_POINTS } else { 0 };
        (1..count).map(move |point| {
            let share = f64::from(point) / f64::from(count);
            let between = |left: f64, right: f64| left * (1.0 - share) + right * share;
            (if self.log_x { between(left.ln(), right.ln()).exp() } else { between(left, right) }).clamp(left, right)
        })
    }

    /// The points through which the spline is drawn, from left to right.
    pub(super) fn outline(self, spline: &Spline) -> impl Iterator<Item = Coordinates> {
        let x = spline.x();
        let mut between = self.across([x[0], x[x.len() - 1]]).peekable();
        let mut nodes = nodes(spline).peekable();
        std::iter::from_fn(move || {
            let node = nodes.peek()?.0;
            between.next_if(|&x| x < node).map(|x| (x, spline.eval(x))).or_else(|| nodes.next())
        })
    }
}
