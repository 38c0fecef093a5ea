//! The paper's sections 4.2, 4.3 and 4.5: lower bounds for the Hessian, and conditions for SPD.
//!
//! Fixed knots have no row in the knot block, but count in every width. A free α gets the weight 0
//! in each bound; `proofs-notes/fixed-knots-and-free-ends.md` says why the statements survive both.

use nalgebra::DMatrix;

use super::{Inequality, MatrixInequality, Sufficient, TheoryError};
use crate::assembly::Assembly;
use crate::block::check_entries;
use crate::linalg::dense;
use crate::number::Real;

/// The paper's constants μ ≤ a(x) and r₀ ≤ r(x), on the whole interval.
///
/// They are the caller's hypothesis. Only their signs, and the values of a and r at the moving
/// knots, are checked against them.
#[derive(Clone, Debug, PartialEq)]
pub struct Floors<T> {
    mu: T,
    r0: T,
}

impl<T: Real> Floors<T> {
    /// For a fit whose weight is at least `r0` > 0.
    pub fn fit(r0: T) -> Self {
        Self { mu: r0.lift(0.0), r0 }
    }

    /// For a boundary value problem with a ≥ `mu` > 0 and r ≥ `r0` ≥ 0.
    pub fn boundary_value(mu: T, r0: T) -> Self {
        Self { mu, r0 }
    }
}

/// Lemma 4.2, first bound: ℍ_Σ(r) against the diagonal matrix of r₀h_min³/96 and r₀h̃ᵢ/24.
///
/// [ℍ_Σ(r)](Assembly::h_sigma) is the part of the Hessian that holds the integrals of r.
/// [`lemma_4_3_bound`] builds on this bound.
///
/// # Errors
/// If the floors do not suit the problem.
#[doc(alias = "Lemma 4.2", alias = "Lemma 4.3", alias = "lemma_4_3")]
pub fn lemma_4_2_sigma<T: Real>(at: &Assembly<T>, floors: &Floors<T>) -> Result<MatrixInequality<T>, TheoryError> {
    let setting = Setting::new(at, floors)?;
    Ok(MatrixInequality { left: at.h_sigma(), right: setting.diagonal(&setting.sigma_weights()) })
}

/// Lemma 4.2, second bound: ℍ_Λ(a) against the diagonal matrix of μ(1 − τ)h_min/4 and
/// −a(bᵢ)²(1/hᵢ₋₁ + 1/hᵢ)/(2τμ), for 0 < τ ≤ 1.
///
/// [ℍ_Λ(a)](Assembly::h_lambda) is the part of the Hessian that holds the integrals and the values
/// of a. [`lemma_4_3_bound`] builds on this bound.
///
/// # Errors
/// If the floors do not suit the problem, τ is out of range, or the problem is a fit.
#[doc(alias = "Lemma 4.2", alias = "Lemma 4.3", alias = "lemma_4_3")]
pub fn lemma_4_2_lambda<T: Real>(
    at: &Assembly<T>,
    floors: &Floors<T>,
    tau: &T,
) -> Result<MatrixInequality<T>, TheoryError> {
    let setting = Setting::new(at, floors)?;
    let weights = setting.lambda_weights(tau)?.ok_or(TheoryError::NoDiffusion)?;
    Ok(MatrixInequality { left: at.h_lambda(), right: setting.diagonal(&weights) })
}

/// The bound inside Lemma 4.3: ∇²F against the sum of ℛ, D(ĉ)D(g), and the right sides of
/// [`lemma_4_2_sigma`] and [`lemma_4_2_lambda`] scaled by ĉ. It holds at every θ. A fit's bound does
/// not depend on τ.
///
/// # Errors
/// If the floors do not suit the problem, or τ is not in (0, 1].
#[doc(alias = "Lemma 4.3")]
pub fn lemma_4_3_bound<T: Real>(
    at: &Assembly<T>,
    floors: &Floors<T>,
    tau: &T,
) -> Result<MatrixInequality<T>, TheoryError> {
    let setting = Setting::new(at, floors)?;
    let mut bound = setting.diagonal(&setting.hessian_weights(tau)?);
    add_forces(at, &mut bound, 1.0);
    Ok(MatrixInequality { left: at.whole_hessian(), right: bound })
}

/// Lemma 4.3: ∇²F is SPD if each 2 × 2 block of [`lemma_4_3_bound`] has a positive determinant.
/// Each condition has the product of the block's diagonal on its left and Fᵢ² on its right. Where
/// cᵢ = 0 it fails.
///
/// Any τ with 0 < τ ≤ 1 may be tried. The lemma rests on the eigenvalue bounds [`lemma_4_2_sigma`]
/// and [`lemma_4_2_lambda`].
///
/// # Errors
/// If the floors do not suit the problem, or τ is not in (0, 1].
#[doc(alias = "Lemma 4.3")]
pub fn lemma_4_3<T: Real>(at: &Assembly<T>, floors: &Floors<T>, tau: &T) -> Result<Sufficient<T>, TheoryError> {
    let Weights { slope, knots } = Setting::new(at, floors)?.hessian_weights(tau)?;
    let forces = at.forces();
    let conditions = knots
        .into_iter()
        .zip(&forces)
        .map(|(knot, force)| Inequality { left: knot * &slope, right: force.clone() * force });
    Ok(Sufficient { conditions: conditions.collect(), conclusion: MatrixInequality::positive(at.whole_hessian()) })
}

/// Theorem 4.4: the Hessian at a critical point is SPD if gᵢ/cᵢ + r₀h̃ᵢ/24 is above
/// a(bᵢ)²(1/hᵢ₋₁ + 1/hᵢ)/(2μ), which for a fit is 0. A fit needs r₀ > 0.
///
/// The conclusion is about ∇²F without ℛ, so that it is true at every θ. That is the Hessian only
/// where the [forces](Assembly::forces) vanish; elsewhere use [`lemma_4_3`]. The condition is far
/// from necessary, and fails at most minimisers of smooth fits.
///
/// # Errors
/// If the floors do not suit the problem, or a moving knot has cᵢ = 0.
#[doc(alias = "Theorem 4.4")]
pub fn theorem_4_4<T: Real>(at: &Assembly<T>, floors: &Floors<T>) -> Result<Sufficient<T>, TheoryError> {
    let setting = Setting::new(at, floors)?;
    let lambda = setting.lambda_weights(&at.constant(1.0))?;
    let sides = setting.ratios()?.into_iter().zip(setting.sigma_weights().knots).enumerate();
    let conditions = sides.map(|(j, (ratio, sigma))| Inequality {
        left: ratio + sigma,
        right: lambda.as_ref().map_or(at.constant(0.0), |lambda| -lambda.knots[j].clone()),
    });
    let mut at_rest = at.whole_hessian();
    add_forces(at, &mut at_rest, -1.0);
    Ok(Sufficient { conditions: conditions.collect(), conclusion: MatrixInequality::positive(at_rest) })
}

/// Section 4.3: H₂₂ is SPD if gᵢ/cᵢ + r₀h̃ᵢ/4 > 0 at each moving knot.
///
/// # Errors
/// If the floors do not suit the problem, or a moving knot has cᵢ = 0.
pub fn h22_condition<T: Real>(at: &Assembly<T>, floors: &Floors<T>) -> Result<Sufficient<T>, TheoryError> {
    let setting = Setting::new(at, floors)?;
    let sides = setting.ratios()?.into_iter().zip(setting.masses(4.0));
    let conditions = sides.map(|(ratio, mass)| Inequality { left: ratio + mass, right: at.constant(0.0) });
    Ok(Sufficient { conditions: conditions.collect(), conclusion: MatrixInequality::positive(at.h22()) })
}

/// Section 4.3: the [Gauss–Newton block](Assembly::gauss_newton) against the diagonal matrix of
/// cᵢ²r₀h̃ᵢ/4. So it is SPD if r₀ > 0 and no cᵢ is 0.
///
/// # Errors
/// If the floors do not suit the problem.
pub fn gauss_newton_bound<T: Real>(at: &Assembly<T>, floors: &Floors<T>) -> Result<MatrixInequality<T>, TheoryError> {
    let masses = Setting::new(at, floors)?.masses(4.0);
    let entry =
        |i: usize, j: usize| if i == j { masses[j].clone() * at.bend(j) * at.bend(j) } else { at.constant(0.0) };
    Ok(MatrixInequality { left: at.gauss_newton(), right: dense::symmetric(masses.len(), entry) })
}

/// Adds `factor` times the paper's symmetric matrix ℝ, which holds ℛ and ℛᵀ.
fn add_forces<T: Real>(at: &Assembly<T>, matrix: &mut DMatrix<T>, factor: f64) {
    for (j, force) in at.forces().iter().enumerate() {
        let (row, column) = (at.coefficient_row(j), at.slope_rows().end + j);
        matrix[(row, column)] = at.constant(factor) * force + &matrix[(row, column)];
        matrix[(column, row)] = matrix[(row, column)].clone();
    }
}

/// The diagonal of a bound: one weight for every cᵢ, and one for each moving knot.
struct Weights<T> {
    slope: T,
    knots: Vec<T>,
}

/// A network with floors that suit it.
struct Setting<'a, T> {
    at: &'a Assembly<T>,
    floors: &'a Floors<T>,
    widths: Vec<T>,
}

impl<'a, T: Real> Setting<'a, T> {
    fn new(at: &'a Assembly<T>, floors: &'a Floors<T>) -> Result<Self, TheoryError> {
        let (Floors { mu, r0 }, mesh, zero) = (floors, at.mesh(), at.constant(0.0));
        check_entries([mu, r0])?;
        let is_fit = mesh.cells.iter().all(|cell| cell.diffusion == zero);
        let signs_suit = if is_fit { *mu == zero && *r0 > zero } else { *mu > zero && *r0 >= zero };
        let mut data = at.moving_nodes().iter().map(|node| &mesh.knots[node - 1]);
        if !(signs_suit && data.all(|data| data.a >= *mu && data.r >= *r0)) {
            return Err(TheoryError::Floors);
        }
        Ok(Self { at, floors, widths: at.nodes().windows(2).map(|ends| ends[1].clone() - &ends[0]).collect() })
    }

    fn narrowest(&self, cells: std::ops::Range<usize>) -> T {
        let widths = &self.widths[cells];
        widths.iter().fold(&widths[0], |least, width| if width < least { width } else { least }).clone()
    }

    /// r₀h̃ᵢ/`divisor` at each moving knot.
    fn masses(&self, divisor: f64) -> Vec<T> {
        let mass = |&node: &usize| self.narrowest(node - 1..node + 1) * &self.floors.r0 / self.at.constant(divisor);
        self.at.moving_nodes().iter().map(mass).collect()
    }

    /// gᵢ/cᵢ at each moving knot.
    fn ratios(&self) -> Result<Vec<T>, TheoryError> {
        let (at, g) = (self.at, self.at.g());
        let ratio = |(j, &node): (usize, &usize)| {
            let quotient = at.bend(j).is_invertible().then(|| g[j].clone() / at.bend(j));
            quotient.ok_or_else(|| TheoryError::ZeroCoefficient(at.nodes()[node].to_f64()))
        };
        at.moving_nodes().iter().enumerate().map(ratio).collect()
    }

    fn sigma_weights(&self) -> Weights<T> {
        let h_min = self.narrowest(0..self.widths.len());
        let slope = h_min.clone() * &h_min * &h_min * &self.floors.r0 / self.at.constant(96.0);
        Weights { slope, knots: self.masses(24.0) }
    }

    /// `None` for a fit.
    fn lambda_weights(&self, tau: &T) -> Result<Option<Weights<T>>, TheoryError> {
        let (at, mu) = (self.at, &self.floors.mu);
        if !(tau.is_above_zero() && *tau <= at.constant(1.0)) {
            return Err(TheoryError::Tau);
        }
        let knot = |&node: &usize| {
            let a = &at.mesh().knots[node - 1].a;
            let closeness = at.constant(1.0) / &self.widths[node - 1] + at.constant(1.0) / &self.widths[node];
            -(closeness * a * a / (at.constant(2.0) * tau * mu))
        };
        Ok(mu.is_above_zero().then(|| Weights {
            slope: (at.constant(1.0) - tau) * mu * self.narrowest(0..self.widths.len()) / at.constant(4.0),
            knots: at.moving_nodes().iter().map(knot).collect(),
        }))
    }

    /// The diagonal of Lemma 4.3's bound. The knots' weights are multiplied out, so cᵢ may be 0.
    fn hessian_weights(&self, tau: &T) -> Result<Weights<T>, TheoryError> {
        let mut sum = self.sigma_weights();
        if let Some(lambda) = self.lambda_weights(tau)? {
            let knots = sum.knots.into_iter().zip(lambda.knots).map(|(sigma, lambda)| sigma + lambda).collect();
            sum = Weights { slope: sum.slope + lambda.slope, knots };
        }
        let (at, g) = (self.at, self.at.g());
        let knots = sum.knots.into_iter().enumerate().map(|(j, weight)| (weight * at.bend(j) + &g[j]) * at.bend(j));
        Ok(Weights { slope: sum.slope, knots: knots.collect() })
    }

    fn diagonal(&self, weights: &Weights<T>) -> DMatrix<T> {
        let slopes = self.at.slope_rows();
        dense::symmetric(self.at.size(), |i, j| match i {
            _ if i != j || i < slopes.start => self.at.constant(0.0),
            _ if i < slopes.end => weights.slope.clone(),
            _ => weights.knots[i - slopes.end].clone(),
        })
    }
}
