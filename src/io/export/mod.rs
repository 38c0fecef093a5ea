//! A spline for other tools: a table of its nodes, or C source.
//!
//! Numbers are written with the fewest digits that read back to the same `f64`.

use std::io::{self, BufWriter, Write};

use super::printable::quoted;
use super::result::Record;
use crate::date::Date;
use crate::solve::Solution;

impl Solution {
    /// Writes one CSV row for each node: `x`, `y`, and the `slope` and `intercept` of the line from that
    /// node to the right. The last row repeats the last line, which continues beyond the interval.
    ///
    /// An intercept beyond the range of `f64` is left empty. If x stands for dates, a last column spells them.
    ///
    /// ```
    /// let table = freeknot::Table::from_columns(&[0.0, 1.0, 3.0], &[1.0, 2.0, 0.0]).build()?;
    /// let mut csv = Vec::new();
    /// freeknot::Solver::new().knots(1).fit_table(&table)?.write_csv(&mut csv)?;
    /// assert_eq!(csv, b"x,y,slope,intercept\n0.0,1.0,1.0,1.0\n1.0,2.0,-1.0,3.0\n3.0,0.0,-1.0,3.0\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `sink`.
    pub fn write_csv(&self, sink: impl Write) -> io::Result<()> {
        let (spline, mut sink) = (&self.spline, BufWriter::new(sink));
        writeln!(sink, "x,y,slope,intercept{}", if self.has_dates() { ",date" } else { "" })?;
        let mut slopes = spline.slopes();
        let mut line = (0.0, 0.0);
        for (&x, &y) in spline.x().iter().zip(spline.y()) {
            line = slopes.next().map_or(line, |slope| (slope, (-slope).mul_add(x, y)));
            write!(sink, "{x:?},{y:?},{:?},", line.0)?;
            if line.1.is_finite() {
                write!(sink, "{:?}", line.1)?;
            }
            if self.has_dates() {
                write!(sink, ",{}", Date::from_days(x).map_or(String::new(), |date| date.to_string()))?;
            }
            writeln!(sink)?;
        }
        sink.flush()
    }

    /// Writes C99 source that needs no library, and defines `double name(double x)` with the arithmetic
    /// of [`Spline::eval`](crate::Spline::eval). A comment at the top states the problem and the error. For a
    /// solution that was read from a file, the error is measured again, or else left out.
    ///
    /// ```
    /// let fit = freeknot::Solver::new().knots(8).solve(&freeknot::Problem::fit("exp(x)").build()?)?;
    /// let mut source = Vec::new();
    /// fit.write_c("fast_exp", &mut source)?;
    /// assert!(String::from_utf8(source)?.contains("double fast_exp(double x)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `sink`, and [`io::ErrorKind::InvalidInput`] before anything is written if `name` is no
    /// identifier, or is a keyword.
    pub fn write_c(&self, name: &str, sink: impl Write) -> io::Result<()> {
        if !is_identifier(name) {
            let rule = "use a letter, then letters, digits or _, and no keyword";
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("{} cannot name a C function: {rule}", quoted(name)),
            ));
        }
        let (spline, mut sink) = (&self.spline, BufWriter::new(sink));
        let mut problem = Record::of(&self.origin);
        if let Record::Table(table) = &mut problem {
            table.samples.clear();
        }
        let claim = match self.present_errors() {
            None => "Its error is not stated: the result file does not hold what is needed to measure it".to_owned(),
            Some(errors) => {
                let largest = errors.largest.map(|largest| format!(",\n   and its largest error about {largest:.2e}"));
                format!("Its error in the problem's norm is about {:.3e}{}", errors.error, largest.unwrap_or_default())
            }
        };
        writeln!(sink, "/* A piecewise linear function, written by freeknot. {claim}. */")?;
        if self.has_dates() {
            writeln!(sink, "/* x is a date, in days since 1970-01-01 00:00 UTC. */")?;
        }
        writeln!(sink, "/* The problem: {} */", commented(&serde_json::to_string(&problem)?))?;
        let last = spline.x().len() - 1;
        writeln!(
            sink,
            "\n/* The nodes: x, then the value there. */\nstatic const double {name}_nodes[{}][2] = {{",
            last + 1
        )?;
        for (x, y) in spline.x().iter().zip(spline.y()) {
            writeln!(sink, "    {{{x:?}, {y:?}}},")?;
        }
        writeln!(
            sink,
            "}};

/* The value at x. Outside the interval, the nearest cell's line continues. */
double {name}(double x);

double {name}(double x)
{{
    const double (*const nodes)[2] = {name}_nodes;
    unsigned long node = 0, beyond = {last}UL + 1, cell;
    double slope;
    while (beyond - node > 1) {{
        const unsigned long middle = node + (beyond - node) / 2;
        if (nodes[middle][0] <= x) {{
            node = middle;
        }} else {{
            beyond = middle;
        }}
    }}
    cell = node < {last}UL ? node : node - 1;
    slope = (nodes[cell + 1][1] - nodes[cell][1]) / (nodes[cell + 1][0] - nodes[cell][0]);
    if (slope == 0.0 && x == x) {{
        return nodes[node][1];
    }}
    return nodes[node][1] + slope * (x - nodes[node][0]);
}}"
        )?;
        sink.flush()
    }
}

fn is_identifier(name: &str) -> bool {
    const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double \
        else enum extern false float for goto if inline int long main nullptr register restrict return short signed \
        sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void \
        volatile while";
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|symbol| symbol.is_ascii_alphanumeric() || symbol == '_')
        && !RESERVED.split(' ').any(|word| word == name)
}

/// One line of text in printable ASCII, with a space inside each `/*`, `*/` and `??` (a trigraph).
fn commented(line: &str) -> String {
    let mut text = String::new();
    for symbol in line.chars() {
        if matches!((text.chars().next_back(), symbol), (Some('/'), '*') | (Some('*'), '/') | (Some('?'), '?')) {
            text.push(' ');
        }
        match symbol {
            ' '..='~' => text.push(symbol),
            _ => text.push_str(&format!("<U+{:04X}>", u32::from(symbol))),
        }
    }
    text
}
