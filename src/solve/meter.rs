//! When work ends: by a budget, which counts steps so that no result depends on time, or by the caller's signal.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Solver;
use super::options::Callback;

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

/// A count of work at which a search ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deadline(u64);

impl Deadline {
    pub(super) const NEVER: Self = Self(u64::MAX);
    pub(super) const PAST: Self = Self(0);
}

/// Counts the work of one search, in steps of its own choice.
pub(super) struct Meter {
    spent: Cell<u64>,
    pub stop: StopSignal,
}

impl Meter {
    pub(super) fn new(stop: &StopSignal) -> Self {
        Self { spent: Cell::new(0), stop: stop.clone() }
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) {
        self.spent.set(self.spent.get() + steps as u64);
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The deadline after so many more steps.
    pub(super) fn after(&self, budget: u64) -> Deadline {
        Deadline(self.spent() + budget)
    }

    /// Whether work may go on: the deadline has not come, and the caller has not asked to stop.
    #[inline]
    pub(super) fn is_before(&self, deadline: Deadline) -> bool {
        self.spent() < deadline.0 && !self.stop.is_raised()
    }
}
