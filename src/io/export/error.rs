//! Why a result cannot be exported.

use super::Language;
use crate::io::printable::quoted;

/// Why a solution cannot be exported as asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The name is no identifier of the language, or is reserved.
    #[error(
        "{} cannot name a {language:?} function: use a letter, then letters, digits or _, and no keyword",
        quoted(name)
    )]
    Name {
        /// The name that was given.
        name: String,
        /// The language that does not allow it.
        language: Language,
    },
    /// Two nodes round to the same `float`.
    #[error("the nodes at x = {0:?} and {1:?} are the same float; export as double, or shift x towards 0")]
    NodesMerge(f64, f64),
    /// A number of the cell at this x, or a difference of two, is too large or too small for `float`.
    #[error("the cell at x = {0:?} is beyond the range of float; export as double, or change the units")]
    BeyondFloat(f64),
    /// A floating-point type was chosen for a solution in whole numbers.
    #[error("an --integer result exports as integers, so it cannot be combined with --type")]
    TypeOfIntegers,
    /// A solution in whole numbers has this node or value, as an edited file may.
    #[error("the result is in whole numbers up to 2^53, but has the node or value {0:?}")]
    NotWhole(f64),
    /// The width times the rise of the cell at this x needs more than 64 bits.
    #[error("the cell at x = {0} needs integers of more than 64 bits; scale x or y down, or fix a knot inside it")]
    BeyondIntegers(i64),
    /// The solution is not of the kind that a proof in Coq is for.
    #[error(
        "a proof in Coq is for a formula that was fitted in the largest error, in real numbers; `certify` covers the rest"
    )]
    NoProofInCoq,
    /// Why Coq Interval could not check the proof.
    #[error("Coq Interval cannot prove this result: {0}")]
    BeyondCoq(String),
    /// A proof in Coq was asked for with a type, or with clamping.
    #[error("a proof in Coq is about exact lines on the interval, so it cannot be combined with --type or --clamp")]
    OptionOfCode,
}
