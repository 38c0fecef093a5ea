//! Tables in; result files and exports out.

mod export;
mod result;
mod table;
mod whole;

pub use result::ResultError;
pub use table::{Columns, DecimalMark, ReadError, TableReader};
pub use whole::write_whole;
