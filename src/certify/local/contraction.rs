//! The enclosure of σ = ‖J_G‖_A at a minimiser.
//!
//! For s > 0, σ < s exactly when K(s) = [[s H₁₁, H₁₂], [H₂₁, s H₂₂]] is SPD. Bisection in floating
//! point finds σ; then one proof on each side encloses it.

use rug::Float;

use super::spectrum::{Gap, midpoints};
use crate::assembly::{Curvature, LocalTerms};
use crate::linalg::SymmetricBand;
use crate::number::{Budget, Elementary, Exhausted, Interval, Number};

/// Bisection goes on until σ is known to this many binary places ...
const PLACES: u32 = 64;
/// ... and 1 − σ to this many binary digits.
const GAP_DIGITS: u32 = 24;
/// A bound that cannot be proved is moved 2^this times as far from the estimate.
const RETREAT_BITS: u32 = 8;

/// K(s) = s × `diagonal` + `coupling`, with the unknowns in the order of their nodes.
struct Pencil {
    diagonal: SymmetricBand<Interval>,
    coupling: SymmetricBand<Interval>,
    /// About how many products a factorisation takes.
    cost: usize,
}

impl Pencil {
    fn new(terms: &LocalTerms<Interval>, moving: &[bool], budget: &mut Budget) -> Result<Self, Exhausted> {
        let (mut value_rows, mut knot_rows) = (Vec::new(), Vec::new());
        for moves in [&false].into_iter().chain(moving).chain([&false]) {
            value_rows.push(value_rows.len() + knot_rows.len());
            knot_rows.extend(moves.then_some(value_rows.len() + knot_rows.len()));
        }
        let (mut own, mut mixed) = (Vec::new(), Vec::new());
        for (block, rows) in
            [(terms.value_block(), &value_rows), (terms.knot_block(moving, Curvature::Newton), &knot_rows)]
        {
            for i in 0..block.size() {
                own.extend((i.saturating_sub(1)..=i).map(|j| (rows[i], rows[j], block.get(i, j).clone())));
            }
        }
        terms.coupling(moving, |node, group, term| mixed.push((value_rows[node], knot_rows[group], term)));
        // It is 3 if every knot moves, and grows with the longest run of fixed ones.
        let bandwidth = own.iter().chain(&mixed).map(|(i, j, _)| i.abs_diff(*j)).max().unwrap_or(0);
        let (size, zero) = (value_rows.len() + knot_rows.len(), terms.cells[0].width.lift(0.0));
        let cost = size * (bandwidth + 1) * (bandwidth + 2) / 2;
        budget.spend(PLACES as usize * cost, zero.precision())?;
        let [diagonal, coupling] = [own, mixed].map(|entries| {
            let mut matrix = SymmetricBand::zeros(size, bandwidth, &zero);
            entries.into_iter().for_each(|(i, j, term)| matrix.add(i, j, term));
            matrix
        });
        Ok(Self { diagonal, coupling, cost })
    }

    /// Two floats between which K(s) seems to become SPD.
    fn bisect(&self, bits: u32, budget: &mut Budget) -> Result<Interval, Exhausted> {
        let (diagonal, coupling) = (midpoints(&self.diagonal), midpoints(&self.coupling));
        let is_spd = |s: &Float| combine(&diagonal, &coupling, s).factor().is_ok();
        let [floor, ceiling] = octave(bits, is_spd);
        let mut bracket = Interval::between(&Float::new(bits), &Float::with_val(bits, 1), bits);
        while let Some([below, above]) = bracket.halves() {
            let width = bracket.width().magnitude();
            if width.clone() << PLACES <= 1 {
                if (width << GAP_DIGITS) + bracket.high() <= 1 {
                    break;
                }
                budget.spend(self.cost, bits)?;
            }
            let s = below.high();
            let is_above = *s >= ceiling || (*s > floor && is_spd(s));
            bracket = if is_above { below } else { above };
        }
        Ok(bracket)
    }

    /// A proved bound on σ, on the side of `start` to which `step` points; at worst 0 or 1.
    fn bound(&self, start: &Float, mut step: Float, budget: &mut Budget) -> Result<Float, Exhausted> {
        let (bits, is_upper) = (start.prec(), step > 0);
        loop {
            let s = start.clone() + &step;
            if s <= 0 || s >= 1 {
                return Ok(Float::with_val(bits, u8::from(is_upper)));
            }
            budget.spend(16 * self.cost, bits)?;
            let matrix = combine(&self.diagonal, &self.coupling, &Interval::around(&s, bits));
            let inertia = Gap::estimate(&matrix).and_then(|gap| gap.prove(&matrix));
            if inertia.is_some_and(|inertia| (inertia.negative == 0) == is_upper) {
                return Ok(s);
            }
            step <<= RETREAT_BITS;
        }
    }
}

/// The neighbours among 0, ½, ¾, ⅞, … and 1 between which `is_above` becomes true.
///
/// 1 − σ falls as the fourth power of the number of knots. Bisection alone would take a factorisation for each
/// leading one of σ; doubling their count, and then bisecting it, takes about twice its logarithm.
fn octave(bits: u32, is_above: impl Fn(&Float) -> bool) -> [Float; 2] {
    let one = Float::with_val(bits, 1);
    let with_ones = |count: u32| if count > bits { one.clone() } else { one.clone() - (one.clone() >> count) };
    let (mut too_few, mut enough) = (0, bits + 1);
    while too_few + 1 < enough {
        let count = (2 * too_few + 1).min(too_few.midpoint(enough));
        if is_above(&with_ones(count)) {
            enough = count;
        } else {
            too_few = count;
        }
    }
    [too_few, enough].map(with_ones)
}

fn combine<T: Number>(diagonal: &SymmetricBand<T>, coupling: &SymmetricBand<T>, s: &T) -> SymmetricBand<T> {
    diagonal.map(|i, j, entry| entry.clone() * s + coupling.get(i, j))
}

/// Encloses σ at a critical point whose Hessian is proved to be SPD, and whose terms are in `terms`.
pub(super) fn enclose(terms: &LocalTerms<Interval>, moving: &[bool], budget: &mut Budget) -> Interval {
    let one = terms.cells[0].width.lift(1.0);
    let mut narrow = || {
        let pencil = Pencil::new(terms, moving, budget)?;
        let bracket = pencil.bisect(one.precision(), budget)?;
        let step = bracket.width().magnitude();
        let low = pencil.bound(bracket.low(), -step.clone(), budget)?;
        Ok(Interval::between(&low, &pencil.bound(bracket.high(), step, budget)?, one.precision()))
    };
    // K(1) is the Hessian, so σ < 1 needs no further work.
    narrow().unwrap_or_else(|Exhausted| one.hull(&one.lift(0.0)))
}

/// ln 10 / −ln σ², since σ² is the spectral radius of both Gauss–Seidel schemes.
pub(super) fn steps_per_digit(contraction: &Interval) -> Option<f64> {
    let digits = Interval::around(contraction.high(), contraction.precision()).call(Elementary::Log10);
    Some(-0.5 / digits.to_f64()).filter(|steps| steps.is_finite() && *steps > 0.0)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_leading_ones_are_counted_in_logarithmically_many_trials() {
        let one = Float::with_val(200, 1);
        for ones in 0..=128u32 {
            let gap = one.clone() >> ones;
            let (sigma, trials) = (one.clone() - gap.clone() * 0.75, Cell::new(0));
            let [floor, ceiling] = octave(128, |s| {
                trials.set(trials.get() + 1);
                *s > sigma
            });
            assert_eq!(floor, one.clone() - &gap);
            assert_eq!(ceiling, if ones == 128 { one.clone() } else { one.clone() - gap / 2 });
            assert!(trials.get() <= 2 * (ones + 1).ilog2() + 2);
        }
    }

    #[test]
    fn a_contraction_that_may_be_1_gives_no_count_of_steps() {
        let steps = |high: f64| steps_per_digit(&Interval::from_f64(0.0, 64).hull(&Interval::from_f64(high, 64)));
        assert!(steps(1.0).is_none() && steps(2.0).is_none() && (steps(0.1).unwrap() - 0.5).abs() < 1e-15);
    }
}
