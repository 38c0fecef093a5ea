//! Days of the calendar, and the orders in which people write their parts.

use jiff::civil::{self, DateTime};

pub(crate) const SECONDS_PER_DAY: f64 = 86_400.0;

pub(super) const EPOCH: DateTime = civil::date(1970, 1, 1).at(0, 0, 0, 0);

/// The order of the parts of a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 31/01/2024.
    DayMonthYear,
    /// 01/31/2024.
    MonthDayYear,
    /// 24/01/31, and also 20240131.
    YearMonthDay,
}

impl DateOrder {
    pub(crate) const ALL: [Self; 3] = [Self::DayMonthYear, Self::MonthDayYear, Self::YearMonthDay];

    /// The order that is abbreviated as `dmy`, `mdy` or `ymd`.
    pub fn named(name: &str) -> Option<Self> {
        ["dmy", "mdy", "ymd"].iter().position(|&known| known == name).map(|index| Self::ALL[index])
    }
}

/// The days since the epoch at the start of a day, if the calendar has it.
pub(super) fn day_number(year: u32, month: u32, day: u32) -> Option<i64> {
    let date = civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(EPOCH.date()).as_hours() / 24)
}
