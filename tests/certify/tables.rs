//! Fits to tables and their certificates, against enumeration in rationals and against known optima.

use freeknot::certify::{Certifier, CertifyError, GlobalBound, GlobalCertifier, Verdict};
use freeknot::rug::{Float, Rational};
use freeknot::{SearchKind, Solution, Solver, Start, Table};
use serde_json::{Value, json};

use crate::support::{effort, for_all_counting, hard_table, reference};
use crate::tiny::{Tiny, tiny_tables};

const GAP: f64 = 1e-6;

fn global(fit: &Solution) -> GlobalBound {
    GlobalCertifier::new().gap(GAP).certify(fit).unwrap()
}

fn exact(number: f64) -> Rational {
    Rational::from_f64(number).unwrap()
}

/// The mean square of a fit's residuals, in rationals.
fn mean_square(case: &Tiny, fit: &Solution) -> Rational {
    let (x, y) = (fit.spline().x(), fit.spline().y());
    let square = |&[at, value, weight]: &[f64; 3]| {
        let k = x[1..x.len() - 1].partition_point(|&knot| knot <= at);
        let rise = (exact(y[k + 1]) - exact(y[k])) * (exact(at) - exact(x[k])) / (exact(x[k + 1]) - exact(x[k]));
        (exact(y[k]) + rise - exact(value)).square() * exact(weight)
    };
    case.rows.iter().map(square).sum::<Rational>() / case.total_weight()
}

/// Tells whether the table has a fit that is not exact.
fn check(case: &Tiny, table: Option<Table>, least: Option<Rational>) -> bool {
    let (Some(table), Some(least)) = (table, least) else { return false };
    let (least, solver) = (least / case.total_weight(), Solver::new().knots(case.knots + case.fixed.len()));
    // Fixed knots alone can leave a cell too few rows.
    let Ok(fit) = solver.fit_table(&table) else {
        assert!(case.min_rows > 0 && !case.fixed.is_empty(), "{:?}", solver.fit_table(&table));
        return false;
    };
    let (certificate, own) = (Certifier::new().certify(&fit).unwrap(), mean_square(case, &fit));
    let [low, high] = [certificate.error.as_ref().unwrap().low(), certificate.error.as_ref().unwrap().high()];
    assert!(low.to_rational().unwrap().square() <= own && own <= high.to_rational().unwrap().square());
    assert_eq!(certificate.verdict, Verdict::Proved, "{}", certificate.reason);

    // Values and knots are rounded to doubles, and an offset of 10⁶ takes six of their digits.
    let size =
        fit.spline().y().iter().chain(case.rows.iter().map(|row| &row[1])).fold(0.0, |most, y| y.abs().max(most));
    let (best, rounding) = (Float::with_val(128, &least).sqrt().to_f64(), 1e-12 * size);
    assert!((fit.error() - best).abs() <= 1e-9 * best + rounding, "{fit} against {best:e}");
    // Rounded knots may keep a fit from being exact, and then from being called the best.
    assert!(fit.search() == Some(SearchKind::Exhaustive) || least == 0, "{fit}");
    let bound = global(&fit);
    assert!(bound.better.is_none() && (bound.is_reached || GAP * best <= rounding), "{bound:?}");
    let poor = solver.start(Start::Uniform).iterations(0).fit_table(&table).ok().map(|poor| global(&poor));
    assert!(poor.iter().chain([&bound]).all(|bound| exact(bound.lower_bound).square() <= least), "{bound:?} {poor:?}");
    least > 0
}

#[test]
fn fits_and_their_bounds_agree_with_enumeration() {
    for_all_counting(500, tiny_tables(), |case| {
        let is_met = check(&case, case.table(|table| table), case.least_cost());
        [case.knots > 1, case.min_rows > 0, case.pins != [None; 2], !case.fixed.is_empty()].map(|kind| kind && is_met)
    });
}

#[test]
fn so_do_fits_with_jumps() {
    for_all_counting(500, tiny_tables(), |case| {
        let case = Tiny { fixed: Vec::new(), through: None, ..case };
        let is_met = check(&case, case.table(|table| table.jumps(true)), case.least_cost_with_jumps());
        [case.knots > 1, case.min_rows > 0, case.pins != [None; 2]].map(|kind| kind && is_met)
    });
}

/// Those of 1,000 rows take seconds each, and are left to a run with more effort.
#[test]
fn the_hard_tables_are_proved_from_their_optimum_and_from_a_poor_mesh() {
    for row in reference("tables").into_iter().filter(|row| effort() > 1 || hard_table(row).samples().len() < 1000) {
        let (table, solver) = (hard_table(&row), Solver::new().knots(row["knots"].as_u64().unwrap() as usize));
        let best = (row["least_sse"].as_f64().unwrap() / table.samples().map(|row| row[2]).sum::<f64>()).sqrt();
        let [good, poor] = [solver.clone(), solver.start(Start::Uniform).iterations(0)]
            .map(|solver| global(&solver.fit_table(&table).unwrap()));
        assert!(good.is_reached && good.lower_bound <= best && good.better.is_none(), "{row}: {good:?}");
        assert!(
            best * (1.0 - GAP) <= poor.lower_bound && poor.lower_bound <= best && !poor.is_reached,
            "{row}: {poor:?}"
        );
        assert!((poor.better.unwrap().error / best - 1.0).abs() < 1e-9 && poor.reason.contains("a better mesh exists"));
    }
}

fn edited(fit: &Solution, edit: impl FnOnce(&mut Value)) -> Solution {
    let mut file = Vec::new();
    fit.write_json(&mut file).unwrap();
    let mut file = serde_json::from_slice(&file).unwrap();
    edit(&mut file);
    Solution::read_json(file.to_string().as_bytes()).unwrap()
}

#[test]
fn the_proof_itself_meets_a_better_mesh() {
    let row = &reference("tables")[0];
    let table = hard_table(row);
    let poor = Solver::new().knots(10).start(Start::Uniform).iterations(0).fit_table(&table).unwrap();
    let better = global(&edited(&poor, |file| file["search"] = json!("exhaustive"))).better.unwrap();
    assert!(
        (better.error.powi(2) * table.samples().len() as f64 / row["least_sse"].as_f64().unwrap() - 1.0).abs() < 1e-9
    );
}

#[test]
fn the_bound_for_auto_names_its_rule_unless_the_knots_break_it() {
    let fit = Solver::new().fit_table(&hard_table(&json!({ "file": "steps-13.csv" }))).unwrap();
    let bound = global(&fit);
    assert!(
        bound.is_reached && bound.reason.starts_with("No spline with 4 knots and at least 3 rows in each cell has")
    );
    let crowded = global(&edited(&fit, |file| file["x"][1] = json!(fit.spline().x()[2] - 1e-3)));
    assert!(crowded.reason.starts_with("No spline with 4 knots has") && crowded.lower_bound <= bound.lower_bound);
}

/// The best level for 1 and 3 is 6/5, whose relative errors are 1/5 and −3/5.
#[test]
fn relative_errors_are_proved_with_the_weights_as_typed() {
    let table = Table::from_columns(&[0.0, 0.0, 1.0, 1.0], &[1.0, 3.0, 1.0, 3.0]).relative(true).build().unwrap();
    let bound = global(&Solver::new().knots(0).fit_table(&table).unwrap());
    assert!(bound.is_reached && exact(bound.lower_bound).square() * 5 <= 1 && exact(bound.error).square() * 5 >= 1);
}

#[test]
fn a_search_that_is_cut_short_keeps_a_true_bound() {
    let row = reference("tables").into_iter().find(|row| row["file"] == "noise-27.csv").unwrap();
    let table = hard_table(&row);
    let fit = Solver::new().knots(8).fit_table(&table).unwrap();
    let bound = GlobalCertifier::new().stop_when(|| true).certify(&fit).unwrap();
    assert!(0.5 * fit.error() < bound.lower_bound && bound.lower_bound < fit.error(), "{bound:?}");
    assert!(!bound.is_reached && bound.reason.contains("stopped"), "{bound:?}");
}

#[test]
fn an_exact_fit_has_no_gap_and_a_nearly_exact_one_says_why_it_has() {
    let fit = |y: &[f64]| {
        Solver::new().knots(1).fit_table(&Table::from_columns(&[0.0, 1.0, 2.0, 3.0, 4.0], y).build().unwrap()).unwrap()
    };
    let exact = global(&edited(&fit(&[2.0, 1.0, 0.0, 1.0, 2.0]), |file| {
        (file["x"], file["y"]) = (json!([0, 2, 4]), json!([2, 0, 2]))
    }));
    assert!(exact.is_reached && exact.gap == 0.0);
    assert!(global(&fit(&[0.3, 0.2, 0.1, 0.4, 0.7])).reason.contains("exact but for rounding"));
}

#[test]
fn what_the_bound_does_not_cover_is_refused_by_name() {
    let (x, y): (Vec<f64>, Vec<f64>) = (0..100_001).map(|row| (f64::from(row), f64::from(row % 7))).unzip();
    let short = || Table::from_columns(&x[..20], &y[..20]);
    let fit = |table: freeknot::TableBuilder| Solver::new().knots(1).fit_table(&table.build().unwrap()).unwrap();
    let refusal = |fit: Solution| GlobalCertifier::new().certify(&fit).unwrap_err();
    for (table, flag) in [
        (short().decreasing(true), "--decreasing"),
        (short().slope(Some(1.0), None), "--slope"),
        (short().min_width(2), "--min-width"),
    ] {
        assert_eq!(refusal(fit(table)), CertifyError::LimitNotCovered(flag));
    }
    let moved = |table| edited(&fit(table), |file| file["x"][1] = json!(0.5));
    assert_eq!(refusal(moved(short().min_rows(4))), CertifyError::LimitNotKept("--min-rows"));
    assert_eq!(refusal(moved(short().jumps(true))), CertifyError::LimitNotKept("--jumps"));
    assert_eq!(refusal(moved(short().through(3, 9))), CertifyError::PinNotKept { x: 3.0 });
    assert_eq!(refusal(fit(Table::from_columns(&x, &y))), CertifyError::RowsNotRecorded { rows: 100_001 });
    assert!(global(&fit(Table::from_columns(&x[1..], &y[1..]))).is_reached);
}

/// A huge value in a cell without rows must not excuse the miss.
#[test]
fn a_spline_that_gains_by_missing_its_point_is_refused() {
    let table = Table::from_columns(&[0.0, 1.0, 2.0, 3.0], &[0.0, 1.1, 1.9, 3.0]).on(0, 5).through(1.5, 0);
    let fit = Solver::new().knots(1).fit_table(&table.build().unwrap()).unwrap();
    let missing = edited(&fit, |file| (file["x"], file["y"]) = (json!([0, 3, 5]), json!([0, 3, 1e10])));
    assert_eq!(GlobalCertifier::new().certify(&missing), Err(CertifyError::PinNotKept { x: 1.5 }));
}

/// The mean of the two rows is no double, so the fit is not the best function.
#[test]
fn a_single_x_is_bounded_by_its_scatter() {
    let table = Table::from_columns(&[1.0, 1.0], &[1e16, 1e16 + 2.0]).on(0, 2).build().unwrap();
    assert!(global(&Solver::new().knots(0).fit_table(&table).unwrap()).lower_bound <= 1.0);
}

#[test]
fn a_relative_weight_that_underflows_on_its_way_gives_no_false_bound() {
    let table = Table::from_columns(&[0.0, 1.0, 2.0], &[8.2e-9, 6.5e-9, 1.13e-8]).weights(&[5e-324; 3]).relative(true);
    let fit = Solver::new().knots(0).fit_table(&table.build().unwrap()).unwrap();
    assert!(global(&edited(&fit, |file| file["y"] = json!([1e-8, 1e-8]))).lower_bound <= global(&fit).error);
}

#[test]
fn a_large_error_is_not_taken_for_the_rounding_of_far_larger_values() {
    let (x, y): (Vec<f64>, Vec<f64>) =
        (0..22).map(|row| (f64::from(row), 3f64.powi(row) * f64::from(4 + row % 3) / 4.0)).unzip();
    let table = Table::from_columns(&x, &y).relative(true).through(3.5, 60).build().unwrap();
    let fit = Solver::new().knots(6).fit_table(&table).unwrap();
    let bound = global(&fit);
    assert!(
        !bound.reason.contains("exact") && (bound.is_reached || fit.search() == Some(SearchKind::Heuristic)),
        "{bound:?}"
    );
    let understated = edited(&fit, |file| file["error"] = json!(0.999 * fit.error()));
    assert_eq!(Certifier::new().certify(&understated).unwrap().verdict, Verdict::Refuted);

    let spike = Table::from_columns(&[0.0, 4.0, 8.0, 9.0], &[0.72, 3.77, 1e12, 2.07]).through(0.5, 0).build().unwrap();
    let fit = Solver::new().knots(2).fit_table(&spike).unwrap();
    assert!(fit.error() < 0.01 || fit.search() == Some(SearchKind::Heuristic), "{fit}");
}

#[test]
fn the_claim_names_its_jumps_and_conditions_and_needs_them_kept() {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 3.0, 1.0, 7.0, 2.0]);
    let table = || Table::from_columns(&x, &y);
    let fit = |table: freeknot::TableBuilder| Solver::new().knots(1).fit_table(&table.build().unwrap()).unwrap();
    let with_nodes = |fit: &Solution, x: Value, y: Value| {
        GlobalCertifier::new().certify(&edited(fit, |file| (file["x"], file["y"]) = (x.clone(), y.clone())))
    };
    let (jumps, through) = (fit(table().jumps(true).on(-1, 5)), fit(table().through(1, 3)));
    assert!(global(&jumps).reason.starts_with("No fit with 1 jump has"));
    assert!(global(&through).reason.starts_with("No spline with 1 knot and the same conditions has"));
    for [left, right] in [[1.5, 2.0], [1.0, 1.5], [1.0, 3.0]] {
        let refusal = with_nodes(&jumps, json!([-1, left, right, 5]), json!([0, 0, 0, 0]));
        assert_eq!(refusal, Err(CertifyError::LimitNotKept("--jumps")));
    }
    assert_eq!(with_nodes(&through, json!([0, 1, 4]), json!([9, 3.001, 9])), Err(CertifyError::PinNotKept { x: 1.0 }));
    // Two jumps fit five rows exactly, although one piece then has a single row.
    assert!(with_nodes(&jumps, json!([-1, 0, 1, 2, 3, 5]), json!([0, 0, 0, 0, 0, 0])).unwrap().lower_bound < 1e-9);
}
