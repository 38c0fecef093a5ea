//! A small random table, and all that must hold of its fits. The fuzz target `band` uses this too.

use freeknot::{Norm, Side, Solution, Solver, Spline, Table, Termination};

use crate::dice::{Dice, band};
use crate::exhaustive::{Opening, can_pass};

/// The exhaustive search widens each opening by this, which is well above its rounding, so that a tie passes.
const TIE: f64 = 1e-9;
/// Evaluating a spline rounds by less than this share of its largest value.
const ROUNDING: f64 = 1e-13;

#[derive(Debug)]
pub struct TableCase {
    x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
    interval: [f64; 2],
    pins: [Option<f64>; 2],
    fixed: Vec<f64>,
    side: Option<Side>,
    relative: bool,
    tolerance: f64,
}

impl TableCase {
    pub fn new(dice: &mut Dice<'_>) -> Self {
        let (rows, is_whole, is_weighted) = (2 + dice.below(9), dice.one_in(2), dice.one_in(4));
        let (repeats, trend, relative) = (dice.one_in(4), dice.pick(&[0.0, 0.0, 1.0, -1.0]), dice.one_in(4));
        let (mut x, mut y, mut weights) = (vec![], vec![], vec![]);
        let (mut place, mut level) = (0.0, dice.below(7) as f64 - 3.0);
        for row in 0..rows {
            let gap = if is_whole { 1.0 + dice.below(2) as f64 } else { 0.1 + dice.share() };
            place += if repeats && row > 1 && dice.one_in(3) { 0.0 } else { gap };
            let step = if is_whole { dice.below(5) as f64 } else { 4.0 * dice.share() };
            level = if trend == 0.0 { step - 2.0 } else { level + trend * (step - 1.0).max(0.0) };
            x.push(place);
            y.push(level);
            weights.push(if is_weighted { dice.pick(&[1.0, 4.0, 0.25]) } else { 1.0 });
        }
        let interval = [x[0] - dice.pick(&[0.0, 0.0, 0.0, 1.5]), place + dice.pick(&[0.0, 0.0, 0.0, 0.5])];
        let pins = [y[0], level].map(|y| dice.one_in(5).then(|| y + dice.pick(&[0.0, 0.0, 0.25, -0.25])));
        let mut fixed: Vec<f64> =
            (0..dice.pick(&[0, 0, 0, 1, 2, 3])).map(|_| dice.pick(&x) + dice.pick(&[0.0, 0.25, -0.5])).collect();
        fixed.retain(|&knot| interval[0] < knot && knot < interval[1]);
        fixed.sort_by(f64::total_cmp);
        fixed.dedup_by(|a, b| *a - *b < 1e-3);
        // A fixed knot that misses a row by rounding would need slopes beyond those that the search tries.
        fixed.retain(|knot| x.iter().all(|x| x == knot || (x - knot).abs() > 1e-3));
        let tolerance = if is_whole { dice.pick(&[0.25, 0.5, 1.0, 1.5]) } else { 1.2 * dice.share() };
        let tolerance = if relative { tolerance / 2.0 } else { tolerance };
        Self { x, y, weights, interval, pins, fixed, side: dice.side(), relative, tolerance }
    }

    fn table(&self) -> Table {
        let mut table = Table::from_columns(&self.x, &self.y).weights(&self.weights).norm(Norm::Max);
        table = table.on(self.interval[0], self.interval[1]).fixed(self.fixed.clone()).relative(self.relative);
        if let Some(side) = self.side {
            table = table.side(side);
        }
        if let Some(value) = self.pins[0] {
            table = table.left(value);
        }
        if let Some(value) = self.pins[1] {
            table = table.right(value);
        }
        table.build().unwrap()
    }

    /// The x of each row, and the least and greatest value that `error` allows there.
    fn bounds(&self, error: f64) -> impl Iterator<Item = (f64, [f64; 2])> {
        (0..self.x.len()).map(move |row| {
            let scale = if self.relative { self.y[row].abs() } else { 1.0 } / self.weights[row].sqrt();
            (self.x[row], band(self.side).map(|share| self.y[row] + share * error * scale))
        })
    }

    fn is_possible(&self, error: f64, knots: usize) -> bool {
        let mut places = [&self.x[..], &self.fixed, &self.interval].concat();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let opening = |x: f64| {
            let pins = (0..2).filter_map(|end| Some((self.interval[end], [self.pins[end]?; 2])));
            let mut opening = Opening { x, low: f64::MIN, high: f64::MAX, is_fixed_knot: self.fixed.contains(&x) };
            for (_, [low, high]) in self.bounds(error).chain(pins).filter(|bound| bound.0 == x) {
                (opening.low, opening.high) = (opening.low.max(low - TIE), opening.high.min(high + TIE));
            }
            opening
        };
        let openings: Vec<Opening> = places.into_iter().map(opening).collect();
        knots.checked_sub(self.fixed.len()).is_some_and(|free| can_pass(&openings, free))
    }

    fn check_conditions(&self, fit: &Solution) {
        let spline = fit.spline();
        let rounding = ROUNDING * spline.y().iter().fold(1.0, |most, y| y.abs().max(most));
        for (x, [low, high]) in self.bounds(fit.error()) {
            assert!((low - rounding..=high + rounding).contains(&spline.eval(x)), "off at {x}: {self:?} {spline:?}");
        }
        assert!(self.fixed.iter().all(|knot| spline.knots().contains(knot)), "a knot is lost: {self:?}");
        for (pin, node) in self.pins.into_iter().zip([0, spline.y().len() - 1]) {
            assert!(pin.is_none_or(|pin| spline.y()[node] == pin), "a pin is lost: {self:?}");
        }
    }

    /// How far the spline goes beyond the band's straight continuation between rows, in ranges of the values.
    fn swing(&self, spline: &Spline, error: f64) -> f64 {
        let walls = [0, 1].map(|side| self.bounds(error).map(|row| row.1[side]).collect());
        let [floor, ceiling] = walls.map(|y| Spline::new(self.x.clone(), y).unwrap());
        let beyond = |(&x, &y): (&f64, &f64)| (floor.eval(x) - y).max(y - ceiling.eval(x));
        let range = self.y.iter().copied().fold(f64::MIN, f64::max) - self.y.iter().copied().fold(f64::MAX, f64::min);
        spline.x().iter().zip(spline.y()).map(beyond).fold(0.0, f64::max) / range.max(1e-3)
    }

    /// Returns whether the tolerance was met, with a tie, and whether monotony and swings were checked.
    pub fn check(&self) -> [bool; 4] {
        let (table, outcome) = (self.table(), Solver::new().max_error(self.tolerance));
        let outcome = outcome.fit_table(&table);
        if !self.is_possible(self.tolerance, 2 * self.x.len() + self.fixed.len()) {
            if let Ok(fit) = outcome {
                assert_eq!(fit.termination(), Termination::ToleranceOutOfReach, "cannot be met: {self:?}");
                self.check_conditions(&fit);
            }
            return [false; 4];
        }
        let fit = outcome.unwrap_or_else(|fault| panic!("refused: {fault}: {self:?}"));
        let (spline, knots) = (fit.spline(), fit.spline().knots().len());
        assert!(fit.error() <= self.tolerance, "missed: {}: {self:?} {spline:?}", fit.error());
        self.check_conditions(&fit);
        let has_spare = knots > 0 && self.is_possible(self.tolerance, knots - 1);
        assert!(!has_spare, "too many knots: {self:?} {spline:?}");

        let least = Solver::new().knots(knots).fit_table(&table).unwrap_or_else(|fault| panic!("{fault}: {self:?}"));
        self.check_conditions(&least);
        // A steep link turns the widening of the openings into a thousand times as much error.
        let lower = least.error() - 1e4 * TIE;
        assert!(lower <= 0.0 || !self.is_possible(lower, knots), "not least: {self:?} {:?}", least.spline());

        let is_plain = self.x.is_sorted_by(|a, b| a < b)
            && self.interval == [self.x[0], self.x[self.x.len() - 1]]
            && self.pins == [None; 2];
        let is_calm = is_plain && self.swing(least.spline(), least.error()) < 0.24;
        let steps_back = |fit: &Solution| fit.notes().iter().any(|note| note.contains("steps back"));
        if is_calm {
            assert!(self.swing(spline, fit.error()) <= 0.25 + TIE, "swings: {self:?} {spline:?}");
            // Within a tolerance, a monotone spline comes before the least error.
            let is_least = fit.error() <= least.error() + TIE || (steps_back(&least) && !steps_back(&fit));
            assert!(is_least, "not least though calm: {self:?} {spline:?}");
        }
        let keeps_to = |y: &[f64], sign: f64| y.is_sorted_by(|a, b| sign * a <= sign * b);
        let is_even = is_plain && self.weights.iter().all(|&weight| weight == 1.0);
        let direction = [1.0, -1.0].into_iter().find(|&sign| is_even && keeps_to(&self.y, sign));
        assert!(
            direction.is_none_or(|sign| keeps_to(spline.y(), sign) != steps_back(&fit)),
            "not monotone: {self:?} {spline:?}"
        );
        [true, fit.error() > self.tolerance - TIE, direction.is_some(), is_calm]
    }
}
