//! Germs, exact values and Taylor coefficients, against closed forms and against values at points.

use rug::{Float, Rational};

use super::*;

const BITS: u32 = 64;

fn unlimited() -> Budget {
    Budget::new(u64::MAX)
}

fn encloser(formula: &str, bits: u32) -> Encloser {
    Encloser::new(&formula.parse().unwrap(), bits, &mut unlimited()).unwrap()
}

fn span(low: f64, high: f64) -> Interval {
    Interval::from_f64(low, BITS).hull(&Interval::from_f64(high, BITS)).constant()
}

fn tenth() -> Quantity {
    Quantity::exactly((1, 10).into(), BITS)
}

/// On the right of 1/10, up to `reach` from it.
fn germ(formula: &str, reach: f64) -> Germ {
    encloser(formula, BITS).germ(&tenth(), true, &Float::with_val(BITS, reach), &mut unlimited()).unwrap()
}

fn holds(enclosure: &Interval, value: f64) -> bool {
    // Doubles give the expected values to 1e-12.
    *enclosure.low() <= value + 1e-12 * value.abs() && *enclosure.high() >= value - 1e-12 * value.abs()
}

/// Each has the point 1/10, and is defined on its right.
const FORMULAS: [&str; 32] = [
    "sqrt(x-0.1)",
    "(x-0.1)*ln(x-0.1)",
    "log2(10*x-1)^2-log10(x^2-0.01)",
    "sin(x-0.1)/(x-0.1)",
    "(x^2-0.01)^(-0.7)*exp(x)",
    "cbrt(0.1-x)+1/x",
    "abs(0.1-x)^1.5*sign(0.1-x)",
    "if(x<=0.1,0/0,1/sqrt(x-0.1))",
    "min(x,0.1)-max(x,0.1)+relu(0.1-x)",
    "exp(1/(0.1-x))+acos(1.1-x)",
    "(x-0.1)^(x-0.1)",
    "ln(10*x)/tanh(x-0.1)",
    "expm1(x-0.1)/asinh(x-0.1)",
    "log1p(x-1.1)+erfc(x)",
    "atanh(1.1-x)-2*atanh(x-1.1)",
    "acosh(10*x)+log1p(x-0.1)/atanh(x-0.1)",
    "sigmoid(1/(x-0.1))*pow(x-0.1,-0.3)",
    "ln(x-0.1)",
    "-3*ln(1e9*(x-0.1)^2)",
    "log2(x-0.1)",
    "log10(x-0.1)",
    "log10((x-0.1)/100)",
    "atanh((x-0.1)/100-1)",
    "atanh(x-1.1)",
    "log1p(x-1.1)",
    "sqrt(x)-1/x^2",
    "abs(x-0.15)-relu(0.15-x)",
    "abs(-x)+relu(x)+relu(-x)",
    "if(x<0.15,x,5)",
    "min(x,0.3-x)*max(x,0.3-x)",
    "cbrt(x-0.1)",
    "exp(3*x)*sign(x-0.15)",
];

/// At 2⁻⁴⁶ the bound for a logarithm is sharp. Mirrored, each formula is defined on the left.
#[test]
fn a_germ_holds_the_values_beside_its_point() {
    for (text, is_right) in FORMULAS.into_iter().flat_map(|text| [(text, true), (text, false)]) {
        let mirrored = text.replace("exp", "EXP").replace("max", "MAX").replace('x', "(0.2-x)").to_lowercase();
        let (coarse, fine) = (encloser(if is_right { text } else { &mirrored }, BITS), encloser(text, 512));
        for reach in [3, -1] {
            let germ = coarse.germ(&tenth(), is_right, &(Float::with_val(BITS, 1) >> reach), &mut unlimited()).unwrap();
            assert!(reach < 0 || germ.term.factor.is_bounded(), "{text}: {germ:?}");
            for halvings in [reach, 4, 10, 46, 200] {
                let t = Interval::around(&(Rational::from(1) >> halvings), 512);
                let value =
                    fine.range(&(t.clone() + Interval::around(&Rational::from((1, 10)), 512)), &mut unlimited());
                let form = t.power(&Interval::around(&germ.term.power, 512)) * &germ.term.factor + germ.base.range();
                let value = value.unwrap();
                assert!(value.is_bounded() || halvings < 0, "{text} at 2^-{halvings}: {germ:?}");
                for enclosure in [form, germ.range()] {
                    assert!(!(value.clone() - enclosure).is_invertible(), "{text} at 2^-{halvings}: {germ:?}");
                }
            }
        }
    }
}

#[test]
fn a_germs_integral_is_that_of_its_power() {
    let size = |formula: &str, moment: (i32, i32)| germ(formula, 0.25).absolute_integral(&moment.into()).magnitude();
    assert_eq!(size("-3/sqrt(x-0.1)", (0, 1)), 3.0);
    assert_eq!(size("(x-0.1)^(-1.25)", (3, 4)), 1.0);
    assert_eq!(size("5+8*(x-0.1)", (1, 1)), 7.0 / 32.0);
    for formula in ["1/(x-0.1)", "(x-0.1)^(-2)", "sqrt(0.1-x)", "sqrt(0.1-x)/(x-0.1)^2"] {
        assert!(size(formula, (0, 1)).is_infinite(), "{formula}");
    }
}

#[test]
fn a_germ_gives_its_limit_and_its_distance_from_a_line() {
    let limit = germ("3+(x-0.1)*ln(x-0.1)", 0.25).limit();
    assert!(limit.is_point() && holds(&limit, 3.0));
    assert!(holds(&germ("3+sin(x-0.1)/(x-0.1)", 0.25).limit(), 4.0));
    assert!(
        !germ("3+1/sqrt(x-0.1)", 0.25).limit().is_bounded() && !germ("(x-0.1)*sqrt(-x)", 0.25).limit().is_defined()
    );
    let rest = germ("3+7*(x-0.1)", 0.25).minus_line(&Quantity::exactly(2.into(), BITS), span(5.0, 5.0)).range();
    assert!(*rest.low() == 1 && *rest.high() == 1.5, "{rest:?}");
}

/// ln(4 t²) is at most ln ¼ up to t = ¼, and has no lower bound.
#[test]
fn a_signed_germ_keeps_the_sign_of_a_logarithm() {
    let range = |formula: &str| {
        let germ = encloser(formula, BITS).signed_germ(&tenth(), true, &Float::with_val(BITS, 0.25), &mut unlimited());
        germ.unwrap().range()
    };
    for (formula, highest) in [("log2(4*(x-0.1)^2)", -2.0), ("-log2(4/(x-0.1))", -4.0), ("ln(x-0.1)", -(4f64.ln()))] {
        let range = range(formula);
        assert!(range.low().is_infinite() && (range.high().to_f64() - highest).abs() < 1e-12, "{formula}: {range:?}");
    }
    assert!(holds(&range("exp(x-0.1)"), 1.0) && holds(&range("ln(x)"), 0.35f64.ln()));
}

#[test]
fn a_germ_is_continuous_only_if_nothing_switches_within_its_reach() {
    for formula in
        ["if(x<0.1,1,x)", "sign(x-0.1)", "(x-0.1)^(x-0.1)", "relu(x-0.2)^x", "abs(x-0.2)", "if(x<1,x,sign(x-0.2))"]
    {
        assert!(germ(formula, 0.25).is_continuous(), "{formula}");
    }
    for formula in
        ["if(x<0.2,1,2)", "x+sign(x-0.2)", "0^relu(x-0.2)", "if(x<1,sign(x-0.2),0)", "1/(x-0.2)", "(2+sign(x-0.2))^x"]
    {
        assert!(!germ(formula, 0.25).is_continuous(), "{formula}");
    }
}

#[test]
fn limits_from_both_sides_are_compared() {
    for (formula, has_limit, jumps) in [
        ("cos(if(x<0.1,0,sqrt(x-0.1))+1)", true, false),
        ("x+sign(x-0.1)", false, true),
        ("x+1e-90*pi*sign(x-0.1)", false, false),
        ("atan(1/(x-0.1))", false, true),
        ("sin(1/(x-0.1))", false, false),
        ("sign(x-0.1)+1/(x-0.1)^2", false, false),
        ("if(x<0.1,pi,e)", false, true),
    ] {
        let (formula, reach, budget) = (encloser(formula, BITS), Float::with_val(BITS, 0.01), &mut unlimited());
        let found = [formula.has_limit(&tenth(), &reach, budget), formula.jumps_at(&tenth(), &reach, budget)];
        assert_eq!(found, [Ok(has_limit), Ok(jumps)]);
    }
}

/// At x = 1/3. Where a value is no fraction, or does not exist, algebra must not find one.
#[test]
fn exact_values_follow_the_rules_of_algebra() {
    let value = |formula: &str| {
        formula
            .parse::<Expr>()
            .unwrap()
            .exact_value(&(1, 3).into(), BITS, &mut unlimited())
            .unwrap()
            .fraction()
            .cloned()
    };
    for (formula, exact) in [
        ("(pi*x+e)^2-e^2-2*e*pi*x-pi^2/9+x", (1, 3)),
        ("(pi*x)^(-2)*pi*pi-(1+e)^(-1)+1/(1+e)", (9, 1)),
        ("-exp(1)+e+pi^0", (1, 1)),
        ("abs(pi*x)/pi+2*abs(-pi*x)/pi+4*relu(pi*x)/pi", (7, 3)),
        ("min(pi*x,pi)/pi+2*min(pi,pi*x)/pi+4*max(pi*x,pi)/pi+8*max(pi,pi*x)/pi", (13, 1)),
        ("sin(3*pi*x)+2*cos(3*pi*x)+4*sin(1.5*pi*x)+8*sin(-1.5*pi*x)+16*cos(6*pi*x)+32*cos(4.5*pi*x)", (10, 1)),
    ] {
        assert_eq!(value(formula), Some(exact.into()), "{formula}");
    }
    // This is above 0, but no interval of 64 bits shows that.
    let slight = "(pi-3.14159265358979323846264)";
    let unsure = ["abs(T)+T", "abs(-T)+T", "relu(-T)+T", "min(T,0)-T", "min(0,T)-T", "max(-T,0)+T", "max(0,-T)+T"];
    for formula in unsure.map(|formula| formula.replace('T', slight)).iter().map(String::as_str).chain([
        "sin(pi*x)",
        "sin(x)-cos(x)",
        "sin(x)-sin(2*x)",
        "sin(x)/pi",
        "sin(1)+sin(2)+sin(3)-sin(1)-sin(2)-pi",
        "1/(1+pi)-1",
        "1/(1+pi)-1/(2+pi)",
        "(1+pi+e)^70-(1+pi+e)^71",
        "(pi-pi)/(pi-pi)",
        "0*ln(pi*x-pi/3)",
    ]) {
        assert_eq!(value(formula), None, "{formula}");
    }
}

#[test]
fn a_formula_equals_its_quotient_and_its_form_with_exponentials() {
    for text in [
        "-(1/x)+3/(x+1)-x/5",
        "(2/x)*(x+3)/((x-1)/(x+2))",
        "(x/(x+1))^3+(x/(x+2))^(-2)",
        "(1/x)^0+sin(1/x)",
        "x^(2*x)+x^1.5",
    ] {
        let formula: Expr = text.parse().unwrap();
        let [above, below] = formula.as_quotient().map(|part| part.eval(0.7));
        for value in [above / below, formula.with_exponentials().eval(0.7)] {
            assert!((value / formula.eval(0.7) - 1.0).abs() < 1e-14, "{text}");
        }
    }
    for undefined in ["1/(1/x)", "(1/x)^(-1)", "(1/x)^0"] {
        let [above, below] = undefined.parse::<Expr>().unwrap().as_quotient();
        let at_zero =
            |part: &Expr| Encloser::new(part, BITS, &mut unlimited())?.range(&span(0.0, 0.0), &mut unlimited());
        assert!(at_zero(&below).unwrap().is_zero() || !at_zero(&above).unwrap().is_defined(), "{undefined}");
    }
}

#[test]
fn each_kind_of_switch_is_seen() {
    let may_switch = |formula: &str, x: f64| encloser(formula, BITS).may_switch(&span(x, x), &mut unlimited()).unwrap();
    for formula in ["1+if(x<2,0,1)", "sign(x-2)", "(x-2)^(x-2)"] {
        assert_eq!([may_switch(formula, 2.0), may_switch(formula, 3.0)], [true, false], "{formula}");
    }
    assert!(!may_switch("(x-2)^x", 2.0) && !may_switch("x^(x-2)", 2.0));
}

#[test]
fn a_condition_is_decided_only_if_it_is_the_same_throughout() {
    let bounds = |formula: &str, low: f64, high: f64| {
        let range = encloser(formula, BITS).range(&span(low, high), &mut unlimited()).unwrap();
        [range.low().to_f64(), range.high().to_f64()]
    };
    let (holds, fails, both) = ([1.0; 2], [2.0; 2], [1.0, 2.0]);
    for (formula, expected) in
        [("if(x<0,1,2)", [holds, both, both, fails]), ("if(x<=0,1,2)", [holds, holds, both, both])]
    {
        assert_eq!([[-2.0, -1.0], [-1.0, 0.0], [-1.0, 1.0], [0.0, 1.0]].map(|[a, b]| bounds(formula, a, b)), expected);
    }
    for formula in ["if(2*x<x+0.5,1,2)", "if(2*x<=x+0.5,1,2)", "if(x+0.5<2*x,1,2)", "if(x+0.5<=2*x,1,2)"] {
        assert_eq!(bounds(formula, 0.0, 1.0), both, "{formula}");
    }
    for formula in ["if(ln(x)<1,1,1)", "if(1<ln(x),1,1)"] {
        assert!(bounds(formula, -1.0, 1.0)[0].is_infinite(), "{formula}");
    }
}

/// The slope is that of the operand that wins on the whole of (1, 2), and unknown if none does.
#[test]
fn a_choice_has_the_series_of_its_winner() {
    let slope = |formula: &str| {
        let (encloser, budget) = (encloser(formula, BITS), &mut unlimited());
        let ranges = encloser.ranges(&span(1.0, 2.0), budget).unwrap();
        let slope = encloser.expand(&ranges, &ranges, BITS).advance(budget).unwrap();
        slope.is_point().then(|| slope.to_f64())
    };
    for (formula, exact) in [
        ("abs(3*x-3)+relu(4*x)", 7.0),
        ("abs(3*x-6)+relu(-x)+sign(x)", -3.0),
        ("min(x,3*x)+4*min(3*x,x)", 5.0),
        ("max(x,3*x)+4*max(3*x,x)", 15.0),
        ("if(x<3,x,0)+if(x<0,x,4*x)", 5.0),
    ] {
        assert_eq!(slope(formula), Some(exact), "{formula}");
    }
    for formula in ["abs(x-1.5)", "relu(x-1.5)", "min(x,3-x)", "max(x,3-x)", "if(x<1.5,x,x+1)", "sign(x-1.5)"] {
        assert_eq!(slope(formula), None, "{formula}");
    }
}

#[test]
fn constants_are_exact_where_they_are_fractions() {
    let constant = |formula: &str| Encloser::constant(&formula.parse().unwrap(), BITS, &mut unlimited()).unwrap();
    assert!(holds(constant("e").range(), std::f64::consts::E) && holds(constant("pi").range(), std::f64::consts::PI));
    assert_eq!(constant("-(0.1+0.2)*0.3/0.7-0.1^2").fraction(), Some(&(-97, 700).into()));
    assert!(encloser("x^(1+1)", BITS).range(&span(-3.0, -2.0), &mut unlimited()).unwrap().is_bounded());
}

/// About 2, the coefficient of order k of xᵖ is 2ᵖ⁻ᵏ times p over k.
#[test]
fn a_power_has_the_binomial_series() {
    for power in [-3.0, -1.0, 1.0, 2.5, 5.0, 6.0] {
        let (encloser, budget) = (encloser(&format!("x^({power})"), BITS), &mut unlimited());
        let [around, at] = [span(1.0, 3.0), span(2.0, 2.0)].map(|x| encloser.ranges(&x, budget).unwrap());
        let (mut expansion, mut exact) = (encloser.expand(&around, &at, BITS), 2f64.powf(power));
        for order in [1.0, 2.0, 3.0, 4.0] {
            exact *= (power - order + 1.0) / order / 2.0;
            let found = expansion.advance(budget).unwrap();
            assert!(holds(&found, exact) && *found.width().high() < 1e-12, "{found:?} for {exact}");
        }
    }
}
