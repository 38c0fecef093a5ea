//! Tables in; result files, summaries and exports out.

mod bound;
mod export;
mod printable;
mod result;
mod summary;
mod table;
mod text;
mod whole;

pub use export::{Code, Export, ExportError, FloatType, Language};
pub use printable::printable;
pub use result::ResultError;
pub use table::{Columns, DecimalMark, ReadError, TableReader};
pub use whole::write_whole;

pub use crate::number::Readable;
pub use crate::problem::Omission;
