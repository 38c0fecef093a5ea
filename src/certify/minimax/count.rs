//! Whether one knot fewer can meet the tolerance.

use super::corridor::{Corridor, Gate, Gates};
use super::question::{Question, Subject};
use super::search::witnesses;
use super::witness::forced_knots;
use crate::solve::Solver;
use crate::spline::Spline;

/// The search starts from so many points in each cell of the result, and then from more.
const POINTS_PER_CELL: [usize; 3] = [16, 61, 1021];
const MOST_POINTS: usize = 2_000_000;

/// A number of knots, fixed ones included, below which no spline meets the tolerance. The search for
/// it ends at the spline's own number. `places` are points that deserve a look.
pub(super) fn knots_needed(question: &Question<'_>, spline: &Spline, tolerance: f64, places: &[f64]) -> usize {
    let (fixed, knots) = (question.requirements.fixed_knots(), spline.knots().len());
    // The next double is above the decimal that was typed.
    let mut corridor = question.corridor(tolerance.next_up(), knots);
    let mut needed = fixed.len();
    for (attempt, points) in POINTS_PER_CELL.into_iter().enumerate() {
        let is_final = matches!(corridor.gates, Gates::Listed(_)) || points * knots > MOST_POINTS;
        if needed >= knots || (attempt > 0 && is_final) {
            break;
        }
        let grid = grid(question, &corridor, spline, points, if attempt == 0 { &[] } else { places });
        let Ok(found) = witnesses(&mut corridor, &grid, &fixed) else { break };
        needed = needed.max(fixed.len() + forced_knots(&found, &fixed, |x| corridor.gate(x).unwrap_or(Gate::open(x))));
    }
    needed
}

fn grid(question: &Question<'_>, corridor: &Corridor<'_>, spline: &Spline, points: usize, places: &[f64]) -> Vec<f64> {
    let mut grid = [&question.requirements.fixed_knots()[..], &question.requirements.span()].concat();
    if let Gates::Listed(gates) = &corridor.gates {
        grid.extend(gates.iter().map(|gate| gate.x));
    } else {
        grid.extend(question.inside().iter().chain(places));
        for cell in spline.x().windows(2) {
            grid.extend((0..points).map(|step| cell[0] + (cell[1] - cell[0]) * (step as f64 / points as f64)));
        }
    }
    grid.retain(|x| x.is_finite());
    grid.sort_by(f64::total_cmp);
    grid.dedup();
    grid
}

/// Whether a spline with fewer knots is found, and proved to meet the tolerance.
pub(super) fn fewer_suffice(question: &Question<'_>, spline: &Spline, tolerance: f64) -> bool {
    let (knots, limit) = (spline.knots().len(), tolerance.next_down());
    let suffices = |other: &Spline| {
        let has_same_ends = [other.x()[0], other.x()[other.x().len() - 1]] == question.requirements.span();
        let is_rival = other.knots().len() < knots && has_same_ends && question.breach(other).is_none();
        is_rival && question.measure(other, limit).is_within(limit)
    };
    if without_flattest_knot(spline, &question.requirements.fixed_knots()).is_some_and(|other| suffices(&other)) {
        return true;
    }
    let solver = Solver::new().knots(knots.saturating_sub(1));
    let solved = match question.subject {
        Subject::Formula { problem, .. } => solver.solve(problem),
        Subject::Table(table) => solver.fit_table(table),
    };
    solved.is_ok_and(|other| other.error() <= tolerance && suffices(other.spline()))
}

/// The spline without the free knot that is nearest to the chord of its neighbours.
fn without_flattest_knot(spline: &Spline, fixed: &[f64]) -> Option<Spline> {
    let (mut x, mut y) = (spline.x().to_vec(), spline.y().to_vec());
    let offset =
        |i: usize| (y[i - 1] + (y[i + 1] - y[i - 1]) * ((x[i] - x[i - 1]) / (x[i + 1] - x[i - 1])) - y[i]).abs();
    let free = (1..x.len() - 1).filter(|&i| fixed.binary_search_by(|knot| knot.total_cmp(&x[i])).is_err());
    let flattest = free.min_by(|&i, &j| offset(i).total_cmp(&offset(j)))?;
    x.remove(flattest);
    y.remove(flattest);
    Spline::new(x, y).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Norm, Problem, Table};

    /// The solver's samples miss the spike, so its line seems to meet the tolerance.
    #[test]
    fn a_rival_needs_fewer_knots_and_a_proof() {
        let suffice = |target: &str, x: &[f64]| {
            let problem = Problem::fit(target).norm(Norm::Max).build().unwrap();
            fewer_suffice(
                &Question::of_problem(&problem, 128).unwrap(),
                &Spline::new(x.into(), x.into()).unwrap(),
                0.01,
            )
        };
        assert!(suffice("x", &[0.0, 0.5, 1.0]) && !suffice("x", &[0.0, 1.0]));
        assert!(!suffice("x+exp(-((x-0.3137)/1e-9)^2)", &[0.0, 0.5, 1.0]));
    }

    /// The best line has the error ½, and the decimal that was typed may be on either side of that double.
    #[test]
    fn a_tie_with_the_tolerance_is_left_open() {
        let (x, y) = ([0.0, 1.0, 2.0], [0.0, 1.0, 0.0]);
        let table = Table::from_columns(&x, &y).norm(Norm::Max).build().unwrap();
        let (question, peak) = (Question::of_table(&table, 128), Spline::new(x.into(), vec![0.5, 1.0, 0.5]).unwrap());
        assert!(knots_needed(&question, &peak, 0.5, &[]) == 0 && !fewer_suffice(&question, &peak, 0.5));
    }
}
