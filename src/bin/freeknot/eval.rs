//! `eval`: a saved spline's values, or the x at which it has them.

use std::fmt;
use std::io::{self, BufRead, Read};

use freeknot::io::ExportError;
use freeknot::{Band, Date, Inverse, InverseError, Solution};

use crate::args::EvalArgs;
use crate::console::{open_result, print, tell};
use crate::failure::{Failure, Outcome};
use crate::numbers;

/// A line of standard input is cut off here, so that endless input cannot fill the memory.
const LONGEST_LINE: u64 = 1 << 28;

pub fn run(args: &EvalArgs) -> Result<Outcome, Failure> {
    let solution = open_result(&args.result)?;
    let mut evaluator = Evaluator::new(&solution, args)?;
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
                        Ok(values) => values.iter().try_for_each(|value| writeln!(out, "{value}"))?,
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
        print(|out| values.iter().try_for_each(|value| writeln!(out, "{value}")))?;
    }
    failure.map_or(Ok(Outcome::Done), Err)
}

enum Answer {
    Real(f64),
    WithBand(f64, [f64; 2]),
    Whole(i64),
    Date(Date),
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(number) => write!(out, "{number:?}"),
            Self::WithBand(value, [low, high]) => write!(out, "{value:?} {low:?} {high:?}"),
            Self::Whole(number) => write!(out, "{number}"),
            Self::Date(date) => write!(out, "{date}"),
        }
    }
}

struct Evaluator<'a> {
    solution: &'a Solution,
    inverse: Option<Inverse<'a>>,
    band: Option<Band>,
    clamp: bool,
    position: usize,
    has_warned: bool,
}

impl<'a> Evaluator<'a> {
    fn new(solution: &'a Solution, args: &EvalArgs) -> Result<Self, Failure> {
        let spline = solution.spline();
        let inverse = args.inverse.then(|| spline.inverse()).transpose().map_err(|cause| match cause {
            InverseError::NotMonotone(x) if solution.has_dates() => {
                Date::from_days(x).map_or(cause.into(), Failure::TurnsAtDate)
            }
            _ => cause.into(),
        })?;
        let mut numbers = spline.x().iter().chain(spline.y());
        if let Some(&number) = numbers.find(|number| solution.is_integer() && number.fract() != 0.0) {
            return Err(ExportError::NotWhole(number).into());
        }
        let inverse = inverse.map(|inverse| inverse.clamp(args.clamp));
        let band = args.band.then(|| solution.band()).transpose()?;
        Ok(Self { solution, inverse, band, clamp: args.clamp, position: 0, has_warned: false })
    }

    /// A line holds one date, which may have spaces in it, or any number of numbers.
    fn line(&mut self, line: &str) -> Result<Vec<Answer>, Failure> {
        match self.solution.has_dates() && line.parse::<Date>().is_ok() {
            true => self.values([line].into_iter()),
            false => self.values(line.split_whitespace()),
        }
    }

    fn values<'t>(&mut self, texts: impl Iterator<Item = &'t str>) -> Result<Vec<Answer>, Failure> {
        texts.map(|text| self.answer(text)).collect()
    }

    fn answer(&mut self, text: &str) -> Result<Answer, Failure> {
        self.position += 1;
        let position = self.position;
        let number = match self.inverse {
            Some(_) => numbers::abscissa(text, false).map_err(|cause| Failure::Value { position, cause })?,
            None => numbers::abscissa(text, self.solution.has_dates())
                .map_err(|cause| Failure::Abscissa { position, cause })?,
        };
        if self.solution.is_integer() && number.fract() != 0.0 {
            return Err(Failure::NotWhole(number));
        }
        match self.inverse {
            Some(inverse) => self.x_at(inverse, number),
            None => self.y_at(number),
        }
    }

    fn y_at(&mut self, x: f64) -> Result<Answer, Failure> {
        let spline = self.solution.spline();
        let inside = self.nearest_inside(x);
        let value = match (self.solution.is_integer(), self.clamp) {
            (true, _) => spline.eval_integer(inside as i64).map(Answer::Whole),
            (false, true) => Some(Answer::Real(spline.eval_clamped(x))),
            (false, false) => Some(spline.eval(x)).filter(|value| value.is_finite()).map(Answer::Real),
        };
        match (value.ok_or(Failure::Overflow(x))?, &self.band) {
            (Answer::Real(value), Some(band)) => {
                Ok(Answer::WithBand(value, band.at(if self.clamp { inside } else { x })))
            }
            (answer, _) => Ok(answer),
        }
    }

    fn x_at(&mut self, inverse: Inverse, y: f64) -> Result<Answer, Failure> {
        let x = match self.solution.is_integer() {
            true => inverse.eval_integer(y as i64).map(|x| x as f64),
            false => inverse.eval(y),
        };
        let x = x.map_err(Failure::NeverReached)?;
        self.nearest_inside(x);
        match self.spelled(x) {
            Answer::Real(x) if self.solution.has_dates() => Err(Failure::BeyondCalendar(x)),
            answer => Ok(answer),
        }
    }

    fn spelled(&self, x: f64) -> Answer {
        match Date::from_days(x).filter(|_| self.solution.has_dates()) {
            Some(date) => Answer::Date(date),
            None if self.solution.is_integer() && x.abs() < i64::MAX as f64 => Answer::Whole(x as i64),
            None => Answer::Real(x),
        }
    }

    /// The nearest x of the interval. The first that is outside gets a note, unless `--clamp` expects it.
    fn nearest_inside(&mut self, x: f64) -> f64 {
        let nodes = self.solution.spline().x();
        let inside = x.clamp(nodes[0], nodes[nodes.len() - 1]);
        if inside != x && !self.clamp && !std::mem::replace(&mut self.has_warned, true) {
            let rule = if self.solution.is_integer() { "the end value holds" } else { "the end cell's line continues" };
            tell(&format!("note: x = {} is outside the interval, where {rule}", self.spelled(x)));
        }
        inside
    }
}
