//! The integrals over a stretch from which the cost of any line there follows, in fast intervals.
//!
//! The cost of a line v is ∫ r (v − t)² + ∫ a (v′ − s)². For a fit, t is the target and a = 0. The integrals are
//! taken about a reference that is near the best line, so that nothing cancels. Any reference would be as rigorous.

use crate::integrals::CellIntegrals;
use crate::lines::{LineFit, SlopeFit};
use crate::number::Enclosure;
use crate::number::{FastInterval as Fast, Interval, Number, Units};

/// The line through (`origin`, `level`) with this slope.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reference {
    pub origin: f64,
    pub level: f64,
    pub slope: f64,
}

impl Reference {
    #[inline]
    pub(super) fn at(&self, x: Fast) -> Fast {
        (x - self.origin) * self.slope + self.level
    }
}

/// With z = x − origin and d = t − reference.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ValueMoments {
    pub reference: Reference,
    /// ∫ r, ∫ r z and ∫ r z².
    pub weight: [Fast; 3],
    /// ∫ r d and ∫ r z d.
    pub pull: [Fast; 2],
    /// ∫ r d².
    pub square: Fast,
}

/// With d = s − `reference`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SlopeMoments {
    pub reference: f64,
    /// ∫ a, ∫ a d and ∫ a d².
    pub weight: Fast,
    pub pull: Fast,
    pub square: Fast,
    /// `square` takes s as constant on each leaf. The true one is more by a number from 0 to this, for any reference.
    pub hidden: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub values: ValueMoments,
    /// `None` for a fit.
    pub slopes: Option<SlopeMoments>,
}

impl ValueMoments {
    /// The weights and pulls with z measured from `origin`.
    #[inline]
    pub(super) fn about(&self, origin: Fast) -> ([Fast; 3], [Fast; 2]) {
        let (shift, [mass, first, second]) = (-origin + self.reference.origin, self.weight);
        let moved = first + shift * mass;
        ([mass, moved, second + shift * (first + moved)], [self.pull[0], self.pull[1] + shift * self.pull[0]])
    }

    /// The pulls and the square against the reference plus `rise` + `tilt` z.
    #[inline]
    pub(super) fn raised(&self, rise: Fast, tilt: Fast) -> Self {
        let [mass, first, second] = self.weight;
        let pull = [self.pull[0] - rise * mass - tilt * first, self.pull[1] - rise * first - tilt * second];
        Self { pull, square: self.square - rise * (self.pull[0] + pull[0]) - tilt * (self.pull[1] + pull[1]), ..*self }
    }

    fn against(&self, reference: Reference) -> Self {
        let own = self.reference;
        let raised = self.raised(reference.at(own.origin.into()) - own.level, Fast::from(reference.slope) - own.slope);
        let (weight, pull) = raised.about(reference.origin.into());
        Self { reference, weight, pull, square: raised.square }
    }

    pub(super) fn estimate(&self) -> LineFit {
        let (Reference { origin, level, slope }, [mass, _, second]) =
            (self.reference, self.weight.map(|part| part.low.max(0.0)));
        LineFit { weight: mass, origin, centre: 0.0, mean: level, spread: second, slope, residual: 0.0 }
    }

    fn merge(&self, other: &Self) -> Self {
        let best = self.estimate().merge(&other.estimate());
        let reference = Reference { origin: best.origin + best.centre, level: best.mean, slope: best.slope };
        let (first, second) = (self.against(reference), other.against(reference));
        Self {
            reference,
            weight: [0, 1, 2].map(|k| first.weight[k] + second.weight[k]),
            pull: [0, 1].map(|k| first.pull[k] + second.pull[k]),
            square: first.square + second.square,
        }
    }

    /// The moments of a fit's target on a cell, in working units and less `base`.
    pub(super) fn of_fit(integrals: &CellIntegrals<Interval>, cell: [&Interval; 2], units: &Units, base: f64) -> Self {
        let (origin, [mass, first, second], ends) = weights(integrals, cell);
        let [left, right] = &integrals.load;
        let load = [left.clone() + right, left.clone() * &ends[0] + right.clone() * &ends[1]];
        let quotient = |above: &Interval, below: &Interval| {
            Some((above.clone() / below).to_f64()).filter(|q| q.is_finite()).unwrap_or(0.0)
        };
        let base = exactly(base, units.value, &mass);
        let level = quotient(&(load[0].clone() - base.clone() * &mass), &mass);
        let slope = quotient(&(load[1].clone() - (mass.lift(level) + &base) * &first), &second);
        let reference = Reference {
            origin: units.working_x(origin),
            level: units.working_rise(level),
            slope: units.user_x(units.working_rise(slope)),
        };
        // Scaling may have underflowed, so the reference is scaled back.
        let (level, slope) = (
            exactly(reference.level, units.value, &mass) + base,
            exactly(reference.slope, units.value - units.length, &mass),
        );
        let pull = [
            load[0].clone() - level.clone() * &mass - slope.clone() * &first,
            load[1].clone() - level.clone() * &first - slope.clone() * &second,
        ];
        let square = integrals.constant.clone() * mass.lift(2.0)
            - level * (load[0].clone() + &pull[0])
            - slope * (load[1].clone() + &pull[1]);
        let unit = units.stiffness();
        Self {
            reference,
            weight: working_weights([mass, first, second], units),
            pull: [0, 1].map(|k| Fast::scaled(&pull[k], unit + units.value + k as i32 * units.length)),
            square: Fast::scaled(&square, units.squared_norm()).not_negative(),
        }
    }
}

/// `value` × 2^`exponent`, at the precision of `like`.
pub(super) fn exactly(value: f64, exponent: i32, like: &Interval) -> Interval {
    like.lift(value) * like.lift(2.0).integer_power(exponent)
}

/// A float near the centre of mass; ∫ r, ∫ r z and ∫ r z² about it; and z at the cell's ends.
pub(super) fn weights(
    integrals: &CellIntegrals<Interval>,
    cell: [&Interval; 2],
) -> (f64, [Interval; 3], [Interval; 2]) {
    let [outer_left, mixed, outer_right] = &integrals.mass;
    let hats = [outer_left.clone() + mixed, outer_right.clone() + mixed];
    let mass = hats[0].clone() + &hats[1];
    let share = if mass.is_above_zero() { (hats[1].clone() / &mass).to_f64() } else { 0.5 };
    let origin = (cell[0].clone() + (cell[1].clone() - cell[0]) * mass.lift(share)).to_f64();
    let ends = cell.map(|x| x.clone() - mass.lift(origin));
    let first = hats[0].clone() * &ends[0] + hats[1].clone() * &ends[1];
    let second = ends[0].integer_power(2) * outer_left
        + ends[0].clone() * &ends[1] * mixed * mass.lift(2.0)
        + ends[1].integer_power(2) * outer_right;
    (origin, [mass, first, second], ends)
}

pub(super) fn working_weights(weights: [Interval; 3], units: &Units) -> [Fast; 3] {
    [0, 1, 2].map(|k| Fast::scaled(&weights[k], units.stiffness() + k as i32 * units.length))
}

impl SlopeMoments {
    /// The pull and the square against the slope `reference` + `tilt`.
    #[inline]
    pub(super) fn tilted(&self, tilt: Fast) -> Self {
        let pull = self.pull - tilt * self.weight;
        Self { pull, square: self.square - tilt * (self.pull + pull), ..*self }
    }

    fn merge(&self, other: &Self) -> Self {
        let estimate =
            |part: &Self| SlopeFit { weight: part.weight.low.max(0.0), slope: part.reference, residual: 0.0 };
        let reference = estimate(self).merge(&estimate(other)).slope;
        let [first, second] = [self, other].map(|part| part.tilted(Fast::from(reference) - part.reference));
        Self {
            reference,
            weight: first.weight + second.weight,
            pull: first.pull + second.pull,
            square: first.square + second.square,
            hidden: (Fast::from(self.hidden) + other.hidden).high,
        }
    }
}

impl Moments {
    pub(super) fn hidden(&self) -> f64 {
        self.slopes.map_or(0.0, |slopes| slopes.hidden)
    }

    pub(super) fn merge(&self, other: &Self) -> Self {
        Self {
            values: self.values.merge(&other.values),
            slopes: self.slopes.zip(other.slopes).map(|(own, theirs)| own.merge(&theirs)),
        }
    }

    /// The cost of the line through (`x[0]`, `y[0]`) and (`x[1]`, `y[1]`).
    pub(super) fn cost(&self, x: [Fast; 2], y: [Fast; 2]) -> Fast {
        let (reference, slope) = (self.values.reference, (y[1] - y[0]) / (x[1] - x[0]));
        let rise = y[0] - reference.level + slope * (-x[0] + reference.origin);
        let of_slopes = self.slopes.map_or(Fast::ZERO, |slopes| slopes.tilted(slope - slopes.reference).square);
        self.values.raised(rise, slope - reference.slope).square + of_slopes
    }
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::super::grid::Source;
    use super::super::oracle::{assert_near, terms};
    use super::super::tests::prepare;
    use crate::problem::Problem;
    use crate::support::for_all;

    #[test]
    fn merged_moments_give_the_cost_of_any_line() {
        for_all(40, (terms(5), -9.0..9.0, -9.0..9.0), |(terms, level, slope): (_, f64, f64)| {
            let parts = [(0.0, 2.0), (2.0, 3.0), (3.0, 5.0)].map(|(from, to)| terms.between(from, to).summed());
            let line = |x: f64| level + slope * x;
            let cost = terms.sum(|term| term.r * (line(term.x) - term.t).powi(2) + term.a * (slope - term.s).powi(2));
            let (x, merged) = ([0.5, 7.0], parts[0].merge(&parts[1]).merge(&parts[2]));
            assert_near(merged.cost(x.map(Into::into), x.map(|x| line(x).into())), cost);
        });
    }

    /// The pulls are only what rounding the reference leaves, so they take exact arithmetic to check.
    #[test]
    fn a_fits_moments_enclose_their_exact_values() {
        let mut data = prepare(&Problem::fit("100+x/3+x^2/10^12").weight("50*(x-1)").on(3, 19).build().unwrap()).1;
        let (units, exact) = (data.units, |value: f64| Rational::from_f64(value).unwrap());
        let [from, to] = [5.0, 9.0].map(|x| data.border(units.working_x(x)));
        let values = data.moments(&from, &to).unwrap().values;
        let line = values.reference;
        // Boole's rule on the whole numbers from 5 to 9 is exact up to the degree 5.
        let integral = |of_z: usize, of_d: usize| {
            let mut sum = Rational::new();
            for (x, share) in (5..=9).zip([7, 32, 12, 32, 7]) {
                let z = (Rational::from(x) >> units.length) - exact(line.origin);
                let u = Rational::from((x, 3)) + 100 + Rational::from((x * x, 10i64.pow(12)));
                let d = (u >> units.value) - exact(line.level) - exact(line.slope) * &z;
                let factors = std::iter::repeat_n(&z, of_z).chain(std::iter::repeat_n(&d, of_d));
                sum += factors.fold(Rational::from((100 * (x - 1) * share, 45)), |product, factor| product * factor);
            }
            sum >> units.stiffness()
        };
        let found = values.weight.into_iter().chain(values.pull).chain([values.square]);
        for (found, (of_z, of_d)) in found.zip([(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (0, 2)]) {
            assert!(found.low <= integral(of_z, of_d) && integral(of_z, of_d) <= found.high, "{of_z}, {of_d}");
        }
    }
}
