//! `eval`: a saved spline's values.

use std::io::{self, BufRead, Read};

use freeknot::{Date, Spline};

use crate::args::EvalArgs;
use crate::failure::Failure;
use crate::{Outcome, numbers, open_result, print, tell};

/// A line of standard input is cut off here, so that endless input cannot fill the memory.
const LONGEST_LINE: u64 = 1 << 28;

pub fn run(args: &EvalArgs) -> Result<Outcome, Failure> {
    let solution = open_result(&args.result)?;
    let mut evaluator =
        Evaluator { spline: solution.spline(), has_dates: solution.has_dates(), position: 0, has_warned: false };
    let mut failure = None;
    if args.points.is_empty() {
        // Values follow their abscissae as they come, so a bad one ends the output where it stands.
        print(|out| {
            let (mut input, mut line) = (io::BufReader::new(io::stdin().lock()), String::new());
            while failure.is_none() {
                line.clear();
                match input.by_ref().take(LONGEST_LINE).read_line(&mut line) {
                    Ok(0) => break,
                    Ok(length) if length as u64 == LONGEST_LINE => {
                        failure = Some(Failure::Input(io::Error::other("a line passes the limit of 256 MiB")))
                    }
                    Ok(_) => match evaluator.line(line.trim_start_matches('\u{feff}').trim()) {
                        Ok(values) => values.iter().try_for_each(|value| writeln!(out, "{value:?}"))?,
                        Err(bad) => failure = Some(bad),
                    },
                    Err(cause) => failure = Some(Failure::Input(cause)),
                }
                if input.buffer().is_empty() {
                    out.flush()?;
                }
            }
            Ok(())
        })?;
    } else {
        let values = evaluator.values(args.points.iter().map(String::as_str))?;
        print(|out| values.iter().try_for_each(|value| writeln!(out, "{value:?}")))?;
    }
    failure.map_or(Ok(Outcome::Done), Err)
}

struct Evaluator<'a> {
    spline: &'a Spline,
    has_dates: bool,
    position: usize,
    has_warned: bool,
}

impl Evaluator<'_> {
    /// A line holds one date, which may have spaces in it, or any number of abscissae.
    fn line(&mut self, line: &str) -> Result<Vec<f64>, Failure> {
        match self.has_dates && line.parse::<Date>().is_ok() {
            true => self.values([line].into_iter()),
            false => self.values(line.split_whitespace()),
        }
    }

    fn values<'t>(&mut self, texts: impl Iterator<Item = &'t str>) -> Result<Vec<f64>, Failure> {
        texts.map(|text| self.value(text)).collect()
    }

    fn value(&mut self, text: &str) -> Result<f64, Failure> {
        self.position += 1;
        let x = numbers::abscissa(text, self.has_dates)
            .map_err(|cause| Failure::Abscissa { position: self.position, cause })?;
        let nodes = self.spline.x();
        if !(self.has_warned || (nodes[0]..=nodes[nodes.len() - 1]).contains(&x)) {
            self.has_warned = true;
            let x = Date::from_days(x).filter(|_| self.has_dates).map_or(format!("{x:?}"), |date| date.to_string());
            tell(&format!("note: x = {x} is outside the interval, where the end cell's line continues"));
        }
        Some(self.spline.eval(x)).filter(|value| value.is_finite()).ok_or(Failure::Overflow(x))
    }
}
