//! How errors reach Python.

use pyo3::prelude::*;

pyo3::import_exception!(tollflow._errors, TollflowError);
pyo3::import_exception!(tollflow._errors, InputError);

/// The Python exception for an error, with the same message.
pub fn raise(error: tollflow::Error) -> PyErr {
    if error.is_bad_input() {
        InputError::new_err(error.to_string())
    } else {
        TollflowError::new_err(error.to_string())
    }
}

/// Does `work` while other Python threads run.
pub fn detached<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, tollflow::Error> + Send,
) -> PyResult<T> {
    py.detach(work).map_err(raise)
}
