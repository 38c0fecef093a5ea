//! Running the command in a folder of its own.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A new folder with one file.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write(name, contents);
        folder.write("stdin", "");
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `program` with the words of `arguments`, and the file `stdin` as its standard input.
    pub fn spawn(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Output {
        let input = File::open(self.path("stdin")).unwrap();
        Command::new(program).args(arguments.split_whitespace()).current_dir(&self.0).stdin(input).output().unwrap()
    }

    /// The standard output and error of a run of `freeknot` that ends with `status`.
    pub fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let output = self.spawn(env!("CARGO_BIN_EXE_freeknot"), arguments);
        let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {}", texts[1]);
        texts
    }

    pub fn output(&self, arguments: &str) -> String {
        let [output, _] = self.run(arguments, 0);
        output
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }

    pub fn assert_refuses(&self, arguments: &str, cause: &str) {
        let [output, message] = self.run(arguments, 2);
        assert!(output.is_empty() && message.contains(cause), "{arguments}: {message}");
    }
}
