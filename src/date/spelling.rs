//! Dates and times as people spell them. Reading does not allocate, since a table may hold millions.

use super::calendar::{DateOrder, SECONDS_PER_DAY, day_number};

/// Years of two digits from this one on are in the 1900s, and the others in the 2000s, as in POSIX.
const FIRST_SHORT_YEAR: u32 = 69;
/// No spelling has more bytes.
const LONGEST: usize = 64;
/// In English, German, French and Spanish. Three letters or more of a name's start stand for it.
const MONTHS: [&str; 12] = [
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const FILLERS: [&str; 8] = ["st", "nd", "rd", "th", "of", "de", "at", "T"];
const CJK_MARKS: [char; 6] = ['年', '月', '日', '년', '월', '일'];

/// A run of digits.
#[derive(Clone, Copy, Debug, Default)]
struct Digits {
    value: u32,
    count: usize,
}

#[derive(Clone, Copy, Debug)]
enum Calendar {
    /// The days since the epoch, and whether the day of the month was spelled out.
    Settled { day: i64, is_whole: bool },
    /// The days since the epoch, if the century was guessed right.
    ShortYear { day: i64 },
    /// Three numbers whose order is open. The first has at most two digits.
    Open { parts: [u32; 3], has_short_year: bool },
}

/// A date that is valid in at least one order of its parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling {
    calendar: Calendar,
    /// From the day's start in UTC.
    seconds: f64,
}

impl Spelling {
    pub(crate) fn read(text: &str) -> Option<Self> {
        if text.len() > LONGEST || !text.starts_with(char::is_alphanumeric) {
            return None;
        }
        let spelling = match text.find(':') {
            None => compact(text).or_else(|| Some(Self { calendar: calendar(text, None)?, seconds: 0.0 }))?,
            Some(colon) => {
                let (day, mut rest) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
                let seconds = clock(&mut rest)? - offset(&mut rest)?;
                // C's asctime puts the year last.
                rest = rest.trim_start();
                let year = digits(&mut rest);
                Self { calendar: calendar(day, year).filter(|_| rest.is_empty())?, seconds }
            }
        };
        DateOrder::ALL.iter().any(|&order| spelling.days(order).is_some()).then_some(spelling)
    }

    /// The days since the epoch if the parts are in this order. A settled spelling ignores the order.
    pub(crate) fn days(self, order: DateOrder) -> Option<f64> {
        let day = match self.calendar {
            Calendar::Settled { day, .. } | Calendar::ShortYear { day } => day,
            Calendar::Open { parts: [first, second, third], has_short_year } => {
                let year = |year: u32| if has_short_year { long_year(year) } else { year };
                match order {
                    DateOrder::DayMonthYear => day_number(year(third), second, first)?,
                    DateOrder::MonthDayYear => day_number(year(third), first, second)?,
                    DateOrder::YearMonthDay => day_number(year(first), second, third).filter(|_| has_short_year)?,
                }
            }
        };
        Some((day as f64 * SECONDS_PER_DAY + self.seconds) / SECONDS_PER_DAY)
    }

    pub(crate) fn is_settled(self) -> bool {
        !matches!(self.calendar, Calendar::Open { .. })
    }

    pub(crate) fn has_short_year(self) -> bool {
        matches!(self.calendar, Calendar::ShortYear { .. } | Calendar::Open { has_short_year: true, .. })
    }

    /// Whether it has a year, a month and a day, in no doubt, unlike 2024-1 or 1/2/10, which are sums too.
    pub(super) fn is_whole_and_settled(self) -> bool {
        matches!(self.calendar, Calendar::Settled { is_whole: true, .. } | Calendar::ShortYear { .. })
    }
}

/// Whether the text is a time of day, or what may follow one in a column of its own.
pub(crate) fn is_clock(text: &str) -> bool {
    let mut rest = text;
    let is_read = match text.starts_with(|c: char| c.is_ascii_digit()) {
        true => clock(&mut rest).and_then(|_| offset(&mut rest)).is_some(),
        false => eat(&mut rest, "AM") || eat(&mut rest, "PM") || (text.len() > 1 && offset(&mut rest).is_some()),
    };
    is_read && rest.is_empty()
}

fn long_year(short: u32) -> u32 {
    short + if short >= FIRST_SHORT_YEAR { 1900 } else { 2000 }
}

/// Takes up to nine digits from the start.
fn digits(text: &mut &str) -> Option<Digits> {
    let count = text.bytes().take(9).take_while(u8::is_ascii_digit).count();
    let value = text[..count].parse().ok()?;
    *text = &text[count..];
    Some(Digits { value, count })
}

/// Takes `word` from the start, in any letter case and after any spaces.
fn eat(text: &mut &str, word: &str) -> bool {
    let found = text.trim_start().split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word));
    found.map(|(_, rest)| *text = rest).is_some()
}

/// The seconds of H:MM, with any seconds, their fraction, and AM or PM.
fn clock(text: &mut &str) -> Option<f64> {
    let sixtieths =
        |text: &mut &str| digits(text).filter(|part| part.count == 2 && part.value <= 60).map(|part| part.value);
    let hour = digits(text).filter(|hour| hour.count <= 2 && hour.value <= 24)?.value;
    let minute = eat(text, ":").then(|| sixtieths(text))??;
    let second = if eat(text, ":") { sixtieths(text)? } else { 0 };
    let mut fraction = 0.0;
    if let Some(rest) = text.strip_prefix(['.', ',']).filter(|_| text.len() > 1) {
        *text = rest;
        fraction = digits(text).map(|part| f64::from(part.value) / 10f64.powi(part.count as i32))?;
    }
    let hour = match (eat(text, "AM") || eat(text, "a.m."), eat(text, "PM") || eat(text, "p.m.")) {
        (false, false) => hour,
        (_, is_afternoon) => (1..=12).contains(&hour).then_some(hour % 12 + 12 * u32::from(is_afternoon))?,
    };
    Some(f64::from(3600 * hour + 60 * minute + second) + fraction)
}

/// The seconds by which a zone such as Z, UTC or +02:00 is ahead of UTC; 0 if none is given.
fn offset(text: &mut &str) -> Option<f64> {
    let _ = eat(text, "Z") || eat(text, "UTC") || eat(text, "GMT");
    let sign = match (eat(text, "+"), eat(text, "-")) {
        (false, false) => return Some(0.0),
        (is_ahead, _) => {
            if is_ahead {
                1.0
            } else {
                -1.0
            }
        }
    };
    let (hours, minutes) = match digits(text)? {
        Digits { value, count: 4 } => (value / 100, value % 100),
        Digits { value, .. } => (value, if eat(text, ":") { digits(text)?.value } else { 0 }),
    };
    (hours < 24 && minutes < 60).then(|| sign * f64::from(3600 * hours + 60 * minutes))
}

/// 20240131T083000, with any zone.
fn compact(mut text: &str) -> Option<Spelling> {
    let date = digits(&mut text).filter(|date| date.count == 8 && eat(&mut text, "T"))?.value;
    let time = digits(&mut text).filter(|time| time.count == 6 || time.count == 4)?;
    let time = if time.count == 4 { 100 * time.value } else { time.value };
    let [hour, minute, second] = [time / 10_000, time / 100 % 100, time % 100];
    let seconds = f64::from(3600 * hour + 60 * minute + second) - offset(&mut text)?;
    let calendar = Calendar::Settled { day: day_number(date / 10_000, date / 100 % 100, date % 100)?, is_whole: true };
    (text.is_empty() && hour <= 24 && minute < 60 && second <= 60).then_some(Spelling { calendar, seconds })
}

fn abbreviates(word: &str, names: &str) -> bool {
    let starts = |name: &str| {
        let mut letters = name.chars();
        word.chars().flat_map(char::to_lowercase).all(|letter| letters.next() == Some(letter))
    };
    word.chars().count() >= 3 && names.split(' ').any(starts)
}

/// The month that a word names, from 1.
fn month_named(word: &str) -> Option<u32> {
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(word, names));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

/// The numbers and the month's name in the date part of a text.
#[derive(Default)]
struct Parts {
    numbers: [Digits; 3],
    count: usize,
    month: Option<u32>,
    /// What stands between the numbers: one mark throughout, or `None` if it varies or is a space or a comma.
    mark: Option<char>,
}

impl Parts {
    fn of(mut text: &str) -> Option<Self> {
        let (mut parts, mut latest_mark) = (Self::default(), None);
        while let Some(next) = text.chars().next() {
            if let Some(number) = digits(&mut text) {
                parts.mark = latest_mark.take().filter(|&mark| parts.count == 1 || parts.mark == Some(mark));
                parts.push(number)?;
            } else if " ,_-/.".contains(next) || CJK_MARKS.contains(&next) {
                let mark = if next.is_ascii() { Some(next).filter(|&mark| "-/.".contains(mark)) } else { Some('-') };
                (latest_mark, text) = (latest_mark.or(mark), &text[next.len_utf8()..]);
            } else {
                let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
                text = rest;
                let month = match word {
                    "Q" => 3 * digits(&mut text).filter(|quarter| (1..=4).contains(&quarter.value))?.value - 2,
                    "M" => digits(&mut text)?.value,
                    _ if FILLERS.contains(&word) || abbreviates(word, WEEKDAYS) => continue,
                    _ => month_named(word)?,
                };
                parts.month.replace(month).is_none().then_some(())?;
            }
        }
        Some(parts)
    }

    fn push(&mut self, number: Digits) -> Option<()> {
        *self.numbers.get_mut(self.count)? = number;
        self.count += 1;
        Some(())
    }
}

/// A month or a quarter stands for its first day.
fn calendar(text: &str, late_year: Option<Digits>) -> Option<Calendar> {
    let mut parts = Parts::of(text)?;
    late_year.map_or(Some(()), |year| parts.push(year))?;
    let [first, second, third] = parts.numbers.map(|number| number.value);
    let settled = |year, month, day: Option<u32>| {
        Some(Calendar::Settled { day: day_number(year, month, day.unwrap_or(1))?, is_whole: day.is_some() })
    };
    match (parts.month, parts.mark, parts.numbers.map(|number| number.count)) {
        (Some(month), _, [4, 0, 0]) => settled(first, month, None),
        (Some(month), _, [4, 1..=2, 0]) => settled(first, month, Some(second)),
        (Some(month), _, [1..=2, 4, 0]) => settled(second, month, Some(first)),
        (Some(month), _, [1..=2, 2, 0]) => {
            Some(Calendar::ShortYear { day: day_number(long_year(second), month, first)? })
        }
        (None, Some(_), [4, 1..=2, 1..=2]) => settled(first, second, Some(third)),
        (None, Some('-' | '/'), [4, 1..=2, 0]) => settled(first, second, None),
        (None, Some('-' | '/'), [1..=2, 4, 0]) => settled(second, first, None),
        (None, Some(_), [1..=2, 1..=2, year @ (2 | 4)]) => {
            Some(Calendar::Open { parts: [first, second, third], has_short_year: year == 2 })
        }
        _ => None,
    }
}
