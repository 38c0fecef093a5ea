//! Standard errors and intervals from the Gauss–Newton covariance, and the reasons for those that are missing.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Statistics;
use super::covariance::Covariance;
use super::model::Model;
use super::residuals::Residuals;
use super::segments::{Joint, Slope};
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
        if self.model.active.holds_slope(segment) {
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
    /// The statistics of a least-squares fit, and the notes on them. The table's weights are those of the plain
    /// squared errors. `None` if the memory is refused.
    pub(crate) fn of(table: &Table, spline: &Spline, units: Units) -> (Option<Self>, Vec<Note>) {
        let cells = spline.x().len() - 1;
        let bent = cells.min(2 * table.rows().len() + table.requirements.fixed.len());
        if !has_room(cells * BYTES_PER_CELL + bent * BYTES_PER_SEGMENT) {
            return (None, vec![Note::NoStatistics]);
        }
        let residuals = Residuals::new(table, spline, units);
        let estimator = Estimator::new(table, spline, units, residuals.squares);
        let (mut missing, [first, last]) = (Missing::default(), range_of_evidence(table));
        let mut statistics = Self {
            r_squared: residuals.r_squared(),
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
                    let (knot, reach) = (spline.x()[cell + 1], error.map(|error| estimator.quantile * error));
                    statistics.knot_errors.push(error);
                    let cut = |reach: f64| [(knot - reach).max(first.min(knot)), (knot + reach).min(last.max(knot))];
                    statistics.knot_intervals.push(reach.map(cut));
                }
            }
        }
        let constant = statistics.r_squared.is_none().then_some(Note::ConstantValues);
        let notes = missing.notes().chain(constant).chain(residuals.autocorrelation_note()).collect();
        (Some(statistics), notes)
    }

    /// Whether there are entries for just so many knots.
    pub(crate) fn has_knots(&self, knots: usize) -> bool {
        [self.slopes.len(), self.slope_errors.len()] == [knots + 1; 2]
            && [self.knot_errors.len(), self.knot_intervals.len()] == [knots; 2]
    }
}
