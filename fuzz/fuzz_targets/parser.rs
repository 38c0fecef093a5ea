//! Any text is refused at a column inside it, or is a formula that obeys the laws of its syntax.
#![no_main]

use freeknot::block::Point;
use freeknot::rug::{Float, Rational};
use freeknot::theory::Model;
use freeknot::{Expr, Problem};

const PLACES: [f64; 5] = [-1.5, 0.0, 0.3, 1.0, 1e300];

fn assert_same(first: f64, second: f64) {
    assert!(first == second || first.is_nan() && second.is_nan(), "{first} is not {second}");
}

/// For the zero network, g at a knot is minus the target there. The factor exp(0) hides from MPFR
/// that the formula is a polynomial, so two evaluators that share no code are compared.
fn assert_exact_and_mpfr_agree(text: &str) {
    let problem = |target: String| Problem::fit(target).left(0).build().unwrap();
    let Ok(exact) = Model::exact(&problem(text.to_owned())) else { return };
    let knot = Rational::from((0x6a09_e667u32, 1u64 << 32));
    let Ok(at) = exact.at(&Point::new(vec![Rational::new(); 2], [knot.clone()])) else { return };
    assert!(at.energy() >= 0);
    let precise = Model::precise(&problem(format!("({text})*exp(0)")), 53).unwrap();
    let Ok(rounded) = precise.at(&Point::new(vec![Float::new(53); 2], [Float::with_val(53, knot)])) else { return };
    for (found, expected) in [(rounded.g()[0].clone(), at.g()[0].clone()), (rounded.energy(), at.energy())] {
        let error = (found.to_rational().unwrap() - &expected).abs();
        assert!(error << 48u32 <= expected.clone().abs() + 1u32, "{found} is not {expected}");
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let formula = match text.parse::<Expr>() {
        Ok(formula) => formula,
        Err(error) => {
            assert!((1..=text.chars().count() + 1).contains(&error.column()));
            assert!(error.to_string().contains(&format!("column {}", error.column())));
            return;
        }
    };
    assert_eq!(formula.text(), Some(text));
    let slope = formula.derivative();
    for x in PLACES {
        let (value, rate) = (formula.eval(x), slope.eval(x));
        if formula.is_constant() {
            assert_same(value, formula.eval(0.0));
            assert_same(rate, 0.0);
        }
        // Wrapping can only fail at the limits, which a short text cannot reach.
        if text.len() < 190 {
            let negated: Expr = format!(" - ( {} ) ", text.replace('^', "**")).parse().unwrap();
            assert_same(negated.eval(x), -value);
            assert_same(negated.derivative().eval(x), -rate);
        }
    }
    // Without powers and exponents, 32 characters cannot cancel more digits than MPFR works with.
    // Comparisons are left out because rounding may break a tie either way.
    if text.len() <= 32 && !text.contains("**") && !text.replace("relu", "").contains(['^', 'e', 'E', '<', '>']) {
        assert_exact_and_mpfr_agree(text);
    } else if text.len() < 190 {
        // Anything else gets a model or a refusal, within the budgets.
        let model = Model::exact(&Problem::fit(text).left(0).build().unwrap());
        let energy = model.and_then(|model| model.at(&Point::new([Rational::new()], []))).map(|at| at.energy());
        assert!(!energy.is_ok_and(|energy| energy < 0));
    }
});
