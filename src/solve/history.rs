//! The record of a run's iterations.

use super::{Iteration, Solver, Termination};

/// Keeps one run's iterations, and shows them to the caller's observer as they come.
pub(super) struct History<'a> {
    pub solver: &'a Solver,
    pub entries: Vec<Iteration>,
}

impl<'a> History<'a> {
    pub(super) fn new(solver: &'a Solver) -> Self {
        Self { solver, entries: Vec::new() }
    }

    pub(super) fn push(&mut self, iteration: Iteration) {
        if let Some(observer) = &self.solver.observer {
            observer.0(&iteration);
        }
        self.entries.push(iteration);
    }

    /// How many entries follow the start.
    pub(super) fn iterations(&self) -> usize {
        self.entries.len().saturating_sub(1)
    }

    /// How many more iterations the caller allows, if there is a limit.
    pub(super) fn remaining(&self) -> Option<usize> {
        self.solver.iterations.map(|limit| limit.saturating_sub(self.iterations()))
    }

    /// Why a descent on a table that was still gaining came to an end.
    pub(super) fn limit_reached(&self) -> Termination {
        if self.remaining() == Some(0) { Termination::IterationLimit } else { Termination::WorkLimit }
    }

    /// Forgets the last iterate, which the next descent records again as its start.
    pub(super) fn resume(&mut self) {
        self.entries.pop();
    }
}
