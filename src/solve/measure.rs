//! The errors of a solution's spline as it is now. A result file states errors, but its nodes may have been edited.

use super::formula::stands_for_jump;
use super::minimax::{clears_side, exact_contacts, measure_at_whole_x, measure_function, measure_table};
use super::{Origin, Solution, integer};
use crate::expr::Expr;
use crate::problem::{Measure, Problem, Side};
use crate::resolved::{Coefficients, Target};
use crate::spline::Spline;
use crate::statistics::errors_at_rows;

/// Estimates in `f64`, as [`Solution::error`] and [`Solution::max_error`] define them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Errors {
    pub error: f64,
    pub largest: Option<f64>,
}

impl Solution {
    /// `None` if the solution comes from a file that does not hold all of its problem.
    pub(crate) fn present_errors(&self) -> Option<Errors> {
        if !self.is_from_file {
            return Some(Errors { error: self.error, largest: self.max_error });
        }
        self.errors_of(&self.spline)
    }

    /// Whether enough of the problem is at hand to measure a spline against it.
    pub(crate) fn holds_problem(&self) -> bool {
        match &self.origin {
            Origin::Problem(_) => true,
            Origin::Table(record) => !record.samples.is_empty(),
            Origin::Unrecorded(_) => false,
        }
    }

    /// The x at which the spline must meet its formula exactly, or why a proof cannot start from there.
    pub(crate) fn contacts(&self) -> Result<Vec<f64>, String> {
        self.problem().map_or(Ok(Vec::new()), exact_contacts)
    }

    /// Whether a weight other than 1 is known to enter the error.
    pub(crate) fn is_weighted(&self) -> bool {
        let is_one = |weight: &Expr| weight.is_constant() && weight.eval(0.0) == 1.0;
        match &self.origin {
            Origin::Problem(problem) => {
                problem.target_and_weight().is_some_and(|(_, weight)| !weight.formula().is_some_and(is_one))
            }
            Origin::Table(record) => {
                record.provenance.columns.len() > 2 || record.samples.iter().any(|row| row[2] != 1.0)
            }
            Origin::Unrecorded(_) => false,
        }
    }

    /// The largest error of another spline, relative and weighted as this one's. `None` if the problem is not at
    /// hand, the error is infinite, or the spline is not on `side`.
    pub(crate) fn largest_error_of(&self, spline: &Spline, side: Option<Side>) -> Option<f64> {
        let measure = Measure { side, ..self.origin.measure() };
        let error = match &self.origin {
            Origin::Problem(problem) => measure_function(problem, measure, spline)?,
            Origin::Table(record) => measure_table(&record.table()?, measure, spline),
            Origin::Unrecorded(_) => return None,
        };
        error.is_finite().then_some(error)
    }

    /// Whether another spline keeps this one's side whatever the rounding of the target. Rows have none.
    pub(crate) fn is_side_cleared_by(&self, spline: &Spline) -> bool {
        match &self.origin {
            Origin::Problem(problem) => clears_side(problem, self.origin.measure(), spline) == Some(true),
            _ => true,
        }
    }

    /// The errors of another spline on the same interval. `None` if the problem is not at hand, or an error is infinite.
    pub(crate) fn errors_of(&self, spline: &Spline) -> Option<Errors> {
        let measure = self.origin.measure();
        if measure.integer {
            let error = match &self.origin {
                // The output's rounding adds ½. A bound that the fit gave is kept where it still holds.
                Origin::Problem(problem) if integer::is_rounded(problem) => {
                    (measure_at_whole_x(problem, spline)? + 0.5).max(self.error)
                }
                origin => integer::measure(origin, spline).filter(|error| error.is_finite())?,
            };
            return Some(Errors { error, largest: Some(error) });
        }
        let is_plain = !measure.is_max() && !measure.relative;
        let (squares, scaled) = match &self.origin {
            Origin::Problem(problem) => (
                (!measure.is_max()).then(|| against_formula(problem, spline)).flatten(),
                (!is_plain).then(|| measure_function(problem, measure, spline)).flatten(),
            ),
            Origin::Table(record) => {
                let table = record.table()?;
                let squares = table.with_plain_errors().ok().map(|table| errors_at_rows(&table, spline, table.units()));
                (
                    squares.map(|[error, largest]| Errors { error, largest: Some(largest) }),
                    Some(measure_table(&table, measure, spline)),
                )
            }
            Origin::Unrecorded(_) => return None,
        };
        let error = if measure.is_max() { scaled? } else { squares?.error };
        let largest = if is_plain { squares?.largest } else { scaled };
        error.is_finite().then_some(Errors { error, largest: largest.filter(|error| error.is_finite()) })
    }
}

fn against_formula(problem: &Problem, spline: &Spline) -> Option<Errors> {
    let target = Target::new(&Coefficients::resolve(problem).ok()?).ok()?;
    let truth = target.exact(problem).ok()?.unwrap_or(target);
    let x: Vec<f64> = spline.x().iter().map(|&x| truth.units.working_x(x)).collect();
    let y: Vec<f64> = spline.y().iter().map(|&y| truth.units.working_y(y)).collect();
    let largest = truth.other_errors(&x, &y, stands_for_jump).largest.map(|largest| truth.units.user_rise(largest));
    Some(Errors {
        error: truth.units.user_norm(truth.squared_error(&x, &y)),
        largest: largest.filter(|error| error.is_finite()),
    })
}
