//! What the ranges of the data on one short cell show.

use super::{EnclosedData, EnclosedFunction, Obstacle};
use crate::integrals::CellIntegrals;
use crate::number::{Budget, Elementary, Exhausted, Interval, Number};

impl EnclosedData {
    /// As [`cell`](Self::cell), for a cell so narrow that the antiderivatives cancel. A hat's integral is then
    /// known better as the function's range times the hat's own.
    pub(crate) fn narrow_cell(
        &self,
        cell: [&Interval; 2],
        budget: &mut Budget,
    ) -> Result<CellIntegrals<Interval>, Obstacle> {
        let (span, width, coarse) = (cell[0].hull(cell[1]), cell[1].clone() - cell[0], self.cell(cell, budget)?);
        let mut by_range =
            |function: &EnclosedFunction| function.encloser.range(&span, budget).map(|range| range * &width);
        let (a, r, f, square) = (by_range(&self.a)?, by_range(&self.r)?, by_range(&self.f)?, by_range(&self.square)?);
        let narrowed =
            |known: &Interval, whole: &Interval, parts: f64| known.intersection(&(whole.clone() / whole.lift(parts)));
        Ok(CellIntegrals {
            diffusion: narrowed(&coarse.diffusion, &a, 1.0),
            mass: [(0, 3.0), (1, 6.0), (2, 3.0)].map(|(k, parts)| narrowed(&coarse.mass[k], &r, parts)),
            load: coarse.load.each_ref().map(|load| narrowed(load, &f, 2.0)),
            constant: narrowed(&coarse.constant, &square, 2.0),
        })
    }

    /// Encloses the values of a on a cell, almost everywhere. The lower bound is above zero.
    pub(crate) fn range_of_a(&self, cell: &Interval, budget: &mut Budget) -> Result<Interval, Exhausted> {
        let mut range = self.a.encloser.range(cell, budget)?;
        if !range.is_bounded() {
            range = self.domain.singularity(&self.a.encloser, cell, budget)?.range().unwrap_or(range);
        }
        Ok(self.least_a.as_ref().map_or(range.clone(), |least| {
            let least = Interval::around(least.low(), cell.precision());
            if range.is_defined() { range.max(&least) } else { least.and_above() }
        }))
    }

    /// An interval whose magnitude bounds the L² distance on `cell` of λ from its mean, where λ′ = g = r t − f.
    /// The line t has this `slope` and these `values` on the cell, and g has the integral `rise`.
    pub(crate) fn flux_deviation(
        &self,
        cell: &Interval,
        values: &Interval,
        slope: &Interval,
        rise: &Interval,
        budget: &mut Budget,
    ) -> Result<Interval, Exhausted> {
        let (width, half) = (cell.width(), cell.lift(0.5));
        let ([r, r_slope], [f, f_slope]) = (self.r.jet(cell, budget)?, self.f.jet(cell, budget)?);
        // λ ranges over at most ∫ |g|, so it is within half of that from one constant.
        let of_variation = |variation: Interval| variation * &half * width.call(Elementary::Sqrt);
        if r.is_bounded() && f.is_bounded() {
            let by_range = (r.clone() * values - f) * &width;
            // g is within ½ |g′| × width of its mean. This form survives where r t and f cancel.
            let by_slope =
                rise.symmetric() + (r_slope * values + r * slope - f_slope).symmetric() * &half * &width * &width;
            return Ok(of_variation(if by_slope.magnitude() < by_range.magnitude() { by_slope } else { by_range }));
        }
        let [r, f] = [&self.r, &self.f].map(|function| self.domain.singularity(&function.encloser, cell, budget));
        let (r, f) = (r?, f?);
        let of_r = of_variation(r.absolute_integral(0.into(), cell) * values);
        let of_f = match of_variation(f.absolute_integral(0.into(), cell)) {
            // By Minkowski's inequality, ∫ f from x to the far end has an L² norm of at most ∫ |f| √d, with d the distance
            // from the singular end.
            plain if !plain.is_bounded() && f.end.is_some() => f.absolute_integral((1, 2).into(), cell),
            plain => plain,
        };
        Ok(of_r.symmetric() + of_f.symmetric())
    }
}

impl EnclosedFunction {
    /// Encloses the values and the slopes on a cell. The latter are unknown unless the function is smooth there.
    fn jet(&self, cell: &Interval, budget: &mut Budget) -> Result<[Interval; 2], Exhausted> {
        let ranges = self.encloser.ranges(cell, budget)?;
        let slopes = self.encloser.expand(&ranges, &ranges, cell.precision()).advance(budget)?;
        Ok([ranges.formula().clone(), slopes])
    }
}
