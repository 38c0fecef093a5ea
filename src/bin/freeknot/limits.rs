//! The options that limit the shape and the cells of a table's fit.

use clap::Args;
use freeknot::TableBuilder;

use crate::failure::Failure;
use crate::given::given;
use crate::numbers::{self, NumberError};

#[derive(Args)]
#[command(next_help_heading = "Limits on a table's fit")]
pub struct LimitArgs {
    /// No slope is below 0
    #[arg(long)]
    increasing: bool,
    /// No slope is above 0
    #[arg(long)]
    decreasing: bool,
    /// No slope is below the one before it
    #[arg(long)]
    convex: bool,
    /// No slope is above the one before it
    #[arg(long)]
    concave: bool,
    /// The least and the greatest slope; an empty side is free
    #[arg(long, value_name = "LO,HI", allow_hyphen_values = true, value_parser = slopes)]
    slope: Option<[Option<f64>; 2]>,
    /// A point that the fit passes through; it may be repeated
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = numbers::exactly::<2>)]
    through: Vec<[String; 2]>,
    /// The least distance between two knots, or a knot and an end
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = numbers::real)]
    min_width: Option<f64>,
    /// The fewest rows between two knots, or a knot and an end; a row on a knot counts to its right
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = numbers::count)]
    min_rows: Option<usize>,
}

impl LimitArgs {
    pub fn impose<'a>(&self, mut table: TableBuilder<'a>) -> TableBuilder<'a> {
        table = table.increasing(self.increasing).decreasing(self.decreasing).convex(self.convex).concave(self.concave);
        table = given(table, self.slope, |table, [low, high]| table.slope(low, high));
        table = self.through.iter().fold(table, |table, [x, y]| table.through(x, y));
        table = given(table, self.min_width, TableBuilder::min_width);
        given(table, self.min_rows, TableBuilder::min_rows)
    }

    /// A formula takes no limits.
    pub fn refuse(&self) -> Result<(), Failure> {
        let options = [
            ("--increasing", self.increasing),
            ("--decreasing", self.decreasing),
            ("--convex", self.convex),
            ("--concave", self.concave),
            ("--slope", self.slope.is_some()),
            ("--through", !self.through.is_empty()),
            ("--min-width", self.min_width.is_some()),
            ("--min-rows", self.min_rows.is_some()),
        ];
        options.iter().find(|option| option.1).map_or(Ok(()), |option| Err(Failure::OnlyForTables(option.0)))
    }
}

fn slopes(text: &str) -> Result<[Option<f64>; 2], NumberError> {
    let [low, high] = numbers::exactly(text)?.map(|side| (!side.is_empty()).then(|| numbers::real(&side)).transpose());
    Ok([low?, high?])
}
