//! The powers of two that bring a problem's numbers near 1. Scaling by them is exact, so the
//! solver behaves the same in any units, and squares neither overflow nor underflow.

use super::Boundary;
use super::data::Data;
use crate::number::binary_exponent;

/// The binary exponents of the units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    pub length: i32,
    pub value: i32,
    /// Of r; that of a is this times a length squared.
    pub weight: i32,
}

impl Units {
    pub(super) fn of(data: &Data) -> Self {
        let width = data.interval[1] - data.interval[0];
        let exponent = |size: f64| (size != 0.0).then(|| binary_exponent(size));
        let [a, r, last] = [0, 1, 2].map(|k| {
            let panels = data.panels.spans.iter().zip(&data.panels.series);
            exponent(panels.map(|(span, series)| series[k].size() * (span.width() / width)).sum())
        });
        let length = binary_exponent(width);
        let weight = r.max(a.map(|a| a - 2 * length)).unwrap_or(0);
        let from_ends = data.ends.iter().map(|end| match *end {
            Boundary::Pinned(value) => exponent(value),
            Boundary::Natural { value, load, .. } => {
                exponent(value).max(exponent(load).map(|load| load - weight - length))
            }
        });
        let from_data = if data.is_fit { last } else { last.map(|f| f - weight) };
        Self { length, weight, value: from_ends.fold(from_data, Option::max).unwrap_or(0) }
    }

    pub(super) fn diffusion(&self) -> i32 {
        self.weight + 2 * self.length
    }

    /// Of the penalty γ.
    pub(super) fn stiffness(&self) -> i32 {
        self.weight + self.length
    }

    pub(crate) fn energy(&self) -> i32 {
        self.stiffness() + 2 * self.value
    }

    /// The error in the problem's units, from its square in these.
    pub(crate) fn error(&self, squared: f64) -> f64 {
        libm::scalbn(libm::scalbn(squared, self.energy().rem_euclid(2)).sqrt(), self.energy().div_euclid(2))
    }

    pub(super) fn scale_end(&self, end: &Boundary<f64>) -> Boundary<f64> {
        match *end {
            Boundary::Pinned(value) => Boundary::Pinned(libm::scalbn(value, -self.value)),
            Boundary::Natural { penalty, value, load } => Boundary::Natural {
                penalty: libm::scalbn(penalty, -self.stiffness()),
                value: libm::scalbn(value, -self.value),
                load: libm::scalbn(load, -self.stiffness() - self.value),
            },
        }
    }
}
