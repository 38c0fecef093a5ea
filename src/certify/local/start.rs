//! What is taken from a result: the knots to start from, and which of them stay.

use crate::certify::CertifyError;
use crate::certify::precision::DATA_BUDGET;
use crate::expr::Expr;
use crate::integrals::{Obstacle, enclose_number, jump_near};
use crate::number::{Budget, Interval, Number};
use crate::problem::{Equation, Problem, ProblemError, Role};
use crate::resolved::{Coefficients, Target};
use crate::spline::Spline;

/// A knot stands for a jump of a that is within this share of the shorter cell beside it.
const JUMP_REACH: f64 = 1e-3;
/// The precision at which jumps are first looked for.
const JUMP_BITS: u32 = 128;

enum Knot<'a> {
    Free(f64),
    /// Fixed by the problem, at this formula's exact value.
    Typed(&'a Expr),
    /// Fixed by the solver, within `reach` of a proved jump of `a`. It is held at the jump itself.
    AtJump {
        a: &'a Expr,
        x: f64,
        reach: f64,
    },
}

pub(super) struct Start<'a> {
    pub spline: &'a Spline,
    /// Whether each knot is free.
    pub moving: Vec<bool>,
    knots: Vec<Knot<'a>>,
}

impl<'a> Start<'a> {
    /// Finds the problem's fixed knots among the spline's. Of `also_fixed`, which may come from an
    /// edited file, only those at a jump of a are held.
    pub(super) fn new(problem: &'a Problem, spline: &'a Spline, also_fixed: &[f64]) -> Result<Self, CertifyError> {
        let ends = [spline.x()[0], spline.x()[spline.x().len() - 1]];
        if let Some((x, _)) = problem.interval().into_iter().zip(ends).find(|(typed, node)| typed != node) {
            return Err(CertifyError::Mismatch { x });
        }
        let index = |x: f64| {
            let index = spline.knots().partition_point(|&knot| knot < x);
            if spline.knots().get(index) == Some(&x) { Ok(index) } else { Err(CertifyError::Mismatch { x }) }
        };
        let mut knots: Vec<Knot> = spline.knots().iter().copied().map(Knot::Free).collect();
        check_end_conditions(problem)?;
        let budget = &mut Budget::new(DATA_BUDGET);
        for &x in also_fixed {
            let index = index(x)?;
            let reach = JUMP_REACH * (x - spline.x()[index]).min(spline.x()[index + 2] - x);
            if let Equation::Diffusion { a, .. } = &problem.equation
                && let Some(a) = a.formula()
                && let Ok(Some(_)) = jump_near(a, x, reach, JUMP_BITS, budget)
            {
                knots[index] = Knot::AtJump { a, x, reach };
            }
        }
        for typed in &problem.requirements.fixed {
            knots[index(typed.value)?] = Knot::Typed(&typed.formula);
        }
        Ok(Self { spline, moving: knots.iter().map(|knot| matches!(knot, Knot::Free(_))).collect(), knots })
    }

    /// Encloses the fixed knots, and puts each free one at a single float.
    pub(super) fn knots(&self, bits: u32, budget: &mut Budget) -> Result<Vec<Interval>, Obstacle> {
        let enclose = |knot: &Knot| match *knot {
            Knot::Free(x) => Ok(Interval::from_f64(x, bits).centre()),
            Knot::Typed(formula) => enclose_number(formula, Role::FixedKnot, bits, budget),
            Knot::AtJump { a, x, reach } => {
                jump_near(a, x, reach, bits, budget)?.ok_or(Obstacle::Number(Role::FixedKnot))
            }
        };
        self.knots.iter().map(enclose).collect()
    }
}

/// Refuses an exact solution that the solver would refuse, as one that contradicts an end condition.
/// No proof rests on this check.
fn check_end_conditions(problem: &Problem) -> Result<(), CertifyError> {
    if !matches!(problem.equation, Equation::Diffusion { exact: Some(_), .. }) {
        return Ok(());
    }
    match Coefficients::resolve(problem).and_then(|data| Target::new(&data)?.exact(problem)) {
        Err(fault @ (ProblemError::ExactJumps { .. } | ProblemError::ExactContradicted { .. })) => {
            Err(CertifyError::Problem(fault))
        }
        _ => Ok(()),
    }
}
