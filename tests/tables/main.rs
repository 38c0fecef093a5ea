//! Tables: the fit, the reader, and the exports and plots of the command.

#[path = "../support/mod.rs"]
mod support;

mod generate;
mod oracle;
mod shell;

mod command;
mod exports;
mod optimum;
mod options;
mod plots;
mod reader;
