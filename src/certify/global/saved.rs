//! The errors of a spline as it was saved, for its certificate.

use rug::float::Round;

use super::accuracy::{Accuracy, Nodes, enclose};
use super::bound::{AS_TYPED, decimal, may_differ_from_exact};
use super::data::{BITS, Data};
use super::moments::exactly;
use super::prover::user_norm;
use crate::certify::local::describe;
use crate::certify::precision::DATA_BUDGET;
use crate::certify::{Bounds, Certificate};
use crate::integrals::{Formulas, Obstacle};
use crate::number::{Budget, Elementary, FastInterval as Fast, Interval, Number};
use crate::problem::{Kind, Problem, Role};
use crate::resolved::{Coefficients, Target};
use crate::spline::Spline;

/// The widths that are aimed at, as shares of the error and of the largest error.
const AIMS: [f64; 2] = [9e-4, 9e-3];
/// The sentence has so many digits.
const DIGITS: usize = 5;

/// The certificate with the enclosures of the spline's errors, or with the reason why it has none.
pub(in crate::certify) fn with_errors(certificate: Certificate, problem: &Problem, spline: &Spline) -> Certificate {
    let (error, max_error) = match errors(problem, spline) {
        Ok(errors) => errors,
        Err(obstacle) => {
            return Certificate {
                accuracy: Some(format!("The error is not enclosed: {}.", describe(&obstacle))),
                ..certificate
            };
        }
    };
    let range = |bounds: &Interval| {
        let [low, high] = [(bounds.low(), Round::Down), (bounds.high(), Round::Up)]
            .map(|(end, way)| decimal(end.to_f64_round(way), DIGITS, way));
        format!("between {low} and {high}")
    };
    let sentence = match &max_error {
        None => format!("The error of this spline is {}.", range(&error)),
        Some(largest) => format!(
            "The true solution's distance from this spline is {} in the energy norm, and {} where it is largest.",
            range(&error),
            range(largest)
        ),
    };
    Certificate {
        error: Some(Bounds::of(&error)),
        max_error: max_error.as_ref().map(Bounds::of),
        accuracy: Some(if may_differ_from_exact(problem) { sentence + AS_TYPED } else { sentence }),
        ..certificate
    }
}

fn errors(problem: &Problem, spline: &Spline) -> Result<(Interval, Option<Interval>), Obstacle> {
    let unresolved = |_| Obstacle::Number(Role::Source);
    let formulas = Formulas::of(problem).map_err(unresolved)?;
    let units = Coefficients::resolve(problem).and_then(|data| Target::new(&data)).map_err(unresolved)?.units;
    let mut data = Data::new(problem, &formulas, units, Budget::new(DATA_BUDGET))?.with_plain_knots();
    let nodes = Nodes::as_saved(&data, spline.x(), spline.y())?;
    let bounded = |bounds: Interval| if bounds.is_bounded() { Ok(bounds) } else { Err(Obstacle::Unbounded) };
    if problem.kind() == Kind::Fit {
        return Ok((bounded(nodes.squared_error_of_fit(&mut data)?)?.call(Elementary::Sqrt), None));
    }
    let allowed = |accuracy: &Accuracy| [2.0 * AIMS[0] * accuracy.squared.high, AIMS[1] * accuracy.largest.high];
    let Accuracy { squared, largest, .. } = enclose(&mut data, &nodes, allowed)?.0;
    let scaled = |Fast { low, high }: Fast, exponent: i32| {
        let [low, high] = [low, high].map(|end| exactly(end, exponent, &Interval::from_f64(0.0, BITS)));
        bounded(low.hull(&high))
    };
    Ok((scaled(user_norm(squared, &units), 0)?, Some(scaled(largest, units.value)?)))
}
