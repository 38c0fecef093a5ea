//! From one result to a search, and from the search's costs to errors.

use super::bound::Claim;
use super::data::Data;
use super::equation::{Guide, Relaxation};
use super::grid::{Border, Grid, Source};
use super::paths::Rules;
use super::piece::Hold;
use super::rival::{Rival, cost};
use super::search::lower_bound;
use super::{GlobalBound, GlobalCertifier};
use crate::certify::CertifyError;
use crate::certify::local::describe;
use crate::certify::precision::DATA_BUDGET;
use crate::integrals::{Formulas, Obstacle};
use crate::number::Enclosure;
use crate::number::{Budget, FastInterval as Fast, Units};
use crate::problem::{Boundary, End, Kind, Problem, Subject};
use crate::resolved::Target;
use crate::spline::Spline;

/// With more free knots, even the first round would pass the limits on memory.
const MOST_FREE_KNOTS: usize = 400;
/// A squared error below this share of the target's square is rounding, or little more.
const ROUNDING_LEVEL: f64 = 1e-28;
/// Each cell of the best known spline starts as 2^this boxes.
const FIRST_HALVINGS: usize = 2;
/// The search aims at this share of the gap, so that rounding cannot leave it just short.
const AIM: f64 = 0.98;
/// A result is proved to within its gap if the best known spline leaves the bound at least this share of that gap.
const LEAST_ROOM: f64 = 0.05;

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

    /// Encloses the cost without the penalty, and the penalty. The nodes must be among the grid's borders.
    pub(super) fn costs(&self, grid: &Grid) -> [Fast; 2] {
        let y: Vec<Fast> = self.y.iter().map(|&y| y.into()).collect();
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

/// How the search's costs turn into squared errors, in working units.
struct Scale {
    /// A spline's squared error is at least its cost less this.
    offset: f64,
    /// The result's squared error.
    squared_error: f64,
}

impl<'a> BoundProver<'a> {
    pub(super) fn new(
        certifier: &'a GlobalCertifier,
        problem: &'a Problem,
        target: &'a Target,
        spline: &'a Spline,
    ) -> Self {
        let (requirements, typed) = (&problem.requirements, &problem.typed);
        let claim = Claim {
            knots: spline.knots().len(),
            has_conditions: !requirements.fixed.is_empty()
                || requirements.ends.iter().any(|end| !matches!(end, End::Free)),
            is_equation: problem.kind() == Kind::BoundaryValue,
            has_penalty: problem.penalty.is_some(),
            may_differ_from_exact: typed.subject == Subject::Exact
                && typed.requirements.values.iter().chain(&typed.fluxes).any(Option::is_some),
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
        let data = || Data::new(self.problem, formulas, units, Budget::new(DATA_BUDGET));
        let trivial = |cause: &str, enclosed: Option<f64>, better| {
            let caveat = if enclosed.is_some() { "" } else { ", and the result's error is only an estimate" };
            let bound = GlobalBound::new(0.0, enclosed.unwrap_or(error), self.certifier.gap, better);
            Ok(bound.explained(self.claim, Some(format!("{cause}{caveat}"))))
        };
        // Samples can miss a narrow feature, so a fit that seems exact has its error enclosed all the same.
        let enclosed = || {
            let [squared, _] = (!self.claim.is_equation).then(|| self.enclosed_costs(&mut data()?))?.ok()?;
            Some(user_norm(Fast { low: 0.0, high: squared }, &units).high).filter(|error| error.is_finite())
        };
        let is_exact = |nodes: &WorkingNodes| nodes.estimates(target)[0] <= ROUNDING_LEVEL * target.squared_norm();
        if self.free_knots() > MOST_FREE_KNOTS {
            return trivial(&format!("the search has a limit of {MOST_FREE_KNOTS} free knots"), None, None);
        }
        if is_exact(&self.nodes) {
            return trivial(
                "samples show the result as exact but for rounding, so no search was made",
                enclosed(),
                None,
            );
        }
        let mut rival = Rival::new(self.problem, self.spline.knots()).map_err(CertifyError::Problem)?;
        if is_exact(&WorkingNodes::of(rival.best.spline(), &units)) {
            return trivial(
                "samples show another spline as exact but for rounding, so no search was made",
                enclosed(),
                rival.better_than(error),
            );
        }
        match data().and_then(|data| self.best_bound(data, &mut rival)) {
            Err(jump @ Obstacle::Jumps(_)) => Err(jump.into()),
            Err(obstacle) => trivial(&describe(&obstacle), None, None),
            Ok(bound) => Ok(bound),
        }
    }

    /// An equation's relaxation is made for the best spline known, so it is made again if the search meets a better one.
    fn best_bound(&self, mut data: Data, rival: &mut Rival) -> Result<GlobalBound, Obstacle> {
        let guiding_cost = cost(&rival.best);
        let first = self.bound(&mut data, rival)?;
        let is_stopped = self.certifier.stop.as_ref().is_some_and(|stop| stop());
        if !self.claim.is_equation
            || first.is_reached
            || is_stopped
            || cost(&rival.best) > (1.0 - self.certifier.gap) * guiding_cost
        {
            return Ok(first);
        }
        let second = self.bound(&mut data, rival).ok().filter(|second| second.lower_bound >= first.lower_bound);
        Ok(second.unwrap_or_else(|| GlobalBound { better: rival.better_than(first.error), ..first }))
    }

    /// Upper bounds for a fit's squared error and for its penalty.
    fn enclosed_costs(&self, data: &mut Data) -> Result<[f64; 2], Obstacle> {
        let (own, ends) = (data.borders(&self.nodes.x), [data.hold(0, None), data.hold(1, None)]);
        Ok(self.nodes.costs(&Grid::new(data, own, ends)?).map(|cost| cost.high))
    }

    fn bound(&self, data: &mut Data, rival: &mut Rival) -> Result<GlobalBound, Obstacle> {
        let guide = WorkingNodes::of(rival.best.spline(), &data.units);
        let borders = data.borders(&guide.x);
        if !self.claim.is_equation {
            let [squared_error, penalty] = self.enclosed_costs(data)?;
            let ends = [data.hold(0, None), data.hold(1, None)];
            return self.search(data, borders, ends, Scale { offset: penalty, squared_error }, rival);
        }
        let guiding = Guide { x: &guide.x, y: &guide.y, squared_error: guide.estimates(self.target)[0] };
        let mut relaxation = Relaxation::new(data, self.target, &guiding, self.certifier.gap)?;
        let (ends, offset) = (relaxation.ends, self.offset(&mut relaxation, &guide, &borders)?);
        let scale = Scale { offset, squared_error: self.nodes.estimates(self.target)[0] };
        self.search(&mut relaxation, borders, ends, scale, rival)
    }

    /// The [`Scale::offset`] of an equation. `borders` are the guide's nodes.
    fn offset(&self, relaxation: &mut Relaxation, guide: &WorkingNodes, borders: &[Border]) -> Result<f64, Obstacle> {
        if !self.claim.has_penalty {
            // The solution costs no more than any spline, and a spline's squared error is its cost less the solution's.
            return Ok(relaxation.cost_of_fine_spline(self.target).high);
        }
        // The result's own cost less its squared error. Its nodes are no borders, so that goes by way of the guide.
        let (ends, [guiding_error, guiding_penalty]) = (relaxation.ends, guide.estimates(self.target));
        let [inside, at_end] = guide.costs(&Grid::new(relaxation, borders.to_vec(), ends)?);
        Ok((inside + at_end).high - (guiding_error + guiding_penalty) + self.nodes.estimates(self.target)[1])
    }

    /// The cost that the search should reach: enough for the result's gap if the best known spline allows that, and
    /// else enough for that spline's.
    fn goal(&self, scale: &Scale, rival: &Rival) -> f64 {
        let [squared_error, penalty] = WorkingNodes::of(rival.best.spline(), &self.target.units).estimates(self.target);
        let best = squared_error + penalty - self.nodes.estimates(self.target)[1];
        let short_of = |squared_error: f64, share: f64| {
            squared_error - squared_error.abs() * (1.0 - (1.0 - share * self.certifier.gap).powi(2))
        };
        let for_result = short_of(scale.squared_error, AIM);
        scale.offset + if for_result <= short_of(best, LEAST_ROOM) { for_result } else { short_of(best, AIM) }
    }

    fn search(
        &self,
        source: &mut dyn Source,
        borders: Vec<Border>,
        ends: [Hold; 2],
        scale: Scale,
        rival: &mut Rival,
    ) -> Result<GlobalBound, Obstacle> {
        let (units, GlobalCertifier { gap, observer, stop }) = (self.target.units, self.certifier);
        let mut grid = Grid::new(source, borders, ends)?;
        for _ in 0..FIRST_HALVINGS {
            grid = grid.refined(source, &vec![true; grid.boxes.len()])?.0;
        }
        let error = user_norm(Fast { low: 0.0, high: scale.squared_error }, &units).high;
        let least_error = |cost: f64| user_norm(Fast::from(cost) - scale.offset, &units).low;
        let rules = Rules { free_knots: self.free_knots() as u32, must_meet: !self.claim.is_equation };
        let (least_cost, ending) = lower_bound(source, grid, rules, self.goal(&scale, rival), |round| {
            observer.iter().for_each(|observer| observer((1.0 - least_error(round.bound) / error).max(0.0)));
            rival.try_knots(round.knots.iter().map(|&x| units.user_x(x)).collect());
            (!stop.as_ref().is_some_and(|stop| stop())).then(|| self.goal(&scale, rival))
        });
        let better = rival.better_than(error);
        let shortfall = ending.explanation(better.is_some());
        Ok(GlobalBound::new(least_error(least_cost), error, *gap, better).explained(self.claim, Some(shortfall)))
    }
}

/// Encloses the root of a squared error, in the user's units.
fn user_norm(squared: Fast, units: &Units) -> Fast {
    let (half, odd) = (units.squared_norm().div_euclid(2), units.squared_norm().rem_euclid(2));
    let Fast { low, high } = (squared * f64::from(1 + odd)).root();
    // Scaling is exact unless the result is subnormal or overflows.
    Fast { low: libm::scalbn(low, half).next_down().max(0.0), high: libm::scalbn(high, half).next_up() }
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::super::tests::prepare;
    use super::*;

    #[test]
    fn a_norm_is_scaled_by_the_root_of_an_odd_or_even_power() {
        for weight in -3..=3 {
            let units = Units { length: 2, value: 1, weight, level: 0.0 };
            assert_near(user_norm(9.0.into(), &units), 3.0 * 2f64.powi(weight + 4).sqrt());
        }
    }

    /// Here the result has the guide's nodes, so its cost can be had directly.
    #[test]
    fn with_a_penalty_the_offset_is_the_results_cost_less_its_squared_error() {
        let problem = Problem::boundary_value(6).a(3).on(0, 4).right(5).penalty(6).build().unwrap();
        let ((target, mut data), certifier) = (prepare(&problem), GlobalCertifier::new());
        let [result, guide] =
            [[0.0, 2.0, 1.0], [0.0, 7.0, 3.0]].map(|y| Spline::new(vec![0.0, 1.0, 4.0], y.into()).unwrap());
        let (prover, guide) =
            (BoundProver::new(&certifier, &problem, &target, &result), WorkingNodes::of(&guide, &target.units));
        let (guiding, borders) = (Guide { x: &guide.x, y: &guide.y, squared_error: 1.0 }, data.borders(&guide.x));
        let mut relaxation = Relaxation::new(&mut data, &target, &guiding, 0.1).unwrap();
        let (ends, offset) = (relaxation.ends, prover.offset(&mut relaxation, &guide, &borders).unwrap());
        let [inside, at_end] = prover.nodes.costs(&Grid::new(&mut relaxation, borders, ends).unwrap());
        assert_near(offset, (inside + at_end).high - target.squared_error(&prover.nodes.x, &prover.nodes.y));
    }
}
