//! A table of the nodes and lines.

use std::io::{self, BufWriter, Write};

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
            match self.is_integer() {
                true => write!(sink, "{x},{y},{:?},", line.0)?,
                false => write!(sink, "{x:?},{y:?},{:?},", line.0)?,
            }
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
}
