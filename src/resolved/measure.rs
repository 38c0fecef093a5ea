//! A spline's errors in norms other than the one that is minimised.

use super::gauss::{FULL, Rule, SHORT};
use super::span::{Cursor, PanelPart};
use super::{Features, Target};

/// A piece below this share of its panel is so short that the error on it is a parabola.
const SHORT_PIECE: f64 = 2e-3;
/// ∫ u′² is taken to diverge if more than this share of it lies on panels narrower than `NARROW`.
const DIVERGENT_SHARE: f64 = 0.01;
const NARROW: f64 = 1e-13;

/// Errors in working units; `None` where they are infinite or undefined.
pub(crate) struct OtherErrors {
    pub largest: Option<f64>,
    pub relative_h1: Option<f64>,
}

#[derive(Default)]
struct Sums {
    largest: f64,
    /// ∫ (v′ − u′)², ∫ u′², and the part of ∫ u′² on narrow panels.
    slope_error: f64,
    slope_norm: f64,
    narrow_norm: f64,
}

impl Target {
    /// The errors of the spline with the nodes `x` and the values `y`. A cell that stands for
    /// a jump is left out of the largest error.
    pub(crate) fn other_errors(&self, x: &[f64], y: &[f64], is_jump: fn(&Features, [f64; 2]) -> bool) -> OtherErrors {
        let features = self.features();
        let dense: [f64; 65] = std::array::from_fn(|j| j as f64 / 32.0 - 1.0);
        let (mut cursor, mut sums) = (Cursor::new(&self.spans), Sums::default());
        for (x, y) in x.windows(2).zip(y.windows(2)) {
            let slope = (y[1] - y[0]) / (x[1] - x[0]);
            for (piece, distance) in cursor.pieces(x[0], x[1]) {
                let line = [y[0] + slope * distance, slope];
                let largest = if piece.length < SHORT_PIECE * self.spans[piece.panel].width() {
                    self.add_slopes(&mut sums, &piece, slope, &SHORT);
                    self.largest_on(&piece, line, &[-1.0, 0.0, 1.0])
                } else {
                    self.add_slopes(&mut sums, &piece, slope, &FULL);
                    self.largest_on(&piece, line, &dense)
                };
                if largest > sums.largest && !is_jump(&features, [x[0], x[1]]) {
                    sums.largest = largest;
                }
            }
        }
        let has_jump = features.jumps.iter().any(|x| !self.interval.contains(x));
        let is_finite = self.is_resolved && !has_jump && sums.narrow_norm <= DIVERGENT_SHARE * sums.slope_norm;
        let relative_h1 = (sums.slope_error / sums.slope_norm).sqrt();
        OtherErrors {
            largest: (self.is_bounded && self.is_resolved).then_some(sums.largest),
            relative_h1: (is_finite && relative_h1.is_finite()).then_some(relative_h1),
        }
    }

    /// The largest |v − u| at these points of a piece, where v has this first value and slope.
    fn largest_on<const N: usize>(&self, piece: &PanelPart, [first, slope]: [f64; 2], points: &[f64; N]) -> f64 {
        let u = self.panels[piece.panel].u.values(&piece.coordinates(&self.spans[piece.panel], points));
        (0..N).map(|j| (first + slope * 0.5 * piece.length * (1.0 + points[j]) - u[j]).abs()).fold(0.0, f64::max)
    }

    fn add_slopes<const N: usize>(&self, sums: &mut Sums, piece: &PanelPart, slope: f64, rule: &Rule<N>) {
        let span = &self.spans[piece.panel];
        let exact = self.panels[piece.panel].u.slopes(&piece.coordinates(span, &rule.nodes));
        let per_length = 2.0 / span.width();
        let squared = |from: f64| {
            piece.length * (0..N).map(|j| rule.weights[j] * (exact[j] * per_length - from).powi(2)).sum::<f64>()
        };
        sums.slope_error += squared(slope);
        sums.slope_norm += squared(0.0);
        sums.narrow_norm += if span.width() < NARROW { squared(0.0) } else { 0.0 };
    }
}
