//! Dates and times as abscissae: days since 1970-01-01 00:00 UTC, as in R and Matplotlib.

mod calendar;
mod spelling;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::DateTime;

pub use self::calendar::DateOrder;
pub(crate) use self::calendar::SECONDS_PER_DAY;
use self::calendar::{EPOCH, day_number};
pub(crate) use self::spelling::{Spelling, is_clock};

/// A whole number in this range, typed where a date belongs, is more likely a year than a count of days.
const LIKELY_YEARS: RangeInclusive<u16> = 1700..=2200;

/// Why a text is not taken as a date. Each holds the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DateError {
    /// It spells no date.
    #[error("{0:?} is not a date; write it as 2024-01-31 or 2024-01-31T08:30")]
    NotADate(String),
    /// It could be either of two dates.
    #[error("day and month cannot be told apart in {0:?}; write it as 2024-01-31")]
    Ambiguous(String),
    /// A bare number could be a year or a count of days.
    #[error("x holds dates; write {0}-01-01 for the year, or {0}.0 for so many days since 1970")]
    YearOrDays(String),
    /// It is a date, where x is a plain number.
    #[error("{0:?} is a date, but x does not hold dates")]
    NumberExpected(String),
}

/// A date or a timestamp. It prints in the form of ISO 8601, in UTC, with no more parts than it needs.
///
/// ```
/// let noon: freeknot::Date = "30 Jan 2024 14:00 +02:00".parse()?;
/// assert_eq!((noon.days(), noon.to_string().as_str()), (19752.5, "2024-01-30T12:00"));
/// # Ok::<(), freeknot::DateError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Date {
    days: f64,
    /// To the nearest microsecond.
    civil: DateTime,
}

impl Date {
    /// The date so many days after 1970-01-01 00:00 UTC; `None` beyond the years ±9999.
    pub fn from_days(days: f64) -> Option<Self> {
        let micros = Some((days * SECONDS_PER_DAY * 1e6).round()).filter(|micros| micros.is_finite())?;
        Some(Self { days, civil: EPOCH.checked_add(SignedDuration::from_micros(micros as i64)).ok()? })
    }

    /// The days since 1970-01-01 00:00 UTC.
    pub fn days(self) -> f64 {
        self.days
    }

    /// The nearest whole day, minute, second or millisecond: the coarsest of them that is at most `days` long.
    pub fn rounded(self, days: f64) -> Self {
        let per_day =
            [1.0, 1440.0, SECONDS_PER_DAY, 1e3 * SECONDS_PER_DAY].into_iter().find(|per_day| days * per_day >= 1.0);
        per_day.and_then(|per_day| Self::from_days((self.days * per_day).round() / per_day)).unwrap_or(self)
    }

    /// Reads an abscissa that a person typed: a date, or `None` for what should be read as a number.
    /// `x_holds_dates` is [`Table::has_dates`](crate::Table::has_dates).
    ///
    /// # Errors
    /// If the text could mean two things, or is a date or a month although x holds none. As a formula,
    /// 2024-01-31 would be 1992.
    pub fn typed(text: &str, x_holds_dates: bool) -> Result<Option<Self>, DateError> {
        let text = text.trim();
        let is_year = |text: &str| text.parse::<u16>().is_ok_and(|year| LIKELY_YEARS.contains(&year));
        let is_month = text.split_once('-').is_some_and(|(year, month)| is_year(year) && month.len() == 2);
        let has_year = text.split(['-', '/']).count() == 3 && text.split(['-', '/']).any(is_year);
        // A mistyped date must not pass for days: 2024-02-30 as a difference, or 20240131 far beyond the calendar.
        let is_mistyped = text.parse().map_or(text.contains(['-', '/', ':']), |days| Self::from_days(days).is_none());
        match (Spelling::read(text), x_holds_dates) {
            (None, true) if is_year(text) => Err(DateError::YearOrDays(text.to_owned())),
            (None, true) if is_mistyped => Err(DateError::NotADate(text.to_owned())),
            (Some(_), true) => text.parse().map(Some),
            (Some(spelling), false) if spelling.is_whole_and_settled() || is_month || has_year => {
                Err(DateError::NumberExpected(text.to_owned()))
            }
            _ => Ok(None),
        }
    }
}

impl FromStr for Date {
    type Err = DateError;

    fn from_str(text: &str) -> Result<Self, DateError> {
        let spelling = Spelling::read(text.trim());
        let mut readings = DateOrder::ALL.into_iter().filter_map(|order| spelling?.days(order));
        let date = readings.next().and_then(Self::from_days).ok_or_else(|| DateError::NotADate(text.to_owned()))?;
        if readings.all(|other| other == date.days) { Ok(date) } else { Err(DateError::Ambiguous(text.to_owned())) }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.civil.to_string();
        let short = text.strip_suffix("T00:00:00").or_else(|| text.strip_suffix(":00"));
        formatter.pad(short.unwrap_or(&text))
    }
}

/// The days that a number spells as 202401, 20240131, 2024013108, 202401310830 or 20240131083000.
pub(crate) fn from_digits(number: f64) -> Option<f64> {
    if number.fract() != 0.0 || !(1e5..1e14).contains(&number) {
        return None;
    }
    let digits = (number as u64).ilog10() + 1;
    // The same moment with all 14 digits. A month starts on its first day.
    let full = (number as u64) * 10u64.pow(14 - digits) + if digits == 6 { 1_000_000 } else { 0 };
    let pair = |place: u32| (full / 10u64.pow(place) % 100) as u32;
    let (year, [hour, minute, second]) = (100 * pair(12) + pair(10), [4, 2, 0].map(pair));
    let is_likely =
        digits.is_multiple_of(2) && LIKELY_YEARS.contains(&(year as u16)) && hour < 24 && minute < 60 && second < 60;
    let day = day_number(year, pair(8), pair(6)).filter(|_| is_likely)?;
    Some((day as f64 * SECONDS_PER_DAY + f64::from(3600 * hour + 60 * minute + second)) / SECONDS_PER_DAY)
}

/// An abscissa for a person: a date to about `resolution` days if x holds dates, or else `number`'s text.
pub(crate) fn shown(x: f64, resolution: Option<f64>, number: impl Fn(f64) -> String) -> String {
    let date = resolution.and_then(|resolution| Some(Date::from_days(x)?.rounded(resolution)));
    date.map_or_else(|| number(x), |date| date.to_string())
}
