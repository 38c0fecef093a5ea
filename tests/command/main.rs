//! The command, as a user runs it.
#![cfg(feature = "cli")]

mod dates;
mod edited;
#[cfg(target_os = "linux")]
mod files;
mod manual;
mod outputs;
mod text;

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

/// Runs a script of bash in `folder`, with the command as `$FK`.
#[cfg(target_os = "linux")]
fn script_in(folder: &Path, script: &str) -> Ran {
    let ended = Command::new("bash").args(["-c", script]).env("FK", FREEKNOT).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: ended.status.code().unwrap_or(-1), output: text(ended.stdout), errors: text(ended.stderr) }
}

/// The standard output of a run that succeeds.
fn output_in(folder: &Path, line: &str) -> String {
    let ran = run_in(folder, line, "");
    assert_eq!(ran.status, 0, "{line}: {}", ran.errors);
    ran.output
}

fn folder_with(name: &str, contents: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    folder
}
