//! Exact integrals of piecewise polynomial data.

use rug::Rational;

use super::{CellIntegrals, Formulas, IntegralError, MeshIntegrals, PointData};
use crate::expr::{Expr, Inexact, Piece};
use crate::number::Number;
use crate::number::sealed::Sealed;
use crate::problem::{Boundary, Constant, Problem, Role};

/// The most bits of xᵈ for a node x and the data's degree d.
const LONGEST_POWER: u64 = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) struct ExactData {
    pub interval: [Rational; 2],
    pub fixed: Vec<Rational>,
    ends: [Boundary<Rational>; 2],
    a: Piecewise,
    a_slope: Piecewise,
    r: Piecewise,
    f: Piecewise,
    /// r u² for a fit, else 0.
    square: Piecewise,
}

impl ExactData {
    pub(crate) fn new(problem: &Problem, formulas: &Formulas) -> Result<Self, IntegralError> {
        let constant = |number: &Constant, role| number.formula.exact_constant().map_err(|cause| refusal(cause, role));
        let interval = [
            constant(&problem.requirements.interval[0], Role::Interval)?,
            constant(&problem.requirements.interval[1], Role::Interval)?,
        ];
        let pieces =
            |formula: &Expr, role| formula.pieces(&interval).map(Piecewise).map_err(|cause| refusal(cause, role));
        let (Formulas { a, r, .. }, [r_role, f_role]) = (formulas, formulas.roles());
        Ok(Self {
            a: pieces(a, Role::Diffusion)?,
            a_slope: pieces(&a.derivative(), Role::Diffusion)?,
            r: pieces(r, r_role)?,
            f: pieces(&formulas.load(), f_role)?,
            square: pieces(&formulas.square(), f_role)?,
            ends: Boundary::of(problem, (), |number, _| constant(number, Role::EndValue))?,
            fixed: problem
                .requirements
                .fixed
                .iter()
                .map(|knot| constant(knot, Role::FixedKnot))
                .collect::<Result<_, _>>()?,
            interval,
        })
    }

    /// The ends of all pieces, with repeats.
    pub(super) fn breaks(&self) -> impl Iterator<Item = &Rational> {
        self.pieces().flat_map(|piece| &piece.ends)
    }

    /// `nodes` increase from one end of the interval to the other; `moving` has an entry for each
    /// knot. At a fixed knot the data are the limits from the left.
    pub(crate) fn mesh_integrals(
        &self,
        nodes: &[Rational],
        moving: &[bool],
    ) -> Result<MeshIntegrals<Rational>, IntegralError> {
        let degree = self.pieces().map(|piece| piece.polynomial.degree() + 3).max().unwrap_or(0) as u64;
        if nodes.iter().chain(self.breaks()).any(|x| u64::from(x.stored_bits()) * degree > LONGEST_POWER) {
            return Err(IntegralError::KnotsTooLong);
        }
        let knots = nodes[1..].iter().zip(moving).map(|(x, &moves)| {
            let value = |data: &Piecewise| match data.limits(x) {
                [left, right] if moves && left != right => Err(IntegralError::NotSmooth { x: Number::to_f64(x) }),
                [left, _] => Ok(left),
            };
            Ok(PointData { a: value(&self.a)?, a_slope: value(&self.a_slope)?, r: value(&self.r)?, f: value(&self.f)? })
        });
        Ok(MeshIntegrals {
            knots: knots.collect::<Result<_, _>>()?,
            cells: nodes.windows(2).map(|ends| self.cell(&ends[0], &ends[1])).collect(),
            nodes: nodes.to_vec(),
            ends: self.ends.clone(),
        })
    }

    /// With t = (x − left)/h, the hats are φ₀ = 1 − t and φ₁ = t.
    fn cell(&self, left: &Rational, right: &Rational) -> CellIntegrals<Rational> {
        let width = right.clone() - left;
        let [r0, r1, r2] = [0, 1, 2].map(|power| self.r.moment(power, left, right));
        let [f0, f1] = [0, 1].map(|power| self.f.moment(power, left, right));
        let r_t = (r1.clone() - r0.clone() * left) / &width;
        let r_tt = (r2 - (r1 * 2u32 - r0.clone() * left) * left) / &width / &width;
        let f_t = (f1 - f0.clone() * left) / &width;
        CellIntegrals {
            diffusion: self.a.moment(0, left, right),
            mass: [r0 - &r_t - &r_t + &r_tt, r_t - &r_tt, r_tt],
            load: [f0 - &f_t, f_t],
            constant: self.square.moment(0, left, right) / 2u32,
        }
    }

    fn pieces(&self) -> impl Iterator<Item = &Piece> {
        [&self.a, &self.a_slope, &self.r, &self.f, &self.square].into_iter().flat_map(|data| &data.0)
    }
}

fn refusal(cause: Inexact, role: Role) -> IntegralError {
    match cause {
        Inexact::NotPolynomial => IntegralError::NotPolynomial { role },
        Inexact::IrrationalBreak => IntegralError::IrrationalBreak { role },
        Inexact::TooLarge => IntegralError::TooLarge { role },
    }
}

#[derive(Clone, Debug)]
struct Piecewise(Vec<Piece>);

impl Piecewise {
    /// ∫ xᵏ p(x) dx from `left` to `right`, for k = `power`.
    fn moment(&self, power: usize, left: &Rational, right: &Rational) -> Rational {
        let first = self.0.partition_point(|piece| piece.ends[1] <= *left);
        let overlapping = self.0[first..].iter().take_while(|piece| piece.ends[0] < *right);
        overlapping.fold(Rational::new(), |sum, Piece { ends, polynomial }| {
            sum + polynomial.moment(power, right.min(&ends[1])) - polynomial.moment(power, left.max(&ends[0]))
        })
    }

    /// The limits from the left and from the right at an interior point.
    fn limits(&self, x: &Rational) -> [Rational; 2] {
        let inner = &self.0[..self.0.len() - 1];
        [inner.partition_point(|piece| piece.ends[1] < *x), inner.partition_point(|piece| piece.ends[1] <= *x)]
            .map(|piece| self.0[piece].polynomial.at(x))
    }
}
