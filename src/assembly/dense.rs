//! The paper's section 4.1 as printed: energy, gradient and Hessian in the ReLU parameters.
//!
//! A fit is the case a = 0 and f = r u, so one formula serves both problems. Nothing here uses the
//! banded forms: each is the other's check.

use nalgebra::{DMatrix, DVector};

use super::dense_gram::{Basis, Gram};
use crate::integrals::MeshIntegrals;
use crate::linalg::dense;
use crate::number::Real;
use crate::problem::Boundary;

/// The paper's quantities at one network uₙ = α + Σ cᵢ max(0, x − bᵢ).
///
/// Rows and columns follow θ = (c, b), in the order that [`Model`](crate::theory::Model) describes.
/// What the paper indexes by 1, …, n has one entry for each moving knot. Each call computes its
/// result anew, in O(n²) operations.
#[derive(Clone, Debug)]
pub struct Assembly<T> {
    gram: Gram<T>,
    /// uₙ = Σ coefficient × function, starting with α × 1 and ending with the moving knots' ramps.
    terms: Vec<(T, Basis)>,
    /// The terms before this one are not parameters: 1 if α is pinned, else 0.
    first_parameter: usize,
    /// The node of each moving knot.
    moving: Vec<usize>,
}

impl<T: Real> Assembly<T> {
    /// `moving` has an entry for each interior node. `c` holds α unless that is pinned, then the
    /// coefficients of the left end, of the fixed knots and of the moving knots.
    ///
    /// The parameters cannot express a pinned right end, so such an end adds no term.
    pub(crate) fn new(mesh: MeshIntegrals<T>, moving: &[bool], c: &[T]) -> Self {
        let pinned = match &mesh.ends[0] {
            Boundary::Pinned(alpha) => Some(alpha.clone()),
            Boundary::Natural { .. } => None,
        };
        let (moving, fixed): (Vec<usize>, Vec<usize>) = (1..=moving.len()).partition(|node| moving[node - 1]);
        let ramps = fixed.iter().chain(&moving).map(|&node| Basis::Ramp(node));
        let functions = [Basis::One, Basis::Ramp(0)].into_iter().chain(ramps);
        let terms = pinned.iter().chain(c).cloned().zip(functions).collect();
        Self { gram: Gram::new(mesh), terms, first_parameter: usize::from(pinned.is_some()), moving }
    }

    /// The energy F(θ).
    pub fn energy(&self) -> T {
        let half = self.constant(0.5);
        let bulk = self.apply(|phi| self.apply(|psi| self.bilinear(phi, psi)) * &half - self.gram.load(phi));
        let constant = self.gram.mesh.cells.iter().fold(bulk, |sum, cell| sum + &cell.constant);
        self.natural_ends().fold(constant, |sum, (node, [penalty, value, load])| {
            let at_end = self.value(node);
            let miss = at_end.clone() - value;
            sum + miss.clone() * miss * penalty * &half - at_end * load
        })
    }

    /// ∇F(θ). Its entries for the knots are cⱼFⱼ.
    pub fn gradient(&self) -> DVector<T> {
        let by_c = self.linear().iter().map(|&(_, phi)| self.residual(phi));
        let by_b = (0..self.moving.len()).map(|j| self.force(j) * self.bend(j));
        DVector::from_vec(by_c.chain(by_b).collect())
    }

    /// Fⱼ = ∫ (f − r uₙ) Hⱼ − a(bⱼ) uₙ′(bⱼ) − γ (uₙ(1) − β), plus the flux at the right end if
    /// there is one.
    pub fn forces(&self) -> DVector<T> {
        DVector::from_fn(self.moving.len(), |j, _| self.force(j))
    }

    /// gⱼ = r uₙ − f − a′uₙ′ at bⱼ, where uₙ′ is the mean of the slopes on both sides.
    pub fn g(&self) -> DVector<T> {
        DVector::from_fn(self.moving.len(), |j, _| {
            let node = self.moving[j];
            let data = &self.gram.mesh.knots[node - 1];
            self.value(node) * &data.r - &data.f - self.apply(|phi| self.gram.slope(phi, node)) * &data.a_slope
        })
    }

    /// H₁₁ = ∫ a HHᵀ + ∫ r ΣΣᵀ + γ ddᵀ.
    pub fn h11(&self) -> DMatrix<T> {
        let linear = self.linear();
        dense::symmetric(linear.len(), |i, j| {
            self.bilinear(linear[i].1, linear[j].1) + self.penalty(linear[i].1, linear[j].1)
        })
    }

    /// Lemma 4.1: H₁₂ = ℛ − (∫ a HΛᵀ + ∫ r ΣHᵀ + γ d1ᵀ) D(ĉ), where ℛ pairs Fⱼ with cⱼ.
    #[doc(alias = "Lemma 4.1", alias = "lemma_4_1")]
    pub fn h12(&self) -> DMatrix<T> {
        DMatrix::from_fn(self.linear().len(), self.moving.len(), |i, j| {
            let (phi, node) = (self.linear()[i].1, self.moving[j]);
            let step = Basis::Step(node);
            let shared =
                (self.gram.flux(phi, node) + self.gram.mass(phi, step) + self.penalty(phi, step)) * self.bend(j);
            if i == self.coefficient_row(j) { self.force(j) - shared } else { -shared }
        })
    }

    /// H₂₂ = D(ĉ) D(g) + D(ĉ) (∫ r HHᵀ) D(ĉ) + γ ĉĉᵀ.
    pub fn h22(&self) -> DMatrix<T> {
        let (g, gauss_newton) = (self.g(), self.gauss_newton());
        dense::symmetric(self.moving.len(), |i, j| {
            let gamma = self.penalty(Basis::Step(self.moving[i]), Basis::Step(self.moving[j]));
            let shared = gamma * self.bend(i) * self.bend(j) + &gauss_newton[(i, j)];
            if i == j { shared + g[j].clone() * self.bend(j) } else { shared }
        })
    }

    /// The knot block D(ĉ) (∫ r HHᵀ) D(ĉ) of the Gauss–Newton matrix.
    pub fn gauss_newton(&self) -> DMatrix<T> {
        dense::symmetric(self.moving.len(), |i, j| {
            self.gram.mass(Basis::Step(self.moving[i]), Basis::Step(self.moving[j])) * self.bend(i) * self.bend(j)
        })
    }

    /// ℍ_Σ(r; θ), the Gram matrix of (Σ, −H) in the weight r.
    pub fn h_sigma(&self) -> DMatrix<T> {
        let split = self.linear().len();
        let function =
            |i: usize| i.checked_sub(split).map_or_else(|| self.linear()[i].1, |j| Basis::Step(self.moving[j]));
        dense::symmetric(self.size(), |i, j| {
            let entry = self.gram.mass(function(i), function(j));
            if i < split && split <= j { -entry } else { entry }
        })
    }

    /// ℍ_Λ(a; θ), with the blocks ∫ a HHᵀ, −∫ a HΛᵀ and 0.
    pub fn h_lambda(&self) -> DMatrix<T> {
        let linear = self.linear();
        dense::symmetric(self.size(), |i, j| match (linear.get(i), linear.get(j)) {
            (Some(first), Some(second)) => self.gram.stiffness(first.1, second.1),
            (Some(first), None) => -self.gram.flux(first.1, self.moving[j - linear.len()]),
            (None, _) => self.constant(0.0),
        })
    }

    /// The nodes: both ends, and the fixed and moving knots in increasing order.
    pub fn nodes(&self) -> &[T] {
        &self.gram.mesh.nodes
    }

    /// uₙ at each of the [`nodes`](Self::nodes).
    pub fn values(&self) -> Vec<T> {
        (0..self.nodes().len()).map(|node| self.value(node)).collect()
    }

    /// ∇²F(θ) from its blocks.
    pub(crate) fn whole_hessian(&self) -> DMatrix<T> {
        let (h11, h12, h22, split) = (self.h11(), self.h12(), self.h22(), self.linear().len());
        dense::symmetric(self.size(), |i, j| match (i.checked_sub(split), j.checked_sub(split)) {
            (Some(i), Some(j)) => h22[(i, j)].clone(),
            (None, Some(j)) => h12[(i, j)].clone(),
            (_, None) => h11[(i, j)].clone(),
        })
    }

    /// The same knots with the c that minimises F, by one Newton step. `None` if H₁₁ is singular.
    pub(crate) fn with_best_c(mut self) -> Option<Self> {
        let step = dense::solve_vector(self.h11(), &self.gradient().as_slice()[..self.linear().len()])?;
        for ((coefficient, _), step) in self.terms[self.first_parameter..].iter_mut().zip(&step) {
            *coefficient = coefficient.clone() - step;
        }
        Some(self)
    }

    pub(crate) fn c(&self) -> Vec<T> {
        self.linear().iter().map(|(coefficient, _)| coefficient.clone()).collect()
    }

    pub(crate) fn mesh(&self) -> &MeshIntegrals<T> {
        &self.gram.mesh
    }

    pub(crate) fn moving_nodes(&self) -> &[usize] {
        &self.moving
    }

    /// The rows of θ that hold a coefficient cᵢ: those of the first block, without α.
    pub(crate) fn slope_rows(&self) -> std::ops::Range<usize> {
        1 - self.first_parameter..self.linear().len()
    }

    /// The row of θ that holds the coefficient of the j-th moving knot.
    pub(crate) fn coefficient_row(&self, j: usize) -> usize {
        self.linear().len() - self.moving.len() + j
    }

    /// The coefficient cⱼ of the j-th moving knot.
    pub(crate) fn bend(&self, j: usize) -> &T {
        &self.linear()[self.coefficient_row(j)].0
    }

    /// The number of entries of θ.
    pub(crate) fn size(&self) -> usize {
        self.linear().len() + self.moving.len()
    }

    pub(crate) fn constant(&self, value: f64) -> T {
        self.gram.constant(value)
    }

    fn linear(&self) -> &[(T, Basis)] {
        &self.terms[self.first_parameter..]
    }

    /// A linear functional of uₙ, from its values at the basis functions.
    fn apply(&self, functional: impl Fn(Basis) -> T) -> T {
        self.terms.iter().fold(self.constant(0.0), |sum, (coefficient, phi)| sum + functional(*phi) * coefficient)
    }

    fn value(&self, node: usize) -> T {
        self.apply(|phi| self.gram.value(phi, node))
    }

    /// ∫ (a φ′ψ′ + r φψ).
    fn bilinear(&self, phi: Basis, psi: Basis) -> T {
        self.gram.stiffness(phi, psi) + self.gram.mass(phi, psi)
    }

    /// The node of each end that has a term in the energy, with its penalty, value and load.
    fn natural_ends(&self) -> impl Iterator<Item = (usize, [&T; 3])> {
        [0, self.nodes().len() - 1].into_iter().zip(&self.gram.mesh.ends).filter_map(|(node, end)| match end {
            Boundary::Natural { penalty, value, load } => Some((node, [penalty, value, load])),
            Boundary::Pinned(_) => None,
        })
    }

    /// γ φψ at the ends.
    fn penalty(&self, phi: Basis, psi: Basis) -> T {
        self.natural_ends().fold(self.constant(0.0), |sum, (node, [penalty, ..])| {
            sum + self.gram.value(phi, node) * self.gram.value(psi, node) * penalty
        })
    }

    /// The energy's derivative in the direction φ, without the delta in φ′.
    fn residual(&self, phi: Basis) -> T {
        let bulk = self.apply(|psi| self.bilinear(phi, psi)) - self.gram.load(phi);
        self.natural_ends().fold(bulk, |sum, (node, [penalty, value, load])| {
            sum + ((self.value(node) - value) * penalty - load) * self.gram.value(phi, node)
        })
    }

    /// Moving bⱼ changes uₙ in the direction −cⱼHⱼ.
    fn force(&self, j: usize) -> T {
        let node = self.moving[j];
        -self.residual(Basis::Step(node)) - self.apply(|phi| self.gram.flux(phi, node))
    }
}
