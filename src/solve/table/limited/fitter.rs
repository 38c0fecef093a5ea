//! From a size and a start to a search under limits, unless the plain fit keeps them by itself.

use super::exact;
use super::finish::Finisher;
use super::starts::started;
use super::values::{FIRM, Limited, RIGID};
use crate::lines::{LineFit, Shape};
use crate::problem::{LimitError, ProblemError, Requirements, place};
use crate::solve::error::MAX_KNOTS;
use crate::solve::fitter::{FirstMesh, Fitter, Found, Report, run_with};
use crate::solve::history::History;
use crate::solve::nodes::{is_increasing, uniform};
use crate::solve::table::exhaustive::Exhaustive;
use crate::solve::table::fitter::{Chosen, TableFit, TableFitter};
use crate::solve::table::ladder::Ladder;
use crate::solve::table::mesh::{Mesh, nodes_at};
use crate::solve::table::plain::PlainFitter;
use crate::solve::table::search::{Search, budget};
use crate::solve::table::sites::Sites;
use crate::solve::table::spacing::Spacing;
use crate::solve::table::tuning::{
    CROWDED_PARTS, EARLY_PARTS, ENOUGH_SPARE, LEAST_LIMITED_BUDGET, LIMITED_GROWTH, LIMITED_MULTIPLE,
};
use crate::solve::tolerance::{Outlook, SAME_ERROR};
use crate::solve::{Iteration, SolveError, Termination};
use crate::statistics::count::Criterion;

/// A bound on the memory for a knot in all the meshes of a search.
const BYTES_PER_KNOT: usize = 4_000;
/// Without a limit, cells keep this width unless sites are closer. Rounding swamps a narrower one's slope.
const NARROWEST: f64 = 1e-7;
/// Steeper limits would overflow when squared.
const STEEPEST: f64 = 1e100;

/// A table's limits in working units, and the fitter that ignores them.
#[derive(Clone)]
pub(in crate::solve::table) struct LimitedFitter<'a> {
    plain: PlainFitter<'a>,
    /// The exhaustive search covers points and the least rows.
    exhaustive: Option<Exhaustive<'a>>,
    spacing: Spacing<'a>,
    shape: Shape,
    points: Vec<(usize, f64)>,
    /// The weight of all rows.
    weight: f64,
}

impl<'a> LimitedFitter<'a> {
    pub(in crate::solve::table) fn new(plain: PlainFitter<'a>) -> Result<Self, LimitError> {
        let (sites, units, limits) = (plain.sites, plain.sites.units, &plain.table.requirements.limits);
        let half_gaps = sites.x.windows(2).chain(plain.bare.windows(2)).map(|pair| (pair[1] - pair[0]) / 2.0);
        let rows = limits.min_rows.max(plain.spacing.rows);
        let spacing = Spacing {
            sites,
            width: units.working_x(limits.min_width).max(half_gaps.fold(NARROWEST, f64::min)),
            rows,
            rows_if_fixed: limits.min_rows,
            is_tight: limits.min_width > 0.0 || rows > 0 || limits.level.is_any(),
        };
        if let Some(cell) =
            nodes_at(sites, &plain.bare, &plain.bare).windows(2).find(|cell| !spacing.allows(&cell[0], &cell[1]))
        {
            let limit = if spacing.is_wide_enough(&cell[0], &cell[1]) { "--min-rows" } else { "--min-width" };
            let [from, to] = [cell[0].x, cell[1].x].map(|x| place(units.user_x(x), plain.table.has_dates()));
            return Err(LimitError::StretchTooSmall { limit, from, to });
        }
        let working = |slope: f64| match slope.is_finite() {
            true => units.user_x(units.working_rise(slope)).clamp(-STEEPEST, STEEPEST),
            false => slope,
        };
        let shape =
            Shape { slopes: limits.slope_range().map(working), bend: limits.bend.map_or(0.0, |bend| bend.sign()) };
        let point = |[x, y]: [f64; 2]| (sites.before(units.working_x(x)), units.working_y(y));
        let points = plain.table.requirements.points().into_iter().map(point).collect();
        let exhaustive = plain.exhaustive.filter(|_| limits.shape_option().is_none());
        let plain = if exhaustive.is_some() { plain.hasty() } else { plain };
        Ok(Self { plain, exhaustive, spacing, shape, points, weight: sites.fit(0..sites.x.len()).weight })
    }

    /// The mesh with these nodes, on which a point weighs `firmness` times as much as all rows.
    fn mesh(&self, x: &[f64], firmness: f64) -> Mesh<'_, Limited<'_>> {
        let (values, nodes) = (
            Limited {
                points: &self.points,
                point_weight: firmness * self.weight,
                levels: &self.requirements().limits.level,
                part: (0, true),
                mean_square: self.plain.sites.signal / self.weight,
            },
            nodes_at(self.plain.sites, x, &self.plain.bare),
        );
        Mesh::new(values, &self.spacing, nodes, [LineFit::default(); 2], self.shape)
    }

    fn finisher(&self) -> Finisher<'_> {
        Finisher { plain: &self.plain }
    }

    /// How many knots the spacing has room for, fixed ones included, counted up to `most`.
    fn room(&self, most: usize) -> usize {
        if !self.spacing.is_tight {
            return most;
        }
        let bare = nodes_at(self.plain.sites, &self.plain.bare, &self.plain.bare);
        bare.windows(2).fold(bare.len() - 2, |knots, cell| {
            knots + self.spacing.room(&cell[0], &cell[1], most.saturating_sub(knots))
        })
    }

    fn spacing_options(&self) -> &'static str {
        match &self.requirements().limits {
            limits if limits.min_rows == 0 => "--min-width",
            limits if limits.min_width == 0.0 => "--min-rows",
            _ => "--min-width and --min-rows",
        }
    }

    fn point_options(&self) -> String {
        self.requirements().options_of(&self.requirements().points())
    }

    /// The work for a global search, after a plain one that began at this reading of the meter.
    fn budget_since(&self, spent: u64, knots: usize) -> u64 {
        let sites = self.plain.sites;
        if self.requirements().limits.level.is_any() {
            // The plain fit is then a poor guide, also to the work.
            return budget(sites, knots) / EARLY_PARTS;
        }
        (LIMITED_MULTIPLE * (sites.meter.spent() - spent)).clamp(LEAST_LIMITED_BUDGET, budget(sites, knots))
    }

    /// Descends from these nodes, once they are as far apart as the spacing needs.
    fn descend(&self, nodes: &[f64], history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let (working, knots, bare) =
            (self.plain.sites.working_nodes(nodes)?, nodes.len() - 2, self.mesh(&self.plain.bare, FIRM));
        let start = match exact::keeps_spacing(self.plain.table, nodes) {
            true => Some(self.mesh(&working, FIRM)),
            false if history.solver.iterations == Some(0) => {
                return Err(LimitError::BadStart(self.spacing_options()).into());
            }
            false => bare.edited(|_| false, working).or_else(|| bare.filled(knots)),
        };
        let mut search = Search::new(start.ok_or(SolveError::TooFewFloats(knots))?, knots, history);
        let termination = search.locally();
        self.finish(search, termination, knots, None)
    }

    /// Fits the points rigidly, with a global search of this `budget` if they are then missed.
    fn finish(
        &self,
        search: Search<Limited>,
        mut termination: Termination,
        knots: usize,
        budget: Option<u64>,
    ) -> Result<Found<TableFit>, SolveError> {
        let (mut is_exhaustive, solver, mesh) = (search.is_exhaustive(), search.solver(), search.mesh);
        if !mesh.cost.is_finite() {
            return Err(ProblemError::OutOfRange.into());
        }
        let (finisher, may_move) = (self.finisher(), solver.iterations != Some(0));
        let mut mesh = self.mesh(&mesh.positions(), RIGID);
        // The points may dictate a knot's place to the last digit, or be missed by too little to have mattered.
        for budget in [None].into_iter().chain(budget.map(Some)) {
            if may_move && !finisher.meets_points(&mesh) {
                let mut unrecorded = History::new(solver);
                let mut search = Search::new(mesh, knots, &mut unrecorded);
                termination = match budget {
                    Some(budget) => search.globally(budget, None),
                    None => search.locally(),
                };
                is_exhaustive = search.is_exhaustive() || (is_exhaustive && budget.is_none());
                mesh = search.mesh;
            }
        }
        match budget {
            _ if finisher.meets_points(&mesh) => finisher.finish(&mesh, termination, knots, may_move, is_exhaustive),
            Some(_) => Err(LimitError::TooFewKnots { options: self.point_options(), knots }.into()),
            None => Err(LimitError::StartMissesPoints { options: self.point_options() }.into()),
        }
    }

    /// Whether a plain fit keeps the limits, and no search under them could do better than its own did.
    fn is_served_by(&self, fit: &TableFit, is_global: bool) -> bool {
        let (table, x, y) = (self.plain.table, fit.spline.x(), fit.spline.y());
        (fit.is_exhaustive
            || !is_global
            || self.exhaustive.is_none_or(|all| !all.may_finish(x.len() - self.plain.bare.len())))
            && exact::keeps_shape(table, x, y)
            && exact::keeps_spacing(table, x)
            && exact::meets_points(table, x, y, 0.0)
    }

    fn working_nodes(&self, fit: &TableFit) -> Vec<f64> {
        fit.spline.x().iter().map(|&x| self.plain.sites.units.working_x(x)).collect()
    }

    /// The error of evenly spaced knots, if they can keep the limits.
    fn uniform_error(&self, knots: usize) -> Option<f64> {
        let bare = &self.plain.bare;
        let nodes = Some(uniform([bare[0], bare[bare.len() - 1]], knots, &[])).filter(|nodes| is_increasing(nodes))?;
        self.finisher().error_of(&self.mesh(&nodes, RIGID))
    }
}

impl Fitter for LimitedFitter<'_> {
    type Fit = TableFit;

    fn requirements(&self) -> &Requirements {
        self.plain.requirements()
    }

    fn bytes_needed(&self, knots: usize) -> usize {
        self.plain.bytes_needed(knots) + (4 * knots).min(self.plain.sites.x.len()).max(knots) * BYTES_PER_KNOT
    }

    fn fit(&self, knots: usize, first: FirstMesh, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        if let fewest = self.requirements().limits.level.fewest_knots()
            && knots < fewest
        {
            return Err(LimitError::NoSuchSegment { segment: fewest + 1, knots }.into());
        }
        if let most = self.room(knots)
            && most < knots
        {
            return Err(LimitError::TooManyKnots { limit: self.spacing_options(), most, knots }.into());
        }
        let start = match &first {
            FirstMesh::Default | FirstMesh::Auto => None,
            FirstMesh::Nodes(nodes) => Some(nodes.clone()),
            FirstMesh::Uniform => Some(uniform(self.plain.table.interval(), knots, &self.requirements().fixed_knots())),
        };
        let spent = self.plain.sites.meter.spent();
        let mut found = self.plain.fit(knots, first, history)?;
        if !self.is_served_by(&found.fit, start.is_none()) {
            history.entries.clear();
            found = if let Some(nodes) = start {
                self.descend(&nodes, history)?
            } else {
                let (bare, budget) = (self.mesh(&self.plain.bare, FIRM), self.budget_since(spent, knots));
                let mut search = started(&bare, knots, &self.working_nodes(&found.fit), budget, history)
                    .ok_or(SolveError::TooFewFloats(knots))?;
                let termination =
                    if search.is_best { Termination::Converged } else { search.globally(budget, self.exhaustive) };
                self.finish(search, termination, knots, Some(budget))?
            };
        }
        Ok(Found { floor: if found.fit.spare >= ENOUGH_SPARE { found.error } else { 0.0 }, ..found })
    }

    fn fit_within(&self, tolerance: f64, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let limits = &self.requirements().limits;
        let fewest = self.requirements().fixed.len().max(limits.level.fewest_knots());
        let most = self.room(self.plain.sites.x.len().saturating_add(fewest).min(MAX_KNOTS));
        let crowded = if limits.min_width > 0.0 || limits.min_rows > 0 { most / CROWDED_PARTS } else { most };
        let outlook = Outlook { crowded, most_growth: LIMITED_GROWTH, ..Outlook::steady(fewest, most, 2.0) };
        let mut found = self.fit_fewest(&outlook, tolerance, history)?;
        if found.error > tolerance && found.fit.spare > 0 {
            // The counts grew in strides, and may have passed the last that was of use.
            let (useful, mut own) = (found.fit.spline.knots().len() - found.fit.spare, History::new(history.solver));
            if let Ok(fewer) = run_with(self, useful, &mut own)
                && fewer.error <= found.error * (1.0 + SAME_ERROR)
            {
                (found, history.entries) = (fewer, own.entries);
            }
        }
        Ok(Found { notes: Vec::from_iter(self.plain.scatter_note(tolerance)), ..found })
    }

    fn report(&self, found: Found<TableFit>, history: &[Iteration]) -> Result<Report, SolveError> {
        let uniform_error = self.uniform_error(found.fit.spline.knots().len());
        let mut report = Report { uniform_error, ..self.plain.report(found, history)? };
        report.notes.extend(exact::missed_slopes_note(self.plain.table, &report.spline));
        Ok(report)
    }
}

impl TableFitter for LimitedFitter<'_> {
    fn sites(&self) -> &Sites {
        self.plain.sites
    }

    fn hasty(&self) -> Self {
        Self { plain: self.plain.hasty(), exhaustive: self.exhaustive.map(Exhaustive::hasty), ..self.clone() }
    }

    fn may_gain_on_haste(&self, count: usize) -> bool {
        self.exhaustive.is_some_and(|all| all.may_finish(count - self.requirements().fixed.len()))
    }

    fn fit_supported(&self, criterion: Criterion, history: &mut History) -> Result<Chosen, SolveError> {
        let spent = self.plain.sites.meter.spent();
        let plain = self.plain.fit_supported(criterion, history)?;
        if self.is_served_by(&plain.0.fit, true) {
            return Ok(plain);
        }
        let (bare, budget) = (self.mesh(&self.plain.bare, FIRM), self.budget_since(spent, 0));
        let guess = bare.edited(|_| false, self.working_nodes(&plain.0.fit));
        let mut ladder = Ladder::climbed(criterion, bare, guess);
        loop {
            history.entries.clear();
            let knots = ladder.best().knots();
            let mut search = Search::new(ladder.best().clone(), knots, history);
            let termination = search.globally(budget, self.exhaustive);
            if ladder.confirms(&search.mesh) {
                match self.finish(search, termination, knots, Some(budget)) {
                    Err(fault) if fault.misses_points() && ladder.rule_out(knots) => {}
                    found => return found.map(|found| ladder.scored(found, knots)),
                }
            }
        }
    }
}
