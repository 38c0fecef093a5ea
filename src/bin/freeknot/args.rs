//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use freeknot::{Idle, Method};

use crate::declared::{Declared, ERROR_HEADING};
use crate::reading::TableArgs;
use crate::{numbers, plot};

const EXAMPLES: &str = "\
Examples:
  freeknot fit '1/(1+25*x^2)' --on -1,1 -n 20 -o runge.json
  freeknot fit 'sin(x)' --on 0,2*pi --tol 1e-3
  freeknot fit --data heat.csv --x time --y heat -n 3 --plot heat.png
  freeknot solve --a 1e-4 --r 1 --f 1 -n 12
  freeknot eval runge.json 0.3

Formulas: + - * / ^, x, pi, e, if(x < 1/2, A, B), min, max, pow, and
  sqrt cbrt exp expm1 ln log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh sech
  asinh acosh atanh erf erfc abs sign relu sigmoid.
Every number may be a formula without x.

Exit status: 0 done, 1 not achieved (no proof, tolerance out of reach), 2 bad input.";

/// The best continuous piecewise linear function with free knots, for a formula, a table or a
/// boundary value problem.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Fit a formula or a table, by least squares or within a largest error
    Fit(Box<FitArgs>),
    /// Solve -(a u')' + r u = f on the best mesh
    Solve(Box<SolveArgs>),
    /// Prove that a saved result is a local minimiser, or near the best of all (--global), or prove its largest error
    Certify(CertifyArgs),
    /// Evaluate a saved result, one value to a line
    Eval(EvalArgs),
    /// Write a saved result as a CSV table, or as C or Rust source
    Export(ExportArgs),
}

#[derive(Args)]
pub struct FitArgs {
    /// The function of x to fit
    #[arg(value_name = "EXPR", allow_hyphen_values = true, required_unless_present = "data")]
    pub target: Option<String>,
    /// Fit a table, in text or an .xlsx workbook, in place of a formula; - reads standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["target", "weight", "penalty"])]
    pub data: Option<PathBuf>,

    /// The weight of the squared error [default: 1]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub weight: Option<String>,
    #[command(flatten)]
    pub common: Common,
    /// The fewest knots that are nowhere more than E wrong; short for --norm max --tol E
    #[arg(long, value_name = "E", allow_hyphen_values = true, value_parser = numbers::real)]
    #[arg(conflicts_with_all = ["knots", "tol"], help_heading = ERROR_HEADING)]
    pub max_error: Option<f64>,
    #[command(flatten)]
    pub declared: Declared,
    #[command(flatten)]
    pub table: TableArgs,
}

#[derive(Args)]
pub struct SolveArgs {
    /// The diffusion coefficient, above 0 [default: 1]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub a: Option<String>,
    /// The reaction coefficient, at least 0 [default: 0]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub r: Option<String>,
    #[command(flatten)]
    pub given: Given,
    /// The value of a u' at the left end, in place of --left
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    pub left_flux: Option<String>,
    /// The value of a u' at the right end, in place of --right
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    pub right_flux: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Given {
    /// The right-hand side
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub f: Option<String>,
    /// The exact solution: gives f and the end values, and true errors in place of estimates
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub exact: Option<String>,
}

/// The options that `fit` and `solve` share.
#[derive(Args)]
pub struct Common {
    /// The interval [default: 0,1, or a table's range]
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, value_parser = numbers::exactly::<2>)]
    pub on: Option<[String; 2]>,
    /// The number of interior knots, fixed ones included, or `auto` for as many as a table supports
    /// [default for a table: auto]
    #[arg(short = 'n', long = "knots", value_name = "N", allow_hyphen_values = true, value_parser = numbers::knots)]
    pub knots: Option<numbers::Knots>,
    /// Use just enough knots to bring the error to E: the root of the integral of its square, or for
    /// a table of its mean square; for solve the energy norm; the largest error only with --norm max
    #[arg(long, value_name = "E", allow_hyphen_values = true, value_parser = numbers::real, conflicts_with = "knots")]
    pub tol: Option<f64>,
    /// The value at the left end [default: free for fit, 0 for solve]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    pub left: Option<String>,
    /// The value at the right end [default: free for fit, 0 for solve]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    pub right: Option<String>,
    /// Impose the right value by a penalty [default: exactly, or 1e4 for a block scheme]
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    pub penalty: Option<String>,
    /// Knots that stay; without -n or --tol they are the only knots
    #[arg(long, value_name = "X,...", allow_hyphen_values = true)]
    pub fixed: Vec<String>,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub struct SearchArgs {
    /// newton, or one of the block schemes of Cai, Doktorova, Falgout and Herrera
    #[arg(long, default_value = "newton", value_parser = methods())]
    pub method: Method,
    /// The starting mesh; any but auto means local descent only [default: auto, or uniform for a block scheme]
    #[arg(long, value_name = "auto|uniform|X,...|RESULT", allow_hyphen_values = true)]
    pub start: Option<String>,
    /// At most K iterations; 0 only solves for the values [default: until converged, or 100 for a block scheme]
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = numbers::count)]
    pub iterations: Option<usize>,
    /// The seed of the random choices
    #[arg(long, value_name = "S", default_value = "0", allow_hyphen_values = true, value_parser = numbers::whole)]
    pub seed: u64,
    /// Block schemes: shorten each step until the energy falls
    #[arg(long)]
    pub damped: bool,
    /// Block schemes: what becomes of knots that contribute nothing
    #[arg(long, default_value = "redistribute", value_parser = idle_choices())]
    pub idle: Idle,
    /// Block schemes: the thresholds of the sets S1 and S2 [default: scaled to the problem]
    #[arg(long, value_name = "T1,T2,T3", allow_hyphen_values = true, value_parser = numbers::triple)]
    pub tau: Option<[f64; 3]>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print the result as JSON in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Save the result, for eval, export, certify and --start
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the spline and its error, as SVG or PNG
    #[arg(long, value_name = "FILE", value_parser = plot::path)]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub scales: plot::Scales,
}

impl OutputArgs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.output.iter().chain(&self.plot)
    }
}

#[derive(Args)]
pub struct ExportArgs {
    /// A result file; - reads standard input
    pub result: PathBuf,
    /// What to write
    #[arg(long = "as", value_name = "FORMAT", ignore_case = true)]
    pub format: ExportFormat,
    /// The name of the function
    #[arg(long, default_value = "freeknot_eval")]
    pub name: String,
    /// The type of the table and the arithmetic; an --integer result exports as integers [default: double]
    #[arg(long = "type", value_name = "TYPE", ignore_case = true)]
    pub float_type: Option<ExportType>,
    /// Hold the end values outside the interval
    #[arg(long)]
    pub clamp: bool,
    /// Write to a file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportFormat {
    /// Nodes, values, slopes and intercepts
    Csv,
    /// A table and a lookup function that need no library
    C,
    /// The same in Rust, without std
    Rust,
    /// A proof of the largest error, for Coq to check
    Coq,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportType {
    /// 64 bits, with the very values of eval
    #[value(alias = "f64")]
    Double,
    /// 32 bits
    #[value(alias = "f32")]
    Float,
}

#[derive(Args)]
pub struct CertifyArgs {
    /// A result file; - reads standard input
    pub result: PathBuf,
    /// Work with just this precision, from 32 to 65536 [default: raise it as needed]
    #[arg(long, value_name = "P")]
    pub bits: Option<u32>,
    /// Also prove a lower bound for the error of every spline with as many knots
    #[arg(long)]
    pub global: bool,
    /// With --global: how near the bound must come to the error, as a share of it [default: 1e-3]
    #[arg(long, value_name = "G", requires = "global", allow_hyphen_values = true, value_parser = numbers::real)]
    pub gap: Option<f64>,
    /// Print the certificate as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct EvalArgs {
    /// A result file; - reads standard input
    pub result: PathBuf,
    /// Abscissae, or dates if the table had dates; read from standard input if there are none
    #[arg(value_name = "X", allow_hyphen_values = true)]
    pub points: Vec<String>,
    /// Hold the end values outside the interval
    #[arg(long)]
    pub clamp: bool,
    /// Take values of y, and print the x of each; the spline must be monotone
    #[arg(long)]
    pub inverse: bool,
    /// For a table's least-squares fit: print the value, and the edges of its pointwise 95 % confidence band
    #[arg(long, conflicts_with = "inverse")]
    pub band: bool,
}

fn methods() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(["newton", "nl-gs", "l-gs", "jacobi"])
        .map(|name| Method::named(&name).unwrap_or_default())
}

fn idle_choices() -> impl TypedValueParser<Value = Idle> {
    PossibleValuesParser::new(["redistribute", "remove"])
        .map(|name| if name == "remove" { Idle::Remove } else { Idle::Redistribute })
}
