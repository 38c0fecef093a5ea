//! What is asked: a fit to a function or a table, or a boundary value problem.

mod boundary;
mod builder;
mod checked;
mod equation;
mod error;
mod function;
mod limits;
mod measure;
#[allow(missing_docs, reason = "only the front ends see it, and its names say enough")]
mod options;
mod requirements;
mod table;

pub(crate) use boundary::Boundary;
#[cfg(feature = "mpfr")]
pub(crate) use boundary::EndNumber;
pub use builder::ProblemBuilder;
pub(crate) use builder::Subject;
pub use checked::Problem;
pub(crate) use equation::{Equation, Kind};
pub use error::{ClosureError, ProblemError};
pub use function::Function;
pub(crate) use function::{Coefficient, Constant, Sampler};
pub(crate) use limits::{Levels, Limits, TypedLimits, place};
pub use limits::{LimitError, Segment, SegmentError};
pub(crate) use measure::{FitNorm, Measure, is_default};
pub use measure::{Norm, Side, Spacing};
pub use options::{FIT_OPTIONS, FitOption, FitOptions, NormConflict, Setter};
pub(crate) use requirements::{End, Requirements, TypedRequirements};
pub(crate) use table::MOST_RECORDED_ROWS;
pub(crate) use table::{MAX_ROWS, Provenance, Row, TableRecord};
pub use table::{Table, TableBuilder, TableError};

pub use crate::note::{Omission, Role};
