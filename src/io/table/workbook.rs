//! One sheet of an Excel workbook as text with tabs, which is then read like any other table.

use std::fmt::Write;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{DecimalMark, ReadError, TableReader};
use crate::io::printable::quoted;
use crate::io::text::spells_in_any_case;
use crate::memory::has_room;

/// The memory that unpacking may take, for each byte of the file.
const BYTES_PER_BYTE: usize = 16;
/// A sheet with more text than this is refused. Excel's 2²⁰ rows of 40 numbers have less.
const MOST_TEXT: usize = 1 << 30;
/// Excel's limits.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;

pub(super) struct Sheet {
    pub name: String,
    /// A line for each row, so that messages give the sheet's own numbers.
    pub text: String,
    /// How many rows hold a number or a date.
    numeric_rows: usize,
}

/// The sheet that was asked for, or else the only visible one that has numbers.
pub(super) fn sheet(mut source: impl Read, options: &TableReader) -> Result<Sheet, ReadError> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    if !has_room(bytes.len().saturating_mul(BYTES_PER_BYTE)) {
        return Err(ReadError::OutOfMemory { line: 1 });
    }
    // A damaged file can make the library index out of range.
    catch_unwind(AssertUnwindSafe(|| choose(&bytes, options))).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn damaged(cause: impl ToString) -> ReadError {
    ReadError::Workbook { cause: cause.to_string() }
}

fn choose(bytes: &[u8], options: &TableReader) -> Result<Sheet, ReadError> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let all: Vec<_> =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    let listed = |names: Vec<&String>| names.into_iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let mut read = |name: &String| as_text(&mut workbook, name, options.decimal_mark);
    if let Some(wanted) = &options.sheet {
        let named = all.iter().find(|sheet| spells_in_any_case(sheet.name.as_bytes(), wanted));
        let numbered = || all.get(wanted.trim().parse::<usize>().ok()?.checked_sub(1)?);
        let known = || listed(all.iter().map(|sheet| &sheet.name).collect());
        return read(
            &named
                .or_else(numbered)
                .ok_or_else(|| ReadError::NoSuchSheet { name: wanted.clone(), known: known() })?
                .name,
        );
    }
    let mut sheets = Vec::new();
    for sheet in all.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        sheets.extend(Some(read(&sheet.name)?).filter(|sheet| !sheet.text.trim().is_empty()));
    }
    if sheets.iter().any(|sheet| sheet.numeric_rows > 1) {
        sheets.retain(|sheet| sheet.numeric_rows > 1);
    }
    match sheets.len() {
        0 | 1 => sheets.pop().ok_or(ReadError::Empty),
        _ => Err(ReadError::SeveralSheets { known: listed(sheets.iter().map(|sheet| &sheet.name).collect()) }),
    }
}

fn as_text(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, mark: Option<DecimalMark>) -> Result<Sheet, ReadError> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut rows, mut width, mut size): (Vec<(String, u32, bool)>, _, _) = (Vec::new(), 0, 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let ((row, column), value) = (cell.get_position(), cell.get_value());
        if *value == DataRef::Empty {
            continue;
        }
        if row >= MOST_ROWS || column >= MOST_COLUMNS {
            return Err(damaged("a cell lies beyond the end of its sheet"));
        }
        rows.resize(rows.len().max(row as usize + 1), Default::default());
        let (text, tabs, is_numeric) = &mut rows[row as usize];
        let gap = column
            .checked_sub(*tabs)
            .filter(|&gap| gap > 0 || text.is_empty())
            .ok_or_else(|| damaged("its cells are out of order"))?;
        let spelled = spell(value, mark);
        text.extend(std::iter::repeat_n('\t', gap as usize));
        text.push_str(&spelled);
        *is_numeric |= matches!(value, DataRef::Int(_) | DataRef::Float(_) | DataRef::DateTime(_));
        (*tabs, width, size) = (column, width.max(column), size + spelled.len() + gap as usize);
        if size + rows.len() * width as usize > MOST_TEXT {
            return Err(damaged("a sheet passes the limit of 1 GiB as text"));
        }
    }
    let mut text = String::new();
    text.try_reserve(size + rows.len() * (1 + width as usize)).map_err(|_| ReadError::OutOfMemory { line: 1 })?;
    for (row, tabs, _) in &rows {
        let _ = writeln!(text, "{row}{}", "\t".repeat((width - tabs) as usize));
    }
    Ok(Sheet { name: name.to_owned(), text, numeric_rows: rows.iter().filter(|row| row.2).count() })
}

/// A cell as text that reads back as the same value.
fn spell(value: &DataRef<'_>, mark: Option<DecimalMark>) -> String {
    let number = |number: f64| {
        let mut text = if (1e-5..1e16).contains(&number.abs()) || number == 0.0 {
            number.to_string()
        } else {
            format!("{number:e}")
        };
        // Three decimals could be taken for a group of thousands.
        if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3 && !decimals.contains('e')) {
            text.push('0');
        }
        if mark == Some(DecimalMark::Comma) { text.replace('.', ",") } else { text }
    };
    let words = |text: &str| {
        let line = text.replace(['\n', '\r', '\t', '\0'], " ");
        if line.contains('"') { format!("\"{}\"", line.replace('"', "\"\"")) } else { line }
    };
    match value {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(float) => number(*float),
        DataRef::DateTime(moment) if moment.is_duration() => number(moment.as_f64()),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let (date, clock) =
                (format!("{year:04}-{month:02}-{day:02}"), format!("{hour:02}:{minute:02}:{second:02}.{milli:03}"));
            match moment.as_f64() {
                0.0..1.0 => clock,
                days if days.fract() == 0.0 => date,
                _ => format!("{date}T{clock}"),
            }
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => words(text),
        DataRef::SharedString(text) => words(text),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
