//! Level segments, against a dense grid of knots.

use freeknot::nalgebra::{DMatrix, DVector};
use freeknot::{Segment, Solution, Solver};

use crate::generate::{Random, Samples};
use crate::shell::Folder;
use crate::support::effort;

/// The least error with these knots: a constant, and a ramp across each cell that is not level.
fn error_with(samples: &Samples, knots: &[f64], level: &[usize]) -> f64 {
    let nodes = [&[0.0], knots, &[1.0]].concat();
    let cells: Vec<usize> = (0..=knots.len()).filter(|cell| !level.contains(&(cell + 1))).collect();
    let term = |row: usize, column: usize| {
        cells.get(column).map_or(1.0, |&cell| samples.x[row].clamp(nodes[cell], nodes[cell + 1]) - nodes[cell])
    };
    let root = |row: usize| samples.weights[row].sqrt();
    let design = DMatrix::from_fn(samples.x.len(), cells.len() + 1, |row, column| root(row) * term(row, column));
    let y = DVector::from_fn(samples.x.len(), |row, _| root(row) * samples.y[row]);
    let factors = (design.tr_mul(&design)).cholesky().map(|normal| normal.solve(&design.tr_mul(&y)));
    factors.map_or(f64::INFINITY, |factors| (design * factors - y).norm() / samples.weights.iter().sum::<f64>().sqrt())
}

fn least_on_grid(samples: &Samples, grid: &[f64], knots: &mut Vec<f64>, count: usize, level: &[usize]) -> f64 {
    if knots.len() == count {
        return error_with(samples, knots, level);
    }
    let mut least = f64::INFINITY;
    for (index, &x) in grid.iter().enumerate() {
        knots.push(x);
        least = least.min(least_on_grid(samples, &grid[index + 1..], knots, count, level));
        knots.pop();
    }
    least
}

fn fit(samples: &Samples, solver: Solver, level: impl IntoIterator<Item = Segment>) -> Solution {
    solver.fit_table(&samples.table().level(level).build().unwrap()).unwrap()
}

#[test]
fn no_knots_of_a_dense_grid_do_better() {
    let cases: [(usize, &[usize]); 10] = [
        (1, &[1]),
        (1, &[2]),
        (2, &[1]),
        (2, &[2]),
        (2, &[3]),
        (2, &[1, 3]),
        (2, &[1, 2]),
        (3, &[2]),
        (3, &[3]),
        (3, &[2, 4]),
    ];
    for seed in 0..100 * effort() {
        let ((knots, level), mut random) = (cases[seed as usize % cases.len()], Random::new(seed));
        let samples = Samples::varied(&mut random, 8 + seed as usize % 23);
        let steps = [1000, 80, 20][knots - 1];
        let mut grid: Vec<f64> =
            (1..steps).map(|step| f64::from(step) / f64::from(steps)).chain(samples.x.clone()).collect();
        grid.retain(|&x| 0.0 < x && x < 1.0);
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let named =
            |&number: &usize| if number == knots + 1 && seed % 4 < 2 { Segment::Last } else { Segment::Number(number) };
        let found = fit(&samples, Solver::new().knots(knots), level.iter().map(named));
        let (spline, least) = (found.spline(), least_on_grid(&samples, &grid, &mut Vec::new(), knots, level));
        assert!(level.iter().all(|&number| spline.y()[number - 1] == spline.y()[number]), "seed {seed}: {found}");
        // A cell keeps a width of 1e-7, and the normal equations lose about as much.
        assert!(found.error() <= least * (1.0 + 1e-6), "seed {seed}: {found} against {least}");
    }
}

#[test]
fn the_plateau_has_its_knot_its_level_and_its_format() {
    let folder = Folder::with("t.csv", include_str!("../hard-tables/plateau.csv"));
    for size in ["-n 1", "", "--tol 0.38", "-n 1 --increasing --concave"] {
        assert_eq!(folder.json(&format!("fit --data t.csv {size} --level last -o t.json"))["format"], 3);
        let fit = Solution::open(folder.path("t.json")).unwrap();
        let ([_, knot, _], [_, level, end]) = (fit.spline().x(), fit.spline().y()) else { panic!("{fit}") };
        assert!((knot - 134.333).abs() < 5e-4 && (level - 9.0).abs() < 1e-12 && level == end, "{fit}");
        assert!((18.0 * fit.error().powi(2) - 2.476_755).abs() < 1e-6);
        let statistics = fit.statistics().unwrap();
        assert!(statistics.slope_errors[1].is_none() && statistics.knot_intervals[0].is_some());
    }
}

#[test]
fn long_tables_and_auto_find_their_shapes() {
    for rows in [60, 3000] {
        let mut random = Random::new(rows);
        let mut noisy = |shape: fn(f64) -> f64| {
            Samples::of((0..=rows).map(|row| f64::from(row) / f64::from(rows)), |x| shape(x) + 0.005 * random.noise())
        };
        let ramp = fit(&noisy(|x| x.clamp(0.3, 0.7)), Solver::new(), [Segment::First, Segment::Last]);
        let valley =
            fit(&noisy(|x| (0.3 - x).max(0.0) + (x - 0.7).max(0.0)), Solver::new().knots(2), [Segment::Number(2)]);
        for found in [ramp, valley] {
            assert!(matches!(found.spline().knots(), [a, b] if (a - 0.3).abs() + (b - 0.7).abs() < 0.04), "{found}");
        }
    }
}

#[test]
fn what_makes_no_sense_is_refused_by_name() {
    let folder = Folder::with("t.csv", Samples::peak().csv());
    for (options, cause) in [
        ("--level 2", "only first and last"),
        ("-n 1 --level 3", "segment 3"),
        ("-n 1 --level 0", "a number from 1"),
        ("-n 1 --level middle", "first, last or"),
        ("-n 1 --level last --slope 1,", "--level contradicts --slope"),
        ("-n 1 --level last --jumps", "cannot be combined with --level"),
        ("-n 1 --level last --norm max", "--level is for least squares"),
    ] {
        folder.assert_refuses(&format!("fit --data t.csv {options}"), cause);
    }
}
