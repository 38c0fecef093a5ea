//! Convex and concave splines. A `sign` of 1 stands for convex, and −1 for concave.
//!
//! The convex hull of a spline's nodes lies under the spline, and over every convex function that does. So it stays in
//! a corridor with a convex floor, and needs no other knots.

use super::path::Nodes;
use crate::number::ulp;

/// A bend is dropped if it is no deeper than so many floats, or this share of the error.
const SHALLOW_FLOATS: f64 = 1024.0;
const NEGLIGIBLE_SHARE: f64 = 1e-8;
/// Rounding moves a value on a line by less than so many floats.
const ROUNDING_FLOATS: f64 = 4.0;
/// A bow may be that share of the error deep, or enough for this many even cells.
const MOST_BOWED_CELLS: f64 = 64.0;

impl Nodes {
    /// Whether the slopes, as f64 gives them, never turn against `sign`.
    pub(super) fn bends_one_way(&self, sign: f64) -> bool {
        (1..self.x.len()).map(|i| sign * (self.y[i] - self.y[i - 1]) / (self.x[i] - self.x[i - 1])).is_sorted()
    }

    /// The nodes at which the hull clearly bends, for a spline with this error.
    pub(super) fn hull(&self, sign: f64, error: f64) -> Self {
        let mut hull = Self { x: Vec::new(), y: Vec::new() };
        for (&x, &y) in self.x.iter().zip(&self.y) {
            while let ([.., x0, x1], [.., y0, y1]) = (&hull.x[..], &hull.y[..])
                && sign * (y0 + (y - y0) * ((x1 - x0) / (x - x0)) - y1)
                    <= (SHALLOW_FLOATS * ulp(y0.abs().max(y.abs()))).max(NEGLIGIBLE_SHARE * error)
            {
                hull.x.pop();
                hull.y.pop();
            }
            hull.x.push(x);
            hull.y.push(y);
        }
        hull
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
