//! Tables in; result files and exports out.

mod record;
mod result;
mod whole;

pub use result::ResultError;
pub use whole::write_whole;
mod export;
mod table;

pub use export::{write_c, write_csv};
pub use table::{Columns, DecimalMark, ReadError, TableReader};
