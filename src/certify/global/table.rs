//! The global bound for a table: the exhaustive search, in intervals. `proofs-notes/best-knots.md` has the proof.

use rug::Float;
use rug::float::Round;

use super::bound::Claim;
use super::rival::{CLEARLY, completed};
use super::search::Ending;
use super::{BetterMesh, GlobalBound, GlobalCertifier};
use crate::certify::{CertifyError, rows};
use crate::exhaustive::{Partition, Pieces, Rules, Stations, least_steps, search, spoilt_blocks_bound};
use crate::number::{Elementary, Enclosure, FastInterval, Interval, Number, Units};
use crate::problem::Table;
use crate::solve::{Callback, Jump, SearchKind, Solution, Solver, Start};
use crate::spline::Spline;

/// The steps for the partition, and for all searches together.
const BUDGET: u64 = 2_000_000_000;
/// The price of all knots, as a share of the cost. The bound gives it back.
const PRICE: f64 = 1e-10;
/// Each attempt may take half the steps that are left. The later ones aim at these shares of the way from the
/// partition's bound to the goal.
const AIMS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];
/// An attempt at the gap that was asked for aims at this share of it, which leaves room for the prices.
const WITHIN_GAP: f64 = 0.9;
/// A mean cost below this is rounding, in which all meshes tie.
const EXACT: f64 = 1e-26;
/// A point to pass through may be missed by this share of the largest value.
const POINT_ROUNDING: f64 = 1e-9;

pub(super) fn certify(
    options: &GlobalCertifier,
    table: &Table,
    solution: &Solution,
) -> Result<GlobalBound, CertifyError> {
    let (claim, spline) = (claim_of(table, solution)?, solution.spline());
    let error = rows::error(table, spline, rows::BITS)?;
    let [least_error, error] = [error.low().to_f64_round(Round::Down), error.high().to_f64_round(Round::Up)];
    if !error.is_finite() {
        return Err(CertifyError::ErrorOutOfRange);
    }
    if error == 0.0 {
        let bound = GlobalBound { gap: 0.0, is_reached: true, ..GlobalBound::new(0.0, 0.0, options.gap, None) };
        return Ok(bound.explained(claim, None));
    }
    let mut with_rule = table.clone();
    with_rule.requirements.limits.min_rows = claim.rows;
    let fit = |solver: Solver| {
        Solver { stop: options.stop.clone().map(Callback), ..solver }.knots(claim.knots).fit_table(&with_rule).ok()
    };
    let own = fit(Solver::new().start(Start::Knots(solution.counted_knots())).iterations(0));
    let (own_error, rounding) = (own.map_or(error, |own| own.error()), rows::rounding(table, spline));
    // Only a spline that misses its points can beat the best values on its knots.
    if let Some([x, _]) = worst_miss(table, spline).filter(|_| (1.0 - CLEARLY) * own_error > error + rounding) {
        return Err(CertifyError::PinNotKept { x });
    }
    let own_error = own_error.min(error);
    // Should the result be wrong about its search, the proof meets the better mesh.
    let rival = (solution.search() != Some(SearchKind::Exhaustive)).then(|| fit(Solver::new())).flatten();
    let goal = rival.as_ref().map_or(own_error, |rival| rival.error().min(own_error));
    let prover = Prover::new(options, table, claim, error)?;
    let Outcome { cost, ending, knots } = prover.run(goal);
    let met = knots
        .and_then(|knots| fit(Solver::new().start(Start::Knots(completed(knots, &table.requirements, claim.knots)))));
    let best = rival.into_iter().chain(met).min_by(|a, b| a.error().total_cmp(&b.error()));
    let better = best.filter(|best| best.error() + rounding < (1.0 - CLEARLY).sqrt() * own_error);
    let better = better.map(|best| BetterMesh { knots: best.counted_knots(), error: best.error() });
    let cause = match ending {
        _ if error <= rounding => "the fit is exact but for rounding".to_owned(),
        Ending::Budget if prover.is_stopped() => Ending::Stopped.explanation(false),
        ending => ending.explanation(better.is_some()),
    };
    // A spline that meets its points only to rounding may be below the bound by as much.
    let highest = if table.requirements.limits.through.is_empty() { f64::INFINITY } else { least_error };
    Ok(GlobalBound::new(prover.error_below(cost).min(highest), error, options.gap, better)
        .explained(claim, Some(cause)))
}

/// The x of the point to pass through that the spline misses most, and by how much.
fn worst_miss(table: &Table, spline: &Spline) -> Option<[f64; 2]> {
    let span = spline.x()[0]..=spline.x()[spline.x().len() - 1];
    let miss = |&[x, y]: &[f64; 2]| [x, if span.contains(&x) { (spline.eval(x) - y).abs() } else { f64::INFINITY }];
    table.requirements.limits.through.iter().map(miss).max_by(|a, b| a[1].total_cmp(&b[1]))
}

/// The splines that the bound is for. The result must be among them.
fn claim_of(table: &Table, solution: &Solution) -> Result<Claim, CertifyError> {
    let (requirements, limits, spline) = (&table.requirements, &table.requirements.limits, solution.spline());
    if let Some(option) = limits.shape_option() {
        return Err(CertifyError::LimitNotCovered(option));
    }
    let (x, size) = (
        spline.x(),
        spline.y().iter().chain(table.rows().iter().map(|row| &row.y)).fold(0.0, |most, y| y.abs().max(most)),
    );
    if let Some([x, _]) = worst_miss(table, spline).filter(|&[_, miss]| miss > POINT_ROUNDING * size) {
        return Err(CertifyError::PinNotKept { x });
    }
    let is_across_gap = |&Jump { between: [left, right], .. }: &Jump| {
        let rows: Vec<_> =
            table.rows_in_cells(&[left, left.next_up(), right, right.next_up(), f64::INFINITY]).collect();
        rows[0] > 0 && rows[1] == 0 && rows[2] > 0
    };
    if limits.jumps && !solution.jumps().is_some_and(|jumps| jumps.iter().all(is_across_gap)) {
        return Err(CertifyError::LimitNotKept("--jumps"));
    }
    let (knots, fixed) = (solution.counted_knots(), requirements.fixed_knots());
    let nodes = [&x[..1], &knots, &x[x.len() - 1..]].concat();
    let is_free = |x: &f64| knots.binary_search_by(|knot| knot.total_cmp(x)).is_ok() && !fixed.contains(x);
    let cells = nodes.windows(2).zip(table.rows_in_cells(&nodes)).filter(|(ends, _)| ends.iter().any(is_free));
    let fewest = cells.map(|(_, rows)| rows).min().unwrap_or(usize::MAX);
    if fewest < limits.min_rows {
        return Err(CertifyError::LimitNotKept("--min-rows"));
    }
    // Edited knots that break the rule of `auto` compete with all others.
    let rows = solution.least_rows().filter(|&rows| rows <= fewest).unwrap_or(0).max(limits.min_rows);
    Ok(Claim {
        knots: knots.len(),
        has_jumps: limits.jumps,
        rows: if knots.len() > fixed.len() { rows } else { 0 },
        has_conditions: !(fixed.is_empty() && requirements.points().is_empty()),
        ..Claim::default()
    })
}

struct Outcome {
    /// No spline costs less.
    cost: f64,
    ending: Ending,
    /// The free knots of a spline that was met below the goal.
    knots: Option<Vec<f64>>,
}

/// Costs are those of the stations, in working units.
struct Prover<'a> {
    options: &'a GlobalCertifier,
    claim: Claim,
    free_knots: usize,
    /// `None` if the x span too many orders of magnitude.
    stations: Option<Stations<FastInterval>>,
    units: Units,
    /// What turns a cost with the scatter into a mean square in the user's units.
    scale: Interval,
    /// That of the result.
    error: f64,
}

impl<'a> Prover<'a> {
    fn new(options: &'a GlobalCertifier, table: &Table, claim: Claim, error: f64) -> Result<Self, CertifyError> {
        let plain = table.with_plain_errors().map_err(CertifyError::Problem)?;
        let units = plain.units();
        let stations = Stations::of(&plain, units, doubt_of_weights(table));
        let unit = Float::with_val(rows::BITS, 1) << (units.weight + 2 * units.value);
        let scale = Interval::between(&unit, &unit, rows::BITS) / rows::total_weight(table, rows::BITS);
        Ok(Self {
            options,
            claim,
            free_knots: claim.knots - table.requirements.fixed.len(),
            stations,
            units,
            scale,
            error,
        })
    }

    /// A lower bound for the error, from one for the cost.
    fn error_below(&self, cost: f64) -> f64 {
        let Some(stations) = &self.stations else { return 0.0 };
        let total = Interval::from_f64((stations.scatter + cost.max(0.0)).low.max(0.0), rows::BITS);
        (total * &self.scale).call(Elementary::Sqrt).low().to_f64_round(Round::Down)
    }

    /// About the cost, with the scatter, that gives this error.
    fn total_cost(&self, error: f64) -> f64 {
        (Interval::from_f64(error, rows::BITS).integer_power(2) / &self.scale).middle().to_f64()
    }

    fn is_stopped(&self) -> bool {
        self.options.stop.as_ref().is_some_and(|stop| stop())
    }

    fn allowance(&self, mut steps: u64) -> impl FnMut(usize) -> bool {
        move |taken| {
            steps = steps.saturating_sub(taken as u64);
            steps > 0 && !self.is_stopped()
        }
    }

    /// Goes as near as the budget allows to the cost of the error `goal`, which some spline has.
    fn run(&self, goal: f64) -> Outcome {
        let outcome = |cost: f64, ending: Ending| Outcome { cost, ending, knots: None };
        let Some(stations) = &self.stations else { return outcome(0.0, Ending::NotTight) };
        let (knots, rows, total) = (self.free_knots, self.claim.rows, self.total_cost(goal));
        // No search is needed to come within rounding of the goal.
        let ceiling = total - stations.scatter.middle();
        let floor = spoilt_blocks_bound(stations, knots).low;
        if !(total.is_finite() && ceiling > PRICE * total && total > EXACT * stations.len() as f64) {
            return outcome(floor, Ending::Reached);
        }
        let pieces = if self.claim.has_jumps && rows > 0 { Pieces::Lines { rows } } else { Pieces::Any };
        let is_in_reach = least_steps(stations.len(), knots) <= BUDGET;
        let partition =
            is_in_reach.then(|| Partition::new(stations, pieces, knots, ceiling, &mut self.allowance(BUDGET)));
        let Some(partition) = partition.flatten() else { return outcome(floor, Ending::Budget) };
        let floor = floor.max(partition.least(0, knots));
        if self.claim.has_jumps {
            let breaks = || {
                partition.starts().into_iter().map(|after| self.units.user_x(stations.x(after.min(stations.len() - 1))))
            };
            let knots = (floor < (1.0 - CLEARLY) * ceiling).then(|| breaks().collect());
            return Outcome { cost: floor, ending: Ending::Reached, knots };
        }
        let wanted = self.total_cost((1.0 - WITHIN_GAP * self.options.gap) * self.error) - stations.scatter.middle();
        let price = PRICE * total / (knots + 1) as f64;
        let later = AIMS
            .map(|aim| floor + aim * (wanted.min(ceiling) - floor))
            .into_iter()
            .filter(|&aim| floor < aim && aim < ceiling);
        let mut left = BUDGET;
        for aim in [ceiling].into_iter().chain(later) {
            if let Some(observer) = &self.options.observer {
                observer(1.0 - self.error_below(floor) / self.error);
            }
            left /= 2;
            let rules = Rules { knots, rows, price, doubt: 0.0, ceiling: aim };
            if let Some(best) = search(stations, &partition, rules, &mut self.allowance(left)) {
                let ending = if aim == ceiling || best.knots.is_some() { Ending::Reached } else { Ending::Budget };
                let knots = best.knots.map(|knots| knots.into_iter().map(|x| self.units.user_x(x)).collect());
                return Outcome { cost: floor.max(best.cost), ending, knots };
            }
        }
        outcome(floor, Ending::Budget)
    }
}

/// The true weight of each row over the one that the fit uses. A relative error's took two divisions, of which the first must
/// not underflow.
fn doubt_of_weights(table: &Table) -> FastInterval {
    let doubt = match table.requirements.measure.relative {
        true if table.rows().iter().all(|row| (row.weight / row.y).is_normal()) => 2.0 * f64::EPSILON,
        true => f64::INFINITY,
        false => 0.0,
    };
    FastInterval { low: 1.0 - doubt, high: 1.0 + doubt }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_roundings_are_allowed_for_in_a_relative_weight() {
        let doubt = |weight: f64, is_relative: bool| {
            let weights = [weight; 2];
            let table = Table::from_columns(&[0.0, 1.0], &[1e10, 2e10]).weights(&weights).relative(is_relative);
            doubt_of_weights(&table.build().unwrap())
        };
        let (relative, two_roundings) = (doubt(1.0, true), f64::EPSILON);
        assert!(relative.low < 1.0 - two_roundings && 1.0 + two_roundings < relative.high && relative.high < 1.001);
        assert_eq!([doubt(1.0, false), doubt(1e-300, true)], [1.0.into(), FastInterval::EVERYTHING]);
    }
}
