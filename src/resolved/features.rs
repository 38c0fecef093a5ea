//! What a mesh should know about a target: its jumps and kinks, and where it bends.

use super::span::Cursor;
use super::{PointValues, Target};
use crate::problem::{Boundary, Kind, ProblemError};

/// Limits from the two sides of a break differ if by more than this share of their size. The
/// polynomials' slopes are good to about 1e-12 there.
const DISTINCT: f64 = 1e-9;
/// An exact solution must fit its conditions to this share, which allows for numbers typed with seven digits.
const AGREEMENT: f64 = 1e-6;
/// The share of a value by which the polynomials on two sides of a break may differ for rounding alone.
const ROUNDING: f64 = 1e-12;

/// The points at which a target is not smooth, each list in increasing order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Features {
    /// Where u jumps. An end that is pinned away from u counts.
    pub jumps: Vec<f64>,
    /// Where u is continuous but u′ is not, and a is.
    pub kinks: Vec<f64>,
    /// Where a jumps.
    pub interfaces: Vec<f64>,
    /// Where a is continuous but a′ is not.
    pub creases: Vec<f64>,
}

/// A short stretch on which u″, a and r are nearly constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    pub right: f64,
    pub width: f64,
    /// u″.
    pub curvature: f64,
    pub a: f64,
    pub r: f64,
}

/// The limit from one side of a point.
struct Limit {
    point: PointValues,
    slope: f64,
    /// The rounding error of the slope.
    slope_rounding: f64,
}

impl Target {
    fn limit(&self, panel: usize, t: f64) -> Limit {
        let (u, per_length) = (&self.panels[panel].u, 2.0 / self.spans[panel].width());
        Limit {
            point: self.point(panel, t),
            slope: u.slopes(&[t])[0] * per_length,
            slope_rounding: 1e-12 * u.size() * per_length,
        }
    }

    /// Each break, with the limits from its left and right.
    fn limits_at_breaks(&self) -> impl Iterator<Item = (f64, Limit, Limit)> {
        let mut cursor = Cursor::new(&self.spans);
        self.breaks.iter().map(move |&x| {
            let right = cursor.locate(x).0.max(1);
            (x, self.limit(right - 1, 1.0), self.limit(right, -1.0))
        })
    }

    fn limits_at_ends(&self) -> [Limit; 2] {
        [self.limit(0, -1.0), self.limit(self.panels.len() - 1, 1.0)]
    }

    /// About the mean of `of`.
    fn mean(&self, of: impl Fn(PointValues) -> f64) -> f64 {
        let on_panel = |panel: usize| [-0.7, 0.0, 0.7].map(|t| of(self.point(panel, t))).iter().sum::<f64>() / 3.0;
        let total: f64 = self.spans.iter().enumerate().map(|(panel, span)| on_panel(panel) * span.width()).sum();
        total / (self.interval[1] - self.interval[0])
    }

    /// About the mean of |`of`|.
    fn typical(&self, of: impl Fn(PointValues) -> f64) -> f64 {
        self.mean(|point| of(point).abs())
    }

    /// About the mean of |u|.
    pub(super) fn typical_value(&self) -> f64 {
        self.typical(|point| point.u)
    }

    /// About the root mean square of u.
    pub(crate) fn root_mean_square(&self) -> f64 {
        self.typical(|point| point.u * point.u).sqrt()
    }

    pub(crate) fn features(&self) -> Features {
        let size = self.typical_value();
        let differ = |a: f64, b: f64, floor: f64| (a - b).abs() > DISTINCT * (a.abs() + b.abs()) + floor;
        // The solution of an equation is continuous, and meets its pinned ends.
        let jumps = |a: f64, b: f64| self.kind == Kind::Fit && differ(a, b, DISTINCT * size);
        let mut features = Features::default();
        for (x, left, right) in self.limits_at_breaks() {
            if differ(left.point.a, right.point.a, 0.0) {
                features.interfaces.push(x);
            } else if jumps(left.point.u, right.point.u) {
                features.jumps.push(x);
            } else if differ(left.slope, right.slope, left.slope_rounding + right.slope_rounding + DISTINCT * size) {
                features.kinks.push(x);
            } else if differ(left.point.a_slope, right.point.a_slope, AGREEMENT * left.point.a) {
                features.creases.push(x);
            }
        }
        for ((end, limit), x) in self.ends.iter().zip(self.limits_at_ends()).zip(self.interval) {
            if matches!(*end, Boundary::Pinned(value) if jumps(value, limit.point.u)) {
                features.jumps.push(x);
            }
        }
        features.jumps.sort_by(f64::total_cmp);
        features
    }

    /// About the mean distance of `of` from its own mean.
    fn variation(&self, of: impl Fn(PointValues) -> f64) -> f64 {
        let level = self.mean(&of);
        self.typical(|point| of(point) - level)
    }

    /// Checks that an exact solution needs no point source, and meets the end conditions. `is_typed`
    /// tells at which ends the condition was typed, and not taken from the solution's formula.
    ///
    /// A jump is compared with how much the function bends, since adding a line to u changes no error.
    pub(super) fn check_solves_problem(&self, is_typed: [bool; 2]) -> Result<(), ProblemError> {
        let value_size = self.typical_value();
        let flux_size = self.typical(|point| point.flux) + DISTINCT * self.typical(|point| point.a * point.u);
        let bending = self.variation(|point| point.flux / point.a) * (self.interval[1] - self.interval[0]);
        let (bending, flux_variation) = (bending.min(value_size), self.variation(|point| point.flux));
        let jumps = |a: f64, b: f64, variation: f64, size: f64| {
            (a - b).abs() > AGREEMENT * variation + ROUNDING * (a.abs() + b.abs() + size)
        };
        for (x, Limit { point: left, .. }, Limit { point: right, .. }) in self.limits_at_breaks() {
            if jumps(left.u, right.u, bending, value_size) || jumps(left.flux, right.flux, flux_variation, flux_size) {
                return Err(ProblemError::ExactJumps { x: self.units.user_x(x) });
            }
        }
        let differ = |a: f64, b: f64, size: f64| (a - b).abs() > AGREEMENT * (a.abs() + b.abs() + size);
        for (side, Limit { point, .. }) in self.limits_at_ends().into_iter().enumerate() {
            let contradicts = match self.ends[side] {
                Boundary::Natural { penalty: 0.0, load, .. } => differ([-load, load][side], point.flux, flux_size),
                Boundary::Natural { value, .. } | Boundary::Pinned(value) if is_typed[side] => {
                    differ(value, point.u, value_size)
                }
                Boundary::Natural { value, .. } | Boundary::Pinned(value) => jumps(value, point.u, bending, value_size),
            };
            if contradicts {
                return Err(ProblemError::ExactContradicted { x: self.units.user_x(self.interval[side]) });
            }
        }
        Ok(())
    }

    /// The interval in about `count` stretches, and at least four on each panel.
    pub(crate) fn bends(&self, count: usize) -> Vec<Bend> {
        let parts = (count / self.panels.len()).max(4);
        let mut bends = Vec::with_capacity(parts * self.panels.len());
        for (span, panel) in self.spans.iter().zip(&self.panels) {
            let per_length = 2.0 / span.width();
            bends.extend((0..parts).map(|part| {
                let [t, edge] = [1, 2].map(|halves| (2 * part + halves) as f64 / parts as f64 - 1.0);
                Bend {
                    right: span.point(edge),
                    width: span.width() / parts as f64,
                    curvature: panel.u.curvature(t) * per_length * per_length,
                    a: panel.a.at(t).max(0.0),
                    r: panel.r.at(t).max(0.0),
                }
            }));
        }
        bends
    }
}
