//! A leaf: a short stretch of an equation's interval, on which the function t is one line.
//!
//! The flux λ has λ′ = r t − f. Its mean on a leaf is known, and how far it strays from that is bounded.

use super::data::Data;
use super::grid::Border;
use crate::integrals::{CellIntegrals, Obstacle, Variation};
use crate::number::{Enclosure, FastInterval as Fast, Interval, Number, Units};

/// In the user's units.
#[derive(Clone)]
pub(super) struct Leaf {
    pub ends: [Border; 2],
    pub cell: [Interval; 2],
    pub width: Interval,
    pub integrals: CellIntegrals<Interval>,
    range_of_a: Interval,
    variation: Variation,
    /// At both ends.
    pub t: [Interval; 2],
    pub mean_flux: Interval,
}

/// What bounds the part of the slopes' cost that is not known on a leaf, in working units.
#[derive(Clone, Copy)]
pub(super) struct Slack {
    pub width: Fast,
    /// ∫ a, and the range of a.
    pub diffusion: Fast,
    pub range_of_a: Fast,
    pub mean_flux: Fast,
    /// Bounds the L² distance of λ from its mean.
    pub deviation: Fast,
}

impl Leaf {
    pub(super) fn new(data: &mut Data, ends: [Border; 2], t: [Interval; 2]) -> Result<Self, Obstacle> {
        let cell = ends.each_ref().map(|end| data.exact(end));
        let span = cell[0].hull(&cell[1]).constant();
        Ok(Self {
            ends,
            width: cell[1].clone() - &cell[0],
            integrals: data.integrals(&cell)?,
            range_of_a: data.enclosed.range_of_a(&span, &mut data.budget)?,
            variation: data.enclosed.variation(&span, &mut data.budget)?,
            mean_flux: span.lift(0.0),
            cell,
            t,
        })
    }

    /// ∫ r φ for the hat φ of one end.
    pub(super) fn mass(&self, hat: usize) -> Interval {
        self.integrals.mass[hat].clone() + &self.integrals.mass[hat + 1]
    }

    /// ∫ λ′ φ. From the left end to its mean λ gains the first, and from there to the right end the second.
    pub(super) fn rise(&self, hat: usize) -> Interval {
        let CellIntegrals { mass, load, .. } = &self.integrals;
        self.t[0].clone() * &mass[hat] + self.t[1].clone() * &mass[hat + 1] - &load[hat]
    }

    pub(super) fn slope(&self) -> Interval {
        (self.t[1].clone() - &self.t[0]) / &self.width
    }

    /// κ = ∫ λ/∫ a, the best slope for a line.
    pub(super) fn best_slope(&self) -> Interval {
        self.mean_flux.clone() * &self.width / &self.integrals.diffusion
    }

    pub(super) fn slack(&self, units: &Units) -> Slack {
        let (values, rise) = (self.t[0].hull(&self.t[1]), self.rise(0) + self.rise(1));
        let deviation = self.variation.flux_deviation(&self.width, &values, &self.slope(), &rise);
        let flux = units.stiffness() + units.value;
        Slack {
            width: Fast::scaled(&self.width, units.length),
            diffusion: Fast::scaled(&self.integrals.diffusion, units.diffusion() + units.length),
            range_of_a: Fast::scaled(&self.range_of_a, units.diffusion()),
            mean_flux: Fast::scaled(&self.mean_flux, flux),
            deviation: Fast::scaled(&deviation.symmetric().integer_power(2), 2 * flux + units.length).root(),
        }
    }

    /// The parts between these increasing inner borders, with the same t and λ.
    pub(super) fn cut(&self, data: &mut Data, inner: &[Border]) -> Result<Vec<Self>, Obstacle> {
        let (slope, mut parts) = (self.slope(), Vec::with_capacity(inner.len() + 1));
        let mut left = (self.ends[0], self.t[0].clone());
        for border in inner {
            let value = (data.exact(border) - &self.cell[0]) * &slope + &self.t[0];
            parts.push(Self::new(data, [left.0, *border], [left.1, value.clone()])?);
            left = (*border, value);
        }
        parts.push(Self::new(data, [left.0, self.ends[1]], [left.1, self.t[1].clone()])?);
        // The mean of λ is the same as before. That needs no λ at an end, where it may be infinite.
        carry_flux(&mut parts);
        let sum = parts.iter().fold(slope.lift(0.0), |sum, part| sum + part.mean_flux.clone() * &part.width);
        let constant = self.mean_flux.clone() - sum / &self.width;
        parts.iter_mut().for_each(|part| part.mean_flux = constant.clone() + &part.mean_flux);
        Ok(parts)
    }
}

/// Sets the mean of λ on each of some neighbouring leaves from that on the first.
pub(super) fn carry_flux(leaves: &mut [Leaf]) {
    for next in 1..leaves.len() {
        leaves[next].mean_flux = leaves[next - 1].rise(1) + leaves[next].rise(0) + &leaves[next - 1].mean_flux;
    }
}

impl Slack {
    pub(super) fn best_slope(&self) -> Fast {
        self.mean_flux * self.width / self.diffusion
    }

    /// Bounds ∫ (λ − a κ)²/a.
    ///
    /// λ − a κ has mean zero, so its L² norm is at most that of λ's deviation from its mean, plus |κ| times a's. And κ does
    /// no worse than the slope 0, which serves where a is unbounded.
    pub(super) fn residual(&self) -> f64 {
        let (least_a, deviation) = (Fast::from(self.range_of_a.low), Fast::from(self.deviation.high));
        let swing = (Fast::from(self.range_of_a.high) - least_a) * self.best_slope() * self.width.root() * 0.5;
        let about_best = (deviation + swing.magnitude()).squared();
        let about_zero = deviation.squared() + self.width * self.mean_flux.squared();
        (Fast::from(about_best.high.min(about_zero.high)) / least_a).high
    }

    /// That, and bounds for |∫ (λ/a − κ)| over any part of the leaf and over all of it, by the Cauchy–Schwarz inequality.
    pub(super) fn doubts(&self) -> [f64; 3] {
        let residual = self.residual();
        let [most, least] =
            [self.range_of_a.low, self.range_of_a.high.min(f64::MAX)].map(|a| Fast::from(1.0) / Fast::from(a).root());
        let scale = (self.width * residual).root();
        [residual, (scale * most).high, (scale * (most - least)).high]
    }
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::super::tests::{integral, prepare};
    use super::*;
    use crate::problem::Problem;

    /// With r = 3, f = 5 and t = 4 + `slope` (x − 8), λ less its mean on (5, 11).
    fn flux(x: f64, slope: f64) -> f64 {
        7.0 * (x - 8.0) + 1.5 * slope * ((x - 8.0).powi(2) - 3.0)
    }

    fn leaf(scale: f64, slope: f64) -> (Leaf, Data) {
        let mut data = prepare(&Problem::boundary_value(5.0 * scale).r(3.0 * scale).on(3, 19).build().unwrap()).1;
        let ends = [5.0, 11.0].map(|x| data.border(data.units.working_x(x)));
        let t = [-3.0, 3.0].map(|z| Interval::from_f64(4.0 + slope * z, 128));
        (Leaf::new(&mut data, ends, t).unwrap(), data)
    }

    #[test]
    fn a_leaf_bounds_how_far_the_flux_is_from_its_mean() {
        for (scale, slope) in [(1e-4, 0.0), (1e4, 0.0), (1e-4, 0.7), (1e4, 0.7)] {
            let (leaf, Data { units, .. }) = leaf(scale, slope);
            let unit = 2f64.powi(2 * (units.stiffness() + units.value) + units.length).sqrt();
            let deviation = leaf.slack(&units).deviation.high * unit / scale;
            let exact = integral(|x| flux(x, slope).powi(2), 5.0, 11.0).sqrt();
            assert!(exact <= deviation && deviation <= 4.0 * exact, "{deviation} for {exact}");
        }
    }

    #[test]
    fn the_parts_of_a_leaf_keep_its_flux() {
        let (mut leaf, mut data) = leaf(1.0, 0.7);
        leaf.mean_flux = leaf.width.lift(2.0);
        let inner = [6.0, 9.0].map(|x| data.border(data.units.working_x(x)));
        for (part, [from, to]) in leaf.cut(&mut data, &inner).unwrap().iter().zip([[5.0, 6.0], [6.0, 9.0], [9.0, 11.0]])
        {
            assert_near(part.mean_flux.to_f64(), 2.0 + integral(|x| flux(x, 0.7), from, to) / (to - from));
        }
    }

    /// Here κ = −25 × 36/180 = −5, and a is at least 4.
    #[test]
    fn a_leafs_doubts_count_the_flux_and_the_range_of_a() {
        let slack = |high| Slack {
            width: Fast { low: 1.0, high: 36.0 },
            diffusion: 180.0.into(),
            range_of_a: Fast { low: 4.0, high },
            mean_flux: (-25.0).into(),
            deviation: 11.0.into(),
        };
        // The norm is at most 11 + 5 × 5 × √36/2 = 86, or else √(11² + 36 × 25²).
        for (largest_a, norm) in [(9.0, 86.0), (f64::INFINITY, 22_621f64.sqrt())] {
            let [residual, bump, leak] = slack(largest_a).doubts();
            assert_near(residual, norm * norm / 4.0);
            assert_near(bump, norm / 2.0 * 6.0 / 2.0);
            assert_near(leak, norm / 2.0 * 6.0 * (0.5 - 1.0 / largest_a.sqrt()));
        }
        assert_eq!(Slack { deviation: Fast::EVERYTHING, ..slack(9.0) }.residual(), f64::INFINITY);
    }
}
