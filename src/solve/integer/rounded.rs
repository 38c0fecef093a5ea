//! For inputs too many to visit: a fit in real numbers, rounded, with a bound on what the rounding adds.

use super::inputs::LARGEST;
use super::link::{WholePoint, padded, spline_through};
use crate::note::Note;
use crate::problem::Requirements;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::{Iteration, Origin, SolveError};
use crate::spline::Spline;

/// Rounding the values adds up to ½, and so does rounding the output. The rest is for moving the knots.
const FIRST_RESERVE: f64 = 1.001;
/// After a miss the reserve grows by at least this factor.
const RESERVE_GROWTH: f64 = 1.5;
const MOST_ATTEMPTS: usize = 6;
/// A bound on the rounding in the difference of two splines' values, as a share of the largest.
const EVALUATION_ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(super) struct RoundedFitter<F> {
    /// For the same problem in real numbers.
    pub real: F,
    pub origin: Origin,
    pub inputs: u64,
}

impl<F: Fitter> RoundedFitter<F> {
    /// The fit in whole numbers, and the bound on what that adds to its error.
    fn rounded(&self, real: Found<F::Fit>) -> Result<(Found<Vec<WholePoint>>, f64), SolveError> {
        let (termination, error) = (real.termination, real.error);
        let Report { spline, mut notes, .. } = self.real.report(real, &[])?;
        let nodes = whole_nodes(&spline)?;
        let added = distance(&spline, &spline_through(&nodes)) + 0.5;
        notes.push(Note::RoundedFromReals);
        Ok((Found { notes, ..Found::new(nodes, termination, error + added) }, added))
    }
}

impl<F: Fitter> Fitter for RoundedFitter<F> {
    type Fit = Vec<WholePoint>;

    fn requirements(&self) -> &Requirements {
        self.real.requirements()
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        self.real.bytes_needed(knots)
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let (found, _) = self.rounded(self.real.fit(knots, first, history)?)?;
        // Knots that were rounded to one x are made up for.
        Ok(Found { fit: padded(found.fit, knots), ..found })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        let mut reserve = FIRST_RESERVE;
        for _ in 0..MOST_ATTEMPTS {
            if tolerance <= reserve {
                break;
            }
            history.entries.clear();
            let (found, added) = self.rounded(self.real.fit_within(tolerance - reserve, history)?)?;
            if found.error <= tolerance {
                return Ok(found);
            }
            reserve = added.max(RESERVE_GROWTH * reserve);
        }
        Err(SolveError::TooManyInputs(self.inputs))
    }

    fn report(&self, found: Found<Self::Fit>, _: &[Iteration]) -> Result<Report, SolveError> {
        Ok(Report::new(self.origin.clone(), self.requirements(), spline_through(&found.fit), found.error, found.notes))
    }
}

fn whole_nodes(real: &Spline) -> Result<Vec<WholePoint>, SolveError> {
    let mut nodes = Vec::with_capacity(real.x().len());
    for x in real.x().iter().map(|x| x.round()) {
        let y = real.eval(x).round();
        if y.abs() > LARGEST as f64 {
            return Err(SolveError::BeyondWholeNumbers(x));
        }
        nodes.push(WholePoint { x: x as i64, y: y as i64 });
    }
    nodes.dedup();
    Ok(nodes)
}

/// A bound on the difference at whole x. It is linear between the whole neighbours of the real nodes.
fn distance(real: &Spline, whole: &Spline) -> f64 {
    let corners = real.x().iter().flat_map(|x| [x.floor(), x.ceil()]);
    let largest = real.y().iter().fold(0.0, |largest, y| y.abs().max(largest));
    corners.map(|x| (real.eval(x) - whole.eval(x)).abs()).fold(0.0, f64::max) + EVALUATION_ROUNDING * largest
}
