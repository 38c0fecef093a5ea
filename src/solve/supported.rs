//! The count of knots that a table supports, by a run of any method for each count.

use std::collections::BTreeSet;

use super::SolveError;
use super::history::StopSignal;
use crate::statistics::CountScore;
use crate::statistics::count::Criterion;

/// The scores of this many counts on each side of the choice are kept.
pub(super) const NEAR: usize = 2;
/// Past the first counts, each has one in this many knots more than the one before.
const STRIDE: usize = 5;

/// The winner among the counts, and the scores of those near it in increasing order.
pub(super) struct Choice<R> {
    pub best: R,
    pub scores: Vec<CountScore>,
}

/// Goes up through the counts while more knots might win, then fills in around the best. `run` gives an error
/// and a result. A count that it refuses is passed over, since limits may rule out some counts only.
pub(super) fn compare_counts<R>(
    criterion: &Criterion,
    stop: &StopSignal,
    mut run: impl FnMut(usize) -> Result<(f64, R), SolveError>,
) -> Result<Choice<R>, SolveError> {
    let counts = criterion.counts();
    let (mut tried, mut scores, mut refusal) = (BTreeSet::new(), Vec::new(), None);
    let mut best: Option<(CountScore, R)> = None;
    let mut next = Some(*counts.start());
    while let Some(count) = next {
        tried.insert(count);
        match run(count) {
            Ok((error, result)) => {
                if let Some(score) = criterion.score(count, error) {
                    scores.push(score);
                    if best.as_ref().is_none_or(|best| score.criterion < best.0.criterion) {
                        best = Some((score, result));
                    }
                }
            }
            Err(error) => refusal = refusal.or(Some(error)),
        }
        let highest = tried.last().copied().unwrap_or(count);
        let higher = (highest + ((highest - counts.start()) / STRIDE).max(1)).min(*counts.end());
        next = match &best {
            None => (higher > highest).then_some(higher),
            Some(_) if stop.is_raised() => None,
            Some((best, _)) if higher > highest && criterion.is_worth_trying(higher, best) => Some(higher),
            Some((best, _)) => (best.knots.saturating_sub(1)..=best.knots + 1)
                .find(|count| counts.contains(count) && !tried.contains(count)),
        };
    }
    let (winner, best) = best.ok_or(refusal.unwrap_or(SolveError::NoSize))?;
    scores.retain(|score| score.knots.abs_diff(winner.knots) <= NEAR);
    scores.sort_by_key(|score| score.knots);
    Ok(Choice { best, scores })
}
