//! Lines that need not meet. A count is one of breaks, each of which gets a knot on the row to its left and to its right.

use super::exhaustive::{Exhaustive, allowance};
use super::fitter::{Chosen, TableFit, TableFitter, each_count_by_itself, score};
use super::free::Free;
use super::mesh::Mesh;
use super::plain::PlainFitter;
use super::search::{Search, record};
use super::sites::Sites;
use super::tuning::{COARSE_BREAKS, FULL_STEPS, MOST_JUMPS, MOST_STATIONS, NEAR_BREAKS};
use crate::exhaustive::{Partition, Pieces, Stations, least_steps};
use crate::problem::{LimitError, Requirements, place};
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report, run_with};
use crate::solve::history::History;
use crate::solve::nodes::uniform;
use crate::solve::tolerance::Outlook;
use crate::solve::{Iteration, SolveError, Termination};
use crate::statistics::count::Criterion;

/// A bound on the memory for the sums of a station and for its cost with each count.
const BYTES_PER_STATION: usize = 128;
const BYTES_PER_COST: usize = 8;

/// A break is given by the first station after it.
#[derive(Clone)]
pub(super) struct JumpFitter<'a> {
    plain: &'a PlainFitter<'a>,
    exhaustive: Exhaustive<'a>,
    /// The fewest rows in a piece.
    rows: usize,
    /// The most breaks that there is room for, each as early as it can be.
    earliest: Vec<usize>,
}

impl<'a> JumpFitter<'a> {
    pub(super) fn new(plain: &'a PlainFitter<'a>, stations: &'a Stations<f64>) -> Result<Self, LimitError> {
        let (table, count) = (plain.table, stations.len());
        if table.rows().len() < table.requirements.limits.min_rows {
            let [from, to] = table.interval().map(|x| place(x, table.has_dates()));
            return Err(LimitError::StretchTooSmall { limit: "--min-rows", from, to });
        }
        let (rows, mut earliest) = (table.requirements.limits.min_rows.max(plain.spacing.rows), Vec::new());
        for end in 1..count {
            let first = earliest.last().copied().unwrap_or(0);
            if earliest.len() < MOST_JUMPS
                && stations.make_piece(first, end, rows)
                && stations.make_piece(end, count, rows)
            {
                earliest.push(end);
            }
        }
        Ok(Self { plain, exhaustive: Exhaustive { stations, is_hasty: false }, rows, earliest })
    }

    fn stations(&self) -> &'a Stations<f64> {
        self.exhaustive.stations
    }

    fn mesh(&self, breaks: &[usize]) -> Mesh<'a, Free> {
        let knots = breaks.iter().flat_map(|&after| [after - 1, after].map(|station| self.stations().x(station)));
        self.plain.mesh(&[self.plain.bare[0]].into_iter().chain(knots).chain([self.plain.bare[1]]).collect::<Vec<_>>())
    }

    /// The best breaks between any of these stations, unless they take more `steps`.
    fn best(&self, stations: &Stations<f64>, jumps: usize, steps: u64) -> Option<Vec<usize>> {
        (stations.len() <= MOST_STATIONS && least_steps(stations.len(), jumps) <= steps).then_some(())?;
        let (pieces, mut allowance) = (Pieces::Lines { rows: self.rows }, allowance(self.plain.sites, steps));
        let partition = Partition::new(stations, pieces, jumps, f64::INFINITY, &mut allowance)?;
        partition.least(0, jumps).is_finite().then(|| partition.starts())
    }

    /// The best breaks among these. The earliest compete too, so that some are allowed.
    fn best_among(&self, places: impl Iterator<Item = usize>, jumps: usize) -> Vec<usize> {
        let (count, earliest) = (self.stations().len(), &self.earliest[..jumps]);
        let mut borders: Vec<_> = places.filter(|place| (1..count).contains(place)).collect();
        borders.extend(earliest.iter().chain([&count]));
        borders.sort_unstable();
        borders.dedup();
        let (coarse, ends) = self.stations().coarsened(&borders);
        match self.best(&coarse, jumps, u64::MAX) {
            Some(breaks) => breaks.into_iter().map(|after| ends[after - 1]).collect(),
            None => earliest.to_vec(),
        }
    }

    /// Moves all breaks at once by a few steps of so many stations, and halves those, until that gains nothing.
    fn refined(&self, mut breaks: Vec<usize>, mut step: usize, history: &mut History) -> (Vec<usize>, Termination) {
        let (jumps, mut mesh) = (breaks.len(), self.mesh(&breaks));
        let mut may_go_on = record(history, &mesh, 2 * jumps);
        while may_go_on {
            let near =
                |&at: &usize| (0..=2 * NEAR_BREAKS).map(move |k| (at + k * step).saturating_sub(NEAR_BREAKS * step));
            let moved = self.best_among(breaks.iter().flat_map(near), jumps);
            let trial = self.mesh(&moved);
            if trial.cost < mesh.cost - mesh.rounding() {
                (breaks, mesh) = (moved, trial);
                may_go_on = record(history, &mesh, 2 * jumps);
            } else if step == 1 {
                return (breaks, Termination::Converged);
            }
            step = step.div_ceil(2);
        }
        (breaks, Termination::IterationLimit)
    }

    /// The breaks just before these nodes' knots, or failing that some that are allowed.
    fn at_knots(&self, nodes: &[f64], history: &History) -> Result<Vec<usize>, SolveError> {
        let (stations, working) = (self.stations(), self.plain.sites.working_nodes(&nodes[1..nodes.len() - 1])?);
        let breaks: Vec<_> = working.into_iter().map(|x| stations.before(x)).collect();
        let borders = [&[0], &breaks[..], &[stations.len()]].concat();
        match history.remaining() {
            _ if breaks.is_empty()
                || borders.windows(2).all(|ends| stations.make_piece(ends[0], ends[1], self.rows)) =>
            {
                Ok(breaks)
            }
            Some(0) => Err(LimitError::BadStart(self.options()).into()),
            _ => Ok(self.best_among(breaks.iter().copied(), breaks.len())),
        }
    }

    fn options(&self) -> &'static str {
        if self.requirements().limits.min_rows > 0 { "--jumps and --min-rows" } else { "--jumps" }
    }
}

impl Fitter for JumpFitter<'_> {
    type Fit = TableFit;

    fn requirements(&self) -> &Requirements {
        self.plain.requirements()
    }

    fn bytes_needed(&self, jumps: usize) -> usize {
        let jumps = jumps.min(MOST_JUMPS);
        self.plain.bytes_needed(2 * jumps)
            + self.stations().len().min(MOST_STATIONS) * (BYTES_PER_STATION + BYTES_PER_COST * jumps)
    }

    fn fit(&self, jumps: usize, first: FirstMesh, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        if jumps > MOST_JUMPS {
            return Err(LimitError::JumpsPassLimit { most: MOST_JUMPS, jumps }.into());
        }
        if jumps > self.earliest.len() {
            return Err(LimitError::TooManyJumps { options: self.options(), most: self.earliest.len(), jumps }.into());
        }
        let (stations, mut is_best) = (self.stations(), jumps == 0);
        let (breaks, step) = match first {
            FirstMesh::Nodes(nodes) => (self.at_knots(&nodes, history)?, 1),
            FirstMesh::Uniform => (self.at_knots(&uniform(self.plain.table.interval(), jumps, &[]), history)?, 1),
            FirstMesh::Default | FirstMesh::Auto => {
                let steps = if self.exhaustive.is_hasty { self.exhaustive.quick_steps() } else { FULL_STEPS };
                let (best, step) = (self.best(stations, jumps, steps), stations.len().div_ceil(COARSE_BREAKS));
                is_best |= best.is_some();
                (best.unwrap_or_else(|| self.best_among((0..stations.len()).step_by(step), jumps)), step)
            }
        };
        let (breaks, termination) =
            if is_best { (breaks, Termination::Converged) } else { self.refined(breaks, step, history) };
        history.resume();
        let mut search = Search::new(self.mesh(&breaks), 2 * jumps, history);
        search.is_best = is_best;
        let termination = search.termination(termination == Termination::Converged);
        self.plain.finish(search, termination, 2 * jumps)
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let outlook = Outlook::steady(0, self.earliest.len(), 2.0);
        let found = self.fit_fewest(&outlook, tolerance, history)?;
        Ok(Found { notes: Vec::from_iter(self.plain.scatter_note(tolerance)), ..found })
    }

    fn report(&self, found: Found<TableFit>, history: &[Iteration]) -> Result<Report, SolveError> {
        Ok(Report { uniform_error: None, ..self.plain.report(found, history)? })
    }
}

impl TableFitter for JumpFitter<'_> {
    fn sites(&self) -> &Sites {
        self.plain.sites
    }

    fn hasty(&self) -> Self {
        Self { exhaustive: self.exhaustive.hasty(), ..self.clone() }
    }

    fn may_gain_on_haste(&self, jumps: usize) -> bool {
        self.stations().len() <= MOST_STATIONS && self.exhaustive.may_finish(jumps)
    }

    fn fit_supported(&self, criterion: Criterion, history: &mut History) -> Result<Chosen, SolveError> {
        let (mut found, mut scores) = each_count_by_itself(&self.hasty(), criterion, history)?;
        let jumps = found.fit.spline.knots().len() / 2;
        if !found.fit.is_exhaustive && self.may_gain_on_haste(jumps) {
            history.entries.clear();
            found = run_with(self, jumps, history)?;
            for known in scores.iter_mut().filter(|known| known.knots == jumps) {
                *known = score(&criterion, self.sites(), jumps, &found).unwrap_or(*known);
            }
        }
        Ok((found, scores))
    }
}
