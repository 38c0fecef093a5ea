//! The dynamic program over stations and counts of knots.

use super::candidate::{Candidate, Stretch};
use super::envelope::Envelope;
use super::partition::{Allowance, Partition};
use super::prefix::{Joint, LastLine, Parabola, Place, Prefix, Trails};
use super::range::{Values, is_empty};
use super::run::Run;
use super::stations::Stations;
use crate::memory::has_room;
use crate::number::Enclosure;

/// The steps that it costs to extend a stretch and a prefix, and to weigh a candidate. Each takes about as long.
const STEPS_PER_STRETCH: usize = 6;
const STEPS_PER_PREFIX: usize = 3;
const STEPS_PER_CANDIDATE: usize = 40;
/// A bound on the memory for a prefix and its trail, and the most that are made: some 400 MB.
const BYTES_PER_PREFIX: usize = 280;
const MOST_PREFIXES: usize = 1_500_000;

/// Which splines count, and how they are compared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// The number of free knots.
    pub knots: usize,
    /// The fewest rows in a cell beside a free knot.
    pub rows: usize,
    /// What each free knot adds to the cost, so that one without use is strictly worse.
    pub price: f64,
    /// How far rounding may take a cost beyond its enclosure. Intervals need none.
    pub doubt: f64,
    /// Only costs up to this, prices included, are of interest.
    pub ceiling: f64,
}

pub(crate) struct Best {
    /// No spline costs less. If none was found, it is the ceiling less the prices.
    pub cost: f64,
    /// The free knots of one that costs about so much. Without a rule on rows, those that have no use are left out.
    pub knots: Option<Vec<f64>>,
}

/// The prefixes that end at one station.
struct Origin<S> {
    station: usize,
    /// The stations since then.
    run: Run<S>,
    /// Each with its count of free knots.
    prefixes: Vec<(usize, Prefix<S>)>,
}

/// The candidates with one count of free knots, by where the rows of their last station may count.
struct Level<S> {
    either_side: Vec<Candidate<S>>,
    left_only: Vec<Candidate<S>>,
}

struct Search<'a, S> {
    stations: &'a Stations<S>,
    rest: &'a Partition<'a, S>,
    rules: Rules,
    /// Whether splines with fewer knots count too.
    allows_fewer: bool,
    trails: Trails,
    last_fixed: Option<usize>,
    /// The least cost of a whole spline so far, with its last line and its last value.
    best: Option<(f64, LastLine<f64>, f64)>,
    envelope: Envelope,
    /// The winners with fewer knots at the present station, and then the candidates of the present level.
    field: Vec<Candidate<S>>,
    /// The prefixes that end at the present station.
    born: Vec<(usize, Prefix<S>)>,
}

/// `rest` must have any pieces, as many jumps as `rules` has knots, and no lower ceiling. `None` if the allowance or the
/// memory ends first, or a cost is beyond `f64`.
pub(crate) fn search<S: Enclosure>(
    stations: &Stations<S>,
    rest: &Partition<'_, S>,
    rules: Rules,
    allowance: Allowance<'_>,
) -> Option<Best> {
    if stations.len() < 2 {
        return Some(Best { cost: 0.0, knots: None });
    }
    let best = search_among(stations, rest, rules, true, allowance)?;
    if rules.rows == 0 || best.knots.as_ref().is_none_or(|knots| knots.len() == rules.knots) {
        return Some(best);
    }
    // Knots without use need rows too, and may crowd the others.
    search_among(stations, rest, Rules { price: 0.0, ..rules }, false, allowance)
}

fn search_among<S: Enclosure>(
    stations: &Stations<S>,
    rest: &Partition<'_, S>,
    rules: Rules,
    allows_fewer: bool,
    allowance: Allowance<'_>,
) -> Option<Best> {
    let last_fixed = stations.list.iter().rposition(|station| station.is_fixed);
    let (trails, envelope, field, born) = (Trails::default(), Envelope::default(), Vec::new(), Vec::new());
    let mut search =
        Search { stations, rest, rules, allows_fewer, trails, last_fixed, best: None, envelope, field, born };
    let mut levels: Vec<_> =
        (0..=rules.knots).map(|_| Level { either_side: Vec::new(), left_only: Vec::new() }).collect();
    let (mut origins, mut room) = (Vec::new(), 0);
    search.start();
    for station in 1..stations.len() {
        if !search.born.is_empty() {
            origins.push(Origin {
                station: station - 1,
                run: Run::empty(),
                prefixes: std::mem::take(&mut search.born),
            });
        }
        let mut steps = 0;
        for origin in &mut origins {
            steps += STEPS_PER_STRETCH + STEPS_PER_PREFIX * origin.prefixes.len();
            search.extend(origin, station, &mut levels)?;
        }
        origins.retain(|origin| !(origin.prefixes.is_empty() || stations.list[station].is_fixed));
        search.field.clear();
        for (knots, level) in levels.iter_mut().enumerate() {
            steps += STEPS_PER_CANDIDATE * (level.either_side.len() + level.left_only.len());
            search.branch(station, knots, level)?;
        }
        if search.trails.len() > room {
            room = (2 * search.trails.len()).min(MOST_PREFIXES);
            (search.trails.len() <= room && has_room(room * BYTES_PER_PREFIX)).then_some(())?;
        }
        allowance(steps).then_some(())?;
    }
    let cost = search.best.map_or(rules.ceiling, |best| best.0.min(search.rules.ceiling));
    let mut knots = search.best.map(|(_, line, value)| search.trails.knots(stations, line, value));
    if let Some(knots) = knots.as_mut().filter(|knots| !allows_fewer && knots.len() < rules.knots) {
        knots.push(stations.x(stations.len() - 2).midpoint(stations.x(stations.len() - 1)));
    }
    Some(Best { cost: (S::from(cost) - S::from(rules.price) * (rules.knots as f64).into()).low(), knots })
}

impl<S: Enclosure> Search<'_, S> {
    fn start(&mut self) {
        let first = &self.stations.list[0];
        let cost = Parabola { least: 0.0.into(), stiffness: first.weight, rest: first.y, is_flat: !first.has_weight };
        let trail = self.trails.push(0, Place::Anchor, None);
        self.born
            .push((0, Prefix { cost, joint: Joint::Hinge(Values::ALL), first_counted: 0, is_anchor: true, trail }));
    }

    /// The most that the stations up to this one may cost, with so many knots spent.
    #[inline]
    fn cap(&self, station: usize, knots: usize) -> f64 {
        -S::below(self.rest.least(station + 1, self.rules.knots - knots) - self.rules.ceiling)
    }

    /// Whether the cell from a prefix up to before the station `end` has rows enough.
    #[inline]
    fn has_rows(&self, prefix: &Prefix<S>, end: usize) -> bool {
        self.stations.rows_before[end] - self.stations.rows_before[prefix.first_counted] >= self.rules.rows
    }

    fn stretch(&self, run: &Run<S>, from: usize, to: usize) -> Stretch<S> {
        Stretch::new(
            run,
            [from, from + 1, to].map(|station| self.stations.x(station)),
            self.stations.list[to].has_weight,
        )
    }

    /// Carries an origin's prefixes on to `station`, as candidates or as whole splines. Drops those that cost too much.
    fn extend(&mut self, origin: &mut Origin<S>, station: usize, levels: &mut [Level<S>]) -> Option<()> {
        let (here, is_last) = (&self.stations.list[station], station + 1 == self.stations.len());
        origin.run.push(here);
        let (stretch, mut is_finite) = (self.stretch(&origin.run, origin.station, station), true);
        origin.prefixes.retain(|&(knots, ref prefix)| {
            let least = stretch.least_cost(&prefix.cost);
            is_finite &= !least.0.low().is_nan();
            let strained = (least.0 + stretch.strain(prefix, least.1)).low();
            if strained > self.cap(station, knots) {
                return false;
            }
            let spent = knots + usize::from(!(here.is_fixed || is_last));
            // The line after a break touches two stations.
            let is_too_short = matches!(prefix.joint, Joint::Break { .. }) && station == origin.station + 1;
            if is_too_short || spent > self.rules.knots || strained > self.cap(station, spent) {
                return true;
            }
            let level = &mut levels[knots];
            let list = match (self.has_rows(prefix, station), self.has_rows(prefix, station + 1)) {
                _ if is_last => return self.finish(&stretch, knots, prefix).is_some(),
                _ if here.is_fixed && prefix.is_anchor => &mut level.either_side,
                (true, _) => &mut level.either_side,
                (_, true) if !here.is_fixed => &mut level.left_only,
                _ => return true,
            };
            list.extend(stretch.candidate(prefix, least, self.cap(station, spent)));
            true
        });
        is_finite.then_some(())
    }

    /// Whether one line from this prefix to the last station keeps the rule on rows. It may have one more knot, without a
    /// bend, in the last gap.
    fn may_end(&self, knots: usize, prefix: &Prefix<S>) -> bool {
        let (Stations { list, rows_before, .. }, last) = (self.stations, self.stations.len() - 1);
        match if self.allows_fewer { 0 } else { self.rules.knots - knots } {
            0 => prefix.is_anchor || self.has_rows(prefix, last + usize::from(!list[last].is_fixed)),
            1 => {
                self.has_rows(prefix, last)
                    && !list[last].is_fixed
                    && rows_before[last + 1] - rows_before[last] >= self.rules.rows
            }
            _ => false,
        }
    }

    /// Ends a spline with one line from this prefix to the last station. `None` if its cost is beyond `f64`.
    fn finish(&mut self, stretch: &Stretch<S>, knots: usize, prefix: &Prefix<S>) -> Option<()> {
        let least = stretch.least_cost(&prefix.cost);
        (!least.0.low().is_nan()).then_some(())?;
        let is_lower = least.0.low() <= self.rules.ceiling && self.best.is_none_or(|best| least.0.low() < best.0);
        if is_lower
            && self.may_end(knots, prefix)
            && let Some(whole) = stretch.candidate(prefix, least, self.rules.ceiling)
            && (whole.cost.is_flat || whole.reaches_rest()[0])
        {
            let value = whole.cost.rest.middle().max(whole.values.possible[0]).min(whole.values.possible[1]);
            self.best = Some((least.0.low(), whole.line.middle(), value));
            // Any ceiling keeps the bound true, since that is never above it.
            self.rules.ceiling = self.rules.ceiling.min(least.0.high());
        }
        Some(())
    }

    /// Turns the candidates with so many knots that are not beaten into prefixes.
    fn branch(&mut self, station: usize, knots: usize, level: &mut Level<S>) -> Option<()> {
        if level.either_side.is_empty() && level.left_only.is_empty() {
            return Some(());
        }
        let is_fixed = self.stations.list[station].is_fixed;
        let spent = knots + usize::from(!is_fixed);
        self.envelope.reset(self.cap(station, spent), self.rules.doubt);
        let own = self.field.len();
        (0..own).for_each(|rival| self.envelope.insert(&self.field, rival));
        let mut winners = Vec::new();
        let first_place = if is_fixed { Place::Anchor } else { Place::On };
        for (list, place) in [(&mut level.either_side, first_place), (&mut level.left_only, Place::JustAfter)] {
            let first = self.field.len();
            self.field.append(list);
            (first..self.field.len()).for_each(|index| self.envelope.insert(&self.field, index));
            if self.allows_fewer && place != Place::JustAfter {
                winners.extend(self.envelope.winners());
            }
            for index in first..self.field.len() {
                let values = self.field[index].values.within(self.envelope.unbeaten(&self.field, index));
                if !is_empty(values.possible) {
                    self.bear(station, spent, index, Joint::Hinge(values), place)?;
                }
            }
        }
        if !is_fixed && station + 2 < self.stations.len() && !self.stations.list[station + 1].is_fixed {
            (own..self.field.len()).try_for_each(|index| self.break_after(station, spent, index))?;
        }
        // They go on to compete with the splines that have more knots.
        winners.sort_unstable();
        winners.dedup();
        winners.iter().enumerate().for_each(|(slot, &winner)| self.field[slot] = self.field[winner]);
        self.field.truncate(winners.len());
        Some(())
    }

    fn break_after(&mut self, station: usize, knots: usize, index: usize) -> Option<()> {
        let candidate = &self.field[index];
        let [is_possible, is_sure] = candidate.reaches_rest();
        if !(candidate.is_determined && is_possible) {
            return Some(());
        }
        let gap = S::from(self.stations.x(station + 1)) - self.stations.x(station).into();
        let open = self.envelope.open_breaks(&self.field, index, gap);
        for is_rising in [false, true].into_iter().filter(|&is_rising| open[usize::from(is_rising)]) {
            let ends = [self.field[index].cost.rest, self.field[index].beyond(gap).value];
            self.bear(station, knots, index, Joint::Break { ends, is_rising, is_sure }, Place::InGap)?;
        }
        Some(())
    }

    /// Makes a prefix of a candidate and a joint. One that has all its knots is finished at once.
    fn bear(&mut self, station: usize, knots: usize, index: usize, joint: Joint<S>, place: Place) -> Option<()> {
        let (candidate, is_anchor) = (&self.field[index], place == Place::Anchor);
        let least = if is_anchor { candidate.cost.least } else { candidate.cost.least + self.rules.price.into() };
        let cost = if place == Place::InGap { Parabola::flat(least) } else { Parabola { least, ..candidate.cost } };
        let first_counted = station + usize::from(matches!(place, Place::JustAfter | Place::InGap));
        let trail = self.trails.push(station, place, Some(candidate.line.middle()));
        let prefix = Prefix { cost, joint, first_counted, is_anchor, trail };
        if knots == self.rules.knots && self.last_fixed.is_none_or(|fixed| fixed <= station) {
            let tail = self.stretch(&self.rest.tails[station + 1], station, self.stations.len() - 1);
            return self.finish(&tail, knots, &prefix);
        }
        self.born.push((knots, prefix));
        Some(())
    }
}
