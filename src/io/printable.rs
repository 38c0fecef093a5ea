//! Other people's text on a terminal.

/// Whether a character could command a terminal, or turn the writing around.
pub(super) fn is_unfit(symbol: char) -> bool {
    symbol.is_control() || matches!(symbol, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with an escape in place of each character that could command a terminal or turn the writing
/// around. The letters and marks of every script stay as they are.
///
/// ```
/// assert_eq!(freeknot::io::printable("น้ำ\x1b[2J"), "น้ำ\\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for symbol in text.chars() {
        if is_unfit(symbol) { shown.extend(symbol.escape_default()) } else { shown.push(symbol) }
    }
    shown
}

/// The same between quotation marks.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('"', "\\\""))
}
