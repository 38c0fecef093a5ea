//! The choice of working units for a formula or an equation.

use super::Coefficients;
use crate::number::{Units, binary_exponent};
use crate::problem::{Boundary, Kind};

/// The exponent of the third coefficient's unit, less that of the values: f is a weight times a value.
pub(super) fn load_exponent(kind: Kind, weight: i32) -> i32 {
    match kind {
        Kind::Fit => 0,
        Kind::BoundaryValue => weight,
    }
}

impl Coefficients {
    pub(super) fn units(&self) -> Units {
        let width = self.interval[1] - self.interval[0];
        let exponent = |size: f64| (size != 0.0).then(|| binary_exponent(size));
        let [a, r, third] = [0, 1, 2].map(|k| {
            let panels = self.panels.spans.iter().zip(&self.panels.series);
            exponent(panels.map(|(span, series)| series[k].size() * (span.width() / width)).sum())
        });
        let length = binary_exponent(width);
        let weight = r.max(a.map(|a| a - 2 * length)).unwrap_or(0);
        let from_ends = self.ends.iter().map(|end| match *end {
            Boundary::Pinned(value) => exponent(value),
            Boundary::Natural { value, load, .. } => {
                exponent(value).max(exponent(load).map(|load| load - weight - length))
            }
        });
        let from_data = third.map(|third| third - load_exponent(self.kind, weight));
        Units { length, weight, value: from_ends.fold(from_data, Option::max).unwrap_or(0), level: 0.0 }
    }
}

pub(super) fn working_end(units: &Units, end: &Boundary<f64>) -> Boundary<f64> {
    match *end {
        Boundary::Pinned(value) => Boundary::Pinned(units.working_y(value)),
        Boundary::Natural { penalty, value, load } => Boundary::Natural {
            penalty: libm::scalbn(penalty, -units.stiffness()),
            value: units.working_y(value),
            load: libm::scalbn(load, -units.stiffness() - units.value),
        },
    }
}
