//! A problem's formulas, and the error of a line against them.

use rug::{Float, Rational};

use super::series::{Series, cancelled, meet};
use crate::expr::{Encloser, Expr, Germ, Ranges};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity};

/// Coefficients kept where zeros are to be cancelled: three, and one for each zero.
const CANCELLING_TERMS: usize = 11;
/// The products that the bookkeeping of one evaluation costs.
const OVERHEAD: usize = 150;

/// One cell's line.
pub(super) struct Line {
    node: Quantity,
    value: Quantity,
    slope: Quantity,
}

/// A finite double as the fraction that it is.
pub(super) fn fraction(value: f64) -> Rational {
    Rational::from_f64(value).unwrap_or_default()
}

pub(super) fn exactly(value: f64, bits: u32) -> Quantity {
    Quantity::exactly(fraction(value), bits)
}

impl Line {
    pub(super) fn through(x: &[f64], y: &[f64], bits: u32) -> Self {
        let slope = (fraction(y[1]) - fraction(y[0])) / (fraction(x[1]) - fraction(x[0]));
        Self { node: exactly(x[0], bits), value: exactly(y[0], bits), slope: Quantity::exactly(slope, bits) }
    }

    pub(super) fn at(&self, x: &Quantity) -> Quantity {
        x.plus(&self.node.negated()).times(&self.slope).plus(&self.value)
    }

    fn series(&self, x: &Interval, terms: usize) -> Series {
        let value = (x.clone() - self.node.range()) * self.slope.range() + self.value.range();
        let mut coefficients = vec![value, self.slope.range().clone()];
        coefficients.resize(terms, x.lift(0.0));
        Series(coefficients)
    }
}

/// v − u, and that over the scale. The size of the second is the error; its sign means nothing.
#[derive(Clone)]
pub(super) struct Errors<T> {
    pub difference: T,
    pub scaled: T,
}

/// A formula, ready to be enclosed.
pub(super) struct Formula {
    pub expr: Expr,
    encloser: Encloser,
    /// The same with exponentials for powers, in which a germ sees that xˣ tends to 1.
    for_germs: Encloser,
}

impl Formula {
    fn new(expr: Expr, bits: u32, budget: &mut Budget) -> Result<Self, Exhausted> {
        let for_germs = Encloser::new(&expr.with_exponentials(), bits, budget)?;
        Ok(Self { encloser: Encloser::new(&expr, bits, budget)?, for_germs, expr })
    }

    pub(super) fn range(&self, x: &Interval, budget: &mut Budget) -> Result<Interval, Exhausted> {
        self.encloser.range(x, budget)
    }

    /// The value at a point, with more effort to find it exactly.
    pub(super) fn exact(&self, x: &Quantity, budget: &mut Budget) -> Result<Quantity, Exhausted> {
        match x.fraction() {
            Some(fraction) => self.expr.exact_value(fraction, x.range().precision(), budget),
            None => Ok(Quantity::within(self.range(x.range(), budget)?)),
        }
    }

    fn series(&self, span: &Ranges, at: &Ranges, terms: usize, budget: &mut Budget) -> Result<Series, Exhausted> {
        let mut expansion = self.encloser.expand(span, at, at.formula().precision());
        let mut coefficients = vec![at.formula().clone()];
        for _ in 1..terms {
            coefficients.push(expansion.advance(budget)?);
        }
        Ok(Series(coefficients))
    }

    /// The series at `point`, and on `stretch`, which holds it.
    fn pair(&self, point: &Quantity, stretch: &Interval, budget: &mut Budget) -> Result<[Series; 2], Exhausted> {
        let (span, at) = (self.encloser.ranges(stretch, budget)?, self.encloser.exact_ranges(point, budget)?);
        let mut first = self.series(&span, &at, CANCELLING_TERMS, budget)?;
        first.0[0] = meet(&first.0[0], self.exact(point, budget)?.range());
        Ok([first, self.series(&span, &span, CANCELLING_TERMS, budget)?])
    }

    /// The germ beside `point`, and an enclosure of the value at the point itself, which a germ leaves
    /// out. There is no second if the value can only be the limit.
    fn beside(
        &self,
        point: &Quantity,
        rightwards: bool,
        reach: &Float,
        budget: &mut Budget,
    ) -> Result<(Germ, Option<Interval>), Exhausted> {
        let germ = self.for_germs.germ(point, rightwards, reach, budget)?;
        let own = match self.encloser.may_switch(point.range(), budget)? {
            true => Some(self.exact(point, budget)?.range().clone()),
            false => None,
        };
        Ok((germ, own))
    }

    /// Encloses the values from `point` to `reach` away from it, where the point may be singular.
    pub(super) fn range_beside(
        &self,
        point: &Quantity,
        rightwards: bool,
        reach: &Float,
        budget: &mut Budget,
    ) -> Result<Interval, Exhausted> {
        let (germ, own) = self.beside(point, rightwards, reach, budget)?;
        Ok(own.iter().fold(germ.range(), |range, own| range.hull(own)))
    }
}

/// The ranges of the target's and of the weight's operations, on a stretch or at a point.
pub(super) struct Span {
    x: Interval,
    ranges: [Ranges; 2],
}

impl Span {
    /// Encloses u and √w.
    pub(super) fn values(&self) -> [&Interval; 2] {
        self.ranges.each_ref().map(Ranges::formula)
    }
}

/// The target u, and √w.
pub(super) struct Target {
    pub value: Formula,
    pub root_weight: Formula,
    quotient: [Formula; 2],
    pub is_relative: bool,
    pub bits: u32,
}

/// (v − u) √w, over u if the error is relative.
pub(super) fn scaled(difference: &Interval, [u, root_weight]: [&Interval; 2], is_relative: bool) -> Interval {
    let weighted = difference.clone() * root_weight;
    if is_relative && !root_weight.is_zero() { weighted / u } else { weighted }
}

impl Target {
    pub(super) fn new(
        [target, weight]: [&Expr; 2],
        is_relative: bool,
        bits: u32,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut prepare = |expr| Formula::new(expr, bits, budget);
        let [above, below] = target.as_quotient();
        let (value, root_weight) = (prepare(target.clone())?, prepare(weight.call(Elementary::Sqrt))?);
        Ok(Self { value, root_weight, quotient: [prepare(above)?, prepare(below)?], is_relative, bits })
    }

    /// The errors of the value `v` at `x`. A difference of exactly zero is found as such, if algebra can.
    pub(super) fn errors_at(
        &self,
        x: &Quantity,
        v: &Quantity,
        budget: &mut Budget,
    ) -> Result<Errors<Interval>, Exhausted> {
        budget.spend(OVERHEAD, self.bits)?;
        let mut u = self.value.range(x.range(), budget)?;
        let mut difference = v.range().clone() - &u;
        if difference.sign().is_none() {
            let exact = self.value.exact(x, budget)?;
            (u, difference) = (exact.range().clone(), v.plus(&exact.negated()).range().clone());
        }
        let root_weight = self.root_weight.range(x.range(), budget)?;
        Ok(Errors { scaled: scaled(&difference, [&u, &root_weight], self.is_relative), difference })
    }

    pub(super) fn span(&self, x: Interval, budget: &mut Budget) -> Result<Span, Exhausted> {
        let ranges = [self.value.encloser.ranges(&x, budget)?, self.root_weight.encloser.ranges(&x, budget)?];
        Ok(Span { x, ranges })
    }

    /// Three coefficients of the errors on `at`, which is a part of `span`.
    pub(super) fn series(
        &self,
        line: &Line,
        span: &Span,
        at: &Span,
        budget: &mut Budget,
    ) -> Result<Errors<Series>, Exhausted> {
        budget.spend(OVERHEAD, self.bits)?;
        let u = self.value.series(&span.ranges[0], &at.ranges[0], 3, budget)?;
        let difference = line.series(&at.x, 3).minus(&u);
        let weighted = difference.times(&self.root_weight.series(&span.ranges[1], &at.ranges[1], 3, budget)?);
        Ok(Errors { scaled: if self.is_relative { weighted.over(&u) } else { weighted }, difference })
    }

    /// The series at a point where the target or the error may be 0/0, and on a stretch that holds it.
    pub(super) fn cancelled_series(
        &self,
        line: &Line,
        point: &Quantity,
        stretch: &Interval,
        budget: &mut Budget,
    ) -> Result<Errors<[Series; 2]>, Exhausted> {
        budget.spend(OVERHEAD * CANCELLING_TERMS, self.bits)?;
        let [above, below] = &self.quotient;
        let u = cancelled(above.pair(point, stretch, budget)?, below.pair(point, stretch, budget)?);
        let mut v = [point.range(), stretch].map(|x| line.series(x, CANCELLING_TERMS));
        v[0].0[0] = line.at(point).range().clone();
        let difference = [0, 1].map(|part| v[part].minus(&u[part]));
        let unweighted = if self.is_relative { cancelled(difference.clone(), u) } else { difference.clone() };
        let root_weight = self.root_weight.pair(point, stretch, budget)?;
        Ok(Errors { difference, scaled: [0, 1].map(|part| unweighted[part].times(&root_weight[part])) })
    }

    /// Encloses the errors from `point` to `reach` away from it, by germs.
    pub(super) fn errors_beside(
        &self,
        line: &Line,
        point: &Quantity,
        rightwards: bool,
        reach: &Float,
        budget: &mut Budget,
    ) -> Result<Errors<Interval>, Exhausted> {
        let (germ, own) = self.value.beside(point, rightwards, reach, budget)?;
        let (v, slope) = (line.at(point), line.slope.range().clone());
        let mut u = germ.range();
        let less_line =
            |germ: Germ| germ.minus_line(&v, if rightwards { slope.clone() } else { -slope.clone() }).range();
        let signed = self.value.for_germs.signed_germ(point, rightwards, reach, budget)?;
        let mut difference = -meet(&less_line(germ), &less_line(signed));
        if let Some(own) = own {
            (u, difference) = (u.hull(&own), difference.hull(&(v.range().clone() - own)));
        }
        let root_weight = self.root_weight.range_beside(point, rightwards, reach, budget)?;
        Ok(Errors { scaled: scaled(&difference, [&u, &root_weight], self.is_relative), difference })
    }
}
