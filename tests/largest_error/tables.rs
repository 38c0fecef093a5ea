//! Tables, against an exhaustive search.

use freeknot::{Table, Termination};

use crate::dice::Dice;
use crate::support::for_all_counting;
use crate::table_case::TableCase;
use crate::{bytes, has_note, knots, table_within};

#[test]
fn small_tables_agree_with_an_exhaustive_search() {
    for_all_counting(3000, bytes(), |bytes| TableCase::new(&mut Dice(&bytes)).check());
}

#[test]
fn a_tie_counts_as_met() {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 1.0, 0.0, 1.0, 0.0]);
    let fit = table_within(Table::from_columns(&x, &y), 0.5);
    assert_eq!((fit.spline().y(), fit.error()), (&[0.5, 0.5][..], 0.5));
}

#[test]
fn a_tie_in_decimals_counts_as_met() {
    for level in [0.0, 20.0, 1013.0, 1e4] {
        let x: Vec<f64> = (0..9).map(f64::from).collect();
        let y: Vec<f64> = x.iter().map(|x| level + 0.3 * x + 0.1 * (x % 2.0)).collect();
        let fit = table_within(Table::from_columns(&x, &y), 0.05);
        assert!(knots(&fit) == 0 && fit.error() <= 0.05, "{level}: {:?}", fit.spline());
    }
}

#[test]
fn the_spline_stays_near_the_rows_across_a_wide_gap() {
    // The lines through the first and the last pair are exact, and meet at a height of 50.
    let (x, y) = ([0.0, 0.01, 9.99, 10.0], [0.0, 0.1, 0.1, 0.0]);
    let fit = table_within(Table::from_columns(&x, &y).left(0).right(0), 0.099);
    assert!(knots(&fit) == 1 && fit.spline().y()[1] < 0.7, "{:?}", fit.spline());
}

#[test]
fn samples_of_a_parabola_need_what_the_parabola_needs() {
    let x: Vec<f64> = (0..=10_000).map(|i| f64::from(i) / 1e4).collect();
    let y: Vec<f64> = x.iter().map(|x| x * x).collect();
    let fit = table_within(Table::from_columns(&x, &y), 1.3e-3);
    assert!(knots(&fit) == 9 && (fit.error() / 1.25e-3 - 1.0).abs() < 1e-2, "{}", fit.error());
    assert!(fit.spline().slopes().is_sorted());
}

#[test]
fn rows_that_share_an_x_can_put_a_tolerance_out_of_reach() {
    let (x, y) = ([0.0, 1.0, 1.0, 2.0], [0.0, 0.0, 1.0, 0.0]);
    let fit = table_within(Table::from_columns(&x, &y), 0.1);
    assert_eq!(fit.termination(), Termination::ToleranceOutOfReach);
    assert!((fit.error() - 0.5).abs() < 1e-9 && has_note(&fit, "x = 1"), "{:?}", fit.notes());
    assert!(has_note(&table_within(Table::from_columns(&x, &y).dates(), 0.1), "1970-01-02"));
}
