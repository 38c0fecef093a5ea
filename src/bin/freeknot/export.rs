//! `export`: a saved result for other tools.

use std::io::{self, Write};

use freeknot::io::write_whole;

use crate::args::{ExportArgs, ExportFormat};
use crate::failure::Failure;
use crate::{Outcome, open_result, outputs, print};

pub fn run(args: &ExportArgs) -> Result<Outcome, Failure> {
    outputs::check(Some(&args.result), &args.output)?;
    let solution = open_result(&args.result)?;
    let write = |out: &mut dyn Write| match args.format {
        ExportFormat::Csv => solution.write_csv(out),
        ExportFormat::C => solution.write_c(&args.name, out),
    };
    let written = match args.output.as_ref().filter(|path| *path != "-") {
        Some(path) => write_whole(path, write).map_err(|cause| Failure::Write { path: path.clone(), cause }),
        None => print(write),
    };
    match written {
        Err(Failure::Write { cause, .. } | Failure::Output(cause)) if cause.kind() == io::ErrorKind::InvalidInput => {
            Err(Failure::Export(cause))
        }
        other => other.map(|()| Outcome::Done),
    }
}
