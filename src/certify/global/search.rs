//! Branch and bound: find the cheapest chain, drop what cannot be below the goal, halve the boxes that matter, and repeat.

use super::branch::Side;
use super::grid::{Grid, Source};
use super::paths::{Candidate, Chains, Rules, plus};
use super::segment::{Bounder, SegmentEnd};
use crate::integrals::Obstacle;
use crate::number::FastInterval as Fast;

/// The most candidates and states of one round, which take about 700 MB.
const MOST_CANDIDATES: usize = 3_000_000;
const MOST_STATES: usize = 16_000_000;
/// The work of all rounds together, in states. Bounding a piece of a segment costs as much as `STATES_PER_PIECE`.
const BUDGET: usize = 400_000_000;
const STATES_PER_PIECE: usize = 6;
/// A box that loses less than this share of what the boxes of the cheapest chain do on average is not cut.
const NEGLIGIBLE_LOSS: f64 = 0.25;
/// An equation's cheapest chain is taken to cost at most its bound plus so many times its estimated loss ...
const LOSS_MARGIN: f64 = 1.5;
/// ... and the search ends when that loss is this share of the distance to the goal.
const CONVERGED: f64 = 0.02;
/// A chain that loses less than this share of the goal shows which local minimum it belongs to.
const SETTLED: f64 = 0.25;
/// A round costs so much work for each box, beside its states.
const STATES_PER_BOX: usize = 100;
const MOST_ROUNDS: usize = 3_000;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Reached,
    Budget,
    /// The boxes that matter cannot be cut further, or cutting them gains nothing.
    NotTight,
    Stopped,
}

/// The state after one round.
pub(super) struct Round {
    /// Proved for every spline.
    pub bound: f64,
    /// Free knots in the boxes of the cheapest chain. They may be replaced by those that a descent from there finds.
    pub knots: Vec<f64>,
    /// Whether those would be of use to the search, or else are only a chance for a better spline.
    pub wants_descent: bool,
}

/// Some of the chains. A fit has all of them in one part.
struct Part {
    grid: Grid,
    candidates: Vec<Candidate>,
    relaxation: usize,
    sides: Vec<Side>,
    /// Proved for its chains.
    bound: f64,
}

/// Returns a lower bound for the measure of every spline: its cost less the source's offset. `grid` has the moments of the
/// first relaxation. After each round, `steer` gives the measure that the bound should reach, or `None` to stop.
pub(super) fn lower_bound(
    source: &mut dyn Source,
    grid: Grid,
    rules: Rules,
    goal: f64,
    mut steer: impl FnMut(&mut Round) -> Option<f64>,
) -> (f64, Ending) {
    let offset = source.offset(&grid);
    let Some((candidates, dropped)) = first_candidates(&grid, rules, goal + offset) else {
        return (0.0, Ending::Budget);
    };
    let mut search = Search { source, rules, goal, parts: Vec::new(), least_dropped: plus(dropped, -offset), work: 0 };
    let (mut part, mut bound) = (Part { grid, candidates, relaxation: 0, sides: Vec::new(), bound: 0.0 }, 0.0);
    for _ in 0..MOST_ROUNDS {
        if let Err(ending) = search.round(part, &mut bound, &mut steer) {
            return (bound, ending);
        }
        let lowest = (0..search.parts.len()).min_by(|&a, &b| search.parts[a].bound.total_cmp(&search.parts[b].bound));
        let Some(lowest) = lowest else { break };
        part = search.parts.swap_remove(lowest);
    }
    (bound, Ending::Budget)
}

struct Search<'a> {
    source: &'a mut dyn Source,
    rules: Rules,
    goal: f64,
    /// Those that wait for their next round.
    parts: Vec<Part>,
    /// A lower bound for all chains that are in no part.
    least_dropped: f64,
    work: usize,
}

impl Search<'_> {
    /// Raises `bound` by what a part shows, and puts the part back finer or divided, if anything is left of it.
    fn round(
        &mut self,
        mut part: Part,
        bound: &mut f64,
        steer: &mut impl FnMut(&mut Round) -> Option<f64>,
    ) -> Result<(), Ending> {
        let (guide, grid, rules) = (self.source.select(part.relaxation), &part.grid, self.rules);
        let pieces = part.candidates.len() * (1 + grid.fixed.len() / (rules.free_knots as usize + 1));
        let (chains, offset) =
            (Chains::new(grid, std::mem::take(&mut part.candidates), rules), self.source.offset(grid));
        self.work += STATES_PER_PIECE * pieces + STATES_PER_BOX * grid.boxes.len() + chains.states();
        let (cheapest, chain) = chains.cheapest();
        let cheapest = plus(cheapest, -offset);
        part.bound = part.bound.max(cheapest);
        *bound = bound
            .max(self.parts.iter().fold(part.bound.min(self.least_dropped), |least, other| least.min(other.bound)));

        let losses = losses(grid, &chains);
        let on_chain = || chain.iter().map(|&(index, _)| chains.candidates[index].stations[1] as usize);
        let can_be_cut = |&station: &usize| {
            grid.borders.get(station).is_some_and(|to| self.source.middle(&grid.borders[station - 1], to).is_some())
        };
        let loss: f64 = on_chain().map(|station| losses[station]).sum();
        let removable_loss: f64 = on_chain().filter(can_be_cut).map(|station| losses[station]).sum();
        // An equation's bound cannot pass its cheapest chain. A fit's may yet fail a test on finer boxes.
        let is_loose = |goal: f64| !rules.must_meet && cheapest + LOSS_MARGIN * loss < goal;
        let is_settled = !rules.must_meet && loss < SETTLED * self.goal;
        let knots = knots_of(grid, &chains, &chain);
        let mut round = Round {
            bound: *bound,
            knots: knots.clone(),
            wants_descent: is_settled || is_loose(self.goal) || part.sides.is_empty(),
        };
        self.goal = steer(&mut round).ok_or(Ending::Stopped)?;
        if *bound >= self.goal {
            return Err(Ending::Reached);
        }
        if part.bound >= self.goal.min(self.least_dropped) {
            self.least_dropped = self.least_dropped.min(part.bound);
            return Ok(());
        }
        let waiting: usize = self.parts.iter().map(|part| part.candidates.len()).sum();
        if self.work > BUDGET || waiting > MOST_CANDIDATES {
            return Err(Ending::Budget);
        }
        let mut dropped = f64::INFINITY;
        let survivors = survivors(&chains, affordable(&chains, self.goal + offset), &mut dropped);
        self.least_dropped = self.least_dropped.min(plus(dropped, -offset));
        drop(chains);
        let ending = |obstacle| if obstacle == Obstacle::Budget { Ending::Budget } else { Ending::NotTight };
        let of_other_minimum = Side::apart(grid, &guide, &round.knots)
            .filter(|side| is_settled && side.holds(&knots) && part.sides.iter().all(|side| side.holds(&round.knots)));
        if let Some(side) = of_other_minimum.or(Side::apart(grid, &guide, &knots).filter(|_| is_loose(self.goal))) {
            return self.divide(part, &survivors, side, [round.knots, knots]).map_err(ending);
        }
        if removable_loss <= if rules.must_meet { 0.0 } else { CONVERGED * (self.goal - cheapest) } {
            return Err(Ending::NotTight);
        }
        let mut chosen = vec![false; grid.boxes.len() + 2];
        for station in survivors.iter().flat_map(|candidate| candidate.stations) {
            chosen[station as usize] =
                losses[station as usize] * chain.len() as f64 >= NEGLIGIBLE_LOSS * removable_loss;
        }
        let (finer, indices) = grid.refined(self.source, &chosen[1..]).map_err(ending)?;
        if finer.boxes.len() == grid.boxes.len() {
            return Err(Ending::NotTight);
        }
        self.parts.push(Part { candidates: children(&survivors, &indices), grid: finer, ..part });
        Ok(())
    }

    /// Gives the chains on this side a relaxation of their own, for the first of two meshes that is among them.
    fn divide(
        &mut self,
        part: Part,
        candidates: &[Candidate],
        side: Side,
        meshes: [Vec<f64>; 2],
    ) -> Result<(), Obstacle> {
        let sides_with = |side: Side| [&part.sides[..], &[side]].concat();
        let (sides, others) = (sides_with(side), sides_with(side.opposite()));
        let guide = &meshes[usize::from(!sides.iter().all(|side| side.holds(&meshes[0])))];
        let (relaxation, ends) = self.source.relax(guide)?;
        self.source.select(relaxation);
        let grid = Grid::new(self.source, part.grid.borders.clone(), ends)?;
        self.parts.push(Part { candidates: side.of(&grid, candidates), grid, relaxation, sides, bound: part.bound });
        self.parts.push(Part { candidates: side.opposite().of(&part.grid, candidates), sides: others, ..part });
        Ok(())
    }
}

/// Every segment whose core alone is below the goal, and a lower bound for the others; `None` if they are too many.
fn first_candidates(grid: &Grid, rules: Rules, goal: f64) -> Option<(Vec<Candidate>, f64)> {
    let (last, mut bounder) = (grid.boxes.len() + 1, Bounder::new(grid));
    let (mut candidates, mut least_dropped, mut states) = (Vec::new(), f64::INFINITY, 0);
    // The rest of a chain can cost less than 0, by what the boxes of its breaks hide.
    let hidden = grid.boxes.iter().fold(0.0, |most, moments| moments.hidden().max(most));
    let hidden = (Fast::from(hidden) * f64::from(rules.free_knots)).high;
    for from in 0..if rules.free_knots == 0 { 1 } else { last } {
        let spent = if from == 0 { 0..1 } else { 1..rules.free_knots + 1 };
        for to in if rules.free_knots == 0 { last } else { from.max(1) }..=last {
            // A longer segment holds this core too.
            let cost = plus(bounder.bound([from, to]).core_cost, -hidden);
            if cost >= goal {
                least_dropped = least_dropped.min(cost);
                break;
            }
            states += spent.len();
            candidates.push(Candidate { stations: [from as u32, to as u32], spent: spent.clone() });
        }
        if states > MOST_STATES || candidates.len() > MOST_CANDIDATES {
            return None;
        }
    }
    Some((candidates, least_dropped))
}

/// `ceiling`, or a lower one if the next round would pass the limits on memory. Each candidate may have four children.
fn affordable(chains: &Chains, ceiling: f64) -> f64 {
    let quantile = |mut costs: Vec<f64>, most: usize| {
        costs.retain(|&cost| cost < ceiling);
        if costs.len() > most { *costs.select_nth_unstable_by(most, f64::total_cmp).1 } else { ceiling }
    };
    let indices = 0..chains.candidates.len();
    let by_candidates = quantile(
        indices.clone().map(|index| chains.through(index).fold(f64::INFINITY, f64::min)).collect(),
        MOST_CANDIDATES / 4,
    );
    by_candidates.min(quantile(
        indices.flat_map(|index| chains.through(index)).filter(|&cost| cost < ceiling).collect(),
        MOST_STATES / 4,
    ))
}

/// The states that a chain below `ceiling` may pass. `least_dropped` stays a lower bound for the chains through the others.
fn survivors(chains: &Chains, ceiling: f64, least_dropped: &mut f64) -> Vec<Candidate> {
    let mut survivors = Vec::new();
    for (index, candidate) in chains.candidates.iter().enumerate() {
        let mut kept: Option<std::ops::Range<u32>> = None;
        for (spent, cost) in candidate.spent.clone().zip(chains.through(index)) {
            if cost < ceiling {
                kept = Some(kept.map_or(spent, |kept| kept.start)..spent + 1);
            } else {
                *least_dropped = least_dropped.min(cost);
            }
        }
        survivors.extend(kept.map(|spent| Candidate { spent, ..*candidate }));
    }
    survivors
}

/// The candidates on a finer grid that together cover these. `indices` holds the new index of each old border.
fn children(parents: &[Candidate], indices: &[usize]) -> Vec<Candidate> {
    let last = indices[indices.len() - 1] as u32 + 1;
    let stations = |old: u32| match old as usize {
        0 => 0..=0,
        old if old == indices.len() => last..=last,
        old => indices[old - 1] as u32 + 1..=indices[old] as u32,
    };
    let mut children = Vec::new();
    for family in parents.chunk_by(|a, b| a.stations[0] == b.stations[0]) {
        for from in stations(family[0].stations[0]) {
            for parent in family {
                let ends = stations(parent.stations[1]).filter(|&to| to >= from);
                children.extend(ends.map(|to| Candidate { stations: [from, to], spent: parent.spent.clone() }));
            }
        }
    }
    children
}

/// For each station, about what the bound of the cheapest chain through it loses there.
fn losses(grid: &Grid, chains: &Chains) -> Vec<f64> {
    let mut cheapest = vec![[(f64::INFINITY, &SegmentEnd::UNKNOWN); 2]; grid.boxes.len() + 2];
    for (index, candidate) in chains.candidates.iter().enumerate() {
        let cost = chains.through(index).fold(f64::INFINITY, f64::min);
        for side in 0..2 {
            let known = &mut cheapest[candidate.stations[side] as usize][side];
            if cost < known.0 {
                *known = (cost, &chains.bounds[index].ends[side]);
            }
        }
    }
    let loss = |station: usize| {
        let Some(moments) = grid.boxes.get(station.wrapping_sub(1)) else { return 0.0 };
        let [(_, leaves), (_, arrives)] = cheapest[station];
        let credit: f64 = (0..2).map(|part| arrives.credits[part].min(leaves.credits[part])).sum();
        let own = moments.values.square.high
            + moments.slopes.map_or(0.0, |slopes| slopes.square.high)
            + 2.0 * moments.hidden();
        (f64::from(leaves.box_cost.max(arrives.box_cost)) - credit).max(own)
            + f64::from(leaves.loss + arrives.loss)
            + if chains.rules.must_meet { 0.0 } else { leaves.line.lost_strain(&arrives.line) }
    };
    (0..cheapest.len()).map(loss).collect()
}

/// The knots of a chain, spread evenly over each box that has any.
fn knots_of(grid: &Grid, chains: &Chains, chain: &[(usize, u32)]) -> Vec<f64> {
    let mut boxes = Vec::new();
    for pair in chain.windows(2) {
        boxes.extend(std::iter::repeat_n(
            chains.candidates[pair[1].0].stations[0] as usize - 1,
            (pair[1].1 - pair[0].1) as usize,
        ));
    }
    let mut knots = Vec::with_capacity(boxes.len());
    for same in boxes.chunk_by(|a, b| a == b) {
        let (from, to) = (grid.borders[same[0]].name, grid.borders[same[0] + 1].name);
        knots.extend((1..=same.len()).map(|rank| from + (to - from) * rank as f64 / (same.len() + 1) as f64));
    }
    knots
}

#[cfg(test)]
mod tests {
    use super::super::grid::Border;
    use super::super::moments::Moments;
    use super::super::oracle::{Terms, assert_near, holds, terms};
    use super::super::paths::tests::chains;
    use super::super::piece::Hold;
    use super::*;
    use crate::support::{for_all, for_all_counting};

    fn pairs(boxes: u32) -> impl Iterator<Item = [u32; 2]> {
        (0..=boxes).flat_map(move |from| (from.max(1)..=boxes + 1).map(move |to| [from, to]))
    }

    #[test]
    fn each_segment_is_a_first_candidate_or_costs_what_was_dropped() {
        for_all(40, (terms(5), [holds(), holds()], 0..4u32, 0.1..300.0), |(mut terms, ends, free_knots, goal)| {
            let grid = Grid::new(&mut terms, (0..=5).map(|x| Border::at(x.into())).collect(), ends).unwrap();
            let (candidates, dropped) = first_candidates(&grid, Rules { free_knots, must_meet: true }, goal).unwrap();
            assert!(dropped >= goal);
            for stations in pairs(5).filter(|&stations| free_knots > 0 || stations == [0, 6]) {
                match candidates.iter().find(|candidate| candidate.stations == stations) {
                    Some(first) if stations[0] == 0 => assert_eq!(first.spent, 0..1),
                    Some(later) => assert_eq!(later.spent, 1..free_knots + 1),
                    None => {
                        // The moments are merged in another order here, which changes their rounding.
                        let cost = Bounder::new(&grid).bound(stations.map(|station| station as usize)).core_cost;
                        assert!(cost >= (1.0 - 1e-9) * dropped);
                    }
                }
            }
        });
    }

    #[test]
    fn each_state_survives_or_costs_what_was_dropped() {
        for_all_counting(200, (chains(true), 15.0..35.0), |(chains, ceiling)| {
            let mut dropped = f64::INFINITY;
            let kept = survivors(&chains, ceiling, &mut dropped);
            for (index, candidate) in chains.candidates.iter().enumerate() {
                let survivor = kept.iter().find(|survivor| survivor.stations == candidate.stations);
                for (spent, cost) in candidate.spent.clone().zip(chains.through(index)) {
                    assert!(survivor.is_some_and(|survivor| survivor.spent.contains(&spent)) || cost >= dropped);
                }
            }
            assert!(dropped >= ceiling);
            [!kept.is_empty() && dropped.is_finite()]
        });
    }

    #[test]
    fn the_children_are_all_segments_within_their_parents() {
        // Of three boxes, the first and the last are halved.
        let (indices, old_station) = ([0, 2, 3, 5], [0, 1, 1, 2, 3, 3, 4]);
        let named = |[from, to]: [u32; 2]| from..10 + to;
        let parents: Vec<_> = pairs(3).map(|stations| Candidate { stations, spent: named(stations) }).collect();
        let found = children(&parents, &indices).into_iter().map(|child| (child.stations, child.spent));
        let expected = pairs(5).map(|stations| (stations, named(stations.map(|new| old_station[new as usize]))));
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }

    /// Terms whose costs exceed their measure by `offset`, and whose every box hides `hidden`.
    struct Shifted {
        terms: Terms,
        offset: f64,
        hidden: f64,
    }

    impl Source for Shifted {
        fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle> {
            let mut moments = self.terms.moments(from, to)?;
            moments.slopes.iter_mut().for_each(|slopes| slopes.hidden = self.hidden);
            Ok(moments)
        }

        fn middle(&self, _: &Border, _: &Border) -> Option<Border> {
            None
        }

        fn offset(&self, _: &Grid) -> f64 {
            self.offset
        }

        fn relax(&mut self, _: &[f64]) -> Result<(usize, [Hold; 2]), Obstacle> {
            Ok((0, [Hold::Free; 2]))
        }
    }

    fn grid_of(source: &mut Shifted) -> Grid {
        Grid::new(source, (0..=7).map(|x| Border::at(x.into())).collect(), [Hold::Free; 2]).unwrap()
    }

    /// With a goal below the bound, all chains are dropped, at once or after a round.
    #[test]
    fn the_offset_is_taken_off_what_is_kept_and_off_what_is_dropped() {
        for_all_counting(150, (terms(7), 0..2u32, 0.0..1.5), |(terms, free_knots, share)| {
            let rules = Rules { free_knots, must_meet: true };
            let bound = |offset: f64, goal: f64, later_goal: f64| {
                let mut source = Shifted { terms: terms.clone(), offset, hidden: 0.0 };
                let grid = grid_of(&mut source);
                lower_bound(&mut source, grid, rules, goal, |_| Some(later_goal)).0
            };
            let least = bound(0.0, 1e9, 1e9);
            let (offset, goal) = (0.3 * least, share * least);
            assert_near(bound(offset, goal - offset, 1e9), (bound(0.0, goal, 1e9) - offset).max(0.0));
            [least > 0.0]
        });
    }

    #[test]
    fn a_round_remembers_the_measure_of_the_chains_that_it_drops() {
        for_all_counting(150, (terms(7), 1.0..3.0), |(terms, share)| {
            let rules = Rules { free_knots: 1, must_meet: true };
            let dropped = |offset: f64| {
                let mut source = Shifted { terms: terms.clone(), offset, hidden: 0.0 };
                let grid = grid_of(&mut source);
                let candidates = first_candidates(&grid, rules, 1e9).unwrap().0;
                let goal = share * Chains::new(&grid, candidates.clone(), rules).cheapest().0 + 1.0 - offset;
                let (source, parts) = (&mut source, Vec::new());
                let mut search = Search { source, rules, goal, parts, least_dropped: f64::INFINITY, work: 0 };
                let part = Part { grid, candidates, relaxation: 0, sides: Vec::new(), bound: 0.0 };
                assert_eq!(search.round(part, &mut 0.0, &mut |_| Some(goal)), Err(Ending::NotTight));
                search.least_dropped
            };
            let is_any_dropped = dropped(0.0).is_finite();
            if is_any_dropped {
                assert_near(dropped(0.5), dropped(0.0) - 0.5);
            }
            [is_any_dropped]
        });
    }

    #[test]
    fn a_division_keeps_every_chain() {
        for_all(5, terms(7), |terms| {
            let (mut source, rules) =
                (Shifted { terms, offset: 0.0, hidden: 0.0 }, Rules { free_knots: 1, must_meet: false });
            let grid = grid_of(&mut source);
            let (candidates, side) =
                (first_candidates(&grid, rules, 1e9).unwrap().0, Side::apart(&grid, &[1.5], &[5.5]));
            let (source, parts) = (&mut source, Vec::new());
            let mut search = Search { source, rules, goal: 1e9, parts, least_dropped: f64::INFINITY, work: 0 };
            let part = Part { grid, candidates: Vec::new(), relaxation: 0, sides: Vec::new(), bound: 0.0 };
            search.divide(part, &candidates, side.unwrap(), [vec![5.5], vec![5.5]]).unwrap();
            for knot in 1..=7 {
                let has = |part: &Part, stations| part.candidates.iter().any(|own| own.stations == stations);
                assert_eq!(search.parts.iter().filter(|part| has(part, [0, knot]) && has(part, [knot, 8])).count(), 1);
            }
        });
    }

    /// A box's hidden part counts like its own residual, and is then taken off again: once for each break.
    #[test]
    fn what_the_box_of_a_break_hides_is_taken_off() {
        for_all_counting(120, (terms(7), 0.1..300.0), |(terms, goal)| {
            let (is_equation, hidden) = (terms.0[0].a > 0.0, 10.0);
            let grid = grid_of(&mut Shifted { terms: terms.clone(), offset: 0.0, hidden });
            let mut shown = grid_of(&mut Shifted { terms: terms.clone(), offset: 0.0, hidden: 0.0 });
            if !is_equation {
                return [false];
            }
            shown.boxes[5].slopes.iter_mut().for_each(|slopes| slopes.square = slopes.square + hidden);
            let [own, other] = [&grid, &shown].map(|grid| Bounder::new(grid).bound([0, 6]));
            assert_near(own.cost, other.cost - hidden);
            assert_near(own.ends[1].box_cost as f64, other.ends[1].box_cost.into());
            assert!(Bounder::new(&grid).bound([6, 7]).cost <= -hidden);
            let rules = Rules { free_knots: 3, must_meet: false };
            let unknown = grid_of(&mut Shifted { terms, offset: 0.0, hidden: f64::INFINITY });
            assert_eq!(first_candidates(&unknown, rules, goal).unwrap().1, f64::INFINITY);
            assert_eq!(unknown.extended(None, 0..2).hidden(), f64::INFINITY);
            let dropped = |grid: &Grid, goal| first_candidates(grid, rules, goal).unwrap().1;
            assert_near(dropped(&grid, goal).min(1e9), (dropped(&shown, goal + 3.0 * hidden) - 3.0 * hidden).min(1e9));
            [true]
        });
    }
}
