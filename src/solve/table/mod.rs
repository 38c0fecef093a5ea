//! Least squares on a table. The energy has a kink wherever a knot meets a sample, and noise gives
//! it many local minima, so this solver searches among samples and gaps instead of differentiating.

mod descent;
mod explore;
mod line;
mod mesh;
mod resize;
mod scan;
mod search;
mod sites;
mod values;

use self::mesh::Mesh;
use self::search::Search;
use self::sites::Sites;
use super::options::{MAX_KNOTS, Size};
use super::start::{listed, uniform};
use super::sweep::Spring;
use super::tolerance::{Attempt, fewest_knots};
use super::{Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::problem::{ProblemError, Table, TableRecord};
use crate::spline::Spline;

/// The line through two rows that are almost at one x can be too steep for `f64` to follow across
/// a cell. If that spoils a fit, it is done again with rows this close, in working units, as one site.
const RESOLUTION: f64 = 1e-12;

impl Solver {
    /// Fits a table by weighted least squares.
    ///
    /// The values are the best for the knots, and no small move of a knot lowers the error. With the
    /// default start the search is global, but only a heuristic beyond two knots. Knots that the data
    /// have no use for lie on the line through their neighbours.
    ///
    /// ```
    /// use freeknot::{Solver, Table};
    ///
    /// let x: Vec<f64> = (0..100).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x - 20.5).abs() + (x - 70.0).abs()).collect();
    /// let fit = Solver::new().tolerance(1e-9).fit_table(&Table::from_columns(&x, &y).build()?)?;
    /// assert_eq!(fit.spline().knots().len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the size or the start makes no sense, if a block scheme was chosen, or if `f64` has
    /// too little range or precision for the fit.
    pub fn fit_table(&self, table: &Table) -> Result<Solution, SolveError> {
        if self.method != Method::Newton || self.check() == Err(SolveError::BlockOptions) {
            return Err(SolveError::BlockSchemeOnTable);
        }
        self.check()?;
        let fitter = Fitter::new(self, table, 0.0)?;
        let mut solution = match fitter.run() {
            Err(SolveError::TableBeyondPrecision) => Fitter::new(self, table, RESOLUTION)?.run()?,
            Ok(blurred)
                if blurred.termination == Termination::RoundingLevel && blurred.error > fitter.sites.units.blur() =>
            {
                Fitter::new(self, table, RESOLUTION)?
                    .run()
                    .ok()
                    .filter(|other| other.error < blurred.error)
                    .unwrap_or(blurred)
            }
            other => other?,
        };
        solution.origin = Origin::Table(Box::new(TableRecord::of(table)));
        solution.notes.splice(..0, table.provenance.notes.iter().cloned());
        solution.uniform_error = fitter.uniform_error(solution.spline.knots().len());
        Ok(solution)
    }
}

/// A table and a solver's choices, in working units.
struct Fitter<'a> {
    solver: &'a Solver,
    table: &'a Table,
    sites: Sites,
    /// The ends, with the fixed knots between them.
    bare: Vec<f64>,
    ends: [Spring; 2],
}

impl<'a> Fitter<'a> {
    fn new(solver: &'a Solver, table: &'a Table, resolution: f64) -> Result<Self, SolveError> {
        let sites = Sites::new(table, resolution);
        let [left, right] = table.interval();
        let bare = sites.units.working_nodes(&[&[left], &table.fixed[..], &[right]].concat())?;
        let ends = table.ends.map(|end| end.map_or(Spring::FREE, |value| Spring::pinned(sites.units.working_y(value))));
        Ok(Self { solver, table, sites, bare, ends })
    }

    fn mesh(&self, nodes: &[f64]) -> Mesh<'_> {
        Mesh::new(&self.sites, nodes, &self.bare, self.ends)
    }

    /// The number of knots that puts a node on every site, and so reaches the least possible error.
    fn most_useful_knots(&self) -> usize {
        let x = &self.sites.x;
        x.len() + self.bare.iter().filter(|&&node| x.get(self.sites.before(node)) != Some(&node)).count() - 2
    }

    fn run(&self) -> Result<Solution, SolveError> {
        match (&self.solver.start, self.solver.size) {
            (Some(Start::Knots(knots)), _) => self.run_from_list(knots),
            (_, Some(Size::Knots(count))) => self.run_with(count),
            (_, Some(Size::Tolerance(tolerance))) => self.reach(tolerance),
            (_, None) => Err(SolveError::NoSize),
        }
    }

    fn run_from_list(&self, knots: &[f64]) -> Result<Solution, SolveError> {
        let nodes = listed(self.table.interval(), knots, &self.table.fixed)?;
        match nodes.len() - 2 {
            count if count > MAX_KNOTS => Err(SolveError::TooManyKnots(count)),
            count if self.solver.size.is_some_and(|size| size != Size::Knots(count)) => {
                Err(SolveError::SizeConflict(count))
            }
            _ => self.descend_from(&self.sites.units.working_nodes(&nodes)?),
        }
    }

    fn descend_from(&self, nodes: &[f64]) -> Result<Solution, SolveError> {
        let mut search = Search::new(self.solver, self.mesh(nodes));
        let termination = search.locally();
        self.solution(search, termination, nodes.len() - 2)
    }

    fn run_with(&self, knots: usize) -> Result<Solution, SolveError> {
        if knots < self.table.fixed.len() {
            return Err(SolveError::FewerThanFixed(self.table.fixed.len()));
        }
        if self.solver.start == Some(Start::Uniform) {
            let fixed = &self.bare[1..self.bare.len() - 1];
            return self.descend_from(&self.even_nodes(knots, fixed).ok_or(SolveError::TooFewFloats(knots))?);
        }
        let bare = self.mesh(&self.bare);
        if knots >= self.most_useful_knots() {
            let search = Search::new(self.solver, bare.edited(|_| true, self.sites.x.iter().copied()));
            let termination = search.termination(true);
            return self.solution(search, termination, knots);
        }
        let mut search = Search::grown(self.solver, bare, knots);
        let termination = search.globally();
        self.solution(search, termination, knots)
    }

    fn reach(&self, tolerance: f64) -> Result<Solution, SolveError> {
        let most = self.most_useful_knots().min(MAX_KNOTS);
        // No function gets below the scatter at repeated x and the misses at pinned ends.
        let miss = |end: &Spring, x: f64| {
            let site = self.sites.before(x);
            let on_end = self.sites.fit(site..site + usize::from(self.sites.x.get(site) == Some(&x)));
            end.join(&Spring { stiffness: on_end.weight, rest: on_end.mean, cost: 0.0 }).cost
        };
        let floor =
            self.sites.error(miss(&self.ends[0], self.bare[0]) + miss(&self.ends[1], self.bare[self.bare.len() - 1]));
        let fewest = if tolerance < floor { most } else { self.table.fixed.len() };
        let (mut solution, is_met) = fewest_knots(fewest..=most, tolerance, 2.0, |count| {
            self.run_with(count).map(|result| Attempt { error: result.error, is_last: false, result })
        })?;
        if !is_met {
            solution.termination = Termination::ToleranceOutOfReach;
        }
        if tolerance < floor {
            solution
                .notes
                .push(format!("rows that share an x, or lie on a pinned end, keep the error above {floor:.3e}"));
        }
        Ok(solution)
    }

    fn even_nodes(&self, knots: usize, fixed: &[f64]) -> Option<Vec<f64>> {
        let nodes = uniform([self.bare[0], self.bare[self.bare.len() - 1]], knots, fixed);
        nodes.is_sorted_by(|a, b| a < b).then_some(nodes)
    }

    fn uniform_error(&self, knots: usize) -> Option<f64> {
        let spline = self.spline(&self.even_nodes(knots, &[])?).ok()?;
        Some(values::errors(self.table, &self.sites, &spline)[0])
            .filter(|&error| error.is_finite() && !self.is_spoilt(error))
    }

    /// Whether rounding has made a fit worse than one without knots, which knots cannot do otherwise.
    fn is_spoilt(&self, error: f64) -> bool {
        let line = self.mesh(&[self.bare[0], self.bare[self.bare.len() - 1]]);
        error > self.sites.error(line.cost + line.noise()) + self.sites.units.blur()
    }

    /// The best spline on these nodes, in the user's units.
    fn spline(&self, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let units = self.sites.units;
        let mut y: Vec<_> =
            values::values_at(&self.sites, nodes, &self.ends).into_iter().map(|y| units.user_y(y)).collect();
        for (node, end) in [0, nodes.len() - 1].into_iter().zip(self.table.ends) {
            y[node] = end.unwrap_or(y[node]);
        }
        Spline::new(nodes.iter().map(|x| x / units.x).collect(), y).map_err(|_| ProblemError::OutOfRange)
    }

    fn solution(&self, search: Search, termination: Termination, knots: usize) -> Result<Solution, SolveError> {
        let Search { mesh, history, .. } = search;
        let (nodes, spare) = (mesh.positions(), knots - mesh.knots());
        let predicted = self.sites.error(mesh.cost);
        drop(mesh);
        let spline = values::padded(self.spline(&nodes)?, spare)?;
        let [error, max_error] = values::errors(self.table, &self.sites, &spline);
        if !(error.is_finite() && max_error.is_finite()) {
            return Err(ProblemError::OutOfRange.into());
        }
        if self.is_spoilt(error) {
            return Err(SolveError::TableBeyondPrecision);
        }
        // The search works on sums, and may count on values that the rows do not bear out in f64.
        let is_cut_short = termination == Termination::IterationLimit && self.solver.iterations.is_some();
        let is_blurred = !is_cut_short && error > (1.0 + 1e-6) * predicted + self.sites.units.blur();
        let termination = if is_blurred { Termination::RoundingLevel } else { termination };
        let [weightless, outside] = self.table.left_out;
        let notes = [
            (weightless, "rows left out for a weight of zero"),
            (outside, "rows left out for lying outside the interval"),
            (spare, "knots that the data have no use for, put on the line through their neighbours"),
        ];
        Ok(Solution {
            origin: Origin::Unrecorded,
            spline,
            fixed: self.table.fixed.clone(),
            error,
            error_is_estimate: false,
            max_error: Some(max_error),
            relative_h1_error: None,
            uniform_error: None,
            method: Method::Newton,
            iterations: history.len() - 1,
            termination,
            history,
            notes: notes.iter().filter(|note| note.0 > 0).map(|(count, what)| format!("{what}: {count}")).collect(),
        })
    }
}
