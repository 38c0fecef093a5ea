//! Choices made from bytes, so that the property tests and the fuzzer draw the same cases.

use freeknot::Side;

pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    /// A number below `count`, which is 0 once the bytes run out.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A number strictly between 0 and 1.
    pub fn share(&mut self) -> f64 {
        (self.below(256) + 1) as f64 / 257.0
    }

    pub fn side(&mut self) -> Option<Side> {
        self.pick(&[None, None, Some(Side::Above), Some(Side::Below)])
    }
}

/// How far below and above the target a spline may lie, in units of its error.
pub fn band(side: Option<Side>) -> [f64; 2] {
    match side {
        None => [-1.0, 1.0],
        Some(Side::Above) => [0.0, 1.0],
        Some(Side::Below) => [-1.0, 0.0],
    }
}
