//! Lemma 4.1 and the other formulas of section 4.1, at points that are not critical.

use freeknot::nalgebra::DMatrix;
use freeknot::rug::Rational;
use freeknot::theory::Model;

use crate::cases::{Family, ratio, shifted};
use crate::matrices::{distance, largest};
use crate::support::{for_all, for_all_counting};

/// The differences are exact, so only their truncation is left: step² = 1e-24 times derivatives of
/// a polynomial with moderate coefficients.
#[test]
fn gradient_and_hessian_are_differences_of_the_energy() {
    let step = ratio(1, 1) >> 40u32;
    for family in Family::both(3, 6) {
        for_all_counting(55, family.cases(), |case| {
            let (model, point) = (Model::exact(&case.problem()).unwrap(), case.point());
            let at = model.at(&point).unwrap();
            let size = point.iter().count();
            // F(θ + t(eᵢ + eⱼ)) at t = step and −step.
            let pair = |i: usize, j: usize| {
                [step.clone(), -step.clone()]
                    .map(|t| model.at(&shifted(&shifted(&point, i, &t), j, &t)).unwrap().energy())
            };
            let twice = at.energy() * 2u32;
            let curvature = |[ahead, behind]: [Rational; 2]| (ahead + behind - &twice) / &step / &step;
            let axes: Vec<[Rational; 2]> = (0..size).map(|i| pair(i, i)).collect();
            let gradient = DMatrix::from_fn(size, 1, |i, _| (axes[i][0].clone() - &axes[i][1]) / &step / 4u32);
            let own = |i: usize| curvature(axes[i].clone()) / 4u32;
            let mut hessian = DMatrix::from_fn(size, size, |i, j| match i < j {
                true => (curvature(pair(i, j)) - own(i) - own(j)) / 2u32,
                false => own(i),
            });
            hessian.fill_lower_triangle_with_upper_triangle();
            assert!(distance(&DMatrix::from_column_slice(size, 1, at.gradient().as_slice()), &gradient) < 1e-18);
            assert!(distance(at.hessian().unwrap().matrix(), &hessian) < 1e-18);
            // Only where a force is not zero does ℛ show.
            [largest(&at.forces()) > 1e-9]
        });
    }
}

/// ∇²F = ℝ + 𝒟 (ℍ_Σ + ℍ_Λ) 𝒟 + 𝒟₀ + γ (d, −ĉ)(d, −ĉ)ᵀ, where d has an entry for every cᵢ.
#[test]
fn the_hessian_is_the_sum_of_the_papers_five_parts() {
    for family in Family::both(5, 8) {
        for_all(50, family.cases(), |case| {
            let (at, point) = (case.assembly(), case.point());
            let (split, count) = (point.c.len(), point.b.len());
            let (bends, one) = (&point.c[split - count..], || ratio(1, 1));
            let scaling: Vec<Rational> = std::iter::repeat_with(one).take(split).chain(bends.iter().cloned()).collect();
            let starts =
                [case.nodes[0].clone()].into_iter().chain(case.knots(false, &case.nodes)).chain(point.b.clone());
            let d = starts.map(|start| &case.nodes[case.nodes.len() - 1] - start);
            let end: Vec<Rational> = (!case.pins_left)
                .then(one)
                .into_iter()
                .chain(d)
                .chain(bends.iter().map(|bend| -bend.clone()))
                .collect();
            let gamma = case.penalty.clone().unwrap_or_default();
            let mut sum = at
                .h_sigma()
                .zip_map(&at.h_lambda(), |sigma, lambda| sigma + lambda)
                .map_with_location(|i, j, entry| entry * &scaling[i] * &scaling[j] + gamma.clone() * &end[i] * &end[j]);
            for (j, (force, g)) in at.forces().iter().zip(&at.g()).enumerate() {
                let (coefficient, knot) = (split - count + j, split + j);
                sum[(coefficient, knot)] += force;
                sum[(knot, coefficient)] += force;
                sum[(knot, knot)] += g.clone() * &bends[j];
            }
            assert_eq!(at.hessian().unwrap().matrix(), &sum);
        });
    }
}
