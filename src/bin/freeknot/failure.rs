//! Everything that ends the command with status 2.

use std::io;
use std::path::PathBuf;

use freeknot::io::ResultError;
use freeknot::{ProblemError, SolveError};

use crate::numbers::NumberError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Problem(#[from] ProblemError),
    #[error(transparent)]
    Solve(#[from] SolveError),
    #[error("say how many knots: give -n N, --tol E, or a list or a result file to --start")]
    NoSize,
    #[error("--start takes auto, uniform, a list of knots or a result file; there is no such file, and as a list: {0}")]
    Start(NumberError),
    #[error("cannot open {}: {cause}", path.display())]
    Result { path: PathBuf, cause: ResultError },
    #[error("cannot write {}: {cause}", path.display())]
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
