//! `tollflow._native`: the library's bridge, as Python classes. `tollflow/_native.pyi` lists them.
#![cfg(feature = "extension")]

mod fit;
mod results;
mod scenario;
mod stepper;

use pyo3::prelude::*;

pyo3::import_exception!(tollflow._errors, TollflowError);
pyo3::import_exception!(tollflow._errors, InputError);

/// The Python exception for an error, with the same message.
fn raise(error: tollflow::Error) -> PyErr {
    if error.is_bad_input() {
        InputError::new_err(error.to_string())
    } else {
        TollflowError::new_err(error.to_string())
    }
}

/// Does `work` while other Python threads run.
fn detached<T: Send>(py: Python, work: impl FnOnce() -> Result<T, tollflow::Error> + Send) -> PyResult<T> {
    py.detach(work).map_err(raise)
}

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::fit::Fitted;
    #[pymodule_export]
    use crate::results::{Outcome, Picture, Plan, allocate};
    #[pymodule_export]
    use crate::scenario::{Scenario, unpack_scenario};
    #[pymodule_export]
    use crate::stepper::Stepper;

    // A class lies within its Python object, which is aligned to no more than this. PyO3 does not check.
    const _: () = assert!(align_of::<(Fitted, Outcome, Picture, Plan, Scenario, Stepper)>() <= 8);

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| tollflow::cli::main(arguments))
    }

    #[pyfunction]
    fn parse_clock(text: &str) -> PyResult<f64> {
        tollflow::bridge::parse_clock(text).map_err(crate::raise)
    }
}
