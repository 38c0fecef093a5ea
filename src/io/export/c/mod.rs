//! C99. Nothing in it depends on the width of `int`.

mod floats;
mod integers;

use std::io::{self, Write};

pub(super) use self::floats::float_function;
pub(super) use self::integers::integer_function;
use super::types::{Array, Entry, FloatType};

const KEYWORDS: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double \
    else enum extern false float for goto if inline int long main nullptr register restrict return short signed \
    sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void \
    volatile while";
/// How the names in `stdint.h` end.
const ENDINGS_IN_STDINT: [&str; 5] = ["_t", "_MIN", "_MAX", "_WIDTH", "_C"];

const NARROW_DOUBLE: &str = "#include <float.h>
#if DBL_MANT_DIG < 53
#warning \"double has too few bits here, so the stated error does not hold: export with --type float\"
#endif";

pub(super) fn is_reserved(name: &str, includes_stdint: bool) -> bool {
    KEYWORDS.split(' ').any(|word| word == name)
        || (includes_stdint && ENDINGS_IN_STDINT.iter().any(|ending| name.ends_with(ending)))
}

/// Writes the arrays and then `function`, which reads each through a macro, such as NAME_NODES(i, j).
pub(super) fn write(sink: &mut impl Write, name: &str, arrays: &[&Array], function: &str) -> io::Result<()> {
    writeln!(sink, "\n#include <stdint.h>")?;
    if matches!(arrays[0].entry, Entry::Real(FloatType::Double)) {
        writeln!(sink, "{NARROW_DOUBLE}")?;
    }
    writeln!(sink, "\n/* On AVR the tables stay in flash. */\n#ifdef __AVR__\n#include <avr/pgmspace.h>")?;
    for is_avr in [true, false] {
        writeln!(sink, "#define {name}_FLASH{}", if is_avr { " PROGMEM" } else { "" })?;
        arrays.iter().try_for_each(|array| write_reader(sink, name, array, is_avr))?;
        writeln!(sink, "{}", if is_avr { "#else" } else { "#endif" })?;
    }
    for array in arrays {
        let row = if array.columns > 1 { format!("[{}]", array.columns) } else { String::new() };
        let (kind, rows) = (type_name(array.entry), array.rows());
        writeln!(
            sink,
            "\n/* {} */\nstatic const {kind} {name}_{}[{rows}]{row} {name}_FLASH = {{",
            array.about, array.name
        )?;
        let suffix = if matches!(array.entry, Entry::Real(FloatType::Float)) { "f" } else { "" };
        array.lines(['{', '}'], suffix).try_for_each(|line| writeln!(sink, "    {line}"))?;
        writeln!(sink, "}};")?;
    }
    writeln!(sink, "\n{function}")
}

fn type_name(entry: Entry) -> String {
    match entry {
        Entry::Real(real) => real.c_name().to_owned(),
        Entry::Whole(whole) => whole.c_name(),
    }
}

fn write_reader(sink: &mut impl Write, name: &str, array: &Array, is_avr: bool) -> io::Result<()> {
    let (kind, own) = (type_name(array.entry), array.name);
    let (argument, entry) =
        if array.columns > 1 { ("i, j", format!("{name}_{own}[i][j]")) } else { ("i", format!("{name}_{own}[i]")) };
    let read = match (array.entry, array.entry.bytes()) {
        _ if !is_avr => entry,
        (Entry::Real(FloatType::Float), _) => format!("pgm_read_float(&{entry})"),
        (_, 1) => format!("(({kind})pgm_read_byte(&{entry}))"),
        (_, 2) => format!("(({kind})pgm_read_word(&{entry}))"),
        (_, 4) => format!("(({kind})pgm_read_dword(&{entry}))"),
        _ => {
            let body =
                format!("{{\n    {kind} number;\n    memcpy_P(&number, entry, sizeof number);\n    return number;\n}}");
            writeln!(sink, "static {kind} {name}_read_{own}(const {kind} *entry)\n{body}")?;
            format!("{name}_read_{own}(&{entry})")
        }
    };
    writeln!(sink, "#define {name}_{}({argument}) {read}", own.to_uppercase())
}
