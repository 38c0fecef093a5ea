//! Least squares on a table under limits. `docs/limits.md` describes the method.

mod bow;
mod count;
mod descent;
mod exact;
mod explore;
mod finish;
mod grid;
mod lines;
mod mesh;
mod resize;
mod scan;
mod search;
mod spacing;
mod task;
mod values;

use self::mesh::Mesh;
use self::search::{Effort, Search};
use self::task::{FIRM, RIGID, Task};
use super::driver::{FirstMesh, Fitter, Found, Report, Run};
use super::history::{History, StopSignal};
use super::nodes::uniform;
use super::supported::Choice;
use super::table::{TableFit, TableFitter};
use super::{SolveError, Solver};
use crate::memory::has_room;
use crate::problem::{LimitError, ProblemError, Requirements, Table, place};
use crate::statistics::count::Criterion;

/// A bound on the memory for a row, beyond that of the plain fit, and for a knot in all the meshes of a search.
const BYTES_PER_ROW: usize = 32;
const BYTES_PER_KNOT: usize = 4_000;

/// A table with limits, and the fitter that ignores them.
pub(super) struct LimitedFitter<'a> {
    solver: &'a Solver,
    table: &'a Table,
    plain: &'a TableFitter<'a>,
    task: Task<'a>,
    stop: &'a StopSignal,
}

impl<'a> LimitedFitter<'a> {
    pub(super) fn new(
        solver: &'a Solver,
        table: &'a Table,
        plain: &'a TableFitter<'a>,
        stop: &'a StopSignal,
    ) -> Result<Self, SolveError> {
        if !has_room(table.rows().len() * BYTES_PER_ROW) {
            return Err(SolveError::TableOutOfMemory(table.rows().len()));
        }
        let task = Task::new(table, &plain.sites, &plain.bare, stop);
        if let Some(cell) = task.bare.windows(2).find(|cell| !task.spacing.allows(cell[0], cell[1])) {
            let limit = if task.spacing.is_wide_enough(cell[0], cell[1]) { "--min-rows" } else { "--min-width" };
            let [from, to] = [cell[0], cell[1]].map(|x| place(plain.sites.units.user_x(x), table.has_dates()));
            return Err(LimitError::StretchTooSmall { limit, from, to }.into());
        }
        Ok(Self { solver, table, plain, task, stop })
    }

    /// How many knots the spacing has room for, fixed ones included, counted up to `most`.
    fn room(&self, most: usize) -> usize {
        let stretches = self.task.bare.windows(2);
        stretches.fold(self.task.bare.len() - 2, |knots, cell| {
            knots + self.task.spacing.room(cell[0], cell[1], most.saturating_sub(knots))
        })
    }

    fn spacing_options(&self) -> &'static str {
        match &self.requirements().limits {
            limits if limits.min_rows == 0 => "--min-width",
            limits if limits.min_width == 0.0 => "--min-rows",
            _ => "--min-width and --min-rows",
        }
    }

    /// The mesh of a given start, with its knots moved apart as far as the spacing needs.
    fn start_mesh(&self, nodes: &[f64]) -> Result<Option<Mesh<'_>>, SolveError> {
        let working = self.plain.sites.working_nodes(nodes)?;
        if exact::keeps_spacing(self.table, nodes) {
            return Ok(Some(Mesh::new(&self.task, &working)));
        }
        if self.solver.iterations == Some(0) {
            return Err(LimitError::BadStart(self.spacing_options()).into());
        }
        let bare = Mesh::new(&self.task, self.task.bare);
        Ok(bare.edited(|_| false, working).or_else(|| bare.filled(nodes.len() - 2)))
    }

    /// Searches from the `start`, or else globally with the help of the `plain` fit's knots.
    fn search(
        &self,
        knots: usize,
        start: Option<&[f64]>,
        plain: &[f64],
        effort: Effort,
        history: &mut History,
    ) -> Result<Found<TableFit>, SolveError> {
        let (task, crowded) = (&self.task, || SolveError::TooFewFloats(knots));
        task.firmness.set(FIRM);
        let mut search = match start {
            Some(nodes) => Search::new(self.start_mesh(nodes)?.ok_or_else(crowded)?, knots, history),
            None => Search::started(task, knots, plain, history).ok_or_else(crowded)?,
        };
        let mut termination =
            if start.is_some() { search.locally() } else { search.globally(self.solver.seed, effort) };
        if !search.mesh.cost.is_finite() {
            return Err(ProblemError::OutOfRange.into());
        }
        task.firmness.set(RIGID);
        let mut mesh = if task.points.is_empty() { search.mesh } else { Mesh::new(task, &search.mesh.positions()) };
        // The points may dictate a knot's place to the last digit, or be missed by too little to have mattered.
        for is_global in [false, true] {
            if !self.meets_points(&mesh) && self.solver.iterations != Some(0) && !(is_global && start.is_some()) {
                let mut unrecorded = History::new(self.solver);
                let mut search = Search::new(mesh, knots, &mut unrecorded);
                termination = if is_global { search.globally(self.solver.seed, effort) } else { search.locally() };
                mesh = search.mesh;
            }
        }
        if !self.meets_points(&mesh) {
            let options = self.requirements().options_of(&self.requirements().points());
            return Err(match start {
                Some(_) => LimitError::StartMissesPoints { options },
                None => LimitError::TooFewKnots { options, knots },
            }
            .into());
        }
        self.finish(mesh, termination, knots)
    }

    fn check_room(&self, knots: usize) -> Result<(), LimitError> {
        let most = if self.task.spacing.is_limited { self.room(knots) } else { knots };
        if most < knots { Err(LimitError::TooManyKnots { limit: self.spacing_options(), most, knots }) } else { Ok(()) }
    }

    fn is_kept_by(&self, fit: &TableFit) -> bool {
        let (table, x, y) = (self.table, fit.spline.x(), fit.spline.y());
        exact::keeps_shape(table, x, y) && exact::keeps_spacing(table, x) && exact::meets_points(table, x, y, 0.0)
    }

    fn working_nodes(&self, fit: &TableFit) -> Vec<f64> {
        fit.spline.x().iter().map(|&x| self.plain.sites.units.working_x(x)).collect()
    }
}

impl Fitter for LimitedFitter<'_> {
    type Fit = TableFit;

    fn requirements(&self) -> &Requirements {
        &self.table.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        self.plain.bytes_needed(knots) + (4 * knots).min(self.task.x.len()).max(knots) * BYTES_PER_KNOT
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        self.check_room(knots)?;
        let start = match &first {
            FirstMesh::Default | FirstMesh::Auto => None,
            FirstMesh::Nodes(nodes) => Some(nodes.clone()),
            FirstMesh::Uniform => Some(uniform(self.table.interval(), knots, &self.requirements().fixed_knots())),
        };
        let mut plain_history = History::new(self.solver);
        let plain = self.plain.fit(knots, first, &mut plain_history)?;
        if self.is_kept_by(&plain.fit) {
            history.entries = plain_history.entries;
            return Ok(plain);
        }
        self.search(knots, start.as_deref(), &self.working_nodes(&plain.fit), Effort::Full, history)
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Option<Found<TableFit>>, SolveError> {
        self.fewest_within(tolerance, history).map(Some)
    }

    fn fit_supported(
        &self,
        criterion: &Criterion,
        history: &mut History,
    ) -> Result<Option<Choice<Found<TableFit>>>, SolveError> {
        let Some(plain) = self.plain.fit_supported(criterion, history)? else { return Ok(None) };
        if self.is_kept_by(&plain.best.fit) {
            return Ok(Some(plain));
        }
        self.supported(criterion, &plain.best.fit, history).map(Some)
    }

    fn report(&self, run: Run<TableFit>) -> Result<Report, SolveError> {
        let knots = run.found.fit.spline.knots().len();
        let mut report = Report { uniform_error: self.uniform_error(knots), ..self.plain.report(run)? };
        report.notes.extend(self.rounded_slopes_note(&report.spline));
        Ok(report)
    }
}
