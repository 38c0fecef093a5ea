//! Each step of the search against plain geometry, on intervals so wide that a wrong bound of one shows.

use proptest::collection::vec;
use proptest::prelude::*;

use super::candidate::{Candidate, Stretch};
use super::envelope::Envelope;
use super::prefix::{Joint, LastLine, Parabola, Prefix};
use super::range::{Affine, EVERY, Range, Values};
use super::run::Run;
use super::stations::Station;
use crate::number::FastInterval as Fast;
use crate::support::for_all_counting;

/// Above the rounding of the expected values.
const SLACK: f64 = 1e-6;

/// A true number, at one end of its interval.
#[derive(Clone, Copy, Debug)]
struct Known {
    value: f64,
    interval: Fast,
}

fn known(values: std::ops::Range<f64>, blur: f64) -> impl Strategy<Value = Known> {
    (values, prop_oneof![Just(0.0), Just(blur), Just(-blur)])
        .prop_map(|(value, shift)| Known { value, interval: Fast::from(value).hull((value + shift).into()) })
}

fn blurs() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(0.02), Just(0.2)]
}

fn grid() -> impl Iterator<Item = f64> {
    (-60..=60).map(|step| f64::from(step) / 10.0 + 0.003)
}

fn is_within(v: f64, [low, high]: Range) -> bool {
    low <= v && v <= high
}

fn values(blur: f64) -> impl Strategy<Value = Values> {
    (-4.0..1.0, 0.0..6.0, 0..8_u8).prop_map(move |(low, width, kind): (f64, f64, u8)| {
        let values = Values { possible: [low, low + width], sure: [low + blur, low + width - blur] };
        if kind == 0 && blur > 0.0 { values.unsure() } else { values }
    })
}

/// The least cost, the stiffness and the rest. A flat parabola has the stiffness 0.
#[derive(Clone, Copy, Debug)]
struct Cost([Known; 3]);

fn costs(blur: f64) -> impl Strategy<Value = Cost> {
    (known(0.3..3.0, blur), known(0.3..2.0, blur), known(-2.0..2.0, blur), 0..6).prop_map(
        |(least, stiffness, rest, kind)| {
            Cost([least, if kind == 0 { Known { value: 0.0, interval: Fast::ZERO } } else { stiffness }, rest])
        },
    )
}

impl Cost {
    fn at(&self, v: f64) -> f64 {
        self.0[0].value + self.0[1].value * (v - self.0[2].value).powi(2)
    }

    fn parabola(&self) -> Parabola<Fast> {
        let [least, stiffness, rest] = self.0.map(|number| number.interval);
        Parabola { least, stiffness, rest, is_flat: self.0[1].value == 0.0 }
    }
}

/// The least value of a convex function and its place, by golden sections.
fn minimum(function: impl Fn(f64) -> f64, [mut low, mut high]: Range) -> [f64; 2] {
    for _ in 0..48 {
        let [first, second] = [0.382, 0.618].map(|share| low + share * (high - low));
        if function(first) < function(second) { high = second } else { low = first }
    }
    [function(low), low]
}

/// A prefix at x = 0, and the stations at 1, 2, ... with their values and weights.
#[derive(Clone, Debug)]
struct Extension {
    cost: Cost,
    values: Values,
    /// For a break: the ends, whether it rises, and whether it is sure.
    crossing: Option<([Known; 2], bool, bool)>,
    rows: Vec<(Known, f64)>,
}

fn extensions() -> impl Strategy<Value = Extension> {
    blurs().prop_flat_map(|blur| {
        let end = || known(-2.0..2.0, blur);
        let crossing = prop::option::of(([end(), end()], any::<bool>(), any::<bool>()));
        (costs(blur), values(blur), crossing, vec((known(-2.0..2.0, blur / 8.0), 0.5..2.0), 2..5)).prop_map(
            |(mut cost, values, crossing, rows)| {
                cost.0[1] = if crossing.is_some() { Known { value: 0.0, interval: Fast::ZERO } } else { cost.0[1] };
                Extension { cost, values, crossing, rows }
            },
        )
    })
}

impl Extension {
    fn prefix(&self) -> Prefix<Fast> {
        let joint = self.crossing.map_or(Joint::Hinge(self.values), |(ends, is_rising, is_sure)| Joint::Break {
            ends: ends.map(|end| end.interval),
            is_rising,
            is_sure,
        });
        Prefix { cost: self.cost.parabola(), joint, first_counted: 0, is_anchor: false, trail: 0 }
    }

    fn stretch(&self) -> Stretch<Fast> {
        let mut run = Run::empty();
        for (&(y, weight), x) in self.rows.iter().zip(1..) {
            let (x, y, weight) = (x.into(), y.interval, weight.into());
            run.push(&Station { x, y, weight, has_weight: true, is_fixed: false, may_end: true });
        }
        Stretch::new(&run, [0.0, 1.0, self.rows.len() as f64], true)
    }

    /// Of the line that is `start` at 0 and `next` at 1.
    fn cost(&self, start: f64, next: f64) -> f64 {
        let square = |(&(y, weight), x): (&(Known, f64), i32)| {
            weight * (start + (next - start) * f64::from(x) - y.value).powi(2)
        };
        self.cost.at(start) + self.rows.iter().zip(1..).map(square).sum::<f64>()
    }

    /// Where the joint lets a line be at 0 and at 1, if a hinge has this `range`.
    fn allowed(&self, range: Range) -> [Range; 2] {
        const FAR: f64 = 50.0;
        match self.crossing {
            None => [range, [-FAR, FAR]],
            Some(([start, next], true, _)) => [[-FAR, start.value], [next.value, FAR]],
            Some(([start, next], false, _)) => [[start.value, FAR], [-FAR, next.value]],
        }
    }
}

#[test]
fn the_strain_is_at_most_what_the_joint_costs() {
    for_all_counting(400, extensions(), |case| {
        let (prefix, stretch, [starts, nexts]) = (case.prefix(), case.stretch(), case.allowed(case.values.possible));
        let (least, force) = stretch.least_cost(&prefix.cost);
        let (strain, [exact, _]) =
            (stretch.strain(&prefix, force), minimum(|start| minimum(|next| case.cost(start, next), nexts)[0], starts));
        let bound = least + strain;
        assert!(bound.low <= exact + SLACK, "{bound:?} for {exact}");
        assert!(case.crossing.is_some() || least.high - least.low > SLACK || exact <= bound.high + SLACK);
        [strain.low > 0.0 && case.crossing.is_some(), strain.low > 0.0 && case.crossing.is_none()]
    });
}

#[test]
fn a_candidate_holds_each_value_that_is_allowed_and_is_sure_of_no_other() {
    for_all_counting(1000, (extensions(), 2.0..20.0), |(case, cap)| {
        let (prefix, stretch, length) = (case.prefix(), case.stretch(), case.rows.len() as f64);
        let candidate = stretch.candidate(&prefix, stretch.least_cost(&prefix.cost), cap);
        let (found, mut met) = (candidate.map(|candidate| candidate.values), [false; 2]);
        for v in grid() {
            let next = |start: f64| start + (v - start) / length;
            let [cost, start] = minimum(|start| case.cost(start, next(start)), [-50.0, 50.0]);
            let keeps = |range: Range| {
                let [starts, nexts] = case.allowed(range);
                is_within(start, starts) && is_within(next(start), nexts)
            };
            let [is_possible, is_sure] = [found.map(|found| found.possible), found.map(|found| found.sure)]
                .map(|range| range.is_some_and(|range| is_within(v, range)));
            assert!(is_possible || cost > cap || !keeps(case.values.possible), "{v} is lost");
            assert!(
                !is_sure || (keeps(case.values.sure) && case.crossing.is_none_or(|crossing| crossing.2)),
                "{v} is not sure"
            );
            assert!(candidate.is_none_or(|candidate| (candidate.cost.at(v.into()) - cost).mignitude() <= SLACK));
            met[usize::from(case.crossing.is_some())] |= is_sure;
        }
        met
    });
}

/// Its last line is 2 long, and starts at the first of `start` plus the second times v.
#[derive(Clone, Debug)]
struct Rival {
    cost: Cost,
    values: Values,
    start: [Known; 2],
}

fn rivals(count: std::ops::Range<usize>) -> impl Strategy<Value = (Vec<Rival>, f64)> {
    blurs().prop_flat_map(move |blur| {
        let rival = (costs(blur), values(blur), [known(-3.0..3.0, blur), known(-0.7..-0.2, blur)], any::<bool>());
        let rival = rival.prop_map(|(cost, values, start, is_wide)| {
            let wide = if cost.parabola().is_flat { Values::ALL } else { Values::ALL.within([-7.0, 7.0]) };
            Rival { cost, values: if is_wide { wide } else { values }, start }
        });
        (vec(rival, count.clone()), Just(blur))
    })
}

impl Rival {
    fn candidate(&self) -> Candidate<Fast> {
        let ([value, slope], centre) = (self.start.map(|number| number.interval), self.cost.0[2].interval);
        let line = LastLine { start: Affine { value, slope, centre }, trail: 0 };
        Candidate { cost: self.cost.parabola(), values: self.values, line, per_length: 0.5.into(), is_determined: true }
    }

    fn undercuts(&self, v: f64, cost: f64) -> bool {
        is_within(v, self.values.sure) && self.cost.at(v) < cost
    }

    /// Its line for the value v, 3 further on.
    fn beyond(&self, v: f64) -> f64 {
        v + 1.5 * (v - self.start[0].value - self.start[1].value * (v - self.cost.0[2].value))
    }
}

fn envelope(rivals: &[Rival], cap: f64, doubt: f64) -> (Envelope, Vec<Candidate<Fast>>) {
    let (mut envelope, candidates) = (Envelope::default(), rivals.iter().map(Rival::candidate).collect::<Vec<_>>());
    envelope.reset(cap, doubt);
    (0..rivals.len()).for_each(|index| envelope.insert(&candidates, index));
    (envelope, candidates)
}

#[test]
fn a_value_is_dropped_only_if_it_is_beaten() {
    for_all_counting(
        3000,
        (rivals(2..5), 2.0..12.0, prop_oneof![Just(0.0), Just(0.3)]),
        |((rivals, blur), cap, doubt)| {
            let ((envelope, candidates), mut drops) = (envelope(&rivals, cap, doubt), false);
            for (index, own) in rivals.iter().enumerate() {
                let is_beaten = |v: f64| {
                    let cost = own.cost.at(v) - doubt;
                    cost > cap || rivals.iter().any(|rival| rival.undercuts(v, cost))
                };
                let (kept, possible) =
                    (envelope.unbeaten(&candidates, index), || grid().filter(|&v| is_within(v, own.values.possible)));
                assert!(possible().all(|v| is_within(v, kept) || is_beaten(v)), "{index} keeps {kept:?}");
                drops |= possible().any(|v| !is_within(v, kept));
                // With sharp numbers, what is kept starts and ends with a value that is not beaten.
                let inside = [kept[0] + 0.02, kept[1] - 0.02];
                let is_sharp =
                    blur == 0.0 && doubt == 0.0 && inside[0] + 0.2 < inside[1] && own.values.possible != EVERY;
                let is_near_win = |v: f64| (-20..=20).any(|step| !is_beaten(v + 0.001 * f64::from(step)));
                assert!(!is_sharp || inside.into_iter().all(is_near_win), "{index} keeps {kept:?}");
            }
            [drops && blur > 0.0, drops && blur == 0.0]
        },
    );
}

#[test]
fn a_break_is_dropped_only_if_a_cheaper_line_would_cross_the_next() {
    for_all_counting(6000, (rivals(2..3), prop_oneof![Just(0.0), Just(0.3)]), |((rivals, blur), doubt)| {
        let ((envelope, candidates), [own, rival]) = (envelope(&rivals, 99.0, doubt), [&rivals[0], &rivals[1]]);
        let (value, cost) = (own.cost.0[2].value, own.cost.0[0].value - doubt);
        let (end, excess) = (own.beyond(value), rival.beyond(value) - own.beyond(value));
        let through_end = (end - rival.beyond(0.0)) / (rival.beyond(1.0) - rival.beyond(0.0));
        let may_drop = [excess >= 0.0, excess <= 0.0]
            .map(|crosses| rival.undercuts(value, cost) && (crosses || rival.undercuts(through_end, cost)));
        let dropped = envelope.open_breaks(&candidates, 0, 3.0.into()).map(|is_open| !is_open);
        assert!((0..2).all(|kind| dropped[kind] == may_drop[kind] || (may_drop[kind] && blur > 0.0)));
        let [may_rest, surely_rests] = candidates[0].reaches_rest();
        assert!(
            (may_rest || !is_within(value, own.values.possible))
                && (!surely_rests || is_within(value, own.values.sure))
        );
        assert!(blur > 0.0 || [may_rest, surely_rests] == [is_within(value, own.values.sure); 2]);
        [dropped == [true; 2] && blur > 0.0, dropped[0] != dropped[1] && blur > 0.0]
    });
}

#[test]
fn a_bound_on_a_line_is_kept_for_each_slope_of_its_interval() {
    let number = || known(-1.0..1.0, 0.5);
    for_all_counting(
        1000,
        ([number(), number(), number(), number()], any::<bool>(), values(0.0)),
        |(numbers, is_upper, window)| {
            let ([value, slope, centre, bound], truth) =
                (numbers.map(|number| number.interval), numbers.map(|number| number.value));
            let kept = window.keeping(&Affine { value, slope, centre }, bound, is_upper);
            for v in grid().filter(|&v| is_within(v, window.possible)) {
                let holds = (truth[0] + truth[1] * (v - truth[2]) <= truth[3]) == is_upper;
                assert!(if holds { is_within(v, kept.possible) } else { !is_within(v, kept.sure) }, "{v}: {kept:?}");
            }
            [slope.mignitude() == 0.0]
        },
    );
}

/// The rival is cheaper only near the common value, and its line may end on either side of the other.
#[test]
fn both_breaks_stay_if_the_cheaper_line_is_in_doubt() {
    let sharp = |value: f64| Known { value, interval: value.into() };
    let rival = |least: f64, start: Known| Rival {
        cost: Cost([least, 1.0, 0.0].map(sharp)),
        values: Values::ALL.within([-0.1, 0.1]),
        start: [start, sharp(-0.5)],
    };
    let doubtful = Known { value: 0.0, interval: Fast { low: -1.0, high: 1.0 } };
    let (envelope, candidates) = envelope(&[rival(2.0, sharp(0.0)), rival(1.0, doubtful)], 99.0, 0.0);
    assert_eq!(envelope.open_breaks(&candidates, 0, 3.0.into()), [true; 2]);
}
