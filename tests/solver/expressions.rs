//! Reading, evaluating and differentiating formulas.

use approx::assert_relative_eq;
use freeknot::Expr;

fn formula(text: &str) -> Expr {
    text.parse().unwrap()
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("2**-x", 0.125),
        ("1-x-1", -3.0),
        ("12/x/2", 2.0),
        ("2*-x", -6.0),
        ("1.e1+.5E+1", 15.0),
    ];
    let choices = [
        ("if(x<3,1,2)", 2.0),
        ("if(x<=3,1,2)", 1.0),
        ("if(x>=3,1,sqrt(-1))", 1.0),
        ("min(x,1)+max(x,1)", 4.0),
        ("sign(x-3)", 0.0),
    ];
    for (text, value) in cases.into_iter().chain(choices) {
        assert_eq!(formula(text).eval(3.0), value, "{text}");
    }
}

#[test]
fn undefined_parts_are_not_hidden() {
    for text in ["sqrt(-x)", "max(ln(-x),1)", "relu(ln(-x))", "sign(ln(-x))", "ln(-x)^0", "if(ln(-x)<1,1,2)"] {
        assert!(formula(text).eval(1.0).is_nan(), "{text}");
    }
}

#[test]
fn parts_may_leave_the_range_of_f64() {
    // The exponents 999.9 and 1000 are rounded, which leaves 1e-13.
    assert_relative_eq!(formula("cosh(1000*x)/cosh(1000)").eval(0.9999), (-0.1f64).exp(), max_relative = 1e-12);
    assert_relative_eq!(formula("1e400*x*1e-399").eval(2.0), 20.0, max_relative = 1e-12);
    assert_eq!(formula("1/(1+exp(-2000*x))").derivative().derivative().eval(-1.0), 0.0);
    assert_eq!(formula("9^9^9^9").eval(0.0), f64::INFINITY);
}

#[test]
fn functions_agree_with_their_definitions() {
    for (text, definition) in [
        ("pow(x,2.5)+pow(-x,3)", "x^2.5-x^3"),
        ("sigmoid(x)", "(1+tanh(x/2))/2"),
        ("asinh(-x)", "-ln(x+sqrt(x^2+1))"),
        ("acosh(1+x)", "ln(1+x+sqrt(x^2+2*x))"),
        ("atanh(x)", "ln((1+x)/(1-x))/2"),
        ("expm1(x)", "exp(x)-1"),
        ("log1p(x)", "ln(1+x)"),
        ("erfc(x)", "1-erf(x)"),
        ("expm1(1e-20*x)+log1p(1e-20*x)", "2e-20*x"),
    ] {
        // The definitions round a few times, and cancel less than a digit.
        assert_relative_eq!(
            formula(text).eval(0.6),
            formula(definition).eval(0.6),
            max_relative = 1e-14,
            epsilon = 0.0
        );
    }
    for text in ["acosh(x/2)", "acosh(-1e9*x)", "acosh(-1e400*x)", "atanh(2*x)", "log1p(-2*x)", "log1p(-1e400*x)"] {
        assert!(formula(text).eval(1.0).is_nan(), "{text}");
    }
}

#[test]
fn functions_follow_their_arguments_beyond_the_range_of_f64() {
    let logarithm = 400.0 * std::f64::consts::LN_10;
    for (text, value) in [
        ("asinh(-1e400*x)", -logarithm - std::f64::consts::LN_2),
        ("acosh(1e400*x)", logarithm + std::f64::consts::LN_2),
        ("log1p(1e400*x)", logarithm),
        ("1e400*(expm1(1e-400*x)+log1p(1e-400*x)+asinh(1e-400*x)+atanh(1e-400*x))", 4.0),
        ("expm1(1000*x)/exp(1000)", 1.0),
        ("sigmoid(-1000*x)*exp(1000)", 1.0),
        ("pow(1e400*x,0.5)/1e200", 1.0),
        ("erfc(1e400*x)+erfc(-1e400*x)", 2.0),
        // From mpmath.
        ("erfc(30*x)*exp(900)", 0.01879588886141675),
    ] {
        // A logarithm near 1000 is rounded to 1e-13.
        assert_relative_eq!(formula(text).eval(1.0), value, max_relative = 1e-12);
    }
}

#[test]
fn derivatives_match_central_differences() {
    let names = "sqrt cbrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh sech erf abs sign relu \
                 expm1 log1p asinh atanh erfc sigmoid";
    let others =
        ["x^x", "2^x", "x^-3", "x^0.7", "x/(1+x^2)", "min(x,x^2)", "max(x,x^2)", "if(x<1,x^3,x)", "relu(x-1)^0.5"];
    let others = others.into_iter().chain(["acosh(1+x^2)", "pow(x,x)", "pow(-x,3)"]);
    for text in names.split(' ').map(|name| format!("{name}(x^2+x/5)")).chain(others.map(String::from)) {
        for function in [formula(&text), formula(&text).derivative()] {
            let difference = (function.eval(0.6 + 1e-6) - function.eval(0.6 - 1e-6)) / 2e-6;
            // Rounding leaves 1e-16/1e-6 in the difference.
            assert_relative_eq!(function.derivative().eval(0.6), difference, max_relative = 1e-8, epsilon = 1e-9);
        }
    }
}

#[test]
fn errors_point_at_their_column() {
    for (text, column) in [
        ("", 1),
        ("2x", 2),
        ("sin x", 5),
        ("1+(x", 5),
        ("x+y", 3),
        ("é+", 1),
        ("if(x,1,2)", 5),
        ("min(x)", 6),
        ("x)", 2),
    ] {
        assert_eq!(text.parse::<Expr>().unwrap_err().column(), column, "{text}");
    }
}

#[test]
fn limits_hold_from_both_sides() {
    let nested = |levels: usize| format!("{}x{}", "(".repeat(levels), ")".repeat(levels));
    let long = |bytes: usize| format!("{:bytes$}", "x+".repeat(32_767) + "x");
    let pairs =
        [(nested(200), nested(201)), (long(65_535) + " ", long(65_535) + "  "), ("1e-10000".into(), "1e-10001".into())];
    for (within, beyond) in pairs {
        assert!(within.parse::<Expr>().is_ok());
        assert!(beyond.parse::<Expr>().unwrap_err().to_string().contains("limit"));
    }
}

#[test]
fn a_deep_products_derivatives_stay_small() {
    let second = formula(&vec!["x"; 5000].join("*")).derivative().derivative();
    assert_eq!(second.eval(1.0), 5000.0 * 4999.0);
}
