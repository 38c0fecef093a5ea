//! Legendre polynomials and Gauss rules on (−1, 1).

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The number of samples on a panel, and of terms in its polynomials.
pub(super) const ORDER: usize = 16;

/// A Gauss rule whose weights add up to 1, so that it gives means.
pub(super) struct Rule<const N: usize> {
    pub nodes: [f64; N],
    pub weights: [f64; N],
}

pub(super) static SHORT: LazyLock<Rule<4>> = LazyLock::new(Rule::new);
pub(super) static MEDIUM: LazyLock<Rule<8>> = LazyLock::new(Rule::new);
pub(super) static FULL: LazyLock<Rule<ORDER>> = LazyLock::new(Rule::new);

/// Pₖ at the nodes of [`FULL`], by node and then by k.
pub(super) static LEGENDRE_AT_NODES: LazyLock<[[f64; ORDER]; ORDER]> = LazyLock::new(|| FULL.nodes.map(legendre));

/// P₀(t), …, P_{N−1}(t).
pub(super) fn legendre<const N: usize>(t: f64) -> [f64; N] {
    let mut values = [1.0; N];
    values[1] = t;
    for k in 2..N {
        let order = k as f64;
        values[k] = ((2.0 * order - 1.0) * t * values[k - 1] - (order - 1.0) * values[k - 2]) * order.recip();
    }
    values
}

impl<const N: usize> Rule<N> {
    fn new() -> Self {
        let order = N as f64;
        // P_N and its derivative.
        let top = |t: f64| {
            let values = legendre::<{ ORDER + 1 }>(t);
            (values[N], order * (values[N - 1] - t * values[N]) / ((1.0 - t) * (1.0 + t)))
        };
        let nodes: [f64; N] = from_fn(|i| {
            let guess = -libm::cos(PI * (i as f64 + 0.75) / (order + 0.5));
            // Newton's method doubles the guess's three digits each time.
            (0..5).fold(guess, |t, _| t - top(t).0 / top(t).1)
        });
        let weights = nodes.map(|t| 1.0 / ((1.0 - t) * (1.0 + t) * top(t).1 * top(t).1));
        Self { nodes, weights }
    }
}

/// The Legendre coefficients of the polynomial that has these values at `positions`, which are the
/// nodes of [`FULL`] as rounding has moved them.
pub(super) fn interpolate(values: &[f64; ORDER], positions: &[f64; ORDER]) -> [f64; ORDER] {
    let shift = positions.iter().zip(&FULL.nodes).map(|(a, b)| (a - b).abs()).fold(f64::EPSILON, f64::max);
    // By Markov's inequality a shift changes the values by at most this share of them.
    let contraction = (shift * (ORDER * ORDER) as f64).min(0.5);
    let basis = positions.map(legendre::<ORDER>);
    let mut coefficients = [0.0; ORDER];
    coefficients[0] = values[ORDER / 2];
    let mut remaining = 1.0;
    while remaining > f64::EPSILON {
        let mut correction = [0.0; ORDER];
        for (j, at_node) in LEGENDRE_AT_NODES.iter().enumerate() {
            let variation: f64 = (1..ORDER).rev().map(|k| coefficients[k] * basis[j][k]).sum();
            let miss = (values[j] - coefficients[0] - variation) * FULL.weights[j];
            correction.iter_mut().zip(at_node).for_each(|(sum, legendre)| *sum += miss * legendre);
        }
        (0..ORDER).for_each(|k| coefficients[k] += (2 * k + 1) as f64 * correction[k]);
        remaining *= contraction;
    }
    coefficients
}
