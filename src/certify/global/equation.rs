//! An equation's energy as a sum of squares.
//!
//! For any function t, let the flux λ have λ′ = r t − f and meet the ends' conditions on the flux. Then twice the energy
//! of a continuous v is ∫ r (v − t)² + ∫ a (v′ − λ/a)², plus a spring for a penalty, plus a constant. The search lets v jump
//! at its free knots. It gains nothing by that near a good spline if λ is that spline's own flux at its knots, so t is
//! the solution u, raised on each of the spline's cells by the mean of its error. Any t would be as rigorous.

use super::data::{Data, FEWEST_FLOATS, middle};
use super::grid::{Border, Source, merged};
use super::moments::{Moments, Reference, SlopeMoments, ValueMoments, exactly, weights, working_weights};
use super::piece::Hold;
use crate::integrals::Obstacle;
use crate::lines::{CellFit, MergeTree};
use crate::number::Enclosure;
use crate::number::{Elementary, FastInterval as Fast, Interval, Number, ulp};
use crate::problem::{Boundary, Role};
use crate::resolved::Target;

/// Each cell of the guiding spline gets this many leaves, over the root of the gap, within these limits on their number.
const LEAVES_PER_CELL: f64 = 12.0;
const FEWEST_LEAVES_PER_CELL: f64 = 64.0;
const USUAL_LEAVES: f64 = 40_000.0;
const MOST_LEAVES: usize = 80_000;
/// Beside a narrower cell, leaves widen by this share of their distance from it.
const GRADING: f64 = 0.03;
/// At a jump of a, where a box loses in the first order of its width, they start this much narrower.
const NARROWING_AT_JUMPS: f64 = 1e-3;
/// A leaf is cut if what is not known of it exceeds this many times what a smooth solution would leave.
const ALLOWED_EXCESS: f64 = 40.0;

/// A stretch on which t is one line, with the integrals in the user's units.
struct Leaf {
    right: Border,
    width: Interval,
    /// In working units, with t as the reference.
    values: ValueMoments,
    /// ∫ (r t − f) φⱼ and ∫ r φⱼ for both hats, ∫ a, and the range of a.
    rise: [Interval; 2],
    mass: [Interval; 2],
    diffusion: Interval,
    range_of_a: Interval,
    /// Bounds the L² distance of λ from its mean.
    deviation: Interval,
}

/// The spline that guides the choice of t, in working units, and its squared error.
pub(super) struct Guide<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub squared_error: f64,
}

pub(super) struct Relaxation {
    /// The leaves' borders. Boxes are runs of leaves.
    pub borders: Vec<Border>,
    pub ends: [Hold; 2],
    tree: MergeTree<Moments>,
}

impl Relaxation {
    pub(super) fn new(data: &mut Data, target: &Target, guide: &Guide, gap: f64) -> Result<Self, Obstacle> {
        let leaves = leaves(data, target, guide, gap)?;
        let borders: Vec<Border> =
            [data.border(guide.x[0])].into_iter().chain(leaves.iter().map(|leaf| leaf.right)).collect();
        if borders.len() != data.borders(&borders.iter().map(|border| border.name).collect::<Vec<_>>()).len() {
            return Err(Obstacle::Number(Role::FixedKnot));
        }
        let flux_at = |side: usize| match &data.enclosed.ends[side] {
            Boundary::Natural { penalty, load, .. } if penalty.is_zero() => {
                Some(if side == 0 { -load.clone() } else { load.clone() })
            }
            _ => None,
        };
        let given = [flux_at(0), flux_at(1)];
        let zero = leaves[0].width.lift(0.0);
        let total = |part: &dyn Fn(&Leaf) -> &[Interval; 2]| {
            leaves.iter().flat_map(part).fold(zero.clone(), |sum, term| sum + term)
        };
        // With a flux at both ends, t is raised by the one real number that makes λ meet the second too.
        let lift = match &given {
            [Some(left), Some(right)] => (right.clone() - left - total(&|leaf| &leaf.rise)) / total(&|leaf| &leaf.mass),
            _ => zero.clone(),
        };
        let rise = |leaf: &Leaf, hat: usize| leaf.rise[hat].clone() + lift.clone() * &leaf.mass[hat];
        // λ at each border, up to a constant. It starts inside, since f need not be integrable up to a pinned end.
        let mut flux = vec![-(rise(&leaves[0], 0) + rise(&leaves[0], 1)), zero.clone()];
        for leaf in &leaves[1..] {
            flux.push(rise(leaf, 0) + rise(leaf, 1) + &flux[flux.len() - 1]);
        }
        let mean = |index: usize| {
            if index == 0 { flux[1].clone() - rise(&leaves[0], 1) } else { rise(&leaves[index], 0) + &flux[index] }
        };
        let moments = |constant: &Interval| -> Vec<Moments> {
            let of_leaf = |(index, leaf): (usize, &Leaf)| leaf.moments(mean(index) + constant, &lift, data);
            leaves.iter().enumerate().map(of_leaf).collect()
        };
        let constant = match &given {
            [Some(left), _] => left.clone() - &flux[0],
            [_, Some(right)] => right.clone() - &flux[leaves.len()],
            _ => {
                let means = (0..leaves.len())
                    .map(|index| Fast::scaled(&mean(index), data.units.stiffness() + data.units.value).middle());
                exactly(
                    balancing_flux(&leaves, &borders, means, guide, data),
                    data.units.stiffness() + data.units.value,
                    &zero,
                )
            }
        };
        let ends = [data.hold(0, None), data.hold(1, Some(&(constant.clone() + &flux[leaves.len()])))];
        Ok(Self { tree: MergeTree::new(moments(&constant).into_iter(), Moments::merge), borders, ends })
    }

    fn index(&self, border: &Border) -> usize {
        self.borders.partition_point(|other| other.name < border.name)
    }

    /// Encloses the cost of the spline that has the solution's values at all borders, and keeps the pinned ends exactly.
    pub(super) fn cost_of_fine_spline(&self, target: &Target) -> Fast {
        let x: Vec<f64> = self.borders.iter().map(|border| border.name).collect();
        let mut y: Vec<Fast> = target.points(&x).map(|point| point.u.into()).collect();
        for (end, node) in self.ends.iter().zip([0, x.len() - 1]) {
            if let Hold::Pinned(value) = end {
                y[node] = *value;
            }
        }
        let cost = |leaf: usize| {
            self.tree.leaf(leaf).cost([self.borders[leaf].place, self.borders[leaf + 1].place], [y[leaf], y[leaf + 1]])
        };
        (0..x.len() - 1).fold(Fast::ZERO, |sum, leaf| sum + cost(leaf))
    }
}

impl Source for Relaxation {
    fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle> {
        Ok(merged(&self.tree, None, self.index(from)..self.index(to)))
    }

    fn middle(&self, from: &Border, to: &Border) -> Option<Border> {
        let (first, last) = (self.index(from), self.index(to));
        (last > first + 1).then(|| self.borders[first.midpoint(last)])
    }
}

impl Leaf {
    /// `line` is t, in working units.
    fn new(data: &mut Data, ends: [Border; 2], line: Reference) -> Result<Self, Obstacle> {
        let (cell, units) = (ends.each_ref().map(|end| data.exact(end)), data.units);
        let integrals = data.integrals(&cell)?;
        let (origin, weight, _) = weights(&integrals, cell.each_ref());
        let origin = units.working_x(origin);
        let reference =
            Reference { origin, level: line.level + line.slope * (origin - line.origin), slope: line.slope };
        let slope = exactly(reference.slope, units.value - units.length, &cell[0]);
        let t = cell.each_ref().map(|x| {
            (x.clone() - exactly(origin, units.length, x)) * &slope + exactly(reference.level, units.value, x)
        });
        let rise = [0, 1].map(|hat| {
            t[0].clone() * &integrals.mass[hat] + t[1].clone() * &integrals.mass[hat + 1] - &integrals.load[hat]
        });
        let span = cell[0].hull(&cell[1]).constant();
        Ok(Self {
            right: ends[1],
            width: cell[1].clone() - &cell[0],
            values: ValueMoments { reference, weight: working_weights(weight, &units), ..ValueMoments::default() },
            deviation: data.enclosed.flux_deviation(
                &span,
                &t[0].hull(&t[1]),
                &slope,
                &(rise[0].clone() + &rise[1]),
                &mut data.budget,
            )?,
            range_of_a: data.enclosed.range_of_a(&span, &mut data.budget)?,
            rise,
            mass: [0, 1].map(|hat| integrals.mass[hat].clone() + &integrals.mass[hat + 1]),
            diffusion: integrals.diffusion,
        })
    }

    /// Bounds ∫ (λ − a s)²/a in working units, for the constant s = ∫ λ/∫ a, if t is raised by `lift`.
    ///
    /// λ − a s has mean zero, so its L² norm is at most that of λ's deviation from its mean, plus |s| times a's.
    fn residual(&self, slope: &Interval, lift: &Interval, data: &Data) -> Fast {
        let half_root = self.width.call(Elementary::Sqrt) * slope.lift(0.5);
        let swings =
            (self.range_of_a.width() * slope).symmetric() + ((self.mass[0].clone() + &self.mass[1]) * lift).symmetric();
        let norm = swings * half_root + self.deviation.symmetric();
        let least_a = Interval::around(self.range_of_a.low(), slope.precision());
        Fast::scaled(&(norm.integer_power(2) / least_a), data.units.squared_norm()).hull(Fast::ZERO)
    }

    /// The moments, given the mean of λ.
    fn moments(&self, mean_flux: Interval, lift: &Interval, data: &Data) -> Moments {
        let (units, slope) = (data.units, mean_flux * &self.width / &self.diffusion);
        let exact_slope = Fast::scaled(&slope, units.value - units.length);
        let weight = Fast::scaled(&self.diffusion, units.diffusion() + units.length);
        let about_exact = SlopeMoments {
            reference: exact_slope.middle(),
            weight,
            pull: Fast::ZERO,
            square: self.residual(&slope, lift, data),
        };
        Moments {
            values: self.values.raised(-Fast::scaled(lift, units.value), Fast::ZERO),
            slopes: Some(about_exact.tilted(-exact_slope + about_exact.reference)),
        }
    }
}

/// The leaves, from left to right. Every node of the guide is a border.
fn leaves(data: &mut Data, target: &Target, guide: &Guide, gap: f64) -> Result<Vec<Leaf>, Obstacle> {
    let cells = guide.x.len() - 1;
    let per_cell = (LEAVES_PER_CELL / gap.sqrt()).min(USUAL_LEAVES / cells as f64).max(FEWEST_LEAVES_PER_CELL);
    let allowed = ALLOWED_EXCESS * guide.squared_error / (cells as f64 * per_cell.powi(3));
    let jumps = target.features().interfaces;
    let mut leaves: Vec<Leaf> = Vec::new();
    for (cell, whole) in target.cells(guide.x).iter().enumerate() {
        let (x, y) = (&guide.x[cell..], &guide.y[cell..]);
        let mean_error = y[0] + (y[1] - y[0]) / (x[1] - x[0]) * whole.values.centre_from(x[0]) - whole.values.mean;
        let mut pending: Vec<Border> =
            graded(guide.x, cell, per_cell, &jumps).into_iter().rev().map(|x| data.border(x)).collect();
        let mut left = data.border(x[0]);
        while let Some(&right) = pending.last() {
            let CellFit { values, slopes } = target.cells(&[left.name, right.name])[0];
            let level = values.mean + if whole.values.weight > 0.0 { mean_error } else { 0.0 };
            let leaf = Leaf::new(
                data,
                [left, right],
                Reference { origin: values.origin + values.centre, level, slope: values.slope },
            )?;
            let slope = exactly(slopes.slope, data.units.value - data.units.length, &leaf.width);
            let unknown = leaf.residual(&slope, &slope.lift(0.0), data).high + values.residual;
            match middle(&left, &right).filter(|_| unknown > allowed && leaves.len() + pending.len() < MOST_LEAVES) {
                Some(middle) => pending.push(middle),
                None => {
                    leaves.push(leaf);
                    left = right;
                    pending.pop();
                }
            }
        }
    }
    Ok(leaves)
}

/// Increasing points that cut a cell of `x` into about `count` parts, narrower beside a narrower cell. The last is its right end.
fn graded(x: &[f64], cell: usize, count: f64, jumps: &[f64]) -> Vec<f64> {
    let step_of = |cell: usize| {
        x.get(cell).zip(x.get(cell.wrapping_add(1))).map_or(f64::INFINITY, |(left, right)| (right - left) / count)
    };
    let (left, right, mut points) = (x[cell], x[cell + 1], Vec::new());
    let step_at = |end: f64, neighbour: usize| {
        let is_at_jump = jumps.iter().any(|jump| (jump - end).abs() < step_of(cell));
        step_of(neighbour).min(if is_at_jump { NARROWING_AT_JUMPS * step_of(cell) } else { f64::INFINITY })
    };
    let (first, last) = (step_at(left, cell.wrapping_sub(1)), step_at(right, cell + 1));
    let mut point = left;
    loop {
        let beside = (first + GRADING * (point - left)).min(last + GRADING * (right - point));
        let step = step_of(cell).min(beside).max(FEWEST_FLOATS * ulp(point));
        point += step;
        if point > right - step / 2.0 {
            points.push(right);
            return points;
        }
        points.push(point);
    }
}

/// The constant that, added to λ, leaves the guide's lines no wish to turn, summed over its cells. In working units.
fn balancing_flux(
    leaves: &[Leaf],
    borders: &[Border],
    means: impl Iterator<Item = f64>,
    guide: &Guide,
    data: &Data,
) -> f64 {
    let (mut cell, mut torque) = (0, 0.0);
    for ((leaf, ends), mean) in leaves.iter().zip(borders.windows(2)).zip(means) {
        cell += usize::from(guide.x[cell + 1] <= ends[0].name);
        let (x, y, t) = (&guide.x[cell..], &guide.y[cell..], leaf.values.reference);
        let (slope, [mass, _, second]) = ((y[1] - y[0]) / (x[1] - x[0]), leaf.values.weight.map(Fast::middle));
        let diffusion = Fast::scaled(&leaf.diffusion, data.units.diffusion() + data.units.length).middle();
        let error = y[0] + slope * (t.origin - x[0]) - t.level;
        torque += diffusion * slope - mean * (ends[1].name - ends[0].name)
            + mass * error * (t.origin - x[0])
            + second * (slope - t.slope);
    }
    torque / (guide.x[guide.x.len() - 1] - guide.x[0])
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::super::tests::{integral, prepare};
    use super::*;
    use crate::problem::Problem;

    /// With constant r and f and a level t, the flux is a line, whose distance from its mean is |r t − f| √(h³/12).
    #[test]
    fn a_leaf_bounds_how_far_the_flux_is_from_its_mean() {
        for (scale, slope) in [(1e-4, 0.0), (1e4, 0.0), (1e-4, 0.7), (1e4, 0.7)] {
            let mut data = prepare(&Problem::boundary_value(5.0 * scale).r(3.0 * scale).on(3, 19).build().unwrap()).1;
            let (units, [from, to]) = (data.units, [5.0, 11.0]);
            let level = units.working_rise(4.0);
            let line =
                Reference { origin: units.working_x(8.0), level, slope: units.user_x(units.working_rise(slope)) };
            let ends = [from, to].map(|x| data.border(units.working_x(x)));
            let deviation = Leaf::new(&mut data, ends, line).unwrap().deviation.magnitude().to_f64() / scale;
            let flux = |x: f64| 7.0 * (x - 8.0) + 1.5 * slope * ((x - 8.0).powi(2) - 3.0);
            let exact = integral(|x| flux(x).powi(2), from, to).sqrt();
            assert!(exact <= deviation && deviation <= 4.0 * exact, "{deviation} for {exact}");
        }
    }

    /// The norm is at most (2 × 3 + 7 × 5) × √36/2 + 11 = 134, and a is at least 4.
    #[test]
    fn a_leafs_residual_counts_the_flux_the_lift_and_the_range_of_a() {
        let data = prepare(&Problem::boundary_value(1000).a(50).on(3, 19).build().unwrap()).1;
        let number = |value: f64| Interval::from_f64(value, 128);
        let leaf = Leaf {
            right: Border::at(1.0),
            width: number(36.0),
            values: ValueMoments::default(),
            rise: [0.0; 2].map(number),
            mass: [3.0, 4.0].map(number),
            diffusion: number(180.0),
            range_of_a: number(4.0).hull(&number(6.0)),
            deviation: number(11.0),
        };
        let residual = leaf.residual(&number(-3.0), &number(5.0), &data);
        assert_eq!(residual.low, 0.0);
        assert_near(libm::scalbn(residual.high, data.units.squared_norm()), 134.0 * 134.0 / 4.0);
    }
}
