//! Decimal literals, kept exactly as typed.

/// The largest power of ten that a literal may state.
pub(crate) const MAX_DECIMAL_EXPONENT: i32 = 10_000;

/// The non-negative number `digits` × 10^`exponent`. Equal numbers have equal fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decimal {
    /// Without leading or trailing zeros, so empty for zero.
    digits: Box<str>,
    exponent: i32,
}

impl Decimal {
    /// From ASCII digits and a power of ten.
    pub(crate) fn new(digits: &str, exponent: i32) -> Self {
        let significant = digits.trim_start_matches('0');
        let trimmed = significant.trim_end_matches('0');
        let zeros = (significant.len() - trimmed.len()) as i32;
        Self { digits: trimmed.into(), exponent: if trimmed.is_empty() { 0 } else { exponent + zeros } }
    }

    pub(crate) fn digits(&self) -> &str {
        &self.digits
    }

    pub(crate) fn exponent(&self) -> i32 {
        self.exponent
    }

    /// The nearest `f64`; infinite or zero outside its range.
    pub(crate) fn to_f64(&self) -> f64 {
        format!("0{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The value, if it is an integer of at most nine digits.
    pub(crate) fn to_small_integer(&self) -> Option<i32> {
        (self.exponent >= 0 && self.digits.len() as i32 + self.exponent <= 9).then(|| self.to_f64() as i32)
    }
}
