//! The bottom panel: how the count of knots was chosen, or how the error fell.

use freeknot::{Solution, Termination};

use super::axis::{Axis, extent};
use super::chart::{Chart, Finished};
use super::gauge::Gauge;
use super::style::{ERROR, MOST_DOTS, SPLINE, Subject};

/// Errors that span this factor get a logarithmic axis.
const WIDE_SPAN: f64 = 20.0;

/// `None` where the panel would tell nothing.
pub fn chart(solution: &Solution, subject: &Subject) -> Option<Finished> {
    if solution.criteria().len() > 1 {
        return Some(criteria_chart(solution));
    }
    // The searches for the least largest error and over a whole table do not follow one mesh step by step.
    let is_cut_short =
        matches!(solution.termination(), Termination::IterationLimit | Termination::WorkLimit | Termination::Stalled);
    let has_steps = subject.table.is_none() || (solution.iterations() > 0 && (subject.has_start || is_cut_short));
    (has_steps && !Gauge(solution).is_max()).then(|| history_chart(solution))
}

fn criteria_chart(solution: &Solution) -> Finished {
    let points = solution.criteria().iter().map(|score| (score.knots as f64, score.criterion));
    let x = Axis::whole(extent(points.clone().map(|point| point.0)), 10.0);
    let mut chart = Chart::new(x, Axis::linear(extent(points.clone().map(|point| point.1)), 6.0));
    chart.line(points.clone(), ERROR, 1.2);
    chart.dots(points.clone(), ERROR, 2.6);
    chart.dots(points.filter(|point| point.0 == solution.spline().knots().len() as f64), SPLINE, 4.5);
    chart.finish("number of knots", "criterion")
}

fn history_chart(solution: &Solution) -> Finished {
    let errors = solution.history().iter().map(|step| step.energy.max(0.0).sqrt() * 2f64.sqrt());
    let [least, most] = extent(errors.clone());
    let axis = if least > 0.0 && most > WIDE_SPAN * least { Axis::logarithmic } else { Axis::linear };
    let mut chart = Chart::new(Axis::whole([0.0, errors.len().max(2) as f64 - 1.0], 10.0), axis([least, most], 6.0));
    let points = (0..).map(f64::from).zip(errors.clone());
    chart.line(points.clone(), ERROR, 1.2);
    if errors.len() <= MOST_DOTS {
        chart.dots(points, ERROR, 2.6);
    }
    let has_penalty = solution.problem().is_some_and(|problem| problem.penalty().is_some());
    chart.finish("iteration", if has_penalty { "error with penalty" } else { "error" })
}
