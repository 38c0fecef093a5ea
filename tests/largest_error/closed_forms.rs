//! Fits whose error is known. The best line for x² on a cell of width h errs by h²/8.

use approx::assert_relative_eq;
use freeknot::{Problem, Side};

use crate::{has_note, knots, with_knots, within};

/// The search ends within 1e-11 × cells² of the least error.
const PRECISION: f64 = 1e-7;

#[test]
fn a_parabola_gets_even_cells() {
    for count in [0, 1, 4, 30] {
        let (fit, width) = (with_knots(Problem::fit("x^2"), count), 1.0 / (count + 1) as f64);
        assert_relative_eq!(fit.error(), width * width / 8.0, max_relative = PRECISION);
        assert!(fit.spline().x().windows(2).all(|cell| (cell[1] - cell[0] - width).abs() < 1e-6));
    }
}

#[test]
fn a_side_doubles_the_error_and_a_weight_counts_by_its_root() {
    for side in [Side::Above, Side::Below] {
        assert_relative_eq!(with_knots(Problem::fit("x^2").side(side), 4).error(), 0.01, max_relative = PRECISION);
    }
    assert_relative_eq!(with_knots(Problem::fit("x^2").weight(9), 4).error(), 0.015, max_relative = PRECISION);
}

#[test]
fn pins_and_fixed_knots_cost_what_they_must() {
    // The line s x errs by s²/4 at s/2 and by 1 − s at 1.
    let pinned = with_knots(Problem::fit("x^2").left(0), 0);
    assert_relative_eq!(pinned.error(), 3.0 - 8f64.sqrt(), max_relative = PRECISION);
    let fixed = with_knots(Problem::fit("x^2").fixed([0.2]), 1);
    assert_relative_eq!(fixed.error(), 0.08, max_relative = PRECISION);
}

#[test]
fn the_relative_error_of_a_reciprocal_has_geometric_cells() {
    // On (1, r) it is (r − 1)² / ((r + 1)² + 4r), which is 1/17 for r = 2.
    let fit = with_knots(Problem::fit("1/x").on(1, 1024).relative(true), 9);
    assert_relative_eq!(fit.error(), 1.0 / 17.0, max_relative = PRECISION);
}

#[test]
fn an_exact_tie_takes_one_more_knot_and_says_so() {
    let tie = within(Problem::fit("x^2").on(-3.5, 3.5), 0.005);
    assert!(knots(&tie) == 35 && has_note(&tie, "nothing to spare"), "{:?}", tie.notes());
    assert_eq!(knots(&within(Problem::fit("x^2").on(-3.5, 3.5), 0.005_000_001)), 34);
}

#[test]
fn a_jump_within_the_band_costs_half_its_height() {
    assert_relative_eq!(with_knots(Problem::fit("sign(x-0.3)"), 4).error(), 1.0, max_relative = PRECISION);
    assert_eq!(knots(&within(Problem::fit("sign(x-0.3)"), 1.01)), 0);
}

#[test]
fn a_broken_line_is_found_again() {
    let fit = within(Problem::fit("abs(x-0.3)-2*relu(x-0.7)"), 1e-6);
    assert!(knots(&fit) == 2 && fit.error() < 1e-13);
    assert!(fit.spline().knots().iter().zip([0.3, 0.7]).all(|(knot, kink)| (knot - kink).abs() < 1e-12));
}
