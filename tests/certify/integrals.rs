//! Enclosures of single formulas, against closed forms, exact rationals and published values.

use freeknot::Expr;
use freeknot::certify::{Bounds, CertifyError, enclose_integral, enclose_values};
use freeknot::rug::Rational;
use freeknot::rug::ops::Pow;

use crate::support::for_all;
use crate::{decimal, is_near};

fn parse(text: &str) -> Expr {
    text.parse().unwrap()
}

fn integral(formula: &str, left: &str, right: &str, bits: u32) -> Result<Bounds, CertifyError> {
    enclose_integral(&parse(formula), [&parse(left), &parse(right)], bits)
}

/// A formula at one point. That uses no Taylor coefficient, germ or panel.
fn value(formula: &str, x: &str) -> Bounds {
    enclose_values(&parse(formula), [&parse(x), &parse(x)], 400).unwrap()
}

/// The width that an integral of size about 1 may have: 16 guard bits, and 12 for up to 4,096 panels.
fn allowed_width(bits: u32) -> f64 {
    2f64.powi(28 - bits as i32)
}

#[test]
fn flints_integrals_are_enclosed() {
    let spikes = "sech(10*(x-0.2))^2+sech(100*(x-0.4))^4+sech(1000*(x-0.6))^6";
    let cases = [
        (spikes, "1", "0.2108027355005492773756432557", 1e-28),
        ("sin(x+exp(x))", "8", "0.3474001726572478078795122", 1e-25),
    ];
    for (formula, right, published, last_digit) in cases {
        let bounds = integral(formula, "0", right, 128).unwrap();
        assert!(is_near(&bounds, &decimal(published), last_digit) && bounds.width() < allowed_width(128), "{bounds}");
    }
}

/// Each integrand with an antiderivative, on (0, 1). Together they use every operation.
const ANTIDERIVATIVES: [(&str, &str); 32] = [
    ("sqrt(x)", "2/3*x*sqrt(x)"),
    ("cbrt(x-2)", "3/4*(x-2)*cbrt(x-2)"),
    ("x*exp(-x^2)", "-exp(-x^2)/2"),
    ("ln(x)", "x*ln(x)-x"),
    ("log2(x)", "(x*ln(x)-x)/ln(2)"),
    ("log10(x)", "(x*ln(x)-x)/ln(10)"),
    ("sin(9*x)", "-cos(9*x)/9"),
    ("x*cos(x^2)", "sin(x^2)/2"),
    ("tan(x)", "-ln(cos(x))"),
    ("asin(x)", "x*asin(x)+sqrt(1-x^2)"),
    ("acos(x)", "x*acos(x)-sqrt(1-x^2)"),
    ("atan(3*x)", "x*atan(3*x)-ln(1+9*x^2)/6"),
    ("sinh(x)*cosh(x)", "cosh(2*x)/4"),
    ("tanh(5*x)", "ln(cosh(5*x))/5"),
    ("sech(x)", "atan(sinh(x))"),
    ("erf(x)", "x*erf(x)+exp(-x^2)/sqrt(pi)"),
    ("erfc(x)", "x*(1-erf(x))-exp(-x^2)/sqrt(pi)"),
    ("expm1(2*x)", "exp(2*x)/2-x"),
    ("log1p(x-1)", "x*ln(x)-x"),
    ("asinh(3*x)", "x*ln(3*x+sqrt(9*x^2+1))-sqrt(9*x^2+1)/3"),
    ("acosh(1+x)", "(1+x)*ln(1+x+sqrt(x^2+2*x))-sqrt(x^2+2*x)"),
    ("atanh(x-1)", "(x*ln(x)+(2-x)*ln(2-x))/2"),
    ("sigmoid(5*x-2)", "ln(1+exp(5*x-2))/5"),
    ("pow(x,1.5)+pow(x-2,3)", "x^2.5/2.5+(x-2)^4/4"),
    ("1/(1+25*x^2)", "atan(5*x)/5"),
    ("(1+x)^(-7)-(x-1/2)^11", "-(1+x)^(-6)/6-(x-1/2)^12/12"),
    ("x^pi+2^x", "x^(pi+1)/(pi+1)+2^x/ln(2)"),
    ("x^x*(1+ln(x))", "x^x"),
    ("abs(x-1/3)+sign(x-1/e)", "(x-1/3)*abs(x-1/3)/2+abs(x-1/e)"),
    ("x+sqrt(relu(x-pi/6))", "x^2/2+2/3*relu(x-pi/6)^1.5"),
    ("min(x,1-x)+max(x^2,1/2)", "1/4+(x-1/2)/2-(x-1/2)*abs(x-1/2)/2+x/2+if(x^2<1/2,0,x^3/3-x/2+sqrt(2)/6)"),
    ("if(cos(x)>=x,1,0)*(sin(x)+1)", "min(x-cos(x),0)"),
];

#[test]
fn every_operation_integrates_to_its_antiderivative() {
    for (formula, antiderivative) in ANTIDERIVATIVES {
        let check = |(left, right, bits): (u32, u32, u32)| {
            let [left, right] = [left, right].map(|end| format!("{end}/101"));
            let bounds = integral(formula, &left, &right, bits).unwrap();
            let exact = value(antiderivative, &right).low().clone() - value(antiderivative, &left).low();
            // The reference has 400 bits.
            assert!(is_near(&bounds, &exact, 1e-110), "{formula}: {bounds} misses {exact}");
            assert!(bounds.width() < allowed_width(bits), "{formula}: {bounds} is wide");
        };
        for_all(8, (1..50u32, 51..101u32, 48..140u32), check);
    }
}

#[test]
fn piecewise_polynomials_integrate_to_exact_rationals() {
    let polynomial = || proptest::collection::vec(-9..=9, 1..14);
    let text = |coefficients: &[i32]| {
        coefficients.iter().rev().fold("0".to_owned(), |rest, term| format!("({rest})*x+({term})"))
    };
    let primitive = |coefficients: &[i32], x: &Rational| -> Rational {
        coefficients.iter().zip(1..).map(|(&term, order)| x.clone().pow(order) * term / order).sum()
    };
    let check = |(first, second, jump, bits): (Vec<i32>, Vec<i32>, i32, u32)| {
        let formula = format!("if(x<({jump})/70,{},{})", text(&first), text(&second));
        let [left, jump, right] = [(-9, 10), (jump, 70), (7, 9)].map(Rational::from);
        let exact = primitive(&first, &jump) - primitive(&first, &left) + primitive(&second, &right)
            - primitive(&second, &jump);
        let bounds = integral(&formula, "-0.9", "7/9", bits).unwrap();
        assert!(bounds.contains(&exact) && bounds.width() < allowed_width(bits), "{formula}: {bounds}");
    };
    for_all(100, (polynomial(), polynomial(), -60..50, 32..100u32), check);
}

/// With few terms allowed by a short interval, the remainder is far above the rounding errors.
#[test]
fn the_remainder_of_a_truncated_series_is_counted() {
    for halvings in 1..64 {
        let right = format!("2^(-{halvings})");
        let bounds = integral("exp(x)", "0", &right, 96).unwrap();
        assert!(bounds.contains(value("exp(x)-1", &right).low()), "to {right}: {bounds}");
    }
}

#[test]
fn singularities_at_ends_and_at_fractions_are_enclosed() {
    let cases = [
        ("x*ln(x)", "0", "1", "-1/4"),
        ("ln(x)^2", "0", "1", "2"),
        ("sqrt(x-0.1)", "0.1", "1.1", "2/3"),
        ("sqrt(1-x^2)", "-1", "1", "pi/2"),
        ("sqrt(x-x^2)", "0", "1", "pi/8"),
        ("x^(-1/3)", "0", "1", "3/2"),
        ("ln(abs(x-1/3))", "0", "1", "ln(1/3)/3+2*ln(2/3)/3-1"),
        ("if(x<0.3,0,sqrt(x-0.3))", "0", "1.3", "2/3"),
        ("sin(x)/x*x", "-1", "2", "cos(1)-cos(2)"),
        ("exp(-1e18*(x-0.3)^2)*1e9", "0", "1", "sqrt(pi)"),
        ("sin(x)^2+cos(x)^2-1", "0", "pi", "0"),
    ];
    for (formula, left, right, exact) in cases {
        let bounds = integral(formula, left, right, 96).unwrap();
        // The spike's formula loses 30 bits, where it subtracts 0.3.
        let lost = if formula.contains("1e18") { 30 } else { 0 };
        assert!(
            bounds.contains(value(exact, "0").low()) && bounds.width() < allowed_width(96 - lost),
            "{formula}: {bounds}"
        );
    }
    // Floats cannot come closer to ±1 than 2^-96, which leaves the square root of that.
    let chebyshev = integral("1/sqrt(1-x^2)", "-1", "1", 96).unwrap();
    assert!(chebyshev.contains(value("pi", "0").low()) && chebyshev.width() < allowed_width(96).sqrt());
}

#[test]
fn what_is_undefined_or_divergent_is_never_clipped() {
    let formulas = [
        "1/x",
        "1/(x-1/3)",
        "x^(-1.01)",
        "sqrt(x-1e-12)",
        "0*ln(x-1/2)",
        "tan(2*x)",
        "asin(x+1e-12)",
        "9^9^9^9",
        "0/0",
    ];
    for formula in formulas.into_iter().chain(["if(abs(x-0.7)<1e-15,ln(-1),1)", "(x-1/2)^0.5^2"]) {
        assert!(matches!(integral(formula, "0", "1", 96), Err(CertifyError::NotEnclosed { .. })), "{formula}");
        assert!(enclose_values(&parse(formula), [&parse("0"), &parse("1")], 96).is_err(), "{formula}");
    }
    for (left, right) in [("1", "0"), ("x", "1"), ("0", "9^9^9^9"), ("0", "exp(-1e8)")] {
        assert_eq!(integral("1", left, right, 96), Err(CertifyError::BadInterval));
    }
}

/// ∫₀¹ sin(1/x) dx = sin 1 − Ci 1.
#[test]
fn a_budget_that_runs_out_leaves_true_bounds() {
    let bounds = integral("sin(1/x)", "0", "1", 1024).unwrap();
    assert!(bounds.contains(&0.504_067_061_906_928_4) && bounds.width() > 1e-15, "{bounds}");
}

/// These integrals are zero, or all but zero, so they set no scale for the precision to aim at. A search that
/// aimed ever lower would spend its budget, and leave bounds that are wider than rounding.
#[test]
fn an_integrand_that_gives_no_scale_is_resolved_to_rounding() {
    for bits in [32, 47, 128] {
        for formula in ["1-x/x", "x^2/x-x", "sqrt(x^2)-abs(x)"] {
            for (left, right) in [("1/2", "3/2"), ("0", "1"), ("-1/3", "7/12")] {
                let bounds = integral(formula, left, right, bits).unwrap();
                assert!(bounds.contains(&0) && bounds.width() < allowed_width(bits), "{formula}: {bounds}");
            }
        }
        let bounds = integral("x^0.1e95", "0", "1", bits).unwrap();
        assert!(bounds.contains(&decimal("1e-94")) && bounds.width() < allowed_width(bits), "{bounds}");
        // Here it underflows even in MPFR.
        let bounds = integral("x^0.1e95", "1/12", "11/12", bits).unwrap();
        assert!(*bounds.low() <= 0 && *bounds.high() > 0 && bounds.width() < decimal("1e-1000"), "{bounds}");
    }
}
