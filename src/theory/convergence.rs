//! The paper's section 3: the Jacobian of the iteration, and when it contracts.

use nalgebra::DMatrix;

use super::{Equivalence, MatrixInequality, TheoryError};
use crate::block::{Breakdown, Hessian, Scheme, check_entries, check_size, check_square};
use crate::linalg::dense::{self, MAX_BITS};
use crate::number::Real;

/// The paper's B for both Gauss–Seidel schemes, which is the block lower triangle of the Hessian,
/// and its block diagonal B̃ for Jacobi.
pub fn splitting<T: Real>(scheme: Scheme, hessian: &Hessian<T>) -> DMatrix<T> {
    let split = hessian.split();
    hessian.matrix().map_with_location(|i, j, entry| {
        let (is_above, is_below) = (i < split && split <= j, j < split && split <= i);
        if is_above || is_below && scheme == Scheme::Jacobi { entry.lift(0.0) } else { entry }
    })
}

/// Lemma 3.2 and Remark 3.5: I − B⁻¹∇²F. At a fixed point, and not in general elsewhere, this is
/// the Jacobian J_G of [`Scheme::step`].
///
/// # Errors
/// If H₁₁ or H₂₂ is singular.
#[doc(alias = "Lemma 3.2", alias = "lemma_3_2")]
pub fn jacobian<T: Real>(scheme: Scheme, hessian: &Hessian<T>) -> Result<DMatrix<T>, TheoryError> {
    error_propagator(hessian.matrix(), &splitting(scheme, hessian))
}

/// Lemma 3.3: for an SPD `a` and an invertible `m`, M + Mᵀ − A is SPD if and only if
/// ‖I − M⁻¹A‖_A < 1. Only the upper triangle of `a` is read.
///
/// # Errors
/// If the sizes disagree or pass the limit, an entry is not finite, `a` is not SPD or `m` is singular.
#[doc(alias = "Lemma 3.3")]
pub fn lemma_3_3<T: Real>(a: &DMatrix<T>, m: &DMatrix<T>) -> Result<Equivalence<T>, TheoryError> {
    let a = norm_matrix(a, m)?;
    let image = pullback(&a, &error_propagator(&a, m)?);
    let doubled = m.zip_map(&m.transpose(), |entry, mirrored| entry + mirrored);
    Ok(Equivalence {
        splitting: MatrixInequality { left: doubled, right: a.clone() },
        contraction: MatrixInequality { left: a, right: image },
    })
}

/// Theorem 3.4 and Remark 3.5: [`lemma_3_3`] for A = ∇²F and the scheme's B. Both claims hold
/// strictly for every SPD Hessian.
///
/// The remark says that Jacobi converges locally if and only if its B + Bᵀ − A is SPD. That matrix is
/// congruent to A, so it always is.
///
/// # Errors
/// If the Hessian is not SPD, which is the theorem's hypothesis.
#[doc(alias = "Theorem 3.4", alias = "Remark 3.5")]
pub fn theorem_3_4<T: Real>(scheme: Scheme, hessian: &Hessian<T>) -> Result<Equivalence<T>, TheoryError> {
    lemma_3_3(hessian.matrix(), &splitting(scheme, hessian))
}

/// `[low, high]` with low ≤ ‖E‖_A ≤ high, for Theorem 3.1. The width is 2^−`bits` if the norm is
/// below 1, and at most that fraction of the norm otherwise. Only the upper triangle of `a` is read.
///
/// ‖E‖_A < s just when s²A − EᵀA E is SPD, so this is a bisection on s with one elimination for each
/// bit. In rationals the bounds are proved; in floats they are as good as the eliminations.
///
/// # Errors
/// If the sizes disagree or pass a limit, an entry is not finite, or `a` is not SPD.
#[doc(alias = "Theorem 3.1", alias = "theorem_3_1")]
pub fn energy_norm<T: Real>(e: &DMatrix<T>, a: &DMatrix<T>, bits: u32) -> Result<[T; 2], TheoryError> {
    let a = norm_matrix(a, e)?;
    let image = pullback(&a, e);
    threshold(&a[(0, 0)], bits, |s| a.zip_map(&image, |own, mapped| own * s * s - mapped))
}

/// `[low, high]` of width 2^−`bits` around σ, where σ² is the largest eigenvalue of
/// H₂₂⁻¹H₂₁H₁₁⁻¹H₁₂. It is ‖J_G‖_A for all three schemes. The spectral radius of J_G is σ² for the
/// Gauss–Seidel schemes and σ for Jacobi.
///
/// σ < s just when the Hessian stays SPD with its diagonal blocks multiplied by s. In rationals the
/// bounds are proved; in floats they are as good as the eliminations that decide this.
///
/// ```
/// use freeknot::{block::Hessian, nalgebra::DMatrix, theory::contraction};
///
/// // With blocks of size 1, σ = |H₁₂|/√(H₁₁H₂₂).
/// let hessian = Hessian::new(&DMatrix::from_row_slice(2, 2, &[1.0, 0.6, 0.6, 4.0]), 1)?;
/// let [low, high] = contraction(&hessian, 20)?;
/// assert!(low <= 0.3 && 0.3 <= high && high - low < 1e-6);
/// # Ok::<(), freeknot::theory::TheoryError>(())
/// ```
///
/// # Errors
/// If the Hessian is not SPD, or `bits` is above 65,536.
pub fn contraction<T: Real>(hessian: &Hessian<T>, bits: u32) -> Result<[T; 2], TheoryError> {
    let (a, split) = (norm_matrix(hessian.matrix(), hessian.matrix())?, hessian.split());
    threshold(&a[(0, 0)], bits, |s| {
        a.map_with_location(|i, j, entry| if (i < split) == (j < split) { entry * s } else { entry })
    })
}

/// The checked SPD matrix of a norm in which `other` is to be measured.
fn norm_matrix<T: Real>(a: &DMatrix<T>, other: &DMatrix<T>) -> Result<DMatrix<T>, TheoryError> {
    let size = a.nrows();
    check_size(size.div_ceil(2), 0)?;
    check_square(a, size)?;
    check_square(other, size)?;
    let a = dense::symmetric(size, |i, j| a[(i, j)].clone());
    check_entries(a.iter().chain(other))?;
    if dense::is_positive_definite(a.clone()) { Ok(a) } else { Err(TheoryError::NotPositiveDefinite) }
}

/// I − M⁻¹A, as M⁻¹(M − A) so that the entries which vanish do so exactly.
fn error_propagator<T: Real>(a: &DMatrix<T>, m: &DMatrix<T>) -> Result<DMatrix<T>, TheoryError> {
    let propagator = dense::solve(m.clone(), dense::difference(m, a)).ok_or(TheoryError::Singular)?;
    check_entries(&propagator)?;
    Ok(propagator)
}

/// EᵀA E.
fn pullback<T: Real>(a: &DMatrix<T>, e: &DMatrix<T>) -> DMatrix<T> {
    dense::product(&e.transpose(), &dense::product(a, e))
}

/// Brackets the s ≥ 0 above which `family` is SPD.
fn threshold<T: Real>(like: &T, bits: u32, family: impl Fn(&T) -> DMatrix<T>) -> Result<[T; 2], TheoryError> {
    if bits > MAX_BITS {
        return Err(Breakdown::TooManyBits.into());
    }
    let (mut low, mut high) = (like.lift(0.0), like.lift(1.0));
    while !dense::is_positive_definite(family(&high)) {
        (low, high) = (high.clone(), high.clone() + &high);
        if !high.to_f64().is_finite() {
            return Err(Breakdown::NotFinite.into());
        }
    }
    for _ in 0..bits {
        let middle = (low.clone() + &high) * like.lift(0.5);
        if middle <= low || middle >= high {
            break;
        }
        let end = if dense::is_positive_definite(family(&middle)) { &mut high } else { &mut low };
        *end = middle;
    }
    Ok([low, high])
}
