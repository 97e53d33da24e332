//! Scenarios, which can be pickled whole.

use std::path::PathBuf;

use pyo3::prelude::*;
use tollflow::bridge;

use crate::errors::{detached, raise};

#[pyclass(frozen, module = "tollflow._native")]
pub struct Scenario(pub tollflow::Scenario);

#[pymethods]
impl Scenario {
    #[staticmethod]
    fn load(py: Python, source: PathBuf) -> PyResult<Self> {
        detached(py, || tollflow::Scenario::load(source)).map(Self)
    }

    #[staticmethod]
    fn from_ron(py: Python, text: &str) -> PyResult<Self> {
        detached(py, || tollflow::Scenario::from_ron(text)).map(Self)
    }

    fn starting_from(&self, py: Python, plans: PathBuf) -> PyResult<Self> {
        let mut changed = self.0.clone();
        detached(py, || changed.start_from(plans))?;
        Ok(Self(changed))
    }

    fn with_setting(&self, key: &str, value: &str) -> PyResult<Self> {
        let mut changed = self.0.clone();
        changed
            .set(key, value)
            .map(|()| Self(changed))
            .map_err(raise)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn assumptions(&self) -> Vec<String> {
        self.0.assumptions()
    }

    fn usual_seeds(&self) -> usize {
        bridge::usual_seeds(&self.0)
    }

    fn own_regulator(&self) -> Option<&str> {
        bridge::own_regulator(&self.0)
    }

    fn describe(&self) -> String {
        bridge::describe(&self.0)
    }

    fn station_named(&self, name: &str) -> PyResult<usize> {
        bridge::station_named(&self.0, name).map_err(raise)
    }

    fn segments_named(&self, name: &str) -> PyResult<Vec<usize>> {
        bridge::segments_named(&self.0, name).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
        let packed = detached(py, || bridge::pack_scenario(&self.0))?;
        Ok((
            py.import("tollflow._native")?.getattr("unpack_scenario")?,
            (packed,),
        ))
    }
}

#[pyfunction]
pub fn unpack_scenario(py: Python, packed: &[u8]) -> PyResult<Scenario> {
    detached(py, || bridge::unpack_scenario(packed)).map(Scenario)
}
