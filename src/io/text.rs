//! Encodings and line ends.
//!
//! Digits and separators are the same bytes in UTF-8 and in every legacy code page, so only UTF-16
//! is converted, and a code page matters only for the names of columns.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding};
use unicode_normalization::UnicodeNormalization;

const CHUNK: usize = 1 << 16;

/// A source without its byte-order mark, in UTF-8 if it was UTF-16, and with `\n` for each line end.
pub(super) struct Text<R> {
    source: R,
    decoder: Option<Decoder>,
    ready: Vec<u8>,
    taken: usize,
    after_return: bool,
    finished: bool,
}

impl<R: Read> Text<R> {
    pub(super) fn new(source: R) -> io::Result<Self> {
        let mut text =
            Self { source, decoder: None, ready: Vec::new(), taken: 0, after_return: false, finished: false };
        let mut chunk = text.next_chunk()?;
        let (encoding, mark) = Encoding::for_bom(&chunk).unwrap_or_else(|| (unmarked_encoding(&chunk), 0));
        text.decoder = (encoding != encoding_rs::UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        chunk.drain(..mark);
        text.accept(chunk);
        Ok(text)
    }

    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let mut chunk = Vec::with_capacity(CHUNK);
        self.finished = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? < CHUNK;
        Ok(chunk)
    }

    fn accept(&mut self, mut chunk: Vec<u8>) {
        if let Some(decoder) = &mut self.decoder {
            // Two bytes become at most three, so this room is never short.
            let mut decoded = String::with_capacity(2 * CHUNK);
            let _ = decoder.decode_to_string(&chunk, &mut decoded, self.finished);
            chunk = decoded.into_bytes();
        }
        if self.after_return || chunk.contains(&b'\r') {
            chunk.retain_mut(|byte| {
                let repeats = std::mem::replace(&mut self.after_return, *byte == b'\r') && *byte == b'\n';
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                !repeats
            });
        }
        (self.ready, self.taken) = (chunk, 0);
    }
}

impl<R: Read> BufRead for Text<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.ready.len() && !self.finished {
            let chunk = self.next_chunk()?;
            self.accept(chunk);
        }
        Ok(&self.ready[self.taken..])
    }

    fn consume(&mut self, amount: usize) {
        self.taken += amount;
    }
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// In UTF-16, every other byte of digits and separators is zero.
fn unmarked_encoding(start: &[u8]) -> &'static Encoding {
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 4 * even && odd > start.len() / 8 => encoding_rs::UTF_16LE,
        (even, odd) if even > 4 * odd && even > start.len() / 8 => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    }
}

/// The bytes as UTF-8, or else as Windows-1252.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// The start of some text, short enough for a message.
pub(super) fn excerpt(bytes: &[u8]) -> String {
    let text = decoded(bytes);
    text.char_indices().nth(60).map_or_else(|| text.to_string(), |(end, _)| format!("{}…", &text[..end]))
}

/// Whether the bytes, in UTF-8 or in a common code page, are a text that `matches`.
fn is_text_that(bytes: &[u8], matches: impl Fn(&str) -> bool) -> bool {
    const CODE_PAGES: &str = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp1258 windows-874 latin2 l9 \
                              koi8-r cp866 macintosh shift_jis euc-jp gbk big5 euc-kr";
    let mut pages = CODE_PAGES.split(' ').filter_map(|label| Encoding::for_label(label.as_bytes()));
    str::from_utf8(bytes)
        .map_or_else(|_| pages.any(|page| matches(&page.decode_without_bom_handling(bytes).0)), &matches)
}

/// Whether the bytes spell `word`, in any Unicode form.
pub(super) fn spells(bytes: &[u8], word: &str) -> bool {
    bytes == word.as_bytes() || (!bytes.is_ascii() && is_text_that(bytes, |text| text.trim().nfkc().eq(word.nfkc())))
}

/// Whether the bytes spell `name`, in any Unicode form and letter case.
pub(super) fn spells_in_any_case(bytes: &[u8], name: &str) -> bool {
    let folded = |text: &str| text.trim().nfkc().flat_map(char::to_lowercase).collect::<String>();
    is_text_that(bytes, |text| folded(text) == folded(name))
}
