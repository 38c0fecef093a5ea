//! The steps of the proof, each against the `f64` solver, which shares no code with them.
//!
//! A search whose goal is below the best spline stops there, whatever faults it has. So here the goal is above it.

use proptest::prelude::*;

use super::data::Data;
use super::grid::{Grid, Source};
use super::oracle::assert_near;
use super::paths::{Candidate, Chains, Rules};
use super::prover::WorkingNodes;
use super::search::lower_bound;
use super::segment::{Bounder, EndLine, SegmentBound, SegmentEnd};
use super::*;
use crate::certify::precision::DATA_BUDGET;
use crate::number::{Budget, Units};
use crate::solve::Solver;
use crate::support::for_all_counting;

/// The solver's squared errors are good to about 1e-12, and its values to the root of that.
pub(super) const SOLVER_SLACK: f64 = 1e-9;
const BOXES: usize = 16;

/// A fit on (0, 1), in parts from which any stretch of it can be stated.
#[derive(Clone, Debug)]
struct Fit {
    target: String,
    weight: &'static str,
    left: Option<f64>,
    /// The value, and any penalty.
    right: Option<(f64, Option<f64>)>,
    fixed: Vec<f64>,
}

impl Fit {
    fn of(target: &str) -> Self {
        Self { target: target.to_owned(), weight: "1", left: None, right: None, fixed: Vec::new() }
    }

    fn on(&self, from: f64, to: f64) -> Problem {
        let inside = self.fixed.iter().filter(|&&knot| from < knot && knot < to);
        let mut problem = Problem::fit(self.target.as_str()).weight(self.weight).on(from, to).fixed(inside);
        if let Some(value) = self.left.filter(|_| from == 0.0) {
            problem = problem.left(value);
        }
        match self.right.filter(|_| to == 1.0) {
            Some((value, Some(penalty))) => problem.right(value).penalty(penalty),
            Some((value, None)) => problem.right(value),
            None => problem,
        }
        .build()
        .unwrap()
    }
}

fn fits() -> impl Strategy<Value = Fit> {
    let place = || (1..97).prop_map(|step| f64::from(step) / 97.0);
    let feature = (0..5, place(), -2..=2).prop_map(|(kind, at, size)| match kind {
        0 => format!("{size}*sign(x-{at})/4"),
        1 => format!("{size}*abs(x-{at})"),
        2 => format!("{size}*exp(-900*(x-{at})^2)"),
        3 => format!("{size}*sin(14*(x-{at}))/4"),
        _ => format!("{size}*(x-{at})^3"),
    });
    let value = || prop::option::weighted(0.4, (-2..=2).prop_map(f64::from));
    let weight = prop::sample::select(vec!["1", "1", "1+9*x", "x^2"]);
    let fixed = prop::collection::btree_set(1..BOXES, 0..3);
    ((feature.clone(), feature), weight, value(), value(), prop::option::of(Just(0.5)), fixed).prop_map(
        |((first, second), weight, left, right, penalty, fixed)| Fit {
            target: format!("x^2+{first}+{second}"),
            weight,
            left,
            right: right.map(|value| (value, penalty)),
            fixed: fixed.into_iter().map(|border| border as f64 / BOXES as f64).collect(),
        },
    )
}

pub(super) fn prepare(problem: &Problem) -> (Target, Data) {
    let target = Target::new(&Coefficients::resolve(problem).unwrap()).unwrap();
    let data = Data::new(problem, &Formulas::of(problem).unwrap(), target.units, Budget::new(DATA_BUDGET)).unwrap();
    (target, data)
}

fn even_grid(data: &mut Data, boxes: usize) -> Grid {
    let borders = (0..=boxes).map(|border| data.border(data.units.working_x(border as f64 / boxes as f64))).collect();
    let ends = [data.hold(0, None), data.hold(1, None)];
    Grid::new(data, borders, ends).unwrap()
}

pub(super) fn working_cost(solution: &Solution, units: &Units) -> f64 {
    libm::scalbn(rival::cost(solution), 1 - units.squared_norm())
}

/// Compares the bounds with the best function between each two breaks. It tells whether an end line was known, a box had
/// credit, and a fixed knot lay in a core.
fn check_segments(fit: &Fit, breaks: impl Iterator<Item = f64>, boxes: usize) -> [bool; 3] {
    let (_, mut data) = prepare(&fit.on(0.0, 1.0));
    let (grid, units) = (even_grid(&mut data, boxes), data.units);
    let places: Vec<f64> = [0.0].into_iter().chain(breaks).chain([1.0]).collect();
    let station = |x: f64| if x == 0.0 { 0 } else { (x * boxes as f64) as usize + 1 };
    let (mut bound, mut cost, mut arrives, mut met) = (0.0, 0.0, None, [false; 3]);
    for ends in places.windows(2) {
        let problem = fit.on(ends[0], ends[1]);
        let best = Solver::new().knots(problem.requirements.fixed.len()).solve(&problem).unwrap();
        let segment = Bounder::new(&grid).bound([station(ends[0]), station(ends[1])]);
        assert!(segment.core_cost <= working_cost(&best, &units) + SOLVER_SLACK);
        for (end, &x) in segment.ends.iter().zip(ends).filter(|&(_, &x)| 0.0 < x && x < 1.0) {
            let share = (x * boxes as f64).fract();
            let line = end.line.values[0] * (1.0 - share) + end.line.values[1] * share;
            assert!((line - units.working_y(best.spline().eval(x))).mignitude() <= SOLVER_SLACK, "{end:?} at {x}");
            met[0] |= line.magnitude().is_finite();
        }
        let credit = arrives
            .replace(segment.ends[1].credits[0])
            .map_or(0.0, |before: f64| before.min(segment.ends[0].credits[0]));
        (bound, cost) = (bound + segment.cost + credit, cost + working_cost(&best, &units));
        met[1] |= credit > 0.0;
        met[2] |= !problem.requirements.fixed.is_empty() && segment.core_cost > 0.0;
    }
    assert!(bound <= cost + SOLVER_SLACK, "{bound} > {cost}");
    met
}

#[test]
fn segments_bound_their_best_functions_wherever_the_breaks_are_in_their_boxes() {
    let breaks = prop::collection::btree_set(1..1000, 1..4);
    let cases = (fits(), breaks, prop::sample::select(vec![BOXES, 8 * BOXES, 16 * BOXES]));
    for_all_counting(250, cases, |(fit, breaks, boxes)| {
        check_segments(&fit, breaks.iter().map(|&step| f64::from(step) / 1001.0), boxes)
    });
}

/// The wave fills one box and is orthogonal to every line there. A part of it is not.
#[test]
fn what_a_box_hides_from_its_reference_line_still_pulls() {
    let wave = Fit::of("if(abs(x-17/32)<1/32,cos(64*pi*x),0)");
    assert!(check_segments(&wave, [0.5 + 1.0 / 128.0].into_iter(), BOXES)[0]);
}

#[test]
fn a_core_that_was_cut_loose_says_nothing_of_its_ends() {
    let fit = Fit { weight: "relu(x-0.25)", fixed: vec![0.25], ..Fit::of("x^2") };
    let grid = even_grid(&mut prepare(&fit.on(0.0, 1.0)).1, BOXES);
    let bound = Bounder::new(&grid).bound([0, 10]);
    assert!(bound.core_cost > 0.0 && bound.ends[1].line.values[0].magnitude().is_infinite(), "{bound:?}");
}

/// Two segments that cost 1 and 2, with these end values and credits at the box between them.
fn two_segments(ends: [(f64, [f64; 2]); 2], rules: Rules) -> f64 {
    let candidates =
        [([0, 2], 0..1), ([2, 4], 1..rules.free_knots + 1)].map(|(stations, spent)| Candidate { stations, spent });
    let bounds = ends.into_iter().zip([1.0, 2.0]).map(|((value, credits), cost)| {
        let end =
            SegmentEnd { line: EndLine { values: [value.into(); 2], compliance: 1.0 }, credits, ..SegmentEnd::UNKNOWN };
        SegmentBound { cost, core_cost: cost, ends: [end; 2] }
    });
    Chains::with_bounds(3, candidates.into(), bounds.collect(), rules).cheapest().0
}

#[test]
fn segments_that_do_not_meet_are_joined_by_two_knots() {
    let apart = |free_knots| two_segments([(0.0, [0.0; 2]), (1.0, [0.0; 2])], Rules { free_knots, must_meet: true });
    assert!(apart(1).is_infinite() && (2.999..=3.0).contains(&apart(2)));
}

#[test]
fn values_and_slopes_each_take_their_smaller_credit() {
    let cost = two_segments([(0.0, [1.0, 5.0]), (0.0, [5.0, 1.0])], Rules { free_knots: 1, must_meet: false });
    assert!((4.999..=5.0).contains(&cost), "{cost}");
}

/// The bound of a search whose goal closes in on `known` from above, as a share of `known`.
pub(super) fn pressed(source: &mut dyn Source, grid: Grid, rules: Rules, known: f64, rounds: i32) -> f64 {
    let mut round = 0;
    let steer = |_: &mut search::Round| {
        round += 1;
        (round < rounds).then(|| known * (1.0 + 0.5f64.powi(round)))
    };
    lower_bound(source, grid, rules, 4.0 * known, steer).0 / known
}

fn pressed_fit(fit: &Fit, free_knots: u32, rounds: i32) -> f64 {
    let (problem, solver) = (fit.on(0.0, 1.0), Solver::new().knots(fit.fixed.len() + free_knots as usize));
    let (_, mut data) = prepare(&problem);
    let best = solver.solve(&problem).unwrap();
    let (grid, known) = (even_grid(&mut data, BOXES), working_cost(&best, &data.units));
    pressed(&mut data, grid, Rules { free_knots, must_meet: true }, known, rounds)
}

#[test]
fn no_fit_is_below_the_bound() {
    for_all_counting(90, (fits(), 0..4u32), |(fit, free_knots)| {
        let share = pressed_fit(&fit, free_knots, 9);
        assert!(share <= 1.0 + SOLVER_SLACK, "{share}");
        [share > 0.99]
    });
}

/// Each optimum here is approached and not attained, or has no two knots in different boxes.
#[test]
fn limits_of_splines_are_covered() {
    let jump = || Fit::of("x^2+sign(x-0.3)");
    for (name, fit, free_knots) in [
        ("two knots close on a jump", jump(), 2),
        ("a knot closes on a fixed one", Fit { fixed: vec![0.5], ..Fit::of("x^2+sign(x-0.5)") }, 1),
        ("and from between two", Fit { fixed: vec![0.25, 0.5, 0.75], ..Fit::of("sin(9*x)+3*sign(x-0.5)") }, 2),
        ("a knot closes on a pinned end", Fit { left: Some(5.0), ..Fit::of("x^2") }, 2),
        ("or on a penalised one", Fit { right: Some((5.0, Some(1.0))), ..Fit::of("x^2") }, 2),
        ("a spike within one box", Fit::of("x^2/10+exp(-1e5*(x-0.53)^2)"), 3),
        ("a weight that vanishes on a stretch", Fit { weight: "relu(abs(x-0.5)-0.2)", ..jump() }, 2),
    ] {
        let share = pressed_fit(&fit, free_knots, 18);
        assert!(0.5 < share && share <= 1.0 + SOLVER_SLACK, "{name}: {share}");
    }
}

/// A goal that no chain is below leaves only what was dropped to speak for them.
#[test]
fn what_is_dropped_still_counts() {
    let (problem, rules) = (Fit::of("x^2").on(0.0, 1.0), Rules { free_knots: 3, must_meet: true });
    let (_, mut data) = prepare(&problem);
    // The best mesh for a parabola is even, and leaves the squared error h⁴/180.
    let least = libm::scalbn(0.25f64.powi(4) / 180.0, -data.units.squared_norm());
    for share in [0.01, 0.5, 0.99] {
        let (grid, mut rounds) = (even_grid(&mut data, BOXES), 0);
        // The goal rises once all has been dropped.
        let steer = |round: &mut search::Round| {
            rounds += 1;
            (rounds < 12).then_some(if round.bound > 0.9 * share * least { 2.0 * least } else { share * least })
        };
        assert!(lower_bound(&mut data, grid, rules, share * least, steer).0 <= least);
    }
}

/// By Gauss's rule with three points, which is exact up to the degree 5.
pub(super) fn integral(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let at = |share: f64| f(from.midpoint(to) + share * (to - from) / 2.0);
    (to - from) * (5.0 * at(-(0.6f64.sqrt())) + 8.0 * at(0.0) + 5.0 * at(0.6f64.sqrt())) / 18.0
}

/// The spline through `nodes`, which are in the user's units, in working units.
pub(super) fn working_nodes(nodes: &[[f64; 2]], units: &Units) -> WorkingNodes {
    let [x, y] = [0, 1].map(|part| nodes.iter().map(|node| node[part]).collect());
    WorkingNodes::of(&Spline::new(x, y).unwrap(), units)
}

/// ∫ `density`(x, v, v′) for that spline v.
pub(super) fn spline_integral(nodes: &[[f64; 2]], density: impl Fn(f64, f64, f64) -> f64) -> f64 {
    let on_cell = |cell: &[[f64; 2]]| {
        let ([from, first], [to, last]) = (cell[0], cell[1]);
        let slope = (last - first) / (to - from);
        integral(|x| density(x, first + slope * (x - from), slope), from, to)
    };
    nodes.windows(2).map(on_cell).sum()
}

#[test]
fn a_fits_cost_is_its_integral_and_its_penalty_in_any_units() {
    for unit in [1.0, 1e-40, 1e30] {
        let problem = Problem::fit(format!("{unit:e}*(7*x^2-30)")).weight("50*(x-1)").on(3, 19);
        let (_, mut data) = prepare(&problem.right(900.0 * unit).penalty(6000).build().unwrap());
        let nodes = [[3.0, -200.0], [8.0, 700.0], [19.0, 1500.0]];
        let working = working_nodes(&nodes.map(|[x, y]| [x, y * unit]), &data.units);
        data = data.near(&[300.0 * unit]);
        let (borders, ends) = (data.borders(&working.x), [data.hold(0, None), data.hold(1, None)]);
        let to_user = 2f64.powi(data.units.squared_norm()) / unit / unit;
        let [inside, at_end] = working.costs(&Grid::new(&mut data, borders, ends).unwrap(), data.level);
        let error = |x: f64, v: f64, _| 50.0 * (x - 1.0) * (v - 7.0 * x * x + 30.0).powi(2);
        assert_near(inside * to_user, spline_integral(&nodes, error));
        assert_near(at_end * to_user, 6000.0 * 600.0 * 600.0);
    }
}
