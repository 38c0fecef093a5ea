//! From a solver's options to a solution, for every method: how many knots, from which start, and
//! what is recorded on the way.

use super::history::{History, StopSignal};
use super::nodes::listed;
use super::options::{MAX_KNOTS, Size};
use super::supported::{Choice, compare_counts};
use super::tolerance::{Attempt, Trend, fewest_knots};
use super::{Iteration, Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::memory::has_room;
use crate::problem::{ProblemError, Requirements};
use crate::spline::Spline;
use crate::statistics::count::Criterion;

/// One problem or table, made ready for any number of runs of one method.
pub(super) trait Fitter {
    /// The method's own form of a spline.
    type Fit;

    fn requirements(&self) -> &Requirements;

    /// The knots that join a listed start: the fixed ones, and any that the method holds too.
    fn held_knots(&self) -> Vec<f64> {
        self.requirements().fixed_knots()
    }

    /// The most knots for which the interval has floats enough.
    fn most_knots(&self) -> usize {
        MAX_KNOTS
    }

    /// A bound on the memory that a run with this many knots adds.
    fn bytes_needed(&self, knots: usize) -> usize;

    /// The best spline with this many knots that the method finds from `first`.
    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<Self::Fit>, SolveError>;

    /// The fewest knots that reach `tolerance`, if the method finds them without trying counts. The error may
    /// be above a tolerance that is out of reach.
    fn fit_within(&self, _tolerance: f64, _: &mut History) -> Result<Option<Found<Self::Fit>>, SolveError> {
        Ok(None)
    }

    /// The count that `criterion` prefers, if the method has a better way than a run for each count.
    fn fit_supported(&self, _: &Criterion, _: &mut History) -> Result<Option<Choice<Found<Self::Fit>>>, SolveError> {
        Ok(None)
    }

    /// Where to look for the fewest knots that reach `tolerance`.
    fn outlook(&self, _tolerance: f64) -> Outlook {
        Outlook { fewest: self.requirements().fixed.len(), most: self.most_knots(), order: 2.0, has_trend: true }
    }

    /// The finished spline, and what there is to say of it.
    fn report(&self, run: Run<Self::Fit>) -> Result<Report, SolveError>;
}

/// The mesh that a run starts from.
pub(super) enum FirstMesh {
    /// The method's choice.
    Default,
    Auto,
    Uniform,
    /// These increasing nodes in the user's units, ends and held knots included.
    Nodes(Vec<f64>),
}

/// The end of one run.
pub(super) struct Found<F> {
    pub fit: F,
    pub termination: Termination,
    /// In the user's units.
    pub error: f64,
    /// The error that rounding alone may cause.
    pub rounding: f64,
}

/// The counts of knots that are worth trying for a tolerance.
pub(super) struct Outlook {
    pub fewest: usize,
    pub most: usize,
    /// The error is expected to fall like the number of cells to minus this power.
    pub order: f64,
    /// Whether the errors of large meshes foretell those of larger ones.
    pub has_trend: bool,
}

/// A tolerance that was not reached.
#[derive(Clone, Copy)]
pub(super) struct Shortfall {
    pub tolerance: f64,
    /// An estimate of the least error that the most knots would give.
    pub attainable: f64,
}

/// The run that becomes the solution.
pub(super) struct Run<'h, F> {
    pub found: Found<F>,
    pub history: &'h [Iteration],
    pub shortfall: Option<Shortfall>,
}

/// The parts of a [`Solution`] that depend on the method.
pub(super) struct Report {
    pub origin: Origin,
    pub spline: Spline,
    pub fixed: Vec<f64>,
    pub error_is_estimate: bool,
    pub max_error: Option<f64>,
    pub relative_h1_error: Option<f64>,
    pub uniform_error: Option<f64>,
    pub notes: Vec<String>,
}

type Recorded<F> = (Found<F>, Vec<Iteration>);

pub(super) struct Driver<'a, F> {
    pub solver: &'a Solver,
    pub fitter: &'a F,
    pub stop: &'a StopSignal,
}

impl<F: Fitter> Driver<'_, F> {
    pub(super) fn solve(&self) -> Result<Solution, SolveError> {
        let mut scores = Vec::new();
        let ((mut found, history), shortfall) = match (&self.solver.start, self.solver.size) {
            (_, Some(Size::Auto)) => return Err(SolveError::AutoNeedsTable),
            (Some(Start::Knots(knots)), _) => (self.run_from_list(knots)?, None),
            (_, Some(Size::Knots(count))) => (self.run_with(count)?, None),
            (_, Some(Size::Tolerance(tolerance))) => self.reach(tolerance)?,
            (_, Some(Size::Supported(criterion))) => {
                let choice = self.choose(&criterion)?;
                scores = choice.scores;
                (choice.best, None)
            }
            (_, None) => match self.fitter.requirements().fixed.len() {
                0 => return Err(SolveError::NoSize),
                fixed => (self.run_with(fixed)?, None),
            },
        };
        if self.stop.was_seen() {
            found.termination = Termination::Stopped;
        } else if shortfall.is_some() {
            found.termination = Termination::ToleranceOutOfReach;
        }
        let (error, termination) = (found.error, found.termination);
        let report = self.fitter.report(Run { found, history: &history, shortfall })?;
        let is_max = report.origin.measure().is_max();
        Ok(Solution {
            tolerance: match self.solver.size {
                Some(Size::Tolerance(tolerance)) if is_max => Some(tolerance),
                _ => None,
            },
            origin: report.origin,
            spline: report.spline,
            fixed: report.fixed,
            error,
            error_is_estimate: report.error_is_estimate,
            max_error: report.max_error,
            relative_h1_error: report.relative_h1_error,
            uniform_error: report.uniform_error,
            statistics: None,
            criteria: scores,
            method: if is_max { Method::Corridor } else { self.solver.method },
            iterations: history.len().saturating_sub(1),
            termination,
            history,
            notes: report.notes,
            is_from_file: false,
        })
    }

    fn run_from_list(&self, knots: &[f64]) -> Result<Recorded<F::Fit>, SolveError> {
        let requirements = self.fitter.requirements();
        // A list that has just the knots that were asked for does not gain those that the method would hold.
        let nodes = Some(listed(requirements.span(), knots, &requirements.fixed_knots())?)
            .filter(|nodes| self.solver.size == Some(Size::Knots(nodes.len() - 2)));
        let nodes = nodes.map_or_else(|| listed(requirements.span(), knots, &self.fitter.held_knots()), Ok)?;
        let count = nodes.len() - 2;
        if count > MAX_KNOTS {
            return Err(SolveError::TooManyKnots(count));
        }
        if self.solver.size.is_some_and(|size| size != Size::Knots(count)) {
            return Err(SolveError::SizeConflict(count));
        }
        self.run(count, FirstMesh::Nodes(nodes))
    }

    fn run_with(&self, count: usize) -> Result<Recorded<F::Fit>, SolveError> {
        let fixed = self.fitter.requirements().fixed.len();
        if count < fixed {
            return Err(SolveError::FewerThanFixed(fixed));
        }
        if count > self.fitter.most_knots() {
            return Err(SolveError::TooFewFloats(count));
        }
        let first = match self.solver.start {
            Some(Start::Auto) => FirstMesh::Auto,
            Some(Start::Uniform) => FirstMesh::Uniform,
            _ => FirstMesh::Default,
        };
        self.run(count, first)
    }

    fn run(&self, count: usize, first: FirstMesh) -> Result<Recorded<F::Fit>, SolveError> {
        if !has_room(self.fitter.bytes_needed(count)) {
            return Err(SolveError::OutOfMemory(count));
        }
        let mut history = History::new(self.solver);
        let found = self.fitter.fit(count, first, &mut history)?;
        if !found.error.is_finite() {
            return Err(ProblemError::OutOfRange.into());
        }
        Ok((found, history.entries))
    }

    fn choose(&self, criterion: &Criterion) -> Result<Choice<Recorded<F::Fit>>, SolveError> {
        let mut history = History::new(self.solver);
        if let Some(Choice { best, scores }) = self.fitter.fit_supported(criterion, &mut history)? {
            return Ok(Choice { best: (best, history.entries), scores });
        }
        compare_counts(criterion, self.stop, |count| self.run_with(count).map(|run| (run.0.error, run)))
    }

    fn reach(&self, tolerance: f64) -> Result<(Recorded<F::Fit>, Option<Shortfall>), SolveError> {
        let mut history = History::new(self.solver);
        if let Some(found) = self.fitter.fit_within(tolerance, &mut history)? {
            let shortfall = (found.error > tolerance).then_some(Shortfall { tolerance, attainable: found.error });
            return Ok(((found, history.entries), shortfall));
        }
        let Outlook { fewest, most, order, has_trend } = self.fitter.outlook(tolerance);
        let mut trend = Trend::new(most);
        let (best, is_met) = fewest_knots(fewest..=most, tolerance, order, |count| {
            let result = self.run_with(count)?;
            let Found { error, rounding, .. } = result.0;
            trend.add(count, error, rounding);
            let is_last = error <= rounding || (has_trend && trend.rules_out(tolerance));
            Ok::<_, SolveError>(Attempt { result, error, is_last, is_stopped: self.stop.is_raised() })
        })?;
        let shortfall = Shortfall { tolerance, attainable: trend.attainable.min(best.0.error) };
        Ok((best, (!is_met && !self.stop.was_seen()).then_some(shortfall)))
    }
}
