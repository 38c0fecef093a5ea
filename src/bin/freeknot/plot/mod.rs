//! `--plot`: the spline on its target or data, the error, and the band or the history.

mod axis;
mod chart;
mod gauge;
mod progress;
mod scales;
mod style;

use std::io;
use std::path::{Path, PathBuf};

use freeknot::io::Readable;
use freeknot::{Curve, Norm, Problem, Solution, Spline, Table};
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::prelude::{Figure, PngBackend, SvgBackend};
use kuva::render::render::Scene;

use self::axis::{Axis, extent};
use self::chart::{Chart, Coordinates, as_text, nodes};
use self::gauge::{Gauge, Sample};
pub use self::scales::{ScaleError, Scales};
pub use self::style::Subject;
use self::style::{BAND, ERROR, FIXED, INTERVAL, MOST_DOTS, PALE_SPLINE, SPLINE, TRUTH};
use crate::console::counted;
use crate::failure::Failure;
use crate::saving;

/// The error is sampled in at most this many cells, evenly chosen.
const MOST_CELLS: usize = 20_000;
/// The band is drawn around the target if it is somewhere this share of the values' range wide.
const VISIBLE_BAND: f64 = 0.02;
/// The confidence band is drawn in so many steps.
const BAND_STEPS: u32 = 300;
/// A bound on the memory for the charts, the fonts and the pixels.
const BYTES_FOR_DRAWING: usize = 48 << 20;

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The value of `--plot`.
pub fn path(text: &str) -> Result<PathBuf, &'static str> {
    let is_known = |path: &PathBuf| has_extension(path, "svg") || has_extension(path, "png");
    Some(text.into()).filter(is_known).ok_or("the name must end in .svg or .png")
}

pub fn save(solution: &Solution, subject: &Subject, scales: Scales, path: &Path) -> Result<(), Failure> {
    // kuva aborts if it is refused memory, so ask first.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(BYTES_FOR_DRAWING).map_err(|_| Failure::PlotOutOfMemory)?;
    drop(std::hint::black_box(room));
    let scene = draw(solution, subject, scales)?;
    let bytes = match has_extension(path, "png") {
        true => PngBackend::new().with_scale(1.5).render_scene(&scene).map_err(io::Error::other),
        false => Ok(svg(&scene).into_bytes()),
    };
    saving::save(path, |file| file.write_all(&bytes?))
}

/// kuva embeds four faces of its font. Only the first is used, and each takes about 1 MB.
fn svg(scene: &Scene) -> String {
    let mut svg = SvgBackend::new().with_embedded_font(true).render_scene(scene);
    let second = svg.match_indices("@font-face").nth(1).map(|(start, _)| start);
    if let Some((start, end)) = second.zip(svg.find("</style>")).filter(|(start, end)| start < end) {
        svg.replace_range(start..end, "");
    }
    svg
}

fn draw(solution: &Solution, subject: &Subject, scales: Scales) -> Result<Scene, Failure> {
    let (spline, problem) = (solution.spline(), solution.problem());
    let curve = problem.map(|problem| problem.curve()).transpose()?;
    let (truth, [x_name, y_name]) = match &subject.table {
        Some((_, names)) => ("data", names.each_ref().map(String::as_str)),
        None => (if solution.norm() == Some(Norm::Energy) { "solution" } else { "target" }, ["x", "u"]),
    };
    let gauge = Gauge(solution);
    let curve_samples = |spline: &Spline| match problem.zip(curve.as_ref()) {
        Some((problem, curve)) => sample(problem, curve, spline, solution.is_integer(), scales),
        None => Vec::new(),
    };
    let samples = curve_samples(spline);
    scales.check_values(samples.iter().map(|sample| sample[1]))?;
    let statistics = solution.statistics().filter(|_| spline.knots().len() <= MOST_DOTS);
    let intervals = || statistics.into_iter().flat_map(|statistics| statistics.knot_intervals.iter().flatten());
    let edges = confidence_edges(solution, scales);
    let view = |spline: &Spline, samples: &[Sample], ticks: f64| {
        let range = extent(spline.x().iter().copied());
        let x = scales.x_axis(range, solution.has_dates(), ticks);
        let [mut top, mut error] = match &subject.table {
            Some((table, _)) => table_charts(table, spline, x, gauge, scales),
            None => curve_charts(samples, spline, x, gauge, scales),
        };
        for &ends in intervals() {
            top.shade(ends, INTERVAL);
            error.shade(ends, INTERVAL);
        }
        if !edges.is_empty() {
            top.ribbon(&edges, SPLINE);
        }
        top.line(scales.outline(spline), SPLINE, 1.5);
        for (_, colour, knots) in marked_knots(spline, solution.fixed_knots()) {
            top.dots(knots.into_iter(), colour, 3.5);
        }
        [top, error]
    };
    let truth_shape = if subject.table.is_some() { LegendShape::Circle } else { LegendShape::Line };
    let mut legend = vec![(truth, TRUTH, truth_shape), ("spline", SPLINE, LegendShape::Line)];
    legend.extend(
        marked_knots(spline, solution.fixed_knots()).map(|(name, colour, _)| (name, colour, LegendShape::Circle)),
    );
    legend.extend(intervals().next().map(|_| ("95 % interval", INTERVAL, LegendShape::Rect)));
    legend.extend(edges.first().map(|_| ("95 % band", PALE_SPLINE, LegendShape::Rect)));
    legend.extend(gauge.band().map(|_| ("band", BAND, LegendShape::Line)));
    let entry = |(label, colour, shape): (&str, &str, LegendShape)| LegendEntry {
        label: label.into(),
        color: colour.into(),
        shape,
        dasharray: None,
    };
    let legend = legend.into_iter().map(entry).collect();

    let [top, error] = view(spline, &samples, 10.0);
    let rows = subject.table.iter().flat_map(|(table, _)| table.samples());
    let error_name = gauge.name(truth, rows.chain(samples).any(|[_, _, weight]| weight != 1.0));
    let (top, error) = (top.finish(x_name, y_name).titled(&caption(solution)), error.finish(x_name, &error_name));
    let history = progress::chart(solution, subject);
    let rows = 2 + usize::from(history.is_some());
    let (figure, mut charts) = match crowded_part(spline).filter(|_| curve.is_some()) {
        None => (Figure::new(rows, 1).with_cell_size(900.0, 200.0), vec![top.with_legend(legend), error]),
        Some(part) => {
            let [near, near_error] = view(&part, &curve_samples(&part), 5.0);
            let near = near.finish(x_name, y_name).titled("close-up").with_legend(legend);
            let panels = (0..4).map(|panel| vec![panel]).chain(history.is_some().then(|| vec![4, 5]));
            let figure = Figure::new(rows, 2).with_structure(panels.collect());
            let charts = vec![top.inner(), near, error.inner(), near_error.finish(x_name, &error_name)];
            (figure.with_cell_size(580.0, 200.0).with_col_width(1, 480.0), charts)
        }
    };
    charts.extend(history);
    let (plots, layouts) = charts.into_iter().map(|chart| (chart.plots, chart.layout)).unzip();
    let figure = figure.with_row_height(0, 360.0).with_spacing(0.0).with_title(as_text(&subject.title, 80));
    Ok(figure.with_title_size(17).with_plots(plots).with_layouts(layouts).render())
}

/// The confidence band of a table's fit across the picture, if it has one and its knots are few.
fn confidence_edges(solution: &Solution, scales: Scales) -> Vec<(f64, [f64; 2])> {
    let nodes = solution.spline().x();
    let Some(band) = solution.band().ok().filter(|_| nodes.len() <= MOST_DOTS) else { return Vec::new() };
    let (ends, share) = ([nodes[0], nodes[nodes.len() - 1]], |step: u32| f64::from(step) / f64::from(BAND_STEPS));
    let even = (0..BAND_STEPS).map(|step| ends[0] * (1.0 - share(step)) + ends[1] * share(step));
    let mut x: Vec<f64> = even.chain(scales.across(ends)).chain(nodes.iter().copied()).collect();
    x.sort_by(f64::total_cmp);
    x.into_iter().map(|x| (x, band.at(x))).collect()
}

/// The name, colour and places of the free knots and of the fixed ones, where they are few.
fn marked_knots(
    spline: &Spline,
    fixed: &[f64],
) -> impl Iterator<Item = (&'static str, &'static str, Vec<Coordinates>)> {
    let knots = if spline.knots().len() <= MOST_DOTS { spline.knots() } else { &[] };
    let (held, free): (Vec<_>, Vec<_>) =
        knots.iter().map(|&x| (x, spline.eval(x))).partition(|(x, _)| fixed.contains(x));
    [("knots", SPLINE, free), ("fixed", FIXED, held)].into_iter().filter(|kind| !kind.2.is_empty())
}

/// The spline around a layer: a fiftieth of the interval that holds a fifth of the nodes, and four or more.
fn crowded_part(spline: &Spline) -> Option<Spline> {
    let x = spline.x();
    let (left, right) = (x[0], x[x.len() - 1]);
    let width = right / 50.0 - left / 50.0;
    let run = |first: usize| first..x.partition_point(|&node| node - x[first] <= width);
    let crowd = (0..x.len()).step_by(x.len().div_ceil(MOST_CELLS)).map(run).max_by_key(ExactSizeIterator::len)?;
    let (first, last) = (crowd.len() >= (x.len() / 5).max(4)).then(|| (x[crowd.start], x[crowd.end - 1]))?;
    let (from, to) = ((first - (last - first) / 4.0).max(left), (last + (last - first) / 4.0).min(right));
    let inside = x.iter().copied().filter(|&node| from < node && node < to);
    let (x, y) = [from].into_iter().chain(inside).chain([to]).map(|x| (x, spline.eval(x))).unzip();
    Spline::new(x, y).ok()
}

fn caption(solution: &Solution) -> String {
    let (knots, about) = (solution.spline().knots().len(), if solution.error_is_estimate() { "about " } else { "" });
    let largest = if Gauge(solution).is_max() { "largest " } else { "" };
    let relative = if solution.is_relative() { "relative " } else { "" };
    let error = Readable(solution.error());
    let mut caption = format!("{}, {largest}{relative}error {about}{error:.4}", counted(knots, "knot"));
    caption.extend(solution.tolerance().map(|tolerance| format!(" (tolerance: {})", Readable(tolerance))));
    caption.extend(solution.uniform_error().map(|error| format!(" (uniform mesh: {:.4})", Readable(error))));
    caption
}

fn points(samples: impl Iterator<Item = Sample>) -> impl Iterator<Item = Coordinates> {
    samples.map(|[x, y, _]| (x, y))
}

fn errors(samples: impl Iterator<Item = Sample>, gauge: Gauge) -> impl Iterator<Item = Coordinates> {
    samples.map(move |sample| (sample[0], gauge.error(sample)))
}

/// Charts with room for these samples, and any band: one for the spline, one for their errors.
fn charts(
    samples: impl Iterator<Item = Sample> + Clone,
    spline: &Spline,
    x: Axis,
    gauge: Gauge,
    scales: Scales,
) -> [Chart; 2] {
    let band = gauge.band();
    let values = extent(points(samples.clone()).chain(nodes(spline)).map(|point| point.1));
    let errors = extent(errors(samples.clone(), gauge).map(|point| point.1).chain(band.unwrap_or([0.0; 2])));
    // Where a weight vanishes the band has no end, so it may at most double the range.
    let spread = values[1] - values[0];
    let wall = |edge: f64| samples.clone().map(move |sample| (sample[0], sample[1] + edge * gauge.scale(sample)));
    let walls = band
        .filter(|[low, high]| samples.clone().any(|sample| (high - low) * gauge.scale(sample) > VISIBLE_BAND * spread));
    let heights = walls
        .into_iter()
        .flatten()
        .flat_map(wall)
        .map(|(_, y)| y.max(values[0] - spread / 2.0).min(values[1] + spread / 2.0));
    let shown = points(samples.clone()).chain(nodes(spline)).map(|point| point.1);
    let mut top = Chart::new(x, scales.y_axis(heights.chain(shown), 8.0));
    walls.into_iter().flatten().for_each(|edge| top.line(wall(edge), BAND, 1.0));
    let mut error = Chart::new(x, Axis::linear(errors, 6.0));
    for edge in band.into_iter().flatten() {
        error.line(extent(spline.x().iter().copied()).into_iter().map(|x| (x, edge)), BAND, 1.5);
    }
    [top, error]
}

fn table_charts(table: &Table, spline: &Spline, x: Axis, gauge: Gauge, scales: Scales) -> [Chart; 2] {
    let radius = if table.samples().len() <= 500 { 2.6 } else { 1.6 };
    let [mut top, mut error] = charts(table.samples(), spline, x, gauge, scales);
    top.dots(points(table.samples()), TRUTH, radius);
    error.dots(errors(table.samples(), gauge), ERROR, radius);
    [top, error]
}

fn curve_charts(samples: &[Sample], spline: &Spline, x: Axis, gauge: Gauge, scales: Scales) -> [Chart; 2] {
    let (samples, is_bounded) = (samples.iter().copied(), gauge.0.max_error().is_some());
    // An unbounded target runs off the axes, which keep to twice the spline's size.
    let limit = if is_bounded { f64::MAX } else { spline.y().iter().fold(0.0, |most, y| (2.0 * y.abs()).max(most)) };
    let [mut top, mut error] =
        charts(samples.clone().filter(|sample| sample[1].abs() <= limit), spline, x, gauge, scales);
    top.line(points(samples.clone()), TRUTH, 4.0);
    error.line(errors(samples, gauge), ERROR, 1.2);
    [top, error]
}

/// The curve at points that resolve the picture's width, the curve's features and the spline's cells.
fn sample(problem: &Problem, curve: &Curve, spline: &Spline, at_whole_x: bool, scales: Scales) -> Vec<Sample> {
    let (nodes, mut abscissae) = (spline.x(), Vec::new());
    let ends = [nodes[0], nodes[nodes.len() - 1]];
    for points in [&ends[..], &curve.landmarks(), nodes] {
        let cells = points.len().saturating_sub(1).max(1);
        let pieces = 4 * (400 / cells).max(2);
        for cell in points.windows(2).step_by(cells.div_ceil(MOST_CELLS)) {
            let inside = (0..pieces).map(|piece| cell[0] + (cell[1] - cell[0]) * (piece as f64 / pieces as f64));
            abscissae.extend(inside.chain([cell[1]]));
        }
    }
    abscissae.extend(scales.across(ends));
    if at_whole_x {
        abscissae.iter_mut().for_each(|x| *x = x.round());
    }
    abscissae.retain(|x| (ends[0]..=ends[1]).contains(x));
    abscissae.sort_by(f64::total_cmp);
    let weights = problem.weights_at(&abscissae);
    abscissae.into_iter().zip(weights).map(|(x, weight)| [x, curve.eval(x), weight]).collect()
}
