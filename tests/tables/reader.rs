//! A table reads the same however it was saved, or is refused with the line and the cause.

use freeknot::io::{Columns, DecimalMark, TableReader};

use crate::generate::Samples;

pub fn read(text: &str) -> Columns {
    TableReader::new().read(text.as_bytes()).unwrap_or_else(|error| panic!("{error}: {text:.80}"))
}

pub fn pairs(columns: &Columns) -> Vec<(f64, f64)> {
    columns.x().iter().copied().zip(columns.y().iter().copied()).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The peak with a header, in many forms.
fn forms(peak: &Samples) -> Vec<String> {
    let csv = peak.csv();
    let body = csv.split_once('\n').unwrap().1;
    let with_commas = |separator| csv.replace(',', separator).replace('.', ",");
    let mut forms =
        Vec::from([";", "\t", " ", ", ", " ; ", " \t ", "\t\t"].map(|separator| csv.replace(',', separator)));
    forms.extend([";", "\t", "  "].map(with_commas));
    forms.extend(
        ["\r\n", "\r", "\n\n", "\n \t\n", ",\n", "\n,\n", "\r\r\n", "\n# a \"note, 1, 2\n"]
            .map(|end| csv.replace('\n', end)),
    );
    let titles = [
        "Heat of a metal\n\n",
        "Run 3 of 5, oven B\n",
        "sep=,\n",
        "Rows,49\nUnit,K\n\n",
        "% saved 2024\n",
        "\"A title,\nin two lines\"\n",
    ];
    forms.extend(titles.map(|title| format!("{title}{csv}")));
    forms.extend([
        csv.trim_end().to_owned(),
        csv.to_uppercase(),
        format!("```csv\n{csv}```\n\x1a"),
        format!("Temperature,Heat\n(K),(J)\n{body}"),
        format!("Input,Output\n{csv}"),
        format!("# Temperature Heat\n{}", body.replace(',', " ")),
        peak.text("Temperature,Heat,Note\n", |x, y| format!("{x},{y},\"a, b;\n\"\"c\"\" 1\"\n")),
        peak.text("Temperature,Heat,Note\n", |x, y| format!("{x},{y}\n")),
        peak.text(",Temperature,Heat\n", |x, y| format!("7,{x},{y}\n")),
        peak.text("\"Temperature\", \"Heat\"\n", |x, y| format!("\"{x}\", \"{y}\"\n")),
        peak.text("Temperature,Heat\n", |x, y| format!("{x},\"{}\"\n", y.to_string().replace('.', ","))),
        peak.text("Temperature,Heat\n", |x, y| format!("+{x:.1},{y:E} # checked, twice\n")),
        peak.text("  Temperature  Heat\n", |x, y| format!("{x:8} {y:9}  \n")),
        peak.text("Temperature\tHeat\n", |x, y| format!("{x}{}{y}\n", if x < 1000.0 { "\t\t" } else { "\t" })),
    ]);
    forms
}

#[test]
fn every_form_gives_the_same_numbers() {
    let peak = Samples::peak();
    let named = TableReader::new().x("temperature").y("HEAT");
    for form in forms(&peak) {
        let marked = format!("\u{feff}{form}");
        let mut encoded = vec![form.clone().into_bytes(), marked.clone().into_bytes()];
        encoded.extend(
            [&form, &marked].iter().flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]),
        );
        for (bytes, reader) in encoded.iter().flat_map(|bytes| [(bytes, TableReader::new()), (bytes, named.clone())]) {
            let columns = reader.read(&bytes[..]).unwrap_or_else(|error| panic!("{error}: {form:.80}"));
            assert_eq!((columns.x(), columns.y(), columns.skipped_rows()), (&peak.x[..], &peak.y[..], 0), "{form:.80}");
        }
    }
}

#[test]
fn without_a_header_no_row_is_lost() {
    for text in [
        "1,2.5\n3,4\n",
        "1;2,5\n3;4",
        "1,0 2,5\n3,0 4,0\n",
        "Title\n1\t2.5\n3\t4\n",
        "\t1\t2.5\n\t3\t4\n",
        "1.0D0 0.25D+01\n3 4",
    ] {
        let columns = read(text);
        assert_eq!(pairs(&columns), [(1.0, 2.5), (3.0, 4.0)], "{text}");
        assert!(columns.names().iter().all(|name| name.starts_with("column ")));
    }
}

#[test]
fn long_files_read_the_same_across_buffers() {
    let samples = Samples::of((0..30_000).map(f64::from), f64::sqrt);
    let text = samples.csv().replace('\n', "\r\n");
    for bytes in [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes)] {
        assert_eq!(TableReader::new().read(&bytes[..]).unwrap().y(), samples.y);
    }
    let error = TableReader::new().read(format!("{text}\r\n1,x").as_bytes()).unwrap_err();
    assert!(error.to_string().starts_with("line 30003, column 2"), "{error}");
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    let text = "id;w;T;t;Y;X\na;2;3;4;5;6\n";
    let row = |reader: TableReader| {
        let columns = reader.read(text.as_bytes()).unwrap();
        (columns.x()[0], columns.y()[0], columns.weights().map(|weights| weights[0]))
    };
    assert_eq!(row(TableReader::new()), (6.0, 5.0, None));
    assert_eq!(row(TableReader::new().x("t").y("T").weights("W")), (4.0, 3.0, Some(2.0)));
    assert_eq!(row(TableReader::new().x("3")), (3.0, 5.0, None));
    for (reader, message) in [
        (TableReader::new().x("z"), "no column \"z\"; the columns are numbered 1 to 6 and named \"id\", \"w\""),
        (TableReader::new().x("7"), "no column \"7\""),
        (TableReader::new().x("w").y("2"), "column 2 is chosen twice"),
    ] {
        assert!(reader.read(text.as_bytes()).unwrap_err().to_string().contains(message), "{message}");
    }
    let spectra = TableReader::new().y("500").read(&b"time,400,500\n1,2,3\n4,5,6\n"[..]).unwrap();
    assert_eq!(pairs(&spectra), [(1.0, 3.0), (4.0, 6.0)]);
}

#[test]
fn names_match_in_legacy_code_pages() {
    for (name, encoding) in [
        ("Wärme °C", encoding_rs::WINDOWS_1252),
        ("Тепло", encoding_rs::WINDOWS_1251),
        ("温度", encoding_rs::SHIFT_JIS),
    ] {
        let text = format!("a;b;{name}\n1;2;3\n");
        let columns = TableReader::new().y(name.to_lowercase()).read(&encoding.encode(&text).0[..]).unwrap();
        assert_eq!(pairs(&columns), [(1.0, 3.0)]);
    }
}

#[test]
fn rows_with_missing_cells_are_counted_aloud() {
    let columns = read("x,y\nNaN,nan\n1,\n,2\n3,4\n#N/A,5\n\n6,n/a\n7,8\n");
    assert_eq!((pairs(&columns), columns.skipped_rows()), (vec![(3.0, 4.0), (7.0, 8.0)], 5));
    assert_eq!(columns.notes(), ["skipped 5 rows with an empty or NaN cell, the first on line 2"]);
}

#[test]
fn groups_of_thousands_are_read_where_the_mark_is_known() {
    let expected = [(995.0, -0.5), (1005.0, 1234.5)];
    assert_eq!(pairs(&read("995;−0,5\n1\u{a0}005;1.234,5\n")), expected);
    assert_eq!(pairs(&read("995\t-.5\n1'005\t1,234.5\n")), expected);
    for (mark, text) in
        [(DecimalMark::Comma, "995;-0,5\n1.005;1234,5\n"), (DecimalMark::Point, "995,-0.5\n\"1,005\",1234.5\n")]
    {
        assert!(TableReader::new().read(text.as_bytes()).unwrap_err().to_string().contains("decimal mark"));
        assert_eq!(pairs(&TableReader::new().decimal_mark(mark).read(text.as_bytes()).unwrap()), expected);
    }
}

#[test]
fn a_mark_before_an_exponent_is_decimal() {
    let expected = [(995.0, 3345.0), (1005.0, 0.001_25)];
    assert_eq!(pairs(&read("995;3.345e3\n1005;1.250e-3\n")), expected);
    assert_eq!(pairs(&read("995\t3,345E+03\n1005\t1,250E-03\n")), expected);
}

#[test]
fn what_is_unreadable_or_ambiguous_names_its_line_and_cause() {
    for (text, message) in [
        ("", "there are no rows"),
        ("x,y\n", "no row has two numbers"),
        ("PK\x03\x04\0\0\0\0", "not text"),
        ("x,y\n1,about 2\n3,4\n", "line 2, column 2: \"about 2\" is not"),
        ("x,y\nabout 1,2\n3,4\n", "line 2, column 1"),
        ("1o,2\n3,4\n", "line 1, column 1"),
        ("x,y\r\r# note\r1,2\r3,inf\r", "line 5, column 2: \"inf\""),
        ("x,y\n1,2\n3,1e999\n", "line 3, column 2"),
        ("x,y\n1,2\n#DIV/0!,4\n", "line 3, column 1"),
        ("day,a,b\nMon,1,2\nTue,3,4\n", "line 2, column 1"),
        ("x,y\n1,2\n3\n", "line 3 has 1 cells where 2"),
        ("x,y\n995,2.5\n996,2.5\n1,005,3.5\n", "line 4 has 3 cells where 2"),
        ("x,y\n595,0,644\n605,0,622\n", "line 2 has 3 cells where 2"),
        ("x y\n3 10 5\n7 20 6\n", "line 2 has 3 cells where 2"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "line 3 has 2 cells where 3"),
        ("595,0,644\n605,0,622\n", "line 1: the commas in \"595,0,644\" may be decimal"),
        ("1\t1,234\n2\t2,345\n", "line 1: the mark in \"1,234\" may set off decimals or thousands"),
        ("995;1\n1.005;2\n", "line 2: the mark in \"1.005\""),
        ("1;0,5\n2;0.5\n", "line 1 has a comma in \"0,5\", but line 2 has a point"),
        ("x,y,note\n1,2,\"5 inch\n3,4,ok\n5,6,7\"\n", "line 2: a quotation mark is not closed"),
        ("x,y,a\n1,,2\n3,,4\n", "each of the 2 rows has an empty or NaN cell"),
    ] {
        let error = TableReader::new().read(text.as_bytes()).expect_err(text).to_string();
        assert!(error.contains(message), "{text:?} gave: {error}");
    }
    let weighted = TableReader::new().weights("3").read(&b"x,y,w\n1,2,-3\n"[..]).unwrap_err();
    assert_eq!(weighted.to_string(), "line 2: the weight -3.0 is negative");
    assert!(TableReader::new().read(std::io::repeat(b'1')).unwrap_err().to_string().contains("16 MiB"));
}

#[test]
fn one_column_of_decimal_commas_is_not_taken_for_two() {
    let refusal = |reader: TableReader, text: &str| reader.read(text.as_bytes()).unwrap_err().to_string();
    for text in ["Wert\n1,17\n2,25\n3,31\n", "1,07\n2,25\n3,31\n"] {
        assert!(refusal(TableReader::new(), text).contains("decimal commas"), "{text}");
    }
    let single = TableReader::new().decimal_mark(DecimalMark::Comma).read(&b"1,17\n2,25\n"[..]).unwrap();
    assert_eq!(pairs(&single), [(1.0, 1.17), (2.0, 2.25)]);
    assert_eq!(pairs(&read("1,17\n2,25\n")), [(1.0, 17.0), (2.0, 25.0)]);
}

#[test]
fn weights_do_not_displace_the_column_named_y() {
    for text in ["x,y,z\n0,1,5\n1,2,5\n", "a,b\n0,1\n1,2\n"] {
        let refusal = TableReader::new().weights("2").read(text.as_bytes()).unwrap_err();
        assert_eq!(refusal.to_string(), "column 2 is chosen twice");
    }
}

#[test]
fn a_question_mark_is_no_reading() {
    let data = freeknot::io::TableReader::new().read(&b"x,y\n0,1\n1,?\n2,3\n"[..]).unwrap();
    assert_eq!(data.table().build().unwrap().samples().len(), 2);
}
