//! Limits on a table's fit: that they hold exactly, that the fit is the best under them, and what is refused.

#[path = "../support/mod.rs"]
mod support;

#[path = "../tables/generate.rs"]
#[allow(dead_code, reason = "the tests of tables use the rest")]
mod generate;
#[cfg(feature = "cli")]
#[path = "../tables/shell.rs"]
#[allow(dead_code, reason = "the tests of tables use the rest")]
mod shell;

mod case;
mod oracle;

mod closed_forms;
#[cfg(feature = "cli")]
mod command;
mod properties;
