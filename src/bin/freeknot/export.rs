//! `export`: a saved result for other tools.

use std::io::Write;

use freeknot::Solution;
use freeknot::io::{Code, Export, FloatType, Language};

use crate::args::{ExportArgs, ExportFormat, ExportType};
use crate::console::{open_result, print, tell};
use crate::failure::{Failure, Outcome};
use crate::{outputs, saving};

pub fn run(args: &ExportArgs) -> Result<Outcome, Failure> {
    outputs::check(Some(&args.result), &args.output)?;
    let solution = open_result(&args.result)?;
    let code = match args.format {
        ExportFormat::Csv if args.clamp => return Err(Failure::Conflict("--clamp", "--as csv")),
        ExportFormat::Csv if args.float_type.is_some() => return Err(Failure::Conflict("--type", "--as csv")),
        ExportFormat::Csv => None,
        ExportFormat::C => Some(code_in(Language::C, args, &solution)?),
        ExportFormat::Rust => Some(code_in(Language::Rust, args, &solution)?),
        ExportFormat::Coq => Some(code_in(Language::Coq, args, &solution)?),
    };
    let write = |out: &mut dyn Write| match &code {
        Some(code) => code.write(out),
        None => solution.write_csv(out),
    };
    match args.output.as_ref().filter(|path| !outputs::is_standard_output(path)) {
        Some(path) => saving::save(path, write)?,
        None => print(write)?,
    }
    code.iter().flat_map(Code::warnings).for_each(|warning| tell(&format!("note: {warning}")));
    Ok(Outcome::Done)
}

fn code_in(language: Language, args: &ExportArgs, solution: &Solution) -> Result<Code, Failure> {
    let export = Export::new(language).name(&args.name).clamp(args.clamp);
    let export = match args.float_type {
        Some(ExportType::Double) => export.float_type(FloatType::Double),
        Some(ExportType::Float) => export.float_type(FloatType::Float),
        None => export,
    };
    Ok(export.code(solution)?)
}
