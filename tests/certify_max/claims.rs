//! A fit that claims its tolerance with no note is never refuted, and every result's file opens.

use std::cell::RefCell;
use std::collections::BTreeMap;

use freeknot::certify::{Certifier, Verdict};
use freeknot::{Expr, Problem, ProblemBuilder, Solution, Solver};
use proptest::prelude::any;

use crate::dice::Dice;
use crate::support::for_all;

/// In terms of T. The first are defined for every T, and the others for T > 0.
const EVERYWHERE: [&str; 24] = [
    "sin(T)",
    "cos(T)",
    "tanh(T)",
    "atan(T)",
    "exp(T)",
    "expm1(T)",
    "erf(T)",
    "asinh(T)",
    "sigmoid(T)",
    "exp(-(T)^2)",
    "1/(1+(T)^2)",
    "abs(T)",
    "relu(T)",
    "(T)^2",
    "(T)^3",
    "(T)*exp(T)",
    "sin(pi*(T))",
    "cos(pi*(T)/2)",
    "cbrt(T)",
    "sin(T)/(T)",
    "2^(T)-1",
    "exp(1e7*(sin(T)-1))",
    "min(T,1)",
    "(T)^2+1e-30",
];
const POSITIVE: [&str; 12] = [
    "sqrt(T)",
    "ln(T)",
    "log10(T)",
    "1/(T)",
    "log1p(T)",
    "(T)^0.3",
    "(T)^2.2",
    "(T)/(1+T)",
    "cos(log10(T))",
    "(T)*ln(T)",
    "atan(ln(T))",
    "1/sqrt(T)",
];
const ANY_SIGN: [[&str; 2]; 6] = [["-1", "1"], ["-3", "2"], ["-8", "8"], ["-0.1", "0.7"], ["-2", "0"], ["-20", "30"]];
const NARROW: [[&str; 2]; 7] =
    [["0", "1"], ["0", "1"], ["1", "2"], ["0", "pi/2"], ["0.1", "3"], ["0", "10"], ["1e-9", "1e-6"]];
const WIDE: [[&str; 2]; 6] =
    [["1e-6", "1e6"], ["1e-30", "1e30"], ["0", "1e30"], ["1e-38", "1"], ["1", "1e60"], ["1e-300", "1e300"]];

fn formula(dice: &mut Dice<'_>, is_positive: bool, is_wide: bool) -> String {
    let shape = if is_wide || (is_positive && dice.one_in(2)) { dice.pick(&POSITIVE) } else { dice.pick(&EVERYWHERE) };
    let argument = match dice.below(8) {
        0 => "3*x",
        1 => "x/7",
        2 if !POSITIVE.contains(&shape) => dice.pick(&["x-0.5", "x-0.3", "1-x"]),
        _ => "x",
    };
    shape.replace('T', argument)
}

/// A problem, its tolerance, and the command that states them.
fn case(dice: &mut Dice<'_>) -> (ProblemBuilder, f64, String) {
    let kind = dice.below(4);
    let [left, right] = dice.pick([&ANY_SIGN[..], &NARROW, &NARROW, &WIDE][kind]);
    let (first, second) = (formula(dice, kind > 0, kind == 3), formula(dice, kind > 0, kind == 3));
    let target = match dice.below(10) {
        0 => format!("{first}+{second}"),
        1 => format!("({first})*({second})"),
        2 => format!("{}*({first})", dice.pick(&["-1", "1e-20", "1e25", "0.3"])),
        3 => format!("{}+{first}", dice.pick(&["1", "-0.5", "1000"])),
        _ => first,
    };
    let (u, is_relative) = (target.parse::<Expr>().unwrap(), dice.one_in(3));
    let ends = [left, right].map(|end| end.parse::<Expr>().unwrap().eval(0.0));
    let size = (0..=32).map(|i| u.eval(ends[0] + (ends[1] - ends[0]) * f64::from(i) / 32.0).abs());
    let size = size.filter(|size| size.is_finite()).fold(1e-100, f64::max);
    let tolerance = dice.pick(&[0.1, 0.03, 0.01, 1e-3]) * if is_relative { 1.0 } else { size };

    let mut problem = Problem::fit(&target[..]).on(left, right).relative(is_relative);
    let mut command = format!("fit '{target}' --on {left},{right} --max-error {tolerance:e}");
    command += if is_relative { " --relative" } else { "" };
    if let Some(side) = dice.side() {
        (problem, command) = (problem.side(side), format!("{command} --side {side:?}").to_lowercase());
    }
    for (end, name) in ends.into_iter().zip(["left", "right"]) {
        if dice.one_in(5) && u.eval(end).is_finite() {
            problem = if name == "left" { problem.left(u.eval(end)) } else { problem.right(u.eval(end)) };
            command += &format!(" --{name} {:e}", u.eval(end));
        }
    }
    if dice.one_in(8) {
        let knot = ends[0] + (ends[1] - ends[0]) * dice.share();
        (problem, command) = (problem.fixed([knot]), format!("{command} --fixed {knot:e}"));
    }
    (problem, tolerance, command)
}

/// What became of a case, and why.
fn outcome(problem: ProblemBuilder, tolerance: f64) -> (&'static str, String) {
    let fit = match problem.build().map_err(Into::into).and_then(|p| Solver::new().max_error(tolerance).solve(&p)) {
        Ok(fit) => fit,
        Err(refusal) => return ("refused", refusal.to_string()),
    };
    let mut file = Vec::new();
    fit.write_json(&mut file).unwrap();
    let opened = match Solution::read_json(&file[..]) {
        Ok(opened) if opened.spline() == fit.spline() => opened,
        other => return ("lost", format!("{:?}", other.err())),
    };
    if fit.error() > tolerance || !fit.notes().is_empty() {
        return (if fit.notes().is_empty() { "silently missed" } else { "noted" }, fit.notes().join("; "));
    }
    let certificate = Certifier::new().certify(&opened).unwrap();
    match certificate.verdict {
        Verdict::Proved => ("proved", String::new()),
        Verdict::Refuted => ("refuted", certificate.reason),
        _ => ("undecided", certificate.reason),
    }
}

#[test]
fn a_tolerance_that_is_claimed_with_no_note_is_never_refuted() {
    let counts = RefCell::new(BTreeMap::<&str, usize>::new());
    for_all(200, any::<[u8; 24]>(), |bytes| {
        let (problem, tolerance, command) = case(&mut Dice(&bytes));
        let (kind, cause) = outcome(problem, tolerance);
        println!("{kind}: {command}: {cause}");
        *counts.borrow_mut().entry(kind).or_default() += 1;
    });
    let counts = counts.into_inner();
    println!("{counts:?}");
    assert!(["refuted", "lost", "silently missed"].iter().all(|kind| !counts.contains_key(kind)), "{counts:?}");
    assert!(counts["proved"] >= 100, "{counts:?}");
}
