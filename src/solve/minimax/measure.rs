//! The largest error of a spline from anywhere: a file, an export or a table of integers.

use super::corridor::Corridor;
use super::finish::Finisher;
use super::function::FunctionCorridor;
use super::path::Nodes;
use super::rows::TableCorridor;
use crate::number::Units;
use crate::problem::{Measure, Problem, Table};
use crate::resolved::Profile;
use crate::spline::Spline;

/// The rounding of a target is truly below this share of its bound. A fit keeps the whole bound from its side, and so
/// leaves the rest to the code that evaluates it.
const CLEARANCE: f64 = 0.25;

/// The largest error of any spline against a function, as `measure` defines it. It is infinite if a side is crossed.
pub(in crate::solve) fn measure_function(problem: &Problem, measure: Measure, spline: &Spline) -> Option<f64> {
    let corridor = FunctionCorridor::new(Profile::new(problem, measure).ok()?, measure);
    Some(measure_in(&corridor, corridor.profile.units, measure, spline))
}

/// The same against the rows of a table.
pub(in crate::solve) fn measure_table(table: &Table, measure: Measure, spline: &Spline) -> f64 {
    let corridor = TableCorridor::new(table, measure);
    measure_in(&corridor, corridor.units, measure, spline)
}

fn measure_in(corridor: &impl Corridor, units: Units, measure: Measure, spline: &Spline) -> f64 {
    Finisher { corridor, gates: &[], side: measure.side }.measure(&working(units, spline), 0.0).error
}

/// Whether a spline is on the problem's side by more than rounding, or else meets the target exactly at a node.
pub(in crate::solve) fn clears_side(problem: &Problem, measure: Measure, spline: &Spline) -> Option<bool> {
    let (corridor, (target, _)) =
        (FunctionCorridor::new(Profile::new(problem, measure).ok()?, measure), problem.target_and_weight()?);
    let (nodes, finisher) =
        (working(corridor.profile.units, spline), Finisher { corridor: &corridor, gates: &[], side: measure.side });
    let meets = |node: usize| match target.formula() {
        Some(formula) => formula.is_known_to_be(spline.y()[node], spline.x()[node]),
        None => target.sampler().value(spline.x()[node]) == Ok(spline.y()[node]),
    };
    let mut is_clear = true;
    corridor.visit_deviations(&nodes.x, &nodes.y, 0.0, &mut |place| {
        is_clear &= finisher.side_sign() * place.miss >= CLEARANCE * place.uncertainty
            || [place.cell, place.cell + 1].into_iter().any(|node| nodes.x[node] == place.x && meets(node));
    });
    Some(is_clear)
}

/// The largest distance of a spline from a function at whole x. On each arc it is beside a peak.
pub(in crate::solve) fn measure_at_whole_x(problem: &Problem, spline: &Spline) -> Option<f64> {
    let measure = Measure::default().in_max_norm();
    let corridor = FunctionCorridor::new(Profile::new(problem, measure).ok()?, measure);
    let (profile, mut largest) = (&corridor.profile, 0.0_f64);
    let (units, nodes) = (profile.units, working(profile.units, spline));
    corridor.visit_deviations(&nodes.x, &nodes.y, 0.0, &mut |place| {
        for x in [units.user_x(place.x).floor(), units.user_x(place.x).ceil()] {
            let patch = profile.patches.partition_point(|patch| patch.start() <= units.working_x(x)).saturating_sub(1);
            let miss = units.working_y(spline.eval(x)) - profile.patches[patch].at(units.working_x(x))[0];
            largest = largest.max(miss.abs() + place.uncertainty);
        }
    });
    Some(units.user_rise(largest))
}

fn working(units: Units, spline: &Spline) -> Nodes {
    Nodes {
        x: spline.x().iter().map(|&x| units.working_x(x)).collect(),
        y: spline.y().iter().map(|&y| units.working_y(y)).collect(),
    }
}
