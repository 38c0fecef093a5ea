//! A spline in a floating-point type, and how far the exported arithmetic can stray from it.
//!
//! The code computes y₀ + (y₁ − y₀)(x − x₀)/(x₁ − x₀) from one node (x₀, y₀) of the cell, the base. That takes five
//! roundings for the rise and one for the sum, so with the unit roundoff u it is within u|v| + 5u|v − y₀| of the
//! line's value v, unless something underflows. A fused multiplication and addition only saves a rounding.

use super::FloatType;
use crate::solve::Solution;
use crate::spline::Spline;

const ROUNDINGS_OF_RISE: f64 = 5.0;
/// Covers the terms in u², and the rounding in the bound itself.
const HIGHER_ORDERS: f64 = 1.001;

#[derive(Clone, Debug)]
pub(super) struct FloatTable {
    pub float_type: FloatType,
    /// Each node and value is a number of the type.
    pub spline: Spline,
    /// Whether the error counts at rows whose x may have to be rounded to the type, before the code can be given it.
    pub rounds_inputs: bool,
}

impl FloatTable {
    pub(super) fn in_doubles(solution: &Solution) -> Self {
        Self { float_type: FloatType::Double, spline: solution.spline.clone(), rounds_inputs: false }
    }

    /// A bound at each node on the distance of the output from the spline. Between nodes the line through these holds,
    /// since each cell's bound is convex.
    pub(super) fn roundings(&self) -> Vec<f64> {
        let (x, y, unit) = (self.spline.x(), self.spline.y(), HIGHER_ORDERS * self.float_type.unit_roundoff());
        let mut roundings = vec![0.0_f64; x.len()];
        for (cell, slope) in self.spline.slopes().enumerate() {
            // Doubles follow `Spline::eval`. Floats start from the smaller value, which keeps a relative error small.
            let is_from_right = self.float_type == FloatType::Float && y[cell + 1].abs() < y[cell].abs();
            let base = y[cell + usize::from(is_from_right)];
            for node in [cell, cell + 1] {
                let shift = if self.rounds_inputs { (unit * x[node] * slope).abs() } else { 0.0 };
                let arithmetic = unit * y[node].abs() + ROUNDINGS_OF_RISE * unit * (y[node] - base).abs();
                // A level line is returned as it stands.
                roundings[node] = roundings[node].max(if slope == 0.0 { 0.0 } else { arithmetic + shift });
            }
        }
        roundings
    }

    /// Splines on `interval` below and above every output.
    pub(super) fn envelopes(&self, interval: [f64; 2]) -> Option<[Spline; 2]> {
        let roundings = self.roundings();
        let [lower, upper] = [-1.0, 1.0].map(|sign: f64| {
            let moved = |(&y, &rounding): (&f64, &f64)| {
                if rounding == 0.0 { y } else { sign * (sign * y + rounding).next_up() }
            };
            let y = self.spline.y().iter().zip(&roundings).map(moved).collect();
            on_interval(&Spline::new(self.spline.x().to_vec(), y).ok()?, interval)
        });
        Some([lower?, upper?])
    }
}

/// The same lines with their ends moved to `interval`, from which rounding took them.
pub(super) fn on_interval(spline: &Spline, interval: [f64; 2]) -> Option<Spline> {
    let (mut x, mut y) = (spline.x().to_vec(), spline.y().to_vec());
    for (node, end) in [0, x.len() - 1].into_iter().zip(interval) {
        (x[node], y[node]) = (end, spline.eval(end));
    }
    Spline::new(x, y).ok()
}
