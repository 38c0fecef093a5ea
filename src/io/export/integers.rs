//! A spline in whole numbers, and the narrowest types for it.
//!
//! In a cell of width w that rises by r, the output at the distance d from its left node is y₀ + (r d + ⌊w/2⌋) ÷ w. If
//! the cell falls by r, it is y₀ − (r d + ⌊(w − 1)/2⌋) ÷ w. Both are the line rounded half up, and ÷ meets no sign.

use super::ExportError;
use super::lookup::Lookup;
use super::types::{Array, Entry, IntegerType, Language};
use crate::solve::Solution;

/// Beyond this, doubles skip whole numbers.
const LARGEST: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Clone, Debug)]
pub(super) struct IntegerTable {
    /// The x and the value of each end.
    pub ends: [[i64; 2]; 2],
    pub values: Array,
    pub cells: Cells,
    pub x_type: IntegerType,
    pub y_type: IntegerType,
    /// Unsigned. It holds w, r and r d + ⌊w/2⌋ for every d below w.
    pub product_type: IntegerType,
    /// Unsigned. They hold every r, and every w.
    pub rise_type: IntegerType,
    pub width_type: IntegerType,
    /// It holds every value and every r.
    pub sum_type: IntegerType,
    pub index_type: IntegerType,
}

#[derive(Clone, Debug)]
pub(super) enum Cells {
    Free {
        nodes: Array,
        lookup: Lookup,
    },
    /// Each has the width 2^`shift`, but for a last one that is cut short.
    Even {
        shift: u32,
        short: Option<ShortCell>,
    },
}

/// Its output at the distance d from `start` is `value` ± (`factor` d + `addend`) ÷ `divisor`.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShortCell {
    pub start: i64,
    pub value: i64,
    pub sign: char,
    pub factor: u128,
    pub addend: u128,
    pub divisor: u128,
    /// Unsigned. It holds the divisor and the dividend.
    pub product_type: IntegerType,
}

impl ShortCell {
    /// The divisor becomes a power P ≥ w² of 256, which a small chip shifts fastest, if 64 bits allow. Rounding r P/w and the addend up then adds less than
    /// (d + 1)/P ≤ 1/w to a multiple of 1/w, which keeps its whole part.
    fn new(x: &[i64], y: &[i64]) -> Self {
        let (width, rise, is_falling) = (u128::from(x[1].abs_diff(x[0])), u128::from(y[1].abs_diff(y[0])), y[1] < y[0]);
        let half = (width - u128::from(is_falling)) / 2;
        let with = |divisor: u128| {
            let [factor, addend] = [rise, half].map(|number| Some(number.checked_mul(divisor)?.div_ceil(width)));
            let largest = factor?.checked_mul(width)?.checked_add(addend?)?.max(divisor);
            Some(([factor?, addend?, divisor], u64::try_from(largest).ok()?))
        };
        let ([factor, addend, divisor], largest) =
            with(1 << (width * width).next_power_of_two().ilog2().next_multiple_of(8))
                .unwrap_or(([rise, half, width], u64::MAX));
        let (sign, product_type) = (if is_falling { '-' } else { '+' }, IntegerType::holding([largest.into()]));
        Self { start: x[0], value: y[0], sign, factor, addend, divisor, product_type }
    }
}

impl IntegerTable {
    pub(super) fn new(solution: &Solution) -> Result<Self, ExportError> {
        let whole = |&number: &f64| match number.fract() == 0.0 && number.abs() <= LARGEST {
            true => Ok(number as i64),
            false => Err(ExportError::NotWhole(number)),
        };
        let (spline, last) = (&solution.spline, solution.spline.x().len() - 1);
        let x: Vec<i64> = spline.x().iter().map(whole).collect::<Result<_, _>>()?;
        let y: Vec<i64> = spline.y().iter().map(whole).collect::<Result<_, _>>()?;
        let (mut largest_rise, mut largest_width, mut largest_product) = (0, 0, 0);
        for cell in 0..last {
            let (width, rise) = (i128::from(x[cell + 1] - x[cell]), i128::from(y[cell + 1] - y[cell]).abs());
            (largest_rise, largest_width) = (rise.max(largest_rise), width.max(largest_width));
            largest_product = (rise * (width - 1) + width / 2).max(width).max(rise).max(largest_product);
            if largest_product > i128::from(u64::MAX) {
                return Err(ExportError::BeyondIntegers(x[cell]));
            }
        }
        let outputs = || y.iter().map(|&y| i128::from(y));
        let (x_type, y_type) = (IntegerType::holding(x.iter().map(|&x| x.into())), IntegerType::holding(outputs()));
        let values = Array::list("y", "The value at each node.", Entry::Whole(y_type), spline.y().to_vec());
        let width = x[1].abs_diff(x[0]);
        let cells = if solution.even_mesh().is_some() && width.is_power_of_two() {
            let is_short = x[last].abs_diff(x[last - 1]) < width;
            Cells::Even {
                shift: width.ilog2(),
                short: is_short.then(|| ShortCell::new(&x[last - 1..], &y[last - 1..])),
            }
        } else {
            let nodes = Array::list("x", "The nodes.", Entry::Whole(x_type), spline.x().to_vec());
            Cells::Free {
                lookup: Lookup::new(spline.x(), nodes.entry, Language::C, nodes.bytes() + values.bytes()),
                nodes,
            }
        };
        Ok(Self {
            ends: [0, last].map(|node| [x[node], y[node]]),
            values,
            cells,
            x_type,
            y_type,
            product_type: IntegerType::holding([largest_product]),
            rise_type: IntegerType::holding([largest_rise]),
            width_type: IntegerType::holding([largest_width]),
            sum_type: IntegerType::holding(outputs().chain([largest_rise])),
            index_type: IntegerType::holding([last as i128]),
        })
    }

    /// For even cells: how many places to shift d to the left, so that the product is then shifted back by whole bytes.
    pub(super) fn padding(&self, shift: u32) -> u32 {
        let padded = shift.next_multiple_of(8);
        let fits =
            self.rise_type.bits + padded as usize <= self.product_type.bits && padded as usize <= self.width_type.bits;
        if fits { padded - shift } else { 0 }
    }

    /// Any index is last.
    pub(super) fn arrays(&self) -> Vec<&Array> {
        match &self.cells {
            Cells::Free { nodes, lookup } => [nodes, &self.values].into_iter().chain(lookup.array()).collect(),
            Cells::Even { .. } => vec![&self.values],
        }
    }
}
