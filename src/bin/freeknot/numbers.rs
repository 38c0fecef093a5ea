//! Numbers and lists on the command line. Each number may be a constant formula.

use freeknot::{Date, DateError, Expr, ParseError};

#[derive(Clone, Debug, thiserror::Error)]
pub enum NumberError {
    #[error(transparent)]
    Syntax(#[from] ParseError),
    #[error(transparent)]
    Date(#[from] DateError),
    #[error("expected a number, without x")]
    NotConstant,
    #[error("the number is undefined or beyond the range of f64")]
    NotFinite,
    #[error("expected a whole number that is not negative")]
    NotWhole,
    #[error("expected {0} numbers separated by commas")]
    Count(usize),
}

pub fn real(text: &str) -> Result<f64, NumberError> {
    // Plain numbers skip the parser, since `eval` may read millions.
    if let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) {
        return Ok(value);
    }
    let formula: Expr = text.parse()?;
    match formula.eval(0.0) {
        _ if !formula.is_constant() => Err(NumberError::NotConstant),
        value if value.is_finite() => Ok(value),
        _ => Err(NumberError::NotFinite),
    }
}

/// A number, or a date if x holds dates.
pub fn abscissa(text: &str, has_dates: bool) -> Result<f64, NumberError> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() && !has_dates => Ok(value),
        _ => Date::typed(text, has_dates)?.map_or_else(|| real(text), |date| Ok(date.days())),
    }
}

/// Numbers past the type's range become its largest, which is past every limit too.
pub fn whole(text: &str) -> Result<u64, NumberError> {
    text.parse().or_else(|_| match real(text)? {
        value if value >= 0.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => Err(NumberError::NotWhole),
    })
}

pub fn count(text: &str) -> Result<usize, NumberError> {
    Ok(usize::try_from(whole(text)?).unwrap_or(usize::MAX))
}

/// What `-n` asks for.
#[derive(Clone, Copy)]
pub enum Knots {
    Auto,
    Count(usize),
}

pub fn knots(text: &str) -> Result<Knots, NumberError> {
    if text == "auto" { Ok(Knots::Auto) } else { count(text).map(Knots::Count) }
}

/// The parts between the commas that are outside all brackets.
pub fn split(text: &str) -> Vec<String> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == ',' && depth == 0
    };
    text.split(is_separator).map(|part| part.trim().to_owned()).collect()
}

pub fn exactly<const N: usize>(text: &str) -> Result<[String; N], NumberError> {
    split(text).try_into().map_err(|_| NumberError::Count(N))
}

pub fn abscissae(text: &str, has_dates: bool) -> Result<Vec<f64>, NumberError> {
    split(text).iter().map(|part| abscissa(part, has_dates)).collect()
}

pub fn triple(text: &str) -> Result<[f64; 3], NumberError> {
    abscissae(text, false)?.try_into().map_err(|_| NumberError::Count(3))
}
