//! The number of knots under limits: the fewest that reach a tolerance, or as many as the data support.

use super::LimitedFitter;
use super::search::Effort;
use crate::memory::has_room;
use crate::problem::LimitError;
use crate::solve::driver::{FirstMesh, Fitter, Found};
use crate::solve::history::History;
use crate::solve::options::MAX_KNOTS;
use crate::solve::supported::{Choice, compare_counts};
use crate::solve::table::TableFit;
use crate::solve::{SolveError, Start};
use crate::statistics::CountScore;
use crate::statistics::count::Criterion;

/// A fit that has no use for this many of its knots has none for more: a spike takes three.
const ENOUGH_SPARE: usize = 3;
/// So many counts are compared beyond the best so far, or beyond the plain fit's.
const LOOK_AHEAD: usize = 4;
/// Of two counts that miss a tolerance, the larger must have an error below this share of the other's.
const WORTHWHILE: f64 = 1.0 - 1e-9;

impl<'a> LimitedFitter<'a> {
    /// The fit with this many knots and its history, or `None` if they cannot meet the points.
    fn attempt(&self, knots: usize) -> Result<Option<(Found<TableFit>, History<'a>)>, SolveError> {
        if !has_room(self.bytes_needed(knots)) {
            return Err(SolveError::OutOfMemory(knots));
        }
        let first = if self.solver.start == Some(Start::Uniform) { FirstMesh::Uniform } else { FirstMesh::Default };
        let mut history = History::new(self.solver);
        match self.fit(knots, first, &mut history) {
            Err(SolveError::Limit(LimitError::TooFewKnots { .. } | LimitError::StartMissesPoints { .. })) => Ok(None),
            found => Ok(Some((found?, history))),
        }
    }

    /// The driver's search will not do. Few knots may miss the points, and where the spacing is limited the error
    /// rises again as the knots crowd, so the counts must then grow slowly.
    pub(super) fn fewest_within(&self, tolerance: f64, history: &mut History) -> Result<Found<TableFit>, SolveError> {
        let (fewest, is_spaced) = (self.requirements().fixed.len(), self.task.spacing.is_limited);
        let useful = (self.task.x.len() + fewest).min(MAX_KNOTS);
        let most = if is_spaced { self.room(useful) } else { useful };
        // Counts below `low` miss the tolerance, and `high` meets it.
        let (mut low, mut high, mut count) = (fewest, None, fewest);
        let mut best: Option<(Found<TableFit>, History)> = None;
        loop {
            let attempt = self.attempt(count)?;
            let error = attempt.as_ref().map_or(f64::INFINITY, |(found, _)| found.error);
            let is_last = count == most || attempt.as_ref().is_some_and(|(found, _)| found.fit.spare >= ENOUGH_SPARE);
            if error <= tolerance || best.as_ref().is_none_or(|(found, _)| error < WORTHWHILE * found.error) {
                best = attempt;
            }
            if error <= tolerance {
                high = Some(count)
            } else {
                low = count + 1
            }
            let growth = if is_spaced && 4 * count > most { count / 8 } else { count };
            count = match high {
                _ if best.is_some() && self.stop.is_raised() => break,
                Some(high) if low < high => low + (high - low) / 2,
                None if !is_last => (count + 1 + growth).min(most),
                _ => break,
            };
        }
        let options = self.requirements().options_of(&self.requirements().points());
        let (found, record) = best.ok_or(LimitError::TooFewKnots { options, knots: most })?;
        history.entries = record.entries;
        Ok(found)
    }

    /// Surveys the counts, each from the `plain` fit's knots or those of the best so far, and searches the winner in full.
    pub(super) fn supported(
        &self,
        criterion: &Criterion,
        plain: &TableFit,
        history: &mut History,
    ) -> Result<Choice<Found<TableFit>>, SolveError> {
        let plain_knots = plain.spline.knots().len();
        let (mut nodes, mut lead) = (self.working_nodes(plain), None::<CountScore>);
        let survey = |knots: usize| {
            // The criterion would go on until only noise is left, which the limits may never allow.
            if lead.is_some_and(|lead| knots > lead.knots.max(plain_knots) + LOOK_AHEAD) {
                return Err(SolveError::TooManyKnots(knots));
            }
            self.check_room(knots)?;
            let mut history = History::new(self.solver);
            let found = self.search(knots, None, &nodes, Effort::Survey, &mut history)?;
            let is_lower = |score: &CountScore| lead.is_none_or(|lead| score.criterion < lead.criterion);
            if let Some(score) = criterion.score(knots, found.error).filter(is_lower) {
                lead = Some(score);
                if knots >= plain_knots {
                    nodes = self.working_nodes(&found.fit);
                }
            }
            Ok((found.error, (found, history.entries)))
        };
        let Choice { best: (mut best, entries), mut scores } = compare_counts(criterion, self.stop, survey)?;
        let knots = best.fit.spline.knots().len();
        history.entries.clear();
        match self.search(knots, None, &self.working_nodes(&best.fit), Effort::Full, history) {
            Ok(found) if found.error <= best.error => best = found,
            _ => history.entries = entries,
        }
        for score in scores.iter_mut().filter(|score| score.knots == knots) {
            *score = criterion.score(knots, best.error).unwrap_or(*score);
        }
        Ok(Choice { best, scores })
    }
}
