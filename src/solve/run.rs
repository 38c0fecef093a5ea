//! From a problem and a solver's options to a solution.

use super::landscape::{Fit, Landscape, is_increasing, jump_width};
use super::options::{MAX_KNOTS, Observer, Size};
use super::start::{Density, listed, uniform};
use super::tolerance::{Attempt, fewest_knots, observed_order};
use super::{Idle, Iteration, Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::integrate::{CHUNK, Data, Target};
use crate::number::ulp;
use crate::problem::{End, Problem, ProblemError};
use crate::spline::Spline;

/// The γ with which the block schemes impose a pinned right end, unless the problem has its own.
const DEFAULT_PENALTY: &str = "1e4";
/// From this many knots on, the error's trend decides whether a tolerance can still be reached.
const TREND_KNOTS: usize = 100_000;
/// A bound on the memory that any method needs.
const BYTES_PER_KNOT: usize = 360;
/// The address space that the allocator sets aside for two threads.
const BYTES_FOR_THREADS: usize = 150 << 20;

/// The end of one method's work.
pub(super) struct Run {
    pub fit: Fit,
    pub termination: Termination,
}

/// Keeps the history, and shows it to the user's observer as it grows.
pub(super) struct Recorder<'a> {
    history: Vec<Iteration>,
    observer: Option<&'a Observer>,
}

impl Recorder<'_> {
    pub(super) fn push(&mut self, iteration: Iteration) {
        self.observer.inspect(|observer| observer.0(&iteration));
        self.history.push(iteration);
    }

    pub(super) fn iterations(&self) -> usize {
        self.history.len().saturating_sub(1)
    }

    /// Forgets the last iterate, which the next descent records again as its start.
    pub(super) fn resume(&mut self) {
        self.history.pop();
    }
}

/// A problem made ready for any number of runs.
struct Prepared<'a> {
    solver: &'a Solver,
    landscape: Landscape<'a>,
    /// What errors are reported against.
    truth: &'a Target,
    /// The problem's own fixed knots, scaled.
    fixed: Vec<f64>,
}

/// A run, with its history and its error in the problem's units.
struct Measured {
    run: Run,
    history: Vec<Iteration>,
    fixed: Vec<f64>,
    error: f64,
}

impl Solver {
    /// Finds the best spline that this solver can for a fit or a boundary value problem.
    ///
    /// ```
    /// use freeknot::{Problem, Solver};
    ///
    /// let solution = Solver::new().knots(3).solve(&Problem::fit("x^2").build()?)?;
    /// // The best mesh for a parabola is even, and leaves the error h²/√180.
    /// assert!((solution.spline().knots()[0] - 0.25).abs() < 1e-9);
    /// assert!((solution.error() - 0.0625 / 180f64.sqrt()).abs() < 1e-15);
    /// # Ok::<(), freeknot::SolveError>(())
    /// ```
    ///
    /// # Errors
    /// If the options contradict each other, or the problem's data are undefined somewhere, have the
    /// wrong sign or are too singular. A numerical stop is no error: see [`Solution::termination`].
    pub fn solve(&self, problem: &Problem) -> Result<Solution, SolveError> {
        self.check()?;
        let mut notes = Vec::new();
        let mut problem = problem.clone();
        if self.method != Method::Newton && matches!(problem.ends[1], End::Value(_)) && problem.penalty.is_none() {
            problem = problem.typed.penalty(DEFAULT_PENALTY).build()?;
            notes.push(format!(
                "the block schemes impose the right value by a penalty; this run used {DEFAULT_PENALTY}"
            ));
        }
        let data = Data::resolve(&problem)?;
        notes.extend(data.note());
        let target = Target::new(&data)?;
        let exact = target.exact(&problem)?;
        let fixed = problem.fixed.iter().map(|knot| libm::scalbn(knot.value, -target.units.length)).collect();
        let mut prepared = Prepared {
            solver: self,
            landscape: Landscape::new(&target),
            truth: exact.as_ref().unwrap_or(&target),
            fixed,
        };
        let measured = match (&self.start, self.size) {
            (Some(Start::Knots(knots)), _) => prepared.run_from_list(knots)?,
            (_, Some(Size::Knots(count))) => prepared.run_with(count)?,
            (_, Some(Size::Tolerance(tolerance))) => prepared.reach(tolerance, &mut notes)?,
            (_, None) => return Err(SolveError::NoSize),
        };
        prepared.report(problem, measured, exact.is_none() && !target.is_fit, notes)
    }

    /// The checks that need no problem.
    pub(super) fn check(&self) -> Result<(), SolveError> {
        let has_block_options = self.damped || self.idle != Idle::default() || self.thresholds.is_some();
        match self.size {
            _ if has_block_options && self.method == Method::Newton => Err(SolveError::BlockOptions),
            _ if self.thresholds.iter().flatten().any(|tau| !(tau.is_finite() && *tau >= 0.0)) => {
                Err(SolveError::BadThresholds)
            }
            Some(Size::Knots(count)) if count > MAX_KNOTS => Err(SolveError::TooManyKnots(count)),
            Some(Size::Tolerance(error)) if !(error.is_finite() && error > 0.0) => Err(SolveError::BadTolerance(error)),
            _ => Ok(()),
        }
    }
}

impl Prepared<'_> {
    fn scaled(&self, x: f64, direction: i32) -> f64 {
        libm::scalbn(x, direction * self.landscape.target.units.length)
    }

    /// Fixes the problem's own knots, and one at each jump of a if there are knots enough.
    fn fix_knots(&mut self, count: usize) {
        let is_taken = |x: f64| self.fixed.iter().any(|&knot| (knot - x).abs() <= 16.0 * ulp(x));
        let mut fixed = self.fixed.clone();
        fixed.extend(self.landscape.features.interfaces.iter().filter(|&&x| !is_taken(x)));
        fixed.sort_by(f64::total_cmp);
        self.landscape.fixed = if fixed.len() <= count { fixed } else { self.fixed.clone() };
    }

    fn run_from_list(&mut self, knots: &[f64]) -> Result<Measured, SolveError> {
        self.fix_knots(usize::MAX);
        let fixed: Vec<f64> = self.landscape.fixed.iter().map(|&x| self.scaled(x, 1)).collect();
        let x = listed(self.landscape.target.interval.map(|x| self.scaled(x, 1)), knots, &fixed)?;
        match x.len() - 2 {
            count if count > MAX_KNOTS => Err(SolveError::TooManyKnots(count)),
            count if self.solver.size.is_some_and(|size| size != Size::Knots(count)) => {
                Err(SolveError::SizeConflict(count))
            }
            count => self.run(count, Some(x.into_iter().map(|x| self.scaled(x, -1)).collect())),
        }
    }

    fn run_with(&mut self, count: usize) -> Result<Measured, SolveError> {
        if count < self.fixed.len() {
            return Err(SolveError::FewerThanFixed(self.fixed.len()));
        }
        self.fix_knots(count);
        let (landscape, is_newton) = (&self.landscape, self.solver.method == Method::Newton);
        if count > self.most_knots() {
            return Err(SolveError::TooFewFloats(count));
        }
        // Asking once, without touching it, turns a cap on memory into an error and not an abort.
        let threads = if count > CHUNK { BYTES_FOR_THREADS } else { 0 };
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(count.saturating_mul(BYTES_PER_KNOT) + threads)
            .map_err(|_| SolveError::OutOfMemory(count))?;
        drop(std::hint::black_box(room));
        let start = match &self.solver.start {
            Some(Start::Auto) | None if is_newton => None,
            Some(Start::Auto) => Some(landscape.auto_start(&Density::new(landscape.target, count), count).0),
            _ => Some(uniform(landscape.target.interval, count, &landscape.fixed)),
        };
        self.run(count, start)
    }

    /// The most knots that leave each cell a few floats.
    fn most_knots(&self) -> usize {
        let [left, right] = self.landscape.target.interval;
        MAX_KNOTS.min(((right - left) / (4.0 * ulp(left).max(ulp(right)))) as usize)
    }

    /// Runs the method from `start`, or the search if there is none.
    fn run(&self, count: usize, start: Option<Vec<f64>>) -> Result<Measured, SolveError> {
        let (solver, landscape) = (self.solver, &self.landscape);
        let mut recorder = Recorder { history: Vec::new(), observer: solver.observer.as_ref() };
        let run = match (start, solver.method) {
            (Some(x), _) if !is_increasing(&x) => return Err(SolveError::TooFewFloats(count)),
            (None, _) => landscape.search(count, solver.iterations, &mut recorder),
            (Some(x), Method::Newton) => landscape.descend_from(x, solver.iterations, &mut recorder),
            (Some(x), Method::Block(scheme)) => landscape.run_block_scheme(x, scheme, solver, &mut recorder),
        };
        let error = self.error_of(&run.fit);
        if !error.is_finite() {
            return Err(ProblemError::OutOfRange.into());
        }
        Ok(Measured { run, history: recorder.history, fixed: landscape.fixed.clone(), error })
    }

    fn error_of(&self, fit: &Fit) -> f64 {
        let squared = if std::ptr::eq(self.truth, self.landscape.target) {
            fit.errors.iter().sum()
        } else {
            let cells = self.truth.cells(&fit.x).into_iter().zip(fit.x.windows(2).zip(fit.y.windows(2)));
            cells.map(|(cell, (x, y))| cell.squared_error([x[0], x[1]], [y[0], y[1]])).sum()
        };
        self.truth.units.error(squared)
    }

    fn reach(&mut self, tolerance: f64, notes: &mut Vec<String>) -> Result<Measured, SolveError> {
        let (order, most) = (if self.truth.is_fit { 2.0 } else { 1.0 }, self.most_knots());
        let mut earlier = (0, f64::INFINITY);
        let mut attainable = f64::INFINITY;
        let (mut measured, is_met) = fewest_knots(self.fixed.len()..=most, tolerance, order, |count| {
            let result = self.run_with(count)?;
            let (fit, error) = (&result.run.fit, result.error);
            let rounding = self.truth.units.error(fit.floor);
            let trend = observed_order(earlier, (count, error)).clamp(0.0, 2.0);
            if count >= 2 * earlier.0 {
                earlier = (count, error);
            }
            attainable = (error * libm::pow((count + 1) as f64 / (most + 1) as f64, trend)).max(rounding).min(error);
            let is_last = error <= rounding || (count >= TREND_KNOTS && attainable > 1.01 * tolerance);
            Ok::<_, SolveError>(Attempt { result, error, is_last })
        })?;
        if !is_met {
            measured.run.termination = Termination::ToleranceOutOfReach;
            let attainable = attainable.min(measured.error);
            let is_soft =
                !self.truth.is_fit && self.landscape.ends[1].stiffness > 0.0 && !self.landscape.ends[1].is_pinned();
            let limits = if is_soft { "with this penalty and" } else { "in f64 with" };
            notes.push(format!("the least error attainable {limits} at most {most} knots is about {attainable:.1e}"));
        }
        Ok(measured)
    }

    fn report(
        &self,
        problem: Problem,
        measured: Measured,
        error_is_estimate: bool,
        mut notes: Vec<String>,
    ) -> Result<Solution, SolveError> {
        let Measured { run: Run { fit, termination }, history, fixed, error } = measured;
        let (units, count) = (self.truth.units, fit.x.len() - 2);
        let others = self.truth.other_errors(&fit.x, &fit.y, jump_width);
        let even = uniform(self.truth.interval, count, &[]);
        let uniform_error = if even == fit.x { error } else { self.error_of(&self.landscape.fit(even)) };
        if fixed.len() > self.fixed.len() {
            notes.push("a knot was fixed at each jump of the coefficient a".to_owned());
        }
        if let Some(cell) = fit.x.windows(2).find(|cell| self.truth.is_fit && cell[1] - cell[0] <= jump_width(cell[1]))
        {
            let x = self.scaled(cell[1], 1);
            notes.push(format!(
                "the spline jumps near x = {x:.6e}, as the target or a pinned end demands; the largest error leaves \
                 out such cells"
            ));
        }
        let least = history.iter().enumerate().min_by(|a, b| a.1.energy.total_cmp(&b.1.energy));
        if let (Some((index, least)), Some(last), Termination::IterationLimit) = (least, history.last(), termination)
            && least.energy < 0.98 * last.energy
        {
            notes.push(format!(
                "full steps raised the energy to {:.1e} times that of iteration {index}; stop there, or damp them",
                (last.energy / least.energy).min(f64::MAX)
            ));
        }
        let unscaled =
            |values: Vec<f64>, unit: i32| values.into_iter().map(|value| libm::scalbn(value, unit) + 0.0).collect();
        let spline = Spline::new(unscaled(fit.x, units.length), unscaled(fit.y, units.value));
        Ok(Solution {
            origin: Origin::Problem(Box::new(problem)),
            spline: spline.map_err(|_| ProblemError::OutOfRange)?,
            fixed: unscaled(fixed, units.length),
            error,
            error_is_estimate,
            max_error: others
                .largest
                .map(|largest| libm::scalbn(largest, units.value))
                .filter(|largest| largest.is_finite()),
            relative_h1_error: others.relative_h1,
            uniform_error: uniform_error.is_finite().then_some(uniform_error),
            method: self.solver.method,
            iterations: history.len() - 1,
            termination,
            history,
            notes,
        })
    }
}
