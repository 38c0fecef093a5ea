//! A solution in a few lines, for a person.

use std::io::{self, Write};

use freeknot::{Norm, Solution};

/// A spline with more nodes than this is left to `--json` and `-o`.
const MOST_NODES: usize = 42;

pub fn write(out: &mut dyn Write, solution: &Solution) -> io::Result<()> {
    let spline = solution.spline();
    let (knots, iterations) = (counted(spline.knots().len(), "knot"), counted(solution.iterations(), "iteration"));
    writeln!(out, "{knots} by {}, {iterations}: {}\n", solution.method(), solution.termination())?;

    let norm = match solution.norm() {
        Some(Norm::L2) => "L2 norm",
        Some(Norm::Energy) if solution.error_is_estimate() => "energy norm; all errors are estimates",
        Some(Norm::Energy) => "energy norm",
        Some(Norm::RootMeanSquare) => "root mean square",
        _ => "the problem's norm",
    };
    writeln!(out, "error                {:.5e}  ({norm})", solution.error())?;
    if let Some(uniform) = solution.uniform_error() {
        writeln!(out, "on the uniform mesh  {uniform:.5e}")?;
    }
    if let Some(largest) = solution.max_error() {
        writeln!(out, "largest error        {largest:.2e}")?;
    }
    if let Some(relative) = solution.relative_h1_error() {
        writeln!(out, "relative H1 error    {}", significant(relative, 4))?;
    }

    if spline.x().len() <= MOST_NODES {
        // Enough digits to tell all nodes apart, beyond those that they all share.
        let apart = |digits: &usize| {
            spline.x().windows(2).all(|pair| significant(pair[0], *digits) != significant(pair[1], *digits))
        };
        let (left, right) = (spline.x()[0], spline.x()[spline.x().len() - 1]);
        let shared = (left.abs().max(right.abs()) / (right - left)).log10() as usize;
        let digits = (7 + shared..15).find(apart).map_or(17, |digits| digits + 1);
        let width = digits + 8;
        // A node that is 0 but for rounding reads better as 0.
        let spacing = spline.x().windows(2).map(|cell| cell[1] - cell[0]).fold(f64::MAX, f64::min);
        let tidy = |x: f64| if x.abs() < 1e-9 * spacing { 0.0 } else { x };
        writeln!(out, "\n{:>width$} {:>16}", "x", "y")?;
        for (x, &y) in spline.x().iter().zip(spline.y()) {
            let mark = if solution.fixed_knots().contains(x) { "  fixed" } else { "" };
            writeln!(out, "{:>width$} {:>16}{mark}", significant(tidy(*x), digits), significant(y, 8))?;
        }
    } else {
        writeln!(out, "\n--json and -o FILE give the nodes and values")?;
    }
    solution.notes().iter().try_for_each(|note| writeln!(out, "\nnote: {note}"))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `value` to this many significant digits, with an exponent only where that is easier to read.
fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i64>().ok()) {
        _ if value == 0.0 => "0".to_owned(),
        Some(exponent) if (-3..digits as i64).contains(&exponent) => {
            format!("{value:.*}", (digits as i64 - 1 - exponent) as usize)
        }
        _ => scientific,
    }
}
