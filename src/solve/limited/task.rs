//! A table and its limits in working units.
//!
//! A point to pass through acts as a very heavy sample. So every mesh has a cost, and one that cannot meet
//! the points has a high cost, which leads the search to those that can.

use std::cell::Cell;
use std::ops::Range;

use super::spacing::Spacing;
use crate::lines::LineFit;
use crate::problem::Table;
use crate::solve::history::StopSignal;
use crate::solve::table::Sites;

/// The weight of a point during the search, over that of all rows. Its rounding stays out of the cost.
pub(super) const FIRM: f64 = 1e12;
/// The same for the final values. A point then yields by less than rounding.
pub(super) const RIGID: f64 = 1e22;
/// Steeper limits would overflow when squared.
const STEEPEST: f64 = 1e100;

#[derive(Clone)]
pub(super) struct Task<'a> {
    pub sites: &'a Sites,
    /// The stations: the x of the sites and of the points, increasing and distinct.
    pub x: Vec<f64>,
    /// The station and the value of each point, pinned ends included.
    pub points: Vec<(usize, f64)>,
    /// The stations that are no sites.
    extra: Vec<usize>,
    /// [`FIRM`] or [`RIGID`].
    pub firmness: Cell<f64>,
    weight: f64,
    /// The ends, with the fixed knots between them.
    pub bare: &'a [f64],
    pub slopes: [f64; 2],
    /// 1 for convex, −1 for concave, and otherwise 0.
    pub bend: f64,
    pub spacing: Spacing,
    /// Work done so far, in merges of two fits. Budgets count this, so that no result depends on time.
    work: Cell<u64>,
    stop: &'a StopSignal,
}

impl<'a> Task<'a> {
    pub(super) fn new(table: &Table, sites: &'a Sites, bare: &'a [f64], stop: &'a StopSignal) -> Self {
        let (units, limits) = (sites.units, &table.requirements.limits);
        let (mut x, mut points, mut extra, mut copied) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for [at, value] in table.requirements.points() {
            let at = units.working_x(at);
            let next = sites.x.partition_point(|&site| site < at);
            x.extend(&sites.x[std::mem::replace(&mut copied, next)..next]);
            points.push((x.len(), units.working_y(value)));
            if sites.x.get(next) != Some(&at) {
                extra.push(x.len());
                x.push(at);
            }
        }
        x.extend(&sites.x[copied..]);
        let working = |slope: f64| match slope.is_finite() {
            true => units.user_x(units.working_rise(slope)).clamp(-STEEPEST, STEEPEST),
            false => slope,
        };
        Self {
            spacing: Spacing::new(table, sites, &x, bare),
            sites,
            x,
            points,
            extra,
            firmness: Cell::new(FIRM),
            weight: sites.fit(0..sites.x.len()).weight,
            bare,
            slopes: limits.slope_range().map(working),
            bend: limits.bend.map_or(0.0, |bend| bend.sign()),
            work: Cell::new(0),
            stop,
        }
    }

    /// Whether the slopes or the bends are limited.
    pub(super) fn has_shape(&self) -> bool {
        self.bend != 0.0 || self.slopes.iter().any(|slope| slope.is_finite())
    }

    /// The number of stations left of `x`.
    pub(super) fn before(&self, x: f64) -> usize {
        self.spend(2);
        self.x.partition_point(|&station| station < x)
    }

    /// The best line of these stations.
    pub(super) fn fit(&self, range: Range<usize>) -> LineFit {
        self.spend(1 + (range.len() + 1).ilog2() as usize);
        if self.points.is_empty() {
            return self.sites.fit(range);
        }
        let site = |station: usize| station - self.extra.partition_point(|&extra| extra < station);
        let mut fit = self.sites.fit(site(range.start)..site(range.end));
        let first = self.points.partition_point(|point| point.0 < range.start);
        for &(station, mean) in self.points[first..].iter().take_while(|point| point.0 < range.end) {
            let weight = self.firmness.get() * self.weight;
            fit = fit.merge(&LineFit { weight, origin: self.x[station], mean, ..LineFit::default() });
        }
        fit
    }

    /// How much of `cost` may be rounding.
    pub(super) fn noise(&self, cost: f64) -> f64 {
        let of_points = self.points.len() as f64 * self.firmness.get() * self.weight * f64::EPSILON * f64::EPSILON;
        self.sites.noise(cost) + of_points
    }

    #[inline]
    pub(super) fn spend(&self, merges: usize) {
        self.work.set(self.work.get() + merges as u64);
    }

    /// The count of work after `merges` more.
    pub(super) fn after(&self, merges: u64) -> u64 {
        self.work.get() + merges
    }

    /// Whether the count of work is below `deadline`, and the caller has not asked to stop.
    pub(super) fn is_before(&self, deadline: u64) -> bool {
        self.work.get() < deadline && !self.stop.is_raised()
    }
}
