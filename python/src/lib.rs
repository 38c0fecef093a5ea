//! The native half of the Python package. It passes arguments on, and has no mathematics.

mod certify;
mod options;
mod refusal;
mod solution;
mod solve;
mod work;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    work::remember_process();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("CAN_CERTIFY", cfg!(feature = "mpfr"))?;
    module.add("OPTION_KINDS", options::kinds())?;
    module.add_class::<solution::Solution>()?;
    module.add_function(wrap_pyfunction!(solve::fit_columns, module)?)?;
    module.add_function(wrap_pyfunction!(solve::fit_file, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(certify::certify, module)?)
}
