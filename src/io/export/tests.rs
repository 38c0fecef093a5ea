//! The arithmetic of exported code, repeated here on what it stores. `tests/exports/` compiles the code itself.

use proptest::prelude::*;

use super::floats::FloatTable;
use super::stored::{Layout, Line, Stored};
use super::*;
use crate::problem::{Problem, ProblemBuilder, Side, Spacing};
use crate::solve::Solver;
use crate::spline::Spline;
use crate::spline::even::EvenMeshes;
use crate::spline::shape::keeps_bend;
use crate::support::for_all_counting;

const ROUNDOFF: f64 = f32::EPSILON as f64 / 2.0;

/// A result of this problem, with other nodes.
fn with_nodes(problem: ProblemBuilder, x: &[f64], y: &[f64]) -> Solution {
    let fit = Solver::new().max_error(1.0).solve(&problem.build().unwrap()).unwrap();
    Solution { spline: Spline::new(x.to_vec(), y.to_vec()).unwrap(), is_from_file: true, ..fit }
}

fn stored(table: &FloatTable) -> Stored {
    Stored::new(table, Language::C, false).unwrap()
}

fn output(stored: &Stored, x: f32, is_fused: bool) -> f64 {
    let sum = |value: f32, slope: f32, run: f32| if is_fused { slope.mul_add(run, value) } else { value + slope * run };
    let on = |Line { from, value, slope, scale }| sum(value as f32, slope as f32, (x - from as f32) * scale as f32);
    let numbers = &stored.table.numbers;
    f64::from(match stored.layout {
        _ if f64::from(x) <= stored.ends[0].from => on(stored.ends[0]),
        _ if f64::from(x) >= stored.ends[1].from => on(stored.ends[1]),
        Layout::Lines { from, scale, .. } => {
            let row = numbers.chunks(stored.table.columns).rfind(|row| row[0] <= f64::from(x)).unwrap();
            on(Line { from: row[from], value: row[1], slope: row[2], scale: scale.map_or(1.0, |scale| row[scale]) })
        }
        Layout::Even(even) => {
            let place = (x - even.mesh.span[0] as f32) * even.scale as f32;
            let [value, next] = [0, 1].map(|step| numbers[place as usize + step] as f32);
            sum(value, place.fract(), next - value)
        }
        Layout::Nodes(_) => panic!("only doubles store their nodes"),
    })
}

/// Increasing floats of the interval: beside each node, and through each cell.
fn inputs(nodes: &[f64]) -> Vec<f32> {
    let through = |cell: &[f64]| [0.0, 0.3, 0.5, 0.9, 1.0].map(|share| (cell[0] + (cell[1] - cell[0]) * share) as f32);
    let beside = |x: f32| [x.next_down().next_down(), x.next_down(), x, x.next_up()];
    let mut inputs: Vec<f32> = nodes.windows(2).flat_map(through).flat_map(beside).collect();
    inputs.retain(|&x| (nodes[0]..=nodes[nodes.len() - 1]).contains(&f64::from(x)) && !x.is_subnormal());
    inputs.sort_by(f32::total_cmp);
    inputs
}

/// Nodes and values of each shape, far from 0 or not, and with slopes that floats cannot hold.
fn splines() -> impl Strategy<Value = (Vec<f64>, Vec<f64>, bool)> {
    let pick = |values: &[f64]| prop::sample::select(values.to_vec());
    let cells = prop::collection::vec((0.1..1.0, -1.0..1.0_f64), 1..7);
    let scales = (pick(&[1.0, 1.0, 1e-25, 1e25]), pick(&[1.0, -1.0, 1e25, -1e-15]));
    (cells, pick(&[0.0, -1.3, 1000.1]), pick(&[0.0, -0.4, 70.0]), scales, 0..3, any::<bool>()).prop_map(
        |(mut cells, left, first, (length, height), shape, is_even)| {
            match shape {
                0 => cells.sort_by(|a, b| a.1.total_cmp(&b.1)),
                1 => cells.iter_mut().for_each(|cell| cell.1 = cell.1.max(0.0)),
                _ => {}
            }
            let (mut x, mut y) = (vec![left * length], vec![first * height]);
            for (cell, (width, slope)) in cells.into_iter().enumerate() {
                x.push(x[cell] + width * length);
                y.push(y[cell] + slope * if is_even { 0.5 } else { width } * height);
            }
            let meshes = EvenMeshes { span: [x[0], x[x.len() - 1]], is_whole: false };
            (if is_even { meshes.at_least(x.len() - 1).unwrap().nodes().collect() } else { x }, y, is_even)
        },
    )
}

#[test]
fn outputs_keep_their_bounds_their_side_and_their_shape() {
    let problem =
        |spacing, side: Option<Side>| side.into_iter().fold(Problem::fit("x").spacing(spacing), |p, s| p.side(s));
    let sides = [(None, 0.0), (Some(Side::Above), 1.0), (Some(Side::Below), -1.0)];
    let models = [Spacing::Free, Spacing::Even]
        .map(|spacing| sides.map(|(side, _)| with_nodes(problem(spacing, side), &[0.0, 1.0], &[0.0; 2])));
    for_all_counting(3000, (splines(), 0..3_usize), |((x, y, is_even), side)| {
        let exact = Spline::new(x.clone(), y.clone()).unwrap();
        let solution = Solution { spline: exact.clone(), ..models[usize::from(is_even)][side].clone() };
        let table = single::rounded(&solution).unwrap();
        let (stored, [lower, upper]) = (stored(&table), table.envelopes([x[0], x[x.len() - 1]]).unwrap());
        let largest = |numbers: &[f64]| numbers.iter().fold(0.0, |most, number| number.abs().max(most));
        // With a side, the 13 roundings of a rise of twice the largest value count twice. A node may slide by one.
        let near = ROUNDOFF * (32.0 * largest(&y) + 12.0 * largest(&x) * largest(&exact.slopes().collect::<Vec<_>>()));
        for is_fused in [false, true] {
            let inputs = inputs(&x);
            let outputs: Vec<f64> = inputs.iter().map(|&x| output(&stored, x, is_fused)).collect();
            for (x, &value) in inputs.into_iter().map(f64::from).zip(&outputs) {
                // Beyond the last node the envelopes may cross, and still hold the value between them.
                assert!((value - lower.eval(x)) * (value - upper.eval(x)) <= 0.0, "{value} at {x}");
                assert!((value - exact.eval(x)).abs() <= near, "{value} at {x}");
                assert!(sides[side].1 * (value - exact.eval(x)) >= 0.0, "{value} at {x}");
            }
            assert!(exact.direction().is_none_or(|way| outputs.is_sorted_by(|a, b| way * a <= way * b)));
        }
        let bend = exact.bend().filter(|_| !is_even);
        assert!(keeps_bend(table.spline.x(), table.spline.y(), bend.unwrap_or(0.0)));
        assert_eq!(matches!(stored.layout, Layout::Even(_)), is_even);
        let is_scaled = matches!(stored.layout, Layout::Lines { scale: Some(_), .. });
        [is_even, is_scaled, bend.is_some(), exact.direction().is_some()]
    });
}

/// The line through (−0.7, −2.1) and (2.3, 6.9) is 3x. Each shape has it in its middle cell.
#[test]
fn small_values_keep_their_relative_error() {
    for (shift, outer) in
        [0.0, 5.0].into_iter().flat_map(|shift| [[-3.0, 20.0], [-20.0, 7.0], [-20.0, 20.0]].map(|y| (shift, y)))
    {
        let (x, y) = ([-2.0, -0.7, 2.3, 3.0].map(|x| x + shift), [outer[0], -2.1, 6.9, outer[1]]);
        // With a side, a bend may cost the added node.
        let sides = [(None, 0.0), (Some(Side::Above), 1.0), (Some(Side::Below), -1.0)];
        for (side, sign) in sides.into_iter().filter(|side| side.0.is_none() || outer == [-20.0, 20.0]) {
            let solution =
                with_nodes(side.into_iter().fold(Problem::fit("x").relative(true), |p, s| p.side(s)), &x, &y);
            let table = single::rounded(&solution).unwrap();
            assert!(
                table.spline.x().len() == 5 && table.spline.x()[2].abs() - shift < 1e-15 && table.spline.y()[2] == 0.0
            );
            for step in [-0.5, -1e-3, -1e-6, 1e-6, 1e-3, 2.0] {
                let input = (shift + step) as f32;
                let exact = 3.0 * (f64::from(input) - shift);
                let miss = output(&stored(&table), input, false) - exact;
                assert!(miss.abs() <= 32.0 * ROUNDOFF * exact.abs() && sign * miss >= 0.0, "{miss} at {input}");
            }
        }
    }
    let nodes =
        |problem, y: &[f64]| single::rounded(&with_nodes(problem, &[-1.0, 1.0, 3.0], y)).unwrap().spline.x().len();
    let relative = || Problem::fit("x").relative(true);
    assert_eq!(
        [
            nodes(relative(), &[0.0, 1.0, 5.0]),
            nodes(relative(), &[-1.0, 1e-12, 5.0]),
            nodes(relative(), &[-1e-12, 1.0, 5.0])
        ],
        [3; 3]
    );
    assert_eq!(
        [nodes(Problem::fit("x"), &[-1.0, 1.0, 5.0]), nodes(relative().spacing(Spacing::Even), &[-1.0, 1.0, 5.0])],
        [3; 2]
    );
}

/// The ends slide to floats, and take the line's value there unless they are pinned.
#[test]
fn a_pinned_end_keeps_its_value() {
    let ends =
        |problem| single::rounded(&with_nodes(problem, &[1000.1, 1001.1], &[0.0, 1.0])).unwrap().spline.y().to_vec();
    let (left, right) = (ends(Problem::fit("x").left(0)), ends(Problem::fit("x").right(1)));
    assert!(left[0] == 0.0 && left[1] != 1.0 && right[0] != 0.0 && right[1] == 1.0);
}

#[test]
fn beyond_the_ends_a_line_goes_on_or_is_level() {
    let table = single::rounded(&with_nodes(Problem::fit("x"), &[1.0, 2.0, 4.0], &[8.0, 5.0, 6.0])).unwrap();
    let outputs = |clamp| [0.0, 6.0].map(|x| output(&Stored::new(&table, Language::C, clamp).unwrap(), x, false));
    assert_eq!([outputs(false), outputs(true)], [[11.0, 7.0], [8.0, 6.0]]);
    let doubles = stored(&FloatTable::in_doubles(&with_nodes(Problem::fit("x"), &[1.0, 2.0, 4.0], &[8.0, 5.0, 6.0])));
    assert_eq!([0.0, 6.0].map(|x| output(&doubles, x, false)), [11.0, 7.0]);
    let spelt =
        |from, slope, scale| stored::Spelling::new(FloatType::Float, "f").line(Line { from, value: 3.0, slope, scale });
    assert_eq!(
        [spelt(0.0, 2.0, 1.0), spelt(-5.0, 2.0, 4.0), spelt(5.0, 0.0, 1.0)],
        ["3.0f + 2.0f * x", "3.0f + 2.0f * ((x + 5.0f) * 4.0f)", "3.0f"]
    );
}

#[test]
fn only_the_columns_that_are_needed_are_stored() {
    let columns = |real, x: &[f64], y: &[f64]| {
        stored(&float_table(&with_nodes(Problem::fit("x"), x, y), real).unwrap()).table.columns
    };
    assert_eq!(columns(FloatType::Double, &[0.0, 1.0], &[2.0, 1.0]), 2);
    assert_eq!(columns(FloatType::Float, &[0.0, 1.0], &[1.0, 1.0]), 3);
    assert_eq!(columns(FloatType::Float, &[0.0, 1.0], &[2.0, 1.0]), 4);
    assert_eq!(columns(FloatType::Float, &[0.0, 1e-30], &[2e30, 1.0]), 5);
}

#[test]
fn floats_refuse_only_what_they_cannot_hold() {
    let is_held = |x: [f64; 2], y: [f64; 2]| single::rounded(&with_nodes(Problem::fit("x"), &x, &y)).is_ok();
    assert!(is_held([2e38, 3e38], [3e38, 2e38]) && is_held([0.0, 1.0], [0.0; 2]));
    assert!(!is_held([-3e38, 3e38], [0.0, 1.0]) && !is_held([0.0, 1.0], [-3e38, 3e38]));
    let is_even = |x: [f64; 3]| {
        let solution = with_nodes(Problem::fit("x").spacing(Spacing::Even), &x, &[0.0, 1.0, 0.0]);
        single::rounded(&solution).unwrap().even.is_some()
    };
    assert!(
        is_even([4.0, 5.0, 6.0].map(|x| libm::scalbn(x, 125)))
            && !is_even([-2e38, 0.0, 2e38])
            && !is_even([0.0, 1e38, 2e38])
    );
}

fn comment_of(export: Export, solution: &Solution) -> String {
    export.code(solution).unwrap().comment.join(" ")
}

/// Floats near 2²⁴ are 2 apart. Those of the line through 1 and 2²⁴ + 1 miss it by up to 1, and by 1/√3 in the mean.
#[test]
fn the_comment_of_a_least_squares_fit_measures_the_rounded_table() {
    let line = Solver::new().knots(0).solve(&Problem::fit("1+2^24*x").build().unwrap()).unwrap();
    let float = comment_of(Export::new(Language::C).float_type(FloatType::Float), &line);
    assert!(float.contains("is about 5.774e-1, and its largest error about 8.01e0."), "{float}");
    let relative = Solver::new().knots(0).solve(&Problem::fit("1+2^24*x").relative(true).build().unwrap()).unwrap();
    assert!(
        comment_of(Export::new(Language::C).float_type(FloatType::Float), &relative).contains("error about 5.96e-8.")
    );
}

#[test]
fn coq_is_expected_to_reject_only_edited_nodes() {
    let mut fit = Solver::new().max_error(0.2).solve(&Problem::fit("x^2").build().unwrap()).unwrap();
    assert!(!comment_of(Export::new(Language::Coq), &fit).contains("reject"));
    (fit.spline, fit.is_from_file) = (Spline::new(vec![0.0, 1.0], vec![0.0, 1.0]).unwrap(), true);
    assert!(comment_of(Export::new(Language::Coq), &fit).contains("reject"));
}

/// Rounding adds one roundoff of 2²⁴ to the error 1/8, so the tolerance 1/4 is passed by 7/8.
#[test]
fn without_the_problem_rounding_is_added_to_an_absolute_error() {
    let comment = |is_relative: bool| {
        let problem = Problem::fit(|x: f64| x * x + 1.0).relative(is_relative).build().unwrap();
        let fit = Solver::new().max_error(0.25).solve(&problem).unwrap();
        let mut file = Vec::new();
        fit.write_json(&mut file).unwrap();
        let spline = Spline::new(vec![0.0, 1.0], vec![16_777_214.0, 16_777_215.0]).unwrap();
        let opened = Solution { spline, ..Solution::read_json(&file[..]).unwrap() };
        comment_of(Export::new(Language::C).float_type(FloatType::Float), &opened)
    };
    assert!(
        comment(false).contains("by up to 8.8e-1") && comment(false).contains("within 1.1e0"),
        "{}",
        comment(false)
    );
    assert!(!comment(true).contains("exceed"));
}

#[test]
fn the_comment_tells_what_happens_outside() {
    assert!(claim::outside(true).contains("end values hold") && claim::outside(false).contains("line continues"));
}
