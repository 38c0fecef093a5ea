//! Convex and concave splines. A `sign` of 1 stands for convex, and −1 for concave.
//!
//! The convex hull of a spline's nodes lies under the spline, and over every convex function that does. So it stays in
//! a corridor with a convex floor, and needs no other knots.

use super::path::Nodes;
use crate::number::ulp;
use crate::spline::shape::hull;

/// A bend is dropped if it is no deeper than so many floats, or this share of the error.
const SHALLOW_FLOATS: f64 = 1024.0;
const NEGLIGIBLE_SHARE: f64 = 1e-8;
/// Rounding moves a value on a line by less than so many floats.
const ROUNDING_FLOATS: f64 = 4.0;
/// A bow may be that share of the error deep, or enough for this many even cells.
const MOST_BOWED_CELLS: f64 = 64.0;

impl Nodes {
    /// The nodes at which the hull clearly bends, for a spline with this error.
    pub(super) fn hull(&self, sign: f64, error: f64) -> Self {
        let (x, y) = hull(&self.x, &self.y, |[x0, x1, x2], [y0, y1, y2]| {
            let depth = sign * (y0 + (y2 - y0) * ((x1 - x0) / (x2 - x0)) - y1);
            depth > (SHALLOW_FLOATS * ulp(y0.abs().max(y2.abs()))).max(NEGLIGIBLE_SHARE * error)
        });
        Self { x, y }
    }

    /// The part of the mesh `x` in one cell, with both ends.
    fn run<'x>(&self, cell: usize, x: &'x [f64]) -> &'x [f64] {
        &x[x.partition_point(|&x| x < self.x[cell])..x.partition_point(|&x| x <= self.x[cell + 1])]
    }

    /// For each cell, the least D for which a bow D t (1 − t) outweighs the rounding of values on the finer mesh `x`.
    pub(super) fn bows(&self, x: &[f64], error: f64) -> Vec<f64> {
        let bow = |cell: usize| {
            let (width, [left, right]) = (self.x[cell + 1] - self.x[cell], [self.y[cell], self.y[cell + 1]]);
            let unit = ROUNDING_FLOATS * ulp(left.abs().max(right.abs()));
            let needs = self.run(cell, x).windows(3).map(|x| unit * (width / (x[1] - x[0])) * (width / (x[2] - x[1])));
            let (need, most) = (needs.fold(0.0, f64::max), unit * MOST_BOWED_CELLS.powi(2) + NEGLIGIBLE_SHARE * error);
            if left == right { 0.0 } else { need.min(most) }
        };
        (0..self.x.len() - 1).map(bow).collect()
    }

    /// This spline on the finer mesh `x`, with each cell bowed.
    pub(super) fn bowed(&self, x: &[f64], bows: &[f64], sign: f64) -> Self {
        let mut y = vec![self.y[0]];
        for (cell, bow) in bows.iter().enumerate() {
            let (run, [left, right]) = (self.run(cell, x), [self.y[cell], self.y[cell + 1]]);
            let shares = run[1..run.len() - 1].iter().map(|x| (x - run[0]) / (self.x[cell + 1] - run[0]));
            y.extend(shares.map(|t| left + ((right - left) * t - sign * bow * t * (1.0 - t))));
            y.push(right);
        }
        Self { x: x.to_vec(), y }
    }
}
