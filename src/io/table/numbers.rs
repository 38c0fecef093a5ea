//! Numbers as people write them.

use super::ReadError;
use crate::io::text::{decoded, excerpt};
use crate::note::ReadingNote;

/// The signs that may stand before or after a number, and do not change its value.
const UNITS: [char; 5] = ['%', '$', '€', '£', '¥'];

/// The mark between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl DecimalMark {
    /// This mark, and the one that then sets off thousands.
    fn symbols(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// The number that a cell spells with a decimal point, or else with a decimal comma.
pub(super) fn number_in(cell: &[u8]) -> Option<f64> {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma))
}

/// The sign of a percentage or a currency in a number, if it has one.
fn unit_of(cell: &[u8]) -> Option<char> {
    let is_plain = cell.iter().all(|&byte| byte.is_ascii() && byte > b'%');
    if is_plain { None } else { decoded(cell).chars().find(|symbol| UNITS.contains(symbol)) }
}

/// The finite number that the cell spells with this decimal mark.
#[inline]
fn parse(cell: &[u8], mark: DecimalMark) -> Option<f64> {
    let value = match mark {
        DecimalMark::Point => str::from_utf8(cell).ok().and_then(plain),
        DecimalMark::Comma => plain_with_comma(cell),
    };
    value.or_else(|| cell.iter().any(u8::is_ascii_digit).then(|| parse_dressed(&decoded(cell), mark))?)
}

#[inline]
fn plain(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A short number whose only comma is a decimal mark, without the allocation of the general case.
fn plain_with_comma(cell: &[u8]) -> Option<f64> {
    let comma = cell.iter().position(|&byte| byte == b',').filter(|&comma| comma + 1 < cell.len())?;
    let mut buffer = [0; 32];
    let copy = buffer.get_mut(..cell.len())?;
    copy.copy_from_slice(cell);
    copy[comma] = b'.';
    plain(str::from_utf8(copy).ok()?)
}

/// The same for a number with groups of thousands, a unit, or other signs than Rust's.
fn parse_dressed(text: &str, mark: DecimalMark) -> Option<f64> {
    fn without_unit(text: &str) -> &str {
        text.strip_prefix(&UNITS[1..]).or_else(|| text.strip_suffix(UNITS)).unwrap_or(text).trim()
    }
    let (decimal, thousands) = mark.symbols();
    let text = without_unit(text.trim());
    let unsigned = without_unit(text.strip_prefix(['-', '−', '+']).unwrap_or(text));
    let (whole, rest) = unsigned.split_at(unsigned.find([decimal, 'e', 'E', 'd', 'D']).unwrap_or(unsigned.len()));
    let mut spelled = String::with_capacity(text.len() + 1);
    spelled.push(if text.starts_with(['-', '−']) { '-' } else { '+' });
    let is_separator = |symbol| symbol == thousands || " '’\u{a0}\u{2009}\u{202f}".contains(symbol);
    let is_grouped = whole.contains(is_separator);
    for (index, group) in whole.split(is_separator).enumerate() {
        let fits =
            if index == 0 { (1..=3).contains(&group.len()) && !group.starts_with('0') } else { group.len() == 3 };
        if (is_grouped && !fits) || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        spelled.push_str(group);
    }
    // A comma at the end is a separator, not a decimal mark. In 3.345e3 the mark is decimal: no mantissa has thousands.
    let is_mantissa = rest.starts_with(char::is_alphabetic);
    if rest.contains(thousands) || rest == "," || (is_mantissa && whole.contains(thousands)) {
        return None;
    }
    spelled.extend(rest.chars().map(|symbol| match symbol {
        ',' => '.',
        'd' | 'D' if text.contains([decimal]) => 'e',
        '−' => '-',
        other => other,
    }));
    plain(&spelled)
}

/// The first cell that showed something, and its line.
type Witness = Option<(u64, String)>;

/// What the cells of one column have shown.
#[derive(Default)]
struct ColumnEvidence {
    /// Whether a mark was taken for decimal that may set off thousands, and whether such a cell ends in 0.
    has_doubt: bool,
    has_round_doubt: bool,
    /// The largest size below 1000 of a number without a mark.
    largest_whole: f64,
    /// The first number other than 0, and its unit.
    first: Option<(Option<char>, u64, String)>,
    /// The first with another unit.
    other_unit: Witness,
}

/// Reads the numbers of one file, and collects what they show of its decimal mark and their units.
///
/// A cell such as 1,234 is a number with either mark. It is read as a fraction, and
/// [`check`](Self::check) refuses the file if the other cells do not bear that out.
#[derive(Default)]
pub(super) struct Numbers {
    given: Option<DecimalMark>,
    /// For the point and the comma, a cell that is a number only with that decimal mark.
    certain: [Witness; 2],
    /// For each, a cell whose mark was taken for decimal but may set off thousands.
    doubtful: [Witness; 2],
    /// For x, y and the weights.
    columns: [ColumnEvidence; 3],
}

impl Numbers {
    pub(super) fn new(given: Option<DecimalMark>) -> Self {
        Self { given, ..Self::default() }
    }

    /// The value of a cell in the `role`-th chosen column.
    #[inline]
    pub(super) fn read(&mut self, cell: &[u8], line: u64, role: usize) -> Option<f64> {
        // Most cells of a long file are plain numbers that can show nothing new.
        let is_point = self.given.map_or(self.certain[0].is_some(), |mark| mark == DecimalMark::Point);
        if is_point
            && matches!(self.columns[role].first, Some((None, ..)))
            && let Some(value) = str::from_utf8(cell).ok().and_then(plain)
        {
            return Some(value);
        }
        self.read_with_evidence(cell, line, role)
    }

    fn read_with_evidence(&mut self, cell: &[u8], line: u64, role: usize) -> Option<f64> {
        let known = match &self.certain {
            [Some(_), _] if !cell.contains(&b',') => Some(DecimalMark::Point),
            [_, Some(_)] if !cell.contains(&b'.') => Some(DecimalMark::Comma),
            _ => None,
        };
        let value = match self.given.or(known) {
            Some(mark) => parse(cell, mark)?,
            None => self.read_with_either_mark(cell, line, role)?,
        };
        if value != 0.0 {
            let (column, unit) = (&mut self.columns[role], unit_of(cell));
            if column.first.get_or_insert_with(|| (unit, line, excerpt(cell))).0 != unit {
                column.other_unit.get_or_insert_with(|| (line, excerpt(cell)));
            }
        }
        Some(value)
    }

    fn read_with_either_mark(&mut self, cell: &[u8], line: u64, role: usize) -> Option<f64> {
        let column = &mut self.columns[role];
        if !cell.iter().any(|byte| b".,".contains(byte)) {
            let value = parse(cell, DecimalMark::Point)?;
            column.largest_whole = column.largest_whole.max(if value.abs() < 1000.0 { value.abs() } else { 0.0 });
            return Some(value);
        }
        let (witness, value) = match [parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)] {
            [Some(value), None] => (&mut self.certain[0], value),
            [None, value] => (&mut self.certain[1], value?),
            [Some(by_point), Some(by_comma)] => {
                column.has_doubt = true;
                column.has_round_doubt |= cell.ends_with(b"0");
                if cell.contains(&b'.') { (&mut self.doubtful[0], by_point) } else { (&mut self.doubtful[1], by_comma) }
            }
        };
        witness.get_or_insert_with(|| (line, excerpt(cell)));
        Some(value)
    }

    /// Refuses a file whose marks or units contradict each other, or leave real doubt, and else tells
    /// what was assumed. Without other evidence a point is decimal, and so is a comma between semicolons.
    pub(super) fn check(self, separator: u8) -> Result<Vec<ReadingNote>, ReadError> {
        let seen = |mark: usize| self.certain[mark].clone().or(self.doubtful[mark].clone());
        if let (Some((other_line, other_text)), Some((line, text))) = (seen(0), seen(1)) {
            return Err(ReadError::MixedMarks { line, text, other_line, other_text });
        }
        // 995 beside 1.005; or 50 beside 1.000, since what writes no zeros after 50 writes none after 1.
        let is_foreign = self.doubtful[0].is_some() && separator == b';';
        let like_thousands = self.columns.iter().any(|column| {
            let least_telling = if column.has_round_doubt || is_foreign { 1.0 } else { 100.0 };
            column.has_doubt && column.largest_whole >= least_telling
        });
        let mut notes = Vec::new();
        match (self.certain, self.doubtful) {
            ([None, None], [Some((line, text)), _]) if like_thousands => {
                return Err(ReadError::AmbiguousMark { line, text });
            }
            ([None, None], [_, Some((line, text))]) if like_thousands || separator != b';' => {
                return Err(ReadError::AmbiguousMark { line, text });
            }
            ([None, None], [Some((line, text)), _]) if is_foreign => {
                notes.push(ReadingNote::PointAsDecimal { line, text })
            }
            _ => {}
        }
        for (column, role) in self.columns.into_iter().zip(["x", "y", "the weight"]) {
            match (column.first, column.other_unit) {
                (Some((_, other_line, other_text)), Some((line, text))) => {
                    return Err(ReadError::MixedUnits { line, text, other_line, other_text });
                }
                (Some((Some('%'), ..)), None) => notes.push(ReadingNote::PerCent { column: role }),
                _ => {}
            }
        }
        Ok(notes)
    }
}
