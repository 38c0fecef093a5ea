//! A spline in a floating-point type, and how far the exported arithmetic can stray from it.
//!
//! The code adds a rise to the value y₀ at one node of the cell, its *base*. With the unit roundoff u and k roundings in the
//! rise, it is within u|v| + ku|v − y₀| of the line's value v, unless something underflows. A fused multiplication and
//! addition only saves a rounding.

use super::FloatType;
use crate::solve::Solution;
use crate::spline::Spline;
use crate::spline::even::EvenMesh;

/// In (y₁ − y₀)/(x₁ − x₀) (x − x₀).
const ROUNDINGS_IN_DOUBLES: f64 = 5.0;
/// In slope (x − x₀): two, and four for the slope. One that is 2u too small never overshoots, and a step is at most 2u.
const ROUNDINGS_WITH_SLOPES: f64 = 6.0;
/// In (y₁ − y₀) share, and as many in the place (x − left) scale, of which the share is the fraction.
const ROUNDINGS_WITH_SHARES: f64 = 2.0;
/// Covers the terms in u², and the rounding in the bound itself.
const HIGHER_ORDERS: f64 = 1.001;

#[derive(Clone, Debug)]
pub(super) struct FloatTable {
    pub float_type: FloatType,
    /// Each value is a number of the type, and so is each node that is stored.
    pub spline: Spline,
    pub even: Option<EvenGrid>,
    /// Whether the error counts at rows whose x may have to be rounded to the type, before the code can be given it.
    pub rounds_inputs: bool,
}

/// An even mesh whose ends are numbers of the type.
#[derive(Clone, Copy, Debug)]
pub(super) struct EvenGrid {
    pub mesh: EvenMesh,
    /// The cells to a unit of x, in the type.
    pub scale: f64,
}

impl FloatTable {
    pub(super) fn in_doubles(solution: &Solution) -> Self {
        let even = solution.even_mesh().map(|mesh| EvenGrid { mesh, scale: mesh.width().recip() });
        let even = even.filter(|even| even.scale.is_finite());
        Self { float_type: FloatType::Double, spline: solution.spline.clone(), even, rounds_inputs: false }
    }

    /// Doubles follow `Spline::eval`. Stored lines start from the smaller value, which keeps a relative error small.
    pub(super) fn base_of(&self, cell: usize) -> usize {
        let (y, has_lines) = (self.spline.y(), self.float_type == FloatType::Float && self.even.is_none());
        cell + usize::from(has_lines && y[cell + 1].abs() < y[cell].abs())
    }

    /// A bound at each node on the distance of the output from the spline. Between nodes the line through these holds,
    /// since each cell's bound is convex.
    pub(super) fn roundings(&self) -> Vec<f64> {
        let (x, y, unit) = (self.spline.x(), self.spline.y(), HIGHER_ORDERS * self.float_type.unit_roundoff());
        let (in_rise, shared) = match (self.float_type, self.even) {
            (FloatType::Double, _) => (ROUNDINGS_IN_DOUBLES, None),
            (FloatType::Float, None) => (ROUNDINGS_WITH_SLOPES, None),
            (FloatType::Float, Some(even)) => (ROUNDINGS_WITH_SHARES, Some(even.mesh.span)),
        };
        // How far from x the code may take its input to be. From the right end on, it gives the last value.
        let shift = |node: usize| {
            let of_input = if self.rounds_inputs { unit * x[node].abs() } else { 0.0 };
            of_input
                + shared.map_or(0.0, |[left, right]| {
                    let of_end = if node + 1 == x.len() { (x[node] - right).abs() } else { 0.0 };
                    of_end.max(ROUNDINGS_WITH_SHARES * unit * (x[node] - left))
                })
        };
        let mut roundings = vec![0.0_f64; x.len()];
        // A level line is returned as it stands.
        for (cell, slope) in self.spline.slopes().enumerate().filter(|&(_, slope)| slope != 0.0) {
            for node in [cell, cell + 1] {
                let arithmetic = unit * y[node].abs() + in_rise * unit * (y[node] - y[self.base_of(cell)]).abs();
                roundings[node] = roundings[node].max(arithmetic + shift(node) * slope.abs());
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

#[cfg(test)]
mod tests {
    use super::*;

    /// In roundoffs, for a line from (100, 7) to (102, −3) and a level one beyond it.
    #[test]
    fn each_rounding_is_counted() {
        let spline = Spline::new(vec![100.0, 102.0, 104.0], vec![7.0, -3.0, -3.0]).unwrap();
        let even = Some(EvenGrid { mesh: EvenMesh { span: [100.0, 104.0], cells: 2, reach: 4.0 }, scale: 0.5 });
        for (float_type, even, rounds_inputs, counts) in [
            (FloatType::Double, None, false, [7.0, 3.0 + 5.0 * 10.0, 0.0]),
            (FloatType::Double, even, false, [7.0, 3.0 + 5.0 * 10.0, 0.0]),
            (FloatType::Float, None, false, [7.0 + 6.0 * 10.0, 3.0, 0.0]),
            (FloatType::Float, None, true, [67.0 + 100.0 * 5.0, 3.0 + 102.0 * 5.0, 0.0]),
            (FloatType::Float, even, false, [7.0, 3.0 + 2.0 * 10.0 + 2.0 * 2.0 * 5.0, 0.0]),
        ] {
            let table = FloatTable { float_type, spline: spline.clone(), even, rounds_inputs };
            let unit = if float_type == FloatType::Float { 2f64.powi(-24) } else { 2f64.powi(-53) };
            let [lower, upper] = table.envelopes([100.0, 104.0]).unwrap();
            for (node, (rounding, count)) in table.roundings().into_iter().zip(counts).enumerate() {
                assert!((count * 1.0001..=count * 1.01).contains(&(rounding / unit)), "{rounding} for {count}");
                assert!(
                    spline.y()[node] - lower.y()[node] >= rounding && upper.y()[node] - spline.y()[node] >= rounding
                );
            }
        }
    }

    #[test]
    fn the_last_value_of_an_even_table_holds_from_the_right_end_on() {
        let even = Some(EvenGrid { mesh: EvenMesh { span: [1.0, 2.75], cells: 1, reach: 1.75 }, scale: 0.5 });
        let spline = Spline::new(vec![1.0, 3.0], vec![0.0, 6.0]).unwrap();
        let table = FloatTable { float_type: FloatType::Float, spline, even, rounds_inputs: false };
        assert!((0.75..0.7501).contains(&table.roundings()[1]));
    }
}
