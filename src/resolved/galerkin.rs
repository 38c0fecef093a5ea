//! The solution of a boundary value problem, by adaptive finite elements of degree 15.
//!
//! With u at hand the energy of v is ½‖v − u‖² plus a constant. That gives the solver an energy
//! free of cancellation, a starting mesh and an error estimate, all from the problem's data alone.

use std::array::from_fn;

use nalgebra::{SMatrix, SVector};

use super::gauss::{FULL, LEGENDRE_AT_NODES, ORDER};
use super::resolve::{DEPTH, MOST_PANELS};
use super::series::{Panel, Series};
use super::span::Span;
use crate::problem::Boundary;

/// The basis functions that vanish at both ends of an element: Pₖ₊₂ − Pₖ.
const BUBBLES: usize = ORDER - 2;
/// An element is split while its last terms hold more than this share of the solution's norm.
/// That is some hundred roundings, which is what the elimination leaves in them.
const TOLERANCE: f64 = 1e-13;

/// An element whose bubbles have been eliminated. Its unknowns are the value U at its right end and
/// the rise Δ across it; a constant has no stiffness, so narrow elements lose nothing.
struct Element {
    span: Span,
    /// a, r and f.
    data: [Series; 3],
    /// The energy is ½ (U, Δ) `matrix` (U, Δ)ᵀ − `load`·(U, Δ).
    matrix: SMatrix<f64, 2, 2>,
    load: SVector<f64, 2>,
    /// The bubbles' coefficients are this times (U, Δ, 1).
    bubbles: SMatrix<f64, BUBBLES, 3>,
}

impl Element {
    /// The element for u − `shift`. `None` if `f64` cannot hold it.
    fn new(span: Span, data: [Series; 3], shift: f64) -> Option<Self> {
        let [a, r, f] = data.map(|series| series.values(&FULL.nodes));
        let width = span.width();
        // The basis, with the bubbles first, then 1 and (t − 1)/2; and its derivative by t.
        let values = SMatrix::<f64, ORDER, ORDER>::from_fn(|j, k| match k {
            BUBBLES => 1.0,
            _ if k > BUBBLES => 0.5 * (FULL.nodes[j] - 1.0),
            _ => LEGENDRE_AT_NODES[j][k + 2] - LEGENDRE_AT_NODES[j][k],
        });
        let slopes = SMatrix::<f64, ORDER, ORDER>::from_fn(|j, k| match k {
            BUBBLES => 0.0,
            _ if k > BUBBLES => 0.5,
            _ => (2 * k + 3) as f64 * LEGENDRE_AT_NODES[j][k + 1],
        });
        let gram = |basis: &SMatrix<f64, ORDER, ORDER>, weights: [f64; ORDER]| {
            basis.tr_mul(&basis.map_with_location(|j, _, entry| entry * weights[j] * FULL.weights[j]))
        };
        let whole = gram(&slopes, a.map(|a| 4.0 * a.max(f64::MIN_POSITIVE) / width))
            + gram(&values, r.map(|r| r.max(0.0) * width));
        let loads =
            values.tr_mul(&SVector::<f64, ORDER>::from_fn(|j, _| (f[j] - r[j] * shift) * width * FULL.weights[j]));
        let coupling = whole.fixed_view::<BUBBLES, 2>(0, BUBBLES);
        let right_sides =
            SMatrix::<f64, BUBBLES, 3>::from_fn(|k, column| if column < 2 { -coupling[(k, column)] } else { loads[k] });
        let bubbles = whole.fixed_view::<BUBBLES, BUBBLES>(0, 0).into_owned().cholesky()?.solve(&right_sides);
        let matrix = whole.fixed_view::<2, 2>(BUBBLES, BUBBLES) + coupling.tr_mul(&bubbles.fixed_columns::<2>(0));
        let load = loads.fixed_rows::<2>(BUBBLES) - coupling.tr_mul(&bubbles.column(2));
        Some(Self { span, data, matrix, load, bubbles })
    }

    /// The Legendre coefficients of the solution.
    fn legendre(&self, [value, rise]: [f64; 2], shift: f64) -> [f64; ORDER] {
        let bubbles = self.bubbles * SVector::<f64, 3>::new(value, rise, 1.0);
        let bubble = |k: Option<usize>| k.and_then(|k| bubbles.get(k)).copied().unwrap_or(0.0);
        let line = [shift + value - 0.5 * rise, 0.5 * rise];
        from_fn(|k| line.get(k).unwrap_or(&0.0) + bubble(k.checked_sub(2)) - bubble(Some(k)))
    }

    /// About the squared energy norm of Σ `coefficients[k]` Pₖ over k ≥ `first`.
    fn squared_norm(&self, coefficients: &[f64; ORDER], first: usize) -> f64 {
        let (a, r, width) = (self.data[0].middle(), self.data[1].size(), self.span.width());
        let of_term = |k: usize| 2.0 * a * (k * (k + 1)) as f64 / width + r * width / (2 * k + 1) as f64;
        (first..ORDER).map(|k| coefficients[k] * coefficients[k] * of_term(k)).sum()
    }

    fn can_split(&self) -> bool {
        // Lengths are scaled to about 1. Away from the anchor, the offsets must stay far apart in floats.
        self.span.width() > libm::scalbn(2.0, -DEPTH).max(1e-12 * self.span.reach())
    }
}

/// The solution's panels, for scaled data. A penalty is taken as pinning its end. `None` if the
/// numbers leave the range of `f64`.
pub(super) fn solve(
    spans: &[Span],
    data: &[[Series; 3]],
    ends: &[Boundary<f64>; 2],
) -> Option<(Vec<Span>, Vec<Panel>)> {
    // Solving for u minus its left value keeps the digits of a singular layer there.
    let shift = pinned(&ends[0]).unwrap_or(0.0);
    let mut elements: Vec<Element> =
        spans.iter().zip(data).map(|(&span, &data)| Element::new(span, data, shift)).collect::<Option<_>>()?;
    loop {
        let unknowns = eliminate(&elements, ends, shift);
        let solution: Vec<[f64; ORDER]> =
            elements.iter().zip(unknowns).map(|(element, own)| element.legendre(own, shift)).collect();
        let norm: f64 = elements
            .iter()
            .zip(&solution)
            .map(|(element, u)| {
                element.squared_norm(u, 0) + element.squared_norm(&from_fn(|k| if k == 0 { shift } else { 0.0 }), 0)
            })
            .sum();
        norm.is_finite().then_some(())?;
        let is_rough = |element: &Element, u| {
            element.can_split() && element.squared_norm(u, ORDER - 2) > TOLERANCE * TOLERANCE * norm
        };
        if elements.len() > MOST_PANELS || !elements.iter().zip(&solution).any(|(element, u)| is_rough(element, u)) {
            let panel = |element: &Element, u: &[f64; ORDER]| {
                let [a, r, f] = element.data;
                let is_sliver = element.span.touches_anchor() && element.span.width() < libm::scalbn(4.0, -DEPTH);
                (
                    Span { is_sliver, ..element.span },
                    Panel { u: Series::from_legendre(u, f64::EPSILON * u[1].abs()), a, r, f },
                )
            };
            return Some(elements.iter().zip(&solution).map(|(element, u)| panel(element, u)).unzip());
        }
        let mut refined = Vec::with_capacity(elements.len() + 8);
        for (element, u) in elements.into_iter().zip(&solution) {
            if is_rough(&element, u) {
                let halves = element.data.map(|series| series.halves());
                for (side, span) in element.span.halves().into_iter().enumerate() {
                    refined.push(Element::new(span, halves.map(|series| series[side]), shift)?);
                }
            } else {
                refined.push(element);
            }
        }
        elements = refined;
    }
}

fn pinned(end: &Boundary<f64>) -> Option<f64> {
    match *end {
        Boundary::Pinned(value) => Some(value),
        Boundary::Natural { penalty, value, .. } => (penalty > 0.0).then_some(value),
    }
}

/// (U, Δ) of each element. The sweep carries the least energy ½ K U² − P U of all that lies to the left.
fn eliminate(elements: &[Element], ends: &[Boundary<f64>; 2], shift: f64) -> Vec<[f64; 2]> {
    let load = |end: &Boundary<f64>| if let Boundary::Natural { load, .. } = *end { load } else { 0.0 };
    let (mut stiffness, mut pull) = (0.0, load(&ends[0]));
    // For each element, Δ = gain × U + offset.
    let mut rules = Vec::with_capacity(elements.len());
    for (index, element) in elements.iter().enumerate() {
        let (mass, cross, own) = (element.matrix[(0, 0)], element.matrix[(0, 1)], element.matrix[(1, 1)]);
        let (grip, slack) = match pinned(&ends[0]) {
            Some(_) if index == 0 => (1.0, 0.0),
            _ => (stiffness / (stiffness + own), 1.0 / (stiffness + own)),
        };
        let gain = grip - slack * cross;
        rules.push([gain, slack * (element.load[1] - pull)]);
        pull = element.load[0] + pull * (slack * (own + cross)) + gain * element.load[1];
        stiffness = grip * (own + mass + 2.0 * cross) + mass * (slack * own) - cross * (slack * cross);
    }
    let mut value = pinned(&ends[1]).map_or((pull + load(&ends[1])) / stiffness, |value| value - shift);
    for rule in rules.iter_mut().rev() {
        *rule = [value, rule[0] * value + rule[1]];
        value -= rule[1];
    }
    rules
}
