//! A proof of a result's largest error, for Coq to check with Coq Interval.
//!
//! The file defines the spline and the target, proves a lemma for each cell with the tactics of `tactics.v`, and joins
//! those in one theorem. Nothing here is trusted: a mistake makes Coq reject the file, or shows in what it states.

use super::ExportError;
use crate::expr::{COQ_DEFINITIONS, Expr};
use crate::io::bound::rounded_up;
use crate::problem::{Problem, Side};
use crate::solve::Solution;
use crate::spline::Spline;

/// The bound is above the stated error by this share, which gives the enclosures room. Its rounding adds far less.
const ROOM: f64 = 5e-5;
const BOUND_DIGITS: usize = 7;
/// Beside a point where the spline touches a wall, the derivative decides this share of the way to the next node.
const NEAR: f64 = 1.0 / 1024.0;

/// The source after its comment, and the bound that it proves.
pub(super) fn proof(name: &str, solution: &Solution) -> Result<(String, f64), ExportError> {
    let problem = solution.problem().filter(|problem| problem.requirements.measure.is_max() && !solution.is_integer());
    let problem = problem.ok_or(ExportError::NoProofInCoq)?;
    let (target, weight) = problem.target_and_weight().ok_or(ExportError::NoProofInCoq)?;
    let formulas = [target.formula(), weight.formula()];
    let [Some(target), Some(weight)] = formulas.map(|formula| formula.map(|formula| term(formula, problem))) else {
        return Err(ExportError::NoProofInCoq);
    };
    let (target, weight, contacts) = (target?, weight?, solution.contacts().map_err(ExportError::BeyondCoq)?);
    let [left, right] = problem.requirements.interval.each_ref().map(|end| term(&end.formula, problem));
    let ([left, right], bound) = ([left?, right?], bound(solution));

    let mut source = include_str!("definitions.v").to_owned();
    let mut unfolded = "line target tan tanh sinh cosh arcsinh".to_owned();
    let terms = [&target, &weight, &left, &right];
    for (function, meaning) in COQ_DEFINITIONS {
        if terms.iter().any(|term| term.contains(&format!("({function} "))) {
            source += &format!("\nDefinition {function} {meaning}.\n");
            unfolded += &format!(" {function}");
        }
    }
    source += &format!("\nDefinition target (x : R) : R := {target}.\n");
    if solution.is_weighted() {
        source += &format!("\nDefinition weight (x : R) : R := {weight}.\n");
        unfolded += " weight";
    }
    source += &definition(&solution.spline);
    source += &format!("\nDefinition claim (x v : R) : Prop := {}.\n", claim(solution, "v", &bound));
    source += &format!("\n#[local] Hint Unfold {unfolded} : formula.\n\n{}", include_str!("tactics.v"));

    let cells = solution.spline.x().len() - 1;
    for cell in 0..cells {
        source += &lemma(&solution.spline, cell, [&left, &right], &contacts);
    }
    source += &format!(
        "\nTheorem {name}_error : forall x : R, {left} <= x <= {right} ->\n  {}.\nProof.\n  \
         change (on {left} {right} (fun x => claim x (spline x))). unfold spline.\n",
        claim(solution, "spline x", &bound)
    );
    for cell in 1..cells {
        source += &format!("  apply join; [exact cell_{cell}|].\n");
    }
    Ok((source + &format!("  exact cell_{cells}.\nQed.\n"), bound.parse().unwrap_or(f64::INFINITY)))
}

fn term(formula: &Expr, problem: &Problem) -> Result<String, ExportError> {
    let term = formula.in_coq().map_err(|part| ExportError::BeyondCoq(format!("it cannot express {part}")))?;
    match formula.singular_in_coq(problem.interval()) {
        Some((x, part)) => Err(ExportError::BeyondCoq(format!("it cannot enclose {part}, as at x = {x:?}"))),
        None => Ok(term),
    }
}

/// A tolerance that is met is the most that is claimed.
fn bound(solution: &Solution) -> String {
    let roomy = (solution.error * (1.0 + ROOM)).min(f64::MAX);
    let bound = rounded_up(roomy, BOUND_DIGITS);
    let is_beyond =
        |&tolerance: &f64| solution.error <= tolerance && bound.parse().is_ok_and(|bound: f64| bound > tolerance);
    solution.tolerance.filter(is_beyond).map_or(bound, |tolerance| format!("{tolerance:e}"))
}

/// What holds of the spline's `value` at x.
fn claim(solution: &Solution, value: &str, bound: &str) -> String {
    let weight = if solution.is_weighted() { "sqrt (weight x) * " } else { "" };
    let scale = if solution.is_relative() { " * Rabs (target x)" } else { "" };
    let side = match solution.side() {
        Some(Side::Above) => format!(" /\\ target x <= {value}"),
        Some(Side::Below) => format!(" /\\ {value} <= target x"),
        None => String::new(),
    };
    format!("{weight}Rabs ({value} - target x) <= {bound}{scale}{side}")
}

fn definition(spline: &Spline) -> String {
    let mut source =
        "\n(* The nodes and the values there. They are doubles, so hexadecimal digits give them exactly. *)\n"
            .to_owned();
    for (node, (&x, &y)) in spline.x().iter().zip(spline.y()).enumerate() {
        source += &format!("Notation p{node} := ({}, {}) (only parsing). (* {x:?}, {y:?} *)\n", exactly(x), exactly(y));
    }
    let more: Vec<String> = (2..spline.x().len()).map(|node| format!("p{node}")).collect();
    source + &format!("\nDefinition spline (x : R) : R := through p0 p1 [{}] x.\n", more.join("; "))
}

/// The claim on one cell. The outer cells reach to the `ends` as typed.
fn lemma(spline: &Spline, cell: usize, ends: [&str; 2], contacts: &[f64]) -> String {
    let (from, to) = (spline.x()[cell], spline.x()[cell + 1]);
    let mut borders = vec![from];
    borders.extend(contacts.iter().filter(|&&x| from < x && x < to));
    borders.push(to);
    // Each stretch, as its tactic and its right end.
    let mut stretches = Vec::new();
    for part in borders.windows(2) {
        let sign = if spline.eval(part[0].midpoint(part[1])) < 0.0 { "(-1)" } else { "1" };
        let reach = NEAR * (part[1] - part[0]);
        if contacts.contains(&part[0]) {
            stretches.push((format!("near {sign} 1 {}", exactly(part[0])), part[0] + reach));
        }
        if contacts.contains(&part[1]) {
            stretches.push((format!("away {sign}"), part[1] - reach));
            stretches.push((format!("near {sign} (-1) {}", exactly(part[1])), part[1]));
        } else {
            stretches.push((format!("away {sign}"), part[1]));
        }
    }
    let last = stretches.pop().map_or(String::new(), |(tactic, _)| tactic);
    let steps: String =
        stretches.iter().map(|(tactic, end)| format!(" apply (split_at {}); [{tactic}|].", exactly(*end))).collect();
    let left = if cell == 0 { ends[0].to_owned() } else { exactly(from) };
    let right = if cell + 2 == spline.x().len() { ends[1].to_owned() } else { exactly(to) };
    let next = cell + 1;
    format!(
        "\nLemma cell_{next} : on {left} {right} (fun x => claim x (line p{cell} p{next} x)).\nProof.{steps} {last}. Qed.\n"
    )
}

/// A literal whose value is exactly this double.
fn exactly(number: f64) -> String {
    let (fraction, exponent) = libm::frexp(number.abs());
    let digits = libm::scalbn(fraction, f64::MANTISSA_DIGITS as i32) as u64;
    let size = match number.abs() {
        whole if whole.fract() == 0.0 && whole < 1e15 => format!("{whole}"),
        _ => {
            let zeros = digits.trailing_zeros();
            format!("{:#x}p{}", digits >> zeros, exponent - f64::MANTISSA_DIGITS as i32 + zeros as i32)
        }
    };
    if number < 0.0 { format!("(-{size})") } else { size }
}
