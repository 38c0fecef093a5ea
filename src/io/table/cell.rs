//! Numbers as people write them.

use super::ReadError;
use super::text::{decoded, excerpt};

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

/// A cell without padding, and without the quotation marks that padding hid from the csv crate.
pub(super) fn trimmed(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        plain => plain,
    }
}

/// Whether the cell says that it has no value.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null"].iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether the cell is a number with either mark.
pub(super) fn is_number(cell: &[u8]) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

/// The finite number that the cell spells with this decimal mark.
fn parse(cell: &[u8], mark: DecimalMark) -> Option<f64> {
    let plain = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let text = decoded(cell);
    let (decimal, thousands) = mark.symbols();
    if mark == DecimalMark::Point
        && let Some(value) = plain(&text)
    {
        return Some(value);
    }
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let (whole, rest) = unsigned.split_at(unsigned.find([decimal, 'e', 'E', 'd', 'D']).unwrap_or(unsigned.len()));
    let mut spelled = String::with_capacity(text.len() + 1);
    spelled.push(if text.starts_with(['-', '−']) { '-' } else { '+' });
    let is_separator = |symbol| symbol == thousands || "'’\u{a0}\u{2009}\u{202f}".contains(symbol);
    let is_grouped = whole.contains(is_separator);
    for (index, group) in whole.split(is_separator).enumerate() {
        let fits =
            if index == 0 { (1..=3).contains(&group.len()) && !group.starts_with('0') } else { group.len() == 3 };
        if (is_grouped && !fits) || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        spelled.push_str(group);
    }
    // A comma at the end is a separator, not a decimal mark.
    if rest.contains(thousands) || rest == "," {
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

/// Reads the numbers of one file, and collects what they show of its decimal mark.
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
    /// For x, y and the weights: whether there are such cells, and whole numbers in the hundreds.
    /// Both together look like 995 beside 1.005.
    columns: [[bool; 2]; 3],
}

impl Numbers {
    pub(super) fn new(given: Option<DecimalMark>) -> Self {
        Self { given, ..Self::default() }
    }

    /// The value of a cell in the `role`-th chosen column.
    #[inline]
    pub(super) fn read(&mut self, cell: &[u8], line: u64, role: usize) -> Option<f64> {
        let known = match &self.certain {
            [Some(_), _] if !cell.contains(&b',') => Some(DecimalMark::Point),
            [_, Some(_)] if !cell.contains(&b'.') => Some(DecimalMark::Comma),
            _ => None,
        };
        if let Some(mark) = self.given.or(known) {
            return parse(cell, mark);
        }
        if !cell.iter().any(|byte| b".,".contains(byte)) {
            let value = parse(cell, DecimalMark::Point)?;
            self.columns[role][1] |= (100.0..1000.0).contains(&value.abs());
            return Some(value);
        }
        let (witness, value) = match [parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)] {
            [Some(value), None] => (&mut self.certain[0], value),
            [None, value] => (&mut self.certain[1], value?),
            [Some(by_point), Some(by_comma)] => {
                self.columns[role][0] = true;
                if cell.contains(&b'.') { (&mut self.doubtful[0], by_point) } else { (&mut self.doubtful[1], by_comma) }
            }
        };
        witness.get_or_insert_with(|| (line, excerpt(cell)));
        Some(value)
    }

    /// Refuses a file whose marks contradict each other, or leave real doubt. Without other evidence
    /// a point is decimal, and so is a comma in a file with semicolons.
    pub(super) fn check(self, separator: u8) -> Result<(), ReadError> {
        let seen = |mark: usize| self.certain[mark].clone().or(self.doubtful[mark].clone());
        if let (Some((other_line, other_text)), Some((line, text))) = (seen(0), seen(1)) {
            return Err(ReadError::MixedMarks { line, text, other_line, other_text });
        }
        let like_thousands = self.columns.contains(&[true; 2]);
        match (self.certain, self.doubtful) {
            ([None, None], [Some((line, text)), _]) if like_thousands => Err(ReadError::AmbiguousMark { line, text }),
            ([None, None], [_, Some((line, text))]) if like_thousands || separator != b';' => {
                Err(ReadError::AmbiguousMark { line, text })
            }
            _ => Ok(()),
        }
    }
}
