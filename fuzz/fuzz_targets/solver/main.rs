//! Every method on structured problems.
#![no_main]

mod band;
mod formula;
mod place;
mod table;

use arbitrary::Arbitrary;

#[derive(Arbitrary, Debug)]
enum Input {
    LeastSquares(formula::Case),
    Table(table::Limited),
    LargestError(band::Band, formula::Case),
    Integers(band::Band, band::Whole),
}

libfuzzer_sys::fuzz_target!(|input: Input| match input {
    Input::LeastSquares(case) => formula::check_formula(&case),
    Input::Table(case) => table::check_limits(&case),
    Input::LargestError(band, case) => band::check_formula(&band, &case),
    Input::Integers(band, case) => band::check_integers(&band, &case),
});
