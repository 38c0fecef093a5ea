//! Numbers for a person.

use std::fmt;
use std::ops::Range;

/// Numbers with these decimal exponents are written out.
const ORDINARY: Range<i32> = -3..6;

/// Displays a number with an exponent only where that is easier to read. A precision counts significant
/// digits. Without one there are as many as tell the number from every other.
///
/// ```
/// use freeknot::io::Readable;
///
/// assert_eq!(format!("{:.4} {:.2} {}", Readable(31.9812), Readable(3.14e-7), Readable(0.03)), "31.98 3.1e-7 0.03");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Readable(pub f64);

impl fmt::Display for Readable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&written_out(match out.precision() {
            Some(digits) => format!("{:.*e}", digits.saturating_sub(1), self.0),
            None => format!("{:e}", self.0),
        }))
    }
}

/// The same digits without their exponent, if the number is ordinary or they reach to its units.
pub(crate) fn written_out(scientific: String) -> String {
    let Some((mantissa, Ok(exponent))) = scientific.split_once('e').map(|(left, right)| (left, right.parse::<i32>()))
    else {
        return scientific;
    };
    let (sign, digits) = (if mantissa.starts_with('-') { "-" } else { "" }, mantissa.replace(['-', '.'], ""));
    match usize::try_from(exponent).map(|exponent| exponent + 1) {
        _ if digits.bytes().all(|digit| digit == b'0') => "0".to_owned(),
        Ok(whole) if whole < digits.len() => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        Ok(whole) if whole == digits.len() || ORDINARY.contains(&exponent) => format!("{sign}{digits:0<whole$}"),
        Err(_) if ORDINARY.contains(&exponent) => {
            format!("{sign}0.{}{digits}", "0".repeat(exponent.unsigned_abs() as usize - 1))
        }
        _ => scientific,
    }
}

/// `value` with so many significant digits.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    format!("{:.digits$}", Readable(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_very_large_and_very_small_numbers_keep_an_exponent() {
        let shown = [-0.0, 9.996, -0.001_234, 9.9e-4, 123.4, -98_765.0, 1.234e6, f64::INFINITY]
            .map(|number| format!("{:.3}", Readable(number)));
        assert_eq!(shown, ["0", "10.0", "-0.00123", "9.90e-4", "123", "-98800", "1.23e6", "inf"]);
        assert_eq!(format!("{:.11} {}", Readable(1.6e9), Readable(1e4)), "1600000000.0 10000");
    }
}
