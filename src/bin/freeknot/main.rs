//! The `freeknot` command: arguments, summaries, progress and plots.

mod args;
#[cfg(feature = "mpfr")]
mod certify;
mod console;
mod data;
mod declared;
mod deliver;
mod eval;
mod export;
mod failure;
mod given;
#[cfg(feature = "mpfr")]
mod global;
mod numbers;
mod options;
mod outputs;
mod plot;
mod progress;
mod reading;
mod saving;
mod solve;
mod words;

use std::process::ExitCode;

use args::Command;
use console::tell;
use failure::Outcome;

fn main() -> ExitCode {
    let outcome = match words::read().command {
        Command::Fit(args) => solve::fit(*args),
        Command::Solve(args) => solve::solve(*args),
        #[cfg(feature = "mpfr")]
        Command::Certify(args) if args.global => global::run(&args),
        #[cfg(feature = "mpfr")]
        Command::Certify(args) => certify::run(&args),
        #[cfg(not(feature = "mpfr"))]
        Command::Certify(_) => Err(failure::Failure::NoMpfr),
        Command::Eval(args) => eval::run(&args),
        Command::Export(args) => export::run(&args),
    };
    match outcome {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::NotAchieved) => ExitCode::from(1),
        Err(failure) => {
            tell(&format!("error: {failure}"));
            ExitCode::from(2)
        }
    }
}
