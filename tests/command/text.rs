//! Spellings of options, encodings, and other people's text on the terminal.

use std::fs;

use crate::{folder_with, output_in, run_in};

#[test]
fn a_short_option_may_touch_its_value() {
    let folder = folder_with("t.csv", "0,0\n1,1\n2,4\n3,9\n4,16\n5,25\n");
    for problem in ["fit --data t.csv", "fit -x^2", "solve --f -1"] {
        let expected = output_in(folder.path(), &format!("{problem} -n 3 --json"));
        for options in ["-n3 -oa.json", "-n=3 -o=a.json"] {
            output_in(folder.path(), &format!("{problem} {options}"));
            assert_eq!(fs::read_to_string(folder.path().join("a.json")).unwrap(), expected, "{problem} {options}");
            fs::remove_file(folder.path().join("a.json")).unwrap();
        }
        let fixed = output_in(folder.path(), &format!("{problem} --fixed 0.25,0.5"));
        assert!(fixed.contains("2 knots by") && fixed.matches("  fixed").count() == 2, "{fixed}");
    }
}

#[test]
fn a_result_opens_in_utf_16_with_and_without_a_mark() {
    let folder = folder_with("t.csv", "เวลา,y\n0,0\n1,1\n2,4\n");
    let result = output_in(folder.path(), "fit --data t.csv -n 1 --json -o r.json").replace('\n', "\r\n");
    let expected = output_in(folder.path(), "export r.json --as c");
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{result}");
        let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), text.clone().into_bytes()] {
            fs::write(folder.path().join("r.json"), bytes).unwrap();
            assert_eq!(output_in(folder.path(), "export r.json --as c"), expected);
        }
    }
}

#[test]
fn thai_and_hindi_names_print_as_they_are() {
    let folder = folder_with("t.csv", "น้ำ,मूल्य\n0,0\n1,1\n2,4\n");
    let summary = output_in(folder.path(), "fit --data t.csv -n 0");
    let refusal = run_in(folder.path(), "fit --data t.csv -n 0 --y ค่า", "").errors;
    for text in [summary, refusal] {
        assert!(text.contains("น้ำ") && text.contains("मूल्य") && !text.contains("\\u"), "{text}");
    }
}

#[cfg(unix)]
#[test]
fn no_terminal_escape_passes_through() {
    const ESCAPES: &str = "\x1b[2J\u{9b}1m\x07\u{202e}";
    let assert_harmless = |text: &str| assert!(!text.contains(['\x1b', '\u{9b}', '\x07', '\u{202e}']), "{text:?}");
    let name = format!("t{ESCAPES}.csv");
    let folder = folder_with(&name, &format!("x{ESCAPES},y\n0,0\n1,1\n2,4\n"));
    let check = |line: &str, input: &str, status: i32| {
        let ran = run_in(folder.path(), line, input);
        assert_eq!(ran.status, status, "{line:?}: {}", ran.errors);
        assert_harmless(&(ran.output + &ran.errors));
    };
    check(&format!("fit --data {name} -n 1 -o r.json --plot p.svg"), "", 0);
    check("export r.json --as c", "", 0);
    for file in ["r.json", "p.svg"] {
        assert_harmless(&fs::read_to_string(folder.path().join(file)).unwrap());
    }
    for line in ["fit --data @ -n 1", "fit @ -n 1", "fit x -n @", "fit x -n 1 -o @/r", "eval @ 1", "eval r.json @", "@"]
    {
        check(&line.replace('@', ESCAPES), "", 2);
    }
    let result = output_in(folder.path(), "fit x^2 -n 1 --json");
    let in_json = serde_json::to_string(ESCAPES).unwrap();
    for text in ["\"x^2\"", "\"fit\"", "\"newton\"", "\"0\""] {
        check("export - --as c", &result.replace(text, &in_json), 2);
    }
    let noted = result.replace("\"notes\": []", &format!("\"notes\": [{in_json}]"));
    let summary = freeknot::Solution::read_json(noted.as_bytes()).unwrap().to_string();
    assert!(summary.contains("note: \\u{1b}"), "{summary}");
    assert_harmless(&summary);
    assert_eq!(run_in(folder.path(), "eval a\nb 1", "").errors.lines().count(), 1);
}
