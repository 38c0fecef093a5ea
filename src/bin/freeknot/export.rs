//! `export`: a saved result for other tools.

use std::io::{self, Write};

use crate::args::{ExportArgs, ExportFormat};
use crate::failure::Failure;
use crate::{Outcome, open_result, outputs, print, saving};

pub fn run(args: &ExportArgs) -> Result<Outcome, Failure> {
    outputs::check(Some(&args.result), &args.output)?;
    let solution = open_result(&args.result)?;
    let write = |out: &mut dyn Write| match args.format {
        ExportFormat::Csv => solution.write_csv(out),
        ExportFormat::C => solution.write_c(&args.name, out),
    };
    let written = match args.output.as_ref().filter(|path| !outputs::is_standard_output(path)) {
        Some(path) => saving::save(path, write),
        None => print(write),
    };
    match written {
        Err(Failure::Write { cause, .. } | Failure::Output(cause)) if cause.kind() == io::ErrorKind::InvalidInput => {
            Err(Failure::Export(cause))
        }
        other => other.map(|()| Outcome::Done),
    }
}
