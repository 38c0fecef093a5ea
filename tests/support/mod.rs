//! Helpers that the test programs share.
#![allow(dead_code, reason = "each test program uses its own part")]

use freeknot::io::TableReader;
use freeknot::{Problem, ProblemBuilder, Table};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::Value;

/// How many times longer than usual the property tests run: `FREEKNOT_TEST_EFFORT`, or 1.
pub fn effort() -> u32 {
    std::env::var("FREEKNOT_TEST_EFFORT").map_or(1, |text| text.parse().expect("a whole number"))
}

/// The rows of `tests/reference/NAME.json`.
pub fn reference(name: &str) -> Vec<Value> {
    let path = format!("{}/tests/reference/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// The table of `tests/hard-tables/` that a row of the reference `tables` names.
pub fn hard_table(row: &Value) -> Table {
    let reader = row["weights"].as_str().map_or(TableReader::new(), |name| TableReader::new().weights(name));
    let path = format!("{}/tests/hard-tables/{}", env!("CARGO_MANIFEST_DIR"), row["file"].as_str().unwrap());
    reader.read_file(path).unwrap().table().build().unwrap()
}

/// A reference row's command line.
pub fn args(row: &Value) -> Vec<&str> {
    row["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect()
}

/// The value of `--NAME=VALUE` in a row's command line.
pub fn option<'a>(row: &'a Value, name: &str) -> Option<&'a str> {
    args(row).into_iter().find_map(|arg| arg.strip_prefix(&format!("--{name}=")))
}

/// The problem that a row's command line states. It panics at an option that it does not know.
pub fn problem_of(row: &Value) -> ProblemBuilder {
    let mut builder = match (option(row, "f"), option(row, "exact")) {
        (Some(f), _) => Problem::boundary_value(f),
        (_, Some(u)) => Problem::with_exact_solution(u),
        _ => Problem::fit(args(row)[1]),
    };
    let mut words = args(row).into_iter().skip(if args(row)[0] == "fit" { 2 } else { 1 });
    while let Some(word) = words.next() {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        builder = match (name, value.split_once(',')) {
            ("--on", Some((left, right))) => builder.on(left, right),
            ("--weight", _) => builder.weight(value),
            ("--a", _) => builder.a(value),
            ("--r", _) => builder.r(value),
            ("--left", _) => builder.left(value),
            ("--right", _) => builder.right(value),
            ("--penalty", _) => builder.penalty(value),
            // These were read above, or are for the solver.
            ("--f" | "--exact" | "--method" | "--start" | "--iterations", _) => builder,
            ("-n", _) if words.next().is_some() => builder,
            _ => panic!("a reference row has the unknown option {word}"),
        };
    }
    builder
}

/// The singularly perturbed problem of the paper's Figure 1.
pub fn figure_one() -> ProblemBuilder {
    Problem::with_exact_solution("tanh(1000*(x^2-1/4))-tanh(750)").a("1e-6").r(1).on(-1, 1)
}

/// Runs `property` on `cases` × [`effort`] seeded inputs, and shrinks one on which it panics.
pub fn for_all<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value)) {
    let max_shrink_iters = Config::default().max_shrink_iters.min(200);
    let config = Config { cases: cases * effort(), failure_persistence: None, max_shrink_iters, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&inputs, |input| {
        property(input);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// [`for_all`] for implications. `property` returns which of its hypotheses the input met, and at
/// least 50 inputs must meet each.
pub fn for_all_counting<S: Strategy, const N: usize>(cases: u32, inputs: S, property: impl Fn(S::Value) -> [bool; N]) {
    let counts = std::cell::RefCell::new([0; N]);
    for_all(cases, inputs, |input| {
        let met = property(input);
        counts.borrow_mut().iter_mut().zip(met).for_each(|(count, met)| *count += u32::from(met));
    });
    let counts = counts.into_inner();
    println!("of {} cases, these met each hypothesis: {counts:?}", cases * effort());
    assert!(counts.iter().all(|&count| count >= 50), "too few cases met a hypothesis: {counts:?}");
}
