//! Dates as x. 2024-01-30 is day 54 × 365 + 13 + 29 = 19752.

use freeknot::DateOrder;
use freeknot::io::TableReader;

use crate::reader::read;

#[test]
fn every_spelling_gives_the_same_day() {
    let days = "2024-01-30|2024/1/30|30.01.2024|1/30/2024|30-Jan-24|January 30th, 2024|30. Januar 2024|2024年1月30日";
    let noons = "2024-01-30T12:00Z|2024-01-30 14:00:00+02:00|1/30/2024 12:00 PM|1/30/2024 12:00 p.m.|20240130T120000|\
 Tue Jan 30 12:00:00 2024";
    for (spellings, day) in [(days, 19752.0), (noons, 19752.5), ("2024-01|Jan 2024|2024 Q1|2024M01", 19723.0)] {
        for spelling in spellings.split('|') {
            let columns = read(&format!("t,v\n\"{spelling}\",1.5\n"));
            assert_eq!((columns.x(), columns.has_dates()), (&[day][..], true), "{spelling}");
        }
    }
}

#[test]
fn the_order_is_shown_by_any_row_or_given() {
    assert_eq!(read("t,v\n01/02/2024,1\n30/01/2024,2\n").x(), [19754.0, 19752.0]);
    assert_eq!(read("t,v\n01/02/2024,1\n01/30/2024,2\n").x(), [19724.0, 19752.0]);
    let open = &b"t,v\n01/02/2024,1\n"[..];
    assert!(TableReader::new().read(open).unwrap_err().to_string().contains("cannot be told apart"));
    assert_eq!(TableReader::new().date_order(DateOrder::MonthDayYear).read(open).unwrap().x(), [19724.0]);
    assert!(TableReader::new().read(&b"t,v\n30/01/2024,1\n01/31/2024,2\n"[..]).is_err());
    assert!(read("t,v\n31-Dec-68,1\n31-Dec-69,2\n").notes()[0].contains("1969 to 2068"));
}

#[test]
fn dates_without_separators_get_a_note_or_are_read_on_request() {
    let text = "t,v\n20240131,1\n20240201,2\n";
    assert!(read(text).notes()[0].contains("looks like dates"));
    let reader = TableReader::new().date_order(DateOrder::YearMonthDay);
    assert_eq!(reader.read(text.as_bytes()).unwrap().x(), [19753.0, 19754.0]);
    assert!(reader.read(&b"t,v\n1,2\n"[..]).unwrap().notes()[0].contains("no effect"));
}

#[test]
fn only_the_first_time_of_day_is_added() {
    assert_eq!(read("day,start,end,v\n2024-01-30,06:00,17:00,1.5\n").x(), [19752.25]);
}
