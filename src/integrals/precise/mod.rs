//! Integrals of any formulas in MPFR, to a chosen number of bits.
//!
//! Each cell is cut at the formulas' kinks, jumps and layers, and integrated with guard bits. If
//! those do not suffice, for cancellation or for a singularity away from 0, it is done again at 4
//! and at 16 times the precision. Piecewise polynomials are integrated exactly and rounded.

mod tanh_sinh;

use std::convert::Infallible;
use std::sync::OnceLock;

use rug::{Float, Rational};

use self::tanh_sinh::{Failure, Integrand, Rule, resolution};
use super::{CellIntegrals, ExactData, Formulas, IntegralError, MeshIntegrals, PointData};
use crate::expr::{Expr, PreciseEvaluator};
use crate::problem::{Boundary, Constant, Kind, Problem};

/// The quadrature aims this many bits beyond the result's precision.
const SPARE_BITS: u32 = 16;
/// The first working precision has this many bits more than the result.
const GUARD_BITS: u32 = 80;
/// Each working precision is this many times the one before.
const GROWTH: u32 = 4;
const STAGES: usize = 3;
/// Quadrature costs about the precision to the power 2.5, and a second for each cell at this one.
const MOST_BITS: u32 = 2048;

#[derive(Debug)]
pub(crate) struct PreciseData {
    pub interval: [Float; 2],
    pub fixed: Vec<Float>,
    ends: [Boundary<Float>; 2],
    bits: u32,
    problem: Problem,
    formulas: Formulas,
    exact: Option<ExactData>,
    stages: [OnceLock<Stage>; STAGES],
}

/// The data at one working precision.
#[derive(Debug)]
struct Stage {
    rule: Rule,
    /// a, r and the subject.
    formulas: [PreciseEvaluator; 3],
    /// The same at a higher precision.
    checks: [PreciseEvaluator; 3],
    a_slope: PreciseEvaluator,
    /// The interval's ends and the points where the data may not be smooth, in order.
    breaks: Vec<Float>,
    /// The centres of possible layers.
    centres: Vec<f64>,
}

impl PreciseData {
    pub(crate) fn new(problem: &Problem, formulas: Formulas, bits: u32) -> Self {
        let constant = |number: &Constant| Float::with_val(bits, value_of(number, GROWTH * (bits + GUARD_BITS)));
        let Ok(ends) = Boundary::of(problem, bits, |number, _| Ok::<_, Infallible>(constant(number)));
        Self {
            interval: problem.requirements.interval.each_ref().map(constant),
            fixed: problem.requirements.fixed.iter().map(constant).collect(),
            ends,
            bits,
            exact: ExactData::new(problem, &formulas).ok(),
            problem: problem.clone(),
            formulas,
            stages: Default::default(),
        }
    }

    /// `nodes` increase from one end of the interval to the other; `moving` has an entry for each
    /// knot. A node that is the rounding of an end or a break stands for that point itself.
    pub(crate) fn mesh_integrals(
        &self,
        nodes: &[Float],
        moving: &[bool],
    ) -> Result<MeshIntegrals<Float>, IntegralError> {
        let (cells, knots) = match self.exact.as_ref().map(|exact| self.exactly(exact, nodes, moving)) {
            Some(Ok(mesh)) => (
                mesh.cells.iter().map(|cell| round_cell(cell, |value| Float::with_val(self.bits, value))).collect(),
                mesh.knots.iter().map(|knot| round_knot(knot, |value| Float::with_val(self.bits, value))).collect(),
            ),
            Some(Err(error @ IntegralError::NotSmooth { .. })) => return Err(error),
            _ if self.bits > MOST_BITS => return Err(IntegralError::TooPrecise { limit: MOST_BITS }),
            _ => (
                nodes.windows(2).map(|ends| self.cell(&ends[0], &ends[1])).collect::<Result<_, _>>()?,
                nodes[1..].iter().zip(moving).map(|(x, &moves)| self.knot(x, moves)).collect::<Result<_, _>>()?,
            ),
        };
        Ok(MeshIntegrals { nodes: nodes.to_vec(), cells, knots, ends: self.ends.clone() })
    }

    fn exactly(
        &self,
        exact: &ExactData,
        nodes: &[Float],
        moving: &[bool],
    ) -> Result<MeshIntegrals<Rational>, IntegralError> {
        let meant = |node: &Float| match exact.breaks().find(|&point| Float::with_val(self.bits, point) == *node) {
            Some(point) => Some(point.clone()),
            None => node.to_rational(),
        };
        let nodes: Option<Vec<Rational>> = nodes.iter().map(meant).collect();
        exact.mesh_integrals(&nodes.ok_or(IntegralError::KnotsTooLong)?, moving)
    }

    fn stage(&self, index: usize) -> &Stage {
        self.stages[index].get_or_init(|| {
            let precision = (self.bits + GUARD_BITS) * GROWTH.pow(index as u32);
            let Formulas { a, r, subject, .. } = &self.formulas;
            let at = |precision: u32| [a, r, subject].map(|formula: &Expr| PreciseEvaluator::new(formula, precision));
            let (formulas, [left, right]) = (at(precision), self.problem.interval());
            let mut breaks: Vec<Float> = formulas.iter().flat_map(|formula| formula.breaks(left, right)).collect();
            breaks.extend(self.problem.requirements.interval.iter().map(|end| value_of(end, precision)));
            breaks.sort_by(Float::total_cmp);
            breaks.dedup_by(|next, kept| next.clone() - &*kept <= resolution(kept));
            let marks = [a, r, subject].into_iter().flat_map(|formula| formula.landmarks(left, right));
            Stage {
                rule: Rule::new(self.bits + SPARE_BITS, precision),
                formulas,
                checks: at(GROWTH * precision),
                a_slope: PreciseEvaluator::new(&a.derivative(), precision),
                breaks,
                centres: marks.filter(|mark| !mark.is_break).map(|mark| mark.x).collect(),
            }
        })
    }

    fn cell(&self, left: &Float, right: &Float) -> Result<CellIntegrals<Float>, IntegralError> {
        // f need not be integrable at a pinned end. Its integral against the hat there only adds a
        // constant to the energy, and is left out if it diverges.
        let is_pinned =
            |side: usize, node: &Float| *node == self.interval[side] && matches!(self.ends[side], Boundary::Pinned(_));
        let wanted = [!is_pinned(0, left), !is_pinned(1, right)];
        let integrals = match self.integrate(left, right, [true; 2]) {
            Err(Failure::Precision(_)) if wanted != [true; 2] => self.integrate(left, right, wanted),
            outcome => outcome,
        };
        let [diffusion, m0, m1, m2, l0, l1, constant] = integrals
            .map_err(|(Failure::Precision(x) | Failure::Budget(x))| IntegralError::NotConverged { x })?
            .map(|value| Float::with_val(self.bits, value));
        Ok(CellIntegrals { diffusion, mass: [m0, m1, m2], load: [l0, l1], constant })
    }

    fn integrate(&self, left: &Float, right: &Float, loads: [bool; 2]) -> Result<[Float; 7], Failure> {
        let attempt = |index: usize| {
            let stage = self.stage(index);
            let (left, right) = (stage.meant(left), stage.meant(right));
            let mut points = stage.breaks.clone();
            points.extend(stage.centres.iter().map(|&centre| Float::with_val(left.prec(), centre)));
            points.retain(|x| left < *x && *x < right);
            let cell = Cell { stage, kind: self.formulas.kind, width: right.clone() - &left, loads };
            points.extend([left, right]);
            points.sort_by(Float::total_cmp);
            points.dedup();
            stage.rule.integrate(&cell, &points)
        };
        (1..STAGES).fold(attempt(0), |outcome, index| match outcome {
            Err(Failure::Precision(_)) if self.bits * GROWTH.pow(index as u32) <= GROWTH * MOST_BITS => attempt(index),
            settled => settled,
        })
    }

    /// No formula needs the data at a fixed knot, where they may be undefined, so they are given as 0.
    fn knot(&self, x: &Float, moves: bool) -> Result<PointData<Float>, IntegralError> {
        let values =
            if moves { self.continuous_values(x) } else { Some(std::array::from_fn(|_| Float::new(self.bits))) };
        let values = values.ok_or(IntegralError::NotSmooth { x: x.to_f64() })?;
        let [a, a_slope, r, f] = values.map(|value| Float::with_val(self.bits, value));
        Ok(PointData { a, a_slope, r, f })
    }

    /// a, a′, r and f at `x`, if they are finite and do not jump there.
    fn continuous_values(&self, x: &Float) -> Option<[Float; 4]> {
        // One value is cheap, so it is taken at the second stage, which cancellation rarely reaches.
        let stage = self.stage(1);
        let at = |x: Float| {
            let [a, r, subject] = stage.formulas.each_ref().map(|formula| formula.value(&x));
            let f = self.formulas.kind.load(&r, &subject);
            Some([a, stage.a_slope.value(&x), r, f]).filter(|values| values.iter().all(Float::is_finite))
        };
        let point = stage.meant(x);
        if !stage.breaks.contains(&point) {
            return at(point);
        }
        // On a break, the values just beside it must agree, and must not dwarf those further away.
        let step = |bits: u32| (self.interval[1].clone() - &self.interval[0]) >> bits;
        let sides = |step: Float| at(point.clone() - &step).zip(at(point.clone() + &step));
        let ((left, right), far) = (sides(step(point.prec() * 3 / 4))?, sides(step(SPARE_BITS))?);
        let agrees = |k: usize| {
            let size = far.0[k].clone().abs() + far.1[k].clone().abs();
            (left[k].clone() - &right[k]).abs() << self.bits <= size && left[k].clone().abs() >> SPARE_BITS <= size
        };
        (0..left.len()).all(agrees).then_some(left)
    }
}

impl Stage {
    /// The break that rounds to `node`, or else `node` at the working precision.
    fn meant(&self, node: &Float) -> Float {
        let known = self.breaks.iter().find(|&point| Float::with_val(node.prec(), point) == *node);
        Float::with_val(self.breaks[0].prec(), known.unwrap_or(node))
    }
}

/// The integrands of [`CellIntegrals`], in the order of its fields.
struct Cell<'a> {
    stage: &'a Stage,
    kind: Kind,
    width: Float,
    /// Which of the two loads are wanted.
    loads: [bool; 2],
}

impl Cell<'_> {
    fn products(&self, formulas: &[PreciseEvaluator; 3], x: &Float, gaps: [Float; 2]) -> [Float; 7] {
        let [a, r, subject] = formulas.each_ref().map(|formula| formula.value(x));
        let [rising, falling] = gaps.map(|gap| gap / &self.width);
        let zero = || Float::new(self.width.prec());
        let f = self.kind.load(&r, &subject);
        let constant = if self.kind == Kind::Fit { subject * &f / 2u32 } else { zero() };
        let load = |side: usize, hat: &Float| if self.loads[side] { f.clone() * hat } else { zero() };
        let early = r.clone() * &falling;
        let [m0, m1, m2] = [early.clone() * &falling, early * &rising, r * &rising * &rising];
        [a, m0, m1, m2, load(0, &falling), load(1, &rising), constant]
    }
}

impl Integrand<7> for Cell<'_> {
    fn at(&self, x: &Float, gaps: [Float; 2]) -> [Float; 7] {
        self.products(&self.stage.formulas, x, gaps)
    }

    fn check(&self, x: &Float, gaps: [Float; 2]) -> [Float; 7] {
        self.products(&self.stage.checks, x, gaps)
    }
}

fn value_of(number: &Constant, precision: u32) -> Float {
    PreciseEvaluator::new(&number.formula, precision).value(&Float::new(precision))
}

fn round_cell(cell: &CellIntegrals<Rational>, round: impl Fn(&Rational) -> Float) -> CellIntegrals<Float> {
    CellIntegrals {
        diffusion: round(&cell.diffusion),
        mass: cell.mass.each_ref().map(&round),
        load: cell.load.each_ref().map(&round),
        constant: round(&cell.constant),
    }
}

fn round_knot(knot: &PointData<Rational>, round: impl Fn(&Rational) -> Float) -> PointData<Float> {
    PointData { a: round(&knot.a), a_slope: round(&knot.a_slope), r: round(&knot.r), f: round(&knot.f) }
}
