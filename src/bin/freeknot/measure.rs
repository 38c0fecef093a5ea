//! The options that say how a fit's error is measured.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use freeknot::{Norm, Side};

use crate::failure::Failure;
use crate::numbers;

#[derive(Args)]
#[command(next_help_heading = "The error")]
pub struct MeasureArgs {
    /// What the error measures and the fit minimises: least squares, or the largest error [default: l2]
    #[arg(long, value_parser = norms())]
    norm: Option<Norm>,
    /// The fewest knots that are nowhere more than E wrong; short for --norm max --tol E
    #[arg(long, value_name = "E", allow_hyphen_values = true, value_parser = numbers::real, conflicts_with_all = ["knots", "tol"])]
    pub max_error: Option<f64>,
    /// Divide errors by the size of the target; 0.01 is then 1 %
    #[arg(long)]
    pub relative: bool,
    /// With the largest error: never cross the target; the error is then the whole width of the band
    #[arg(long, value_parser = sides())]
    pub side: Option<Side>,
    /// With the largest error: nodes, values, inputs and outputs are whole numbers
    #[arg(long)]
    pub integer: bool,
}

impl MeasureArgs {
    pub fn norm(&self) -> Result<Norm, Failure> {
        match (self.norm, self.max_error) {
            (Some(Norm::L2), Some(_)) => Err(Failure::Conflict("--max-error", "--norm l2")),
            (_, Some(_)) => Ok(Norm::Max),
            (norm, None) => Ok(norm.unwrap_or(Norm::L2)),
        }
    }
}

fn norms() -> impl TypedValueParser<Value = Norm> {
    PossibleValuesParser::new(["l2", "max"]).map(|name| if name == "max" { Norm::Max } else { Norm::L2 })
}

fn sides() -> impl TypedValueParser<Value = Side> {
    PossibleValuesParser::new(["above", "below"]).map(|name| if name == "above" { Side::Above } else { Side::Below })
}
