//! Tables: the fit, the reader, and the exports and plots of the command.

#[path = "../support/mod.rs"]
mod support;

mod generate;
mod oracle;
mod shell;

mod accounting;
mod calibration;
mod command;
mod count;
mod dates;
mod exports;
mod files;
mod hard;
mod jumps;
mod level;
mod noise;
mod optimum;
mod options;
mod plots;
mod reader;
mod statistics;
