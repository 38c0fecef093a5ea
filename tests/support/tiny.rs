//! Tiny tables, and their least sums of squares by enumeration in rationals.
#![allow(dead_code, reason = "each test program uses its own part")]

use proptest::collection::vec;
use proptest::prelude::*;
use rug::Rational;

use super::{Table, TableBuilder};

#[derive(Clone, Debug, Default)]
pub struct Tiny {
    /// x, y and weight.
    pub rows: Vec<[f64; 3]>,
    pub on: [f64; 2],
    pub pins: [Option<f64>; 2],
    pub through: Option<[f64; 2]>,
    pub fixed: Vec<f64>,
    /// The number of free knots.
    pub knots: usize,
    pub min_rows: usize,
}

/// Where a knot is: on a place, whose rows count to the right or else to the left, or in the gap after it.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    On,
    JustAfter,
    InGap,
}

fn exact(number: f64) -> Rational {
    Rational::from_f64(number).unwrap()
}

/// With few distinct values, so that ties, repeats and collinear rows are common, and at extreme scales.
pub fn tiny_tables() -> impl Strategy<Value = Tiny> {
    let row = (0..14, -3..4, -1.0..1.0_f64, prop_oneof![4 => Just(1.0), 1 => 0.1..9.0, 1 => Just(2.0)]);
    let pin = || prop::option::weighted(0.2, -3..4);
    let conditions = (pin(), pin(), prop::option::weighted(0.1, (1..26, -3..4)), vec(1..26, 0..3), 0..3);
    let scales = prop_oneof![3 => Just([0, 0, 0]), 1 => [-500..500_i32, -400..400, -100..100]];
    let offset = prop_oneof![4 => Just(0.0_f64), 1 => Just(1e6)];
    (vec(row, 4..11), 0..4, conditions, 0..4_usize, prop_oneof![3 => Just(0), 2 => 1..4_usize], scales, offset)
        .prop_map(|(drawn, kind, (left, right, through, mut fixed, fixed_kept), knots, min_rows, scales, offset)| {
            let [length, value, weight] = scales.map(|power| 2f64.powi(power));
            let x = |halves: i32| (f64::from(halves) / 2.0 + offset) * length;
            let y = |number: f64| (number + offset) * value;
            let mut rows: Vec<[f64; 3]> = Vec::new();
            for (place, whole, noise, own_weight) in drawn {
                let bent = (f64::from(place) - 6.0).abs();
                let number = [f64::from(whole), noise, bent + f64::from(whole / 3), bent + noise / 16.0][kind as usize];
                rows.push([x(2 * place), y(number), own_weight * weight]);
            }
            rows.extend([[x(2), y(5.0), weight], [x(24), y(6.0), weight]].into_iter().filter(|_| kind > 1));
            rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
            fixed.truncate(if fixed_kept == 0 { 2 } else { 0 });
            fixed.sort_unstable();
            fixed.dedup();
            Tiny {
                rows,
                on: [x(0), x(26)],
                pins: [left, right].map(|pin| pin.map(|pin: i32| y(pin.into()))),
                through: through.map(|(at, value): (i32, i32)| [x(at), y(value.into())]),
                fixed: fixed.into_iter().map(x).collect(),
                knots,
                min_rows,
            }
        })
}

impl Tiny {
    /// `None` if it is refused.
    pub fn table(&self, finish: impl FnOnce(TableBuilder) -> TableBuilder) -> Option<Table> {
        let [x, y, weights] = [0, 1, 2].map(|column| self.rows.iter().map(|row| row[column]).collect::<Vec<_>>());
        let mut builder = Table::from_columns(&x, &y).weights(&weights).on(self.on[0], self.on[1]);
        builder = builder.fixed(&self.fixed).min_rows(self.min_rows);
        builder = self.pins[0].into_iter().fold(builder, TableBuilder::left);
        builder = self.pins[1].into_iter().fold(builder, TableBuilder::right);
        builder = self.through.into_iter().fold(builder, |builder, [x, y]| builder.through(x, y));
        finish(builder).build().ok()
    }

    pub fn total_weight(&self) -> Rational {
        self.rows.iter().map(|row| exact(row[2])).sum()
    }

    fn points(&self) -> Vec<[f64; 2]> {
        let pins = self.on.into_iter().zip(self.pins).filter_map(|(x, y)| Some([x, y?]));
        pins.chain(self.through).collect()
    }

    /// The x of the rows, the points and the fixed knots.
    fn places(&self) -> Vec<f64> {
        let mut places: Vec<f64> = self.rows.iter().map(|row| row[0]).chain(self.fixed.clone()).collect();
        places.extend(self.points().iter().map(|point| point[0]));
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }

    /// Whether each cell beside one of these knots has rows enough.
    pub fn has_rows(&self, knots: &[f64]) -> bool {
        let mut nodes = [&[f64::NEG_INFINITY, f64::INFINITY], knots, &self.fixed].concat();
        nodes.sort_by(f64::total_cmp);
        let rows = |cell: &[f64]| self.rows.iter().filter(|row| cell[0] <= row[0] && row[0] < cell[1]).count();
        nodes.windows(2).all(|cell| rows(cell) >= self.min_rows || !cell.iter().any(|node| knots.contains(node)))
    }

    /// The least sum of squares on a mesh with these free knots, unless no spline on it meets the points.
    pub fn cost_on(&self, knots: &[f64]) -> Option<Rational> {
        Some(self.best_function(knots, &[])?.0)
    }

    /// The best function that may bend at the `hinges` and the fixed knots, and take any new line after each of the
    /// `breaks`. With its cost come the step and the change of slope at each break.
    fn best_function(&self, hinges: &[f64], breaks: &[f64]) -> Option<(Rational, Vec<Rational>)> {
        let basis = |x: f64| {
            let ramp = |&knot: &f64| (exact(x) - exact(knot)).max(Rational::new());
            let mut terms: Vec<_> =
                breaks.iter().flat_map(|at| [Rational::from(u8::from(x > *at)), ramp(at)]).collect();
            terms.extend([Rational::from(1), exact(x)].into_iter().chain(hinges.iter().chain(&self.fixed).map(ramp)));
            terms
        };
        let (unknowns, points) = (basis(0.0).len(), self.points());
        let size = unknowns + points.len();
        // The normal equations, with a multiplier for each point.
        let mut system = vec![vec![Rational::new(); size + 1]; size];
        for &[x, y, weight] in &self.rows {
            let terms = basis(x);
            for (equation, term) in system.iter_mut().zip(&terms) {
                let factor = exact(weight) * term;
                equation.iter_mut().zip(&terms).for_each(|(entry, other)| *entry += factor.clone() * other);
                equation[size] += factor * exact(y);
            }
        }
        for (index, &[x, y]) in (unknowns..).zip(&points) {
            for (unknown, term) in basis(x).into_iter().enumerate() {
                (system[index][unknown], system[unknown][index]) = (term.clone(), term);
            }
            system[index][size] = exact(y);
        }
        let solution = any_solution(system)?;
        let value = |x: f64| basis(x).into_iter().zip(&solution).map(|(term, factor)| term * factor).sum::<Rational>();
        let cost = self.rows.iter().map(|&[x, y, weight]| (value(x) - exact(y)).square() * exact(weight)).sum();
        Some((cost, solution))
    }

    /// The infimum over all splines, by Hudson's enumeration. `None` if there is no spline.
    pub fn least_cost(&self) -> Option<Rational> {
        let places = self.places();
        let kinds =
            if self.min_rows == 0 { &[Slot::On, Slot::InGap][..] } else { &[Slot::On, Slot::JustAfter, Slot::InGap] };
        let slots: Vec<_> =
            (0..places.len() - 1).flat_map(|place| kinds.iter().map(move |&kind| (place, kind))).collect();
        let counts = if self.min_rows == 0 { 0 } else { self.knots }..=self.knots;
        let cost = |chosen: Vec<usize>| {
            let chosen: Vec<_> = chosen.into_iter().map(|slot| slots[slot]).collect();
            let counted = |&(place, kind): &(usize, Slot)| {
                if kind == Slot::On { places[place] } else { places[place].midpoint(places[place + 1]) }
            };
            self.has_rows(&chosen.iter().map(counted).collect::<Vec<_>>()).then_some(())?;
            let (breaks, hinges): (Vec<_>, Vec<_>) = chosen.into_iter().partition(|slot| slot.1 == Slot::InGap);
            let at = |slots: &[(usize, Slot)]| slots.iter().map(|slot| places[slot.0]).collect::<Vec<_>>();
            let (cost, solution) = self.best_function(&at(&hinges), &at(&breaks))?;
            let crosses = |(&(place, _), terms): (&(usize, Slot), &[Rational])| {
                let at_gap_end = (exact(places[place + 1]) - exact(places[place])) * &terms[1] + &terms[0];
                at_gap_end * &terms[0] < 0
            };
            breaks.iter().zip(solution.chunks(2)).all(crosses).then_some(cost)
        };
        counts.flat_map(|count| subsets(slots.len(), count)).filter_map(cost).min()
    }

    /// The least cost of lines that need not meet, each of which has two places.
    pub fn least_cost_with_jumps(&self) -> Option<Rational> {
        let places = self.places();
        let cost = |lasts: Vec<usize>| {
            let ends: Vec<_> = [0].into_iter().chain(lasts.iter().map(|last| last + 1)).chain([places.len()]).collect();
            let firsts: Vec<_> = lasts.iter().map(|&last| places[last + 1]).collect();
            (ends.windows(2).all(|piece| piece[1] >= piece[0] + 2) && self.has_rows(&firsts)).then_some(())?;
            Some(self.best_function(&[], &lasts.iter().map(|&last| places[last]).collect::<Vec<_>>())?.0)
        };
        subsets(places.len() - 1, self.knots).into_iter().filter_map(cost).min()
    }
}

/// All increasing lists of `count` numbers below `end`.
fn subsets(end: usize, count: usize) -> Vec<Vec<usize>> {
    let Some(fewer) = count.checked_sub(1) else { return vec![Vec::new()] };
    (0..end).flat_map(|last| subsets(last, fewer).into_iter().map(move |start| [start, vec![last]].concat())).collect()
}

/// By Gauss–Jordan elimination, with 0 for each unknown that is left open.
fn any_solution(mut system: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    let (size, mut pivots) = (system.len(), Vec::new());
    for column in 0..size {
        let Some(found) = (pivots.len()..size).find(|&row| system[row][column] != 0) else { continue };
        system.swap(pivots.len(), found);
        let pivot = system[pivots.len()].clone();
        for (_, row) in system.iter_mut().enumerate().filter(|(index, row)| *index != pivots.len() && row[column] != 0)
        {
            let factor = row[column].clone() / &pivot[column];
            row.iter_mut().zip(&pivot).skip(column).for_each(|(entry, own)| *entry -= factor.clone() * own);
        }
        pivots.push(column);
    }
    let mut solution = vec![Rational::new(); size];
    for (row, &column) in system.iter().zip(&pivots) {
        solution[column] = row[size].clone() / &row[column];
    }
    system[pivots.len()..].iter().all(|row| row[size] == 0).then_some(solution)
}
