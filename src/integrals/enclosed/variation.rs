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

    pub(crate) fn variation(&self, cell: &Interval, budget: &mut Budget) -> Result<Variation, Exhausted> {
        let (r, f) = (self.r.jet(cell, budget)?, self.f.jet(cell, budget)?);
        if r[0].is_bounded() && f[0].is_bounded() {
            return Ok(Variation::Bounded { r, f });
        }
        let [r, f] = [&self.r, &self.f].map(|function| self.domain.singularity(&function.encloser, cell, budget));
        let (r, f) = (r?, f?);
        let of_f = match deviation_within(f.absolute_integral(0.into(), cell), &cell.width()) {
            // By Minkowski's inequality, ∫ f from x to the far end has an L² norm of at most ∫ |f| √d, with d the distance
            // from the singular end.
            plain if !plain.is_bounded() && f.end.is_some() => f.absolute_integral((1, 2).into(), cell),
            plain => plain,
        };
        Ok(Variation::Singular { mass: r.absolute_integral(0.into(), cell), of_f })
    }
}

/// What r and f can do to the flux λ on one cell, where λ′ = g = r t − f.
#[derive(Clone)]
pub(crate) enum Variation {
    /// The ranges of each function and of its slope.
    Bounded { r: [Interval; 2], f: [Interval; 2] },
    /// Bounds for ∫ r, and for the part of the deviation that comes from f.
    Singular { mass: Interval, of_f: Interval },
}

/// A function that ranges over at most this is within half of that from one constant.
fn deviation_within(variation: Interval, width: &Interval) -> Interval {
    variation * width.lift(0.5) * width.call(Elementary::Sqrt)
}

impl Variation {
    /// An interval whose magnitude bounds the L² distance of λ from its mean. The line t has these `values` and this
    /// `slope` on the cell, and g has the integral `rise`.
    pub(crate) fn flux_deviation(
        &self,
        width: &Interval,
        values: &Interval,
        slope: &Interval,
        rise: &Interval,
    ) -> Interval {
        match self {
            // λ ranges over at most ∫ |g|.
            Self::Bounded { r: [r, r_slope], f: [f, f_slope] } => {
                let by_range = (r.clone() * values - f) * width;
                // g is within ½ |g′| × width of its mean. This form survives where r t and f cancel.
                let bend = (r_slope.clone() * values + r.clone() * slope - f_slope).symmetric();
                let by_slope = rise.symmetric() + bend * width.lift(0.5) * width * width;
                deviation_within(
                    if by_slope.is_bounded() && by_slope.magnitude() < by_range.magnitude() {
                        by_slope
                    } else {
                        by_range
                    },
                    width,
                )
            }
            Self::Singular { mass, of_f } => {
                deviation_within(mass.clone() * values, width).symmetric() + of_f.symmetric()
            }
        }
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
