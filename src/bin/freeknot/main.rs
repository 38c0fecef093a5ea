//! The `freeknot` command: arguments, summaries, progress and plots.

mod args;
#[cfg(feature = "mpfr")]
mod certify;
mod data;
mod deliver;
mod eval;
mod export;
mod failure;
#[cfg(feature = "mpfr")]
mod global;
mod limits;
mod measure;
mod numbers;
mod options;
mod outputs;
mod plot;
mod progress;
mod reading;
mod saving;
mod solve;
mod words;

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use freeknot::Solution;

use args::Command;
use failure::Failure;

/// How a command ended when its input was good.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Done,
    /// No proof, or a tolerance out of reach.
    NotAchieved,
}

fn main() -> ExitCode {
    let outcome = match words::read().command {
        Command::Fit(args) => solve::fit(args),
        Command::Solve(args) => solve::solve(args),
        #[cfg(feature = "mpfr")]
        Command::Certify(args) if args.global => global::run(&args),
        #[cfg(feature = "mpfr")]
        Command::Certify(args) => certify::run(&args),
        #[cfg(not(feature = "mpfr"))]
        Command::Certify(_) => Err(Failure::NoMpfr),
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

/// Writes to standard error, which may hold other people's text. If that fails there is nowhere left to say so.
fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", freeknot::io::printable(line));
    }
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = BufWriter::new(io::stdout().lock());
    match write(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(error)),
        _ => Ok(()),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Opens a result file, or reads one from standard input for `-`.
fn open_result(path: &Path) -> Result<Solution, Failure> {
    let opened = if path == "-" { Solution::read_json(io::stdin().lock()) } else { Solution::open(path) };
    opened.map_err(|cause| Failure::Result { path: path.to_owned(), cause })
}
