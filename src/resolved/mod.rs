//! The function u that a spline should be close to, as a piecewise polynomial in working units: a
//! fit's target, or the solution of a boundary value problem.

mod cells;
mod coefficients;
mod contact;
mod curve;
mod features;
mod galerkin;
mod gauss;
mod interpolant;
mod limit;
mod measure;
mod patch;
mod places;
mod power_law;
mod profile;
mod removable;
mod resolve;
mod sampling;
mod series;
mod span;
mod units;
mod wall;

pub(crate) use cells::CHUNK;
pub(crate) use coefficients::Coefficients;
pub(crate) use contact::Contact;
pub use curve::Curve;
pub(crate) use features::{Bend, Features};
use interpolant::Accuracy;
pub(crate) use places::LARGEST_DOUBT_OF_BREAK;
pub(crate) use profile::Profile;
pub(crate) use removable::limit_at;
use resolve::{DEPTH, resolve};
use series::{Panel, Series};
use span::{Cursor, Span};
pub(crate) use wall::{Line, Wall};

use crate::lines::{CellFit, MergeTree};
use crate::number::Units;
use crate::problem::{Boundary, Coefficient, Equation, Kind, Problem, ProblemError, Role};

const SLIVERS_IN_LEAST_CELL: f64 = 160.0;
/// Its cube does not underflow.
const NARROWEST_CELL: f64 = 1e-98;

/// u, and the weights a and r in which errors are measured. All is in [`Units`].
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub units: Units,
    pub interval: [f64; 2],
    pub ends: [Boundary<f64>; 2],
    pub kind: Kind,
    spans: Vec<Span>,
    panels: Vec<Panel>,
    breaks: Vec<f64>,
    /// Whether u is known to be bounded, and the panels follow it to its limits.
    is_bounded: bool,
    /// False if the budget ran out, which leaves u right only in the mean.
    is_resolved: bool,
    /// The fit of each panel.
    tree: MergeTree<CellFit>,
}

/// u and the data at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointValues {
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
    pub(crate) fn new(data: &Coefficients) -> Result<Self, ProblemError> {
        let units = data.units();
        let ends = data.ends.each_ref().map(|end| units::working_end(&units, end));
        let spans: Vec<Span> = data.panels.spans.iter().map(|span| span.scaled(-units.length)).collect();
        let last_unit = units.value + units::load_exponent(data.kind, units.weight);
        let scale = |[a, r, last]: &[Series; 3]| {
            [a.scaled(-units.diffusion()), r.scaled(-units.weight), last.scaled(-last_unit)]
        };
        let series: Vec<[Series; 3]> = data.panels.series.iter().map(scale).collect();
        let (spans, panels) = match data.kind {
            Kind::Fit => {
                (spans, series.into_iter().map(|[a, r, u]| Panel { u, a, r, f: Series::constant(0.0) }).collect())
            }
            Kind::BoundaryValue => galerkin::solve(&spans, &series, &ends).ok_or(ProblemError::OutOfRange)?,
        };
        let scaled = |x: &f64| units.working_x(*x);
        let (interval, breaks) =
            (data.interval.each_ref().map(scaled), data.panels.breaks.iter().map(scaled).collect());
        let target = Self {
            units,
            interval,
            ends,
            kind: data.kind,
            spans,
            panels,
            breaks,
            is_bounded: data.kind != Kind::Fit || data.panels.follows_to_its_limits(2),
            is_resolved: data.panels.exhausted.is_none(),
            tree: MergeTree::default(),
        };
        target.with_tree()
    }

    /// The problem's exact solution in the same units, if it has one.
    pub(crate) fn exact(&self, problem: &Problem) -> Result<Option<Self>, ProblemError> {
        let Equation::Diffusion { a, r, exact: Some(u), .. } = &problem.equation else {
            return Ok(None);
        };
        let (value, slope) = (Coefficient::Formula(u.clone()), Coefficient::Formula(u.derivative()));
        let functions = [(Role::Exact, &value), (Role::Exact, &slope), (Role::Diffusion, a), (Role::Reaction, r)];
        let (resolved, units) = (resolve(functions, problem.interval(), Accuracy::Absolute)?, self.units);
        let panels = resolved.spans.iter().zip(&resolved.series).map(|(span, [u, slope, a, r])| Panel {
            u: slope.antiderivative(u.middle(), 0.5 * span.width()).scaled(-units.value),
            a: a.scaled(-units.diffusion()),
            r: r.scaled(-units.weight),
            f: Series::constant(0.0),
        });
        let exact = Self {
            panels: panels.collect(),
            spans: resolved.spans.iter().map(|span| span.scaled(-units.length)).collect(),
            breaks: resolved.breaks.iter().map(|&x| units.working_x(x)).collect(),
            ends: self.ends.clone(),
            tree: MergeTree::default(),
            ..*self
        };
        let exact = exact.with_tree()?;
        exact.check_solves_problem(problem.typed.requirements.values.each_ref().map(Option::is_some))?;
        Ok(Some(exact))
    }

    /// The least width of a cell that the panels can tell anything about.
    pub(crate) fn least_width(&self) -> f64 {
        let least = |span: &Span| span.width() * if span.is_sliver { SLIVERS_IN_LEAST_CELL } else { f64::EPSILON };
        let ordinary = libm::scalbn(SLIVERS_IN_LEAST_CELL, -DEPTH);
        self.spans.iter().map(least).fold(ordinary, f64::min).max(NARROWEST_CELL)
    }

    /// u and the data at each of the points, which are best given from left to right.
    pub(crate) fn points<'a>(&'a self, points: &'a [f64]) -> impl Iterator<Item = PointValues> + 'a {
        let mut cursor = Cursor::new(&self.spans);
        points.iter().map(move |&x| {
            let (panel, t) = cursor.locate(x);
            self.point(panel, t)
        })
    }

    #[inline]
    fn point(&self, index: usize, t: f64) -> PointValues {
        let panel = &self.panels[index];
        let (u, r) = (panel.u.at(t), panel.r.at(t).max(0.0));
        if self.kind == Kind::Fit {
            return PointValues { u, flux: 0.0, a: 0.0, a_slope: 0.0, r, imbalance: 0.0 };
        }
        let slope = |series: &Series| series.slopes(&[t])[0] * 2.0 / self.spans[index].width();
        let a = panel.a.at(t);
        PointValues { u, flux: a * slope(&panel.u), a, a_slope: slope(&panel.a), r, imbalance: panel.f.at(t) - r * u }
    }
}
