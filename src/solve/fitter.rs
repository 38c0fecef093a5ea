//! What each method provides.

use super::error::MAX_KNOTS;
use super::history::History;
use super::{Iteration, Origin, SearchKind, SolveError, Start, Termination};
use crate::memory::has_room;
use crate::note::Note;
use crate::problem::{ProblemError, Requirements};
use crate::spline::Spline;

/// One problem or table, made ready for any number of runs of one method.
pub(super) trait Fitter {
    /// The method's own form of a spline.
    type Fit;

    fn requirements(&self) -> &Requirements;

    /// The most knots for which the interval has floats enough.
    fn most_knots(&self) -> usize {
        MAX_KNOTS
    }

    /// A bound on the memory that a run with this many knots adds.
    fn bytes_needed(&self, knots: usize) -> usize;

    /// The best spline with this many knots that the method finds from `first`.
    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<Self::Fit>, SolveError>;

    /// The fewest knots that reach `tolerance`, or else the least error in reach. A method that has to try
    /// counts leaves this to [`fewest_knots`](super::tolerance::fewest_knots).
    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<Self::Fit>, SolveError>;

    /// The finished spline, and what there is to say of it.
    fn report(&self, found: Found<Self::Fit>, history: &[Iteration]) -> Result<Report, SolveError>;
}

/// The mesh that a run starts from.
pub(super) enum FirstMesh {
    /// The method's choice.
    Default,
    Auto,
    Uniform,
    /// These increasing nodes in the user's units, ends and fixed knots included.
    Nodes(Vec<f64>),
}

/// The end of one run.
pub(super) struct Found<F> {
    pub fit: F,
    pub termination: Termination,
    /// In the user's units.
    pub error: f64,
    /// An error that more knots are known not to get below.
    pub floor: f64,
    pub notes: Vec<Note>,
}

impl<F> Found<F> {
    pub(super) fn new(fit: F, termination: Termination, error: f64) -> Self {
        Self { fit, termination, error, floor: 0.0, notes: Vec::new() }
    }
}

/// The parts of a [`Solution`](super::Solution) that depend on the method.
pub(super) struct Report {
    pub origin: Origin,
    pub spline: Spline,
    pub fixed: Vec<f64>,
    pub error_is_estimate: bool,
    pub max_error: Option<f64>,
    pub relative_h1_error: Option<f64>,
    pub uniform_error: Option<f64>,
    pub search: Option<SearchKind>,
    pub notes: Vec<Note>,
}

impl Report {
    /// For a spline that has only the fixed knots that were asked for, and no other figure than its largest error.
    pub(super) fn new(
        origin: Origin,
        requirements: &Requirements,
        spline: Spline,
        max_error: f64,
        notes: Vec<Note>,
    ) -> Self {
        Self {
            origin,
            spline,
            fixed: requirements.fixed_knots(),
            error_is_estimate: false,
            max_error: Some(max_error),
            relative_h1_error: None,
            uniform_error: None,
            search: None,
            notes,
        }
    }
}

/// A run with `count` knots, from the solver's start.
pub(super) fn run_with<F: Fitter>(
    fitter: &F,
    count: usize,
    history: &mut History,
) -> Result<Found<F::Fit>, SolveError> {
    let fixed = fitter.requirements().fixed.len();
    if count < fixed {
        return Err(SolveError::FewerThanFixed(fixed));
    }
    if count > fitter.most_knots() {
        return Err(SolveError::TooFewFloats(count));
    }
    let first = match history.solver.start {
        Some(Start::Auto) => FirstMesh::Auto,
        Some(Start::Uniform) => FirstMesh::Uniform,
        _ => FirstMesh::Default,
    };
    run_from(fitter, count, first, history)
}

pub(super) fn run_from<F: Fitter>(
    fitter: &F,
    count: usize,
    first: FirstMesh,
    history: &mut History,
) -> Result<Found<F::Fit>, SolveError> {
    if !has_room(fitter.bytes_needed(count)) {
        return Err(SolveError::OutOfMemory(count));
    }
    let found = fitter.fit(count, first, history)?;
    if found.error.is_finite() { Ok(found) } else { Err(ProblemError::OutOfRange.into()) }
}
