//! A table's fit keeps its limits, reports its error truly, and for `auto` has the least criterion that it shows. No
//! fit is below the global bound of another.

use arbitrary::Arbitrary;
use freeknot::certify::{CertifyError, GlobalCertifier};
use freeknot::front_end::Note;
use freeknot::{SearchKind, Segment, Solution, SolveError, Solver, Start, Table, TableError};

use crate::place::Place;

/// A table on [0, 1], which may have limits.
#[derive(Arbitrary, Debug)]
pub struct Limited {
    slopes: [Option<i8>; 2],
    is_convex: Option<bool>,
    pins: [Option<i8>; 2],
    through: [Option<(Place, i8)>; 3],
    min_width: Option<Place>,
    min_rows: Option<u8>,
    fixed: Option<Place>,
    /// A count, a tolerance, or neither for as many knots as the data support.
    size: Option<Result<u8, u8>>,
    is_uniform: bool,
    has_jumps: bool,
    level: [Option<u8>; 2],
    rows: Vec<(Place, i8, u8)>,
}

pub fn check_limits(case: &Limited) {
    let (tenths, rows) = (|number: i8| f64::from(number) / 10.0, || case.rows.iter().take(60));
    let x: Vec<f64> = rows().map(|row| row.0.share()).collect();
    let y: Vec<f64> = rows().map(|row| tenths(row.1)).collect();
    let weights: Vec<f64> = rows().map(|row| 10f64.powi(i32::from(row.2 % 4))).collect();
    let ([low, high], pins) = (case.slopes.map(|slope| slope.map(tenths)), case.pins.map(|pin| pin.map(tenths)));
    let min_width = case.min_width.map_or(0.0, |width| width.share() / 4.0);
    let min_rows = usize::from(case.min_rows.unwrap_or(0) % 8);
    let points = || case.through.iter().flatten().map(|&(place, y)| (place.share(), tenths(y)));
    let mut table = Table::from_columns(&x, &y).weights(&weights).on(0, 1).fixed(case.fixed.map(Place::share));
    table = table.slope(low, high).convex(case.is_convex == Some(true)).concave(case.is_convex == Some(false));
    table = points()
        .fold(table.jumps(case.has_jumps).min_width(min_width).min_rows(min_rows), |table, (x, y)| table.through(x, y));
    let segment =
        |choice: u8| [Segment::First, Segment::Last, Segment::Number(2), Segment::Number(3)][usize::from(choice % 4)];
    table = table.level(case.level.into_iter().flatten().map(segment));
    table = pins[0].into_iter().fold(table, |table, pin| table.left(pin));
    let table = match pins[1].into_iter().fold(table, |table, pin| table.right(pin)).build() {
        Ok(table) => table,
        Err(fault) => return assert!(matches!(fault, TableError::Limit(_) | TableError::NoRows), "{fault}"),
    };
    let solver = match case.size {
        Some(Ok(knots)) => Solver::new().knots(1 + usize::from(knots % 12)),
        Some(Err(tolerance)) => Solver::new().tolerance(f64::from(tolerance) / 32.0 + 0.01).iterations(3),
        None => Solver::new(),
    };
    let solution = match solver.start(if case.is_uniform { Start::Uniform } else { Start::Auto }).fit_table(&table) {
        Ok(solution) => solution,
        Err(fault) => return assert!(matches!(fault, SolveError::Limit(_)), "{fault}"),
    };
    let (nodes, values) = (solution.spline().x(), solution.spline().y());
    let slopes: Vec<f64> = (1..nodes.len()).map(|k| (values[k] - values[k - 1]) / (nodes[k] - nodes[k - 1])).collect();
    if solution.typed_notes().iter().any(|note| matches!(note, Note::SlopesMissLimits { .. })) {
        if case.level != [None; 2] {
            return;
        }
        // Two different tenths always leave room for rounding.
        let (Some(slope), true) = (low, low == high) else { panic!("{solution}") };
        let on_line = |(x, y): (&f64, &f64)| (values[0] + slope * x - y).abs() <= 1e-12;
        assert!(nodes.iter().zip(values).all(on_line));
    } else {
        assert!(slopes.iter().all(|slope| (low.unwrap_or(f64::MIN)..=high.unwrap_or(f64::MAX)).contains(slope)));
        let cell = |choice: u8| [0, slopes.len() - 1, 1, 2][usize::from(choice % 4)];
        assert!(case.level.into_iter().flatten().all(|choice| slopes[cell(choice)] == 0.0));
        assert!(case.is_convex.is_none_or(|convex| slopes.is_sorted_by(|a, b| if convex { a <= b } else { a >= b })));
    }
    // With jumps, a piece includes the row on its right end.
    for cell in nodes.windows(2).step_by(1 + usize::from(case.has_jumps)) {
        assert!(cell[1] - cell[0] >= min_width);
        assert!(
            x.iter().filter(|&&x| cell[0] <= x && (x < cell[1] || (case.has_jumps && x == cell[1]))).count()
                >= min_rows
        );
    }
    assert!(case.fixed.is_none_or(|place| nodes.contains(&place.share())));
    let rounding = 1e-12 * values.iter().chain(&slopes).fold(13.0, |size: f64, y| size.max(y.abs()));
    let ends = [0.0, 1.0].into_iter().zip(pins).filter_map(|(x, pin)| Some((x, pin?)));
    assert!(points().chain(ends).all(|(x, y)| (solution.spline().eval(x) - y).abs() <= rounding));
    let squares = (0..x.len()).map(|i| weights[i] * (solution.spline().eval(x[i]) - y[i]).powi(2));
    let error = (squares.sum::<f64>() / weights.iter().sum::<f64>()).sqrt();
    assert!((error - solution.error()).abs() <= 1e-9 * error + rounding);
    let count = solution.jumps().map_or(nodes.len() - 2, |jumps| jumps.len());
    if matches!(case.size, Some(Ok(_))) {
        check_bound(&table, &solution, count, rounding);
    }
    if case.size.is_none() && case.fixed.is_none() {
        let least = solution.criteria().iter().map(|score| score.criterion).fold(f64::INFINITY, f64::min);
        let chosen = solution.criteria().iter().find(|score| score.knots == count).unwrap();
        assert!(chosen.criterion <= least + 1e-6 * least.abs(), "{solution}");
    }
}

/// The bound is sought from the uniform mesh, so that the fit's own error does not cap it.
fn check_bound(table: &Table, fit: &Solution, count: usize, rounding: f64) {
    let Ok(other) = Solver::new().knots(count).start(Start::Uniform).iterations(0).fit_table(table) else { return };
    match GlobalCertifier::new().certify(&other) {
        Ok(bound) => {
            assert!(bound.lower_bound <= bound.error.min(fit.error() + rounding), "{bound:?} is above {fit}");
            let is_best = bound.better.is_none_or(|better| fit.error() <= better.error * (1.0 + 1e-9) + rounding);
            assert!(is_best || fit.search() == Some(SearchKind::Heuristic), "{fit}");
        }
        Err(fault) => assert!(matches!(fault, CertifyError::LimitNotCovered(_)), "{fault}"),
    }
}
