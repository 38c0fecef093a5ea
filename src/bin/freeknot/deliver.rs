//! From a solution to the files, the plot and the text that were asked for.

use freeknot::{Solution, Termination};

use crate::args::OutputArgs;
use crate::failure::Failure;
use crate::plot::{self, Subject};
use crate::{Outcome, print, summary, tell};

/// Writes the files first, so that a closed pipe loses nothing.
pub fn deliver(solution: &Solution, subject: &Subject, output: &OutputArgs) -> Result<Outcome, Failure> {
    let to_standard_output = output.output.as_ref().is_some_and(|path| path == "-");
    if let Some(path) = output.output.as_ref().filter(|_| !to_standard_output) {
        solution.save(path).map_err(|cause| Failure::Write { path: path.clone(), cause })?;
    }
    if output.output.as_ref().and_then(|path| path.extension()).is_some_and(|kind| kind == "csv" || kind == "c") {
        tell("note: -o saves JSON whatever the file's name; `freeknot export` turns that into CSV or C");
    }
    output.plot.iter().try_for_each(|path| plot::save(solution, subject, path))?;
    if output.json || to_standard_output {
        solution.notes().iter().for_each(|note| tell(&format!("note: {note}")));
        print(|out| solution.write_json(out))?;
    } else {
        print(|out| {
            if let Some((table, [x, y])) = &subject.table {
                writeln!(out, "{y:?} against {x:?}, {}", summary::counted(table.samples().len(), "row"))?;
            }
            summary::write(out, solution)
        })?;
    }
    Ok(if solution.termination() == Termination::ToleranceOutOfReach { Outcome::NotAchieved } else { Outcome::Done })
}
