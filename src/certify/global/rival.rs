//! The best spline that is known. It sets the goal of the search, and no proof rests on it.

use super::BetterMesh;
use crate::problem::{Problem, ProblemError, Requirements};
use crate::solve::{Solution, SolveError, Solver, Start};

/// One spline is called better than another if its cost is lower by this share.
pub(super) const CLEARLY: f64 = 1e-6;

pub(super) struct Rival<'a> {
    problem: &'a Problem,
    knots: usize,
    pub best: Solution,
    /// The cost of the best values on the result's own knots.
    own_cost: f64,
    /// How much of an error may come from rounding the values.
    rounding: f64,
    /// Whether samples are known to miss a feature, so that its error as estimated is no guide.
    pub is_flattered: bool,
}

/// Half the squared error, with the share of any penalty.
pub(super) fn cost(solution: &Solution) -> f64 {
    solution.history().last().map_or(f64::INFINITY, |last| last.energy)
}

/// The nodes of a mesh with `count` knots: these free ones, the fixed ones, and more in the widest cells if need be.
pub(super) fn completed(mut knots: Vec<f64>, requirements: &Requirements, count: usize) -> Vec<f64> {
    knots.extend(requirements.fixed_knots().into_iter().chain(requirements.span()));
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    while knots.len() < count + 2 {
        let widest = (1..knots.len())
            .max_by(|&a, &b| (knots[a] - knots[a - 1]).total_cmp(&(knots[b] - knots[b - 1])))
            .unwrap_or(1);
        knots.insert(widest, knots[widest - 1].midpoint(knots[widest]));
    }
    knots
}

impl<'a> Rival<'a> {
    /// The best of a descent from the result's knots, and of the solver's own search.
    pub(super) fn new(problem: &'a Problem, knots: &[f64], rounding: f64) -> Result<Self, ProblemError> {
        let best = Solver::new().knots(knots.len()).solve(problem).map_err(|fault| match fault {
            SolveError::Problem(fault) => fault,
            _ => ProblemError::OutOfRange,
        })?;
        let mut rival =
            Self { problem, knots: knots.len(), own_cost: f64::INFINITY, best, rounding, is_flattered: false };
        rival.own_cost = rival.descend_from(knots.to_vec()).map_or(f64::INFINITY, |descent| descent.0);
        Ok(rival)
    }

    /// Tries a descent from these free knots, and gives the knots at its end.
    pub(super) fn try_knots(&mut self, knots: Vec<f64>) -> Option<Vec<f64>> {
        Some(self.descend_from(completed(knots, &self.problem.requirements, self.knots))?.1)
    }

    /// Returns the cost of the start, and the knots at the end.
    fn descend_from(&mut self, knots: Vec<f64>) -> Option<(f64, Vec<f64>)> {
        let found = Solver::new().knots(self.knots).start(Start::Knots(knots)).solve(self.problem).ok()?;
        let descent = (found.history().first()?.energy, found.spline().knots().to_vec());
        if cost(&found) < cost(&self.best) {
            self.best = found;
        }
        Some(descent)
    }

    /// The best spline, if its knots are clearly better than those of the result, whose error is `error`.
    pub(super) fn better_than(&self, error: f64) -> Option<BetterMesh> {
        let own = if self.own_cost.is_finite() { self.own_cost } else { 0.5 * error * error };
        (!self.is_flattered
            && cost(&self.best) < (1.0 - CLEARLY) * own
            && (2.0 * own).sqrt() - (2.0 * cost(&self.best)).sqrt() > self.rounding)
            .then(|| BetterMesh { knots: self.best.spline().knots().to_vec(), error: self.best.error() })
    }
}
