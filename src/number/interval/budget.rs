//! A limit on work, counted in operations and not in seconds, so that results are reproducible.

/// The work that may still be done. The unit is one product of intervals of up to 256 bits.
#[derive(Debug)]
pub(crate) struct Budget(u64);

/// The budget did not cover the next piece of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

impl Budget {
    pub(crate) fn new(units: u64) -> Self {
        Self(units)
    }

    /// Pays for `products` at this precision. Their cost grows about as the length to the power 1.5.
    pub(crate) fn spend(&mut self, products: usize, bits: u32) -> Result<(), Exhausted> {
        let words = u64::from(bits.div_ceil(64));
        let cost = (products as u64).saturating_mul(1 + words * words.isqrt() / 10);
        self.0 = self.0.checked_sub(cost).ok_or(Exhausted)?;
        Ok(())
    }
}
