//! What is taken from a result: the knots to start from, and which of them stay.

use rug::Rational;

use super::CertifyError;
use crate::expr::Expr;
use crate::integrals::{Obstacle, enclose_number};
use crate::number::{Budget, Interval, Number, simplest_rational};
use crate::problem::{Kind, Problem, ProblemError, Role};
use crate::spline::Spline;
use crate::target::{Coefficients, Target};

enum Knot<'a> {
    Free(f64),
    /// Fixed by the problem, at this formula's exact value.
    Typed(&'a Expr),
    /// Fixed by the solver, at a jump of a that it located to within a float.
    Placed(f64),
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
        let jumps = jumps_of_a(problem)?;
        for &x in also_fixed {
            let index = index(x)?;
            if jumps.contains(&x) {
                knots[index] = Knot::Placed(x);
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
            // A jump at 1/3 or 0.3 gets its knot exactly there. At π/4 the knot is a float or so away.
            Knot::Placed(x) => {
                let [low, high] =
                    [x.next_down(), x.next_up()].map(|bound| Rational::from_f64(bound).unwrap_or_default());
                Ok(Interval::around(&simplest_rational(low, high), bits))
            }
        };
        self.knots.iter().map(enclose).collect()
    }
}

/// Where the solver finds a to jump. An exact solution that it would refuse is refused here too, since
/// f would not stand for it. Any other fault of the data is left to the intervals.
fn jumps_of_a(problem: &Problem) -> Result<Vec<f64>, CertifyError> {
    let target = (problem.kind() == Kind::BoundaryValue).then(|| Target::new(&Coefficients::resolve(problem)?));
    let Some(Ok(target)) = target else { return Ok(Vec::new()) };
    if let Err(fault @ (ProblemError::ExactJumps { .. } | ProblemError::ExactContradicted { .. })) =
        target.exact(problem)
    {
        return Err(CertifyError::Problem(fault));
    }
    Ok(target.features().interfaces.into_iter().map(|x| target.units.user_x(x)).collect())
}
