//! Standard input, output and error.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use freeknot::Solution;

use crate::failure::Failure;

/// Writes to standard error, which may hold other people's text. If that fails there is nowhere left to say so.
pub fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", freeknot::io::printable(line));
    }
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = BufWriter::new(io::stdout().lock());
    match write(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(error)),
        _ => Ok(()),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Opens a result file, or reads one from standard input for `-`.
pub fn open_result(path: &Path) -> Result<Solution, Failure> {
    let opened = if path == "-" { Solution::read_json(io::stdin().lock()) } else { Solution::open(path) };
    opened.map_err(|cause| Failure::Result { path: path.to_owned(), cause })
}
