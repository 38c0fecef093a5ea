//! Tables of whole numbers with the least largest error. `docs/integers.md` describes the method.

mod beam;
mod corridor;
mod inputs;
mod link;
mod plan;
mod rounded;
mod search;

pub(super) use self::inputs::MAX_INPUTS;
use self::inputs::{Frame, Inputs, whole};
use self::link::{WholePoint, padded};
use self::plan::{Candidate, Planner};
use super::driver::{Driver, FirstMesh, Fitter, Found, Report, Run};
use super::history::{History, StopSignal};
use super::options::MAX_KNOTS;
use super::{Origin, Solution, SolveError, Solver, Termination};
use crate::problem::{Problem, Requirements, Table, TableRecord};
use crate::spline::Spline;

/// A bound on the memory for a knot and for the points that were followed in its layer.
const BYTES_PER_KNOT: usize = 600;

impl Solver {
    pub(super) fn solve_in_integers(&self, problem: &Problem) -> Result<Solution, SolveError> {
        if problem.penalty.is_some() {
            return Err(SolveError::OnlyForLeastSquares("a penalty"));
        }
        let mut problem = problem.clone();
        problem.requirements.measure = self.measure(&problem.requirements)?;
        problem.typed.requirements.measure = problem.requirements.measure;
        let frame = Frame::new(&problem.requirements)?;
        if frame.width() > MAX_INPUTS as u64 {
            return rounded::solve(self, problem, &frame);
        }
        let inputs = Inputs::of_problem(&problem, problem.requirements.measure)?;
        self.drive_in_integers(inputs, &problem.requirements, Origin::Problem(Box::new(problem.clone())), Vec::new())
    }

    pub(super) fn fit_table_in_integers(&self, table: &Table, mut record: TableRecord) -> Result<Solution, SolveError> {
        record.measure = self.measure(&table.requirements)?;
        let inputs = Inputs::of_table(table, record.measure)?;
        let notes = super::table::reading_notes(table);

        self.drive_in_integers(inputs, &table.requirements, Origin::Table(Box::new(record)), notes)
    }

    fn drive_in_integers(
        &self,
        inputs: Inputs,
        requirements: &Requirements,
        origin: Origin,
        notes: Vec<String>,
    ) -> Result<Solution, SolveError> {
        let stop = StopSignal::new(self);
        let fitter = IntegerFitter { inputs, requirements, origin, notes, stop: &stop };
        Driver { solver: self, fitter: &fitter, stop: &stop }.solve()
    }
}

/// The error of a spline in whole numbers, measured afresh. It is infinite if a side is crossed. `None` if its nodes
/// are not whole, its inputs are too many, or `origin` does not hold all of the problem.
pub(super) fn measure(origin: &Origin, spline: &Spline) -> Option<f64> {
    let inputs = match origin {
        Origin::Problem(problem) => Inputs::of_problem(problem, origin.measure()),
        Origin::Table(record) => Inputs::of_table(&record.table()?, origin.measure()),
        Origin::Unrecorded(_) => return None,
    };
    let point = |(&x, &y)| Some(WholePoint { x: whole("a node", x).ok()?, y: whole("a value", y).ok()? });
    let nodes: Vec<WholePoint> = spline.x().iter().zip(spline.y()).map(point).collect::<Option<_>>()?;
    Some(inputs.ok()?.errors(&nodes)[0])
}

fn spline_through(nodes: &[WholePoint]) -> Spline {
    let (x, y) = nodes.iter().map(|node| (node.x as f64, node.y as f64)).unzip();
    Spline::new(x, y).expect("the nodes increase, and f64 holds them")
}

struct IntegerFitter<'a> {
    inputs: Inputs,
    requirements: &'a Requirements,
    origin: Origin,
    notes: Vec<String>,
    stop: &'a StopSignal,
}

struct IntegerFit {
    table: Candidate,
    notes: Vec<String>,
}

fn found(table: Candidate, notes: Vec<String>) -> Found<IntegerFit> {
    Found { error: table.error, rounding: 0.0, termination: Termination::Converged, fit: IntegerFit { table, notes } }
}

impl Fitter for IntegerFitter<'_> {
    type Fit = IntegerFit;

    fn requirements(&self) -> &Requirements {
        self.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.saturating_mul(BYTES_PER_KNOT)
    }

    fn fit(&self, knots: usize, _: FirstMesh, history: &mut History) -> Result<Found<IntegerFit>, SolveError> {
        let room = self.inputs.frame.width() - 2;
        if knots as u64 > room {
            return Err(SolveError::TooFewWholeNumbers(room));
        }
        let mut planner = Planner::new(&self.inputs, self.stop, history);
        let first = planner.fewest_knots(f64::MAX, knots)?;
        if first.knots() > knots {
            return Err(SolveError::TooFewForAnyError(first.knots()));
        }
        let mut table = planner.least_error(first, knots, false)?;
        let mut notes = Vec::new();
        if !planner.was_exhaustive {
            notes.push("the search could not try every table, so this error is not known to be the least".to_owned());
        }
        if table.knots() < knots {
            notes.push(format!("{} of the knots would give the same outputs", table.knots()));
        }
        table.nodes = padded(table.nodes, knots);
        Ok(found(table, notes))
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Option<Found<IntegerFit>>, SolveError> {
        let mut planner = Planner::new(&self.inputs, self.stop, history);
        let first = planner.fewest_knots(tolerance, 0)?;
        let (knots, mut notes) = (first.knots(), Vec::new());
        if knots > MAX_KNOTS {
            return Err(SolveError::TooManyKnots(knots));
        }
        if !planner.was_exhaustive {
            notes.push("the search could not try every table, so this count is not known to be the fewest".to_owned());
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
                let knots = narrow.knots();
                notes.push(format!(
                    "some values need a wider integer type than the target; without them, {knots} knots were found"
                ));
            }
        }
        Ok(Some(found(table, notes)))
    }

    fn report(&self, run: Run<IntegerFit>) -> Result<Report, SolveError> {
        let IntegerFit { table, notes } = run.found.fit;

        Ok(Report {
            origin: self.origin.clone(),
            spline: spline_through(&table.nodes),
            fixed: self.requirements.fixed_knots(),
            error_is_estimate: false,
            max_error: Some(table.error),
            relative_h1_error: None,
            uniform_error: None,
            notes: [self.notes.clone(), notes].concat(),
        })
    }
}
