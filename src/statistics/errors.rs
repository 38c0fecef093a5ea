//! Standard errors from the Gauss–Newton covariance, the other figures, and the reasons for those that are missing.

use std::collections::BTreeMap;
use std::sync::Arc;

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Statistics;
use super::band::{Band, BandError, Parts};
use super::covariance::Covariance;
use super::model::Model;
use super::profile::HeldCost;
use super::residuals::Residuals;
use super::segments::{Joint, Slope};
use super::{bend, profile};
use crate::lines::LineFit;
use crate::memory::has_room;
use crate::note::{Listed, NoEntry, Note};
use crate::number::Units;
use crate::problem::Table;
use crate::spline::Spline;

const CONFIDENCE: f64 = 0.95;
/// Student's quantile falls by only 1.2e-5 of itself beyond so many degrees of freedom, and is harder to compute.
const MOST_FREEDOM: usize = 100_000;
/// Bounds on the memory for the entries of a cell, and for the equations of a segment.
const BYTES_PER_CELL: usize = 80;
const BYTES_PER_SEGMENT: usize = 600;
/// The same for the fits of a site and of all beyond it.
const BYTES_PER_ROW: usize = 2 * size_of::<LineFit>();
/// A note names at most so many knots or segments.
const MOST_NAMED: usize = 6;

/// For each reason, how many knots and how many segments lack an entry, and the first few, counted from 1.
#[derive(Default)]
struct Missing(BTreeMap<NoEntry, [Listed<usize>; 2]>);

impl Missing {
    const KNOT: usize = 0;
    const SEGMENT: usize = 1;

    fn entry(&mut self, kind: usize, index: usize, value: Result<f64, NoEntry>) -> Option<f64> {
        if let Err(reason) = value {
            let Listed { count, first } = &mut self.0.entry(reason).or_default()[kind];
            *count += 1;
            first.extend((*count <= MOST_NAMED).then_some(index + 1));
        }
        value.ok()
    }

    fn notes(self) -> impl Iterator<Item = Note> {
        self.0.into_iter().map(|(reason, [knots, segments])| Note::NoEntry { reason, knots, segments })
    }
}

struct Estimator<'a> {
    model: Model<'a>,
    covariance: Covariance,
    units: Units,
    /// The standard deviation of a row of working weight 1.
    noise: Result<f64, NoEntry>,
    /// Student's t: an interval reaches so many standard errors to each side.
    quantile: f64,
}

impl<'a> Estimator<'a> {
    fn new(table: &'a Table, spline: &Spline, units: Units, squares: f64) -> Self {
        let model = Model::new(table, spline, units);
        let equations = model.equations();
        let breaks = if table.requirements.limits.jumps { spline.knots().len() / 2 } else { 0 };
        let freedom = table.rows().len().saturating_sub(equations.rank() + breaks);
        let student = StudentsT::new(0.0, 1.0, freedom.min(MOST_FREEDOM) as f64);
        let quantile = student.map_or(0.0, |student| student.inverse_cdf((1.0 + CONFIDENCE) / 2.0));
        let noise = if freedom > 0 { Ok((squares / freedom as f64).sqrt()) } else { Err(NoEntry::NoFreedom) };
        Self { model, covariance: equations.covariance(), units, noise, quantile }
    }

    fn deviation(&self, index: usize, factors: &[f64], is_unsteady: bool) -> Result<f64, NoEntry> {
        let variance = self.covariance.variance(2 * index, factors).filter(|_| !is_unsteady);
        Ok(self.noise? * variance.ok_or(NoEntry::FewRows)?.sqrt())
    }

    fn slope_error(&self, index: usize) -> Result<f64, NoEntry> {
        let segment = &self.model.segments[index];
        if self.model.active.held_slope(segment).is_some() {
            return Err(NoEntry::AtLimit);
        }
        let rise = self.deviation(index, &[0.0, 1.0], self.model.leans_on_a_knot(index))?;
        user_slope(rise / self.units.working_x(segment.width()), self.units)
    }

    /// For the knot at the right end of a segment.
    fn knot_error(&self, index: usize) -> Result<f64, NoEntry> {
        let Model { segments, active, .. } = &self.model;
        let (segment, next) = (&segments[index], &segments[index + 1]);
        if segment.joint == Joint::Fixed {
            return Err(NoEntry::Fixed);
        }
        if segment.joint == Joint::Held || active.holds_width(segment) || active.holds_width(next) {
            return Err(NoEntry::AtLimit);
        }
        let is_unsteady = self.model.leans_on_a_knot(index) || self.model.leans_on_a_knot(index + 1);
        let gap = self.deviation(index, &segment.gap_to(next), is_unsteady)?;
        let error = self.units.user_x(gap / self.model.bend(index).abs());
        if (segment.ends[1].abs() + self.quantile * error).is_finite() { Ok(error) } else { Err(NoEntry::OutOfRange) }
    }

    /// For each segment, the interval of the knot at its right end. That may raise the squared error by t² variances.
    fn knot_intervals(&self, held: HeldCost<'_>) -> Vec<Option<[f64; 2]>> {
        let (segments, [first, last]) = (&self.model.segments, range_of_evidence(self.model.table));
        let interval = |index: usize| {
            let (noise, knot) = (self.knot_error(index).and(self.noise).ok()?, segments[index].ends[1]);
            let [low, high] = profile::interval(&self.model, index, (self.quantile * noise).powi(2), held);
            Some([low.max(first.min(knot)), high.min(last.max(knot))])
        };
        let mut intervals: Vec<_> = (0..segments.len() - 1).map(interval).collect();
        // A knot that can reach its neighbour can go as far as that one can.
        for (right, left) in (1..intervals.len()).zip((0..intervals.len().saturating_sub(1)).rev()) {
            if let [Some(before), Some(own)] = &mut intervals[right - 1..=right]
                && own[0] <= segments[right - 1].ends[1]
            {
                own[0] = own[0].min(before[0]);
            }
            if let [Some(own), Some(after)] = &mut intervals[left..=left + 1]
                && own[1] >= segments[left + 1].ends[1]
            {
                own[1] = own[1].max(after[1]);
            }
        }
        intervals
    }

    fn band(self, spline: &Spline) -> Result<Band, BandError> {
        let reach = self.units.user_rise(self.quantile * self.noise.map_err(|_| BandError::NoFreedom)?);
        let is_unsteady = (0..self.model.segments.len()).map(|index| self.model.leans_on_a_knot(index)).collect();
        let (segments, covariance) = (self.model.segments, self.covariance);
        Ok(Band(Arc::new(Parts { spline: spline.clone(), segments, is_unsteady, covariance, reach })))
    }
}

fn has_room_for(table: &Table, spline: &Spline) -> bool {
    let (rows, cells) = (table.rows().len(), spline.x().len() - 1);
    let bent = cells.min(2 * rows + table.requirements.fixed.len());
    has_room(cells * BYTES_PER_CELL + bent * BYTES_PER_SEGMENT + rows * BYTES_PER_ROW)
}

impl Band {
    /// The table's weights are those of the plain squared errors, here and below.
    pub(crate) fn of(table: &Table, spline: &Spline) -> Result<Self, BandError> {
        has_room_for(table, spline).then_some(()).ok_or(BandError::OutOfMemory)?;
        Estimator::new(table, spline, table.units(), Residuals::new(table, spline, table.units()).squares).band(spline)
    }
}

fn user_slope(slope: f64, units: Units) -> Result<f64, NoEntry> {
    let scaled = libm::scalbn(slope, units.value - units.length);
    if scaled.is_finite() && (scaled != 0.0 || slope == 0.0) { Ok(scaled) } else { Err(NoEntry::OutOfRange) }
}

/// The least and the greatest x of the rows and of the points that must be met. A bend beyond them would not show.
fn range_of_evidence(table: &Table) -> [f64; 2] {
    let rows = table.rows();
    let mut range = [rows[0].x, rows[rows.len() - 1].x];
    for [x, _] in table.requirements.points() {
        range = [range[0].min(x), range[1].max(x)];
    }
    range
}

impl Statistics {
    /// The statistics of a least-squares fit, its band, and the notes on them. `None` if the memory is refused.
    pub(crate) fn of(
        table: &Table,
        spline: &Spline,
        units: Units,
        held: HeldCost<'_>,
    ) -> Option<(Self, Option<Band>, Vec<Note>)> {
        has_room_for(table, spline).then_some(())?;
        let cells = spline.x().len() - 1;
        let residuals = Residuals::new(table, spline, units);
        let estimator = Estimator::new(table, spline, units, residuals.squares);
        let (mut missing, intervals) = (Missing::default(), estimator.knot_intervals(held));
        let mut statistics = Self {
            r_squared: residuals.r_squared(),
            bend_p_value: bend::p_value(table, units, residuals.rounding),
            slopes: Vec::with_capacity(cells),
            slope_errors: Vec::with_capacity(cells),
            knot_errors: Vec::with_capacity(cells),
            knot_intervals: Vec::with_capacity(cells),
        };
        for (index, segment) in estimator.model.segments.iter().enumerate() {
            let slope_error = estimator.slope_error(index);
            for cell in segment.nodes[0]..segment.nodes[1] {
                let slope = user_slope(Slope::between(spline, [cell, cell + 1], units).value, units);
                statistics.slopes.push(slope.ok());
                statistics.slope_errors.push(missing.entry(Missing::SEGMENT, cell, slope.and(slope_error)));
                if cell + 1 < cells {
                    let error =
                        if cell + 1 < segment.nodes[1] { Err(NoEntry::NoBend) } else { estimator.knot_error(index) };
                    let error =
                        if table.requirements.limits.jumps { None } else { missing.entry(Missing::KNOT, cell, error) };
                    statistics.knot_errors.push(error);
                    statistics.knot_intervals.push(error.and_then(|_| intervals[index]));
                }
            }
        }
        let constant = statistics.r_squared.is_none().then_some(Note::ConstantValues);
        let notes = missing.notes().chain(constant).chain(residuals.doubts()).collect();
        Some((statistics, estimator.band(spline).ok(), notes))
    }

    /// Whether there are entries for just so many knots.
    pub(crate) fn has_knots(&self, knots: usize) -> bool {
        [self.slopes.len(), self.slope_errors.len()] == [knots + 1; 2]
            && [self.knot_errors.len(), self.knot_intervals.len()] == [knots; 2]
    }
}
