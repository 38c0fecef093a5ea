//! A prefix and one more line, up to a later station: its cost as a function of the value v there.

use super::prefix::{Joint, LastLine, Parabola, Prefix};
use super::range::{Affine, Values, is_empty};
use super::run::Run;
use crate::number::{Enclosure, greater};

/// The stations after a prefix's own. A line from u there to v at the last of them costs
/// `cost` + A (u − U)² + 2B (u − U)(v − V) + C (v − V)².
pub(super) struct Stretch<S> {
    cost: S,
    /// U and V.
    ends: [S; 2],
    a: S,
    b: S,
    c: S,
    /// AC − B².
    determinant: S,
    /// How many stations have a weight, and how many of those are before the last.
    weighted: usize,
    weighted_inside: usize,
    /// One over the length.
    per_length: S,
    /// The share of it that the first gap has, and the best line's value at the end of that gap.
    first_share: S,
    at_gap_end: S,
    /// A − B²/C: the cost of (u − U)² if v is free. That of a miss at the first gap's end is no less.
    start_stiffness: S,
}

impl<S: Enclosure> Stretch<S> {
    /// `x` is that of the prefix's station, of the next and of the last.
    #[inline]
    pub(super) fn new(run: &Run<S>, x: [f64; 3], last_has_weight: bool) -> Self {
        let (zero, weighted) = (S::from(0.0), run.weighted);
        let per_length = S::from(1.0) / (S::from(x[2]) - x[0].into());
        let empty = Self {
            cost: zero,
            ends: [zero; 2],
            a: zero,
            b: zero,
            c: zero,
            determinant: zero,
            weighted,
            weighted_inside: weighted - usize::from(last_has_weight),
            per_length,
            first_share: (S::from(x[1]) - x[0].into()) * per_length,
            at_gap_end: zero,
            start_stiffness: zero,
        };
        if weighted == 0 {
            return empty;
        }
        let line = run.best_line();
        let arms = [line.arm(x[0]), line.arm(x[2])];
        let (before, after, turn) = (-arms[0] * per_length, arms[1] * per_length, line.spread * per_length.squared());
        let (c, determinant) = (line.weight * before.squared() + turn, (line.weight * turn).not_negative());
        Self {
            cost: line.cost,
            ends: arms.map(|arm| line.at_arm(arm)),
            a: line.weight * after.squared() + turn,
            b: line.weight * after * before - turn,
            c,
            determinant,
            at_gap_end: line.at_arm(line.arm(x[1])),
            start_stiffness: (determinant / c).not_negative(),
            ..empty
        }
    }

    /// The least cost of the prefix and a line, and the force f of `proofs-notes/best-knots.md`.
    #[inline]
    pub(super) fn least_cost(&self, Parabola { least, stiffness, rest, is_flat }: &Parabola<S>) -> (S, S) {
        if *is_flat || self.weighted == 0 {
            return (*least + self.cost, 0.0.into());
        }
        let miss = *rest - self.ends[0];
        let force = *stiffness * miss / (*stiffness * self.c + self.determinant);
        (*least + self.cost + (force * miss * self.determinant).not_negative(), force)
    }

    /// The least that a line costs more for starting as the prefix's joint demands, with the `force` of the best line.
    #[inline]
    pub(super) fn strain(&self, prefix: &Prefix<S>, force: S) -> S {
        let start = self.ends[0] + force * self.c;
        let misses = match prefix.joint {
            Joint::Hinge(Values { possible, .. }) => [possible[0] - start.high(), start.low() - possible[1]],
            Joint::Break { ends, is_rising, .. } => {
                let misses = [start - ends[0], ends[1] - self.at_gap_end];
                misses.map(|miss| if is_rising { miss.low() } else { -miss.high() })
            }
        };
        match S::below(greater(misses[0], misses[1])) {
            miss if miss > 0.0 && self.weighted > 0 => {
                (prefix.cost.stiffness + self.start_stiffness) * S::from(miss).squared()
            }
            _ => 0.0.into(),
        }
    }

    /// With what [`least_cost`](Self::least_cost) gave. `None` if no value that the prefix allows costs at most `cap`.
    #[inline]
    pub(super) fn candidate(&self, prefix: &Prefix<S>, (least, force): (S, S), cap: f64) -> Option<Candidate<S>> {
        let (zero, before) = (S::from(0.0), &prefix.cost);
        let is_start_free = before.is_flat && self.weighted_inside == 0;
        let (cost, start) = if self.weighted == 0 {
            (Parabola::flat(least), Affine { value: before.rest, slope: zero, centre: zero })
        } else if is_start_free {
            let cost = Parabola { least, stiffness: self.c, rest: self.ends[1], is_flat: false };
            (cost, Affine { value: zero, slope: zero, centre: cost.rest })
        } else {
            let share = S::from(1.0) / (before.stiffness + self.a);
            let stiffness = ((before.stiffness * self.c + self.determinant) * share).not_negative();
            let (rest, is_flat) = (self.ends[1] - force * self.b, before.is_flat && self.weighted == 1);
            let start = Affine { value: self.ends[0] + force * self.c, slope: -(self.b * share), centre: rest };
            (Parabola { least, stiffness, rest, is_flat }, start)
        };
        let mut values = Values::ALL;
        if !cost.is_flat {
            let reach = ((S::from(cap) - least) / cost.stiffness).root();
            values = values.within([(cost.rest - reach).low(), (cost.rest + reach).high()]);
        }
        let mut line = LastLine { start, trail: prefix.trail };
        match &prefix.joint {
            Joint::Hinge(earlier) if is_start_free => {
                let [low, high] = if is_empty(earlier.sure) { earlier.possible } else { earlier.sure };
                line.start.value = 0_f64.max(low).min(high).into();
                values = if is_empty(earlier.sure) { values.unsure() } else { values };
            }
            Joint::Hinge(earlier) => values = values.leading_to(&start, earlier),
            &Joint::Break { ends, is_rising, is_sure } => {
                // The station after a break has a weight. If no other has, every line passes through it.
                let at_gap_end = match self.weighted {
                    1 => Affine { value: self.at_gap_end, slope: zero, centre: zero },
                    _ => along(&start, self.first_share),
                };
                values = values.keeping(&start, ends[0], is_rising).keeping(&at_gap_end, ends[1], !is_rising);
                values = if is_sure { values } else { values.unsure() };
            }
        }
        let is_determined = !(cost.is_flat || is_start_free);
        (!is_empty(values.possible)).then_some(Candidate {
            cost,
            values,
            line,
            per_length: self.per_length,
            is_determined,
        })
    }
}

/// The value of the line from `start` to v, at this share of its way.
#[inline]
fn along<S: Enclosure>(start: &Affine<S>, share: S) -> Affine<S> {
    let value = start.value + share * (start.centre - start.value);
    Affine { value, slope: start.slope + share * (S::from(1.0) - start.slope), centre: start.centre }
}

#[derive(Clone, Copy)]
pub(super) struct Candidate<S> {
    pub cost: Parabola<S>,
    pub values: Values,
    pub line: LastLine<S>,
    pub per_length: S,
    /// Whether one line has the least cost. Only then can it end in a break.
    pub is_determined: bool,
}

impl<S: Enclosure> Candidate<S> {
    /// The value of its last line so far beyond its station.
    pub(super) fn beyond(&self, distance: S) -> Affine<S> {
        along(&self.line.start, S::from(1.0) + distance * self.per_length)
    }

    /// Whether the value that costs least may be among its values, and whether it surely is.
    #[inline]
    pub(super) fn reaches_rest(&self) -> [bool; 2] {
        let (Values { possible, sure }, rest) = (self.values, self.cost.rest);
        [possible[0] <= rest.high() && rest.low() <= possible[1], sure[0] <= rest.low() && rest.high() <= sure[1]]
    }

    /// Whether it surely has a real spline for this value that costs less than `cost`.
    pub(super) fn undercuts(&self, value: S, cost: f64) -> bool {
        let [low, high] = self.values.sure;
        low <= value.low() && value.high() <= high && self.cost.at(value).high() < cost
    }
}
