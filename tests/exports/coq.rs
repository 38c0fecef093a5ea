//! Proofs for Coq. `scripts/test-proofs` installs it, and runs the tests that need it.

use freeknot::Solution;
use freeknot::io::{Export, Language};

use crate::compiled::succeed;
use crate::fitted;
use crate::shell::Folder;

fn assert_accepted(arguments: &str) -> Folder {
    let folder = fitted(arguments);
    assert_eq!(folder.run("export fit.json --as coq --name table -o Table.v", 0)[1], "", "{arguments}");
    let ran = folder.spawn("coqc", "Table.v");
    assert!(ran.status.success(), "{arguments}: {}", String::from_utf8_lossy(&ran.stderr));
    folder
}

/// The axioms of the last theorem.
fn assumptions(folder: &Folder) -> Vec<String> {
    folder.write("Check.v", "Require Table.\nPrint Assumptions Table.table_error.\n");
    let printed = succeed(folder, "coqc", "Check.v");
    let names = printed.lines().skip(1).filter(|line| !line.starts_with(' ')).filter_map(|line| line.split(' ').next());
    names.map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Coq Interval"]
fn coq_accepts_three_reference_tables_on_known_assumptions() {
    let known: Vec<&str> = include_str!("coq-assumptions.txt").lines().collect();
    for arguments in [
        "sin(x) --on=0,1.5707963267948966 --left=0 --right=1 --max-error=0.001",
        "sqrt(x) --on=0,1 --side=below --norm=max -n 7",
        "0.001*x^3-0.024*x^2+1.92*x+5.91 --on=1,60 --relative --side=above --max-error=0.01",
    ] {
        let used = assumptions(&assert_accepted(arguments));
        assert!(!used.is_empty() && used.iter().all(|name| known.contains(&name.as_str())), "{}", used.join("\n"));
    }
}

#[test]
#[ignore = "needs Coq Interval"]
fn coq_accepts_contacts_branches_powers_and_weights() {
    for arguments in [
        "ln(x) --on 0.5,3 --relative --max-error 0.05",
        "1/x --on 1,2 --left 1 --right 0.5 --side above --norm max -n 1",
        "if(x<=0.1,x/5,x^2.2*3)+max(x,0.3) --on 0,pi/4 --weight 1+x --norm max -n 1",
        "x^2.2 --norm max -n 1",
    ] {
        assert_accepted(arguments);
    }
}

#[test]
#[ignore = "needs Coq Interval"]
fn coq_rejects_a_value_that_was_moved() {
    // One passes the bound by 2e-4 of it, and the other crosses the side.
    for (arguments, step) in [("x^2 --norm max -n 1", -2e-4 / 32.0), ("x^2 --norm max -n 1 --side above", -1e-12)] {
        let folder = fitted(arguments);
        let mut result: serde_json::Value = serde_json::from_str(&folder.text("fit.json")).unwrap();
        result["y"][1] = (result["y"][1].as_f64().unwrap() + step).into();
        folder.write("fit.json", result.to_string());
        assert!(folder.run("export fit.json --as coq -o Table.v", 0)[1].contains("Coq should reject this"));
        let ran = folder.spawn("coqc", "Table.v");
        assert!(String::from_utf8_lossy(&ran.stderr).contains("No applicable tactic") && !ran.status.success());
    }
}

#[test]
#[ignore = "needs Coq Interval, and takes minutes"]
fn every_short_reference_table_is_accepted() {
    let rows: Vec<serde_json::Value> = serde_json::from_str(include_str!("../reference/corridors.json")).unwrap();
    for row in rows.iter().filter(|row| row["knots"].as_u64().unwrap() <= 30) {
        let words: Vec<&str> = row["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
        if !words[1].contains("erf") {
            assert_accepted(&words[1..].join(" "));
        }
    }
}

#[test]
fn the_theorem_states_the_problem_as_typed_and_nearly_its_error() {
    let folder = fitted("0.25*exp(-x)/x^2 --on 1e-1,pi --relative --side below --max-error 0.2");
    let source = folder.output("export fit.json --as coq --name decay");
    let solution = Solution::open(folder.path("fit.json")).unwrap();
    let bound = Export::new(Language::Coq).code(&solution).unwrap().error_bound().unwrap();
    assert!(solution.error() <= bound && bound <= solution.error() * (1.0 + 1e-4));
    let theorem = source.split("Theorem decay_error : forall x : R, 0.1 <= x <= PI ->").nth(1).expect(&source);
    assert_eq!(theorem.split("<= ").nth(1).unwrap().split(' ').next().unwrap().parse(), Ok(bound));
    assert!(theorem.contains("* Rabs (target x) /\\ spline x <= target x."), "{theorem}");
    assert!(source.contains("target (x : R) : R := ((0.25 * (exp (- x))) / (x ^ 2))."), "{source}");
    assert!(!source.lines().any(|line| line.starts_with("(*") && line.contains('"')), "a comment may hold no string");
}

#[test]
fn what_coq_interval_cannot_prove_is_refused_by_name() {
    for (arguments, cause) in [
        ("erf(x)", "cannot express erf"),
        ("x --weight 2+sign(x-0.5)", "cannot express sign"),
        ("if(x^2<0.5,x^2,0.5)", "a condition that does not compare x itself"),
        ("sin(x)/x --on -1,1", "a division by zero, as at x = 0.0"),
        ("x*ln(x)", "a logarithm of zero"),
        ("cbrt(x) --on -2,-1", "of a negative number"),
        ("x^x", "such a power of zero"),
        ("sqrt(x) --left 0 --side below", "no finite derivative"),
        ("exp(x) --right e --side above", "only to rounding"),
        ("100*x^2 --on 0,9 --integer", "in real numbers"),
    ] {
        fitted(&format!("{arguments} --norm max -n 3")).assert_refuses("export fit.json --as coq", cause);
    }
    fitted("x^2 -n 3").assert_refuses("export fit.json --as coq", "fitted in the largest error");
    fitted("x^2 --max-error 0.1").assert_refuses("export fit.json --as coq --clamp", "cannot be combined");
}
