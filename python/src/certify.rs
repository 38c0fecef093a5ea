//! Certificates, as the JSON that the command prints.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::solution::Solution;

#[cfg(feature = "mpfr")]
#[pyfunction]
pub fn certify(solution: &Solution, options: Bound<PyDict>) -> PyResult<String> {
    use freeknot::certify::{Certifier, GlobalCertifier};

    use crate::options::{Options, given};
    use crate::refusal::refusal;
    use crate::work::Work;

    let (work, options) = (Work::new(options.py()), Options(options));
    let local = given(Certifier::new(), options.get("bits", "a whole number")?, Certifier::bits);
    let gap = options.get("gap", "a number")?;
    let is_global = options.flag("global")? || gap.is_some();
    let global = given(GlobalCertifier::new().stop_when(work.stop_condition()), gap, GlobalCertifier::gap);
    let solution = solution.inner.clone();
    work.run(move || {
        let bound = is_global.then(|| global.certify(&solution)).transpose().map_err(refusal)?;
        let mut certificate = serde_json::to_value(local.certify(&solution).map_err(refusal)?).map_err(refusal)?;
        if let Some(bound) = bound {
            certificate["global"] = serde_json::to_value(bound).map_err(refusal)?;
        }
        Ok(certificate.to_string())
    })
}

#[cfg(not(feature = "mpfr"))]
#[pyfunction]
pub fn certify(solution: &Solution, options: Bound<PyDict>) -> PyResult<String> {
    let _ = (solution, options);
    Err(pyo3::exceptions::PyNotImplementedError::new_err(
        "this build cannot certify: it lacks the feature mpfr. Install m4, then run in the source folder\n  \
         MATURIN_PEP517_ARGS='--features mpfr' pip install --force-reinstall ./python",
    ))
}
