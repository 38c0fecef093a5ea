//! The enclosures of a spline's errors, against solutions that are known.

use std::ops::RangeInclusive;

use freeknot::certify::{Bounds, Certificate, Certifier, GlobalCertifier};
use freeknot::{Problem, ProblemBuilder, Solver, Spline};
use proptest::prelude::*;

use crate::support::{effort, for_all_counting, problem_of, reference};

/// The sums and samples here are good to this share, and the numbers in the formulas to far less.
const QUADRATURE: f64 = 1e-6;

fn range(bounds: Option<&Bounds>) -> RangeInclusive<f64> {
    let json = serde_json::to_value(bounds.unwrap()).unwrap();
    let end = |side: usize| json[side].as_str().unwrap().parse().unwrap();
    end(0)..=end(1)
}

#[track_caller]
fn assert_encloses(bounds: Option<&Bounds>, value: f64, width: f64) {
    let (low, high) = range(bounds).into_inner();
    assert!(low <= value * (1.0 + QUADRATURE) && value * (1.0 - QUADRATURE) <= high, "{value} in {low} to {high}");
    assert!(high - low <= width * high, "{low} to {high}");
}

/// The errors have a precision of their own. Few bits only shorten the local proof, which is not read here.
fn certify(problem: ProblemBuilder, spline: &Spline) -> Certificate {
    Certifier::new().bits(32).certify_spline(&problem.build().unwrap(), spline).unwrap()
}

/// A function g with g(0) = 0, its derivatives as formulas, and g and g′ as closures.
type Shape = ([&'static str; 3], fn(f64) -> [f64; 2]);
type Coefficient = (&'static str, fn(f64) -> f64);

const SHAPES: [Shape; 5] = [
    (["x^(2/3)", "2/3*x^(-1/3)", "-2/9*x^(-4/3)"], |x| [x.powf(2.0 / 3.0), 2.0 / 3.0 / x.cbrt()]),
    (["x^(5/3)", "5/3*x^(2/3)", "10/9*x^(-1/3)"], |x| [x.powf(5.0 / 3.0), 5.0 / 3.0 * x.powf(2.0 / 3.0)]),
    (["sin(9*x)", "9*cos(9*x)", "-81*sin(9*x)"], |x| [(9.0 * x).sin(), 9.0 * (9.0 * x).cos()]),
    (["exp(3*x)-1", "3*exp(3*x)", "9*exp(3*x)"], |x| [(3.0 * x).exp_m1(), 3.0 * (3.0 * x).exp()]),
    (["relu(x-0.5)^2", "2*relu(x-0.5)", "if(x<0.5,0,2)"], |x| [(x - 0.5).max(0.0).powi(2), 2.0 * (x - 0.5).max(0.0)]),
];
const REACTIONS: [Coefficient; 4] = [
    ("0", |_| 0.0),
    ("1", |_| 1.0),
    ("300*x", |x| 300.0 * x),
    ("if(x<0.5,0,40)", |x| if x < 0.5 { 0.0 } else { 40.0 }),
];

/// On (0, 1), a is 1 + `tilt` x, times `factor` beyond `jump`. The solution has the flux (1 + `tilt` x) g′.
#[derive(Clone, Debug)]
struct Equation {
    shape: usize,
    reaction: usize,
    tilt: f64,
    jump: f64,
    factor: f64,
}

impl Equation {
    /// u, u′ and a.
    fn at(&self, x: f64) -> [f64; 3] {
        let (g, factor) = (SHAPES[self.shape].1, if x < self.jump { 1.0 } else { self.factor });
        [g(self.jump)[0] + (g(x)[0] - g(self.jump)[0]) / factor, g(x)[1] / factor, (1.0 + self.tilt * x) * factor]
    }

    /// An end is pinned unless it is 0, for a flux, or 1, for a penalty.
    fn problem(&self, left: u8, right: u8) -> ProblemBuilder {
        let (Self { tilt, jump, factor, .. }, [g, slope, bend]) = (self, SHAPES[self.shape].0);
        let (r, at_jump) = (REACTIONS[self.reaction].0, self.at(*jump)[0]);
        let u = format!("if(x<{jump},{g},{at_jump}+({g}-({at_jump}))/{factor})");
        let f = format!("({r})*{u}-{tilt}*({slope})-(1+{tilt}*x)*({bend})");
        let problem = Problem::boundary_value(f).a(format!("(1+{tilt}*x)*if(x<{jump},1,{factor})")).r(r);
        let flux = |x: f64| self.at(x)[1] * self.at(x)[2];
        let has_left_flux = left == 0 && flux(0.0).is_finite() && (self.reaction > 0 || right > 0);
        let problem = if has_left_flux { problem.left_flux(flux(0.0)) } else { problem.left(0) };
        match right {
            0 => problem.right_flux(flux(1.0)),
            1 => problem.right(self.at(1.0)[0]).penalty(50),
            _ => problem.right(self.at(1.0)[0]),
        }
    }

    /// The error in energy and the largest one, by the midpoint rule in ∛x, in which all is smooth between the breaks.
    fn errors(&self, spline: &Spline) -> [f64; 2] {
        const STEPS: u32 = 40_000;
        let mut breaks = [spline.x(), &[self.jump, 0.5]].concat();
        breaks.sort_by(f64::total_cmp);
        let miss = |x: f64| (spline.eval(x) - self.at(x)[0]).abs();
        let (mut squared, mut largest) = (0.0, breaks.iter().map(|&x| miss(x)).fold(0.0, f64::max));
        for ends in breaks.windows(2).filter(|ends| ends[0] < ends[1]) {
            let (from, step) = (ends[0].cbrt(), (ends[1].cbrt() - ends[0].cbrt()) / f64::from(STEPS));
            let slope = (spline.eval(ends[1]) - spline.eval(ends[0])) / (ends[1] - ends[0]);
            for root in (0..STEPS).map(|index| from + (f64::from(index) + 0.5) * step) {
                let x = root.powi(3);
                let [_, exact, a] = self.at(x);
                squared += (a * (slope - exact).powi(2) + REACTIONS[self.reaction].1(x) * miss(x).powi(2))
                    * 3.0
                    * root
                    * root
                    * step;
                largest = largest.max(miss(x));
            }
        }
        [squared.sqrt(), largest]
    }
}

#[test]
fn both_enclosures_hold_the_errors_of_any_spline() {
    let pick = |values: &[f64]| prop::sample::select(values.to_vec());
    let equation =
        (0..SHAPES.len(), 0..REACTIONS.len(), pick(&[0.0, 3.0]), pick(&[0.3, 0.75]), pick(&[1.0, 0.1, 20.0]))
            .prop_map(|(shape, reaction, tilt, jump, factor)| Equation { shape, reaction, tilt, jump, factor });
    let noise = (pick(&[0.0, 1e-3, 1.0]), prop::collection::vec(-1.0..1.0, 8));
    for_all_counting(
        100,
        (equation, 0..3u8, 0..3u8, 0..7usize, 0..2usize, noise),
        |(equation, left, right, knots, moves, (size, noise))| {
            let problem = equation.problem(left, right);
            let solution =
                Solver::new().knots(knots).iterations(100 * moves).solve(&problem.clone().build().unwrap()).unwrap();
            let y = solution.spline().y().iter().zip(noise).map(|(y, noise): (_, f64)| y + size * noise).collect();
            let spline = Spline::new(solution.spline().x().to_vec(), y).unwrap();
            let (certificate, [error, largest]) = (certify(problem, &spline), equation.errors(&spline));
            assert_encloses(certificate.error.as_ref(), error, 1e-3);
            assert_encloses(certificate.max_error.as_ref(), largest, 1e-2);
            [size > 0.0, left == 0 || right < 2]
        },
    );
}

#[test]
fn the_reference_equations_are_enclosed_closely() {
    let most = if effort() > 1 { 100 } else { 8 };
    for row in reference("optima").iter().filter(|row| row["args"][0] == "solve" && row["n"].as_u64().unwrap() <= most)
    {
        let solver = Solver::new().knots(row["n"].as_u64().unwrap() as usize);
        let solution = solver.solve(&problem_of(row).build().unwrap()).unwrap();
        let certificate = Certifier::new().certify(&solution).unwrap();
        assert_encloses(certificate.error.as_ref(), solution.error(), 1e-3);
    }
}

/// On the whole cell, plain intervals bound neither quotient. With f = 1/√(x (1 − x)), u′ = asin(1 − 2x).
#[test]
fn a_cell_with_no_finite_bound_is_cut() {
    let line = Spline::new(vec![0.0, 1.0], vec![0.0; 2]).unwrap();
    let half_pi = std::f64::consts::FRAC_PI_2;
    let certificate = certify(Problem::boundary_value("(x*(1-x))^(-0.5)"), &line);
    assert_encloses(certificate.error.as_ref(), (half_pi * half_pi - 2.0).sqrt(), 1e-3);
    assert_encloses(certificate.max_error.as_ref(), (half_pi - 1.0) / 2.0, 1e-2);
    for problem in [Problem::boundary_value("1/(x^2-x+0.3)"), Problem::boundary_value(1).r("1/(x^2-x+0.3)")] {
        let solution = Solver::new().knots(1).solve(&problem.build().unwrap()).unwrap();
        assert_encloses(Certifier::new().certify(&solution).unwrap().error.as_ref(), solution.error(), 1e-3);
    }
}

#[test]
fn an_exact_spline_has_no_error_and_one_that_overflows_says_so() {
    let line = |end: f64| Spline::new(vec![0.0, 1.0], vec![1.0, end]).unwrap();
    let certify = |end: f64| certify(Problem::boundary_value(0).left(1).right(2), &line(end));
    let error = range(certify(2.0).error.as_ref());
    assert!(*error.start() == 0.0 && *error.end() < f64::EPSILON, "{error:?}");
    assert!(certify(1e200).accuracy.unwrap().contains("the values are too large"));
}

#[test]
fn the_sentence_rounds_each_bound_outwards() {
    let line = Spline::new(vec![0.0, 1.0], vec![0.0; 2]).unwrap();
    let certificate = certify(Problem::boundary_value("x"), &line);
    let sentence = certificate.accuracy.unwrap();
    let shown: Vec<f64> = sentence.split(' ').filter_map(|word| word.parse().ok()).collect();
    for (shown, bounds) in shown.chunks(2).zip([certificate.error, certificate.max_error]) {
        assert!(shown[0] <= *range(bounds.as_ref()).start() && *range(bounds.as_ref()).end() <= shown[1], "{sentence}");
    }
    assert_eq!(shown.len(), 4);
}

/// The fluxes as typed raise the solution by 100 above x².
#[test]
fn the_sentence_names_the_solution_that_it_is_about() {
    let problem = Problem::with_exact_solution("x^2").r(1e-9).left_flux(0).right_flux("2.0000001");
    let line = Spline::new(vec![0.0, 1.0], vec![100.0, 101.0]).unwrap();
    let certificate = certify(problem, &line);
    assert_encloses(certificate.max_error.as_ref(), 0.25, 1e-2);
    assert!(certificate.accuracy.unwrap().ends_with("with the end conditions as typed."));
}

#[test]
fn a_spike_that_the_solver_misses_is_in_the_error() {
    let problem = Problem::boundary_value("1-2e5*exp(-1e12*(1+cos(7*x)))").penalty(1e4).build().unwrap();
    let solution = Solver::new().knots(0).solve(&problem).unwrap();
    let error = range(Certifier::new().certify(&solution).unwrap().error.as_ref());
    assert!(
        *error.start() <= 0.258_622_5 && 0.258_621_5 <= *error.end() && error.end() - error.start() < 3e-4,
        "{error:?}"
    );
    assert!(GlobalCertifier::new().certify(&solution).unwrap().lower_bound <= 0.258_622_5);
}

/// ∫ x (x² − x)² = 1/60 on (0, 1), and the outer line goes on to π: ∫ (sin x − 1/2)² = 3π/4 − 2.
#[test]
fn a_fit_has_its_error_and_no_largest_one() {
    let pi = std::f64::consts::PI;
    for (problem, spline, squared) in [
        (Problem::fit("x^2").weight("x"), Spline::new(vec![0.0, 0.3, 1.0], vec![0.0, 0.3, 1.0]), 1.0 / 60.0),
        (Problem::fit("sin(x)").on(0, "pi"), Spline::new(vec![0.0, pi], vec![0.5; 2]), 0.75 * pi - 2.0),
    ] {
        let certificate = certify(problem, &spline.unwrap());
        assert_encloses(certificate.error.as_ref(), f64::sqrt(squared), 1e-12);
        assert!(
            certificate.max_error.is_none()
                && certificate.accuracy.unwrap().starts_with("The error of this spline is between")
        );
    }
}
