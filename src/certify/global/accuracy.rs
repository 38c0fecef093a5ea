//! How far a spline is from the true solution of an equation, in energy and at any x, without that solution.
//! `proofs-notes/error-bound.md` has the proof.

use super::data::{Data, middle};
use super::grid::Border;
use super::leaf::Leaf;
use super::leaves::{condition, solve};
use crate::integrals::Obstacle;
use crate::number::{Enclosure, FastInterval as Fast, Interval, Number};

pub(super) const MOST_LEAVES: usize = 100_000;
const MOST_ROUNDS: usize = 12;
/// A leaf is cut into at most so many parts at once, and in one round its doubts fall by at most the cube of that.
const MOST_PARTS: f64 = 8.0;
/// The leaves are planned for this share of the width that is allowed.
const AIM: f64 = 0.4;
/// How the residual, the bump and the leak of a leaf fall with its width.
const ORDERS: [f64; 3] = [3.0, 2.0, 3.0];

/// A spline whose nodes are borders, with its values there in the user's units.
pub(super) struct Nodes {
    pub x: Vec<Border>,
    pub y: Vec<Interval>,
}

/// In working units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    pub squared: Fast,
    pub largest: Fast,
    /// What the ends that the spline misses add to each side of `squared`, for each unit of |u − t|.
    end_factor: f64,
}

/// Encloses both errors, on leaves that are cut until the widths are at most what `allowed` asks of them. It ends
/// sooner if the budget does, or if cutting narrows neither.
pub(super) fn enclose(
    data: &mut Data,
    nodes: &Nodes,
    allowed: impl Fn(&Accuracy) -> [f64; 2],
) -> Result<(Accuracy, Vec<Leaf>), Obstacle> {
    (nodes.x.len() <= MOST_LEAVES).then_some(()).ok_or(Obstacle::Budget)?;
    let cell = |(x, y): (&[Border], &[Interval])| Leaf::new(data, [x[0], x[1]], [y[0].clone(), y[1].clone()]);
    let mut leaves = nodes.x.windows(2).zip(nodes.y.windows(2)).map(cell).collect::<Result<Vec<_>, _>>()?;
    let (mut round, mut before) = (0, [f64::INFINITY; 2]);
    loop {
        solve(&mut leaves, data);
        let doubts: Vec<_> = leaves.iter().map(|leaf| leaf.slack(&data.units).doubts()).collect();
        let accuracy = measure(data, nodes, &leaves, &doubts);
        let [of_squared, of_largest] = allowed(&accuracy);
        let widths = [accuracy.squared, accuracy.largest].map(|bounds| bounds.high - bounds.low);
        let are_within =
            |low: [f64; 2], high: [f64; 2]| (0..2).all(|kind| low[kind].is_finite() && low[kind] <= high[kind]);
        if are_within(widths, [of_squared, of_largest]) || are_within(before, widths) || round == MOST_ROUNDS {
            return Ok((accuracy, leaves));
        }
        before = widths;
        let of_distance = (of_largest / 2.0).min(of_squared / (4.0 * accuracy.end_factor));
        match refined(data, &leaves, &doubts, bars(&doubts, AIM * of_squared, AIM * of_distance)) {
            Ok(finer) if finer.len() > leaves.len() => (leaves, round) = (finer, round + 1),
            _ => return Ok((accuracy, leaves)),
        }
    }
}

/// `doubts` are those of the leaves.
fn measure(data: &Data, nodes: &Nodes, leaves: &[Leaf], doubts: &[[f64; 3]]) -> Accuracy {
    let units = data.units;
    let (value, slope) =
        (|y: &Interval| Fast::scaled(y, units.value), |s: &Interval| Fast::scaled(s, units.value - units.length));
    // D(v), D(t), P, ∫ r, a lower bound for ∫ 1/a, w − t at a border, its range, and the largest |v − t|.
    let [mut of_spline, mut of_fine, mut unknown, mut mass, mut compliance, mut drift, mut drifts, mut largest] =
        [Fast::ZERO; 8];
    let (mut cell, mut misses) = (0, Fast::ZERO);
    for (index, (leaf, &[residual, bump, leak])) in leaves.iter().zip(doubts).enumerate() {
        cell += usize::from(nodes.x[cell + 1].name <= leaf.ends[0].name);
        let (left, best) = (data.exact(&nodes.x[cell]), leaf.best_slope());
        let own = (nodes.y[cell + 1].clone() - &nodes.y[cell]) / (data.exact(&nodes.x[cell + 1]) - &left);
        let errors =
            [0, 1].map(|end| value(&((leaf.cell[end].clone() - &left) * &own + &nodes.y[cell] - &leaf.t[end])));
        let [m0, m1, m2] = leaf.integrals.mass.each_ref().map(|mass| Fast::scaled(mass, units.stiffness()));
        let diffusion = Fast::scaled(&leaf.integrals.diffusion, units.diffusion() + units.length);
        let (width, tilt) = (Fast::scaled(&leaf.width, units.length), slope(&(best.clone() - leaf.slope())));

        let of_values = m0 * errors[0].squared() + m1 * errors[0] * errors[1] * 2.0 + m2 * errors[1].squared();
        of_spline = of_spline + of_values.not_negative() + diffusion * slope(&(own - best)).squared();
        (of_fine, unknown) = (of_fine + diffusion * tilt.squared(), unknown + Fast { low: 0.0, high: residual });
        (mass, compliance) = (mass + m0 + m1 * 2.0 + m2, compliance + width.squared() / diffusion);
        let reached = drift + tilt * width;
        drifts = drifts.hull(drift.hull(reached) + Fast::from(bump).symmetric());
        drift = reached + Fast::from(leak).symmetric();
        for (side, error) in errors.into_iter().enumerate() {
            largest = Fast { low: largest.low.max(error.mignitude()), high: largest.high.max(error.magnitude()) };
            let is_held = index == [0, leaves.len() - 1][side] && condition(data, side).is_ok();
            misses = if is_held { misses + error.magnitude() } else { misses };
        }
    }
    let distance = (Fast::from(drifts.high) - drifts.low).symmetric();
    let end_factor = (misses * (Fast::from(1.0) / compliance + mass) * 2.0).magnitude();
    let squared = of_spline + (-of_fine).hull(unknown) + distance * end_factor;
    Accuracy { squared: squared.not_negative(), largest: (largest + distance).not_negative(), end_factor }
}

/// The most that each doubt of a leaf may be, so that the fewest leaves reach these sums of the residuals and this |u − t|.
fn bars(doubts: &[[f64; 3]], squared: f64, distance: f64) -> [f64; 3] {
    let finite = |kind: usize| doubts.iter().map(move |doubt| doubt[kind]).filter(|doubt| doubt.is_finite());
    let for_sum = |kind: usize, sum: f64| libm::pow(sum / finite(kind).map(libm::cbrt).sum::<f64>(), 1.5);
    let wanted = [for_sum(0, squared), distance / 2.0, for_sum(2, distance / 2.0)];
    [0, 1, 2].map(|kind| wanted[kind].max(finite(kind).fold(f64::MIN_POSITIVE, f64::max) / MOST_PARTS.powi(3)))
}

fn refined(data: &mut Data, leaves: &[Leaf], doubts: &[[f64; 3]], bars: [f64; 3]) -> Result<Vec<Leaf>, Obstacle> {
    let mut pending: Vec<_> = leaves.iter().cloned().zip(doubts.iter().copied()).rev().collect();
    let mut finer = Vec::new();
    while let Some((leaf, doubt)) = pending.pop() {
        let needed = (0..3).map(|kind| libm::pow(doubt[kind] / bars[kind], 1.0 / ORDERS[kind])).fold(1.0, f64::max);
        let parts = if doubt.iter().all(|doubt| doubt.is_finite()) { needed.min(MOST_PARTS) } else { 2.0 };
        let inner = even_borders(&leaf.ends, parts.ceil() as usize);
        if inner.is_empty() || finer.len() + pending.len() >= MOST_LEAVES {
            finer.push(leaf);
            continue;
        }
        for part in leaf.cut(data, &inner)?.into_iter().rev() {
            let doubt = part.slack(&data.units).doubts();
            pending.push((part, doubt));
        }
    }
    Ok(finer)
}

/// The borders that cut a stretch into so many equal parts, or into two or one if it is too narrow.
fn even_borders([from, to]: &[Border; 2], parts: usize) -> Vec<Border> {
    let at = |part: usize| Border::at(from.name + (to.name - from.name) * (part as f64 / parts as f64));
    match parts {
        0 | 1 => Vec::new(),
        _ if middle(from, &at(1)).and(middle(&at(parts - 1), to)).is_some() => (1..parts).map(at).collect(),
        _ => Vec::from_iter(middle(from, to)),
    }
}

impl Nodes {
    /// A spline's nodes and values. A node that names an end or a fixed knot of `data` stands exactly there.
    pub(super) fn of(data: &Data, x: &[f64], y: &[f64]) -> Result<Self, Obstacle> {
        let borders = data.borders(&x.iter().map(|&x| data.units.working_x(x)).collect::<Vec<_>>());
        match x.iter().zip(&borders).find(|(x, border)| data.units.user_x(border.name) != **x) {
            Some((&x, _)) => Err(Obstacle::Disorder(x)),
            None if borders.len() != x.len() => Err(Obstacle::Disorder(x[0])),
            None => Ok(Self { y: y.iter().map(|&y| data.exact(&borders[0]).lift(y)).collect(), x: borders }),
        }
    }

    /// The very function of the spline, whose outer lines continue to the exact ends. `data` must have plain knots.
    pub(super) fn as_saved(data: &Data, x: &[f64], y: &[f64]) -> Result<Self, Obstacle> {
        let mut nodes = Self::of(data, x, y)?;
        for (end, next) in [(0, 1), (x.len() - 1, x.len() - 2)] {
            let exact = data.exact(&nodes.x[end]);
            let slope = (exact.lift(y[next]) - exact.lift(y[end])) / (exact.lift(x[next]) - exact.lift(x[end]));
            nodes.y[end] = (exact.clone() - exact.lift(x[end])) * slope + exact.lift(y[end]);
        }
        Ok(nodes)
    }

    /// Encloses ∫ r (v − u)² for a fit, in the user's units.
    pub(super) fn squared_error_of_fit(&self, data: &mut Data) -> Result<Interval, Obstacle> {
        (self.x.len() <= MOST_LEAVES).then_some(()).ok_or(Obstacle::Budget)?;
        let mut sum = self.y[0].lift(0.0);
        for (x, y) in self.x.windows(2).zip(self.y.windows(2)) {
            let integrals = data.integrals(&[data.exact(&x[0]), data.exact(&x[1])])?;
            for hat in 0..2 {
                let pull = y[0].clone() * &integrals.mass[hat] + y[1].clone() * &integrals.mass[hat + 1];
                sum = sum + (pull - &integrals.load[hat] - &integrals.load[hat]) * &y[hat] + &integrals.constant;
            }
        }
        Ok(sum.max(&self.y[0].lift(0.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::super::oracle::assert_near;
    use super::super::tests::{integral, prepare};
    use super::*;
    use crate::problem::{Problem, ProblemBuilder};

    fn in_users_units(accuracy: Accuracy, data: &Data) -> [Fast; 2] {
        [accuracy.squared * 2f64.powi(data.units.squared_norm()), accuracy.largest * 2f64.powi(data.units.value)]
    }

    /// Formulas (2) to (5) of the proof, for made-up leaves on (0, 2) and (2, 6) with a = 3 and r = 1/2.
    #[test]
    fn each_term_of_the_proof_is_counted() {
        let problem = || Problem::boundary_value(100).a(3).r(0.5).on(0, 6);
        for (problem, misses) in
            [(problem(), 30.0 + 70.0), (problem().left_flux(1), 70.0), (problem().right_flux(1), 30.0)]
        {
            let mut data = prepare(&problem.build().unwrap()).1;
            let (units, number) = (data.units, |value: f64| Interval::from_f64(value, 128));
            // The slopes of t are 1 and −1, and κ is 3/2 and −2.
            let leaves = [([0.0, 2.0], [0.0, 2.0], 4.5), ([2.0, 6.0], [2.0, -2.0], -6.0)].map(|(x, t, flux)| {
                let ends = x.map(|x| data.border(units.working_x(x)));
                let mut leaf = Leaf::new(&mut data, ends, t.map(number)).unwrap();
                leaf.mean_flux = number(flux);
                leaf
            });
            let working = |[residual, bump, leak]: [f64; 3]| {
                [libm::scalbn(residual, -units.squared_norm()), units.working_rise(bump), units.working_rise(leak)]
            };
            let nodes = Nodes::of(&data, &[0.0, 6.0], &[-30.0, -72.0]).unwrap();
            let found = measure(&data, &nodes, &leaves, &[[5.0, 0.5, 0.25], [7.0, 0.125, 0.0625]].map(working));
            let [squared, largest] = in_users_units(found, &data);

            let of_values =
                integral(|x| (30.0 + 8.0 * x).powi(2), 0.0, 2.0) + integral(|x| (34.0 + 6.0 * x).powi(2), 2.0, 6.0);
            let (of_spline, of_fine) = (0.5 * of_values + 6.0 * 8.5 * 8.5 + 12.0 * 25.0, 6.0 * 0.25 + 12.0);
            // w − t rises by 1 and then falls by 4.
            let distance = (1.0 + 0.5) - (-3.0 - 0.25 - 0.125);
            let at_ends = 2.0 * misses * distance * (3.0 / 6.0 + 0.5 * 6.0);
            assert_near(squared.low, of_spline - of_fine - at_ends);
            assert_near(squared.high, of_spline + 12.0 + at_ends);
            assert_near(largest.low, 70.0 - distance);
            assert_near(largest.high, 70.0 + distance);
        }
    }

    /// u = x³ on (0, 1), with a = 1 + 3x and each kind of end. Few leaves make each term large.
    #[test]
    fn the_coarsest_leaves_already_enclose_the_errors() {
        type Ends = fn(ProblemBuilder) -> ProblemBuilder;
        let ends: [Ends; 5] = [
            |p| p.right(1),
            |p| p.right_flux(12),
            |p| p.left_flux(0).right(1),
            |p| p.left_flux(0).right_flux(12),
            |p| p.right(1).penalty(3),
        ];
        for (ends, r) in ends.into_iter().flat_map(|ends| [0.01, 30.0, 3000.0].map(|r| (ends, r))) {
            let mut data =
                prepare(&ends(Problem::boundary_value(format!("{r}*x^3-6*x-27*x^2")).a("1+3*x").r(r)).build().unwrap())
                    .1;
            for (cells, lift) in [(1, 0.0), (4, 0.0), (16, 0.0), (16, 0.1), (16, -2.0)] {
                let x: Vec<f64> = (0..=cells).map(|node| f64::from(node) / f64::from(cells)).collect();
                let y: Vec<f64> = x.iter().map(|x| x.powi(3) + lift).collect();
                let nodes = Nodes::of(&data, &x, &y).unwrap();
                let [squared, largest] =
                    in_users_units(enclose(&mut data, &nodes, |_| [f64::INFINITY; 2]).unwrap().0, &data);
                let mut exact = [0.0, lift.abs()];
                for (x, y) in x.windows(2).zip(y.windows(2)) {
                    let slope = (y[1] - y[0]) / (x[1] - x[0]);
                    let error = |at: f64| y[0] + slope * (at - x[0]) - at.powi(3);
                    let density = |at: f64| (1.0 + 3.0 * at) * (slope - 3.0 * at * at).powi(2) + r * error(at).powi(2);
                    exact = [exact[0] + integral(density, x[0], x[1]), exact[1].max(error((slope / 3.0).sqrt()).abs())];
                }
                assert!(
                    (squared - exact[0]).mignitude() == 0.0 && (largest - exact[1]).mignitude() == 0.0,
                    "{squared:?}, {largest:?}: {exact:?}"
                );
            }
        }
    }

    /// The right end is 3, and 2 in doubles.
    #[test]
    fn a_saved_line_continues_to_the_end_as_typed() {
        let data = prepare(&Problem::fit("x").on(0, "2+((1e16+1)-1e16)").build().unwrap()).1;
        let nodes = Nodes::as_saved(&data, &[0.0, 0.5, 2.0], &[0.0, 4.0, 13.0]).unwrap();
        assert_near(nodes.y[2].to_f64(), 19.0);
    }

    /// The errors at the two borders are from 9 to 10, and 9.5. The distance from t to u is added on both sides.
    #[test]
    fn the_largest_error_takes_the_greatest_of_each_bound() {
        let mut data = prepare(&Problem::boundary_value(1).build().unwrap()).1;
        let (number, ends) = (|value: f64| Interval::from_f64(value, 128), data.borders(&[]));
        let leaf = Leaf::new(&mut data, [ends[0], ends[1]], [number(0.0).hull(&number(1.0)), number(0.5)]).unwrap();
        let nodes = Nodes::of(&data, &[0.0, 1.0], &[10.0; 2]).unwrap();
        let [_, largest] = in_users_units(measure(&data, &nodes, &[leaf], &[[0.0; 3]]), &data);
        assert_near(largest.low + largest.high, 9.5 + 10.0);
    }
}
