//! Banded and dense factorisations, over any arithmetic.

mod banded;
pub(crate) mod dense;

pub(crate) use banded::SymmetricBand;
