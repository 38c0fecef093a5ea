//! Any bytes are refused, or read as finite columns that survive being saved again and can be fitted.
#![no_main]

use freeknot::io::{Columns, TableReader};
use freeknot::{ProblemError, SolveError, Solver, Start};

/// Longer tables make the fit slow and show nothing new.
const FITTED_ROWS: usize = 24;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for reader in [TableReader::new(), TableReader::new().x("2").y("1").weights("3")] {
        match reader.read(bytes) {
            Ok(columns) => {
                check_columns(&reader, bytes, &columns);
                check_fit(&columns, bytes.len());
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});

fn check_columns(reader: &TableReader, bytes: &[u8], columns: &Columns) {
    let (x, y, weights) = (columns.x(), columns.y(), columns.weights());
    assert!(!x.is_empty() && x.len() == y.len() && x.iter().chain(y).all(|value| value.is_finite()));
    assert!(weights.is_none_or(|all| all.len() == x.len() && all.iter().all(|w| w.is_finite() && *w >= 0.0)));
    let accounted = x.len() + columns.left_out().map(|(_, lines)| lines).sum::<usize>();
    // Zeros mark UTF-16 and workbooks, whose lines are not those of the bytes.
    if !bytes.contains(&0) && ![&b"\xff\xfe"[..], b"\xfe\xff", b"PK"].iter().any(|mark| bytes.starts_with(mark)) {
        let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n");
        assert_eq!(accounted, text.lines().count());
    }

    let saved: String = x.iter().zip(y).map(|(x, y)| format!("{x:e};{y:e}\n")).collect();
    let again = TableReader::new().read(saved.as_bytes()).unwrap();
    assert_eq!((again.x(), again.y()), (x, y));

    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| !text.contains(['\r', '\0', '\u{feff}'])) {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let encoded: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let again = reader.read(&encoded[..]).unwrap();
        assert_eq!((again.x(), again.y(), again.notes()), (x, y, columns.notes()));
    }
}

fn check_fit(columns: &Columns, choice: usize) {
    let builder = if choice.is_multiple_of(3) { columns.table().left(0) } else { columns.table() };
    let Some(table) = builder.build().ok().filter(|table| table.samples().len() <= FITTED_ROWS) else { return };
    let knots = choice % 5;
    let start = if choice.is_multiple_of(7) { Start::Uniform } else { Start::Auto };
    let fit = match Solver::new().knots(knots).start(start).fit_table(&table) {
        Ok(fit) => fit,
        Err(
            SolveError::TooFewFloats(_)
            | SolveError::TableBeyondPrecision
            | SolveError::Problem(ProblemError::OutOfRange),
        ) => return,
        Err(error) => panic!("{error}"),
    };
    let x = fit.spline().x();
    assert_eq!((x.len(), [x[0], x[x.len() - 1]]), (knots + 2, table.interval()));
    assert!(fit.history().iter().all(|iteration| iteration.energy.is_finite() && iteration.gradient_norm.is_finite()));
    // The zero function is always allowed, so no fit may be worse than the largest |y|.
    let largest = table.samples().fold(0.0, |largest, [_, y, _]| y.abs().max(largest));
    let at_most = |bound: f64| fit.error() <= bound * (1.0 + 1e-9) + f64::MIN_POSITIVE;
    assert!(fit.error() >= 0.0 && at_most(largest) && at_most(fit.max_error().unwrap()), "{fit:?}");
}
