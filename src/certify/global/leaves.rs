//! The function t and its flux λ on a row of leaves. Any t that keeps the end values would be as rigorous; the Galerkin
//! solution is the best.

use rug::Float;

use super::data::Data;
use super::leaf::{Leaf, carry_flux};
use crate::integrals::CellIntegrals;
use crate::number::{Interval, Number};
use crate::problem::Boundary;

/// The value that the true solution has at an end, be it pinned or penalised, or else the flux there.
pub(super) fn condition(data: &Data, side: usize) -> Result<&Interval, Interval> {
    match &data.enclosed.ends[side] {
        Boundary::Natural { penalty, load, .. } if penalty.is_zero() => {
            Err(if side == 0 { -load.clone() } else { load.clone() })
        }
        Boundary::Pinned(value) | Boundary::Natural { value, .. } => Ok(value),
    }
}

/// Sets t and λ.
pub(super) fn solve(leaves: &mut [Leaf], data: &Data) {
    let values = galerkin(leaves, data);
    set(leaves, &values, data);
}

/// The same from any `values` at the borders that keep the held ends.
fn set(leaves: &mut [Leaf], values: &[Interval], data: &Data) {
    let zero = leaves[0].width.lift(0.0);
    let (mut rise, mut mass) = (zero.clone(), zero.clone());
    for (leaf, t) in leaves.iter_mut().zip(values.windows(2)) {
        leaf.t = [t[0].clone(), t[1].clone()];
    }
    let fluxes = [0, 1].map(|side| condition(data, side).err());
    // With a flux at both ends, t is raised by the one real number that makes λ meet the second too.
    if let [Some(left), Some(right)] = &fluxes {
        for leaf in &*leaves {
            (rise, mass) = (rise + leaf.rise(0) + leaf.rise(1), mass + leaf.mass(0) + leaf.mass(1));
        }
        let lift = (right.clone() - left - rise) / mass;
        leaves.iter_mut().flat_map(|leaf| &mut leaf.t).for_each(|t| *t = lift.clone() + &*t);
    }
    // λ is carried outwards from the middle leaf. Beside a singular end it is known least, and no other leaf inherits that.
    let (middle, last) = (leaves.len() / 2, leaves.len() - 1);
    leaves[middle].mean_flux = zero.clone();
    carry_flux(&mut leaves[middle..]);
    for next in (1..=middle).rev() {
        leaves[next - 1].mean_flux = leaves[next].mean_flux.clone() - leaves[next].rise(0) - leaves[next - 1].rise(1);
    }
    let constant = match fluxes {
        [Some(left), _] => left + leaves[0].rise(0) - &leaves[0].mean_flux,
        [_, Some(right)] => right - leaves[last].rise(1) - &leaves[last].mean_flux,
        // The constant that brings the best slopes nearest to those of t.
        [None, None] => {
            let (mut miss, mut compliance) = (zero.clone(), zero);
            for leaf in &*leaves {
                miss = miss + (leaf.slope() - leaf.best_slope()) * &leaf.width;
                compliance = compliance + leaf.width.integer_power(2) / &leaf.integrals.diffusion;
            }
            point(&(miss.middle() / compliance.middle()))
        }
    };
    leaves.iter_mut().for_each(|leaf| leaf.mean_flux = constant.clone() + &leaf.mean_flux);
}

/// That number, or 0 if it is none.
fn point(number: &Float) -> Interval {
    if number.is_finite() {
        Interval::between(number, number, number.prec())
    } else {
        Interval::from_f64(0.0, number.prec())
    }
}

/// The values at the borders, by elimination in a form that subtracts no large stiffnesses.
fn galerkin(leaves: &[Leaf], data: &Data) -> Vec<Interval> {
    let [left, right] = [0, 1].map(|side| condition(data, side));
    let zero = leaves[0].width.lift(0.0).middle();
    // All left of a node costs stiffness × u² − 2 load × u in its value u.
    let (mut stiffness, mut load) = (zero.clone(), left.as_ref().err().map_or(zero.clone(), |flux| -flux.middle()));
    // For each leaf, its left value is the first of these plus the second times its right value.
    let mut steps = Vec::with_capacity(leaves.len());
    for leaf in leaves {
        let CellIntegrals { diffusion, mass, load: own, .. } = &leaf.integrals;
        let (k, [m0, m1, m2]) =
            (diffusion.middle() / leaf.width.middle().square(), mass.each_ref().map(Interval::middle));
        let (coupling, far) = (k.clone() - &m1, k.clone() + &m2);
        let step = if let (true, Ok(value)) = (steps.is_empty(), &left) {
            stiffness = far;
            [value.middle(), zero.clone()]
        } else {
            let pivot = stiffness.clone() + &k + &m0;
            let determinant = k * (m0.clone() + &m1 + &m1 + &m2) + m0 * m2 - m1.square();
            stiffness = (stiffness * far + determinant) / &pivot;
            [(load + own[0].middle()) / &pivot, coupling.clone() / pivot]
        };
        load = own[1].middle() + coupling * &step[0];
        steps.push(step);
    }
    let mut values = vec![right.map_or_else(|flux| point(&((load + flux.middle()) / stiffness)), Clone::clone)];
    for [constant, factor] in steps.into_iter().rev() {
        values.push(point(&(constant + factor * values[values.len() - 1].middle())));
    }
    values.reverse();
    if let Ok(value) = left {
        values[0] = value.clone();
    }
    values
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::super::tests::prepare;
    use super::*;
    use crate::problem::Problem;

    /// The Galerkin solution needs no lift, so these values are far from it.
    #[test]
    fn the_flux_meets_both_ends_for_any_values() {
        let problem = Problem::boundary_value("x").r("1+x").on(0, 6).left_flux(3).right_flux(-5);
        let mut data = prepare(&problem.build().unwrap()).1;
        let (units, values) = (data.units, [7.0, -2.0, 11.0].map(|value| Interval::from_f64(value, 128)));
        let mut leaves = [[0.0, 2.0], [2.0, 6.0]].map(|x| {
            let ends = x.map(|x| data.border(units.working_x(x)));
            Leaf::new(&mut data, ends, [values[0].clone(), values[0].clone()]).unwrap()
        });
        set(&mut leaves, &values, &data);
        assert_near((leaves[0].mean_flux.clone() - leaves[0].rise(0)).to_f64(), 3.0);
        assert_near((leaves[1].mean_flux.clone() + leaves[1].rise(1)).to_f64(), -5.0);
    }
}
