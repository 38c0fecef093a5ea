//! From one result to a search, and from the search's costs to errors.

use super::accuracy::{Accuracy, Nodes, enclose};
use super::bound::{Claim, may_differ_from_exact};
use super::data::Data;
use super::equation::Relaxations;
use super::grid::{Border, Grid, Source};
use super::leaf::Leaf;
use super::paths::Rules;
use super::piece::Hold;
use super::rival::Rival;
use super::search::{Ending, lower_bound};
use super::{BetterMesh, GlobalBound, GlobalCertifier};
use crate::certify::CertifyError;
use crate::certify::local::describe;
use crate::certify::precision::DATA_BUDGET;
use crate::integrals::{Formulas, Obstacle};
use crate::number::{Budget, Enclosure, FastInterval as Fast, Units};
use crate::problem::{Boundary, End, Kind, Problem};
use crate::resolved::Target;
use crate::spline::Spline;

/// With more free knots, even the first round would pass the limits on memory.
const MOST_FREE_KNOTS: usize = 400;
/// A squared error below this share of the target's square is rounding, or little more.
const ROUNDING_LEVEL: f64 = 1e-30;
/// An equation's error is enclosed to this share of the gap.
const ERROR_SHARE: f64 = 0.1;
/// That of a spline which only guides the search, or of a result that has no bound, is enclosed to this share.
const ROUGHLY: f64 = 1e-3;
/// Each cell of the best known spline starts as 2^this boxes.
const FIRST_HALVINGS: usize = 2;
/// The search aims at this share of the gap, so that rounding cannot leave it just short.
const AIM: f64 = 0.98;
/// A result is proved to within its gap if the best known spline leaves the bound at least this share of that gap.
const LEAST_ROOM: f64 = 0.15;

pub(super) struct WorkingNodes {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl WorkingNodes {
    pub(super) fn of(spline: &Spline, units: &Units) -> Self {
        Self {
            x: spline.x().iter().map(|&x| units.working_x(x)).collect(),
            y: spline.y().iter().map(|&y| units.working_y(y)).collect(),
        }
    }

    /// Encloses the cost without the penalty, and the penalty, with any pins exact. The nodes must be among the grid's borders.
    pub(super) fn costs(&self, grid: &Grid, level: f64) -> [Fast; 2] {
        let mut y: Vec<Fast> = self.y.iter().map(|&y| Fast::from(y) - level).collect();
        for (end, node) in grid.ends.into_iter().zip([0, self.y.len() - 1]) {
            if let Hold::Pinned(value) = end {
                y[node] = value;
            }
        }
        [grid.cost_of(&self.x, &y), grid.ends[1].cost_at(y[y.len() - 1])]
    }

    /// Estimates the squared error, and what a penalty adds to it in twice the energy: γ e² + 2 a u′ e at the right end.
    fn estimates(&self, target: &Target) -> [f64; 2] {
        let penalty = match target.ends[1] {
            Boundary::Natural { penalty, value, .. } if penalty > 0.0 => {
                let (miss, flux) = (
                    self.y[self.y.len() - 1] - value,
                    target.points(&target.interval[1..]).map(|end| end.flux).sum::<f64>(),
                );
                (penalty * miss + 2.0 * flux) * miss
            }
            _ => 0.0,
        };
        [target.squared_error(&self.x, &self.y), penalty]
    }
}

/// One result to bound.
pub(super) struct BoundProver<'a> {
    certifier: &'a GlobalCertifier,
    problem: &'a Problem,
    target: &'a Target,
    spline: &'a Spline,
    nodes: WorkingNodes,
    claim: Claim,
}

/// How the search's measures turn into squared errors, in working units.
struct Scale {
    /// A spline's squared error is at least its measure less this.
    offset: f64,
    /// An upper bound for the result's squared error.
    squared_error: f64,
}

/// What a search proved, in the user's units, and why it ended.
struct Found {
    lower_bound: f64,
    error: f64,
    ending: Ending,
}

impl<'a> BoundProver<'a> {
    pub(super) fn new(
        certifier: &'a GlobalCertifier,
        problem: &'a Problem,
        target: &'a Target,
        spline: &'a Spline,
    ) -> Self {
        let requirements = &problem.requirements;
        let has_conditions =
            !requirements.fixed.is_empty() || requirements.ends.iter().any(|end| !matches!(end, End::Free));
        let claim = Claim {
            knots: spline.knots().len(),
            has_conditions,
            is_made_exact: has_conditions,
            is_equation: problem.kind() == Kind::BoundaryValue,
            has_penalty: problem.penalty.is_some(),
            may_differ_from_exact: may_differ_from_exact(problem),
            ..Claim::default()
        };
        Self { certifier, problem, target, spline, nodes: WorkingNodes::of(spline, &target.units), claim }
    }

    fn free_knots(&self) -> usize {
        self.claim.knots - self.problem.requirements.fixed.len()
    }

    pub(super) fn run(&self, formulas: &Formulas) -> Result<GlobalBound, CertifyError> {
        let (target, units) = (self.target, self.target.units);
        let error = units.user_norm(self.nodes.estimates(target)[0]);
        if !error.is_finite() {
            return Err(CertifyError::ErrorOutOfRange);
        }
        let mut data = match Data::new(self.problem, formulas, units, Budget::new(DATA_BUDGET)) {
            Ok(data) => data.near(self.spline.y()),
            Err(jump @ Obstacle::Jumps(_)) => return Err(jump.into()),
            Err(obstacle) => return Ok(self.trivial(None, &describe(&obstacle), None)),
        };
        let is_exact = |nodes: &WorkingNodes| nodes.estimates(target)[0] <= ROUNDING_LEVEL * target.squared_norm();
        if self.free_knots() > MOST_FREE_KNOTS {
            return Ok(self.trivial(
                Some(&mut data),
                &format!("the search has a limit of {MOST_FREE_KNOTS} free knots"),
                None,
            ));
        }
        if is_exact(&self.nodes) {
            return Ok(self.trivial(
                Some(&mut data),
                "samples show the result as exact but for rounding, so no search was made",
                None,
            ));
        }
        let rounding = units.user_norm(ROUNDING_LEVEL * target.squared_norm());
        let mut rival = Rival::new(self.problem, self.spline.knots(), rounding).map_err(CertifyError::Problem)?;
        let better = self.confirmed(&mut data, &mut rival, error);
        if !rival.is_flattered && is_exact(&WorkingNodes::of(rival.best.spline(), &units)) {
            let cause = "samples show another spline as exact but for rounding, so no search was made";
            return Ok(self.trivial(Some(&mut data), cause, better));
        }
        Ok(match self.bound(&mut data, &mut rival) {
            Ok(Found { lower_bound, error, ending }) => {
                let better = self.confirmed(&mut data, &mut rival, error);
                let shortfall = ending.explanation(better.is_some());
                GlobalBound::new(lower_bound, error, self.certifier.gap, better).explained(self.claim, Some(shortfall))
            }
            Err(obstacle) => self.trivial(Some(&mut data), &describe(&obstacle), None),
        })
    }

    /// The rival's mesh, if it seems better than a result with this error. Samples can miss a narrow feature, so its error is
    /// enclosed, and it is marked if that shows it to be worse.
    fn confirmed(&self, data: &mut Data, rival: &mut Rival, error: f64) -> Option<BetterMesh> {
        let (better, units, other) = (rival.better_than(error)?, self.target.units, rival.best.spline());
        let (Some(own), Some(others)) = (self.enclosed(data, self.spline), self.enclosed(data, other)) else {
            return Some(better);
        };
        let penalty = |spline: &Spline| WorkingNodes::of(spline, &units).estimates(self.target)[1];
        let (is_worse, bounds) =
            (others.low + penalty(other) > own.high + penalty(self.spline), user_norm(others, &units));
        rival.is_flattered = is_worse;
        (!is_worse).then(|| BetterMesh { error: better.error.max(bounds.low).min(bounds.high), ..better })
    }

    /// The bound 0. Samples can miss a narrow feature, so the error is enclosed all the same, if it can be.
    fn trivial(&self, data: Option<&mut Data>, cause: &str, better: Option<BetterMesh>) -> GlobalBound {
        let (units, squared) = (self.target.units, data.and_then(|data| self.enclosed(data, self.spline)));
        let enclosed = squared.map(|squared| user_norm(squared, &units).high).filter(|error| error.is_finite());
        let error = enclosed.unwrap_or_else(|| units.user_norm(self.nodes.estimates(self.target)[0]));
        let bound = GlobalBound::new(0.0, error, self.certifier.gap, better);
        GlobalBound { error_is_estimate: enclosed.is_none(), ..bound }.explained(self.claim, Some(cause.to_owned()))
    }

    /// A spline's squared error, roughly.
    fn enclosed(&self, data: &mut Data, spline: &Spline) -> Option<Fast> {
        data.renew_budget();
        match self.claim.is_equation {
            true => Some(enclosed_errors(data, spline, |squared| ROUGHLY * squared).ok()?.1.squared),
            false => Some(enclosed_costs(data, spline).ok()?[0]),
        }
    }

    fn bound(&self, data: &mut Data, rival: &mut Rival) -> Result<Found, Obstacle> {
        let guide = WorkingNodes::of(rival.best.spline(), &data.units);
        if !self.claim.is_equation {
            let [squared_error, penalty] = enclosed_costs(data, self.spline)?.map(|cost| cost.high);
            let (borders, ends) = (data.borders(&guide.x), [data.hold(0, None), data.hold(1, None)]);
            return self.search(data, borders, ends, Scale { offset: penalty, squared_error }, rival);
        }
        let (share, best) = (2.0 * ERROR_SHARE * self.certifier.gap, guide.estimates(self.target)[0]);
        let (nodes, accuracy, leaves) = enclosed_errors(data, self.spline, |squared| share * squared.min(best))?;
        accuracy.squared.high.is_finite().then_some(()).ok_or(Obstacle::Unbounded)?;
        // The result's own knots serve as well, unless the others are clearly better.
        let guide = if rival.better_than(f64::INFINITY).is_some() { rival.best.spline() } else { self.spline };
        let knots = self.free_among(guide.knots());
        let borders = data.borders(&[&knots[..], &self.nodes.x].concat());
        let mut relaxations = Relaxations::new(data, leaves, &nodes, accuracy.squared.low);
        let ends = relaxations.relax(&knots)?.1;
        self.search(&mut relaxations, borders, ends, Scale { offset: 0.0, squared_error: accuracy.squared.high }, rival)
    }

    /// Those that the problem does not fix, in working units.
    fn free_among(&self, knots: &[f64]) -> Vec<f64> {
        let fixed = self.problem.requirements.fixed_knots();
        knots.iter().filter(|knot| !fixed.contains(knot)).map(|&knot| self.target.units.working_x(knot)).collect()
    }

    /// The measure that the search should reach: enough for the result's gap if the best known spline allows that, and
    /// else enough for that spline's.
    fn goal(&self, scale: &Scale, rival: &Rival) -> f64 {
        let [squared_error, penalty] = WorkingNodes::of(rival.best.spline(), &self.target.units).estimates(self.target);
        let [own_error, own_penalty] = self.nodes.estimates(self.target);
        // The estimates share their faults, which the result's enclosure shows.
        let best = (squared_error + penalty - own_penalty) * (scale.squared_error / own_error);
        let short_of = |squared_error: f64, share: f64| {
            squared_error - squared_error.abs() * (1.0 - (1.0 - share * self.certifier.gap).powi(2))
        };
        let for_result = short_of(scale.squared_error, AIM);
        let has_room = rival.is_flattered || for_result <= short_of(best, LEAST_ROOM);
        scale.offset + if has_room { for_result } else { short_of(best, AIM) }
    }

    fn search(
        &self,
        source: &mut dyn Source,
        borders: Vec<Border>,
        ends: [Hold; 2],
        scale: Scale,
        rival: &mut Rival,
    ) -> Result<Found, Obstacle> {
        let (units, GlobalCertifier { observer, stop, .. }) = (self.target.units, self.certifier);
        let mut grid = Grid::new(source, borders, ends)?;
        for _ in 0..FIRST_HALVINGS {
            grid = grid.refined(source, &vec![true; grid.boxes.len()])?.0;
        }
        let error = user_norm(Fast { low: 0.0, high: scale.squared_error }, &units).high;
        let least_error = |cost: f64| user_norm(Fast::from(cost) - scale.offset, &units).low;
        let rules = Rules { free_knots: self.free_knots() as u32, must_meet: !self.claim.is_equation };
        let (least_cost, ending) = lower_bound(source, grid, rules, self.goal(&scale, rival), |round| {
            observer.iter().for_each(|observer| observer((1.0 - least_error(round.bound) / error).max(0.0)));
            let start = round.wants_descent.then(|| round.knots.iter().map(|&x| units.user_x(x)).collect());
            if let Some(knots) = start.and_then(|start| rival.try_knots(start)) {
                round.knots = self.free_among(&knots);
            }
            (!stop.as_ref().is_some_and(|stop| stop())).then(|| self.goal(&scale, rival))
        });
        Ok(Found { lower_bound: least_error(least_cost), error, ending })
    }
}

/// Encloses a fit's squared error and its penalty.
fn enclosed_costs(data: &mut Data, spline: &Spline) -> Result<[Fast; 2], Obstacle> {
    let nodes = WorkingNodes::of(spline, &data.units);
    let (borders, ends) = (data.borders(&nodes.x), [data.hold(0, None), data.hold(1, None)]);
    Ok(nodes.costs(&Grid::new(data, borders, ends)?, data.level))
}

/// An equation's spline with its pins exact, and its errors. `allowed` gives the width for a squared error.
fn enclosed_errors(
    data: &mut Data,
    spline: &Spline,
    allowed: impl Fn(f64) -> f64,
) -> Result<(Nodes, Accuracy, Vec<Leaf>), Obstacle> {
    let mut nodes = Nodes::of(data, spline.x(), spline.y())?;
    for (end, node) in data.enclosed.ends.iter().zip([0, nodes.x.len() - 1]) {
        if let Boundary::Pinned(value) = end {
            nodes.y[node] = value.clone();
        }
    }
    let (accuracy, leaves) = enclose(data, &nodes, |accuracy| [allowed(accuracy.squared.high), f64::INFINITY])?;
    Ok((nodes, accuracy, leaves))
}

/// Encloses the root of a squared error, in the user's units.
pub(super) fn user_norm(squared: Fast, units: &Units) -> Fast {
    let (half, odd) = (units.squared_norm().div_euclid(2), units.squared_norm().rem_euclid(2));
    let Fast { low, high } = (squared * f64::from(1 + odd)).root();
    // Scaling is exact unless the result is subnormal or overflows.
    Fast { low: libm::scalbn(low, half).next_down().max(0.0), high: libm::scalbn(high, half).next_up() }
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::*;

    #[test]
    fn a_norm_is_scaled_by_the_root_of_an_odd_or_even_power() {
        for weight in -3..=3 {
            let units = Units { length: 2, value: 1, weight, level: 0.0 };
            assert_near(user_norm(9.0.into(), &units), 3.0 * 2f64.powi(weight + 4).sqrt());
        }
    }

    #[test]
    fn a_subnormal_norm_is_rounded_outwards() {
        let norm = user_norm(9.0.into(), &Units { length: 0, value: -1073, weight: 0, level: 0.0 });
        assert!(norm.low <= libm::scalbn(3.0, -1073) && libm::scalbn(3.0, -1073) <= norm.high);
    }
}
