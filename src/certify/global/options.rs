//! The choices that a [`GlobalCertifier`] offers.

use std::fmt;
use std::sync::Arc;

const DEFAULT_GAP: f64 = 1e-3;

type Observer = Arc<dyn Fn(f64) + Send + Sync>;

/// Proves that no spline with as many knots is much better than a result, for an equation, or for a least-squares fit to a
/// formula or a table.
///
/// Only the problem is trusted. The bound holds whatever the result is; a poor one only leaves a wide gap.
///
/// ```
/// use freeknot::certify::GlobalCertifier;
/// use freeknot::{Problem, Solver};
///
/// let solution = Solver::new().knots(3).solve(&Problem::fit("x^2").build()?)?;
/// let bound = GlobalCertifier::new().gap(1e-6).certify(&solution)?;
/// // The best mesh for a parabola is even, and leaves the error h²/√180.
/// assert!(bound.is_reached && bound.lower_bound <= 0.0625 / 180f64.sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct GlobalCertifier {
    pub(super) gap: f64,
    pub(super) observer: Option<Observer>,
    pub(super) stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Default for GlobalCertifier {
    fn default() -> Self {
        Self { gap: DEFAULT_GAP, observer: None, stop: None }
    }
}

impl fmt::Debug for GlobalCertifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GlobalCertifier").field("gap", &self.gap).finish_non_exhaustive()
    }
}

impl GlobalCertifier {
    /// A certifier that aims at a gap of 10⁻³.
    pub fn new() -> Self {
        Self::default()
    }

    /// The search ends once the bound is within this share of the result's error, or for a table often nearer. It must be between 0 and 1.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Calls `observer` with the gap so far, after each round of the search.
    pub fn observe(self, observer: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Ends the search early, with the bound so far, once `condition` returns true. It is asked after each round.
    pub fn stop_when(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { stop: Some(Arc::new(condition)), ..self }
    }
}
