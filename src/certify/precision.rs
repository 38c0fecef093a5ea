//! The precisions that a proof may work at, and what it may spend on its data.

use super::error::{CertifyError, MIN_BITS};
use crate::linalg::dense::MAX_BITS;

/// The work for resolving the data, at all precisions together: a few seconds.
pub(super) const DATA_BUDGET: u64 = 30_000_000;

pub(super) fn checked_bits(bits: u32) -> Result<u32, CertifyError> {
    if (MIN_BITS..=MAX_BITS).contains(&bits) { Ok(bits) } else { Err(CertifyError::Bits { bits }) }
}
