//! Random mixtures of limits, against brute force.

use freeknot::{LimitError, SolveError, Solver, Start};
use proptest::prelude::any;

use crate::case::Case;
use crate::generate::Random;
use crate::oracle;
use crate::support::for_all_counting;

/// The oracle may break a limit by 1e-9, and gains a few times that from it.
const ORACLE: f64 = 1e-7;

#[test]
fn the_values_are_the_best_for_their_knots() {
    for_all_counting(600, any::<u32>(), |seed| {
        let mut random = Random::new(seed);
        let knots = random.below(4);
        let case = Case { fixed: Vec::new(), ..Case::random(&mut random, 40, knots) };
        let mut x: Vec<f64> = (0..knots).map(|_| random.uniform()).chain([0.0, 1.0]).collect();
        x.sort_by(f64::total_cmp);
        let Some(best) = oracle::on_mesh(&case, &x) else { return [false; 3] };
        let solver = Solver::new().start(Start::Knots(x.clone())).iterations(0);
        let fit = solver.fit_table(&case.table().unwrap()).unwrap();
        case.assert_kept_by(fit.spline());
        assert_eq!(fit.spline().x(), x);
        assert!(fit.error() <= best + ORACLE, "{case:?} on {x:?}: {} but {best}", fit.error());
        [case.bend != 0.0, case.slopes[0].is_some(), !case.through.is_empty()]
    });
}

#[test]
fn no_mesh_on_a_grid_does_better() {
    for_all_counting(220, any::<u32>(), |seed| {
        let mut random = Random::new(seed);
        let free = 1 + random.below(2);
        let mut case = Case::random(&mut random, 12, free);
        case.fixed.truncate(2 - free);
        let Some(best) = oracle::on_grid(&case, free, if free == 1 { 100 } else { 15 }) else { return [false; 3] };
        let fit = Solver::new().knots(free + case.fixed.len()).fit_table(&case.table().unwrap());
        let fit = fit.unwrap_or_else(|fault| panic!("{case:?}: {fault}"));
        case.assert_kept_by(fit.spline());
        // The search takes minima within 1e-6 of each other for the same.
        assert!(fit.error() <= best * (1.0 + 1e-6) + ORACLE, "{case:?} {fit:?} but {best}");
        [case.bend != 0.0, case.min_rows > 0 || case.min_width > 0.0, !case.through.is_empty()]
    });
}

#[test]
fn the_limits_hold_exactly_with_any_size_and_start() {
    for_all_counting(260, any::<u32>(), |seed| {
        let mut random = Random::new(seed);
        let (rows, knots) = (4 + random.below(40), [3, 4, 6, 9, 30][random.below(5)]);
        let case = Case::random(&mut random, rows, knots);
        let solver = match random.below(4) {
            0 => Solver::new().knots(knots).start(Start::Uniform),
            1 => Solver::new().tolerance(0.1 + random.uniform()).iterations(2),
            _ => Solver::new().knots(knots).iterations(1 + random.below(3)),
        };
        let fit = match solver.fit_table(&case.table().unwrap()) {
            Ok(fit) => fit,
            Err(SolveError::Limit(LimitError::StartMissesPoints { .. })) => return [false; 2],
            Err(SolveError::Limit(_)) if case.min_rows > 0 || case.min_width > 0.0 => return [false; 2],
            Err(fault) => panic!("{case:?}: {fault}"),
        };
        case.assert_kept_by(fit.spline());
        let error = case.samples.error_of(|x| fit.spline().eval(x));
        assert!((error - fit.error()).abs() <= 1e-9 * (1.0 + error), "{case:?}");
        [fit.notes().iter().any(|note| note.contains("no use")), case.bend != 0.0]
    });
}
