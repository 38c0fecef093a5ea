//! Least squares on a table. The squared error has a kink wherever a knot meets a sample, and noise gives
//! it many local minima, so this solver searches among samples and gaps instead of differentiating.

mod auto;
mod descent;
mod explore;
mod ladder;
mod lattice;
mod mesh;
mod noise;
mod noisy;
mod resize;
mod scan;
mod search;
mod sites;
mod swing;
mod thinning;
mod values;

use self::mesh::Mesh;

use self::search::TableSearch;
pub(super) use self::sites::Sites;
pub(super) use self::values::measure;
use super::driver::{Driver, FirstMesh, Fitter, Found, Outlook, Report, Run};
use super::history::{History, StopSignal};
use super::limited::LimitedFitter;
use super::minimax::measure_table;
use super::nodes::{is_increasing, padded, uniform};
use super::options::{MAX_KNOTS, Size};
use super::supported::Choice;
use super::{Method, Origin, Solution, SolveError, Solver, Start, Termination};
use crate::lines::Spring;
use crate::memory::has_room;
use crate::number::Readable;
use crate::problem::{ProblemError, Requirements, Table, TableRecord};
use crate::spline::Spline;
use crate::statistics::Statistics;
use crate::statistics::count::Criterion;

/// A bound on the memory for a knot that the search moves, and for one that only pads the spline.
const BYTES_PER_KNOT: usize = 800;
const BYTES_PER_SPARE_KNOT: usize = 160;
/// A bound on the memory for the sites of a row, their tree, and the search's lists of them.
const BYTES_PER_ROW: usize = 96;
/// The search's grids take at most this.
const BYTES_FOR_GRIDS: usize = 4 << 20;
/// A fit is blurred if the rows give an error this share above that of the search's sums.
const BLURRED: f64 = 1e-6;
/// The line through two rows that are almost at one x can be too steep for `f64` to follow across
/// a cell. If that spoils a fit, it is done again with rows this close, in working units, as one site.
const RESOLUTION: f64 = 1e-12;

impl Solver {
    /// Fits a table: by weighted least squares, unless the largest error was asked for.
    ///
    /// By least squares, the values are the best for the knots, and the knots are the best local minimum that the
    /// search met. That is the global minimum, but for rounding, for one knot on up to 131,072 different x and for two
    /// on up to 1,024, given that count, the default start, and no fixed knots, limits or early stop. In any other case
    /// a better mesh may exist.
    ///
    /// Knots that the data have no use for lie on the line through their neighbours. Without a size or fixed knots,
    /// the count is that of [`auto_knots`](Self::auto_knots).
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
        self.fit_rows(table).map_err(|fault| if table.has_dates() { fault.dated() } else { fault })
    }

    fn fit_rows(&self, table: &Table) -> Result<Solution, SolveError> {
        if matches!(self.method, Method::Block(_)) || self.check() == Err(SolveError::BlockOptions) {
            return Err(SolveError::BlockSchemeOnTable);
        }
        self.check()?;
        if table.requirements.measure.integer {
            return self.fit_table_in_integers(table, TableRecord::of(table));
        }
        let mut record = TableRecord::of(table);
        record.measure = self.measure(&table.requirements)?;
        if record.measure.is_max() {
            return self.fit_table_for_largest_error(table, record);
        }
        if !has_room(table.rows().len() * BYTES_PER_ROW + BYTES_FOR_GRIDS) {
            return Err(SolveError::TableOutOfMemory(table.rows().len()));
        }
        let fit = |solver: &Self, table: &Table| solver.fit_by_least_squares(table, &record);
        let plain = table.with_plain_errors()?;
        let mut solution = auto::with_size(self, &plain, fit)?;
        let (statistics, notes) = Statistics::of(&plain, &solution.spline, sites::units_of(&plain));
        solution.statistics = statistics;
        solution.notes.extend(notes);
        if record.measure.relative {
            solution.max_error = Some(measure_table(table, record.measure, &solution.spline));
        }
        Ok(solution)
    }

    fn fit_by_least_squares(&self, table: &Table, record: &TableRecord) -> Result<Solution, SolveError> {
        let stop = StopSignal::new(self);
        let solve = |fitter: &TableFitter| match table.requirements.limits.is_empty() {
            true => Driver { solver: self, fitter, stop: &stop }.solve(),
            false => {
                Driver { solver: self, fitter: &LimitedFitter::new(self, table, fitter, &stop)?, stop: &stop }.solve()
            }
        };
        let coarser = || solve(&TableFitter::new(self, table, record, RESOLUTION, &stop)?);
        let fitter = TableFitter::new(self, table, record, 0.0, &stop)?;
        match solve(&fitter) {
            Err(SolveError::TableBeyondPrecision) => coarser(),
            Ok(blurred) if blurred.termination == Termination::RoundingLevel && blurred.error > fitter.sites.blur() => {
                Ok(coarser().ok().filter(|other| other.error < blurred.error).unwrap_or(blurred))
            }
            other => other,
        }
    }
}

/// What there is to say of a table's rows, and of a spline between them, in any norm.
pub(super) fn row_notes(table: &Table, spline: &Spline) -> Vec<String> {
    let mut notes = reading_notes(table);
    notes.extend(swing::note(table, spline));
    notes
}

/// What the reader noted, and the rows that were left out.
pub(super) fn reading_notes(table: &Table) -> Vec<String> {
    let reasons = ["rows left out for a weight of zero", "rows left out for lying outside the interval"];
    let mut notes = table.provenance.notes.clone();
    notes.extend(
        table.left_out.iter().zip(reasons).filter(|note| *note.0 > 0).map(|(count, what)| format!("{what}: {count}")),
    );
    notes
}

/// A table and a solver's choices, in working units.
pub(super) struct TableFitter<'a> {
    solver: &'a Solver,
    table: &'a Table,
    record: &'a TableRecord,
    pub sites: Sites,
    /// The ends, with the fixed knots between them.
    pub bare: Vec<f64>,
    ends: [Spring; 2],
}

/// A finished spline.
pub(super) struct TableFit {
    pub spline: Spline,
    pub max_error: f64,
    /// How many of its knots the data have no use for.
    pub spare: usize,
}

impl<'a> TableFitter<'a> {
    fn new(
        solver: &'a Solver,
        table: &'a Table,
        record: &'a TableRecord,
        resolution: f64,
        stop: &StopSignal,
    ) -> Result<Self, SolveError> {
        let rows = table.rows().len();
        if !has_room(rows * BYTES_PER_ROW + BYTES_FOR_GRIDS) {
            return Err(SolveError::TableOutOfMemory(rows));
        }
        let (mut sites, requirements) = (Sites::new(table, resolution, stop.clone()), &table.requirements);
        if let Some(Size::Supported(criterion)) = solver.size {
            sites.least_rows = criterion.rows_in_cell();
        }
        let [left, right] = table.interval();
        let bare = sites.working_nodes(&[&[left], &requirements.fixed_knots()[..], &[right]].concat())?;
        let spring = |end: Option<f64>| end.map_or(Spring::FREE, |value| Spring::pinned(sites.units.working_y(value)));
        Ok(Self { solver, table, record, ends: requirements.end_values().map(spring), sites, bare })
    }

    fn mesh(&self, nodes: &[f64]) -> Mesh<'_> {
        Mesh::new(&self.sites, nodes, &self.bare, self.ends)
    }

    /// The mesh with a node on every site.
    fn everywhere(&self) -> Mesh<'_> {
        self.mesh(&self.bare).edited(|_| true, self.sites.x.iter().copied())
    }

    /// The number of knots that puts a node on every site, and so reaches the least possible error.
    fn most_useful_knots(&self) -> usize {
        let x = &self.sites.x;
        x.len() + self.bare.iter().filter(|&&node| x.get(self.sites.before(node)) != Some(&node)).count() - 2
    }

    /// No function gets below the scatter at repeated x and the misses at pinned ends.
    fn least_error(&self) -> f64 {
        let miss = |end: &Spring, x: f64| {
            let site = self.sites.before(x);
            let on_end = self.sites.fit(site..site + usize::from(self.sites.x.get(site) == Some(&x)));
            end.join(&Spring { stiffness: on_end.weight, rest: on_end.mean, cost: 0.0 }).cost
        };
        self.sites.error(miss(&self.ends[0], self.bare[0]) + miss(&self.ends[1], self.bare[self.bare.len() - 1]))
    }

    fn even_nodes(&self, knots: usize, fixed: &[f64]) -> Option<Vec<f64>> {
        let nodes = uniform([self.bare[0], self.bare[self.bare.len() - 1]], knots, fixed);
        is_increasing(&nodes).then_some(nodes)
    }

    fn uniform_error(&self, knots: usize) -> Option<f64> {
        let spline = self.spline(&self.even_nodes(knots, &[])?).ok()?;
        Some(values::errors(self.table, self.sites.units, self.sites.total_weight, &spline)[0])
            .filter(|&error| error.is_finite() && !self.is_spoilt(error))
    }

    /// Whether rounding has made a fit worse than one without knots, which knots cannot do otherwise.
    fn is_spoilt(&self, error: f64) -> bool {
        let line = self.mesh(&[self.bare[0], self.bare[self.bare.len() - 1]]);
        error > self.sites.error(line.cost + line.noise()) + self.sites.blur()
    }

    /// The best spline on these nodes, in the user's units.
    fn spline(&self, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let units = self.sites.units;
        let mut y: Vec<_> =
            values::values_at(&self.sites, nodes, &self.ends).into_iter().map(|y| units.user_y(y)).collect();
        for (node, end) in [0, nodes.len() - 1].into_iter().zip(self.requirements().end_values()) {
            y[node] = end.unwrap_or(y[node]);
        }
        Spline::new(nodes.iter().map(|&x| units.user_x(x)).collect(), y).map_err(|_| ProblemError::OutOfRange)
    }

    /// The spline of `mesh`, padded to `knots` knots and measured on the rows.
    fn finish(&self, mesh: Mesh, termination: Termination, knots: usize) -> Result<Found<TableFit>, SolveError> {
        let (nodes, spare) = (mesh.positions(), knots - mesh.knots());
        let predicted = self.sites.error(mesh.cost);
        drop(mesh);
        let spline = padded(self.spline(&nodes)?, spare)?;
        let [error, max_error] = values::errors(self.table, self.sites.units, self.sites.total_weight, &spline);
        if !(error.is_finite() && max_error.is_finite()) {
            return Err(ProblemError::OutOfRange.into());
        }
        if self.is_spoilt(error) {
            return Err(SolveError::TableBeyondPrecision);
        }
        // The search works on sums, and may count on values that the rows do not bear out in f64.
        let is_cut_short = termination == Termination::IterationLimit;
        let is_blurred = !is_cut_short && error > (1.0 + BLURRED) * predicted + self.sites.blur();
        let termination = if is_blurred { Termination::RoundingLevel } else { termination };
        Ok(Found { fit: TableFit { spline, max_error, spare }, termination, error, rounding: 0.0 })
    }
}

impl Fitter for TableFitter<'_> {
    type Fit = TableFit;

    fn requirements(&self) -> &Requirements {
        &self.table.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.min(self.sites.x.len()) * BYTES_PER_KNOT + knots * BYTES_PER_SPARE_KNOT
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let start = match first {
            FirstMesh::Default | FirstMesh::Auto => None,
            FirstMesh::Nodes(nodes) => Some(self.sites.working_nodes(&nodes)?),
            FirstMesh::Uniform => {
                let fixed = &self.bare[1..self.bare.len() - 1];
                Some(self.even_nodes(knots, fixed).ok_or(SolveError::TooFewFloats(knots))?)
            }
        };
        let (termination, search) = if let Some(nodes) = start {
            let mut search = TableSearch::new(self.solver, self.mesh(&nodes), history);
            (search.locally(), search)
        } else if knots >= self.most_useful_knots() {
            let search = TableSearch::new(self.solver, self.everywhere(), history);
            (search.termination(true), search)
        } else {
            let mut search = TableSearch::grown(self.solver, self.mesh(&self.bare), knots, history);
            (search.globally(), search)
        };
        self.finish(search.mesh, termination, knots)
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Option<Found<TableFit>>, SolveError> {
        Ok(self.thinned_to(tolerance, history))
    }

    fn fit_supported(
        &self,
        criterion: &Criterion,
        history: &mut History,
    ) -> Result<Option<Choice<Found<TableFit>>>, SolveError> {
        let is_free = self.solver.start != Some(Start::Uniform);
        is_free.then(|| self.climb(criterion, history)).transpose()
    }

    fn outlook(&self, tolerance: f64) -> Outlook {
        let most = self.most_useful_knots().min(MAX_KNOTS);
        let fewest = if tolerance < self.least_error() { most } else { self.requirements().fixed.len() };
        Outlook { fewest, most, order: 2.0, has_trend: false }
    }

    fn report(&self, Run { found, shortfall, .. }: Run<TableFit>) -> Result<Report, SolveError> {
        let TableFit { spline, max_error, spare } = found.fit;
        let mut notes = row_notes(self.table, &spline);
        if spare > 0 {
            notes.push(format!(
                "knots that the data have no use for, put on the line through their neighbours: {spare}"
            ));
        }
        let floor = self.least_error();
        if shortfall.is_some_and(|shortfall| shortfall.tolerance < floor) {
            notes.push(format!(
                "rows that share an x, or lie on a pinned end, keep the error above {:.4}",
                Readable(floor)
            ));
        }
        Ok(Report {
            origin: Origin::Table(Box::new(self.record.clone())),
            uniform_error: self.uniform_error(spline.knots().len()),
            spline,
            fixed: self.requirements().fixed_knots(),
            error_is_estimate: false,
            max_error: Some(max_error),
            relative_h1_error: None,
            notes,
        })
    }
}
