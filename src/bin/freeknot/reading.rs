//! The options that say how a table is read.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use freeknot::DateOrder;
use freeknot::io::{DecimalMark, TableReader};

use crate::given::given;

#[derive(Args)]
#[command(next_help_heading = "Reading a table")]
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
    /// More numbers or words that mean no reading, such as -99.99
    #[arg(long, value_name = "V,...", allow_hyphen_values = true)]
    pub missing: Vec<String>,
    /// Only the rows with this value in this column; it may be repeated
    #[arg(long = "where", value_name = "COL=VALUE", value_parser = condition)]
    pub conditions: Vec<(String, String)>,
    /// The order of day, month and year; ymd also reads 20240131 as a date [default: as the file shows]
    #[arg(long, value_name = "ORDER", value_parser = date_orders())]
    pub date_order: Option<DateOrder>,
    /// The sheet of a workbook, by name or number [default: the only one with numbers]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

impl TableArgs {
    pub fn reader(&self) -> TableReader {
        let mut reader = given(TableReader::new(), self.x.as_ref(), TableReader::x);
        reader = given(reader, self.y.as_ref(), TableReader::y);
        reader = given(reader, self.weights.as_ref(), TableReader::weights);
        reader = given(reader, self.date_order, TableReader::date_order);
        reader = given(reader, self.sheet.as_ref(), TableReader::sheet);
        reader = self.conditions.iter().fold(reader, |reader, (column, value)| reader.only_where(column, value));
        // With a decimal comma, -99,99 is one number.
        let is_list = self.decimal != Some(DecimalMark::Comma);
        let markers = self.missing.iter().flat_map(|list| list.split(move |symbol| is_list && symbol == ','));
        given(reader.missing(markers), self.decimal, TableReader::decimal_mark)
    }
}

fn condition(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(column, value)| (column.to_owned(), value.to_owned())).ok_or("expected COL=VALUE")
}

fn date_orders() -> impl TypedValueParser<Value = DateOrder> {
    PossibleValuesParser::new(["dmy", "mdy", "ymd"]).try_map(|name| DateOrder::named(&name).ok_or("unknown order"))
}

fn decimal_marks() -> impl TypedValueParser<Value = DecimalMark> {
    PossibleValuesParser::new(["point", "comma"])
        .map(|name| if name == "comma" { DecimalMark::Comma } else { DecimalMark::Point })
}
