//! The library's messages, as `ValueError`s.

use std::fmt::Display;

use freeknot::front_end::Dialect;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub fn refusal(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// For a message that may name the command's flags. Any lines after the first repeat the user's formula, and stay.
pub fn refusal_in_keywords(cause: impl Display) -> PyErr {
    let message = cause.to_string();
    let (first, rest) = message.split_at(message.find('\n').unwrap_or(message.len()));
    refusal(Dialect::Python.translate(first) + rest)
}
