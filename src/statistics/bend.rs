//! Whether there is a bend at all: the chance that one knot would gain as much on a straight line with normal noise.
//!
//! Under a straight line, the residuals point to a random place on a sphere. As a knot moves, the direction that it adds
//! traces a curve there, and its best gain tells how near the residuals are to that curve. Hotelling's formula for
//! tubes (1939) gives how often they come so near, from the curve's length.

use std::f64::consts::PI;

use statrs::function::beta::checked_beta_reg;

use super::segments::site_fits;
use crate::lines::LineFit;
use crate::lines::meeting::{crossing, joined_cost};
use crate::number::Units;
use crate::problem::Table;

/// Hotelling counts each approach, and a long curve is often approached twice. So his T is divided by 1 + κ √T, with
/// κ = L²/(2L² + this) for the length L. That is fitted to simulations of 5 to 400 rows.
const REPEATS: f64 = 45.0;

/// `None` if the rows are too few to tell. `rounding` is the squared error that is no noise.
pub(super) fn p_value(table: &Table, units: Units, rounding: f64) -> Option<f64> {
    let sites: Vec<LineFit> = site_fits(table.rows(), units).collect();
    let freedom = table.rows().len().saturating_sub(2) as f64;
    (sites.len() > 2 && freedom > 2.0).then_some(())?;
    let mut rights = vec![LineFit::default(); sites.len() + 1];
    for (site, fit) in sites.iter().enumerate().rev() {
        rights[site] = fit.merge(&rights[site + 1]);
    }
    let (straight, mut left) = (rights[0].residual, sites[0]);
    let (mut least, mut length) = (straight, 0.0);
    for site in 1..sites.len() - 1 {
        left = left.merge(&sites[site]);
        let (right, gap) = (&rights[site + 1], [sites[site].origin, sites[site + 1].origin]);
        if left.residual + right.residual < least {
            let inside = crossing(&left, right, gap[0]).filter(|x| (gap[0]..gap[1]).contains(x));
            least = least.min(joined_cost(&left, right, inside.unwrap_or(gap[0])));
        }
        length += if site + 2 < sites.len() { angle(&left, right, gap) } else { 0.0 };
    }
    if straight <= rounding {
        return Some(1.0);
    }
    let share = least / straight;
    let at_start = checked_beta_reg((freedom - 1.0) / 2.0, 0.5, share).ok()?;
    let approaches = at_start + length / PI * libm::pow(share, (freedom - 2.0) / 2.0);
    let repeats = length * length / (2.0 * length * length + REPEATS);
    Some(approaches / (1.0 + repeats * approaches.sqrt()))
        .filter(|chance| chance.is_finite())
        .map(|chance| chance.min(1.0))
}

/// How far the curve turns while the knot crosses a gap: the angle whose cosine is the correlation of the two lines'
/// differences at its ends.
fn angle(left: &LineFit, right: &LineFit, [from, to]: [f64; 2]) -> f64 {
    let level = 1.0 / left.weight + 1.0 / right.weight;
    let tilt = |line: &LineFit| line.centre_from(from) * line.centre_from(to) / line.spread;
    let apart = right.centre_from(from) - left.centre_from(from);
    let determinant = level * (1.0 / left.spread + 1.0 / right.spread) + apart * apart / left.spread / right.spread;
    libm::atan2((to - from) * determinant.sqrt(), level + tilt(left) + tilt(right))
}
