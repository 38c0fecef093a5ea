//! Values that were computed without this crate, and exact Hessians for a person to read.

use std::fmt::Write;

use approx::assert_relative_eq;
use freeknot::block::{Point, Scheme, Stop};
use freeknot::nalgebra::DMatrix;
use freeknot::rug::{Float, Rational};
use freeknot::theory::{Assembly, Model, contraction};
use freeknot::{Number, Problem};
use serde_json::Value;

use crate::cases::{convert, ratio};
use crate::matrices::float;
use crate::support::{option, problem_of, reference};

fn rationals(list: &Value) -> Vec<Rational> {
    match list {
        Value::Array(entries) => entries.iter().flat_map(rationals).collect(),
        number => vec![number.as_str().unwrap().parse().unwrap()],
    }
}

/// Each row of `hessians.json`, with its energy, gradient and Hessian in one list.
fn symbolic_rows() -> impl Iterator<Item = (Problem, Point<Rational>, Vec<Rational>)> {
    reference("hessians").into_iter().map(|row| {
        let text = |key: &str| row[key].as_str().unwrap();
        let builder = match row.get("u") {
            Some(_) => Problem::fit(text("u")).weight(text("r")),
            None => {
                Problem::boundary_value(text("f")).a(text("a")).r(text("r")).right(text("beta")).penalty(text("gamma"))
            }
        };
        let expected = ["energy", "gradient", "hessian"].into_iter().flat_map(|key| rationals(&row[key])).collect();
        (builder.left(text("alpha")).build().unwrap(), Point::new(rationals(&row["c"]), rationals(&row["b"])), expected)
    })
}

/// The energy, the gradient and the Hessian in one list.
pub fn entries<T: freeknot::Real>(at: &Assembly<T>) -> Vec<T> {
    [&[at.energy()], at.gradient().as_slice(), at.hessian().unwrap().matrix().as_slice()].concat()
}

#[test]
fn rationals_equal_symbolic_differentiation() {
    for (problem, point, expected) in symbolic_rows() {
        assert_eq!(entries(&Model::exact(&problem).unwrap().at(&point).unwrap()), expected);
    }
}

#[test]
fn f64_matches_symbolic_differentiation() {
    for (problem, point, expected) in symbolic_rows() {
        let found = entries(&Model::new(&problem).unwrap().at(&convert(&point, Number::to_f64)).unwrap());
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.into_iter().zip(expected) {
            // Some thousand roundings: the energy of the first row is 1/100 of its terms.
            assert_relative_eq!(found, expected.to_f64(), epsilon = 0.0, max_relative = 1e-12);
        }
    }
}

#[test]
fn three_steps_of_each_scheme_match_numpy() {
    for row in reference("iterates") {
        let model = Model::new(&problem_of(&row).build().unwrap()).unwrap();
        let scheme =
            Scheme::ALL.into_iter().find(|scheme| option(&row, "method") == Some(&scheme.to_string())).unwrap();
        let knots: Vec<f64> = option(&row, "start").unwrap().split(',').map(|knot| knot.parse().unwrap()).collect();
        let run = scheme.iterate(&model, model.best_on(&knots).unwrap(), &0.0, 3).unwrap();
        assert_eq!((run.steps, run.stop), (3, Stop::StepLimit));
        let expected: Vec<f64> = serde_json::from_value(row["knots"].clone()).unwrap();
        // The reference is good to about 1e-11, and the schemes differ by 1e-5 or more.
        assert_relative_eq!(run.point.b[..], expected[..], epsilon = 1e-9);
    }
}

#[test]
fn mpfr_gives_minimisers_and_contractions_to_30_digits() {
    // 58 digits: the Hessian of Figure 1 has a condition number of about 1e20.
    const BITS: u32 = 192;
    for row in reference("minimisers") {
        let model = Model::precise(&problem_of(&row).build().unwrap(), BITS).unwrap();
        let read = |value: &Value| float(BITS, value.as_str().unwrap());
        let knots: Vec<Float> = row["knots"].as_array().unwrap().iter().map(read).collect();
        // Start from what f32 knows. A last step of 1e-20 leaves an error of about its square.
        let start: Vec<Float> = knots.iter().map(|knot| Float::with_val(BITS, knot.to_f32())).collect();
        let point = model.critical_point(&start, &float(BITS, "1e-20")).unwrap();
        let sigma = contraction(&model.at(&point).unwrap().hessian().unwrap(), 110).unwrap();
        let expected = knots.into_iter().chain([read(&row["contraction"]), read(&row["contraction"])]);
        for (found, expected) in point.b.into_iter().chain(sigma).zip(expected) {
            let error = (found / &expected - 1u32).abs();
            assert!(error < 1e-30, "{}: {expected} is missed by {error:.3}", row["args"]);
        }
    }
}

fn table(name: &str, matrix: &DMatrix<Rational>) -> String {
    let width = matrix.iter().map(|entry| entry.to_string().len()).max().unwrap() + 2;
    matrix.row_iter().fold(format!("{name}\n"), |mut text, row| {
        row.iter().for_each(|entry| write!(text, "{:>width$}", entry.to_string()).unwrap());
        text + "\n"
    })
}

fn report(problem: freeknot::ProblemBuilder, point: &Point<Rational>) -> String {
    let at = Model::exact(&problem.build().unwrap()).unwrap().at(point).unwrap();
    let row = |entries: &[Rational]| DMatrix::from_row_slice(1, entries.len(), entries);
    let parts = [
        ("c", row(&point.c)),
        ("b", row(&point.b)),
        ("energy", row(&[at.energy()])),
        ("gradient", row(at.gradient().as_slice())),
        ("F", row(at.forces().as_slice())),
        ("g", row(at.g().as_slice())),
        ("Hessian", at.hessian().unwrap().matrix().clone()),
        ("H_Sigma", at.h_sigma()),
        ("H_Lambda", at.h_lambda()),
    ];
    parts.iter().map(|(name, matrix)| table(name, matrix)).collect()
}

#[test]
fn exact_hessians_for_review() {
    let one_knot = Point::new([ratio(1, 2), ratio(1, 1)], [ratio(1, 2)]);
    insta::assert_snapshot!("fit_of_a_parabola", report(Problem::fit("x^2").left(0), &one_knot));
    let diffusion = Problem::boundary_value(-2).a("1 + x").r(1).right(1).penalty(10);
    insta::assert_snapshot!("diffusion_with_a_penalty", report(diffusion, &one_knot));
    let two_knots = Point::new([ratio(1, 1), ratio(-1, 1), ratio(2, 1), ratio(1, 2)], [ratio(1, 2)]);
    let kink = Problem::fit("abs(x)").on(-1, 1).fixed([0]);
    insta::assert_snapshot!("free_end_and_fixed_knot", report(kink, &two_knots));
}
