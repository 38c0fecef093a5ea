//! MPFR and exact integrals against closed forms.

use freeknot::block::Point;
use freeknot::rug::float::Constant;
use freeknot::rug::ops::Pow;
use freeknot::rug::{Float, Rational};
use freeknot::theory::Model;
use freeknot::{Problem, ProblemBuilder};

use crate::cases::ratio;
use crate::matrices::float;

const BITS: u32 = 160;

/// Closed forms are evaluated with bits to spare.
fn wide(value: impl Into<Rational>) -> Float {
    Float::with_val(4096, value.into())
}

fn pi() -> Float {
    Float::with_val(4096, Constant::Pi)
}

/// The integral of a fit's weight × target, which is minus the gradient by α at the zero network.
fn integral(fit: ProblemBuilder, bits: u32) -> Float {
    let model = Model::precise(&fit.build().unwrap(), bits).unwrap();
    -model.at(&Point::new(vec![Float::new(bits); 2], [])).unwrap().gradient()[0].clone()
}

/// Two rounded integrals and their sum cost three roundings; the rest is room for mixed signs.
fn assert_all_bits(found: Float, expected: &Float, name: &str) {
    let error = (Float::with_val(expected.prec(), &found) / expected - 1u32).abs();
    assert!(error.clone() << found.prec() <= 16, "{name}: {found} has the relative error {error:.3}");
}

fn assert_integrals(table: &[(&str, [&str; 2], Float)]) {
    for (target, [left, right], expected) in table {
        assert_all_bits(integral(Problem::fit(*target).on(*left, *right), BITS), expected, target);
    }
}

#[test]
fn every_function_of_the_language() {
    let (unit, one, ln2) = (["0", "1"], || wide(1), wide(2).ln());
    assert_integrals(&[
        ("exp(x) + e^x", unit, one().exp_m1() * 2),
        ("sqrt(x) + cbrt(x)", unit, wide((17, 12))),
        ("ln(x) + log2(x) + log10(x)", unit, -one() - ln2.clone().recip() - wide(10).ln().recip()),
        ("sin(x) + cos(x/2)", ["0", "pi"], wide(4)),
        ("tan(x)", unit, -one().cos().ln()),
        ("asin(x) + 2*acos(x)", unit, pi() / 2 + 1),
        ("atan(x)", unit, pi() / 4 - ln2 / 2),
        ("sinh(x) + 2*cosh(x)", unit, one().cosh() - 1 + one().sinh() * 2),
        ("tanh(x) + sech(x)", unit, one().cosh().ln() + one().sinh().atan()),
        ("erf(x)", unit, one().erf() + (-one()).exp_m1() / pi().sqrt()),
        ("erfc(x)", unit, 1 - one().erf() - (-one()).exp_m1() / pi().sqrt()),
        ("expm1(x) + 2*log1p(x)", unit, one().exp() + wide(2).ln() * 4 - 4),
        ("asinh(x)", unit, (wide(2).sqrt() + 1u32).ln() - wide(2).sqrt() + 1),
        ("acosh(1 + x)", unit, (wide(3).sqrt() + 2u32).ln() * 2 - wide(3).sqrt()),
        ("atanh(x/2)", unit, wide(3).ln() / 2 + wide((3, 4)).ln()),
        ("sigmoid(x) + pow(x, 3)", unit, ((one().exp() + 1u32) / 2u32).ln() + wide((1, 4))),
    ]);
}

#[test]
fn kinks_and_jumps_at_points_that_f64_cannot_hold() {
    assert_integrals(&[
        ("abs(sin(x))", ["0", "4"], wide(4).cos() + 3),
        ("if(x^2 < 2, 1, 3)", ["0", "2"], 6 - wide(2).sqrt() * 2),
        ("max(sin(x), cos(x)) + min(x, 1/3)", ["0", "pi/2"], wide(2).sqrt() + pi() / 6 - wide((1, 18))),
        ("relu(exp(x) - 2) + sign(x - 0.1)", ["0", "1"], wide(1).exp() + wide(2).ln() * 2 - wide((16, 5))),
    ]);
}

#[test]
fn layers_and_oscillation() {
    assert_integrals(&[
        ("1 + 1e6*sech(1e6*(x - 0.3))^2", ["0", "1"], wide(3)),
        ("1 + 1e9*exp(-1e9*x)", ["0", "1"], wide(2)),
        ("1 + sin(100*x)", ["0", "1"], (1 - wide(100).cos()) / 100 + 1),
    ]);
}

#[test]
fn singularities_at_either_end_and_inside() {
    assert_integrals(&[
        ("x^(-0.4)", ["0", "1"], wide((5, 3))),
        ("(1 - x^2)^(-1/4)", ["-1", "1"], pi().sqrt() * wide((3, 4)).gamma() / wide((5, 4)).gamma()),
        ("sqrt(pi - x)", ["0", "pi"], pi().pow(1.5) * 2 / 3),
        ("abs(x - 1/3)^(-1/4)", ["0", "1"], (wide((1, 3)).pow(0.75) + wide((2, 3)).pow(0.75)) * 4 / 3),
    ]);
}

#[test]
fn formulas_that_cancel() {
    // The second is the derivative of (1 − cos x)/x.
    assert_integrals(&[("sin(x)/x - (1 - cos(x))/x^2", ["0", "1"], 1 - wide(1).cos())]);
    assert_integrals(&[("(1e100 + exp(x)) - 1e100 + 1", ["0", "1"], wide(1).exp())]);
}

#[test]
fn any_precision() {
    for bits in [53, 1000] {
        assert_all_bits(integral(Problem::fit("4/(1 + x^2)"), bits), &pi(), "pi");
    }
    assert_all_bits(integral(Problem::fit("x^2"), 65_536), &(Float::with_val(70_000, 1) / 3), "a third");
}

/// For −u″ = f the best values are those of u itself, wherever the knots are.
#[test]
fn a_source_that_is_not_integrable_at_a_pinned_end() {
    let problem = Problem::with_exact_solution("x^0.7").right_flux("0.7").build().unwrap();
    let (model, knot) = (Model::precise(&problem, BITS).unwrap(), float(BITS, "0.25"));
    let values = model.at(&model.best_on(&[knot]).unwrap()).unwrap().values();
    // Solving for two unknowns costs a few bits.
    assert!((values[1].clone() - wide((1, 4)).pow(wide((7, 10)))).abs() << (BITS - 8) < 1);
}

/// The f that is derived here is zero only after rounding errors have cancelled.
#[test]
fn a_source_that_is_pure_rounding_noise() {
    let problem = Problem::with_exact_solution("ln(1 + 3*x)").a("1/3 + x").penalty(1).build().unwrap();
    let at = Model::precise(&problem, BITS).unwrap().at(&Point::new([Float::new(BITS)], [])).unwrap();
    assert_all_bits(at.gradient()[0].clone(), &-wide(4).ln(), "the penalty alone");
}

#[test]
fn exact_integrals_of_pieces() {
    let table = [
        ("abs(x^2 - 1/4)", ratio(1, 4)),
        ("abs(x^2 + 1)", ratio(4, 3)),
        ("sign((3*x - 1)^2*(7*x - 5))", ratio(-3, 7)),
        ("if(x <= 2, x, exp(x))", ratio(1, 2)),
        ("if(abs(x - 0.3) < 1e-9, 1e9, 0)", ratio(2, 1)),
        ("2^-3*x^0 + 1e-3", ratio(63, 500)),
    ];
    for (target, expected) in table {
        let model = Model::exact(&Problem::fit(target).build().unwrap()).unwrap();
        assert_eq!(model.at(&Point::new(vec![Rational::new(); 2], [])).unwrap().gradient()[0], -expected, "{target}");
    }
}

/// Found by fuzzing: every model first resolves its data in f64, and that spent its whole budget
/// where x²² underflows. The solver's notes would say so.
#[test]
fn a_tail_that_underflows_leaves_the_budget_alone() {
    let problem = Problem::fit("if(x < 1, -x^22, 1e-3/x)").build().unwrap();
    assert_eq!(freeknot::Solver::new().knots(0).solve(&problem).unwrap().notes(), [""; 0]);
    let at = Model::exact(&problem).unwrap().at(&Point::new(vec![Rational::new(); 2], [])).unwrap();
    assert_eq!(at.energy(), ratio(1, 90));
}
