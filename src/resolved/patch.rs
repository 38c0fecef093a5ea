//! A fit's target and the scale of its error on one panel.

use super::series::Series;
use super::wall::Stretch;

/// A polynomial is within so many roundings of its size from the function.
pub(super) const ROUNDINGS: f64 = 16.0;

/// u and the scale on one panel.
pub(crate) struct Patch {
    pub(super) stretch: Stretch,
    pub(super) u: Series,
    pub(super) scale: Series,
    /// A bound on the rounding in u, and in a line that is near it.
    pub uncertainty: f64,
}

impl Patch {
    /// Its left end.
    pub(crate) fn start(&self) -> f64 {
        self.stretch.from
    }

    /// u and the scale at `x`.
    pub(crate) fn at(&self, x: f64) -> [f64; 2] {
        let t = self.stretch.coordinate(x);
        [self.u.at(t), self.scale.at(t)]
    }

    /// Their derivatives.
    pub(crate) fn slopes_at(&self, x: f64) -> [f64; 2] {
        let t = [self.stretch.coordinate(x)];
        [&self.u, &self.scale].map(|series| series.slopes(&t)[0] * self.stretch.per_length)
    }

    /// The uncertainty of u plus a multiple of the scale.
    pub(crate) fn uncertainty_with(&self, of_scale: f64) -> f64 {
        self.uncertainty + ROUNDINGS * f64::EPSILON * of_scale.abs() * self.scale.size()
    }

    pub(crate) fn largest_scale(&self) -> f64 {
        self.scale.size()
    }
}
