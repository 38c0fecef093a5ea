//! The native half of the Python package. It passes arguments on, and has no mathematics.

mod certify;
mod options;
mod solution;
mod solve;
mod work;

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The library's message, as a `ValueError`.
fn refusal(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    work::remember_process();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("CAN_CERTIFY", cfg!(feature = "mpfr"))?;
    module.add_class::<solution::Solution>()?;
    module.add_function(wrap_pyfunction!(solve::fit_columns, module)?)?;
    module.add_function(wrap_pyfunction!(solve::fit_file, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(certify::certify, module)?)
}
