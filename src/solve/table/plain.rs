//! A table without limits: from a size and a start to a search, and from its mesh to a spline.

use super::descent::Descent;
use super::exhaustive::Exhaustive;
use super::fitter::{Chosen, TableFit, TableFitter};
use super::free::{Free, values_at};
use super::ladder::Ladder;
use super::mesh::{Mesh, nodes_at};
use super::search::{Search, budget, deadline};
use super::sites::Sites;
use super::spacing::Spacing;
use super::thinning::thin;
use super::tuning::{FEWEST_THINNED_SITES, NEAR_NOISE, ROUGH};
use crate::lines::meeting::as_sample;
use crate::lines::{Shape, Spring};
use crate::memory::has_room;
use crate::note::Note;
use crate::problem::{ProblemError, Requirements, Table, TableRecord};
use crate::solve::error::MAX_KNOTS;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report};
use crate::solve::history::History;
use crate::solve::nodes::{is_increasing, padded, uniform};
use crate::solve::tolerance::{Outlook, SAME_ERROR};
use crate::solve::{Iteration, Origin, SearchKind, SolveError, Start, Termination};
use crate::spline::Spline;
use crate::statistics::count::Criterion;
use crate::statistics::{Noise, errors_at_rows, swing};

/// A bound on the memory for a knot that the search moves, and for one that only pads the spline.
const BYTES_PER_KNOT: usize = 800;
const BYTES_PER_SPARE_KNOT: usize = 160;
/// The error at the rows may be this share above that of the search's sums before rounding is blamed.
const SUMS_AGAINST_ROWS: f64 = 1e-6;

/// A table in working units.
#[derive(Clone)]
pub(super) struct PlainFitter<'a> {
    pub table: &'a Table,
    record: &'a TableRecord,
    pub sites: &'a Sites,
    pub spacing: Spacing<'a>,
    /// The ends, with the fixed knots between them.
    pub bare: Vec<f64>,
    ends: [Spring; 2],
    /// It knows of any points to pass through, which this fitter does not.
    pub exhaustive: Option<Exhaustive<'a>>,
}

impl<'a> PlainFitter<'a> {
    pub(super) fn new(
        table: &'a Table,
        record: &'a TableRecord,
        spacing: Spacing<'a>,
        exhaustive: Option<Exhaustive<'a>>,
    ) -> Result<Self, ProblemError> {
        let (sites, requirements, [left, right]) = (spacing.sites, &table.requirements, table.interval());
        let bare = sites.working_nodes(&[&[left], &requirements.fixed_knots()[..], &[right]].concat())?;
        let spring = |end: Option<f64>| end.map_or(Spring::FREE, |value| Spring::pinned(sites.units.working_y(value)));
        Ok(Self { table, record, sites, spacing, bare, ends: requirements.end_values().map(spring), exhaustive })
    }

    fn own_exhaustive(&self) -> Option<Exhaustive<'a>> {
        self.exhaustive.filter(|_| self.requirements().limits.through.is_empty())
    }

    pub(super) fn mesh(&self, x: &[f64]) -> Mesh<'_, Free> {
        let ends = [as_sample(&self.ends[0], x[0]), as_sample(&self.ends[1], x[x.len() - 1])];
        Mesh::new(Free, &self.spacing, nodes_at(self.sites, x, &self.bare), ends, Shape::FREE)
    }

    /// The mesh with a node on every site.
    fn everywhere(&self) -> Mesh<'_, Free> {
        let bare = self.mesh(&self.bare);
        bare.with_nodes(bare.nodes_with(|_| true, self.sites.x.iter().copied()))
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

    fn errors(&self, spline: &Spline) -> [f64; 2] {
        errors_at_rows(self.table, spline, self.sites.units)
    }

    fn uniform_error(&self, knots: usize) -> Option<f64> {
        let spline = self.spline(&self.even_nodes(knots, &[])?).ok()?;
        Some(self.errors(&spline)[0]).filter(|&error| error.is_finite() && !self.is_spoilt(error))
    }

    /// Whether rounding has made a fit worse than one without knots, which knots cannot do otherwise.
    fn is_spoilt(&self, error: f64) -> bool {
        let line = self.mesh(&[self.bare[0], self.bare[self.bare.len() - 1]]);
        error > self.sites.error(line.cost + line.rounding()) + self.sites.units.residual_rounding()
    }

    /// The best spline on these nodes, in the user's units.
    fn spline(&self, nodes: &[f64]) -> Result<Spline, ProblemError> {
        let units = self.sites.units;
        let mut y: Vec<_> = values_at(self.sites, nodes, &self.ends).into_iter().map(|y| units.user_y(y)).collect();
        for (node, end) in [0, nodes.len() - 1].into_iter().zip(self.requirements().end_values()) {
            y[node] = end.unwrap_or(y[node]);
        }
        Spline::new(nodes.iter().map(|&x| units.user_x(x)).collect(), y).map_err(|_| ProblemError::OutOfRange)
    }

    /// A spline of which `spare` knots have no use, measured on the rows.
    pub(super) fn measured(
        &self,
        spline: Spline,
        spare: usize,
        termination: Termination,
        is_exhaustive: bool,
    ) -> Result<Found<TableFit>, SolveError> {
        let [error, max_error] = self.errors(&spline);
        if !(error.is_finite() && max_error.is_finite()) {
            return Err(ProblemError::OutOfRange.into());
        }
        Ok(Found::new(TableFit { spline, max_error, spare, is_exhaustive }, termination, error))
    }

    /// The spline of a search's mesh, padded to `knots` knots.
    pub(super) fn finish(
        &self,
        search: Search<Free>,
        termination: Termination,
        knots: usize,
    ) -> Result<Found<TableFit>, SolveError> {
        let (is_exhaustive, mesh) = (search.is_exhaustive(), search.mesh);
        let (nodes, spare, predicted) = (mesh.positions(), knots - mesh.knots(), self.sites.error(mesh.cost));
        drop(mesh);
        let mut found = self.measured(padded(self.spline(&nodes)?, spare)?, spare, termination, is_exhaustive)?;
        if self.is_spoilt(found.error) {
            return Err(SolveError::TableBeyondPrecision);
        }
        // The search works on sums, and may count on values that the rows do not bear out in f64.
        let expected = (1.0 + SUMS_AGAINST_ROWS) * predicted + self.sites.units.residual_rounding();
        if termination != Termination::IterationLimit && found.error > expected {
            (found.termination, found.fit.is_exhaustive) = (Termination::RoundingLevel, false);
        }
        Ok(found)
    }

    /// A fit within `tolerance`, unless a search for each count suits the table or the solver's options better.
    fn thinned_to(&self, tolerance: f64, history: &mut History) -> Option<Found<TableFit>> {
        let (sites, solver) = (self.sites.x.len(), history.solver);
        let is_long = (FEWEST_THINNED_SITES..=MAX_KNOTS).contains(&sites) && has_room(self.bytes_needed(sites) / 2);
        let is_free = matches!(solver.start, None | Some(Start::Auto)) && solver.iterations.is_none();
        if !(is_long
            && is_free
            && self.least_error() < tolerance
            && tolerance < NEAR_NOISE * Noise::of(self.table).error)
        {
            return None;
        }
        let mesh = thin(self.everywhere(), self.sites.cost(tolerance * (1.0 - SAME_ERROR)), history)?;
        let knots = mesh.knots();
        let mut search = Search::new(mesh, knots, history);
        let termination = search.locally();
        self.finish(search, termination, knots).ok().filter(|found| found.error <= tolerance)
    }

    /// A note if no function of x can reach `tolerance`.
    pub(super) fn scatter_note(&self, tolerance: f64) -> Option<Note> {
        Some(self.least_error()).filter(|&least| tolerance < least).map(|least| Note::ScatterAboveTolerance { least })
    }
}

impl Fitter for PlainFitter<'_> {
    type Fit = TableFit;

    fn requirements(&self) -> &Requirements {
        &self.table.requirements
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        knots.min(self.sites.x.len()) * BYTES_PER_KNOT + knots * BYTES_PER_SPARE_KNOT
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let crowded = SolveError::TooFewFloats(knots);
        let start = match first {
            FirstMesh::Default | FirstMesh::Auto => None,
            FirstMesh::Nodes(nodes) => Some(self.sites.working_nodes(&nodes)?),
            FirstMesh::Uniform => {
                Some(self.even_nodes(knots, &self.bare[1..self.bare.len() - 1]).ok_or(crowded.clone())?)
            }
        };
        let (termination, search) = if let Some(nodes) = start {
            let mut search =
                Search::new(self.mesh(&self.bare).edited(|_| false, nodes).ok_or(crowded)?, knots, history);
            (search.locally(), search)
        } else if knots >= self.most_useful_knots() {
            let mut search = Search::new(self.everywhere(), knots, history);
            search.is_best = true;
            (search.termination(true), search)
        } else {
            let rough = Descent::quick(deadline(self.sites, knots)).without_pairs(ROUGH);
            let mut search = Search::new(self.mesh(&self.bare).resized(knots, &rough).ok_or(crowded)?, knots, history);
            (search.globally(budget(self.sites, knots), self.own_exhaustive()), search)
        };
        self.finish(search, termination, knots)
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        if let Some(found) = self.thinned_to(tolerance, history) {
            return Ok(found);
        }
        let (most, note) = (self.most_useful_knots().min(MAX_KNOTS), self.scatter_note(tolerance));
        let fewest = if note.is_some() { most } else { self.requirements().fixed.len() };
        let outlook = Outlook::steady(fewest, most, 2.0);
        let found = self.fit_fewest(&outlook, tolerance, history)?;
        Ok(Found { notes: Vec::from_iter(note), ..found })
    }

    fn report(&self, found: Found<TableFit>, _: &[Iteration]) -> Result<Report, SolveError> {
        let TableFit { spline, max_error, spare, is_exhaustive } = found.fit;
        let mut notes = self.table.provenance.notes.typed().to_vec();
        notes.extend(swing::note(self.table, &spline));
        notes.extend((spare > 0).then_some(Note::UselessKnots { knots: spare }));
        notes.extend(found.notes);
        let (origin, uniform_error) =
            (Origin::Table(Box::new(self.record.clone())), self.uniform_error(spline.knots().len()));
        let search = Some(if is_exhaustive { SearchKind::Exhaustive } else { SearchKind::Heuristic });
        Ok(Report { uniform_error, search, ..Report::new(origin, self.requirements(), spline, max_error, notes) })
    }
}

impl TableFitter for PlainFitter<'_> {
    fn sites(&self) -> &Sites {
        self.sites
    }

    fn hasty(&self) -> Self {
        Self { exhaustive: self.exhaustive.map(Exhaustive::hasty), ..self.clone() }
    }

    fn may_gain_on_haste(&self, count: usize) -> bool {
        self.exhaustive.is_some_and(|all| all.may_finish(count - self.requirements().fixed.len()))
    }

    fn fit_supported(&self, criterion: Criterion, history: &mut History) -> Result<Chosen, SolveError> {
        let mut ladder = Ladder::climbed(criterion, self.mesh(&self.bare), None);
        loop {
            history.entries.clear();
            let knots = ladder.best().knots();
            let mut search = Search::new(ladder.best().clone(), knots, history);
            let termination = search.globally(budget(self.sites, knots), self.own_exhaustive());
            if ladder.confirms(&search.mesh) {
                return Ok(ladder.scored(self.finish(search, termination, knots)?, knots));
            }
        }
    }
}
