//! `tollflow._native`: the library's bridge, as Python classes. `tollflow/_native.pyi` lists them.
#![cfg(feature = "extension")]

mod errors;
mod fit;
mod interruptible;
mod results;
mod scenario;
mod stepper;
mod workbench;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::fit::{Fitted, unpack_fit};
    #[pymodule_export]
    use crate::results::{Outcome, Picture, Plan, allocate};
    #[pymodule_export]
    use crate::scenario::{Scenario, unpack_scenario};
    #[pymodule_export]
    use crate::stepper::Stepper;
    #[pymodule_export]
    use crate::workbench::Server;

    // A class lies within its Python object, which is aligned to no more than this. PyO3 does not
    // check.
    const _: () =
        assert!(align_of::<(Fitted, Outcome, Picture, Plan, Scenario, Server, Stepper)>() <= 8);

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| tollflow_cli::main(arguments))
    }

    /// Does a command. Returns its JSON, and its warnings.
    #[pyfunction]
    fn command(py: Python, name: &str, request: &str) -> PyResult<(String, Vec<String>)> {
        let work =
            |progress: &dyn tollflow::Progress| tollflow::bridge::command(name, request, progress);
        let (answer, mut warnings) = crate::interruptible::perform(py, work)?;
        warnings.extend(answer.caveat().map(String::from));
        Ok((answer.json().to_owned(), warnings))
    }

    #[pyfunction]
    fn parse_clock(text: &str) -> PyResult<f64> {
        tollflow::bridge::parse_clock(text).map_err(crate::errors::raise)
    }
}
