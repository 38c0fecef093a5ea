//! A function on one short stretch: a polynomial, and a bound on the integral of what is left.

use rug::Float;

use super::Domain;
use crate::number::{Interval, Number};

/// Bounds on the integrals of |g − P| over the part of a panel that is in the domain. Only the
/// magnitude of each interval counts, and it may be infinite.
#[derive(Clone, Debug)]
pub(super) struct Rest {
    /// ∫ |g − P|.
    pub plain: Interval,
    /// The same, weighted with the distance from the domain's left end, and from its right end.
    pub weighted: [Interval; 2],
}

impl Rest {
    pub(super) fn new(plain: Interval, span: &Interval, domain: &Domain) -> Self {
        Self { weighted: domain.distances(span).map(|distance| distance * &plain), plain }
    }

    /// An upper bound on ∫ |g − P| w for any w from 0 to 1 that, at each end marked in `vanishing`, is
    /// also at most the distance from that end over `length`.
    pub(super) fn bound(&self, vanishing: [bool; 2], length: &Interval) -> Float {
        let weighted = (0..2).filter(|&side| vanishing[side]).map(|side| self.weighted[side].clone() / length);
        weighted.fold(self.plain.magnitude(), |least, bound| least.min(&bound.magnitude()))
    }
}

/// g = P + rest on `span`, with P a polynomial in t = x − `centre`.
pub(super) struct TaylorPanel {
    pub span: Interval,
    pub rest: Rest,
    centre: Interval,
    /// For each k, the coefficients of Aₖ(t)/tᵏ⁺¹, where Aₖ(t) = ∫₀ᵗ P sᵏ ds.
    antiderivatives: Vec<Vec<Interval>>,
    /// Every Aₖ at the left end of the span, and at the right.
    at_ends: [Vec<Interval>; 2],
}

impl TaylorPanel {
    /// A panel that can integrate P against polynomials up to `degree`. P is about the span's centre.
    pub(super) fn new(span: Interval, coefficients: &[Interval], rest: Rest, degree: usize) -> Self {
        let antiderivative = |k: usize| {
            coefficients.iter().zip(k + 1..).map(|(term, order)| term.clone() / span.lift(order as f64)).collect()
        };
        let antiderivatives = (0..=degree).map(antiderivative).collect();
        let mut panel = Self { centre: span.centre(), span, rest, antiderivatives, at_ends: [Vec::new(), Vec::new()] };
        panel.at_ends = panel.ends().map(|end| panel.evaluate(end));
        panel
    }

    fn ends(&self) -> [Interval; 2] {
        [self.span.low(), self.span.high()].map(|end| Interval::around(end, self.span.precision()))
    }

    /// The number of terms of P.
    pub(super) fn terms(&self) -> usize {
        self.antiderivatives[0].len()
    }

    fn evaluate(&self, x: Interval) -> Vec<Interval> {
        let t = x - &self.centre;
        let horner = |terms: &[Interval]| terms.iter().rev().fold(t.lift(0.0), |sum, term| sum * &t + term);
        self.antiderivatives.iter().zip(1..).map(|(terms, order)| horner(terms) * t.integer_power(order)).collect()
    }

    /// Every Aₖ at the point of the span that is nearest to `node`.
    fn antiderivatives_at(&self, node: &Interval) -> Vec<Interval> {
        if node.high() <= self.span.low() {
            self.at_ends[0].clone()
        } else if node.low() >= self.span.high() {
            self.at_ends[1].clone()
        } else {
            let [left, right] = self.ends();
            self.evaluate(node.max(&left).min(&right))
        }
    }

    /// For j from 0 to the degree d, ∫ P (x₁ − x)ᵈ⁻ʲ (x − x₀)ʲ over the part of the span that is in
    /// the cell from x₀ to x₁.
    pub(super) fn integrals(&self, cell: [&Interval; 2]) -> impl Iterator<Item = Interval> {
        let [from, to] = cell.map(|node| self.antiderivatives_at(node));
        let moments: Vec<Interval> = to.into_iter().zip(from).map(|(to, from)| to - from).collect();
        let degree = moments.len() - 1;
        // x − x₀ = t + `before` and x₁ − x = `after` − t. Each factor uses up one moment.
        let (before, after) = (self.centre.clone() - cell[0], cell[1].clone() - &self.centre);
        (0..=degree).map(move |j| {
            let mut moments = moments.clone();
            for factor in 0..degree {
                let times_factor = |pair: &[Interval]| match factor < j {
                    true => before.clone() * &pair[0] + &pair[1],
                    false => after.clone() * &pair[0] - &pair[1],
                };
                moments = moments.windows(2).map(times_factor).collect();
            }
            moments.swap_remove(0)
        })
    }
}
