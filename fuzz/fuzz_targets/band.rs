//! Fits for the largest error stay in their band and have the fewest knots. The cases and their checks are those of
//! the property tests.
#![no_main]

#[path = "../../tests/largest_error/dice.rs"]
mod dice;
#[path = "../../tests/largest_error/exhaustive.rs"]
mod exhaustive;
#[path = "../../tests/largest_error/formula_case.rs"]
mod formula_case;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/largest_error/sampling.rs"]
mod sampling;
#[path = "../../tests/largest_error/table_case.rs"]
mod table_case;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = dice::Dice(bytes);
    // A formula takes a hundred times as long as a table.
    if dice.one_in(16) {
        formula_case::FormulaCase::new(&mut dice).check();
    } else {
        table_case::TableCase::new(&mut dice).check();
    }
});
