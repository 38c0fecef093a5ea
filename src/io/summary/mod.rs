//! A solution in a few lines, for a person.

mod statistics;

use std::fmt::{self, Formatter};

use super::bound::{bound_within, error_name, side_phrase};
use super::export::sizes;
use super::printable::{printable, quoted};
use crate::date;
use crate::note::Dialect;
use crate::number::{Readable, significant, written_out};
use crate::problem::{Norm, TableRecord};
use crate::solve::{Origin, SearchKind, Solution};

/// A spline with more nodes than this is left to `--json` and `-o`.
const MOST_NODES: usize = 42;
/// A smaller p-value says more than normal noise can be trusted for.
const LEAST_CHANCE: f64 = 1e-6;
/// Dates are shown to about this share of the narrowest cell.
const DATE_RESOLUTION: f64 = 0.01;

/// The summary that the command prints.
impl fmt::Display for Solution {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.write_summary(out, Dialect::Command)
    }
}

impl Solution {
    /// The summary, with options named as in `dialect`.
    #[doc(hidden)]
    pub fn summary(&self, dialect: Dialect) -> String {
        fmt::from_fn(|out| self.write_summary(out, dialect)).to_string()
    }

    fn write_summary(&self, out: &mut Formatter<'_>, dialect: Dialect) -> fmt::Result {
        if let Origin::Table(table) = &self.origin {
            write_source(out, table, dialect)?;
        }
        write_search(out, self)?;
        write_errors(out, self)?;
        statistics::write_criteria(out, self)?;
        if self.spline.x().len() <= MOST_NODES {
            write_nodes(out, self)?;
        } else if dialect == Dialect::Python {
            writeln!(out, "\nthe attributes x and y hold the nodes and values")?;
        } else {
            writeln!(out, "\n--json and -o FILE give the nodes and values")?;
        }
        self.typed_notes().iter().try_for_each(|note| writeln!(out, "\nnote: {}", printable(&note.worded(dialect))))
    }
}

fn write_search(out: &mut Formatter<'_>, solution: &Solution) -> fmt::Result {
    let (count, part) = match solution.jumps() {
        Some(jumps) => (counted(jumps.len(), "jump"), "piece"),
        None => (counted(solution.spline.knots().len(), "knot"), "cell"),
    };
    let (iterations, termination) = (counted(solution.iterations, "iteration"), solution.termination);
    match solution.search {
        Some(SearchKind::Exhaustive) => {
            writeln!(out, "{count} by an exhaustive search: {termination}")?;
            if let Some(rows) = solution.least_rows {
                writeln!(out, "among the meshes with at least {rows} rows in each {part}")?;
            }
        }
        Some(SearchKind::Heuristic) => writeln!(out, "{count} by a heuristic search, {iterations}: {termination}")?,
        None if solution.norm() == Some(Norm::RootMeanSquare) => writeln!(out, "{count}, {iterations}: {termination}")?,
        None => writeln!(out, "{count} by {}, {iterations}: {termination}", solution.method)?,
    }
    writeln!(out)
}

/// The columns of a table that was read from a file, and the lines that were left out.
fn write_source(out: &mut Formatter<'_>, table: &TableRecord, dialect: Dialect) -> fmt::Result {
    let source = &table.provenance;
    let [x, y, ..] = &source.names[..] else { return Ok(()) };
    writeln!(out, "{} against {}, {}", quoted(y), quoted(x), counted(table.rows, "row"))?;
    let column = |((role, number), name): ((&str, &usize), &String)| match number {
        0 => format!("{role} is the number of the row"),
        _ if *name == format!("column {number}") => format!("{role} is column {number}"),
        _ => format!("{role} is column {number} ({})", quoted(name)),
    };
    let columns: Vec<String> =
        ["x", "y", "the weight"].into_iter().zip(&source.columns).zip(&source.names).map(column).collect();
    let sheet = source.sheet.as_ref().map_or(String::new(), |sheet| format!(", on the sheet {}", quoted(sheet)));
    writeln!(out, "{}{sheet}", columns.join(", "))?;
    let reasons: Vec<String> =
        source.left_out.iter().map(|(reason, lines)| format!("{lines} {}", reason.phrase(dialect))).collect();
    if !reasons.is_empty() {
        writeln!(out, "lines left out: {}", reasons.join(", "))?;
    }
    writeln!(out)
}

fn write_errors(out: &mut Formatter<'_>, solution: &Solution) -> fmt::Result {
    let norm = match solution.norm() {
        Some(Norm::L2) => "L2 norm",
        Some(Norm::Energy) if solution.error_is_estimate() => "energy norm; all errors are estimates",
        Some(Norm::Energy) => "energy norm",
        Some(Norm::RootMeanSquare) => "root mean square",
        Some(Norm::Max) => return write_bound(out, solution),
        None => "the problem's norm",
    };
    let of_what = if solution.is_relative() { " of the relative error" } else { "" };
    writeln!(out, "error                {:.6}  ({norm}{of_what})", Readable(solution.error()))?;
    if let Some(uniform) = solution.uniform_error() {
        writeln!(out, "on the uniform mesh  {:.6}", Readable(uniform))?;
    }
    if let Some(largest) = solution.max_error() {
        let kind = if solution.is_relative() { format!("  ({})", error_name(solution)) } else { String::new() };
        writeln!(out, "largest error        {:.3}{kind}", Readable(largest))?;
    }
    if let Some(relative) = solution.relative_h1_error() {
        writeln!(out, "relative H1 error    {}", significant(relative, 4))?;
    }
    if let Some(share) = solution.statistics().and_then(|statistics| statistics.r_squared) {
        writeln!(out, "R²                   {:.6}", Readable(share))?;
    }
    if let Some(chance) = solution.statistics().and_then(|statistics| statistics.bend_p_value) {
        let chance = if chance < LEAST_CHANCE { format!("below {LEAST_CHANCE:e}") } else { significant(chance, 2) };
        writeln!(out, "p-value of a bend    {chance}")?;
    }
    Ok(())
}

fn write_bound(out: &mut Formatter<'_>, solution: &Solution) -> fmt::Result {
    let place = match (&solution.origin, solution.is_integer()) {
        (Origin::Table(_), _) => " at a row",
        (_, true) => " at a whole x",
        (_, false) => "",
    };
    let side = solution.side().map_or(String::new(), |side| format!("; {}", side_phrase(solution, side)));
    let bound = written_out(bound_within(solution.error(), solution.tolerance()));
    writeln!(out, "error                {bound}  (largest {}{place}{side})", error_name(solution))?;
    if let Some(tolerance) = solution.tolerance() {
        let verdict = if solution.error() <= tolerance { "met" } else { "not met" };
        writeln!(out, "tolerance            {}  ({verdict})", Readable(tolerance))?;
    }
    sizes(solution).map_or(Ok(()), |sizes| writeln!(out, "table                {sizes}"))
}

fn write_nodes(out: &mut Formatter<'_>, solution: &Solution) -> fmt::Result {
    let (x, y) = (solution.spline.x(), solution.spline.y());
    // Enough digits to tell all nodes apart, beyond those that they all share.
    let apart =
        |digits: &usize| x.windows(2).all(|pair| significant(pair[0], *digits) != significant(pair[1], *digits));
    let (left, right) = (x[0], x[x.len() - 1]);
    let shared = (left.abs().max(right.abs()) / (right - left)).log10() as usize;
    let digits = (7 + shared..15).find(apart).map_or(17, |digits| digits + 1);
    let spacing = x.windows(2).map(|cell| cell[1] - cell[0]).fold(f64::MAX, f64::min);
    let spelled =
        |number: f64, digits| if solution.is_integer() { number.to_string() } else { significant(number, digits) };
    // A knot that is 0 but for rounding reads better as 0.
    let is_zero = |x: f64| x.abs() < 1e-9 * spacing && left < 0.0 && 0.0 < right && left < x && x < right;
    let number = |x: f64| spelled(if is_zero(x) { 0.0 } else { x }, digits);
    let resolution = solution.has_dates().then_some(DATE_RESOLUTION * spacing);
    let places: Vec<String> = x.iter().map(|&x| date::shown(x, resolution, number)).collect();
    let width = places.iter().map(String::len).fold(digits + 8, usize::max);
    let intervals = solution.statistics().map_or(&[][..], |statistics| &statistics.knot_intervals);
    let heading = if intervals.iter().any(Option::is_some) { "  95 % interval of x" } else { "" };
    writeln!(out, "\n{:>width$} {:>16}{heading}", "x", "y")?;
    for (node, place) in places.iter().enumerate() {
        let remark = match node.checked_sub(1).and_then(|knot| *intervals.get(knot)?) {
            Some(ends) => format!("  {}", statistics::interval(ends, digits, resolution)),
            None if solution.fixed.contains(&x[node]) => "  fixed".to_owned(),
            None => String::new(),
        };
        let value = if y[node].abs() <= statistics::rounding_near(solution, node) { 0.0 } else { y[node] };
        writeln!(out, "{place:>width$} {:>16}{remark}", spelled(value, 8))?;
    }
    statistics::write_jumps(out, solution, &places)?;
    statistics::write_slopes(out, solution, &places)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
