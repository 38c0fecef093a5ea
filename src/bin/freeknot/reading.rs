//! The options that say how a table is read.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use freeknot::io::{DecimalMark, ReadError, TableReader};

use crate::options::given;

#[derive(Args)]
#[group(multiple = true, conflicts_with = "target")]
pub struct TableArgs {
    /// The table's column of x, by name or number [default: the one named x, or the first]
    #[arg(long, value_name = "COL")]
    pub x: Option<String>,
    /// The table's column of y [default: the one named y, or the next]
    #[arg(long, value_name = "COL")]
    pub y: Option<String>,
    /// The table's column of weights for the squared residuals [default: none]
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,
    /// The table's decimal mark [default: as the file shows]
    #[arg(long, value_name = "MARK", value_parser = decimal_marks())]
    pub decimal: Option<DecimalMark>,
}

impl TableArgs {
    pub fn reader(&self) -> TableReader {
        let mut reader = given(TableReader::new(), self.x.as_ref(), TableReader::x);
        reader = given(reader, self.y.as_ref(), TableReader::y);
        reader = given(reader, self.weights.as_ref(), TableReader::weights);
        given(reader, self.decimal, TableReader::decimal_mark)
    }
}

fn decimal_marks() -> impl TypedValueParser<Value = DecimalMark> {
    PossibleValuesParser::new(["point", "comma"])
        .map(|name| if name == "comma" { DecimalMark::Comma } else { DecimalMark::Point })
}

/// The options that a reader's message alludes to.
pub fn remedy(cause: &ReadError) -> &'static str {
    match cause {
        ReadError::AmbiguousMark { .. } | ReadError::MixedMarks { .. } => " (--decimal point or --decimal comma)",
        ReadError::AmbiguousCommas { .. } | ReadError::NotANumber { .. } => " (--x COL, --y COL)",
        _ => "",
    }
}
