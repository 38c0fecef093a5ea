//! The crate's exact matrices as a Coq file. `scripts/test-proofs` has Coq prove that its own definitions give them.

use std::fmt::Write;

use freeknot::Problem;
use freeknot::block::Point;
use freeknot::nalgebra::DMatrix;
use freeknot::rug::Rational;
use freeknot::theory::{Floors, Model, lemma_4_2_lambda, lemma_4_2_sigma, lemma_4_3_bound};

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/proofs-notes/coq/Crate.v");
const HEAD: &str = "\
(** The matrices that the crate assembles in rationals are those of Definitions.v.

    tests/theory/coq.rs writes this file, and fails if it is out of date. Each polynomial starts with its constant. *)

From Freeknot Require Import Polynomials.
";

/// Each polynomial is its coefficients from the constant on, and each list has spaces between its numbers.
enum Data {
    Fit { u: &'static str },
    Equation { a: &'static str, mu: &'static str, f: &'static str, beta: &'static str, gamma: &'static str },
}

struct Case {
    data: Data,
    r: &'static str,
    r0: &'static str,
    alpha: &'static str,
    c: &'static str,
    b: &'static str,
}

/// No point is critical, so that the forces show, and no two cells are equal.
const CASES: [Case; 5] = [
    Case { data: Data::Fit { u: "0 0 1" }, r: "1", r0: "1", alpha: "0", c: "1/2 1", b: "1/3" },
    Case { data: Data::Fit { u: "1 -2 0 3" }, r: "2 1", r0: "2", alpha: "1/2", c: "-1 2 -1/2 3", b: "1/5 1/2 9/10" },
    Case {
        data: Data::Equation { a: "2", mu: "2", f: "1 1", beta: "1", gamma: "4" },
        r: "0",
        r0: "0",
        alpha: "0",
        c: "3",
        b: "",
    },
    Case {
        data: Data::Equation { a: "1 1", mu: "1", f: "2", beta: "0", gamma: "10" },
        r: "0",
        r0: "0",
        alpha: "0",
        c: "1 -2 1/2",
        b: "1/2 2/3",
    },
    Case {
        data: Data::Equation { a: "3 -1 1", mu: "5/2", f: "1 0 -4", beta: "2", gamma: "3" },
        r: "1 0 2",
        r0: "1/2",
        alpha: "-1",
        c: "2 -1 3/2 -3",
        b: "2/5 1/2 4/5",
    },
];
const TAU: &str = "3/4";

fn rational(text: &str) -> Rational {
    text.parse().unwrap()
}

fn rationals(list: &str) -> Vec<Rational> {
    list.split_whitespace().map(rational).collect()
}

fn formula(coefficients: &str) -> String {
    let terms: Vec<String> =
        coefficients.split(' ').zip(0..).map(|(factor, power)| format!("({factor})*x^{power}")).collect();
    terms.join("+")
}

fn list<'a>(numbers: impl Iterator<Item = &'a Rational>) -> String {
    format!("[{}]", numbers.map(Rational::to_string).collect::<Vec<_>>().join("; "))
}

fn polynomial(coefficients: &str) -> String {
    format!("(polynomial {})", list(rationals(coefficients).iter()))
}

fn module(index: usize, case: &Case) -> String {
    let Case { r, r0, alpha, .. } = *case;
    let (problem, floors, mu, in_coq) = match case.data {
        Data::Fit { u } => (
            Problem::fit(formula(u)).weight(formula(r)),
            Floors::fit(rational(r0)),
            "0",
            format!("Fit {} {} ({alpha})", polynomial(r), polynomial(u)),
        ),
        Data::Equation { a, mu, f, beta, gamma } => (
            Problem::boundary_value(formula(f)).a(formula(a)).r(formula(r)).right(beta).penalty(gamma),
            Floors::boundary_value(rational(mu), rational(r0)),
            mu,
            format!("Equation {} {} {} ({alpha}) ({beta}) ({gamma})", polynomial(a), polynomial(r), polynomial(f)),
        ),
    };
    let (point, n) = (Point::new(rationals(case.c), rationals(case.b)), rationals(case.b).len());
    let at = Model::exact(&problem.left(alpha).build().unwrap()).unwrap().at(&point).unwrap();
    let (m, theta, tau) = (2 * n + 1, list(point.iter()), rational(TAU));

    let (whole, sigma) = (lemma_4_3_bound(&at, &floors, &tau).unwrap(), lemma_4_2_sigma(&at, &floors).unwrap());
    let mut matrices: Vec<(&str, String, DMatrix<Rational>)> = vec![
        ("hessian", format!("hessian_formula P {n} θ"), at.hessian().unwrap().matrix().clone()),
        ("sigma", format!("H_Sigma {n} θ (r_of P)"), sigma.left),
        ("sigma_bound", format!("Sigma_bound {n} θ ({r0})"), sigma.right),
        ("lemma_4_3_bound", format!("hessian_bound P {n} θ ({mu}) ({r0}) ({TAU})"), whole.right),
    ];
    if matches!(case.data, Data::Equation { .. }) {
        let lambda = lemma_4_2_lambda(&at, &floors, &tau).unwrap();
        matrices.push(("lambda", format!("H_Lambda {n} θ (a_of P)"), lambda.left));
        matrices.push(("lambda_bound", format!("Lambda_bound {n} θ (a_of P) ({mu}) ({TAU})"), lambda.right));
    }

    let mut text = format!("\nSection Case_{index}.\n  Let P := {in_coq}.\n  Let θ := entries {theta}.\n");
    writeln!(text, "  Let smooth : is_smooth P. Proof. show_smooth. Qed.").unwrap();
    writeln!(text, "  Let ordered : is_ordered {n} θ. Proof. show_ordered. Qed.").unwrap();
    let gradient = list(at.gradient().iter());
    writeln!(text, "\n  Example gradient_{index} : equal {m} (gradient_formula P {n} θ) (entries {gradient}).")
        .unwrap();
    writeln!(text, "  Proof. each_entry. Qed.").unwrap();
    for (name, matrix, entries) in matrices {
        let rows: Vec<String> = entries.row_iter().map(|row| list(row.iter())).collect();
        let rows = rows.join(";\n     ");
        writeln!(text, "\n  Example {name}_{index} : agrees {m} ({matrix})\n    [{rows}].\n  Proof. each_entry. Qed.")
            .unwrap();
    }
    text + &format!("End Case_{index}.\n")
}

#[test]
fn the_coq_file_holds_the_crates_matrices() {
    let file = HEAD.to_owned() + &CASES.iter().zip(1..).map(|(case, index)| module(index, case)).collect::<String>();
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(SNAPSHOT, &file).unwrap();
    }
    let saved = std::fs::read_to_string(SNAPSHOT).unwrap();
    let first_change = saved.lines().zip(file.lines()).find(|(saved, new)| saved != new);
    assert!(saved == file, "Crate.v is out of date, first at {first_change:?}; INSTA_UPDATE=always rewrites it");
}
