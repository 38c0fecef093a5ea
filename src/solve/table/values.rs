//! From knots to a finished spline and its errors.

use super::sites::{Sites, units_of};
use crate::lines::{CellFit, SlopeFit, Spring, best_values};
use crate::number::Units;
use crate::problem::Table;

use crate::spline::Spline;

/// A cell whose sites are few or huddled may leave values open. A cost on its rise, this small a share
/// of the lightest site's, then picks the flattest function and is lost in rounding otherwise.
const FLATTENING: f64 = 1e-20;

/// The best values at these nodes, in working units.
pub(super) fn values_at(sites: &Sites, nodes: &[f64], ends: &[Spring; 2]) -> Vec<f64> {
    let (mut first, mut cells) = (0, Vec::with_capacity(nodes.len() - 1));
    for cell in 0..nodes.len() - 1 {
        let end = if cell + 2 == nodes.len() { sites.x.len() } else { sites.before(nodes[cell + 1]) };
        let (range, width) = (std::mem::replace(&mut first, end)..end, nodes[cell + 1] - nodes[cell]);
        let values = sites.fit(range);
        let is_huddled = values.spread <= f64::EPSILON * values.weight * width * width;
        let weight = if is_huddled { FLATTENING * sites.least_weight * width * width } else { 0.0 };
        cells.push(CellFit { values, slopes: SlopeFit { weight, ..SlopeFit::default() } });
    }
    best_values(nodes, &cells, ends)
}

/// The weighted root mean square and the largest size of the residuals, summed row by row.
pub(super) fn errors(table: &Table, units: Units, total_weight: f64, spline: &Spline) -> [f64; 2] {
    let (x, y) = (spline.x(), spline.y());
    let (mut cell, mut sum, mut largest) = (0, 0.0, 0.0_f64);
    for row in table.rows() {
        while cell + 2 < x.len() && x[cell + 1] <= row.x {
            cell += 1;
        }
        let near = if row.x - x[cell] <= x[cell + 1] - row.x { cell } else { cell + 1 };
        let rise = (units.working_rise(y[cell + 1]) - units.working_rise(y[cell]))
            * ((row.x - x[near]) / (x[cell + 1] - x[cell]));
        let residual = units.working_rise(y[near]) - units.working_rise(row.y) + rise;
        sum += units.working_weight(row.weight) * residual * residual;
        largest = largest.max(residual.abs());
    }
    [(sum / total_weight).sqrt(), largest].map(|error| units.user_rise(error))
}

/// The same, with no sites at hand.
pub(in crate::solve) fn measure(table: &Table, spline: &Spline) -> [f64; 2] {
    let units = units_of(table);
    let total = table.rows().iter().map(|row| units.working_weight(row.weight)).sum();
    errors(table, units, table.typed_weight.map_or(total, |total| units.working_weight(total)), spline)
}
