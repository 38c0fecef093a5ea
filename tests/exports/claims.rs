//! What an export's comment claims, and what it leaves out.

use freeknot::io::{Export, Language};
use freeknot::{Problem, ProblemBuilder, Side, Solution, Solver};

fn fitted(problem: ProblemBuilder, tolerance: f64) -> Solution {
    let mut file = Vec::new();
    Solver::new().max_error(tolerance).solve(&problem.build().unwrap()).unwrap().write_json(&mut file).unwrap();
    Solution::read_json(&file[..]).unwrap()
}

fn source(fit: &Solution) -> String {
    let mut source = Vec::new();
    Export::new(Language::C).code(fit).unwrap().write(&mut source).unwrap();
    String::from_utf8(source).unwrap()
}

#[test]
fn a_side_is_claimed_only_where_rounding_cannot_cross_it() {
    let reciprocal = || Problem::fit("1/x").on(1, 2).side(Side::Above);
    for (problem, holds) in [
        (reciprocal(), true),
        (reciprocal().left(1).right(0.5), false),
        (reciprocal().left(1), false),
        (Problem::fit("sin(x)").left(0).side(Side::Above), true),
        (Problem::fit("sin(x)").relative(true).side(Side::Above), true),
    ] {
        let source = source(&fitted(problem, 1e-3));
        assert_eq!((source.contains("never below"), source.contains("wrong side")), (holds, !holds), "{source}");
        assert!(source.contains("not proved") && source.contains("freeknot certify"), "{source}");
    }
}

#[test]
fn a_rounded_table_of_integers_states_its_bound() {
    for (target, left, right) in [("x^2/2^27", "0", "2^27"), ("65536*log2(x)", "1", "2^32-1")] {
        let fit = fitted(Problem::fit(target).on(left, right).integer(true), 1000.0);
        let bound = Export::new(Language::C).code(&fit).unwrap().error_bound().unwrap();
        assert!(bound == fit.error() && bound <= 1000.0, "{fit}");
        let u: freeknot::Expr = target.parse().unwrap();
        let spread = (0..20_000).map(|step| 1.001_f64.powi(step).round()).chain(fit.spline().x().iter().copied());
        for x in spread.filter(|x| x <= fit.spline().x().last().unwrap()) {
            assert!((fit.spline().eval(x).round() - u.eval(x)).abs() <= bound, "{target} at {x}");
        }
    }
}
