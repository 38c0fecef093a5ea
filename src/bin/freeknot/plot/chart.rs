//! One pair of axes, with no more points on it than can be seen.

use kuva::plot::legend::LegendEntry;
use kuva::prelude::{BandPlot, Layout, LinePlot, Plot, ScatterPlot};

use super::axis::Axis;
use freeknot::Spline;

/// A line keeps four points in each of this many columns: one for each pixel of a PNG.
const LINE_COLUMNS: usize = 1200;
/// Dots keep one point in each square of this grid, which is as fine as the smallest dot.
const DOT_GRID: [usize; 2] = [300, 100];

/// The margins left and right of the axes, in pixels. Fixed ones keep the charts aligned.
const LABEL_ROOM: f64 = 100.0;
const LEGEND_ROOM: f64 = 140.0;
const SHADE_OPACITY: f64 = 0.3;

pub type Coordinates = (f64, f64);

pub struct Chart {
    x: Axis,
    y: Axis,
    plots: Vec<Plot>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, plots: Vec::new() }
    }

    fn placed(&self, points: impl Iterator<Item = Coordinates>) -> impl Iterator<Item = Coordinates> {
        let (across, up) = (self.x, self.y);
        points.filter(|point| !point.1.is_nan()).map(move |(x, y)| (across.place(x), up.place(y)))
    }

    /// Adds the line through points that go from left to right. The first, lowest, highest and last
    /// point of each column draw the same pixels as all of them.
    pub fn line(&mut self, points: impl Iterator<Item = Coordinates>, colour: &str, width: f64) {
        let mut columns: Vec<Option<[Coordinates; 4]>> = vec![None; LINE_COLUMNS];
        for point in self.placed(points) {
            let [_, lowest, highest, last] = columns[self.x.part(point.0, LINE_COLUMNS)].get_or_insert([point; 4]);
            *lowest = if point.1 < lowest.1 { point } else { *lowest };
            *highest = if point.1 > highest.1 { point } else { *highest };
            *last = point;
        }
        let mut kept: Vec<Coordinates> = columns.into_iter().flatten().flatten().collect();
        kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        kept.dedup();
        self.plots.push(Plot::Line(LinePlot::new().with_data(kept).with_color(colour).with_stroke_width(width)));
    }

    pub fn dots(&mut self, points: impl Iterator<Item = Coordinates>, colour: &str, radius: f64) {
        let mut taken = vec![false; DOT_GRID[0] * DOT_GRID[1]];
        let square = |&(x, y): &Coordinates| self.x.part(x, DOT_GRID[0]) * DOT_GRID[1] + self.y.part(y, DOT_GRID[1]);
        let kept: Vec<Coordinates> =
            self.placed(points).filter(|point| !std::mem::replace(&mut taken[square(point)], true)).collect();
        if !kept.is_empty() {
            self.plots.push(Plot::Scatter(ScatterPlot::new().with_data(kept).with_color(colour).with_size(radius)));
        }
    }

    /// Shades the chart between two x, behind all else.
    pub fn shade(&mut self, ends: [f64; 2], colour: &str) {
        let (bottom, top) = self.y.ends();
        let strip = BandPlot::new(ends.map(|x| self.x.place(x)), [bottom; 2], [top; 2]);
        self.plots.insert(0, Plot::Band(strip.with_color(colour).with_opacity(SHADE_OPACITY)));
    }

    /// Shades the chart between a lower and an upper edge, behind all else. What is beyond the axes is cut off.
    pub fn ribbon(&mut self, edges: &[(f64, [f64; 2])], colour: &str) {
        let (bottom, top) = self.y.ends();
        let edge = |side: usize| {
            edges.iter().map(|(_, edge)| self.y.place(edge[side]).max(bottom).min(top)).collect::<Vec<_>>()
        };
        let ribbon = BandPlot::new(edges.iter().map(|(x, _)| self.x.place(*x)), edge(0), edge(1));
        self.plots.insert(0, Plot::Band(ribbon.with_color(colour).with_opacity(SHADE_OPACITY)));
    }

    pub fn finish(self, x_name: &str, y_name: &str) -> Finished {
        let (x, y) = (self.x.ends(), self.y.ends());
        let mut layout = Layout::new(x, y)
            .with_x_axis_min(x.0)
            .with_x_axis_max(x.1)
            .with_y_axis_min(y.0)
            .with_y_axis_max(y.1)
            .with_x_tick_format(self.x.tick_format())
            .with_y_tick_format(self.y.tick_format())
            .with_x_label(self.x.label(&as_text(x_name, 60)))
            .with_y_label(self.y.label(&as_text(y_name, 30)))
            .with_force_margins(LABEL_ROOM, LEGEND_ROOM);
        [layout.log_x, layout.log_y] = [self.x, self.y].map(|axis| axis.needs_logarithms());
        [layout.x_tick_step, layout.y_tick_step] = [self.x, self.y].map(|axis| axis.has_whole_ticks().then_some(1.0));
        Finished { plots: self.plots, layout }
    }
}

/// A chart as kuva takes it.
pub struct Finished {
    pub plots: Vec<Plot>,
    pub layout: Layout,
}

impl Finished {
    pub fn titled(self, title: &str) -> Self {
        Self { layout: self.layout.with_title(title).with_title_size(14), ..self }
    }

    pub fn with_legend(self, entries: Vec<LegendEntry>) -> Self {
        Self { layout: self.layout.with_legend_entries(entries), ..self }
    }

    /// For a chart that has another to its right, and so needs no room for a legend.
    pub fn inner(self) -> Self {
        Self { layout: self.layout.with_force_margins(LABEL_ROOM, 10.0), ..self }
    }
}

/// At most `most` characters of a user's text, without those that XML forbids or that turn the
/// writing around. kuva escapes markup, but would read `$…$` as mathematics.
pub fn as_text(text: &str, most: usize) -> String {
    let is_unfit = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let start: String = text.chars().take(most).map(|c| if is_unfit(c) { ' ' } else { c }).collect();
    start.replace('$', "\\$") + if text.chars().nth(most).is_some() { "…" } else { "" }
}

pub(super) fn nodes(spline: &Spline) -> impl Iterator<Item = Coordinates> + Clone {
    spline.x().iter().copied().zip(spline.y().iter().copied())
}
