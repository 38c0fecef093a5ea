//! The steps of the proof for equations, against the `f64` solver and against integrals of polynomials.

use proptest::prelude::*;

use super::accuracy::{Nodes, enclose};
use super::data::Data;
use super::equation::Relaxations;
use super::grid::{Border, Grid, Source};
use super::oracle::assert_near;
use super::paths::{Candidate, Chains, Rules};
use super::piece::Hold;
use super::prover::WorkingNodes;
use super::tests::{SOLVER_SLACK, prepare, pressed, spline_integral, working_cost, working_nodes};
use crate::number::Enclosure;
use crate::problem::{Problem, ProblemBuilder};
use crate::solve::{Solver, Start};
use crate::spline::Spline;
use crate::support::{for_all, for_all_counting};

fn equations() -> impl Strategy<Value = ProblemBuilder> {
    let pick = |choices: &[&'static str]| prop::sample::select(choices.to_vec());
    let data = (
        pick(&["1", "1+x", "0.01", "if(x<1/3,1,5)"]),
        pick(&["0", "1", "20*relu(x-0.4)"]),
        pick(&["1", "10*sin(9*x)", "sign(x-0.7)", "x^-0.4"]),
    );
    (data, 0..3, 0..4).prop_map(|((a, r, f), left, right)| {
        let problem = Problem::boundary_value(f).a(a).r(r);
        let problem = if left == 0 && (r != "0" || right != 0) { problem.left_flux(0.3) } else { problem.left(0.1) };
        match right {
            0 => problem.right_flux(-0.2),
            1 => problem.right(0.5).penalty(2),
            _ => problem.right(0.5),
        }
    })
}

/// The relaxations on leaves that enclose the squared error of `known` to this share, with the one for `guide` selected,
/// and its grid with these inner borders and the knots of `known`.
fn relax<'a>(data: &'a mut Data, known: &Spline, share: f64, guide: &[f64], inner: &[f64]) -> (Relaxations<'a>, Grid) {
    let (units, nodes) = (data.units, Nodes::of(data, known.x(), known.y()).unwrap());
    let working = |x: &[f64]| x.iter().map(|&x| units.working_x(x)).collect::<Vec<_>>();
    let (accuracy, leaves) = enclose(data, &nodes, |accuracy| [share * accuracy.squared.high, f64::INFINITY]).unwrap();
    let borders = data.borders(&working(&[inner, known.knots()].concat()));
    let mut relaxations = Relaxations::new(data, leaves, &nodes, accuracy.squared.low);
    relaxations.relax(&[]).unwrap();
    let (index, ends) = relaxations.relax(&working(guide)).unwrap();
    relaxations.select(index);
    let grid = Grid::new(&mut relaxations, borders, ends).unwrap();
    (relaxations, grid)
}

fn cost(nodes: &WorkingNodes, grid: &Grid) -> f64 {
    let [inside, at_end] = nodes.costs(grid, 0.0);
    (inside + at_end).middle()
}

#[test]
fn the_cost_less_the_offset_is_just_below_the_squared_error() {
    for_all(30, (equations(), 2..5usize, 0.1..0.9), |(problem, knots, guide)| {
        let problem = problem.build().unwrap();
        let ((target, mut data), best) = (prepare(&problem), Solver::new().knots(knots).solve(&problem).unwrap());
        let (relaxations, grid) = relax(&mut data, best.spline(), 0.01, &[guide], &[]);
        // The best values on fewer of the same knots.
        let start = Start::Knots(best.spline().knots()[1..].to_vec());
        let fewer = Solver::new().start(start).iterations(0).solve(&problem).unwrap();
        let nodes = [&best, &fewer].map(|solution| WorkingNodes::of(solution.spline(), &target.units));
        let gain = working_cost(&fewer, &target.units) - working_cost(&best, &target.units);
        assert!((cost(&nodes[1], &grid) - cost(&nodes[0], &grid) - gain).abs() <= SOLVER_SLACK);
        let share =
            (cost(&nodes[0], &grid) - relaxations.offset(&grid)) / target.squared_error(&nodes[0].x, &nodes[0].y);
        assert!((0.98..=1.0 + SOLVER_SLACK).contains(&share), "{share}");
    });
}

#[test]
fn no_solution_of_an_equation_is_below_the_bound() {
    for_all_counting(64, (equations(), 1..4u32, 0.1..0.9), |(problem, free_knots, guide)| {
        let problem = problem.build().unwrap();
        let (mut data, best) = (prepare(&problem).1, Solver::new().knots(free_knots as usize).solve(&problem).unwrap());
        let nodes = WorkingNodes::of(best.spline(), &data.units);
        let (mut relaxations, grid) = relax(&mut data, best.spline(), 0.01, &[guide], &[0.25, 0.5, 0.75]);
        let known = cost(&nodes, &grid) - relaxations.offset(&grid);
        let share = pressed(&mut relaxations, grid, Rules { free_knots, must_meet: false }, known, 14);
        assert!(share <= 1.0 + SOLVER_SLACK, "{share}");
        [share > 0.9]
    });
}

/// Where reaction and diffusion both count, one of a box's two lines may be the better in values and the other in slopes.
/// The leaves are as coarse as can be, so that they hide much.
#[test]
fn an_equations_spline_is_bounded_wherever_its_knot_is_in_its_box() {
    for_all(60, (equations(), 0.05..0.8, 0.001..0.15, 0.1..0.9), |(problem, from, width, guide)| {
        let problem = problem.build().unwrap();
        let on = |knots: Vec<f64>| Solver::new().start(Start::Knots(knots)).iterations(0).solve(&problem).unwrap();
        let (mut data, line) = (prepare(&problem).1, on(Vec::new()));
        let units = data.units;
        let (_, grid) = relax(&mut data, line.spline(), 1.0, &[guide], &[from, from + width]);
        let candidates = [([0, 2], 0..1), ([2, 4], 1..2)].map(|(stations, spent)| Candidate { stations, spent });
        let bound = Chains::new(&grid, candidates.into(), Rules { free_knots: 1, must_meet: false }).cheapest().0;
        let constant = cost(&WorkingNodes::of(line.spline(), &units), &grid) - working_cost(&line, &units);
        for step in 0..=8 {
            let cost = constant + working_cost(&on(vec![from + width * f64::from(step) / 8.0]), &units);
            assert!(bound <= cost + SOLVER_SLACK, "{bound} > {cost}");
        }
    });
}

/// With r = 0 and a flux at one end, λ/a is the solution's slope.
#[test]
fn what_a_leaf_hides_of_the_flux_is_counted() {
    for problem in
        [Problem::boundary_value("exp(3*x)"), Problem::boundary_value(0).a("1+x^2"), Problem::boundary_value("x^-1.3")]
    {
        let (target, mut data) = prepare(&problem.right_flux(1).build().unwrap());
        let line = Spline::new(vec![0.0, 1.0], vec![0.0; 2]).unwrap();
        let (_, grid) = relax(&mut data, &line, 1.0, &[], &[0.01, 0.3, 0.7]);
        for (moments, ends) in grid.boxes.iter().zip(grid.borders.windows(2)) {
            let (slopes, exact) =
                (moments.slopes.unwrap(), target.cells(&[ends[0].name, ends[1].name])[0].slopes.residual);
            assert!(slopes.square.high + slopes.hidden >= 0.999 * exact, "{ends:?}");
        }
    }
}

/// Where r t = f, λ strays from its mean only by the lift: by lift × r × √(h³/12) in the L² norm.
#[test]
fn what_a_lift_hides_of_the_flux_is_counted() {
    let mut data =
        prepare(&Problem::boundary_value("9*abs(x-0.25)").r(9).a(1e-9).left_flux(0).right_flux(0).build().unwrap()).1;
    let known = Spline::new(vec![0.0, 0.25, 1.0], vec![0.25, 0.0, 0.75]).unwrap();
    let units = data.units;
    let (mut relaxations, _) = relax(&mut data, &known, 1.0, &[0.6], &[]);
    let [from, to] = [0.6, 1.0].map(|x| Border::at(units.working_x(x)));
    let moments = relaxations.moments(&from, &to).unwrap();
    let lift = units.user_y(moments.values.reference.at(to.place).middle()) - 0.75;
    let hidden = libm::scalbn(moments.hidden(), units.squared_norm());
    assert!(lift.abs() > 1e-3 && hidden >= (9.0 * lift).powi(2) * 0.4f64.powi(3) / 12.0 / 1e-9, "{lift}, {hidden}");
}

/// On the one leaf, a lift ℓ adds |ℓ| ∫ r to the range of λ, and so √h/2 times that to its deviation. Here ∫ r = 45 and h = 9.
#[test]
fn a_lift_adds_to_what_a_leaf_hides() {
    let problem = Problem::boundary_value("x").a(4).r(5).on(0, 9).left_flux(1).penalty(3);
    let mut data = prepare(&problem.build().unwrap()).1;
    let zero = Spline::new(vec![0.0, 9.0], vec![0.0; 2]).unwrap();
    let (units, line) = (data.units, Nodes::of(&data, zero.x(), zero.y()).unwrap());
    let (leaves, ends) = (enclose(&mut data, &line, |_| [f64::INFINITY; 2]).unwrap().1, data.borders(&[]));
    let mut relaxations = Relaxations::new(&mut data, leaves, &line, 0.0);
    let [plain, lifted] = [0.0, -7.0].map(|lift| {
        let index = relaxations.relax_by(&[], |_, _, _| vec![[units.working_rise(lift), 0.0]]).unwrap().0;
        relaxations.select(index);
        (4.0 * libm::scalbn(relaxations.moments(&ends[0], &ends[1]).unwrap().hidden(), units.squared_norm())).sqrt()
    });
    let grid = Grid::new(&mut relaxations, ends, [Hold::Free; 2]).unwrap();
    assert!(plain > 1.0 && relaxations.offset(&grid) > cost(&WorkingNodes::of(&zero, &units), &grid));
    assert_near(lifted - plain, 7.0 * 45.0 * 1.5);
}

#[test]
fn an_equations_cost_is_its_energy_in_any_units_and_from_any_guide() {
    // Each has its pins, and the terms of twice the energy at the ends.
    type EndTerms = fn(f64, f64) -> f64;
    let problem = || Problem::boundary_value("20*x-70").a("40+3*x").r("x/2").on(3, 19);
    let cases: [(ProblemBuilder, [Option<f64>; 2], EndTerms); 6] = [
        (problem().left(30).right(-20), [Some(30.0), Some(-20.0)], |_, _| 0.0),
        (problem().left(30).right_flux(500), [Some(30.0), None], |_, right| -1000.0 * right),
        (problem().left_flux(300).right(-20), [None, Some(-20.0)], |left, _| 600.0 * left),
        (problem().left_flux(300).right_flux(500), [None; 2], |left, right| 600.0 * left - 1000.0 * right),
        (problem().left(30).right(-20).penalty(7), [Some(30.0), None], |_, right| 7.0 * (right + 20.0).powi(2)),
        (problem().left_flux(300).right(-20).penalty(7), [None; 2], |l, r| 600.0 * l + 7.0 * (r + 20.0).powi(2)),
    ];
    for (problem, pins, end_terms) in cases {
        let mut data = prepare(&problem.build().unwrap()).1;
        let (units, known) = (data.units, Spline::new(vec![3.0, 8.0, 19.0], vec![30.0, 0.0, -20.0]).unwrap());
        let (mut relaxations, grid) = relax(&mut data, &known, 1.0, &[], &[]);
        // Good guesses would keep the fluxes by themselves.
        let guesses = |_: &Relaxations, _: &[f64], _: &[usize]| vec![[0.3, 0.2], [-0.8, 0.5], [0.6, -0.9], [0.4, 0.7]];
        let (index, ends) = relaxations.relax_by(&[5.0, 6.0, 14.0].map(|x| units.working_x(x)), guesses).unwrap();
        relaxations.select(index);
        let grid = Grid::new(&mut relaxations, grid.borders, ends).unwrap();
        let [first, second] = [[50.0, -80.0, 10.0], [-40.0, 120.0, 70.0]].map(|[left, middle, right]| {
            let (left, right) = (pins[0].unwrap_or(left), pins[1].unwrap_or(right));
            let nodes = [[3.0, left], [8.0, middle], [19.0, right]];
            let density = |x: f64, v: f64, s: f64| (40.0 + 3.0 * x) * s * s + x / 2.0 * v * v - (40.0 * x - 140.0) * v;
            let cost = libm::scalbn(cost(&working_nodes(&nodes, &units), &grid), units.squared_norm());
            [cost, spline_integral(&nodes, density) + end_terms(left, right)]
        });
        assert_near(first[0] - second[0], first[1] - second[1]);
    }
}
