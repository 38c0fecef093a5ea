//! `--plot`: the spline on its target or data, the error, and the history.

mod axis;
mod panel;

use std::io;
use std::path::{Path, PathBuf};

use freeknot::io::write_whole;
use freeknot::{Curve, Solution, Spline, Table};
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::prelude::{Figure, Layout, PngBackend, SvgBackend};
use kuva::render::render::Scene;

use self::axis::{Axis, extent};
use self::panel::{Panel, Point, as_text};
use crate::failure::Failure;
use crate::summary::counted;

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const TRUTH: &str = "#56b4e9";
const SPLINE: &str = "#d55e00";
const ERROR: &str = "#0072b2";
const FIXED: &str = "#000000";

/// More knots or iterations than this get no dots.
const MOST_DOTS: usize = 150;
/// The error is sampled in at most this many cells, evenly chosen.
const MOST_CELLS: usize = 20_000;

/// What was approximated.
pub struct Subject<'a> {
    pub title: String,
    /// The table and the names of its x and y, unless the solution has a problem.
    pub table: Option<(&'a Table, [String; 2])>,
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The value of `--plot`.
pub fn path(text: &str) -> Result<PathBuf, &'static str> {
    let is_known = |path: &PathBuf| has_extension(path, "svg") || has_extension(path, "png");
    Some(text.into()).filter(is_known).ok_or("the name must end in .svg or .png")
}

pub fn save(solution: &Solution, subject: &Subject, path: &Path) -> Result<(), Failure> {
    let scene = draw(solution, subject)?;
    let bytes = match has_extension(path, "png") {
        true => PngBackend::new().with_scale(1.5).render_scene(&scene).map_err(io::Error::other),
        false => Ok(svg(&scene).into_bytes()),
    };
    let written = bytes.and_then(|bytes| write_whole(path, |out| out.write_all(&bytes)));
    written.map_err(|cause| Failure::Write { path: path.to_owned(), cause })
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

fn draw(solution: &Solution, subject: &Subject) -> Result<Scene, Failure> {
    let spline = solution.spline();
    let x = Axis::linear(extent(spline.x().iter().copied()), 10.0);
    let ([mut top, error], truth, [x_name, y_name]) = match (&subject.table, solution.problem()) {
        (Some((table, names)), _) => (table_panels(table, spline, x), "data", names.each_ref().map(String::as_str)),
        (None, problem) => {
            let curve = problem.map(|problem| problem.curve()).transpose()?;
            let samples = curve.map_or(Vec::new(), |curve| sample(&curve, spline));
            let truth = if problem.is_some_and(|problem| problem.is_fit()) { "target" } else { "solution" };
            (curve_panels(&samples, solution, x), truth, ["x", "u"])
        }
    };
    let mut legend = vec![(truth, TRUTH, subject.table.is_some()), ("spline", SPLINE, false)];
    top.line(nodes(spline), SPLINE, 1.5);
    for (name, colour, fixed) in [("knots", SPLINE, false), ("fixed", FIXED, true)] {
        let knots = spline.knots().iter().filter(|knot| solution.fixed_knots().contains(knot) == fixed);
        if spline.knots().len() <= MOST_DOTS && knots.clone().next().is_some() {
            top.dots(knots.map(|&knot| (knot, spline.eval(knot))), colour, 3.5);
            legend.push((name, colour, true));
        }
    }
    let entry = |(label, colour, is_dot): (&str, &str, bool)| LegendEntry {
        label: label.into(),
        color: colour.into(),
        shape: if is_dot { LegendShape::Circle } else { LegendShape::Line },
        dasharray: None,
    };
    let (history, history_layout) = history_panel(solution);
    let layouts = vec![
        top.layout(x_name, y_name)
            .with_title(as_text(&subject.title, 70))
            .with_title_size(16)
            .with_subtitle(caption(solution))
            .with_legend_entries(legend.into_iter().map(entry).collect()),
        error.layout(x_name, &format!("spline − {truth}")),
        history_layout,
    ];
    let figure = Figure::new(3, 1).with_cell_size(900.0, 200.0).with_row_height(0, 400.0).with_spacing(0.0);
    Ok(figure.with_plots(vec![top.plots, error.plots, history.plots]).with_layouts(layouts).render())
}

fn caption(solution: &Solution) -> String {
    let (knots, about) = (solution.spline().knots().len(), if solution.error_is_estimate() { "about " } else { "" });
    let mut caption = format!("{}, error {about}{:.3e}", counted(knots, "knot"), solution.error());
    caption.extend(solution.uniform_error().map(|error| format!(" ({error:.3e} on the uniform mesh)")));
    caption.extend(solution.relative_h1_error().map(|error| format!(", relative H¹ error {error:.3e}")));
    caption
}

fn nodes(spline: &Spline) -> impl Iterator<Item = Point> + Clone {
    spline.x().iter().copied().zip(spline.y().iter().copied())
}

fn errors(points: impl Iterator<Item = Point> + Clone, spline: &Spline) -> impl Iterator<Item = Point> + Clone {
    points.map(|(x, y)| (x, spline.eval(x) - y))
}

/// Empty panels with room for these points: one with the spline, one with their errors.
fn panels(points: impl Iterator<Item = Point> + Clone, spline: &Spline, x: Axis) -> [Panel; 2] {
    let values = extent(points.clone().chain(nodes(spline)).map(|point| point.1));
    let errors = extent(errors(points, spline).map(|point| point.1).chain([0.0]));
    [Panel::new(x, Axis::linear(values, 8.0)), Panel::new(x, Axis::linear(errors, 6.0))]
}

fn table_panels(table: &Table, spline: &Spline, x: Axis) -> [Panel; 2] {
    let points = table.samples().map(|[x, y, _]| (x, y));
    let radius = if points.len() <= 500 { 2.6 } else { 1.6 };
    let [mut top, mut error] = panels(points.clone(), spline, x);
    top.dots(points.clone(), TRUTH, radius);
    error.dots(errors(points, spline), ERROR, radius);
    [top, error]
}

fn curve_panels(samples: &[Point], solution: &Solution, x: Axis) -> [Panel; 2] {
    let (spline, points) = (solution.spline(), samples.iter().copied());
    // An unbounded target runs off the axes, which keep to twice the spline's size.
    let limit =
        solution.max_error().map_or(spline.y().iter().fold(0.0, |most, y| (2.0 * y.abs()).max(most)), |_| f64::MAX);
    let [mut top, mut error] = panels(points.clone().filter(|point| point.1.abs() <= limit), spline, x);
    top.line(points.clone(), TRUTH, 4.0);
    error.line(errors(points, spline), ERROR, 1.2);
    [top, error]
}

/// The curve at points that resolve the picture's width, the curve's features and the spline's cells.
fn sample(curve: &Curve, spline: &Spline) -> Vec<Point> {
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
    abscissae.sort_by(f64::total_cmp);
    abscissae.into_iter().map(|x| (x, curve.eval(x))).collect()
}

fn history_panel(solution: &Solution) -> (Panel, Layout) {
    let mut errors: Vec<f64> =
        solution.history().iter().map(|step| step.energy.max(0.0).sqrt() * 2f64.sqrt()).collect();
    let [least, most] = extent(errors.iter().copied());
    let y = if least > 0.0 && most > 20.0 * least {
        errors.iter_mut().for_each(|error| *error = error.log10());
        Axis::logarithmic([least.log10(), most.log10()], 6.0)
    } else {
        Axis::linear([least, most], 6.0)
    };
    let mut panel = Panel::new(Axis::whole([0.0, errors.len().max(2) as f64 - 1.0], 10.0), y);
    let points = (0..).map(f64::from).zip(errors.iter().copied());
    panel.line(points.clone(), ERROR, 1.2);
    if errors.len() <= MOST_DOTS {
        panel.dots(points, ERROR, 2.6);
    }
    let has_penalty = solution.problem().is_some_and(|problem| problem.penalty().is_some());
    let layout = panel.layout("iteration", if has_penalty { "error with penalty" } else { "error" });
    (panel, layout)
}
