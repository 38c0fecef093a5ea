//! A piecewise polynomial that a line should stay above, cut into arcs that bend one way.
//!
//! On such an arc the height above a line has at most one turning point, so the highest point and the first
//! crossing are found by Newton's method in a bracket, and nothing between samples can be missed.

use super::series::Series;
use super::span::Span;

/// The sign of the curvature is compared at so many points of a panel. Its polynomial has at most 13 zeros.
const CURVATURE_SAMPLES: usize = 24;
/// An inflection is found to 2^−this of that spacing. The height of what this leaves goes like its cube.
const INFLECTION_HALVINGS: usize = 20;
/// Enough for bisection alone to exhaust the floats of a panel.
const MOST_STEPS: usize = 80;

/// The line through (`x`, `y`) with this slope.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub x: f64,
    pub y: f64,
    pub slope: f64,
}

impl Line {
    #[inline]
    pub(crate) fn at(&self, x: f64) -> f64 {
        self.y + self.slope * (x - self.x)
    }

    /// A bound on the rounding in [`at`](Self::at).
    #[inline]
    pub(crate) fn rounding_at(&self, x: f64) -> f64 {
        2.0 * f64::EPSILON * (self.y.abs() + (self.slope * (x - self.x)).abs())
    }

    /// The line times ±1.
    #[inline]
    pub(crate) fn signed(&self, sign: f64) -> Self {
        Self { x: self.x, y: sign * self.y, slope: sign * self.slope }
    }
}

/// The floats of a panel, and the map from them to its coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub from: f64,
    to: f64,
    start_error: f64,
    pub per_length: f64,
}

impl Stretch {
    pub(super) fn new(span: &Span, to: f64) -> Self {
        Self { from: span.start, to, start_error: span.start_error, per_length: 2.0 / span.width() }
    }

    #[inline]
    pub(super) fn coordinate(&self, x: f64) -> f64 {
        (((x - self.from) - self.start_error) * self.per_length - 1.0).clamp(-1.0, 1.0)
    }
}

/// A point of a wall, with the slope and the curvature there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallPoint {
    pub x: f64,
    pub y: f64,
    slope: f64,
    curvature: f64,
    /// The index of its panel.
    pub patch: usize,
}

struct Arc {
    ends: [WallPoint; 2],
}

pub(crate) struct Wall {
    /// Each with the height below which a crossing is rounding.
    panels: Vec<(Stretch, Series, f64)>,
    arcs: Vec<Arc>,
}

impl Wall {
    /// From each panel's polynomial and uncertainty.
    pub(super) fn new(panels: impl Iterator<Item = (Stretch, Series, f64)>) -> Self {
        let mut wall = Self {
            panels: panels.map(|(stretch, series, uncertainty)| (stretch, series, uncertainty / 4.0)).collect(),
            arcs: Vec::new(),
        };
        for patch in 0..wall.panels.len() {
            let (stretch, series, _) = wall.panels[patch];
            let mut start = wall.point(patch, stretch.from);
            let cuts = inflections(&series).into_iter().map(|t| stretch.from + (t + 1.0) / stretch.per_length);
            for x in cuts.filter(|&x| x < stretch.to).chain([stretch.to]) {
                let end = wall.point(patch, x);
                wall.arcs.push(Arc { ends: [start, end] });
                start = end;
            }
        }
        wall
    }

    pub(crate) fn span(&self) -> [f64; 2] {
        [self.arcs[0].ends[0].x, self.arcs[self.arcs.len() - 1].ends[1].x]
    }

    /// The height by which the wall may pass a line at this point, for rounding alone.
    #[inline]
    pub(crate) fn tolerance(&self, point: &WallPoint) -> f64 {
        self.panels[point.patch].2
    }

    #[inline]
    fn patch_at(&self, x: f64) -> usize {
        self.panels.partition_point(|(stretch, ..)| stretch.to < x).min(self.panels.len() - 1)
    }

    pub(crate) fn tolerance_at(&self, x: f64) -> f64 {
        self.panels[self.patch_at(x)].2
    }

    /// The wall's height; at a border, its limit from the left.
    #[inline]
    pub(crate) fn height_at(&self, x: f64) -> f64 {
        self.point(self.patch_at(x), x).y
    }

    #[inline]
    fn point(&self, patch: usize, x: f64) -> WallPoint {
        let (stretch, series, _) = &self.panels[patch];
        let [y, slope, curvature] = series.jet(stretch.coordinate(x));
        WallPoint {
            x,
            y,
            slope: slope * stretch.per_length,
            curvature: curvature * stretch.per_length * stretch.per_length,
            patch,
        }
    }

    /// The ends of each arc's part from `from` to `to`. At a border both neighbours count, if only with a point.
    #[inline]
    fn parts(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = [WallPoint; 2]> {
        let first = self.arcs.partition_point(|arc| arc.ends[1].x < from);
        self.arcs[first..].iter().take_while(move |arc| arc.ends[0].x <= to).map(move |&Arc { ends: [start, end] }| {
            [
                if start.x < from { self.point(start.patch, from) } else { start },
                if end.x > to { self.point(end.patch, to) } else { end },
            ]
        })
    }

    /// The point between the ends of a part at which the wall is highest above lines of this slope, if it is inside.
    #[inline]
    fn summit(&self, [mut left, mut right]: [WallPoint; 2], slope: f64) -> Option<WallPoint> {
        if !(left.slope > slope && slope > right.slope) {
            return None;
        }
        let mut x = left.x + (right.x - left.x) * ((left.slope - slope) / (left.slope - right.slope));
        for _ in 0..MOST_STEPS {
            let point = self.point(left.patch, x);
            let rise = point.slope - slope;
            *(if rise > 0.0 { &mut left } else { &mut right }) = point;
            let newton = x - rise / point.curvature;
            let next = if left.x <= newton && newton <= right.x { newton } else { left.x.midpoint(right.x) };
            // The height that is still to gain is about half of this product.
            if (rise * (next - x)).abs() <= self.tolerance(&point) / 16.0 {
                return Some(point);
            }
            x = next;
        }
        Some(left)
    }

    /// Visits, from left to right, points of `stretch` among which the wall is highest above any line of this slope.
    #[inline]
    pub(crate) fn visit_peaks(&self, slope: f64, stretch: [f64; 2], mut visit: impl FnMut(WallPoint)) {
        for part in self.parts(stretch) {
            visit(part[0]);
            self.summit(part, slope).into_iter().for_each(&mut visit);
            visit(part[1]);
        }
    }

    /// Where the wall first rises above `line` within `stretch`, by more than rounding.
    pub(crate) fn first_above(&self, line: &Line, stretch: [f64; 2]) -> Option<f64> {
        let is_above =
            |point: &WallPoint| point.y - line.at(point.x) > self.tolerance(point) + 2.0 * line.rounding_at(point.x);
        for part in self.parts(stretch) {
            if is_above(&part[0]) {
                return Some(part[0].x);
            }
            if let Some(beyond) = self.summit(part, line.slope).filter(is_above).or(Some(part[1]).filter(is_above)) {
                return Some(self.crossing(line, part[0], beyond));
            }
        }
        None
    }

    /// The one place between `below` and `above` at which the wall climbs through `line`.
    fn crossing(&self, line: &Line, mut below: WallPoint, mut above: WallPoint) -> f64 {
        let mut point = above;
        for _ in 0..MOST_STEPS {
            let (height, rate) = (point.y - line.at(point.x), point.slope - line.slope);
            let tolerance = self.tolerance(&point) + line.rounding_at(point.x);
            if height.abs() <= tolerance / 2.0 && rate > 0.0 && point.x > below.x {
                return point.x;
            }
            *(if height > tolerance / 2.0 { &mut above } else { &mut below }) = point;
            // The climbing root of the osculating parabola.
            let root = (rate * rate - 2.0 * height * point.curvature).sqrt();
            let guess =
                point.x + if rate > 0.0 { -2.0 * height / (rate + root) } else { (root - rate) / point.curvature };
            let next = if below.x < guess && guess < above.x { guess } else { below.x.midpoint(above.x) };
            if guess == point.x && rate > 0.0 && height <= tolerance {
                return point.x;
            }
            if next <= below.x || next >= above.x {
                break;
            }
            point = self.point(point.patch, if guess == above.x { above.x.next_down() } else { next });
        }
        below.x
    }
}

/// The coordinates at which a polynomial's curvature changes sign, in order.
fn inflections(series: &Series) -> Vec<f64> {
    let mut found = Vec::new();
    if series.keeps_its_bend() {
        return found;
    }
    let is_convex = |t: f64| series.curvature(t) > 0.0;
    let (mut before, mut was_convex) = (-1.0, is_convex(-1.0));
    for sample in 1..=CURVATURE_SAMPLES {
        let t = 2.0 * sample as f64 / CURVATURE_SAMPLES as f64 - 1.0;
        if is_convex(t) != was_convex {
            let (mut low, mut high): (f64, f64) = (before, t);
            for _ in 0..INFLECTION_HALVINGS {
                let middle = low.midpoint(high);
                *(if is_convex(middle) == was_convex { &mut low } else { &mut high }) = middle;
            }
            found.push(high);
            was_convex = !was_convex;
        }
        before = t;
    }
    found
}
