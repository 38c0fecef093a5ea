//! A spline in whole numbers, and the narrowest types for it.
//!
//! In a cell of width w that rises by r, the output at the distance d from its left node is y₀ + (r d + ⌊w/2⌋) ÷ w. If
//! the cell falls by r, it is y₀ − (r d + ⌊(w − 1)/2⌋) ÷ w. Both are the line rounded half up, and ÷ meets no sign.

use super::ExportError;
use crate::spline::Spline;

/// Beyond this, doubles skip whole numbers.
const LARGEST: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Clone, Copy, Debug)]
pub(in crate::io) struct IntegerType {
    is_signed: bool,
    bits: usize,
}

impl IntegerType {
    /// The narrowest that holds all the numbers, if 64 bits do.
    fn holding(numbers: impl IntoIterator<Item = i128>) -> Self {
        let (low, high) = numbers.into_iter().fold((0, 0), |(low, high), number| (number.min(low), number.max(high)));
        let is_signed = low < 0;
        let holds = |bits: &usize| high.max(-1 - low) < 1 << (bits - usize::from(is_signed));
        Self { is_signed, bits: [8, 16, 32].into_iter().find(holds).unwrap_or(64) }
    }

    pub(in crate::io) fn c_name(self) -> String {
        format!("{}int{}_t", if self.is_signed { "" } else { "u" }, self.bits)
    }

    pub(super) fn rust_name(self) -> String {
        format!("{}{}", if self.is_signed { 'i' } else { 'u' }, self.bits)
    }
}

#[derive(Clone, Debug)]
pub(in crate::io) struct IntegerTable {
    pub(super) x: Vec<i64>,
    pub(super) y: Vec<i64>,
    pub x_type: IntegerType,
    pub y_type: IntegerType,
    /// Unsigned. It holds w, r and r d + ⌊w/2⌋ for every d below w.
    pub(super) product_type: IntegerType,
    /// It holds every value and every r.
    pub(super) sum_type: IntegerType,
    pub(super) index_type: IntegerType,
}

impl IntegerTable {
    pub(in crate::io) fn new(spline: &Spline) -> Result<Self, ExportError> {
        let whole = |&number: &f64| match number.fract() == 0.0 && number.abs() <= LARGEST {
            true => Ok(number as i64),
            false => Err(ExportError::NotWhole(number)),
        };
        let x: Vec<i64> = spline.x().iter().map(whole).collect::<Result<_, _>>()?;
        let y: Vec<i64> = spline.y().iter().map(whole).collect::<Result<_, _>>()?;
        let (mut largest_rise, mut largest_product) = (0, 0);
        for cell in 0..x.len() - 1 {
            let (width, rise) = (i128::from(x[cell + 1] - x[cell]), i128::from(y[cell + 1] - y[cell]).abs());
            largest_rise = rise.max(largest_rise);
            largest_product = (rise * (width - 1) + width / 2).max(width).max(rise).max(largest_product);
            if largest_product > i128::from(u64::MAX) {
                return Err(ExportError::BeyondIntegers(x[cell]));
            }
        }
        let values = || y.iter().map(|&y| i128::from(y));
        Ok(Self {
            x_type: IntegerType::holding(x.iter().map(|&x| x.into())),
            y_type: IntegerType::holding(values()),
            product_type: IntegerType::holding([largest_product]),
            sum_type: IntegerType::holding(values().chain([largest_rise])),
            index_type: IntegerType::holding([x.len() as i128 - 1]),
            x,
            y,
        })
    }

    /// The size of the nodes and values.
    pub(in crate::io) fn bytes(&self) -> usize {
        self.x.len() * (self.x_type.bits + self.y_type.bits) / 8
    }
}

/// The indented lines of an array's entries.
pub(super) fn listed(numbers: &[i64]) -> String {
    const PER_LINE: usize = 10;
    let line =
        |numbers: &[i64]| format!("   {}\n", numbers.iter().map(|number| format!(" {number},")).collect::<String>());
    numbers.chunks(PER_LINE).map(line).collect()
}
