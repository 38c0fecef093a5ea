//! Where panels lie, and how a cell cuts them into pieces.

use std::ops::Range;

use crate::number::ulp;

/// The stretch from `anchor` + `low` to `anchor` + `high`. The anchor is the nearer end or break,
/// so that panels can close in on it far beyond the spacing of the floats there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub anchor: f64,
    pub low: f64,
    pub high: f64,
    /// The left end is exactly `start` + `start_error`.
    pub start: f64,
    pub start_error: f64,
    /// Whether it is the innermost beside a singularity.
    pub is_sliver: bool,
}

impl Span {
    pub(super) fn new(anchor: f64, low: f64, high: f64) -> Self {
        // Knuth's error-free sum.
        let start = anchor + low;
        let absorbed = start - anchor;
        Self {
            anchor,
            low,
            high,
            start,
            start_error: (anchor - (start - absorbed)) + (low - absorbed),
            is_sliver: false,
        }
    }

    #[inline]
    pub(super) fn width(&self) -> f64 {
        self.high - self.low
    }

    /// `x` minus the left end.
    #[inline]
    pub(super) fn offset_of(&self, x: f64) -> f64 {
        (x - self.start) - self.start_error
    }

    /// The coordinate t, which runs from −1 to 1, of the point at this offset from the left end.
    #[inline]
    pub(super) fn coordinate(&self, offset: f64) -> f64 {
        2.0 * offset / self.width() - 1.0
    }

    /// The float nearest the point at coordinate `t`.
    pub(super) fn point(&self, t: f64) -> f64 {
        self.start + (self.start_error + 0.5 * self.width() * (1.0 + t))
    }

    pub(super) fn halves(&self) -> [Self; 2] {
        let middle = self.low.midpoint(self.high);
        [Self::new(self.anchor, self.low, middle), Self::new(self.anchor, middle, self.high)]
    }

    pub(super) fn touches_anchor(&self) -> bool {
        self.low == 0.0 || self.high == 0.0
    }

    /// 1 if it lies right of its anchor, and else −1.
    pub(super) fn side(&self) -> f64 {
        (self.low + self.high).signum()
    }

    /// How far the farther end is from the anchor.
    pub(super) fn reach(&self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The width, counted in floats.
    pub(super) fn floats(&self) -> f64 {
        self.width() / ulp(self.start.abs().max(self.point(1.0).abs()).max(self.reach()))
    }

    /// This span times 2^`exponent`.
    pub(super) fn scaled(&self, exponent: i32) -> Self {
        let [anchor, low, high] = [self.anchor, self.low, self.high].map(|x| libm::scalbn(x, exponent));
        Self { is_sliver: self.is_sliver, ..Self::new(anchor, low, high) }
    }
}

/// A part of one panel: `length` from `offset` past its left end.
#[derive(Clone, Copy, Debug)]
pub(super) struct PanelPart {
    pub panel: usize,
    pub offset: f64,
    pub length: f64,
}

/// A cell as its first piece, the whole panels after that, and a last piece.
pub(super) struct Cut {
    pub first: PanelPart,
    pub whole: Range<usize>,
    pub last: Option<PanelPart>,
}

/// Finds the panels of points and cells. It is fastest when they come from left to right.
pub(super) struct Cursor<'a> {
    spans: &'a [Span],
    panel: usize,
}

impl<'a> Cursor<'a> {
    /// `spans` tile the interval from left to right.
    pub(super) fn new(spans: &'a [Span]) -> Self {
        Self { spans, panel: 0 }
    }

    /// The last panel that has `started`.
    #[inline]
    fn seek(&mut self, started: impl Fn(&Span) -> bool) -> usize {
        if !started(&self.spans[self.panel]) || self.spans.get(self.panel + 1).is_some_and(&started) {
            self.panel = self.spans.partition_point(started).saturating_sub(1);
        }
        self.panel
    }

    /// The panel of `x`, and its coordinate there. A point between panels belongs to the right one.
    #[inline]
    pub(super) fn locate(&mut self, x: f64) -> (usize, f64) {
        let panel = self.seek(|span| span.offset_of(x) >= 0.0);
        (panel, self.spans[panel].coordinate(self.spans[panel].offset_of(x)).clamp(-1.0, 1.0))
    }

    #[inline]
    pub(super) fn cut(&mut self, left: f64, right: f64) -> Cut {
        let panel = self.seek(|span| span.offset_of(left) >= 0.0);
        let end = self.seek(|span| span.offset_of(right) > 0.0);
        let offset = self.spans[panel].offset_of(left);
        if end <= panel {
            return Cut { first: PanelPart { panel, offset, length: right - left }, whole: 0..0, last: None };
        }
        Cut {
            first: PanelPart { panel, offset, length: -self.spans[panel + 1].offset_of(left) },
            whole: panel + 1..end,
            last: Some(PanelPart { panel: end, offset: 0.0, length: self.spans[end].offset_of(right) }),
        }
    }

    /// Every piece of the cell from `left` to `right`, with its left end's distance from `left`.
    pub(super) fn pieces(&mut self, left: f64, right: f64) -> impl Iterator<Item = (PanelPart, f64)> + use<'a> {
        let (Cut { first, whole, last }, spans) = (self.cut(left, right), self.spans);
        let later = whole.map(move |panel| PanelPart { panel, offset: 0.0, length: spans[panel].width() }).chain(last);
        std::iter::once((first, 0.0)).chain(later.map(move |piece| (piece, -spans[piece.panel].offset_of(left))))
    }
}

impl PanelPart {
    /// The panel's coordinates of points given in this piece's own, which run from −1 to 1 too.
    #[inline]
    pub(super) fn coordinates<const N: usize>(&self, span: &Span, own: &[f64; N]) -> [f64; N] {
        let (start, share) = (span.coordinate(self.offset), self.length / span.width());
        own.map(|t| start + share * (1.0 + t))
    }
}
