//! End conditions as terms of the energy, in any arithmetic.

use super::{Constant, End, Problem};
use crate::number::Number;

/// What a number at an end is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EndNumber {
    /// The value at the left end (0) or at the right (1).
    Value {
        side: usize,
    },
    Flux,
    Penalty,
}

/// An end condition, as a term of the energy.
#[derive(Clone, Debug)]
pub(crate) enum Boundary<T> {
    /// The value there is given, and is no unknown.
    Pinned(T),
    /// ½ `penalty` (v − `value`)² − `load` v.
    Natural { penalty: T, value: T, load: T },
}

impl<T: Number> Boundary<T> {
    /// Both ends of `problem`, with each of its constants brought into this arithmetic by `convert`.
    pub(crate) fn of<E>(
        problem: &Problem,
        precision: T::Precision,
        mut convert: impl FnMut(&Constant, EndNumber) -> Result<T, E>,
    ) -> Result<[Self; 2], E> {
        let zero = || T::from_f64(0.0, precision);
        let mut end = |side: usize| {
            Ok(match (&problem.requirements.ends[side], problem.penalty.as_ref().filter(|_| side == 1)) {
                (End::Value(value), None) => Self::Pinned(convert(value, EndNumber::Value { side })?),
                (End::Value(value), Some(gamma)) => Self::Natural {
                    penalty: convert(gamma, EndNumber::Penalty)?,
                    value: convert(value, EndNumber::Value { side })?,
                    load: zero(),
                },
                (End::Free, _) => Self::Natural { penalty: zero(), value: zero(), load: zero() },
                (End::Flux(flux), _) => {
                    let flux = convert(flux, EndNumber::Flux)?;
                    Self::Natural { penalty: zero(), value: zero(), load: if side == 0 { -flux } else { flux } }
                }
            })
        };
        Ok([end(0)?, end(1)?])
    }
}
