//! The banded forms against the dense one, exactly, with fixed knots and every kind of end.
//!
//! They agree as polynomials in the cell integrals, so those are drawn at random, and two forms
//! that agree on random vectors are equal.

use nalgebra::DMatrix;
use proptest::collection::vec;
use rug::Rational;

use super::{Assembly, Curvature, LocalTerms};
use crate::integrals::{CellIntegrals, MeshIntegrals, PointData};
use crate::linalg::SymmetricBand;
use crate::problem::Boundary;
use crate::support::for_all_counting;

struct Draws(std::cell::RefCell<std::vec::IntoIter<i32>>);

impl Draws {
    fn signed(&self) -> Rational {
        Rational::from((self.0.borrow_mut().next().unwrap(), 37))
    }

    fn positive(&self) -> Rational {
        self.signed().abs() + Rational::from((1, 50))
    }

    fn list(&self, length: usize) -> Vec<Rational> {
        (0..length).map(|_| self.signed()).collect()
    }
}

struct Both {
    mesh: MeshIntegrals<Rational>,
    moving: Vec<bool>,
    values: Vec<Rational>,
    draws: Draws,
}

impl Both {
    fn new(moving: Vec<bool>, pinned: [bool; 2], draws: Draws) -> Self {
        let count = moving.len() + 2;
        let nodes =
            std::iter::successors(Some(draws.signed()), |node| Some(draws.positive() + node)).take(count).collect();
        let cell = |_| {
            let mixed = draws.positive();
            let mass = [draws.positive() + &mixed, mixed.clone(), draws.positive() + mixed];
            CellIntegrals {
                diffusion: draws.positive(),
                mass,
                load: [draws.signed(), draws.signed()],
                constant: draws.signed(),
            }
        };
        let knot =
            |_| PointData { a: draws.positive(), a_slope: draws.signed(), r: draws.positive(), f: draws.signed() };
        let values = draws.list(count);
        let ends = [0, 1].map(|side| match pinned[side] {
            true => Boundary::Pinned(values[side * (count - 1)].clone()),
            false => Boundary::Natural { penalty: draws.positive(), value: draws.signed(), load: draws.signed() },
        });
        let mesh = MeshIntegrals {
            nodes,
            cells: (1..count).map(cell).collect(),
            knots: moving.iter().map(knot).collect(),
            ends,
        };
        Self { mesh, moving, values, draws }
    }

    fn is_pinned(&self, side: usize) -> bool {
        matches!(self.mesh.ends[side], Boundary::Pinned(_))
    }

    /// The entries of a list by knots that belong to the moving ones, or to the fixed ones.
    fn select(&self, moves: bool, list: &[Rational]) -> Vec<Rational> {
        list.iter().zip(&self.moving).filter(|(_, own)| **own == moves).map(|(entry, _)| entry.clone()).collect()
    }

    /// The difference quotients of a list by nodes.
    fn slopes(&self, list: &[Rational]) -> Vec<Rational> {
        steps(list).into_iter().zip(steps(&self.mesh.nodes)).map(|(rise, run)| rise / run).collect()
    }

    /// The linear parameters of the spline with this left value and these slopes.
    fn parameters(&self, alpha: &Rational, slopes: &[Rational]) -> Vec<Rational> {
        let (first, bends) = ([alpha.clone(), slopes[0].clone()], steps(slopes));
        [&first[usize::from(self.is_pinned(0))..], &self.select(false, &bends), &self.select(true, &bends)].concat()
    }

    fn c(&self, values: &[Rational]) -> Vec<Rational> {
        self.parameters(&values[0], &self.slopes(values))
    }

    fn dense(&self, values: &[Rational]) -> Assembly<Rational> {
        Assembly::new(self.mesh.clone(), &self.moving, &self.c(values))
    }

    /// A change of the nodal values that respects the pinned ends.
    fn value_change(&self) -> Vec<Rational> {
        let mut z = self.draws.list(self.values.len());
        for side in [0, 1].into_iter().filter(|&side| self.is_pinned(side)) {
            z[side * (self.values.len() - 1)] = Rational::new();
        }
        z
    }
}

fn steps(list: &[Rational]) -> Vec<Rational> {
    list.windows(2).map(|pair| pair[1].clone() - &pair[0]).collect()
}

fn dot<'a>(first: impl IntoIterator<Item = &'a Rational>, second: &[Rational]) -> Rational {
    first.into_iter().zip(second).map(|(a, b)| a.clone() * b).sum()
}

fn dense_form(matrix: &DMatrix<Rational>, left: &[Rational], right: &[Rational]) -> Rational {
    dot(&Vec::from_iter(matrix.row_iter().map(|row| dot(&row, right))), left)
}

fn band_form(band: &SymmetricBand<Rational>, v: &[Rational]) -> Rational {
    assert_eq!(band.size(), v.len());
    let before = |i: usize| band.columns_before(i).map(|j| v[j].clone() * band.get(i, j)).sum::<Rational>();
    (0..v.len()).map(|i| (before(i) * 2u32 + v[i].clone() * band.get(i, i)) * &v[i]).sum()
}

/// At least 50 cases each have a pinned left end, a pinned right end, neither, and mixed knots.
fn for_all_splines(property: impl Fn(&Both, &Assembly<Rational>, &LocalTerms<Rational>)) {
    let inputs = (vec(proptest::bool::weighted(0.7), 0..6), proptest::prelude::any::<[bool; 2]>(), vec(-99..100, 128));
    for_all_counting(280, inputs, |(moving, pinned, numbers)| {
        let both = Both::new(moving, pinned, Draws(numbers.into_iter().into()));
        if steps(&both.slopes(&both.values)).iter().any(Rational::is_zero) {
            return [false; 4];
        }
        property(&both, &both.dense(&both.values), &LocalTerms::new(&both.mesh, &both.values));
        [pinned[0], pinned[1], pinned == [false; 2], both.moving.contains(&true) && both.moving.contains(&false)]
    });
}

#[test]
fn energy_forces_and_best_values_agree() {
    for_all_splines(|both, dense, local| {
        assert_eq!(dense.values(), both.values);
        assert_eq!(both.mesh.energy(&both.values), dense.energy());
        assert_eq!(both.select(true, &local.forces()), dense.forces().as_slice());
        let g: Vec<Rational> = local.knots.iter().map(|knot| knot.g.clone()).collect();
        assert_eq!(both.select(true, &g), dense.g().as_slice());
        let best = both.mesh.best_values().unwrap();
        assert_eq!(dot(&both.dense(&best).gradient(), &both.c(&both.value_change())), 0);
        for (side, node) in [(0, 0), (1, best.len() - 1)] {
            assert!(!both.is_pinned(side) || best[node] == both.values[node]);
        }
    });
}

#[test]
fn the_blocks_in_z_and_y_are_the_papers() {
    for_all_splines(|both, dense, local| {
        let (z, y) = (both.value_change(), both.draws.list(dense.forces().len()));
        let all_steps = local.knot_steps(&both.moving, &y);
        assert!(both.select(false, &all_steps).iter().all(Rational::is_zero));
        let (c, p, gradient) = (both.c(&z), both.select(true, &all_steps), dense.gradient());

        let by_values: Vec<Rational> = (0..z.len()).map(|node| local.value_gradient(node)).collect();
        assert_eq!(dot(&by_values, &z), dot(&gradient, &c));
        assert_eq!(dot(&local.knot_gradient(&both.moving), &y), dot(&gradient.as_slice()[c.len()..], &p));
        assert_eq!(band_form(&local.value_block(), &z), dense_form(&dense.h11(), &c, &c));
        for (curvature, block) in [(Curvature::Newton, dense.h22()), (Curvature::GaussNewton, dense.gauss_newton())] {
            assert_eq!(band_form(&local.knot_block(&both.moving, curvature), &y), dense_form(&block, &p, &p));
        }
        let mut coupled = Rational::new();
        local.coupling(&both.moving, |node, group, term| coupled += term * &z[node] * &y[group]);
        assert_eq!(coupled, dense_form(&dense.h12(), &c, &p));
    });
}

/// Along a line in (U, b), θ follows a curve, and the energy's second derivative is
/// θ′ᵀ∇²F θ′ + ∇F·θ″. A cell's slope has s′ = (ΔU′ − s Δx′)/h and s″ = −2 s′ Δx′/h.
#[test]
fn the_joint_form_follows_from_the_chain_rule() {
    for_all_splines(|both, dense, local| {
        let (z, shear) = (both.value_change(), both.draws.list(both.moving.len()));
        let (mut shifts, mut rises) = (vec![Rational::new(); z.len()], z.clone());
        for node in (1..z.len() - 1).filter(|node| both.moving[node - 1]) {
            shifts[node] = both.draws.signed();
            rises[node] += shifts[node].clone() * &shear[node - 1];
        }
        let (slopes, stretch) = (both.slopes(&both.values), both.slopes(&shifts));
        let first: Vec<Rational> = both
            .slopes(&rises)
            .into_iter()
            .enumerate()
            .map(|(i, rise)| rise - slopes[i].clone() * &stretch[i])
            .collect();
        let second: Vec<Rational> =
            first.iter().zip(&stretch).map(|(rate, stretch)| rate.clone() * stretch * -2).collect();
        let velocity = [both.parameters(&rises[0], &first), both.select(true, &shifts[1..])].concat();
        let acceleration = both.parameters(&Rational::new(), &second);

        let joint: Vec<Rational> = z.into_iter().zip(shifts).flat_map(<[Rational; 2]>::from).collect();
        assert_eq!(dot(&local.joint_gradient(&both.moving, &shear), &joint), dot(&dense.gradient(), &velocity));
        let expected = dense_form(&dense.whole_hessian(), &velocity, &velocity) + dot(&dense.gradient(), &acceleration);
        assert_eq!(band_form(&local.joint_hessian(&both.moving, &shear), &joint), expected);
    });
}
