//! The enclosures that certificates are built on, for a single formula.

use super::precision::{DATA_BUDGET, checked_bits};
use super::{Bounds, CertifyError};
use crate::expr::{Encloser, Expr};
use crate::integrals::{Domain, EnclosedFunction, enclose_number};
use crate::number::{Budget, Interval, Number};
use crate::problem::Role;

fn bounded(enclosure: &Interval, x: &Interval) -> Result<Bounds, CertifyError> {
    if enclosure.is_bounded() { Ok(Bounds::of(enclosure)) } else { Err(CertifyError::NotEnclosed { x: x.to_f64() }) }
}

/// Encloses the values of `formula` for every x between two constants, which may be equal, and
/// proves that it is defined there.
///
/// Each operation's range is as narrow as `bits` allows. The whole may be much wider than the true
/// range where x occurs more than once.
///
/// ```
/// use freeknot::{Expr, certify::enclose_values};
///
/// let (sine, zero, three): (Expr, Expr, Expr) = ("sin(x)".parse()?, "0".parse()?, "3".parse()?);
/// let range = enclose_values(&sine, [&zero, &three], 64)?;
/// assert!(*range.low() == 0 && *range.high() == 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If `bits` is out of range, an end is not a constant, or the formula cannot be shown to be defined
/// and bounded.
pub fn enclose_values(formula: &Expr, ends: [&Expr; 2], bits: u32) -> Result<Bounds, CertifyError> {
    let (bits, budget) = (checked_bits(bits)?, &mut Budget::new(DATA_BUDGET));
    let first = enclose_number(ends[0], Role::Interval, bits, budget)?;
    let x = first.hull(&enclose_number(ends[1], Role::Interval, bits, budget)?);
    bounded(&Encloser::new(formula, bits, budget)?.range(&x, budget)?, &x)
}

/// Encloses the integral of `formula` from one constant to a greater one.
///
/// Kinks, jumps and narrow spikes may be anywhere. Singularities like powers and logarithms may be at
/// the ends and at simple fractions. The width is usually about 2^(24 − `bits`) of ∫ |`formula`|. If
/// the budget of a few seconds' work runs out first, the bounds are wider, but they still hold.
///
/// ```
/// use freeknot::{Expr, certify::enclose_integral};
///
/// let (formula, zero, one): (Expr, Expr, Expr) = ("x*ln(x)".parse()?, "0".parse()?, "1".parse()?);
/// let integral = enclose_integral(&formula, [&zero, &one], 128)?;
/// assert!(integral.contains(&-0.25) && integral.width() < 1e-30);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If `bits` is out of range, the ends are not constants in increasing order, or the formula cannot
/// be shown to be integrable.
pub fn enclose_integral(formula: &Expr, ends: [&Expr; 2], bits: u32) -> Result<Bounds, CertifyError> {
    let (bits, budget) = (checked_bits(bits)?, &mut Budget::new(DATA_BUDGET));
    let domain = Domain::new(ends, bits, budget)?;
    let function =
        EnclosedFunction::new(Encloser::new(formula, bits, budget)?, Role::Target, &domain, 0, [false; 2], budget)?;
    bounded(&function.integral(&domain), domain.ends()[0])
}
