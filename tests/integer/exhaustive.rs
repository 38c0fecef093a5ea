//! Small random problems against a search that tries every link at every input.

use freeknot::{Norm, Problem, Side, SolveError, Solver, Table};
use proptest::prelude::*;

use crate::support::for_all_counting;
use crate::{has_note, knots, nodes, outputs, rounded};

#[derive(Clone, Debug)]
struct Case {
    /// The target and its weight at x = 0, 1, ...
    rows: Vec<(f64, f64)>,
    side: Option<Side>,
    is_relative: bool,
    pins: [Option<i64>; 2],
    fixed: Option<i64>,
}

fn cases() -> impl Strategy<Value = Case> {
    let rows = prop::collection::vec((-3.0..3.0, prop::sample::select(vec![1.0, 1.0, 4.0])), 4..14);
    let side = prop::sample::select(vec![None, None, Some(Side::Above), Some(Side::Below)]);
    let rarely = || prop::bool::weighted(0.25);
    (rows, side, [rarely(), rarely(), rarely(), rarely()]).prop_map(
        |(mut rows, side, [is_relative, left, right, fixed])| {
            let mut value = if is_relative { 45.0 } else { 0.0 };
            for row in &mut rows {
                value += row.0;
                row.0 = value;
            }
            let pin = |is_pinned: bool, row: usize| is_pinned.then(|| f64::round(rows[row].0) as i64);
            Case {
                pins: [pin(left, 0), pin(right, rows.len() - 1)],
                fixed: fixed.then_some(2),
                rows,
                side,
                is_relative,
            }
        },
    )
}

impl Case {
    fn error(&self, [x, y]: [i64; 2]) -> f64 {
        let (value, weight) = self.rows[x as usize];
        let miss = y as f64 - value;
        let pin = if x == 0 { self.pins[0] } else { self.pins[1].filter(|_| x as usize + 1 == self.rows.len()) };
        match self.side {
            Some(Side::Above) if miss < 0.0 => f64::INFINITY,
            Some(Side::Below) if miss > 0.0 => f64::INFINITY,
            _ if pin.is_some_and(|pin| pin != y) => f64::INFINITY,
            _ => miss.abs() * weight.sqrt() / if self.is_relative { value.abs() } else { 1.0 },
        }
    }

    /// For 1, 2, ... links exactly, the least error if it is at most `cap`, and else infinity.
    fn least_errors(&self, cap: f64) -> Vec<f64> {
        let last = self.rows.len() as i64 - 1;
        let all = (0..=last).flat_map(|x| (-60..110).map(move |y| [x, y]));
        let points: Vec<[i64; 2]> = all.filter(|&point| self.error(point) <= cap).collect();
        let link = |a: [i64; 2], b: [i64; 2]| match self.fixed {
            Some(fixed) if a[0] < fixed && fixed < b[0] => f64::INFINITY,
            _ => (a[0]..=b[0]).map(|x| self.error([x, rounded(a, b, x)])).fold(0.0, f64::max),
        };
        let mut best: Vec<f64> = points.iter().map(|point| if point[0] == 0 { 0.0 } else { f64::INFINITY }).collect();
        let mut errors = Vec::new();
        for _ in 0..last {
            let to = |&end: &[i64; 2]| {
                let starts = points.iter().zip(&best).filter(|(start, error)| start[0] < end[0] && **error <= cap);
                starts.map(|(&start, error)| error.max(link(start, end))).fold(f64::INFINITY, f64::min)
            };
            best = points.iter().map(to).collect();
            let ends = points.iter().zip(&best).filter(|(end, error)| end[0] == last && **error <= cap);
            errors.push(ends.map(|end| *end.1).fold(f64::INFINITY, f64::min));
        }
        errors
    }

    fn solve(&self, solver: &Solver, as_table: bool) -> Result<freeknot::Solution, SolveError> {
        macro_rules! with_options {
            ($builder:expr) => {{
                let mut builder = $builder.integer(true).norm(Norm::Max).relative(self.is_relative);
                builder = builder.fixed(self.fixed.map(|x| x as f64));
                if let Some(side) = self.side {
                    builder = builder.side(side);
                }
                if let Some(pin) = self.pins[0] {
                    builder = builder.left(pin as f64);
                }
                if let Some(pin) = self.pins[1] {
                    builder = builder.right(pin as f64);
                }
                builder.build().unwrap()
            }};
        }
        let (values, weights): (Vec<f64>, Vec<f64>) = self.rows.iter().copied().unzip();
        let x: Vec<f64> = (0..values.len()).map(|x| x as f64).collect();
        if as_table {
            return solver.fit_table(&with_options!(Table::from_columns(&x, &values).weights(&weights)));
        }
        let problem = Problem::fit(move |x: f64| values[x as usize]).weight(move |x: f64| weights[x as usize]);
        solver.solve(&with_options!(problem.on(0, x[x.len() - 1])))
    }

    /// The solution has these knots, and this error by its own account and by ours.
    fn check(&self, solution: &freeknot::Solution, count: usize, error: f64) {
        let measured = outputs(solution).map(|point| self.error(point)).fold(0.0, f64::max);
        // Weights are powers of 4, so both ways to scale an error give the same bits.
        assert_eq!((knots(solution), solution.error(), measured), (count, error, error));
        assert!(self.fixed.is_none_or(|fixed| nodes(solution).iter().any(|node| node[0] == fixed)));
        assert!(!has_note(solution, "not known"));
    }
}

#[test]
fn the_count_is_the_fewest_and_the_error_the_least_for_it() {
    for_all_counting(500, (cases(), 0.4..3.5, any::<bool>()), |(case, tolerance, as_table)| {
        let tolerance = if case.is_relative { tolerance / 45.0 } else { tolerance };
        let best = case.least_errors(tolerance).into_iter().enumerate().find(|best| best.1 <= tolerance);
        match (case.solve(&Solver::new().max_error(tolerance), as_table), best) {
            (Ok(solution), Some((count, error))) => case.check(&solution, count, error),
            (Err(SolveError::NoWholeOutput(_) | SolveError::PinBeyondBand(_)), None) => {}
            other => panic!("{other:?}"),
        }
        [best.is_none(), best.is_some_and(|best| best.0 >= 3)]
    });
}

#[test]
fn a_given_count_is_met_exactly_with_the_least_error() {
    for_all_counting(400, (cases(), 0..11usize, any::<bool>()), |(case, extra, as_table)| {
        let count = 1 + extra % (case.rows.len() - 2);
        let error = case.least_errors(if case.is_relative { 0.1 } else { 4.0 })[count];
        let solution = error.is_finite().then(|| case.solve(&Solver::new().knots(count), as_table).unwrap());
        solution.iter().for_each(|solution| case.check(solution, count, error));
        [solution.is_some(), solution.is_some_and(|solution| has_note(&solution, "the same outputs"))]
    });
}
