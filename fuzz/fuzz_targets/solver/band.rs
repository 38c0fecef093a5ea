//! The largest error, in real and in whole numbers: no input has a larger error than is stated, or the wrong side.

use arbitrary::Arbitrary;
use freeknot::{Expr, Norm, Problem, Side, Solution, SolveError, Solver, Spacing, Table, Termination};

use crate::formula::Case;

const SAMPLES: u32 = 1009;

#[derive(Arbitrary, Debug)]
pub struct Band {
    /// A count of knots, or a tolerance in steps of 2^(1/8).
    size: Result<u8, u8>,
    is_above: Option<bool>,
    is_even: bool,
}

/// Quarters at consecutive or scattered whole x.
#[derive(Arbitrary, Debug)]
pub struct Whole {
    pin: Option<i8>,
    rows: Vec<(u8, i16)>,
}

impl Band {
    fn solver(&self, least_tolerance: f64) -> Solver {
        match self.size {
            Ok(knots) => Solver::new().knots(usize::from(knots % 16)),
            Err(steps) => Solver::new().tolerance(least_tolerance * 2f64.powf(f64::from(steps % 96) / 8.0)),
        }
    }

    fn spacing(&self) -> Spacing {
        if self.is_even { Spacing::Even } else { Spacing::Free }
    }

    fn side(&self) -> Option<Side> {
        self.is_above.map(|is_above| if is_above { Side::Above } else { Side::Below })
    }

    /// `misses` are the outputs less the target.
    fn check(&self, solution: &Solution, misses: impl Iterator<Item = f64>, rounding: f64) {
        if let Ok(knots) = self.size {
            assert_eq!(solution.spline().knots().len(), usize::from(knots % 16));
        }
        let is_met = solution.tolerance().is_none_or(|tolerance| solution.error() <= tolerance);
        assert_eq!(is_met, solution.termination() != Termination::ToleranceOutOfReach);
        for miss in misses {
            assert!(miss.abs() <= solution.error() + rounding, "{miss}: {solution}");
            assert!(self.is_above.is_none_or(|is_above| if is_above { miss >= -rounding } else { miss <= rounding }));
        }
    }
}

pub fn check_formula(band: &Band, case: &Case) {
    let ((left, length), target) = (case.interval(), case.function().parse::<Expr>().unwrap());
    let problem = Problem::fit(&target).on(left, left + length).norm(Norm::Max).spacing(band.spacing());
    let problem = band.side().into_iter().fold(problem, |problem, side| problem.side(side)).build().unwrap();
    let solution = match band.solver(0.01).solve(&problem) {
        Ok(solution) => solution,
        Err(fault) => return assert!(matches!(fault, SolveError::JumpBeyondBand(_)), "{fault}"),
    };
    // No sample lies on a kink or a jump, which are at multiples of 1/257. The terms are below 400 in size.
    let points = (0..=SAMPLES).map(|i| left + length * (f64::from(i) / f64::from(SAMPLES)));
    band.check(&solution, points.map(|x| solution.spline().eval(x) - target.eval(x)), 1e-12);
}

pub fn check_integers(band: &Band, case: &Whole) {
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for &(step, quarters) in case.rows.iter().take(24) {
        x.push(x.last().unwrap_or(&0.0) + f64::from(step % 5));
        y.push(f64::from(quarters % 512) / 4.0);
    }
    let mut table = Table::from_columns(&x, &y).norm(Norm::Max).integer(true).spacing(band.spacing());
    table = band.side().into_iter().fold(table, |table, side| table.side(side));
    let Ok(table) = case.pin.into_iter().fold(table, |table, pin| table.left(i32::from(pin))).build() else { return };
    let solution = match band.solver(0.25).fit_table(&table) {
        Ok(solution) => solution,
        Err(SolveError::NoWholeOutput(_) | SolveError::PinBeyondBand(_) | SolveError::TooFewWholeNumbers(_)) => return,
        Err(SolveError::NoEvenTable(_)) => return assert!(band.is_even),
        Err(fault) => {
            return assert!(matches!(fault, SolveError::TooFewForAnyError(_)) && band.side().is_some(), "{fault}");
        }
    };
    assert!(case.pin.is_none_or(|pin| solution.spline().y()[0] == f64::from(pin)));
    let output = |x: f64| solution.spline().eval_integer(x as i64).unwrap() as f64;
    band.check(&solution, x.iter().zip(&y).map(|(&x, y)| output(x) - y), 0.0);
}
