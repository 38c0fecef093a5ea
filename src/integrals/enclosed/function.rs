//! One function, resolved into panels whose errors are bounded.
//!
//! Everything that chooses here, such as where to cut or which order to take, works with rough
//! sizes (binary exponents). A poor choice gives wide enclosures, never false ones.

use std::collections::BTreeMap;

use super::panel::{Rest, TaylorPanel};
use super::{Domain, Obstacle};
use crate::expr::Encloser;
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Regularity, UNBOUNDED_SIZE};
use crate::problem::Role;

/// The precision of Taylor remainders, of which only the size matters. It is the highest for
/// which MPFR has its fastest code.
const SHORT_BITS: u32 = 63;
/// Each panel's error may be 2^this times the rounding error of the whole integral.
const GUARD_BITS: i64 = 16;
/// No error need be below 2^this. MPFR underflows at 2^(−2³⁰), and there no cut gains anything.
const LEAST_AIM: i64 = -(1 << 29);
/// The highest order is one for every so many bits, so a panel gains at least as many with each.
const BITS_PER_ORDER: u32 = 4;

/// A function on a domain, ready to be integrated over any cell.
pub(crate) struct EnclosedFunction {
    pub(super) encloser: Encloser,
    pub(super) role: Role,
    /// The place of the largest error, if the budget ran out before the aim was met.
    unresolved: Option<f64>,
    /// In order; they cover the domain.
    panels: Vec<TaylorPanel>,
}

impl EnclosedFunction {
    /// Resolves a function for integrals against products of `degree` hats. At an end marked in
    /// `pinned`, it need only be integrable once multiplied by the distance from that end.
    pub(crate) fn new(
        encloser: Encloser,
        role: Role,
        domain: &Domain,
        degree: usize,
        pinned: [bool; 2],
        budget: &mut Budget,
    ) -> Result<Self, Obstacle> {
        let (scale, pending) = (-UNBOUNDED_SIZE, BTreeMap::new());
        let mut subdivision = Subdivision { encloser: &encloser, domain, degree, pinned, scale, pending, serial: 0 };
        subdivision.queue(domain.whole(), encloser.range(&domain.whole(), budget)?);
        let (mut panels, mut unresolved) = (Vec::new(), None);
        // The worst piece goes first: that finds spikes early, and spends a short budget well.
        while let Some((_, piece)) = subdivision.pending.pop_last() {
            let x = piece.span.to_f64();
            let panel = match unresolved.map_or_else(|| subdivision.refine(&piece, budget), |_| Err(Exhausted)) {
                Ok(None) => continue,
                Ok(Some(panel)) => panel,
                Err(Exhausted) if !piece.range.is_bounded() => return Err(Obstacle::Unresolved(role, x)),
                Err(Exhausted) => {
                    unresolved.get_or_insert(x);
                    subdivision.flat(&piece)
                }
            };
            if subdivision.error(&panel.rest) >= UNBOUNDED_SIZE {
                return Err(Obstacle::Singular(role, x));
            }
            panels.push(panel);
        }
        panels.sort_by(|a, b| a.span.low().total_cmp(b.span.low()));
        Ok(Self { encloser, role, unresolved, panels })
    }

    /// This function, unless the budget left it coarse.
    pub(super) fn resolved(self) -> Result<Self, Obstacle> {
        match self.unresolved {
            Some(x) => Err(Obstacle::Unresolved(self.role, x)),
            None => Ok(self),
        }
    }

    /// Encloses ∫ g φ₀ᵈ⁻ʲ φ₁ʲ for j from 0 to the function's degree d = `N` − 1, over every cell of the
    /// domain whose ends are in the two intervals. These must not meet.
    pub(crate) fn integrals<const N: usize>(
        &self,
        cell: [&Interval; 2],
        budget: &mut Budget,
    ) -> Result<[Interval; N], Exhausted> {
        let (width, bits) = (cell[1].clone() - cell[0], cell[0].precision());
        let first = self.panels.partition_point(|panel| panel.span.high() <= cell[0].low());
        let mut sums: [Interval; N] = std::array::from_fn(|_| width.lift(0.0));
        let mut errors = sums.clone();
        for (index, panel) in
            self.panels[first..].iter().take_while(|panel| panel.span.low() < cell[1].high()).enumerate()
        {
            budget.spend(N * (8 * N + if index == 0 { 4 * panel.terms() } else { 0 }), bits)?;
            for (j, integral) in panel.integrals(cell).enumerate() {
                sums[j] = integral + &sums[j];
                // φ₁ is at most the distance from the domain's left end over the width; φ₀ likewise.
                let rest = panel.rest.bound([j > 0, j + 1 < N], &width);
                errors[j] = Interval::between(&rest.as_neg(), &rest, bits) + &errors[j];
            }
        }
        let volume = width.integer_power(N as i32 - 1);
        Ok(std::array::from_fn(|j| sums[j].clone() / &volume + &errors[j]))
    }

    /// Encloses the integral over the whole domain, for the degree 0.
    pub(crate) fn integral(&self, domain: &Domain) -> Interval {
        // Making the panels cost more than summing them does, so this needs no limit of its own.
        let sum = self.integrals(domain.ends(), &mut Budget::new(u64::MAX));
        sum.map_or_else(|Exhausted| Interval::unknown(domain.bits()), |[integral]| integral)
    }
}

/// A stretch that has no panel yet.
struct Stretch {
    span: Interval,
    range: Interval,
}

struct Subdivision<'a> {
    encloser: &'a Encloser,
    domain: &'a Domain,
    degree: usize,
    pinned: [bool; 2],
    /// The size of the largest contribution to ∫ |g| that is known so far, or that no cut can resolve.
    scale: i64,
    /// By the size of the error that its range alone would leave, then by age.
    pending: BTreeMap<(i64, usize), Stretch>,
    serial: usize,
}

impl Subdivision<'_> {
    /// The size of what a rest can add to the integrals that matter.
    fn error(&self, rest: &Rest) -> i64 {
        let bound = rest.bound(self.pinned, self.domain.length());
        Interval::between(&bound.as_neg(), &bound, SHORT_BITS).size()
    }

    /// The rest of a function that is within the magnitude of `deviation` from its polynomial.
    fn uniform(&self, deviation: Interval, span: &Interval) -> Rest {
        Rest::new(span.width() * deviation, span, self.domain)
    }

    fn queue(&mut self, span: Interval, range: Interval) {
        if range.is_invertible() {
            let least = Interval::around(range.call(Elementary::Abs).low(), SHORT_BITS);
            self.scale = self.scale.max(self.error(&self.uniform(least, &span)));
        }
        self.serial += 1;
        self.pending.insert((self.error(&self.uniform(range.width(), &span)), self.serial), Stretch { span, range });
    }

    /// The panel that uses only the range.
    fn flat(&self, piece: &Stretch) -> TaylorPanel {
        let level = piece.range.centre();
        let rest = self.uniform(piece.range.clone() - &level, &piece.span);
        TaylorPanel::new(piece.span.clone(), &[level], rest, self.degree)
    }

    /// Makes a piece into a panel, or else queues its halves.
    fn refine(&mut self, piece: &Stretch, budget: &mut Budget) -> Result<Option<TaylorPanel>, Exhausted> {
        let bits = self.domain.bits();
        budget.spend(100, bits)?;
        let aim = (self.scale - i64::from(bits) + GUARD_BITS).max(LEAST_AIM);
        let coarse = if piece.range.is_bounded() { self.flat(piece) } else { self.singular(&piece.span, budget)? };
        if self.error(&coarse.rest) <= aim {
            return Ok(Some(coarse));
        }
        if piece.range.is_bounded()
            && piece.range.regularity() == Regularity::Smooth
            && let Some(panel) = self.taylor(&piece.span, aim, budget)?
        {
            return Ok(Some(panel));
        }
        let Some([left, right]) = self.domain.split(&piece.span) else {
            // What lies within the last few floats may be all of the integral, as for x^1e94 on (0, 1).
            self.scale = self.scale.max(self.error(&coarse.rest));
            return Ok(Some(coarse));
        };
        let ranges = [self.encloser.range(&left, budget)?, self.encloser.range(&right, budget)?];
        for (span, range) in [left, right].into_iter().zip(ranges) {
            self.queue(span, range);
        }
        Ok(None)
    }

    /// The panel with P = 0 around a point at which the function may be undefined or unbounded.
    fn singular(&self, span: &Interval, budget: &mut Budget) -> Result<TaylorPanel, Exhausted> {
        let singularity = self.domain.singularity(self.encloser, span, budget)?;
        let integral = |moment: u32| singularity.absolute_integral(moment.into(), span);
        let mut rest = Rest::new(integral(0), span, self.domain);
        if let Some(side) = singularity.end {
            rest.weighted[side] = integral(1);
        }
        Ok(TaylorPanel::new(span.clone(), &[], rest, self.degree))
    }

    /// The panel of the lowest order that meets the aim, by Taylor's theorem about the centre m:
    /// g(x) = Σ_{j<k} cⱼ(m) (x − m)ʲ + cₖ(ξ) (x − m)ᵏ for some ξ in the span.
    fn taylor(&mut self, span: &Interval, aim: i64, budget: &mut Budget) -> Result<Option<TaylorPanel>, Exhausted> {
        let bits = self.domain.bits();
        let (on_span, at_centre) = (self.encloser.ranges(span, budget)?, self.encloser.ranges(&span.centre(), budget)?);
        let size = |deviation: &Interval| self.error(&self.uniform(deviation.clone(), span));
        // Where the formula cancels, as sin²x + cos²x − 1 does, no order gets below its rounding.
        // Exact cancellation at the centre, as in 1 − x/x, hides that rounding, and the floats beside it show it.
        let cancels = at_centre.formula().is_zero();
        let rounding = match cancels {
            true => size(&self.encloser.range(&span.centre().widened(), budget)?.width()),
            false => size(&at_centre.formula().width()),
        };
        let aim = aim.max(rounding + GUARD_BITS);
        let start = size(&on_span.formula().width());
        // A deviation's error is its size plus this, to within a bit.
        let weight = size(&span.lift(1.0));
        let offsets = (span.clone() - span.centre()).with_precision(SHORT_BITS);
        let highest = i64::from((bits / BITS_PER_ORDER).max(16));
        let mut remainders = self.encloser.expand(&on_span, &on_span, SHORT_BITS);
        for order in 1..=highest {
            let remainder = remainders.advance(budget)? * offsets.integer_power(order as i32);
            let error = remainder.size() + weight;
            if remainder.is_zero() || error <= aim {
                let mut expansion = self.encloser.expand(&on_span, &at_centre, bits);
                let mut coefficients = vec![at_centre.formula().clone()];
                for _ in 1..order {
                    coefficients.push(expansion.advance(budget)?);
                }
                budget.spend(6 * coefficients.len() * (self.degree + 1), bits)?;
                let panel = TaylorPanel::new(span.clone(), &coefficients, self.uniform(remainder, span), self.degree);
                if cancels && rounding < UNBOUNDED_SIZE {
                    // The terms that cancel are this large.
                    self.scale = self.scale.max(rounding + i64::from(bits) - GUARD_BITS);
                }
                return Ok(coefficients.iter().all(Interval::is_bounded).then_some(panel));
            }
            // The terms of an entire function fall ever faster. Give up if even that would not do.
            let progress = (start - error) as f64 / (start - aim).max(1) as f64;
            let spent = order as f64 / highest as f64;
            if spent >= 0.25 && progress < spent * spent.sqrt() {
                break;
            }
        }
        Ok(None)
    }
}
