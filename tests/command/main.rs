//! The command, as a user runs it.
#![cfg(feature = "cli")]

mod manual;
mod outputs;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const FREEKNOT: &str = env!("CARGO_BIN_EXE_freeknot");

struct Ran {
    status: i32,
    output: String,
    errors: String,
}

/// Runs the command in `folder`. The arguments are `line` split at spaces.
fn run_in(folder: &Path, line: &str, input: &str) -> Ran {
    let mut command = Command::new(FREEKNOT);
    command
        .args(line.split(' '))
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let ended = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: ended.status.code().unwrap(), output: text(ended.stdout), errors: text(ended.stderr) }
}

fn run(line: &str) -> Ran {
    run_in(tempfile::tempdir().unwrap().path(), line, "")
}
