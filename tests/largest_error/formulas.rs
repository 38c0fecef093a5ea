//! Formulas and closures, against reference values and against samples.

use freeknot::{Expr, Problem, ProblemBuilder, Side, Solution, Table};

use crate::dice::Dice;
use crate::formula_case::FormulaCase;
use crate::sampling::reach;
use crate::support::{args, for_all_counting, option, reference};
use crate::{bytes, has_note, knots, table_within, with_knots, within};

/// The stated error allows for what the panels leave unresolved. That is most for x^0.1, which rises by 1e-6 in the last.
const ALLOWANCE: f64 = 1e-3;

/// The stated error is the sampled one, and the side is kept.
fn check_error(fit: &Solution, formula: &str) {
    let u: Expr = formula.parse().unwrap();
    let [below, above] = reach(fit.spline(), |x| u.eval(x), |x| if fit.is_relative() { u.eval(x).abs() } else { 1.0 });
    let sampled = below.max(above);
    assert!(sampled <= fit.error(), "{formula}: {sampled} above {}", fit.error());
    assert!(sampled >= (1.0 - ALLOWANCE) * fit.error(), "{formula}: {sampled} below {}", fit.error());
    let crossing = fit.side().map_or(0.0, |side| if side == Side::Above { below } else { above });
    assert!(crossing <= 0.0, "{formula} is crossed by {crossing}");
}

#[test]
fn every_reference_row_is_met() {
    let rows = reference("corridors");
    assert_eq!(rows.len(), 57);
    for row in rows {
        let (formula, count) = (args(&row)[1], row["knots"].as_u64().unwrap() as usize);
        let (left, right) = option(&row, "on").unwrap().split_once(',').unwrap();
        let mut problem = Problem::fit(formula).on(left, right).relative(args(&row).contains(&"--relative"));
        if let Some(side) = option(&row, "side") {
            problem = problem.side(if side == "above" { Side::Above } else { Side::Below });
        }
        problem = option(&row, "left").into_iter().fold(problem, ProblemBuilder::left);
        problem = option(&row, "right").into_iter().fold(problem, ProblemBuilder::right);
        let tolerance = option(&row, "max-error").map(|text| text.parse().unwrap());
        let fit = tolerance.map_or_else(|| with_knots(problem.clone(), count), |error| within(problem.clone(), error));
        assert!(knots(&fit) <= count && fit.error() <= tolerance.unwrap_or(f64::MAX), "{row}");
        assert!(fit.error() <= 1.001 * row["least_error"].as_f64().unwrap(), "{row}");
        check_error(&fit, formula);
    }
}

#[test]
fn random_formulas_keep_the_band_with_the_fewest_knots() {
    for_all_counting(200, bytes(), |bytes| [FormulaCase::new(&mut Dice(&bytes)).check() >= 5]);
}

#[test]
fn singular_ends_spikes_and_wide_ranges_are_followed() {
    for (formula, [left, right], relative, tolerance) in [
        ("sqrt(1-x^2)", [-1.0, 1.0], false, 1e-5),
        ("x*ln(x)", [0.0, 1.0], false, 1e-6),
        ("x^0.1", [0.0, 1.0], false, 1e-3),
        ("x+exp(-1e6*(x-0.37)^2)", [0.0, 1.0], false, 1e-3),
        ("ln(x)", [1e-10, 1.0], false, 1e-3),
        ("exp(x)", [0.0, 23.0], true, 1e-3),
        ("1/x", [1e-5, 1e5], true, 1e-4),
        ("sin(50*x)", [0.0, 10.0], false, 0.5),
    ] {
        let fit = within(Problem::fit(formula).on(left, right).relative(relative), tolerance);
        assert!(fit.error() <= tolerance, "{formula}");
        check_error(&fit, formula);
    }
}

#[test]
fn a_relative_error_is_kept_through_simple_zeros() {
    for (formula, left, right) in [("sin(x)", 0, 1), ("tanh(x)", -2, 3), ("x^3-x", -2, 2), ("relu(x)*exp(x)", -1, 1)] {
        let fit = within(Problem::fit(formula).on(left, right).relative(true), 1e-2);
        assert!(fit.error() <= 1e-2 && fit.spline().eval(0.0).abs() < 1e-16, "{formula}");
        let u: Expr = formula.parse().unwrap();
        // Beside a zero the quotient is one of roundings, so the scale gets a floor.
        let sampled = reach(fit.spline(), |x| u.eval(x), |x| u.eval(x).abs() + 1e-9);
        assert!(sampled[0].max(sampled[1]) <= fit.error() + 1e-6, "{formula}: {sampled:?}");
    }
}

#[test]
fn a_closure_gives_what_its_formula_gives() {
    type Closure = fn(f64) -> f64;
    let closures: [(&str, Closure); 5] = [
        ("exp(x)", f64::exp),
        ("1+sqrt(x)", |x| 1.0 + x.sqrt()),
        ("1+abs(x-0.3)*x", |x| 1.0 + (x - 0.3).abs() * x),
        ("if(x<0.3,1+x^2,1.0005+x^2)", |x| x * x + if x < 0.3 { 1.0 } else { 1.0005 }),
        ("1+exp(-1e6*(x-0.37)^2)", |x| 1.0 + (-1e6 * (x - 0.37).powi(2)).exp()),
    ];
    for (formula, closure) in closures {
        for (relative, side) in [(false, None), (true, None), (false, Some(Side::Above)), (true, Some(Side::Below))] {
            let [typed, called] = [Problem::fit(formula), Problem::fit(closure)]
                .map(|problem| within(side.into_iter().fold(problem.relative(relative), ProblemBuilder::side), 1e-3));
            assert_eq!(knots(&typed), knots(&called), "{formula}");
            // The panels of a closure leave 1e-8 of a square root unresolved, and its error allows for that.
            assert!((typed.error() - called.error()).abs() < 1e-7, "{formula}");
            check_error(&called, formula);
        }
    }
}

/// Each way to ask for a fit that should keep its target's shape.
fn variants(formula: &str, many_fixed: &[f64]) -> Vec<Solution> {
    let mut fits = Vec::new();
    for side in [None, Some(Side::Above), Some(Side::Below)] {
        for fixed in [&[][..], &[0.5], many_fixed] {
            let problem = Problem::fit(formula).on(-4, 4).fixed(fixed.iter().copied());
            let problem = side.into_iter().fold(problem, ProblemBuilder::side);
            fits.extend([0.3, 0.02, 1e-3].map(|tolerance| within(problem.clone(), tolerance)));
            fits.extend([1, 2, 7, 20].map(|free| with_knots(problem.clone(), fixed.len() + free)));
        }
    }
    fits
}

fn faults(formulas: &[&str], fixed: &[f64], holds: impl Fn(&Solution, f64) -> bool) -> Vec<String> {
    let mut faults = Vec::new();
    for (formula, sign) in formulas.iter().flat_map(|formula| [(formula, 1.0), (formula, -1.0)]) {
        for fit in variants(&format!("{sign}*({formula})"), fixed).iter().filter(|fit| !holds(fit, sign)) {
            faults.push(format!("{sign} {formula} {:?} {:?} {:?}", fit.side(), fit.fixed_knots(), fit.spline()));
        }
    }
    faults
}

#[test]
fn a_monotone_target_gives_a_monotone_spline() {
    let formulas = ["tanh(3*x)", "exp(x)", "x^3", "x+sin(3*x)/3", "relu(x)", "min(1,max(x,-1))/3", "erf(9*x)+0.1"];
    let is_monotone = |fit: &Solution, sign: f64| fit.spline().slopes().all(|slope| sign * slope >= 0.0);
    let mut found = faults(&formulas, &[-3.5, -3.0, 0.1, 3.9], is_monotone);
    // A step back between two close fixed knots can save a knot, or lower the error if the count is given.
    found.extend(faults(&formulas, &[-3.5, -3.0, 0.1, 0.11, 3.9], |fit, sign| {
        is_monotone(fit, sign) || has_note(fit, "steps back")
    }));
    assert!(found.is_empty(), "{} faults: {:#?}", found.len(), &found[..found.len().min(6)]);
}

/// The target is x |x|. Two lines that need not meet have the error 1/8, and step back by 1/4 at 0. If they meet,
/// they are one line through 0, whose least error is 3 − 2√2.
#[test]
fn a_step_back_between_close_fixed_knots_is_kept_only_if_it_is_needed() {
    let x: Vec<f64> = (-1000..=1000).map(|step| f64::from(step) / 1000.0).filter(|&x| x != 0.0).collect();
    for sign in [1.0, -1.0] {
        let y: Vec<f64> = x.iter().map(|x| sign * x * x.abs()).collect();
        for (tolerance, error, steps_back) in [(0.2, 3.0 - 8f64.sqrt(), false), (0.15, 0.125, true)] {
            for fit in [
                within(Problem::fit(format!("{sign}*x*abs(x)")).on(-1, 1).fixed([-1e-4, 1e-4]), tolerance),
                table_within(Table::from_columns(&x, &y).fixed([-1e-4, 1e-4]), tolerance),
            ] {
                // The rows and the fixed knots leave out 1e-3 of each half.
                assert!(knots(&fit) == 2 && (fit.error() - error).abs() < 1e-3, "{fit}");
                assert_eq!(fit.spline().slopes().any(|slope| sign * slope < 0.0), steps_back, "{fit}");
                assert_eq!(has_note(&fit, "steps back"), steps_back);
            }
        }
    }
}

#[test]
fn a_convex_target_gives_a_convex_spline() {
    let formulas = ["x^2", "exp(x)", "abs(x-0.3)/3", "relu(x)^2", "sqrt(1e-2+x^2)", "max(x/3,x^2-2)"];
    let faults = faults(&formulas, &[-3.5, -3.0, 0.1, 0.11, 3.9], |fit, sign| {
        fit.spline().slopes().map(|slope| sign * slope).is_sorted()
    });
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(6)]);
}

#[test]
fn a_line_may_touch_walls_of_very_different_sizes() {
    // Rounding at the larger touch must not count as a crossing at the smaller.
    let dip = Problem::fit("-exp(-(1000*(x-0.8715953307392996))^2)").weight("if(x<0.4,1,4)").side(Side::Above);
    assert!(within(dip, 0.18).error() <= 0.18);
    let cusp = Problem::fit("0.3*relu(x-0.953307392996109)^2-sqrt(abs(x-0.8015564202334631))").side(Side::Above);
    assert!(within(cusp.fixed([0.2607003891050584, 0.7704280155642024, 0.7859922178988327]), 0.13).error() <= 0.13);
}
