//! The cheapest chains of segments from one end of the interval to the other, by dynamic programming.
//!
//! A *state* is a segment together with the number of knots that are spent before it begins. A knot at which two segments
//! meet costs one, and a jump costs two. An equation's segments always meet, at the cost of a *strain* if their best lines do
//! not. A segment can be charged with the strain at only one of its ends.

use std::ops::Range;

use rayon::prelude::*;

use super::grid::Grid;
use super::segment::{Bounder, EndLine, SegmentBound, SegmentEnd};
use crate::number::down;

/// Segments are bounded in chunks of this many, each by one thread.
const CHUNK: usize = 2048;
/// The strain is found for so many of the cheapest chains that arrive at a box. For the others it counts as 0.
const MOST_RIVALS: usize = 16;

/// A segment between two stations, and the numbers of spent knots for which it may still matter.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub stations: [u32; 2],
    pub spent: Range<u32>,
}

/// What a chain must obey.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub free_knots: u32,
    /// Whether the best splines of neighbouring segments must meet, or else pay for a jump. For an equation they need not.
    pub must_meet: bool,
}

/// All candidates on one grid, with the least cost of a chain up to and from each state.
#[derive(Debug)]
pub(super) struct Chains {
    /// In order of their stations.
    pub candidates: Vec<Candidate>,
    pub bounds: Vec<SegmentBound>,
    pub rules: Rules,
    /// The index of each candidate's first state.
    firsts: Vec<usize>,
    beyond: [Beyond; 2],
    /// For each side, the candidates that have that end at each station.
    at_stations: [Vec<Vec<u32>>; 2],
}

/// For each state, the least cost of all that lies on one side of its segment.
#[derive(Debug, Default)]
struct Beyond {
    plain: Vec<f64>,
    /// With the strain at that end of the segment. A fit has none, and leaves this empty.
    strained: Vec<f64>,
}

impl Beyond {
    /// Without and with the strain.
    #[inline]
    fn at(&self, state: usize) -> [f64; 2] {
        [self.plain[state], *self.strained.get(state).unwrap_or(&self.plain[state])]
    }
}

/// The ways to credit a box: each of the two parts is the less of what its two segments would have, so the least over
/// all four choices is the credit. `true` takes a part from the segment that arrives.
const CHOICES: [[bool; 2]; 4] = [[true, true], [false, false], [true, false], [false, true]];

#[inline]
fn credit(end: &SegmentEnd, parts: [bool; 2]) -> f64 {
    down(if parts[0] { end.credits[0] } else { 0.0 } + if parts[1] { end.credits[1] } else { 0.0 })
}

/// A sum that is rounded down, and stays infinite.
#[inline]
pub(super) fn plus(first: f64, second: f64) -> f64 {
    if first + second == f64::INFINITY { f64::INFINITY } else { down(first + second) }
}

/// A chain that arrives at a box, with its cost without and with the strain at the far end of its last segment.
struct Arrival {
    plain: f64,
    cost: f64,
    line: EndLine,
}

/// For each choice, with the cheapest first.
type Arrivals = [Vec<Arrival>; 4];

/// A lower bound for the cost of these arrivals when they must meet a line.
fn least_strained(arrivals: &[Arrival], line: &EndLine) -> f64 {
    let mut least = f64::INFINITY;
    for (rank, arrival) in arrivals.iter().enumerate() {
        if arrival.cost >= least || rank == MOST_RIVALS {
            return least.min(arrival.cost);
        }
        least = least.min(arrival.cost.max(plus(arrival.plain, arrival.line.strain(line))));
    }
    least
}

impl Chains {
    pub(super) fn new(grid: &Grid, candidates: Vec<Candidate>, rules: Rules) -> Self {
        let bound_chunk = |chunk: &[Candidate]| {
            let mut bounder = Bounder::new(grid);
            chunk
                .iter()
                .map(|candidate| bounder.bound(candidate.stations.map(|station| station as usize)))
                .collect::<Vec<_>>()
        };
        let bounds = candidates.par_chunks(CHUNK).flat_map_iter(bound_chunk).collect();
        Self::with_bounds(grid.boxes.len(), candidates, bounds, rules)
    }

    pub(super) fn with_bounds(
        boxes: usize,
        candidates: Vec<Candidate>,
        bounds: Vec<SegmentBound>,
        rules: Rules,
    ) -> Self {
        let (mut firsts, mut states) = (Vec::with_capacity(candidates.len()), 0);
        let mut at_stations = [0, 1].map(|_| vec![Vec::new(); boxes + 2]);
        for (index, candidate) in (0..).zip(&candidates) {
            firsts.push(states);
            states += candidate.spent.len();
            (0..2).for_each(|side| at_stations[side][candidate.stations[side] as usize].push(index));
        }
        let mut chains = Self { candidates, bounds, rules, firsts, beyond: Default::default(), at_stations };
        chains.beyond = rayon::join(|| chains.sweep(0, states), || chains.sweep(1, states)).into();
        chains
    }

    pub(super) fn states(&self) -> usize {
        self.beyond[0].plain.len()
    }

    #[inline]
    fn state(&self, index: usize, spent: u32) -> Option<usize> {
        let range = &self.candidates[index].spent;
        range.contains(&spent).then(|| self.firsts[index] + (spent - range.start) as usize)
    }

    /// A lower bound for every chain through each state of a candidate.
    pub(super) fn through(&self, index: usize) -> impl Iterator<Item = f64> {
        let states = self.firsts[index]..self.firsts[index] + self.candidates[index].spent.len();
        states.map(move |state| {
            let [left, right] = self.beyond.each_ref().map(|beyond| beyond.at(state));
            plus(plus(left[0], right[1]).max(plus(left[1], right[0])), self.bounds[index].cost)
        })
    }

    /// The least cost on one side of every state. It starts at that side's end of the interval.
    fn sweep(&self, side: usize, states: usize) -> Beyond {
        let (mut plain, last) = (vec![f64::INFINITY; states], self.at_stations[0].len() - 1);
        let station = |step: usize| if side == 0 { step } else { last - step };
        for &index in &self.at_stations[side][station(0)] {
            plain[self.firsts[index as usize]..][..self.candidates[index as usize].spent.len()].fill(0.0);
        }
        let mut beyond = Beyond { strained: if self.rules.must_meet { Vec::new() } else { plain.clone() }, plain };
        let choices = &CHOICES[..if self.rules.must_meet { 2 } else { 4 }];
        let (mut nearer, mut further): (Arrivals, Arrivals) = Default::default();
        for station in (1..last).map(station) {
            let (arriving, leaving) = (&self.at_stations[1 - side][station], &self.at_stations[side][station]);
            let ranges = || leaving.iter().map(|&index| &self.candidates[index as usize].spent);
            let counts = ranges().map(|range| range.start).min().unwrap_or(0)
                ..ranges().map(|range| range.end).max().unwrap_or(0);
            // The count before a step of this many knots.
            let before =
                |spent: u32, knots: u32| if side == 0 { spent.checked_sub(knots) } else { Some(spent + knots) };
            for step in 0..counts.len() as u32 {
                let spent = if side == 0 { counts.start + step } else { counts.end - 1 - step };
                if step == 0 {
                    self.gather(&mut nearer, arriving, before(spent, 2), 1 - side, &beyond, choices);
                }
                std::mem::swap(&mut nearer, &mut further);
                self.gather(&mut nearer, arriving, before(spent, 1), 1 - side, &beyond, choices);
                for &index in leaving {
                    let Some(state) = self.state(index as usize, spent) else { continue };
                    let end = &self.bounds[index as usize].ends[side];
                    for (choice, parts) in choices.iter().enumerate() {
                        let own = credit(end, parts.map(|part| !part));
                        let lower = |known: &mut f64, cost: f64| *known = known.min(plus(cost, own));
                        if self.rules.must_meet {
                            let meeting = nearer[choice].iter().find(|arrival| arrival.line.distance(&end.line) == 0.0);
                            for arrival in meeting.into_iter().chain(further[choice].first()) {
                                lower(&mut beyond.plain[state], arrival.cost);
                            }
                        } else if let Some(cheapest) = nearer[choice].first() {
                            lower(&mut beyond.plain[state], cheapest.cost);
                            lower(&mut beyond.strained[state], least_strained(&nearer[choice], &end.line));
                        }
                    }
                }
            }
        }
        beyond
    }

    /// Sets `arrivals` to the chains that end with one of these candidates, after `spent` knots.
    fn gather(
        &self,
        arrivals: &mut Arrivals,
        candidates: &[u32],
        spent: Option<u32>,
        side: usize,
        beyond: &Beyond,
        choices: &[[bool; 2]],
    ) {
        arrivals.iter_mut().for_each(Vec::clear);
        for &index in candidates {
            let Some(state) = spent
                .and_then(|spent| self.state(index as usize, spent))
                .filter(|&state| beyond.plain[state] < f64::INFINITY)
            else {
                continue;
            };
            let bound = &self.bounds[index as usize];
            for (list, &parts) in arrivals.iter_mut().zip(choices) {
                let [plain, cost] =
                    beyond.at(state).map(|cost| plus(plus(cost, bound.cost), credit(&bound.ends[side], parts)));
                list.push(Arrival { plain, cost, line: bound.ends[side].line });
            }
        }
        arrivals.iter_mut().for_each(|list| list.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost)));
    }

    /// The cheapest chain's cost, and its candidates, each with the knots that are spent before it.
    pub(super) fn cheapest(&self) -> (f64, Vec<(usize, u32)>) {
        let onward = |index: usize, spent: u32| {
            Some(self.beyond[1].at(self.state(index, spent)?).map(|cost| plus(self.bounds[index].cost, cost)))
        };
        let starts =
            self.at_stations[0][0].iter().filter_map(|&index| Some((onward(index as usize, 0)?[1], index as usize, 0)));
        let mut next = starts.min_by(|a, b| a.0.total_cmp(&b.0));
        let (cost, mut chain) = (next.map_or(f64::INFINITY, |start| start.0), Vec::new());
        while let Some((_, index, spent)) = next.filter(|step| step.0.is_finite()) {
            chain.push((index, spent));
            let arrives = &self.bounds[index].ends[1];
            let step = |(&later, knots): (&u32, u32)| {
                let leaves = &self.bounds[later as usize].ends[0];
                let credit: f64 = (0..2).map(|part| arrives.credits[part].min(leaves.credits[part])).sum();
                let [plain, strained] = onward(later as usize, spent + knots)?;
                let cost = match (self.rules.must_meet, knots) {
                    (true, _) => (knots == 2 || arrives.line.distance(&leaves.line) == 0.0).then_some(plain),
                    (false, 1) => Some(strained.max(plain + arrives.line.strain(&leaves.line))),
                    (false, _) => None,
                };
                Some((credit + cost?, later as usize, spent + knots))
            };
            let leaving = &self.at_stations[0][self.candidates[index].stations[1] as usize];
            next = leaving
                .iter()
                .flat_map(|later| [(later, 1), (later, 2)])
                .filter_map(step)
                .min_by(|a, b| a.0.total_cmp(&b.0));
        }
        (cost, chain)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;

    use super::super::oracle::assert_near;
    use super::*;
    use crate::number::FastInterval as Fast;
    use crate::support::for_all_counting;

    const BOXES: u32 = 3;

    /// Some of the segments between three boxes, with any bounds.
    pub(in super::super) fn chains(has_strains: bool) -> impl Strategy<Value = Chains> {
        let end = || (0..4, 0..3, 0.0..3.0, 0.0..3.0);
        let segment = (prop::bool::weighted(0.8), 1..3u32, 1..5u32, -1.0..9.0, [end(), end()]);
        (prop::collection::vec(segment, 13), any::<bool>()).prop_map(move |(segments, must_meet)| {
            let pairs = (0..=BOXES).flat_map(|from| (from.max(1)..=BOXES + 1).map(move |to| [from, to]));
            let (mut candidates, mut bounds) = (Vec::new(), Vec::new());
            for (stations, (_, start, count, cost, ends)) in pairs.zip(segments).filter(|(_, segment)| segment.0) {
                let ends = ends.map(|(low, width, of_values, of_slopes): (i32, i32, f64, f64)| SegmentEnd {
                    line: EndLine {
                        values: [Fast { low: low.into(), high: (low + width).into() }; 2],
                        compliance: if has_strains { 0.1 } else { f64::INFINITY },
                    },
                    credits: [of_values, if must_meet { 0.0 } else { of_slopes }],
                    ..SegmentEnd::UNKNOWN
                });
                let cost = cost + 2.0 * f64::from(stations[1] - stations[0]).powi(2);
                bounds.push(SegmentBound { cost, core_cost: cost, ends });
                candidates
                    .push(Candidate { stations, spent: if stations[0] == 0 { 0..1 } else { start..start + count } });
            }
            Chains::with_bounds(BOXES as usize, candidates, bounds, Rules { free_knots: 5, must_meet })
        })
    }

    type Chain = Vec<(usize, u32)>;

    /// Every chain that starts with `start`, with its sum (1) of the proof.
    fn completions(chains: &Chains, start: Chain, cost: f64) -> Vec<(Chain, f64)> {
        let (last, spent) = start[start.len() - 1];
        let (station, arrives) = (chains.candidates[last].stations[1], chains.bounds[last].ends[1]);
        let cost = cost + chains.bounds[last].cost;
        let mut all = if station > BOXES { vec![(start.clone(), cost)] } else { Vec::new() };
        for (next, candidate) in chains.candidates.iter().enumerate().filter(|(_, next)| next.stations[0] == station) {
            let (leaves, must_meet) = (chains.bounds[next].ends[0], chains.rules.must_meet);
            let credit: f64 = (0..2).map(|part| arrives.credits[part].min(leaves.credits[part])).sum();
            for (price, is_allowed) in [(1, !must_meet || arrives.line.distance(&leaves.line) == 0.0), (2, must_meet)] {
                if is_allowed && candidate.spent.contains(&(spent + price)) {
                    all.extend(completions(chains, [&start[..], &[(next, spent + price)]].concat(), cost + credit));
                }
            }
        }
        all
    }

    #[test]
    fn the_shortest_paths_are_those_of_an_exhaustive_search() {
        for_all_counting(400, chains(false), |chains| {
            let starts = (0..chains.candidates.len()).filter(|&index| chains.candidates[index].stations[0] == 0);
            let all: Vec<_> = starts.flat_map(|index| completions(&chains, vec![(index, 0)], 0.0)).collect();
            let assert_least = |found: f64, is_wanted: &dyn Fn(&Chain) -> bool| match all
                .iter()
                .filter(|(chain, _)| is_wanted(chain))
                .map(|(_, cost)| *cost)
                .reduce(f64::min)
            {
                Some(least) => assert_near(found, least),
                None => assert_eq!(found, f64::INFINITY),
            };
            for (index, candidate) in chains.candidates.iter().enumerate() {
                assert_eq!(chains.through(index).count(), candidate.spent.len());
                for (spent, cost) in candidate.spent.clone().zip(chains.through(index)) {
                    assert_least(cost, &|chain| chain.contains(&(index, spent)));
                }
            }
            let (cost, cheapest) = chains.cheapest();
            assert_least(cost, &|_| true);
            assert_least(cost, &|chain| *chain == cheapest);
            [cheapest.len() > 2]
        });
    }

    /// The most that the strains of a chain add up to, if no two of them are at the same segment.
    fn strains(chains: &Chains, chain: &[(usize, u32)]) -> f64 {
        let [first, second, ..] = chain else { return 0.0 };
        let strain = chains.bounds[first.0].ends[1].line.strain(&chains.bounds[second.0].ends[0].line);
        strains(chains, &chain[1..]).max(strain + strains(chains, &chain[2..]))
    }

    #[test]
    fn an_equations_segment_is_charged_with_one_strain_at_most() {
        for_all_counting(600, chains(true), |chains| {
            let starts = (0..chains.candidates.len()).filter(|&index| chains.candidates[index].stations[0] == 0);
            let all: Vec<_> = starts.flat_map(|index| completions(&chains, vec![(index, 0)], 0.0)).collect();
            let mut is_raised = false;
            for (chain, plain) in all.iter().filter(|_| !chains.rules.must_meet) {
                let cost = plain + strains(&chains, chain);
                assert!(chains.cheapest().0 <= cost);
                for &(index, spent) in chain {
                    let through =
                        chains.through(index).nth((spent - chains.candidates[index].spent.start) as usize).unwrap();
                    assert!(through <= cost);
                    is_raised |= through > *plain;
                }
            }
            [is_raised]
        });
    }

    #[test]
    fn an_arrival_that_is_not_looked_at_may_have_no_strain() {
        let line = |value: f64| EndLine { values: [value.into(); 2], compliance: 1.0 };
        let arrival = |rank: usize| Arrival {
            plain: rank as f64,
            cost: rank as f64,
            line: line(if rank <= MOST_RIVALS { 99.0 } else { 0.0 }),
        };
        let arrivals: Vec<_> = (0..MOST_RIVALS + 2).map(arrival).collect();
        assert!(least_strained(&arrivals, &line(0.0)) <= (MOST_RIVALS + 1) as f64);
    }
}
