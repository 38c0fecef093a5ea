//! The best line of a target on each cell of a mesh, by Gauss rules on its panels.

use rayon::prelude::*;

use super::Target;
use super::coefficients::EXPONENT_MARGIN;
use super::gauss::{FULL, MEDIUM, Rule, SHORT};
use super::series::{Panel, Series};
use super::span::{Cursor, PanelPart};
use crate::lines::{CellFit, LineFit, MergeTree, SlopeFit};
use crate::problem::{Kind, ProblemError};

/// Meshes of more cells than this are shared out among threads, in chunks of this size.
pub(crate) const CHUNK: usize = 8192;

impl Target {
    /// This target with the tree of its panels' fits.
    pub(super) fn with_tree(mut self) -> Result<Self, ProblemError> {
        let mut leaves = Vec::with_capacity(self.spans.len());
        for panel in 0..self.spans.len() {
            let mut fit = self.piece(&PanelPart { panel, offset: 0.0, length: self.spans[panel].width() });
            if self.spans[panel].is_sliver {
                self.complete_sliver(panel, &mut fit);
            }
            leaves.push(fit);
        }
        self.tree = MergeTree::new(leaves.into_iter(), CellFit::merge);
        if self.squared_norm().is_finite() { Ok(self) } else { Err(ProblemError::OutOfRange) }
    }

    /// Adds to an innermost panel the part of a singularity's squared norm that its polynomial lacks. If the
    /// integrand is w at the panel's edge and goes like the power p, that part is w h/(1 + p).
    fn complete_sliver(&mut self, panel: usize, fit: &mut CellFit) {
        let is_left_end = self.spans[panel].low == 0.0;
        // The distance from the anchor, the density and u, at the near edge of a panel further out.
        let outward = |steps: usize| {
            let index = if is_left_end { panel + steps } else { panel.checked_sub(steps)? };
            let (span, Panel { u, a, r, .. }) = (self.spans.get(index)?, self.panels.get(index)?);
            let t = if is_left_end { -1.0 } else { 1.0 };
            let slope = u.slopes(&[t])[0] * 2.0 / span.width();
            Some((span.reach() - span.width(), a.at(t) * slope * slope + r.at(t) * u.at(t) * u.at(t), u.at(t)))
        };
        let (Some(near), Some(far)) = (outward(1), outward(8)) else { return };
        let exponent = libm::log(near.1 / far.1) / libm::log(near.0 / far.0);
        self.is_bounded &= near.2.abs() <= far.2.abs() * (1.0 + 1e-6) + 1e-6 * self.typical_value();
        if exponent < 0.0 {
            let held = fit.squared_error([0.0, 1.0], [0.0, 0.0]);
            fit.values.residual += (near.1 * near.0 / (1.0 + exponent).max(EXPONENT_MARGIN) - held).max(0.0);
        }
    }

    /// ∫ (a u′² + r u²).
    pub(crate) fn squared_norm(&self) -> f64 {
        self.whole().squared_error(self.interval, [0.0, 0.0])
    }

    /// The fit of the whole interval.
    pub(crate) fn whole(&self) -> CellFit {
        *self.tree.root()
    }

    /// The fit of each cell of the mesh with these nodes.
    pub(crate) fn cells(&self, nodes: &[f64]) -> Vec<CellFit> {
        let mut cells = Vec::new();
        self.fit_cells_into(nodes, &mut cells);
        cells
    }

    /// ∫ (a e′² + r e²) for the spline with the nodes `x` and the values `y`.
    pub(crate) fn squared_error(&self, x: &[f64], y: &[f64]) -> f64 {
        let cells = self.cells(x).into_iter().zip(x.windows(2).zip(y.windows(2)));
        cells.map(|(cell, (x, y))| cell.squared_error([x[0], x[1]], [y[0], y[1]])).sum()
    }

    /// As [`cells`](Self::cells), in memory that can be used again.
    pub(crate) fn fit_cells_into(&self, nodes: &[f64], cells: &mut Vec<CellFit>) {
        cells.resize(nodes.len() - 1, CellFit::default());
        let fill = |(chunk, cells): (usize, &mut [CellFit])| {
            let mut cursor = Cursor::new(&self.spans);
            for (fit, cell) in cells.iter_mut().zip(nodes[chunk * CHUNK..].windows(2)) {
                *fit = self.cell(&mut cursor, cell[0], cell[1]);
            }
        };
        if cells.len() > CHUNK { cells.par_chunks_mut(CHUNK).enumerate().for_each(fill) } else { fill((0, cells)) }
    }

    #[inline]
    fn cell(&self, cursor: &mut Cursor<'_>, left: f64, right: f64) -> CellFit {
        let cut = cursor.cut(left, right);
        let piece = |piece: &PanelPart| match piece.offset == 0.0 && piece.length == self.spans[piece.panel].width() {
            true => *self.tree.leaf(piece.panel),
            false => self.piece(piece),
        };
        let mut fit = piece(&cut.first);
        self.tree.cover(cut.whole, |left, right| {
            for part in [left, right].into_iter().flatten() {
                fit = fit.merge(part);
            }
        });
        cut.last.map_or(fit, |last| fit.merge(&piece(&last)))
    }

    /// On a share q of a panel, the k-th term of u shrinks like qᵏ. The squared error starts at the
    /// fourth power, so the short rule is off by q⁴ of it and the medium rule by q¹².
    #[inline]
    fn piece(&self, piece: &PanelPart) -> CellFit {
        match piece.length / self.spans[piece.panel].width() {
            ..2e-3 => self.piece_by(piece, &SHORT),
            ..0.15 => self.piece_by(piece, &MEDIUM),
            _ => self.piece_by(piece, &FULL),
        }
    }

    #[inline]
    fn piece_by<const N: usize>(&self, piece: &PanelPart, rule: &Rule<N>) -> CellFit {
        let (span, panel) = (&self.spans[piece.panel], &self.panels[piece.panel]);
        let t = piece.coordinates(span, &rule.nodes);
        let weighted = |series: &Series| {
            let values = series.values(&t);
            std::array::from_fn(|j| values[j].max(0.0) * rule.weights[j])
        };
        let half = 0.5 * piece.length;
        let mut fit = CellFit::default();
        let r: [f64; N] = weighted(&panel.r);
        let mass = sum::<N>(|j| r[j]);
        if mass * piece.length >= f64::MIN_POSITIVE {
            let u = panel.u.variation(&t);
            let (centre, mean) = (sum::<N>(|j| r[j] * rule.nodes[j]) / mass, sum::<N>(|j| r[j] * u[j]) / mass);
            let (run, rise) = (rule.nodes.map(|node| node - centre), u.map(|u| u - mean));
            let spread = sum::<N>(|j| r[j] * run[j] * run[j]);
            let slope = if spread > 0.0 { sum::<N>(|j| r[j] * run[j] * rise[j]) / spread } else { 0.0 };
            fit.values = LineFit {
                weight: mass * piece.length,
                origin: span.start,
                centre: span.start_error + piece.offset + half * (1.0 + centre),
                mean: panel.u.middle() + mean,
                spread: spread * piece.length * half * half,
                slope: slope / half,
                residual: sum::<N>(|j| r[j] * (rise[j] - slope * run[j]).powi(2)) * piece.length,
            };
        }
        if self.kind == Kind::BoundaryValue {
            let (a, per_length): ([f64; N], f64) = (weighted(&panel.a), 2.0 / span.width());
            let slopes = panel.u.slopes(&t).map(|slope| slope * per_length);
            let mass = sum::<N>(|j| a[j]).max(f64::MIN_POSITIVE);
            let slope = sum::<N>(|j| a[j] * slopes[j]) / mass;
            let residual = sum::<N>(|j| a[j] * (slopes[j] - slope).powi(2)) * piece.length;
            fit.slopes = SlopeFit { weight: mass * piece.length, slope, residual };
        }
        fit
    }
}

/// Σ `term(j)` for j < N, in four independent sums that the processor can overlap.
#[inline(always)]
fn sum<const N: usize>(term: impl Fn(usize) -> f64) -> f64 {
    let mut lanes = [0.0; 4];
    for block in 0..N / 4 {
        lanes = std::array::from_fn(|lane| lanes[lane] + term(4 * block + lane));
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}
