//! Proofs that a formula is continuous, or that it jumps. Its values at single points do not count.

use super::domain::{Domain, Singularity};
use crate::expr::{Break, Encloser, Expr, Germ};
use crate::number::{Budget, Exhausted, Interval, Number, Quantity, Regularity};

/// A piece that may hold a break is examined after each so many halvings.
const HALVINGS_BETWEEN_TRIES: u32 = 12;

/// What is proved of a formula on the inside of a stretch. Each x is a place to look, not a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Continuity {
    Continuous,
    Jumps(f64),
    Unknown(f64),
}

/// Decides whether `formula` is continuous on the part of `stretch` that is strictly inside the domain.
pub(super) fn examine(
    formula: &Expr,
    stretch: Interval,
    domain: &Domain,
    budget: &mut Budget,
) -> Result<Continuity, Exhausted> {
    let encloser = Encloser::new(formula, domain.bits(), budget)?;
    let mut pending = vec![(stretch, 0)];
    while let Some((piece, halvings)) = pending.pop() {
        if encloser.range(&piece, budget)?.regularity() >= Regularity::Continuous {
            continue;
        }
        let halves = domain.split(&piece);
        if halves.is_none() || (halvings > 0 && halvings % HALVINGS_BETWEEN_TRIES == 0) {
            match around_break(formula, &encloser, &piece, domain, budget)? {
                Continuity::Continuous => continue,
                Continuity::Unknown(_) if halves.is_some() => {}
                verdict => return Ok(verdict),
            }
        }
        pending.extend(halves.into_iter().flatten().map(|half| (half, halvings + 1)));
    }
    Ok(Continuity::Continuous)
}

/// Examines a neighbourhood of the piece, so that a break on its border is seen from both sides.
fn around_break(
    formula: &Expr,
    encloser: &Encloser,
    piece: &Interval,
    domain: &Domain,
    budget: &mut Budget,
) -> Result<Continuity, Exhausted> {
    let around = (piece.width().symmetric() + piece).widened();
    if let Some(found) = Break::find(formula, &around, budget)? {
        if found.is_continuous {
            return Ok(Continuity::Continuous);
        }
        if found.is_jump && domain.surrounds(&found.place) {
            return Ok(Continuity::Jumps(found.place.to_f64()));
        }
    }
    // Germs serve where a case is undefined on the other side, and at an end of the domain.
    let Singularity { point, germs, .. } = domain.singularity(encloser, &around, budget)?;
    let is_continuous = !germs.is_empty()
        && germs.iter().all(Germ::is_continuous)
        && (germs.len() == 1 || encloser.has_limit(&point, around.width().high(), budget)?);
    Ok(if is_continuous { Continuity::Continuous } else { Continuity::Unknown(piece.to_f64()) })
}

/// Encloses a point within `reach` of `x` at which `formula` is proved to jump, if one is found.
pub(crate) fn jump_near(
    formula: &Expr,
    x: f64,
    reach: f64,
    bits: u32,
    budget: &mut Budget,
) -> Result<Option<Interval>, Exhausted> {
    /// The radii that are tried are `reach` over these powers of two, the narrowest first.
    const SHRINKINGS: [i32; 5] = [40, 30, 20, 10, 0];
    for shrinking in SHRINKINGS {
        let radius = Interval::from_f64(libm::scalbn(reach, -shrinking), bits);
        let stretch = (radius.symmetric() + Interval::from_f64(x, bits)).widened();
        if let Some(found) = Break::find(formula, &stretch, budget)?.filter(|found| found.is_jump) {
            return Ok(Some(found.place));
        }
        let point = Quantity::exactly(stretch.simplest_fraction(), bits);
        if Encloser::new(formula, bits, budget)?.jumps_at(&point, stretch.width().high(), budget)? {
            return Ok(Some(point.range().clone()));
        }
    }
    Ok(None)
}
