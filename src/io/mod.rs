//! Tables in; result files and exports out.

mod record;
mod result;
mod whole;

pub use result::ResultError;
pub use whole::write_whole;
