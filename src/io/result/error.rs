//! Why a result file cannot be opened.

use std::io;

use crate::problem::ProblemError;
use crate::spline::SplineError;

/// Why a result file cannot be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResultError {
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is not JSON of a known format. The text says what is wrong, and where.
    #[error("not a whole result file of format 1 or 2: {0}")]
    Malformed(String),
    /// `x` and `y` make no spline.
    #[error(transparent)]
    Spline(#[from] SplineError),
    /// The recorded problem is refused.
    #[error("its problem is not valid: {0}")]
    Problem(#[from] ProblemError),
    /// Parts of the file contradict each other, as the text says.
    #[error("it contradicts itself: {0}")]
    Inconsistent(&'static str),
}
