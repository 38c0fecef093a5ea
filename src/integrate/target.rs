//! The function u that a spline should be close to, as a piecewise polynomial in scaled units: a
//! fit's target, or the solution of a boundary value problem.

use rayon::prelude::*;

use super::data::{Data, EXPONENT_MARGIN};
use super::gauss::{FULL, MEDIUM, Rule, SHORT};
use super::resolve::{DEPTH, resolve};
use super::series::Series;
use super::span::{Cursor, Piece, Span};
use super::units::Units;
use super::{Boundary, LineFit, SlopeFit, Summary, galerkin};
use crate::problem::{Coefficient, Equation, Problem, ProblemError, Role};

/// Meshes of more cells than this are shared out among threads, in chunks of this size.
pub(crate) const CHUNK: usize = 8192;

#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub u: Series,
    pub a: Series,
    pub r: Series,
    /// Zero in a fit, and in the target made from an exact solution.
    pub f: Series,
}

/// u, and the weights a and r in which errors are measured. All is in [`Units`].
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub units: Units,
    pub interval: [f64; 2],
    pub ends: [Boundary<f64>; 2],
    pub is_fit: bool,
    pub(super) spans: Vec<Span>,
    pub(super) panels: Vec<Panel>,
    pub(super) breaks: Vec<f64>,
    pub(super) is_bounded: bool,
    /// False if the budget ran out, which leaves u right only in the mean.
    pub(super) is_resolved: bool,
    /// A binary tree of summaries: entry i merges 2i and 2i + 1, and the panels' own come last.
    tree: Vec<Summary>,
}

/// u and the data at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub u: f64,
    /// a u′.
    pub flux: f64,
    pub a: f64,
    pub a_slope: f64,
    pub r: f64,
    /// f − r u, which is −(a u′)′.
    pub imbalance: f64,
}

impl Target {
    pub(crate) fn new(data: &Data) -> Result<Self, ProblemError> {
        let units = Units::of(data);
        let ends = data.ends.each_ref().map(|end| units.scale_end(end));
        let spans: Vec<Span> = data.panels.spans.iter().map(|span| span.scaled(-units.length)).collect();
        let last_unit = units.value + if data.is_fit { 0 } else { units.weight };
        let scale = |[a, r, last]: &[Series; 3]| {
            [a.scaled(-units.diffusion()), r.scaled(-units.weight), last.scaled(-last_unit)]
        };
        let series: Vec<[Series; 3]> = data.panels.series.iter().map(scale).collect();
        let (spans, panels) = if data.is_fit {
            (spans, series.into_iter().map(|[a, r, u]| Panel { u, a, r, f: Series::constant(0.0) }).collect())
        } else {
            galerkin::solve(&spans, &series, &ends).ok_or(ProblemError::OutOfRange)?
        };
        let scaled = |x: &f64| libm::scalbn(*x, -units.length);
        let (interval, breaks) =
            (data.interval.each_ref().map(scaled), data.panels.breaks.iter().map(scaled).collect());
        let target = Self {
            units,
            interval,
            ends,
            is_fit: data.is_fit,
            spans,
            panels,
            breaks,
            is_bounded: true,
            is_resolved: data.panels.exhausted.is_none(),
            tree: Vec::new(),
        };
        target.summarised()
    }

    /// The problem's exact solution in the same units, if it has one.
    pub(crate) fn exact(&self, problem: &Problem) -> Result<Option<Self>, ProblemError> {
        let Equation::Diffusion { a, r, exact: Some(u), .. } = &problem.equation else {
            return Ok(None);
        };
        let (value, slope) = (Coefficient::Formula(u.clone()), Coefficient::Formula(u.derivative()));
        let functions = [(Role::Exact, &value), (Role::Exact, &slope), (Role::Diffusion, a), (Role::Reaction, r)];
        let (resolved, units) = (resolve(functions, problem.interval())?, self.units);
        let panels = resolved.spans.iter().zip(&resolved.series).map(|(span, [u, slope, a, r])| Panel {
            u: slope.antiderivative(u.middle(), 0.5 * span.width()).scaled(-units.value),
            a: a.scaled(-units.diffusion()),
            r: r.scaled(-units.weight),
            f: Series::constant(0.0),
        });
        let exact = Self {
            panels: panels.collect(),
            spans: resolved.spans.iter().map(|span| span.scaled(-units.length)).collect(),
            breaks: resolved.breaks.iter().map(|&x| libm::scalbn(x, -units.length)).collect(),
            ends: self.ends.clone(),
            tree: Vec::new(),
            ..*self
        };
        let exact = exact.summarised()?;
        exact.check_solves_problem()?;
        Ok(Some(exact))
    }

    fn summarised(mut self) -> Result<Self, ProblemError> {
        let count = self.spans.len();
        let whole = |panel: usize| self.piece(&Piece { panel, offset: 0.0, length: self.spans[panel].width() });
        let mut tree: Vec<Summary> =
            std::iter::repeat_n(Summary::default(), count).chain((0..count).map(whole)).collect();
        for panel in 0..count {
            if self.spans[panel].touches_anchor() && self.spans[panel].width() < libm::scalbn(4.0, -DEPTH) {
                self.complete_sliver(panel, &mut tree[count + panel]);
            }
        }
        (1..count).rev().for_each(|i| tree[i] = tree[2 * i].merge(&tree[2 * i + 1]));
        self.tree = tree;
        if self.squared_norm().is_finite() { Ok(self) } else { Err(ProblemError::OutOfRange) }
    }

    /// Adds to an innermost panel the part of a singularity's energy that its polynomial lacks. If the
    /// energy's density is w at the panel's edge and goes like the power p, that energy is w h/(1 + p).
    fn complete_sliver(&mut self, panel: usize, summary: &mut Summary) {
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
            let held = summary.squared_error([0.0, 1.0], [0.0, 0.0]);
            summary.values.residual += (near.1 * near.0 / (1.0 + exponent).max(EXPONENT_MARGIN) - held).max(0.0);
        }
    }

    /// ∫ (a u′² + r u²).
    pub(crate) fn squared_norm(&self) -> f64 {
        self.whole().squared_error(self.interval, [0.0, 0.0])
    }

    /// The summary of the whole interval.
    pub(crate) fn whole(&self) -> Summary {
        self.tree[1]
    }

    /// The summary of each cell of the mesh with these nodes.
    pub(crate) fn cells(&self, nodes: &[f64]) -> Vec<Summary> {
        let mut cells = Vec::new();
        self.summarise_into(nodes, &mut cells);
        cells
    }

    /// As [`cells`](Self::cells), in memory that can be used again.
    pub(crate) fn summarise_into(&self, nodes: &[f64], cells: &mut Vec<Summary>) {
        cells.resize(nodes.len() - 1, Summary::default());
        let fill = |(chunk, cells): (usize, &mut [Summary])| {
            let mut cursor = Cursor::new(&self.spans);
            for (summary, cell) in cells.iter_mut().zip(nodes[chunk * CHUNK..].windows(2)) {
                *summary = self.cell(&mut cursor, cell[0], cell[1]);
            }
        };
        if cells.len() > CHUNK { cells.par_chunks_mut(CHUNK).enumerate().for_each(fill) } else { fill((0, cells)) }
    }

    #[inline]
    fn cell(&self, cursor: &mut Cursor<'_>, left: f64, right: f64) -> Summary {
        let cut = cursor.cut(left, right);
        let piece = |piece: &Piece| match piece.offset == 0.0 && piece.length == self.spans[piece.panel].width() {
            true => self.tree[self.spans.len() + piece.panel],
            false => self.piece(piece),
        };
        let mut summary = piece(&cut.first);
        let (mut low, mut high) = (cut.whole.start + self.spans.len(), cut.whole.end + self.spans.len());
        while low < high {
            if low % 2 == 1 {
                summary = summary.merge(&self.tree[low]);
            }
            if high % 2 == 1 {
                summary = summary.merge(&self.tree[high - 1]);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        cut.last.map_or(summary, |last| summary.merge(&piece(&last)))
    }

    /// On a share q of a panel, the k-th term of u shrinks like qᵏ. The squared error starts at the
    /// fourth power, so the short rule is off by q⁴ of it and the medium rule by q¹².
    #[inline]
    fn piece(&self, piece: &Piece) -> Summary {
        match piece.length / self.spans[piece.panel].width() {
            ..2e-3 => self.piece_by(piece, &SHORT),
            ..0.15 => self.piece_by(piece, &MEDIUM),
            _ => self.piece_by(piece, &FULL),
        }
    }

    #[inline]
    fn piece_by<const N: usize>(&self, piece: &Piece, rule: &Rule<N>) -> Summary {
        let (span, panel) = (&self.spans[piece.panel], &self.panels[piece.panel]);
        let t = piece.coordinates(span, &rule.nodes);
        let weighted = |series: &Series| {
            let values = series.values(&t);
            std::array::from_fn(|j| values[j].max(0.0) * rule.weights[j])
        };
        let half = 0.5 * piece.length;
        let mut summary = Summary::default();
        let r: [f64; N] = weighted(&panel.r);
        let mass = sum::<N>(|j| r[j]);
        if mass * piece.length >= f64::MIN_POSITIVE {
            let u = panel.u.variation(&t);
            let (centre, mean) = (sum::<N>(|j| r[j] * rule.nodes[j]) / mass, sum::<N>(|j| r[j] * u[j]) / mass);
            let (run, rise) = (rule.nodes.map(|node| node - centre), u.map(|u| u - mean));
            let spread = sum::<N>(|j| r[j] * run[j] * run[j]);
            let slope = if spread > 0.0 { sum::<N>(|j| r[j] * run[j] * rise[j]) / spread } else { 0.0 };
            summary.values = LineFit {
                weight: mass * piece.length,
                origin: span.start,
                centre: span.start_error + piece.offset + half * (1.0 + centre),
                mean: panel.u.middle() + mean,
                spread: spread * piece.length * half * half,
                slope: slope / half,
                residual: sum::<N>(|j| r[j] * (rise[j] - slope * run[j]).powi(2)) * piece.length,
            };
        }
        if !self.is_fit {
            let (a, per_length): ([f64; N], f64) = (weighted(&panel.a), 2.0 / span.width());
            let slopes = panel.u.slopes(&t).map(|slope| slope * per_length);
            let mass = sum::<N>(|j| a[j]).max(f64::MIN_POSITIVE);
            let slope = sum::<N>(|j| a[j] * slopes[j]) / mass;
            let residual = sum::<N>(|j| a[j] * (slopes[j] - slope).powi(2)) * piece.length;
            summary.slopes = SlopeFit { weight: mass * piece.length, slope, residual };
        }
        summary
    }

    /// u and the data at each of the points, which are best given from left to right.
    pub(crate) fn points<'a>(&'a self, points: &'a [f64]) -> impl Iterator<Item = Point> + 'a {
        let mut cursor = Cursor::new(&self.spans);
        points.iter().map(move |&x| {
            let (panel, t) = cursor.locate(x);
            self.point(panel, t)
        })
    }

    #[inline]
    pub(super) fn point(&self, index: usize, t: f64) -> Point {
        let panel = &self.panels[index];
        let (u, r) = (panel.u.at(t), panel.r.at(t).max(0.0));
        if self.is_fit {
            return Point { u, flux: 0.0, a: 0.0, a_slope: 0.0, r, imbalance: 0.0 };
        }
        let slope = |series: &Series| series.slopes(&[t])[0] * 2.0 / self.spans[index].width();
        let a = panel.a.at(t);
        Point { u, flux: a * slope(&panel.u), a, a_slope: slope(&panel.a), r, imbalance: panel.f.at(t) - r * u }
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
