use arbitrary::Arbitrary;

/// A share of the interval, strictly inside it.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Place(pub u8);

impl Place {
    pub fn share(self) -> f64 {
        (f64::from(self.0) + 1.0) / 257.0
    }
}
