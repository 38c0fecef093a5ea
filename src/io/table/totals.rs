//! Rows that hold totals or other statistics of the other rows.

/// A label that starts or ends with one of these words, or is one of `STATISTICS`, marks such a row.
const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "insgesamt",
    "totale",
    "totaal",
    "somme",
    "Итого",
    "合计",
    "合計",
    "总计",
];
const STATISTICS: [&str; 15] = [
    "all",
    "overall",
    "mean",
    "average",
    "avg",
    "median",
    "min",
    "max",
    "minimum",
    "maximum",
    "std",
    "stdev",
    "sd",
    "count",
    "mittelwert",
];
/// These are also names, codes and states, so one of them alone does not close a table.
const EVERYDAY_WORDS: [&str; 5] = ["all", "min", "max", "sd", "count"];
/// A longer run of such labels at the end of a table is data.
const LONGEST_BLOCK: usize = 8;
/// A labelled total may miss the sum by this share, for the rounding of the rows; an unlabelled one by less.
const LABELLED_SLACK: f64 = 1e-3;
const UNLABELLED_SLACK: f64 = 1e-9;
/// With fewer rows above it, a row is their sum by chance too often.
const FEWEST_SUMMED: usize = 3;
/// With so many, it is left out whatever its label says. With fewer, it only gets a note.
pub(super) const FEWEST_BEYOND_CHANCE: usize = 6;

pub(super) fn is_label(cell: &[u8]) -> bool {
    if cell.first().is_none_or(|&byte| byte < b'A') {
        return false;
    }
    let is_among = |word: &[u8], known: &[&str]| known.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()));
    let mut words = cell.split(|byte| b" :.()-_".contains(byte)).filter(|word| !word.is_empty());
    let (first, last) = (words.next().unwrap_or_default(), words.next_back());
    is_among(first, &TOTALS) || last.map_or(is_among(first, &STATISTICS), |last| is_among(last, &TOTALS))
}

pub(super) fn is_everyday_word(cell: &[u8]) -> bool {
    EVERYDAY_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `total` is the sum of the terms, to within a share of their sizes.
fn is_sum<'a>(total: f64, terms: impl Iterator<Item = &'a f64>, slack: f64) -> bool {
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    size > 0.0 && (total - sum).abs() <= slack * size
}

/// Whether the last row is the sum of the others in both columns.
pub(super) fn ends_with_sum(x: &[f64], y: &[f64]) -> bool {
    let is_total = |column: &[f64]| {
        column.split_last().is_some_and(|(&last, others)| is_sum(last, others.iter(), UNLABELLED_SLACK))
    };
    x.len() > FEWEST_SUMMED && is_total(x) && is_total(y)
}

/// For each of the `labelled` rows, given by increasing index, whether it is one of statistics: it closes the
/// table, or its y is the sum of the rows since the one before, or of all rows without such a label.
pub(super) fn judge(labelled: &[usize], y: &[f64], ends_with_everyday_word: bool) -> Vec<bool> {
    let block = labelled.iter().rev().zip((0..y.len()).rev()).take_while(|(index, last)| *index == last).count();
    let closes_table =
        (block > 1 || !ends_with_everyday_word) && block <= LONGEST_BLOCK && y.len() - labelled.len() >= 2;
    let plain = || (0..y.len()).filter(|index| labelled.binary_search(index).is_err()).map(|index| &y[index]);
    let mut verdicts = Vec::with_capacity(labelled.len());
    for (rank, &index) in labelled.iter().enumerate() {
        let since = &y[rank.checked_sub(1).map_or(0, |before| labelled[before] + 1)..index];
        verdicts.push(
            (closes_table && index + block >= y.len())
                || (since.len() > 1 && is_sum(y[index], since.iter(), LABELLED_SLACK))
                || (rank == 0 && y.len() > 2 && is_sum(y[index], plain(), LABELLED_SLACK)),
        );
    }
    verdicts
}
