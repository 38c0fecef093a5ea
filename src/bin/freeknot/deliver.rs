//! From a solution to the files, the plot and the text that were asked for.

use freeknot::{Solution, Termination};

use crate::args::OutputArgs;
use crate::console::{print, tell};
use crate::failure::{Failure, Outcome};
use crate::plot::{self, Subject};
use crate::{outputs, saving};

/// Writes the files first, so that a closed pipe loses nothing.
pub fn deliver(solution: &Solution, subject: &Subject, output: &OutputArgs) -> Result<Outcome, Failure> {
    let to_standard_output = output.output.as_ref().is_some_and(|path| outputs::is_standard_output(path));
    if let Some(path) = output.output.as_ref().filter(|_| !to_standard_output) {
        saving::save(path, |file| solution.write_json(file))?;
    }
    if output.output.as_ref().and_then(|path| path.extension()).is_some_and(|kind| kind == "csv" || kind == "c") {
        tell("note: -o saves JSON whatever the file's name; `freeknot export` turns that into CSV or C");
    }
    output.plot.iter().try_for_each(|path| plot::save(solution, subject, output.scales, path))?;
    if output.json || to_standard_output {
        solution.notes().iter().for_each(|note| tell(&format!("note: {note}")));
        print(|out| solution.write_json(out))?;
    } else {
        print(|out| write!(out, "{solution}"))?;
    }
    Ok(if solution.termination() == Termination::ToleranceOutOfReach { Outcome::NotAchieved } else { Outcome::Done })
}
