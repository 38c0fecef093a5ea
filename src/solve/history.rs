//! What ties a run to its caller: the record of its iterations, and the signal to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::options::Callback;
use super::{Iteration, Solver, Termination};

/// Keeps one run's iterations, and shows them to the caller's observer as they come.
pub(super) struct History<'a> {
    solver: &'a Solver,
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

/// Whether the caller has asked to stop. Once raised it stays so, in all its clones.
#[derive(Clone)]
pub(super) struct StopSignal {
    condition: Option<Callback<dyn Fn() -> bool + Send + Sync>>,
    raised: Arc<AtomicBool>,
}

impl StopSignal {
    pub(super) fn new(solver: &Solver) -> Self {
        Self { condition: solver.stop.clone(), raised: Arc::default() }
    }

    /// Asks the caller, unless the answer is known.
    #[inline]
    pub(super) fn is_raised(&self) -> bool {
        if self.condition.as_ref().is_some_and(|condition| !self.was_seen() && condition.0()) {
            self.raised.store(true, Ordering::Relaxed);
        }
        self.was_seen()
    }

    /// Whether some work has been cut short by it.
    pub(super) fn was_seen(&self) -> bool {
        self.raised.load(Ordering::Relaxed)
    }
}
