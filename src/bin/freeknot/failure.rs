//! How the command ends: its outcome on good input, and everything that gives status 2.

use std::io;
use std::path::PathBuf;

use freeknot::front_end::NormConflict;
use freeknot::io::{ExportError, ReadError, ResultError, printable};
use freeknot::{Date, InverseError, ProblemError, SolveError, TableError};

use crate::numbers::NumberError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Problem(#[from] ProblemError),
    #[error(transparent)]
    Solve(SolveError),
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("cannot read {}: {cause}{}", printable(name), remedy(cause))]
    Read { name: String, cause: ReadError },
    #[error(transparent)]
    Export(#[from] ExportError),
    #[error(transparent)]
    Band(#[from] freeknot::BandError),
    #[error(transparent)]
    Inverse(#[from] InverseError),
    #[error("the spline has no inverse, since it is not monotone: it turns at {0}")]
    TurnsAtDate(Date),
    #[error("{0}; with --clamp the nearest of its values counts")]
    NeverReached(InverseError),
    #[error("an --integer result takes whole numbers, not {0:?}")]
    NotWhole(f64),
    #[error("x = {0:?} days is beyond the calendar")]
    BeyondCalendar(f64),
    #[error("value {position}: {cause}")]
    Value { position: usize, cause: NumberError },
    #[cfg(feature = "mpfr")]
    #[error(transparent)]
    Certify(#[from] freeknot::certify::CertifyError),
    #[cfg(not(feature = "mpfr"))]
    #[error(
        "this build cannot certify: it lacks the feature mpfr. Install m4 (on Debian: apt install m4), then run in \
         the source folder\n  cargo install --path . --features mpfr"
    )]
    NoMpfr,
    #[error("say how many knots: give -n N, --tol E, --max-error E, or a list or a result file to --start")]
    NoSize,
    #[error("{0} cannot be combined with {1}")]
    Conflict(&'static str, &'static str),
    #[error(transparent)]
    Norm(#[from] NormConflict),
    #[error("{0} is for a table (--data), and cannot be combined with a formula")]
    OnlyForTables(&'static str),
    #[error("{0} is a file, not a formula; to fit a table, write --data {0}")]
    FileAsFormula(String),
    #[error("--start takes auto, uniform, a list of knots or a result file; there is no such file, and as a list: {0}")]
    Start(NumberError),
    #[error("the starting knot {0} is repeated or outside the interval")]
    StartingDate(Date),
    #[error(transparent)]
    Place(NumberError),
    #[error(transparent)]
    Scale(#[from] crate::plot::ScaleError),
    #[error("the plot needs more memory than the system grants")]
    PlotOutOfMemory,
    #[error("cannot open {}: {cause}", printable(&path.to_string_lossy()))]
    Result { path: PathBuf, cause: ResultError },
    #[error("cannot write {}: {cause}", printable(&path.to_string_lossy()))]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot write to standard output: {0}")]
    Output(io::Error),
    #[error("cannot read standard input: {0}")]
    Input(io::Error),
    #[error("abscissa {position}: {cause}")]
    Abscissa { position: usize, cause: NumberError },
    #[error("the value at x = {0:?} is beyond the range of f64")]
    Overflow(f64),
}

impl Failure {
    /// The solver knows a starting knot only as a number.
    pub fn of_table(error: SolveError, has_dates: bool) -> Self {
        match error {
            SolveError::BadStart(days) if has_dates => {
                Date::from_days(days).map_or_else(|| error.into(), Self::StartingDate)
            }
            _ => error.into(),
        }
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        if error == SolveError::NoSize { Self::NoSize } else { Self::Solve(error) }
    }
}

/// How a command ended when its input was good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// No proof, or a tolerance out of reach.
    NotAchieved,
}

/// The options that a reader's message alludes to.
fn remedy(cause: &ReadError) -> &'static str {
    match cause {
        ReadError::AmbiguousMark { .. } | ReadError::MixedMarks { .. } => " (--decimal point or --decimal comma)",
        ReadError::AmbiguousCommas { .. } => " (--x 1 --y 2, or --decimal comma for a single column)",
        ReadError::NotANumber { .. } | ReadError::NotADate { .. } => {
            " (--x COL, --y COL; --missing V if it means no reading)"
        }
        ReadError::Ragged { .. } => " (for a header with too few names, choose --x and --y by number)",
        ReadError::AmbiguousDate { .. } => " (--date-order dmy or --date-order mdy)",
        ReadError::SeveralSheets { .. } => " (--sheet NAME)",
        ReadError::NoMatch { .. } => " (--where)",
        _ => "",
    }
}
