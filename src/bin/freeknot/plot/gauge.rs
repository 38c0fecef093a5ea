//! The error as a solution measures it, and the band in which that stays.

use freeknot::{Norm, Side, Solution};

/// A value below this share of its cell's values is a zero, at which a relative error is a quotient of roundings.
const ZERO: f64 = 1e-9;

/// x, the target or the reading there, and its weight.
pub type Sample = [f64; 3];

#[derive(Clone, Copy)]
pub struct Gauge<'a>(pub &'a Solution);

impl Gauge<'_> {
    pub fn is_max(self) -> bool {
        self.0.norm() == Some(Norm::Max)
    }

    /// The least and the greatest error that the tolerance allows, or else that the solution has.
    pub fn band(self) -> Option<[f64; 2]> {
        let width = self.0.tolerance().unwrap_or(self.0.error());
        self.is_max().then_some(match self.0.side() {
            None => [-width, width],
            Some(Side::Above) => [0.0, width],
            Some(Side::Below) => [-width, 0.0],
        })
    }

    /// What the distance from a sample is divided by. Weights are shown only where the band depends on them.
    pub fn scale(self, [_, y, weight]: Sample) -> f64 {
        (if self.0.is_relative() { y.abs() } else { 1.0 }) / if self.is_max() { weight.sqrt() } else { 1.0 }
    }

    /// NaN where there is none to show.
    pub fn error(self, sample @ [x, y, _]: Sample) -> f64 {
        let spline = self.0.spline();
        let whole = self.0.is_integer().then(|| spline.eval_integer(x as i64)).flatten();
        let value = whole.map_or_else(|| spline.eval(x), |value| value as f64);
        if self.0.is_relative() {
            let cell = spline.knots().partition_point(|&knot| knot <= x);
            if value.abs().max(y.abs()) <= ZERO * spline.y()[cell].abs().max(spline.y()[cell + 1].abs()) {
                return f64::NAN;
            }
        }
        (value - y) / self.scale(sample)
    }

    /// The label of the error's axis.
    pub fn name(self, truth: &str, has_weights: bool) -> String {
        match (self.0.is_relative(), has_weights && self.is_max()) {
            (false, false) => format!("spline − {truth}"),
            (true, false) => "relative error".to_owned(),
            (false, true) => "weighted error".to_owned(),
            (true, true) => "weighted relative error".to_owned(),
        }
    }
}
