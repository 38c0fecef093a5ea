//! A lower bound for the error of every spline with so many knots. `proofs-notes/global-bound.md` has the proof.
//!
//! Each free knot lies in a box of a `grid`. A `segment` between two boxes has a least cost, and the cheapest chain of
//! segments (`paths`) bounds every spline's. The `search` halves the boxes until that bound is near the result.

mod bound;
mod data;
mod equation;
mod grid;
mod moments;
mod paths;
mod piece;
mod rival;
mod search;
mod segment;

use std::fmt;
use std::sync::Arc;

use self::bound::Claim;
pub use self::bound::{BetterMesh, GlobalBound};
use self::data::Data;
use self::equation::{Guide, Relaxation};
use self::grid::{Border, Grid, Source};
use self::paths::Rules;
use self::piece::Hold;
use self::rival::Rival;
use self::search::{Ending, lower_bound};
use super::local::describe;
use super::{CertifyError, DATA_BUDGET};
use crate::integrals::{Formulas, Obstacle};
use crate::number::{Budget, FastInterval as Fast, Units};
use crate::problem::{End, Kind, Problem};
use crate::solve::Solution;
use crate::spline::Spline;
use crate::target::{Coefficients, Target};

const DEFAULT_GAP: f64 = 1e-3;
/// With more free knots, even the first round would pass the limits on memory.
const MOST_FREE_KNOTS: usize = 400;
/// Each cell of the best known spline starts as 2^this boxes.
const FIRST_HALVINGS: usize = 2;
/// The search aims at this share of the gap, so that rounding cannot leave it just short.
const AIM: f64 = 0.98;
/// A result is proved to within its gap if the best known spline leaves the bound at least this share of that gap.
const LEAST_ROOM: f64 = 0.05;

type Observer = Arc<dyn Fn(f64) + Send + Sync>;

/// Proves that no spline with as many knots is much better than a result, for a least-squares fit or an equation.
///
/// Only the problem is trusted. The bound holds whatever the result is; a poor one only leaves a wide gap.
///
/// ```
/// use freeknot::certify::GlobalCertifier;
/// use freeknot::{Problem, Solver};
///
/// let solution = Solver::new().knots(3).solve(&Problem::fit("x^2").build()?)?;
/// let bound = GlobalCertifier::new().gap(1e-6).certify(&solution)?;
/// // The best mesh for a parabola is even, and leaves the error h²/√180.
/// assert!(bound.is_reached && bound.lower_bound <= 0.0625 / 180f64.sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct GlobalCertifier {
    gap: f64,
    observer: Option<Observer>,
    stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Default for GlobalCertifier {
    fn default() -> Self {
        Self { gap: DEFAULT_GAP, observer: None, stop: None }
    }
}

impl fmt::Debug for GlobalCertifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GlobalCertifier").field("gap", &self.gap).finish_non_exhaustive()
    }
}

impl GlobalCertifier {
    /// A certifier that aims at a gap of 10⁻³.
    pub fn new() -> Self {
        Self::default()
    }

    /// The search ends once the bound is within this share of the result's error. It must be between 0 and 1.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Calls `observer` with the gap so far, after each round of the search.
    pub fn observe(self, observer: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Ends the search early, with the bound so far, once `condition` returns true. It is asked after each round.
    pub fn stop_when(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { stop: Some(Arc::new(condition)), ..self }
    }

    /// Bounds the error of every spline with as many knots as `solution`. A search that falls short is no error.
    ///
    /// # Errors
    /// If the solution is for a table, a closure or the largest error, if its nodes lack an end or a fixed knot, if its
    /// problem cannot be solved, or if the gap is out of range.
    pub fn certify(&self, solution: &Solution) -> Result<GlobalBound, CertifyError> {
        if solution.origin.measure().is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        self.certify_spline(solution.problem().ok_or(CertifyError::NeedsFormulas)?, solution.spline())
    }

    /// The same for a spline from any source.
    ///
    /// # Errors
    /// As for [`certify`](Self::certify).
    pub fn certify_spline(&self, problem: &Problem, spline: &Spline) -> Result<GlobalBound, CertifyError> {
        if !(self.gap > 0.0 && self.gap < 1.0) {
            return Err(CertifyError::Gap { gap: self.gap });
        }
        if problem.requirements.measure.is_max() {
            return Err(CertifyError::GlobalNeedsLeastSquares);
        }
        let formulas = Formulas::of(problem).map_err(|_| CertifyError::NeedsFormulas)?;
        let (x, fixed) = (spline.x(), problem.requirements.fixed_knots());
        let ends = problem.interval().into_iter().zip([x[0], x[x.len() - 1]]).find(|(typed, node)| typed != node);
        if let Some(x) = ends.map(|(typed, _)| typed).or(fixed.iter().copied().find(|knot| !x.contains(knot))) {
            return Err(CertifyError::Mismatch { x });
        }
        let target =
            Coefficients::resolve(problem).and_then(|data| Target::new(&data)).map_err(CertifyError::Problem)?;
        let truth = target.exact(problem).map_err(CertifyError::Problem)?;
        let nodes = WorkingNodes::of(spline, &target.units);
        let estimate = truth.as_ref().unwrap_or(&target).squared_error(&nodes.x, &nodes.y);
        let claim = Claim {
            knots: spline.knots().len(),
            has_conditions: !fixed.is_empty() || problem.requirements.ends.iter().any(|end| !matches!(end, End::Free)),
            is_equation: problem.kind() == Kind::BoundaryValue,
            has_penalty: problem.penalty.is_some(),
        };
        let trivial = |cause: String| {
            GlobalBound::new(0.0, target.units.user_norm(estimate), self.gap, None).explained(claim, Some(cause))
        };
        if claim.knots - fixed.len() > MOST_FREE_KNOTS {
            return Ok(trivial(format!(
                "the search has a limit of {MOST_FREE_KNOTS} free knots, so the result's error is only an estimate"
            )));
        }
        let rival = Rival::new(problem, spline.knots()).map_err(CertifyError::Problem)?;
        let task = Task { certifier: self, problem, target: &target, nodes, estimate, claim };
        match Data::new(problem, &formulas, target.units, Budget::new(DATA_BUDGET))
            .and_then(|data| task.run(data, rival))
        {
            Err(jump @ Obstacle::Jumps(_)) => Err(jump.into()),
            Err(obstacle) => Ok(trivial(format!("{}, so the result's error is only an estimate", describe(&obstacle)))),
            Ok(bound) => Ok(bound),
        }
    }
}

struct WorkingNodes {
    x: Vec<f64>,
    y: Vec<f64>,
}

impl WorkingNodes {
    fn of(spline: &Spline, units: &Units) -> Self {
        Self {
            x: spline.x().iter().map(|&x| units.working_x(x)).collect(),
            y: spline.y().iter().map(|&y| units.working_y(y)).collect(),
        }
    }

    /// Encloses the cost without the ends' terms, and with them. The nodes must be among the grid's borders.
    fn costs(&self, grid: &Grid) -> [Fast; 2] {
        let y: Vec<Fast> = self.y.iter().map(|&y| y.into()).collect();
        let inside = grid.cost_of(&self.x, &y);
        [inside, inside + grid.ends[1].cost_at(y[y.len() - 1])]
    }
}

/// One result to bound.
struct Task<'a> {
    certifier: &'a GlobalCertifier,
    problem: &'a Problem,
    target: &'a Target,
    nodes: WorkingNodes,
    /// The result's squared error in working units, as `f64` has it.
    estimate: f64,
    claim: Claim,
}

/// How the search's costs turn into squared errors, in working units.
struct Scale {
    /// A spline's squared error is at least its cost less this.
    offset: f64,
    /// The result's squared error.
    squared_error: f64,
}

impl Task<'_> {
    fn run(&self, mut data: Data, rival: Rival) -> Result<GlobalBound, Obstacle> {
        let guide = WorkingNodes::of(rival.best.spline(), &data.units);
        let borders =
            |data: &Data, nodes: &WorkingNodes| nodes.x.iter().map(|&x| data.border(x)).collect::<Vec<Border>>();
        let (own, guiding) = (borders(&data, &self.nodes), borders(&data, &guide));
        if !self.claim.is_equation {
            let ends = [data.hold(0, None), data.hold(1, None)];
            let grid = Grid::new(&mut data, own, ends)?;
            let penalty = ends[1].cost_at(self.nodes.y[self.nodes.y.len() - 1].into());
            let scale = Scale { offset: penalty.high, squared_error: self.nodes.costs(&grid)[0].high };
            return self.search(&mut data, guiding, ends, scale, rival);
        }
        let squared_error = self.target.squared_error(&guide.x, &guide.y);
        let mut relaxation = Relaxation::new(
            &mut data,
            self.target,
            &Guide { x: &guide.x, y: &guide.y, squared_error },
            self.certifier.gap,
        )?;
        let ends = relaxation.ends;
        // The solution costs no more than any spline, and another's squared error is its cost less the solution's.
        let offset = match self.claim.has_penalty {
            false => relaxation.cost_of_fine_spline(self.target).high,
            true => guide.costs(&Grid::new(&mut relaxation, guiding.clone(), ends)?)[1].high - squared_error,
        };
        self.search(&mut relaxation, guiding, ends, Scale { offset, squared_error: self.estimate }, rival)
    }

    fn search(
        &self,
        source: &mut dyn Source,
        borders: Vec<Border>,
        ends: [Hold; 2],
        scale: Scale,
        mut rival: Rival,
    ) -> Result<GlobalBound, Obstacle> {
        let (units, GlobalCertifier { gap, observer, stop }) = (self.target.units, self.certifier);
        let mut grid = Grid::new(source, borders, ends)?;
        for _ in 0..FIRST_HALVINGS {
            grid = grid.refined(source, &vec![true; grid.boxes.len()])?.0;
        }
        let lower = |cost: f64| (Fast::from(cost.min(f64::MAX)) - scale.offset).root().low;
        let working = |energy: f64| libm::scalbn(energy, 1 - units.squared_norm());
        let squared_error_of = |rival: &Rival| {
            let nodes = WorkingNodes::of(rival.best.spline(), &units);
            self.target.squared_error(&nodes.x, &nodes.y)
        };
        // What the best known spline costs beyond the offset.
        let penalty_share = match self.claim {
            Claim { is_equation: true, has_penalty: true, .. } => {
                working(rival::cost(&rival.best)) - squared_error_of(&rival)
            }
            _ => scale.offset,
        };
        let goal = |rival: &Rival| {
            let best = if self.claim.has_penalty {
                working(rival::cost(&rival.best)) - penalty_share
            } else {
                squared_error_of(rival)
            };
            let within = |squared_error: f64, share: f64| {
                squared_error - squared_error.abs() * (1.0 - (1.0 - share * gap).powi(2))
            };
            let for_result = within(scale.squared_error, AIM);
            scale.offset + if for_result <= within(best, LEAST_ROOM) { for_result } else { within(best, AIM) }
        };
        let free_knots = (self.claim.knots - self.problem.requirements.fixed.len()) as u32;
        let rules = Rules { free_knots, must_meet: !self.claim.is_equation };
        let (cost, ending) = lower_bound(source, grid, rules, goal(&rival), |round| {
            observer
                .iter()
                .for_each(|observer| observer((1.0 - lower(round.bound) / scale.squared_error.sqrt()).max(0.0)));
            rival.try_knots(round.knots.iter().map(|&x| units.user_x(x)).collect());
            (!stop.as_ref().is_some_and(|stop| stop())).then(|| goal(&rival))
        });
        let norm = |squared: Fast| user_norm(squared, &units);
        let error = norm(scale.squared_error.into()).high;
        let better = rival
            .better_than(error)
            .map(|best| BetterMesh { knots: best.spline().knots().to_vec(), error: best.error() });
        let shortfall = Ending::explanation(ending, better.is_some());
        let bound = norm(Fast::from(cost.min(f64::MAX)) - scale.offset).low;
        Ok(GlobalBound::new(bound, error, *gap, better).explained(self.claim, Some(shortfall)))
    }
}

/// Encloses the root of a squared error, in the user's units.
fn user_norm(squared: Fast, units: &Units) -> Fast {
    let (half, odd) = (units.squared_norm().div_euclid(2), units.squared_norm().rem_euclid(2));
    let Fast { low, high } = (squared * f64::from(1 + odd)).root();
    // Scaling is exact unless the result is subnormal or overflows.
    Fast { low: libm::scalbn(low, half).next_down().max(0.0), high: libm::scalbn(high, half).next_up() }
}
