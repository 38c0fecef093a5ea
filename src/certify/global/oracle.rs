//! For tests: costs that are finite sums, and their minima by dense linear algebra.

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;

use super::grid::{Border, Source};
use super::moments::{Moments, Reference, SlopeMoments, ValueMoments};
use super::piece::Hold;
use crate::integrals::Obstacle;
use crate::number::FastInterval as Fast;

/// A pin is imitated by a spring of this stiffness, which is far above all weights here ...
const PIN: f64 = 1e13;
/// ... so that results agree to this, with room for the conditioning of the normal equations.
const AGREEMENT: f64 = 1e-6;

#[track_caller]
pub(super) fn assert_near(found: impl Into<Fast>, expected: f64) {
    let found = found.into();
    assert!((found - expected).magnitude() <= AGREEMENT * (1.0 + expected.abs()), "{found:?} for {expected}");
}

/// The cost r (v(x) − t)² + a (v′(x) − s)².
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub x: f64,
    pub r: f64,
    pub t: f64,
    pub a: f64,
    pub s: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Terms(pub Vec<Term>);

/// Three terms in each unit cell from 0 to `cells`, near a parabola: of a fit, or of an equation with r > 0 or r = 0.
pub(super) fn terms(cells: usize) -> impl Strategy<Value = Terms> {
    let parts = prop::collection::vec((0.5..3.0, -0.05..0.05, 0.5..3.0, -0.05..0.05), 3 * cells);
    let kinds = prop::sample::select(vec![(1.0, 0.0), (1.0, 2.0), (0.0, 2.0)]);
    (parts, kinds, -2.0..2.0).prop_map(|(parts, (of_r, of_a), bend): (Vec<(f64, f64, f64, f64)>, _, f64)| {
        let term = |(index, (r, t, a, s)): (usize, (f64, f64, f64, f64))| {
            let x = (index as f64 + 0.5) / 3.0;
            Term { x, r: of_r * r, t: t + bend * (x - 3.0).powi(2), a: of_a * a, s: s + 2.0 * bend * (x - 3.0) }
        };
        Terms(parts.into_iter().enumerate().map(term).collect())
    })
}

pub(super) fn holds() -> impl Strategy<Value = Hold> {
    (0..3u8, 0.2..5.0, -9.0..9.0).prop_map(|(kind, stiffness, rest): (u8, f64, f64)| match kind {
        0 => Hold::Free,
        1 => Hold::Spring { stiffness: stiffness.into(), rest: rest.into() },
        _ => Hold::Pinned(rest.into()),
    })
}

impl Terms {
    pub(super) fn between(&self, from: f64, to: f64) -> Self {
        Self(self.0.iter().copied().filter(|term| from < term.x && term.x < to).collect())
    }

    pub(super) fn sum(&self, part: impl Fn(&Term) -> f64) -> f64 {
        self.0.iter().map(part).sum()
    }

    /// The moments about the chord of the targets, at a point that is no centre of mass.
    pub(super) fn summed(&self) -> Moments {
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let slope = if first.x < last.x { (last.t - first.t) / (last.x - first.x) } else { 0.0 };
        let reference = Reference { origin: first.x, level: first.t, slope };
        let of_values = |of_z: i32, of_d: i32| {
            let power = |term: &Term, z: f64| term.r * z.powi(of_z) * (term.t - first.t - slope * z).powi(of_d);
            Fast::from(self.sum(|term| power(term, term.x - first.x)))
        };
        let [weight, pull, square] = [0, 1, 2].map(|k| self.sum(|term| term.a * (term.s - first.s).powi(k)).into());
        Moments {
            values: ValueMoments {
                reference,
                weight: [0, 1, 2].map(|k| of_values(k, 0)),
                pull: [0, 1].map(|k| of_values(k, 1)),
                square: of_values(0, 2),
            },
            slopes: (first.a > 0.0).then_some(SlopeMoments { reference: first.s, weight, pull, square, hidden: 0.0 }),
        }
    }

    /// The cheapest spline on these nodes, with a hold at each end.
    pub(super) fn best(&self, nodes: &[f64], holds: [Hold; 2]) -> Best {
        let (ends, mut squares) = ([nodes[0], nodes[nodes.len() - 1]], Vec::new());
        for term in &self.between(ends[0], ends[1]).0 {
            let [value, slope] = hats(nodes, term.x);
            squares.extend([(term.r, value, term.t), (term.a, slope, term.s)]);
        }
        let has_level = self.0[0].r > 0.0 || holds.iter().any(|hold| !matches!(hold, Hold::Free));
        for (hold, x) in holds.into_iter().zip(ends) {
            let (stiffness, rest) = match hold {
                // Where nothing fixes the level, a spring does so at no cost.
                Hold::Free => (f64::from(!has_level && x == ends[0]), 0.0),
                Hold::Spring { stiffness, rest } => (stiffness.low, rest.low),
                Hold::Pinned(value) => (PIN, value.low),
            };
            let [value, _] = hats(nodes, x);
            squares.push((stiffness, value, rest));
        }
        let gram: DMatrix<f64> = squares.iter().map(|(weight, form, _)| *weight * form * form.transpose()).sum();
        let load: DVector<f64> = squares.iter().map(|(weight, form, aim)| weight * aim * form).sum();
        let inverse = gram.cholesky().unwrap().inverse();
        let values = &inverse * load;
        let cost = squares.iter().map(|(weight, form, aim)| weight * (form.dot(&values) - aim).powi(2)).sum();
        Best { nodes: nodes.to_vec(), values, inverse, cost, has_level }
    }
}

impl Source for Terms {
    fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle> {
        Ok(self.between(from.name, to.name).summed())
    }

    fn middle(&self, _: &Border, _: &Border) -> Option<Border> {
        None
    }
}

/// The values and the slopes of all hat functions at `x`. The outer lines continue beyond the nodes.
fn hats(nodes: &[f64], x: f64) -> [DVector<f64>; 2] {
    let cell = nodes[1..nodes.len() - 1].partition_point(|&node| node < x);
    let (width, [mut value, mut slope]) = (nodes[cell + 1] - nodes[cell], [0, 1].map(|_| DVector::zeros(nodes.len())));
    (value[cell], value[cell + 1]) = ((nodes[cell + 1] - x) / width, (x - nodes[cell]) / width);
    (slope[cell], slope[cell + 1]) = (-1.0 / width, 1.0 / width);
    [value, slope]
}

pub(super) struct Best {
    nodes: Vec<f64>,
    values: DVector<f64>,
    inverse: DMatrix<f64>,
    pub cost: f64,
    pub has_level: bool,
}

impl Best {
    /// The value and the slope.
    pub(super) fn at(&self, x: f64) -> [f64; 2] {
        hats(&self.nodes, x).map(|form| form.dot(&self.values))
    }

    /// The largest e(x)²/‖e‖² and e′(x)²/‖e‖² of any change e.
    pub(super) fn compliances(&self, x: f64) -> [f64; 2] {
        hats(&self.nodes, x).map(|form| form.dot(&(&self.inverse * &form)))
    }
}
