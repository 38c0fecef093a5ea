//! For inputs too many to visit: a fit in real numbers, rounded, with a bound on what the rounding adds.

use super::inputs::LARGEST;
use super::link::{WholePoint, padded, spline_through};
use crate::note::Note;
use crate::problem::Requirements;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::{Iteration, Origin, SolveError};
use crate::spline::Spline;

/// Rounding the values adds up to ½, and so does rounding the output. The rest is for `f64`.
const RESERVE: f64 = 1.001;
/// A bound on the rounding in the difference of two splines' values, as a share of the largest.
const EVALUATION_ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(super) struct RoundedFitter<F> {
    /// For the same problem in real numbers.
    pub real: F,
    pub origin: Origin,
    pub inputs: u64,
}

impl<F: Fitter> RoundedFitter<F> {
    /// The fit in whole numbers, and what moving each knot to one whole x would add to its error. A knot that would
    /// so pass `tolerance` becomes two, on the whole x around it, which adds nothing.
    fn rounded(&self, real: Found<F::Fit>, tolerance: f64) -> Result<(Found<Vec<WholePoint>>, Vec<f64>), SolveError> {
        let (termination, error) = (real.termination, real.error);
        let Report { spline, mut notes, .. } = self.real.report(real, &[])?;
        let slopes: Vec<f64> = spline.slopes().collect();
        let (mut places, mut costs) = (vec![spline.x()[0]], Vec::new());
        for (&x, slopes) in spline.knots().iter().zip(slopes.windows(2)) {
            let cost = ((slopes[1] - slopes[0]) * (x - x.round())).abs();
            let is_near_another = x - places[places.len() - 1] < 1.0 && tolerance.is_finite();
            let is_split = is_near_another || error + RESERVE + cost > tolerance;
            places.extend(if is_split { [x.floor(), x.ceil()] } else { [x.round(); 2] });
            costs.push(cost);
        }
        places.push(spline.x()[slopes.len()]);
        places.sort_by(f64::total_cmp);
        let nodes = whole_nodes(&spline, &places)?;
        let added = distance(&spline, &spline_through(&nodes)) + 0.5;
        notes.push(Note::RoundedFromReals);
        Ok((Found { notes, ..Found::new(nodes, termination, error + added) }, costs))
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
        let (found, _) = self.rounded(self.real.fit(knots, first, history)?, f64::INFINITY)?;
        // Knots that were rounded to one x are made up for.
        Ok(Found { fit: padded(found.fit, knots), ..found })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Self::Fit>, SolveError> {
        if tolerance <= RESERVE {
            return Err(SolveError::TooManyInputs(self.inputs));
        }
        let (first, costs) = self.rounded(self.real.fit_within(tolerance - RESERVE, history)?, tolerance)?;
        if first.fit.len() <= costs.len() + 2 {
            return Ok(first);
        }
        let (kept, width) = (history.entries.len(), tolerance - RESERVE);
        let narrower = self.real.fit_within(width - best_allowance(costs, width), history)?;
        let (second, _) = self.rounded(narrower, tolerance)?;
        let is_better = second.error <= tolerance && second.fit.len() < first.fit.len();
        history.entries.drain(if is_better { 0..kept } else { kept..history.entries.len() });
        Ok(if is_better { second } else { first })
    }

    fn report(&self, found: Found<Self::Fit>, _: &[Iteration]) -> Result<Report, SolveError> {
        Ok(Report::new(self.origin.clone(), self.requirements(), spline_through(&found.fit), found.error, found.notes))
    }
}

/// How much of the band's `width` to keep for moving knots with these costs, so that the fewest are needed. Their number
/// goes like the width to the power −½, and each that costs more than is kept counts twice.
fn best_allowance(mut costs: Vec<f64>, width: f64) -> f64 {
    costs.sort_by(|a, b| b.total_cmp(a));
    let knots = |&(split, cost): &(usize, f64)| split as f64 + costs.len() as f64 / (1.0 - cost / width).sqrt();
    let affordable = costs.iter().copied().enumerate().filter(|&(_, cost)| cost < width);
    affordable.min_by(|a, b| knots(a).total_cmp(&knots(b))).map_or(0.0, |(_, cost)| cost)
}

fn whole_nodes(real: &Spline, places: &[f64]) -> Result<Vec<WholePoint>, SolveError> {
    let mut nodes = Vec::with_capacity(real.x().len());
    for &x in places {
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
