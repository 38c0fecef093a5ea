//! The least cost of lines that need not meet, by Bellman's dynamic program (1961). It is the fit with jumps, and a
//! lower bound for any spline with as many knots. A fixed knot is a jump that is not counted.

use super::run::Run;
use super::stations::Stations;
use crate::memory::has_room;
use crate::number::Enclosure;

/// A piece's end is sought so many stations further between two checks of whether that can still gain.
const STRIDE: usize = 8;
/// The steps that one line costs, and how many counts of jumps make one more.
const STEPS_PER_LINE: usize = 2;
const JUMPS_PER_STEP: usize = 8;

/// Is told the steps that were just taken, and answers whether work may go on.
pub(crate) type Allowance<'a> = &'a mut dyn FnMut(usize) -> bool;

/// What a piece needs, and how many there are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pieces {
    /// Any pieces, with at most so many jumps.
    Any,
    /// Each has two stations and so many rows, and there are just so many jumps.
    Lines { rows: usize },
}

pub(crate) struct Partition<'a, S> {
    stations: &'a Stations<S>,
    pieces: Pieces,
    jumps: usize,
    /// For each station and each count of jumps, a lower bound for the cost from there on. It is the least cost, or
    /// the ceiling if that is less. With all the jumps it is left at 0, but at the start and after a fixed knot.
    costs: Vec<f64>,
    /// For each station, the run from there up to the next fixed knot or the end.
    pub(super) tails: Vec<Run<S>>,
}

impl<'a, S: Enclosure> Partition<'a, S> {
    /// `None` if the allowance ends first, or the memory is refused.
    pub(crate) fn new(
        stations: &'a Stations<S>,
        pieces: Pieces,
        jumps: usize,
        ceiling: f64,
        allowance: Allowance<'_>,
    ) -> Option<Self> {
        let (count, width) = (stations.len(), jumps + 1);
        allowance(count * (STEPS_PER_LINE + width / 2)).then_some(())?;
        has_room(count * (size_of::<f64>() * width + size_of::<Run<S>>())).then_some(())?;
        let (costs, tails) = (vec![0.0; (count + 1) * width], vec![Run::empty(); count + 1]);
        let mut partition = Self { stations, pieces, jumps, costs, tails };
        if matches!(pieces, Pieces::Lines { .. }) {
            partition.costs[count * width..].fill(ceiling);
        }
        let (mut beyond_tail, mut best) = (0.0, vec![0.0; width]);
        for first in (0..count).rev() {
            let station = &stations.list[first];
            let mut tail = if station.is_fixed { Run::empty() } else { partition.tails[first + 1] };
            beyond_tail = if station.is_fixed { partition.least(first + 1, 0) } else { beyond_tail };
            tail.push(station);
            partition.tails[first] = tail;

            let has_all = first == 0 || stations.list[first - 1].is_fixed;
            let best = &mut best[..if has_all { width } else { jumps.max(1) }];
            best.fill(ceiling);
            if partition.allows(first, count) {
                best[0] = ceiling.min(tail.cost().low() + beyond_tail);
            }
            let lines = if best.len() > 1 { partition.lower(first, best) } else { 0 };
            allowance(lines * (STEPS_PER_LINE + best.len() / JUMPS_PER_STEP)).then_some(())?;
            for (stored, &cost) in partition.costs[first * width..].iter_mut().zip(&*best) {
                *stored = S::below(cost).max(0.0);
            }
        }
        Some(partition)
    }

    /// Whether the stations from `first` up to before `end` make a piece.
    #[inline]
    fn allows(&self, first: usize, end: usize) -> bool {
        match self.pieces {
            Pieces::Any => true,
            Pieces::Lines { rows } => self.stations.make_piece(first, end, rows),
        }
    }

    /// Lowers the `best` costs with 1, 2, ... jumps by each first piece from `first`, and counts the pieces.
    fn lower(&self, first: usize, best: &mut [f64]) -> usize {
        let (width, mut run, mut hopeless_from) = (self.jumps + 1, Run::empty(), None);
        for (station, end) in self.stations.list[first..].iter().zip(first + 1..) {
            if hopeless_from.is_some_and(|from| self.allows(from, end)) {
                return end - first;
            }
            run.push(station);
            let (cost, rest) = (run.cost().low(), &self.costs[end * width..][..best.len()]);
            // A fixed knot ends the piece at no charge.
            let rest_after_jump = &rest[usize::from(station.is_fixed)..];
            if self.allows(first, end) {
                for (best, &rest) in best[1..].iter_mut().zip(rest_after_jump) {
                    *best = if cost + rest < *best { cost + rest } else { *best };
                }
            }
            if station.is_fixed {
                return end - first;
            }
            // A longer piece costs at least this one and its own remainder.
            let is_due = hopeless_from.is_none() && (end - first).is_multiple_of(STRIDE);
            if is_due && best.iter().zip(rest).skip(1).all(|(&best, &rest)| cost + rest >= best) {
                hopeless_from = Some(end);
            }
        }
        self.stations.len() - first
    }

    /// A lower bound for the cost of the stations from `first` on, with so many jumps.
    #[inline]
    pub(crate) fn least(&self, first: usize, jumps: usize) -> f64 {
        self.costs[first * (self.jumps + 1) + jumps]
    }

    /// The first station of each piece of the best partition but the first piece. There must be no fixed knot.
    pub(crate) fn starts(&self) -> Vec<usize> {
        let (mut starts, mut first) = (Vec::with_capacity(self.jumps), 0);
        for later_jumps in (0..self.jumps).rev() {
            let (mut run, mut best) = (Run::empty(), (f64::INFINITY, first));
            for (station, end) in self.stations.list[first..].iter().zip(first + 1..) {
                run.push(station);
                let cost = run.cost().low() + self.least(end, later_jumps);
                best = if cost < best.0 && self.allows(first, end) { (cost, end) } else { best };
            }
            first = best.1;
            starts.push(first);
        }
        starts
    }
}

/// About the fewest steps that a partition takes. Each piece is tried a little beyond its best length.
pub(crate) fn least_steps(stations: usize, jumps: usize) -> u64 {
    let lines = if jumps <= 1 { stations as u64 } else { (stations as u64).pow(2) / (2 * (jumps as u64 + 1).min(8)) };
    lines * (STEPS_PER_LINE + jumps / JUMPS_PER_STEP) as u64
}

/// A lower bound in linear time: on a block of stations with no knot inside, a spline costs at least its best line.
#[cfg(feature = "mpfr")]
pub(crate) fn spoilt_blocks_bound<S: Enclosure>(stations: &Stations<S>, free_knots: usize) -> S {
    // A block loses two stations to its line, and a knot spoils a whole block. This length balances the two.
    let length = (2 * stations.len() / free_knots.max(1)).isqrt().max(1);
    let mut costs = Vec::new();
    for block in stations.list.split_inclusive(|station| station.is_fixed).flat_map(|part| part.chunks(length)) {
        let mut run = Run::empty();
        block.iter().for_each(|station| run.push(station));
        costs.push(run.cost().low());
    }
    costs.sort_by(|a, b| b.total_cmp(a));
    costs.into_iter().skip(free_knots).fold(0.0.into(), |sum: S, cost| sum + cost.into())
}
