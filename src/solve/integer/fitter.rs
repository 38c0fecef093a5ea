//! From a count or a tolerance to searches among the whole numbers, where each input can be checked.

use super::inputs::Inputs;
use super::link::{padded, spline_through};
use super::plan::{Candidate, Planner};
use crate::note::Note;
use crate::problem::Requirements;
use crate::solve::error::MAX_KNOTS;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::meter::StopSignal;
use crate::solve::{Iteration, Origin, SolveError, Termination};

/// A bound on the memory for a knot and for the points that were followed in its layer.
const BYTES_PER_KNOT: usize = 600;

pub(super) struct IntegerFitter<'a> {
    pub inputs: Inputs,
    pub requirements: &'a Requirements,
    pub origin: Origin,
    pub notes: Vec<Note>,
    pub stop: &'a StopSignal,
}

impl Fitter for IntegerFitter<'_> {
    type Fit = Candidate;

    fn requirements(&self) -> &Requirements {
        self.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.saturating_mul(BYTES_PER_KNOT)
    }

    fn fit(&self, knots: usize, _: FirstMesh, history: &mut History) -> Result<Found<Candidate>, SolveError> {
        let room = self.inputs.frame.width() - 2;
        if knots as u64 > room {
            return Err(SolveError::TooFewWholeNumbers(room));
        }
        self.inputs.frame.even.map(|meshes| SolveError::unless_even(meshes, knots)).transpose()?;
        let mut planner = Planner::new(&self.inputs, self.stop, history);
        let first = planner.fewest_knots(f64::MAX, knots)?;
        if first.knots() > knots {
            return Err(SolveError::TooFewForAnyError(first.knots()));
        }
        let mut table = planner.least_error(first, knots, false)?;
        let mut notes = Vec::new();
        if !planner.was_exhaustive {
            notes.push(Note::ErrorNotLeast);
        }
        if table.knots() < knots {
            notes.push(Note::SameOutputs { knots: table.knots() });
        }
        table.nodes = padded(table.nodes, knots);
        Ok(found(table, notes))
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Candidate>, SolveError> {
        let mut planner = Planner::new(&self.inputs, self.stop, history);
        let first = planner.fewest_knots(tolerance, 0)?;
        let (knots, mut notes) = (first.knots(), Vec::new());
        if knots > MAX_KNOTS {
            return Err(SolveError::TooManyKnots(knots));
        }
        if !planner.was_exhaustive {
            notes.push(Note::CountNotFewest);
        }
        let mut table = planner.least_error(first, knots, true)?;

        // A narrower type is worth more than a gain in the error that is not known to be the least anyway.
        let slack = if planner.was_exhaustive { table.error } else { tolerance };
        if !self.stop.is_raised() && self.inputs.confine_to_type(&table.nodes) && self.inputs.check(slack).is_ok() {
            let mut planner = Planner::new(&self.inputs, self.stop, history);
            let first = planner.fewest_knots(slack, table.knots())?;
            let knots = first.knots().max(table.knots());
            let narrow = planner.least_error(first, knots, true)?;
            if narrow.knots() <= table.knots() {
                table = narrow;
            } else {
                notes.push(Note::WiderType { knots_without: narrow.knots() });
            }
        }
        Ok(found(table, notes))
    }

    fn report(&self, found: Found<Candidate>, _: &[Iteration]) -> Result<Report, SolveError> {
        let notes = [self.notes.clone(), found.notes].concat();
        Ok(Report::new(self.origin.clone(), self.requirements, spline_through(&found.fit.nodes), found.error, notes))
    }
}

fn found(table: Candidate, notes: Vec<Note>) -> Found<Candidate> {
    let error = table.error;
    Found { notes, ..Found::new(table, Termination::Converged, error) }
}
