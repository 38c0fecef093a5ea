//! Adaptive tanh–sinh quadrature in MPFR.
//!
//! The substitution x = tanh(½π sinh t) makes the trapezoidal rule in t converge about as fast with
//! a singularity at an end as without, and crowds its nodes into any layer there. The error is
//! estimated from two step sizes. It is not bounded: nothing here is a proof.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::OnceLock;

use rug::Float;
use rug::float::Constant;

use crate::expr::ROUNDING_BITS;

/// The first step in t is 2^−this.
const FIRST_LEVEL: u32 = 3;
/// The nodes come no closer to an end than 2^(−this × precision), which serves x^p for p > −0.999.
const REACH: u32 = 1024;
/// A level's nodes are kept if precision × 2^level is at most this, which is about 4 MB of them.
const LARGEST_TABLE: u64 = 1 << 21;
/// One integral may bisect this many times.
const BISECTIONS: usize = 16;

/// Several functions that are integrated together.
pub(super) trait Integrand<const N: usize> {
    /// The values at `x`, which is `gaps` away from the two ends of the whole range. The gaps keep
    /// their relative accuracy where `x` itself rounds to an end.
    fn at(&self, x: &Float, gaps: [Float; 2]) -> [Float; N];

    /// The same, at a much higher precision.
    fn check(&self, x: &Float, gaps: [Float; 2]) -> [Float; N];
}

/// Why an integral has no value, and near which x.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// An undefined value, rounding error, or a singularity that is not resolved. A higher working
    /// precision may help.
    Precision(f64),
    /// The bisections ran out.
    Budget(f64),
}

#[derive(Clone, Debug)]
struct Abscissa {
    /// The distance to the nearer end, as a fraction of the width.
    offset: Float,
    /// The derivative of that by −t.
    weight: Float,
}

#[derive(Debug)]
pub(super) struct Rule {
    /// Errors are to stay below 2^−`accuracy` times the integral of the magnitude.
    accuracy: u32,
    precision: u32,
    /// For each level, the nodes that the levels before it lack.
    tables: Vec<OnceLock<Vec<Abscissa>>>,
}

/// Integrals of the functions, and of their magnitudes.
struct Sums<const N: usize> {
    values: [Float; N],
    sizes: [Float; N],
}

impl Rule {
    pub(super) fn new(accuracy: u32, precision: u32) -> Self {
        // Each level doubles the correct bits. Smooth functions need about log₂(accuracy) of them, and a
        // layer at an end needs a few more, which still costs less than bisecting towards it.
        let levels = accuracy.ilog2() + 6;
        Self { accuracy, precision, tables: (0..levels).map(|_| OnceLock::new()).collect() }
    }

    /// The integrals from the first of `points` to the last. They increase, and include every point
    /// where the integrand is not smooth.
    pub(super) fn integrate<const N: usize>(
        &self,
        integrand: &impl Integrand<N>,
        points: &[Float],
    ) -> Result<[Float; N], Failure> {
        let range = [&points[0], &points[points.len() - 1]];
        let mut integral = Integral { rule: self, integrand, range, scale: self.zeros() };
        let mut pending: Vec<[Float; 2]> = points.windows(2).map(|ends| [ends[0].clone(), ends[1].clone()]).collect();
        // A rough pass first, from the widest panel down, so that one which adds nothing need not be
        // accurate by itself.
        pending.sort_by_cached_key(|[left, right]| Reverse((right.clone() - left).get_exp()));
        for panel in &pending {
            let mut rough = self.empty();
            integral.sweep(panel, FIRST_LEVEL, &mut rough)?;
            integral.scale.iter_mut().zip(rough.sizes).for_each(|(scale, size)| *scale += size);
        }
        let mut total = self.zeros();
        let mut bisections = 0;
        while let Some(panel) = pending.pop() {
            if let Some(values) = integral.converge(&panel)? {
                total.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
                continue;
            }
            let [left, right] = panel;
            let middle = (left.clone() + &right) / 2u32;
            bisections += 1;
            if bisections > BISECTIONS {
                return Err(Failure::Budget(middle.to_f64()));
            }
            pending.extend([[middle.clone(), right], [left, middle]]);
        }
        Ok(total)
    }

    /// The nodes with t ≥ 0 that are new at this level, from the middle outwards.
    fn nodes(&self, level: u32) -> Box<dyn Iterator<Item = Cow<'_, Abscissa>> + '_> {
        let (first, stride) = if level == FIRST_LEVEL { (0, 1) } else { (1, 2) };
        let precision = self.precision;
        let node = move |k: u32| {
            let t = Float::with_val(precision, k) >> level;
            let (sinh, cosh) = t.sinh_cosh(Float::new(precision));
            let pi = Float::with_val(precision, Constant::Pi);
            let offset = ((sinh * &pi).exp() + 1u32).recip();
            // The middle node is visited from both ends.
            let weight = (pi * cosh * &offset * (1u32 - offset.clone())) >> u32::from(k == 0);
            Abscissa { offset, weight }
        };
        let within_reach = move |node: &Abscissa| node.offset.get_exp() > Some(-((REACH * precision) as i32));
        let all = (first..).step_by(stride).map(node).take_while(within_reach);
        if u64::from(precision) << level > LARGEST_TABLE {
            return Box::new(all.map(Cow::Owned));
        }
        Box::new(self.tables[level as usize].get_or_init(|| all.collect()).iter().map(Cow::Borrowed))
    }

    fn zeros<const N: usize>(&self) -> [Float; N] {
        std::array::from_fn(|_| Float::new(self.precision))
    }

    fn empty<const N: usize>(&self) -> Sums<N> {
        Sums { values: self.zeros(), sizes: self.zeros() }
    }
}

struct Integral<'a, I, const N: usize> {
    rule: &'a Rule,
    integrand: &'a I,
    range: [&'a Float; 2],
    /// Roughly the integrals of the magnitudes over the whole range.
    scale: [Float; N],
}

impl<I: Integrand<N>, const N: usize> Integral<'_, I, N> {
    /// Halves the step until the sums agree; `None` if they never do.
    fn converge(&self, panel: &[Float; 2]) -> Result<Option<[Float; N]>, Failure> {
        let mut sums = self.rule.empty();
        self.sweep(panel, FIRST_LEVEL, &mut sums)?;
        self.check_rounding(panel, &sums)?;
        for level in FIRST_LEVEL + 1..self.rule.tables.len() as u32 {
            let before = sums.values.clone();
            sums.values.iter_mut().chain(&mut sums.sizes).for_each(|sum| *sum >>= 1u32);
            self.sweep(panel, level, &mut sums)?;
            if self.is_negligible(before.into_iter().zip(&sums.values).map(|(old, new)| old - new), &sums) {
                return Ok(Some(sums.values));
            }
        }
        Ok(None)
    }

    /// Adds the terms of one level.
    fn sweep(&self, panel: &[Float; 2], level: u32, sums: &mut Sums<N>) -> Result<(), Failure> {
        let width = panel[1].clone() - &panel[0];
        'sides: for side in [0, 1] {
            let closest = resolution(&panel[side]);
            for node in self.rule.nodes(level) {
                let gap = width.clone() * &node.offset;
                // Where x cannot come closer to the end, what is left must be negligible.
                let is_cut = gap < closest;
                let weight = if is_cut { closest.clone() } else { width.clone() * &node.weight };
                let (x, gaps) = self.locate(panel, side, if is_cut { &closest } else { &gap });
                let terms = self.integrand.at(&x, gaps).map(|value| value * &weight);
                if !terms.iter().all(Float::is_finite) || closest >= width {
                    return Err(Failure::Precision(x.to_f64()));
                }
                let is_near_end = is_cut || node.offset.get_exp() < Some(-(self.rule.accuracy as i32));
                if is_near_end && self.is_negligible(terms.iter().cloned(), sums) {
                    continue 'sides;
                }
                if is_cut {
                    break;
                }
                for ((term, value), size) in terms.into_iter().zip(&mut sums.values).zip(&mut sums.sizes) {
                    let term = term >> level;
                    *value += &term;
                    *size += term.abs();
                }
            }
            return Err(Failure::Precision(panel[side].to_f64()));
        }
        Ok(())
    }

    /// Compares two precisions inside the panel and close to each end, where (1 − cos x)/x² cancels.
    fn check_rounding(&self, panel: &[Float; 2], sums: &Sums<N>) -> Result<(), Failure> {
        let width = panel[1].clone() - &panel[0];
        let sliver = width.clone() >> (self.rule.precision / 2);
        // The golden section is unlikely to be a special point of the integrand.
        for (side, gap) in [(0, width * 0.381_966_011_250_105), (0, sliver.clone()), (1, sliver)] {
            let gap = gap.max(&resolution(&panel[side]));
            let (x, gaps) = self.locate(panel, side, &gap);
            let pairs = self.integrand.at(&x, gaps.clone()).into_iter().zip(self.integrand.check(&x, gaps));
            if !self.is_negligible(pairs.map(|(rough, fine)| (rough - fine) * &gap), sums) {
                return Err(Failure::Precision(x.to_f64()));
            }
        }
        Ok(())
    }

    /// The point at `gap` from one end of the panel, and its distances from the ends of the range.
    fn locate(&self, panel: &[Float; 2], side: usize, gap: &Float) -> (Float, [Float; 2]) {
        let (end, shift) = (&panel[side], if side == 0 { gap.clone() } else { -gap.clone() });
        (end.clone() + &shift, [end.clone() - self.range[0] + &shift, self.range[1].clone() - end - &shift])
    }

    fn is_negligible(&self, errors: impl Iterator<Item = Float>, sums: &Sums<N>) -> bool {
        errors.zip(&self.scale).zip(&sums.sizes).all(|((error, scale), size)| {
            let magnified = error.abs() << self.rule.accuracy;
            magnified <= *scale || magnified <= *size
        })
    }
}

/// The distance below which a formula cannot tell a point from `x`.
pub(super) fn resolution(x: &Float) -> Float {
    x.clone().abs() >> (x.prec() - ROUNDING_BITS - 6)
}
