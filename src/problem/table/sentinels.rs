//! Values such as −99.99 or 9999, which publishers write for a missing reading.

use super::Row;
use crate::note::Note;

/// So many different values are examined at each end of y's range.
const MOST_SENTINELS: usize = 3;
/// A value that looks like no sentinel must recur, in at most this share of the rows, ...
const LARGEST_SHARE: f64 = 0.25;
/// ... and lie this many times the others' range away from them.
const FAR: f64 = 3.0;
/// The limits of 16 and 32 bits.
const FULL_SCALE: [f64; 6] = [32_767.0, -32_767.0, -32_768.0, 65_535.0, 2_147_483_647.0, -2_147_483_648.0];
/// No reading is this large. The fill value of netCDF is about 1e37.
const VAST: f64 = 1e20;

/// A note for each value of y that stands far from the rest, and recurs or looks like a sentinel.
pub(super) fn notes(rows: &[Row]) -> Vec<Note> {
    let [lowest, highest] = [1.0, -1.0].map(|sign| extremes(rows, sign));
    // How many values are set aside at each end, the most first: one sentinel may hide another.
    for low in (0..lowest.len()).rev() {
        for high in (0..highest.len()).rev() {
            let ([least, most], aside) =
                ([lowest[low].0, highest[high].0], lowest[..low].iter().chain(&highest[..high]));
            let is_sentinel = |&(value, count): &(f64, usize)| {
                let distance = (least - value).max(value - most);
                match looks_like_sentinel(value) {
                    true => distance > most - least || (value < 0.0 && least >= 0.0),
                    false => {
                        count > 1
                            && least < most
                            && count as f64 <= LARGEST_SHARE * rows.len() as f64
                            && distance > FAR * (most - least)
                    }
                }
            };
            // A single value stands for the rest only if most rows have it.
            let has_rest = least < most || (least == most && 2 * lowest[low].1 > rows.len());
            if has_rest && aside.clone().all(is_sentinel) {
                return aside.map(|&(value, rows)| Note::Sentinel { value, rows }).collect();
            }
        }
    }
    Vec::new()
}

/// The few least different values of `sign` × y, as values of y, and how often each occurs.
fn extremes(rows: &[Row], sign: f64) -> Vec<(f64, usize)> {
    let mut least: Vec<(f64, usize)> = Vec::with_capacity(MOST_SENTINELS + 2);
    for row in rows {
        if least.get(MOST_SENTINELS).is_some_and(|last| sign * row.y > sign * last.0) {
            continue;
        }
        let place = least.partition_point(|known| sign * known.0 < sign * row.y);
        match least.get_mut(place).filter(|known| known.0 == row.y) {
            Some(known) => known.1 += 1,
            None => least.insert(place, (row.y, 1)),
        }
        least.truncate(MOST_SENTINELS + 1);
    }
    least
}

fn looks_like_sentinel(value: f64) -> bool {
    let spelled = format!("{:e}", value.abs());
    let nines = spelled
        .split('e')
        .next()
        .is_some_and(|digits| digits.len() > 1 && digits.bytes().all(|byte| b"9.".contains(&byte)));
    (nines && value.abs() > 9.0) || FULL_SCALE.contains(&value) || value.abs() >= VAST
}
