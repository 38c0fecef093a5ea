//! The signs of the coefficients, and their greatest lower bounds, by branch and bound.

use std::collections::BTreeMap;

use rug::Float;
use rug::float::{OrdFloat, Special};

use super::{Domain, Obstacle};
use crate::expr::Encloser;
use crate::number::{Budget, Interval, Number};
use crate::problem::Role;

/// Once the sign is proved, the bounds are narrowed to this many binary digits ...
const DIGITS: u32 = 24;
/// ... or until this many more pieces have been cut. Only Theorem 4.4's condition reads them.
const REFINEMENTS: usize = 200;
/// The sign is given up after this many cuts.
const MOST_CUTS: usize = 20_000;

/// Encloses the essential infimum of a coefficient, after proving that it is above zero for a, and
/// not below zero for any other.
pub(super) fn least(
    encloser: &Encloser,
    role: Role,
    domain: &Domain,
    budget: &mut Budget,
) -> Result<Interval, Obstacle> {
    let has_sign = |bound: &Float| if role == Role::Diffusion { *bound > 0 } else { *bound >= 0 };
    // The pieces cover the domain. The first has the least lower bound, and is the latest of those.
    let mut pieces: BTreeMap<(OrdFloat, usize), Interval> = BTreeMap::new();
    let mut ceiling = Float::with_val(domain.bits(), Special::Infinity);
    let mut fresh = vec![domain.whole()];
    let (mut serial, mut refinements) = (2 * MOST_CUTS + 1, 0);
    loop {
        for piece in fresh {
            let range = encloser.range(&piece, budget)?;
            let mut floor = range.low().clone();
            if !has_sign(&floor)
                && let Some(beside) = domain.singularity(encloser, &piece, budget)?.range()
            {
                floor.max_mut(beside.low());
            }
            if domain.overlaps(&piece) {
                ceiling.min_mut(range.high());
            }
            if !has_sign(&ceiling) || serial == 0 {
                return Err(Obstacle::Sign(role, piece.to_f64()));
            }
            serial -= 1;
            pieces.insert((floor.into(), serial), piece);
        }
        let Some(((floor, _), piece)) = pieces.pop_first() else { return Err(Obstacle::Budget) };
        let floor = Float::from(floor);
        let is_proved = has_sign(&floor);
        refinements += usize::from(is_proved);
        let is_narrow = (ceiling.clone() - &floor) << DIGITS <= floor || refinements > REFINEMENTS;
        fresh = match domain.split(&piece) {
            Some(halves) if !(is_proved && is_narrow) => halves.into(),
            _ if is_proved => return Ok(Interval::between(&floor, &ceiling, domain.bits())),
            _ => return Err(Obstacle::Sign(role, piece.to_f64())),
        };
    }
}
