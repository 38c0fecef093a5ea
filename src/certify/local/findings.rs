//! What follows once a critical point is isolated.

use rug::Float;
use rug::float::Round;

use super::contraction;
use super::proof::Isolated;
use super::start::Start;
use crate::certify::{Bounds, CriticalPoint, KnotCondition};
use crate::integrals::EnclosedData;
use crate::number::{Budget, Interval, Number};

pub(super) fn describe(point: &Isolated, start: &Start, data: &EnclosedData, budget: &mut Budget) -> CriticalPoint {
    // The block schemes move the free knots, and cannot keep a value at the right end exactly.
    let has_rate =
        point.negative_eigenvalues == 0 && point.terms.penalties[1].is_some() && start.moving.contains(&true);
    let contraction = has_rate.then(|| contraction::enclose(&point.terms, &start.moving, budget));
    let condition = |(node, &moves)| if moves { theorem_4_4(point, data, node) } else { KnotCondition::Fixed };
    CriticalPoint {
        knots: point.knots.iter().map(Bounds::of).collect(),
        values: point.values.iter().map(Bounds::of).collect(),
        energy: point.energy.is_bounded().then(|| Bounds::of(&point.energy)),
        steps_per_digit: contraction.as_ref().and_then(contraction::steps_per_digit),
        contraction: contraction.as_ref().map(Bounds::of),
        negative_eigenvalues: point.negative_eigenvalues,
        knot_distance: distance(&point.knots, start.spline.knots()),
        value_distance: distance(&point.values, start.spline.y()),
        theorem_4_4: (1..).zip(&start.moving).map(condition).collect(),
        least_a: data.least_a.as_ref().map(Bounds::of),
        least_r: Bounds::of(&data.least_r),
    }
}

/// An upper bound on the largest difference, which stays one when it is printed.
fn distance(enclosures: &[Interval], result: &[f64]) -> f64 {
    let differences = enclosures.iter().zip(result).map(|(enclosure, &x)| (enclosure.lift(x) - enclosure).magnitude());
    let largest = differences.reduce(|a, b| a.max(&b)).filter(|largest| !largest.is_zero());
    largest.map_or(0.0, |largest| largest.to_f64_round(Round::Up).next_up())
}

/// cᵢ ≠ 0 and gᵢ/cᵢ + r₀h̃ᵢ/24 > a(bᵢ)² (1/hᵢ₋₁ + 1/hᵢ)/(2μ), where a fit has 0 on the right.
fn theorem_4_4(point: &Isolated, data: &EnclosedData, node: usize) -> KnotCondition {
    let (terms, knot) = (&point.terms, &point.terms.knots[node - 1]);
    let (before, after) = (&terms.cells[node - 1].width, &terms.cells[node].width);
    let mut excess = knot.g.clone() / terms.bend(node) + before.min(after) * &data.least_r / before.lift(24.0);
    if let Some(mu) = &data.least_a {
        let reciprocals = before.integer_power(-1) + after.integer_power(-1);
        excess = excess - knot.a.integer_power(2) * reciprocals / (before.lift(2.0) * mu);
    }
    match () {
        () if excess.is_above_zero() => KnotCondition::Holds,
        () if *excess.high() <= 0 => KnotCondition::Fails,
        () => KnotCondition::Undecided,
    }
}

/// Two digits of a number that is not negative, rounded up.
pub(super) fn up(number: f64) -> String {
    match number {
        0.0 => "0".to_owned(),
        _ => Float::with_val(f64::MANTISSA_DIGITS, number).to_string_radix_round(10, Some(2), Round::Up),
    }
}

/// The sentence that goes with a verdict of proved or refuted, with all that the claim is subject to.
pub(super) fn reason(point: &CriticalPoint, held: usize) -> String {
    let mut place = format!("within {} of the result's values", up(point.value_distance));
    if !point.knots.is_empty() {
        place += &format!(" and {} of its knots", up(point.knot_distance));
    }
    if held > 0 {
        place += &format!(", with {held} {} held fixed", if held == 1 { "knot" } else { "knots" });
    }
    match point.negative_eigenvalues {
        0 => format!("a strict local minimiser with a positive definite Hessian lies {place}"),
        1 => format!("a saddle, at which the Hessian has a negative eigenvalue, lies {place}"),
        count => format!("a saddle, at which the Hessian has {count} negative eigenvalues, lies {place}"),
    }
}
