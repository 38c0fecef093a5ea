//! Axes with round ticks, for numbers of any size.
//!
//! kuva is given coordinates in which the ticks are the whole numbers, so that it never meets a
//! range such as 10⁻³⁰⁰, or a second beyond 1.6·10⁹.

use std::sync::Arc;

use freeknot::Date;
use freeknot::io::Readable;
use kuva::prelude::TickFormat;

/// Ticks that would need more digits than this are counted from an offset.
const MOST_DIGITS: i32 = 4;
/// The mean length of a year in days. Ticks for months and years are so far apart, within two days of their dates.
const YEAR: f64 = 365.2425;
/// The steps between dates that are round to people, as counts of each unit from a millisecond to a year.
const CALENDAR_STEPS: [(f64, &[u16]); 7] = [
    (1e-3 / 86_400.0, &[2, 5, 10, 20, 50, 100, 200, 500]),
    (1.0 / 86_400.0, &[1, 2, 5, 10, 15, 30]),
    (1.0 / 1440.0, &[1, 2, 5, 10, 15, 30]),
    (1.0 / 24.0, &[1, 2, 3, 6, 12]),
    (1.0, &[1, 2, 7, 14, 28, 56]),
    (YEAR / 12.0, &[3, 6]),
    (YEAR, &[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000]),
];
/// Dates are long, so they get this share of the ticks that numbers would.
const DATE_ROOM: f64 = 0.75;
/// A logarithmic axis over so many decades has its ticks on powers of ten only.
const MANY_DECADES: f64 = 2.0;
/// One over so many has them on 1, 2 and 5 times those, and a shorter one on evenly spaced values ...
const SOME_DECADES: f64 = 1.0;
/// ... which crowd at its high end, so that it gets this share of the ticks of a linear axis.
const CROWDED_ROOM: f64 = 0.6;
/// The margin at each end is this share of half the range.
const MARGIN: f64 = 1.0 / 14.0;

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    /// The range, the offset and the step are in decimal logarithms of the values.
    Logarithmic,
    /// Logarithmic over less than [`MANY_DECADES`]. The coordinates are linear, and kuva takes their logarithms.
    ShortLogarithmic {
        has_even_ticks: bool,
    },
    /// The values are days since 1970.
    Calendar,
}

#[derive(Clone, Copy)]
pub struct Axis {
    range: [f64; 2],
    offset: f64,
    /// Ticks are `multiple` × 10^`exponent` apart, which is `step`.
    multiple: f64,
    exponent: i32,
    step: f64,
    scale: Scale,
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values
        .filter(|value| value.is_finite())
        .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// The float nearest to `digits` × 10^`exponent`.
fn decimal(digits: f64, exponent: i32) -> f64 {
    format!("{digits:.0}e{exponent}").parse().unwrap_or(0.0)
}

fn spelled(value: f64, plain: bool) -> String {
    let text = if plain || value == 0.0 { (value + 0.0).to_string() } else { format!("{value:e}") };
    text.replace('-', "−")
}

impl Axis {
    /// An axis over the range and a margin, with at most about `ticks` ticks, `finest` or more apart.
    fn spaced([low, high]: [f64; 2], ticks: f64, finest: f64) -> Self {
        let [low, high] = if low <= high { [low, high] } else { [0.0; 2] };
        // Halves, so that no difference overflows.
        let size = low.abs().max(high.abs());
        let half = high / 2.0 - low / 2.0;
        let margin = match half {
            0.0 if size == 0.0 => 1.0,
            0.0 => size / 10.0,
            _ => (half * MARGIN).max(size * f64::EPSILON),
        }
        .max(1e-300);
        let range = [(low - margin).max(f64::MIN), (high + margin).min(f64::MAX)];
        let wanted = ((half / ticks + margin / ticks) * 2.0).max(finest);
        let exponent = wanted.log10().floor() as i32;
        let multiple = [1.0, 2.0, 5.0].into_iter().find(|&multiple| decimal(multiple, exponent) >= wanted);
        let (multiple, exponent) = multiple.map_or((1.0, exponent + 1), |multiple| (multiple, exponent));
        let offset = match size > decimal(1.0, exponent + MOST_DIGITS) {
            true => decimal((low / decimal(1.0, exponent + 2)).round(), exponent + 2),
            false => 0.0,
        };
        Self { range, offset, multiple, exponent, step: decimal(multiple, exponent), scale: Scale::Linear }
    }

    pub fn linear(range: [f64; 2], ticks: f64) -> Self {
        Self::spaced(range, ticks, 0.0)
    }

    /// An axis with ticks on whole numbers only.
    pub fn whole(range: [f64; 2], ticks: f64) -> Self {
        Self::spaced(range, ticks, 1.0)
    }

    /// An axis for positive values, on which equal distances are equal ratios.
    pub fn logarithmic(range: [f64; 2], ticks: f64) -> Self {
        let [low, high] = range.map(f64::log10);
        if !(0.0..MANY_DECADES).contains(&(high - low)) {
            return Self { scale: Scale::Logarithmic, ..Self::spaced([low, high], ticks, 1.0) };
        }
        let mut axis = Self::linear(range, CROWDED_ROOM * ticks);
        // A range that needs an offset, or lies within one step of 0, looks the same on a linear axis.
        if axis.offset != 0.0 || low == high || range[1] < axis.step {
            return axis;
        }
        let margin = 10f64.powf((high - low) / 2.0 * MARGIN);
        axis.range = [range[0] / margin, (range[1] * margin).min(f64::MAX)];
        let has_even_ticks = high - low < SOME_DECADES;
        if !has_even_ticks {
            let exponent = (axis.range[0].log10().floor() as i32).max(f64::MIN_10_EXP);
            axis = Self { multiple: 1.0, exponent, step: decimal(1.0, exponent), ..axis };
        }
        Self { scale: Scale::ShortLogarithmic { has_even_ticks }, ..axis }
    }

    /// The value at a tick of a logarithmic axis.
    fn power_at(&self, tick: f64) -> String {
        let power = self.offset + tick.round() * self.step;
        let text = match power.abs() > f64::from(f64::DIGITS) {
            true => format!("1e{power}"),
            false => Readable(decimal(1.0, power as i32)).to_string(),
        };
        text.replace('-', "−")
    }

    /// Whether kuva is to take the logarithms of the coordinates.
    pub fn needs_logarithms(&self) -> bool {
        matches!(self.scale, Scale::ShortLogarithmic { .. })
    }

    /// Whether the ticks are the whole coordinates. If not, kuva chooses them.
    pub fn has_whole_ticks(&self) -> bool {
        self.scale != Scale::ShortLogarithmic { has_even_ticks: false }
    }

    /// An axis for days since 1970, with ticks on round dates or times; `None` beyond the calendar.
    pub fn calendar(range: [f64; 2], ticks: f64) -> Option<Self> {
        let axis = Self::linear(range, ticks);
        let [first, last] = [Date::from_days(axis.range[0])?, Date::from_days(axis.range[1])?].map(Date::days);
        let mut steps =
            CALENDAR_STEPS.iter().flat_map(|&(unit, counts)| counts.iter().map(move |&count| unit * f64::from(count)));
        let step = steps.find(|step| step * ticks * DATE_ROOM >= last - first)?;
        // Years are counted from 2000, so that ticks fall on round ones.
        let origin = if step >= YEAR { 30.0 * YEAR } else { 0.0 };
        Some(Self { offset: origin + ((first - origin) / step).floor() * step, step, scale: Scale::Calendar, ..axis })
    }

    /// The year, the month, the day or the time of day at a tick.
    fn date_at(&self, tick: f64) -> String {
        let days = self.offset + tick.round() * self.step;
        let spelled = |days: f64| {
            Date::from_days(days).map_or(String::new(), |date| date.rounded(self.step.min(1.0)).to_string())
        };
        let without_last = |text: String| text.rsplit_once('-').map_or(text.clone(), |(start, _)| start.to_owned());
        match self.step {
            // A week into the month is safely inside it.
            YEAR.. => without_last(without_last(spelled(days + 7.0))),
            step if step >= YEAR / 6.0 => without_last(spelled(days + 7.0)),
            _ => spelled(days).rsplit('T').next().unwrap_or_default().to_owned(),
        }
    }

    /// The coordinate of a value, or of the nearer end if it is off the axis.
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.scale == Scale::Logarithmic { value.max(0.0).log10() } else { value };
        (value.clamp(self.range[0], self.range[1]) - self.offset) / self.step
    }

    pub fn ends(&self) -> (f64, f64) {
        self.range.map(|end| (end - self.offset) / self.step).into()
    }

    /// Which of `count` equal parts of the axis holds a coordinate.
    pub fn part(&self, coordinate: f64, count: usize) -> usize {
        let (low, high) = self.ends();
        let share = match self.needs_logarithms() {
            true => (coordinate / low).ln() / (high / low).ln(),
            false => (coordinate - low) / (high - low),
        };
        ((share * count as f64) as usize).min(count - 1)
    }

    pub fn tick_format(self) -> TickFormat {
        let plain = self.exponent >= -5 && self.range.iter().all(|end| (end - self.offset).abs() < 1e6);
        TickFormat::Custom(Arc::new(move |tick| {
            let value = decimal(tick.round() * self.multiple, self.exponent);
            match self.scale {
                Scale::Linear | Scale::ShortLogarithmic { .. } => spelled(value, plain),
                Scale::Logarithmic => self.power_at(tick),
                Scale::Calendar => self.date_at(tick),
            }
        }))
    }

    /// What the ticks show of the quantity `name`.
    pub fn label(&self, name: &str) -> String {
        if self.scale == Scale::Calendar {
            let day = Date::from_days(self.range[0].floor()).filter(|_| self.step < 1.0);
            return day.map_or(name.to_owned(), |day| format!("{name} (UTC, from {day})"));
        }
        let offset = spelled(self.offset.abs(), (1e-4..1e16).contains(&self.offset.abs()));
        match self.offset {
            _ if self.scale == Scale::Logarithmic => name.to_owned(),
            0.0 => name.to_owned(),
            _ => format!("{name} {} {offset}", if self.offset > 0.0 { '−' } else { '+' }),
        }
    }
}
