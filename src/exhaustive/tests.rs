//! The search and the partition against enumeration, with no help from a good ceiling.

use proptest::prelude::*;
use rug::Rational;

use self::tiny::{Tiny, tiny_tables};
use super::*;
use crate::lines::LineFit;
use crate::lines::meeting::joined_cost;
use crate::number::{Enclosure, FastInterval};
use crate::problem::{Table, TableBuilder};
use crate::support::{for_all, for_all_counting};

#[path = "../../tests/support/tiny.rs"]
mod tiny;

/// Pins yield by some 2⁻³⁶ of the cost, and by more where they hold a short lever.
const YIELD: f64 = 1e-6;
/// Working values are near 1, so this is rounding beside any cost.
const TINY_COST: f64 = 1e-11;

/// The least cost in working units, by enumeration.
fn working_cost(case: &Tiny, cost: Option<Rational>) -> Option<Rational> {
    let units = case.table(|table| table)?.units();
    Some(cost? >> (units.weight + 2 * units.value))
}

/// The bound on the whole cost, and the knots in the user's units, under a ceiling on the whole cost.
fn searched<S: Enclosure>(case: &Tiny, ceiling: f64, price: f64, doubt: f64) -> (f64, Option<Vec<f64>>) {
    let table = case.table(|table| table).unwrap();
    let stations = Stations::of(&table, table.units(), S::from(1.0)).unwrap();
    let rules =
        Rules { knots: case.knots, rows: case.min_rows, price, doubt, ceiling: ceiling - stations.scatter.low() };
    let rest = Partition::new(&stations, Pieces::Any, case.knots, rules.ceiling, &mut |_| true).unwrap();
    let best = search(&stations, &rest, rules, &mut |_| true).unwrap();
    let bound = S::from(best.cost) + stations.scatter;
    (bound.low(), best.knots.map(|knots| knots.into_iter().map(|x| table.units().user_x(x)).collect()))
}

/// Tells whether the case has a spline.
fn check(case: &Tiny) -> bool {
    let Some(least) = working_cost(case, case.least_cost()) else { return false };
    let near = least.to_f64();
    let is_near = |cost: f64| (cost - near).abs() <= YIELD * near + TINY_COST;
    for ceiling in [near * (1.0 + YIELD) + TINY_COST, 1.3 * near + 0.01, 10.0 * near + 100.0] {
        for price in [0.0, TINY_COST / 8.0] {
            let (bound, _) = searched::<FastInterval>(case, ceiling, price, 0.0);
            assert!(bound <= least && is_near(bound), "the bound {bound:?} against {near:?}, under {ceiling:?}");
        }
        let (cost, knots) = searched::<f64>(case, ceiling, 3e-13 * (near + 1.0), 1e-13 * (near + 1.0));
        let knots = knots.expect("a spline is found");
        let on_knots = working_cost(case, case.cost_on(&knots)).map(|cost| cost.to_f64());
        assert!(is_near(cost) && case.has_rows(&knots), "{cost} against {near}, at {knots:?}");
        // A point may dictate a knot's place to more digits than a double has.
        assert!(
            on_knots.is_some_and(is_near) || case.through.is_some() || case.pins != [None; 2],
            "{on_knots:?} at {knots:?}"
        );
    }
    true
}

#[test]
fn the_search_and_its_bound_agree_with_enumeration() {
    for_all_counting(600, tiny_tables(), |case| {
        let is_met = check(&case);
        let has_repeats = case.rows.windows(2).any(|pair| pair[0][0] == pair[1][0]);
        [case.knots > 1, case.min_rows > 0, case.pins != [None; 2], !case.fixed.is_empty(), has_repeats]
            .map(|kind| kind && is_met)
    });
}

fn plain(x: &[i32], y: &[f64], knots: usize, min_rows: usize) -> Tiny {
    let rows = x.iter().zip(y).map(|(&x, &y)| [x.into(), y, 1.0]).collect();
    Tiny { rows, on: [0.0, x[x.len() - 1].into()], knots, min_rows, ..Tiny::default() }
}

/// The optimum is lost if the rest is allowed a jump too few, or if it includes the present station.
#[test]
fn the_cap_is_not_too_eager() {
    let case = plain(&[0, 1, 2, 3, 11, 12], &[6.0, 5.0, 3.986, 3.0, 5.0, 6.0], 1, 0);
    assert!(check(&Tiny { on: [0.0, 13.0], pins: [None, Some(0.0)], ..case }));
    assert!(check(&plain(&[0, 1, 2, 3, 4, 5, 6], &[3.0, 2.0, 1.0, 0.5, 1.0, 2.0, 3.0], 1, 0)));
}

/// It is lost if the strain of a hinge, or of a break, is tripled.
#[test]
fn the_strain_is_not_too_eager() {
    assert!(check(&plain(&[1, 2, 3, 4, 9, 10, 11], &[8.0, 2.0, 4.0, 3.0, 9.0, 8.0, 1.0], 2, 0)));
    assert!(check(&plain(&[1, 6, 11, 12, 13, 15], &[0.0, 7.0, 6.0, 7.0, 5.0, 7.0], 2, 0)));
}

/// It is lost if a rival counts outside its range, or with fewer knots than a rule demands, or with rows that it needs itself.
#[test]
fn the_rule_for_hinges_is_not_too_eager() {
    assert!(check(&plain(&[1, 2, 5, 6, 6, 12], &[5.0, 3.9855, 1.0272, 0.0261, 0.0, 6.0], 2, 0)));
    assert!(check(&plain(&[1, 6, 7, 12, 13, 18, 20, 25], &[0.0, 1.0, 0.0, 5.0, 8.0, 7.0, 0.0, 4.0], 3, 2)));
    assert!(check(&plain(&[5, 6, 7, 8, 9, 14], &[3.0, 6.0, 4.0, 4.0, 9.0, 6.0], 2, 2)));
}

/// It is lost if one cheaper line rules out both kinds of break, or always the falling one, or always the rising one.
#[test]
fn the_rules_for_breaks_are_not_too_eager() {
    assert!(check(&plain(&[1, 2, 7, 8, 13, 15], &[5.0, 3.0, 8.0, 4.0, 6.0, 1.0], 2, 0)));
    assert!(check(&plain(&[2, 3, 5, 6, 8, 9], &[0.0, 4.0, 2.0, 5.0, 9.0, 4.0], 2, 0)));
    assert!(check(&plain(&[1, 2, 7, 8, 10, 12], &[5.0, 1.0, 5.0, 3.0, 0.0, 8.0], 2, 0)));
}

#[test]
fn under_a_rule_the_last_station_may_have_a_cell_to_itself() {
    assert!(check(&plain(&[0, 3, 4, 5], &[0.0, 1.0, 0.0, 2.0], 3, 1)));
    assert!(check(&plain(&[0, 0, 3, 3, 4, 4, 5, 5], &[0.0, 0.5, 1.0, 1.5, 0.0, 0.5, 2.0, 2.5], 3, 2)));
}

/// Enumeration shares the lemma on pieces with one station. Meshes that are drawn at random do not.
#[test]
fn no_mesh_is_below_the_bound() {
    let places = prop::collection::vec([(0..26, 0.0..1.0), (0..26, 0.0..1e-6), (0..26, 0.0..1.0)], 30);
    for_all_counting(300, (tiny_tables(), places), |(case, meshes)| {
        let Some(table) = case.table(|table| table) else { return [false] };
        let stations = Stations::of(&table, table.units(), FastInterval::from(1.0)).unwrap();
        let (bound, mut is_met) = (searched::<FastInterval>(&case, 1e4, 0.0, 0.0).0, false);
        let weak_bound = (spoilt_blocks_bound(&stations, case.knots) + stations.scatter).low;
        for mesh in meshes {
            let place = |&(whole, part): &(i32, f64)| {
                case.on[0] + (case.on[1] - case.on[0]) * ((f64::from(whole) + part) / 26.0)
            };
            let knots: Vec<f64> = mesh.iter().take(case.knots).map(place).collect();
            if let Some(cost) = working_cost(&case, case.cost_on(&knots)).filter(|_| case.has_rows(&knots)) {
                assert!(
                    bound <= cost && weak_bound <= cost,
                    "{bound:?} and {weak_bound:?} against {cost} at {knots:?}"
                );
                is_met = true;
            }
        }
        [is_met]
    });
}

/// Pieces are long enough here for the trials of their ends to stop early. The plain dynamic program tries all.
#[test]
fn the_partition_misses_no_piece() {
    let rows = prop::collection::vec((-1.0..1.0_f64, 0..12), 20..60);
    for_all_counting(300, (rows, 0..5_usize, 0..12_usize), |(drawn, jumps, rows)| {
        let mut level = 0.0;
        let y: Vec<f64> = drawn
            .iter()
            .map(|&(noise, kind)| {
                level += if kind == 0 { 9.0 * noise } else { 0.0 };
                level + noise
            })
            .collect();
        let (count, x) = (y.len(), (0..y.len()).map(|row| row as f64).collect::<Vec<_>>());
        let line = |first: usize, end: usize| {
            let sample = |row: usize| LineFit { weight: 1.0, origin: x[row], mean: y[row], ..LineFit::default() };
            let cost = (first..end).fold(LineFit::default(), |fit, row| fit.merge(&sample(row))).residual;
            if rows == 0 || end - first >= rows.max(2) { cost } else { f64::INFINITY }
        };
        let mut least: Vec<f64> = (0..=count).map(|first| line(first, count)).collect();
        for _ in 0..jumps {
            least = (0..=count)
                .map(|first| (first..=count).map(|end| line(first, end) + least[end]).fold(f64::INFINITY, f64::min))
                .collect();
        }
        let table = Table::from_columns(&x, &y).build().unwrap();
        let (units, pieces) = (table.units(), if rows == 0 { Pieces::Any } else { Pieces::Lines { rows } });
        let stations = Stations::of(&table, units, FastInterval::from(1.0)).unwrap();
        let bound = Partition::new(&stations, pieces, jumps, 1e9, &mut |_| true).unwrap().least(0, jumps);
        let expected = units.working_rise(units.working_rise(units.working_weight(least[0]))).min(1e9);
        assert!((bound / expected - 1.0).abs() < 1e-10, "{bound} against {expected}");
        [jumps > 1 && least[0].is_finite()]
    });
}

/// Rows whose costs are far above 1 in working units, and their least cost with one knot: the lines of a break meet, or
/// else the knot is on a row.
fn noisy_rows() -> impl Strategy<Value = (Table, f64)> {
    prop::collection::vec(-1.0..1.0, 20..60).prop_map(|y| {
        let x: Vec<f64> = (0..y.len()).map(|row| row as f64).collect();
        let table = Table::from_columns(&x, &y).build().unwrap();
        let fit = |rows: std::ops::Range<usize>| {
            let sample = |row: usize| LineFit { weight: 1.0, origin: x[row], mean: y[row], ..LineFit::default() };
            rows.fold(LineFit::default(), |fit, row| fit.merge(&sample(row)))
        };
        let mut least = f64::INFINITY;
        for split in 2..y.len() {
            let (left, right) = (fit(0..split), fit(split..y.len()));
            let apart =
                |x: f64| left.mean - left.slope * left.centre_from(x) - right.mean + right.slope * right.centre_from(x);
            let do_meet = apart(x[split - 1]) * apart(x[split]) <= 0.0;
            least = least.min(if do_meet {
                left.residual + right.residual
            } else {
                joined_cost(&left, &right, x[split - 1])
            });
        }
        let units = table.units();
        (table, units.working_rise(units.working_rise(units.working_weight(least))))
    })
}

/// The true weights are twice the table's. With a doubt of 2 %, many meshes overlap the best.
#[test]
fn the_bound_holds_for_the_least_weights_that_the_doubt_allows() {
    for_all(150, noisy_rows(), |(table, least)| {
        for (high, share) in [(2.0, 1.0 - 1e-9), (2.04, 0.0)] {
            let stations = Stations::of(&table, table.units(), FastInterval { low: 2.0, high }).unwrap();
            for ceiling in [1.999 * least, 2.0 * least * (1.0 + 1e-9), 3.0 * least] {
                let rules = Rules { knots: 1, rows: 0, price: 0.0, doubt: 0.0, ceiling };
                let rest = Partition::new(&stations, Pieces::Any, 1, ceiling, &mut |_| true).unwrap();
                let bound = search(&stations, &rest, rules, &mut |_| true).unwrap().cost;
                assert!((share..=1.0).contains(&(bound / ceiling.min(2.0 * least))), "{bound} against twice {least}");
            }
        }
    });
}

/// No knot can spoil more than one block of eight rows, and each costs 8 − 16/42 without one.
#[test]
fn the_blocks_without_a_knot_keep_their_cost() {
    let (x, y): (Vec<f64>, Vec<f64>) = (0..32).map(|row| (f64::from(row), f64::from(2 * (row % 2) - 1))).unzip();
    let table = Table::from_columns(&x, &y).build().unwrap();
    let (units, doubt) = (table.units(), FastInterval { low: 1.0, high: 1.0 + 1e-6 });
    let stations = Stations::of(&table, units, doubt).unwrap();
    let working = |cost: f64| units.working_rise(units.working_rise(units.working_weight(cost)));
    let share = spoilt_blocks_bound(&stations, 1).low / working(3.0 * (8.0 - 16.0 / 42.0));
    assert!((0.999..=1.0).contains(&share));
    // With 16 rows in a piece, the jump is in the middle.
    let partition = Partition::new(&stations, Pieces::Lines { rows: 16 }, 1, 1e9, &mut |_| true).unwrap();
    assert!((0.999..=1.0).contains(&(partition.least(0, 1) / working(2.0 * (16.0 - 64.0 / 340.0)))));
}

#[test]
fn a_cost_beyond_doubles_ends_the_search() {
    let table =
        Table::from_columns(&[0.0, 1e-200, 2e-200, 3e-200, 0.5, 0.7, 1.0], &[0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0]);
    let table = table.build().unwrap();
    let (stations, ceiling) = (Stations::of(&table, table.units(), 1.0).unwrap(), 1e9);
    let rest = Partition::new(&stations, Pieces::Any, 2, ceiling, &mut |_| true).unwrap();
    assert!(
        search(&stations, &rest, Rules { knots: 2, rows: 0, price: 0.0, doubt: 0.0, ceiling }, &mut |_| true).is_none()
    );
}

/// A fixed knot without rows leaves the value there free, or one end of the next line.
#[test]
fn stations_without_weight_are_passed() {
    let rows = plain(&[1, 2, 3, 6, 7, 10, 11, 12], &[4.0, 0.0, 3.0, 9.0, 2.0, 5.0, 1.0, 8.0], 0, 0);
    for fixed in [[0.5, 4.0], [4.0, 5.0], [4.0, 6.5], [2.5, 8.0], [3.5, 6.0]] {
        for (knots, min_rows) in [(1, 0), (2, 0), (2, 1)] {
            assert!(check(&Tiny { fixed: fixed.into(), knots, min_rows, ..rows.clone() }));
        }
    }
}
