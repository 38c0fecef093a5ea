//! How the JSON of a result file is laid out.

use std::io::{self, Write};

use crate::io::printable::is_unfit;

/// Compact JSON with each key of the outer object on a line of its own.
#[derive(Default)]
pub(super) struct KeyPerLine {
    depth: usize,
}

impl serde_json::ser::Formatter for KeyPerLine {
    fn begin_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth += 1;
        writer.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(if self.depth == 0 { b"\n}\n" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        write!(writer, "{}{}", if first { "" } else { "," }, if self.depth == 1 { "\n  " } else { "" })
    }

    /// JSON itself escapes only some of the characters that can command a terminal.
    fn write_string_fragment<W: ?Sized + Write>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()> {
        for part in fragment.split_inclusive(is_unfit) {
            match part.char_indices().next_back().filter(|&(_, last)| is_unfit(last)) {
                Some((end, last)) => write!(writer, "{}\\u{:04x}", &part[..end], u32::from(last))?,
                None => writer.write_all(part.as_bytes())?,
            }
        }
        Ok(())
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        writer.write_all(if self.depth == 1 { b": " } else { b":" })
    }
}
