//! Polynomials with rational coefficients, under a budget that keeps every refusal quick.

use std::cell::Cell;
use std::cmp::Ordering;

use rug::{Integer, Rational};

use crate::linalg::dense::MAX_BITS;
use crate::number::sealed::Sealed;

const MAX_DEGREE: usize = 256;
/// About a second. An operation on coefficients of w words counts as (8 + w)².
const WORK: u64 = 400_000_000;

/// Why a formula has no exact piecewise polynomial form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inexact {
    /// It has an irrational constant, a function without rational values, or a quotient with a remainder.
    NotPolynomial,
    /// Its pieces meet at an irrational point.
    IrrationalBreak,
    /// A degree, a coefficient or the work passes its limit.
    TooLarge,
}

/// The coefficients from the constant up, without zeros at the top.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial(Vec<Rational>);

impl Polynomial {
    pub(super) fn new(mut coefficients: Vec<Rational>) -> Self {
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        Self(coefficients)
    }

    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        Self::new(vec![value.into()])
    }

    /// x − `root`.
    pub(super) fn vanishing_at(root: &Rational) -> Self {
        Self(vec![-root.clone(), 1.into()])
    }

    /// Zero has degree 0 here.
    pub(crate) fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub(crate) fn at(&self, x: &Rational) -> Rational {
        self.0.iter().rev().fold(Rational::new(), |sum, coefficient| sum * x + coefficient)
    }

    /// ∫₀ˣ tᵏ p(t) dt for k = `power`.
    pub(crate) fn moment(&self, power: usize, x: &Rational) -> Rational {
        let terms =
            self.0.iter().enumerate().rev().map(|(i, coefficient)| coefficient.clone() / (i + power + 1) as u32);
        (0..=power).fold(terms.fold(Rational::new(), |sum, term| sum * x + term), |product, _| product * x)
    }

    pub(super) fn negated(&self) -> Self {
        Self(self.0.iter().map(|coefficient| -coefficient.clone()).collect())
    }

    fn derivative(&self) -> Self {
        Self(self.0.iter().zip(0u32..).skip(1).map(|(coefficient, power)| coefficient.clone() * power).collect())
    }

    fn bits(&self) -> u32 {
        self.0.iter().map(Sealed::stored_bits).max().unwrap_or(0)
    }
}

/// Arithmetic on polynomials that counts its work.
#[derive(Default)]
pub(super) struct Algebra {
    spent: Cell<u64>,
}

type Outcome<T = Polynomial> = Result<T, Inexact>;

impl Algebra {
    pub(super) fn charge(&self, operations: usize, bits: u32) -> Outcome<()> {
        let cost = (8 + u64::from(bits) / 64).pow(2).saturating_mul(operations as u64);
        self.spent.set(self.spent.get().saturating_add(cost));
        if self.spent.get() > WORK || bits > MAX_BITS { Err(Inexact::TooLarge) } else { Ok(()) }
    }

    /// Pays for a result's size, so that nothing too large is ever an operand.
    pub(super) fn admit(&self, coefficients: Vec<Rational>) -> Outcome {
        let polynomial = Polynomial::new(coefficients);
        self.charge(polynomial.0.len(), polynomial.bits()).map(|()| polynomial)
    }

    pub(super) fn sum(&self, first: &Polynomial, second: &Polynomial) -> Outcome {
        let (long, short) = if first.0.len() < second.0.len() { (second, first) } else { (first, second) };
        let mut sum = long.0.clone();
        sum.iter_mut().zip(&short.0).for_each(|(entry, term)| *entry += term);
        self.admit(sum)
    }

    pub(super) fn product(&self, first: &Polynomial, second: &Polynomial) -> Outcome {
        let degree = first.degree() + second.degree();
        if degree > MAX_DEGREE {
            return Err(Inexact::TooLarge);
        }
        let mut product = vec![Rational::new(); degree + 1];
        for (shift, factor) in first.0.iter().enumerate() {
            self.add_multiple(&mut product[shift..], factor, second)?;
        }
        self.admit(product)
    }

    pub(super) fn power(&self, base: &Polynomial, exponent: &Integer) -> Outcome {
        let magnitude = exponent.as_abs();
        let mut power = Polynomial::constant(1);
        for bit in (0..magnitude.significant_bits()).rev() {
            power = self.product(&power, &power)?;
            if magnitude.get_bit(bit) {
                power = self.product(&power, base)?;
            }
        }
        if exponent.is_negative() { self.quotient(&Polynomial::constant(1), &power) } else { Ok(power) }
    }

    /// The quotient, if there is no remainder.
    pub(super) fn quotient(&self, dividend: &Polynomial, divisor: &Polynomial) -> Outcome {
        let (quotient, remainder) = self.divide(dividend, divisor)?;
        if remainder.0.is_empty() { Ok(quotient) } else { Err(Inexact::NotPolynomial) }
    }

    fn divide(&self, dividend: &Polynomial, divisor: &Polynomial) -> Outcome<(Polynomial, Polynomial)> {
        let top = divisor.0.last().ok_or(Inexact::NotPolynomial)?;
        let mut remainder = dividend.0.clone();
        let mut quotient = vec![Rational::new(); remainder.len().saturating_sub(divisor.degree())];
        for (shift, entry) in quotient.iter_mut().enumerate().rev() {
            *entry = remainder[shift + divisor.degree()].clone() / top;
            self.add_multiple(&mut remainder[shift..], &-entry.clone(), divisor)?;
        }
        Ok((self.admit(quotient)?, self.admit(remainder)?))
    }

    fn add_multiple(&self, target: &mut [Rational], factor: &Rational, terms: &Polynomial) -> Outcome<()> {
        target.iter_mut().zip(&terms.0).try_for_each(|(entry, term)| {
            *entry += factor.clone() * term;
            self.charge(2, entry.stored_bits().max(factor.stored_bits()))
        })
    }

    pub(super) fn sign_at(&self, polynomial: &Polynomial, x: &Rational) -> Outcome<Ordering> {
        let bits = x.stored_bits().saturating_mul(polynomial.degree() as u32).max(polynomial.bits());
        self.charge(2 * polynomial.0.len(), bits).map(|()| polynomial.at(x).cmp0())
    }

    /// Some isolated root strictly between `left` and `right`, if there is one.
    pub(super) fn root(&self, polynomial: &Polynomial, left: &Rational, right: &Rational) -> Outcome<Option<Rational>> {
        // Sturm's theorem counts the roots between two points that are not roots themselves.
        let mut reduced = polynomial.clone();
        for end in [left, right] {
            while reduced.degree() > 0 && self.sign_at(&reduced, end)?.is_eq() {
                reduced = self.quotient(&reduced, &Polynomial::vanishing_at(end))?;
            }
        }
        match &reduced.0[..] {
            [] | [_] => Ok(None),
            [level, slope] => Ok(Some(-level.clone() / slope).filter(|root| left < root && root < right)),
            [.., top] => self.bisect(&reduced, top, left.clone(), right.clone()),
        }
    }

    fn bisect(
        &self,
        polynomial: &Polynomial,
        top: &Rational,
        mut low: Rational,
        mut high: Rational,
    ) -> Outcome<Option<Rational>> {
        let mut chain = vec![polynomial.clone(), polynomial.derivative()];
        while let [.., before, last] = &chain[..]
            && last.degree() > 0
        {
            chain.push(self.divide(before, last)?.1.negated());
        }
        let sign_changes = |x: &Rational| -> Outcome<usize> {
            let mut signs = chain.iter().map(|link| self.sign_at(link, x)).collect::<Outcome<Vec<_>>>()?;
            signs.retain(|sign| sign.is_ne());
            Ok(signs.windows(2).filter(|pair| pair[0] != pair[1]).count())
        };
        let at_low = sign_changes(&low)?;
        if at_low == sign_changes(&high)? {
            return Ok(None);
        }
        // With its denominators cleared, a monic polynomial's rational roots are multiples of 1/grid.
        let mut grid = Integer::from(1);
        for coefficient in &polynomial.0 {
            grid.lcm_mut((coefficient.clone() / top).denom());
            self.charge(1, grid.significant_bits())?;
        }
        while (high.clone() - &low) * &grid > 1 {
            let middle = (low.clone() + &high) / 2u32;
            if self.sign_at(polynomial, &middle)?.is_eq() {
                return Ok(Some(middle));
            }
            let end = if sign_changes(&middle)? == at_low { &mut low } else { &mut high };
            *end = middle;
        }
        let candidate = ((low * &grid).floor() + 1u32) / &grid;
        let is_root = candidate < high && self.sign_at(polynomial, &candidate)?.is_eq();
        if is_root { Ok(Some(candidate)) } else { Err(Inexact::IrrationalBreak) }
    }
}
