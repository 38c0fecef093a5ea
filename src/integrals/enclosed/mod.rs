//! Rigorous enclosures of the cell integrals, for the problem exactly as it was typed.

mod continuity;
mod domain;
mod function;
mod infimum;
mod obstacle;
mod panel;
#[cfg(test)]
mod tests;
mod variation;

use super::{CellIntegrals, Formulas, MeshIntegrals, PointData};
use crate::expr::{Encloser, Expr};
use crate::number::{Budget, Interval, Number, Regularity};
use crate::problem::{Boundary, EndNumber, Equation, Kind, Problem, Role};
use continuity::Continuity;
pub(crate) use continuity::jump_near;
pub(crate) use domain::Domain;
pub(crate) use function::EnclosedFunction;
pub(crate) use obstacle::Obstacle;
pub(crate) use variation::Variation;

/// A problem's data, resolved once, from which the integrals on any mesh follow quickly.
pub(crate) struct EnclosedData {
    pub domain: Domain,
    /// Encloses the essential infimum of a, which is above zero. `None` for a fit.
    pub least_a: Option<Interval>,
    /// Encloses the essential infimum of r, which is not below zero.
    pub least_r: Interval,
    a: EnclosedFunction,
    r: EnclosedFunction,
    f: EnclosedFunction,
    square: EnclosedFunction,
    /// r and f, which must be continuous at a free knot.
    at_knots: [Expr; 2],
    pub ends: [Boundary<Interval>; 2],
}

impl EnclosedData {
    pub(crate) fn new(
        problem: &Problem,
        formulas: &Formulas,
        bits: u32,
        budget: &mut Budget,
    ) -> Result<Self, Obstacle> {
        let domain = Domain::new(problem.requirements.interval.each_ref().map(|end| &end.formula), bits, budget)?;
        check_exact_solution(problem, formulas, &domain, budget)?;
        let ends = ends(problem, &domain, budget)?;
        let [reaction, source] = formulas.roles();
        let a = Encloser::new(&formulas.a, bits, budget)?;
        let r = Encloser::new(&formulas.r, bits, budget)?;
        let least_a = match formulas.kind {
            Kind::Fit => None,
            Kind::BoundaryValue => Some(infimum::least(&a, Role::Diffusion, &domain, budget)?),
        };
        let least_r = infimum::least(&r, reaction, &domain, budget)?;
        let (f, square) =
            (Encloser::new(&formulas.load(), bits, budget)?, Encloser::new(&formulas.square(), bits, budget)?);
        // No unknown's hat reaches a pinned end, so f itself need not be integrable there.
        let pinned = ends.each_ref().map(|end| matches!(end, Boundary::Pinned(_)));
        Ok(Self {
            a: EnclosedFunction::new(a, Role::Diffusion, &domain, 0, [false; 2], budget)?.resolved()?,
            r: EnclosedFunction::new(r, reaction, &domain, 2, [false; 2], budget)?.resolved()?,
            f: EnclosedFunction::new(f, source, &domain, 1, pinned, budget)?.resolved()?,
            // Only the energy reads this, so a coarse enclosure will do.
            square: EnclosedFunction::new(square, source, &domain, 0, [false; 2], budget)?,
            domain,
            least_a,
            least_r,
            at_knots: [formulas.r.clone(), formulas.load()],
            ends,
        })
    }

    /// Encloses the integrals over every cell whose ends are in these two intervals, which must not meet.
    pub(crate) fn cell(&self, cell: [&Interval; 2], budget: &mut Budget) -> Result<CellIntegrals<Interval>, Obstacle> {
        if cell[0].high() >= cell[1].low() {
            return Err(Obstacle::Disorder(cell[0].to_f64()));
        }
        let ([diffusion], [square]) = (self.a.integrals(cell, budget)?, self.square.integrals(cell, budget)?);
        let (mass, load) = (self.r.integrals(cell, budget)?, self.f.integrals(cell, budget)?);
        Ok(CellIntegrals { diffusion, mass, load, constant: square * cell[0].lift(0.5) })
    }

    /// Encloses the integrals for every choice of `knots` from these intervals, and proves that the
    /// energy is twice continuously differentiable in those that are `moving`.
    pub(crate) fn mesh(
        &self,
        knots: &[Interval],
        moving: &[bool],
        budget: &mut Budget,
    ) -> Result<MeshIntegrals<Interval>, Obstacle> {
        let [left, right] = self.domain.ends();
        let nodes: Vec<Interval> = [left].into_iter().chain(knots).chain([right]).cloned().collect();
        let mut cells = Vec::with_capacity(knots.len() + 1);
        for cell in nodes.windows(2) {
            cells.push(self.cell([&cell[0], &cell[1]], budget)?);
        }
        // The data at a knot that stays cancel from every derivative, so zeros serve, even on a jump.
        let zero = || left.lift(0.0);
        let unused = || Ok(PointData { a: zero(), a_slope: zero(), r: zero(), f: zero() });
        let data = knots.iter().zip(moving).map(|(knot, &moves)| if moves { self.at(knot, budget) } else { unused() });
        Ok(MeshIntegrals { knots: data.collect::<Result<_, _>>()?, nodes, cells, ends: self.ends.clone() })
    }

    /// The data at a free knot: a must be smooth around it, and r and f continuous.
    fn at(&self, knot: &Interval, budget: &mut Budget) -> Result<PointData<Interval>, Obstacle> {
        let around = knot.clone().widened();
        let checked = |value: Interval, function: &EnclosedFunction, needed: Regularity| {
            let is_regular = value.regularity() >= needed && value.is_bounded();
            if is_regular { Ok(value) } else { Err(Obstacle::Rough(function.role, knot.to_f64())) }
        };
        let a = self.a.encloser.ranges(&around, budget)?;
        let a_slope = self.a.encloser.expand(&a, &a, knot.precision()).advance(budget)?;
        Ok(PointData {
            a: checked(a.formula().clone(), &self.a, Regularity::Smooth)?,
            a_slope: checked(a_slope, &self.a, Regularity::Defined)?,
            r: self.continuous(&self.r, &self.at_knots[0], &around, budget)?,
            f: self.continuous(&self.f, &self.at_knots[1], &around, budget)?,
        })
    }

    /// The range of a function around a free knot, once it is proved to be continuous there.
    fn continuous(
        &self,
        function: &EnclosedFunction,
        formula: &Expr,
        around: &Interval,
        budget: &mut Budget,
    ) -> Result<Interval, Obstacle> {
        let range = function.encloser.range(around, budget)?;
        let is_continuous = range.is_bounded()
            && (range.regularity() >= Regularity::Continuous
                || continuity::examine(formula, around.clone(), &self.domain, budget)? == Continuity::Continuous);
        if is_continuous { Ok(range) } else { Err(Obstacle::Rough(function.role, around.to_f64())) }
    }
}

/// Encloses a number of the problem.
pub(crate) fn enclose_number(number: &Expr, role: Role, bits: u32, budget: &mut Budget) -> Result<Interval, Obstacle> {
    let range = Encloser::constant(number, bits, budget)?.range().clone();
    if range.is_bounded() { Ok(range) } else { Err(Obstacle::Number(role)) }
}

/// Proves that an exact solution u and its flux a u′ have no jumps. With one, the f that was derived piece by
/// piece would belong to another function.
fn check_exact_solution(
    problem: &Problem,
    formulas: &Formulas,
    domain: &Domain,
    budget: &mut Budget,
) -> Result<(), Obstacle> {
    let Equation::Diffusion { exact: Some(u), .. } = &problem.equation else { return Ok(()) };
    for formula in [u, &formulas.a.times(&u.derivative())] {
        match continuity::examine(formula, domain.whole(), domain, budget)? {
            Continuity::Continuous => {}
            Continuity::Jumps(x) => return Err(Obstacle::Jumps(x)),
            Continuity::Unknown(x) => return Err(Obstacle::MayJump(x)),
        }
    }
    Ok(())
}

/// The limit of an exact solution at an end. Its value there may be undefined, as that of x ln x is at 0.
fn exact_end_value(
    u: &Expr,
    end: &Expr,
    side: usize,
    domain: &Domain,
    budget: &mut Budget,
) -> Result<Interval, Obstacle> {
    let encloser = Encloser::new(u, domain.bits(), budget)?;
    let at_end = enclose_number(&u.at(end), Role::EndValue, domain.bits(), budget);
    if at_end.is_ok() && domain.is_continuous_at(&encloser, side, budget)? {
        return at_end;
    }
    let limit = domain.limit(&encloser, side, budget)?;
    if at_end.is_ok_and(|value| (value - &limit).is_invertible()) {
        return Err(Obstacle::Jumps(domain.ends()[side].to_f64()));
    }
    if limit.is_bounded() { Ok(limit) } else { Err(Obstacle::Number(Role::EndValue)) }
}

fn ends(problem: &Problem, domain: &Domain, budget: &mut Budget) -> Result<[Boundary<Interval>; 2], Obstacle> {
    let bits = domain.bits();
    Boundary::of(problem, bits, |number, purpose| match (purpose, &problem.equation) {
        // The problem holds an end value that comes from an exact solution only as `f64` found it.
        (EndNumber::Value { side }, Equation::Diffusion { exact: Some(u), .. })
            if problem.typed.requirements.values[side].is_none() =>
        {
            exact_end_value(u, &problem.requirements.interval[side].formula, side, domain, budget)
        }
        (EndNumber::Penalty, _) => {
            let gamma = enclose_number(&number.formula, Role::Penalty, bits, budget)?;
            if gamma.is_above_zero() { Ok(gamma) } else { Err(Obstacle::Number(Role::Penalty)) }
        }
        _ => enclose_number(&number.formula, Role::EndValue, bits, budget),
    })
}
