//! Every line is a row, or is counted with the reason why it is none.

use std::collections::BTreeMap;

use freeknot::io::{Omission, TableReader};
use proptest::prelude::any;

use crate::generate::Random;
use crate::reader::{pairs, read};
use crate::support::for_all_counting;

#[test]
fn every_generated_line_is_fitted_or_counted_under_its_reason() {
    for_all_counting(300, any::<u32>(), |seed| {
        let mut random = Random::new(seed);
        let mut lines = vec![("Oven test".to_owned(), Some(Omission::Title)); random.below(3)];
        lines.push(("id,site,x,y".into(), Some(Omission::Header)));
        let mut rows = Vec::new();
        for index in 0..4 + random.below(20) {
            let (x, y) = (index as f64, random.noise());
            let line = match if index == 0 { 0 } else { random.below(10) } {
                1 => (String::new(), Some(Omission::Blank)),
                2 => ("# a \"remark".into(), Some(Omission::Comment)),
                3 => (format!("a,A,{x},{}", ["", "***", "--", "-999"][random.below(4)]), Some(Omission::Missing)),
                4 => (format!("a,B,{x},{y}"), Some(Omission::Filtered)),
                5 => (format!("{}{index},A,{x},{y}", ["#", "%"][random.below(2)]), None),
                _ => (format!("\"a, b\",A,{x},{y}"), None),
            };
            rows.extend(line.1.is_none().then_some((x, y)));
            lines.push(line);
        }
        let mut expected = BTreeMap::new();
        for reason in lines.iter().filter_map(|line| line.1) {
            *expected.entry(reason).or_insert(0) += 1;
        }
        let (separator, end) = ([",", ";", "\t"][random.below(3)], ["\n", "\r\n", "\r"][random.below(3)]);
        let text: String = lines.iter().map(|line| line.0.replace(',', separator) + end).collect();
        let columns = TableReader::new().missing(["-999"]).only_where("site", "A").read(text.as_bytes()).expect(&text);
        assert_eq!((pairs(&columns), columns.left_out().collect()), (rows, expected), "{text}");
        [text.contains('%'), text.contains("remark"), columns.skipped_rows() > 0]
    });
}

#[test]
fn tables_of_many_layouts_give_their_two_rows() {
    for text in [
        "v\n4\n5\n",
        "t v\n1 1 4\n2 2 5\n",
        "\"t\" \"v\"\n\"7\" 1 4\n\"9\" 2 5\n",
        "Rate,100\nGain,2\n\nt,v\n1,4\n2,5\n",
        "t,v\n1,4%\n2,5 %\n",
        "t,v\n1,4\n2,5\nTotal,9\n",
        "t,v\n1,4\nt,v\n2,5\nEnd of run\n",
    ] {
        let columns = read(text);
        assert_eq!(pairs(&columns), [(1.0, 4.0), (2.0, 5.0)], "{text}");
        assert_eq!(2 + columns.left_out().map(|(_, lines)| lines).sum::<usize>(), text.lines().count());
    }
    assert!(TableReader::new().read(&b"t,v\n1,4%\n2,0.05\n"[..]).unwrap_err().to_string().contains("one unit"));
}

#[test]
fn a_row_that_may_be_a_sum_by_chance_is_fitted_with_a_note() {
    let columns = read("id,x,y\nA,1,2\nB,2,4\nC,3,6\nD,6,12\n");
    assert!(columns.x().len() == 4 && columns.notes().iter().any(|note| note.contains("may hold totals")));
    assert_eq!(read(&format!("id,x,y\n{}Razem,6,12\n", "A,1,2\n".repeat(6))).x(), [1.0; 6]);
}

#[test]
fn statistics_close_a_table_but_a_person_named_max_does_not() {
    for (end, rows) in [("Max,4,4\n", 3), ("Mean,1.5,2.5\n", 2), ("Min,1,2\nMax,2,3\n", 2)] {
        let columns = read(&format!("name,x,y\nAnn,1,2\nTom,2,3\n{end}"));
        assert!(columns.x().len() == rows && columns.notes().concat().contains("statistics"), "{columns:?}");
    }
}

#[test]
#[cfg(feature = "xlsx")]
fn a_workbook_gives_the_sheet_that_was_asked_for() {
    let bytes = &include_bytes!("../files/two-sheets.xlsx")[..];
    let sheet = |name| TableReader::new().sheet(name).read(bytes);
    assert_eq!(pairs(&sheet("prices").unwrap()), [(19752.0, 1.234), (19753.5, 500.0)]);
    assert_eq!(pairs(&sheet("2").unwrap()), [(1.0, 4.0), (2.0, 5.0)]);
    assert!(sheet("3").unwrap_err().to_string().contains("no sheet"));
    assert!(TableReader::new().read(bytes).unwrap_err().to_string().contains("name one"));
    assert!(TableReader::new().read(&bytes[..500]).unwrap_err().to_string().contains("not a whole"));
}
