//! What each way to fit a table provides, and the searches for a count that they share.

use std::collections::BTreeMap;

use super::sites::Sites;
use crate::solve::SolveError;
use crate::solve::fitter::{Fitter, Found, run_with};
use crate::solve::history::History;
use crate::solve::tolerance::{Outlook, fewest_knots};
use crate::spline::Spline;
use crate::statistics::CountScore;
use crate::statistics::count::{Criterion, NEAR_COUNTS, lowest};

/// A finished spline.
pub(super) struct TableFit {
    pub spline: Spline,
    pub max_error: f64,
    /// How many of its knots the data have no use for.
    pub spare: usize,
    /// Whether every mesh was accounted for.
    pub is_exhaustive: bool,
}

/// The fit with the count that a criterion prefers, and the scores of the counts near it.
pub(super) type Chosen = (Found<TableFit>, Vec<CountScore>);

pub(super) trait TableFitter: Fitter<Fit = TableFit> + Sized {
    fn sites(&self) -> &Sites;

    /// The same with less work for the exhaustive search.
    fn hasty(&self) -> Self;

    /// Whether a fit with this count might be exhaustive where a hasty one was not.
    fn may_gain_on_haste(&self, count: usize) -> bool;

    /// Only the winner gets a full search, and the history is that search's.
    fn fit_supported(&self, criterion: Criterion, history: &mut History) -> Result<Chosen, SolveError>;

    /// The fewest knots that reach `tolerance`. Hasty fits find about that count, and full ones settle it.
    fn fit_fewest(
        &self,
        outlook: &Outlook,
        tolerance: f64,
        history: &mut History,
    ) -> Result<Found<TableFit>, SolveError> {
        let stop = &self.sites().meter.stop;
        let mut found = fewest_knots(&self.hasty(), outlook, tolerance, history, stop)?;
        let count = self.requirements().limits.count_of(found.fit.spline.knots().len());
        for count in (outlook.fewest..=count).rev().skip(usize::from(found.fit.is_exhaustive)) {
            let mut own = History::new(history.solver);
            let is_worth = self.may_gain_on_haste(count) && !stop.is_raised();
            let full = is_worth.then(|| run_with(self, count, &mut own).ok()).flatten();
            let Some(full) = full.filter(|full| full.error <= tolerance.max(found.error)) else { break };
            (found, history.entries) = (Found { floor: found.floor.min(full.error), ..full }, own.entries);
            if found.error > tolerance {
                break;
            }
        }
        Ok(found)
    }
}

pub(super) fn score(criterion: &Criterion, sites: &Sites, count: usize, found: &Found<TableFit>) -> Option<CountScore> {
    let (spline, units) = (&found.fit.spline, sites.units);
    let x: Vec<f64> = spline.x().iter().map(|&x| units.working_x(x)).collect();
    let y: Vec<f64> = spline.y().iter().map(|&y| units.working_y(y)).collect();
    criterion.score(count, found.error, || sites.whitened(&x, &y))
}

/// A count that is refused is passed over, since limits may rule out some counts only.
pub(super) fn each_count_by_itself(
    fitter: &impl TableFitter,
    criterion: Criterion,
    history: &mut History,
) -> Result<Chosen, SolveError> {
    let (mut runs, mut refusal) = (BTreeMap::new(), None);
    let mut scores = criterion.compare(|knots| {
        (runs.is_empty() || !fitter.sites().meter.stop.is_raised()).then_some(())?;
        let mut own = History::new(history.solver);
        let found = run_with(fitter, knots, &mut own).map_err(|fault| refusal = refusal.take().or(Some(fault))).ok()?;
        score(&criterion, fitter.sites(), knots, &runs.entry(knots).or_insert((found, own.entries)).0)
    });
    let winner = lowest(scores.iter().copied()).and_then(|winner| runs.remove_entry(&winner.knots));
    let (knots, (found, entries)) = winner.ok_or(refusal.unwrap_or(SolveError::NoSize))?;
    history.entries = entries;
    scores.retain(|score| score.knots.abs_diff(knots) <= NEAR_COUNTS);
    Ok((found, scores))
}
