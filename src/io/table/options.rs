//! The choices that a [`TableReader`] offers.

use super::DecimalMark;
use super::cells::Markers;
use crate::date::DateOrder;

/// Reads the columns of x, y and weights from delimited text, or with the feature `xlsx` from a workbook.
///
/// It finds the encoding, the separator, the decimal mark and the header by itself, and refuses what
/// could be read in two ways. The source is streamed, so only the chosen columns take memory.
///
/// ```
/// let text = "Oven test\n\nTime;Note;Heat\n0;cold;20,5\n1;;\n2;;81,25\n";
/// let columns = freeknot::io::TableReader::new().x("time").y("3").read(text.as_bytes())?;
/// assert_eq!((columns.x(), columns.y()), (&[0.0, 2.0][..], &[20.5, 81.25][..]));
/// assert_eq!(columns.skipped_rows(), 1);
/// let table = columns.table().build()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableReader {
    pub(super) wanted: [Option<String>; 3],
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) markers: Markers,
    pub(super) conditions: Vec<(String, String)>,
    pub(super) sheet: Option<String>,
}

impl TableReader {
    /// A reader of the columns named x and y, or else of the first two.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of x: its name in any letter case, or else its number from 1.
    pub fn x(self, column: impl Into<String>) -> Self {
        self.with_column(0, column.into())
    }

    /// The column of y, chosen like that of [`x`](Self::x).
    pub fn y(self, column: impl Into<String>) -> Self {
        self.with_column(1, column.into())
    }

    /// The column of the weights, chosen like that of [`x`](Self::x). By default there is none.
    pub fn weights(self, column: impl Into<String>) -> Self {
        self.with_column(2, column.into())
    }

    fn with_column(mut self, role: usize, column: String) -> Self {
        self.wanted[role] = Some(column);
        self
    }

    /// The decimal mark, for a file that does not show it. The other mark may then set off thousands.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// The order of day, month and year, for dates that do not show it.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// More numbers or words that mean no reading, in any chosen column.
    pub fn missing(mut self, markers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        markers.into_iter().for_each(|marker| self.markers.add(marker.into()));
        self
    }

    /// Reads only the rows that have `value` in `column`. Of several values for one column any will do, and
    /// conditions on different columns must all hold.
    #[doc(alias = "where")]
    pub fn only_where(mut self, column: impl Into<String>, value: impl Into<String>) -> Self {
        self.conditions.push((column.into(), value.into()));
        self
    }

    /// The sheet of a workbook: its name, or else its number from 1. By default the only one with numbers.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    pub(super) fn has_chosen_both(&self) -> bool {
        self.wanted[0].is_some() && self.wanted[1].is_some()
    }
}
